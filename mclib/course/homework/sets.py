"""A problem set's source, in nbgrader's format: its questions, and each student's numbers."""

import ast
import copy
import re
from dataclasses import dataclass
from pathlib import Path

from nbformat import NotebookNode
from nbgrader import utils
from nbgrader.nbgraderformat import MetadataValidator, ValidationError
from nbgrader.nbgraderformat.common import SchemaMismatchError

from mclib.course.errors import CourseError
from mclib.course.homework.cell_code import defined, needed, nodes, parse
from mclib.course.homework.stubs import blaming, blank_copy, without_tests
from mclib.course.ipynb import read_notebook
from mclib.course.lessons import lesson_paths
from mclib.exercises.homework.variants import draw

__all__ = ["STUDENT", "TITLE", "ProblemSet", "Question", "course_sets", "with_id", "without_tests"]

STUDENT = re.compile(r"^[ \t]*STUDENT[ \t]*(?::[ \t]*\w+[ \t]*)?=(?!=)(.*)$", re.MULTILINE)
TITLE = re.compile(r"""^[^#\n]*\bSheet\([^,\n]*,\s*(?P<q>["'])(?P<title>.+?)(?P=q)""", re.MULTILINE)
_MARKER = re.compile(r"^.*\b(BEGIN|END) (SOLUTION|MARK SCHEME)\b.*\n?", re.MULTILINE)
Ranges = dict[str, tuple[float, ...]]  # (first, last, step), by the name of the number


@dataclass(frozen=True)
class Question:
    """One column of marks, which takes up the hand-out's cells from `start` to `cell`.

    It has a hidden `test` of the names in `answers`, or else the lecturer marks it.
    """

    name: str
    points: float
    text: list[NotebookNode]
    numbers: list[int]  # the problems whose numbers it gives
    start: int
    cell: int
    answers: list[str]
    test: str


class ProblemSet:
    """The set that has the number or path `name`."""

    def __init__(self, name: str) -> None:
        self.path = _find(name)
        self.source = read_notebook(self.path)
        try:
            MetadataValidator().validate_nb(self.source)
            self.handout = blank_copy(self.source)
            for cell in self.handout.cells:
                if cell.cell_type == "code" and STUDENT.search(cell.source):
                    cell.source = with_id(cell.source, "")
                    cell.metadata.pop("editable", None)
            code = [cell.source for cell in self.handout.cells if cell.cell_type == "code"]
            title = TITLE.search("\n".join(code))
            if not (title and STUDENT.search(code[0])):
                raise ValueError(
                    'its first code cell must be `STUDENT = "..."`, and a later one must have '
                    '`Sheet(STUDENT, "its title")`'
                )
            self.title = title["title"]
            self.ranges = self._ranges()
            self.questions = self._questions()
            self.points = {question.name: question.points for question in self.questions}
        except (SchemaMismatchError, ValidationError, ValueError) as why:
            cause = str(why).partition("\n")[0]
            raise CourseError(f"{self.path} is not the source of a problem set: {cause}") from why

    def numbers(self, student: str) -> dict[int, dict[str, float]]:
        """What `Sheet.give` shows this student, by problem."""
        return {k: draw(student, self.title, k, spans) for k, spans in self.ranges.items()}

    def set_up(self, student: str) -> list[str]:
        """The code that is neither an answer nor a test."""
        return [
            with_id(cell.source, student)
            for cell in self.handout.cells
            if cell.cell_type == "code" and not (utils.is_solution(cell) or utils.is_grade(cell))
        ]

    def solved(self, student: str) -> NotebookNode:
        """The source, with the student's id and numbers typed in as they would type them."""
        numbers = self.numbers(student)

        def typed(call: re.Match[str]) -> str:
            values = ", ".join(map(str, numbers.get(int(call["problem"]), {}).values()))
            bare = call["equals"] and call["end"] is not None or "," not in values
            return f"{call['equals']}{values if bare else f'({values})'}" if values else call[0]

        notebook = copy.deepcopy(self.source)
        for cell in notebook.cells:
            cell.source = _MARKER.sub("", with_id(cell.source, student)).strip("\n")
            if cell.cell_type == "code":
                given = r"(?P<equals>(= )?)\w+\.given\((?P<problem>\d+)\)(?P<end>$)?"
                cell.source = re.sub(given, typed, cell.source, flags=re.MULTILINE)
        return notebook

    def _ranges(self) -> dict[int, Ranges]:
        ranges: dict[int, Ranges] = {}
        for cell in self.handout.cells:
            with blaming(self.source, cell):
                for problem, spans in _gives(cell.source) if cell.cell_type == "code" else ():
                    draw("any", self.title, problem, spans)  # which refuses a faulty range
                    ranges[problem] = spans
        return ranges

    def _questions(self) -> list[Question]:
        sources = {cell.id: cell.source for cell in self.source.cells}
        questions: list[Question] = []
        answer_cells: list[NotebookNode] = []
        start = 0
        for index, cell in enumerate(self.handout.cells):
            if TITLE.search(cell.source):
                start = index + 1
            if not (utils.is_grade(cell) or utils.is_task(cell)):
                continue
            cells = self.handout.cells[start : index + 1]
            code = [each for each in cells if each.cell_type == "code"]
            name, answers, test = cell.metadata.nbgrader.grade_id, [], ""
            if cell.cell_type == "code" and not utils.is_solution(cell):
                test = sources[cell.id]
                with blaming(self.source, cell):
                    parse(test)
                    if test == cell.source and "assert" not in test:
                        raise ValueError("the test tests nothing. Is this the students' copy?")
                # With no answer of its own, it is a further test of the last one.
                answer_cells = list(filter(utils.is_solution, code)) or answer_cells
                for each in answer_cells:
                    with blaming(self.source, each):
                        answers += _answers(each.source, test)
            with blaming(self.source, cell):
                if name in ("submission", "student", "total", "status"):
                    raise ValueError(f"the id is {name!r}, which marks.csv needs for itself")
            text = [c for c in cells if c.cell_type == "markdown" and not utils.is_solution(c)]
            points = float(cell.metadata.nbgrader.get("points", 0))
            numbers = [problem for each in code for problem, _ in _gives(each.source)]
            questions.append(Question(name, points, text, numbers, start, index, answers, test))
            start = index + 1
        if not questions:
            raise ValueError("no cell is marked as an autograded test or a manually graded answer")
        return questions


