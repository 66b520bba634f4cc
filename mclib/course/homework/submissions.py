"""Which of a download's files belong together: one submission for each piece of work."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from mclib.course.errors import CourseError
from mclib.course.homework import sites
from mclib.course.homework.downloads import File, digest_of
from mclib.course.homework.flags import in_words
from mclib.course.homework.sets import ProblemSet
from mclib.course.homework.sites import Label
from mclib.course.homework.work import Work
from mclib.course.ipynb import read_notebook
from mclib.exercises.homework.variants import canonical

_DATA = (".csv", ".json", ".npy", ".npz", ".pyc", ".toml")  # files that cannot be an answer


@dataclass
class Submission:
    """A `notebook`, read as `work`, and the other `files` that the same student sent with it.

    `obstacle` says why it cannot be marked, if it cannot. `helpers` are those of the files that
    lie beside the notebook, and `download` is the folder or zip in which it was last seen.
    """

    name: str = ""
    label: Label = Label()
    notebook: Path | None = None
    work: Work | None = None
    obstacle: str = ""
    files: dict[str, Path] = field(default_factory=dict)
    helpers: dict[str, Path] = field(default_factory=dict)
    download: str = ""

    @property
    def student(self) -> str:
        return self.work.student if self.work else ""

    @property
    def unread(self) -> dict[str, Path]:
        """The files that might hold an answer: not data, and not named in the notebook's code."""
        code = "\n".join(self.work.code.values()) if self.work else ""
        imported = " ".join(re.findall(r"^\s*(?:import|from|%run) .*", code, re.MULTILINE)).split()
        used = {path for name, path in self.helpers.items() if name in code}
        used |= {
            path for name, path in self.helpers.items() if name.removesuffix(".py") in imported
        }
        return {
            name: path
            for name, path in self.files.items()
            if path not in used and not name.lower().endswith(_DATA)
        }

    def digest(self) -> str:
        """It is the same for two copies of the same work, whatever their names and outputs."""
        cells = [(c.cell_type, c.source) for c in self.work.cells.values()] if self.work else []
        files = sorted(map(digest_of, self.files.values()))
        return hashlib.sha256(ascii((cells, files, self.obstacle)).encode()).hexdigest()


def submissions(files: list[File], problems: ProblemSet) -> list[Submission]:
    """A submission for each notebook of the set, and for each student who sent none."""
    labels = sites.gradescope_labels(files)
    files = [file for file in files if not sites.is_the_sites_own(file)]
    notebooks = {file: read(file.path, problems) for file in files if _is_notebook(file)}
    labels = _labels(files, notebooks) | labels
    depth = 0  # pass through the folders that a site, or a zip, wraps round the whole class
    while len(notebooks) > 1 and len({file.parts[: depth + 1] for file in files}) == 1:
        if labels[files[0].parts[depth]].site or any(len(f.parts) == depth + 1 for f in files):
            break
        depth += 1

    found: list[Submission] = []
    for level, theirs in _by_sender(files, depth, labels, notebooks):
        start = level if labels[theirs[0].parts[level]].site else depth
        found += _from_one_sender(theirs, slice(start, level + 1), labels, notebooks)
    return found


def read(path: Path | None, problems: ProblemSet) -> Submission:
    """The submission that a notebook makes. Nothing in one file may stop the marking of others."""
    try:
        if path is None or not path.stat().st_size:
            return Submission(obstacle=f"the file is {'empty' if path else 'unreadable'}")
        work = Work(read_notebook(path), problems)
    except CourseError as error:
        return Submission(obstacle=str(error).replace(str(path), "the file"))
    except Exception as error:
        return Submission(obstacle=f"the file is a damaged notebook: {error!r:.80}")
    other = f"this is {work.title or 'another notebook'}, not {problems.title}"
    return Submission(notebook=path, work=work, obstacle="" if work.fits else other)


def _labels(files: list[File], notebooks: dict[File, Submission]) -> dict[str, Label]:
    """The label in the name of each file and folder."""
    labels = {part: sites.label_of(part) for file in files for part in file.parts}
    # Names such as mc_2_4017_final.ipynb look like Canvas's, until one sender has several ids.
    ids = defaultdict(set)
    for file, each in notebooks.items():
        if (label := labels[file.parts[-1]]).site == sites.CANVAS and each.student:
            ids[label.sender].add(canonical(each.student))
    return {part: Label() if len(ids[each.sender]) > 1 else each for part, each in labels.items()}


