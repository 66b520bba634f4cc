"""Exercises for lesson 04: importance weights, their variance, and the design of a proposal."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats

from mclib import theory
from mclib._core.inputs import Array, Function
from mclib._core.measure import as_proposal
from mclib.exercises import Case, Estimator, Exercise, Mistake, NotYet, Number, Target
from mclib.exercises.terms import Pair, Rng, average
from mclib.problems import power, transmission, wavy

UPSIDE_DOWN = (
    "Your weights are upside down. A point from a region that q visits too often should count for "
    "less, not more."
)
NO_WEIGHTS = (
    "The weights are missing. You have estimated the mean of f under q, which is another number."
)
PLAIN = (
    "That is plain sampling from p. It is unbiased, but it makes no use of the proposal, and its "
    "variance is larger."
)
DROPPED = (
    "You leave out the points whose terms are 0. They were drawn like the rest, so they count in "
    "the average."
)


UNWEIGHTED_ERROR = (
    "Your estimate is right, but your error comes from the values of f. It should describe the "
    "weighted terms that you averaged."
)


def _cube(x: Array) -> Array:
    return x**3


def _without_zeros(f: Function, p: Any, q: Any, n: int, rng: Rng) -> Pair:
    x = q.rvs(size=n, random_state=rng)
    x = x[p.pdf(x) > 0]
    return average(f(x) * p.pdf(x) / q.pdf(x))


def importance(f: Function, p: Any, q: Any, n: int, rng: Rng) -> Pair:
    x = q.rvs(size=n, random_state=rng)
    y = f(x) * p.pdf(x) / q.pdf(x)
    return y.mean(), y.std(ddof=1) / np.sqrt(n)


def _weighted_by(weight: Any, *, from_p: bool = False) -> Any:
    """An estimator whose weights are `weight(p(x), q(x))`."""

    def estimator(f: Function, p: Any, q: Any, n: int, rng: Rng) -> Pair:
        x = (p if from_p else q).rvs(size=n, random_state=rng)
        return average(f(x) * weight(p.pdf(x), q.pdf(x)))

    return estimator


Exercise(
    "04_importance",
    Estimator(
        [
            Case(
                "Pr(Z > 1.5) for a standard normal Z",
                (lambda x: 1.0 * (x > 1.5), stats.norm(), stats.norm(2)),
                math.erfc(1.5 / math.sqrt(2)) / 2,
            ),
            Case("E[X²] for an exponential X", (np.square, stats.expon(), stats.expon(0, 3)), 2),
            Case(
                "E[X⁶] for X uniform on (0, 2)",
                (lambda x: x**6, stats.uniform(0, 2), stats.powerlaw(5, 0, 2)),
                64 / 7,
            ),
            Case(
                "E[X³] for X uniform on (0, 1)", (_cube, stats.uniform(), stats.norm(1, 0.4)), 1 / 4
            ),
        ],
        n=200,
    ),
    answer=importance,
    reasoning=(
        "The points come from q, so each is weighted by p/q: the mean of f·p/q under q is "
        "∫ f·p dx, because q cancels. The weighted values are independent terms like any others, "
        "so their mean and its standard error are found as in lesson 1."
    ),
    hints=[
        "Draw from q alone. What must multiply f(x) so that the average is right for p?",
        "The terms are y = f(x)·w(x), with w = p/q. Both results come from y alone.",
    ],
    mistakes=[
        Mistake(UPSIDE_DOWN, _weighted_by(lambda p, q: q / p)),
        Mistake(NO_WEIGHTS, _weighted_by(lambda p, q: 1)),
        Mistake(PLAIN, _weighted_by(lambda p, q: 1, from_p=True)),
        Mistake(DROPPED, _without_zeros),
        Mistake(
            "Your weights are for points from q, but your points are drawn from p.",
            _weighted_by(lambda p, q: p / q, from_p=True),
        ),
        Mistake(
            "Your weights lack p, so you have estimated the plain integral of f, not its mean.",
            _weighted_by(lambda p, q: 1 / q),
        ),
        Mistake(
            "Your weights use p, but nothing in them makes up for drawing from q.",
            _weighted_by(lambda p, q: p),
        ),
        Mistake(
            UNWEIGHTED_ERROR,
            lambda f, p, q, n, rng: (
                np.mean((y := f(x := q.rvs(n, random_state=rng))) * p.pdf(x) / q.pdf(x)),
                average(y)[1],
            ),
        ),
    ],
)

Exercise(
    "04_power_variance",
    Number(),
    answer=1 / 96 - 1 / 121,
    code="answer = 1 / 96 - (1 / 11) ** 2  # 0.002152",
    reasoning=(
        "The mean square of a term is ∫ (f·p)²/q dx = ∫ x²⁰/(6x⁵) dx = 1/96, and I² = 1/121. "
        "The difference is 18 times less than plain sampling's 0.039355, though q is only a rough "
        "likeness of x¹⁰."
    ),
    hints=[
        "Use the first form of the variance: the mean square, less I².",
        "The mean square is ∫ (f·p)²/q dx, with p = 1 on (0, 1). It has one q underneath, not two.",
    ],
    mistakes=[
        Mistake("That is the mean square. A variance is measured about the mean.", 1 / 96),
        Mistake("That is the variance of plain sampling, with no proposal.", power.variance),
        Mistake(
            "That is a standard deviation; the variance is wanted.", math.sqrt(1 / 96 - 1 / 121)
        ),
        Mistake(
            "A variance cannot be negative. The squared term is averaged under q, not under p.",
            1 / 396 - 1 / 121,
        ),
        Mistake("The factor 6 in q has gone missing. It makes q a density.", 1 / 16 - 1 / 121),
        Mistake(
            "A variance cannot be negative. The 6 in q is squared once too often.",
            1 / 576 - 1 / 121,
        ),
    ],
)

GAP = (
    "Your proposal is 0 on part of (0, 20) where f is not, so its estimates are biased, whatever "
    "their variance."
)
THIN = (
    "Your variance is infinite. Somewhere q falls to 0 so fast that (f·p)²/q has no integral: "
    "look at the ends of the interval."
)
UNIFORM = "That is plain sampling, whose variance is 2,172. Put more points where |f| is large."


def _variance_on_wavy(q: Any) -> float:
    found = theory.importance(wavy.f, wavy.p, q, n=100)
    axis = as_proposal(q).axes[0]
    if axis.low > 0 or axis.high < 20 or not math.isclose(found.mean, wavy.exact, rel_tol=1e-5):
        raise NotYet(GAP)
    if math.isinf(found.variance):
        raise NotYet(THIN)
    if math.isclose(found.variance, wavy.variance / 100, rel_tol=1e-6):
        raise NotYet(UNIFORM)
    return found.variance


def _on_the_proposal(q: Any) -> str:
    outside = 1 - np.ptp(as_proposal(q).axes[0].cdf(np.array([0.0, 20.0])))
    if outside > 0.1:
        return f"{outside:.0%} of your points fall outside (0, 20), and are wasted."
    return "Your q is too unlike |f|, which is largest towards the right-hand end."


Exercise(
    "04_design",
    Target(_variance_on_wavy, 1000, "variance at N = 100", _on_the_proposal),
    answer=stats.triang(1, loc=0, scale=20),
    code="answer = stats.triang(1, loc=0, scale=20)  # the density x/200; variance 689",
    reasoning=(
        "|f|·p rises towards x = 20 and stops dead there, which no normal can imitate. A density "
        "that rises in a straight line does, and wastes no points outside the interval. It is 0 "
        "at x = 0, but so is f. Copying the cubic is a step too far: near 0 the sine dominates f, "
        "and a q proportional to x³ gives infinite variance."
    ),
    hints=[
        "Look at the grey shape in the explorer. Where does a normal waste its points?",
        "Try a density that lives on (0, 20) and rises to the right: `stats.beta(a, b, 0, 20)` "
        "or `stats.triang(c, 0, 20)`.",
    ],
    mistakes=[
        Mistake(GAP, stats.uniform(10, 10)),
        Mistake(THIN, stats.beta(4, 1, 0, 20)),
        Mistake(UNIFORM, stats.uniform(0, 20)),
    ],
)


def survival(a: float, rate: float, n: int, rng: Rng) -> Pair:
    q = stats.expon(scale=1 / rate)
    x = q.rvs(size=n, random_state=rng)
    y = (x >= a) * np.exp(-x) / q.pdf(x)
    return y.mean(), y.std(ddof=1) / np.sqrt(n)


def _survival_with(drawn: int, weighted: int, power: int = 1) -> Any:
    """An estimator that draws with scale rate**drawn, and weights as if it were rate**weighted."""

    def estimator(a: float, rate: float, n: int, rng: Rng) -> Pair:
        x, scale = rng.exponential(rate**drawn, n), rate**weighted
        return average((x >= a) * (scale * np.exp(x / scale - x)) ** power)

    return estimator


def _survivors_only(a: float, rate: float, n: int, rng: Rng) -> Pair:
    x = rng.exponential(1 / rate, n)
    return average(np.exp((rate - 1) * x[x >= a]) / rate)


Exercise(
    "04_survival",
    Estimator(
        [
            Case(f"a = {a} and rate = {rate}", (a, rate), math.exp(-a))
            for a, rate in ((1.5, 0.7), (2.5, 0.6), (4, 0.5))
        ]
    ),
    answer=survival,
    reasoning=(
        "SciPy and NumPy describe an exponential by its mean, 1/rate, which they call the scale. "
        "Making one object q, and asking it for both the points and their density, keeps the "
        "two in step. The terms are the indicator of x ≥ a times e⁻ˣ/q(x)."
    ),
    hints=[
        "Here f is the indicator of x ≥ a, and p(x) = e⁻ˣ. What is the mean of the proposal?",
        "`stats.expon(scale=...)` takes the mean, not the rate; and its first argument, if you "
        "give no name, is a shift.",
    ],
    mistakes=[
        Mistake(
            "You have given the rate as the scale. SciPy and NumPy describe an exponential by its "
            "mean, so your points crowd towards 0 instead of reaching out to the event.",
            _survival_with(1, 1),
        ),
        Mistake(
            "Your weights are right, but your draws take the rate as the scale, so they come from "
            "another density than the one you weight by.",
            _survival_with(1, -1),
        ),
        Mistake(
            "Your draws are right, but the density in your weights takes the rate as the scale, so "
            "it is not the one you drew from.",
            _survival_with(-1, 1),
        ),
        Mistake(
            "Your proposal is shifted, not stretched: the first argument of `stats.expon` is its "
            "location. Name the argument you mean.",
            lambda a, rate, n, rng: average(
                (rng.exponential(size=n) + 1 / rate >= a) * math.exp(-1 / rate)
            ),
        ),
        Mistake(UPSIDE_DOWN, _survival_with(-1, -1, power=-1)),
        Mistake(NO_WEIGHTS, _survival_with(-1, -1, power=0)),
        Mistake(PLAIN, _survival_with(0, 0)),
        Mistake(DROPPED, _survivors_only),
        Mistake(
            "You divide by the rate alone, and multiply by the rest of q. Put q in brackets.",
            lambda a, rate, n, rng: average(
                ((t := rng.exponential(1 / rate, n)) >= a) * np.exp(-t - rate * t) / rate
            ),
        ),
    ],
)


def normal_proposal(f: Function, p: Any, mean: float, variance: float, n: int, rng: Rng) -> Pair:
    q = stats.norm(mean, np.sqrt(variance))
    x = q.rvs(size=n, random_state=rng)
    y = f(x) * p.pdf(x) / q.pdf(x)
    return y.mean(), y.std(ddof=1) / np.sqrt(n)


def _normal_with(drawn: float, weighted: float, power: int = 1) -> Any:
    """An estimator that draws with sd variance**drawn, and weights with sd variance**weighted."""

    def estimator(f: Function, p: Any, mean: float, variance: float, n: int, rng: Rng) -> Pair:
        x = rng.normal(mean, variance**drawn, n)
        return average(f(x) * (p.pdf(x) / stats.norm.pdf(x, mean, variance**weighted)) ** power)

    return estimator


def _bump(x: Array) -> Array:
    return np.exp(-8 * (x - 1) ** 2)


Exercise(
    "04_weights_bug",
    Estimator(
        [
            Case("E[X⁴] for a standard normal X", (lambda x: x**4, stats.norm(), 0, 5), 3),
            Case("E[X²] for X normal with sd 2", (np.square, stats.norm(0, 2), 0, 12), 4),
            Case(
                "a bump against a standard normal",
                (_bump, stats.norm(), 1, 0.16),
                math.exp(-8 / 17) / math.sqrt(17),
            ),
            Case("E[X³] for X uniform on (0, 1)", (_cube, stats.uniform(), 1, 0.16), 1 / 4),
        ],
        n=200,
    ),
    answer=normal_proposal,
    reasoning=(
        "`rng.normal` was given the standard deviation and `stats.norm.pdf` the variance, though "
        "both take a standard deviation. So the weights came from another density than the draws, "
        "and q no longer cancelled. One object q, used for both, makes that slip impossible."
    ),
    hints=[
        "For which variance is the function right as it stands?",
        "Write down the density that the points are drawn from, and the one in the weights.",
    ],
    mistakes=[
        Mistake(
            "Your weights still come from another density than your draws, so the estimate is "
            "biased. Compare the widths of the two.",
            _normal_with(0.5, 1),
        ),
        Mistake(
            "Now it is the draws that have the wrong width: they and the weights still come from "
            "different densities.",
            _normal_with(1, 0.5),
        ),
        Mistake(
            "Your draws and weights now agree, but the proposal does not have the variance asked "
            "for. What does the second argument of a normal mean?",
            _normal_with(1, 1),
        ),
        Mistake(NO_WEIGHTS, _normal_with(0.5, 0.5, power=0)),
        Mistake(
            DROPPED,
            lambda f, p, mean, variance, n, rng: _without_zeros(
                f, p, stats.norm(mean, variance**0.5), n, rng
            ),
        ),
        Mistake(
            PLAIN, lambda f, p, mean, variance, n, rng: average(f(p.rvs(size=n, random_state=rng)))
        ),
        Mistake(
            "The density in your weights has lost its mean, so it is not the one you drew from.",
            lambda f, p, mean, variance, n, rng: average(
                f(x := rng.normal(mean, variance**0.5, n))
                * p.pdf(x)
                / stats.norm.pdf(x, 0, variance**0.5)
            ),
        ),
    ],
)


def aimed(a: float, c: float, b: float, n: int, rng: Rng) -> Pair:
    terms, who = np.zeros(n), np.arange(n)
    x, w, heading = np.zeros(n), np.ones(n), np.ones(n)
    while len(who):
        rate = 1 - b * heading
        t = rng.exponential(1 / rate)
        x, w = x + heading * t, w * np.exp((rate - 1) * t) / rate
        terms[who[x >= a]] = w[x >= a]
        inside = (x > 0) & (x < a)
        who, x, w = who[inside], x[inside], c * w[inside]
        heading = np.where(rng.random(len(who)) < (1 + b) / 2, 1, -1)
        w = w / (1 + b * heading)  # p is 1/2, and q is (1 + b × heading)/2
    return terms.mean(), terms.std(ddof=1) / np.sqrt(n)


def _aimed_with(factor: Callable[[Array], Any], *, lean: int = 1) -> Any:
    """An estimator that weights each new heading by `factor(q)`, where q was its probability.

    It goes forwards with probability (1 + lean·b)/2.
    """

    def estimator(a: float, c: float, b: float, n: int, rng: Rng) -> Pair:
        x, w, heading, through = np.zeros(n), np.ones(n), np.ones(n), []
        while len(x):
            step = heading * rng.exponential(1 / (1 - b * heading))
            x, w = x + step, w * np.exp(-b * step) / (1 - b * heading)
            through.append(w[x >= a])
            inside = (x > 0) & (x < a)
            heading = np.where(rng.random(inside.sum()) < (1 + b * lean) / 2, 1, -1)
            x, w = x[inside], c * w[inside] * factor((1 + b * heading) / 2)
        terms = np.concatenate(through)
        return average(np.pad(terms, (0, n - len(terms))))

    return estimator


Exercise(
    "04_aimed_neutrons",
    Estimator(
        [
            Case(f"a = {a}, c = {c} and b = {b}", (a, c, b), transmission(a, c))
            for a, c, b in ((4, 0.75, 0.5), (15, 0.5, 0.7))
        ]
    ),
    answer=aimed,
    reasoning=(
        "A heading is one more random choice, so it brings one more factor p/q: ½ over (1 ± b)/2. "
        "With the next flight's 1/(1 ∓ b), each collision now multiplies the weight by c/(1 − b²), "
        "whichever way the neutron turns. At b = √(1 − c) that is 1, so the weight depends almost "
        "wholly on the depth, and not on the way there. That is close to the best proposal: at "
        "a = 30, a few hundred neutrons give 10%."
    ),
    hints=[
        "A track's weight has a factor p/q for every random choice. Which choice has changed?",
        "A real neutron takes each heading with probability ½. Yours takes one with (1 + b)/2 and "
        "the other with (1 − b)/2. The first flight is always forwards, and needs no such factor.",
    ],
    mistakes=[
        Mistake(
            "You send more neutrons forwards, but their weights do not pay for it.",
            _aimed_with(lambda q: 1),
        ),
        Mistake(
            "That is unbiased, but your neutrons still scatter evenly, so the variance is larger.",
            _aimed_with(lambda q: 1, lean=0),
        ),
        Mistake(UPSIDE_DOWN, _aimed_with(lambda q: 2 * q)),
        Mistake(
            "You divide by the chance of the heading under q. Its chance under p belongs on top.",
            _aimed_with(lambda q: 1 / q),
        ),
        Mistake(
            "Your forward headings count for less, as they should. The backward ones are now too "
            "rare, and must count for more.",
            _aimed_with(lambda q: np.minimum(0.5 / q, 1)),
        ),
        Mistake(
            "You give both headings the forward one's factor. The backward one has another chance "
            "under q.",
            _aimed_with(lambda q: 0.5 / np.maximum(q, 1 - q)),
        ),
        Mistake(
            "Your two chances are the wrong way round: it is the forward heading that has (1 + "
            "b)/2.",
            _aimed_with(lambda q: 0.5 / q, lean=-1),
        ),
    ],
)
