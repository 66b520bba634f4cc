"""Carrying a student's work from their copy of a lesson into a new edition of it.

Text can always be carried. Code may depend on any cell above it and may disturb any cell below it,
so all of it is carried only if the result has exactly the code that the student's copy has.
Otherwise only self-contained answers are carried, and the caller must keep the student's copy.
"""

import copy
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import nbformat
from nbformat import NotebookNode

from mclib._core.stamp import STAMP
from mclib.course.student.answers import movable
from mclib.course.student.editions import Edition, exercises_of, fingerprint

EDITED = "*Your edit of an earlier version of the cell above follows.*"
CORRECTED = (
    "*The cell for this exercise was changed after you answered it. Compare your answer above "
    "with the new version:*"
)
QUOTED = (
    "*This was your answer before the lesson was updated. It may depend on other cells or affect "
    "them, so check the names that it uses before you copy it into the exercise's cell.*"
)

# Each of the student's cells, with the id of the lesson's cell that it is, if any.
Pairs = list[tuple[NotebookNode, str | None]]


@dataclass
class Merged:
    """The new lesson with the student's work in it, and an account of that work."""

    notebook: NotebookNode
    kept: list[str] = field(default_factory=list)  # the kind of each cell that was carried
    left: list[str] = field(default_factory=list)  # the kind of each cell that was not
    quoted: list[str] = field(default_factory=list)  # exercises whose answers were not carried
    corrected: list[str] = field(default_factory=list)  # answered exercises whose cells changed


def merge(theirs: NotebookNode, base: Edition, new: NotebookNode) -> Merged:
    """Carry work from the student's copy, which began as the edition `base`, into `new`."""
    pairs = list(zip(theirs.cells, match(theirs, base, new)))
    renewed = _renewed_ids(pairs, base, new)
    pairs = [(cell, id and renewed.get(id, id)) for cell, id in pairs]
    base = {renewed.get(id, id): began_as for id, began_as in base.items()}
    merged = _merge(theirs, pairs, base, new, all_code=True)
    if _code(merged.notebook) == _code(theirs):
        return merged
    return _merge(theirs, pairs, base, new, all_code=False)


def _merge(
    theirs: NotebookNode, pairs: Pairs, base: Edition, new: NotebookNode, *, all_code: bool
) -> Merged:
    stock = {cell.id: cell for cell in new.cells}
    answers = {
        id: cell for cell, id in pairs if id and id in stock and _is_answer(cell, stock[id], base)
    }
    can_move = set(answers) if all_code else movable(theirs, new, answers)
    merged = Merged(copy.deepcopy(new))
    instead: dict[str, NotebookNode] = {}
    after: dict[str | None, list[NotebookNode]] = defaultdict(list)
    anchor = None  # the nearest cell above that the new lesson still has
    for cell, id in pairs:
        text = fingerprint(cell).text
        began_as = base[id].text if id in base else None
        now = fingerprint(stock[id]).text if id in stock else None
        anchor = id if now else anchor
        kind = "edited cell" if began_as or now else "added cell"
        if id and text == now:
            if all_code and cell.get("outputs"):  # the code is the same, so their outputs hold
                instead[id] = cell
        elif text == began_as or (kind == "added cell" and not cell.source.strip()):
            continue
        elif id and id in can_move:
            instead[id] = cell
            merged.kept.append("answer")
            if now != began_as:
                after[id].append(note(CORRECTED, stock[id].source))
                merged.corrected += exercises_of(cell)
        elif id in answers:
            after[id].append(note(QUOTED, cell.source))
            merged.left.append("answer")
            merged.quoted += exercises_of(cell)
        elif _runs(cell) and not all_code:
            merged.left.append(kind)
        elif id and now == began_as and (all_code or not _runs(stock[id])):
            instead[id] = cell
            merged.kept.append(kind)
        elif not (_is_correction(cell) and any(map(_is_correction, after[anchor]))):
            after[anchor] += [note(EDITED), cell] if now else [cell]
            if not cell.id.startswith("note-"):  # an earlier update wrote those
                merged.kept.append(kind)

    taken = set(stock)
    merged.notebook.metadata.update({k: v for k, v in theirs.metadata.items() if k != STAMP})
    cells = merged.notebook.cells = list(with_free_ids(after[None], taken))
    for id, cell in stock.items():
        chosen = copy.deepcopy(instead.get(id, cell))
        chosen.id = id
        if id in base and fingerprint(chosen).settings == base[id].settings:
            chosen.metadata.update(cell.metadata)  # they did not change the slide type or the tags
        cells += [chosen, *with_free_ids(after[id], taken)]
    return merged


