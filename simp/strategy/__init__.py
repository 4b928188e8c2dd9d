"""Strategies: who picks the next move."""

from simp.strategy.candidate import Candidate
from simp.strategy.catalogue import CATALOGUE
from simp.strategy.combinators import at_random, break_ties, fallback, log, prefer
from simp.strategy.context import Context, Pivot
from simp.strategy.guided.advice import Advice, advised
from simp.strategy.literature import lexicographic
from simp.strategy.loading import load_strategy
from simp.strategy.protocol import Strategy
from simp.strategy.reasonable import reasonable

__all__ = [
    "CATALOGUE",
    "Advice",
    "Candidate",
    "Context",
    "Pivot",
    "Strategy",
    "advised",
    "at_random",
    "break_ties",
    "fallback",
    "lexicographic",
    "load_strategy",
    "log",
    "prefer",
    "reasonable",
]
