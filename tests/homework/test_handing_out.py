"""mclib homework."""

import subprocess
import sys
from pathlib import Path

import mclib as mc
from mclib.course.cli import main
from mclib.course.ipynb import read_notebook
from tests.homework.samples import attempt, save


def test_the_sets_are_written_and_a_workbook_does_not_count_them():
    assert main(["homework"]) == main(["homework", "02"]) == 0
    assert sorted(path.name for path in Path("homework").iterdir()) == [
        f"homework_{k}.ipynb" for k in "123456"
    ]
    assert not mc.progress("homework").lessons
    assert main(["init", "workbook"]) == 0
    assert not list(Path("workbook").rglob("*homework*"))


def test_a_key_has_the_students_numbers_and_the_reasons_but_no_test(week):
    assert main(["homework", str(week.path), "--answers", " AB/123"]) == 0
    key = read_notebook(Path("keys/AB_123/week.ipynb"))
    text, a = "\n".join(cell.source for cell in key.cells), week.numbers("ab/123")[1]["a"]
    assert f"\na = {a}\n" in text and "One for each." in text and "Variances add." in text
    assert "BEGIN" not in text and "Mistake" not in text
    assert key.cells[3].outputs[0].data["text/plain"] == f"Your numbers: a = {a}"


def test_nothing_of_value_is_replaced(week, refusal, no_kernel):
    assert main(["homework", str(week.path)]) == 0
    assert "is kept" in refusal("homework", week.path, "--answers", "ann", "--out", "homework")
    assert "is kept" in refusal("homework", week.path, "--out", week.path.parent)
    begun = read_notebook(Path("homework/week.ipynb"))
    begun.cells = attempt(week, "ann").cells
    save("homework/week.ipynb", begun)
    assert "is kept" in refusal("homework", week.path)


def test_bad_arguments_are_named(week, refusal):
    assert "1, 2, 3, 4, 5, 6" in refusal("homework", "7")
    assert "needs a student's id" in refusal("homework", "--answers", " ")
    assert "students' copy" in refusal("mark", save("blank.ipynb", week.handout), ".")


def test_only_the_lecturer_needs_nbgrader():
    code = (
        "import sys; sys.modules['nbgrader'] = None; import mclib.exercises.homework; "
        "from mclib.course.cli import main; sys.exit(main(['homework']))"
    )
    root = Path(mc.__file__).parents[1]
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=root)
    assert done.stderr.startswith("mclib: the homework extra is not installed")