def match(theirs: NotebookNode, base: Edition, new: NotebookNode) -> list[str | None]:
    """For each of their cells, the id of the lesson's cell that it is, if any.

    Some editors renew the ids, so a cell is also known by its text, or by the exercise it checks.
    """
    known = {*base, *(cell.id for cell in new.cells)}
    found = [cell.id if cell.id in known else None for cell in theirs.cells]
    clues: dict[object, list[str]] = defaultdict(list)
    for id, (text, _) in base.items():
        clues[text].append(id)
    for cell in new.cells:
        clues[fingerprint(cell).text].append(cell.id)
        clues[exercises_of(cell)].append(cell.id)
    for i, cell in enumerate(theirs.cells):
        if found[i] is None:
            likely = clues[fingerprint(cell).text] + clues[exercises_of(cell) or None]
            found[i] = next((id for id in likely if id not in found), None)
    return found


def _renewed_ids(pairs: Pairs, base: Edition, new: NotebookNode) -> dict[str, str]:
    """The new id of each cell that the lesson still has, but under another id than in `base`.

    An instructor's editor may renew the ids, or may save a notebook with none.
    """
    in_use, stock = {*base, *(id for _, id in pairs)}, {cell.id for cell in new.cells}
    free: dict[object, list[str]] = defaultdict(list)
    for cell in new.cells:
        if cell.id not in in_use:
            free[exercises_of(cell) or fingerprint(cell).text].append(cell.id)
    renewed = {}
    for cell, id in pairs:
        if id and id not in stock and (found := free[exercises_of(cell) or base[id].text]):
            renewed[id] = found.pop(0)
    return renewed


def note(text: str, code: str = "") -> NotebookNode:
    """A Markdown cell that is left out of slides, and that may quote some code."""
    if code:
        fence = max(["``", *re.findall("`+", code)], key=len) + "`"
        text += f"\n\n{fence}python\n{code}\n{fence}"
    cell = nbformat.v4.new_markdown_cell(text, metadata={"slideshow": {"slide_type": "skip"}})
    cell.id = f"note-{fingerprint(cell).text}"
    return cell


def with_free_ids(cells: list[NotebookNode], taken: set[str]) -> Iterator[NotebookNode]:
    """Copies of the cells, with ids that are not in `taken`. Their ids are added to it."""
    for cell in map(copy.deepcopy, cells):
        stem, number = cell.id[:50], 0
        while cell.id in taken:
            number += 1
            cell.id = f"{stem}-{number}"
        taken.add(cell.id)
        yield cell


def _is_answer(cell: NotebookNode, stub: NotebookNode, base: Edition) -> bool:
    """Whether the cell checks the same exercises as the lesson's, and the student has edited it."""
    unedited = {each.text for each in (fingerprint(stub), base.get(stub.id)) if each}
    same_exercises = bool(exercises_of(cell)) and exercises_of(cell) == exercises_of(stub)
    return same_exercises and fingerprint(cell).text not in unedited


def _is_correction(cell: NotebookNode) -> bool:
    """Whether the cell is an unedited note of a correction, which a later correction replaces."""
    return cell.source.startswith(CORRECTED) and cell.id == f"note-{fingerprint(cell).text}"


def _runs(cell: NotebookNode) -> bool:
    """Whether it is a code cell with more than comments in it."""
    return cell.cell_type == "code" and bool(re.search(r"^\s*[^\s#]", cell.source, re.MULTILINE))


def _code(notebook: NotebookNode) -> list[str]:
    return [cell.source.strip() for cell in notebook.cells if _runs(cell)]
