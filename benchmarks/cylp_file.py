"""Clp's primal simplex on an MPS file, with CyLP's Dantzig rule in Python."""

import sys

from cylp.cy import CyClpSimplex
from cylp.py.pivots import DantzigPivot

model = CyClpSimplex()
model.logLevel = 0
model.readMps(sys.argv[1])
model.setPivotMethod(DantzigPivot(model))
print(f"Status: {model.primal()}\nObjective: {model.objectiveValue!r}")
