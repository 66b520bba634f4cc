"""``mclib mark``: a class's submissions, to marks.csv and a page of feedback for each."""

import hashlib
import os
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

from mclib.course.errors import CourseError
from mclib.course.files import make_folder
from mclib.course.homework import feedback
from mclib.course.homework.downloads import files_in
from mclib.course.homework.grading import Grades, grade, ungraded
from mclib.course.homework.marks import MarkBook, MarkRow
from mclib.course.homework.roster import read_roster
from mclib.course.homework.sets import ProblemSet
from mclib.course.homework.submissions import Submission, submissions
from mclib.exercises.homework.variants import canonical

_MOST_KERNELS = 4


def mark(name: str, folder: Path, roster: Path | None, out: Path) -> None:
    """Mark the set `name`. Work that has not changed since the last run is not run again."""
    problems = ProblemSet(name)
    if folder.resolve() == out.resolve() or folder.resolve().is_relative_to(
        out.resolve() / "feedback"
    ):
        raise CourseError(
            f"the marks would be mixed with the work in {folder}; choose another --out"
        )
    book = MarkBook(out, problems)
    feedback.protect(out)
    with tempfile.TemporaryDirectory() as scratch:
        ignored = {out, problems.path, *([roster] if roster else [])}
        found = submissions(files_in(folder, Path(scratch), ignored), problems)
        if not found:
            raise CourseError(f"there are no submissions in {folder}")
        listed = read_roster(roster, [each.student for each in found]) if roster else None
        make_folder(out)
        grades = _grade_all(found, problems, book)

    rows = [_row(each, grades[each.name], problems) for each in found]
    rows = book.write(rows + _check_ids(found, rows, listed))
    marked = [(each, grades[each.name], row) for each, row in zip(found, rows)]
    feedback.write_pages(out, problems, marked)

    if flagged := [row for row in rows if row.flags]:
        print("To look at:")
    for row in flagged:
        print(f"  {row.submission or row.student}: {'; '.join(row.flags)}")
    print(f"The marks are in {book.path}, and the feedback in {out / 'feedback'}.")
    written = [question.name for question in problems.questions if not question.test]
    waiting = sum(
        r.mark(name) is None for each, _, r in marked if not each.obstacle for name in written
    )
    if waiting:
        print(
            f"Written answers still to mark: {waiting}, in {out / 'written.html'}. Enter their "
            "marks in marks.csv, and run this again for the totals."
        )


def _grade_all(found: list[Submission], problems: ProblemSet, book: MarkBook) -> dict[str, Grades]:
    """Each result is saved as it comes, so that an interrupted run goes on where it stopped."""
    digests = {each.name: _digest(each, problems) for each in found if not each.obstacle}
    grades = {each.name: ungraded(problems, each.obstacle) for each in found if each.obstacle}
    grades |= {name: book.grades[key] for name, key in digests.items() if key in book.grades}
    book.grades = {key: book.grades[key] for key in digests.values() if key in book.grades}
    fresh = [each for each in found if each.name not in grades]
    print(
        f"Marking {problems.title}: {len(found)} submissions, {len(fresh)} to run ...", flush=True
    )
    cancelled = threading.Event()
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_KERNELS)) as pool:
        try:
            jobs = {pool.submit(grade, each, problems, cancelled): each.name for each in fresh}
            for done, job in enumerate(as_completed(jobs), 1):
                name = jobs[job]
                if error := job.exception():  # not the student's doing, so it is tried next time
                    grades[name] = ungraded(problems, str(error) or repr(error))
                else:
                    grades[name] = book.grades[digests[name]] = job.result()
                    book.save_record()
                print(f"[{done}/{len(jobs)}] {name}", flush=True)
        finally:
            cancelled.set()
            pool.shutdown(cancel_futures=True)
    return grades


def _digest(submission: Submission, problems: ProblemSet) -> str:
    """Of all that a submission's marks depend on."""
    cells = submission.work.cells.values() if submission.work else []
    texts = [(cell.cell_type, cell.source) for cell in cells]
    tests = [(cell.source, cell.metadata.get("nbgrader")) for cell in problems.source.cells]
    digest = hashlib.sha256(ascii((tests, texts)).encode())
    for name, path in submission.helpers.items():
        digest.update(
            ascii(name).encode() + (path.read_bytes() if os.access(path, os.R_OK) else b"")
        )
    return digest.hexdigest()


def _row(submission: Submission, grades: Grades, problems: ProblemSet) -> MarkRow:
    row = MarkRow(submission.name, submission.student, grades["marks"], flags=list(grades["flags"]))
    if (work := submission.work) and work.fits:
        for question in problems.questions:
            answer = ascii([work.cells[k].source for k in work.answer_cells(question)])
            row.answers[question.name] = hashlib.sha256(answer.encode()).hexdigest()[:16]
    return row


def _check_ids(
    found: list[Submission], rows: list[MarkRow], roster: dict[str, str] | None
) -> list[MarkRow]:
    """Flag the ids that are repeated or unknown, and return a row for each absent student."""
    ids = [canonical(row.student) for row in rows]
    for each, row, student in zip(found, rows, ids):
        others = [
            o.name for o, s in zip(found, ids) if s == student and o is not each and not o.obstacle
        ]
        if others and not each.obstacle:
            row.flags.append(f"duplicate id, also in {', '.join(others[:3])}")
        if student and roster:
            row.student = roster.get(student, row.student)
            row.flags += [] if student in roster else ["unknown id, not on the roster"]
    return (
        [MarkRow("", roster[s], flags=["absent"]) for s in roster if s not in ids] if roster else []
    )
