"""What reaches a chapter of the book, and what becomes of the folder that it is built in."""

import re
import shlex
from pathlib import Path

import pytest
import yaml

from mclib.course.cli import parse
from mclib.course.errors import CourseError
from mclib.course.publishing.book import folder
from mclib.course.publishing.book.chapter import chapter
from mclib.course.publishing.book.exercises import withheld
from mclib.course.publishing.book.media import Media
from mclib.course.publishing.lesson import page_names
from mclib.course.publishing.markup import Markup
from mclib.course.running.remarks import Remarks
from mclib.exercises.description import describe
from mclib.exercises.progress import checked_in
from mclib.exercises.verdict import Note
from tests.course.samples import code, notebook, parameters, png, save, text
from tools.environments import ROOT

PAGES = {"b c.ipynb": "b c.html", "api.md": "manual/api.html"}


def page_of(*cells, answers=False):
    path, content = Path("my_notes.ipynb"), notebook(*cells)
    markup = Markup(path, PAGES, Remarks(path, content), in_book=True)
    described = {cell.id: list(describe(checked_in(cell.source)).values()) for cell in cells}
    return chapter(content, markup, Media(Path()), described, answers=answers).notebook().cells


def headings(*cells):
    return [cell.source for cell in page_of(*cells) if cell.source.startswith("#")]


def test_a_page_has_one_title_and_skips_no_level():
    found = headings(text("Foreword"), text("# A\n### B\n## C\n# D\n#### E"))
    assert found == ["# A", "## B", "## C", "## D", "### E"]
    assert headings(text("<center><h1>A</h1></center>"), text("## B")) == ["# A", "## B"]
    assert headings(text("## B\n# C")) == [r"# [my\_notes]{.mathjax_ignore}", "## B", "## C"]


def test_links_lead_to_pages_and_sections():
    page = str(page_of(text("[a](b%20c.ipynb#Top) [b](../docs/api.md#limits) [c](#Up) [d](d.md)")))
    for target in ("b%20c.html#Top", "manual/api.html#limits", "#Up"):
        assert f'href="{target}"' in page
    assert "d.md" not in page


def test_the_set_up_is_one_fold_and_only_a_bare_figure_hides_its_code():
    picture = {"image/png": "YWJj"}
    _, _, _, fold, drawn, plotted = page_of(
        parameters(),
        code("import numpy", "skip"),
        text("Press Shift+Enter.", "skip", "remove-cell"),
        code("explore.shadow(SEED)", shows=picture),
        code("x = 1\nexplore.shadow(x)", "skip", shows=picture),
    )
    assert all(part in fold.source for part in ("<details", "SEED", "numpy"))
    assert (drawn.metadata.tags, plotted.metadata.tags) == (["remove-input"], [])


@pytest.mark.parametrize(
    "cell",
    [
        text("SECRET", "slide", "solution"),
        code("SECRET", None, "solution"),
        code("def f():\n    ### BEGIN SOLUTION\n    return SECRET"),
        text("=== BEGIN MARK SCHEME ===\nSECRET"),
        code("print(mc.hint('a'))", shows="SECRET"),
        code("solution('a')", shows={"text/html": Note("Solution.", "SECRET")._repr_html_()}),
    ],
)
def test_a_solution_is_on_the_page_only_with_answers_and_is_cut_from_the_download(cell):
    assert "SECRET" in str(page_of(cell, answers=True))
    assert "SECRET" not in str(page_of(cell))
    assert "SECRET" not in str(withheld(notebook(cell)))


def test_each_exercise_has_its_own_link_where_its_question_starts():
    page = page_of(
        text("## Heading\n\n**Exercise 4.2 (easy).** First.", "skip", "exercise"),
        code("print('given')"),
        code('answer = ...\n\nmc.check("4.2", answer)', "skip", "exercise"),
        text("**Exercise 4.2.** Second, with the same number and no check."),
        text("## Next\n\nThird, with no number.", "skip", "exercise"),
        code('mc.check("04_importance", importance)'),
        code('mc.check("04_importance", another_try)'),
    )
    html = "".join(cell.source for cell in page)
    found = re.findall(r'(?:id|href)="(#?exercise[^"]*)"|(First|Second|Third|Hint 1)', html)
    assert ["".join(each) for each in found] == [
        *("exercise-4-2", "#exercise-4-2", "First", "Hint 1"),
        *("exercise-4-2-again", "#exercise-4-2-again", "Second"),
        *("exercise-04-importance", "Third", "Hint 1", "#exercise-04-importance"),
    ]
    assert html.count("<form") == 1 and "Worked solution" not in html
    hidden = ["remove-input" in cell.metadata.tags for cell in page if cell.cell_type == "code"]
    assert hidden == [False, True, False, False]


