"""Exercises for lesson 03: the cost of a rare event, binomial intervals and reweighting."""

import math
from collections.abc import Callable

import numpy as np
from scipy import stats

from mclib._core.inputs import Array
from mclib.exercises import Case, Estimator, Exercise, Formula, Mistake, Number
from mclib.exercises.terms import Pair, Rng, average

_I = 2.87e-7

Exercise(
    "03_five_sigma",
    Number(),
    answer=(1 - _I) / (_I * 0.05**2),
    code="answer = (1 - 2.87e-7) / (2.87e-7 * 0.05**2)  # 1.39e9",
    reasoning=(
        "A relative error of 5% needs 1/0.05² = 400 expected hits, and each hit costs 1/I, about "
        "3.5 million samples. That makes 1.4 billion."
    ),
    hints=[
        "How many hits give a relative error of 5%? How many samples does one hit cost?",
        "Solve √((1 − I)/(N·I)) = 0.05 for N.",
    ],
    mistakes=[
        Mistake("You have solved as if the error fell like 1/N.", 1 / (_I * 0.05)),
        Mistake("That is the number of hits needed. How many samples does each cost?", 400),
        Mistake("That many samples give one hit, on average. One is not enough.", 1 / _I),
        Mistake("That makes the absolute error 0.05. Compare the error with I.", _I / 0.05**2),
        Mistake("You have taken σ to be 1. What is an indicator's variance?", 1 / (_I * 0.05) ** 2),
        Mistake(
            "That makes a 95% interval reach 5% each way. The question asks about one standard "
            "error.",
            1.96**2 / (_I * 0.05**2),
        ),
    ],
)


def upper_bound(n: int, level: float) -> float:
    return 1 - (1 - level) ** (1 / n)


Exercise(
    "03_no_hits",
    Formula([(5, 0.95), (20, 0.99), (300, 0.9), (10**6, 0.95)], 1e-4),
    answer=upper_bound,
    reasoning=(
        "The bound is the I at which no hits has probability 1 − level, so (1 − I)ⁿ = 1 − level. "
        "Any larger I would make an empty run rarer than that. For large n this is close to "
        "−ln(1 − level)/n, which at 95% is the rule of three; at n = 2 that rule would give a "
        "probability above 1."
    ),
    hints=[
        "If the probability of a hit is I, what is the chance of none in n samples?",
        "Set that chance equal to 1 − level, and take the n-th root.",
    ],
    mistakes=[
        Mistake("The rule of three is for 95% only, and for large n.", lambda n, level: 3 / n),
        Mistake(
            "That is the approximation for large n. Solve the equation without the exponential.",
            lambda n, level: -math.log(1 - level) / n,
        ),
        Mistake(
            "At your bound, an empty run would be likely. It should be only just plausible.",
            lambda n, level: 1 - level ** (1 / n),
        ),
        Mistake(
            "That is the top of the two-sided interval. A one-sided bound has only one tail.",
            lambda n, level: 1 - ((1 - level) / 2) ** (1 / n),
        ),
        Mistake(
            "That bounds the probability of a miss. The probability of a hit is wanted.",
            lambda n, level: (1 - level) ** (1 / n),
        ),
    ],
)


def normal_coverage(n: int, exact: float) -> float:
    hits = np.arange(n + 1)
    share = hits / n
    covers = np.abs(share - exact) <= 1.96 * np.sqrt(share * (1 - share) / n)
    return stats.binom.pmf(hits, n, exact)[covers].sum()


def _chance(test: Callable[[Array, float, int], Array]) -> Callable[[int, float], float]:
    """The probability of the counts for which `test(share, exact, n)` holds."""

    def chance(n: int, exact: float) -> float:
        hits = np.arange(n + 1)
        return stats.binom.pmf(hits, n, exact) @ test(hits / n, exact, n)

    return chance


def _reach(share: Array | float, n: int) -> Array:
    return 1.96 * np.sqrt(share * (1 - share) / n)


