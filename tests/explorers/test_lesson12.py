import math

import numpy as np
import pytest
from scipy import stats

from mclib.explorers import lesson12


@pytest.mark.parametrize("name", lesson12.DISTRIBUTIONS)
def test_the_bounds_hold_and_the_draws_agree_with_the_exact_curves(name):
    bounds = lesson12.Bounds(distribution=name)
    bounds.set(k=1.25)
    for power, (exact, dot) in enumerate(zip(bounds.exact, bounds.dots), start=1):
        assert np.all(exact <= bounds.KS**-power + 1e-12)
        chance = np.interp(1.25, bounds.KS, exact)
        assert abs(dot.get_ydata()[0] - chance) < 4 * math.sqrt(chance / bounds.DRAWS)


@pytest.mark.parametrize(("name", "line"), [("0 or 3", 0), ("0, 1 or 2", 1)])
def test_each_bound_is_met_by_one_distribution(name, line):
    assert "bound / exact: 1.0 " in lesson12.Bounds(distribution=name).set(k=3).split("\n")[line]


def test_an_impossible_event_has_probability_zero():
    assert "bound: 0.5 · exact: 0 · no draw" in lesson12.Bounds(distribution="uniform").set(k=2)


def test_bounds_take_the_students_distribution():
    assert f"exact: {stats.poisson(2).sf(3):.3g}" in lesson12.Bounds(stats.poisson(2)).set(k=2)
    for p in (stats.norm(), stats.pareto(1.5)):
        with pytest.raises(ValueError, match="never negative, with a finite variance"):
            lesson12.Bounds(p)


def test_a_slice_of_the_triangle_has_the_conditional_mean():
    explorer = lesson12.Slice()
    assert "exact: 0.4\n" in explorer.set(x=0.8)
    heights = explorer.kept.get_ydata()
    assert abs(heights.mean() - 0.4) < 4 * stats.sem(heights)
