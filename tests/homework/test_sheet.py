"""What a student's notebook imports: ids, numbers, the check of form, and the judge."""

import numpy as np
import pytest
from scipy import stats

import mclib as mc
from mclib.exercises import Formula, Number
from mclib.exercises.homework import AnyMethod, Sheet

SHEET = Sheet("ann", "Week 1")


def numbers(student, title="Week 1"):
    sheet = Sheet(student, title)
    sheet.give(1, a=(0, 1, 0.001), m=(1, 1000, 1))
    return sheet.given(1)


@pytest.mark.parametrize(
    "spellings",
    [
        ["ab123", "AB123", " ab 123\t", "ａｂ１２３", "\ufeffab\u00a0123\u200b", "“ab123”"],
        ["00420", "420", 420, 420.0, np.int64(420), "420.0", "٤٢٠"],
        ["Zoë-Strauß", "zoe\u0308–STRAUSS"],
    ],
)
def test_an_id_gives_the_same_numbers_however_it_is_typed(spellings):
    assert len({numbers(student) for student in spellings}) == 1


def test_the_numbers_depend_on_the_id_and_the_title_alone():
    assert numbers("ab123") == (0.472, 393)  # a change would alter a class's marks in mid-term
    others = [numbers("ab1230"), numbers("ab0123"), numbers("0"), numbers("ab123", "Week 2")]
    assert len({numbers("ab123"), *others}) == 5


@pytest.mark.parametrize("student", ["", "  ", None, ...])
def test_there_are_no_numbers_without_an_id(student):
    assert repr(Sheet(student, "Week 1").give(1, a=(1, 2, 1))).startswith("No id.")


def test_the_check_says_the_same_of_every_value():
    assert len({repr(SHEET.check(value)) for value in (1, -2.5e9, np.array([3.0]))}) == 1
    assert "form is right" in repr(SHEET.check(mc.Estimate(1, 0.1, 10)))
    assert "form is right" in repr(SHEET.check(lambda n: mc.Estimate(1, 0.1, n), 2, args=(10,)))
    assert "form is right" in repr(SHEET.check(stats.expon(), distribution=True))


@pytest.mark.parametrize(
    ("answer", "form", "said"),
    [
        (..., {}, "No answer yet"),
        (lambda n: ..., {"args": (1,)}, "No answer yet"),
        ("3", {}, "expected one number"),
        (np.nan, {}, "NaN"),
        ([1, 2, 3], {"numbers": 2}, "expected 2 numbers, and got 3"),
        (3, {"args": (1,)}, "must be a function"),
        (lambda n: None, {"args": (1,)}, "`return` missing"),
        (lambda n: n / 0, {"args": (1,)}, "ZeroDivisionError"),
        (3, {"distribution": True}, "form is wrong"),
    ],
)
def test_the_check_says_what_is_wrong_with_the_form(answer, form, said):
    assert said in " ".join(repr(SHEET.check(answer, **form)).split())


def test_a_mark_gives_the_right_value_and_offers_no_hint():
    for answer, judge, right in ((7, Number(), 2.0), (np.sin, Formula([(1,), (2,)]), np.exp)):
        with pytest.raises(AssertionError) as error:
            SHEET.mark(answer, judge, right)
        assert "hint" not in str(error.value)
        assert ("the answer is 2." in str(error.value)) == (right == 2)


def estimator(bias=0, spread=1, error=1, spend=1):
    def answer(f, n, rng):
        f(rng.random(spend * n))
        return 5 + 0.1 * (bias + spread * rng.standard_normal()), 0.1 * error

    return answer


JUDGE = AnyMethod(5, 0.15, n=100, args=(np.cos,))


@pytest.mark.parametrize("size", [0.001, 1, 1.4])
def test_any_honest_error_under_the_limit_passes(size):
    assert SHEET.mark(estimator(spread=size, error=size), JUDGE) is None


@pytest.mark.parametrize(
    ("answer", "said"),
    [
        (estimator(bias=1.2), "average"),
        (estimator(spread=1.6, error=1.6), "at most 0.15"),
        (estimator(spread=3), "at most 0.15"),
        (estimator(error=0.5), "error"),
        (estimator(error=2), "error"),
        (estimator(error=10), "σ"),
        (estimator(spread=0), "same result"),
        (estimator(spend=3), "ask for 300"),
    ],
)
def test_any_other_estimator_fails(answer, said):
    with pytest.raises(AssertionError, match=said):
        SHEET.mark(answer, JUDGE)