Exercise(
    "03_exact_coverage",
    Formula([(100, 0.01), (1000, 0.003), (40, 0.25), (500, 0.0004)], 1e-4),
    answer=normal_coverage,
    reasoning=(
        "The interval depends on the run only through its count of hits. So list the counts from "
        "0 to n, mark those whose interval contains the answer, and add their binomial "
        "probabilities. With n = 100 and I = 0.01 that is 0.63: the empty runs alone are 37%."
    ),
    hints=[
        "There are only n + 1 possible counts. Build the interval that each would give.",
        "Add `stats.binom.pmf(k, n, exact)` over the counts k whose interval contains `exact`.",
    ],
    mistakes=[
        Mistake(
            "Your widths use the true probability, which a run does not know. Use its estimate.",
            _chance(lambda share, exact, n: np.abs(share - exact) <= _reach(exact, n)),
        ),
        Mistake(
            "That is the probability that the interval misses.",
            _chance(lambda share, exact, n: np.abs(share - exact) > _reach(share, n)),
        ),
        Mistake(
            "You test only one end of the interval, so an empty run counts as covering.",
            _chance(lambda share, exact, n: share - exact <= _reach(share, n)),
        ),
        Mistake(
            "Your widths use the spread of a single term, not that of the average.",
            _chance(lambda share, exact, n: np.abs(share - exact) <= _reach(share, 1)),
        ),
        Mistake(
            "You treat the counts as equally likely. Each has a binomial probability.",
            lambda n, exact: np.mean(np.abs((s := np.arange(n + 1) / n) - exact) <= _reach(s, n)),
        ),
        Mistake(
            "You test only the top of the interval. A run with many hits can miss too.",
            _chance(lambda share, exact, n: exact - share <= _reach(share, n)),
        ),
        Mistake(
            "Your widths divide by n. It belongs under the root.",
            _chance(lambda share, exact, n: np.abs(share - exact) <= _reach(share, n**2)),
        ),
    ],
)

_PLAIN = "That is plain sampling: your points come from p, and few of them reach the event."
_UPSIDE_DOWN = "Your weights are upside down. A point that q draws too often must count for less."
_UNWEIGHTED = "You count the hits without weights, which gives the probability under q, not p."


_HITS_ONLY = "You average over the hits only. Each miss is a term too."


def survival(a: float, n: int, rng: Rng) -> Pair:
    t = rng.exponential(scale=a, size=n)
    w = np.exp(-t) / (np.exp(-t / a) / a)
    y = (t >= a) * w
    return y.mean(), y.std(ddof=1) / np.sqrt(n)


def _stretched(drawn: int, weighted: int, power: int) -> Callable[[float, int, Rng], Pair]:
    """Draw with mean a**drawn, and weight by (p/q)**power for a q of mean a**weighted."""

    def estimator(a: float, n: int, rng: Rng) -> Pair:
        t, mean = rng.exponential(a**drawn, n), a**weighted
        return average((t >= a) * (mean * np.exp(t / mean - t)) ** power)

    return estimator


