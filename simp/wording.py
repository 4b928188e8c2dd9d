"""Numbers in sentences."""


def counted(number: int, noun: str) -> str:
    """
    >>> counted(1, "pivot"), counted(2, "pivot")
    ('1 pivot', '2 pivots')
    """
    return f"{number} {noun}{'' if number == 1 else 's'}"
