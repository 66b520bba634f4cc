"""What reaches a deck, and the files that ``mclib slides`` writes."""

import re
from pathlib import Path

import pytest
from matplotlib.figure import Figure
from nbformat.v4 import new_code_cell, new_output, new_raw_cell

from mclib.course.errors import CourseError
from mclib.course.publishing import pages
from mclib.course.publishing.lectures import mark_lectures
from mclib.course.publishing.markup import Markup
from mclib.course.publishing.outline import outline
from mclib.course.running.remarks import Remarks
from mclib.exercises.verdict import Note
from mclib.explorers.frame import projection
from mclib.explorers.frame.style import SIZE
from tests.course.samples import code, notebook, parameters, save, text


def slides_of(*cells):
    path, content = Path("a.ipynb"), notebook(*cells)
    remarks = Remarks(path, content)
    slides = outline(content, Markup(path, {"02_next.ipynb": "02_next.html"}, remarks))
    remarks.tell()
    return slides


def words(blocks):
    return " ".join(block.get_text().strip() for block in blocks)


def summary(*cells):
    return [
        (slide.heading.get_text(), [words(step) for step in slide.steps], words(slide.notes))
        for slide in slides_of(*cells)
    ]


def html(*cells):
    empty = dict.fromkeys(["reveal_css", "reveal_js", "notes_js", "mathjax_js"], "")
    return pages.deck(slides_of(*cells), "a", pages.Credits(), empty).decode()


def test_slide_types():
    assert summary(
        text("early", "notes"),
        text("# A\n\none", "slide"),
        text("said", "notes"),
        code("quiet", "fragment"),
        code("x", "fragment", shows="two"),
        text("three", "-"),
        text("never", "skip"),
        code("quiet", "subslide"),
        text("four", "fragment"),
        text("## B\n\nfive", "slide"),
    ) == [
        ("A", ["one", "two three"], "early said"),
        ("A", ["four"], ""),
        ("B", ["five"], ""),
    ]


def test_an_explorer_has_a_slide_to_itself():
    explorer = '<div class="explorer">E</div>'
    assert summary(
        text("# A\n\nPredict.", "slide"),
        text(explorer, "fragment"),
        text("Explain.", "notes"),
        text("after", "fragment"),
        text("## B", "slide"),
        text(explorer, "fragment"),
    ) == [("A", ["Predict."], ""), ("A", ["E"], "Explain."), ("A", ["after"], ""), ("B", ["E"], "")]


def test_the_notes_of_predict_and_of_explain_both_have_the_answer():
    def explain(answer):
        return text(
            f"**Explain.** Why?\n\n<details><summary>A</summary>{answer}</details>", "notes"
        )

    found = summary(
        text("# A\n\n**Predict.** Which?", "slide"),
        text("<details><summary>Aside</summary>no</details>", "notes"),
        text("## B", "slide"),
        explain("one"),
        text("## C", "slide"),
        explain("two"),
        text("## D\n\n**Predict.** And now?", "slide"),
        explain("three"),
    )
    answers = [re.findall("one|two|three", notes) for _, _, notes in found]
    assert answers == [["one"], ["one"], ["two"], ["three"]]


def test_lectures_and_optional_slides_follow_the_headings():
    def marks(*headings):
        slides = slides_of(*(text(heading, "slide") for heading in headings))
        mark_lectures(slides)
        return ["optional" if slide.is_optional else slide.lecture for slide in slides]

    lesson = ["# A", "## Part 1. B", "### C", "more", "## Part 2", "## Going further", "### D"]
    assert marks(*lesson) == [0, 1, 1, 1, 2, "optional", "optional", 0]  # and a closing slide
    assert marks(*lesson, "## E") == marks(*lesson)
    assert marks("# Part 1", "## Going further", "## B") == [1, "optional", 1]
    assert marks("# Particles", "## Partial sums") == [0, 0]


def test_without_slide_types_headings_and_full_slides_start_new_ones():
    paragraph = "word " * 100
    found = summary(text("# A\none\n## B\ntwo"), code("x", shows="three"), text("## C"))
    assert found == [("A", ["one"], ""), ("B", ["two three"], ""), ("C", [""], "")]
    assert len(slides_of(text("## Long\n\n" + f"{paragraph}\n\n" * 6))) == 3


