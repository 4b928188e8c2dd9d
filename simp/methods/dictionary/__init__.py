"""What the two-phase and the vertex method have in common."""
