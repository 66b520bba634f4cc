"""From a notebook to its outputs: the path that the decks and the book share."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path

from nbformat import NotebookNode

from mclib.course.errors import CourseError
from mclib.course.lessons import lesson_paths
from mclib.course.publishing import cells
from mclib.course.running.execute import execute
from mclib.course.running.sources import Source, load


def load_public(lessons: Sequence[str], given: Mapping[str, str]) -> dict[Path, Source]:
    """Read the notebooks to be published, which the course's problem sets must never be."""
    sources = load(lessons, given)
    for path in sources:
        if lesson_paths()[0].parent / "homework" in path.resolve().parents:
            raise CourseError(f"{path} is a problem set with its solutions, so it is not published")
    return sources


def page_names(wanted: Mapping[Path, str], reserved: Collection[str]) -> dict[Path, str]:
    """The wanted names, with an underscore after any that the build or another notebook needs."""
    names, taken = {}, set(reserved)
    for path, name in wanted.items():
        while name.lower() in taken:
            name += "_"
        names[path] = name
        taken.add(name.lower())
    return names


def perform(source: Source, after: Iterable[NotebookNode] = ()) -> NotebookNode:
    """Run the notebook, and any cells `after` it, for a page that will have no kernel."""
    return execute(
        NotebookNode(source.notebook, cells=[*source.notebook.cells, *after]),
        parameters=source.parameters,
        folder=source.path.parent,
        frames=True,
        may_fail=cells.may_fail,
        remarks=source.remarks,
    )
