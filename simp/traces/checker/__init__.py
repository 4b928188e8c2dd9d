"""The independent checker: a second, naive reading of each calculus.

It shares with the solver gmpy2, the reading of JSON, the problem's data classes and the checking of
certificates, and nothing of the tableau or the rules. The manual lists all that a verdict rests on.
"""
