"""An instructor's own book, with answers: on a phone, in the dark, searched and printed."""

import base64
import contextlib
import io
import re

import pypdf
import pytest
from nbformat.v4 import new_raw_cell
from playwright.sync_api import expect

from mclib.course.cli import main
from mclib.course.publishing.book.manual import manual
from tests.browser.driving import PATIENCE, broken_links, open_page, serious_findings
from tests.course.samples import code, explorer, parameters, png, save, text

TITLE, AUTHOR = '</title><b>R&D</b> "at" $5 or $6 \\(x\\) *a*', "O'Neil <o@n> & \\Co"
EXERCISE = """import mclib as mc
from mclib.exercises import Exercise, Number
Exercise("half", Number(), answer=0.5, reasoning="By `symmetry`.", hints=["Look."]);"""
PHONE = {"width": 390, "height": 800}


@pytest.fixture(scope="module")
def built(chromium, tmp_path_factory):
    folder = tmp_path_factory.mktemp("mes cours é #1")
    (folder / "my plot.png").write_bytes(base64.b64decode(png(99)))
    pasted = text("![Pasted](attachment:a.png) ![Beside](my%20plot.png)", "skip")
    pasted.attachments = {"a.png": {"image/png": png(50)}}
    figure = {"image/png": png(200)}
    first = save(
        folder / "index.ipynb",
        text(r"$\newcommand{\R}{\mathbb R} \renewcommand{\sin}{\nosuchmacro}$", "skip"),
        text("# First on $\\R$\n\nSee [the other](week%20%232.ipynb#A-wide-table).", "slide"),
        parameters(),
        text("## Zebras in $\\R$ for \\$5 or \\$6\n\n$$" + "x + " * 40 + "y$$", "skip"),
        explorer("slide"),
        code(f"display({figure}, metadata={{'alt': 'A red field'}}, raw=True)", "slide"),
        code(EXERCISE, "skip"),
        text("What is half?", "skip", "exercise"),
        code('answer = ...\nmc.check("half", answer)', "skip", "exercise"),
        text("Why $x$?\n\n<details><summary>Answer</summary>\n\nBecause.\n\n</details>", "notes"),
        code("print('long ' * 60 + 'endofline'.upper())", "skip"),
    )
    row = "|" + " unbreakable |" * 14
    second = save(
        folder / "week #2.ipynb",
        new_raw_cell("raw"),
        pasted,
        text(f"### A wide [table](#Top)\n\n{row} a |\n|{'---|' * 15}\n{row} LASTCOLUMN |", "skip"),
        text(r"$\sin x$ and $\R$", "skip"),
    )
    out = folder / "the book"
    options = ["--answers", "--pdf", "--out", out, "--title", TITLE, "--author", AUTHOR]
    with contextlib.redirect_stderr(io.StringIO()) as said, pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            "mclib.course.publishing.book.command.manual", lambda: manual()[:1]
        )  # quicker
        assert main(list(map(str, ["book", first, second, *options]))) == 0
    return out, said.getvalue()


@pytest.fixture
def book(built):
    return built[0]


def test_the_build_names_what_it_drops_shrinks_or_cannot_typeset(built):
    assert re.sub(r"\d+%", "N%", built[1]).splitlines() == [
        "index.ipynb: cell 4: a formula is shrunk to N% to fit the PDF's page",
        "week #2.ipynb: cell 1: a raw cell is left out",
        "week #2.ipynb: cell 3: a heading loses its link or picture in the book",
        "week #2.ipynb: cell 3: a table is shrunk to N% to fit the PDF's page",
        r"week #2.ipynb: cell 4: a formula cannot be typeset: Undefined control sequence \R",
    ]


def test_links_lead_to_pages_notebooks_and_decks(book):
    assert list(broken_links(book)) == []
    content = (book / "index_.html").read_text("utf-8")
    for link in ("notebooks/index_.ipynb", "slides/index_.html", "week%20_2.html#A-wide-table"):
        assert f'href="{link}"' in content
    assert "slides/" not in (book / "week _2.html").read_text("utf-8")  # which has no slide


