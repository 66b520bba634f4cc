"""The index that ``search.js`` reads. Sphinx's own leads only to whole pages, which are long."""

import json
import re
from collections.abc import Iterator, Mapping
from urllib.parse import quote

from bs4 import Tag

from mclib.course.publishing.book.exercises import title_of
from mclib.course.publishing.markup import HEADINGS

# These are the names of elements, and of classes.
_NOT_SEARCHED = {"section", "thead", "companions", "set-up", "cell_output", "exercise-help"}
_PASSAGES = ["p", "li", "tr", "pre"]


def search_index(articles: Mapping[str, Tag]) -> bytes:
    """A script that lists each section and exercise of the `articles`, which are keyed by file."""
    places = [place for file, article in articles.items() for place in _places(file, article)]
    return f"const PLACES = {json.dumps(places, ensure_ascii=False)};\n".encode()


def _places(file: str, article: Tag) -> Iterator[dict[str, object]]:
    page = _text(article.select("h1")[0])

    def place(id: object, title: str, passages: list[Tag]) -> dict[str, object]:
        return {
            "url": f"{quote(file)}#{id}",
            "page": page,
            "title": title,
            "terms": [_text(bold) for part in passages for bold in part.find_all("strong")],
            "passages": [text for part in passages for text in _lines(part) if text],
        }

    for section in article.select("section[id]"):
        passages = list(_passages(section))
        exercises = [part for part in passages if part.has_attr("id") and title_of(part)]
        others = [part for part in passages if part not in exercises]
        yield place(section["id"], _text(section.find_all(HEADINGS, limit=1)[0]), others)
        yield from (place(part["id"], title_of(part), [part]) for part in exercises)


def _passages(parent: Tag) -> Iterator[Tag]:
    """The paragraphs, items, rows and code of a section, without those of its subsections."""
    for part in parent.find_all(recursive=False):
        if part.name in _PASSAGES:
            yield part
        elif _NOT_SEARCHED.isdisjoint([part.name, *part.get_attribute_list("class")]):
            yield from _passages(part)


def _lines(part: Tag) -> list[str]:
    if part.name == "pre":
        return [line.strip().replace("$", r"\$") for line in part.text.splitlines()]
    if part.name == "tr":
        return [" · ".join(filter(None, map(_text, part.find_all(["td", "th"]))))]
    return [_text(part)]


def _text(part: Tag) -> str:
    """Its words and its TeX, on one line. A dollar sign that starts no formula is escaped."""
    pieces = []
    for text in part.find_all(string=True):
        if not text.find_parent(class_="headerlink"):
            is_literal = text == "$" or text.find_parent("code")
            pieces.append(text.replace("$", r"\$") if is_literal else text.replace("$$", "$"))
    return re.sub(r"\s+", " ", "".join(pieces)).strip()
