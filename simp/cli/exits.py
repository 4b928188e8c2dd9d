"""Exit codes other than 0."""

CHECK_FAILED = 1
BAD_INPUT = 2
NO_ANSWER = 3
