"""The claims of lesson 06."""

import math
from itertools import pairwise

import numpy as np
import pytest
from scipy import integrate, stats

import mclib as mc
from mclib.problems import peak, wavy
from tests.lessons.prose import assert_quoted

EDGES, STARVED = [0, 2.75, 6.8, 8.6, 10.6, 13.6, 20], [49, 20, 9, 10, 10, 2]


def strata(f, edges):
    """Masses, means and standard deviations, for a uniform p."""
    first, second = (
        np.array(
            [
                integrate.quad(lambda x, k: f(x) ** k, a, b, (k,))[0] / (b - a)
                for a, b in pairwise(edges)
            ]
        )
        for k in (1, 2)
    )
    return np.diff(edges) / np.ptp(edges), first, np.sqrt(second - first**2)


def variance(f, edges, counts):
    w, _, sds = strata(f, edges)
    return np.sum(w**2 * sds**2 / counts)


def triangle(x):
    return np.maximum(0, 1 - np.abs(x - 0.5) / 0.023)


def gain(problem, method, *args):
    return problem.variance / method(problem.f, problem.p, *args).variance


W, MEANS, SDS = strata(wavy.f, EDGES)
NEYMAN = 100 * W * SDS / (W @ SDS)
CUTS = [0, 0.45, 0.55, 1]
PEAK = variance(peak.f, CUTS, [50, 900, 50])
PEAK_W, PEAK_MEANS, PEAK_SDS = strata(peak.f, CUTS)
STEPS = np.array([50, 900, 50]) / (1000 * PEAK_W)


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("-397.04", W @ MEANS),
        ("2172.31", variance(wavy.f, [0, 20], 100)),
        ("386.87", variance(wavy.f, EDGES, [13, 20, 9, 10, 15, 32])),
        ("386.76", variance(wavy.f, EDGES, 100 * W)),
        ("181.06", variance(wavy.f, EDGES, NEYMAN)),
        ("81", NEYMAN[-1]),
        ("32", 100 * W[-1]),
        ("5{,}999", variance(wavy.f, EDGES, STARVED)),
        ("200.2", variance(wavy.f, [0, 5, 10, 15, 20], 25)),
        ("0.2501", PEAK_W @ PEAK_MEANS),
        (r"1.2663 \times 10^{-4}", PEAK),
        ("13.4", peak.variance / 1000 / PEAK),
        ("1.5", peak.variance / variance(peak.f, CUTS, PEAK_W)),
        (
            r"1.3358 \times 10^{-4}",
            (PEAK_W @ ((PEAK_SDS**2 + PEAK_MEANS**2) / STEPS) - peak.exact**2) / 1000,
        ),
        ("17,023", gain(peak, mc.theory.importance, stats.norm(0.5, 0.01))),
        ("191", gain(peak, mc.theory.control_variates, triangle, 0.023)),
        ("1.4", gain(wavy, mc.theory.importance, stats.norm(15.87, 5.18))),
        ("44.8", gain(wavy, mc.theory.control_variates, lambda x: -0.2 * x**3, -400)),
        ("12.0", wavy.variance / 100 / variance(wavy.f, EDGES, NEYMAN)),
    ],
)
def test_quoted_figures(written, value):
    assert_quoted("06", written, value)


def test_within_and_between_add_up():
    assert W @ SDS**2 + W @ (MEANS - wavy.exact) ** 2 == pytest.approx(wavy.variance)


def test_the_stepped_proposal():
    assert STEPS.tolist() == pytest.approx([1 / 9, 9, 1 / 9])


def test_no_allocation_beats_neymans():
    counts = 100 * np.random.default_rng(0).dirichlet(NEYMAN, 1000)
    assert np.min((W**2 * SDS**2 / counts).sum(axis=1)) > (W @ SDS) ** 2 / 100


def test_doubling_the_strata_halves_the_error_and_beats_neyman_allocation():
    errors = {}
    for m in (10, 20, 40):
        w, _, sds = strata(wavy.f, np.linspace(0, 20, m + 1))
        errors[m] = math.sqrt(w @ sds**2), w @ sds
    assert errors[20][0] / errors[40][0] == pytest.approx(2, rel=0.02)
    assert errors[20][0] < errors[10][1]


def test_a_starved_stratum_leaves_no_bias_and_mostly_warns():
    runs = mc.replicate(
        lambda rng: mc.stratified(wavy.f, wavy.p, EDGES, allocation=STARVED, rng=rng), 200, rng=0
    )
    assert abs(runs.values.mean() - wavy.exact) < 4 * math.sqrt(5999 / 200)
    assert runs.warned.mean() > 0.5


def test_pencil_questions():
    assert variance(lambda x: x, np.linspace(0, 1, 6), 2) == pytest.approx(1 / (3 * 10**3))
    excess = variance(wavy.f, EDGES, 100 * W) - variance(wavy.f, EDGES, NEYMAN)
    assert excess == pytest.approx(W @ (SDS - W @ SDS) ** 2 / 100)


def test_the_figures_in_the_design_exercises_solution():
    text = mc.solution("06_design_strata").text
    w, _, sds = strata(wavy.f, [0, 5, 10, 15, 20])
    assert f"give {(w @ sds) ** 2 / 100:.0f} at best" in text
    assert f"about {variance(wavy.f, [0, 9.7, 14.8, 16.9, 20], [43, 25, 13, 19]):.0f}." in text
