"""Code for numbers in floats, and for comparing them.

A number has a radius, within which it is not known: < must hold by more than that, and ≤ may fail
by as much. The ratio test of ImprovePivot so becomes that of Harris. A number or a truth also has a
fault, which is 0 where it is defined and otherwise names the division that is not.
"""

from typing import NamedTuple

from simp.errors import Place
from simp.floats.axes import NONE, Arrays, Value

NOUGHT = Value("NOUGHT")
#: Of a sum or a comparison of numbers that have no radius, as a share of their sizes.
ROUNDING = "1e-12 * "


class Number(NamedTuple):
    """It may be a variable, a side, a bound or a status too."""

    value: Value
    radius: Value = NONE
    fault: Value = NONE


class Truth(NamedTuple):
    #: It is true or undefined. The fault is 0 elsewhere.
    may_hold: Value
    fault: Value = NONE


class Numbers(Arrays):
    def __init__(self) -> None:
        super().__init__()
        #: The fault n is a division by 0 in the place n − 1.
        self.places: list[Place] = []

    def worst(self, *faults: Value) -> Value:
        return self.combined("maximum({}, {})", *faults)

    def _scaled(self, template: str, radius: Value, other: Value) -> Value:
        return radius if radius == NONE else self.let(template, radius, other)

    def _joint_radius(self, a: Number, b: Number) -> Value:
        if a.radius == b.radius == NONE and NOUGHT not in (a.value, b.value):
            return self.let(ROUNDING + "(abs({}) + abs({}))", a.value, b.value)
        return self.combined("{} + {}", a.radius, b.radius)

    def calculated(self, sign: str, a: Number, b: Number, at: Place | None = None) -> Number:
        fault = self.worst(a.fault, b.fault)
        if sign in "+−":
            value = self.let("{} + {}" if sign == "+" else "{} - {}", a.value, b.value)
            return Number(value, self._joint_radius(a, b), fault)
        if sign == "·":
            radii = (self._scaled("{} * abs({})", p.radius, q.value) for p, q in ((a, b), (b, a)))
            radius = self.combined("{} + {}", *radii)
            return Number(self.let("{} * {}", a.value, b.value), radius, fault)
        value, radius = self.let("{} / {}", a.value, b.value), a.radius
        if at is not None:
            self.places.append(at)
            is_zero = self.let(f"(abs({{}}) <= {{}}) * {len(self.places)}", b.value, b.radius)
            radius = self.combined("{} + {}", radius, self._scaled("{} * abs({})", b.radius, value))
            fault = self.worst(fault, is_zero)
        return Number(value, self._scaled("{} / abs({})", radius, b.value), fault)

    def compared(self, sign: str | Value, a: Number, b: Number) -> Truth:
        """A sign that is no text is 1 for ≤ and −1 for ≥."""
        if sign in (">", "≥"):
            return self.compared("<" if sign == ">" else "≤", b, a)
        radius = self._joint_radius(a, b)
        if isinstance(sign, Value):
            if a.value == NOUGHT:
                holds = self.let("{} * {} >= -{}", b.value, sign, radius)
            else:
                holds = self.let("({} - {}) * {} <= {}", a.value, b.value, sign, radius)
        elif radius == NONE:
            operator = {"<": "<", "≤": "<=", "=": "==", "≠": "!="}[sign]
            holds = self.let(f"{{}} {operator} {{}}", a.value, b.value)
        else:
            tests = {"<": "{1} - {0} > {2}", "≤": "{0} - {1} <= {2}"}
            tests |= {"=": "abs({0} - {1}) <= {2}", "≠": "abs({0} - {1}) > {2}"}
            holds = self.let(tests[sign], a.value, b.value, radius)
        return self._unless(holds, self.worst(a.fault, b.fault))

    def _unless(self, holds: Value, fault: Value) -> Truth:
        return Truth(holds if fault == NONE else self.let("{} | ({} > 0)", holds, fault), fault)

    def denied(self, truth: Truth) -> Truth:
        return self._unless(self.negated(truth.may_hold), truth.fault)
