"""``mclib slides``: a deck for each notebook, an index of them, and handouts if asked."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from mclib.course.errors import CourseError
from mclib.course.files import make_folder, write_file
from mclib.course.publishing import handout, pages
from mclib.course.publishing.decks import Decks
from mclib.course.publishing.lesson import load_public, page_names, perform
from mclib.course.publishing.proofs import choose_browser
from mclib.course.running.batch import for_each


def slides(
    lessons: Sequence[str],
    given: Mapping[str, str],
    out: Path,
    *,
    pdf: bool,
    title: str = "",
    author: str = "",
) -> None:
    """Execute the lessons and write their decks to ``out``."""
    # Whatever can be found wrong without running a notebook is found first.
    sources = load_public(lessons, given)
    names = page_names({path: path.stem for path in sources}, {"index"})
    files = {f"{deck.stem}.ipynb": deck.name for deck in _decks_in(out)}
    files |= {path.name: f"{name}.html" for path, name in names.items()}
    credits = pages.Credits(title, author)
    decks = Decks(out, files, credits, pages.libraries(), choose_browser(pdf=pdf))
    index = out / "index.html"
    _protect(index)
    for name in names.values():
        _protect(out / f"{name}.html")
        if pdf:
            _protect(out / f"{name}.pdf")
    make_folder(out)

    def job(path: Path) -> Path:
        try:
            deck = decks.write(sources[path], perform(sources[path]))
        finally:
            sources[path].remarks.tell()
        if not deck:
            raise CourseError("no cell has anything to show on a slide")
        if pdf and decks.browser:
            write_file(deck.with_suffix(".pdf"), handout.print_deck(deck, decks.browser))
        return deck

    try:
        for_each(list(sources), job, "Building slides for")
    finally:
        if built := _decks_in(out):
            write_file(index, pages.index(built, credits))
    print(f"Open {index} in a browser.")


def _decks_in(folder: Path) -> list[Path]:
    """The decks of this build and of earlier ones."""
    found = sorted(folder.glob("*.html"))
    return [path for path in found if path.name != "index.html" and pages.is_ours(path)]


def _protect(target: Path) -> None:
    is_ours = handout.is_ours if target.suffix == ".pdf" else pages.is_ours
    if os.path.lexists(target) and not is_ours(target):
        raise CourseError(
            f"{target} was not made by mclib slides, so it is kept; move it or choose another --out"
        )
