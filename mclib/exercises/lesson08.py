"""Exercises for lesson 08: self-normalised weights, mixtures of proposals and cross-entropy."""

import math
from typing import Any

import numpy as np
from scipy import special, stats

from mclib._core.inputs import Array, Function
from mclib.exercises import Case, Estimator, Exercise, Formula, Mistake, Number, Target
from mclib.exercises.calling import as_floats
from mclib.exercises.terms import Pair, Rng, average
from mclib.exercises.verdict import NotYet
from mclib.problems import peak


def self_normalized(f: Function, log_p: Function, q: Any, n: int, rng: Rng) -> Pair:
    x = q.rvs(size=n, random_state=rng)
    log_w = log_p(x) - q.logpdf(x)
    w = np.exp(log_w - log_w.max())
    w, y = w / w.sum(), f(x)
    estimate = np.sum(w * y)
    return estimate, np.sqrt(np.sum(w**2 * (y - estimate) ** 2))


def _ratio(weights: Any, summary: Any = None) -> Any:
    """An estimator with the log weights `weights(log p, log q)`, reported by `summary(w, f)`."""

    def estimator(f: Function, log_p: Function, q: Any, n: int, rng: Rng) -> Pair:
        x = q.rvs(size=n, random_state=rng)
        log_w = weights(log_p(x), q.logpdf(x))
        w, y = np.exp(log_w - log_w.max()), f(x)
        if summary:
            return summary(w, y)
        estimate = np.average(y, weights=w)
        return estimate, average(w * (y - estimate) / w.mean())[1]

    return estimator


def _as_if_from_p(w: Array, y: Array) -> Pair:
    estimate = np.average(y, weights=w)
    return estimate, np.sqrt(np.average((y - estimate) ** 2, weights=w) / len(y))


Exercise(
    "08_self_normalized",
    Estimator(
        [
            Case(
                "E[X] for a normal with mean 5, with 2,000 added to log_p",
                (np.positive, lambda x: 2000 - (x - 5) ** 2 / 2, stats.norm(4, 2.5)),
                5,
            ),
            Case(
                "E[X] for a density proportional to x²·e⁻ˣ",
                (np.positive, lambda x: 2 * np.log(x) - x - 3, stats.expon(0, 5)),
                3,
            ),
            Case(
                "E[cos X] for a standard normal, with 2,000 taken from log_p",
                (np.cos, lambda x: -2000 - x**2 / 2, stats.norm(0, 3)),
                math.exp(-0.5),
            ),
            Case(
                "E[X] for a normal far narrower than q",
                (np.positive, lambda x: -2 * (x - 1) ** 2, stats.norm(1, 4)),
                1,
            ),
        ],
        n=300,
    ),
    answer=self_normalized,
    reasoning=(
        "Any constant factor cancels from the ratio, so the largest log weight can be taken away "
        "before exponentiating; then nothing overflows, and at least one weight is 1. With the "
        "weights scaled to sum to 1, the estimate is Σ w·f, and its variance is estimated by "
        "Σ w²(f − estimate)², which allows for the noise in the denominator too."
    ),
    hints=[
        "Form the log weights first. What may you subtract from all of them without harm?",
        "Subtract the largest log weight, exponentiate, and divide by the sum.",
        "With weights that sum to 1, the squared standard error is Σ w²(f − estimate)².",
    ],
    mistakes=[
        Mistake(
            "You divide by n. These weights carry an unknown constant, and n does not cancel it.",
            _ratio(np.subtract, lambda w, y: average(w * y)),
        ),
        Mistake(
            "Your weights leave out q, so the places that it favours are counted too often.",
            _ratio(lambda log_p, log_q: log_p),
        ),
        Mistake(
            "The weights are missing. You have estimated the mean of f under q.",
            _ratio(lambda log_p, log_q: 0 * log_q),
        ),
        Mistake(
            "Your estimate is right, but your error treats the sum of the weights as a constant. "
            "It is random, and it moves together with the numerator.",
            _ratio(np.subtract, lambda w, y: average(w * y / w.mean())),
        ),
        Mistake(
            "Your estimate is right, but your error is that of an unweighted average of f.",
            _ratio(np.subtract, lambda w, y: (np.average(y, weights=w), average(y)[1])),
        ),
        Mistake(
            "Your estimate is right, but your error is the spread of f under p, over √n. That "
            "would suit n draws from p itself; unequal weights change what these are worth.",
            _ratio(np.subtract, _as_if_from_p),
        ),
        Mistake(
            "You take q's density from a log density. Both must be logs: use `logpdf`, not `pdf`.",
            _ratio(lambda log_p, log_q: log_p - np.exp(log_q)),
        ),
    ],
)


