"""Finding lessons, ``mclib init``, and what ``mclib lab`` hands to JupyterLab."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from jupyterlab.labapp import LabApp

from mclib.course.lessons import lesson_paths, select


def test_a_lesson_by_number_name_or_path():
    (lesson,) = select(["1", "01", "integration", "01_integration"])
    assert lesson.name == "01_integration.ipynb"
    assert select([str(lesson)]) == [lesson]
    assert select([]) == lesson_paths()


def test_init_copies_what_is_missing_and_keeps_edits(mclib):
    folder = Path("my course", "été")
    mclib("init", folder)
    first, *others = lesson_paths()
    assert (folder / first.name).read_bytes() == first.read_bytes()

    (folder / first.name).write_text("my answers")
    for lesson in others:
        (folder / lesson.name).unlink()
    mclib("init", folder)
    assert (folder / first.name).read_text() == "my answers"
    assert sorted(path.name for path in folder.iterdir()) == [p.name for p in lesson_paths()]


def test_init_loads_no_slow_package_whether_or_not_it_copies():
    script = (
        "import sys; from mclib.course.cli import main; "
        "assert main(['init', 'mine']) == main(['init', 'mine']) == 0; "
        "assert not {'numpy', 'nbformat'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize(
    ("arguments", "folder", "options"),
    [
        ([], "workbook", []),
        (["--port", "9999"], "workbook", ["--port", "9999"]),
        (["mine", "--port=9999"], "mine", ["--port=9999"]),
        (["--no-browser", "mine"], "mine", ["--no-browser"]),
    ],
)
def test_lab_adds_only_the_folder_and_the_first_lesson(
    mclib, monkeypatch, arguments, folder, options
):
    launched = []
    monkeypatch.setattr(LabApp, "launch_instance", launched.extend)
    monkeypatch.setenv("JUPYTER_PATH", "")  # so that it is restored afterwards
    mclib("lab", *arguments)
    first = lesson_paths()[0].name
    assert (Path(folder) / first).exists()
    assert launched == [
        f"--ServerApp.root_dir={Path(folder).resolve()}",
        f"--LabApp.default_url=/lab/tree/{first}",
        *options,
    ]


@pytest.mark.skipif(os.name == "nt", reason="the hub's script is for a POSIX shell")
@pytest.mark.parametrize("is_blocked", [False, True])
def test_the_hubs_script_fills_the_students_home_and_always_starts_the_server(tmp_path, is_blocked):
    guide = (lesson_paths()[0].parents[1] / "docs/hub.md").read_text("utf-8")
    script = guide.partition("```sh\n")[2].partition("```")[0]
    script = script.replace("/opt/course/bin/mclib", f"{shlex.quote(sys.executable)} -m mclib")
    script = script.replace("/opt/course/bin/jupyterhub-singleuser", "echo started")
    home = tmp_path / "a student"
    home.mkdir()
    if is_blocked:
        (home / "monte-carlo").write_text("a file")
    command = ["sh", "-c", script, "start-course", "--port=1"]
    said = subprocess.check_output(command, env=os.environ | {"HOME": str(home)}, text=True)
    assert said.endswith("started --port=1\n")
    first = re.search(r'default_url = "/lab/tree/(.*)"', guide)[1]
    assert (home / first).is_file() != is_blocked
