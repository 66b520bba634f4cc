"""``mclib homework``: the students' notebooks, or the worked keys for one id."""

import os
import re
import threading
from collections.abc import Sequence
from pathlib import Path

from nbformat.v4 import new_markdown_cell

from mclib.course.errors import CourseError
from mclib.course.files import make_folder, write_file
from mclib.course.homework import fairness
from mclib.course.homework.judging import running
from mclib.course.homework.kernel import Outcome
from mclib.course.homework.sets import ProblemSet, course_sets
from mclib.course.homework.stubs import cell_name, stamp, without_tests
from mclib.course.homework.work import Work
from mclib.course.ipynb import notebook_bytes, read_notebook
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
    for name in sets or course_sets():
        each = ProblemSet(name)
        target = out / each.path.name
        if not (other := chosen.setdefault(target, each).path).samefile(each.path):
            raise CourseError(f"{other} and {each.path} have the same name")
        if os.path.lexists(target) and not _is_untouched(target, kind):
            raise CourseError(
                f"{target} is not a {kind} as mclib wrote it, so it is kept; move it or choose "
                "another --out"
            )
        for fault in fairness.faults(each):
            if fault.grave:
                raise CourseError(f"{each.path} is not ready to hand out: {fault.text}")
            print(f"{each.path} may mark unfairly: {fault.text}.")
        if answers is None and name.lower().endswith(".ipynb"):  # the course's own sets are tested
            _mark_the_key(each)
    make_folder(out)

    def write(target: Path) -> Path:
        problems = chosen[target]
        notebook = problems.handout
        if answers is not None:  # the hidden tests run too, so a key that fails them is not written
            solved = problems.solved(answers.strip())
            notebook = without_tests(execute(solved, folder=problems.path.parent))
            banner = f"**The worked key**, for the id `{answers.strip()}`."
            notebook.cells.insert(0, new_markdown_cell(banner, id="worked-key"))
        notebook.metadata["mclib_homework"] = stamp(notebook, kind)
        write_file(target, notebook_bytes(notebook))
        return target

    for_each(list(chosen), write, "Writing" if answers is None else "Solving")


def _mark_the_key(problems: ProblemSet) -> None:
    """Refuse a set whose own solutions would lose marks if a student handed them in."""
    student = "example"
    work = Work(without_tests(problems.solved(student)), problems)
    try:
        outcomes = running.run(running.plan(work, {}, problems, student), threading.Event())
    except RuntimeError as error:
        raise CourseError(f"{problems.path} cannot be marked, because {error}") from error
    for question in (question for question in problems.questions if question.test):
        if (outcome := outcomes.get(question.name, Outcome(stopped="was not reached"))).failed:
            steps = (outcomes.get(running.cell_step(k)) for k in work.answer_cells(question))
            errors = [f"the solution {step.told}" for step in steps if step and step.failed]
            cell = cell_name(problems.source, problems.handout.cells[question.cell])
            raise CourseError(
                f"{problems.path} is not ready to hand out: your own solution fails the test in "
                f"{cell}, because {errors[0] if errors else f'the test {outcome.told}'}"
            )


def _is_untouched(path: Path, kind: str) -> bool:
    try:
        notebook = read_notebook(path)
    except CourseError:
        return False
    return bool(notebook.metadata.get("mclib_homework") == stamp(notebook, kind))
