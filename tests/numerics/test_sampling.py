"""The samplers, against exact distributions."""

import dataclasses
import math

import numpy as np
import pytest
from scipy import special, stats

import mclib as mc
from mclib.sampling import from_cdf, from_quantile, from_table, gibbs_normal

Z = 2 * 3 ** (1 / 3) * math.gamma(4 / 3)
C = math.sqrt(2 * math.pi) * math.exp(1 / 6)


def cubic(x):
    return np.exp(-(np.abs(x) ** 3) / 3)


def hump(x):
    return 30 * x**2 * (1 - x) ** 2


def assert_follows(x, cdf):
    assert stats.kstest(x, cdf).pvalue > 1e-5


def assert_mean(terms, exact):
    assert abs(np.mean(terms) - exact) < 4.5 * stats.sem(terms)


def assert_rate(result, exact):
    stderr = exact * math.sqrt((1 - exact) / len(result.samples))
    assert abs(result.acceptance_rate - exact) < 4.5 * stderr


SAMPLERS = {
    "quantile": lambda **k: from_quantile(special.ndtri, **k),
    "cdf": lambda **k: from_cdf(np.square, 0, 1, **k),
    "table": lambda **k: from_table(range(50), [0.02] * 50, **k),
    "gibbs": lambda **k: gibbs_normal(0.5, **k),
    "rejection": lambda **k: mc.rejection_sample(hump, mc.Box(0, 1), 2, **k).samples,
}


@pytest.mark.parametrize("sampler", SAMPLERS.values(), ids=SAMPLERS)
def test_counts_and_seeds(sampler):
    assert [len(sampler(n=n, rng=0)) for n in (1, 2, 2e4)] == [1, 2, 20_000]
    assert np.array_equal(sampler(n=9, rng=3), sampler(n=9, rng=np.random.default_rng(3)))
    assert not np.array_equal(sampler(n=9, rng=3), sampler(n=9, rng=4))
    for n in (0, -1, 2.5, math.nan, "100"):
        with pytest.raises((TypeError, ValueError), match="n must be"):
            sampler(n=n)
    with pytest.raises(ValueError, match="over the limit"):
        sampler(n=1e15)
    with pytest.raises(TypeError, match="rng must be"):
        sampler(rng="seed")


@pytest.mark.parametrize(
    "quantile", [lambda u: -np.log1p(-u), lambda u: -math.log(1 - u), lambda u: -np.log(u)[:, None]]
)
def test_inversion_by_array_by_number_and_by_column(quantile):
    assert_follows(from_quantile(quantile, rng=1), stats.expon.cdf)


def test_a_uniform_number_of_zero_gives_no_infinite_or_impossible_sample():
    class Zeros(np.random.Generator):
        def random(self, size):
            return np.zeros(size)

    rng = Zeros(np.random.PCG64(0))
    assert -9 < from_quantile(special.ndtri, n=1, rng=rng)[0] < -8
    assert from_table([1, 2], [0, 1], n=1, rng=rng)[0] == 2


@pytest.mark.parametrize(
    ("law", "ends"),
    [
        (stats.norm(), ()),
        (stats.cauchy(), ()),
        (stats.norm(1e9, 1), ()),
        (stats.uniform(0, 1e-200), (0, 1)),
        (stats.expon(-7), (-7,)),
        (stats.weibull_max(2, -5), (-math.inf, -5)),
        (stats.beta(3, 3), (0, 1)),
        (stats.poisson(3), ()),
    ],
)
def test_bisection_finds_the_exact_quantiles(law, ends):
    found = from_cdf(law.cdf, *ends, n=100, rng=2)
    np.testing.assert_allclose(found, from_quantile(law.ppf, n=100, rng=2), rtol=1e-11)


def test_a_cdf_of_one_number_is_not_asked_outside_its_ends():
    found = from_cdf(math.sqrt, 0, 1, n=50, rng=1)
    np.testing.assert_allclose(found, from_quantile(np.square, n=50, rng=1), rtol=1e-13)


