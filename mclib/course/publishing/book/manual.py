"""The pages of ``docs/``, which follow the lessons."""

from pathlib import Path

from nbformat.v4 import new_markdown_cell, new_notebook

from mclib.course.errors import CourseError
from mclib.course.running.remarks import Remarks
from mclib.course.running.sources import Source

# In the order in which a newcomer needs them. Any other page comes after these.
_FIRST = [
    *("installing", "commands"),
    *("teaching", "publishing", "homework", "hub", "authoring"),
    *("api", "diagnostics", "calibration", "measurements"),
]


def manual() -> list[Source]:
    """Each page as a notebook of one cell: from the wheel, or in a checkout from ``docs/``."""
    course = Path(__file__).resolve().parents[2]
    for folder in (course / "docs", course.parents[1] / "docs"):
        if paths := sorted(folder.glob("*.md")):
            paths.sort(key=lambda path: [*_FIRST, path.stem].index(path.stem))
            return list(map(_as_notebook, paths))
    raise CourseError("this installation has no manual; install the workbook again")


def _as_notebook(path: Path) -> Source:
    notebook = new_notebook(cells=[new_markdown_cell(path.read_text(encoding="utf-8"))])
    return Source(path, notebook, {}, Remarks(path, notebook))
