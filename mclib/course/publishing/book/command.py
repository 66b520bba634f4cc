"""``mclib book``: run each notebook once, for its deck and its chapter, then bind the chapters."""

import re
import tempfile
from collections.abc import Mapping, Sequence
from multiprocessing.pool import ThreadPool
from pathlib import Path

from mclib.course.files import make_folder, write_file
from mclib.course.ipynb import notebook_bytes
from mclib.course.publishing import pages
from mclib.course.publishing.book import folder
from mclib.course.publishing.book.chapter import Chapter, chapter
from mclib.course.publishing.book.exercises import perform_and_describe, withheld
from mclib.course.publishing.book.manual import manual
from mclib.course.publishing.book.media import Media
from mclib.course.publishing.book.printed import Volume
from mclib.course.publishing.book.site import build_site
from mclib.course.publishing.decks import Decks
from mclib.course.publishing.lesson import load_public, page_names
from mclib.course.publishing.markup import Markup
from mclib.course.publishing.proofs import choose_browser
from mclib.course.running.batch import for_each
from mclib.course.running.sources import Source

_RESERVED = {"index", "search", "genindex", "modindex", "self"}  # by Sphinx
_AWKWARD = re.compile(r"""[#?%<>*:"`\\\[\]]|^[\s.]|\s$""")  # in an address, or to Sphinx
_PDF = "book.pdf"


def book(
    lessons: Sequence[str],
    given: Mapping[str, str],
    out: Path,
    *,
    answers: bool,
    pdf: bool,
    title: str = "",
    author: str = "",
    with_manual: bool = True,
) -> None:
    """Build the book in ``out``, which is left as it was unless every step succeeds."""
    sources = load_public(lessons, given)
    names = page_names({path: _AWKWARD.sub("_", path.stem) for path in sources}, _RESERVED)
    browser = choose_browser(pdf=pdf)
    credits = pages.Credits(title.strip() or "Monte Carlo Workbook", author)
    forms = ("{}.html", "slides/{}.html", "notebooks/{}.ipynb")
    expected = [form.format(name) for name in names.values() for form in forms]
    make_folder(out)
    folder.protect(out, ["index.html", "slides/index.html", *expected, *[_PDF] * pdf])

    with tempfile.TemporaryDirectory(
        prefix=".building-", dir=out, ignore_cleanup_errors=True
    ) as scratch:
        site = Path(scratch, "site").resolve()
        files = {path.name: f"{name}.html" for path, name in names.items()}
        decks = Decks(
            site / "slides", files, pages.Credits(title, author), pages.libraries(), browser
        )
        try:
            docs = manual() if with_manual else []
            parts = _chapters(sources, names, docs, decks, out, answers)
            print("Building the pages and their search index ...", flush=True)
            articles = build_site(site, parts, credits, answers=answers, pdf=pdf)
            if browser:
                volume = Volume(site, parts, articles, credits, answers)
                remarks = [page.markup.remarks for part in parts.values() for page in part.values()]
                print(f"Trying the formulas{f' and printing {_PDF}' * pdf} ...", flush=True)
                with ThreadPool(1) as pool:
                    printing = pool.apply_async(volume.print, [browser]) if pdf else None
                    volume.proofread(browser, remarks, to_print=pdf)
                    if printing:
                        write_file(site / _PDF, printing.get())
        finally:
            for source in sources.values():
                source.remarks.tell()
        folder.install(site, out)
    print(f"Open {out / 'index.html'} in a browser.")


def _chapters(
    sources: Mapping[Path, Source],
    names: Mapping[Path, str],
    manual_pages: Sequence[Source],
    decks: Decks,
    out: Path,
    answers: bool,
) -> dict[str, dict[str, Chapter]]:
    """Run the notebooks. Their decks, and their copies for download, are written on the way."""
    docs = {f"manual/{source.path.stem}": source for source in manual_pages}
    files = {**decks.files, **{source.path.name: f"{name}.html" for name, source in docs.items()}}
    site = decks.folder.parent
    copies = site / "notebooks"
    make_folder(copies)
    make_folder(decks.folder)
    lessons, written = {}, {}

    def job(path: Path) -> Path:
        source = sources[path]
        executed, described = perform_and_describe(source)
        written[path] = decks.write(source, executed)
        markup = Markup(path, files, source.remarks, True)
        lessons[path] = chapter(executed, markup, Media(site), described, answers=answers)
        copy = source.notebook if answers else withheld(source.notebook)
        write_file(copies / f"{names[path]}.ipynb", notebook_bytes(copy))
        return out / files[path.name]

    for_each(list(sources), job, "Running")
    if built := [deck for path in sources if (deck := written[path])]:
        write_file(decks.folder / "index.html", pages.index(built, decks.credits))
    above = {name: f"../{page}" for name, page in files.items()}
    parts = {"Lessons": {names[path]: lessons[path] for path in sources}}
    for name, source in docs.items():
        markup = Markup(source.path, above, source.remarks, True)
        page = chapter(source.notebook, markup, Media(site, "../"), {}, answers=True)
        parts.setdefault("Manual", {})[name] = page
    return parts
