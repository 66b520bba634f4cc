"""Run All on each lesson, against a notebook that only imports and draws one figure."""

from collections.abc import Iterator
from functools import partial
from statistics import median

import nbformat

from benchmarks.speed.timing import Row, interleaved, ms
from mclib.course.ipynb import read_notebook
from mclib.course.lessons import lesson_paths
from mclib.course.running.execute import execute

LEAST = "import matplotlib.pyplot as plt\nimport mclib\nplt.plot([0, 1])\nplt.show()"


def run_all() -> Iterator[Row]:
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
