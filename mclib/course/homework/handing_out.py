"""``mclib homework``: the students' notebooks, or the worked keys for one id."""

import hashlib
import os
import re
from collections.abc import Sequence
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from mclib.course.errors import CourseError
from mclib.course.files import make_folder, notebook_bytes, read_notebook, write_file
from mclib.course.homework.sets import ProblemSet, course_sets, without_tests
from mclib.course.running.batch import for_each
from mclib.course.running.execute import execute
from mclib.exercises.homework.variants import canonical


def homework(sets: Sequence[str], answers: str | None, out: Path | None) -> None:
    """Write each set to `out`: blank, or solved for the id `answers`."""
    if answers is not None and not canonical(answers):
        raise CourseError("--answers needs a student's id")
    kind = "hand-out" if answers is None else "key"
    if out is None:  # apart, so that a key is not handed out with the sets
        out = (
            Path("keys", re.sub(r"[^\w@-]", "_", answers.strip())) if answers else Path("homework")
        )
    chosen: dict[Path, ProblemSet] = {}
    for each in map(ProblemSet, sets or course_sets()):
        target = out / each.path.name
        if not (other := chosen.setdefault(target, each).path).samefile(each.path):
            raise CourseError(f"{other} and {each.path} have the same name")
        if os.path.lexists(target) and not _is_untouched(target, kind):
            raise CourseError(
                f"{target} is not a {kind} as mclib wrote it, so it is kept; move it or choose "
                "another --out"
            )
    make_folder(out)

    def write(target: Path) -> Path:
        problems = chosen[target]
        notebook = problems.handout
        if answers is not None:  # the hidden tests run too, so a key that fails them is not written
            solved = problems.solved(answers.strip())
            notebook = without_tests(execute(solved, folder=problems.path.parent))
            banner = f"**The worked key**, for the id `{answers.strip()}`."
            notebook.cells.insert(0, new_markdown_cell(banner, id="worked-key"))
        notebook.metadata["mclib_homework"] = _stamp(notebook, kind)
        write_file(target, notebook_bytes(notebook))
        return target

    for_each(list(chosen), write, "Writing" if answers is None else "Solving")


def _stamp(notebook: NotebookNode, kind: str) -> str:
    text = "\0".join(cell.source for cell in notebook.cells)
    return f"{kind} {hashlib.sha256(text.encode()).hexdigest()[:16]}"


def _is_untouched(path: Path, kind: str) -> bool:
    try:
        notebook = read_notebook(path)
    except CourseError:
        return False
    return bool(notebook.metadata.get("mclib_homework") == _stamp(notebook, kind))
