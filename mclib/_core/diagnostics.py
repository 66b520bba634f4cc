"""When an error bar cannot be trusted.

An interval value ± t × stderr rests on two things: that the estimate is close to normal, and
that the sample has seen the spread of its terms. Each function here looks for one way in which
that fails, and returns a list of sentences, empty if it found nothing. docs/calibration.md says
how well they work, and docs/diagnostics.md what none of them can see.
"""

import math
from typing import NamedTuple

import numpy as np

from mclib._core.inputs import Array
from mclib._core.tally import GroupTally, Tally
from mclib.estimate import Binomial, LazyValue

# benchmarks/calibration.py measures how often these limits miss a bad run or flag a good one.
FEW_HITS = 10  # the usual rule for when a binomial count is close to normal
FEW_CARRIERS = 5  # see `Tally.carriers`; under this, the variance is unreliable whatever the tail
# Pairs (k, m): a tail is heavy if its Pareto index is over k and there are under m carriers.
# The variance is infinite from k = 0.5, but the runs that miss the truth are those that drew no
# extreme term, and they underestimate the index. These limits also flag some skewed but harmless
# terms. The best other limits that a search found cut such false alarms by only a tenth, and left
# no margin on the hard problems.
HEAVY_TAILS = ((0.55, 100), (0.4, 25), (0.3, 10))
FEW_WEIGHTS = 50  # an effective sample size under this, and under n/5, counts as collapsed
# Standard errors allowed between a control's sample mean and its stated mean. A normal error
# exceeds this in 7 runs of a million.
CONTROL_LIMIT = 4.5


class Evidence(NamedTuple):
    """What a run saw, for the diagnostics to examine."""

    terms: Tally  # the numbers whose spread makes the error
    values: Tally  # of f itself, times its weight if it has one
    # With strata, fit the tail to the values: unequal spreads would give the terms a false tail.
    grouped: bool = False
    exact_if_flat: bool = False  # whether the method's design would explain a zero variance
    hit_value: float | None = None  # what one hit is worth, if the hits are binomial

    @classmethod
    def of_groups(cls, y: GroupTally, *, exact_if_flat: bool = False) -> "Evidence":
        return cls(y.deviations, y.values, grouped=True, exact_if_flat=exact_if_flat)

    @property
    def binomial(self) -> Binomial | None:
        """The hits and misses, if the values are those of an indicator."""
        y = self.values
        if self.hit_value is None or not y.two_valued:
            return None
        if 0 < y.hits < y.n:
            return Binomial(y.hits, y.n, y.low + y.high)
        indicator = y.hits == 0 or y.low == y.high == self.hit_value
        return Binomial(y.hits, y.n, self.hit_value) if indicator else None


def examine(evidence: Evidence, index: LazyValue, *, flat: bool) -> list[str]:
    """The checks that every estimator gets. `flat` says that the error bar came out as 0."""
    values = evidence.values
    if not values.hits:
        return no_hits(values, counted=evidence.hit_value is not None)
    if not flat:
        return few_hits(values) or unsteady_variance(evidence.terms, index)
    return no_spread(values) if values.stepped and not evidence.exact_if_flat else []