def _by_sender(
    files: list[File], depth: int, labels: dict[str, Label], notebooks: dict[File, Submission]
) -> Iterator[tuple[int, list[File]]]:
    """Each group of files that were sent together, with the level of the path that names it."""
    loose = {Path(f.parts[-1]).stem: f.parts[-1] for f in notebooks if len(f.parts) == depth + 1}
    groups = defaultdict(list)
    for file in files:
        part = file.parts[depth]
        if file not in notebooks and len(file.parts) == depth + 1:  # ann.jpg goes with ann.ipynb
            stems = [stem for stem in loose if re.match(rf"{re.escape(stem)}[\W_]", part)]
            part = loose[max(stems, key=len)] if stems else part
        label = labels[file.parts[depth]]
        groups[label.attempt if label.site else part].append(file)
    for group in groups.values():
        students = {canonical(notebooks[f].student) for f in group if f in notebooks} - {""}
        has_labels = any(labels[part].site for file in group for part in file.parts[depth:])
        is_folder = all(len(file.parts) > depth + 1 for file in group)
        is_one_senders = labels[group[0].parts[depth]].site or not (has_labels or len(students) > 1)
        if is_folder and not is_one_senders:  # a tutor's group, for example
            yield from _by_sender(group, depth + 1, labels, notebooks)
        else:
            yield depth, group


def _from_one_sender(
    files: list[File], named: slice, labels: dict[str, Label], notebooks: dict[File, Submission]
) -> Iterator[Submission]:
    """`named` picks the parts of a file's path that make the name of its submission."""
    level = named.stop - 1
    files = sorted(files, key=lambda file: labels[file.parts[level]].order)
    found = {file: notebooks[file] for file in files if file in notebooks}
    # Lessons, other sets and blank copies are passed over, unless there is nothing else.
    chosen = [file for file, each in found.items() if not each.work or each.work.attempted]
    chosen = chosen or [file for file, each in found.items() if each.work and each.work.fits]
    chosen = chosen or list(found)[:1]
    chosen = list({found[file].digest(): file for file in chosen}.values())  # one of each copy
    spare = [
        f for f, each in found.items() if each.work and (each.work.attempted or not each.work.own)
    ]
    others = [file for file in files if file not in chosen and file not in spare]
    for file in chosen or files[:1]:
        each = found[file] if chosen else Submission(obstacle=_why_no_notebook(files))
        each.name = "/".join(file.parts[named if len(chosen) < 2 else slice(named.start, None)])
        each.name = each.name.strip()
        each.label = labels[file.parts[level]]
        each.files = {_shown(f, level): f.path for f in others if f.path}
        each.helpers = (
            _beside(file, [f for f in others if f not in found], labels) if chosen else {}
        )
        yield each


def _is_notebook(file: File) -> bool:
    """Browsers and mail programs change the ends of names, so look inside too."""
    if file.parts[-1].lower().endswith(".ipynb"):
        return True
    try:
        with open(file.path or "", "rb") as content:
            return bool(re.match(rb'(\xef\xbb\xbf)?\s*{\s*"(cells|nbformat)"', content.read(99)))
    except OSError:
        return False


def _why_no_notebook(files: list[File]) -> str:
    names = [_shown(file, len(file.parts) - 1) for file in files if file.parts[-1]]
    said = f"there is no notebook, only {in_words(names)}" if names else "the folder is empty"
    if any(name.lower().endswith(".zip") for name in names):
        said += ", and the zip is empty, damaged or too large"
    return said


def _shown(file: File, level: int) -> str:
    """The name by which a status refers to a file."""
    name = file.parts[-1]
    own = "/".join(file.parts[level + 1 :]) or sites.label_of(name).own_names(name)[0]
    return name if own == ".txt" else own  # Blackboard's receipt has no name of its own


def _beside(notebook: File, files: list[File], labels: dict[str, Label]) -> dict[str, Path]:
    """The files in the notebook's folder or under it, by the names that their student gave them."""
    depth = len(notebook.parts) - 1
    return {
        str(PurePosixPath(name, *file.parts[depth + 1 :])): file.path
        for file in files
        if file.path and len(file.parts) > depth and file.parts[:depth] == notebook.parts[:depth]
        for name in labels[file.parts[depth]].own_names(file.parts[depth])
    }
