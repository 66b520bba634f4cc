"""An exercise as plain data, for a page of the book, which has no Python to run `check`."""

import contextlib
from typing import TypedDict

import numpy as np

from mclib.exercises.judges.values import Number
from mclib.exercises.registry import Exercise, find, solution_code
from mclib.exercises.verdict import NotYet, inline_html


class Values(TypedDict):
    """What the `Number` judge compares an answer with. Each mistake is a message and its value."""

    right: list[float]
    tolerance: float
    mistakes: list[tuple[str, list[float]]]


class Description(TypedDict):
    """The hints, the reasoning and the mistakes' messages are HTML."""

    name: str
    hints: list[str]
    reasoning: str
    code: str
    values: Values | None  # if the answer is a number, or a few


def describe(names: list[str]) -> dict[str, Description]:
    """The exercises that have these names. A name that none has is left out."""
    described = {}
    for name in names:
        with contextlib.suppress(NotYet):
            exercise = find(name)
            described[name] = Description(
                name=name,
                hints=list(map(inline_html, exercise.hints)),
                reasoning=inline_html(exercise.reasoning),
                code=solution_code(exercise),
                values=_values(exercise),
            )
    return described


def _values(exercise: Exercise) -> Values | None:
    # A subclass of Number may judge in its own way.
    if type(exercise.judge) is not Number or not (right := _floats(exercise.answer)):
        return None
    mistakes = [(inline_html(each.message), _floats(each.answer)) for each in exercise.mistakes]
    return Values(right=right, tolerance=float(exercise.judge.tolerance), mistakes=mistakes)


def _floats(answer: object) -> list[float]:
    """The answer's numbers, or an empty list if they are not all finite, which JSON requires."""
    with contextlib.suppress(TypeError, ValueError):
        if np.isfinite(numbers := np.asarray(answer, dtype=float)).all():
            return numbers.ravel().tolist()
    return []
