"""The options of SMT-LIB that take a value. Those that are true or false belong to the script."""

import re

from simp.formats.smtlib.reader import Script
from simp.formats.smtlib.syntax import Group, spell

_NUMBER = "[0-9]{1,20}", "a whole number"
#: Each with the pattern of its values, what an error calls them, and its default.
_VALUED = {
    ":random-seed": (*_NUMBER, "0"),
    ":timeout": (*_NUMBER, "0"),
    # Nothing is written to the diagnostic channel, so these two cannot be disobeyed.
    ":verbosity": (*_NUMBER, "0"),
    ":diagnostic-output-channel": (".*", "a string", '"stderr"'),
    ":opt.priority": ("lex|box|pareto", "lex, box or pareto", "lex"),
}
#: Options that can only be as they are.
_FIXED = {
    ":produce-proofs": "false",
    ":regular-output-channel": '"stdout"',
    ":reproducible-resource-limit": "0",
}


class Options:
    def __init__(self, script: Script) -> None:
        self._script = script
        #: Those that the script has set.
        self.given: dict[str, str] = {}

    def set(self, command: Group) -> str | None:
        if self._script.set_switch(command):
            return None
        option, setting = str(command[1]), spell(command[2])
        if option not in _VALUED:
            return None if _FIXED.get(option) == setting else "unsupported"
        pattern, description, _ = _VALUED[option]
        if not re.fullmatch(pattern, setting, re.DOTALL):
            self._script.terms.fail(f"{option} takes {description}", command)
        self.given[option] = setting
        return "unsupported" if (option, setting) == (":opt.priority", "pareto") else None

    def get(self, command: Group) -> str:
        self._script.require_shape(command, str)
        option = str(command[1])
        if option in _VALUED:
            return self[option]
        return _FIXED.get(option) or str(self._script.switches.get(option, "unsupported")).lower()

    def __getitem__(self, option: str) -> str:
        return self.given.get(option, _VALUED[option][-1])
