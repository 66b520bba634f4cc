"""Figures and explorers for lesson 06: strata, their edges, and the sharing of samples."""

from mclib.explorers.lesson06.designs import Edges, Strata
from mclib.explorers.lesson06.figures import fading, four_methods, within_and_between

__all__ = ["Edges", "Strata", "fading", "four_methods", "within_and_between"]
