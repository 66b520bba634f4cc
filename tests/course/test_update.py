"""`mclib update` brings in the new lessons, and loses nothing that a student wrote."""

import json
import os
import shutil
from pathlib import Path

import nbformat
import pytest

import mclib as mc
from mclib.course.cli import main
from mclib.course.ipynb import read_notebook
from mclib.course.lessons import lesson_paths
from mclib.course.student import editions
from mclib.course.student.merge import CORRECTED, EDITED, QUOTED, merge, note

BOOK, COURSE, FIRST = Path("workbook"), Path("course"), "01_integration.ipynb"
LESSON, COPY = COURSE / "week.ipynb", BOOK / "week.ipynb"
EARLIER = BOOK / "week (before update 1).ipynb"
CHECK = 'mc.check("01_tall_box", answer)'
STUB, ANSWER, IMPORT = f"answer = ...\n{CHECK}", f"answer = 2\n{CHECK}", "import mclib as mc"


def contents(folder=BOOK):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def sources(path):
    return [cell.source for cell in read_notebook(path).cells]


def cell(source, **settings):
    """A Markdown cell if the source ends with a full stop, and otherwise a code cell."""
    make = nbformat.v4.new_markdown_cell if source.endswith(".") else nbformat.v4.new_code_cell
    return make(source, **settings)


def notebook_of(**cells):
    return nbformat.v4.new_notebook(cells=[cell(source, id=id) for id, source in cells.items()])


def write(path, **cells):
    path.parent.mkdir(exist_ok=True, parents=True)
    nbformat.write(notebook_of(**cells), path)


def edit(path, added=(), **cells):
    notebook = read_notebook(path)
    notebook.cells = [
        cell(cells[old.id], id=old.id) if old.id in cells else old for old in notebook.cells
    ]
    for place, source in added:
        notebook.cells.insert(place, cell(source))
    nbformat.write(notebook, path)


@pytest.fixture
def update(mclib, capsys):
    """Update from the instructor's folder and return the output. A second run must do nothing."""

    def run():
        capsys.readouterr()
        mclib("update", "--from", COURSE)
        said, done = capsys.readouterr().out, contents()
        mclib("update", "--from", COURSE)
        assert contents() == done and ": 0 updated" in capsys.readouterr().out
        return said

    return run


def test_all_work_stays_in_place_when_only_the_text_has_changed(update):
    write(LESSON, a="N = 1", b="B.", c="C.", d="D.", e="E.", x=STUB)
    update()
    answer = f"answer = N * first\n{CHECK}"
    edit(COPY, [(0, "first = 1"), (6, "%time N")], a="N = 2", b="My B.", d="My D.", x=answer)
    before = COPY.read_bytes()
    write(LESSON, a="N = 1", n="New.", b="New B.", c="New C.", x=STUB)
    assert "keeping 2 added cells, 1 answer, 3 edited cells" in update()
    text = ["New.", "New B.", EDITED, "My B.", "New C.", "My D."]
    assert sources(COPY) == ["first = 1", "N = 2", *text, "%time N", answer]
    assert (BOOK / "backups/week.1.ipynb").read_bytes() == before and not EARLIER.exists()


def test_code_stays_in_the_earlier_notebook_when_the_lessons_code_has_changed(update):
    other = 'mc.check("01_damped", answer)'
    write(LESSON, i=IMPORT, p="N = 1", a="t = 1", b="u = 1", x=STUB, y=f"answer = ...\n{other}")
    update()
    added = [(3, "print(t)"), (4, "A note."), (5, "# a comment"), (6, "")]
    edit(COPY, added, p="N = 2", b="Switched off.", x=ANSWER, y=f"answer = t\n{other}")
    before = COPY.read_bytes()
    write(LESSON, i=IMPORT, p="N = 1", a="t = []", b="u = 1", y=f"answer = ...\n{other}", x=STUB)
    said = update()
    assert EARLIER.read_bytes() == before
    first, link, *rest = sources(COPY)
    assert first == IMPORT and "(week%20%28before%20update%201%29.ipynb)" in link
    assert rest == [
        *["N = 1", "t = []", "A note.", "# a comment", "u = 1", EDITED, "Switched off."],
        *[f"answer = ...\n{other}", note(QUOTED, f"answer = t\n{other}").source, ANSWER],
    ]
    assert "not moved (1 added cell, 1 answer, 1 edited cell)" in said
    assert f"unchanged, as {EARLIER.name}" in said and "quoted under each of: 1.5." in said

    edit(COPY, [(1, "print(N)")])
    again = COPY.read_bytes()
    edit(LESSON, a="t = {}")
    assert "your own copy" not in update()
    assert EARLIER.read_bytes() == before
    assert (BOOK / "week (before update 2).ipynb").read_bytes() == again
    assert {"t = {}", "A note.", ANSWER} <= set(sources(COPY))


SET_UP = f"{IMPORT}\nimport numpy as np\nrng = np.random.default_rng(1)\ndata = [1, 2]"
HELPER = 'def helper(x):\n    return {}\nmc.check("01_sample_mean", helper)'


