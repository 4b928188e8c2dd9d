"""The extension rules that can be asked for by name. Each file in this folder is found by itself.

It lists its rules as `RULES`. If the checker has a second reading of them, it says so by
`READ_TWICE = True`. Otherwise a trace records what each of their steps changes.
"""

from importlib import import_module
from pkgutil import iter_modules

from simp.rules.rule import Rule

_MODULES = [import_module(f"{__name__}.{found.name}") for found in iter_modules(__path__)]

SHIPPED: dict[str, Rule] = {rule.name: rule for module in _MODULES for rule in module.RULES}
READ_TWICE = frozenset(
    rule for module in _MODULES if getattr(module, "READ_TWICE", False) for rule in module.RULES
)
