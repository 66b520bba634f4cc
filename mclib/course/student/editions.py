"""Telling which edition of a lesson a copy began as, and so which cells its owner has changed.

A lesson carries a stamp in its metadata: a fingerprint of each of its cells, by id. Copies of
the first release have no stamp, so their fingerprints are in ``first_edition.json``.

A hub runs ``mclib init`` at every login, so this module accepts notebooks as plain JSON. It
imports neither nbformat nor SciPy, which take seconds to load.
"""

import functools
import hashlib
import json
from pathlib import Path
from typing import Any, NamedTuple

from mclib._core.stamp import STAMP


class Fingerprint(NamedTuple):
    text: str
    settings: str  # the slide type and the tags


Edition = dict[str, Fingerprint]


def fingerprint(cell: dict[str, Any]) -> Fingerprint:
    metadata = cell["metadata"]
    settings = metadata.get("slideshow", {}).get("slide_type"), metadata.get("tags", [])
    text = [cell["cell_type"], "".join(cell["source"]).strip(), cell.get("attachments") or {}]
    digests = (hashlib.sha256(json.dumps(part).encode()).hexdigest() for part in (text, settings))
    return Fingerprint(next(digests)[:12], next(digests)[:4])


def as_it_is(notebook: dict[str, Any]) -> Edition:
    return {cell["id"]: fingerprint(cell) for cell in notebook["cells"]}


def same(one: Edition, other: Edition) -> bool:
    """Whether two editions have the same cells in the same order, whatever their ids."""
    return list(one.values()) == list(other.values())


def exercises_of(cell: dict[str, Any]) -> tuple[str, ...]:
    """The names of the exercises that a cell checks."""
    from mclib.exercises.progress import checked_in  # which loads SciPy

    return tuple(checked_in(cell["source"])) if cell["cell_type"] == "code" else ()


def stamp(notebook: dict[str, Any], edition: Edition, *, from_course: bool = True) -> None:
    """Record the edition that the notebook is based on, and whether that is the course's own."""
    cells = " ".join(f"{id}:{text}:{settings}" for id, (text, settings) in edition.items())
    record: dict[str, Any] = {"cells": cells, "from_course": from_course}
    if not from_course:  # `mc.progress` has no other way to learn which exercises were set
        record["exercises"] = [name for cell in notebook["cells"] for name in exercises_of(cell)]
    notebook["metadata"][STAMP] = record


def as_it_began(notebook: dict[str, Any], name: str) -> Edition:
    """The edition that a copy with this file name is based on; empty if that is unknown.

    A notebook with no stamp is taken for a lesson of the first release if it has most of that
    lesson's cells, or if it has the lesson's name and any of its cells.
    """
    try:
        return _parse(notebook["metadata"][STAMP]["cells"])
    except (AttributeError, KeyError, TypeError, ValueError):
        pass
    ids = {cell.get("id") for cell in notebook["cells"]}
    texts = {fingerprint(cell).text for cell in notebook["cells"]}
    first = _first_release()
    fractions = {
        lesson: sum(id in ids or text in texts for id, (text, _) in edition.items()) / len(edition)
        for lesson, edition in first.items()
    }
    best = max(fractions, key=fractions.__getitem__)
    if fractions[best] > 0.5:
        return first[best]
    return first[name] if fractions.get(name) else {}


def is_from_course(notebook: dict[str, Any]) -> bool:
    found = notebook["metadata"].get(STAMP)
    return not isinstance(found, dict) or bool(found.get("from_course", True))


def likeness(base: Edition, lesson: dict[str, Any]) -> int:
    """How many of the lesson's cells are in `base`, or 0 if `base` is no edition of the lesson.

    Different lessons share a few cells, such as the parameters. Editions of one lesson share a
    good part of their cells, or else, after a rewrite, at least the cell of an exercise.
    """
    texts = {text for text, _ in base.values()}
    shared = [c for c in lesson["cells"] if c["id"] in base or fingerprint(c).text in texts]
    return len(shared) if len(shared) > len(base) / 2 or any(map(exercises_of, shared)) else 0


def _parse(cells: str) -> Edition:
    entries = (entry.split(":") for entry in cells.split())
    return {id: Fingerprint(text, settings) for id, text, settings in entries}


@functools.cache
def _first_release() -> dict[str, Edition]:
    stamps = json.loads(Path(__file__).with_name("first_edition.json").read_bytes())
    return {name: _parse(cells) for name, cells in stamps.items()}
