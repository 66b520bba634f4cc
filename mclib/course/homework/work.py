"""What a student wrote, found in a notebook whose cells may have been added, lost or copied.

Nothing rests on nbgrader's metadata alone, because editors strip it. Code is run as the student
left it, and an answer is known by its name. A written answer is known by where it stands.
"""

import ast
import re
import warnings

from nbformat import NotebookNode

from mclib.course.homework.sets import STUDENT, TITLE, ProblemSet, Question


class Work:
    """A student's `notebook`, read as an attempt at `problems`.

    Attributes
    ----------
    student : str
        The id, as it was typed.
    fits : bool
        Whether it is a copy of this set. If not, `title` may say what it is.
    code : dict of int to str
        The code to run, by the number of its cell. Untouched stubs and checks are left out.
    """

    def __init__(self, notebook: NotebookNode, problems: ProblemSet) -> None:
        self.cells = dict(enumerate(notebook.cells, 1))
        self._handout = problems.handout.cells
        code = {k: cell.source for k, cell in self.cells.items() if cell.cell_type == "code"}
        self.student = next(filter(None, map(_typed_id, code.values())), "")
        given = {_squeezed(cell.source) for cell in self._handout}
        self._own = {k for k, cell in self.cells.items() if _squeezed(cell.source) not in given}
        self._own -= {k for k, cell in self.cells.items() if not cell.source.strip()}
        set_up = {_squeezed(source) for source in problems.set_up("")}
        self.code = {k: s for k, s in code.items() if k in self._own or _squeezed(s) in set_up}
        self._places = {k: self._place(cell) for k, cell in self.cells.items()}
        self._under, place = {}, -1  # the hand-out's cell that each is, or else comes after
        for k, known in self._places.items():
            self._under[k] = place = place if known is None else known
        self._last = max((q.cell for q in problems.questions if q.test), default=-1)

        title = TITLE.search("\n".join(code.values()))
        self.title = title["title"] if title else ""
        answered = any(self.answer_cells(question) for question in problems.questions)
        self.fits = self.title == problems.title if title else answered and bool(self.student)
        self.attempted = self.fits and answered

    def answer_cells(self, question: Question) -> list[int]:
        """The numbers of the cells that hold the student's answer."""
        if question.test:
            found = [k for k, s in self.code.items() if any(_binds(s, a) for a in question.answers)]
            # Within a later problem, the name has been reused for something else.
            return [k for k in found if not question.cell < self._under[k] <= self._last] or found
        found = [k for k in self._own if question.cell - 1 <= self._under[k] <= question.cell]
        if not found and question.cell == len(self._handout) - 2:  # or under the closing words
            found = [k for k in self._own - set(self.code) if self._under[k] > question.cell]
        return sorted(found)

    def has_code_for(self, question: Question) -> bool:
        """Whether the student has written any code in or next to the answer's cell."""
        return any(0 <= question.cell - self._under[k] <= 2 for k in self._own & set(self.code))

    def test_after(self, question: Question) -> int:
        """The cell after which to test: before later problems reuse the names of its numbers."""
        start = max(self.answer_cells(question), default=len(self.cells))
        later = [k for k in self.cells if k > start and self._under[k] > question.cell]
        checks = [k for k in self.cells if k >= start and self._places[k] == question.cell]
        return min([*checks, *(k - 1 for k in later), len(self.cells)])

    def _place(self, cell: NotebookNode) -> int | None:
        """Which of the hand-out's cells this is, if any."""
        for trait in (_grade_id, lambda c: c.get("id"), lambda c: _squeezed(c.source)):
            places = [i for i, given in enumerate(self._handout) if trait(given) == trait(cell)]
            if trait(cell) and len(places) == 1:
                return places[0]
        return None


def _grade_id(cell: NotebookNode) -> object:
    metadata = cell.metadata.get("nbgrader")
    return metadata.get("grade_id") if isinstance(metadata, dict) else None


def _squeezed(text: str) -> str:
    return "".join(text.split())


def _binds(code: str, name: str) -> bool:
    """Whether the code seems to define the name. It need not be valid Python."""
    ways = rf"(def|class)\s+{name}\b|[^#=(\n]*\b{name}\b[^#=(\n]*=(?!=)|from .* import .*\b{name}\b"
    return bool(re.search(rf"^[ \t]*({ways})", code, re.MULTILINE))


def _typed_id(code: str) -> str:
    """The id in a cell, even if it lacks its quotes or is a number that Python would refuse."""
    for typed in reversed(STUDENT.findall(code)):
        try:
            with warnings.catch_warnings(action="ignore"):  # a backslash
                value = ast.literal_eval(typed.strip())
        except (SyntaxError, TypeError, ValueError):
            value = typed.partition("#")[0].strip().strip("'\"‘’“”")
            if "(" in value:  # input(), say, whose result is not known
                continue
        if isinstance(value, str | int | float) and str(value).strip():
            return " ".join(str(value).split()).encode(errors="replace").decode()
    return ""
