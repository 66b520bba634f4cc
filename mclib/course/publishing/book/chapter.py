"""An executed notebook as a page of the book, in the form that myst-nb reads.

Prose and outputs go in as the HTML that the decks use, so that markdown means what it does in
Jupyter. Headings and code go in as themselves, for Sphinx's navigation, search and highlighting.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from html import escape
from itertools import groupby

from bs4 import Tag
from docutils.nodes import make_id
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from mclib.course.publishing import cells
from mclib.course.publishing.book import exercises
from mclib.course.publishing.book.media import Media
from mclib.course.publishing.markup import HEADINGS, Markup
from mclib.course.publishing.prose import from_python
from mclib.exercises.description import Description

_LANGUAGE = {"language_info": {"name": "python", "pygments_lexer": "ipython3"}}
# Jupyter Book's tags, which myst-nb acts on, and two for the style sheet.
_TAGS = re.compile(r"(hide|remove)-(input|output|cell)|exercise|solution")
_ONLY_DRAWS = re.compile(r"explore\.\w+\(.*(\n[\s)].*)*")


@dataclass
class Chapter:
    """A page as it grows, a cell at a time."""

    markup: Markup
    media: Media
    title: Tag | None = None
    preamble: str = ""  # unseen HTML that must come before the title, which may use its macros
    opening: str = ""  # the first paragraph, if that is plain text
    body: list[NotebookNode] = field(default_factory=list)
    _levels: list[int] = field(default_factory=list)  # of the headings that are open
    _label: exercises.Label | None = None  # of the question that the next check belongs to
    _question: int | None = None  # where in `body` that question starts
    _ids: set[str] = field(default_factory=set)  # of the exercises
    _helped: set[str] = field(default_factory=set)  # the names of those that have had their hints

    def notebook(self, links: str = "") -> NotebookNode:
        """The page, with the HTML of `links` under its title."""
        title = _as_markdown(self.title) if self.title else as_text(self.markup.path.stem)
        top = [raw(self.preamble), f"# {title}", raw(links)]
        return new_notebook(cells=[*map(new_markdown_cell, top), *self.body], metadata=_LANGUAGE)

    def add_definitions(self, html: str) -> None:
        if not self.body:
            self.preamble += html
        elif html:
            self.add_html(html)

    def add_html(self, html: str) -> None:
        self.body.append(new_markdown_cell(raw(html)))

    def add_prose(self, cell: NotebookNode) -> None:
        kinds = " ".join(["prose", *sorted(_tags(cell))])
        blocks = self._blocks(cell)
        if any(b.name in HEADINGS and b.text.strip() and b.select("[href], img") for b in blocks):
            self.markup.remarks.add("a heading loses its link or picture in the book", cell)
        blocks = self._take_title(blocks)
        for is_heading, run in groupby(blocks, lambda block: block.name in HEADINGS):
            if is_heading:
                for heading in run:
                    self._add_heading(heading)
            else:
                if "exercise" in kinds and self._question is None:
                    self._question = len(self.body)
                html = "".join(_for_theme(self._linked(block)) for block in run)
                self.add_html(f'<div class="{kinds}">{html}</div>')
        if not self.opening and not self._levels and blocks and blocks[0].name == "p":
            self.opening = "" if re.search(r"[$\\]", blocks[0].text) else blocks[0].text

    def add_code(self, cell: NotebookNode, described: list[Description], *, answers: bool) -> None:
        """The cell, and under it the help for each exercise that it is the first to check."""
        described = [each for each in described if each["name"] not in self._helped]
        self._helped.update(each["name"] for each in described)
        question = len(self.body) if self._question is None else self._question
        self._add_cell(cell, hide_code=exercises.is_replaced_by_a_box(cell, described))
        for exercise in described:
            label = self._label or self._new_label(f"Exercise {exercise['name']}")
            if not self._label:
                anchor = raw(f'<div class="anchors" id="{label.id}"></div>')
                self.body.insert(question, new_markdown_cell(anchor))
            linked = bool(self._label)
            self.add_html(exercises.help_for(exercise, label, is_linked=linked, answers=answers))
        if described:
            self._label = self._question = None

    def _add_cell(self, cell: NotebookNode, *, hide_code: bool) -> None:
        tags = _tags(cell)
        blocks = [] if "remove-output" in tags else self._blocks(cell)
        if hide_code or not cell.source.strip() or (blocks and _ONLY_DRAWS.fullmatch(cell.source)):
            tags.add("remove-input")
        shown = [new_output("display_data", {"text/html": _for_theme(block)}) for block in blocks]
        metadata = {"tags": sorted(tags)}
        self.body.append(new_code_cell(cell.source, metadata=metadata, outputs=shown))

    def _blocks(self, cell: NotebookNode) -> list[Tag]:
        blocks = self.markup.blocks(cell)
        for block in blocks:
            self.media.take_from(block)
        return blocks

    def _linked(self, block: Tag) -> Tag:
        """The block. If it begins with an exercise's number, that becomes a link to itself."""
        if block.strong and (title := exercises.title_of(block)):
            self._label = self._new_label(title)
            block["id"] = self._label.id
            link = {"class": "exercise-link", "href": f"#{self._label.id}"}
            block.strong.wrap(Tag(name="a", attrs=link | {"title": "Link to this exercise"}))
        return block

    def _new_label(self, title: str) -> exercises.Label:
        id = make_id(title)
        while id in self._ids:
            id += "-again"
        self._ids.add(id)
        return exercises.Label(title, id)

    def _take_title(self, blocks: list[Tag]) -> list[Tag]:
        """The first heading is the title if it is of the first level, even inside other HTML."""
        for place, block in enumerate([] if self.title or self._levels else blocks):
            title = block if block.name == "h1" else block.h1
            if title and title.get_text().strip():
                self.title = title.extract()
                self.preamble += _anchors(title, block)
                return blocks[:place] + blocks[place + (title is block) :]
            if block.name in HEADINGS:
                break
        return blocks

    def _add_heading(self, heading: Tag) -> None:
        """Sphinx needs one title to a page, and headings that skip no level."""
        if not heading.get_text().strip():
            return self.add_html(heading.decode_contents())
        self._label = self._question = None
        level = int(heading.name[1])
        self._levels = [*(above for above in self._levels if above < level), level]
        self.add_html(_anchors(heading, heading))
        marks = "#" * min(len(self._levels) + 1, 6)
        self.body.append(new_markdown_cell(f"{marks} {_as_markdown(heading)}"))


