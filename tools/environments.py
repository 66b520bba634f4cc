"""Test the workbook among other packages than the pinned ones.

Usage: python tools/environments.py NAME [PYTEST ARGUMENT]...

lowest      every lower bound in pyproject.toml, on the oldest Python
newest      the newest release of every dependency, on the Python that environment.yml names
subshells   a JupyterLab that has widgets call back on a thread of the kernel's
colab       Google Colab's packages, and then the cell in docs/installing.md
wheels      no environment: checks that the pins need no compiler on any supported system

Each is built afresh in build/environments/NAME, with uv and a network. Tests that you name
replace the environment's own choice.
"""

import itertools
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
PYTHONS = [c.split()[-1] for c in PROJECT["classifiers"] if re.search(r"Python :: 3\.\d+$", c)]
SYSTEMS = [
    "x86_64-manylinux_2_28",
    "aarch64-manylinux_2_28",
    "x86_64-apple-darwin",
    "aarch64-apple-darwin",
    "x86_64-pc-windows-msvc",
]

# From pip-freeze.txt in github.com/googlecolab/backend-info, autumn 2026. Colab has no
# JupyterLab, papermill or loky.
COLAB = """
    numpy==2.1.3 scipy==1.16.3 matplotlib==3.10.0 pillow==11.3.0 cloudpickle==3.1.2
    ipywidgets==7.7.1 widgetsnbextension==3.6.10 ipykernel==6.17.1 ipython==7.34.0
    traitlets==5.7.1 jupyter-client==7.4.9 notebook==6.5.7 nbclassic==1.3.3
    nbformat==5.11.1 nbclient==0.10.4 nbconvert==7.17.2 pytest==8.4.2
"""


@dataclass(frozen=True)
class Environment:
    python: str
    packages: list[str]  # as `uv pip install` takes them
    tests: list[str]  # none means all
    then_pip: tuple[str, ...] = ()  # a command for the environment's own pip


def lower_bounds() -> list[str]:
    """Each bound as an exact pin, so that one which cannot be installed is an error."""
    extras = PROJECT["optional-dependencies"]
    wanted = sum(
        (extras[x] for x in ("slides", "book", "homework", "test")), PROJECT["dependencies"]
    )
    return [requirement.replace(">=", "==") for requirement in wanted if ">=" in requirement]


def colab_cell() -> tuple[str, ...]:
    """The documented cell's arguments to pip, with this checkout in place of the git URL."""
    (cell,) = re.findall(r"^%pip (.*)", (ROOT / "docs/installing.md").read_text("utf-8"), re.M)
    return tuple(str(ROOT) if "git+" in word else word for word in shlex.split(cell))


def environments() -> dict[str, Environment]:
    checkout = ["--editable", ".[test]"]
    front_ends = "tests/browser/test_front_ends.py"
    # nbgrader asks for newer front ends than students need, for menus that the tests do not use.
    too_old_for_nbgrader = [pin for pin in lower_bounds() if re.match("jupyterlab=|notebook=", pin)]
    return {
        "lowest": Environment(
            PYTHONS[0],
            [*checkout, *(pin for pin in lower_bounds() if pin not in too_old_for_nbgrader)],
            tests=[],
            then_pip=("install", "--quiet", *too_old_for_nbgrader),
        ),
        "newest": Environment("3.13", checkout, tests=[]),
        "subshells": Environment(
            PYTHONS[0],
            [*checkout, "jupyterlab==4.4.*", "ipykernel>=7"],
            tests=["tests/browser/test_lab.py", front_ends],
        ),
        "colab": Environment(
            "3.13",
            [*COLAB.split(), "nbval", "hypothesis", "playwright"],
            tests=["notebooks", "tests/lessons", "tests/explorers", "tests/exercises", front_ends],
            then_pip=colab_cell(),
        ),
    }


def must(*command: str | Path) -> None:
    if subprocess.call(command, cwd=ROOT):
        sys.exit(f"environments: this failed: {shlex.join(map(str, command))}")


def uv() -> str:
    found = shutil.which("uv", path=sysconfig.get_path("scripts")) or shutil.which("uv")
    return found or sys.exit('environments: this needs uv: python -m pip install -e ".[dev]"')


def build(environment: Environment, folder: Path) -> Path:
    """Make the environment in the folder, and return its Python."""
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    must(uv(), "venv", "--clear", "--seed", "--no-project", "--python", environment.python, folder)
    must(uv(), "pip", "install", "--compile-bytecode", "--python", python, *environment.packages)
    if environment.then_pip:
        must(python, "-m", "pip", *environment.then_pip)
    return python


def check_wheels() -> None:
    """Resolve everything for each Python and system, from wheels alone and within the pins."""
    pins = set(re.findall(r"^\S+==\S+", (ROOT / "constraints.txt").read_text("utf-8"), re.M))
    for python, system in itertools.product(PYTHONS, SYSTEMS):
        options = (
            "pip compile pyproject.toml --extra dev --constraint constraints.txt --no-annotate"
            f" --no-header --only-binary :all: --python-version {python} --python-platform {system}"
        )
        done = subprocess.run([uv(), *options.split()], cwd=ROOT, capture_output=True, text=True)
        if done.returncode:
            sys.exit(f"environments: Python {python} on {system}:\n{done.stderr}")
        chosen = set(done.stdout.split())
        if unpinned := chosen - pins:
            sys.exit(f"environments: Python {python} on {system} has no pin for {sorted(unpinned)}")
        print(f"Python {python} on {system}: {len(chosen)} pinned wheels")


def main(arguments: list[str]) -> int:
    name, *options = arguments or [""]
    known = environments()
    if name in known:
        python = build(known[name], ROOT / "build" / "environments" / name)
        if tests := known[name].tests:  # pytest falls back on these if the options name none
            options += ["-o", f"testpaths={' '.join(tests)}"]
        return subprocess.call([python, "-m", "pytest", *options], cwd=ROOT)
    if arguments == ["wheels"]:
        check_wheels()
        return 0
    print(__doc__)
    return 0 if name in ("-h", "--help") else 2


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
