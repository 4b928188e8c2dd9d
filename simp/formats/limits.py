"""The stated limits that keep a small or a careless input from taking all time and memory."""

from simp.errors import ExpressionError, InputError, Place
from simp.problems.terms import Linear

MOST_WORDS = 10_000_000
#: MPS needs three words for an entry, and little memory for each.
MOST_WORDS_IN_MPS = 3 * MOST_WORDS
LONGEST_COMPUTED_BITS = 1_000_000
_MOST_BITS_IN_A_PRODUCT = 1_000_000_000

_IN_A_WORD = bytes([n for n in range(256) if n >= 128 or chr(n).isalnum() or chr(n) in "_."])
_CLASSES = bytes(
    ord("a") if byte in _IN_A_WORD else ord(" ") if byte <= 32 else ord("+") for byte in range(256)
)
_BLOCK = 2**22


def words_in(text: str, enough: int = MOST_WORDS) -> int:
    """Names, numbers and signs, counted at the speed of a copy. It stops beyond `enough`."""
    count = 0
    for start in range(0, len(text), _BLOCK):
        classes = text[start : start + _BLOCK].encode(errors="replace").translate(_CLASSES)
        count += classes.count(b"+") + classes.replace(b"+", b" ").count(b" a")
        if count > enough:
            break
    return count


def too_many_words(limit: int, place: Place) -> InputError:
    return InputError(f"more names, numbers and signs than the limit of {limit:,}", place)


def require_few_words(text: str, limit: int, source: str) -> None:
    if len(text) > limit and words_in(text, limit) > limit:
        raise too_many_words(limit, Place(source))


def product(left: Linear, right: Linear, dividing: bool = False) -> Linear:
    """Refuses numbers that grow beyond the limit. One that was written so long may stay so."""
    sizes = _bits(left), _bits(right)
    if sum(sizes) > LONGEST_COMPUTED_BITS and min(sizes) > 256:
        raise ExpressionError(f"this product is beyond the limit of {LONGEST_COMPUTED_BITS:,} bits")
    if sizes[0] * len(right.terms) + sizes[1] * len(left.terms) > _MOST_BITS_IN_A_PRODUCT:
        raise ExpressionError(
            f"this product is beyond the limit of {_MOST_BITS_IN_A_PRODUCT:,} bits in all"
        )
    return left / right if dividing else left * right


def _bits(term: Linear) -> int:
    numbers = (term.constant, *(a for _, a in term.terms))
    return max([a.numerator.bit_length() + a.denominator.bit_length() for a in numbers])
