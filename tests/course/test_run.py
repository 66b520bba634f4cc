"""``mclib run``, the execution behind it, and tools/refresh.py."""

import codecs
import json
import os
import sys
from pathlib import Path

import nbformat
import pytest

from mclib.course.cli import main
from mclib.course.errors import CourseError
from mclib.course.ipynb import read_notebook
from mclib.course.lessons import lesson_paths
from mclib.course.running.sources import load
from tests.course.samples import code, notebook, parameters, save, text
from tools.refresh import refresh


def printed(path):
    return [out.text for cell in read_notebook(path).cells for out in cell.get("outputs", [])]


def test_parameters_arrive_with_their_types_on_an_awkward_file(mclib):
    folder = Path("mes cours {été}")
    folder.mkdir()
    (folder / "data.txt").write_text("beside")
    cell = code("print(SEED, N, RATE, NAME, FAST, EDGES,\r\n open('data.txt').read(), 'π')")
    old_format = {**notebook(parameters(), cell), "nbformat_minor": 2}
    for each in old_format["cells"]:
        del each["id"]
    content = json.dumps(old_format, indent=1, ensure_ascii=False).replace("\n", "\r\n")
    source = folder / "leçon 1.ipynb"
    source.write_bytes(codecs.BOM_UTF8 + content.encode())

    given = {"SEED": "-7", "N": "5e4", "RATE": "2", "NAME": '"é', "FAST": "false", "EDGES": "1, 2"}
    mclib("run", *(word for pair in given.items() for word in ("-p", *pair)), source)
    assert printed(Path("runs", source.name)) == ['-7 50000 2.0 "é False [1, 2] beside π\n']
    nbformat.validate(nbformat.read(Path("runs", source.name), 4))
    assert source.read_bytes() == codecs.BOM_UTF8 + content.encode()


def test_values_inside_a_parameter_keep_their_types(mclib):
    given = {"B": "[(0, 1), (2, 3)]", "W": "{1: 0.5, (2, 3): {4}, 'a': None}", "Z": "1j"}
    cells = code("B = []\nW = {}\nZ = None", None, "parameters"), code("print(B, W, Z)")
    options = (word for pair in given.items() for word in ("-p", *pair))
    mclib("run", save(Path("a.ipynb"), *cells), *options)
    assert printed(Path("runs/a.ipynb")) == [" ".join(given.values()) + "\n"]
    assert read_notebook(Path("runs/a.ipynb")).metadata.mclib.parameters == given


@pytest.mark.parametrize("status", ["", "0"])
def test_a_clean_exit_ends_the_notebook_and_is_no_failure(mclib, capsys, status):
    later = code("1 / 0", shows="stale")
    mclib("run", save(Path("a.ipynb"), code(f"import sys; sys.exit({status})"), later))
    assert read_notebook(Path("runs/a.ipynb")).cells[1].outputs == []
    assert "a.ipynb: cell 1: sys.exit ends the notebook here" in capsys.readouterr().err


def test_any_other_exit_is_a_failure(refusal):
    source = save(Path("a.ipynb"), code("raise SystemExit(3)"))
    assert "failed: SystemExit: 3" in refusal("run", source)


def test_a_widget_leaves_what_it_first_shows_and_a_remark(mclib, capsys):
    two = "print(1)\ninteract(lambda n=2: print(n))\ninteract(lambda n=3: print(n))"
    cells = code("from ipywidgets import IntSlider, interact"), code(two), code("IntSlider()")
    mclib("run", save(Path("a.ipynb"), *cells))
    assert printed(Path("runs/a.ipynb")) == ["1\n2\n3\n"]
    assert "a.ipynb: cells 2, 3: a widget needs a kernel" in capsys.readouterr().err


@pytest.mark.parametrize("folder", [".", "workbook"])
def test_a_lessons_number_says_whose_copy_it_means(mclib, capsys, folder):
    mclib("init", folder)
    load(["2"], {})
    assert capsys.readouterr().err == ""
    mine = save(Path(folder, lesson_paths()[2].name), text("# Mine"))
    load(["1", f"./{mine}"], {})
    assert capsys.readouterr().err == ""
    load(["2"], {})
    said = capsys.readouterr().err
    assert "using the course's own copy" in said and f"give its path: {mine}" in said


