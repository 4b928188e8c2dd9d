"""Steps on a quintuple by a user's own rule: what they do, and whether that is sound."""
