"""marks.csv, which is both ours and the lecturer's, and the record that tells the two apart.

A mark in the file that is not the one that the tests gave is the lecturer's, and is kept. So is
any column that they have added.
"""

import json
import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mclib.course.errors import CourseError
from mclib.course.files import read_bytes, write_file
from mclib.course.homework.downloads import RECORD
from mclib.course.homework.grading import Grades
from mclib.course.homework.sets import ProblemSet
from mclib.course.homework.spreadsheets import as_text, read_table, write_table
from mclib.exercises.homework.variants import canonical

_CHANGED = "the answer has changed since you marked"


@dataclass
class MarkRow:
    """`tested` has the tests' marks, and `answers` a digest of each answer that they were for."""

    submission: str
    student: str
    tested: dict[str, float | None] = field(default_factory=dict)
    answers: dict[str, str] = field(default_factory=dict)
    flags: list[str] = field(default_factory=list)
    entered: dict[str, str] = field(default_factory=dict)

    @property
    def key(self) -> str:
        return self.submission or f"/{canonical(self.student)}"

    @property
    def total(self) -> float | None:
        given = [mark for mark in map(self.mark, self.tested) if mark is not None]
        return sum(given) if given else None

    def mark(self, name: str) -> float | None:
        return _number(self.entered[name]) if name in self.entered else self.tested.get(name)


class MarkBook:
    """The marks of one set in the folder `out`. `grades` holds results, by a digest of the work."""

    def __init__(self, out: Path, problems: ProblemSet) -> None:
        self.path, self._record_path = out / "marks.csv", out / RECORD
        self._title = problems.title
        self._points = {question.name: question.points for question in problems.questions}
        try:
            record = json.loads(read_bytes(self._record_path))
            title, self._written = record["title"], record["written"]
            self.grades: dict[str, Grades] = record["grades"]
        except (CourseError, KeyError, TypeError, ValueError):
            title, self._written, self.grades = self._title, {}, {}
        if title != self._title:
            raise CourseError(f"{out} holds the marks of {title}; give {self._title} another --out")
        self._read()  # so that a file that cannot be kept is found before the work is done

    def save_record(self) -> None:
        record = {"title": self._title, "written": self._written, "grades": self.grades}
        write_file(self._record_path, json.dumps(record).encode())

    def write(self, rows: list[MarkRow]) -> list[MarkRow]:
        """Write the rows with the lecturer's entries, and return them with any that are kept."""
        extra, old = self._read()
        pairs = _pair(rows, old)
        rows = list(rows)
        for i, before in enumerate(old):
            row = pairs.get(i) or MarkRow(before["submission"], before["student"])
            self._carry(before, row, extra)
            if i not in pairs and row.entered:
                was = self._written.get(row.key, {})
                row.tested, row.answers = row.tested | was.get("tested", {}), was.get("answers", {})
                row.flags = ["no longer among the submissions; kept for what you entered"]
                rows.append(row)
        heading = ["submission", "student", *self._points, "total", "status", *extra]
        write_table(self.path, [heading, *(self._cells(row, extra) for row in rows)])
        self._written = {row.key: {"tested": row.tested, "answers": row.answers} for row in rows}
        self.save_record()
        return rows

    def _read(self) -> tuple[list[str], list[dict[str, str]]]:
        """The headings that the lecturer has added, and the file's rows."""
        table = read_table(self.path) if self.path.exists() else []
        if not table:
            return [], []
        ours = ["submission", "student", *self._points, "total", "status"]
        heading = [next((h for h in ours if h.lower() == c.lower()), c) for c in table[0]]
        if not {"submission", "student"} <= set(heading) or not set(self._points) & set(heading):
            raise CourseError(
                f"{self.path} does not begin with the headings {', '.join(ours)}, so it is kept; "
                "restore them, or choose another --out"
            )
        for i, name in enumerate(heading):
            if any(row[i] for row in table) and (not name or name in heading[:i]):
                heading[i] = f"{name} column {i + 1}".strip()
        extra = [name for name in heading if name and name not in ours]
        return extra, [dict.fromkeys(ours, "") | dict(zip(heading, row)) for row in table[1:]]

    def _carry(self, before: dict[str, str], row: MarkRow, extra: list[str]) -> None:
        """Copy the lecturer's entries from a row of the file."""
        # A spreadsheet may have garbled the name. With no record, today's marks stand in for it.
        was: dict[str, Any] = (
            self._written.get(MarkRow(before["submission"], before["student"]).key)
            or self._written.get(row.key)
            or {"tested": row.tested, "answers": row.answers}
        )
        row.entered |= {name: before[name] for name in extra if before[name]}
        for name, points in self._points.items():
            value, tested = _number(before[name]), was["tested"].get(name)
            if not before[name] or (value is not None and value == tested):
                continue
            row.entered[name] = before[name]
            row.tested.setdefault(name, None)
            if value is None or not 0 <= value <= points:
                row.flags.append(f"{name} is not a mark from 0 to {points:g}")
            elif row.tested.get(name) not in (None, value):
                row.flags.append(f"{name} is your mark, and the tests give {row.tested[name]:g}")
            flag = f"{_CHANGED} {name}"
            if was["answers"].get(name) != row.answers.get(name) or flag in before["status"]:
                row.flags.append(flag)

    def _cells(self, row: MarkRow, extra: list[str]) -> list[str]:
        marks = {name: row.mark(name) for name in self._points}
        return [
            as_text(row.submission),
            as_text(row.student),
            *(row.entered.get(name, "") if m is None else f"{m:g}" for name, m in marks.items()),
            "" if row.total is None else f"{row.total:g}",
            as_text("; ".join(row.flags) or "ok"),
            *(row.entered.get(name, "") for name in extra),
        ]


def _pair(rows: list[MarkRow], old: list[dict[str, str]]) -> dict[int, MarkRow]:
    """Today's row for each of the file's: by its name, or else by an id that only they share."""
    free = {row.key: row for row in rows}
    pairs = {}
    for i, before in enumerate(old):
        row = free.get(MarkRow(before["submission"], before["student"]).key)
        # Names such as "homework_1 (2).ipynb" can pass from one student to another.
        ids = {canonical(before["student"]), canonical(row.student if row else "")} - {""}
        others = {canonical(other.student) for other in rows if other is not row}
        if row and not (len(ids) > 1 and canonical(before["student"]) in others):
            pairs[i] = free.pop(row.key)
    left = {i: canonical(before["student"]) for i, before in enumerate(old) if i not in pairs}
    counts = Counter(left.values())
    for i, student in left.items():
        same = [row for row in free.values() if canonical(row.student) == student]
        if student and counts[student] == len(same) == 1:
            pairs[i] = same[0]
    return pairs


def _number(cell: str) -> float | None:
    """With a decimal point or a decimal comma."""
    return float(cell.replace(",", ".")) if re.fullmatch(r"-?(\d+[.,]?\d*|[.,]\d+)", cell) else None