def test_the_kernel_is_this_python_whatever_is_registered(mclib, tmp_path, monkeypatch):
    spec = tmp_path / "kernels" / "python3" / "kernel.json"
    spec.parent.mkdir(parents=True)
    spec.write_text(json.dumps({"argv": ["no-such-python"], "display_name": "x"}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    content = notebook(code("import sys; print(sys.prefix)"))
    content.metadata.kernelspec = {"name": "conda-base", "display_name": "x"}
    nbformat.write(content, "a.ipynb")
    mclib("run", "a.ipynb")
    assert printed(Path("runs/a.ipynb")) == [f"{sys.prefix}\n"]


@pytest.mark.slow
def test_failures_name_notebook_and_cell_and_stop_no_other(capsys):
    save(Path("raises.ipynb"), parameters(), text("a"), code("1 / (SEED - 7)"))
    save(Path("hides.ipynb"), code("import ipywidgets\nwith ipywidgets.Output(): {}['key']"))
    save(Path("dies.ipynb"), code("import os; os._exit(1)"))
    save(Path("fine.ipynb"), code("1 / 0", None, "raises-exception"))
    assert main(["run", *sorted(os.listdir()), "-p", "SEED", "7"]) == 1
    said = capsys.readouterr().err
    assert "raises.ipynb: cell 3 (`1 / (SEED - 7)`) failed: ZeroDivisionError" in said
    assert "hides.ipynb: cell 1 (`import ipywidgets`) failed: KeyError: 'key'" in said
    assert "dies.ipynb: cell 1 (`import os; os._exit(1)`) failed: the kernel died" in said
    assert "3 of 4 notebooks failed" in said
    assert os.listdir("runs") == ["fine.ipynb"]


def test_only_an_unedited_result_is_replaced(mclib, refusal):
    source = save(Path("a.ipynb"), parameters(), code("print(SEED)"))
    result = Path("runs/a.ipynb")
    mclib("run", source)
    mclib("run", source, "-p", "SEED", "2")
    assert printed(result) == ["2\n"]
    assert "would overwrite its input" in refusal("run", result)
    assert "would overwrite its input" in refusal("run", source, "--out", "runs/..")

    edited = read_notebook(result)
    edited.cells.append(text("My notes"))
    nbformat.write(edited, result)
    assert "so it is kept" in refusal("run", source)
    assert read_notebook(result).cells[-1].source == "My notes"


def test_a_students_workbook_is_not_an_output_folder(mclib, refusal):
    mclib("init", "workbook")
    assert "so it is kept" in refusal("run", "1", "--out", "workbook")


@pytest.mark.slow
def test_a_lesson_changes_with_its_parameters_and_keeps_its_pictures(mclib):
    mclib("run", "0", "-p", "SEED", "7", "-p", "N", "50000")
    lesson = lesson_paths()[0]
    result = Path("runs", lesson.name)

    def shown(path, kind):
        outputs = [out for cell in read_notebook(path).cells for out in cell.get("outputs", [])]
        return [out.data[kind] for out in outputs if kind in out.get("data", {})]

    assert shown(result, "text/plain") != shown(lesson, "text/plain")
    assert len(shown(result, "image/png")) == len(shown(lesson, "image/png")) > 0


def test_refresh_writes_the_committed_form(monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    path = save(
        Path("a.ipynb"),
        code("print(1, flush=True); print(2)"),
        code(
            "import ipywidgets, matplotlib.pyplot as plt\n"
            "ipywidgets.interact(lambda n=1: (plt.plot([n]), plt.show())[1]);"
        ),
    )
    content = refresh(path).read_text()
    for trace in ("papermill", "widget-view", "widget-state", '"execution"', '"tags"'):
        assert trace not in content
    assert "image/png" in content
    assert [out.text for out in read_notebook(path).cells[0].outputs] == ["1\n2\n"]


def test_refresh_keeps_an_edit_made_while_it_runs():
    path = save(Path("a.ipynb"), code("open('a.ipynb', 'w').write('edited')"))
    with pytest.raises(CourseError, match="edited while it ran"):
        refresh(path)
    assert path.read_text() == "edited"
