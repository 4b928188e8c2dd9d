"""What the conditions still to come say about a name, so that a search can start from an index."""

from collections.abc import Collection, Container, Sequence

from simp.rules.notation.tree import (
    Definitions,
    Node,
    as_tightest,
    name_of,
    names_in,
    outer_names,
    shape,
)


def _members(x: str, atoms: Sequence[Node]) -> list[Node]:
    return [n for n in atoms if n.kind == "member" and name_of(n.parts[0].parts[0]) == x]


def is_violated(x: str, atoms: Sequence[Node]) -> bool:
    """They demand a bound on x in S that β violates."""
    held = [shape(node.parts[0]) for node in _members(x, atoms) if node.parts[1] == "S"]
    for node in atoms if held else ():
        match node:
            case Node("satisfies", (bound, "⊭", _)) | Node(
                "not", (Node("satisfies", (bound, "⊨", _)),)
            ) if shape(bound) in held:
                return True
    return False


def is_clashing(x: str, atoms: Sequence[Node]) -> bool:
    """They demand two bounds on x that contradict each other."""
    ends = [shape(node.parts[0].parts[1:]) for node in _members(x, atoms)]
    for node in atoms if ends else ():
        if node.kind == "compare" and node.parts[0] in "<>":
            less, greater = map(shape, node.parts[1:][:: 1 if node.parts[0] == "<" else -1])
            if ("≤", less) in ends and ("≥", greater) in ends:
                return True
    return False


def equation_with(x: str, atoms: Sequence[Node], known: Container[str]) -> Node | None:
    """An equation that they demand between x and a variable that has a value."""
    for node in atoms:
        if node.kind == "equation":
            left, right = name_of(node.parts[0]), name_of(node.parts[2])
            if (left == x and right in known) or (right == x and left in known):
                return node
    return None


def is_tightest(bound: Node, atoms: Sequence[Node], definitions: Definitions) -> bool:
    return any(shape(as_tightest(node, definitions)) == shape(bound) for node in atoms)


def as_sum_of_rows(
    guards: Sequence[Node], summand: Node | None, known: Collection[str]
) -> tuple[str, str] | None:
    """x and y, if it is `sum of a for E ⊨ x ≈ ay + t`, with tests that speak of x alone."""
    equation, *tests = guards
    if summand is None or equation.kind != "equation" or not equation.parts[4]:
        return None
    x, a, y = (name_of(part) or "" for part in equation.parts[:3])
    is_column = x not in known and a not in known and y in known and name_of(summand) == a != ""
    is_of_x = outer_names(*tests) <= {x} and not names_in(*tests) & {a, *known}
    return (x, y) if tests and is_column and is_of_x else None
