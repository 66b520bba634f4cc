"""Measuring each piece of text, and turning it into pixels, once for all the figures."""

import copy
import functools
import math
import re
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, IdentityTransform

from mclib._core.inputs import Array

_POWER_OF_TEN = re.compile(r"\$\\mathdefault\{10\^\{(-?\d+)\}\}\$")  # as a log axis writes it
_SHRINK, _SHIFT = 0.7, (1.28, 0.41)  # an exponent's size, and its start in ems, as in mathtext
_REACHES: dict[Any, Array] = {}


def reach(text: Text) -> Array:
    """Two opposite corners of the text's box, in pixels from the point that it is tied to."""
    s = text.get_text()
    if not s:
        return np.zeros((2, 2))
    look = (
        (s, text.get_usetex(), text.get_parse_math(), hash(text.get_fontproperties())),
        (text.get_rotation(), text.get_rotation_mode(), text.figure.dpi, type(text.figure.canvas)),
        (text.get_horizontalalignment(), text.get_verticalalignment()),
    )
    if look not in _REACHES or "\n" in s:  # the spacing of lines cannot be read
        probe = copy.copy(text)
        probe.set_position((0, 0))
        probe.set_transform(IdentityTransform())
        _REACHES[look] = Text.get_window_extent(probe).get_points()
    return _REACHES[look]


class Stamper(RendererAgg):
    """A line of text starts on a whole pixel, so that one stamp serves wherever it goes."""

    def __init__(self, width: int, height: int, dpi: float) -> None:
        super().__init__(width, height, dpi)
        self._measure = functools.lru_cache(1000)(super().get_text_width_height_descent)
        self._stamp = functools.lru_cache(1000)(self._cut_stamp)

    def get_text_width_height_descent(
        self, s: str, prop: FontProperties, ismath: Any
    ) -> tuple[float, float, float]:
        if ismath and (power := self._exponent(s, prop)):
            exponent, small, x, y = power
            width, height, _ = self._measure(exponent, small, False)
            return x + width, y + height, 0
        return self._measure(s, prop.copy(), ismath)

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        colour = gc.get_rgb()
        if ismath and not angle and (power := self._exponent(s, prop)):
            exponent, small, right, up = power
            self.draw_text(gc, x, y, "10", prop, 0)
            self.draw_text(gc, round(x) + right, round(y) - up, exponent, small, 0)
        elif colour[3] < 1 or gc.get_clip_rectangle() or not gc.get_antialiased():
            super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)
        else:
            left, bottom, stamp = self._stamp(s, prop.copy(), angle, ismath, colour)
            self.draw_image(gc, round(x) + left, self.height - round(y) + bottom, stamp)

    def _exponent(
        self, s: str, prop: FontProperties
    ) -> tuple[str, FontProperties, int, int] | None:
        """If s is a power of ten: its exponent as plain text, with a font and a place for it.

        To parse the ticks of a log axis as mathematics takes as long as to draw all the rest.
        """
        if not (match := _POWER_OF_TEN.fullmatch(s)):
            return None
        small, size = prop.copy(), prop.get_size_in_points()
        small.set_size(_SHRINK * size)
        right, up = (round(ems * size * self.dpi / 72) for ems in _SHIFT)
        return match[1].replace("-", "−"), small, right, up

    def _cut_stamp(
        self, s: str, prop: FontProperties, angle: float, ismath: bool, colour: Any
    ) -> tuple[int, int, Any]:
        """The text's pixels, and where their lower left corner lies from the start of the text."""
        width, height, descent = self._measure(s, prop, ismath)
        box = [(x, y - descent) for x in (0, width) for y in (0, height)]
        corners = Affine2D().rotate_deg(angle).transform(box)
        margin = self.points_to_pixels(prop.get_size_in_points()) / 2  # a letter may overhang
        left, bottom = map(math.floor, corners.min(axis=0) - margin)
        right, top = map(math.ceil, corners.max(axis=0) + margin)
        scrap: Any = RendererAgg(right - left, top - bottom, self.dpi)
        scrap.mathtext_parser = self.mathtext_parser  # which has just parsed this text
        gc = scrap.new_gc()
        gc.set_foreground(colour)
        scrap.draw_text(gc, -left, top, s, prop, angle, ismath)
        return left, bottom, np.asarray(scrap.buffer_rgba())[::-1].copy()


_shared = functools.lru_cache(4)(Stamper)


class SharedAgg(FigureCanvasAgg):
    """Canvases of one size share a renderer, and so its measured text and its stamps.

    They share its pixels too, so copy those before another canvas is drawn.
    """

    def get_renderer(self) -> RendererAgg:
        self.renderer = _shared(*self.get_width_height(physical=True), self.figure.dpi)
        return self.renderer
