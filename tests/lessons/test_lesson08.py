"""The claims of lesson 08."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import mclib as mc
from mclib.problems import peak
from tests.lessons.prose import assert_quoted

X = np.linspace(-9, 9, 36_001)
TARGET, PHI = np.exp(-(np.abs(X) ** 3) / 3), stats.norm.pdf(X)
HILL_AND_SPIKE = np.exp(-(X**2) / 2) + 2 * np.exp(-((X - 4) ** 2) / 0.08)
PROPOSALS = np.array([stats.norm.pdf(X, 0, 1.2), stats.norm.pdf(X, 4, 0.25)])


def area(y, x=X):
    return integrate.simpson(y, x=x)


def mixed_variance(f, densities, shares, beta=1, x=X):
    parts = np.array(shares)[:, None] * densities
    terms = f * parts ** (beta - 1) / np.sum(parts**beta, axis=0)
    return shares @ (area(terms**2 * densities, x) - area(terms * densities, x) ** 2)


def defended(sd):
    x = np.linspace(0, 1, 20_001)
    densities = np.array([np.ones_like(x), stats.norm.pdf(x, 0.5, sd)])
    return mixed_variance(peak.f(x), densities, [0.1, 0.9], x=x)


def test_figures_for_self_normalised_weights():
    p = TARGET / area(TARGET)
    mean = area(X**2 * p)
    variance, accepted = area((X**2 - mean) ** 2 * p), 1 / np.max(p / PHI)
    for written, value in [
        ("2.575799", area(TARGET)),
        ("0.776458", mean),
        ("0.855", variance),
        ("0.86984", accepted),
        ("0.983", variance / accepted),
        ("0.653", area((p * (X**2 - mean)) ** 2 / PHI)),
    ]:
        assert_quoted("08", written, value)


def test_the_bias_of_the_ratio():
    p = TARGET / area(TARGET)
    mean, n, q = area(X**2 * p), 80, stats.norm(0, 2.5)
    x = q.rvs((30_000, n), random_state=1)
    estimates = np.average(x**2, weights=np.exp(-(np.abs(x) ** 3) / 3 + x**2 / 12.5), axis=1)
    bias, error = -area(p**2 * (X**2 - mean) / q.pdf(X)) / n, stats.sem(estimates)
    assert bias > 8 * error
    assert abs(estimates.mean() - mean - bias) < 4 * error


def test_figures_for_several_proposals():
    exact = area(HILL_AND_SPIKE)
    alone = area(HILL_AND_SPIKE**2 / PROPOSALS[0]) - exact**2
    for written, value in [
        ("3.5093", exact),
        ("1{,}196", alone),
        ("0.774", mixed_variance(HILL_AND_SPIKE, PROPOSALS, [0.5, 0.5])),
        ("0.787", mixed_variance(HILL_AND_SPIKE, PROPOSALS, [0.5, 0.5], beta=2)),
        ("0.288", defended(0.005)),
        ("0.0006", defended(0.01)),
        ("1.70", peak.variance),
    ]:
        assert_quoted("08", written, value)
    assert area(HILL_AND_SPIKE - np.exp(-(X**2) / 2)) / exact == pytest.approx(2 / 7)
    assert mixed_variance(HILL_AND_SPIKE, PROPOSALS, [0.99, 0.01]) < alone / 10
    assert defended(0.001) < (peak.variance + peak.exact**2) / 0.1 - peak.exact**2


def test_figures_for_cross_entropy():
    s = np.linspace(40, 120, 8001)
    p = stats.gamma.pdf(s, 10)
    exact = area(p, s)
    best = area(s * p, s) / exact / 10
    for written, value in [
        (r"3.9259 \times 10^{-9}", exact),
        ("4.13", best),
        ("12", area(p**2 / stats.gamma.pdf(s, 10, scale=best), s) / exact**2 - 1),
        (r"6.33 \times 10^{-5}", math.erfc(4 / math.sqrt(2))),
        ("4.23", stats.truncnorm(4, np.inf).mean()),
    ]:
        assert_quoted("08", written, value)
    assert round(1 / exact, -7) == 250e6
    assert round(math.log10(exact / stats.gamma.sf(60, 10))) == 7


def test_a_distant_proposal_collapses_the_weights():
    def estimator(rng):
        q = stats.norm(3, 0.5)
        return mc.self_normalized(np.square, lambda x: -(abs(x) ** 3) / 3, q, n=1000, rng=rng)

    for estimate in mc.replicate(estimator, 30, rng=1).estimates:
        assert "Collapsed weights" in estimate.warnings[0]


def test_cross_entropy_learns_one_side_and_the_probes_say_so():
    def estimator(rng):
        return mc.cross_entropy(lambda x: np.maximum(x, -10 * x - 36), 4, stats.norm(), rng=rng)

    runs = mc.replicate(estimator, 30, rng=1)
    assert abs(runs.values.mean() - stats.norm.sf(4)) < 4 * stats.sem(runs.values)
    assert all("neglects" in estimate.warnings[0] for estimate in runs.estimates)


def test_the_least_variance_of_a_self_normalised_indicator():
    halves = stats.rv_histogram(([1, 1], [0, 0.01, 1]), density=False)
    found = mc.theory.self_normalized(lambda x: x < 0.01, np.zeros_like, halves, points=[0.01])
    assert found.variance / 0.01**2 == pytest.approx(4 * 0.99**2)


def test_an_elite_of_one_half_stalls_short_of_the_threshold():
    theta = 1.0
    for _ in range(500):
        level = stats.gamma(10, scale=theta).median()
        theta = stats.gamma(11).sf(level) / stats.gamma(10).sf(level)  # E[S | S ≥ level] / 10
    assert level < 40
