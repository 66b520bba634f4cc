"""Exercises for lesson 02: moments, intervals, coverage, sample size, heavy tails and trust."""

import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special, stats

from mclib._core.inputs import Array, Function
from mclib.exercises import Case, Estimator, Exercise, Formula, Mistake, NotYet, Number, Target
from mclib.exercises.calling import as_floats
from mclib.exercises.terms import Pair, Rng, average

Exercise(
    "02_mgf",
    Number(),
    answer=6.0,
    code="answer = 2 * 5 - 2**2  # 6",
    reasoning=(
        "M(t) = 1 + t·E[Y] + t²·E[Y²]/2 + …, so E[Y] = 2 and E[Y²] = 10. The variance is "
        "10 − 2² = 6. The t² term gives the variance directly only when the mean is 0, which is "
        "why the proof of the central limit theorem begins by centring."
    ),
    hints=[
        "Compare the series with that of E[e^(tY)], term by term.",
        "The coefficient of t is E[Y], and that of t² is E[Y²]/2.",
    ],
    mistakes=[
        Mistake("That is the mean square. This Y has not been centred.", 10),
        Mistake("That is the coefficient of t² itself. Which moment does it hold, and how?", 5),
        Mistake("The series of an exponential has factorials in it, and you have lost one.", 1),
        Mistake("You have subtracted the mean, but a variance is in squared units.", 8),
        Mistake("That is the standard deviation; the variance is wanted.", math.sqrt(6)),
        Mistake(
            "A variance cannot be negative. The coefficient of t² is half the mean square, not "
            "twice it.",
            -1.5,
        ),
    ],
)


def confidence_interval(terms: Array, level: float) -> Pair:
    n = len(terms)
    t = stats.t.ppf((1 + level) / 2, n - 1)
    reach = t * terms.std(ddof=1) / np.sqrt(n)
    return terms.mean() - reach, terms.mean() + reach


def _interval(
    quantile: Callable[[float, int], float] = lambda level, n: stats.t.ppf((1 + level) / 2, n - 1),
    error: Callable[[Array], float] = stats.sem,
) -> Callable[[Array, float], Array]:
    """An interval with one of its two ingredients replaced."""
    return lambda y, level: y.mean() + np.array([-1, 1]) * quantile(level, len(y)) * error(y)


Exercise(
    "02_interval",
    Formula(
        [
            (np.array([2.0, 3.5, 1.0, 4.5, 6.0]), 0.95),
            (np.sqrt(np.arange(12.0)), 0.99),
            (10 * np.cos(np.arange(40.0)) - 7, 0.8),
        ]
    ),
    answer=confidence_interval,
    reasoning=(
        "An interval may miss on either side, so each tail gets half of 1 − level, and the "
        "quantile wanted is at (1 + level)/2. It multiplies the standard error s/√n. One degree "
        "of freedom is spent on the mean, which leaves n − 1 for both s and Student's t."
    ),
    hints=[
        "The interval is the mean, plus and minus a quantile times the standard error.",
        "For a 95% interval, 2.5% lies beyond each end. Which probability goes into `ppf`?",
        "The quantile is `stats.t.ppf((1 + level) / 2, n - 1)`.",
    ],
    mistakes=[
        Mistake(
            "Your quantile leaves all of 1 − level in one tail, but an interval has two ends.",
            _interval(quantile=lambda level, n: stats.t.ppf(level, n - 1)),
        ),
        Mistake(
            "That is the normal quantile. With few terms it is too small, since s is uncertain.",
            _interval(quantile=lambda level, n: stats.norm.ppf((1 + level) / 2)),
        ),
        Mistake(
            "You use 1.96 whatever the level and the number of terms.",
            _interval(quantile=lambda level, n: 1.96),
        ),
        Mistake(
            "Your t has one degree of freedom too many.",
            _interval(quantile=lambda level, n: stats.t.ppf((1 + level) / 2, n)),
        ),
        Mistake(
            "Your ends are the right way apart but swapped. Return the lower one first.",
            _interval(quantile=lambda level, n: stats.t.ppf((1 - level) / 2, n - 1)),
        ),
        Mistake(
            "Your width comes from the spread of a single term, not from that of the average.",
            _interval(error=lambda y: y.std(ddof=1)),
        ),
        Mistake(
            "Your width comes from a variance. It needs a standard deviation.",
            _interval(error=lambda y: y.var(ddof=1) / len(y)),
        ),
        Mistake(
            "Nearly. NumPy's `std` divides by n unless it is told otherwise.",
            _interval(error=lambda y: y.std() / np.sqrt(len(y))),
        ),
        Mistake(
            "Those are the centre and the margin. Return the interval's two ends.",
            lambda y, level: (y.mean(), confidence_interval(y, level)[1] - y.mean()),
        ),
    ],
)


