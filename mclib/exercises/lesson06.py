"""Exercises for lesson 06: masses, error bars, allocation, and the design of strata."""

import math
from typing import Any

import numpy as np
from scipy import stats

from mclib import theory
from mclib._core.inputs import Array, Function
from mclib.exercises import Case, Estimator, Exercise, Formula, Mistake, NotYet, Number, Target
from mclib.exercises.calling import as_floats
from mclib.exercises.terms import Pair, Rng, average
from mclib.problems import wavy

_POOLED = (
    "Your estimate is right, but your error bar pools all the values as if there were no strata. "
    "It counts the differences between strata, which no longer cause any error."
)
_PLAIN = (
    "Your estimates vary as much as plain sampling's do. Each stratum must get a fixed number of "
    "points, drawn inside it."
)
# These two slips give nearly the same error bar, so one message names both.
_TOO_LARGE = (
    "Your estimate is right, but your error is too large. Either you add the strata's standard "
    "errors where their variances should add, or the masses in the variance are not squared."
)
_NO_MASSES = "Your estimate is right, but the masses are left out of its error."
_WHOLE_BUDGET = (
    "Your estimate is right, but your error is too small. Each stratum's mean rests on its own "
    "points only, not on all n."
)
_SUMMED = "You add up the strata's means with their masses left out. Each stands for only a part."

Exercise(
    "06_two_strata",
    Number(),
    answer=0.8**2 * 1 / 50 + 0.2**2 * 6**2 / 50,
    code="answer = 0.8**2 * 1**2 / 50 + 0.2**2 * 6**2 / 50  # 0.0416",
    reasoning=(
        "The strata's sample means are independent, with variances 1/50 and 36/50. Each is "
        "multiplied by its mass, so its variance is multiplied by the mass squared. The strata's "
        "means do not enter, which is why the question did not need to give them."
    ),
    hints=[
        "What is the variance of each stratum's sample mean?",
        "The estimate is 0.8 times one sample mean plus 0.2 times the other.",
    ],
    mistakes=[
        Mistake("You have left out the masses of the strata.", 37 / 50),
        Mistake("A constant factor comes out of a variance squared.", (0.8 + 0.2 * 36) / 50),
        Mistake("You have used σ where σ² belongs.", (0.64 + 0.04 * 6) / 50),
        Mistake("Each stratum's mean rests on 50 samples, not 100.", (0.64 + 0.04 * 36) / 100),
        Mistake("That is the standard error; the variance is wanted.", math.sqrt(0.0416)),
        Mistake("That would be right if the counts were in proportion to the masses.", 8 / 100),
        Mistake("You have weighted the strata equally, but their masses differ.", 37 / 200),
    ],
)


def stratified_mean(f: Function, edges: Array, n: int, rng: Rng) -> Pair:
    w = np.diff(edges) / (edges[-1] - edges[0])
    each = n // len(w)
    y = np.array([f(rng.uniform(a, b, each)) for a, b in zip(edges[:-1], edges[1:])])
    return w @ y.mean(axis=1), np.sqrt(w**2 @ y.var(axis=1, ddof=1) / each)


def _combine(y: Array, w: Array) -> Pair:
    """The stratified estimate from a row of values for each stratum."""
    return w @ y.mean(axis=1), np.sqrt(w**2 @ y.var(axis=1, ddof=1) / y.shape[1])


def _pooled(y: Array, w: Array) -> float:
    return average(y.ravel())[1]


def _errors_added(y: Array, w: Array) -> float:
    return w @ y.std(axis=1, ddof=1) / np.sqrt(y.shape[1])


def _unsquared(y: Array, w: Array) -> float:
    return _combine(y, np.sqrt(w))[1]


def _whole_budget(y: Array, w: Array) -> float:
    return _combine(y, w)[1] / np.sqrt(len(w))


def _no_masses(y: Array, w: Array) -> float:
    return _combine(y, np.ones(len(w)))[1]


def _between_edges(message: str, result: Any) -> Mistake:
    """A mistake that draws rightly, and returns `result(values, masses, length)`."""

    def answer(f: Function, edges: Array, n: int, rng: Rng) -> Pair:
        each, length = n // (len(edges) - 1), edges[-1] - edges[0]
        y = np.array([f(rng.uniform(a, b, each)) for a, b in zip(edges[:-1], edges[1:])])
        return result(y, np.diff(edges) / length, length)

    return Mistake(message, answer)


