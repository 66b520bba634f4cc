"""What a student has done, read from the verdicts that are saved in their notebooks."""

import html
import json
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

from mclib._core.text import printable
from mclib.exercises.registry import full_name
from mclib.exercises.verdict import NOT_ATTEMPTED, NOT_YET, PASSED

STATUSES = (PASSED, NOT_YET, NOT_ATTEMPTED)  # the best first
_CHECK = re.compile(r"""^[^#\n]*?\bcheck\(\s*(?:name\s*=\s*)?["']([^"'\n]+)["']""", re.MULTILINE)
_VERDICT = re.compile(rf"^({'|'.join(STATUSES)})\. ", re.MULTILINE | re.IGNORECASE)
_LABEL = re.compile(r"\*\*Exercise (\d+\.\d+)")


def checked_in(source: str) -> list[str]:
    """The names of the exercises that a piece of code checks."""
    return [full_name(name) for name in _CHECK.findall(source)]


@dataclass(frozen=True, repr=False)
class Progress:
    """For each notebook in `lessons`, the status of each exercise, by name.

    `labels` has the exercises' numbers, and `skipped` says why a notebook is not counted.
    """

    lessons: dict[Path, dict[str, str]]
    labels: dict[str, str]
    skipped: dict[Path, str]

    @property
    def passed(self) -> set[str]:
        """The names of the exercises that have been passed."""
        return {name for row in self.lessons.values() for name in row if row[name] == PASSED}

    def _cells(self, row: dict[str, str]) -> list[str]:
        return [
            ", ".join(self.labels.get(name, name) for name in row if row[name] == status)
            for status in STATUSES
        ]

    def _footer(self) -> list[str]:
        total = len({name for row in self.lessons.values() for name in row})
        count = (
            f"{len(self.passed)} of {total} passed. A verdict counts once its notebook is saved."
        )
        return [count, *(f"Skipped {path.name}: {why}." for path, why in self.skipped.items())]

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

    It reads the verdicts as they were last saved, and runs nothing. A notebook that is damaged, or
    has no exercises, is skipped and named.
    """
    where = Path(folder).expanduser()
    if not where.is_dir():
        raise ValueError(f"There is no folder {where}. Give the one that holds your notebooks.")
    found = Progress({}, {}, {})
    for path in sorted(where.glob("[!.]*.ipynb")):
        try:
            row, labels = _read(json.loads(path.read_bytes())["cells"])
        except (AttributeError, KeyError, OSError, TypeError, ValueError):
            found.skipped[path] = "it cannot be read as a notebook"
            continue
        if row:
            found.lessons[path] = row
            found.labels.update(labels)
        else:
            found.skipped[path] = "it has no exercises"
    return found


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
        # A cell shows its last value, so the verdicts go with its last checks.
        names = checked_in(source)
        statuses = [NOT_ATTEMPTED] * len(names) + [verdict.lower() for verdict in verdicts]
        for name, status in zip(names, statuses[len(statuses) - len(names) :]):
            if label and name not in row:
                labels[name], label = label, None
            row[name] = min(status, row.get(name, status), key=STATUSES.index)
    return row, labels
