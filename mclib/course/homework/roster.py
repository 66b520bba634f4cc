"""The ids on a class list, found among its titles, headings and other columns."""

import re
from collections.abc import Collection
from pathlib import Path

from mclib.course.errors import CourseError
from mclib.course.homework.spreadsheets import read_table
from mclib.exercises.homework.variants import canonical

_ID = re.compile(
    r"(?<![a-z])ids?\b|(student|user)id|number|\bn[or]\b|matri[ck]|login|username", re.I
)
_HEADING = re.compile(
    rf"{_ID.pattern}|\b(students?|names?|e-?mail|class|list|roster)\b(?!\S*[\d@])", re.I
)
_WORDS = re.compile(r"[^\W\d]{3}\W* \S|\S [^\W\d]{3}|^total$", re.IGNORECASE)
_ROUNDED = re.compile(r"\d[.,]\d+E\+\d+", re.IGNORECASE)


def read_roster(path: Path, submitted: Collection[str]) -> dict[str, str]:
    """Each id as the roster spells it, by its canonical form.

    The ids are in the column that has most of those `submitted`, or else under a heading for ids.
    """
    rows = read_table(path)
    known = set(map(canonical, submitted)) - {""}
    columns = [list(column) for column in zip(*rows)]

    def likelihood(column: list[str]) -> tuple[int, bool]:
        headed = any(_ID.search(cell) or cell.lower() == "student" for cell in column[:5])
        return len(known & set(map(canonical, column))), headed

    ids = max(columns, key=likelihood, default=[])
    matches, headed = likelihood(ids)
    if not matches and not headed and len(columns) != 1:
        raise CourseError(f'{path} has no column of ids that the students typed; head one "id"')
    if rounded := next(filter(_ROUNDED.fullmatch, ids), None):
        raise CourseError(
            f"a spreadsheet has rounded an id in {path} to {rounded}; save it as text"
        )

    found = [cell for cell in ids if canonical(cell) in known]
    first = ids.index(found[0]) if found else min(5, len(ids))
    numbered = bool(found) and all(re.search(r"\d", cell) for cell in found)
    headings = [
        i
        for i, cell in enumerate(ids[:first])
        if _HEADING.search(cell) or (numbered and cell and not re.search(r"\d", cell) and i < 5)
    ]
    ids = ids[max(headings, default=-1) + 1 :]
    if found and all(" " not in cell for cell in found):  # then words are a note or a total
        ids = [cell for cell in ids if not _WORDS.search(cell)]
    roster = {canonical(cell): cell for cell in ids if canonical(cell)}
    if not roster:
        raise CourseError(f"{path} has no ids")
    return roster
