"""Writing decks, for ``mclib slides`` and beside the book."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from nbformat import NotebookNode

from mclib.course.files import write_file
from mclib.course.publishing import pages
from mclib.course.publishing.lectures import mark_lectures
from mclib.course.publishing.markup import Markup
from mclib.course.publishing.outline import outline
from mclib.course.publishing.proofs import proofread
from mclib.course.running.sources import Source


@dataclass(frozen=True)
class Decks:
    """The decks of one folder. ``files`` has the name of each, by the name of its notebook."""

    folder: Path
    files: Mapping[str, str]
    credits: pages.Credits
    libraries: Mapping[str, str]
    browser: str | None

    def write(self, source: Source, executed: NotebookNode) -> Path | None:
        """Write the notebook's deck, if it has a slide, and remark on what does not show well."""
        slides = outline(executed, Markup(source.path, self.files, source.remarks))
        if not slides:
            return None
        mark_lectures(slides)
        deck = self.folder / self.files[source.path.name]
        write_file(deck, pages.deck(slides, source.path.stem, self.credits, self.libraries))
        if self.browser:
            proofread(deck, self.browser, [source.remarks])
        else:
            for slide in (slide for slide in slides if slide.is_far_too_tall):
                numbers = (int(str(block["data-cell"])) for block in slide.blocks)
                source.remarks.add("too much for one slide, so it is scaled down", *numbers)
        return deck
