"""The strategies that have a name."""

from simp.strategy.protocol import Strategy
from simp.strategy.reasonable import reasonable

CATALOGUE: dict[str, Strategy] = {strategy.name: strategy for strategy in [reasonable]}
