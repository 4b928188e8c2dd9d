"""Numbers in sentences."""


def counted(number: int, noun: str, separator: str = "") -> str:
    """
    >>> counted(1, "pivot"), counted(2, "pivot")
    ('1 pivot', '2 pivots')
    """
    plural = "bases" if noun == "basis" else f"{noun}s"
    return f"{number:{separator}} {noun if number == 1 else plural}"