def course_sets() -> list[str]:
    """The numbers of the course's own sets."""
    return sorted(path.stem.removeprefix("homework_") for path in _folder().glob("*.ipynb"))


def with_id(code: str, student: str) -> str:
    literal = f'"{student}"' if repr(student) == f"'{student}'" and '"' not in student else None
    return STUDENT.sub(lambda _: f"STUDENT = {literal or repr(student)}", code)


def _folder() -> Path:
    return lesson_paths()[0].with_name("homework")


def _find(name: str) -> Path:
    if name.lower().endswith(".ipynb"):
        return Path(name).expanduser()
    number = name.lower().removeprefix("homework_").lstrip("0")
    if number not in course_sets():
        known = ", ".join(course_sets())
        raise CourseError(f"there is no set {name!r}; give a path ending in .ipynb, or: {known}")
    return _folder() / f"homework_{number}.ipynb"


def _answers(stub: str, test: str) -> list[str]:
    """The names that an answer cell of the hand-out asks for, and that the test reads."""
    names = list(dict.fromkeys(defined(parse(stub))))
    if not names:
        raise ValueError("an answer cell must end by defining a function, or assigning to a name")
    tested = [name for name in names if name in needed(test)]
    with_gaps = defined(each for each in parse(stub) if "..." in ast.unparse(each))
    asked = {*with_gaps, *defined(parse(stub)[-1:])}
    return [name for name in tested if name in asked] or tested[-1:] or names[-1:]


def _gives(code: str) -> list[tuple[int, Ranges]]:
    """The arguments of each call of `Sheet.give`, read without running the code."""
    found = []
    for node in nodes(code):
        match node:
            case ast.Call(func=ast.Attribute(attr="give"), args=[problem], keywords=ranges):
                try:
                    spans = {str(each.arg): ast.literal_eval(each.value) for each in ranges}
                    found.append((ast.literal_eval(problem), spans))
                except ValueError:
                    raise ValueError(f"write plain numbers in `{ast.unparse(node)}`") from None
    return found
