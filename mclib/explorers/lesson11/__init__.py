"""Figures, the scoreboard and the explorer for lesson 11."""

from mclib.asian import asian_price
from mclib.explorers.lesson11.board import scoreboard
from mclib.explorers.lesson11.figures import bridge, price_paths
from mclib.explorers.lesson11.race import Race

__all__ = ["Race", "asian_price", "bridge", "price_paths", "scoreboard"]