def test_a_table_gives_each_value_its_share():
    x = from_table(list("abcde"), [0, 0.2, 0, 0.8, 0], rng=1)
    assert set(x) == {"b", "d"}
    assert_mean(x == "b", 0.2)
    assert from_table([[0, 1], [2, 3]], [0, 1], n=3).tolist() == [[2, 3]] * 3


@pytest.mark.parametrize(
    "q", [mc.Box(0, 1), mc.Box(1, 0), stats.uniform(), stats.Uniform(a=0, b=1)]
)
def test_rejection_from_a_box(q):
    result = mc.rejection_sample(hump, q, 15 / 8, rng=1)
    assert_follows(result.samples, stats.beta(3, 3).cdf)
    assert_rate(result, 8 / 15)


@pytest.mark.parametrize("scale", [1, 1e-200, 1e200])
def test_rejection_needs_no_normalising_constant(scale):
    result = mc.rejection_sample(lambda x: scale * cubic(x), stats.norm(), scale * C, n=1e5, rng=2)
    assert_mean(result.samples**2, 3 ** (2 / 3) / math.gamma(1 / 3))
    assert_rate(result, Z / C)


def test_rejection_in_two_dimensions_with_a_boolean_function_of_one_point():
    result = mc.rejection_sample(lambda x: math.hypot(*x) < 1, mc.Box([-1, -1], 1), 4, rng=3)
    assert_follows((result.samples**2).sum(axis=1), stats.uniform.cdf)
    assert_rate(result, math.pi / 4)


def test_rejection_with_a_discrete_proposal():
    weights = np.array([1, 2, 5])
    x = mc.rejection_sample(lambda k: weights[k], stats.randint(0, 3), 15, rng=4).samples
    assert_mean(x, 12 / 8)


def test_an_envelope_that_touches_everywhere_accepts_everything():
    assert mc.rejection_sample(stats.norm.pdf, stats.norm(), 1, rng=1).acceptance_rate == 1
    assert mc.rejection_sample(lambda x: 3.0, stats.uniform(0, 2), 6, rng=1).acceptance_rate == 1


def test_a_bound_may_be_rounded_to_six_digits_but_no_lower():
    assert_rate(mc.rejection_sample(cubic, stats.norm(), 2.96123, rng=1), Z / C)
    with pytest.raises(ValueError, match=r"too low.*at least 2\.96123"):
        mc.rejection_sample(cubic, stats.norm(), 2.96, rng=1)
    with pytest.raises(ValueError, match=r"density is 2\.99\d+ and the envelope only 1\."):
        mc.rejection_sample(lambda x: 3 * x**2, mc.Box(0, 1), 1, n=1, rng=1)


def test_a_hopeless_run_stops_soon_and_a_slow_one_does_not():
    with pytest.raises(ValueError, match=r"Almost nothing is accepted: 0 of 1\d\d,\d\d\d "):
        mc.rejection_sample(lambda x: x > 25, stats.expon(), math.exp(40), n=1e8, rng=1)
    assert_rate(mc.rejection_sample(hump, mc.Box(0, 1), 3000, n=300, rng=1), 1 / 3000)


@pytest.mark.parametrize(
    ("density", "q"),
    [
        (stats.norm.pdf, stats.expon()),
        (stats.expon.pdf, stats.uniform(0, 3)),
        (stats.poisson(2).pmf, stats.randint(0, 4)),
        (stats.multivariate_normal([0, 0]).pdf, [stats.norm(), stats.expon()]),
    ],
)
def test_a_proposal_that_misses_part_of_the_target_is_reported(density, q):
    with pytest.warns(mc.ReliabilityWarning, match="misses part of the target"):
        assert mc.rejection_sample(density, q, 3, n=10, rng=1).warnings


