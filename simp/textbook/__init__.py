"""The calculi of the other lecture notes: two phases, vertex traversal, Gaussian elimination."""
