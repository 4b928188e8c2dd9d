"""The formulas of a proof for every size, evaluated on real states."""

import operator
import re
from functools import cache, reduce
from itertools import product

from gmpy2 import mpq

from simp.state.values import parts
from simp.testing.proving import smt
from simp.testing.proving.any_size.worlds import STATUSES, sort_of

#: Small enough for the numbers of these problems to compare as they do with δ.
TINY = mpq(1, 10**9)
#: A sort is never empty, so each has a member that is no part of the state.
NOTHING = "nothing"
OPERATIONS = {
    "+": lambda *terms: reduce(operator.add, terms),
    "-": operator.neg,
    "*": operator.mul,
    "/": lambda u, a: u / a if a else mpq(17),
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "not": operator.not_,
}


def rational(value):
    c, k = parts(value)
    return c + k * TINY


@cache
def _tree(text):
    stack = [[]]
    for token in re.findall(r"[()]|[^\s()]+", text):
        if token == "(":
            stack.append([])
        elif token == ")":
            done = stack.pop()
            stack[-1].append(done)
        else:
            stack[-1].append(mpq(token) if token[0].isdigit() else token)
    return stack[0][0]


class Model:
    """Of some states, by their tags, that have the same variables and bounds."""

    def __init__(self, states, **more):
        state = next(iter(states.values()))
        bounds = [*state.B, *state.S]
        self.members = {"Variable": [*state.variables, NOTHING], "Bound": [*bounds, NOTHING]}
        self.symbols = {
            "true": True,
            "false": False,
            "goal": NOTHING if state.goal is None else state.goal,
            "hasgoal": state.goal is not None,
            "isvariable": lambda x: x is not NOTHING,
            "rank": lambda x: mpq(-1 if x is NOTHING else int(x)),
            "ranked": lambda rank: self.members["Variable"][int(rank)],
            "owner": lambda b: getattr(b, "variable", NOTHING),
            "upper": lambda b: b is NOTHING or b.side > 0,
            "limit": lambda b: mpq(0) if b is NOTHING else rational(b.limit),
            "inB": lambda b: b is not NOTHING and b in state.B,
            "inS": lambda b: b is not NOTHING and b in state.S,
            **OPERATIONS,
            **more,
        }
        for tag, own in states.items():
            self._add(tag, own)

    def _add(self, tag, state):
        E = {x: dict(state.E.row(x)) for x in state.E.dependents()}
        self.symbols |= {
            f"status{tag}": STATUSES[state.s],
            f"dependent{tag}": E.__contains__,
            f"A{tag}": lambda x, y: E.get(x, {}).get(y, mpq(0)),
            f"beta{tag}": lambda x: mpq(0) if x is NOTHING else rational(state.beta[x]),
        }

    def assignments(self, names):
        for values in product(*[self.members[sort_of(name)] for name in names]):
            yield dict(zip(names, values, strict=True))

    def __call__(self, formula, names=None):
        return self._value(_tree(smt.spelled(formula)), names or {})

    def _value(self, tree, names):
        if not isinstance(tree, list):
            return names[tree] if tree in names else self.symbols.get(tree, tree)
        head, *rest = tree
        if head == "exists":
            every = self.assignments([name for name, _ in rest[0]])
            return any(self._value(rest[1], names | more) for more in every)
        if head in ("and", "or"):
            return (all if head == "and" else any)(self._value(own, names) for own in rest)
        if head == "ite":
            return self._value(rest[1 if self._value(rest[0], names) else 2], names)
        return self.symbols[head](*[self._value(own, names) for own in rest])
