"""Drawing all the ticks of an axis with its first major tick and its first minor one.

Matplotlib would build five artists for every tick, and place and measure them all some sixteen
times for one figure.
"""

from typing import Any

import numpy as np
from matplotlib.ticker import NullLocator
from matplotlib.transforms import Bbox

from mclib.explorers.frame.lettering import reach


class Ruler:
    """The ticks of one axis. One that is built already may have its own look, and draws itself."""

    def __init__(self, axis: Any) -> None:
        self._axis, self._j = axis, "xy".index(axis.axis_name)
        self._marks: dict[Any, list[tuple[float, str]]] = {}  # each tick's values, with their texts
        self._found_for: object = None

    def ticks(self) -> list[Any]:
        """The ticks that have something to draw."""
        axis = self._axis
        if (view := (*axis.get_view_interval(), axis.get_tick_space())) != self._found_for:
            self._found_for, self._marks = view, {}
            self._share_out(axis.get_majorticklocs(), axis.get_major_formatter(), axis.majorTicks)
            if not isinstance(axis.get_minor_locator(), NullLocator):
                values = axis.get_minorticklocs()
                self._share_out(values, axis.get_minor_formatter(), axis.minorTicks)
        return list(self._marks)

    def _share_out(self, values: Any, formatter: Any, ticks: list[Any]) -> None:
        texts = formatter.format_ticks(values)
        scale = self._axis.get_transform().transform
        low, high = sorted(scale(self._axis.get_view_interval()))
        slack = 1e-10 * (high - low)
        for i, scaled in enumerate(scale(np.array(values, float))):
            if low - slack <= scaled <= high + slack:
                tick = ticks[i if i < len(ticks) else 0]
                self._marks.setdefault(tick, []).append((values[i], texts[i]))

    def boxes(self, ticks: list[Any], renderer: Any = None) -> tuple[list[Bbox], list[Bbox]]:
        """For each side of the axes, a box around the labels of each tick."""
        first, second = (
            [
                self._box(label, self._marks[tick])
                for tick in ticks
                if (label := getattr(tick, side)).get_visible() and label.get_in_layout()
            ]
            for side in ("label1", "label2")
        )
        return first, second

    def _box(self, label: Any, marks: list[tuple[float, str]]) -> Bbox:
        points = np.full((len(marks), 2), label.get_position(), float)
        points[:, self._j] = [value for value, _ in marks]
        reaches = {}
        for text in {text for _, text in marks}:
            label.set_text(text)
            reaches[text] = reach(label)
        corners = label.get_transform().transform(points)[:, None] + [reaches[t] for _, t in marks]
        return Bbox([corners.min(axis=(0, 1)), corners.max(axis=(0, 1))])

    def draw(self, tick: Any, renderer: Any) -> None:
        if not tick.get_visible():
            return
        marks = self._marks[tick]
        if tick.gridline.get_visible():
            for value, _ in marks:
                tick.update_position(value)
                tick.gridline.draw(renderer)
        for line in (tick.tick1line, tick.tick2line):
            (line.set_xdata, line.set_ydata)[self._j]([value for value, _ in marks])
            line.draw(renderer)
        for label in (tick.label1, tick.label2):
            for value, text in marks:
                if text and label.get_visible():
                    (label.set_x, label.set_y)[self._j](value)
                    label.set_text(text)
                    label.draw(renderer)
