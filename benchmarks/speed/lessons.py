"""How long the lessons take to copy and to run."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from statistics import median

import nbformat

from benchmarks.speed.timing import Row, faster, interleaved, ms
from mclib.course.ipynb import read_notebook
from mclib.course.lessons import lesson_paths
from mclib.course.running.execute import execute

LEAST = "import matplotlib.pyplot as plt\nfrom mclib import plain\nplt.plot([0, 1])\nplt.show()"


def run_all() -> Iterator[Row]:
    """Run All on each lesson, against a notebook that only imports and draws one figure."""
    notebooks = {path.stem: read_notebook(path) for path in lesson_paths()}
    notebooks["least"] = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(LEAST)])
    times = interleaved(
        {name: partial(execute, book) for name, book in notebooks.items()}, rounds=1
    )
    least = times.pop("least")
    slowest = max(times, key=times.__getitem__)
    for work, seconds in (
        ("Run All, the median lesson", median(times.values())),
        (f"Run All, the slowest: {slowest}", times[slowest]),
    ):
        against = f"imports and one figure: {ms(least)}"
        yield Row(work, ms(seconds), against, f"{seconds / least:.1f}× as long")


def init() -> Iterator[Row]:
    """`mclib init` with nothing to copy, as a hub runs it at every login."""
    with tempfile.TemporaryDirectory() as folder:
        commands = {
            "init": ["-m", "mclib", "init", folder],
            "library": ["-c", "from mclib import *"],
        }
        run = partial(subprocess.run, check=True, stdout=subprocess.DEVNULL)
        calls = {name: partial(run, [sys.executable, *words]) for name, words in commands.items()}
        times = interleaved(calls, rounds=9)
    yield faster(
        "`mclib init`, nothing to copy", times["init"], "loading the library", times["library"]
    )