def chapter(
    executed: NotebookNode,
    markup: Markup,
    media: Media,
    described: exercises.Described,
    *,
    answers: bool,
) -> Chapter:
    """Every cell, whatever its slide type. Solutions are left out, except with `answers`."""
    page = Chapter(markup, media)
    set_up = list(_set_up(executed))
    for cell in executed.cells:
        page.add_definitions(markup.definitions(cell))
        if "remove-cell" in cells.tags(cell):
            continue
        if not answers and cells.is_solution(cell):
            markup.remarks.add("a solution is left out of the book; --answers adds it", cell)
        elif cell.cell_type != "code":
            page.add_prose(cell)
        elif cell not in set_up:
            shown = cell if answers else cells.without_hints(cell)
            page.add_code(shown, described.get(cell.id, []), answers=answers)
        elif cell is set_up[0]:
            code = from_python("\n\n".join(each.source.strip() for each in set_up))
            page.add_html(f'<details class="set-up"><summary>Set-up</summary>{code}</details>')
    return page


def _tags(cell: NotebookNode) -> set[str]:
    """The tags that the book acts on. A cell with nbgrader's marks counts as a solution."""
    tags = set(filter(_TAGS.fullmatch, cells.tags(cell)))
    is_a_page = cell.cell_type == "markdown" and cell.source.startswith("# ")  # as in the manual
    return tags | {"solution"} if cells.is_solution(cell) and not is_a_page else tags


def _set_up(notebook: NotebookNode) -> Iterator[NotebookNode]:
    """The parameters and imports that a notebook's code begins with, which are folded away."""
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        imports = cell.source.startswith(("import ", "from ")) and cells.slide_type(cell) == "skip"
        is_set_up = imports or cells.tags(cell) & {"parameters", "injected-parameters"}
        asks = cells.is_exercise(cell) or cells.checks(cell) or cells.is_solution(cell)
        shows = cell.outputs and "remove-output" not in cells.tags(cell)
        if not is_set_up or asks or shows or "remove-cell" in cells.tags(cell):
            return
        yield cell


def _anchors(heading: Tag, block: Tag) -> str:
    """The names by which Jupyter and GitHub link to a heading, and the cell of its `block`."""
    text = heading.get_text().strip()
    jupyter, github = text.replace(" ", "-"), re.sub(r"[^\w -]", "", text).replace(" ", "-").lower()
    names = {jupyter, github, *(str(part["id"]) for part in heading.select("[id]"))}
    spans = (f'<span id="{escape(name)}"></span>' for name in sorted(names - {make_id(text)}))
    return f'<div class="anchors" data-cell="{block["data-cell"]}">{"".join(spans)}</div>'


def _for_theme(block: Tag) -> str:
    """The block's HTML, with the classes by which the theme styles a table and lets it scroll."""
    for table in [block] if block.name == "table" else block.select("table"):
        table["class"] = "table"
    if block.name == "table" or block.table:
        return f'<div class="pst-scrollable-table-container">{block}</div>'
    return str(block)


def raw(html: str) -> str:
    """HTML in MyST's markdown."""
    fence = "`" * (3 + max(map(len, re.findall("`+", html)), default=0))
    return html and f"{fence}{{raw}} html\n{html}\n{fence}"


def as_text(text: str) -> str:
    """Text in MyST's markdown, that neither it nor MathJax will take for anything else."""
    return f"[{_escaped(text)}]{{.mathjax_ignore}}"


def _escaped(text: str) -> str:
    return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", re.sub(r"\s+", " ", text))


def _as_markdown(heading: Tag) -> str:
    """Its words, code and formulas. Raw HTML would show as such in the results of a search."""
    parts = []
    for text in heading.find_all(string=True):
        if text.find_parent("code") and "`" not in text:
            parts.append(f"`{text}`")
        else:
            parts.append(as_text(text) if text == "$" else _escaped(text))
    return "".join(parts).strip()
