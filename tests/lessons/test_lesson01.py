"""The claims of lesson 01."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import mclib as mc
from mclib.problems import sine_product, smooth
from tests.lessons.prose import assert_quoted


def quad(f, a=0, b=1):
    return integrate.quad(f, a, b, epsabs=1e-13)[0]


def error(rule, n):
    return mc.quadrature(smooth.f, 0, 1, rule=rule, n=n) - smooth.exact


def sine_variance(d):
    return quad(lambda x: (math.pi / 2 * math.sin(math.pi * x)) ** 2) ** d - 1


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("0.8075111821", quad(smooth.f)),
        ("0.882497", mc.quadrature(smooth.f, 0, 1, rule="midpoint", n=1)),
        ("0.683940", mc.quadrature(smooth.f, 0, 1, rule="trapezoid", n=2)),
        ("0.155437", mc.theory.hit_or_miss(smooth.f, 0, 1, height=1).variance),
        ("0.038657", mc.theory.plain(smooth.f, smooth.p).variance),
        ("0.23", sine_variance(1)),
        ("66", sine_variance(20)),
        ("0.6151", quad(lambda x: min(3 * x**2, 1))),
    ],
)
def test_quoted_figures(written, value):
    assert_quoted("01", written, value)


@pytest.mark.parametrize(
    ("rule", "order"), [("riemann", 1), ("midpoint", 2), ("trapezoid", 2), ("simpson", 4)]
)
def test_orders_of_the_grid_rules(rule, order):
    assert math.log10(error(rule, 51) / error(rule, 511)) == pytest.approx(order, abs=0.05)


def test_the_trapezoid_errs_twice_as_much_as_the_midpoint_and_the_other_way():
    assert error("trapezoid", 101) / error("midpoint", 100) == pytest.approx(-2, rel=1e-3)


def test_gauss_is_exact_up_to_degree_2n_minus_1():
    assert mc.quadrature(lambda x: x**7, 0, 1, rule="gauss", n=4) == pytest.approx(1 / 8, rel=1e-13)
    assert mc.quadrature(lambda x: x**8, 0, 1, rule="gauss", n=4) != pytest.approx(1 / 9, rel=1e-5)


def test_the_grid_wins_up_to_three_dimensions_and_loses_from_four():
    for d in range(1, 21):
        problem = sine_product(d)
        assert problem.variance == pytest.approx(sine_variance(d))
        grid_error = abs(mc.quadrature(problem.f, [0] * d, 1, n=10_000) - 1)
        assert (grid_error < math.sqrt(problem.variance / 10_000)) == (d < 4)
    assert 2**13 <= 10_000 < 2**14


def test_the_infinite_range():
    assert quad(lambda x: math.exp(-x) * math.cos(x) ** 2, 0, 60) == pytest.approx(3 / 5)


def test_pencil_questions():
    k = 7
    darts = mc.theory.hit_or_miss(lambda x: x**k, 0, 1, height=1).variance
    assert darts / mc.theory.plain(lambda x: x**k, mc.Box(0, 1)).variance == pytest.approx(
        2 + 1 / k
    )
    for scale, variance in ((1, 1), (2, 5 / 27)):
        found = mc.theory.importance(
            lambda x: x * np.exp(-x), mc.Box(0, np.inf), stats.expon(0, scale)
        )
        assert found.variance == pytest.approx(variance)
