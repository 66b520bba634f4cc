"""SciPy's distributions as they really are. The whole sweep is `benchmarks.distributions`."""

import tracemalloc

import numpy as np
import pytest
from scipy import special, stats

import mclib as mc
from benchmarks.distributions import JOINT, judge, uses
from mclib._core.distributions import as_marginal
from tests.numerics.methods import assert_near

Z = stats.norm()
AWKWARD = ["alpha", "betanbinom", "dgamma", "skellam", "wrapcauchy", "yulesimon", "zipf", "zipfian"]


@pytest.mark.parametrize("name", [*AWKWARD, *JOINT])
def test_right_warned_or_refused(name):
    outcomes = {use.name: judge(use) for use in uses(name)}
    allowed = ("right", "warned", "refused") if name in JOINT else ("right", "warned")
    assert {use: found for use, found in outcomes.items() if found.verdict not in allowed} == {}


@pytest.mark.parametrize(
    ("p", "exact"),
    [
        (stats.wrapcauchy(0.3, loc=2), 2 + np.pi),
        (stats.vonmises(2, loc=3), 3),
        (stats.poisson(3, loc=0.5), 3.5),
        (stats.poisson(3, loc=0.1), 3.1),
        (stats.rv_discrete(values=([0.2, 0.7], [0.5, 0.5]))(loc=0.1), 0.55),
        (stats.yulesimon(5), 1.25),
        (stats.make_distribution(stats.poisson)(mu=3), 3),
        (stats.randint(0, 10**12), (10**12 - 1) / 2),
    ],
)
def test_draws_densities_and_quantiles_describe_one_distribution(p, exact):
    with mc.quiet():
        assert_near(mc.plain(np.positive, p, rng=0), exact)
        assert_near(mc.importance(np.positive, p, p, rng=0), exact)
        assert_near(mc.quasi(np.positive, p, n=128, rng=0), exact)
    assert mc.theory.plain(np.positive, p).mean == pytest.approx(exact)


def test_a_joint_distribution_that_draws_by_column():
    p = stats.normal_inverse_gamma(10, 1, 5, 4)
    assert_near(mc.plain(lambda v: v[:, 0], p, rng=0), 10)
    with mc.quiet():
        assert_near(mc.importance(lambda v: v[:, 1], p, [stats.t(3, 10), stats.t(3, 1)], rng=0), 1)


def test_a_circular_proposal_covers_one_turn():
    with pytest.warns(mc.ReliabilityWarning, match="misses part"):
        mc.importance(np.square, stats.norm(0, 2), stats.vonmises(0.1), rng=0)
    assert not mc.importance(np.cos, stats.vonmises(1), mc.Box(-np.pi, np.pi), rng=0).warnings


def test_a_flat_normal_is_no_proposal_for_a_full_one():
    flat = stats.multivariate_normal([0, 0], np.ones((2, 2)), allow_singular=True)
    with pytest.raises(ValueError, match="on a subspace"):
        mc.importance(lambda x: x[:, 0], [Z, Z], flat)


@pytest.mark.parametrize("a", [1.05, 2])
def test_a_heavy_discrete_tail_takes_little_memory(a):
    p, exact = stats.zipf(a), special.zeta(a + 1) / special.zeta(a)
    tracemalloc.start()
    try:
        for method in (mc.plain, mc.quasi, lambda *given, **k: mc.importance(*given, p, **k)):
            assert_near(method(lambda k: 1 / k, p, rng=0), exact)
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()


def test_probes_never_make_scipy_search():
    class OnlyADensity(stats.rv_continuous):
        asked = 0

        def _pdf(self, x):
            OnlyADensity.asked += np.size(x)
            return 2 * x

    assert_near(mc.importance(np.positive, OnlyADensity(a=0, b=1), Z, n=1000, rng=0), 2 / 3)
    assert OnlyADensity.asked < 1000
    holed = stats.rv_histogram(([1, 0, 1], [0, 0.4, 0.6, 1]), density=False)
    with pytest.warns(mc.ReliabilityWarning, match="misses part"):
        mc.importance(np.positive, OnlyADensity(a=0, b=1), holed, rng=0)


@pytest.mark.parametrize("p", [stats.poisson(3), stats.binom(50, 0.2), stats.geom(1e-3, loc=-4)])
def test_the_table_of_a_discrete_distribution_is_scipys(p):
    # No u is exactly at a step of a CDF, where rounding would decide the quantile.
    axis, u = as_marginal(p, "p"), np.array([1e-9, 0.0015, 0.3, 0.5, 0.9])
    assert (list(axis.ppf(u)), list(axis.isf(u))) == (list(p.ppf(u)), list(p.isf(u)))
    x = np.array([-10, 0, 2.5, 7, 45])
    assert axis.cdf(x) == pytest.approx(p.cdf(x), rel=1e-9, abs=0)
    assert axis.sf(x) == pytest.approx(p.sf(x), rel=1e-9, abs=0)