def coverage(f: Function, exact: float, n: int, repeats: int, rng: Rng) -> Pair:
    terms = f(rng.random((repeats, n)))
    stderrs = terms.std(axis=1, ddof=1) / np.sqrt(n)
    covers = np.abs(terms.mean(axis=1) - exact) <= 1.96 * stderrs
    return covers.mean(), covers.std(ddof=1) / np.sqrt(repeats)


def _share(test: Callable[[Array, Array, int], Array]) -> Callable[..., Pair]:
    """A coverage study that counts the runs for which `test(error, stderr, n)` holds."""

    def study(f: Function, exact: float, n: int, repeats: int, rng: Rng) -> Pair:
        y = f(rng.random((repeats, n)))
        return average(test(y.mean(axis=1) - exact, y.std(axis=1, ddof=1) / np.sqrt(n), n))

    return study


def _step_case(edge: float, n: int) -> Case:
    """A step function, whose coverage is a sum over the binomial number of hits."""
    hits = np.arange(n + 1)
    covers = np.abs(hits / n - edge) <= 1.96 * np.sqrt(hits / n * (1 - hits / n) / (n - 1))
    return Case(
        f"f = 1 below {edge} and 0 above, with {n} points a run",
        (lambda x: np.less(x, edge) * 1.0, edge, n),
        float(stats.binom.pmf(hits, n, edge) @ covers),
    )


Exercise(
    "02_coverage",
    Estimator(
        [
            Case("normal terms, 3 a run", (special.ndtri, 0, 3), 2 * stats.t.cdf(1.96, 2) - 1),
            _step_case(0.1, 15),
            _step_case(0.02, 30),
        ],
        n=200,
        n_name="repeats",
    ),
    answer=coverage,
    reasoning=(
        "Each run scores 1 if its interval covers and 0 if not, so the coverage is itself an "
        "expectation, and this is plain Monte Carlo with one term a run. Its standard error "
        "therefore has √repeats below the line, while each interval has √n."
    ),
    hints=[
        "Draw an array of shape (repeats, n), so that each row is one run.",
        "Take means and standard deviations with `axis=1`, and make a True or False for each run.",
        "Treat those as the terms of a new average, with its own standard error.",
    ],
    mistakes=[
        Mistake(
            "You count the intervals that miss. Coverage is the share that do not.",
            _share(lambda error, stderr, n: np.abs(error) > 1.96 * stderr),
        ),
        Mistake(
            "You test only one end of each interval, and so overlook the runs that are too low.",
            _share(lambda error, stderr, n: error <= 1.96 * stderr),
        ),
        Mistake(
            "You test only one end of each interval, and so overlook the runs that are too high.",
            _share(lambda error, stderr, n: -error <= 1.96 * stderr),
        ),
        Mistake(
            "Your intervals are too wide: they use the spread of one term, not of the average.",
            _share(lambda error, stderr, n: np.abs(error) <= 1.96 * stderr * np.sqrt(n)),
        ),
        Mistake(
            "Your intervals reach only one standard error each way.",
            _share(lambda error, stderr, n: np.abs(error) <= stderr),
        ),
        Mistake(
            "Your share is right, but its error counts the points in a run. Each run is one term.",
            lambda f, exact, n, repeats, rng: np.multiply(
                coverage(f, exact, n, repeats, rng), (1, np.sqrt(repeats / n))
            ),
        ),
        Mistake(
            "Your intervals divide by √repeats. Each one averages the n points of its own run.",
            _share(
                lambda error, stderr, n: np.abs(error) <= 1.96 * stderr * np.sqrt(n / len(error))
            ),
        ),
        Mistake(
            "Your intervals are narrower than those asked for: `std` needs `ddof=1`.",
            _share(lambda error, stderr, n: np.abs(error) <= 1.96 * stderr * np.sqrt(1 - 1 / n)),
        ),
        Mistake(
            "You count Student's intervals, which are wider. The margin asked for uses 1.96, not "
            "t.",
            _share(lambda error, stderr, n: np.abs(error) <= stats.t.ppf(0.975, n - 1) * stderr),
        ),
        Mistake(
            "All your runs share one sample, so they cover together or not at all. Draw afresh "
            "for each.",
            lambda f, exact, n, repeats, rng: (coverage(f, exact, n, 1, rng)[0], 0),
        ),
    ],
)


