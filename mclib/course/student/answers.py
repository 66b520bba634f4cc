"""Which of a student's answers can move into a lesson whose code has changed.

An answer moves only if it takes nothing from the old lesson and changes nothing that the new lesson
uses. Any doubt counts against it, and the cost is small: it is then quoted under its exercise.

So it may use only its own names, built-in functions, a few libraries and the functions of earlier
answers that move. None moves from below a cell whose effect cannot be read from its text, such as
one with `%run`, `import *`, `exec` or a syntax error.
"""

import ast
import builtins
import re
import warnings
from collections import defaultdict

from nbformat import NotebookNode

from mclib.course.student.names import Names, imports_in, names_in, words_in

# The libraries that an answer may use, and their parts that change a setting or open a file.
_LIBRARY = re.compile(r"(math|itertools|functools|fractions|statistics|numpy|scipy|mclib)(\..*)?")
_SIDE_EFFECT = re.compile(r"(_|set|load|save|dump|read|write).*|.*(file|txt)|memmap|io|explorers")
_BUILTINS = {name for name in dir(builtins) if not name.startswith("_")}
_BUILTINS -= {"open", "input", "getattr", "dir", "exit", "quit", "breakpoint"}


def movable(theirs: NotebookNode, new: NotebookNode, answers: dict[str, NotebookNode]) -> set[str]:
    """The ids of those `answers` that can move. An answer's id is that of its cell in `new`."""
    old, lesson = _code_cells(theirs), _code_cells(new)
    if not all(names.is_known for names in lesson.values()):
        return set()
    changes: dict[str, list[str]] = defaultdict(list)
    for names in [*old.values(), *lesson.values()]:
        for name, origins in names.changes.items():
            changes[name] += origins

    # The names that mean the same in both notebooks, at the cell that the loop has reached.
    shared = _BUILTINS - set(changes)
    moved, below = set(), list(lesson.values())
    read_at_any_time = {name for names in below for name in names.read_by_functions}
    for id, stub in lesson.items():
        del below[0]
        names = stub
        if id in answers:
            answer = old[answers[id].id]
            above = list(old.values())[: list(old).index(answers[id].id) + 1]
            affected = {*answer.changes, *stub.changes} - shared
            if (
                all(each.is_known for each in above)
                and _only_calculates(answers[id].source)
                and answer.inputs | stub.inputs <= shared
                and not affected & (read_at_any_time | _inputs(below))
            ):
                moved.add(id)
                names = answer
                # A later answer may call this one's functions, if nothing else has their names.
                own = {f for f in answer.functions if len(changes[f]) == 1 + (f in stub.changes)}
                if answer.read_by_functions <= shared | own:
                    shared |= own
        shared |= {name for name in names.always_assigned if _is_one_library(changes[name])}
    return moved


def _code_cells(notebook: NotebookNode) -> dict[str, Names]:
    return {cell.id: names_in(cell.source) for cell in notebook.cells if cell.cell_type == "code"}


def _inputs(cells: list[Names]) -> set[str]:
    """The names that a run of cells may read before it assigns them."""
    inputs: set[str] = set()
    for cell in reversed(cells):
        inputs = (inputs - cell.always_assigned) | cell.inputs
    return inputs


def _is_one_library(paths: list[str]) -> bool:
    """Whether the paths are all the same, and lead to something that an answer may use."""
    has_effects = any(map(_SIDE_EFFECT.fullmatch, paths[0].split(".")))
    return len(set(paths)) == 1 and bool(_LIBRARY.fullmatch(paths[0])) and not has_effects


def _only_calculates(source: str) -> bool:
    """Whether the code is plain Python that touches no file and no library's settings."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tree = ast.parse(source)
    except SyntaxError:
        return False
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and not isinstance(node.ctx, ast.Load):
            return False
        if not all(map(_LIBRARY.fullmatch, imports_in(node).values())):
            return False
    return not any(map(_SIDE_EFFECT.fullmatch, words_in(tree)))
