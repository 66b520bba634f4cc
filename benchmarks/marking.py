"""Mark a class of sixty, some of whose notebooks have accidents, and check every mark.

Usage: python -m benchmarks.marking [SET] [--students N] [--variants]

It fails if a mark is not the one expected, or if marking takes over five minutes. With --variants
it counts instead how often the key fails, and how often the last student's answers pass.
"""

import argparse
import contextlib
import copy
import csv
import io
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from collections import Counter
from pathlib import Path
from typing import Any

from nbformat.v4 import new_code_cell

from mclib.course.homework.sets import ProblemSet, with_id, without_tests
from mclib.course.ipynb import notebook_bytes

TARGET = 300  # seconds
# Code that is put before one answer, and that answer's mark. The other four keep theirs.
ACCIDENTS = {
    3: ("while True:\n    print('still going')", ""),
    11: ("import os\nos._exit(1)", ""),
    19: ("hoard = []\nwhile True:\n    hoard.append(b'1' * 10**8)", ""),
    27: ("input()", "0"),
    35: ("exit()", "0"),
    43: ("this is not Python", "0"),
    51: ("import os\nos.chdir('..')\nopen('notes.txt', 'w').write('mine')", "2"),
}


def submission(problems: ProblemSet, k: int) -> tuple[bytes, list[str]]:
    """Student k's notebook, and its five marks. One in five has left an answer out."""
    student = f"s{k:03}"
    solved = {cell.id: cell.source for cell in without_tests(problems.solved(student)).cells}
    notebook = copy.deepcopy(problems.handout)
    answers = [c for c in notebook.cells if c.metadata.get("nbgrader", {}).get("solution")]
    marks = ["2"] * 5
    if k % 5 == 4 and k not in ACCIDENTS:
        marks[k // 5 % 5] = "0"
        del answers[k // 5 % 5]
    for cell in notebook.cells:
        cell.source = with_id(solved[cell.id] if cell in answers else cell.source, student)
    if k in ACCIDENTS:
        code, marks[k % 5] = ACCIDENTS[k]
        answers[k % 5].source = f"{code}\n{answers[k % 5].source}"
    notebook.cells.append(new_code_cell("print('done')"))
    return notebook_bytes(notebook), marks


def variants(problems: ProblemSet, students: int) -> None:
    passes: Counter[tuple[str, str]] = Counter()
    tested = [question for question in problems.questions if question.test]
    last: dict[str, Any] = {}
    for k in range(students + 1):  # the first is only a neighbour
        own: dict[str, Any] = {}
        with contextlib.redirect_stdout(io.StringIO()):
            for cell in without_tests(problems.solved(f"v{k}")).cells:
                exec(cell.source if cell.cell_type == "code" else "", own)
        for question in tested if last else []:
            for whose, names in (("own", own), ("last", last)):
                with contextlib.suppress(AssertionError):
                    exec(question.test, own | {name: names[name] for name in question.answers})
                    passes[question.name, whose] += 1
        last = own
    for name in (question.name for question in tested):
        failed, copied = students - passes[name, "own"], passes[name, "last"]
        print(f"{name}: of {students}, the key fails {failed} and a neighbour passes {copied}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("set", nargs="?", default="1")
    parser.add_argument("--students", type=int, default=60)
    parser.add_argument("--variants", action="store_true")
    args = parser.parse_args()
    if args.variants:
        return variants(ProblemSet(args.set), args.students)
    problems, expected = ProblemSet(args.set), {}
    with tempfile.TemporaryDirectory() as scratch:
        download, out = Path(scratch, "download.zip"), Path(scratch, "marks")
        with zipfile.ZipFile(download, "w") as archive:
            for k in range(args.students):
                name = f"Student {k}_{k}_assignsubmission_file"
                content, expected[name] = submission(problems, k)
                archive.writestr(f"{name}/homework.ipynb", content)
        command = [
            sys.executable,
            "-m",
            "mclib",
            "mark",
            args.set,
            str(download),
            "--out",
            str(out),
        ]
        for label in ("First run", "Again, unchanged"):
            before, start = os.times(), time.perf_counter()
            subprocess.run(command, check=True)
            seconds, after = time.perf_counter() - start, os.times()
            processor = sum(after[2:4]) - sum(before[2:4])
            print(f"{label}: {seconds:.0f} s by the clock, {processor:.0f} s of processor time\n")
            with open(out / "marks.csv", encoding="utf-8-sig", newline="") as file:
                found = {row[0]: row[2:7] for row in csv.reader(file)}
            if wrong := {name: found[name] for name in expected if found[name] != expected[name]}:
                sys.exit(f"Unexpected marks: {wrong}")
            if seconds > TARGET:
                sys.exit(f"That is over {TARGET} s.")


if __name__ == "__main__":
    main()