def samples_needed(pilot: Array, tolerance: float, level: float) -> int:
    z = stats.norm.ppf((1 + level) / 2)
    return math.ceil((z * pilot.std(ddof=1) / tolerance) ** 2)


def _budget(tails: int, power: int, spread: Callable[[Array], float] = np.std) -> Any:
    return lambda pilot, tolerance, level: math.ceil(
        (stats.norm.isf((1 - level) / tails) * spread(pilot) / tolerance) ** power
    )


_PILOT = np.linspace(0, 1, 2000)

Exercise(
    "02_budget_bug",
    Formula(
        [
            (_PILOT**2, 1e-3, 0.95),
            (50 * _PILOT, 0.02, 0.99),
            (np.exp(_PILOT), 1e-3, 0.8),
            (_PILOT, 0.0223, 0.9),  # an N of a few hundred, where the rounding shows
        ],
        0.01,
    ),
    answer=samples_needed,
    reasoning=(
        "The half-width is z·s/√N, so N = (z·s/tolerance)². Without the square, a tenth of the "
        "tolerance would cost ten times the samples instead of a hundred. And z must leave half "
        "of 1 − level in each tail: `ppf(0.95)` is 1.645, which makes a 90% interval."
    ),
    hints=[
        "What z does the code find for level = 0.95? What should halving the tolerance do to N?",
        "One bug is in the argument of `ppf`. For the other, solve z·s/√N = tolerance again.",
    ],
    mistakes=[
        Mistake(
            "Both bugs are still there. Check z at 95%, and how N grows as the tolerance shrinks.",
            _budget(tails=1, power=1),
        ),
        Mistake(
            "Your z is right, but your N would suit an error that fell like 1/N.",
            _budget(tails=2, power=1),
        ),
        Mistake(
            "N now grows as it should, but your z allows for misses on one side only.",
            _budget(tails=1, power=2),
        ),
        Mistake(
            "You have used the pilot's variance where its standard deviation belongs.",
            _budget(tails=2, power=2, spread=np.var),
        ),
        Mistake(
            "You have used the pilot's standard error. The formula wants the spread of one term.",
            _budget(tails=2, power=2, spread=stats.sem),
        ),
        Mistake(
            "You use 1.96 whatever the level.",
            lambda pilot, tolerance, level: samples_needed(pilot, tolerance, 0.95),
        ),
        Mistake(
            "You round up before squaring. Round last.",
            lambda pilot, tolerance, level: (
                math.ceil(samples_needed(pilot, tolerance, level) ** 0.5) ** 2
            ),
        ),
        Mistake(
            "There are two slips left: your z allows for misses on one side only, and you round "
            "up before squaring.",
            lambda *args: _budget(tails=1, power=1)(*args) ** 2,
        ),
    ],
)


