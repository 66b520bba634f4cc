"""The widgets that make an explorer live in JupyterLab."""

import html
import io
from typing import TYPE_CHECKING, Any

import ipywidgets as widgets
from PIL import Image

from mclib.explorers import readout, style

if TYPE_CHECKING:
    from mclib.explorers.frame import Explorer

# A saved widget shows nothing without a kernel, so a still and its readout follow it as ordinary
# outputs. This rule exists only while the widget is live, and hides them.
_LIVE = ".jp-OutputArea-child:has(.mc-live) + .jp-OutputArea-child"
_CSS = f"""<style>
{_LIVE}, {_LIVE} + .jp-OutputArea-child {{ display: none !important; }}
.mc-live .widget-readout {{ min-width: 5.5em; max-width: none; text-align: left; }}
.mc-live .noUi-handle:focus-visible {{ outline: 2px solid {style.BLUE}; }}
</style>"""


def _jpeg(image: Image.Image) -> bytes:
    buffer = io.BytesIO()
    image.save(buffer, "JPEG", quality=90, subsampling=0)
    return buffer.getvalue()


class View:
    """The live widgets of one explorer."""

    def __init__(self, explorer: "Explorer", image: Image.Image) -> None:
        self.explorer = explorer
        self._following = False  # true while the widgets are being moved to match the explorer
        self.inputs = {}
        for name, control in explorer.controls.items():
            self.inputs[name] = control.widget(explorer._chosen[name])
            self.inputs[name].observe(self._on_change, "index")
        self.button = widgets.Button(description="New sample", tooltip="Draw new random numbers")
        self.button.on_click(self._on_click)
        self.picture = widgets.Image(value=_jpeg(image), format="jpeg")
        self.picture.layout = {"width": "960px", "max_width": "100%", "margin": "4px 0"}
        self.picture.add_class("mc-picture")
        self.readout = widgets.HTML(layout={"min_height": "5em", "max_width": "960px"})
        row = [*self.inputs.values(), *[self.button] * explorer.resamples]
        controls = widgets.Box(row, layout={"flex_flow": "row wrap", "max_width": "960px"})
        # An Image widget has no alt text, and giving it a tooltip stops it from rendering.
        alt = f'<span role="img" aria-label="{html.escape(explorer.alt)}"></span>'
        unseen = widgets.HTML(
            alt + _CSS, layout={"height": "0", "margin": "0", "overflow": "hidden"}
        )
        self.box = widgets.VBox([controls, unseen, self.picture, self.readout])
        self.box.add_class("mc-live")

    def show(self, image: Image.Image, lines: list[str]) -> None:
        self.picture.value = _jpeg(image)
        self.readout.value = readout.as_html(lines)
        self._following = True
        try:
            for name, widget in self.inputs.items():
                if list(widget.options) != self.explorer.controls[name].texts:
                    widget.options = self.explorer.controls[name].texts
                widget.index = self.explorer._chosen[name]
        finally:
            self._following = False

    def _on_change(self, _: Any) -> None:
        if not self._following:
            self.explorer._choose({name: widget.index for name, widget in self.inputs.items()})
            self._refresh()

    def _on_click(self, _: Any) -> None:
        self.explorer._resample()
        self._refresh()

    def _refresh(self) -> None:
        try:
            self.show(*self.explorer._render())
        except Exception as error:  # raised from a callback, it would appear nowhere
            text = f"These settings could not be drawn. {type(error).__name__}: {error}"
            self.readout.value = readout.as_html([readout.Caution(text)])