def test_pictures_become_files_and_one_that_is_withheld_leaves_none():
    page = page_of(
        code("a", shows={"image/png": png(1)}),
        code("b", None, "solution", shows={"image/png": png(2)}),
        code("c", None, "remove-output", shows={"image/png": png(3)}),
    )
    (file,) = Path("media").iterdir()
    shown = page[3].outputs[0].data["text/html"]
    assert f'loading="lazy" src="media/{file.name}" style="aspect-ratio: 1160 / 420;"' in shown


@pytest.mark.slow
def test_a_book_without_the_manual_has_no_trace_of_it(mclib, capsys):
    cells = text("# A\n\n[The API](../docs/api.md)"), code("check = print\ncheck('unknown')")
    mclib("book", save(Path("a.ipynb"), *cells), "--no-manual")
    assert not Path("book/manual").exists()
    for file in ("index.html", "a.html", "searchindex.js"):
        assert "manual/" not in Path("book", file).read_text("utf-8")
    said = capsys.readouterr().err
    assert "cell 1: a link to ../docs/api.md is left as plain text" in said
    assert "cell 2: it checks an exercise that is not known" in said


def test_no_two_pages_share_a_name():
    wanted = {Path("a"): "Index", Path("b"): "index_", Path("c"): "c"}
    assert list(page_names(wanted, {"index"}).values()) == ["Index_", "index__", "c"]


def install(**files):
    for name, content in files.items():
        path = Path("site", name.replace("_", "/"))
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(content)
    Path("out").mkdir(exist_ok=True)
    folder.install(Path("site"), Path("out"))


def contents():
    files = (path for path in Path("out").rglob("[!.]*") if path.is_file())
    return {"_".join(path.parts[1:]): path.read_text() for path in files}


def test_a_second_book_replaces_and_removes_only_what_the_first_left():
    install(index="1", old_page="1", answers="1", edited="1")
    Path("out/edited").write_text("mine")
    Path("out/CNAME").write_text("mine")
    install(index="2", new_page="2")
    assert contents() == {"index": "2", "new_page": "2", "edited": "mine", "CNAME": "mine"}
    assert not Path("out/old").exists()


@pytest.mark.parametrize("mine", ["index", "z", "manual"])
def test_a_file_in_the_way_stops_the_book_before_any_is_replaced(mine):
    install(a="1", index="1")
    Path("out", mine).write_text("mine")
    before = contents()
    with pytest.raises(CourseError, match=f"{mine} is not as mclib book left it"):
        install(a="2", index="2", z="2", manual_api="2")
    assert contents() == before


def test_an_interrupted_book_can_be_built_again(monkeypatch):
    install(a="1", b="1")
    replace = folder.os.replace

    def stop_at_b(source, target):
        if target.name == "b":
            raise KeyboardInterrupt
        replace(source, target)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(folder.os, "replace", stop_at_b)
        install(a="2", b="2")
    assert contents() == {"a": "2", "b": "1"}
    install(a="3", b="3")
    assert contents() == {"a": "3", "b": "3"}


def test_the_book_never_replaces_its_own_source(refusal):
    source = save(Path("notebooks/a.ipynb"), text("# A"))
    assert "so it is kept" in refusal("book", source, "--out", ".")


def test_a_failing_lesson_leaves_the_folder_as_it_was(refusal):
    install(page="1")
    line = refusal("book", save(Path("a.ipynb"), text("# A"), code("1 / 0")), "--out", "out")
    assert "a.ipynb: cell 2 (`1 / 0`) failed: ZeroDivisionError" in line
    assert sorted(path.name for path in Path("out").iterdir()) == [".mclib-book", "page"]


def test_the_pages_workflow_starts_only_by_hand_and_uploads_what_it_builds():
    workflow = yaml.safe_load((ROOT / ".github/workflows/pages.yml").read_text())
    assert list(workflow[True]) == ["workflow_dispatch"]  # YAML reads the key `on` as True
    *_, build, upload = workflow["jobs"]["build"]["steps"]
    args, _ = parse(shlex.split(build["run"].replace("$ANSWERS", ""))[2:])
    assert (args.command, args.answers, args.out) == ("book", False, Path(upload["with"]["path"]))
