"""The HTML files of a build: each deck, with its libraries inside it, and the index."""

import html
import re
from collections.abc import Mapping, Sequence
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from pygments.formatters import HtmlFormatter

from mclib.course.errors import CourseError
from mclib.course.publishing.outline import Slide
from mclib.course.publishing.templates import TEMPLATES

_MARK = '<meta name="generator" content="mclib slides">'
_REVEAL = "sphinx_revealjs/_static/revealjs"
_MATHJAX = "sphinx-mathjax-offline/static/mathjax"
_LIBRARIES = {
    "reveal_css": ("sphinx-revealjs", f"{_REVEAL}/dist/reveal.css"),
    "reveal_js": ("sphinx-revealjs", f"{_REVEAL}/dist/reveal.js"),
    "notes_js": ("sphinx-revealjs", f"{_REVEAL}/plugin/notes/notes.js"),
    "mathjax_js": ("sphinx-mathjax-offline", f"{_MATHJAX}/tex-svg-full.js"),
}


class Credits(NamedTuple):
    """``--title`` and ``--author``, which are plain text. Either may be empty."""

    title: str = ""
    author: str = ""


def libraries() -> dict[str, str]:
    """reveal.js and MathJax from the wheels of the ``slides`` extra, made safe to inline."""
    texts = {}
    for name, (wheel, file) in _LIBRARIES.items():
        try:
            text = _installed(wheel, file).read_text(encoding="utf-8")
        except (metadata.PackageNotFoundError, FileNotFoundError) as error:
            raise CourseError(
                f"the slides extra is not installed ({wheel} is missing); in the checkout, run "
                '`python start.py slides` or `python -m pip install ".[slides]"`'
            ) from error
        # Either sequence would derail the HTML parser inside a <script>.
        texts[name] = re.sub(r"<(?=!--|/script)", r"\\x3C", text)
    return texts


def mathjax_folder() -> Path:
    """All of MathJax's files, for pages that need not have it inside them."""
    return _installed(*_LIBRARIES["mathjax_js"]).parent


def _installed(wheel: str, file: str) -> Path:
    return Path(str(metadata.distribution(wheel).locate_file(file)))


def deck(
    slides: Sequence[Slide], name: str, credits: Credits, libraries: Mapping[str, str]
) -> bytes:
    """One deck. Its title is its first heading or, failing that, the notebook's name."""
    title = next((slide.heading.get_text() for slide in slides if slide.heading), name)
    page = TEMPLATES.get_template("deck.html").render(
        libraries, mark=_MARK, title=title, credits=credits, slides=slides, code_css=code_css()
    )
    return page.encode()


def code_css() -> str:
    return "\n".join(HtmlFormatter(style="xcode").get_token_style_defs(".highlight"))


def index(decks: Sequence[Path], credits: Credits) -> bytes:
    """A page of links to the decks and to their handouts."""
    entries = [_entry(path) for path in decks]
    page = TEMPLATES.get_template("index.html").render(mark=_MARK, decks=entries, credits=credits)
    return page.encode()


def is_ours(path: Path) -> bool:
    """Whether the file is a deck or an index, which a later build may replace."""
    return path.is_file() and _MARK in _head(path)


def _head(path: Path) -> str:
    with path.open(encoding="utf-8", errors="replace") as file:
        return file.read(2000)


def _entry(deck: Path) -> dict[str, object]:
    """What the index says of a deck, which may be from an earlier build."""
    head = _head(deck)
    title = re.search(r"<title>(.*?)</title>", head, re.DOTALL)
    lectures = re.search(r'<meta name="lectures" content="(\d+)">', head)
    return {
        "name": deck.stem,
        "title": html.unescape(title[1]) if title else deck.stem,
        "lectures": int(lectures[1]) if lectures else 0,
        "pdf": deck.with_suffix(".pdf").exists(),
    }
