"""Exercises for lesson 07: inversion, rejection, envelopes and correlated normals."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats

from mclib._core.inputs import Array, Function
from mclib.exercises import Case, Estimator, Exercise, Mistake, NotYet, Number, Target
from mclib.exercises.calling import as_floats, call
from mclib.exercises.judges.samplers import Law, Sampler
from mclib.exercises.terms import Rng


def weibull(shape: float, scale: float, n: int, rng: Rng) -> Array:
    u = rng.random(n)
    return scale * (-np.log(1 - u)) ** (1 / shape)


Exercise(
    "07_weibull",
    Sampler(
        [
            Law(f"shape {k} and scale {scale}", (k, scale), stats.weibull_min(k, 0, scale).cdf)
            for k, scale in ((2, 3), (0.5, 0.2), (4, 10))
        ]
    ),
    answer=weibull,
    reasoning=(
        "Set u = 1 − exp(−(x/λ)^k) and undo each step in turn: (x/λ)^k = −log(1 − u), so "
        "x = λ·(−log(1 − u))^(1/k). Since 1 − U is uniform too, log(u) would serve as well."
    ),
    hints=[
        "Write u = F(x), and solve for x.",
        "Take logarithms to free (x/λ)^k. Then undo the power, and last of all the division.",
    ],
    mistakes=[
        Mistake(
            "You have put the uniform numbers through F itself. It is the inverse that is needed.",
            lambda k, scale, n, rng: 1 - np.exp(-((rng.random(n) / scale) ** k)),
        ),
        Mistake(
            "You raise to the power k, as F does. The inverse has to undo that power.",
            lambda k, scale, n, rng: weibull(1 / k, scale, n, rng),
        ),
        Mistake(
            "You use the scale as a rate. A larger scale should give larger samples.",
            lambda k, scale, n, rng: weibull(k, 1 / scale, n, rng),
        ),
        Mistake(
            "The scale has ended up inside the root. Undo the steps of F in reverse order.",
            lambda k, scale, n, rng: weibull(k, scale ** (1 / k), n, rng),
        ),
        Mistake(
            "Your samples have the right shape, but they ignore the scale.",
            lambda k, scale, n, rng: weibull(k, 1, n, rng),
        ),
        Mistake(
            "Your samples are exponential: they ignore the shape.",
            lambda k, scale, n, rng: weibull(1, scale, n, rng),
        ),
    ],
)


def rejection(h: Function, q: Any, c: float, n: int, rng: Rng) -> Array:
    kept = np.empty(0)
    while len(kept) < n:
        x = q.rvs(size=n, random_state=rng)
        kept = np.append(kept, x[rng.random(n) * c * q.pdf(x) < h(x)])
    return kept[:n]


def _keeping(rule: Callable[[Array, Array, Array, float], Array]) -> Callable[..., Array]:
    """Rejection that keeps x when rule(u, h(x), q(x), c) holds."""

    def sampler(h: Function, q: Any, c: float, n: int, rng: Rng) -> Array:
        kept = np.empty(0)
        while len(kept) < n:
            x = q.rvs(size=4 * n, random_state=rng)
            kept = np.append(kept, x[rule(rng.random(4 * n), h(x), q.pdf(x), c)])
        return kept[:n]

    return sampler


_REJECTION = Sampler(
    [
        Law(
            "h = x·e^(−x) with an exponential proposal",
            (lambda x: x * np.exp(-x), stats.expon(0, 2), 1.5),
            stats.gamma(2).cdf,
        ),
        Law(
            "h = 2·exp(−x²/2) with a Cauchy proposal",
            (lambda x: 2 * np.exp(-(x**2) / 2), stats.cauchy(), 7.7),
            stats.norm.cdf,
        ),
    ]
)
_ONE_ROUND = (
    "When little is accepted, you return too few samples. No fixed number of proposals is sure to "
    "be enough: keep proposing until you have n."
)


def _judge_rejection(answer: Any, exercise: Exercise, rng: Rng) -> str:
    """Also tries a loose envelope, under which 1 proposal in 300 is accepted."""
    praise = _REJECTION(answer, exercise, rng)
    loose = (lambda x: 0.005 * x * np.exp(-x), stats.expon(0, 2), 1.5, 10, rng)
    if np.size(getattr(draws := call(answer, loose, rejection), "samples", draws)) < 10:
        raise NotYet(_ONE_ROUND)
    return praise


Exercise(
    "07_rejection_bug",
    _judge_rejection,
    answer=rejection,
    reasoning=(
        "A dart's height is uniform up to the envelope, c·q(x), so the test is u·c·q(x) < h(x). "
        "Without q(x) the samples follow the product h·q; the uniform proposal on [0, 1] hid "
        "that, because its density is 1. And n proposals give fewer than n samples, so keep "
        "proposing until there are enough, then drop the surplus."
    ),
    hints=[
        "How many samples come back? And how high is the envelope above the point x?",
        "One repair is a `while` loop. The other needs `q.pdf`.",
    ],
    mistakes=[
        Mistake(
            "Your samples follow h·q, not h. Your test treats the envelope as flat.",
            _keeping(lambda u, h, q, c: u * c < h),
        ),
        Mistake(
            "Your test leaves out c, so your envelope dips below h.",
            _keeping(lambda u, h, q, c: u * q < h),
        ),
        Mistake(
            "You keep the darts that land above the graph of h.",
            _keeping(lambda u, h, q, c: u * c * q > h),
        ),
        Mistake(
            "Your samples follow q: nothing is rejected. Is your ratio the right way up?",
            _keeping(lambda u, h, q, c: u * h < c * q),
        ),
        Mistake(
            _ONE_ROUND,
            lambda h, q, c, n, rng: (x := q.rvs(9 * n, random_state=rng))[
                rng.random(9 * n) * c * q.pdf(x) < h(x)
            ][:n],
        ),
    ],
)

_ROOT_2PI, _AREA, _TARGET = math.sqrt(2 * math.pi), 2 * math.gamma(5 / 4), 1.3


def _proposals_per_sample(answer: Any) -> float:
    pair = as_floats(answer, "two numbers, the standard deviation and c").ravel()
    if len(pair) != 2 or pair.min() <= 0:
        raise NotYet("I expected two positive numbers: the proposal's standard deviation, then c.")
    tau, c = pair
    if c < _least_c(tau) * (1 - 1e-3):
        if tau >= _least_c(c) * (1 - 1e-3):
            raise NotYet("Your two numbers are swapped. Give τ first, and then c.")
        where = 0 if c < tau * _ROOT_2PI * (1 - 1e-3) else 1 / (2 * tau)
        raise NotYet(
            f"Your envelope is below h at x = {where:.3g}, so the samples would be biased. "
            "c must be at least the largest value of h/q, with q a normalised density."
        )
    return float(c / _AREA)


def _least_c(tau: float) -> float:
    return tau * _ROOT_2PI * np.exp(1 / (16 * tau**4))


def _on_the_envelope(answer: Any) -> str:
    tau = np.ravel(answer)[0]
    if _least_c(tau) / _AREA < _TARGET:
        return "Your τ would do, but c is larger than it need be: the envelope should touch h."
    return f"Your τ is too {'large' if tau**4 > 1 / 4 else 'small'}: no c can make up for it."


Exercise(
    "07_envelope",
    Target(_proposals_per_sample, _TARGET, "mean number of proposals per sample", _on_the_envelope),
    answer=(0.707, 2.28),
    reasoning=(
        "h/q = τ√(2π)·exp(x²/(2τ²) − x⁴) is largest at x² = 1/(4τ²), where it is "
        "c = τ√(2π)·exp(1/(16τ⁴)). The derivative of log c vanishes at τ⁴ = 1/4, so τ = 0.707 and "
        "c = 2.276. With Z = 1.813, a sample costs c/Z = 1.26 proposals."
    ),
    hints=[
        "For a given τ, the least c is the maximum of h/q. It is not at x = 0.",
        "Maximise x²/(2τ²) − x⁴ over x to get c as a function of τ. Then minimise that.",
    ],
)

_FACTOR = (1 + 0.99**2) / (1 - 0.99**2)

Exercise(
    "07_gibbs_sweeps",
    Number(),
    answer=_FACTOR / 0.02**2,
    code="answer = (1 + 0.99**2) / (1 - 0.99**2) / 0.02**2  # 249,000",
    reasoning=(
        "Successive values of X have correlation ρ² = 0.9801, so the variance of their mean is "
        "(1 + ρ²)/(1 − ρ²) = 99.5 times σ²/N, with σ = 1. Setting 99.5/N = 0.02² gives about a "
        "quarter of a million sweeps, where 2,500 independent samples would have done."
    ),
    hints=[
        "The variance of a sum is the sum of the covariances of all pairs (i, j).",
        "Values k sweeps apart have covariance ρ^(2k). Sum that over all k, positive and negative.",
        "Solve (1/N)·(1 + ρ²)/(1 − ρ²) = 0.02² for N.",
    ],
    mistakes=[
        Mistake("That would do for independent samples. These are correlated.", 1 / 0.02**2),
        Mistake(
            "That counts steps, not sweeps. Recorded values are two steps apart, and ρ is the "
            "correlation across one.",
            1.99 / 0.01 / 0.02**2,
        ),
        Mistake(
            "Each pair of sweeps enters the variance twice, as (i, j) and as (j, i).",
            1 / (1 - 0.99**2) / 0.02**2,
        ),
        Mistake("That makes the variance 0.02, not the standard error.", _FACTOR / 0.02),
        Mistake("The factor multiplies the variance, not the error.", _FACTOR**2 / 0.02**2),
    ],
)


def all_fall(cov: Array, n: int, rng: Rng) -> tuple[float, float]:
    noise = rng.standard_normal((n, len(cov)))
    changes = noise @ np.linalg.cholesky(cov).T  # each row is L times a row of noise
    terms = np.all(changes < 0, axis=1)
    return terms.mean(), terms.std(ddof=1) / np.sqrt(n)


def _shares(sds: list[float], correlations: list[float]) -> Case:
    """Three shares. The chance that all fall depends on their correlations alone."""
    a, b, c = correlations
    cov = np.outer(sds, sds) * [[1, a, b], [a, 1, c], [b, c, 1]]
    exact = 1 / 8 + np.arcsin(correlations).sum() / (4 * np.pi)
    return Case(f"three shares with correlations {a}, {b} and {c}", (cov,), exact)


def _with_covariance(wrong: Function) -> Callable[..., tuple[float, float]]:
    return lambda cov, n, rng: all_fall(wrong(cov), n, rng)


Exercise(
    "07_all_fall",
    Estimator([_shares([3, 1, 1], [0.7, 0.6, 0.5]), _shares([1, 2, 2], [0.3, -0.4, 0.5])]),
    answer=all_fall,
    reasoning=(
        "With L·Lᵀ = cov, the column L·ε has covariance cov. Draws are stored as rows, and the "
        "transpose of L·ε is εᵀ·Lᵀ, so the noise is multiplied on the right by L.T. Each day's "
        "term is 1 if every change is negative, and 0 if not."
    ),
    hints=[
        "Make an array of changes with one row for each day, and check it with `np.cov`.",
        "Multiply rows of standard normals by the transpose of the Cholesky factor. Then use "
        "`np.all` along each row.",
    ],
    mistakes=[
        Mistake(
            "Your shares move independently. Use the whole matrix, not only its diagonal.",
            _with_covariance(lambda cov: np.diag(np.diag(cov))),
        ),
        Mistake(
            "Your changes have covariance Lᵀ·L, not L·Lᵀ. Is the factor the right way round?",
            _with_covariance(lambda cov: np.linalg.cholesky(cov).T @ np.linalg.cholesky(cov)),
        ),
        Mistake(
            "You multiply the noise by the covariance itself. It needs a square root of it.",
            _with_covariance(lambda cov: cov @ cov),
        ),
        Mistake(
            "That is the chance that any share falls. All of them must.",
            lambda cov, n, rng: np.multiply(all_fall(cov, n, rng), (-1, 1)) + (1, 0),
        ),
    ],
)
