"""A graph of states in Graphviz's DOT."""

from collections.abc import Collection, Iterator, Mapping

from simp.lab.graph import StateGraph


def to_dot(graph: StateGraph, finals: Mapping[int, str], dead_ends: Collection[int]) -> str:
    lines = ["digraph states {", '  node [shape=box, style="rounded,filled", fillcolor=white];']
    return "\n".join([*lines, *_statements(graph, finals, set(dead_ends)), "}\n"])


def _statements(graph: StateGraph, finals: Mapping[int, str], dead_ends: set[int]) -> Iterator[str]:
    for node, state in enumerate(graph.states):
        ending = finals.get(node) or ("stuck" if node in dead_ends else None)
        label = _label(
            f"{state.s}: {ending}" if ending else str(state.s),
            f"dependent: {', '.join(map(str, state.E.dependents()))}",
            ", ".join(f"{x} ↦ {state.beta[x]}" for x in state.E.variables),
        )
        colour = "white" if ending is None else "lightpink" if ending == "stuck" else "palegreen"
        yield f"  n{node} [label={label}, fillcolor={colour}];"
        for move, target in graph.edges[node]:
            yield f"  n{node} -> n{target} [label={_label(str(move))}];"


def _label(*lines: str) -> str:
    # Graphviz expands backslash escapes and HTML entities, even inside quotes.
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;", "\n": "\\n"})
    return '"' + "\\n".join(line.translate(escapes) for line in lines) + '"'
