import pytest

from mclib.course.cli import main
from mclib.course.homework.sets import ProblemSet
from tests.homework.samples import example_source, save


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def week(tmp_path_factory):
    """The teaching guide's example, with a written answer added."""
    return ProblemSet(str(save(tmp_path_factory.mktemp("set") / "week.ipynb", example_source())))


@pytest.fixture
def refusal(capsys):
    """Run a command that must fail with one line, and return the line."""

    def fail(*arguments):
        capsys.readouterr()
        assert main(list(map(str, arguments))) == 1
        (line,) = capsys.readouterr().err.splitlines()
        return line

    return fail
