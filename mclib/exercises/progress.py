"""What a student has done, read from the verdicts that are saved in their notebooks."""

import html
import json
import os
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

from mclib._core.stamp import STAMP
from mclib._core.text import printable
from mclib.exercises.registry import everything, full_name
from mclib.exercises.verdict import NOT_ATTEMPTED, NOT_YET, PASSED

STATUSES = (PASSED, NOT_YET, NOT_ATTEMPTED)  # the best first
_CHECK = re.compile(r"""^[^#\n]*?\bcheck\(\s*(?:name\s*=\s*)?["']([^"'\n]+)["']""", re.MULTILINE)
_VERDICT = re.compile(rf"^({'|'.join(STATUSES)})\. (.*)", re.MULTILINE | re.IGNORECASE)
_LABEL = re.compile(r"\*\*Exercise (\d+\.\d+)")


def checked_in(source: str) -> list[str]:
    """The names of the exercises that a piece of code checks."""
    return [full_name(name) for name in _CHECK.findall(source)]


def course_numbers() -> dict[str, str]:
    """The number, such as "1.2", of each of the course's exercises, by name."""
    numbers, count = {}, Counter[int]()
    for name in everything():
        if re.match(r"\d\d_", name):
            lesson = int(name[:2])
            count[lesson] += 1
            numbers[name] = f"{lesson}.{count[lesson]}"
    return numbers


@dataclass(frozen=True, repr=False)
class Progress:
    """For each notebook in `lessons`, the status of each exercise, by name.

    An exercise is listed under one notebook only, with its best verdict in any of them. `copies`
    has the notebooks whose exercises are all listed under others, and `missing` has the exercises
    that are in no notebook. `labels` has the exercises' numbers, and `skipped` says why a notebook
    is not counted.
    """

    lessons: dict[Path, dict[str, str]]
    labels: dict[str, str]
    skipped: dict[Path, str]
    # The defaults let a table load that was pickled before these two fields existed.
    copies: tuple[Path, ...] = ()
    missing: tuple[str, ...] = ()

    @property
    def passed(self) -> set[str]:
        """The names of the exercises that have been passed."""
        return {name for row in self.lessons.values() for name in row if row[name] == PASSED}

    def _cells(self, row: dict[str, str]) -> list[str]:
        return [
            ", ".join(sorted(self.labels.get(name, name) for name in row if row[name] == status))
            for status in STATUSES
        ]

    def _footer(self) -> list[str]:
        total = sum(map(len, self.lessons.values())) + len(self.missing)
        lines = [
            f"{len(self.passed)} of {total} passed. A verdict counts once its notebook is saved."
        ]
        if self.missing:
            names = ", ".join(self.labels.get(name, name) for name in self.missing)
            lines.append(f"These exercises are in none of the notebooks here: {names}.")
        if self.copies:
            names = ", ".join(path.name for path in self.copies)
            lines.append(f"The table includes the verdicts in these copies: {names}.")
        return lines + [f"Skipped {path.name}: {why}." for path, why in self.skipped.items()]

    def __repr__(self) -> str:
        lines = []
        for path, row in self.lessons.items():
            parts = [
                f"{status}: {cell}" for status, cell in zip(STATUSES, self._cells(row)) if cell
            ]
            lines.append(f"{path.stem}  {'; '.join(parts)}")
        return printable("\n".join(lines + self._footer()))

    def _repr_html_(self) -> str:
        def line(tag: str, cells: list[str]) -> str:
            return "".join(f'<{tag} style="text-align:left">{cell}</{tag}>' for cell in cells)

        rows = [line("th", ["Lesson", *(status.capitalize() for status in STATUSES)])]
        for path, row in self.lessons.items():
            name = html.escape(path.stem.replace("_", " "))
            link = f'<a href="{quote(path.as_posix())}">{name}</a>'
            rows.append(line("td", [link, *map(html.escape, self._cells(row))]))
        table = "".join(f"<tr>{row}</tr>" for row in rows)
        notes = "".join(f"<div>{html.escape(note)}</div>" for note in self._footer())
        return f'<div class="mc-progress"><table>{table}</table>{notes}</div>'


