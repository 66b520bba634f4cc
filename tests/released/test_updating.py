"""`mclib update` on the workbooks of each release, whatever the lessons have since become."""

import copy
import json
import random
import re
import shutil

import nbformat
import pytest

import mclib as mc
from mclib.course.cli import main
from mclib.course.ipynb import notebook_bytes, read_notebook
from mclib.course.lessons import lesson_paths
from mclib.course.running.execute import execute
from mclib.course.student import editions
from mclib.course.student.merge import merge
from mclib.exercises.progress import course_numbers
from mclib.exercises.registry import everything


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def code(notebook):
    return [cell.source for cell in notebook.cells if cell.cell_type == "code"]


def worked_through(notebook):
    """Answer every exercise, and add a cell after each of the lesson's cells.

    The added code reads every name that the cell above it assigns, and draws from the lesson's
    generator.
    """
    cells = []
    for number, cell in enumerate(notebook.cells):
        if cell.cell_type != "code":
            cells += [cell, nbformat.v4.new_markdown_cell(f"My note {number}.")]
            continue
        names = re.findall(r"^(\w+) = ", cell.source, re.MULTILINE)
        if exercises := editions.exercises_of(cell):
            cell.source = answer_to(exercises[0])
            cell.outputs = [nbformat.v4.new_output("stream", text="Passed. Well done.")]
            names = []
        mine = f"print({number}, [type(each).__name__ for each in [{', '.join(names)}]])"
        draw = "\nif 'rng' in dir():\n    print(rng.random())"
        cells += [cell, nbformat.v4.new_code_cell(mine + draw)]
    notebook.cells = cells
    return notebook


def answer_to(name):
    """A cell with the published solution in it."""
    solution = mc.solution(name).code
    answer = everything()[name].answer
    checked = answer.__name__.lstrip("_") if solution.startswith("def ") else "answer"
    return f'{solution}\n\nmc.check("{name}", {checked})'


@pytest.fixture(scope="module")
def updated(release, tmp_path_factory):
    """A workbook that was worked through and then updated, and its files before the update."""
    book = tmp_path_factory.mktemp("workbook")
    for path in release.glob("notebooks/*.ipynb"):
        (book / path.name).write_bytes(notebook_bytes(worked_through(read_notebook(path))))
    before = contents(book)
    assert main(["update", str(book)]) == 0
    return book, before


def test_the_students_code_is_kept_whole_and_the_new_lesson_is_not_disturbed(updated):
    book, before = updated
    lessons, moved = {path.name: path for path in lesson_paths()}, 0
    for path, content in before.items():
        theirs, now = nbformat.reads(content.decode(), 4), read_notebook(path)
        new = read_notebook(lessons[path.name])
        text = "\n".join(cell.source for cell in now.cells)
        assert all(cell.source in text for cell in theirs.cells if "My note" in cell.source)
        answers = [cell.source for cell in theirs.cells if editions.exercises_of(cell)]
        assert all(answer in text for answer in answers)
        if code(now) == code(theirs):  # the lesson's code is as it was released
            continue
        assert path.with_stem(f"{path.stem} (before update 1)").read_bytes() == content
        for found, stock in zip(code(now), code(new), strict=True):
            assert found == stock or (found in answers and "mc.check(" in stock)
            moved += found != stock
    # One lesson may have no self-contained answer, but most of the course cannot be like that.
    assert moved or len(list(book.glob("*before update*"))) < len(before) / 2


def test_progress_is_unchanged_and_a_second_update_does_nothing(updated):
    book, before = updated
    cells = [cell for content in before.values() for cell in json.loads(content)["cells"]]
    answered = sum("Well done" in str(cell.get("outputs")) for cell in cells)
    found = mc.progress(book)
    assert f"{answered} of {len(course_numbers())} passed" in repr(found)
    lessons = [path.name for path in lesson_paths() if path.stem != "99_revision"]
    assert [path.name for path in found.lessons] == lessons
    done = contents(book)
    assert main(["update", str(book)]) == 0
    assert contents(book) == done


