"""SMT-LIB 2.6 as a conversation. The reader of its files is in `simp.formats`."""

from simp.smtlib.session import Session

__all__ = ["Session"]
