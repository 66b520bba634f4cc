"""``mclib update``: the newest lessons, with the student's work carried into them."""

import contextlib
import os
import sys
from collections import Counter
from pathlib import Path
from urllib.parse import quote

from nbformat import NotebookNode

from mclib.course.errors import CourseError
from mclib.course.files import make_folder, read_bytes, write_file
from mclib.course.ipynb import notebook_bytes, read_notebook
from mclib.course.lessons import lesson_paths
from mclib.course.student import copies, editions, handouts
from mclib.course.student.merge import Merged, match, merge, note, with_free_ids
from mclib.exercises.progress import course_numbers
from mclib.exercises.students_code import counted


def update(folder: Path, source: Path | None = None) -> None:
    """Bring each lesson in the folder up to date with the course, or with an instructor's `source`.

    Each file is replaced in one step, after its copies are safely written, so an interruption
    loses nothing. A file that cannot be updated does not stop the others.
    """
    if source is None:
        if not folder.is_dir():
            raise CourseError(
                f"there is no folder {folder}; `mclib init {folder}` starts a workbook"
            )
        files = {Path(path.name): path for path in lesson_paths()}
    else:
        files = {path.relative_to(source): path for path in handouts.files_in(source, folder)}
    lessons = {folder / name: file for name, file in files.items() if name.suffix == ".ipynb"}
    if not lessons:
        raise CourseError(f"there are no notebooks in {source}")
    make_folder(folder)
    renamed = _renamed_copies(lessons)
    changed, failed = 0, []
    for name, file in files.items():
        path = folder / name
        try:
            if path in lessons:
                others = [other for other, lesson in renamed.items() if lesson == path]
                done = _update(path, file, others, from_course=source is None)
            else:
                done = handouts.deliver(file, folder, name)
        except CourseError as error:
            failed.append(str(name))
            print(f"{name}: left as it is, since {error}", file=sys.stderr, flush=True)
            continue
        if done:
            changed += 1
            print(f"{name}: {done}", flush=True)
    for other, lesson in renamed.items():
        print(f"{other.relative_to(folder)}: your own copy of {lesson.name}, left as it is.")
    what = "Lessons" if len(lessons) == len(files) else "Files"
    current = len(files) - changed - len(failed)
    reload = " If one is open in Jupyter, choose File > Reload Notebook from Disk." * bool(changed)
    print(f"{what} in {folder}: {changed} updated, {current} already up to date.{reload}")
    if failed:
        raise CourseError(f"{len(failed)} could not be updated: {', '.join(failed)}")


def _renamed_copies(lessons: dict[Path, Path]) -> dict[Path, Path]:
    """The copies of lessons that stand beside them under other names, each with its lesson."""
    folders = {path.parent for path in lessons}
    others = {path for folder in folders for path in folder.glob("[!.]*.ipynb")} - set(lessons)
    course = {path.name for path in lesson_paths()}
    others = {path for path in others if path.name not in course and not copies.is_set_aside(path)}
    newest, found = {}, {}
    for path, lesson in lessons.items() if others else ():
        with contextlib.suppress(CourseError):  # reported when that lesson's turn comes
            newest[path] = read_notebook(lesson)
    for other in sorted(others):
        with contextlib.suppress(CourseError):
            base = editions.as_it_began(read_notebook(other), other.name)
            scores = {path: editions.likeness(base, lesson) for path, lesson in newest.items()}
            if any(scores.values()):
                found[other] = max(scores, key=scores.__getitem__)
    return found


def _update(path: Path, lesson: Path, others: list[Path], *, from_course: bool) -> str:
    """Update one lesson, and say what was done, if anything. `others` are its renamed copies."""
    new = read_notebook(lesson)
    editions.stamp(new, editions.as_it_is(new), from_course=from_course)
    before, merged, done = None, None, ["new, and copied in."]
    if os.path.lexists(path):
        before, theirs = read_bytes(path), read_notebook(path)
        base = editions.as_it_began(theirs, path.name)
        if _is_current(theirs, base, new):
            return ""
        if not any(match(theirs, base, new)):
            raise CourseError("it has no cell of that lesson; rename your file, then update again")
        if from_course and not editions.is_from_course(theirs):
            raise CourseError("it came from an instructor's folder; give that folder with --from")
        if editions.same(editions.as_it_is(theirs), base):
            done = ["you had not changed it, so it is replaced."]
        else:
            merged = merge(theirs, base, new)
            backup = copies.back_up(path, before)
            done = [f"updated{_keeping(merged)}. The backup is {backup}."]
            done += _explain(merged, copies.set_aside(path, before) if merged.left else "")
    if merged is None and (found := _work_elsewhere(others, new)):
        other, merged = found
        done = [f"updated{_keeping(merged)} from {other.name}.", *_explain(merged, other.name)]
    if before is None:
        make_folder(path.parent)
    elif read_bytes(path) != before:
        raise CourseError("it was saved while it was being updated; run the command again")
    write_file(path.resolve(), notebook_bytes(merged.notebook if merged else new))
    return "\n    ".join(done)


def _is_current(theirs: NotebookNode, base: editions.Edition, new: NotebookNode) -> bool:
    newest = editions.as_it_is(new)
    return editions.same(base, newest) or editions.same(editions.as_it_is(theirs), newest)


def _work_elsewhere(others: list[Path], new: NotebookNode) -> tuple[Path, Merged] | None:
    """The renamed copy of an earlier edition that was last worked on, and the merge with it."""
    for other in sorted(others, key=os.path.getmtime, reverse=True):
        theirs = read_notebook(other)
        base = editions.as_it_began(theirs, other.name)
        same_source = editions.is_from_course(theirs) or not editions.is_from_course(new)
        if same_source and not _is_current(theirs, base, new):
            merged = merge(theirs, base, new)
            if merged.kept or merged.left:
                return other, merged
    return None


def _keeping(merged: Merged) -> str:
    return f", keeping {_counts(merged.kept)}" if merged.kept else ""


def _explain(merged: Merged, earlier: str) -> list[str]:
    """Say what needs the student's attention, and link the new lesson to their `earlier` one."""
    lines = []
    if merged.left:
        lines.append(
            "Some of your code might not mean the same in the new lesson, so it was not moved "
            f"({_counts(merged.left)}). Your whole notebook is kept, unchanged, as {earlier}."
        )
        link = note(
            "*This lesson has been updated. Code of yours that could not be moved safely is in "
            f"[your earlier notebook]({quote(earlier)}), which is unchanged.*"
        )
        cells = merged.notebook.cells
        cells[1:1] = with_free_ids([link], {cell.id for cell in cells})
    if merged.quoted:
        lines.append(f"Your earlier answer is quoted under each of: {_numbers(merged.quoted)}.")
    if merged.corrected:
        lines.append(
            "These exercises' cells have changed since you answered them, and the new version is "
            f"shown under your answer: {_numbers(merged.corrected)}."
        )
    return lines


def _counts(kinds: list[str]) -> str:
    return ", ".join(counted(n, kind) for kind, n in sorted(Counter(kinds).items()))


def _numbers(exercises: list[str]) -> str:
    numbers = course_numbers()
    return ", ".join(numbers.get(name, name) for name in exercises)
