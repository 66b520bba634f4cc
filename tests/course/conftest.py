import pytest

from mclib.course.cli import main


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MCLIB_CHROMIUM", "no-such-browser")  # tests/browser has what needs one


@pytest.fixture
def mclib():
    """Run a command that must succeed."""

    def succeed(*arguments):
        assert main(list(map(str, arguments))) == 0

    return succeed


@pytest.fixture
def refusal(capsys):
    """Run a command that must fail with one line, and return the line."""

    def fail(*arguments):
        capsys.readouterr()
        assert main(list(map(str, arguments))) == 1
        (line,) = capsys.readouterr().err.splitlines()
        return line

    return fail
