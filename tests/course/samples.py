"""Small notebooks for the tests of the command line."""

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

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
