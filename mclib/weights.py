"""Importance weights, kept as logarithms until the last moment."""

import math

import numpy as np

from mclib.inputs import Array


def log_ratio(log_p: Array, log_q: Array) -> Array:
    """log(p / q) at points drawn from q. A point that rounding put where q is 0 gets no weight."""
    with np.errstate(invalid="ignore"):
        log_w = log_p - log_q
    if not log_w.max() < np.inf:
        log_w[~(log_w < np.inf)] = -np.inf
    return log_w


def weigh(values: Array, log_w: Array) -> Array:
    """values × exp(log_w), even where the weight alone would overflow or underflow."""
    with np.errstate(all="ignore"):
        y = values * np.exp(log_w)
        extreme = (np.abs(log_w) > 700) & (log_w > -np.inf)
        if extreme.any():
            f = values[extreme]
            y[extreme] = np.sign(f) * np.exp(np.log(np.abs(f)) + log_w[extreme])
    return y


class WeightTally:
    """The effective sample size of weights that arrive in blocks, as logarithms."""

    def __init__(self) -> None:
        self.n = 0
        self.log_unit = -math.inf  # the largest log weight so far
        self._sum = self._squares = 0.0

    def add(self, log_w: Array) -> tuple[Array, float]:
        """Return the weights relative to the largest so far, and what earlier ones shrank by."""
        self.n += len(log_w)
        log_unit = max(self.log_unit, float(log_w.max()))
        if log_unit == -math.inf:
            return np.zeros(len(log_w)), 1.0
        shrink, self.log_unit = math.exp(self.log_unit - log_unit), log_unit
        w = np.exp(log_w - log_unit)
        self._sum = self._sum * shrink + float(w.sum())
        self._squares = self._squares * shrink**2 + float(np.einsum("i,i", w, w))
        return w, shrink

    @property
    def ess(self) -> float:
        """(Σw)² / Σw²: n for equal weights, 1 when one weight is everything."""
        return self._sum**2 / self._squares if self._squares else 0.0
