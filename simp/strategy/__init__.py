"""Strategies: who picks the next move."""

from simp.strategy.catalogue import CATALOGUE
from simp.strategy.loading import load_strategy
from simp.strategy.protocol import Context, Strategy
from simp.strategy.reasonable import reasonable

__all__ = ["CATALOGUE", "Context", "Strategy", "load_strategy", "reasonable"]
