import dataclasses
import operator
import pickle
import subprocess
import sys

import numpy as np
import pytest

import mclib as mc
from mclib.estimate import plus_minus


@pytest.mark.parametrize(
    ("value", "stderr", "text"),
    [
        (0.80751, 0.00197, "0.8075 ± 0.0020"),
        (0.80751, 0.00996, "0.808 ± 0.010"),
        (-12345.6, 234, "-12350 ± 230"),
        (-0.00001, 0.02, "0.000 ± 0.020"),
        (5e-201, 2.9e-203, "(5.000 ± 0.029)e-201"),
        (3.2e9, 4.1e10, "(0.3 ± 4.1)e10"),
        (0.5, 1e-18, "0.5 ± 1e-18"),
        (-0.0, 0, "0 ± 0"),
    ],
)
def test_an_estimate_is_rounded_by_its_error(value, stderr, text):
    assert plus_minus(value, stderr) == text


def test_an_estimate_is_frozen_and_can_be_pickled():
    estimate = mc.stratified(np.exp, mc.Box(0, 1), 3, rng=0)
    with pytest.raises(dataclasses.FrozenInstanceError):
        estimate.value = 1
    with pytest.raises(TypeError):
        estimate.details["dof"] = 1
    with pytest.raises(ValueError, match="read-only"):
        estimate.details["counts"][0] = 1
    copy = pickle.loads(pickle.dumps(estimate))
    assert (copy, copy.interval()) == (estimate, estimate.interval())


def test_warnings_are_shown_and_escaped():
    estimate = mc.Estimate(1, 0.1, 10, "<i>", ("a < b",))
    assert repr(estimate) == "1.00 ± 0.10\nWarning: a < b"
    assert "a &lt; b" in estimate._repr_html_()
    assert "<i>" not in estimate._repr_html_()


@pytest.mark.parametrize("level", [0, 1, 95, "0.9"])
def test_a_level_must_be_a_probability(level):
    with pytest.raises((TypeError, ValueError), match="level must"):
        mc.Estimate(1, 0.1, 10).interval(level)


def test_importing_loads_no_plotting_and_no_jupyter():
    code = "import sys; from mclib import *; print(*{name.split('.')[0] for name in sys.modules})"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "IPython", "ipywidgets", "nbformat", "traitlets"} & set(loaded)


def test_it_unpacks_and_is_still_one_number_to_numpy():
    value, stderr = estimate = mc.Estimate(3, 0.5, 10)
    assert (value, stderr) == (3, 0.5)
    assert np.array([estimate, estimate], dtype=float).tolist() == [3, 3]


@pytest.mark.parametrize(
    "line",
    [
        lambda x: 4 * x,
        lambda x: x / -2,
        lambda x: x + 1,
        lambda x: 1 - x,
        lambda x: -x,
        lambda x: np.float64(3) * x - np.int64(2),
    ],
)
@pytest.mark.parametrize("f", [np.exp, lambda x: x < 0.002, lambda x: x > 2])
def test_arithmetic_carries_the_error_the_interval_and_the_warnings(line, f):
    with mc.quiet():
        before = mc.integrate(f, 0, 1, n=1000, rng=0)
    after = pickle.loads(pickle.dumps(line(before)))
    assert after.value == line(before.value)
    assert after.stderr == pytest.approx(abs(line(1) - line(0)) * before.stderr)
    assert after.interval(0.9) == pytest.approx(sorted(map(line, before.interval(0.9))))
    assert (after.warnings, after.n) == (before.warnings, before.n)


@pytest.mark.parametrize(
    ("other", "words"),
    [(mc.Estimate(1, 1, 9), "independent"), ("2", "a number"), (np.nan, "finite")],
)
def test_arithmetic_is_with_plain_numbers_only(other, words):
    for combine in (operator.add, operator.sub, operator.mul, operator.truediv):
        with pytest.raises((TypeError, ValueError), match=words):
            combine(mc.Estimate(3, 0.5, 10), other)


def test_the_pareto_index_is_fitted_only_when_it_is_asked_for(monkeypatch):
    fits = []
    monkeypatch.setattr("mclib._core.diagnostics.pareto_index", lambda top: fits.append(1) or -0.5)
    estimate = mc.integrate(np.exp, 0, 1, n=1000, rng=0)
    assert not fits
    assert estimate.details["pareto_k"] == dict(estimate.details)["pareto_k"] == -0.5
    assert len(fits) == 1
