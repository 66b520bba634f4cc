import math

import numpy as np
import pytest
from scipy import stats

import mclib as mc
from mclib.explorers import lesson02
from mclib.explorers.frame.explorer import OFF_AXES


def test_the_runs_have_the_spread_that_theory_predicts():
    histogram = lesson02.Histogram(problem="power")
    assert f"by theory: {math.sqrt(100 / 2541 / 500):.2g}" in histogram.set(n=500)
    ratio = histogram.means[histogram.row(500)].std() / math.sqrt(100 / 2541 / 500)
    assert abs(ratio - 1) < 4 / math.sqrt(2 * histogram.RUNS)


def test_each_runs_mean_and_error_come_from_its_first_n_terms():
    intervals = lesson02.Intervals()
    intervals.set()
    for row, n in enumerate(intervals.ns):
        assert intervals.means[row, 0] == pytest.approx(intervals.first[:n].mean())
        assert intervals.errors[row, 0] == pytest.approx(stats.sem(intervals.first[:n]))


def test_the_runs_go_only_as_far_as_the_slider_and_are_the_same_by_any_route():
    histogram = lesson02.Histogram(problem="power", n=15)
    histogram.set()
    assert len(histogram.first) == 15
    terms = np.random.default_rng(histogram.stream).random((150, histogram.RUNS)) ** 10
    for n in (70, 2, 150, 30):
        histogram.set(n=n)
        np.testing.assert_allclose(histogram.means[histogram.row(n)], terms[:n].mean(0), atol=1e-15)


def test_intervals_keep_their_promise_on_normal_terms_at_any_n():
    intervals = lesson02.Intervals(np.positive, stats.norm(3, 2))
    assert "exact: 3 " in intervals.set(level=0.8)
    coverage = intervals.measured.get_ydata()
    assert np.abs(coverage - 0.8).max() < 4 * math.sqrt(0.8 * 0.2 / intervals.RUNS)


def test_an_infinite_variance_is_named():
    assert "by theory: infinite" in lesson02.Histogram(problem="singular").set(n=100)


def test_the_histogram_takes_the_students_problem():
    text = lesson02.Histogram(math.sin, mc.Box(0, math.pi)).set(n=100)
    assert "exact: 2 " in text
    assert OFF_AXES not in text
    with pytest.raises(ValueError, match="has a mean"):
        lesson02.Histogram(np.positive, stats.cauchy())
    with pytest.raises(ValueError, match="along with p"):
        lesson02.Histogram(p=stats.norm())


@pytest.mark.parametrize(("keener", "heard"), [(0, 0.52), (0.2, 52 / (52 + 48 * 1.2))])
def test_the_polls_miss_as_often_as_the_exact_curve_says(keener, heard):
    polls = lesson02.Polls(keener=keener)
    polls.POLLS = count = 20_000
    polls.sample(np.random.default_rng(1))
    polls.set(n=1000)
    within, missing = (dots.get_ydata() for _, dots in polls.marks)
    (chance,) = polls.chosen.get_ydata()
    assert abs(len(within) / count - chance) < 4 * math.sqrt(chance * (1 - chance) / count)
    shares = np.concatenate([within, missing])
    assert abs(shares.mean() - heard) < 4 * stats.sem(shares)