def _substituted_variance(answer: Any) -> float:
    """The variance of k·u^(k−1)·f(u^k), for f(x) = x^(−3/4)·e^(−x) and a uniform u."""
    numbers = as_floats(answer, "one number, k")
    if numbers.size != 1 or numbers.item() <= 0:
        raise NotYet("I expected one positive number, the power k.")
    k = numbers.item()
    if k <= 2:
        raise NotYet(
            "With that k the variance is still infinite. Near 0 the terms behave like a power of "
            "u: which power, and can its square be integrated?"
        )
    a = 0.5 - 1 / k
    mean_square = k * special.gamma(a) * special.gammainc(a, 2) / 2**a
    return float(mean_square - (special.gamma(0.25) * special.gammainc(0.25, 1)) ** 2)


def _on_the_power(k: Any) -> str:
    if np.ravel(k)[0] < 4:
        return "Your k is too small: the terms still have a spike at u = 0."
    return "Your k is too large: the terms are nearly 0 for small u, and pile up near u = 1."


Exercise(
    "02_tame_the_tail",
    Target(_substituted_variance, 0.6, "variance per sample", _on_the_power),
    answer=4.0,
    code="answer = 4",
    reasoning=(
        "The terms are k·u^(k/4 − 1)·exp(−u^k). Their variance is finite for k > 2, and k = 4 "
        "cancels the singularity exactly, leaving 4·exp(−u⁴), which stays between 1.47 and 4. "
        "A slightly larger k does better still, by offsetting the fall of the exponential; a much "
        "larger one piles the integral up near u = 1, and the variance grows again."
    ),
    hints=[
        "Put x = u^k and dx = k·u^(k−1)·du, and collect the powers of u.",
        "Flat terms have a small variance. Which k makes the power of u vanish?",
    ],
)


def _trusted(answer: Any, exercise: Exercise, rng: Rng) -> str:
    """Judge a choice of studies. Each listed mistake is wrong about one study."""
    parts = answer if isinstance(answer, list | tuple | set) else [answer]
    text = " ".join(map(str, parts)).upper().replace(" AND ", " ")
    if not re.fullmatch(r"[A-F,\s]*", text):
        raise NotYet('I expected the letters of the studies that you trust, such as "ABC".')
    right = set(exercise.answer)
    wrong = set(re.findall("[A-F]", text)) ^ right
    if len(wrong) == 6:
        raise NotYet("Those are the studies that fail. Give the ones that you trust.")
    for mistake in exercise.mistakes:
        if wrong & (set(mistake.answer) ^ right):
            raise NotYet(mistake.message)
    return "Those keep their promise, and the other four do not."


Exercise(
    "02_trust",
    _trusted,
    answer="BD",
    reasoning=(
        "An interval needs terms that have the right mean, are independent, have a finite "
        "variance, and are many enough for their skew. A has the wrong mean, since Yes voters "
        "reply more often. C has an infinite variance, from one tail: x^(−1.4) cannot be "
        "integrated. E usually meets one supporter or none. F draws the national share once, so "
        "its terms share an error that s cannot see. B has a wide margin, but an honest one. D is "
        "unbounded, but x^(−0.4) can be integrated, and that is what counts."
    ),
    hints=[
        "A narrow margin is no evidence either way. Look at how each study makes its terms.",
        "Ask four things of the terms. Is their mean the number wanted? Are they independent? Is "
        "their variance finite? Are there enough of them for their skew?",
        "Run the studies several times. An honest estimate moves by about half its margin, though "
        "so does a biased one. Four of the six fail, each on a different one of those questions.",
    ],
    mistakes=[
        Mistake("You trust A, but a large sample does not cure bias. Who replies?", "ABD"),
        Mistake("You trust C. Near 0, can the square of its integrand be integrated?", "BCD"),
        Mistake("You trust E. How often does it meet no supporter, and what is s then?", "BDE"),
        Mistake("You trust F, but its terms are not independent. What do they all share?", "BDF"),
        Mistake("You doubt B, but a wide margin can be honest. Which condition fails?", "D"),
        Mistake("You doubt D, but unbounded terms can have a finite variance. Do these?", "B"),
    ],
)
