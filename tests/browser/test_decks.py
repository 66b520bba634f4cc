"""The whole course's book and decks, built on another seed and shown with the network cut off."""

import json
import os
import re
import subprocess
import sys

import pytest

from mclib.course.ipynb import read_notebook
from mclib.course.lessons import lesson_paths
from mclib.course.student.editions import exercises_of
from mclib.exercises import Number
from mclib.exercises.progress import course_numbers
from mclib.exercises.registry import everything
from mclib.explorers.frame.projection import POINTS, WIDTH
from tests.browser.driving import (
    broken_links,
    each_slide,
    open_page,
    serious_findings,
    slide_faults,
)


@pytest.fixture(scope="module")
def book(chromium, tmp_path_factory):
    out = tmp_path_factory.mktemp("book")
    command = [sys.executable, "-m", "mclib", "book", "-p", "SEED", "7", "--out", out]
    unchecked = os.environ | {"MCLIB_CHROMIUM": "no-such-browser"}  # each deck is opened below
    built = subprocess.run(command, capture_output=True, text=True, env=unchecked, cwd=out)
    assert (built.returncode, built.stderr) == (0, "")
    return out


@pytest.fixture
def decks(book):
    return book / "slides"


# The least size on the screen of any text that an explorer sets in HTML, but for the keys' numbers.
_SMALLEST = """(root) => root.getBoundingClientRect().width / root.offsetWidth * Math.min(
  ...[...root.querySelectorAll(":not(kbd)")]
    .filter((part) => part.textContent.trim())
    .map((part) => parseFloat(getComputedStyle(part).fontSize)))"""
_STATE = """(root) => [
  [...root.querySelectorAll("img")]
    .filter((image) => getComputedStyle(image).visibility === "visible").map((image) => image.src),
  JSON.stringify([root, root.querySelector("input")].map((part) => part.getBoundingClientRect())),
]"""


def explorer_faults(page, explorer):
    slider, layouts = explorer.locator("input"), set()
    for view in range(1, max(explorer.locator("button").count(), 1) + 1):
        page.keyboard.press(str(view))
        pictures = set()
        for key in ("Home", "ArrowRight", "End"):
            slider.press(key)
            layers, layout = explorer.evaluate(_STATE)
            assert len(layers) == 2
            pictures.add(tuple(layers))
            layouts.add(layout)
        if len(pictures) == 1:
            yield f"has a slider that does not change the picture of view {view}"
    if len(layouts) > 1:
        yield "jumps when its slider moves"
    # tests/explorers/test_views.py measures the picture's own text at this width.
    if explorer.locator("[data-backdrop]:visible").bounding_box()["width"] < WIDTH:
        yield "has a shrunken picture"
    if explorer.evaluate(_SMALLEST) < 22:
        yield "has text under 22 px"


@pytest.mark.parametrize("lesson", lesson_paths(), ids=lambda path: path.stem)
def test_deck(lesson, decks, page):
    deck = decks / f"{lesson.stem}.html"
    faults = open_page(page, deck)
    for label in each_slide(page):
        found = slide_faults(page)
        for explorer in page.locator("section.present .explorer").all():
            found += explorer_faults(page, explorer)
        for figure in page.locator("section.present .picture").all():
            inches = int(figure.get_attribute("width")) / 100
            if (size := POINTS / 72 * figure.bounding_box()["width"] / inches) < 22:
                found.append(f"has a figure with labels of {size:.1f} px")
        faults += [f"{label} {fault}" for fault in found]
    assert faults + json.loads(page.get_attribute("body", "data-report")) == []

    shown = [c for c in read_notebook(lesson).cells if c.metadata.slideshow.slide_type != "skip"]
    explorers = str(shown).count("Run this cell to use the controls.")
    assert page.locator(".explorer").count() == explorers
    assert page.locator("aside.notes").count() > 0
    text = "".join(cell.source for cell in shown)
    for word, place in [("Predict", ".content"), ("Explain", ".notes")]:
        answered = f"section:has({place} strong:text-is('{word}.')):has(.notes [data-fold])"
        assert page.locator(answered).count() == text.count(f"**{word}.**")
    endings = page.locator("section:has(.ending) .heading").all_text_contents()
    assert endings == re.findall(r"Summary of part \d", text)
    assert deck.stat().st_size < 8e6


def test_the_index_leads_to_every_deck(decks, page):
    page.goto((decks / "index.html").as_uri())
    links = [link.get_attribute("href") for link in page.get_by_role("link").all()]
    assert [link for link in links if "#" not in link] == [f"{p.stem}.html" for p in lesson_paths()]


def test_a_deck_has_no_serious_fault_of_access(decks, page):
    open_page(page, decks / f"{lesson_paths()[0].stem}.html")
    assert serious_findings(page) == []
    page.goto(f"{page.url.partition('#')[0]}?handout")  # every slide at once
    page.wait_for_selector("body.ready")
    assert serious_findings(page) == []


@pytest.mark.parametrize("lesson", lesson_paths(), ids=lambda path: path.stem)
def test_chapter(lesson, book):
    content = (book / f"{lesson.stem}.html").read_text("utf-8")
    cells = str(read_notebook(lesson).cells)
    assert content.count('class="explorer"') == cells.count("Run this cell to use the controls.")
    names = [name for cell in read_notebook(lesson).cells for name in exercises_of(cell)]
    exercises = [everything()[name] for name in names]
    folds = cells.count("<summary>") + ("'parameters'" in cells)
    assert content.count("<summary>") == folds + sum(len(each.hints) for each in exercises)
    assert content.count('<form class="attempt') == sum(type(e.judge) is Number for e in exercises)
    links = re.findall(r'id="exercise-(\d+)-(\d+)"', content)
    assert list(map(".".join, links)) == [course_numbers()[name] for name in names]
    assert len(content.encode()) < 600_000
    assert content.count("<h1") == 1
    assert all(len(alt) > 30 for alt in re.findall(r'<img alt="([^"]*)" class="picture', content))
    assert re.search(r"Not attempted|Worked solution|Press <em>New sample", content) is None
    assert read_notebook(book / "notebooks" / lesson.name) == read_notebook(lesson)


def test_a_search_leads_first_to_the_section_that_is_meant(book, page):
    faults = open_page(page, book / "search.html", book)
    for query, place in {
        "Exercise 4.3": "04_importance_sampling.html#exercise-4-3",
        "13.2": "13_markov_chains.html#exercise-13-2",
        "standard error": "01_integration.html#the-standard-error",
        "the effective sample size": "04_importance_sampling.html#the-effective-sample-size",
    }.items():
        assert page.evaluate("(query) => search(query, ' ')[0].url", query) == place
    urls = "([query, ending]) => search(query, ending).map((result) => result.url)"
    british = page.evaluate(urls, ["self-normalised", " "])
    assert british and british == page.evaluate(urls, ["Self normalized", " "])
    assert page.evaluate(urls, ["antithe", " "]) == [] != page.evaluate(urls, ["antithe", ""])
    assert page.evaluate(urls, ["$ (", " "]) == faults == []


def test_every_link_of_the_book_leads_somewhere(book):
    assert list(broken_links(book)) == []


def test_the_book_has_the_lessons_and_the_manual_and_no_other_page(book):
    pages = {path.stem for path in book.glob("*.html")} - {"index", "search"}
    assert pages == {lesson.stem for lesson in lesson_paths()}
    docs = lesson_paths()[0].parents[1].glob("docs/*.md")
    assert {page.stem for page in book.glob("manual/*")} == {page.stem for page in docs}
