"""The judge for an estimator whose method is the student's to choose.

`Estimator` sets an answer beside a solution that uses the same method. Here there is none, so the
runs are judged by themselves: their mean by the exact answer, and their errors by their spread.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mclib._core.inputs import describe
from mclib.estimate import Estimate, plus_minus
from mclib.exercises.judges import evidence
from mclib.exercises.judges.estimator_slips import LIMIT, MOST_RUNS, SPARE, Results, Study
from mclib.exercises.judges.estimators import finite_pair
from mclib.exercises.judges.runs import RESEEDED, Runs
from mclib.exercises.registry import Exercise
from mclib.exercises.verdict import NotAttempted, NotYet

HONEST = 1.5  # the factor allowed between the reported error and the spread, which is known to 7%


@dataclass(frozen=True)
class AnyMethod:
    """The answer is a function of `(*args, n, rng)` that returns (estimate, standard error).

    It passes if it centres on `exact`, with a standard error that is honest and at most `limit`.
    If the first of `args` is a function, it may be asked for `n` values. A mistake is a wrong
    estimator, or simply the wrong number on which one would centre.
    """

    exact: float
    limit: float
    n: int
    args: tuple[Any, ...] = ()

    def __call__(self, answer: Any, exercise: Exercise, rng: np.random.Generator) -> str:
        runs = Runs(answer, exercise, [self.args], self.n, int(rng.integers(2**63)), finite_pair)
        result_of(answer, runs.calls()[0])
        if (spent := evidence.evaluations(answer, exercise, runs.calls()[0])) > SPARE * self.n:
            raise NotYet(f"With a budget of n = {self.n:,}, you ask for {spent:,} values.")
        (found,) = Results.of(runs.first(MOST_RUNS))
        mean, spread = found.values.mean(), found.spread
        honest = found.errors.min() >= 0 and spread / HONEST < found.error < spread * HONEST
        sd = found.error if honest else spread  # an honest report is the better measure
        # A ratio or a fitted coefficient has a bias of order 1/n, which is no mistake.
        biased = abs(mean - self.exact) > (LIMIT / math.sqrt(MOST_RUNS) + 0.1) * max(sd, spread)

        if np.ptp(found.values) == 0:
            fault = RESEEDED if mean else "Every run gives 0."
        elif biased:
            fault = (
                f"Your estimates average {plus_minus(mean, spread / math.sqrt(MOST_RUNS))}, and "
                f"the exact answer is {self.exact:.5g}."
            )
        elif sd > self.limit:
            fault = (
                f"With n = {self.n:,}, your estimates have a standard deviation of {sd:.3g}. It "
                f"was to be at most {self.limit:.3g}."
            )
        elif not honest:
            fault = (
                f"Your estimates centre on the answer, with a standard deviation of {spread:.2g}, "
                f"but you report an error of {found.error:.2g}.{self._error_slip(found)}"
            )
        else:
            return "Your estimates centre on the answer, with an honest error that is small enough."

        study = Study([found], [], np.array([self.exact]), runs, biased)

        def distance(wrong: Any) -> float:
            if callable(wrong):
                return study.distance(wrong)
            return 0 if biased and abs(mean - wrong) < sd else math.inf

        raise NotYet(f"{evidence.listed(exercise, distance)} {fault}".strip())

    def _error_slip(self, found: Results) -> str:
        root_n = math.sqrt(self.n)
        for words, error in (
            ("√n times too large, as the spread σ of one term is", found.spread * root_n),
            ("√n times too small", found.spread / root_n),
            ("their variance", found.spread**2),
        ):
            if error / 1.25 < found.error < error * 1.25:
                return f" That is about {words}."
        return ""


def result_of(answer: Any, args: Sequence[Any]) -> Any:
    """What the student's function returns, with an `Estimate` as a pair."""
    if not callable(answer):
        raise NotYet(f"The answer must be a function, and is {describe(answer)}.")
    result = answer(*args)
    if result is ...:
        raise NotAttempted
    if result is None:
        raise NotYet("Your function returned None. Is a `return` missing?")
    return tuple(result) if isinstance(result, Estimate) else result