def two_proposals(f: Function, q1: Any, q2: Any, share: float, n: int, rng: Rng) -> Pair:
    n2 = round(share * n)
    c1, c2 = 1 - n2 / n, n2 / n
    x1, x2 = q1.rvs(n - n2, random_state=rng), q2.rvs(n2, random_state=rng)
    y1, y2 = (f(x) / (c1 * q1.pdf(x) + c2 * q2.pdf(x)) for x in (x1, x2))
    variance = c1 * y1.var(ddof=1) + c2 * y2.var(ddof=1)
    return (y1.sum() + y2.sum()) / n, np.sqrt(variance / n)


def _divided_by(divisor: Any, *, pooled: bool = False, power: int = 1) -> Any:
    """An estimator that divides f by `divisor(c, densities, k)` at the points of proposal k."""

    def estimator(f: Function, q1: Any, q2: Any, share: float, n: int, rng: Rng) -> Pair:
        counts = np.array([n - round(share * n), round(share * n)])
        points = [q.rvs(m, random_state=rng) for q, m in zip((q1, q2), counts)]
        ys = [
            f(x) / divisor(counts / n, np.array([q1.pdf(x), q2.pdf(x)]), k)
            for k, x in enumerate(points)
        ]
        value, error = average(np.concatenate(ys))
        return value, error if pooled else np.sqrt(
            (counts / n) ** power @ [y.var(ddof=1) for y in ys] / n
        )

    return estimator


def _bumps(x: Array) -> Array:
    return np.exp(-((x + 3) ** 2) / 2) + 3 * np.exp(-2 * (x - 3) ** 2)


_AREA = 2.5 * math.sqrt(2 * math.pi)

