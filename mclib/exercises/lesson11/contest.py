"""The judge of a student's own estimator of the Asian call: any method, within a budget."""

import math
from typing import Any

import numpy as np
from scipy import stats

from mclib._core.inputs import Array, Function
from mclib.estimate import plus_minus
from mclib.exercises.judges import evidence
from mclib.exercises.judges.estimator_slips import LIMIT
from mclib.exercises.judges.estimators import HARD_CODED, RARE, finite_pair
from mclib.exercises.judges.runs import RESEEDED, Runs
from mclib.exercises.registry import Exercise
from mclib.exercises.verdict import NotYet
from mclib.problems import asian

BUDGET, TARGET = 4096, 800  # evaluations of f; the variance gain to beat
STRIKE, OTHER_STRIKE = 50, 55

PLAIN = (
    "Your entry is unbiased, but hardly better than plain sampling. Have you used the control? If "
    "you have, with importance weights, keep the constant g_mean out from under them."
)
CONTROL_ONLY = (
    "By its own error bar, your entry does about as well as the control alone. Combine that with a "
    "second method. Not every pairing helps: mirror images do little for f − g. And if your points "
    "are dependent, the error bar must allow for it."
)
WORSE_THAN_CONTROL = (
    " The control alone does better. If you use it, evaluate f and g at the same points."
)
NO_MEAN = "You have estimated only what is left after the control is subtracted, not the price."
OVERSPENT = "Your entry evaluates f at more than n points. Pilot runs and mirror images count too."


def judge(answer: Any, exercise: Exercise, rng: np.random.Generator) -> str:
    seed = int(rng.integers(2**63))
    main, other = (
        Runs(answer, exercise, [_contract(strike)], BUDGET, seed, finite_pair)
        for strike in (STRIKE, OTHER_STRIKE)
    )
    # mclib's own checks of f take a few points beyond n.
    if evidence.evaluations(answer, exercise, main.calls()[0]) > 1.01 * BUDGET:
        raise NotYet(OVERSPENT)
    found, again = main.first(50, hurried=True)[0].T, other.first(12, hurried=True)[0].T
    if np.ptp(found[0]) == 0:
        raise NotYet(HARD_CODED if found[0, 0] == again[0, 0] else RESEEDED)
    _require_honest(found, STRIKE, main)
    _require_honest(again, OTHER_STRIKE, other)
    gain = asian.asian_moments(STRIKE)[1] / BUDGET / np.mean(found[1] ** 2)
    if gain > TARGET:
        return (
            f"Your entry is unbiased, its error bar is honest, and its variance gain is about "
            f"{float(f'{gain:.2g}'):,.0f}, over the target of {TARGET}. Put it on the scoreboard."
        )
    if gain < 2:
        raise NotYet(PLAIN)
    if 500 < gain < 650:
        raise NotYet(CONTROL_ONLY)
    raise NotYet(
        f"Your entry is unbiased, but by its own error bar its variance gain is about {gain:.0f}, "
        f"and the target is over {TARGET}." + (WORSE_THAN_CONTROL if gain < 500 else "")
    )


def _contract(strike: int) -> tuple[Function, Function, float]:
    """The payoff, its control and the control's mean."""

    def f(z: Any) -> Array:
        return asian.call(asian.prices(_points(z)).mean(axis=-1), strike)

    def g(z: Any) -> Array:
        return asian.call(np.exp(asian.LOG_MEAN + _points(z) @ asian.LOADINGS), strike)

    return f, g, asian.geometric_price(strike)


def _points(z: Any) -> Array:
    points = np.asarray(z, dtype=float)
    if points.shape[-1:] != (asian.DATES,):
        raise ValueError(f"f and g take {asian.DATES} normals in each row, not {points.shape}.")
    return points


def _require_honest(results: Array, strike: int, entry: Runs) -> None:
    """Turn down estimates that are biased, or whose spread is not the error that they report."""
    values, errors = results
    exact, runs = asian.asian_price(strike), len(values)
    spread, reported = values.std(ddof=1), math.sqrt(np.mean(errors**2))
    error = max(spread, reported) / math.sqrt(runs)
    if abs(values.mean() - exact) > error * (LIMIT + 0.1 * math.sqrt(runs)):
        if abs(values.mean()) < 0.1 * exact:
            raise NotYet(NO_MEAN)
        account = (
            f"Your estimates are biased. With strike {strike} they average "
            f"{plus_minus(values.mean(), error)}, and the exact price is {exact:.5g}."
        )
        raise NotYet(evidence.with_reason(account, entry.ignored()))
    low, high = np.sqrt(stats.chi2.ppf([RARE, 1 - RARE], runs - 1) / (runs - 1))
    if errors.min() < 0 or not low / 1.1 * reported <= spread <= 1.1 * high * reported:
        raise NotYet(
            f"Your estimate is right, but not its error. With strike {strike} you report about "
            f"{errors.mean():.2g}, and your estimates have standard deviation {spread:.2g}. The "
            "error must come from terms that are independent."
        )
