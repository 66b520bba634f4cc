"""Every lesson's deck, built on another seed and shown with the network cut off."""

import subprocess
import sys

import pytest

from mclib.course.files import read_notebook
from mclib.course.lessons import lesson_paths
from tests.browser.driving import each_slide, open_deck, slide_faults


@pytest.fixture(scope="module")
def decks(chromium, tmp_path_factory):
    out = tmp_path_factory.mktemp("decks")
    command = [sys.executable, "-m", "mclib", "slides", "-p", "SEED", "7", "--out", out]
    built = subprocess.run(command, capture_output=True, text=True)
    assert built.returncode == 0, built.stderr
    return out


def slider_faults(explorer):
    pictures, layouts = set(), set()
    slider = explorer.locator("input")
    for key in ("Home", "End"):
        slider.press(key)
        pictures.add(explorer.locator("img:visible").get_attribute("src"))
        layouts.add(str([explorer.bounding_box(), slider.bounding_box()]))
    if len(pictures) == 1:
        yield "has a slider that does not change its picture"
    if len(layouts) > 1:
        yield "jumps when its slider moves"


@pytest.mark.parametrize("lesson", lesson_paths(), ids=lambda path: path.stem)
def test_deck(lesson, decks, page):
    deck = decks / f"{lesson.stem}.html"
    faults = open_deck(page, deck)
    for label in each_slide(page):
        found = slide_faults(page)
        for explorer in page.locator("section.present .explorer").all():
            found += slider_faults(explorer)
        faults += [f"{label} {fault}" for fault in found]
    assert faults == []

    explorers = str(read_notebook(lesson).cells).count("Run this cell to use the controls.")
    assert page.locator(".explorer").count() == explorers
    assert page.locator("aside.notes").count() > 0
    assert deck.stat().st_size < 8e6


def test_the_index_leads_to_every_deck(decks, page):
    page.goto((decks / "index.html").as_uri())
    links = [link.get_attribute("href") for link in page.get_by_role("link").all()]
    assert links == [f"{lesson.stem}.html" for lesson in lesson_paths()]
