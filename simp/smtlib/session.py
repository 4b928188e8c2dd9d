"""Obeying an SMT-LIB script, command by command."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

from simp.errors import InputError
from simp.files import FilePath
from simp.formats.smtlib.reader import Level, Script, command_name
from simp.formats.smtlib.syntax import Group, Reader, spell
from simp.formats.smtlib.writer import symbol
from simp.formulas.solver import Solver
from simp.plan import Invariants, Rules
from simp.problems.constraints import Objective
from simp.problems.formula import Logical
from simp.problems.numbers import rational, to_fraction
from simp.problems.semantics import values_of
from simp.problems.terms import Linear, compare, linear
from simp.result import Result
from simp.smtlib import responses
from simp.strategy.loading import StrategyLike
from simp.version import __version__

_SWITCHES = (
    ":print-success",
    ":produce-models",
    ":produce-unsat-cores",
    ":produce-unsat-assumptions",
)


class Session:
    """Feed it text, and it yields one response for each command that has one.

    >>> list(Session().feed("(declare-const x Real) (assert (> x 1)) (check-sat) (get-value (x))"))
    ['sat', '((x 2.0))']
    """

    def __init__(
        self,
        *,
        strategy: StrategyLike = "opensmt",
        rules: Rules = (),
        invariants: Invariants = (),
        search: str | None = None,
        seed: int = 0,
        timeout: float | None = None,
        max_steps: int | None = None,
        trace: FilePath | None = None,
        source: str = "<input>",
    ) -> None:
        self._solver = Solver(
            strategy=strategy,
            rules=rules,
            invariants=invariants,
            search=search,
            seed=seed,
            trace=trace,
        )
        self._limits: dict[str, Any] = {"timeout": timeout, "max_steps": max_steps}
        self._reader = Reader(source)
        self._script = Script(self._reader)
        #: The levels that the solver has, and how many assertions of each.
        self._loaded: list[tuple[Level, int]] = []
        self._switches = dict.fromkeys(_SWITCHES, False)
        self._result: Result | None = None
        self._assumed: dict[str, str] = {}
        self._optima: list[str] = []
        self.finished = False
        self.errors = self.unknowns = 0
        self._commands: dict[str, Callable[[Group], str | None]] = {
            "set-logic": lambda command: self._script.require_shape(command, str),
            "set-info": lambda command: None,
            "set-option": self._set_option,
            "get-option": self._get_option,
            "get-info": self._get_info,
            "check-sat": self._check,
            "check-sat-assuming": self._check,
            "get-model": self._get_model,
            "get-value": self._get_value,
            "get-unsat-core": self._get_core,
            "get-unsat-assumptions": self._get_core,
            "get-objectives": self._get_objectives,
            "echo": self._echo,
            "reset": self._reset,
            "reset-assertions": self._reset,
            "exit": lambda command: setattr(self, "finished", True),
        }

    def feed(self, text: str, *, final: bool = True) -> Iterator[str]:
        """With `final` false, the text may end in the middle of a command."""
        for command in self._reader.feed(text, final=final):
            if self.finished:
                return
            if isinstance(command, InputError):
                self._script.levels[-1].damaged = True
                yield self._error(command)
                continue
            # A client that has asked for `success` waits for it after `reset` too.
            owes_success = self._switches[":print-success"] and command_name(command) == "reset"
            try:
                response = self._obey(command)
            except InputError as error:
                response = self._error(
                    InputError(error.cause, error.place or self._reader.place(command))
                )
            if response is not None:
                yield response
            elif owes_success or self._switches[":print-success"]:
                yield "success"

    def _error(self, error: InputError) -> str:
        self.errors += 1
        return f"(error {responses.string(' '.join(str(error).split()))})"

    def __enter__(self) -> "Session":
        return self

    def __exit__(self, *failure: Any) -> None:
        self._solver.__exit__(*failure)

    def _obey(self, command: Group) -> str | None:
        name, script = command_name(command), self._script
        if name in self._commands:
            return self._commands[name](command)
        if name.startswith("get-"):
            return "unsupported"
        symbols = len(script.terms.symbols)
        try:
            if name not in script.commands:
                script.terms.fail(f"the command {name[:40]!r} is not supported", command)
            script.commands[name](command)
        except InputError:
            script.terms.forget_since(symbols)
            script.levels[-1].damaged |= name not in ("push", "pop")
            raise
        if not name.startswith("define"):
            self._result = None
        return None

    def _set_option(self, command: Group) -> str | None:
        self._script.require_shape(command, str, object)
        option, setting = str(command[1]), spell(command[2])
        if option in _SWITCHES:
            if setting not in ("true", "false"):
                self._script.terms.fail(f"{option} is true or false", command)
            self._switches[option] = setting == "true"
        elif option == ":timeout" and setting.isascii() and setting.isdigit() and len(setting) < 12:
            self._limits["timeout"] = int(setting) / 1000 or None
        # Nothing is written to the diagnostic channel, so any will do.
        elif option != ":diagnostic-output-channel" and (option, setting) != (
            ":regular-output-channel",
            '"stdout"',
        ):
            return "unsupported"
        return None

    def _get_option(self, command: Group) -> str:
        self._script.require_shape(command, str)
        return str(self._switches.get(str(command[1]), "unsupported")).lower()

    def _get_info(self, command: Group) -> str:
        self._script.require_shape(command, str)
        result, levels = self._result, self._script.levels
        facts = {
            ":name": '"simp"',
            ":version": responses.string(__version__),
            ":authors": '"the simp developers"',
            ":error-behavior": "continued-execution",
            ":assertion-stack-levels": str(len(levels) - 1),
            ":reason-unknown": (None if result is None else result.reason) or "incomplete",
        }
        if command[1] == ":all-statistics" and result is not None:
            stats = result.stats
            return f"(:steps {stats.steps} :pivots {stats.pivots} :time {stats.seconds:f})"
        return (
            f"({command[1]} {facts[str(command[1])]})"
            if str(command[1]) in facts
            else "unsupported"
        )

    def _echo(self, command: Group) -> str:
        if len(command) != 2 or not spell(command[1]).startswith('"'):
            self._script.terms.fail("echo takes a string", command)
        return spell(command[1])

    def _reset(self, command: Group) -> None:
        self._script, self._result = Script(self._reader), None
        if command[0] == "reset":
            self._switches = dict.fromkeys(_SWITCHES, False)

    def _load(self) -> None:
        """Bring the solver's stack in line with the script's."""
        levels, loaded, solver = self._script.levels, self._loaded, self._solver
        while loaded and (
            len(loaded) > len(levels) or loaded[-1][0] is not levels[len(loaded) - 1]
        ):
            loaded.pop()
            (solver.pop if loaded else solver.clear)()
        for depth in range(max(len(loaded) - 1, 0), len(levels)):
            if depth == len(loaded):
                solver.push(1 if depth else 0)
                loaded.append((levels[depth], 0))
            level, count = loaded[depth]
            if count < len(level.assertions):
                solver.add([_labelled(formula) for formula in level.assertions[count:]])
                loaded[depth] = level, len(level.assertions)

    def _check(self, command: Group) -> str:
        self._result, self._optima = None, []
        assumptions = self._script.assumptions(command)
        self._assumed = {
            f"assumption|{n}": spell(item)
            for n, item in enumerate(command[1] if assumptions else ())
        }
        assumed = [
            formula.named(name) for name, formula in zip(self._assumed, assumptions, strict=True)
        ]
        self._load()
        objectives = [objective for level in self._script.levels for objective in level.objectives]
        result = (
            self._optimise(objectives, assumed)
            if objectives
            else self._solver.check(assumed, **self._limits)
        )
        if result.reason == "interrupted":
            raise KeyboardInterrupt
        if result.status != "unsat" and any(level.damaged for level in self._script.levels):
            return "unknown"
        self._result = result
        self.unknowns += result.status == "unknown"
        return result.status if result.status in ("unsat", "unknown") else "sat"

    def _optimise(self, objectives: list[Objective], assumed: list[Logical]) -> Result:
        """Lexicographically: each optimum is kept while the next objective is optimised."""
        for objective in objectives:
            result = self._solver.check(assumed, objective=objective, **self._limits)
            if result.model is None:
                break
            self._optima.append(f" ({objective.name} {responses.optimum(objective, result)})")
            if result.status == "optimal":
                goal = Linear(objective.terms, objective.constant)
                assumed = [*assumed, compare(goal, "=", linear(result.value(goal)))]
        return result

    def _latest(self, command: Group, status: str) -> Result:
        if (
            self._result is None
            or (self._result.status == "unsat") != (status == "unsat")
            or self._result.reason
        ):
            self._script.terms.fail(
                f"{command[0]} needs a check that has just answered {status}", command
            )
        return self._result

    def _model(self, command: Group) -> dict[str, Any]:
        """A variable that no assertion mentions is 0 or false."""
        defaults = {
            name: False if sort == "Bool" else Fraction(0)
            for name, sort in self._script.declared().items()
        }
        model = self._latest(command, "sat").model or {}
        return {name: model.get(name, default) for name, default in defaults.items()}

    def _get_model(self, command: Group) -> str:
        definitions = map(responses.definition, self._model(command).items())
        return "\n".join(["(", *definitions, ")"])

    def _get_value(self, command: Group) -> str:
        self._script.require_shape(command, Group)
        model = self._model(command)
        terms = [self._script.terms.value(item, command) for item in command[1]]
        point = {name: rational(v) for name, v in model.items() if not isinstance(v, bool)}
        found = (
            v if isinstance(v, bool) else to_fraction(v) for v in values_of(terms, point, model)
        )
        pairs = zip(map(spell, command[1]), map(responses.value, found), strict=True)
        return "(" + " ".join(f"({term} {value})" for term, value in pairs) + ")"

    def _get_core(self, command: Group) -> str:
        self._latest(command, "unsat")
        spellings = dict(self._assumed)
        if command[0] == "get-unsat-core":
            named = (
                a.name
                for level in self._script.levels
                for a in level.assertions
                if a.name is not None
            )
            spellings = {f"|{name}|": symbol(name) for name in named} | spellings
        core = self._solver.core(among=spellings, timeout=self._limits["timeout"])
        return (
            f"({' '.join(spellings[name] for name in (spellings if core is None else core.names))})"
        )

    def _get_objectives(self, command: Group) -> str:
        if self._result is None:
            self._latest(command, "sat")
        return "\n".join(["(objectives", *self._optima, ")"])


def _labelled(formula: Logical) -> Logical:
    """Bars keep the user's names apart from c1, c2, …, which the solver gives to the others."""
    return formula if formula.name is None else formula.named(f"|{formula.name}|")
