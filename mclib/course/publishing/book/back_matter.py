"""Moving a chapter's hints and answers to its end, since paper cannot fold them away."""

import re
from typing import Any, NamedTuple

from bs4 import BeautifulSoup, Tag

from mclib.course.publishing.templates import TEMPLATES

_CANDIDATES = "details:not(.hide), .solution, .tag_solution, .text_html:has(.mc-note)"
# A fold is moved only if its summary has one of these words, so one called "Proof" stays.
_GIVES_AWAY = re.compile(r"answer|solution|hint", re.IGNORECASE)


class Entry(NamedTuple):
    kind: str  # "hint" or "answer"
    title: str
    id: str
    cell: str  # the number of the cell that it came from
    parts: list[Tag]


def move_answers_to_the_end(article: Tag) -> None:
    """Gather them under *Hints* and *Answers*, and leave a page reference where each one was."""
    pieces: Any = TEMPLATES.get_template("book/back_matter.html").module
    entries: list[Entry] = []
    answers = 0  # counts the answers that belong to no exercise, which need their own numbers
    for kind, parts in _answers(article):
        if exercise := parts[0].find_parent(class_="exercise-help"):
            title = str(exercise["data-title"])
        else:
            answers += kind == "answer"
            title = f"Answer {answers}" if kind == "answer" else "Hint"
        source = next((p for p in [parts[0], *parts[0].parents] if p.has_attr("data-cell")), None)
        cell = str(source["data-cell"]) if source else ""
        entries.append(Entry(kind, title, f"{kind}-at-the-end-{len(entries)}", cell, parts))
        parts[0].insert_before(_parsed(pieces.pointer(entries[-1])))
        for part in parts:
            part.extract()
    if entries:
        article.append(_parsed(pieces.sections(entries)))


def _answers(article: Tag) -> list[tuple[str, list[Tag]]]:
    """Each hint or answer. Neighbours of the same kind, such as an exercise's hints, are one."""
    groups: list[tuple[str, list[Tag]]] = []
    for part in article.select(_CANDIDATES):
        summary = part.summary.text if part.name == "details" and part.summary else "answer"
        last_kind, last = groups[-1] if groups else ("", [])
        if not _GIVES_AWAY.search(summary) or any(last[-1] is p for p in part.parents if last):
            continue
        kind = "hint" if "hint" in summary.lower() else "answer"
        if kind == last_kind and part.find_previous_sibling(True) is last[-1]:
            last.append(part)
        else:
            groups.append((kind, [part]))
    return groups


def _parsed(html: str) -> BeautifulSoup:
    return BeautifulSoup(html, "html.parser")