def moves(answer, own="", helper="...", later=""):
    """Whether an answer is carried into a lesson whose code has changed.

    `own` is a cell of the student's above it, `helper` is what their earlier answer returns, and
    `later` is a cell below it in the new lesson.
    """
    old = {"s": SET_UP, "h": HELPER.format("..."), "x": STUB}
    mine = {"s": SET_UP, "h": HELPER.format(helper), "own": own, "x": f"{answer}\n{CHECK}"}
    new = notebook_of(**old | {"s": f"{SET_UP}\nchanged = 1", "z": later})
    merged = merge(notebook_of(**mine), editions.as_it_is(notebook_of(**old)), new)
    (result,) = (each.source for each in merged.notebook.cells if each.id == "x")
    assert result == (STUB if "01_tall_box" in merged.quoted else mine["x"])
    return result != STUB


@pytest.mark.parametrize(
    ("answer", "context"),
    [
        ("answer = max(np.sqrt(2), 1)", {}),
        ("def answer(rng, data):\n    data[0] = 1\n    return [rng.random() for x in data]", {}),
        ("import numpy as np\nfrom scipy import stats\nanswer = stats.norm.sf(np.e)", {}),
        ("def answer():\n    return K\nK = 3", {}),
        ("n = 4\nanswer = n / 2", {"later": "n = 1\nprint(n)"}),
        ("answer = helper(2)", {"helper": "np.exp(x)"}),
        ("answer = np.pi", {"own": "%timeit np.sum(data)\nnp.sum?\ndata.append(rng.random())"}),
    ],
)
def test_a_self_contained_answer_moves(answer, context):
    assert moves(answer, **context)


@pytest.mark.parametrize(
    ("answer", "context"),
    [
        ("answer = data[0]", {}),
        ("data.append(3)\nanswer = 1", {}),
        ("data += [3]\nanswer = 1", {}),
        ("del data\nanswer = 1", {}),
        ("def answer(n):\n    return rng.random(n)", {}),
        ("def f():\n    return data\nanswer = f()\ndata = 1", {}),
        ("if np.pi < 3:\n    data = [0]\nanswer = data", {}),
        ("answer = mine(2)", {"own": "def mine(x):\n    return x"}),
        ("answer = helper(2)", {"helper": "data[x]"}),
        ("answer = helper(2)", {"helper": "x", "own": "helper = abs"}),
        ("answer = helper(2)", {}),
        ("answer = defined_in_a_deleted_cell", {}),
        ("answer = _", {}),
        ("answer = Out[3]", {}),
        ("data = 4\nanswer = 1", {"later": "print(data)"}),
        ("data = 4\nanswer = 1", {"later": "def f():\n    return data"}),
        ("def answer():\n    global data\n    data = 4", {"later": "%time print(data)"}),
        ("answer = 1", {"later": "%run other.py"}),
        ("answer = sum([1])", {"own": "from numpy import sum"}),
        ("answer = sum([1])", {"own": "from numpy import *"}),
        ("answer = sum([1])", {"own": "%pylab"}),
        ("answer = sum([1])", {"own": "globals()['sum'] = max"}),
        ("answer = np.pi", {"own": "np.pi = 3"}),
        ("answer = np.pi", {"own": "import math as np"}),
        ("answer = np.random.rand()", {"own": "np.random.seed(1)"}),
        ("answer = eval('data')", {}),
        ("answer = open('mine.txt', 'w')", {}),
        ("np.seterr(all='raise')\nanswer = 1", {}),
        ("import os\nos.chdir('..')\nanswer = 1", {}),
        ("%time answer = 1", {}),
        ("answer = (1 +", {}),
    ],
)
def test_any_other_answer_is_quoted(answer, context):
    assert not moves(answer, **context)


def test_the_latest_correction_to_an_answered_exercise_is_shown(update):
    write(LESSON, i=IMPORT, x=f"limit = 1\n{STUB}")
    update()
    edit(COPY, x=f"limit = 1\n{ANSWER}")
    for corrected in (f"limit = 2\n{STUB}", f"limit = 3  # ```\n{STUB}"):
        edit(LESSON, x=corrected)
        assert "shown under your answer: 1.1." in update()
        assert sources(COPY) == [IMPORT, f"limit = 1\n{ANSWER}", note(CORRECTED, corrected).source]
    assert sources(COPY)[-1].endswith(f"````python\n{corrected}\n````")


@pytest.mark.parametrize("copied_in_again", [False, True])
def test_the_work_in_a_renamed_lesson_reaches_the_new_edition(update, copied_in_again):
    write(LESSON, i=IMPORT, x=STUB)
    write(COURSE / "other.ipynb", i=IMPORT, o="Other.")
    update()
    mine = COPY.rename(BOOK / "my week.ipynb")
    write(BOOK / "scratch.ipynb", i=IMPORT)
    if copied_in_again:
        shutil.copy(mine, COPY)
    edit(mine, x=ANSWER)
    before = mine.read_bytes()
    write(LESSON, i=IMPORT, n="new = 1", x=STUB)
    said = update()
    assert "keeping 1 answer from my week.ipynb" in said and "scratch" not in said
    assert "my week.ipynb: your own copy of week.ipynb, left as it is" in said
    assert sources(COPY) == [IMPORT, "new = 1", ANSWER] and mine.read_bytes() == before


