import dataclasses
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
    code = "import sys, mclib; print(*{name.split('.')[0] for name in sys.modules})"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "IPython", "ipywidgets", "nbformat", "traitlets"} & set(loaded)
