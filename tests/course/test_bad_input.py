"""Each mistake on the command line gets one line that names it, before anything runs."""

import json
from importlib import metadata
from pathlib import Path

import pytest

from mclib.course.cli import main
from mclib.course.publishing import handout
from tests.course.samples import notebook, parameters, save, text

each_command = pytest.mark.parametrize("command", ["run", "slides", "book"])


@pytest.fixture
def mine(tmp_path):
    return save(tmp_path / "mine.ipynb", parameters(), text("# Mine", "slide"))


@each_command
@pytest.mark.parametrize(
    ("lesson", "expected"),
    [
        ("gone.ipynb", "there is no file gone.ipynb"),
        ("42", "01_integration"),
        ("integral", "there is no lesson 'integral'"),
        ("./", "is a folder"),
    ],
)
def test_no_such_lesson(refusal, command, lesson, expected):
    assert expected in refusal(command, lesson)


def spoilt(**changes):
    return json.dumps({**notebook(text("a")), **changes}).encode()


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"\x89PNG\r\n\xff",
        spoilt()[:40],
        b"[1, 2]",
        b"{}",
        b'{"nbformat": 4}',
        spoilt(nbformat=9),
        spoilt(nbformat_minor="x"),
        spoilt(cells=None),
        spoilt(cells=[3]),
        spoilt(metadata=[]),
        spoilt(cells=[{"cell_type": "code", "id": "a", "metadata": {}}]),
        spoilt(cells=[{**text("a"), "source": 5}]),
        spoilt(cells=[{**text("a"), "metadata": {"tags": 5}}]),
        spoilt(cells=[{**text("a"), "metadata": {"slideshow": "slide"}}]),
    ],
    ids=range(15),
)
def test_damaged_notebook(refusal, content):
    Path("broken.ipynb").write_bytes(content)
    assert "broken.ipynb is a damaged notebook" in refusal("slides", "broken.ipynb")


@each_command
def test_unknown_parameter_lists_the_valid_ones(refusal, command, mine):
    line = refusal(command, mine, "-p", "seed", "7", "--out", "out")
    assert "unknown parameter seed" in line
    assert "SEED (a whole number), N (a whole number), RATE (a number)" in line
    assert not Path("out").exists()


def test_parameter_for_a_notebook_that_has_none(refusal, tmp_path):
    bare = save(tmp_path / "bare.ipynb", text("a"))
    assert "no cell tagged 'parameters'" in refusal("run", bare, "-p", "N", "5")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("N", "many"),
        ("N", "2.5"),
        ("N", "True"),
        ("N", ""),
        ("N", "10,000"),
        ("N", "1e999"),
        ("RATE", "nan"),
        ("FAST", "1"),
        ("EDGES", "3"),
        ("EDGES", "[0, (1, 1e999)]"),
    ],
)
def test_value_of_the_wrong_type(refusal, mine, name, value):
    line = refusal("run", mine, "-p", name, value)
    assert f"{name} must be" in line
    assert "valid parameters: SEED" in line


@pytest.mark.parametrize("folder", ["file", "file/below"])
@pytest.mark.parametrize(
    "command", [["init"], ["lab"], *([name, "1", "--out"] for name in ("run", "slides", "book"))]
)
def test_unwritable_folder(refusal, command, folder):
    Path("file").write_text("mine")
    assert f"cannot write in {Path(folder)}" in refusal(*command, folder)


def test_a_folder_that_denies_permission_is_tried_once(refusal, monkeypatch):
    """On Windows, tempfile would take the denial for a clash of names, and go on trying."""
    attempts = []

    def deny(path, *args, **kwargs):
        attempts.append(path)
        raise PermissionError(13, "Permission denied")

    with monkeypatch.context() as patch:
        patch.setattr("os.open", deny)
        assert "cannot write in mine: Permission denied" in refusal("init", "mine")
    assert [Path(path).suffix for path in attempts] == [".partial"]


@each_command
def test_two_notebooks_with_one_name(refusal, command, mine, tmp_path):
    twin = save(tmp_path / "other" / "mine.ipynb", text("a"))
    assert "have the same name" in refusal(command, mine, twin)


@pytest.mark.parametrize("command", ["slides", "book"])
def test_a_problem_set_is_never_published(refusal, command, tmp_path, monkeypatch):
    lesson = save(tmp_path / "course" / "01_a.ipynb", text("# A"))
    monkeypatch.setattr("mclib.course.publishing.lesson.lesson_paths", lambda: [lesson])
    problems = save(tmp_path / "course" / "homework" / "homework_1.ipynb", text("# One"))
    assert "is a problem set with its solutions" in refusal(command, lesson, problems)


def test_missing_slides_extra(refusal, mine, monkeypatch):
    def absent(name):
        raise metadata.PackageNotFoundError(name)

    monkeypatch.setattr(metadata, "distribution", absent)
    assert "the slides extra is not installed" in refusal("slides", mine)


@pytest.mark.parametrize("command", ["slides", "book"])
def test_pdf_without_a_browser(refusal, command, mine, monkeypatch):
    assert "no-such-browser, which is not a program" in refusal(command, mine, "--pdf")
    monkeypatch.delenv("MCLIB_CHROMIUM")
    monkeypatch.setattr(handout.shutil, "which", lambda name: None)
    assert "--pdf needs Chromium" in refusal(command, mine, "--pdf")


def test_unknown_option(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["run", "--pdf"])
    assert "unrecognized arguments: --pdf" in capsys.readouterr().err
