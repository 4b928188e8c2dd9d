"""What the shipped rules in Python have in common."""

from simp.rules.rule import Condition
from simp.state.quintuple import Status


def status_is(*allowed: Status) -> Condition:
    text = f"s = {allowed[0]}" if len(allowed) == 1 else f"s ∈ {{{', '.join(allowed)}}}"
    return Condition(text, lambda state, *_: state.s in allowed).otherwise(
        lambda state, *_: f"s = {state.s}"
    )
