"""A problem set's source, in nbgrader's format, and the two notebooks that are made from it."""

import ast
import copy
import logging
import re
from dataclasses import dataclass
from pathlib import Path

from nbformat import NotebookNode
from nbgrader import preprocessors, utils
from nbgrader.nbgraderformat import MetadataValidator, ValidationError
from nbgrader.nbgraderformat.common import SchemaMismatchError

from mclib.course.errors import CourseError
from mclib.course.files import read_notebook
from mclib.course.lessons import lesson_paths
from mclib.exercises.homework.variants import draw

STUDENT = re.compile(r"^[ \t]*STUDENT[ \t]*=(?!=)(.*)$", re.MULTILINE)
TITLE = re.compile(r"""^[^#\n]*\bSheet\([^,\n]*,\s*(?P<q>["'])(?P<title>.+?)(?P=q)""", re.MULTILINE)
_MARKER = re.compile(r"^.*\b(BEGIN|END) (SOLUTION|MARK SCHEME)\b.*\n?", re.MULTILINE)
_SILENT = logging.Logger("nbgrader", logging.CRITICAL)  # it logs each error that it also raises


@dataclass(frozen=True)
class Question:
    """One column of marks, which ends at the hand-out's cell number `cell`.

    It has a hidden `test` of the names in `answers`, or else the lecturer marks it.
    """

    name: str
    points: float
    text: list[NotebookNode]
    numbers: list[int]  # the problems whose numbers it gives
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
            self.handout = _handout(self.source)
            code = [cell.source for cell in self.handout.cells if cell.cell_type == "code"]
            title = TITLE.search("\n".join(code))
            if not (title and STUDENT.search(code[0])):
                raise ValueError(
                    'its first code cell must be `STUDENT = "..."`, and a later one must have '
                    '`Sheet(STUDENT, "its title")`'
                )
            self.title = title["title"]
            self._ranges = {problem: spans for cell in code for problem, spans in _gives(cell)}
            self.numbers("any")
            self.questions = self._questions()
        except (RuntimeError, SchemaMismatchError, SyntaxError, ValidationError, ValueError) as why:
            cause = str(why).partition("\n")[0]
            raise CourseError(f"{self.path} is not the source of a problem set: {cause}") from why

    def numbers(self, student: str) -> dict[int, dict[str, float]]:
        """What `Sheet.give` shows this student, by problem."""
        return {k: draw(student, self.title, k, spans) for k, spans in self._ranges.items()}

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

    def _questions(self) -> list[Question]:
        sources = {cell.id: cell.source for cell in self.source.cells}
        questions: list[Question] = []
        answers: list[str] = []
        start = 0
        for index, cell in enumerate(self.handout.cells):
            if TITLE.search(cell.source):
                start = index + 1
            if not (utils.is_grade(cell) or utils.is_task(cell)):
                continue
            cells, start = self.handout.cells[start : index + 1], index + 1
            code = [each for each in cells if each.cell_type == "code"]
            tested = cell.cell_type == "code" and not utils.is_solution(cell)
            if tested:  # with no answer of its own, it is a further test of the last one
                answers = [_answer(sources[c.id]) for c in code if utils.is_solution(c)] or answers
                if sources[cell.id] == cell.source and "assert" not in cell.source:
                    raise ValueError("a test cell tests nothing. Is this the students' copy?")
            text = [c for c in cells if c.cell_type == "markdown" and not utils.is_solution(c)]
            questions.append(
                Question(
                    cell.metadata.nbgrader.grade_id,
                    float(cell.metadata.nbgrader.get("points", 0)),
                    text,
                    [problem for each in code for problem, _ in _gives(each.source)],
                    index,
                    answers if tested else [],
                    sources[cell.id] if tested else "",
                )
            )
        if not questions:
            raise ValueError("no cell is marked as an autograded test or a manually graded answer")
        if taken := {q.name for q in questions} & {"submission", "student", "total", "status"}:
            raise ValueError(f"a cell's id is {taken.pop()!r}, which marks.csv needs for itself")
        return questions


def course_sets() -> list[str]:
    """The numbers of the course's own sets."""
    return sorted(path.stem.removeprefix("homework_") for path in _folder().glob("*.ipynb"))


def with_id(code: str, student: str) -> str:
    literal = f'"{student}"' if repr(student) == f"'{student}'" and '"' not in student else None
    return STUDENT.sub(lambda _: f"STUDENT = {literal or repr(student)}", code)


def without_tests(notebook: NotebookNode) -> NotebookNode:
    return preprocessors.ClearHiddenTests(log=_SILENT).preprocess(notebook, {})[0]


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


def _handout(source: NotebookNode) -> NotebookNode:
    notebook = without_tests(copy.deepcopy(source))
    for step in (
        preprocessors.ClearMarkScheme(enforce_metadata=False, log=_SILENT),
        preprocessors.ClearOutput(),
        preprocessors.LockCells(),
    ):
        step.preprocess(notebook, {})
    notebook.metadata.pop("widgets", None)
    for cell in notebook.cells:
        stub = "..."  # as in the lessons, so that an untouched notebook runs without an error
        if cell.cell_type == "code" and utils.is_solution(cell) and not utils.is_grade(cell):
            inside = re.search(r"^[ \t]+#.*BEGIN SOLUTION", cell.source, re.MULTILINE)
            stub = "return ..." if inside else f"{_answer(cell.source)} = ..."
        clear = preprocessors.ClearSolutions(
            code_stub={"python": stub}, text_stub="*Your answer.*", log=_SILENT
        )
        clear.preprocess_cell(cell, {"language": "python"}, 0)
        cell.source = with_id(cell.source, "")
        if STUDENT.search(cell.source):
            cell.metadata.pop("editable", None)
    notebook.cells = [cell for cell in notebook.cells if cell.source.strip() or _is_column(cell)]
    return notebook


def _is_column(cell: NotebookNode) -> bool:
    return bool(cell.metadata.get("nbgrader", {}).get("points"))


def _statements(code: str) -> list[ast.stmt]:
    return ast.parse(re.sub(r"^([ \t]*)[%!].*", r"\1pass", code, flags=re.MULTILINE)).body


def _answer(code: str) -> str:
    """The name to which an answer cell gives its answer."""
    match [each for each in _statements(code) if not isinstance(each, ast.Expr)][-1:]:
        case [ast.FunctionDef(name=name)] | [ast.Assign(targets=[ast.Name(id=name)])]:
            return name
    raise ValueError("an answer cell must end by defining a function, or assigning to one name")


def _gives(code: str) -> list[tuple[int, dict[str, tuple[float, ...]]]]:
    """The arguments of each call of `Sheet.give`, read without running the code."""
    found = []
    for statement in _statements(code):
        for node in ast.walk(statement):
            match node:
                case ast.Call(func=ast.Attribute(attr="give"), args=[problem], keywords=ranges):
                    try:
                        spans = {str(each.arg): ast.literal_eval(each.value) for each in ranges}
                        found.append((ast.literal_eval(problem), spans))
                    except ValueError:
                        raise ValueError(f"write plain numbers in `{ast.unparse(node)}`") from None
    return found
