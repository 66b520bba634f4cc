"""Exercises in the book: their links, their hints, a box for a number, and worked solutions."""

import re
from typing import NamedTuple

from bs4 import Tag
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from mclib.course.publishing import cells
from mclib.course.publishing.lesson import perform
from mclib.course.publishing.prose import from_python
from mclib.course.publishing.templates import TEMPLATES
from mclib.course.running.sources import Source
from mclib.exercises.description import Description
from mclib.exercises.progress import checked_in

Described = dict[str, list[Description]]  # by the id of the cell that checks them

_ASK = """\
from IPython.display import JSON, display
from mclib.exercises.description import describe
display(JSON(describe({!r})))"""
_LABEL = re.compile(r"Exercise \d+(\.\d+)*")
_BARE_STUB = re.compile(r"answer = \.\.\.\s+mc\.check\(.*\)\s*")


class Label(NamedTuple):
    """What an exercise is called, such as "Exercise 4.2", and the id that a link to it uses."""

    title: str
    id: str


def perform_and_describe(source: Source) -> tuple[NotebookNode, Described]:
    """The executed notebook and its exercises.

    The notebook's own kernel is asked, since only it knows an instructor's own exercises.
    """
    checking = [cell for cell in source.notebook.cells if cells.checks(cell)]
    if not checking:
        return perform(source), {}
    names = {cell.id: list(dict.fromkeys(checked_in(cell.source))) for cell in checking}
    executed = perform(source, after=[new_code_cell(_ASK.format(sum(names.values(), [])))])
    known = executed.cells.pop().outputs[-1].data["application/json"]
    for cell in checking:
        if not known.keys() >= set(names[cell.id]):
            source.remarks.add("it checks an exercise that is not known, so it has no hints", cell)
    return executed, {id: [known[name] for name in names[id] if name in known] for id in names}


def title_of(block: Tag) -> str:
    """The "Exercise 4.2" with which a paragraph begins, in bold; or else an empty string."""
    found = block.strong and _LABEL.match(block.strong.text)
    return found[0] if found and block.name == "p" and block.text.startswith(found[0]) else ""


def is_replaced_by_a_box(cell: NotebookNode, described: list[Description]) -> bool:
    """Whether the code only asks for a number, which the page asks for in a better way."""
    return any(each["values"] for each in described) and bool(_BARE_STUB.fullmatch(cell.source))


def help_for(exercise: Description, label: Label, *, is_linked: bool, answers: bool) -> str:
    """The HTML that follows an exercise. Unless its question `is_linked`, it holds the link."""
    code = from_python(exercise["code"]) if exercise["code"] else ""
    return TEMPLATES.get_template("book/exercise.html").render(
        exercise, label=label, is_linked=is_linked, answers=answers, code=code
    )


def withheld(notebook: NotebookNode) -> NotebookNode:
    """The notebook without its solution cells, or the hints and solutions among its outputs."""
    kept = [cells.without_hints(cell) for cell in notebook.cells if not cells.is_solution(cell)]
    return NotebookNode(notebook, cells=kept)