def _with_error(error: Any) -> Any:
    return lambda y, w, *_: (_combine(y, w)[0], error(y, w))


Exercise(
    "06_stratified_mean",
    Estimator(
        [
            Case(
                "E[x²] on [1, 5] in 4 strata", (np.square, np.array([1, 2.6, 3.6, 4.4, 5])), 31 / 3
            ),
            Case(
                "E[sin x] on [0, 3] in 5 strata",
                (np.sin, np.array([0, 0.3, 0.7, 2.3, 2.7, 3])),
                (1 - math.cos(3)) / 3,
            ),
            Case(
                "E[eˣ] on [−2, 2] in 8 strata",
                (np.exp, np.array([-2, -0.6, 0.2, 0.7, 1.1, 1.4, 1.65, 1.85, 2])),
                math.sinh(2) / 2,
            ),
        ]
    ),
    answer=stratified_mean,
    reasoning=(
        "A stratum's mass is its share of the whole length. The estimate weights each stratum's "
        "mean by its mass, which undoes the crowding of points in the narrow strata. The means are "
        "independent, so their variances s²/nₘ add, each times its mass squared."
    ),
    hints=[
        "Find each stratum's mass, and draw its points with `rng.uniform` between its edges.",
        "Keep a mean and a variance for each stratum. Never put all the values into one `std`.",
        "The estimate is Σ w·mean, and its variance is Σ w²·s²/(points in the stratum).",
    ],
    mistakes=[
        _between_edges(
            "You have left out the masses: your strata all count equally, though their widths "
            "differ.",
            lambda y, w, _: _combine(y, np.full(len(w), 1 / len(w))),
        ),
        _between_edges(_SUMMED, lambda y, w, _: _combine(y, np.ones(len(w)))),
        _between_edges(
            "You weight by the widths, which gives the integral of f. A mean needs masses that "
            "add up to 1.",
            lambda y, w, length: _combine(y, w * length),
        ),
        _between_edges(_POOLED, _with_error(_pooled)),
        _between_edges(_TOO_LARGE, _with_error(_errors_added)),
        _between_edges(_TOO_LARGE, _with_error(_unsquared)),
        _between_edges(_WHOLE_BUDGET, _with_error(_whole_budget)),
        _between_edges(_NO_MASSES, _with_error(_no_masses)),
        Mistake(_PLAIN, lambda f, edges, n, rng: average(f(rng.uniform(edges[0], edges[-1], n)))),
        Mistake(
            "You share the points among one stratum too many: there is one stratum fewer than "
            "there are edges.",
            lambda f, edges, n, rng: stratified_mean(
                f, edges, n // len(edges) * (len(edges) - 1), rng
            ),
        ),
    ],
)


def neyman(w: Array, sds: Array, n: int) -> Array:
    return n * w * sds / np.sum(w * sds)


Exercise(
    "06_neyman",
    Formula(
        [
            (np.array([0.8, 0.2]), np.array([1.0, 6.0]), 100),
            (np.array([0.5, 0.3, 0.2]), np.array([3.0, 0.7, 11.0]), 1000),
            (np.array([0.1, 0.2, 0.3, 0.4]), np.array([5.0, 2.0, 0.5, 0.1]), 250),
        ]
    ),
    answer=neyman,
    reasoning=(
        "The variance Σ w²σ²/nₘ is least when one more sample would help equally in every stratum, "
        "that is, when w²σ²/nₘ² is the same in all. So nₘ is in proportion to w·σ, and dividing by "
        "Σ w·σ makes the counts add up to n."
    ),
    hints=[
        "A stratum deserves more samples if it is heavy, and if f varies in it.",
        "Find shares that are in proportion to w·σ and add up to 1, then scale them to the budget.",
    ],
    mistakes=[
        Mistake("You have left out the masses.", lambda w, s, n: n * s / s.sum()),
        Mistake("That is proportional allocation. Use the spreads too.", lambda w, s, n: n * w),
        Mistake(
            "You use the variances, which favours the wide spreads too much.",
            lambda w, s, n: neyman(w, s**2, n),
        ),
        Mistake(
            "The best counts follow the square roots of the terms w²σ².",
            lambda w, s, n: neyman(w**2, s**2, n),
        ),
        Mistake("Those are the shares. The counts add up to n.", lambda w, s, n: neyman(w, s, 1)),
        Mistake("Your counts do not add up to n.", lambda w, s, n: n * w * s),
        Mistake("Nearly: leave the counts unrounded.", lambda w, s, n: neyman(w, s, n).round()),
    ],
)

