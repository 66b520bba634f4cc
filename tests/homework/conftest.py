import contextlib
import functools
from pathlib import Path
from types import SimpleNamespace

import pytest

from mclib.course.cli import main
from mclib.course.homework import batch, feedback, inside, marking
from mclib.course.homework.judging import running
from mclib.course.homework.kernel import Outcome
from mclib.course.homework.sets import ProblemSet
from tests.course.conftest import in_empty_folder, refusal  # noqa: F401
from tests.homework.samples import example_source, rows_of, save

read_once = functools.cache(ProblemSet)


@pytest.fixture(scope="session")
def week(tmp_path_factory):
    """The example in docs/authoring.md, with a written answer added."""
    return ProblemSet(str(save(tmp_path_factory.mktemp("set") / "week.ipynb", example_source())))


class InProcess:
    """Stands in for a kernel, which takes seconds to start. It runs plain Python only."""

    alive = True

    def __init__(self):
        self.user_ns = {"print": lambda *args: None}

    def transform_cell(self, code):
        return code

    def run(self, code):
        return self._outcome(exec, code, self.user_ns)

    def test(self, *args):
        return self._outcome(inside.test, *args)

    def _outcome(self, function, *args):
        try:
            function(*args)
        except Exception as error:
            return Outcome(type(error).__name__, str(error))
        return Outcome()


@pytest.fixture
def no_kernel(monkeypatch):
    """Notebooks run in this process. `started` counts them, and a `fault` is raised instead."""
    state = SimpleNamespace(started=0, fault=None)

    @contextlib.contextmanager
    def new_kernel(helpers, cancelled):
        if state.fault:
            raise state.fault
        state.started, state.kernel = state.started + 1, InProcess()
        yield state.kernel

    monkeypatch.setattr(running, "new_kernel", new_kernel)
    monkeypatch.setattr(inside, "get_ipython", lambda: state.kernel)
    monkeypatch.setattr(batch, "_MOST_KERNELS", 1)
    monkeypatch.setattr(feedback, "libraries", lambda: {"mathjax_js": ""})
    return state


@pytest.fixture
def mark(week, no_kernel, capsys, monkeypatch):
    """Mark a download, and return the rows of marks.csv. `mark.said` is what was printed."""

    def run(download="work", *options):
        no_kernel.started = 0
        capsys.readouterr()
        assert main(["mark", str(week.path), download, *options]) == 0
        run.said = capsys.readouterr().out
        return rows_of(Path(options[-1] if "--out" in options else "marks", "marks.csv"))

    monkeypatch.setattr(marking, "ProblemSet", read_once)
    return run
