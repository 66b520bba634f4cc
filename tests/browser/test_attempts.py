"""The box under a numerical exercise in the book gives the verdicts that ``mc.check`` gives."""

import json

import numpy as np
import pytest

import mclib as mc
from mclib.course.publishing.templates import FOLDER
from mclib.exercises import Number
from mclib.exercises.description import describe
from mclib.exercises.registry import everything
from mclib.exercises.verdict import inline_html


@pytest.fixture
def script(page):
    page.add_script_tag(path=FOLDER / "book" / "attempts.js")
    return page


def test_every_listed_value_gets_the_same_verdict_as_in_the_notebook(script):
    names = [n for n, e in everything().items() if n[:2].isdigit() and isinstance(e.judge, Number)]
    assert len(names) > 20
    for name, described in json.loads(json.dumps(describe(names))).items():
        exercise = everything()[name]
        right, tolerance = np.ravel(exercise.answer), exercise.judge.tolerance
        listed = [right, *(np.ravel(mistake.answer) for mistake in exercise.mistakes)]
        tries = [[f"{x:.{k}g}" for x in each] for each in listed for k in (4, 17)]
        tries += [[str(x * (1 + k * tolerance)) for x in right] for k in (-0.99, 0.99)]
        for typed in (each for each in tries if len(each) == len(right)):
            wanted = mc.check(name, list(map(float, typed)))
            found = script.evaluate("(args) => verdict(...args)", [typed, described["values"]])
            assert found == [wanted.status.capitalize(), inline_html(wanted.message)], (name, typed)


def test_numbers_are_read_as_people_write_them_and_nothing_else_is_guessed(script):
    numbers = {
        18_000: ["18000", "18,000", "18 000", "18_000", " 1.8E4 ", "1.8 × 10^4", "1.8*10**4"],
        1_234_567.5: ["1,234,567.5"],
        0.0125: [".0125", "1/80", "1 / 8e1", "1.25%", "1.25 x 10^(−2)", "+1.25e-2"],
        -1e-5: ["−10^-5", "-1/10^5"],
    }
    for value, forms in numbers.items():
        assert [script.evaluate("readNumber", form) for form in forms] == pytest.approx(
            [value] * len(forms)
        )
    for text in ["0,125", "3,16", "1,2345", "1 2", "1/0", "0x10", "pi", "2^3", "1e999", "1/2/3"]:
        assert script.evaluate("(text) => !Number.isFinite(readNumber(text))", text), text


def test_an_unlisted_mistake_is_told_which_way_it_is_wrong(script):
    def message(typed, right):
        values = {"right": right, "tolerance": 0.01, "mistakes": [["Unusable.", []]]}
        return ". ".join(script.evaluate("(args) => verdict(...args)", [typed, values]))

    assert message(["7"], [2]) == "Not yet. 7 is too high. Try a hint."
    assert "is close, but too low. It must be within 1% of" in message(["1.97"], [2])
    assert "-2 is negative" in message(["-2"], [2])
    assert "Number 1 is right. Number 2 is wrong." in message(["2", "4"], [2, 3])
    assert "cannot be read as a number" in message(["<b>"], [2])
    assert message(["2", ""], [2, 3]).startswith("Not attempted.")
    assert message(["0"], [0]).startswith("Passed.")
