"""Turning uniform random numbers into draws from other distributions (lesson 07).

Inversion needs a quantile function, a CDF or a table. Rejection needs only a density, known up to
a constant. Both give independent draws; Gibbs sampling gives dependent ones. In each function `n`
is the number of samples returned, and `rng` is a seed, a `numpy.random.Generator` or None.
"""

import math
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

import numpy as np

from mclib import alerts
from mclib.blocks import block_size, blocks
from mclib.inputs import (
    DEFAULT_N,
    MAX_STORED,
    Array,
    Function,
    Seed,
    as_count,
    as_generator,
    as_number,
    as_numbers,
    describe,
    show_point,
)
from mclib.integrand import Integrand
from mclib.measures import Box, Measure, as_proposal, join, off_the_ends

__all__ = [
    "Accepted",
    "from_cdf",
    "from_quantile",
    "from_table",
    "gibbs_normal",
    "rejection_sample",
]

NEGLIGIBLE = 1e-10  # a probability that even MAX_STORED samples would not show
ENVELOPE_SLACK = 1e-5  # lets a bound be rounded to six digits; the bias is below any run's noise
LEAST_ACCEPTANCE = 1e-4


def from_quantile(quantile: Function, *, n: float = DEFAULT_N, rng: Seed = None) -> Array:
    """Return quantile(U) for n uniform numbers U, none of which is 0 or 1.

    Examples
    --------
    >>> x = from_quantile(lambda u: -np.log(1 - u), rng=1)  # exponential, with mean 1
    >>> print(x.shape, f"{x.mean():.1f}")
    (10000,) 1.0
    """
    return _transform(Integrand(quantile, "quantile"), _count(n), rng)


def from_cdf(
    cdf: Function,
    a: float = -math.inf,
    b: float = math.inf,
    *,
    n: float = DEFAULT_N,
    rng: Seed = None,
) -> Array:
    """Return, for each of n uniform numbers U, the least x with cdf(x) >= U, found by bisection.

    `cdf` must rise from 0 at `a` to 1 at `b`, and is not evaluated outside them. It may jump.

    Examples
    --------
    >>> x = from_cdf(lambda x: x**4, 0, 1, rng=1)
    >>> print(f"{x.mean():.1f}")  # exactly 4/5
    0.8
    """
    checked, n = Integrand(cdf, "cdf"), _count(n)
    a, b = _bound(a, "a"), _bound(b, "b")
    if not a < b:
        raise ValueError(f"a = {a:g} must be less than b = {b:g}: they enclose the distribution.")
    a, b = _end(checked, a, min(b, 0.0), level=0), _end(checked, b, max(a, 0.0), level=1)

    def bisect(u: Array) -> Array:
        low, high = np.full(len(u), a), np.full(len(u), b)
        while True:
            middle = low / 2 + high / 2
            (i,) = np.nonzero((low < middle) & (middle < high))  # with floats still between them
            if not len(i):
                return high
            reached = checked(middle[i]) >= u[i]
            high[i[reached]], low[i[~reached]] = middle[i[reached]], middle[i[~reached]]

    x = np.linspace(a, b, 257)
    steps = np.diff(checked(x))
    if steps.min() < -NEGLIGIBLE:
        raise ValueError(
            f"cdf falls after x = {x[np.argmin(steps)]:.6g}, and a CDF never falls. Check its "
            "formula, and that it holds all the way from a to b."
        )
    return _transform(bisect, n, rng)


