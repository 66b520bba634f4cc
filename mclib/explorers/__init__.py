"""Interactive figures. Each lesson's are in `lesson01` to `lesson12`; these names make new ones."""

from mclib.explorers.controls import Choice, Slider
from mclib.explorers.drawing import exact_line, legend_below
from mclib.explorers.frame import Explorer
from mclib.explorers.pictures import setup, show
from mclib.explorers.readout import Caution, Result
from mclib.explorers.style import COLORS

__all__ = [
    "COLORS",
    "Caution",
    "Choice",
    "Explorer",
    "Result",
    "Slider",
    "exact_line",
    "legend_below",
    "setup",
    "show",
]
