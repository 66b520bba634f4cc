"""What the proposal explorer knows of a problem: its ranges, and any proposal's exact moments."""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

import mclib as mc
from mclib._core.distributions import as_marginal
from mclib._core.inputs import Array, Function
from mclib._core.integrand import Integrand
from mclib._core.measure import as_measure
from mclib.explorers.fixed_rule import NODES, gauss_panels


class ProposalFamily:
    """The proposals location + scale × Z, where Z has the standard form of a SciPy family."""

    def __init__(self, scipy: Any) -> None:
        self.scipy, self.standard = scipy, as_marginal(scipy(), "q")

    def log_density(self, x: Array, location: float, scale: Any) -> Array:
        return self.standard.log_density((x - location) / scale) - np.log(scale)


FAMILIES = {
    "normal": ProposalFamily(stats.norm),
    "exponential": ProposalFamily(stats.expon),
    "Cauchy": ProposalFamily(stats.cauchy),
}


class Ranges(NamedTuple):
    """The stretch of x that is drawn, the steps of two sliders, and where the controls start."""

    window: tuple[float, float]
    locations: Array
    scales: Array
    start: dict[str, Any]


def _two_decades(first: float) -> Array:
    """Round scales from `first` to a hundred times it."""
    steps = np.array([1, 1.2, 1.5, 1.7, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 9])
    ladder = np.outer(10.0 ** (math.floor(math.log10(first)) + np.arange(3)), steps).ravel()
    return ladder[ladder >= first * (1 - 1e-9)][: 2 * len(steps) + 1]


RANGES = {
    "wavy": Ranges(
        (-2, 24),
        np.linspace(0, 20, 41),
        np.r_[2:4:0.25, 4:8:0.5, 8:21],
        {"family": "normal", "location": 12, "scale": 3},
    ),
    "peak": Ranges(
        (0.44, 0.56),
        np.linspace(0.46, 0.54, 41),
        _two_decades(0.003),
        {"family": "normal", "location": 0.5, "scale": 0.02},
    ),
    "lifetime": Ranges(
        (17, 40),
        np.linspace(0, 40, 41),
        _two_decades(0.3),
        {"family": "exponential", "location": 20, "scale": 5},
    ),
}


