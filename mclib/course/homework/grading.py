"""One submission's marks: run the student's cells, with each hidden test in its place."""

import threading
from typing import TypedDict

from mclib.course.homework.kernel import Outcome, new_kernel
from mclib.course.homework.sets import ProblemSet, Question, with_id
from mclib.course.homework.submissions import Submission
from mclib.course.homework.work import Work

MOST_STOPS = 8  # each costs a minute


class Grades(TypedDict):
    """By question, `marks` (None where the lecturer must decide) and `comments` for the student.

    `accidents` say what went wrong in the student's cells, and `flags` are for the status.
    """

    marks: dict[str, float | None]
    comments: dict[str, str]
    accidents: list[str]
    flags: list[str]


def ungraded(problems: ProblemSet, why: str) -> Grades:
    marks: dict[str, float | None] = {question.name: None for question in problems.questions}
    return Grades(marks=marks, comments={}, accidents=[], flags=[f"not marked: {why}"])


def grade(submission: Submission, problems: ProblemSet, cancelled: threading.Event) -> Grades:
    work = submission.work
    if submission.obstacle or work is None:
        return ungraded(problems, submission.obstacle)
    outcomes = _run(work, submission, problems, cancelled)
    accidents = {k: said for k in work.code if (said := _told(outcomes.get(k, Outcome())))}
    grades = Grades(marks={}, comments={}, accidents=[], flags=[])
    for k, said in accidents.items():
        line = work.code[k].strip().partition("\n")[0][:50]
        grades["accidents"].append(f"Cell {k}, which begins `{line}`, {said}")
    for question in problems.questions:
        cells = work.answer_cells(question)
        if question.test:
            stopped = any(outcomes.get(k, Outcome()).stopped for k in cells)
            mark, comment, flag = _decide(question, outcomes.get(question.name), stopped)
            if mark == 0 and not cells and work.has_code_for(question):  # a misspelt name, say
                flag = f"has code, but no answer called {', '.join(question.answers)}"
        else:
            mark, comment, flag = (None, "", "") if cells else (0.0, "There is no answer.", "")
        grades["marks"][question.name], grades["comments"][question.name] = mark, comment
        grades["flags"] += [f"{question.name} {flag}"] if flag else []
    # An error that cost nothing is no concern of the lecturer's.
    if any(q.test and grades["marks"][q.name] != q.points for q in problems.questions):
        grades["flags"] += [f"cell {k} {said[:80]}" for k, said in list(accidents.items())[:3]]
    if not work.attempted:
        grades["flags"].append("no answer was found")
    return grades


def _run(
    work: Work, submission: Submission, problems: ProblemSet, cancelled: threading.Event
) -> dict[int | str, Outcome]:
    """The outcomes of cells, by number, and of tests, by name.

    If a step ends the kernel, a new one runs the other cells again, and goes on.
    """
    set_up = problems.set_up(work.student)
    tests = {question.name: question for question in problems.questions if question.test}
    order = {k: (k, 0) for k in work.code} | {n: (work.test_after(q), 1) for n, q in tests.items()}
    outcomes: dict[int | str, Outcome] = {}
    fatal: set[int | str] = set()

    def finished() -> bool:
        stops = sum(bool(outcome.stopped) for outcome in outcomes.values())
        return stops >= MOST_STOPS or all(name in outcomes for name in tests)

    while not finished():
        with new_kernel(submission.helpers, cancelled) as kernel:
            for code in set_up:  # in case the student has deleted it
                if any(outcome := kernel.run(code)):
                    raise RuntimeError(f"the set's own code {_told(outcome)}")
            for step in sorted(order, key=order.__getitem__):
                if isinstance(step, int) and step not in fatal:
                    outcomes[step] = kernel.run(with_id(work.code[step], work.student))
                elif isinstance(step, str) and step not in outcomes:
                    outcomes[step] = kernel.test(set_up, tests[step].answers, tests[step].test)
                if not kernel.alive:
                    fatal.add(step)
                if not kernel.alive or finished():
                    break
    return outcomes


def _told(outcome: Outcome) -> str:
    if outcome.stopped or not outcome.kind:
        return outcome.stopped
    if outcome.kind == "StdinNotImplementedError":
        return "called input(), and nobody was there to type"
    return " ".join(f"raised {outcome.kind}: {outcome.text}".split())[:300].rstrip(":")


def _decide(
    question: Question, test: Outcome | None, stopped: bool
) -> tuple[float | None, str, str]:
    """A question's mark, comment and flag. `stopped` is whether its answer's cell was."""
    if test is None:
        return None, "Too many cells had to be stopped, so this was not reached.", "was not reached"
    if not any(test):
        return question.points, "Right.", ""
    if test.stopped or stopped:
        why = test.stopped or "was stopped"
        return None, f"This could not be marked, because your code {why}.", f"not marked: it {why}"
    if test.kind != "AssertionError":  # the fault may be the test's
        said = f"its test raised {test.kind}"
        return (
            None,
            f"This could not be marked: {said}.",
            f"not marked: its test {_told(test)[:120]}",
        )
    crashed = test.text.startswith(("Your code raised", "Your function calls `input`"))
    return 0.0, test.text or "The answer is not right.", "raised an error" if crashed else ""
