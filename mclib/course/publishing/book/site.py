"""Having Sphinx make the site of the chapters, with a front page, navigation and search."""

import shutil
import subprocess
import sys
from collections.abc import Mapping
from html import escape
from pathlib import Path

from bs4 import BeautifulSoup, SoupStrainer, Tag

from mclib.course.errors import CourseError
from mclib.course.ipynb import notebook_bytes
from mclib.course.publishing import pages
from mclib.course.publishing.book.chapter import Chapter, as_text, raw
from mclib.course.publishing.book.search import search_index
from mclib.course.publishing.templates import FOLDER, TEMPLATES

# MathJax's parts for HTML output are 0.9 MB in all. The decks' one file, for SVG, is 2.3 MB.
# These are the files that MathJax fetches for the list in `loader.load`, in book.js.
_MATHJAX_PARTS = [
    "core.js",
    "input/tex-full.js",
    "output/chtml.js",
    "output/chtml/fonts/tex.js",
    "a11y/assistive-mml.js",
]
_MATHJAX_FONTS = "output/chtml/fonts/woff-v2"
_SETTINGS = {
    "extensions": ["myst_nb", "sphinx_copybutton"],
    "copybutton_selector": "div.highlight pre, .prose > pre",
    "copybutton_exclude": ".gp, .go",  # the prompts and the output of a Python session
    "nb_execution_mode": "off",
    "myst_enable_extensions": ["attrs_inline"],
    "smartquotes": False,
    "templates_path": [str(FOLDER / "book" / "theme")],
    "html_theme": "sphinx_book_theme",
    "html_static_path": ["_static"],
    "html_css_files": ["book.css"],
    "html_js_files": ["book.js", ("mathjax/startup.js", {"defer": "defer"})],
    "html_context": {"default_mode": "auto", "mathjax_parts": _MATHJAX_PARTS},
    "html_copy_source": False,
    "html_use_index": False,
    "html_theme_options": {
        "use_download_button": False,
        "use_fullscreen_button": False,
        "footer_content_items": [],
        "search_bar_text": "Search the book",
        "toc_title": "On this page",
        "pygments_light_style": "a11y-high-contrast-light",
        "pygments_dark_style": "a11y-high-contrast-dark",
    },
}


def build_site(
    site: Path,
    parts: Mapping[str, Mapping[str, Chapter]],
    credits: pages.Credits,
    *,
    answers: bool,
    pdf: bool,
) -> dict[str, Tag]:
    """Write the pages in `site`, and Sphinx's own files beside it. Return their articles, by file.

    `parts` has the chapters of the lessons and of the manual, by the names of their pages.
    """
    decks = {deck.stem for deck in site.glob("slides/*.html")}
    front = TEMPLATES.get_template("book/front.html").render(
        parts=parts, credits=credits, answers=answers, pdf=pdf, decks=decks
    )
    links = TEMPLATES.get_template("book/links.html")
    index = [f"# {as_text(credits.title)}", raw(front)]
    files: dict[str, bytes] = {}
    for caption, chapters in parts.items():
        entries = "".join(f"/{name}\n" for name in chapters)
        index.append(f"```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}```")
        for name, page in chapters.items():
            row = links.render(name=name, decks=decks) if caption == "Lessons" else ""
            files[f"{name}.ipynb"] = notebook_bytes(page.notebook(row))
    settings = _SETTINGS | {"html_title": escape(credits.title)}  # the theme does not escape it
    texts = {
        "index.md": "\n\n".join(index),
        "conf.py": "".join(f"{name} = {value!a}\n" for name, value in settings.items()),
        "_static/book.css": TEMPLATES.get_template("book/book.css").render(),
        "_static/book.js": TEMPLATES.get_template("book/book.js").render(),
        "_static/search.js": TEMPLATES.get_template("book/search.js").render(),
        # This replaces the theme's 1.5 MB script of icons. Its style sheet has them too, as a font.
        "_static/scripts/fontawesome.js": "",
    }
    mathjax, source = pages.mathjax_folder(), site.with_name("source")
    for part in ["startup.js", *_MATHJAX_PARTS]:
        files[f"_static/mathjax/{part}"] = (mathjax / part).read_bytes()
    shutil.copytree(mathjax / _MATHJAX_FONTS, source / "_static/mathjax" / _MATHJAX_FONTS)
    for name, content in (files | {name: text.encode() for name, text in texts.items()}).items():
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        (source / name).write_bytes(content)
    _sphinx(source, site)
    built = [f"{name}.html" for chapters in parts.values() for name in chapters]
    articles = {file: _article(site / file) for file in built}
    (site / "searchindex.js").write_bytes(search_index(articles))
    return articles


def _article(page: Path) -> Tag:
    soup = BeautifulSoup(page.read_text("utf-8"), "html.parser", parse_only=SoupStrainer("article"))
    return soup.select("article")[0]


def _sphinx(source: Path, site: Path) -> None:
    # -P, so that no file of the user's stands in for a module.
    command = [sys.executable, "-P", "-m", "sphinx", "--quiet", "--no-color"]
    folders = ["--doctree-dir", site.with_name("doctrees"), source, site]
    done = subprocess.run([*command, *map(str, folders)], capture_output=True)
    print(done.stderr.decode(errors="replace"), end="", file=sys.stderr)
    if done.returncode:
        raise CourseError(f"Sphinx failed with status {done.returncode}")
