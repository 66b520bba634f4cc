"""Imports run one way."""

import ast
import graphlib
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        path.read_bytes()
    )
    for path in ROOT.glob("mclib/**/*.py")
}
# From the bottom up. A module may import from its own part and from the rows above it.
LAYERS = [
    ["_core.inputs", "_core.text"],
    ["estimate", "measures"],
    ["_core"],
    ["estimators", "sampling", "problems", "experiments"],
    ["theory", "comparison"],
    [f"exercises.{name}" for name in ("students_code", "time_limit", "supervisor", "verdict")],
    [f"exercises.{name}" for name in ("failures", "calling", "registry", "progress")],
    ["", "_library"],  # mclib itself, which names everything above
    ["exercises.judges", "explorers.frame"],
    ["exercises", "explorers"],
    ["course.errors", "course.files", "course.ipynb", "course.lessons"],
    ["course.running", "course.student"],
    ["course.publishing"],
    ["course.homework"],
    ["course", "__main__"],
]
LEVELS = {f"mclib.{part}".rstrip("."): i for i, row in enumerate(LAYERS) for part in row}


def imports(module):
    """The package's own modules that one imports, inside functions and for type checking too."""
    found = set()
    for node in ast.walk(MODULES[module]):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{module} has a relative import"
            inside = {f"{node.module}.{alias.name}" for alias in node.names}
            found |= {name if name in MODULES else node.module for name in inside}
    return found & set(MODULES)


def level(module):
    while module not in LEVELS:
        module = module.rpartition(".")[0]
        assert module != "mclib", "give the new module a place in LAYERS"
    return LEVELS[module]


def test_there_are_no_import_cycles():
    order = graphlib.TopologicalSorter({name: imports(name) for name in MODULES}).static_order()
    assert set(order) == set(MODULES)


def test_imports_run_one_way():
    assert [(a, b) for a in MODULES for b in imports(a) if level(b) > level(a)] == []


def test_the_top_of_the_package_holds_only_what_saved_results_name():
    top = {path.stem for path in ROOT.glob("mclib/[!_]*.py")}
    assert top == {"estimate", "measures", "experiments", "comparison"}


@pytest.mark.slow
def test_any_module_can_be_the_first_to_be_imported():
    """The library loads on first use, so a pickle or a program may enter it anywhere."""
    script = """
import importlib, sys
for first in sys.argv[1:]:
    for name in [name for name in sys.modules if name.startswith("mclib")]:
        del sys.modules[name]
    importlib.import_module(first)
    mc = sys.modules["mclib"]
    assert mc.plain and mc.theory.__all__ and mc.exercises.Number and "check" in dir(mc)
    assert not hasattr(mc, "nothing")
"""
    top = [name for name in MODULES if name.count(".") < 2 and name != "mclib.__main__"]
    subprocess.run([sys.executable, "-c", script, *top], check=True, cwd=ROOT)
