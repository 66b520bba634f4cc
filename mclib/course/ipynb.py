"""Reading a notebook from its file, and the bytes that it is saved as."""

import json
import warnings
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from mclib.course.errors import CourseError
from mclib.course.files import read_bytes


def read_notebook(path: Path) -> NotebookNode:
    """Load a notebook in the current format, with or without a byte-order mark or CRLF."""
    try:
        notebook = _parse(read_bytes(path))
    except nbformat.ValidationError as error:
        raise CourseError(f"{path} is a damaged notebook: {error.message[:120]}") from error
    except ValueError as error:
        raise CourseError(f"{path} is a damaged notebook: {error}") from error
    except (AttributeError, KeyError, TypeError) as error:
        raise CourseError(f"{path} is a damaged notebook: its cells are malformed") from error
    for cell in notebook.cells:
        cell.source = cell.source.replace("\r\n", "\n")
    return notebook


def _parse(raw: bytes) -> NotebookNode:
    try:
        content = json.loads(raw)  # given bytes, json detects the encoding and skips a BOM
    except ValueError as error:
        raise ValueError(f"it is not JSON ({error})") from error
    if not isinstance(content, dict) or not isinstance(content.get("nbformat"), int):
        raise ValueError("it has no nbformat version")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # missing and repeated cell ids, which nbformat repairs
        notebook = nbformat.convert(nbformat.reader.reads(json.dumps(content)), 4)
        _, notebook = nbformat.validator.normalize(nbformat.v4.upgrade(notebook))
        nbformat.validate(notebook, relax_add_props=True)
    if not all(isinstance(cell.metadata.get("slideshow", {}), dict) for cell in notebook.cells):
        raise ValueError("a cell's slideshow metadata is malformed")
    return notebook


def notebook_bytes(notebook: NotebookNode) -> bytes:
    """The notebook as it is saved: UTF-8 with LF line ends on every system."""
    return (nbformat.v4.writes(notebook) + "\n").encode()
