"""Reading, compiling and printing rules as text.

tokens, terms, reader           from a text to a tree
reference, reference_rules      what a tree means
checking, meaning, conclusions  its sorts and names; a rule's arguments and operations
plan, lowering, lowered         the same with registers in the place of names
arranging                       the scans that solve it, and all short cuts
generating, effects             Python for those, and for a rule's operations
compiling, claims               a `Rule` or an `Invariant`
explaining, filling, printing   its facts in one state; its printed forms
"""
