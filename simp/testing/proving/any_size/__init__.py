"""Proofs for every size, in first-order logic.

worlds, formulas    a state of any size, and what a text says about it
steps               what each step must keep
deciding            Z3's answers, and each claim as a file
helpers             the helper invariants that are found
termination         peeling off rules, and Bland's argument
"""
