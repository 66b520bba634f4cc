"""A code cell's outputs as HTML."""

import base64
import re
from collections.abc import Callable
from html import escape

from nbconvert.filters import strip_ansi
from nbformat import NotebookNode

from mclib.course.publishing.prose import from_markdown
from mclib.course.publishing.templates import TEMPLATES

FRAMES = "application/vnd.mclib.frames+json"
_PICTURES = ("image/png", "image/jpeg", "image/gif", "image/svg+xml")
# A plotting call that happens to end a cell is known by what it returns, or else by its name.
_ARTIST = re.compile(r"<(matplotlib|mpl_toolkits|seaborn)\.|<Axes|Container object of|\bText\(.*\)")
_PLOTTING = re.compile(r"^(plt|ax|axs|axes)(\[.*\])?\.(?!get)\w+\(.*(\n[\s)].*)*\Z", re.MULTILINE)
_ADDRESS = re.compile(r"\[?<[\w.]+ .*at 0x\w+>\]?|<function .*>|<IPython\..*>", re.DOTALL)


def from_outputs(cell: NotebookNode, remark: Callable[[str], None]) -> str:
    """All that the cell shows. `remark` is told of anything that cannot be shown."""
    draws = any(kind in out.get("data", {}) for out in cell.outputs for kind in _PICTURES)
    stray = draws and _PLOTTING.search(cell.source.strip())

    def is_stray(output: NotebookNode) -> bool:
        plain = list(output.get("data", {})) == ["text/plain"]
        returned = output.output_type == "execute_result"
        return plain and bool((stray and returned) or _ARTIST.search(output.data["text/plain"]))

    return "".join(_output(output, remark) for output in cell.outputs if not is_stray(output))


def _output(output: NotebookNode, remark: Callable[[str], None]) -> str:
    if output.output_type == "stream":
        if output.name == "stdout":
            return _text(output.text)
        remark("what it wrote to stderr is left out")
        return ""
    if output.output_type == "error":
        return _text(f"{output.ename}: {output.evalue}")
    data = output.data
    if FRAMES in data:
        return TEMPLATES.get_template("explorer.html").render(data[FRAMES])
    for kind in _PICTURES:
        if kind in data:
            raw = data[kind].encode() if kind == "image/svg+xml" else base64.b64decode(data[kind])
            about = {**output.metadata, **output.metadata.get(kind, {})}
            width = f' width="{escape(str(about["width"]))}"' if "width" in about else ""
            alt = escape(about.get("alt", "Figure"))
            return f'<img class="picture" src="{data_url(kind, raw)}" alt="{alt}"{width}>'
    if "text/html" in data:
        return f'<div class="output">{data["text/html"]}</div>'
    if "text/markdown" in data:
        return from_markdown(data["text/markdown"])
    if "text/latex" in data:
        return f"<p>{escape(data['text/latex'])}</p>"
    text = data.get("text/plain", "")
    if others := sorted(set(data) - {"text/plain"}):
        remark(f"an output of type {others[0]} cannot be shown")
    elif _ADDRESS.fullmatch(text):
        remark(f"the output {text[:60]} is left out")
    return "" if _ADDRESS.fullmatch(text) else _text(text)


def _text(text: str) -> str:
    text = re.sub(r"(?m)^.*\r(?=.)", "", strip_ansi(text))  # a progress line writes over itself
    return f'<pre class="output">{escape(text.rstrip())}</pre>'


def data_url(kind: str | None, content: bytes) -> str:
    return f"data:{kind or 'application/octet-stream'};base64,{base64.b64encode(content).decode()}"
