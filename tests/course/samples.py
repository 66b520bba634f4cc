"""Small notebooks for the tests of the command line."""

import base64
import io

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from PIL import Image

PARAMETERS = "SEED = 1\nN: int = 100\nRATE = 0.5\nNAME = 'a'\nFAST = True\nEDGES = (0, 1)"


def _metadata(kind, tags):
    return {"tags": list(tags)} | ({"slideshow": {"slide_type": kind}} if kind else {})


def text(source, kind=None, *tags):
    return new_markdown_cell(source, metadata=_metadata(kind, tags))


def code(source, kind=None, *tags, shows=None):
    """A code cell; ``shows`` is its output, as text or as a dictionary by MIME type."""
    data = {"text/plain": shows} if isinstance(shows, str) else shows
    outputs = [new_output("display_data", data)] if data else []
    return new_code_cell(source, metadata=_metadata(kind, tags), outputs=outputs)


def parameters():
    return code(PARAMETERS, "skip", "parameters")


def notebook(*cells):
    return new_notebook(cells=list(cells))


def save(path, *cells):
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook(*cells), path)
    return path


def png(red):
    buffer = io.BytesIO()
    Image.new("P", (1160, 420), (red, 0, 0)).save(buffer, "png")
    return base64.b64encode(buffer.getvalue()).decode()


def _view(name, count, background, red):
    warning = '<div class="mc-warning">Few hits.</div>'
    frames = [
        {
            "value": f"{10**k}",
            "fixed": [["Colour", name.lower()]],
            "background": background,
            "overlay": png(50 * k + red),
            "readout": f'<div class="mc-readout"><div>{name} {k}</div>{warning * (k % 4)}</div>',
        }
        for k in range(count)
    ]
    return {"label": f"By {name}", "swept": f"{name}s", "start": 1, "frames": frames}


def explorer(kind=None, red=0):
    """A cell that shows an explorer of two views, and needs no import to do it."""
    views = [_view("Frame", 5, 0, red), _view("Other", 3, 1, red)]
    backgrounds = [png(red), png(red + 9)]
    frames = {"alt": "Red", "width": 1160, "backgrounds": backgrounds, "views": views}
    return code(
        f"display({ {'application/vnd.mclib.frames+json': frames} }, raw=True)",
        kind,
        "remove-input",
    )
