"""`theory` against closed forms, above all where the answer is infinite."""

import math

import numpy as np
import pytest
from scipy import stats

import mclib as mc
from mclib import theory
from mclib.problems import lifetime

Z, U = stats.norm(), stats.uniform()


@pytest.mark.parametrize(
    ("f", "p", "mean", "variance"),
    [
        (lambda x: x**-0.4, U, 1 / 0.6, 5 - 1 / 0.36),
        (lambda x: x**-0.5, U, 2, math.inf),
        (lambda x: (1 - x) ** -0.6, U, 2.5, math.inf),
        (lambda x: 1 / x, U, math.inf, math.inf),
        (np.log, U, -1, 1),
        (np.positive, stats.t(3, 1), 1, 3),
        (np.positive, stats.t(2, 1), 1, math.inf),
        (np.positive, stats.cauchy(), math.nan, math.inf),
        (np.positive, stats.pareto(1.5), 3, math.inf),
        (np.positive, stats.beta(0.5, 0.5), 0.5, 1 / 8),
        (np.positive, stats.norm(1e6, 1e-2), 1e6, 1e-4),
        (np.positive, stats.lognorm(1), math.exp(0.5), math.e**2 - math.e),
        (np.exp, stats.Normal(), math.exp(0.5), math.e**2 - math.e),
        (np.positive, stats.geom(0.01), 100, 9900),
        (lambda z: z > 10, Z, Z.sf(10), Z.sf(10)),
        (lambda x: 1e9 + x, mc.Box(0, 1), 1e9 + 0.5, 1 / 12),
        (math.sin, mc.Box(math.pi, 0), -2, math.pi**2 / 2 - 4),
        (lambda x: 3.0, mc.Box(0, 2), 6, 0),
        (np.positive, mc.Box(2, 2), 0, 0),
    ],
)
def test_plain(f, p, mean, variance):
    found = theory.plain(f, p)
    assert (found.mean, found.variance) == pytest.approx((mean, variance), 1e-5, 0, nan_ok=True)


@pytest.mark.parametrize("scale", [0.4, 0.5, 0.55, 1, 30])
def test_importance_is_infinite_exactly_when_the_proposals_tail_is_too_light(scale):
    relative = scale**2 / (2 * scale - 1) - 1 if scale > 0.5 else math.inf
    found = theory.importance(lifetime.f, lifetime.p, stats.expon(25, scale))
    assert found.variance / lifetime.exact**2 == pytest.approx(relative, rel=1e-6)
    on_a_box = theory.importance(lambda x: np.exp(-x), mc.Box(0, np.inf), stats.expon(0, scale))
    assert on_a_box.variance == pytest.approx(relative, rel=1e-6)


def test_a_proposal_with_a_gap_is_predicted_to_be_biased():
    assert theory.importance(np.positive, Z, stats.expon()).mean == pytest.approx(Z.pdf(0))


def test_a_wrong_control_mean_is_predicted_to_be_biased():
    assert theory.control_variates(np.positive, U, np.positive, 0.6).mean == pytest.approx(0.6)


def test_strata_of_a_normal():
    assert theory.stratified(np.positive, Z, 2).variance == pytest.approx(1 - 2 / math.pi)


def test_an_interior_singularity_must_be_named():
    def f(x):
        return np.abs(x - 0.3) ** -0.75

    with pytest.raises(ValueError, match="points|returned inf"):
        theory.plain(f, U)
    found = theory.plain(f, U, points=[0.3])
    assert (found.mean, found.variance) == pytest.approx(
        (4 * (0.3**0.25 + 0.7**0.25), math.inf), 1e-5
    )


def test_more_dimensions_are_refused():
    with pytest.raises(ValueError, match="one-dimensional"):
        theory.plain(np.sum, [U, U])