@pytest.mark.parametrize(
    "cell",
    [
        text("SECRET", "slide", "solution"),
        text("SECRET", "notes", "exercise"),
        code("SECRET", None, "exercise", "show-code", shows="SECRET"),
        code("### BEGIN SOLUTION\nSECRET", "slide", "exercise", shows="SECRET"),
        text("$\\newcommand{\\a}{b} SECRET$ and `\\def\\c{SECRET}`", "skip", "solution"),
        code("mc.solution('a')", "slide", shows="SECRET"),
        code("print(mc.hint('a'))", shows="SECRET"),
        code("solution('a')", shows={"text/html": Note("Solution.", "SECRET")._repr_html_()}),
        text("Why?\n\n<details><summary>Answer</summary>\n\n## SECRET\n\nSECRET\n\n</details>"),
        text("<details>\n\nSECRET\n\n</details>", "notes", "solution"),
        text("Why? <!-- SECRET -->", "fragment"),
        code("SECRET = 1", "fragment", shows="1"),
    ],
)
def test_what_never_reaches_a_deck(cell):
    assert "SECRET" not in html(text("# A", "slide"), cell)


def test_an_instructors_own_solution_function_is_not_mistaken_for_ours():
    assert "KEPT" in html(code("# mc.hint('a')\nsolution(2)", shows="KEPT"))


def test_code_is_highlighted_and_text_is_escaped():
    page = html(code("import numpy", "slide", "show-code", shows="a <b> c"))
    assert '<span class="kn">import</span>' in page
    assert "a &lt;b&gt; c" in page


@pytest.mark.parametrize(
    ("source", "returned"),
    [
        ("x", "[<matplotlib.lines.Line2D at 0x7f>]"),
        (
            "histogram(x)",
            "(array([1., 2.]),\n array([0., 1.]),\n <BarContainer object of 2 artists>)",
        ),
        ("boxes(x)", "{'caps': [<matplotlib.lines.Line2D at 0x7f>]}"),
        ("plt.plot(x)\nplt.xlim(\n    0, 1\n)", "(0.0, 1.0)"),
    ],
)
def test_what_a_plotting_call_returns_is_dropped(source, returned):
    cell = code(source, shows={"image/png": "YWJj"})
    cell.outputs.append(new_output("execute_result", {"text/plain": returned}))
    (slide,) = slides_of(cell)
    assert [block.name for block in slide.blocks] == ["img"]


@pytest.mark.parametrize("returned", ["(0.0, 1.0)", "<Quantity 3. m>"])
def test_a_result_after_a_plot_is_kept(returned):
    cell = code("plt.plot(x)\nresult", shows={"image/png": "YWJj"})
    cell.outputs.append(new_output("execute_result", {"text/plain": returned}))
    assert words(slides_of(cell)[0].blocks).strip() == returned


@pytest.mark.parametrize("kind", ["slide", "subslide", "fragment", "-"])
def test_an_exercise_that_is_given_a_slide_type_shows_its_question_and_stub(kind):
    question = text("Why?<details>SECRET</details>", kind, "exercise")
    stub = code("answer = ...", "-", "exercise", shows="Not attempted. Replace it.")
    assert words(slides_of(text("## A", "slide"), question, stub)[-1].blocks) == "Why? answer = ..."


@pytest.mark.parametrize(
    "definition",
    [
        r"\newcommand{\E}[1][x]{\mathbb{E}\left\{#1\right\}}",
        r"\renewcommand\vec{\mathbf}",
        r"\def\pair#1#2{(#1, {#2})}",
        r"\let\eps=\varepsilon",
        r"\DeclareMathOperator*{\argmax}{arg\,max}",
        r"\newenvironment{two}{\begin{bmatrix}}{\end{bmatrix}}",
        r"\require{cancel}",
    ],
)
@pytest.mark.parametrize("form", ["${}$", "$$\n{}\n$$", '<div style="display:none">${}$</div>'])
@pytest.mark.parametrize("kind", [None, "skip", "slide"])
def test_macros_reach_the_next_slide_and_make_none_of_their_own(definition, form, kind):
    (slide,) = slides_of(text(form.format(definition), kind), text("# A"))
    assert rf"\({definition}\)" in slide.macros


