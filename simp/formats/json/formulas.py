"""Formulas as JSON: a flat table of nodes, in which each refers to earlier ones by position."""

from collections.abc import Iterable
from typing import Any

from simp.errors import CheckFailed
from simp.formats.json.values import Document, limits_from_json, member, number, typed, with_limits
from simp.problems.constraints import Constraint, Terms
from simp.problems.formula import Conditional, Formula, Logical, post_order
from simp.problems.terms import Linear

_ARITIES = {"and": None, "or": None, "not": 1, "xor": 2, "ite": 3}


class NodeWriter:
    def __init__(self, roots: Iterable[Any]) -> None:
        self.nodes: list[Document] = []
        self._positions: dict[int, int] = {}
        self._kept: list[object] = []  # so that their identities stay theirs
        self._write(roots)

    def _write(self, roots: Iterable[Any]) -> None:
        for node in post_order(roots, self._positions.keys()):
            if isinstance(node, Logical | Conditional):
                self.nodes.append(self._spell(node))
                self._positions[id(node)] = len(self._kept)
                self._kept.append(node)

    def add(self, node: Logical | Conditional) -> int:
        self._write([node])
        return self.position(node)

    def position(self, node: object) -> int:
        return self._positions[id(node)]

    def sum(self, terms: Terms) -> Document:
        """Variables go under "terms", and conditionals, by position, under "ites"."""
        document: Document = {"terms": {x: str(a) for x, a in terms if type(x) is not Conditional}}
        ites = [[self.position(x), str(a)] for x, a in terms if type(x) is Conditional]
        return document | {"ites": ites} if ites else document

    def _spell(self, node: Any) -> Document:
        if isinstance(node, Constraint):
            return with_limits(self.sum(node.terms), node)
        if isinstance(node, Conditional):
            then, otherwise = (
                self.sum(t.terms) | {"constant": str(t.constant)}
                for t in (node.then, node.otherwise)
            )
            return {"if": self.position(node.condition), "then": then, "else": otherwise}
        return (
            {"bool": node.symbol}
            if node.symbol
            else {node.connective: list(map(self.position, node.operands))}
        )


class NodeReader:
    def __init__(self, nodes: list[Any]) -> None:
        self.nodes: list[Logical | Conditional] = []
        for document in nodes:
            self.nodes.append(self._node(typed(document, dict, "a node")))

    def earlier(self, position: object, kind: type) -> Any:
        if not (
            type(position) is int
            and 0 <= position < len(self.nodes)
            and isinstance(self.nodes[position], kind)
        ):
            raise CheckFailed(
                f"{position!r} is not the position of an earlier node of the right kind"
            )
        return self.nodes[position]

    def formula(self, position: object) -> Logical:
        formula: Logical = self.earlier(position, Logical)
        return formula

    def sum(self, document: Document) -> Terms:
        terms = [(x, number(a)) for x, a in member(document, "terms", dict).items()]
        for pair in member(document, "ites", list) if "ites" in document else ():
            if len(typed(pair, list, "an entry of 'ites'")) != 2:
                raise CheckFailed("an entry of 'ites' is a position and a coefficient")
            terms.append((self.earlier(pair[0], Conditional), number(pair[1])))
        return tuple(terms)

    def _node(self, document: Document) -> Logical | Conditional:
        if "terms" in document:
            lower, upper = limits_from_json(document, {"terms", "ites"})
            return Constraint(self.sum(document), lower, upper)
        if "if" in document:
            branches = (member(document, key, dict) for key in ("then", "else"))
            then, otherwise = (
                Linear(self.sum(branch), number(branch.get("constant"))) for branch in branches
            )
            return Conditional(self.formula(document["if"]), then, otherwise)
        if document.keys() == {"bool"} and member(document, "bool", str):
            return Formula("bool", symbol=document["bool"])
        connective = next(iter(document), "")
        if len(document) != 1 or connective not in _ARITIES:
            raise CheckFailed(f"a node has the unknown keys {list(document)}")
        operands = tuple(map(self.formula, member(document, connective, list)))
        if _ARITIES[connective] not in (None, len(operands)):
            raise CheckFailed(f"{connective} has {len(operands)} operands")
        return Formula(connective, operands)
