"""Exercises for lesson 14: cost, the bridge, common random numbers, levels and conditioning."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from mclib._core.inputs import Array, Function
from mclib.exercises import Case, Estimator, Exercise, Formula, Mistake, Number
from mclib.exercises.terms import Pair, Rng, average

Model = Callable[[float, Array], Array]

Exercise(
    "14_better_scheme",
    Number(),
    answer=100**2.5,
    code="answer = 100**2 * 100**0.5  # 100,000",
    reasoning=(
        "The standard error must fall a hundredfold, which takes 100² times the paths. So must "
        "the bias, which takes √100 times the steps on each. The cost is their product, and grows "
        "like ε^−2.5. No scheme, however good, removes the ε^−2 that the paths cost."
    ),
    hints=[
        "The bias and the standard error must each fall a hundredfold.",
        "Find the factor for the number of paths, and the factor for the steps on each.",
    ],
    mistakes=[
        Mistake("That is the factor for Euler's scheme. This bias falls faster.", 1e6),
        Mistake("That pays for the extra paths, but each path needs more steps too.", 1e4),
        Mistake("That pays for the extra steps, but the noise must fall too.", 10),
        Mistake("A hundred times the paths cuts the standard error only tenfold.", 1e3),
        Mistake("A bias like 1/m² needs fewer steps than one like 1/m, not more.", 1e8),
        Mistake("That is the exponent of 1/ε. By what factor does the cost grow?", 2.5),
    ],
)


def fill_in(start: float, end: float, t: float, z: float) -> float:
    return start + t * (end - start) + np.sqrt(t * (1 - t)) * z


def _filled(centre: Callable[[float], float], spread: Callable[[float], float]) -> Any:
    return lambda start, end, t, z: start + centre(t) * (end - start) + spread(t) * z


def _bridge_sd(t: float) -> float:
    return math.sqrt(t * (1 - t))


Exercise(
    "14_fill_in",
    Formula([(0, 1, 0.5, 1), (0.3, -1.2, 0.15, 0.7), (-2, 0.5, 0.8, -1.5), (1, 3, 0.25, 0)]),
    answer=fill_in,
    reasoning=(
        "Let A and B be the increments before and after t, with variances t and 1 − t. Then "
        "A = t(A + B) + D, where D = (1 − t)A − tB has covariance (1 − t)t − t(1 − t) = 0 with "
        "A + B, and so is independent of it. Its variance is (1 − t)²t + t²(1 − t) = t(1 − t), "
        "which vanishes at both ends, where the path is pinned."
    ),
    hints=[
        "Call the increments before and after t A and B. You know A + B, and want A.",
        "For which c is A − c(A + B) uncorrelated with A + B? What is its variance then?",
    ],
    mistakes=[
        Mistake(
            "Your spread is that of a path that is free at its far end. This one is pinned there.",
            _filled(float, math.sqrt),
        ),
        Mistake(
            "You multiply z by a variance. It needs a standard deviation.",
            _filled(float, lambda t: t * (1 - t)),
        ),
        Mistake(
            "Your centre is halfway between the ends whatever t is.",
            _filled(lambda t: 0.5, _bridge_sd),
        ),
        Mistake(
            "That is right only at the midpoint. The centre and the spread both depend on t.",
            _filled(lambda t: 0.5, lambda t: 0.5),
        ),
        Mistake("Your spread is the midpoint's whatever t is.", _filled(float, lambda t: 0.5)),
        Mistake(
            "Your ends are swapped: at a small t the path should be near `start`.",
            _filled(lambda t: 1 - t, _bridge_sd),
        ),
    ],
)


def sensitivity(model: Model, x: float, h: float, n: int, rng: Rng) -> Pair:
    z = rng.standard_normal(n)
    y = (model(x + h, z) - model(x - h, z)) / (2 * h)
    return y.mean(), y.std(ddof=1) / np.sqrt(n)


def _bumped(model: Model, x: float, h: float, n: int, rng: Rng, shared: bool) -> list[Array]:
    z = rng.standard_normal(n)
    return [model(x + h, z), model(x - h, z if shared else rng.standard_normal(n))]


def _as_if_independent(shared: bool) -> Callable[..., Pair]:
    def estimator(model: Model, x: float, h: float, n: int, rng: Rng) -> Pair:
        up, down = np.divide(_bumped(model, x, h, n, rng, shared), 2 * h)
        return up.mean() - down.mean(), math.sqrt((up.var() + down.var()) / n)

    return estimator


Exercise(
    "14_sensitivity_bug",
    Estimator(
        [
            Case("the slope of E[(x + Z)²] at 1", (lambda x, z: (x + z) ** 2, 1, 0.01), 2),
            Case(
                "the slope of E[max(x + Z, 0)] at 0",
                (lambda x, z: np.maximum(x + z, 0), 0, 0.05),
                0.5,
            ),
            Case(
                "the slope of E[cos(xZ)] at 1",
                (lambda x, z: np.cos(x * z), 1, 0.001),
                -math.exp(-0.5),
            ),
        ]
    ),
    answer=sensitivity,
    reasoning=(
        "Give both runs the same z, so that their noise cancels. Then they are no longer "
        "independent, and the old error bar, which adds their variances, would hide the whole "
        "gain. Take the difference pair by pair: those differences are the independent terms."
    ),
    hints=[
        "What do the two runs have to share?",
        "Once they share it, is the variance of their difference still the sum of their variances?",
    ],
    mistakes=[
        Mistake(
            "Your two runs still draw different normals, so their noise does not cancel.",
            _as_if_independent(shared=False),
        ),
        Mistake(
            "Your estimate is now precise, but its error bar still treats the two runs as "
            "independent. Which terms are really independent?",
            _as_if_independent(shared=True),
        ),
        Mistake(
            "Your slope is twice too large. How far apart are x − h and x + h?",
            lambda *args: np.multiply(sensitivity(*args), 2),
        ),
        Mistake(
            "Your two runs use opposite normals, which doubles their noise in a difference. They "
            "need the same ones.",
            lambda model, x, h, n, rng: average(
                (model(x + h, z := rng.standard_normal(n)) - model(x - h, -z)) / (2 * h)
            ),
        ),
    ],
)


def correction(drift: Function, steps: int, n: int, rng: Rng) -> Pair:
    fine, coarse = np.ones(n), np.ones(n)
    for _ in range(steps // 2):
        first, second = rng.standard_normal((2, n)) / np.sqrt(steps)
        fine = fine + drift(fine) / steps + first
        fine = fine + drift(fine) / steps + second
        coarse = coarse + drift(coarse) * 2 / steps + first + second
    y = fine**2 - coarse**2
    return y.mean(), y.std(ddof=1) / np.sqrt(n)


def _coupled(
    noise: Callable[[Array, Rng], Array],
    stride: int = 2,
    term: Callable[[Array, Array], Array] = lambda fine, coarse: fine**2 - coarse**2,
) -> Callable[..., Pair]:
    """A `correction` whose coarse path has increments `noise(dw, rng)`, and steps of `stride`."""

    def estimator(drift: Function, steps: int, n: int, rng: Rng) -> Pair:
        def end(dw: Array, length: float) -> Array:
            x = np.ones(n)
            for row in dw:
                x = x + drift(x) * length + row
            return x

        dw = rng.standard_normal((steps, n)) / math.sqrt(steps)
        return average(term(end(dw, 1 / steps), end(noise(dw, rng), stride / steps)))

    return estimator


def _linear_case(slope: float, steps: int) -> Case:
    def mean_square(count: int) -> float:
        shrink = (1 + slope / count) ** 2
        return shrink**count + sum(shrink**k for k in range(count)) / count

    exact = mean_square(steps) - mean_square(steps // 2)
    return Case(f"{steps} steps of a drift of slope {slope}", (lambda x: slope * x, steps), exact)


Exercise(
    "14_correction",
    Estimator([_linear_case(-1, 4), _linear_case(0.5, 8), _linear_case(-3, 16)]),
    answer=correction,
    reasoning=(
        "A coarse step lasts as long as two fine ones, and its increment is the sum of theirs. "
        "That sum has variance 2/steps, so the coarse path has exactly the distribution that it "
        "has as the fine path of the level below, and the levels telescope. Since the two paths "
        "follow the same Brownian motion, their difference is small."
    ),
    hints=[
        "Loop over the coarse steps, and draw two increments of variance 1/steps in each.",
        "The fine path uses them in turn. What does the coarse path use, and over how long?",
    ],
    mistakes=[
        Mistake(
            "Your mean is right, but the coarse path has noise of its own, so nothing cancels.",
            _coupled(lambda dw, rng: rng.normal(0, (2 / len(dw)) ** 0.5, dw[::2].shape)),
        ),
        Mistake(
            "Your coarse path skips every second increment, so it has half the variance it should.",
            _coupled(lambda dw, rng: dw[::2]),
        ),
        Mistake(
            "Your coarse path averages two increments. Over two steps, a path moves by their sum.",
            _coupled(lambda dw, rng: (dw[::2] + dw[1::2]) / 2),
        ),
        Mistake(
            "Your coarse path has the right noise, but its drift acts for only one fine step.",
            _coupled(lambda dw, rng: dw[::2] + dw[1::2], stride=1),
        ),
        Mistake(
            "You have coarse minus fine. A correction is what the finer level adds.",
            lambda *args: np.multiply(correction(*args), (-1, 1)),
        ),
        Mistake(
            "That is a correction for E[U₁]. Square each path's end first.",
            _coupled(lambda dw, rng: dw[::2] + dw[1::2], term=np.subtract),
        ),
        Mistake(
            "You square the difference of the two ends. The difference of their squares is wanted.",
            _coupled(lambda dw, rng: dw[::2] + dw[1::2], term=lambda a, b: (a - b) ** 2),
        ),
    ],
)


def overrun(
    build: Callable[[int, Rng], Array], mean: float, deadline: float, n: int, rng: Rng
) -> Pair:
    left = np.maximum(deadline - build(n, rng), 0)
    y = np.exp(-left / mean)
    return y.mean(), y.std(ddof=1) / np.sqrt(n)


def _uniform_case(longest: float, mean: float, deadline: float) -> Case:
    late = max(longest - deadline, 0)
    within = math.exp(-max(deadline - longest, 0) / mean) - math.exp(-deadline / mean)
    return Case(
        f"building in up to {longest} days, testing with mean {mean}, and deadline {deadline}",
        (lambda n, rng: rng.uniform(0, longest, n), mean, deadline),
        (late + mean * within) / longest,
    )


def _from_time_left(term: Callable[[Array, float, Rng], Array]) -> Callable[..., Pair]:
    return lambda build, mean, deadline, n, rng: average(term(deadline - build(n, rng), mean, rng))


Exercise(
    "14_overrun",
    Estimator([_uniform_case(10, 4, 20), _uniform_case(10, 3, 6), _uniform_case(3, 2, 7)]),
    answer=overrun,
    reasoning=(
        "Condition on the building time. If it leaves d days, the tests overrun with probability "
        "exp(−d/mean), or with certainty if d is negative. Averaging that probability is unbiased, "
        "and removes all the variance that drawing the testing time would add."
    ),
    hints=[
        "Suppose that you know the building time. What is the chance of an overrun then?",
        "An exponential time exceeds d ≥ 0 with probability exp(−d/mean). What if d < 0?",
    ],
    mistakes=[
        Mistake(
            "You draw the testing time and count overruns. That is unbiased, but one of the two "
            "times need not be drawn at all.",
            _from_time_left(
                lambda left, mean, rng: 1.0 * (rng.exponential(mean, len(left)) > left)
            ),
        ),
        Mistake(
            "Some of your probabilities exceed 1. What if building alone passes the deadline?",
            _from_time_left(lambda left, mean, rng: np.exp(-left / mean)),
        ),
        Mistake(
            "That is the chance of finishing in time.",
            _from_time_left(lambda left, mean, rng: -np.expm1(-np.maximum(left, 0) / mean)),
        ),
        Mistake(
            "You have used the mean testing time as a rate.",
            _from_time_left(lambda left, mean, rng: np.exp(-np.maximum(left, 0) * mean)),
        ),
        Mistake(
            "You have replaced the testing time by its mean. Average the probability instead.",
            _from_time_left(lambda left, mean, rng: 1.0 * (mean > left)),
        ),
    ],
)
