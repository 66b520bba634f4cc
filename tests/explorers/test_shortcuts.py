"""The quick ways of drawing give what Matplotlib gives, whatever an explorer asks of it."""

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.transforms import Bbox

from mclib.explorers import legend_below
from mclib.explorers.frame.lettering import Stamper
from mclib.explorers.frame.shortcuts import shortcuts

FONT = FontProperties(size=11)


def grids_and_both_sides(left, right):
    left.grid(True, which="both")
    left.minorticks_on()
    left.tick_params(top=True, labeltop=True, right=True, labelright=True, direction="inout")
    right.set(yscale="log", ylim=(8, 2), xscale="symlog", xlim=(-50, 50))


def ticks_of_their_own(left, right):
    left.set_xticks([0, 1, 5], ["one", "two\nlines", "$x^2$"], rotation=40, ha="right")
    left.get_yticklabels()[2].set(color="red", fontsize=20)
    left.yaxis.get_major_ticks()[3].set_visible(False)
    right.bar(["a", "b"], [1e8, 3e8])  # the power of ten pushes the title up
    right.spines["left"].set_position(("outward", 12))


def linked_axes(left, right):
    left.twinx().set(ylabel="a label that is longer than the figure is tall", ylim=(0, 1e4))
    left.secondary_xaxis("top", functions=(np.sinh, np.arcsinh))
    right.figure.colorbar(right.imshow([[0, 1]]), label="level")
    right.figure.align_labels()


def texts_and_insets(left, right):
    left.text(1.1, 0.5, "beyond", transform=left.transAxes, rotation=20)
    left.text(0, 0, "words that are wrapped " * 6, wrap=True)
    left.inset_axes((0.6, 0.6, 0.3, 0.3))
    right.remove()
    left.figure.add_subplot(left.get_gridspec()[1], projection="polar")


@pytest.mark.parametrize(
    "dress", [grids_and_both_sides, ticks_of_their_own, linked_axes, texts_and_insets]
)
def test_shortcuts_change_no_pixel(dress):
    def canvas():
        figure = Figure(figsize=(8, 3.5), layout="constrained")
        for axes in figure.subplots(1, 2, subplot_kw={"xlabel": "x", "ylabel": "y", "title": "T"}):
            axes.plot([0.1, 1], [1, 2], label="line")
        legend_below(figure)
        dress(*figure.axes)
        return FigureCanvasAgg(figure)

    plain, quick = canvas(), canvas()
    plain.draw()
    with shortcuts(quick.figure):
        quick.draw()
    assert np.count_nonzero(np.asarray(plain.buffer_rgba()) != quick.buffer_rgba()) == 0


def ink(kind, s, angle=0, at=(100, 100), colour="navy", clip=None):
    """How far each pixel is from white, with this text drawn on a white page."""
    renderer = kind(240, 200, 150)
    np.asarray(renderer.buffer_rgba())[:] = 255
    gc = renderer.new_gc()
    gc.set_foreground(colour)
    gc.set_clip_rectangle(clip)
    renderer.draw_text(gc, *at, s, FONT, angle, ismath="$" in s)
    return 255 - np.asarray(renderer.buffer_rgba(), int)


@pytest.mark.parametrize("s", ["jÅg −1", r"$\hat f_j/\sqrt{N}$", r"$\int_0^1 \frac{a}{b}$"])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"angle": 90},
        {"angle": 200},
        {"colour": "#ff000080"},
        {"clip": Bbox([[0, 0], [115, 108]])},
    ],
    ids=str,
)
def test_a_stamp_is_the_text(s, options):
    plain = ink(RendererAgg, s, **options)
    assert plain.any()
    assert np.abs(ink(Stamper, s, **options) - plain).max() <= 2  # rounding, as it is blended twice


@pytest.mark.parametrize("exponent", [0, 7, -3, -26])
def test_a_power_of_ten_is_set_as_mathtext_sets_it(exponent):
    s = rf"$\mathdefault{{10^{{{exponent}}}}}$"
    pictures = [ink(kind, s)[..., 0] for kind in (Stamper, RendererAgg)]
    ours, theirs = (np.argwhere(picture > 60) for picture in pictures)
    assert np.ptp(ours, axis=0) == pytest.approx(np.ptp(theirs, axis=0), abs=1)
    assert pictures[0].sum() == pytest.approx(pictures[1].sum(), rel=0.05)
    width, height, _ = Stamper(1, 1, 150).get_text_width_height_descent(s, FONT, True)
    corner = [100 - height, 100 + width]  # a letter's ink stops short of its box's right edge
    assert [ours[:, 0].min(), ours[:, 1].max() + 2] == pytest.approx(corner, abs=1)
