"""The claims of lesson 09."""

import math

import numpy as np
import pytest
from scipy import integrate, stats
from scipy.stats import qmc

import mclib as mc
from mclib.problems import singular, smooth
from tests.lessons.prose import assert_quoted


def quad(f):
    return integrate.quad(f, 0, 1, points=[0.25, 0.5, 0.75])[0]


def variance(f):
    return quad(lambda u: f(u) ** 2) - quad(f) ** 2


def rho(f):
    return (quad(lambda u: f(u) * f(1 - u)) - quad(f) ** 2) / variance(f)


def arch(u):
    return math.pi / 2 * abs(math.sin(math.pi * u))


def share(factor, d, order=1):
    """The share of the variance of a product that lies in interactions of `order` coordinates."""
    ratio = variance(factor) / quad(factor) ** 2
    return math.comb(d, order) * ratio**order / ((1 + ratio) ** d - 1)


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("-0.801", rho(smooth.f)),
        ("5.0", 1 / (1 + rho(smooth.f))),
        ("0.234", variance(lambda u: arch(2 * u))),
        ("0.2420", variance(math.exp)),
        ("2.952492", quad(math.exp) ** 2),
        ("25.4", 1 / share(math.exp, 2, order=2)),
        ("2.36", stats.t.ppf(0.975, 7)),
        ("1.96", stats.norm.ppf(0.975)),
        ("89", 100 * share(lambda u: math.exp(u * math.sqrt(12 / 16) / 2), 16)),
        ("13", 100 * share(arch, 16)),
        ("2.5", integrate.quad(singular.f, 0, 1)[0]),
    ],
)
def test_quoted_figures(written, value):
    assert_quoted("09", written, value)


def test_correlations_within_a_pair():
    assert [rho(f) for f in (lambda u: 3 * u, np.square, arch)] == pytest.approx([-1, -7 / 8, 1])
    predicted = mc.theory.antithetic(smooth.f, smooth.p, n=100).variance
    assert predicted == pytest.approx(smooth.variance * (1 + rho(smooth.f)) / 100)
    shifted = 2 * variance(lambda u: (arch(2 * u) + arch(2 * u + 0.5)) / 2)
    assert shifted == pytest.approx(0.0191, abs=5e-5)


def test_most_of_the_sine_product_is_in_interactions_of_three_or_more():
    assert share(arch, 16) + share(arch, 16, order=2) < 0.5


def test_a_latin_hypercube_leaves_the_interaction():
    engine = qmc.LatinHypercube(2, rng=0)
    means = np.array([np.exp(engine.random(500).sum(axis=1)).mean() for _ in range(1000)])
    squares = 500 * (means - (math.e - 1) ** 2) ** 2
    assert abs(squares.mean() - variance(math.exp) ** 2) < 4 * stats.sem(squares)


@pytest.mark.parametrize("m", [3, 5, 8])
def test_van_der_corput_points_and_koksmas_inequality(m):
    n = 2**m
    u = np.array([int(f"{i:0{m}b}"[::-1], 2) / n for i in range(n)])
    assert u[:7].tolist() == [0, 1 / 2, 1 / 4, 3 / 4, 1 / 8, 5 / 8, 3 / 8]
    assert stats.kstest(u, "uniform").statistic == 1 / n
    assert abs(smooth.f(u).mean() - smooth.exact) <= (1 - math.exp(-1)) / n
    assert all(set(axis) == set(u) for axis in qmc.Sobol(5, scramble=False).random(n).T)


@pytest.mark.parametrize("scramble", [False, True])
def test_every_box_holds_one_sobol_point(scramble):
    u = qmc.Sobol(2, scramble=scramble, rng=1).random(64)
    for k in range(7):
        assert (np.histogram2d(*u.T, bins=[2**k, 2 ** (6 - k)], range=[(0, 1)] * 2)[0] == 1).all()


def test_the_unbounded_integrand_usually_warns_and_its_repair_never_does():
    def runs(f):
        return mc.replicate(lambda rng: mc.quasi(f, mc.Box(0, 1), n=8192, rng=rng), 200, rng=0)

    before, after = runs(singular.f), runs(lambda t: singular.f(t**5) * 5 * t**4)
    assert before.warned.mean() > 0.8 and not after.warned.any()
    assert before.coverage(2.5) < 0.9 < after.coverage(2.5)