def test_title_and_author_are_text_and_search_finds_a_section(book, page):
    faults = open_page(page, book / "index.html", book)
    assert page.title() == TITLE
    expect(page.locator("h1")).to_have_text(f"{TITLE}#")
    expect(page.locator(".navbar-brand")).to_have_text(TITLE)
    expect(page.locator(".author")).to_have_text(AUTHOR)
    expect(page.locator(".lessons a")).to_have_text([r"First on \R", "week #2"])
    page.get_by_role("button", name="Search").first.click()
    page.get_by_role("searchbox").fill("zebra")
    page.keyboard.press("Enter")
    page.wait_for_url("**/search.html*")
    assert page.title() == f"Search - {TITLE}"
    page.locator("#search-results a", has_text="First").first.click()
    expect(page.locator("h2")).to_contain_text("for $5 or $6", timeout=PATIENCE)
    assert faults == []


def test_a_lesson_has_its_figures_views_folds_and_solutions(book, page):
    faults = open_page(page, book / "index_.html", book)
    expect(page.locator("[data-mjx-error]")).to_have_count(0)
    expect(page.locator("h2 mjx-container")).to_have_count(1)
    expect(page.locator("p > span:has(mjx-container)")).to_have_css("white-space", "nowrap")
    expect(page.get_by_role("img", name="A red field")).to_be_visible()
    page.get_by_role("button", name="By Other").click()
    page.get_by_role("slider").press("End")
    expect(page.locator(".mc-readout:visible")).to_contain_text("Other 2")
    expect(page.locator("article")).not_to_contain_text("Not attempted")
    for summary, words in [("Set-up", "SEED"), ("Answer", "Because"), ("Worked", "By symmetry")]:
        fold = page.locator("details", has_text=words)
        assert words not in fold.inner_text()
        fold.get_by_text(summary).first.click()
        assert words in fold.inner_text()
    assert faults == []


def test_a_phone_has_both_menus_and_nothing_wider_than_itself(book, page):
    page.set_viewport_size(PHONE)
    faults = open_page(page, book / "index_.html", book)
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    page.locator(".secondary-toggle").click()
    expect(page.get_by_role("dialog").get_by_role("link", name="Zebras")).to_be_in_viewport()
    page.keyboard.press("Escape")
    page.locator(".primary-toggle").click()
    page.get_by_role("dialog").get_by_role("link", name="week #2").click()
    page.wait_for_selector("body.ready:has(table)")
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    for name in ("Pasted", "Beside"):
        assert page.get_by_alt_text(name).evaluate("image => image.naturalWidth") > 0
    assert faults == []


@pytest.mark.parametrize(("theme", "ink"), [("light", range(128)), ("dark", range(128, 256))])
def test_both_themes_have_no_serious_fault_of_access(book, page, theme, ink):
    page.set_viewport_size(PHONE if theme == "dark" else {"width": 1280, "height": 720})
    open_page(page, book / "index_.html", book)
    page.locator(".theme-switch-button").click()
    page.locator(f".theme-change-button[data-mode={theme}]").click()
    page.evaluate("document.querySelectorAll('details').forEach((fold) => (fold.open = true))")
    colour = page.locator(".readouts").evaluate("part => getComputedStyle(part).color")
    assert int(re.search(r"\d+", colour)[0]) in ink
    page.mouse.move(0, 400)
    expect(page.get_by_role("tooltip")).to_have_count(0)
    assert serious_findings(page) == []


def test_the_pdf_has_a_title_page_true_contents_and_nothing_clipped(book):
    pages = [" ".join(p.extract_text().split()) for p in pypdf.PdfReader(book / "book.pdf").pages]
    assert pages[0].startswith(f"{TITLE} {AUTHOR} With worked solutions")
    for title in ("First on", "week #2", "Installing"):
        number = int(re.search(rf"{title} ?(\d+)", pages[1])[1])
        assert re.match(rf"{number}{title} (\S+ )?{title}", pages[number - 1])  # foot, then head
    whole = " ".join(pages)
    for words in ("Because", "By symmetry", "Frame 1", "Frames = 10000", "ENDOFLINE", "LASTCOLUMN"):
        assert words in whole
    assert "Frame 2" not in whole
    assert b"file:" not in (book / "book.pdf").read_bytes()
