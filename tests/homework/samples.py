"""A small set, and students' attempts at it."""

import copy
import csv
import io
import re
import zipfile
from pathlib import Path

from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_raw_cell

from mclib.course.homework.sets import with_id, without_tests
from mclib.course.ipynb import notebook_bytes

GUIDE = Path(__file__).parents[2] / "docs/authoring.md"


def typed(cell, name, *, solution=False, points=None):
    cell.metadata.nbgrader = dict(
        grade_id=name, grade=bool(points), solution=solution, locked=not solution, schema_version=3
    ) | ({"points": int(points)} if points else {})
    return cell


def example_source():
    section = (
        GUIDE.read_text("utf-8").partition("## Writing a problem set")[2].partition("\n## ")[0]
    )
    cells = []
    pattern = r"```python\n# ([^:\n]+)(?:: (\w+))?(?:, (\d))?\n(.*?)\n```"
    for kind, name, points, code in re.findall(pattern, section, re.DOTALL):
        cells.append(cell := new_code_cell(code))
        if name:
            typed(cell, name, solution=kind == "Autograded answer", points=points)
    cells += [
        new_markdown_cell(r"Why is the error $\sigma/\sqrt N$?"),
        typed(new_markdown_cell("Variances add."), "why", solution=True, points=2),
        new_markdown_cell("=== BEGIN MARK SCHEME ===\nOne for each.\n=== END MARK SCHEME ==="),
        new_markdown_cell("Now hand it in."),
    ]
    return new_notebook(cells=cells)


def attempt(problems, student, **answers):
    """The hand-out with the right answers typed in, but for those that are given by cell."""
    notebook = copy.deepcopy(problems.handout)
    solved = {cell.id: cell.source for cell in without_tests(problems.solved(student)).cells}
    for cell in notebook.cells:
        about = cell.metadata.get("nbgrader", {})
        if about.get("solution"):
            cell.source = answers.get(about["grade_id"], solved[cell.id]) or cell.source
        cell.source = with_id(cell.source, student)
    return notebook


def add(notebook, after, *cells):
    """Insert cells, or pieces of code, after the cell that has this nbgrader id."""
    names = [cell.metadata.get("nbgrader", {}).get("grade_id") for cell in notebook.cells]
    at = names.index(after) + 1
    notebook.cells[at:at] = [new_code_cell(c) if isinstance(c, str) else c for c in cells]
    return notebook


def stripped(notebook):
    """As an editor leaves it that keeps only the text of each cell."""
    new = {"code": new_code_cell, "markdown": new_markdown_cell, "raw": new_raw_cell}
    return new_notebook(cells=[new[cell.cell_type](cell.source) for cell in notebook.cells])


def content(thing):
    """The bytes of a notebook, of a text, or of a zip that is given as {name: thing}."""
    if isinstance(thing, str | bytes):
        return thing.encode() if isinstance(thing, str) else thing
    if "cells" in thing:
        return notebook_bytes(thing)
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, inner in thing.items():
            archive.writestr(name, content(inner))
    return buffer.getvalue()


def save(path, thing):
    (path := Path(path)).parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content(thing))
    return path


def edit(changes, encoding="utf-8-sig", delimiter=",", rows=None):
    """Change cells of marks.csv, and save it as a spreadsheet would, sorted another way."""
    rows = [row | changes.get(name, {}) for name, row in (rows or rows_of()).items()]
    with open("marks/marks.csv", "w", encoding=encoding, errors="replace", newline="") as file:
        writer = csv.DictWriter(file, list(max(rows, key=len)), delimiter=delimiter)
        writer.writeheader()
        writer.writerows(rows[::-1])


def rows_of(path="marks/marks.csv"):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return {row["submission"] or row["student"]: row for row in csv.DictReader(file)}
