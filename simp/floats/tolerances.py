"""Each is a multiple of a variable's unit, which `matrix` finds by scaling. See docs/floats.md."""

#: A value that is this near to a bound is at the bound.
VALUE = 1e-9
#: A smaller reduced cost is 0.
COST = 1e-9
#: A smaller coefficient is 0.
COEFFICIENT = 1e-9
#: A smaller coefficient is no pivot element.
PIVOT = 1e-7
#: Nor is one below this share of the largest that ties with it in a ratio test,
SHARE_OF_TIES = 0.2
#: or below this share of the largest that FixDepVar could take.
SHARE_OF_SUITABLE = 1e-3

#: After so many pivots in a row without progress, bounds or costs are perturbed by about this much.
STALL = 30
PERTURBATION = 1e-6
