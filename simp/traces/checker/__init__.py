"""The independent checker: a second, naive reading of each calculus, on plain `Fraction`.

It shares the JSON decoding and the problem's data classes with the rest, and nothing else.
"""
