"""A page for each student, and one of the written answers for the lecturer. They need no network.

They are made from the hand-out and the student's own cells, so no hidden test can reach them.
"""

import re
import secrets
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from nbformat import NotebookNode

from mclib.course.errors import CourseError
from mclib.course.files import make_folder, write_file
from mclib.course.homework.grading import Grades
from mclib.course.homework.marks import MarkRow
from mclib.course.homework.sets import ProblemSet, Question
from mclib.course.homework.submissions import Submission
from mclib.course.publishing.pages import libraries
from mclib.exercises.homework.variants import listed

_MARK = '<meta name="generator" content="mclib mark">'
Marked = tuple[Submission, Grades, MarkRow]


def protect(out: Path) -> None:
    """Refuse to replace a page that is someone else's."""
    for path in [out / "written.html", *out.glob("feedback/*.html")]:
        if path.exists() and not _is_ours(path):
            raise CourseError(
                f"{path} was not made by mclib mark, so it is kept; move it or choose another --out"
            )


def write_pages(out: Path, problems: ProblemSet, marked: Sequence[Marked]) -> None:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("template")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    templates.filters.update(cell=_cell, sentence=_sentence, listed=listed)
    mathjax = libraries()["mathjax_js"]
    templates.globals.update(mark=_MARK, problems=problems, mathjax=mathjax)

    def write(path: Path, template: str, **values: Any) -> None:
        page = templates.get_template(template).render(values, nonce=secrets.token_hex(8))
        write_file(path, page.encode(errors="replace"))

    folder, names = out / "feedback", set()
    make_folder(folder)
    for submission, grades, row in marked:
        name = re.sub(r"[^\w.@ -]+", "_", re.sub(r"(?i)\.ipynb$", "", submission.name))
        name = name.encode()[:200].decode(errors="ignore").strip(". ")
        while f"{name}.html".casefold() in names:
            name += "_"
        names.add(f"{name}.html".casefold())
        values = {"submission": submission, "grades": grades, "row": row}
        write(folder / f"{name}.html", "feedback.html", **values)
    for path in folder.glob("*.html"):
        if path.name.casefold() not in names and _is_ours(path):
            path.unlink()
    if written := [question for question in problems.questions if not question.test]:
        schemes = {question.name: _scheme(question, problems) for question in written}
        write(out / "written.html", "written.html", marked=marked, written=written, schemes=schemes)


def _is_ours(path: Path) -> bool:
    with path.open(encoding="utf-8", errors="replace") as file:
        return _MARK in file.read(500)


def _scheme(question: Question, problems: ProblemSet) -> list[NotebookNode]:
    """The source's own answer, and any mark scheme that comes straight after it."""
    at = [cell.id for cell in problems.source.cells].index(problems.handout.cells[question.cell].id)
    count = 1 + any("MARK SCHEME" in cell.source for cell in problems.source.cells[at + 1 : at + 2])
    return problems.solved("any").cells[at : at + count]


def _cell(cell: NotebookNode) -> Markup:
    """A cell as HTML, in which any HTML that was typed is only text."""
    if cell.cell_type == "markdown":
        renderer = IPythonRenderer(
            allow_harmful_protocols=False,
            exclude_anchor_links=True,
            attachments=cell.get("attachments"),
        )
        try:
            return Markup(MarkdownWithMath(renderer=renderer).render(cell.source))
        except Exception:  # a missing attachment, for one
            pass
    return Markup(f"<pre>{escape(cell.source[:20_000])}</pre>")


def _sentence(text: str) -> Markup:
    return Markup(re.sub("`([^`]+)`", r"<code>\1</code>", escape(text)))
