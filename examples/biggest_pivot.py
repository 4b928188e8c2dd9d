"""Ties in the ratio test go to the biggest pivot element, as in most solvers that use floats."""

from simp.strategy import prefer


def biggest(x):
    return -abs(x.coefficient)


dantzig = prefer(improving=lambda y: -abs(y.cost), blocking=biggest)
steepest_edge = prefer(improving=lambda y: -(y.cost**2) / y.squared_norm, blocking=biggest)