Exercise(
    "03_weights_bug",
    Estimator([Case(f"a = {a}", (a,), math.exp(-a)) for a in (1.5, 2.0, 3.0)]),
    answer=survival,
    reasoning=(
        "`rng.exponential` takes the mean, so 1/a sent the points towards 0 instead of out to the "
        "event, and they no longer came from the q in the weights. And the weight is p/q, the "
        "density wanted over the density used. Two quick tests catch such slips: about 37% of the "
        "points should be hits, and the weights of all the points should average about 1."
    ),
    hints=[
        "Print the mean of t. Then ask whether a hit should count for more than 1, or for less.",
        "NumPy's argument is a scale, not a rate. And which density belongs on top of the weight?",
    ],
    mistakes=[
        Mistake(
            "You have given the rate as the scale, so your points do not come from q. NumPy and "
            "SciPy describe an exponential distribution by its mean.",
            _stretched(drawn=-1, weighted=1, power=1),
        ),
        Mistake(
            "Both bugs are still there. Look at where the points fall, and at their weights.",
            _stretched(drawn=-1, weighted=1, power=-1),
        ),
        Mistake(_UPSIDE_DOWN, _stretched(drawn=1, weighted=1, power=-1)),
        Mistake(_UNWEIGHTED, _stretched(drawn=1, weighted=1, power=0)),
        Mistake(_PLAIN, _stretched(drawn=0, weighted=0, power=1)),
        Mistake(
            "The q in your weights does not integrate to 1. Its constant factor matters.",
            lambda a, n, rng: np.divide(survival(a, n, rng), a),
        ),
        Mistake(
            "Your weights now suit your points, but those have mean 1/a, and seldom reach the "
            "event. The proposal asked for has mean a.",
            _stretched(drawn=-1, weighted=-1, power=1),
        ),
        Mistake(
            _HITS_ONLY,
            lambda a, n, rng: average(a * np.exp((t := a + rng.exponential(a, n // 3)) / a - t)),
        ),
    ],
)


def normal_tail(a: float, n: int, rng: Rng) -> Pair:
    x = rng.normal(loc=a, size=n)
    w = np.exp(a**2 / 2 - a * x)  # φ(x) / φ(x − a)
    y = (x >= a) * w
    return y.mean(), y.std(ddof=1) / np.sqrt(n)


def _shifted(term: Callable[[Array, float], Array]) -> Callable[[float, int, Rng], Pair]:
    """Draw around the threshold, and score each hit as `term(x, a)`."""
    return lambda a, n, rng: average(((x := rng.normal(a, 1, n)) >= a) * term(x, a))


def _hits_only(a: float, n: int, rng: Rng) -> Pair:
    x = rng.normal(a, 1, n)
    return average(np.exp(a**2 / 2 - a * x[x >= a]))


Exercise(
    "03_normal_tail",
    Estimator([Case(f"a = {a}", (a,), stats.norm.sf(a)) for a in (1.5, 3.0, 6.0)]),
    answer=normal_tail,
    reasoning=(
        "Half of the points are now hits. The weight is φ(x)/φ(x − a) = exp(a²/2 − a·x), and the "
        "misses stay in the average as zeros. At a = 6, where I is about 10⁻⁹, 400 samples give a "
        "relative error of 13%."
    ),
    hints=[
        "The terms are f(x)·p(x)/q(x), with x drawn from q. What are f, p and q here?",
        "p(x) is `stats.norm.pdf(x)`, and q(x) is `stats.norm.pdf(x, loc=a)`.",
        "Average over all n points, with a zero for each miss.",
    ],
    mistakes=[
        Mistake(_PLAIN, lambda a, n, rng: average(rng.normal(size=n) >= a)),
        Mistake(_UNWEIGHTED, _shifted(lambda x, a: np.ones_like(x))),
        Mistake(_UPSIDE_DOWN, _shifted(lambda x, a: np.exp(a * x - a**2 / 2))),
        Mistake(
            "You weight each hit by p alone. The weight must also undo the density you drew from.",
            _shifted(lambda x, a: stats.norm.pdf(x)),
        ),
        Mistake(_HITS_ONLY, _hits_only),
        Mistake(
            "Your weights are for points centred on the threshold, but yours are centred on 0.",
            lambda a, n, rng: average(((x := rng.normal(size=n)) >= a) * np.exp(a**2 / 2 - a * x)),
        ),
    ],
)

_HITS, _SIZES = np.array([0, 1, 10]), np.array([1e6, 4e6, 2e7])


def _upper(hits: Array, level: float) -> list[float]:
    return list(stats.beta.ppf(level, hits + 1, _SIZES - hits))


_NORMAL = (
    "You have trusted the error bars. With so few hits the count is far from normal, and an "
    "empty run has no error bar at all."
)

Exercise(
    "03_three_reports",
    Number(tolerance=0.02),
    answer=_upper(_HITS, 0.95),
    code=(
        "answer = [  # 3.00e-6, 1.19e-6 and 8.48e-7\n"
        '    stats.binomtest(k, n, alternative="less").proportion_ci(0.95).high\n'
        "    for k, n in [(0, 10**6), (1, 4 * 10**6), (10, 2 * 10**7)]\n"
        "]"
    ),
    reasoning=(
        "The teams saw 0, 1 and 10 hits. Each bound is the I at which so few hits, or fewer, have "
        "probability 5%. Only team C, whose estimate is the largest, has shown that I < 10⁻⁶. Team "
        "B's estimate is three of its error bars below the limit, but that error bar rests on one "
        "neutron."
    ),
    hints=[
        "How many neutrons got through in each run?",
        "For k hits, find the I at which Pr(K ≤ k) = 0.05. The top of a two-sided 90% interval "
        "is the same number.",
    ],
    mistakes=[
        *(
            Mistake(_NORMAL, list(np.where(_HITS, _HITS + z * np.sqrt(_HITS), empty) / _SIZES))
            for z in (1.645, 1.96)
            for empty in (0, 3)
        ),
        Mistake(
            "Those are the tops of two-sided intervals, which leave 2.5% above. Leave 5%.",
            _upper(_HITS, 0.975),
        ),
        Mistake(
            "The rule of three is for runs with no hits. Two teams had some.", list(3 / _SIZES)
        ),
        Mistake("Those are the estimates. How much larger could I be?", list(_HITS / _SIZES)),
        Mistake(
            "You add 3/n to each estimate. That margin is right only for a run with no hits.",
            list((_HITS + 3) / _SIZES),
        ),
    ],
)
