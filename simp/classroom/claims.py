"""What a derivation states of a state: its equations, its values, its facts and its answer."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from decimal import Decimal

from gmpy2 import mpq

from simp.certificates.certificate import Certificate
from simp.certificates.describe import with_decimal
from simp.classroom.notation import Notation, Unreadable, parted, spelled, value_of, words
from simp.classroom.tableaux import Tableaux
from simp.engine.instance import Instance
from simp.engine.view import equations_of
from simp.errors import InputError
from simp.problems.constraints import Constraint, show_sum
from simp.problems.names import meant_by
from simp.problems.numbers import ZERO, rational
from simp.problems.terms import Linear, compare
from simp.state.bounds import abridged
from simp.state.values import Value
from simp.state.variables import Variable
from simp.traces.render.tables import Frame, equation, plain_fact, visible

#: Each answer by the words that are used for it.
_ANSWERS = {
    **{word: word for word in ("sat", "unsat", "optimal", "unattained", "unbounded", "objective")},
    **dict.fromkeys(("satisfiable", "feasible"), "sat"),
    **dict.fromkeys(("unsatisfiable", "infeasible"), "unsat"),
    "optimum": "optimal",
}
_DECIMAL = r"-?[0-9]+\.?[0-9]*(?:[eE][-+]?[0-9]{1,4})?"
_NEVER_REACHED = "approached but never reached"
_BETA = "(?:β|beta|α|alpha)"
_VALUE = re.compile(rf"{_BETA}\((.+?)\)\s*=(.*)|(.+?)(?:↦|\|?->)(.*)")
_LIST = re.compile(rf"{_BETA}\s*:(.*)|(?:{_BETA}|E)\s*=\s*\{{(.*)\}}")
_ANSWER = re.compile(rf"((?i:{'|'.join(_ANSWERS)}))\b:?(?!\s*[-+]?\s*[=(↦])(.*)|(duals|ray):(.*)")


def answer_line(answer: Certificate) -> str:
    """The last line of a derivation."""
    return answer.status if answer.objective is None else f"{answer.status} {answer.objective}"


def named_variables(instance: Instance) -> dict[str, Variable]:
    """With the goal also under the objective's name."""
    if (goal := instance.view.goal) is None:
        return dict(instance.variables)
    own = {
        name: goal.variable if x == goal.variable else x for name, x in instance.variables.items()
    }
    return own | {goal.variable.name: goal.variable}