def test_an_updated_lesson_runs_and_the_answers_in_it_pass(updated):
    book, before = updated
    path = min(before)
    answers = code(nbformat.reads(before[path].decode(), 4))
    for cell in execute(read_notebook(path), folder=book).cells:  # which stops at any error
        if editions.exercises_of(cell) and cell.source in answers:
            assert cell.outputs[-1].data["text/plain"].startswith("Passed"), cell.source


def test_untouched_copies_are_replaced_and_renamed_ones_are_named(release, tmp_path, capsys):
    lessons = {path.name: path.read_bytes() for path in lesson_paths()}
    released = sorted(release.glob("notebooks/*.ipynb"))
    for number, path in enumerate(released):
        notebook = read_notebook(path)
        assert editions.as_it_began(notebook, "renamed.ipynb") == editions.as_it_is(notebook)
        shutil.copy(path, tmp_path)
        shutil.copy(path, tmp_path / f"mine {number}.ipynb")
    older = [path for path in released if path.read_bytes() != lessons[path.name]]
    copied = contents(tmp_path)
    assert main(["init", str(tmp_path)]) == 0
    assert ("newer versions" in capsys.readouterr().out) == bool(older)
    assert copied.items() <= contents(tmp_path).items()

    assert main(["update", str(tmp_path)]) == 0
    said = capsys.readouterr().out
    for number, path in enumerate(released):
        assert f"mine {number}.ipynb: your own copy of {path.name}" in said
        assert (tmp_path / f"mine {number}.ipynb").read_bytes() == path.read_bytes()
    for lesson in lesson_paths():
        assert editions.as_it_is(read_notebook(tmp_path / lesson.name)) == editions.as_it_is(
            read_notebook(lesson)
        )
    assert len(contents(tmp_path)) == len(lessons) + len(released)
    assert main(["init", str(tmp_path)]) == 0
    assert "newer" not in capsys.readouterr().out


def edit_at_random(notebook, rng):
    """Edit a notebook as a student might, and return the lines and outputs that they made."""
    cells, made = notebook.cells, []
    for step in range(25):
        i, line = rng.randrange(len(cells)), f"mine_{step} = 'é{rng.random()}'"
        action = rng.choice(["append", "replace", "add", "copy", "move", "delete", "retype"])
        if action == "move":
            cells.insert(rng.randrange(len(cells)), cells.pop(i))
            continue
        if action == "delete":
            if "mine_" not in cells[i].source:
                del cells[i]
            continue
        if action == "add":
            cells.insert(i, nbformat.v4.new_code_cell(""))
        elif action == "copy":
            cells.insert(i, copy.deepcopy(cells[i]))
            cells[i].id = f"copy{step}"
        elif action == "retype" and not cells[i].get("outputs"):
            cells[i] = nbformat.v4.new_raw_cell(cells[i].source, id=cells[i].id)
        keep = action != "replace" or "mine_" in cells[i].source
        cells[i].source = f"{cells[i].source * keep}\n{line}"
        made.append(line)
        if cells[i].cell_type == "code":
            cells[i].outputs.append(nbformat.v4.new_output("stream", text=f"result {step}."))
            made.append(f"result {step}.")
    if rng.random() < 0.3:  # an editor that renews every id
        for i, cell in enumerate(cells):
            cell.id = f"renewed{i}"
    return made


@pytest.mark.parametrize("seed", range(13))
def test_a_line_that_is_not_carried_is_always_reported(release, seed):
    lesson = lesson_paths()[seed]
    theirs, new = read_notebook(release / "notebooks" / lesson.name), read_notebook(lesson)
    made = edit_at_random(theirs, random.Random(seed))
    merged = merge(theirs, editions.as_it_began(theirs, lesson.name), new)
    nbformat.validate(merged.notebook)
    text = json.dumps(merged.notebook, ensure_ascii=False)
    not_carried = [
        cell
        for cell in theirs.cells
        if any(line in str(cell) and line not in text for line in made)
    ]
    assert all(cell.cell_type == "code" for cell in not_carried)
    assert made and len(not_carried) <= len(merged.left)
    ids = [cell.id for cell in merged.notebook.cells]
    assert [id for id in ids if id in editions.as_it_is(new)] == [cell.id for cell in new.cells]
    assert len(set(ids)) == len(ids)
