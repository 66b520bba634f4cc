"""Sparing Matplotlib the work that it would repeat within one drawing. No pixel changes."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.offsetbox import OffsetBox
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from mclib.explorers.frame.drawing import BELOW
from mclib.explorers.frame.lettering import reach
from mclib.explorers.frame.rulers import Ruler

StandIn = tuple[Any, str, Callable[..., Any]]  # an artist, a method's name, and what replaces it


@contextmanager
def shortcuts(figure: Figure) -> Iterator[None]:
    """Within this block the figure may be laid out and drawn, but not otherwise changed."""
    changes: list[StandIn] = []
    for axes in figure.axes:
        if axes.name == "rectilinear":
            changes += [*_for_axes(axes), *_for_axis(axes.xaxis), *_for_axis(axes.yaxis)]
    for legend in figure.legends:
        if legend.get_gid() == BELOW:
            changes += [(box, "get_bbox", cache(box.get_bbox)) for box in legend.findobj(OffsetBox)]
    for artist, name, method in changes:
        setattr(artist, name, method)
    try:
        yield
    finally:
        for artist, name, _ in changes:
            delattr(artist, name)


def _for_axes(axes: Axes) -> Iterator[StandIn]:
    yield axes.patch, "get_tightbbox", lambda *_: axes.bbox
    for spine in axes.spines.values():
        yield spine, "get_window_extent", _until_moved(axes, spine.get_window_extent)
    x, y = axes.xaxis, axes.yaxis
    for text in (*axes.get_children(), x.label, x.offsetText, y.label, y.offsetText):
        if type(text) is Text and text.get_visible() and not text.get_wrap():
            yield text, "get_window_extent", partial(_extent, text)


def _for_axis(axis: Any) -> Iterator[StandIn]:
    measure = partial(axis.get_tightbbox, for_layout_only=True)
    yield axis, "get_tightbbox", _until_moved(axis.axes, measure)
    # These two methods are private. With a release that lacks them, drawing is only slower.
    if hasattr(axis, "_update_ticks") and hasattr(axis, "_get_ticklabel_bboxes"):
        ruler = Ruler(axis)
        yield axis, "_update_ticks", _until_moved(axis.axes, ruler.ticks)
        yield axis, "_get_ticklabel_bboxes", _until_moved(axis.axes, ruler.boxes)
        for tick in axis.majorTicks + axis.minorTicks:
            yield tick, "draw", partial(ruler.draw, tick)


def _extent(text: Text, renderer: Any = None) -> Bbox:
    return Bbox(text.get_transform().transform(text.get_unitless_position()) + reach(text))


def _until_moved(axes: Axes, method: Callable[..., Any]) -> Callable[..., Any]:
    """The method, called again only when the axes have another place or other limits."""
    last: dict[Any, Any] = {}

    def remembered(*args: Any, **kwargs: Any) -> Any:
        place = axes.bbox.get_points().tobytes(), axes.viewLim.get_points().tobytes()
        if place not in last:
            last.clear()
            last[place] = method(*args, **kwargs)
        return last[place]

    return remembered
