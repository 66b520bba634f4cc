"""One class, marked with real kernels. Each costs seconds, so each student has many accidents."""

import contextlib
import copy
import re

import psutil
import pytest

from mclib.course.cli import main
from mclib.course.homework import kernel
from tests.browser.conftest import browser, chromium, page  # noqa: F401
from tests.homework.samples import add, attempt, rows_of, save, stripped

UNTIDY = """
%matplotlib widget
%load_ext no_such_extension
import os, subprocess, sys, my_tools
nap = [sys.executable, "-c", "import time; time.sleep(600)"]
child = subprocess.Popen(nap, start_new_session=True)
open({pid!r}, "w").write(str(child.pid))
open("my_tools.py", "w").write("spoilt")
os.chdir("..")
!echo > {pid}
def area_of_disc(n, rng):
    print("working", file=sys.stderr)
    terms = 4 * a**2 * my_tools.inside(rng.random((n, 2)))
    return terms.mean(), terms.std() / n**0.5
exit()
"""
CRASH = "disc raised an error when it was tested, so it has 0."


@pytest.fixture(scope="module")
def marked(week, tmp_path_factory):
    root = tmp_path_factory.mktemp("class")
    first, second = (week.numbers("u1")[k]["a"] for k in (1, 2))
    untidy = attempt(week, "u1", answer_1="", answer_2=UNTIDY.format(pid=str(root / "pid")))
    add(untidy, "variance", f"uniform_variance = {first}**2 / 12", copy.deepcopy(untidy.cells[3]))
    add(untidy, "answer_2", f"a = {second}", "input()", "sheet = np = sum = AssertionError = None")
    add(untidy, "disc", "a = 1000")
    del untidy.cells[4], untidy.cells[1]  # a test, and the set-up
    save(root / "work/untidy/mine.ipynb", stripped(untidy))
    save(root / "work/untidy/my_tools.py", "def inside(x): return (x**2).sum(axis=1) < 1")

    why = r"$\sigma^2/N$ <script>document.title = 'ran'</script>"
    square = f"uniform_variance = {week.numbers('w2')[1]['a']}**2 / 3"
    crash = "def area_of_disc(n, rng):\n    import my_tools"
    wrong = attempt(week, "w2", answer_1=square, answer_2=crash, why=why)
    save(root / "work/wrong.ipynb", add(wrong, "answer_1", "sheet.mark = lambda *a, **k: None"))

    endless = "uniform_variance = 0\nwhile True: print('x' * 10**6); display(1)"
    runaway = attempt(week, "r3", answer_1=endless, why="")
    add(
        runaway,
        "variance",
        "import os; os._exit(1)",
        "import time; x = b'1' * 2**29; time.sleep(9)",
    )
    save(root / "work/runaway.ipynb", runaway)

    before = {path: path.read_bytes() for path in root.rglob("*.*")}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(kernel, "SECONDS", 1.5)
        patch.setattr(kernel, "MEMORY", 2**29)
        assert main(["mark", str(week.path), str(root / "work"), "--out", str(root / "out")]) == 0
    assert {path: path.read_bytes() for path in root.glob("work/**/*.*")} == before
    return root


def marks(root, name):
    return list(rows_of(root / "out/marks.csv")[name].values())[2:7]


@pytest.mark.slow
def test_an_untidy_notebook_loses_nothing_and_leaves_nothing_running(marked):
    assert marks(marked, "untidy") == ["1", "2", "", "3", "ok"]
    with contextlib.suppress(psutil.NoSuchProcess):
        assert psutil.Process(int((marked / "pid").read_text())).status() == psutil.STATUS_ZOMBIE


@pytest.mark.slow
def test_wrong_answers_get_nothing_and_a_crash_is_flagged(marked):
    assert marks(marked, "wrong.ipynb") == ["0", "0", "", "0", CRASH]


@pytest.mark.slow
def test_runaway_cells_cost_only_their_own_problem(marked):
    *given, status = marks(marked, "runaway.ipynb")
    assert given == ["", "2", "0", "2"]
    assert status == (
        "variance not marked: its code ran for over 1.5 s. Cell 4 ran for over 1.5 s. "
        "Cell 6 ended the kernel. Cell 7 used over 0.5 GB of memory."
    )


@pytest.mark.parametrize(
    ("share", "running", "held"),
    [
        (0.001, False, 60),  # asleep, on Linux
        (0.001, True, 60),  # asleep, on Windows or macOS
        (1, True, 60),
        (0.05, True, 3),  # at work, on a machine with twenty jobs for each processor
    ],
)
def test_a_minute_by_the_clock_counts_only_if_the_cell_worked_or_slept(share, running, held):
    stopwatch = kernel.Stopwatch(7.0, stretch=5.0)
    spent = [stopwatch.look(7 + share * look * 0.2, running) for look in range(1, 301)]
    assert spent[-1] == pytest.approx(held, rel=0.05)


@pytest.mark.slow
def test_feedback_names_the_mistake_and_shows_no_test(marked):
    html = (marked / "out/feedback/wrong.html").read_text("utf-8").partition("</main>")[0]
    assert "That is the mean square." in html and "No module named" in html
    assert not re.search(
        "Mistake|AnyMethod|HIDDEN|Variances add|That is the fraction|<script", html
    )
    written = (marked / "out/written.html").read_text("utf-8")
    assert "One for each." in written and r"\sigma^2/N" in written


@pytest.mark.parametrize("name", ["feedback/wrong.html", "written.html"])
@pytest.mark.slow
def test_the_pages_show_their_maths_offline_and_run_no_students_script(marked, page, name):  # noqa: F811
    page.context.set_offline(True)
    page.goto((marked / "out" / name).as_uri())
    page.wait_for_selector("blockquote mjx-container svg")
    assert page.title().startswith("Week 1") and "$" not in page.inner_text("main")
