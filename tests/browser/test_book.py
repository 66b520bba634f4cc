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
from mclib.exercises import Exercise, Mistake, Number
hints, mistakes = ["Look at $1 and $2.", "Halve it."], [Mistake("That is `1 < 2`.", 2)]
Exercise("half", Number(), 0.5, "By `symmetry`.", hints, mistakes);"""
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
        code(EXERCISE, "skip", "remove-input"),
        text("**Exercise 7.1.** What is half?", "skip", "exercise"),
        code('answer = ...\nmc.check("half", answer)', "skip", "exercise"),
        text("Why $x$?\n\n<details><summary>Answer</summary>\n\nBecause.\n\n</details>", "notes"),
        code("print('long ' * 60 + 'endofline'.upper())", "skip"),
        text("<details><summary>Proof</summary>Obvious.</details>", "skip"),
        code("print('MODELANSWER')", "skip", "solution"),
        text(r"By \eqref{last}, \begin{equation} a = b \label{last} \end{equation}", "skip"),
        text("## Far below\n\n" + "Zebra filler.\n\n" * 150 + "LASTWORD", "skip"),
        explorer("skip", red=7),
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
    assert page.title() == f"Search · {TITLE}"
    results = page.locator("#search-results a")
    expect(results).to_contain_text(["Zebras in", "Far below"])  # a heading counts for more
    results.last.click()
    expect(page.get_by_role("heading", name="Far below")).to_be_in_viewport(timeout=PATIENCE)
    assert faults == []


def test_an_exercise_can_be_linked_to_answered_and_helped_with(book, page):
    faults = open_page(page, book / "index_.html", book)
    page.get_by_role("link", name="Exercise 7.1").click()
    assert page.url.endswith("#exercise-7-1")
    box = page.get_by_role("textbox", name="Your answer to Exercise 7.1")
    for typed, verdict in [("2", "Not yet. That is 1 < 2."), ("1/2", "Passed.")]:
        box.fill(typed)
        expect(page.locator("output")).to_be_empty()
        box.press("Enter")
        expect(page.locator("output")).to_contain_text(verdict)
    expect(page.get_by_text("Hint 2 of 2")).to_be_hidden()
    page.get_by_text("Hint 1 of 2").click()
    expect(page.get_by_text("Look at $1 and $2.")).to_be_visible()
    page.get_by_text("Hint 2 of 2").click()
    expect(page.get_by_text("Halve it.")).to_be_visible()
    assert faults == []


def test_code_is_copied_by_its_button(book, page):
    open_page(page, book / "index_.html", book)
    page.locator(".highlight", has_text="MODELANSWER").get_by_role("button").click()
    box = page.get_by_role("textbox", name="Your answer")
    box.press("ControlOrMeta+v")
    expect(box).to_have_value("print('MODELANSWER')")


def test_frames_are_fetched_after_the_formulas_are_typeset_and_only_when_near(book, page):
    page.add_init_script(
        """window.early = [];
        const note = () => document.body.matches(".ready") || early.push("a frame");
        document.addEventListener("load", (e) => e.target.closest?.(".screen") && note(), true);"""
    )
    open_page(page, book / "index_.html", book)
    near, far = page.locator(".explorer").all()
    loaded = "(part) => [...part.querySelectorAll('img')].map((image) => image.naturalWidth > 0)"
    page.wait_for_function(f"(part) => ({loaded})(part).every(Boolean)", arg=near.element_handle())
    assert page.evaluate("early") == [] and not any(far.evaluate(loaded))
    height = far.bounding_box()["height"]
    far.scroll_into_view_if_needed()
    page.wait_for_function(f"(part) => ({loaded})(part).every(Boolean)", arg=far.element_handle())
    assert far.bounding_box()["height"] == pytest.approx(height, abs=1)


def test_a_lesson_has_its_figures_views_folds_and_solutions(book, page):
    faults = open_page(page, book / "index_.html", book)
    expect(page.locator("[data-mjx-error]")).to_have_count(0)
    expect(page.locator("h2 mjx-container")).to_have_count(1)
    expect(page.locator("p > span:has(mjx-container)").first).to_have_css("white-space", "nowrap")
    expect(page.get_by_role("img", name="A red field")).to_be_visible()
    assert "(1)" in page.locator("mjx-assistive-mml:has([href*='last'])").text_content()
    page.get_by_role("button", name="By Other").first.click()
    page.get_by_role("slider").first.press("End")
    expect(page.locator(".mc-readout:visible").first).to_contain_text("Other 2")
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
    colour = page.locator(".readouts").first.evaluate("part => getComputedStyle(part).color")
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
    assert sum(len(page.images) for page in pypdf.PdfReader(book / "book.pdf").pages) > 6


def test_the_pdf_has_hints_and_answers_at_the_end_of_the_chapter_on_the_pages_it_names(book):
    # Spaces are dropped, because some versions of pypdf put them inside words.
    pages = ["".join(p.extract_text().split()) for p in pypdf.PdfReader(book / "book.pdf").pages]
    whole = "".join(pages)
    hints, answers = ["Lookat$1", "Halveit"], ["Bysymmetry", "Because", "MODELANSWER"]
    order = ["Obvious", "LASTWORD", *hints, *answers, "LASTCOLUMN"]  # which is the next chapter's
    assert sorted(order, key=whole.index) == order
    for pointer, words in [("hintsare", "Look"), ("solutionis", "symmetry"), ("1is", "Because")]:
        assert words in pages[int(re.search(rf"{pointer}onpage(\d)", whole)[1]) - 1]
    assert "Whatishalf" in pages[int(re.search(r"7.1frompage(\d)", whole)[1]) - 1]