Exercise(
    "08_mixture_bug",
    Estimator(
        [
            Case(
                f"two bumps with share = {share}",
                (_bumps, stats.norm(-3, left), stats.norm(3, right), share),
                _AREA,
            )
            for left, right, share in ((1.3, 0.7, 0.85), (1.3, 4, 0.2))
        ]
    ),
    answer=two_proposals,
    reasoning=(
        "Taken together, the points have the density c₁q₁ + c₂q₂, where each c is the share "
        "actually drawn. Dividing by an even mixture is dividing by another density than the one "
        "drawn from, and the estimate is biased unless the shares happen to be equal."
    ),
    hints=[
        "Pick one of the n points at random. What is its density?",
        "The divisor must weight each proposal by its share of the points.",
    ],
    mistakes=[
        Mistake(
            "You still divide by an even mixture, though the points are not shared evenly.",
            _divided_by(lambda c, q, k: q.mean(axis=0)),
        ),
        Mistake(
            "Your mixture gives each proposal the other's share.",
            _divided_by(lambda c, q, k: c[::-1] @ q),
        ),
        Mistake(
            "You divide by the sum of the densities, which is not itself a density.",
            _divided_by(lambda c, q, k: q.sum(axis=0)),
        ),
        Mistake(
            "You divide each point by its own proposal alone. That averages two estimators, each "
            "of which neglects part of the integral.",
            _divided_by(lambda c, q, k: q[k]),
        ),
        Mistake(
            "Your estimate is right, but your error is too large. With fixed counts, the "
            "difference between the two groups' means is not noise.",
            _divided_by(lambda c, q, k: c @ q, pooled=True),
        ),
        Mistake(
            "You give the two groups' means equal weight. Each point counts once, so the larger "
            "group counts for more.",
            lambda f, q1, q2, share, n, rng: average(
                np.mean(
                    [
                        f(x) / ((1 - share) * q1.pdf(x) + share * q2.pdf(x))
                        for x in (
                            q1.rvs(n // 2, random_state=rng),
                            q2.rvs(n // 2, random_state=rng),
                        )
                    ],
                    axis=0,
                )
            ),
        ),
        Mistake(
            "Your estimate is right, but you square the shares in its variance. A group's smaller "
            "count cancels one of the two factors.",
            _divided_by(lambda c, q, k: c @ q, power=2),
        ),
    ],
)

_SQUARE = peak.variance + peak.exact**2

Exercise(
    "08_defensive",
    Number(0.003),
    answer=_SQUARE / (5 + peak.exact**2),
    code="answer = (1.702658 + 0.2501**2) / (5 + 0.2501**2)  # 0.3487",
    reasoning=(
        "With a share c from p the weights are at most 1/c, so the variance is at most "
        "(σ² + I²)/c − I². Setting that to 5 gives c = (σ² + I²)/(5 + I²), about 35%. The bound "
        "must hold for the worst possible proposal; a merely imperfect one needs far less."
    ),
    hints=[
        "The bound is on the mean square of a term. What is plain sampling's mean square?",
        "Solve (σ² + I²)/c − I² = 5 for c.",
    ],
    mistakes=[
        Mistake(
            "It is the mean square that grows by at most 1/c, not the variance.", peak.variance / 5
        ),
        Mistake("That holds the mean square to 5. The variance is less by I².", _SQUARE / 5),
        Mistake(
            "That is the share left for the other proposal.", 1 - _SQUARE / (5 + peak.exact**2)
        ),
        Mistake(
            "1.70 is σ² already; you have squared it again.",
            (peak.variance**2 + peak.exact**2) / (5 + peak.exact**2),
        ),
    ],
)


def refit(x: Array, theta: float, level: float) -> float:
    sums = x.sum(axis=1)
    elite = sums[sums >= level]
    w = np.exp(-elite * (1 - 1 / theta))  # p/q, but for a constant that cancels
    return np.sum(w * elite) / np.sum(w) / x.shape[1]


def _refit_with(power: float) -> Any:
    """The update with the weights p/q raised to a power."""
    return lambda x, theta, level: refit(x, 1 / (1 - power * (1 - 1 / theta)), level)


Exercise(
    "08_refit",
    Formula(
        [
            (np.random.default_rng(d).exponential(theta, (200, d)), theta, level)
            for d, theta, level in ((3, 1.5, 7.0), (10, 1.8, 24.0), (6, 1.25, 9.0))
        ]
    ),
    answer=refit,
    reasoning=(
        "The new mean is the weighted average of the elite's coordinates. The weights p/q make the "
        "elite stand for p beyond the level, whichever proposal drew them; without them each round "
        "would fit the last proposal's own tail, and overshoot. The factor θ^d cancels."
    ),
    hints=[
        "Keep the rows whose sum reaches the level. How does p/q depend on a row's sum?",
        "Each elite row has weight proportional to exp(−S(1 − 1/θ)). Average S/d with these.",
    ],
    mistakes=[
        Mistake(
            "The weights are missing, so you fit the tail of the proposal and not that of p.",
            _refit_with(0),
        ),
        Mistake("Your weights are upside down: q/p in place of p/q.", _refit_with(-1)),
        Mistake(
            "Your weights treat θ as a rate. It is the proposal's mean.",
            lambda x, theta, level: refit(x, 1 / theta, level),
        ),
        Mistake(
            "That is the mean of the whole sum. θ is the mean of one coordinate.",
            lambda x, theta, level: refit(x, theta, level) * x.shape[1],
        ),
        Mistake(
            "You have used every point. Only those that reach the level should count.",
            lambda x, theta, level: refit(x, theta, 0),
        ),
        Mistake(
            "You divide by 10, as in the lesson. Here `x` may have any number of columns.",
            lambda x, theta, level: refit(x, theta, level) * x.shape[1] / 10,
        ),
    ],
)


_LIMIT = 6
_WAYS = np.array([(8**0.5, 8**0.5), (-(8**0.5), -(8**0.5)), (2.75, -2.75)])  # likeliest points
MISSED = (
    "Your centres leave out a way for the mast to fall, and its rare points get huge weights. "
    "Sketch the event: in which quadrants does it lie?"
)
IDLE = (
    "Some proposal is far from the likeliest point of every way to fall, so its share of the "
    "points is wasted. Where is each part of the event nearest to the origin?"
)
_OFF_CENTRE = (
    "You have a centre for each way to fall, but not each at that way's likeliest point, the one "
    "nearest to the origin."
)


def _fallen() -> tuple[Array, Array]:
    """Gauss points that cover the event, and the probability that each stands for.

    With a = (x₁ + x₂)/√2 and b = (x₁ − x₂)/√2, the event is a² ≥ 16 + b², or b ≥ 5.5/√2.
    """
    nodes, widths = np.polynomial.legendre.leggauss(40)
    t, areas = 5 * (nodes + 1), 25 * np.outer(widths, widths)  # on [0, 10]
    edge = 5.5 / math.sqrt(2)
    b = np.r_[edge - t, edge + t][:, None]
    a = np.where(b < edge, np.sqrt(16 + b**2), 0) + t
    half = np.stack([a + b, a - b], axis=-1).reshape(-1, 2) / math.sqrt(2)
    x = np.vstack([half, -half[:, ::-1]])
    return x, np.tile(areas.ravel(), 4) * stats.norm.pdf(x).prod(axis=1)


def _mast_variance(answer: Any) -> float:
    """σ²/I² for the balance heuristic, with a unit normal at each centre."""
    wanted = "a list of up to 100 centres, such as [(0, 0), (1, 2)]"
    centres = np.atleast_2d(as_floats(answer, wanted))
    if centres.shape[1:] != (2,) or len(centres) > 100 or not np.isfinite(centres).all():
        raise NotYet(f"I expected {wanted}.")
    x, masses = _fallen()
    log_ratios = x @ centres.T - np.sum(centres**2, axis=1) / 2  # log(qₖ/p)
    with np.errstate(over="ignore"):
        square = len(centres) * masses @ np.exp(-special.logsumexp(log_ratios, axis=1))
    parts = masses @ special.softmax(log_ratios, axis=1)  # what each is responsible for
    found = (square - len(centres) * parts @ parts) / masses.sum() ** 2
    if found >= _LIMIT:
        distances = np.linalg.norm(centres[:, None] - _WAYS, axis=-1)
        if distances.min(axis=0).max() > 4.5 or len(centres) < len(_WAYS):
            raise NotYet(MISSED)
        if distances.min(axis=1).max() > 1.5:
            raise NotYet(IDLE)
    return float(found)


Exercise(
    "08_mast",
    Target(_mast_variance, _LIMIT, "relative variance", lambda _: _OFF_CENTRE),
    answer=[(2.83, 2.83), (-2.83, -2.83), (2.75, -2.75)],
    code="answer = [(2.83, 2.83), (-2.83, -2.83), (2.75, -2.75)]",
    reasoning=(
        "Two conditions give three ways to fall, since the product is large when both loads are "
        "positive and when both are negative. Each way's probability gathers at its point nearest "
        "the origin: ±(√8, √8) for the product, and (2.75, −2.75) for the difference. One proposal "
        "at each covers them all, and wastes no share of the points."
    ),
    hints=[
        "Sketch the event in the plane. In how many separate directions can the loads reach it?",
        "The density falls with distance from the origin. Find each part's nearest point.",
    ],
    mistakes=[
        Mistake(MISSED, [(2.83, 2.83), (2.75, -2.75)]),
        Mistake(IDLE, [(2.83, 2.83), (-2.83, -2.83), (2.75, -2.75), (-2.75, 2.75), (0, 0)]),
    ],
)
