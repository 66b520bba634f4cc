"""Telling the user what a build left out of a notebook, or could not show well."""

import sys
from pathlib import Path

from nbformat import NotebookNode


class Remarks:
    """Collects remarks on one notebook. Cells count from 1, as they do in the user's own file."""

    def __init__(self, path: Path, notebook: NotebookNode) -> None:
        self._name = path.name
        self._numbers = {cell.id: number for number, cell in enumerate(notebook.cells, 1)}
        self._cells: dict[str, set[int]] = {}

    def number(self, cell: NotebookNode) -> int:
        """The cell's number, or 0 for one that the build added."""
        return self._numbers.get(cell.id, 0)

    def add(self, text: str, *cells: NotebookNode | int) -> None:
        numbers = {cell if isinstance(cell, int) else self.number(cell) for cell in cells}
        self._cells.setdefault(text, set()).update(numbers - {0})

    def tell(self) -> None:
        """Print each new remark once, with all the cells that it is about."""
        lines = []
        for numbers, text in sorted((sorted(cells), text) for text, cells in self._cells.items()):
            where = f"cell{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}: "
            lines.append(f"{self._name}: {where if numbers else ''}{text}\n")
        print("".join(lines), end="", file=sys.stderr, flush=True)
        self._cells.clear()