_TWO_LISTS = "two lists: five edges from 0 to 20, and four counts"
_TARGET = 90
_BUDGET = "The counts must add up to 100, the budget."


def _design_variance(answer: Any) -> float:
    if not isinstance(answer, tuple | list) or len(answer) != 2:
        raise NotYet(f"I expected {_TWO_LISTS}.")
    edges, counts = (as_floats(part, _TWO_LISTS) for part in answer)
    if edges.shape != (5,) or counts.shape != (4,) or edges[0] != 0 or edges[-1] != 20:
        raise NotYet(f"I expected {_TWO_LISTS}.")
    if counts.sum() != 100:
        raise NotYet(_BUDGET)
    return theory.stratified(wavy.f, wavy.p, edges, allocation=counts.tolist()).variance


def _on_the_design(answer: Any) -> str:
    best = theory.stratified(wavy.f, wavy.p, answer[0], allocation="neyman", n=100).variance
    if best < _TARGET:
        return "Your edges would do, but your counts are not Neyman's, in proportion to mass × σ."
    return f"Even with Neyman's counts these edges give {best:.4g}, so the edges must move."


Exercise(
    "06_design_strata",
    Target(_design_variance, _TARGET, advice=_on_the_design),
    answer=([0, 9.7, 14.8, 16.9, 20], [43, 25, 13, 19]),
    reasoning=(
        "Good edges cut f into bands of height, so they sit on its steep stretches, and the strata "
        "are narrow on the right, where f falls furthest. With Neyman's counts these give about "
        "81. Four strata of equal width give 139 at best: the edges matter as well as the counts."
    ),
    hints=[
        "Use the explorer with the Neyman allocation, and copy its edges and counts.",
        "Put edges where f is steep, so that each stratum holds one nearly level stretch.",
        "One stratum can take the whole left half. The fall from 14 to 18 needs two edges.",
    ],
    mistakes=[
        Mistake(_BUDGET, ([0, 10, 15, 17, 20], [100, 100, 100, 100])),
        Mistake(f"I expected {_TWO_LISTS}.", ([10, 15, 17], [40, 25, 15, 20])),
    ],
)


def by_quantiles(f: Function, p: Any, strata: int, n: int, rng: Rng) -> Pair:
    each = n // strata
    y = np.array([f(p.ppf((m + rng.random(each)) / strata)) for m in range(strata)])
    return y.mean(), np.sqrt(y.var(axis=1, ddof=1).mean() / n)


