"""What a user writes: terms, constraints, formulas and problems."""
