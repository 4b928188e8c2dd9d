"""The examples of own rules and calculi, and a broken twin of each."""

from types import SimpleNamespace

from simp.rules import Condition, Rule
from tests.places import EXAMPLES


def example(name, *replacement):
    source = (EXAMPLES / f"{name}.py").read_text()
    if replacement:
        assert source.count(replacement[0]) == 1
        source = source.replace(*replacement)
    names = {"__name__": __name__}
    exec(compile(source, f"{name}.py", "exec"), names)
    return SimpleNamespace(**names)


PROPAGATE = f"{EXAMPLES}/propagation.py:Propagate"
CRISS_CROSS = f"{EXAMPLES}/criss_cross.py:criss_cross"
FOURIER_MOTZKIN = f"{EXAMPLES}/fourier_motzkin.py:calculus"

Propagate = example("propagation").Propagate
#: For each, the keywords of `solve`.
SOUND = {
    "propagation": {"rules": [Propagate]},
    "criss-cross": {"strategy": example("criss_cross").criss_cross},
    "fourier-motzkin": {"method": example("fourier_motzkin").calculus, "feasibility": True},
}
_TOO_TIGHT = "Bound(x, side, limit)", "Bound(x, side, limit - side if found else limit)"
_NO_UPDATE = "    state = state.update(bound.variable, bound.limit)\n", ""
_DROPPING = "+ combinations(gone, x)", "+ combinations(gone, x)[1:]"
BROKEN = {
    "propagation": {"rules": [example("propagation", *_TOO_TIGHT).Propagate]},
    "criss-cross": {"strategy": example("criss_cross", *_NO_UPDATE).criss_cross},
    "fourier-motzkin": {
        "method": example("fourier_motzkin", *_DROPPING).calculus,
        "feasibility": True,
    },
}


def rule(effect, when=lambda state: True, name="Mine", **fields):
    """A rule without arguments."""
    matches = [Condition("it is due", when)]
    return Rule(name=name, premise="", conclusion="", matches=matches, effect=effect, **fields)


def at_the_start(state):
    return state.s == "⊤" and not state.S and not any(state.beta)
