"""Worked solutions: adding them for ``--answers``, and otherwise keeping them out."""

from bs4 import BeautifulSoup
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from mclib.course.publishing import cells
from mclib.course.publishing.lesson import perform
from mclib.course.publishing.prose import from_python
from mclib.course.running.sources import Source
from mclib.exercises.progress import checked_in


def perform_and_solve(source: Source) -> tuple[NotebookNode, dict[str, str]]:
    """The executed notebook, and the solutions as HTML, by the id of the cell that checks them.

    The notebook's own kernel is asked, since only it knows an instructor's own exercises.
    """
    code = [cell for cell in source.notebook.cells if cell.cell_type == "code"]
    asked = [(cell, name) for cell in code for name in dict.fromkeys(checked_in(cell.source))]
    calls = [new_code_cell(f"__import__('mclib').solution({name!r})") for _, name in asked]
    executed = perform(source, after=calls)
    end = len(executed.cells) - len(calls)
    executed.cells, answered = executed.cells[:end], executed.cells[end:]
    solutions: dict[str, str] = {}
    for (cell, _), call in zip(asked, answered):
        data = call.outputs[-1].data
        if data["text/plain"].startswith("Solution."):
            solutions[cell.id] = solutions.get(cell.id, "") + _fold(data["text/html"])
    for cell in code:
        if cells.checks(cell) and cell.id not in solutions:
            source.remarks.add("no worked solution is known by the name that it checks", cell)
    return executed, solutions


def _fold(panel: str) -> str:
    note = BeautifulSoup(panel, "html.parser").select(".mc-note")[0]
    note.select("b")[0].extract()
    code = "".join(from_python(pre.extract().get_text()) for pre in note.select("pre"))
    return (
        '<details class="worked"><summary>Worked solution</summary>'
        f'<p class="mathjax_ignore">{note.decode_contents().strip()}</p>{code}</details>'
    )


def withheld(notebook: NotebookNode) -> NotebookNode:
    """The notebook without its solution cells, or the hints and solutions among its outputs."""
    kept = [cells.without_hints(cell) for cell in notebook.cells if not cells.is_solution(cell)]
    return NotebookNode(notebook, cells=kept)