def from_table(values: Any, probabilities: Any, *, n: float = DEFAULT_N, rng: Seed = None) -> Array:
    """Return n of the `values`, which may be numbers, strings or rows, by their `probabilities`.

    Examples
    --------
    >>> x = from_table(["rain", "sun"], [0.3, 0.7], rng=1)
    >>> print(f"{np.mean(x == 'rain'):.1f}")
    0.3
    """
    table, p = np.asarray(values), as_numbers(probabilities, "probabilities")
    if table.shape[:1] != p.shape:
        raise ValueError(
            f"values must be a sequence with one entry for each of the {len(p)} probabilities, "
            f"not {describe(values)}."
        )
    if p.min() < 0:
        raise ValueError(f"probabilities cannot be negative, and one is {p.min():g}.")
    if not math.isclose(p.sum(), 1, rel_tol=1e-6):
        raise ValueError(
            f"probabilities add up to {p.sum():.7g}, not 1. If they are weights, divide them by "
            "their sum."
        )
    cdf = np.cumsum(p)
    cdf /= cdf[-1]  # so that rounding cannot leave a uniform number beyond the last entry
    return _transform(lambda u: table[np.searchsorted(cdf, u)], _count(n, table[:1].size), rng)


@dataclass(frozen=True)
class Accepted:
    """The read-only `samples` from rejection, the share of proposals accepted, and any warnings."""

    samples: Array
    acceptance_rate: float
    warnings: tuple[str, ...] = ()


def rejection_sample(
    density: Function, q: Any, bound: float, *, n: float = DEFAULT_N, rng: Seed = None
) -> Accepted:
    """Draw x from q and keep it with probability density(x) / (bound × q(x)), until n are kept.

    Parameters
    ----------
    density : callable
        The target's density, or any multiple of it. If its integral is Z, the acceptance rate
        is about Z / bound.
    q : distribution, list of distributions or Box
        The proposal. A `Box` means the uniform distribution on it, with density 1 / volume, and
        confines the target to the box.
    bound : float
        The envelope is bound × q's density.

    Raises
    ------
    ValueError
        If `density` is above the envelope at a proposed point, or under 1 proposal in 10,000 is
        accepted. An envelope that is too low only where no proposal falls goes unnoticed.

    Examples
    --------
    >>> result = rejection_sample(lambda x: 30 * x**2 * (1 - x) ** 2, Box(0, 1), 15 / 8, rng=1)
    >>> print(result.samples.shape, f"{result.acceptance_rate:.1f}")  # exactly 8/15
    (10000,) 0.5
    """
    target, proposal = Integrand(density, "density"), as_proposal(q)
    bound = as_number(bound, "bound", positive=True)
    n, generator, size = _count(n, proposal.dim), as_generator(rng), block_size(proposal.dim)

    kept, accepted, tried = [], 0, 0
    for due in accumulate(blocks(n, math.ceil(n / 100), "rejection")):
        while accepted < due:
            x = proposal.sample(size, generator)
            kept.append(x[generator.random(size) < _chance(x, target(x), proposal, bound)])
            accepted, tried = accepted + len(kept[-1]), tried + size
            if accepted + 10 < LEAST_ACCEPTANCE * tried:  # the 10 allows for bad luck
                raise ValueError(
                    f"Almost nothing is accepted: {accepted:,} of {tried:,} proposals. Reduce "
                    "bound if it is larger than it need be, or choose a q closer to density. In "
                    "many dimensions there may be no such q."
                )
    samples = np.concatenate(kept)[:n]
    samples.flags.writeable = False
    warnings = () if isinstance(q, Box) else _out_of_reach(target, proposal, samples[0])
    alerts.issue(warnings)
    return Accepted(samples, accepted / tried, warnings)


def gibbs_normal(rho: float, *, n: float = DEFAULT_N, rng: Seed = None) -> Array:
    """Return n sweeps, shape (n, 2), of Gibbs sampling for standard normals with correlation rho.

    The chain starts from an exact draw, so every row has the right distribution. The rows are
    dependent: within a column, those k apart have correlation rho^(2k).

    Examples
    --------
    >>> x, y = gibbs_normal(0.8, rng=1).T
    >>> print(f"{np.corrcoef(x, y)[0, 1]:.1f}")
    0.8
    """
    rho, n, generator = as_number(rho, "rho"), _count(n, 2), as_generator(rng)
    if not -1 < rho < 1:
        raise ValueError(f"rho must lie strictly between -1 and 1, not {rho:g}.")
    parts, latest = [], generator.standard_normal()
    for size in blocks(2 * n, block_size(1), "Gibbs"):
        steps = (math.sqrt(1 - rho**2) * generator.standard_normal(size)).tolist()
        for i, noise in enumerate(steps):  # x given y, then y given x: the same rule serves both
            steps[i] = latest = rho * latest + noise
        parts.append(np.array(steps))
    return np.concatenate(parts).reshape(n, 2)