@pytest.mark.parametrize(
    ("density", "q"),
    [
        (lambda x: stats.norm.pdf(x) * (x > 0), stats.expon()),
        (lambda x: np.exp(-x), stats.expon(0, 2)),
        (lambda x: np.sqrt(1 - x**2), stats.uniform(-1, 2)),
        (lambda x: math.sqrt(x), stats.uniform()),
        (np.sin, stats.uniform(0, 3)),
        (stats.norm.pdf, mc.Box(0, 1)),
    ],
)
def test_a_formula_meant_only_for_the_proposals_range_is_not_reported(density, q):
    assert not mc.rejection_sample(density, q, 3, n=10, rng=1).warnings


def test_the_result_is_frozen():
    result = mc.rejection_sample(hump, mc.Box(0, 1), 2, n=5)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.acceptance_rate = 1
    with pytest.raises(ValueError, match="read-only"):
        result.samples[0] = 0


@pytest.mark.parametrize("rho", [-0.6, 0, 0.9])
def test_gibbs_has_the_right_moments_and_memory(rho):
    x, y = gibbs_normal(rho, n=200_001, rng=5).T
    for terms, exact in ((x, 0), (y**2, 1), (x * y, rho), (x * np.roll(x, 1), rho**2)):
        assert_mean(terms[1:].reshape(100, -1).mean(axis=1), exact)


def test_gibbs_needs_no_burn_in():
    rng = np.random.default_rng(6)
    assert_follows([gibbs_normal(0.99, n=1, rng=rng)[0, 0] for _ in range(500)], stats.norm.cdf)


@pytest.mark.parametrize(
    ("function", "args", "words"),
    [
        (from_quantile, [stats.norm()], "quantile must be a function"),
        (from_quantile, [lambda u: np.sqrt(u - 0.5)], "quantile returned nan at"),
        (from_quantile, [lambda u: 1j * u], "complex"),
        (from_quantile, [lambda u: (u, u)], "2 values for each point"),
        (from_cdf, [np.square, 1, 0], "less than b"),
        (from_cdf, [np.square, 2, 2], "less than b"),
        (from_cdf, [np.square, "0", 1], "a must be a number"),
        (from_cdf, [np.square, 0, math.nan], "b must be"),
        (from_cdf, [np.square, 0, 2], "it is 4 at x = 2"),
        (from_cdf, [special.ndtr, 0], "it is 0.5 at x = 0"),
        (from_cdf, [special.ndtr, 9, 10], "it is 1 at x = 9"),
        (from_cdf, [lambda x: 1 - np.exp(-x)], "Set a and b"),
        (from_cdf, [lambda x: np.exp(-(x**2))], "must rise from 0"),
        (from_cdf, [lambda x: x + np.sin(2 * np.pi * x) / 3, 0, 1], "never falls"),
        (from_table, [[1, 2, 3], [0.5, 0.5]], "one entry for each"),
        (from_table, [[1, 2], [1.5, -0.5]], "negative"),
        (from_table, [[1, 2], [1, 3]], "add up to 4"),
        (from_table, [[1, 2], [math.nan, 1]], "NaN"),
        (from_table, [[], []], "at least one"),
        (gibbs_normal, [1], "strictly between"),
        (gibbs_normal, [math.nan], "rho must be"),
        (mc.rejection_sample, [hump, mc.Box(0, 1), 0], "bound must be positive"),
        (mc.rejection_sample, [hump, mc.Box(2, 2), 1], "no volume"),
        (mc.rejection_sample, [hump, mc.Box(0, math.inf), 1], "infinite volume"),
        (mc.rejection_sample, [hump, stats.gamma, 1], "whole gamma family"),
        (mc.rejection_sample, [hump, stats.norm(0, -1), 1], "does not allow"),
        (mc.rejection_sample, [np.sin, stats.norm(), 9], "cannot be negative"),
        (mc.rejection_sample, [np.sqrt, mc.Box(-1, 1), 2], "density returned nan at x = -"),
    ],
)
def test_bad_input_is_named(function, args, words):
    with pytest.raises((TypeError, ValueError), match=words):
        function(*args, rng=0)


def test_the_users_own_exception_gets_through():
    with pytest.raises(KeyError, match="mine"):
        mc.rejection_sample(lambda x: {}["mine"], stats.norm(), 1)
