"""What a notebook cell looks like on a slide or in the book, as HTML that needs no other file."""

import mimetypes
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

from bs4 import BeautifulSoup, Comment, Tag
from nbformat import NotebookNode

from mclib.course.errors import CourseError
from mclib.course.publishing import cells, macros
from mclib.course.publishing.outputs import data_url, from_outputs
from mclib.course.publishing.prose import from_markdown, from_python
from mclib.course.running.remarks import Remarks

HEADINGS = ("h1", "h2", "h3", "h4", "h5", "h6")
# The speaker's window has no style sheet of ours.
_IN_THE_NOTES = "border-left: 4px solid #0072b2; padding-left: 0.6em"


@dataclass(frozen=True)
class Markup:
    """Renders the cells of the notebook at ``path``, for a slide unless ``in_book``.

    ``pages`` has the address of the page that stands for each file that a link may lead to, by
    that file's name.
    """

    path: Path
    pages: Mapping[str, str]
    remarks: Remarks
    in_book: bool = False

    def blocks(self, cell: NotebookNode) -> list[Tag]:
        """The cell's headings, paragraphs, pictures and so on. Each has the cell's number."""
        soup = BeautifulSoup(self._html(cell), "html.parser")
        if not self.in_book:
            self._unfold(soup, cell)
        for comment in soup.find_all(string=_is_comment):
            comment.extract()
        for link in soup.select("a[href]:not([href=''])"):
            self._relink(link, cell)
        for part in soup.select("[src]"):
            self._embed(part, cell)
        _wrap_loose_text(soup)
        blocks = [block for block in soup.find_all(recursive=False) if not _is_blank(block)]
        for block in blocks:
            block["data-cell"] = str(self.remarks.number(cell))
        return blocks

    def definitions(self, cell: NotebookNode) -> str:
        """The cell's TeX macros, unseen, whether or not the cell itself is shown."""
        found = macros.definitions(cell)
        return found and f'<div hidden data-cell="{self.remarks.number(cell)}">{found}</div>'

    def _html(self, cell: NotebookNode) -> str:
        if cell.cell_type == "markdown":
            try:
                return from_markdown(cell.source, cell.get("attachments"))
            except CourseError as error:
                raise CourseError(f"cell {self.remarks.number(cell)}: {error}") from error
        if cell.cell_type != "code":
            if cell.source.strip():
                self.remarks.add("a raw cell is left out", cell)
            return ""
        shown = from_outputs(cells.without_verdicts(cell), lambda why: self.remarks.add(why, cell))
        if not self.in_book and ("show-code" in cells.tags(cell) or cells.is_exercise(cell)):
            return from_python(cell.source) + shown
        return shown

    def _unfold(self, soup: BeautifulSoup, cell: NotebookNode) -> None:
        """A deck has no folds. Those of the notes and of an answer for the class are opened."""
        for fold in soup.select("details"):
            if cells.slide_type(cell) == "notes":
                fold.name, fold.attrs = "div", {"data-fold": "", "style": _IN_THE_NOTES}
                for summary in fold.select(":scope > summary"):
                    summary.name = "strong"
            elif "class-answer" in cells.tags(cell):
                for summary in fold.select("summary"):
                    summary.extract()
                fold.unwrap()
            else:
                fold.extract()
                self.remarks.add("a fold is left off the slide; tag it class-answer", cell)

    def _relink(self, link: Tag, cell: NotebookNode) -> None:
        """Point a link to a file at that file's page; keep only the text if it has none."""
        url = urlsplit(str(link["href"]))
        name = Path(unquote(url.path)).name
        if url.scheme or url.netloc:
            if not self.in_book:
                link["target"] = "_blank"
        elif name in self.pages:
            section = f"#{url.fragment}" if self.in_book and url.fragment else ""
            link["href"] = quote(self.pages[name]) + section
        elif url.path or not self.in_book:
            what = (
                "a notebook that is not built" if name.endswith(".ipynb") else unquote(url.geturl())
            )
            where = "" if url.path else " in the deck"
            self.remarks.add(f"a link to {what} is left as plain text{where}", cell)
            link.unwrap()

    def _embed(self, part: Tag, cell: NotebookNode) -> None:
        source = str(part["src"])
        kind, _, name = source.partition(":")
        if source.startswith(("http:", "https:", "//")):
            self.remarks.add(f"{source} needs a network", cell)
        elif kind == "attachment" and (pasted := cell.get("attachments", {}).get(name)):
            part["src"] = "data:{};base64,{}".format(*next(iter(pasted.items())))
        elif kind != "data":
            file = self.path.parent / unquote(urlsplit(source).path)
            try:
                part["src"] = data_url(mimetypes.guess_type(file)[0], file.read_bytes())
            except OSError as error:
                if part.name == "img":
                    where = f"cell {self.remarks.number(cell)}"
                    raise CourseError(
                        f"{where}: cannot read the picture {file}: {error.strerror}"
                    ) from error
                self.remarks.add(f"cannot read {file}: {error.strerror}", cell)


def _is_comment(text: str | None) -> bool:
    return isinstance(text, Comment)


def _wrap_loose_text(soup: BeautifulSoup) -> None:
    for loose in soup.find_all(string=True, recursive=False):  # display maths, for one
        if loose.strip():
            loose.wrap(soup.new_tag("p"))


def _is_blank(block: Tag) -> bool:
    if block.name not in ("p", "div", "pre", "span") or block.select(":not(p, div, br, span)"):
        return False
    text = block.get_text().strip()
    return not text or (block.name != "pre" and not block.pre and macros.only_defines(text))
