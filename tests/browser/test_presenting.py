"""An instructor's own deck: its keys, its notes, its handout, and slides that do not fit."""

import contextlib
import io
import re

import pypdf
import pytest
from playwright.sync_api import expect

from mclib.course.cli import main
from tests.browser.driving import PATIENCE, each_slide, open_page, slide_faults
from tests.course.samples import code, explorer, png, save, text

TITLE, AUTHOR = "<b>R&D</b> at $5 or $6", 'A. "Bo" O\'Neil \\(x\\)'


@pytest.fixture(scope="module")
def built(chromium, tmp_path_factory):
    folder = tmp_path_factory.mktemp("mes cours é #1")
    source = save(
        folder / "leçon 1.ipynb",
        text("# Title\n\nFrom \\$5 to \\$6, $\\begin{aligned}a&<b\\end{aligned}$", "slide"),
        text("<details><summary>Answer</summary>\n\nSay $x^2$ aloud.\n\n</details>", "notes"),
        text("## Explorer", "slide"),
        explorer("-"),
        text("## Tall\n\n" + "A line.\n\n" * 15, "slide"),
        text("The last line.", "fragment"),
        text("## Wrong\n\n$\\nosuchmacro$ $\\eqref{nowhere}$", "slide"),
        text("## Bare", "slide"),
        text(r"$\newcommand{\R}{\mathbb R} \require{cancel} \require{physics}$", "skip"),
        text("## Macros\n\n" + r"$\R \cancel{x} \dv{x}$", "slide"),
        text(r"$\require{nosuchpackage}$", "skip"),
        text("## Crowded\n\n" + "A line.\n\n" * 6, "slide"),
        code(f"display({ {'image/png': png(0)} }, raw=True)", "-"),
    )
    options = ["--pdf", "--out", str(folder), "--title", TITLE, "--author", AUTHOR]
    with contextlib.redirect_stderr(io.StringIO()) as said:
        assert main(["slides", str(source), *options]) == 0
    return source.with_suffix(".html"), said.getvalue()


@pytest.fixture
def deck(built):
    return built[0]


def test_the_build_names_what_shrinks_or_cannot_be_typeset(built):
    lines = [re.sub(r"\d+%", "N%", line) for line in built[1].splitlines()]
    assert [line.removeprefix("leçon 1.ipynb: ") for line in lines] == [
        "cells 5, 6: too much for one slide, so it is scaled to N%",
        r"cell 7: a formula cannot be typeset: Undefined control sequence \nosuchmacro",
        "cell 7: a reference to an equation shows ???, as no numbered equation here has its label",
        "cell 11: a formula cannot be typeset: "
        'Extension "[tex]/nosuchpackage" is not allowed to be loaded',
        "cell 13: a figure is shrunk to N% to fit its slide",
    ]


def test_title_and_author_are_text(deck, page):
    open_page(page, deck)
    expect(page.locator("section.present .byline")).to_have_text(f"{TITLE} · {AUTHOR}")
    page.context.unroute_all()
    page.goto(deck.with_name("index.html").as_uri())
    expect(page.locator("h1")).to_have_text(TITLE)
    expect(page.locator(".author")).to_have_text(AUTHOR)


def test_faults_are_found_and_a_tall_slide_shrinks_rather_than_overflows(deck, page):
    assert open_page(page, deck) == []
    title, player, (tall,), (wrong,), bare, macros, _ = [
        slide_faults(page) for _ in each_slide(page)
    ]
    assert title == player == macros == []
    assert tall.startswith("had to be scaled")
    assert wrong == r"has a broken formula: Undefined control sequence \nosuchmacro"
    assert bare == ["is empty"]
    expect(page.locator("section.title")).to_contain_text("From $5 to $6")

    page.add_style_tag(content=".content { transform: none !important }")
    page.evaluate("Reveal.slide(2)")
    assert "overflows" in slide_faults(page)


def test_keys_move_the_slider_and_a_used_slider_lets_the_deck_go_on(deck, page):
    open_page(page, deck)
    page.keyboard.press("ArrowRight")
    readout = page.locator(".mc-readout:visible")
    expect(readout).to_contain_text("Frame 1")
    page.keyboard.press("+")
    expect(readout).to_contain_text("Frame 2")
    slider = page.get_by_role("slider")
    slider.click(position={"x": 2, "y": 10})
    expect(readout).to_contain_text("Frame 0")
    expect(slider).not_to_be_focused()
    slider.press("PageDown")
    expect(page.locator("section.present h2")).to_have_text("Tall")


def test_views_are_chosen_by_key_and_by_button_and_keep_their_places(deck, page):
    faults = open_page(page, deck)
    readout, slider = page.locator(".mc-readout:visible"), page.get_by_role("slider")
    for key in ("ArrowRight", "+", "+", "2", "7", "+", "+"):
        page.keyboard.press(key)
    expect(readout).to_contain_text("Other 2")
    expect(slider).to_have_accessible_name("Others")
    expect(page.locator(".fixed > :visible")).to_have_text("Colour: other")
    expect(page.locator("[data-backdrop]:visible")).to_have_attribute("data-backdrop", "1")
    expect(page.get_by_role("button", pressed=True)).to_have_accessible_name("By Other")
    page.get_by_role("button", name="By Frame").press(" ")
    expect(readout).to_contain_text("Frame 3")
    page.get_by_role("button", name="By Other").click()
    expect(readout).to_contain_text("Other 2")
    expect(page.locator("button:focus")).to_have_count(0)
    page.keyboard.press(" ")
    expect(page.locator("section.present h2")).to_have_text("Tall")
    assert faults == []


