"""What runs inside a student's kernel: guards against accidents, and the hidden tests.

The kernel runs this file's text, so that it need not import nbgrader.
"""

import builtins
import io
import os
import random
import sys
from typing import Any

import numpy as np
from IPython import get_ipython

# These are loaded now, before a student's own file could stand in for one of their modules.
import mclib._library
import mclib.exercises.homework  # noqa: F401

LARGEST_FILE = 2**30
# These set up the student's own screen or installation, and could only fail here.
IGNORED_MAGICS = ("matplotlib", "gui", "config", "load_ext", "autoreload", "pip", "conda", "uv")


class _Drain(io.TextIOBase):
    """Discards what is printed. IPython would replace `write`, to keep it all in memory."""

    def write(self, text: str) -> int:
        return len(text)

    def __setattr__(self, name: str, value: Any) -> None:
        pass


def prepare() -> None:
    """Make the run repeatable, quiet, and harmless to the runs of other students."""
    shell: Any = get_ipython()
    sys.stdout = sys.stderr = _Drain()
    shell.display_pub.publish = lambda *args, **options: None
    shell.system = lambda command: None  # `!pip install` would change everyone's packages
    shell.magics_manager.magics["line"].update(dict.fromkeys(IGNORED_MAGICS, lambda line: None))
    shell.user_ns.update(exit=sys.exit, quit=sys.exit)  # these end the cell, and not the kernel
    sys.path.append(os.getcwd())  # for a helper file, even after os.chdir
    if sys.platform != "win32":
        import resource

        if resource.getrlimit(resource.RLIMIT_FSIZE)[1] == resource.RLIM_INFINITY:
            resource.setrlimit(resource.RLIMIT_FSIZE, (LARGEST_FILE, LARGEST_FILE))

    random.seed(0)
    np.random.seed(0)  # noqa: NPY002
    seeds, generator = np.random.SeedSequence(0), np.random.default_rng
    np.random.default_rng = lambda seed=None: generator(seeds.spawn(1)[0] if seed is None else seed)


def test(set_up: list[str], answers: list[str], code: str) -> None:
    """Run a test cell among the student's names, with the set's own restored on top of them."""
    shell: Any = get_ipython()
    theirs = shell.user_ns
    for name in answers:
        if theirs.get(name, ...) is ...:
            raise AssertionError(f"There is no answer called `{name}`.")
    names = {name: value for name, value in theirs.items() if not hasattr(builtins, name)}
    for cell in set_up:
        exec(shell.transform_cell(cell), names)
    names.update({name: theirs[name] for name in answers})
    exec(shell.transform_cell(code), names)  # with no file, so no traceback can quote it
