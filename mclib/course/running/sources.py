"""The notebooks that a command is to run, read and checked before any of them runs."""

import contextlib
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from nbformat import NotebookNode

from mclib.course.errors import CourseError
from mclib.course.ipynb import read_notebook
from mclib.course.lessons import lesson_paths, select
from mclib.course.running.parameters import resolve
from mclib.course.running.remarks import Remarks


class Source(NamedTuple):
    """A notebook as it is saved, the parameters to override in it, and what to say about it."""

    path: Path
    notebook: NotebookNode
    parameters: dict[str, object]
    remarks: Remarks


def load(lessons: Sequence[str], given: Mapping[str, str]) -> dict[Path, Source]:
    """Read the lessons, with the values that ``-p`` has given."""
    notebooks = {path: read_notebook(path) for path in select(lessons)}
    parameters = resolve(notebooks, given)
    for path in sorted(set(notebooks) & set(lesson_paths())):
        _say_whose_copy(path, notebooks[path])
    return {
        path: Source(path, notebook, parameters[path], Remarks(path, notebook))
        for path, notebook in notebooks.items()
    }


def _say_whose_copy(lesson: Path, notebook: NotebookNode) -> None:
    """A lesson's number means the course's copy, which would surprise someone with their own."""

    def content(of: NotebookNode) -> list[tuple[str, object]]:
        return [(cell.source, cell.metadata.get("slideshow")) for cell in of.cells]

    for folder in (Path(), Path("workbook")):
        for mine in sorted(folder.glob(f"{lesson.name[:3]}*.ipynb")):
            with contextlib.suppress(CourseError):
                if content(read_notebook(mine)) != content(notebook):
                    print(
                        f"{lesson.name}: using the course's own copy, not your edited one; "
                        f"for that, give its path: {mine}",
                        file=sys.stderr,
                    )
