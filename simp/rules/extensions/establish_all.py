"""All bounds at once. The text is in establish_all.rules."""

from simp.rules.notation.declared import Declared

RULES = Declared.shipped(__file__, {}).rules
[EstablishAll] = RULES
READ_TWICE = True