def test_other_lessons_are_not_taken_for_copies_of_the_only_one_handed_out(update):
    first, second = lesson_paths()[:2]
    for folder, lesson in ((COURSE, first), (BOOK, second)):
        folder.mkdir()
        shutil.copy(lesson, folder / f"{folder}.ipynb")
    assert "copy of" not in update()


def test_an_instructors_notebook_need_not_have_cell_ids(update):
    def hand_out(**cells):
        notebook = notebook_of(**cells) | {"nbformat_minor": 4}
        for each in notebook["cells"]:
            del each["id"]
        COURSE.mkdir(exist_ok=True)
        LESSON.write_text(json.dumps(notebook))
        update()

    hand_out(i=IMPORT, a="A.", x=STUB)
    edit(COPY, [(1, "A note.")], **{read_notebook(COPY).cells[-1].id: ANSWER})
    hand_out(i=IMPORT, a="New A.", n="new = 1", x=STUB)
    assert sources(COPY) == [IMPORT, "A note.", "New A.", "new = 1", ANSWER]


def test_an_instructors_other_files_arrive_and_a_students_edits_are_kept(update):
    write(COURSE / "extra/deep.ipynb", a="A.")
    names = ["our_exercises.py", "data/edited.csv", "data/both.csv"]
    for name in [*names, ".git/config", "__pycache__/x.pyc", "backups/old.ipynb"]:
        (COURSE / name).parent.mkdir(exist_ok=True)
        (COURSE / name).write_text("first")
    update()
    arrived = {path.relative_to(BOOK).as_posix() for path in contents()}
    assert arrived == {*names, "extra/deep.ipynb", ".mclib-handouts.json"}

    for name in names[1:]:
        (BOOK / name).write_text("mine")
    for name in names[::2]:
        (COURSE / name).write_text("second")
    said = update()
    assert [(BOOK / name).read_text() for name in names] == ["second", "mine", "mine"]
    assert (BOOK / "data/both (new version 1).csv").read_text() == "second"
    assert (BOOK / "backups/our_exercises.1.py").read_text() == "first"
    assert "both (new version 1).csv" in said and "edited.csv" not in said


def test_a_workbook_inside_the_instructors_folder_is_not_copied_into_itself(mclib):
    write(Path("week.ipynb"), a="A.")
    mclib("update", "--from", ".")
    mclib("update", "--from", ".")
    assert list(contents()) == [COPY]


def test_progress_is_out_of_the_exercises_that_the_instructor_set(update):
    write(LESSON, x=STUB, y='mc.check("ours", 1)')
    update()
    edit(COPY, y="pass")
    assert "0 of 2 passed" in repr(mc.progress(BOOK))


@pytest.mark.parametrize("stop", range(6))
def test_an_interruption_loses_nothing(stop, update, monkeypatch):
    write(LESSON, a="a = 1", b="b = 1")
    (COURSE / "data.csv").write_text("first")
    update()
    edit(COPY, a="a = 2")
    edit(LESSON, b="b = 2")
    (COURSE / "data.csv").write_text("second")
    work = COPY.read_bytes()
    replace, calls = os.replace, iter(range(99))

    def interrupted(*paths):
        if next(calls) == stop:
            raise KeyboardInterrupt
        replace(*paths)

    monkeypatch.setattr(os, "replace", interrupted)
    assert main(["update", "--from", str(COURSE)]) == 130
    assert {work, b"first"} <= set(contents().values())
    update()
    assert len(contents()) == 6 and EARLIER.read_bytes() == work
    assert sources(COPY)[::2] == ["a = 1", "b = 2"] and (BOOK / "data.csv").read_text() == "second"


def test_what_is_not_a_copy_of_the_lesson_is_left_and_named(mclib, capsys):
    damaged, foreign, instructors = (BOOK / path.name for path in lesson_paths()[:3])
    write(COURSE / instructors.name, a="A", **{read_notebook(lesson_paths()[2]).cells[0].id: "B"})
    mclib("update", "--from", COURSE)
    damaged.write_text("{")
    write(foreign, mine="my own notebook")
    before = contents()
    assert main(["update"]) == 1
    said = capsys.readouterr().err
    assert all(words in said for words in ("damaged", "no cell of that lesson", "with --from"))
    assert before.items() <= contents().items() and len(contents()) == len(lesson_paths())


def test_folders_that_cannot_serve(refusal):
    assert "mclib init workbook" in refusal("update")
    assert "no notebooks" in refusal("update", "--from", "nowhere")
    write(COURSE / FIRST, a="A")
    assert "another folder" in refusal("update", COURSE, "--from", COURSE)