class Scene:
    """The integral of f against p, on a fixed quadrature grid that serves for every proposal.

    The grid's panels end at each location, so that an exponential proposal's edge splits none.
    `plain` is the variance of a term of plain sampling, if that is known already.
    """

    def __init__(
        self, f: Function, p: Any, ranges: Ranges | None = None, plain: float | None = None
    ) -> None:
        self.f, self.p, self.measure = Integrand(f), p, as_measure(p, sampled=False)
        if self.measure.kinds != ("continuous",) or not self.measure.axes:
            raise ValueError("Proposal needs a continuous p in one dimension, or a Box(a, b).")
        self.axis = self.measure.axes[0]
        self.ranges = ranges or self._find_ranges()

        low, high = self.ranges.window
        outward = (high - low) * (1.25 ** np.arange(1, 22) - 1) / 8
        edges = np.r_[low - outward, np.linspace(low, high, 21), high + outward]
        edges = np.r_[edges, self.ranges.locations]
        edges = np.unique(np.clip(edges, self.axis.low, self.axis.high))
        x, dx = gauss_panels(edges)
        self._open = [edges[0] > self.axis.low, edges[-1] < self.axis.high]
        self._x, self._log_dx = x, np.log(dx)
        sign, self._log_size = self.integrand(x)
        self._parts = sign * np.exp(self._log_size) * dx
        self._far = [high + side * (high - low) * np.array([1e4, 2e4]) for side in (-1, 1)]
        self._log_far = [self.integrand(x)[1] for x in self._far]
        self.moments = cache(self._moments)

        self.exact = float(self._parts.sum())
        self.area = float(np.abs(self._parts).sum())  # ∫|f|p
        if plain is None:
            plain = mc.theory.plain(f, p).variance if math.isfinite(self.measure.mass) else math.inf
        self.plain = plain

    def integrand(self, x: Array) -> tuple[Array, Array]:
        """The sign of f·p, and the log of its size. Where f is not finite, it counts as 0."""
        log_p, values = self.measure.log_density(x), np.zeros(len(x))
        inside = np.isfinite(log_p)
        values[inside] = self.f.at_probes(x[inside])
        values[~np.isfinite(values)] = 0
        with np.errstate(divide="ignore"):
            log_size = np.log(np.abs(values)) + np.where(inside, log_p, 0)
        return np.sign(values) * math.copysign(1, self.measure.mass), log_size

    def _moments(self, family: str, location: float) -> tuple[float, Array]:
        """The mean of a term, and its variance at each of the scales."""
        log_q = FAMILIES[family].log_density(self._x, location, self.ranges.scales[:, None])
        reached = log_q[0] > -np.inf
        logs = 2 * self._log_size - np.where(reached, log_q, np.inf)
        mean = float(self._parts[reached].sum())
        with np.errstate(over="ignore"):
            variances = np.exp(logs + self._log_dx).sum(axis=1) - mean**2
        variances = np.minimum(variances, 1e300)  # an overflow is not a divergence
        variances[variances < 1e-7 * mean**2] = 0
        # The integral diverges if (f·p)²/q has not begun to fall at an open end of the grid.
        for is_open, (end, inner) in zip(self._open, ((0, NODES), (-1, -1 - NODES))):
            if is_open and self._log_size[end] > -np.inf and reached[end]:
                variances[logs[:, end] >= logs[:, inner] - 1e-6] = np.inf
        # Or if it rises again far beyond the grid, as an exponential over a wide normal does.
        for x, log_size in zip(self._far, self._log_far):
            log_q = FAMILIES[family].log_density(x, location, self.ranges.scales[:, None])
            if np.isfinite(log_size).all() and np.isfinite(log_q).all():
                variances[np.diff(2 * log_size - log_q)[:, 0] > 0] = np.inf
        return mean, variances

    def _find_ranges(self) -> Ranges:
        """Ranges around the middle 99% of |f|·p, found by a scan."""
        low, high = self.axis.low, self.axis.high
        if math.isfinite(high - low):
            edges = np.linspace(low, high, 20_001)
        else:
            centre, width = float(np.clip(0, low, high)), 1.0
            if math.isfinite(self.measure.mass):
                centre, upper = self.axis.ppf(np.array([0.5, 0.75]))
                width = upper - centre
            edges = np.unique(
                np.clip(centre + width * np.sinh(np.linspace(-9, 9, 20_001)), low, high)
            )
        x = (edges[:-1] + edges[1:]) / 2
        mass = np.cumsum(np.exp(self.integrand(x)[1]) * np.diff(edges))
        if not (len(mass) and 0 < mass[-1] < math.inf):
            raise ValueError("Proposal needs an f·p that is finite, and is not 0 everywhere.")
        left, middle, right = np.searchsorted(mass / mass[-1], [0.005, 0.5, 0.995])
        span = edges[right + 1] - edges[left]
        unit = 10.0 ** math.floor(math.log10(span / 15))
        step = unit * max(k for k in (1, 2, 5) if k * unit <= span / 15 * (1 + 1e-9))
        first, last = (edges[left] - span / 4) // step, (edges[right + 1] + span / 4) // step + 1
        locations, scales = step * np.arange(first, last + 1), _two_decades(span / 25)
        start = {"family": "normal", "location": x[middle], "scale": span / 3}
        return Ranges((locations[0], locations[-1]), locations, scales, start)


@cache
def running_example(name: str) -> Scene:
    problem = getattr(mc.problems, name)
    return Scene(problem.f, problem.p, RANGES[name], problem.variance)