class Claims:
    """`require` raises an `InputError` that says what is so instead."""

    def __init__(
        self, instance: Instance, notation: Notation, frame: Frame, answer: Certificate | None
    ) -> None:
        self._instance, self._notation, self._answer = instance, notation, answer
        self._frame, self._view = frame, instance.view
        self._state, self._variables = instance.view.shown(frame.state), named_variables(instance)
        self._constraints = list(self._view.constraints(self._state))
        self._tableaux = Tableaux(instance, notation, frame, self._variables)

    def is_answer(self, line: str) -> bool:
        return (match := _ANSWER.fullmatch(line)) is not None and not (
            match[2] and self._notation.find(match[1])
        )

    def require(self, line: str) -> None:
        if (match := _ANSWER.fullmatch(line)) and self.is_answer(line):
            word = match[3] or _ANSWERS[match[1].lower()]
            self._require_answer(word, (match[2] or match[4] or "").strip())
            return
        if (is_plain := equations_of(self._state) is None) or line[0] == "(":
            printed = [str(self._frame.state), *(self._lines() if is_plain else [])]
            if words(line) in map(words, printed):
                return
            if len(parts := parted(line[1:-1])) == 5 and hasattr(self._state, "S"):
                self._require_quintuple(*parts)
                return
        if self._tableaux.takes(line):
            return
        listed = _LIST.fullmatch(line)
        for claim in parted(listed[1] or listed[2] or "" if listed else line):
            if (match := _VALUE.fullmatch(claim)) is not None:
                name = self._notation.name((match[1] or match[3]).strip())
                self._require_value(name, self._notation.value(match[2] or match[4] or ""))
            elif not self._is_fact(claim):
                self._require_relation(claim)

    def _require_quintuple(self, E: str, B: str, beta: str, S: str, s: str) -> None:
        equations, values = (
            part.strip("∅").removeprefix("{").removesuffix("}") for part in (E, beta)
        )
        for claim in (f"E = {{{equations}}}", f"B = {B}", f"β: {values}", f"S = {S}", f"s = {s}"):
            self.require(claim)
        due = [x for x in self._state.E.dependents() if x != self._state.goal]
        if len(parted(equations)) < len(due):
            raise InputError(f"E has an equation for each of {', '.join(map(str, due))}")

    def _lines(self) -> list[str]:
        return list(map(str, self._view.lines(self._state)))

    def _require_answer(self, word: str, rest: str) -> None:
        if (answer := self._answer) is None:
            raise InputError("the moves so far have not reached an answer")
        if word in ("duals", "ray"):
            known = getattr(answer, word) or {}
            for label, _, text in (claim.rpartition("=") for claim in parted(rest)):
                if (name := meant_by(label.strip(), known)) is None:
                    raise InputError(f"the answer has no {label.strip()!r} under {word}")
                _require_equal(f"under {word}, {name}", known[name], self._notation.value(text))
        elif word not in ("objective", answer.status):
            raise InputError(f"the answer is {answer.status}, not {word}")
        else:
            self._require_details(answer, re.sub(r"^(?:at|with|value)\s", "", rest.strip(" .!")))

    def _require_details(self, answer: Certificate, text: str) -> None:
        """What follows the answer on its line: the optimum, and any further claims."""
        for part in parted(re.sub(r"\s+(?:at|with|and)\s+", ", ", text)):
            if part == _NEVER_REACHED and answer.status == "unattained":
                continue
            if re.search("[=↦:]|->", part):
                self.require(part)
                continue
            exact, _, decimal = map(str.strip, part.partition("≈"))
            value = self._notation.value(exact)
            if answer.objective is None:
                raise InputError(f"the answer is {answer.status}, which has no objective value")
            _require_equal("the objective", answer.objective, value)
            if decimal:
                last_digit = (
                    rational(f"1e{Decimal(decimal).as_tuple().exponent}")
                    if re.fullmatch(_DECIMAL, decimal)
                    else ZERO
                )
                if abs(self._notation.number(decimal) - answer.objective) > last_digit / 2:
                    raise InputError(
                        f"the objective is {with_decimal(answer.objective)}, not ≈ {decimal}"
                    )

    def _values(self, name: str) -> list[Value]:
        x, beta = self._variables.get(name), getattr(self._state, "beta", None)
        objective = self._instance.problem.objective
        if objective is not None and name == objective.name and x is None:
            point = self._view.point(self._frame.state, [y for y, _ in objective.terms])
            if point or not objective.terms:
                return [sum((point[y] * a for y, a in objective.terms), objective.constant)]
        if x is not None and beta is not None:
            return [beta[x], *(beta[goal] for goal in self._goal_named(x))]
        return list(self._view.point(self._frame.state, [name]).values())

    def _goal_named(self, x: Variable) -> list[Variable]:
        """The texts give the objective's name to the goal of phase one too."""
        goal, hidden = getattr(self._state, "goal", None), self._view.hidden(self._state)
        return [goal] if goal is not None and x in hidden and self._state.E.is_dependent(x) else []

    def _require_value(self, name: str, value: Value, *others: Value) -> None:
        if not (known := [*self._values(name), *others]):
            raise InputError(f"{name} has no value in this state")
        if value not in known:
            _require_equal(f"the value of {name}", known[-1], value)

    def _facts(self) -> Iterator[tuple[str, str | Iterable[object]]]:
        yield from self._view.all_facts(self._frame.state).items()
        for layout, tabulate in self._view.tables.items():
            yield from tabulate(
                self._frame.state, *visible(self._view, self._frame, layout)
            ).facts.items()
        for row in self._constraints:
            numbers = [*(a for _, a in row.terms), "|", *{limit.value for _, limit in row.limits()}]
            yield row.name or "", f"[{' '.join(map(str, numbers))}]"

    def _is_fact(self, claim: str) -> bool:
        """Whether it is a true one. A false one raises."""
        label, _, text = (part.strip() for part in claim.partition("="))
        is_list = text.startswith(("[", "{", "∅"))
        if self._notation.find(label) and not is_list and label != "s":
            return False
        known = [
            fact if isinstance(fact, str) else list(fact)
            for name, fact in self._facts()
            if _unaccented(name) == _unaccented(label)
        ]
        members = sorted(map(words, parted(text.removeprefix("{").removesuffix("}").strip("∅"))))
        for fact in known:
            if isinstance(fact, str) and words(fact) == words(text):
                return True
            for listed in () if isinstance(fact, str) else (fact, abridged(fact)):
                if sorted(words(str(member)) for member in listed) == members:
                    return True
        if known and (is_list or not self._notation.find(label)):
            alike = [fact for fact in known if len(words(plain_fact(fact))) == len(words(text))]
            raise InputError(f"{label} is {plain_fact((alike or known)[-1])}, not {text}")
        return False

    def _require_relation(self, claim: str) -> None:
        labelled = re.fullmatch(r"(\w+)\s*:(.*)", claim)
        left, relation, right = self._notation.relation(labelled[2] if labelled else claim)
        # The row goes on the left, and a row without unknowns is 0.
        if relation == "=" and value_of(left) is not None and value_of(right) in (None, ZERO):
            left, right = right, left
        named = _lone_variable(left)
        x, E = self._variables.get(named or ""), equations_of(self._state)
        if self._constraints and not (x is not None and E and E.is_dependent(x)):
            stated = compare(left, relation, right)
            try:
                self._require_constraint(stated, labelled[1] if labelled else None)
                return
            except InputError:
                if labelled or named is None or right.terms or self._answer is None:
                    raise
        if relation != "=":
            raise Unreadable("expected an equation or a value")
        if named is not None and (value := value_of(right)) is not None:
            model = (self._answer and self._answer.model) or {}
            self._require_value(named, value, *([model[named]] if named in model else []))
        elif E is None:
            raise InputError(f"the state has no such line; it has {'; '.join(self._lines())}")
        else:
            self._require_equation(left - right, named)

    def _require_constraint(self, stated: Constraint, label: str | None) -> None:
        def essence(row: Constraint) -> Constraint:
            return Constraint(tuple([term for term in row.terms if term[1]]), row.lower, row.upper)

        def differences(row: Constraint) -> int:
            terms = set(essence(row).terms) ^ set(essence(stated).terms)
            return len(terms) + ((row.lower, row.upper) != (stated.lower, stated.upper))

        rows = [c for c in self._constraints if not label or meant_by(label, [c.name or ""])]
        if not rows:
            raise InputError(f"there is no row {label!r}")
        if differences(nearest := min(rows, key=differences)):
            which = nearest.name if label else f"no row is that; the nearest, {nearest.name},"
            raise InputError(f"{which} is {essence(nearest)}")

    def _require_equation(self, zero: Linear, named: str | None) -> None:
        E, variables = self._state.E, self._variables
        if strays := [name for name, _ in zero.terms if name not in variables]:
            raise InputError(f"no equation of this state has {strays[0].strip(chr(0))}")
        terms = {variables[name]: a for name, a in zero.terms if a}
        if not terms:
            raise InputError("its variables cancel, so this is no equation of the state")
        own = variables.get(named or "")
        dependents = sorted(filter(E.is_dependent, terms), key=lambda x: x != own)
        if not dependents or own not in (None, dependents[0]):
            subject = named or "each of these variables"
            raise InputError(f"{subject} is independent in this state, so it has no equation")
        x, *others = dependents
        if others:
            raise InputError(f"{others[0]} is dependent in this state, so it is on no right side")
        separation = self._instance.separation
        one = self._view.one if separation is None else separation.one
        stated: dict[Variable | None, mpq] = {y: -a / terms[x] for y, a in terms.items() if y != x}
        stated[one] = stated.get(one, ZERO) - zero.constant / terms[x]
        with suppress(InputError):
            for goal in self._goal_named(x):
                self._require_row(goal, stated, one)
                return
        self._require_row(x, stated, one)

    def _require_row(
        self, x: Variable, stated: Mapping[Variable | None, mpq], one: Variable | None
    ) -> None:
        row, hidden = self._state.E.row(x), self._view.hidden(self._state)
        for y in dict.fromkeys([*stated, *(y for y in row if y not in hidden)]):
            what = "the constant" if y == one else f"the coefficient of {y}"
            whole = f": {equation(self._view, self._frame.state, x)}"
            _require_equal(f"for {x}, {what}", row.get(y, ZERO), stated.get(y, ZERO), whole)