def _count(n: float, width: int = 1) -> int:
    return as_count(n, least=1, most=MAX_STORED // max(width, 1))


def _transform(quantile: Function, n: int, rng: Seed) -> Array:
    generator, sizes = as_generator(rng), blocks(n, block_size(1), "inversion")
    return np.concatenate([quantile(off_the_ends(generator.random(size))) for size in sizes])


def _bound(value: Any, name: str) -> float:
    return value if isinstance(value, float) and math.isinf(value) else as_number(value, name)


def _end(cdf: Integrand, end: float, start: float, level: int) -> float:
    """A finite point where the CDF is `level`: the `end`, or if need be a point on the way."""
    trials = [end] if math.isfinite(end) else start + np.sign(end) * 2.0 ** np.arange(1000)
    for x in trials:
        value = cdf(np.array([x]))[0]
        if abs(value - level) <= NEGLIGIBLE:
            return float(x)
        if not 0 <= value <= 1:
            break
    raise ValueError(
        f"cdf must rise from 0 at a to 1 at b, but it is {value:.12g} at x = {x:.6g}. Set a and b "
        "to enclose the whole distribution, with a below any jump, and no more than the formula "
        "covers; or rescale cdf."
    )


def _chance(x: Array, heights: Array, q: Measure, bound: float) -> Array:
    """The probability of accepting each proposal, which must lie between 0 and 1."""
    if heights.min() < 0:
        i = np.argmin(heights)
        raise ValueError(
            f"density is {heights[i]:.6g} at x = {show_point(x[i])}, and cannot be negative. "
            "Return 0 outside the target's range."
        )
    log_envelope = math.log(bound) + q.log_density(x)
    with np.errstate(divide="ignore", over="ignore"):
        chance = np.exp(np.log(heights) - log_envelope)
    i = np.argmax(chance)
    if chance[i] > 1 + ENVELOPE_SLACK:
        raise ValueError(
            f"bound = {bound:g} is too low: at x = {show_point(x[i])} density is {heights[i]:.6g} "
            f"and the envelope only {math.exp(log_envelope[i]):.6g}. Raise bound to at least "
            f"{bound * float(chance[i]):.6g}; if that figure keeps growing, q needs heavier tails."
        )
    return chance


def _out_of_reach(density: Integrand, q: Measure, inside: Array) -> tuple[str, ...]:
    """Warn if the target goes on past the ends of q's range, where no proposal can show it.

    A formula that fails out there, or does not die away, was never meant to apply there.
    """
    found: tuple[str, ...] = ()
    for j, axis in enumerate(q.axes):
        for edge, side in ((axis.low, -1), (axis.high, 1)):
            if math.isinf(edge):
                continue
            steps = np.geomspace(1e-3, 1e6, 64) * (np.ptp(axis.ppf(np.array([0.1, 0.9]))) or 1)
            steps = np.ceil(steps) if axis.discrete else steps
            columns = [np.full(len(steps), c) for c in np.atleast_1d(inside)]
            columns[j] = (edge + side * steps).astype(inside.dtype)
            try:
                with np.errstate(over="ignore"):
                    mass = np.abs(np.nan_to_num(density.unchecked(x := join(columns)) * steps))
            except Exception:
                return ()
            if mass[-8:].max() > mass.max() / 100:
                return ()
            if mass.any():
                found = (
                    f"The proposal misses part of the target: q is 0 at x = "
                    f"{show_point(x[np.argmax(mass)])}, where density is not, so the samples are "
                    "biased. Widen q, or make density 0 there if you meant to cut it off.",
                )
    return found