def pareto_index(top: Array) -> float:
    """Estimate k in P(D > t) ~ t^(-1/k) from the largest distances D, in rising order.

    Their excesses over the first are fitted with a generalised Pareto distribution, by the method
    of Zhang and Stephens (2009), which Vehtari et al. (2024) apply to importance weights. The
    likelihood has a closed-form maximum in k for each ratio θ = k/scale, so only θ is searched;
    averaging θ over a grid by likelihood is steadier than taking the best. The result is NaN if
    too few of the distances differ.
    """
    excess = top[1:] - top[0]
    excess = excess[excess > 1e-9 * excess.max(initial=0)]
    if len(excess) < 5 or excess[0] >= excess[-1] * (1 - 1e-9):
        return math.nan
    excess = excess / excess[-1]
    theta = _THETA_GRID / excess[len(excess) // 4] - 1
    theta = theta[theta != 0]
    k = np.log1p(theta[:, None] * excess).sum(axis=1) / len(excess)
    log_likelihood = len(excess) * (np.log(theta / k) - k)
    weights = np.exp(log_likelihood - log_likelihood.max())
    return float(np.log1p(weights @ theta / weights.sum() * excess).sum() / len(excess))


# Zhang and Stephens's grid: 32 evenly spaced quantiles of their prior for θ, for a sample whose
# lower quartile is 1.
_THETA_GRID = (np.sqrt(32 / np.arange(0.5, 32)) - 1) / 3


def tail_index(terms: Tally) -> LazyValue:
    """The Pareto index of the outermost terms, on the side that reaches further.

    They are those over 0.7 standard deviations from the mean, so that the zeros of a sample that
    is mostly zeros are not taken for the start of a tail. There are at least 25, and at most
    min(n/5, 3√n), the tail that Vehtari et al. (2024) use. The fit is put off until it is needed,
    because it would be much of a small run's time.
    """

    def fit() -> float:
        tail = terms.tail
        outside = max(int(np.count_nonzero(tail > 0.7 * terms.sd)), 25)
        count = int(min(outside, terms.n / 5, 3 * math.sqrt(terms.n)))
        index = pareto_index(tail[-count - 1 :])
        if index > 0.4 and count >= 45:
            # Many terms at the start of the tail inflate the fit. So fit the outer third too (at
            # least 15 terms), and allow 0.4 for the noise of so small a fit.
            index = min(index, pareto_index(tail[-(count // 3) - 1 :]) + 0.4)
        return index

    return LazyValue(fit)


def no_hits(values: Tally, *, counted: bool) -> list[str]:
    """Every term is zero. If `counted`, the interval is a binomial bound."""
    if values.hits:
        return []
    bound = " If f is an indicator, interval() gives an exact upper bound." if counted else ""
    return [
        f"No hits: all {values.n:,} samples gave 0, so 0 ± 0 does not show that the answer is 0. "
        f"Use importance sampling with a proposal that goes where f is not 0.{bound}"
    ]


def few_hits(values: Tally) -> list[str]:
    """Almost every term is zero, or almost every term of an indicator is not."""
    hits, misses = values.hits, values.n - values.hits
    if hits < min(FEW_HITS, misses):
        return [
            f"Few hits: only {hits} of {values.n:,} samples gave anything but 0, too few to judge "
            "the error by. Raise n, or use a proposal that goes where f is not 0."
        ]
    if 0 < misses < min(FEW_HITS, hits) and values.two_valued:
        return [
            f"Few misses: only {misses} of {values.n:,} samples gave 0, too few to judge the error "
            "by. Raise n, or estimate the opposite event by importance sampling."
        ]
    return []


def no_spread(values: Tally) -> list[str]:
    """The error bar is zero only because f is flat, or flat between its jumps."""
    if values.low == values.high:
        return [
            f"No misses: f had the same value at all {values.n:,} samples, so the error bar is 0. "
            "That is right only if f is constant; if it differs in some small region, "
            "sample there with a proposal."
        ]
    return [
        "No spread: the jumps of f cancelled exactly in this sample, so the error bar is 0, though "
        "a jump in a slightly different place would look the same. Compare with plain sampling."
    ]


def unsteady_variance(terms: Tally, index: LazyValue) -> list[str]:
    """The sample variance rests on a few extreme terms."""
    carriers = terms.carriers
    if carriers >= HEAVY_TAILS[0][1]:
        return []
    heavy = any(carriers < enough and index.value > limit for limit, enough in HEAVY_TAILS)
    # In a small sample the index is mostly noise, so the carriers must be few in proportion too.
    # An index over 2 with very few carriers usually means a few stray terms, as reported next.
    if heavy and carriers < terms.n / 10 and (index.value < 2 or carriers >= FEW_CARRIERS):
        return [
            "Heavy tail: much of the sample variance comes from a few extreme terms (Pareto index "
            f"{index.value:.2f}). The true variance may be far larger, or infinite, so the error "
            "bar may be too small. Sample more where |f|·p is large."
        ]
    if carriers < FEW_CARRIERS:
        return [
            f"Few samples carry the variance: in effect it comes from only {carriers:.1f} of the "
            f"{terms.n:,} terms, so the error bar is unreliable. Raise n, or sample more where f "
            "is extreme."
        ]
    return []


def underflow(log_size: float) -> list[str]:
    """The terms were not 0, but too small for floating point to hold."""
    return [
        "Underflow: the answer is too small for floating point, which stops near 1e-308. The mean "
        f"size of the terms has a natural log of about {log_size:.5g}. Multiply f by a large "
        "constant, such as 1e300, and allow for it afterwards."
    ]


def collapsed_weights(ess: float, n: int) -> list[str]:
    """A few importance weights outweigh all the rest."""
    if not 0 < ess < min(FEW_WEIGHTS, n / 5):
        return []
    return [
        f"Collapsed weights: the effective sample size is {ess:.1f} of {n:,}, so the estimate "
        "rests on a few points. Move the proposal closer to the target, or widen it."
    ]


def wrong_control_means(observed: Array, errors: Array, stated: Array) -> list[str]:
    """A control's sample mean is further from its stated mean than chance allows."""
    rounding = 1e-12 * np.abs(stated)
    wrong = np.abs(observed - stated) > CONTROL_LIMIT * errors + rounding
    return [
        f"Wrong control mean: {f'control {j + 1}' if len(stated) > 1 else 'the control'} averaged "
        f"{observed[j]:.4g} ± {errors[j]:.2g}, but its mean was given as {stated[j]:.4g}, and any "
        "mistake there biases the estimate. Check its integral against p."
        for j in np.flatnonzero(wrong)
    ]