def _lone_variable(term: Linear) -> str | None:
    is_alone = [a for _, a in term.terms] == [1] and not term.constant
    return term.terms[0][0] if is_alone and value_of(term) is None else None


def _require_equal(what: str, right: object, stated: object, more: str = "") -> None:
    if right != stated:
        raise InputError(f"{what} is {right}, not {stated}{more}")


def _unaccented(label: str) -> tuple[str, ...]:
    return words(re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", label)))


def changes(instance: Instance, frame: Frame) -> Iterator[str]:
    """What a step has changed, as claims."""
    view, before, state = instance.view, frame.before, frame.state

    def spell(part: object) -> str:
        return spelled(part.name) if isinstance(part, Variable) else str(part).replace("≈", "=")

    earlier = list(view.constraints(before))
    for row in view.constraints(state):
        if row not in earlier:
            terms = show_sum((spelled(x), a) for x, a in row.terms if a)
            yield repr(row).replace(show_sum(row.terms), terms, 1)
    if earlier or equations_of(state) is None:
        return
    shown = visible(view, frame, view.layout)[0]
    for x in shown if state.E is not before.E else ():
        if state.E.row(x) != before.E.row(x):
            yield equation(view, state, x, spell)
    now = view.shown(state)
    for x in now.E.variables if view.shows_beta and state.beta is not before.beta else ():
        if state.beta[x] != before.beta[x]:
            yield f"β({spell(x)}) = {now.beta[x]}"
