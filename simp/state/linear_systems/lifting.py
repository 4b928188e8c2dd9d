"""Solving a regular integer system exactly, by p-adic lifting (Dixon).

Elimination on rationals spends its time on the gcds of huge intermediate numbers. Lifting
eliminates once, modulo a prime, and then gets the solution digit by digit in base p.
"""

from operator import mul
from typing import TypeAlias

from gmpy2 import isqrt, mpz

from simp.state.linear_systems.lu import LU, SparseMatrix

Integers: TypeAlias = dict[int, mpz]

# Below this size the interpreter costs more than the arithmetic, so a larger digit is free.
PRIME = mpz(2**1279 - 1)
_CONFIDENCE_BITS = 40


def lift(matrix: SparseMatrix, lu: LU, right: Integers, transposed: bool) -> tuple[Integers, mpz]:
    """Solve matrix · x = right, given the LU of the matrix, or if `transposed` of its transpose."""
    prime, residual = lu.prime, right
    assert prime is not None
    expansion = _Expansion(prime)
    while True:
        digit = lu.solve(residual, transposed)
        expansion.append(digit)
        if (guess := expansion.guess()) is not None:
            numerators, denominator = guess
            if _product(matrix, numerators) == {r: b * denominator for r, b in right.items()}:
                return guess
        residual = {
            r: (residual[r] - value) // prime for r, value in _product(matrix, digit).items()
        }


def _product(matrix: SparseMatrix, x: Integers) -> Integers:
    entry = x.__getitem__
    return {r: sum(map(mul, row.values(), map(entry, row))) for r, row in matrix.items()}


class _Expansion:
    """The digits of a vector so far. One weighted sum of its entries tells when they are enough."""

    def __init__(self, prime: mpz) -> None:
        self._prime, self._modulus, self._probe = prime, mpz(1), mpz(0)
        self._unknowns: list[int] = []
        # Blocks of digits, merged like the bits of a counter to keep multiplications balanced.
        self._blocks: list[tuple[list[mpz], mpz]] = []
        self._count, self._next_guess = 0, 1

    def append(self, digit: Integers) -> None:
        self._unknowns = self._unknowns or list(digit)
        values = list(digit.values())
        self._probe += self._modulus * sum(map(mul, values, range(3, 2 * len(values) + 3, 2)))
        self._modulus *= self._prime
        self._count += 1
        self._blocks.append((values, self._prime))
        while len(self._blocks) > 1 and self._blocks[-1][1] >= self._blocks[-2][1]:
            self._merge()

    def _merge(self) -> None:
        (low, base), (high, size) = self._blocks[-2:]
        self._blocks[-2:] = [([a + base * b for a, b in zip(low, high, strict=True)], base * size)]

    def guess(self) -> tuple[Integers, mpz] | None:
        if self._count < self._next_guess:
            return None
        self._next_guess = self._count + 1 + self._count // 8
        modulus = self._modulus
        limit = isqrt(modulus >> _CONFIDENCE_BITS)
        denominator = _denominator(self._probe % modulus, modulus, limit, limit)
        if denominator is None:
            return None
        while len(self._blocks) > 1:
            self._merge()
        numerators: list[mpz] = []
        for value in self._blocks[0][0]:
            numerator = _centred(value * denominator, modulus)
            if abs(numerator) > modulus >> _CONFIDENCE_BITS:  # The probe has lost a factor.
                factor = _denominator(numerator % modulus, modulus, limit, limit // denominator)
                if factor is None:
                    return None
                numerators, denominator = [n * factor for n in numerators], denominator * factor
                numerator = _centred(numerator * factor, modulus)
            numerators.append(numerator)
        return dict(zip(self._unknowns, numerators, strict=True)), denominator


def _centred(value: mpz, modulus: mpz) -> mpz:
    value %= modulus
    return value - modulus if value.bit_length() >= modulus.bit_length() - 2 else value


def _denominator(residue: mpz, modulus: mpz, most_above: mpz, most_below: mpz) -> mpz | None:
    """The d of a fraction n/d ≡ residue with n and d within these limits, by Euclid's algorithm."""
    a, b, s, t = modulus, residue, mpz(0), mpz(1)
    while b > most_above:
        quotient, remainder = divmod(a, b)
        a, b, s, t = b, remainder, t, s - quotient * t
    return abs(t) if abs(t) <= most_below else None