@pytest.mark.parametrize(
    ("cell", "remark"),
    [
        (new_raw_cell("raw"), "a raw cell is left out"),
        (text("[notes](notes.pdf)"), "a link to notes.pdf is left as plain text"),
        (text("[on](gone.ipynb)"), "a link to a notebook that is not built"),
        (text("![a](https://example.org/a.png)"), "https://example.org/a.png needs a network"),
        (text('<video src="gone.mp4"></video>'), "cannot read gone.mp4"),
        (text("<details>Proof</details>", "slide"), "a fold is left off the slide"),
        (text("Why?", None, "exercise"), "an exercise is left out"),
        (code("mc.check('a', ...)", shows="Not attempted. Go on."), "an exercise is left out"),
        (text("Because.", "slide", "solution"), "a hint or solution is left out"),
        (code("x", shows={"application/javascript": "1"}), "type application/javascript cannot"),
        (code("x", shows="<a.B object at 0x7f>"), "the output <a.B object at 0x7f> is left out"),
        (new_code_cell(outputs=[new_output("stream", name="stderr")]), "stderr is left out"),
    ],
)
def test_whatever_is_dropped_is_named_with_its_cell(capsys, cell, remark):
    slides_of(text("# A", "slide"), cell)
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("a.ipynb: cell 2: ") and remark in line


def test_unfinished_exercises_stop_no_deck_and_no_browser_is_needed(mclib, capsys):
    source = save(
        Path("index.ipynb"),
        text("# A"),
        parameters(),
        code("def f(x):\n    return ???", "skip"),
        code("f(1)", "skip", "exercise"),
        code("print('Reached')"),
        text("| a |\n|---|\n" + "| 1 |\n" * 40),
    )
    mclib("slides", source, "-p", "N", "5")
    said = capsys.readouterr()
    assert "No Chromium was found" in said.out
    assert "cell 3: the build went on past SyntaxError" in said.err
    assert "cell 4: the build went on past NameError" in said.err
    assert "cell 6: too much for one slide" in said.err
    assert "Reached" in Path("slides/index_.html").read_text("utf-8")
    assert 'href="index_.html"' in Path("slides/index.html").read_text("utf-8")


def test_a_progress_line_shows_its_last_state():
    assert words(slides_of(code("x", shows="a\r\n1%\r50%\r100%"))[0].blocks).split() == [
        "a",
        "100%",
    ]


def test_a_y_label_stands_clear_of_its_ticks_on_a_slide():
    figure = Figure(figsize=SIZE, layout="constrained")
    axes = figure.subplots()
    axes.set(yscale="log", ylim=(1e-9, 1), ylabel="tail probability")
    projection.enlarge(figure)
    figure.draw_without_rendering()
    ticks = min(tick.label1.get_window_extent().x0 for tick in axes.yaxis._update_ticks())
    gap = ticks - axes.yaxis.label.get_window_extent().x1
    assert gap * projection.WIDTH / figure.bbox.width > 10  # pixels on the screen


def test_links_lead_to_decks_or_become_text():
    page = html(text("[next](02_next.ipynb#top) [absent](03_absent.ipynb)"))
    assert '<a href="02_next.html">next</a> absent' in page


def test_an_instructors_pictures_are_embedded():
    Path("my plot.png").write_bytes(b"abc")
    pasted = text("![b](attachment:b.png)")
    pasted.attachments = {"b.png": {"image/png": "ZGVm"}}
    page = html(text("![a](my%20plot.png)"), pasted)
    assert "data:image/png;base64,YWJj" in page
    assert "data:image/png;base64,ZGVm" in page
    with pytest.raises(CourseError, match="cell 1: cannot read the picture gone.png"):
        html(text("![a](gone.png)"))


def test_the_index_lists_earlier_decks_and_parameters_apply(mclib):
    first = save(Path("é 1.ipynb"), text("# Fish & chips"), parameters(), code("print('N is', N)"))
    mclib("slides", first, "-p", "N", "321")
    assert "N is 321" in Path("slides/é 1.html").read_text(encoding="utf-8")
    mclib("slides", save(Path("b.ipynb"), text("# Second")))
    index = Path("slides/index.html").read_text(encoding="utf-8")
    assert '<a href="%C3%A9%201.html">Fish &amp; chips</a>' in index
    assert '<a href="b.html">Second</a>' in index


def test_a_failing_cell_writes_no_deck(refusal):
    line = refusal("slides", save(Path("a.ipynb"), text("# A"), code("1 / 0", "skip")))
    assert "a.ipynb: cell 2 (`1 / 0`) failed: ZeroDivisionError" in line
    assert not list(Path("slides").iterdir())


@pytest.mark.parametrize("name", ["index.html", "a.html"])
def test_other_peoples_pages_are_kept(refusal, name):
    Path(name).write_text("my site")
    assert "so it is kept" in refusal("slides", save(Path("a.ipynb"), text("# A")), "--out", ".")
    assert Path(name).read_text() == "my site"