def _in_quantiles(message: str, result: Any, stratify: bool = True) -> Mistake:
    """A mistake that returns `result(values, masses)`."""

    def answer(f: Function, p: Any, m: int, n: int, rng: Rng) -> Pair:
        u = rng.random((m, n // m))
        u = (np.arange(m)[:, None] + u) / m if stratify else u
        return result(f(p.ppf(u)), np.full(m, 1 / m))

    return Mistake(message, answer)


Exercise(
    "06_error_bar_bug",
    Estimator(
        [
            Case("E[cos X], X normal, in 10 strata", (np.cos, stats.norm(0, 2), 10), math.exp(-2)),
            Case("E[√X], X exponential, in 4 strata", (np.sqrt, stats.expon(), 4), math.gamma(1.5)),
            Case("E[X²⁰], X uniform, in 8 strata", (lambda x: x**20, stats.uniform(), 8), 1 / 21),
        ]
    ),
    answer=by_quantiles,
    reasoning=(
        "With equal masses and equal counts, the mean of all the values is the stratified "
        "estimate, so that was right. But their standard deviation includes the spread between "
        "strata, which the design has removed. With w = 1/M and n/M points each, Σ w²s²/nₘ is the "
        "average of the strata's own variances, divided by n."
    ),
    hints=[
        "Run it twenty times. How does the spread of the estimates compare with the error bar?",
        "Which part of the variance of all the values does stratification remove?",
        "Take a variance within each row of y, and combine them by Σ w²s²/nₘ.",
    ],
    mistakes=[
        _in_quantiles(_POOLED, _with_error(_pooled)),
        _in_quantiles(_TOO_LARGE, _with_error(_unsquared)),
        _in_quantiles(_WHOLE_BUDGET, _with_error(_whole_budget)),
        _in_quantiles(_NO_MASSES, _with_error(_no_masses)),
        _in_quantiles(
            "Your estimate is right, but you average the strata's standard deviations. It is "
            "their variances that add.",
            lambda y, w: (y.mean(), y.std(axis=1, ddof=1).mean() / np.sqrt(y.size)),
        ),
        _in_quantiles(_SUMMED, lambda y, w: _combine(y, np.ones(len(w)))),
        _in_quantiles(_PLAIN, _combine, stratify=False),
        _in_quantiles(
            "Your error comes from the spread of the strata's means. They differ by design, not "
            "by chance.",
            lambda y, w: average(y.mean(axis=1)),
        ),
    ],
)


def lamp_light(f: Function, side: float, n: int, rng: Rng) -> Pair:
    across = round(np.sqrt(n / 2))
    cells = np.indices((across, across)).reshape(2, -1).T
    y = [side**2 * f(side * ((cells + rng.random(cells.shape)) / across - 0.5)) for _ in range(2)]
    return np.mean(y), np.sqrt(np.var(y, axis=0, ddof=1).mean() / n)


def _on_the_lamp(
    message: str, result: Any = None, across: int = 12, axes: tuple[int, int] = (0, 1)
) -> Mistake:
    """A mistake that returns `result(terms, masses, area)`, or that draws in the wrong cells."""

    def answer(f: Function, side: float, n: int, rng: Rng) -> Pair:
        cells = np.indices((across, across)).reshape(2, -1).T[:, None, axes]
        u = (cells + rng.random((across**2, n // across**2, 2))) / across
        y, w = side**2 * f(side * (u - 0.5)), np.full(across**2, 1 / across**2)
        return result(y, w, side**2) if result else _combine(y, w)

    return Mistake(message, answer)


def _round_card(x: Any) -> Any:
    return 1.0 * (np.sum(np.square(x), axis=-1) > 1.3)


def _slanted_card(x: Any) -> Any:
    return np.sum(np.square(x), axis=-1) * (np.dot(x, [1, -1.7]) > 0)


Exercise(
    "06_lamp",
    Estimator(
        [
            Case("a lamp of side 3 behind a round card", (_round_card, 3), 9 - 1.3 * math.pi),
            Case("a lamp of side 2 behind a slanted card", (_slanted_card, 2), 4 / 3),
            Case(
                "∫ exp(x₁ + x₂) dx over a lamp of side 4",
                (lambda x: np.exp(np.sum(x, axis=-1)), 4),
                4 * math.sinh(2) ** 2,
            ),
        ],
        n=2 * 12**2,
        slack=1.15,
    ),
    answer=lamp_light,
    reasoning=(
        "A cell's variance takes two points to measure, so the finest grid has n/2 cells. They "
        "have equal masses, so the estimate is the mean of all the terms, and its variance is the "
        "average of the cells' own variances, over n. With two points, `ddof=1` doubles each "
        "variance, and so it matters. A term is f times the lamp's area."
    ),
    hints=[
        "How few points can measure the variance within a cell? How many cells does that allow?",
        "Make two sets with one point in each cell. Each cell's two values give its s².",
        "With equal masses and counts, Σ w²s²/nₘ is the mean of the s², over n.",
    ],
    mistakes=[
        Mistake(
            _PLAIN,
            lambda f, side, n, rng: average(side**2 * f(side * (rng.random((n, 2)) - 0.5))),
        ),
        _on_the_lamp(_POOLED, _with_error(_pooled)),
        _on_the_lamp(
            "Your estimate is right, but your error is √2 times too small. With two points in a "
            "cell, dividing by 2 instead of by 2 − 1 halves its variance: see `ddof`.",
            _with_error(lambda y, w: np.sqrt(y.var(axis=1).mean() / y.size)),
        ),
        _on_the_lamp(
            "You have the mean of f over the lamp. An integral needs the area too.",
            lambda y, w, area: _combine(y / area, w),
        ),
        _on_the_lamp(
            "Your cells all lie on the lamp's diagonal. Pair every column with every row.",
            axes=(0, 0),
        ),
        _on_the_lamp(
            "Your cells are larger than they need be. How few points can give a cell's variance?",
            across=4,
        ),
        _on_the_lamp(
            "You have one point in each cell, which cannot measure a cell's variance, so your "
            "error pools them all. Use fewer cells.",
            lambda y, w, _: average(y.ravel()),
            across=16,
        ),
    ],
)
