"""``mclib run``: executed copies of notebooks, with other parameters if asked."""

import hashlib
import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from nbformat import NotebookNode

from mclib.course.errors import CourseError
from mclib.course.files import make_folder, write_file
from mclib.course.ipynb import notebook_bytes, read_notebook
from mclib.course.running.batch import for_each
from mclib.course.running.execute import execute
from mclib.course.running.sources import load


def run(lessons: Sequence[str], given: Mapping[str, str], out: Path) -> None:
    """Execute the lessons and save each under its own name in ``out``."""
    sources = load(lessons, given)
    for path in sources:
        _protect(out / path.name, path)
    make_folder(out)

    def job(path: Path) -> Path:
        _, notebook, parameters, remarks = sources[path]
        result = execute(notebook, parameters=parameters, folder=path.parent, remarks=remarks)
        remarks.tell()
        used = {name: _for_json(value) for name, value in parameters.items()}
        result.metadata["mclib"] = {"parameters": used, "cells": _digest(result)}
        target = out / path.name
        _protect(target, path)  # again, since someone may have saved there meanwhile
        write_file(target, notebook_bytes(result))
        return target

    for_each(list(sources), job, "Running")


def _for_json(value: object) -> object:
    """The value, or its Python text if JSON would change it, as it would a tuple or a set."""
    try:
        return value if json.loads(json.dumps(value)) == value else repr(value)
    except TypeError:
        return repr(value)


def _digest(notebook: NotebookNode) -> str:
    return hashlib.sha256(json.dumps([cell.source for cell in notebook.cells]).encode()).hexdigest()


def _protect(target: Path, source: Path) -> None:
    """Refuse to replace anything but the unedited result of an earlier run."""
    if not os.path.lexists(target):
        return
    if target.exists() and target.samefile(source):
        raise CourseError(f"the result would overwrite its input {source}; choose another --out")
    try:
        earlier = read_notebook(target)
        unedited = earlier.metadata.get("mclib", {}).get("cells") == _digest(earlier)
    except CourseError:
        unedited = False
    if not unedited:
        raise CourseError(
            f"{target} is not the unedited result of an earlier run, so it is kept; "
            "move it or choose another --out"
        )
