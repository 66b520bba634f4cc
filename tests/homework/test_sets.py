"""The course's six sets: every variant can be solved, and wrong answers are told apart."""

import contextlib
import io
import re

import numpy as np
import pytest
from scipy import stats

import mclib as mc
from mclib.course.homework.sets import ProblemSet, course_sets
from mclib.course.ipynb import notebook_bytes
from mclib.course.lessons import select
from mclib.exercises.homework import AnyMethod, Sheet
from mclib.exercises.registry import everything


@pytest.fixture(scope="module", params=course_sets())
def problems(request):
    return ProblemSet(request.param)


def run(cells):
    names = {}
    with contextlib.redirect_stdout(io.StringIO()):
        for code in cells:
            exec(code, names)
    return names


def code_of(notebook):
    return [cell.source for cell in notebook.cells if cell.cell_type == "code"]


def objection(problems, question, student, answer):
    names = run(problems.set_up(student)) | {question.answers[0]: answer}
    try:
        exec(question.test, names)
    except AssertionError as error:
        return str(error)
    return None


def test_there_are_six_sets_and_none_is_a_lesson():
    assert course_sets() == ["1", "2", "3", "4", "5", "6"]
    assert not any("homework" in path.name for path in select([]))


def test_the_key_passes_the_hidden_tests_for_twenty_ids(problems):
    variants = set()
    for student in map(str, range(20260001, 20260021)):
        run(code_of(problems.solved(student)))
        variants.add(str(problems.numbers(student)))
    assert len(variants) == 20


def test_a_neighbours_answers_fail(problems):
    theirs = run(code_of(problems.solved("ann")))
    for question in problems.questions[:5]:
        assert objection(problems, question, "bob", theirs[question.answers[0]])


def test_each_listed_mistake_is_named(problems, monkeypatch):
    named, mark = [], Sheet.mark

    def with_each_mistake(sheet, answer, judge, right=None, mistakes=()):
        for message, wrong in mistakes:
            if isinstance(judge, AnyMethod) and not callable(wrong):
                wrong = scaled(answer, wrong / judge.exact)
            with pytest.raises(AssertionError, match=re.escape(message)):
                mark(sheet, wrong, judge, right, mistakes)
            named.append(message)

    def scaled(estimator, factor):
        return lambda *args: np.multiply(estimator(*args), factor)

    monkeypatch.setattr(Sheet, "mark", with_each_mistake)
    run(code_of(problems.solved("ann")))
    assert len(named) > 15


def test_a_handout_gives_nothing_away_and_runs_as_it_is(problems):
    assert [(q.points, bool(q.test)) for q in problems.questions] == [(2, True)] * 5 + [(2, False)]
    assert code_of(problems.handout)[0] == 'STUDENT = ""'
    text = notebook_bytes(problems.handout).decode()
    assert not re.search(r"BEGIN|\.given|\.mark\(|Mistake|\*\*Why|\*\*Marks|nbgrader\.", text)
    statements = " ".join(cell.source for q in problems.questions[:5] for cell in q.text)
    assert not re.search("importance|control|strat|Neyman|Metropolis|Hastings|batch", statements)
    known = set(everything())
    run(code_of(problems.handout))
    run(code_of(problems.solved("ann")))
    assert set(everything()) == known  # so mc.solution has nothing to show


def darts(a, b, c):
    def inside(x):
        return (x[:, 0] ** 2 + x[:, 2] ** 2 <= a**2) & ((x[:, 0] - c) ** 2 + x[:, 1] ** 2 <= b**2)

    return lambda n, rng: mc.integrate(inside, [c - b, -b, -a], [c + b, b, a], n=n, rng=rng)


def fitted(family):
    def proposal(a, b):
        x = np.linspace(0.01, 300, 9999)
        weights = np.exp(-x / a - b / np.sqrt(x))
        mean = np.average(x, weights=weights)
        return family(mean, np.average((x - mean) ** 2, weights=weights))

    return proposal


def sum_as_control(a, m):
    p = [stats.uniform(a, a)] * m
    return lambda f, n, rng: mc.control_variates(
        f, p, lambda x: x.sum(1), 1.5 * a * m, n=n, rng=rng
    )


def library_strata(a, b):
    return lambda f, n, rng: mc.stratified(f, stats.gumbel_r(a, b), 200, n=n, rng=rng)


def library_chain(a, b):
    return lambda furnace, n, rng: mc.chain_mean(b * (furnace(n, rng)[200:] - a) ** 2)


def mirrored_inputs(a, b, c):
    def estimator(f, n, rng):
        u, z = rng.uniform(-1, 1, (n // 2, 1)), rng.standard_normal((n // 2, 2))
        centre, offsets = [1.1 * a, b, c], np.hstack([u, z]) * [0.1 * a, 0.1 * b, 4]
        means = (f(centre + offsets) + f(centre - offsets)) / 2
        return means.mean(), stats.sem(means)

    return estimator


def mirrored_paths(overspend):
    def method(a, b):
        def estimator(f, n, rng):
            noise = rng.normal(0, b / 16, (overspend * n // 512, 256))
            means = (f(a / 256 + noise) + f(a / 256 - noise)) / 2
            return means.mean(), stats.sem(means)

        return estimator

    return method


@pytest.mark.parametrize(
    ("number", "problem", "method", "said"),
    [
        ("1", 2, darts, None),
        ("2", 4, fitted(lambda m, v: stats.gamma(m**2 / v, scale=v / m)), None),
        ("2", 4, fitted(lambda m, v: stats.norm(m, v**0.5)), "variance is infinite"),
        ("2", 4, fitted(lambda m, v: stats.uniform(m - 5, 10)), "miss part of I"),
        ("3", 4, sum_as_control, None),
        ("3", 5, library_strata, None),
        ("4", 5, library_chain, None),
        ("5", 5, mirrored_inputs, None),
        ("6", 5, mirrored_paths(1), None),
        ("6", 5, mirrored_paths(2), "a budget of 50,000 steps"),
    ],
)
def test_other_methods_fare_as_the_keys_say(number, problem, method, said):
    problems = ProblemSet(number)
    answer = method(*problems.numbers("ann")[problem].values())
    found = objection(problems, problems.questions[problem - 1], "ann", answer)
    assert said in found if said else found is None, found


def test_long_steps_cross_between_the_lighthouses_modes_as_seldom_as_the_key_says():
    near = np.linspace(-1, 1, 401)  # the distance from a mode, where four flashes fell
    density = stats.cauchy.pdf(near, scale=0.1) ** 4
    accepted = np.minimum.outer(density, density).sum() / density.sum() * 0.005
    assert 1 / (stats.norm.pdf(30, scale=30) * accepted) == pytest.approx(900, rel=0.05)
    assert "once in about 900 proposals" in ProblemSet("4").source.cells[-2].source
