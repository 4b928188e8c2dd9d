"""Reading, compiling and printing rules as text.

tokens, terms, reader        from a text to a tree
checking, meaning            its sorts and names; a rule's arguments and operations
generating, searching        Python for its conditions
compiling, claims            a `Rule` or an `Invariant`
explaining, printing         its facts in one state; its printed forms
"""
