"""Which cells go on which slide."""

import math
from dataclasses import dataclass, field
from itertools import dropwhile

from bs4 import BeautifulSoup, Tag
from nbformat import NotebookNode

from mclib.course.publishing import cells
from mclib.course.publishing.markup import HEADINGS, Markup

_LINES_PER_SLIDE = 14
_CHARACTERS_PER_LINE = 85
_BORROWED = "<p><em>For Predict, from the Explain question that follows:</em></p>"


@dataclass
class Slide:
    """A heading, steps that appear one after another, and speaker notes."""

    heading: Tag | None
    continued: bool  # the heading is that of an earlier slide
    steps: list[list[Tag]] = field(default_factory=lambda: [[]])
    notes: list[Tag] = field(default_factory=list)
    macros: str = ""  # defined on this slide, or since the one before
    lecture: int = 0  # the number of the lecture that it belongs to, if any
    is_optional: bool = False

    @property
    def blocks(self) -> list[Tag]:
        return [block for step in self.steps for block in step]

    @property
    def is_far_too_tall(self) -> bool:
        """Whether it is plain, without a browser, that the slide will be scaled down."""
        return sum(map(_lines, self.blocks)) > 2 * _LINES_PER_SLIDE


def outline(notebook: NotebookNode, markup: Markup) -> list[Slide]:
    """Arrange an executed notebook by its cells' slide types.

    Subslides follow in line, so that one key pages through everything. Cells with no slide type
    start a slide at each heading and whenever the slide is full. An explorer has a slide to itself.
    """
    slides: list[Slide] = []
    early_notes: list[Tag] = []
    fresh = True  # the next block starts a slide
    macros = ""
    for cell in notebook.cells:
        kind, blocks = cells.slide_type(cell), _content(cell, markup)
        macros += markup.definitions(cell)
        if kind == "notes":
            (slides[-1].notes if slides else early_notes).extend(blocks)
            if slides and blocks:
                slides[-1].macros, macros = slides[-1].macros + macros, ""
            continue
        fresh = fresh or kind in ("slide", "subslide")
        for place, block in enumerate(blocks):
            is_heading = block.name in HEADINGS
            fresh = fresh or _crowds_an_explorer(slides[-1], block)
            if fresh or (kind is None and (is_heading or _overfills(slides[-1], block))):
                fresh = False
                heading = block if is_heading else slides[-1].heading if slides else None
                slides.append(Slide(heading, continued=not is_heading))
            elif kind == "fragment" and place == 0 and not _is_explorer(block):
                slides[-1].steps.append([])
            if block is not slides[-1].heading:
                slides[-1].steps[-1].append(block)
            slides[-1].macros, macros = slides[-1].macros + macros, ""
    if slides:
        slides[0].notes[:0] = early_notes
    _answer_predictions(slides)
    return slides


def _answer_predictions(slides: list[Slide]) -> None:
    """Give the notes of a slide that says *Predict* the answer of the *Explain* that follows it.

    A lesson holds that answer back until the reader has tried the explorer, but a speaker needs it
    when the class votes.
    """
    asking = None
    for slide in slides:
        if any(_starts_with("Predict", block) for block in slide.blocks):
            asking = slide
        explained = dropwhile(lambda note: not _starts_with("Explain", note), slide.notes)
        answer = next((note for note in explained if note.has_attr("data-fold")), None)
        if asking and answer:
            if asking is not slide:
                asking.notes[:0] = [*BeautifulSoup(_BORROWED, "html.parser").select("p"), answer]
            asking = None


def _starts_with(word: str, block: Tag) -> bool:
    return bool(block.strong) and block.get_text().lstrip().startswith(word)


def _content(cell: NotebookNode, markup: Markup) -> list[Tag]:
    """What the deck has of a cell. An exercise appears only if it is given a place on a slide."""
    kind = cells.slide_type(cell)
    if kind == "skip" or (kind == "notes" and cell.cell_type == "code"):
        return []
    if cells.is_solution(cell) or (cells.shows_a_solution(cell) and not cells.is_exercise(cell)):
        markup.remarks.add("a hint or solution is left out of the deck", cell)
        return []
    if cells.is_exercise(cell) and kind in (None, "notes"):
        markup.remarks.add("an exercise is left out of the deck; give it a slide to show it", cell)
        return []
    return markup.blocks(cells.without_hints(cell))


def _is_explorer(block: Tag) -> bool:
    return "explorer" in block.get_attribute_list("class")


def _crowds_an_explorer(slide: Slide, block: Tag) -> bool:
    return bool(slide.blocks) and any(map(_is_explorer, [*slide.blocks, block]))


def _overfills(slide: Slide, block: Tag) -> bool:
    return bool(slide.blocks) and sum(map(_lines, [*slide.blocks, block])) > _LINES_PER_SLIDE


def _lines(block: Tag) -> float:
    """Roughly how many lines of text the block is tall. The browser does the exact fitting."""
    text = block.get_text().strip()
    if block.name == "img" or block.img:
        return 9
    if block.name == "pre" or block.pre:
        return 1 + 0.8 * len(text.splitlines())
    if rows := block.select("tr, li"):
        return sum(0.2 + math.ceil(len(row.get_text()) / _CHARACTERS_PER_LINE) for row in rows)
    return 0.5 + math.ceil(len(text) / _CHARACTERS_PER_LINE) + text.count("$$")