def progress(folder: str | os.PathLike[str] = ".") -> Progress:
    """Tabulate the exercises in a folder's notebooks: passed, not yet and not attempted.

    It reads the verdicts as they were last saved, and runs nothing. Each exercise counts once, with
    its best verdict in any notebook, and the total includes exercises whose cells were deleted. A
    notebook that is damaged, or has no exercises, is skipped and named.
    """
    where = Path(folder).expanduser()
    if not where.is_dir():
        raise ValueError(f"There is no folder {where}. Give the one that holds your notebooks.")
    numbers = course_numbers()
    rows, skipped, labels, expected = {}, {}, dict[str, str](), list[str]()
    for path in sorted(where.glob("[!.]*.ipynb")):
        try:
            notebook = json.loads(path.read_bytes())
            row, its_labels = _read(notebook["cells"])
            expected += _exercises_set(notebook, row, numbers)
        except (AttributeError, KeyError, OSError, TypeError, ValueError):
            skipped[path] = "it cannot be read as a notebook"
            continue
        labels |= its_labels
        if row:
            rows[path] = row
        elif STAMP not in notebook.get("metadata", {}):  # the course's revision page has none
            skipped[path] = "it has no exercises"

    # An exercise is listed under a file that is named like a lesson, or else under the shortest
    # name, since a copy's name is usually the original's with something added.
    homes: dict[str, Path] = {}
    for path in sorted(rows, key=lambda p: (not re.fullmatch(r"\d\d_\w+", p.stem), len(p.stem))):
        homes = dict.fromkeys(rows[path], path) | homes
    lessons: dict[Path, dict[str, str]] = {path: {} for path in rows if path in homes.values()}
    for path, listed in lessons.items():
        for name in rows[path]:
            if homes[name] == path:
                statuses = [row[name] for row in rows.values() if name in row]
                listed[name] = min(statuses, key=STATUSES.index)
    missing = tuple(name for name in dict.fromkeys(expected) if name not in homes)
    labels |= {name: numbers[name] for name in missing if name in numbers}
    copies = tuple(path for path in rows if path not in lessons)
    return Progress(lessons, labels, skipped, copies, missing)


def _exercises_set(
    notebook: dict[str, Any], row: dict[str, str], numbers: dict[str, str]
) -> list[str]:
    """The exercises that the owner of this notebook was given: an instructor's, or the course's."""
    stamp = notebook.get("metadata", {}).get(STAMP, {})
    if not stamp.get("from_course", True):
        return list(stamp.get("exercises", []))
    if not row.keys() & numbers.keys():
        return []
    return sorted(numbers, key=lambda name: name[:2])


def _read(cells: list[dict[str, Any]]) -> tuple[dict[str, str], dict[str, str]]:
    """The best saved verdict of each exercise, and the number that the lesson gives it."""
    row: dict[str, str] = {}
    labels, label = {}, None
    for cell in cells:
        source = "".join(cell["source"])
        if cell["cell_type"] != "code":
            label = next(reversed(_LABEL.findall(source)), label)
            continue
        texts = [o.get("text") or o.get("data", {}).get("text/plain", "") for o in cell["outputs"]]
        verdicts = _VERDICT.findall("\n".join(map("".join, texts)))
        # If there are fewer verdicts than checks, they belong to the last checks, because a
        # cell displays only the value of its last line.
        names = checked_in(source)
        verdicts = [(NOT_ATTEMPTED, "")] * len(names) + verdicts
        for name, (status, message) in zip(names, verdicts[len(verdicts) - len(names) :]):
            if message.startswith("There is no exercise called"):  # the name was mistyped
                continue
            if label and name not in row:
                labels[name], label = label, None
            row[name] = min(status.lower(), row.get(name, NOT_ATTEMPTED), key=STATUSES.index)
    return row, labels
