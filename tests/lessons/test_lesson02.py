"""The claims of lesson 02."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import mclib as mc
from mclib.exercises.lesson02 import _substituted_variance
from mclib.problems import power, singular, smooth
from tests.lessons.prose import assert_quoted

Z95, Z99 = stats.norm.ppf([0.975, 0.995])


def quad(f, a=0, b=1):
    return integrate.quad(f, a, b)[0]


def central(f, order):
    mean = quad(f)
    return quad(lambda x: (f(x) - mean) ** order)


def relative_variance(f):
    return central(f, 2) / quad(f) ** 2


def skewness(f):
    return central(f, 3) / central(f, 2) ** 1.5


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("0.039355", central(power.f, 2)),
        ("0.039355", 100 / 2541),
        ("0.038657", central(smooth.f, 2)),
        ("2.18", relative_variance(power.f) ** 0.5),
        ("47,619", relative_variance(power.f) / 0.01**2),
        ("593", relative_variance(smooth.f) / 0.01**2),
        ("0.37", smooth.f(1)),
        ("-0.76", skewness(smooth.f)),
        ("2.66", skewness(power.f)),
        ("1.96", Z95),
        ("68.3", 100 * math.erf(1 / 2**0.5)),
        ("95.4", 100 * math.erf(2 / 2**0.5)),
        ("99.7", 100 * math.erf(3 / 2**0.5)),
        ("2.26", stats.t.ppf(0.975, 9)),
        ("1.98", stats.t.ppf(0.975, 99)),
        ("151,000", round(Z95**2 * central(power.f, 2) / 0.001**2, -3)),
        ("3.84", Z95**2),
        ("6.63", Z99**2),
        ("5.2", 20 / Z95**2),
        ("2.5", quad(singular.f)),
    ],
)
def test_quoted_figures(written, value):
    assert_quoted("02", written, value)


def misses(problem, n, runs):
    """The shares of 95% intervals that lie below and above the answer."""
    y = problem.f(1 - np.random.default_rng(2).random((runs, n)))
    t = (y.mean(axis=1) - problem.exact) / stats.sem(y, axis=1) / stats.t.ppf(0.975, n - 1)
    return np.mean(t < -1), np.mean(t > 1)


@pytest.mark.parametrize(
    ("problem", "n", "runs", "percent"),
    [(power, 10, 200_000, 78), (power, 1000, 10_000, 95), (singular, 1000, 10_000, 83)],
)
def test_coverage_is_as_stated_to_half_a_point(problem, n, runs, percent):
    share = 1 - sum(misses(problem, n, runs))
    assert abs(share - percent / 100) < 0.005 + 4 * math.sqrt(share * (1 - share) / runs)


def test_skewed_terms_miss_on_the_low_side():
    low, high = misses(power, 10, 50_000)
    assert low > 50 * high


def test_coverage_on_singular_falls_short_even_in_the_limit():
    # As N grows, N times the smallest points become the arrival times of a Poisson process. The
    # terms beyond the first few hundred add only a small normal part.
    rng, runs = np.random.default_rng(3), 10_000
    times = rng.exponential(size=(runs, 300)).cumsum(axis=1)
    last = times[:, -1]
    rest = last**-0.2 / 0.2
    error = np.sum(times**-0.6, axis=1) - last**0.4 / 0.4 + rng.normal(0, np.sqrt(rest))
    share = np.mean(np.abs(error) < Z95 * np.sqrt(np.sum(times**-1.2, axis=1) + rest))
    assert share < 0.95 - 4 * math.sqrt(0.95 * 0.05 / runs)


@pytest.mark.parametrize(
    ("f", "p", "n"), [(singular.f, singular.p, 100_000), (np.positive, stats.cauchy(), 10_000)]
)
def test_heavy_tails_usually_draw_a_warning(f, p, n):
    assert mc.replicate(lambda rng: mc.plain(f, p, n=n, rng=rng), 50, rng=1).warned.mean() > 0.7


def test_the_carriers_are_those_that_mclib_counts():
    seen = []
    estimate = mc.integrate(lambda x: seen.append(x**10) or seen[-1], 0, 1, n=1000, rng=1)
    (terms,) = [y for y in seen if np.size(y) == 1000]
    squares = (terms - terms.mean()) ** 2
    assert estimate.details["carriers"] == pytest.approx(squares.sum() ** 2 / np.sum(squares**2))


def test_the_log_mgf_approaches_the_normals_with_the_stated_remainder():
    t, n, sd = 0.7, 10_000, central(power.f, 2) ** 0.5
    log_mgf = n * math.log(quad(lambda x: math.exp(t * (x**10 - 1 / 11) / sd / n**0.5)))
    remainder = skewness(power.f) * t**3 / (6 * n**0.5)
    assert log_mgf - t**2 / 2 == pytest.approx(remainder, rel=0.01)


def test_the_substitutions():
    assert central(lambda u: singular.f(u**5) * 5 * u**4, 2) == pytest.approx(25 / 12)
    for k in (3, 4, 7):
        variance = central(lambda u, k=k: k * u ** (k / 4 - 1) * math.exp(-(u**k)), 2)
        assert _substituted_variance(k) == pytest.approx(variance)


def test_the_cauchy_average_is_outside_the_unit_interval_half_the_time():
    means = np.random.default_rng(4).standard_cauchy((4000, 300)).mean(axis=1)
    assert abs(np.mean(np.abs(means) > 1) - 0.5) < 4 * 0.5 / math.sqrt(4000)


def test_pencil_questions():
    a = 0.25
    assert central(lambda x: x**-a, 2) == pytest.approx(a**2 / ((1 - 2 * a) * (1 - a) ** 2))
    assert central(lambda x: x**-a, 2) == pytest.approx(2 / 9)
    t, n = 1.5, 1000
    remainder = n * math.log(math.cosh(t / n**0.5)) - t**2 / 2
    assert remainder == pytest.approx(-(t**4) / (12 * n), rel=0.01)
