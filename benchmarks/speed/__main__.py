"""Measure the workbook against its peers, and print the table of docs/measurements.md.

Run `python -m benchmarks.speed [PART...]` on an idle machine, with the `bench` extra installed.
"""

import argparse
import os
import platform
from importlib.metadata import version
from importlib.util import find_spec

from benchmarks.speed import accuracy, book, chains, estimators, explorers, lessons

PARTS = {
    "browser": explorers.slider_to_picture,
    "kernel": explorers.kernel_time,
    "menus": explorers.menus,
    "large": estimators.large_call,
    "importance": estimators.importance,
    "small": estimators.small_call,
    "accuracy": accuracy.time_to_accuracy,
    "chains": chains.sampling,
    "arviz": chains.against_arviz,
    "memory": estimators.memory,
    "lessons": lessons.run_all,
    "init": lessons.init,
    "book": book.time_to_formulas,
}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
parts = parser.parse_args().parts or list(PARTS)
if unknown := set(parts) - PARTS.keys():
    parser.error(f"there is no part {unknown.pop()!r}; choose from {', '.join(PARTS)}")

names = filter(find_spec, ("numpy", "scipy", "matplotlib", "vegas", "qmcpy"))
packages = ", ".join(f"{name} {version(name)}" for name in names)
print(
    f"{os.cpu_count()} {platform.machine()} cores, Python {platform.python_version()}, {packages}\n"
)
print("| Work | Ours | Against | Result |\n|---|--:|---|---|")
for part in parts:
    for row in PARTS[part]():
        print("|", " | ".join(row), "|", flush=True)
