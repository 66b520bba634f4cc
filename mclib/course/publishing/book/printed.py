"""The whole site as one page, for a browser to proofread and to print."""

import io
import posixpath
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

import pypdf
from bs4 import BeautifulSoup, Tag

from mclib.course.publishing import handout, pages
from mclib.course.publishing.book import media
from mclib.course.publishing.book.back_matter import move_answers_to_the_end
from mclib.course.publishing.markup import HEADINGS
from mclib.course.publishing.proofs import proofread
from mclib.course.publishing.templates import TEMPLATES
from mclib.course.running.remarks import Remarks

_FOR_THE_SCREEN = (
    ".headerlink, .companions, details.hide > summary, .explorer :is(.views, input), "
    ".explorer .frames > :not([data-shown]), .attempt, .exercise-help > p"
)


class Printed(NamedTuple):
    """A chapter on paper. Its ids start with its own `key`, since all chapters share a page."""

    key: str
    part: str
    article: Tag
    title: Tag
    sections: list[tuple[str, Tag]]  # the id and the heading of each


class Volume:
    """The `articles` of the pages that `parts` names, gathered in one file beside the site."""

    def __init__(
        self,
        site: Path,
        parts: Mapping[str, Iterable[str]],
        articles: Mapping[str, Tag],
        credits: pages.Credits,
        answers: bool,
    ) -> None:
        files = {f"{name}.html": part for part, names in parts.items() for name in names}
        keys = {file: f"c{number}" for number, file in enumerate(files)}
        self._chapters = [
            _for_paper(articles[file], site, file, part, keys) for file, part in files.items()
        ]
        self._content: dict[str, object] = {
            "chapters": self._chapters,
            "credits": credits,
            "answers": answers,
            "to_print": True,
            "numbers": {},
            "code_css": pages.code_css(),
            "mathjax_js": pages.libraries()["mathjax_js"],
        }
        self._folder = site.parent

    def proofread(self, browser: str, remarks: Sequence[Remarks], *, to_print: bool) -> None:
        proofread(self._write("proof", to_print=to_print), browser, remarks)

    def print(self, browser: str) -> bytes:
        """The PDF. It is printed twice, since only a printing tells the contents their pages."""
        printed = handout.print_page(self._write("draft"), browser, "--disable-pdf-tagging")
        draft = pypdf.PdfReader(io.BytesIO(printed))
        numbers = {
            unquote(name.lstrip("/")): 1 + (draft.get_destination_page_number(place) or 0)
            for name, place in draft.named_destinations.items()
        }
        for chapter in self._chapters:
            for link in chapter.article.select("a:has(> .page-number)"):
                link.select(".page-number")[0].string = str(numbers.get(str(link["href"])[1:], ""))
        page = self._write("final", numbers=numbers)
        return handout.print_page(page, browser, "--generate-pdf-document-outline")

    def _write(self, name: str, **options: object) -> Path:
        page = self._folder / f"{name}.html"
        page.write_bytes(
            TEMPLATES.get_template("book/print.html").render(self._content | options).encode()
        )
        return page


def _for_paper(article: Tag, site: Path, file: str, part: str, keys: Mapping[str, str]) -> Printed:
    key = keys[file]
    for explorer in article.select(".explorer:has(> .screen)"):
        explorer.append(_ends(explorer))
    for unprinted in article.select(_FOR_THE_SCREEN):
        unprinted.extract()
    for fold in article.select("details"):
        fold["open"] = ""
    for picture in article.select(f'[src^="{media.FOLDER}/"], [src^="../{media.FOLDER}/"]'):
        picture["src"] = f"{site.name}/{str(picture['src']).removeprefix('../')}"
        del picture["loading"]
    for anchors in article.select(".anchors[data-cell]"):
        anchors.find_all_next(HEADINGS, limit=1)[0]["data-cell"] = anchors["data-cell"]
    move_answers_to_the_end(article)
    for named in article.select("[id]:not(svg *)"):
        named["id"] = f"{key}-{named['id']}"
    for link in article.select("a[href]"):
        url = urlsplit(str(link["href"]))
        if not url.scheme and not url.netloc:
            path = posixpath.join(posixpath.dirname(file), unquote(url.path)) if url.path else file
            target = keys[posixpath.normpath(path)]
            link["href"] = f"#{target}-{url.fragment}" if url.fragment else f"#{target}"
    sections = [(str(s["id"]), s.select("h2")[0]) for s in article.select("section[id]:has(> h2)")]
    return Printed(key, part, article, article.select("h1")[0], sections)


def _ends(explorer: Tag) -> Tag:
    """The frames at both ends of the first view's slider, or next to an end that it opens at."""
    backdrops = explorer.select("[data-backdrop]")
    swept = explorer.select(".swept > *")[0].text
    overlays, values = (explorer.select(f'{of} > [data-view="0"]') for of in (".screen", ".values"))
    others = [
        (
            backdrops[int(str(overlay["data-over"]))]["src"],
            overlay["src"],
            f"{swept} = {value.text}",
        )
        for overlay, value in zip(overlays, values)
        if not overlay.has_attr("data-shown")
    ]
    html = TEMPLATES.get_template("book/ends.html").render(ends=others[:1] + others[1:][-1:])
    return BeautifulSoup(html, "html.parser")
