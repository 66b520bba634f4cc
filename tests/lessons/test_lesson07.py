"""The claims of lesson 07."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import mclib as mc
from tests.lessons.prose import assert_quoted


def h(x):
    return np.exp(-(np.abs(x) ** 3) / 3)


def quad(f):
    return 2 * integrate.quad(f, 0, 8, limit=200)[0]


def least_c(density, tau=1):
    x = np.linspace(0, 3, 30_001)
    return np.max(density(x) / stats.norm.pdf(x, 0, tau))


def second_moment(density):
    return quad(lambda x: x**2 * density(x)) / quad(density)


def inflation(rho, n=10**6):
    k = np.arange(1, 5000)
    return 1 + 2 * np.sum((1 - k / n) * rho ** (2 * k))


def acceptance(d):
    return least_c(stats.norm.pdf, 1.2) ** -d


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("2.96123", least_c(h)),
        ("2.575799", quad(h)),
        ("0.86984", quad(h) / least_c(h)),
        ("0.776458", second_moment(h)),
        ("0.851", second_moment(lambda x: min(h(x), 1.5 * stats.norm.pdf(x)))),
        ("1.813", quad(lambda x: math.exp(-(x**4)))),
        ("0.83", acceptance(1)),
        ("0.16", acceptance(10)),
        (r"1.1 \times 10^{-4}", acceptance(50)),
        (r"1.2 \times 10^{-8}", acceptance(100)),
        ("19.5", inflation(0.95)),
        ("4.4", math.sqrt(inflation(0.95))),
        ("34", 100 * (2 * stats.norm.cdf(1.96 / math.sqrt(inflation(0.95))) - 1)),
        ("3.75", 2 * stats.beta.pdf(0.5, 3, 3)),
        (r"7.2 \times 10^{10}", 1 / stats.expon.sf(25)),
    ],
)
def test_quoted_figures(written, value):
    assert_quoted("07", written, value)


def test_the_hump_is_beta_3_3_and_the_median_of_five():
    x, law = np.linspace(0, 1, 101), stats.beta(3, 3)
    cdf = 10 * x**3 - 15 * x**4 + 6 * x**5
    np.testing.assert_allclose(law.pdf(x), 30 * x**2 * (1 - x) ** 2)
    np.testing.assert_allclose(law.cdf(x), cdf)
    np.testing.assert_allclose(stats.binom.sf(2, 5, x), cdf)  # three or more of five lie below x
    assert (law.var(), law.pdf(x).max()) == pytest.approx((1 / 28, 15 / 8))


def test_bisection_costs_over_fifty_evaluations_a_sample():
    sizes = []
    mc.sampling.from_cdf(lambda x: sizes.append(len(x)) or stats.beta.cdf(x, 3, 3), 0, 1, rng=0)
    assert 50 < sum(sizes) / 10_000 < 60


def test_the_best_normal_envelopes():
    best = optimize.minimize_scalar(lambda tau: least_c(h, tau), bounds=(0.7, 2))
    assert best.x == pytest.approx(1, abs=1e-3)
    best = optimize.minimize_scalar(
        lambda t: least_c(lambda x: np.exp(-(x**4)), t), bounds=(0.5, 2)
    )
    assert (best.x, best.fun) == pytest.approx((0.707, 2.276), abs=1e-3)


def test_the_chain_has_the_variance_claimed_and_batch_means_find_it():
    rng = np.random.default_rng(0)
    x = np.array([mc.sampling.gibbs_normal(0.95, n=2000, rng=rng)[:, 0] for _ in range(400)])
    batched = stats.sem(x.reshape(400, 2, 1000).mean(axis=2), axis=1)
    for squares in (x.mean(axis=1) ** 2, batched**2):
        assert abs(squares.mean() - 19.5 / 2000) < 4 * stats.sem(squares)


def test_the_lifetimes_that_last():
    u = np.linspace(0.05, 0.95, 7)
    np.testing.assert_allclose(stats.expon.sf(25 - np.log(1 - u)) / stats.expon.sf(25), 1 - u)
