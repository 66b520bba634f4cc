"""The frame, through a small explorer such as an instructor would write."""

import asyncio
import re
import threading
from pathlib import Path

import numpy as np
import pytest

import mclib as mc
from mclib.explorers import Choice, Explorer, Result, Slider
from mclib.explorers.frame import explorer as frame


class Ramp(Explorer):
    def __init__(self, **settings):
        self.backgrounds = 0
        controls = [Slider("top", "Top", range(40), 1), Choice("scale", "Scale", ["linear", "log"])]
        super().__init__(controls, 0, **settings)

    def background(self, figure, settings):
        self.backgrounds += 1
        axes = figure.subplots()
        axes.set(xlim=(0, 1), ylim=(0.5, 10), yscale=settings.scale)
        self.ramp = self.line(axes)

    def update(self, settings):
        self.ramp.set_data([0, 1], [1, 1 + 0 / (settings.top - 39) + settings.top])
        yield Result("<Top>", mc.integrate(lambda x: x < settings.top - 0.5, 0, 1, n=99, rng=0), 1)


@pytest.fixture
def shown(monkeypatch):
    bundles = []
    for module in ("explorer", "pictures"):
        monkeypatch.setattr(
            f"mclib.explorers.frame.{module}.display", lambda b, **_: bundles.append(b)
        )
    return bundles


def test_a_widget_is_followed_by_a_still_and_its_readout(shown):
    explorer = Ramp()
    before = explorer._render().image.tobytes()
    explorer._ipython_display_()
    assert "application/vnd.jupyter.widget-view+json" in shown[0]
    assert "image/png" in shown[1]
    assert "&lt;Top&gt;" in shown[2]["text/html"]
    assert explorer._render().image.tobytes() == before  # the finer still leaves the live one alone


def test_only_a_choice_redraws_the_background():
    explorer = Ramp()
    explorer.set(top=2)
    explorer.set(top=3)
    assert explorer.backgrounds == 1
    explorer.set(scale="log")
    assert explorer.backgrounds == 2


def test_warnings_and_strays_are_shown():
    assert "Warning: No hits" in Ramp().set(top=0)
    assert frame.OFF_AXES not in Ramp().set(top=9)
    for scale in ("linear", "log"):
        assert frame.OFF_AXES in Ramp().set(top=11, scale=scale)


def test_an_error_is_shown_to_the_student_and_raised_to_code(shown):
    explorer = Ramp()
    explorer._ipython_display_()
    view = explorer._panel
    view.inputs["top"].index = 39
    assert "ZeroDivisionError" in view.readout.value
    view.inputs["top"].index = 1
    assert "ZeroDivisionError" not in view.readout.value
    with pytest.raises(ZeroDivisionError):
        explorer.set(top=39)


def test_setting_from_code_moves_the_widgets(shown):
    explorer = Ramp()
    explorer._ipython_display_()
    explorer.set(top=5, scale="log")
    assert [widget.value for widget in explorer._panel.inputs.values()] == ["5", "log"]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"tip": 1}, "Its controls are top, scale"),
        ({"top": 50}, "from 0 to 39"),
        ({"scale": "x"}, "one of"),
    ],
)
def test_bad_settings(settings, words):
    with pytest.raises((TypeError, ValueError), match=words):
        Ramp(**settings)


def test_with_no_views_the_frames_span_the_slider_and_include_the_start(monkeypatch):
    monkeypatch.setattr(Ramp, "update", lambda self, s: [f"top {s.top}"])
    (deck,) = Ramp(top=7)._frames()["views"]
    values = [int(item["value"]) for item in deck["frames"]]
    assert (values[0], values[deck["start"]], values[-1], len(values)) == (0, 7, 39, 16)
    assert np.all(np.diff(values) > 0)


def test_the_examples_for_authors_work():
    guide = (Path(__file__).parents[2] / "docs" / "authoring.md").read_text(encoding="utf-8")
    namespace = {}
    for code in re.findall(r"```python\n(.*?)```", guide, re.DOTALL):
        exec(code, namespace)
    assert "exact: 0.25" in namespace["Powers"]().set(k=3)
    assert mc.check("disc_area", namespace["disc_area"]).passed
    assert (
        "square"
        in mc.check("disc_area", lambda r, n, rng: namespace["no_square"](r, n, rng)).message
    )
    assert mc.check("uniform_variance", 0.0833).passed
    right, far, wrong = (mc.check("tail_proposal", namespace["stats"].norm(m)) for m in (3, 1, -3))
    assert right.passed and "nearer to 3" in far.message and "wrong side" in wrong.message


def test_a_callback_on_another_thread_waits_for_the_running_cell():
    threads = []

    class Watched(Ramp):
        def update(self, settings):
            threads.append(threading.current_thread())
            return super().update(settings)

    async def kernel():
        panel = Watched()._live()
        for act in (panel.button.click, lambda: setattr(panel.inputs["scale"], "index", 1)):
            threads.clear()
            subshell = threading.Thread(target=act)
            subshell.start()
            subshell.join(0.2)  # a cell that keeps the kernel busy
            assert threads == []
            await asyncio.to_thread(subshell.join)
            assert threads == [threading.current_thread()]

    asyncio.run(kernel())