def test_the_speaker_sees_typeset_notes(deck, page):
    faults = open_page(page, deck)
    with page.expect_popup() as opened:
        page.keyboard.press("s")
    notes = opened.value.locator(".speaker-controls-notes .value")
    expect(notes).to_contain_text("aloud", timeout=PATIENCE)
    expect(notes.locator("svg")).to_be_visible()
    assert faults == []


def test_the_speakers_window_and_the_audiences_stay_in_step(deck, page):
    faults = open_page(page, deck)
    page.keyboard.press("ArrowRight")
    page.keyboard.press("+")
    page.evaluate("Reveal.slide(3)")
    with page.expect_popup() as opened:
        page.keyboard.press("s")
    speaker = opened.value
    now, upcoming = (speaker.frame_locator(f"#{of}-slide iframe") for of in ("current", "upcoming"))

    def both_show(selector, words):
        for window in (now, page):
            expect(window.locator(selector)).to_contain_text(words, timeout=PATIENCE)

    readout, heading = ".mc-readout:visible", "section.present h2"
    expect(upcoming.locator(heading)).to_have_text("Bare", timeout=PATIENCE)
    both_show(heading, "Wrong")
    speaker.wait_for_timeout(1000)  # reveal.js waits half a second before it moves the audience
    both_show(heading, "Wrong")
    page.evaluate("Reveal.slide(1)")
    both_show(readout, "Frame 2")
    speaker.keyboard.press("+")
    both_show(readout, "Frame 3")
    speaker.keyboard.press("2")
    both_show(readout, "Other 1")
    now.get_by_role("slider").press("End")
    both_show(readout, "Other 2")
    page.keyboard.press("-")
    both_show(readout, "Other 1")
    now.get_by_role("slider").press("PageDown")
    both_show(heading, "Tall")
    assert faults == []


def test_the_handout_has_each_slide_whole_on_a_page(deck):
    pages = pypdf.PdfReader(deck.with_suffix(".pdf"), strict=True).pages
    texts = ["".join(page.extract_text().split()) for page in pages]  # pypdf may split a word
    headings = ["Title", "Explorer", "Tall", "Wrong", "Bare", "Macros", "Crowded"]
    assert all(each.startswith(heading) for each, heading in zip(texts, headings, strict=True))
    assert "aligned" not in texts[0]
    assert "Frame1" in texts[1]
    assert "Thelastline." in texts[2]
    assert pages[0].mediabox.width / pages[0].mediabox.height == pytest.approx(16 / 9)


def test_a_handout_is_replaced_but_another_pdf_is_kept(deck, tmp_path, capsys):
    pdf = tmp_path / "a.pdf"
    command = ["slides", str(save(tmp_path / "a.ipynb", text("# A"))), "--pdf", "--out"]
    pdf.write_bytes(b"%PDF mine")
    assert main([*command, str(tmp_path)]) == 1
    assert "so it is kept" in capsys.readouterr().err
    pdf.write_bytes(deck.with_suffix(".pdf").read_bytes())
    assert main([*command, str(tmp_path)]) == 0
    assert len(pypdf.PdfReader(pdf).pages) == 1


def test_a_lesson_shows_where_its_lectures_end_and_one_key_skips_what_is_optional(page, tmp_path):
    headings = ["# A", "## Part 1", "### B", "## Part 2", "## Going further", "### C"]
    cells = [text(f"{heading}\n\nWords.", "slide") for heading in headings]
    assert main(["slides", str(save(tmp_path / "a.ipynb", *cells)), "--out", str(tmp_path)]) == 0
    faults = open_page(page, tmp_path / "a.html", tmp_path)
    ends = page.locator("section:has(.ending)")
    expect(ends.locator(".heading")).to_have_text(["B", "Part 2"])
    expect(ends.locator(".ending")).to_have_text(["End of lecture 1", "End of lecture 2"])
    heading = page.locator("section.present .heading")
    for start, end in [(2, "B"), (3, "End of the lesson"), (5, "End of the lesson")]:
        page.evaluate(f"Reveal.slide({start})")
        page.keyboard.press("x")
        expect(heading).to_have_text(end)

    page.goto((tmp_path / "index.html").as_uri())
    page.get_by_role("link", name="Lecture 2").click()
    expect(heading).to_have_text("Part 2", timeout=PATIENCE)
    page.wait_for_selector("body.ready", state="attached")
    with page.expect_popup() as opened:
        page.keyboard.press("s")
    now = opened.value.frame_locator("#current-slide iframe")
    expect(now.locator("body.ready section.present h2")).to_have_text("Part 2", timeout=PATIENCE)
    opened.value.wait_for_timeout(
        1000
    )  # reveal.js waits half a second before it moves the audience
    opened.value.keyboard.press("x")
    expect(heading).to_have_text("End of the lesson", timeout=PATIENCE)
    assert faults == []
