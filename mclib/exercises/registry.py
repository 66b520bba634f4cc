"""Exercises by name, and the three functions that a student calls."""

import difflib
import importlib
import inspect
import pkgutil
import re
import textwrap
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np

from mclib._core.inputs import Seed, as_count, as_generator
from mclib.exercises.failures import explain
from mclib.exercises.students_code import remarks
from mclib.exercises.supervisor import Supervisor
from mclib.exercises.verdict import (
    NOT_ATTEMPTED,
    NOT_YET,
    PASSED,
    Explained,
    NotAttempted,
    Note,
    NotYet,
    Verdict,
)


class Mistake(NamedTuple):
    """A wrong `answer` that students give, and a `message` that names it without solving it."""

    message: str
    answer: Any


class Judge(Protocol):
    """Returns a sentence of praise for a right answer, and raises `NotYet` for a wrong one."""

    def __call__(self, answer: Any, exercise: "Exercise", rng: np.random.Generator) -> str: ...


@dataclass(frozen=True)
class Exercise:
    """A checked exercise. Creating one registers it, in place of any other with that name.

    Attributes
    ----------
    name : str
    judge : Judge
    answer : number, function or other value
        The published solution. For a function, `solution` shows its source.
    reasoning : str
        Why that is the answer.
    hints : sequence of str
        From a nudge to nearly the answer.
    mistakes : sequence of Mistake
    code : str
        How the answer is written, where it is not a function.
    """

    name: str
    judge: Judge
    answer: Any
    reasoning: str
    hints: Sequence[str]
    mistakes: Sequence[Mistake] = ()
    code: str = ""

    def __post_init__(self) -> None:
        if not self.hints or isinstance(self.hints, str):
            raise ValueError("hints must be a list of one or more sentences.")
        _EXERCISES[self.name] = self


_EXERCISES: dict[str, Exercise] = {}
_HINTS_GIVEN: Counter[str] = Counter()


def everything(prefix: str = "") -> dict[str, Exercise]:
    """The exercises by name, after loading the lessons whose numbers start with `prefix`."""
    for module in pkgutil.iter_modules([str(Path(__file__).parent)]):
        if module.name.startswith(f"lesson{prefix}"):
            importlib.import_module(f"{__package__}.{module.name}")
    return _EXERCISES


def full_name(typed: str) -> str:
    """The name of the exercise with a number such as "1.2". Any other text is left as it is."""
    number = re.fullmatch(r"\s*(?:ex[a-z.]*\s*)?(\d+)[._](\d+)\.?\s*", typed, re.IGNORECASE)
    if typed in _EXERCISES or not number:
        return typed
    lesson = f"{int(number[1]):02}"
    # A lesson's module defines its exercises in the lesson's order.
    names = [name for name in everything(lesson) if name.startswith(f"{lesson}_")]
    return names[int(number[2]) - 1] if 0 < int(number[2]) <= len(names) else typed


def find(typed: Any) -> Exercise:
    """The exercise with this name or number. If there is none, `NotYet` says what to try."""
    if not isinstance(typed, str):
        raise NotYet('The name of the exercise comes first, in quotes: `mc.check("name", answer)`.')
    name = full_name(typed)
    if name not in _EXERCISES and name not in everything(name[:2]):
        # Names are compared without their lesson numbers too, since those are easily left off.
        def likeness(known: str) -> float:
            return max(difflib.SequenceMatcher(None, name, k).ratio() for k in (known, known[3:]))

        nearest = max(everything(), key=likeness)
        advice = f"Did you mean {nearest!r}?" if likeness(nearest) > 0.5 else "See its code cell."
        raise NotYet(f"There is no exercise called {name!r}. {advice}")
    return _EXERCISES[name]


def judge(exercise: Exercise, answer: Any, rng: Seed = 0, *, timed: bool = True) -> Verdict:
    """The verdict on an answer. Unless `timed`, a slow one gets every run and is not stopped."""
    supervisor = Supervisor(answer, timed=timed)
    try:
        if answer is ...:
            raise NotAttempted
        with supervisor.active():
            status, message = PASSED, exercise.judge(answer, exercise, as_generator(rng))
    except (NotAttempted, NotImplementedError):
        status = NOT_ATTEMPTED
        message = f'Replace the `...`, or ask for `mc.hint("{exercise.name}")`.'
    except NotYet as objection:
        status, message = NOT_YET, str(objection)
        is_listed = message in [mistake.message for mistake in exercise.mistakes]
        if not (is_listed or isinstance(objection, Explained)):
            message = "\n".join([message, *remarks(answer, exercise.answer)])
    except KeyboardInterrupt:
        raise
    except BaseException as error:
        status, message = NOT_YET, "\n".join([explain(error), *remarks(answer, exercise.answer)])
    return Verdict(status, message, supervisor.printed)


def check(name: str, answer: Any = ..., *, rng: Seed = 0) -> Verdict:
    """Judge an answer to an exercise. Whatever the answer does, this returns a verdict.

    `name` may also be the exercise's number, such as "1.2". A function is run on problems other
    than the one in the lesson, and judged by how it behaves. `rng` seeds the generators that it is
    given, so the same answer gets the same verdict.

    Examples
    --------
    >>> check("01_sample_mean", ...).status
    'not attempted'
    """
    try:
        verdict = judge(find(name), answer, rng)
    except NotYet as objection:
        verdict = Verdict(NOT_YET, str(objection))
    return verdict.queued()


def hint(name: str, level: int | None = None) -> Note:
    """Give a hint: a stronger one on each call, or the one numbered `level`, from 1."""
    try:
        exercise = find(name)
    except NotYet as objection:
        return Note("No hint.", str(objection)).queued()
    if level is None:
        level = _HINTS_GIVEN[exercise.name] = _HINTS_GIVEN[exercise.name] + 1
    count = len(exercise.hints)
    level = min(as_count(level, "level", least=1), count)
    return Note(f"Hint {level} of {count}.", exercise.hints[level - 1]).queued()


def solution(name: str) -> Note:
    """Show the worked solution of an exercise, with its reasoning."""
    try:
        exercise = find(name)
    except NotYet as objection:
        return Note("No solution.", str(objection)).queued()
    return Note("Solution.", exercise.reasoning, solution_code(exercise)).queued()


def solution_code(exercise: Exercise) -> str:
    """The answer as a student would write it: a function without type annotations, or a value."""
    answer = exercise.answer
    if exercise.code:
        return exercise.code
    if not inspect.isfunction(answer):
        return f"answer = {answer:.6g}" if isinstance(answer, float) else f"answer = {answer!r}"
    try:
        source = textwrap.dedent(inspect.getsource(answer)).rstrip()
    except OSError:  # typed at a prompt that keeps no source
        return ""
    head = (
        f"def {answer.__name__.lstrip('_')}({', '.join(inspect.signature(answer).parameters)}):\n"
    )
    return re.sub(r"\Adef .*?:\n", lambda _: head, source, count=1, flags=re.DOTALL)
