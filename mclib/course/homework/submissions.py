"""Which of a download's files are whose: one submission for each piece of work."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from mclib.course.errors import CourseError
from mclib.course.files import read_notebook
from mclib.course.homework.downloads import File
from mclib.course.homework.sets import ProblemSet
from mclib.course.homework.work import Work
from mclib.exercises.homework.variants import canonical

# Some sites put everyone's files in one folder, with the student in front of each name.
_PREFIX = re.compile(
    r".+_\d+_assignsubmission_[a-z]+_(?=.)"  # Moodle
    r"|.+?_attempt_\d{4}(-\d\d){5}_?(?=.)"  # Blackboard, whose receipt is then ".txt"
    r"|(?P<canvas>[^_]+_(LATE_)?\d{3,})_\d{3,}_(?=.)"
)


@dataclass
class Submission:
    """`obstacle` says why it cannot be marked, if so. `helpers` are the files beside its `work`."""

    name: str
    work: Work | None = None
    obstacle: str = ""
    helpers: dict[Path, Path] = field(default_factory=dict)

    @property
    def student(self) -> str:
        return self.work.student if self.work else ""


def submissions(files: list[File], problems: ProblemSet) -> list[Submission]:
    """A submission for each notebook of the set, and for each student who sent none."""
    notebooks = {file: _read(file, problems) for file in files if _is_notebook(file)}
    depth = 0  # pass through the folders that a site, or a zip, wraps round the whole class
    while len(notebooks) > 1 and len({file.parts[: depth + 1] for file in files}) == 1:
        if any(len(file.parts) == depth + 1 for file in files):
            break
        depth += 1
    found = list(_split(files, depth, notebooks))
    names: set[str] = set()
    for each in found:
        each.name = each.name.split("/", depth)[-1].strip()
        while each.name in names:  # a zip may hold one name twice
            each.name += " (again)"
        names.add(each.name)
    return found


def _split(
    files: list[File], depth: int, notebooks: dict[File, Submission]
) -> Iterator[Submission]:
    owners = defaultdict(list)
    for file in files:
        prefix = _PREFIX.match(part := file.parts[depth])
        owners[(prefix["canvas"] or prefix[0]).rstrip("_") if prefix else part].append(file)
    for theirs in owners.values():
        found = {file: notebooks[file] for file in theirs if file in notebooks}
        students = {canonical(each.student) for each in found.values()} - {""}
        if len(students) > 1 and all(len(file.parts) > depth + 1 for file in theirs):
            yield from _split(theirs, depth + 1, notebooks)  # a tutor's group, say
            continue
        # Lessons, other sets and blank copies are passed over, unless there is nothing else.
        chosen = [file for file, each in found.items() if not each.work or each.work.attempted]
        chosen = chosen or [file for file, each in found.items() if each.work and each.work.fits]
        chosen = chosen or list(found)[:1]
        if not chosen:
            yield _without_notebook(theirs, depth)
        for file in chosen:
            found[file].name = "/".join(file.parts[: depth + 1] if len(chosen) == 1 else file.parts)
            found[file].helpers = _beside(file, [each for each in theirs if each not in found])
            yield found[file]


def _is_notebook(file: File) -> bool:
    """Browsers and mail programs change the ends of names, so look inside too."""
    if file.parts[-1].lower().endswith(".ipynb"):
        return True
    try:
        with open(file.path or "", "rb") as content:
            return bool(re.match(rb'(\xef\xbb\xbf)?\s*{\s*"(cells|nbformat)"', content.read(99)))
    except OSError:
        return False


def _read(file: File, problems: ProblemSet) -> Submission:
    try:
        if file.path is None or not file.path.stat().st_size:
            return Submission(
                "", obstacle=f"the file {'is empty' if file.path else 'is unreadable'}"
            )
        work = Work(read_notebook(file.path), problems)
    except CourseError as error:
        return Submission("", obstacle=str(error).replace(str(file.path), "the file"))
    except Exception as error:  # nothing in one file may stop the rest
        return Submission("", obstacle=f"the file is a damaged notebook: {error!r:.80}")
    if not work.fits:
        return Submission(
            "", work, f"this is {work.title or 'another notebook'}, not {problems.title}"
        )
    return Submission("", work, "" if canonical(work.student) else "the id is missing")


def _without_notebook(files: list[File], depth: int) -> Submission:
    files = sorted(files, key=lambda file: _own_name(file.parts[-1]) == ".txt")  # a receipt last
    names = [_own_name(file.parts[-1]) for file in files if file.parts[-1]]
    said = f"there is no notebook, only {', '.join(names[:3])}" if names else "the folder is empty"
    if any(name.lower().endswith(".zip") for name in names):
        said += "; the zip is empty, damaged or too large"
    return Submission("/".join(files[0].parts[: depth + 1]), obstacle=said)


def _own_name(part: str) -> str:
    return part[prefix.end() :] if (prefix := _PREFIX.match(part)) else part


def _beside(notebook: File, files: list[File]) -> dict[Path, Path]:
    """The files in the notebook's folder or under it, by the names that their student gave them."""
    depth = len(notebook.parts) - 1
    return {
        Path(*map(_own_name, file.parts[depth:])): file.path
        for file in files
        if file.path and len(file.parts) > depth and file.parts[:depth] == notebook.parts[:depth]
    }
