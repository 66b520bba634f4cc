"""Figures and explorers for lesson 04: proposals, weights and their diagnostics."""

from mclib.explorers.lesson04.figures import lifetime_terms, mismatched_weights, where_points_go
from mclib.explorers.lesson04.proposal import Proposal
from mclib.explorers.lesson04.weights import Weights

__all__ = ["Proposal", "Weights", "lifetime_terms", "mismatched_weights", "where_points_go"]
