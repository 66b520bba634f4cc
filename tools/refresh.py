"""Re-execute lessons in place, in the form in which they are committed.

Usage: python tools/refresh.py [LESSON...]

A LESSON is a number, a name or a path; none means all. A lesson that fails is left as it was.
"""

import argparse
import sys
from pathlib import Path

from mclib.course.errors import CourseError
from mclib.course.files import write_file
from mclib.course.ipynb import notebook_bytes, read_notebook
from mclib.course.lessons import select
from mclib.course.running.batch import for_each
from mclib.course.running.execute import execute
from mclib.course.student import editions


def refresh(path: Path) -> Path:
    """Replace the notebook's outputs with fresh ones, and stamp it as an edition."""
    notebook = read_notebook(path)
    before = path.read_bytes()
    executed = execute(notebook, folder=path.parent)
    if path.read_bytes() != before:
        raise CourseError("it was edited while it ran, so it is left as it is")
    editions.stamp(executed, editions.as_it_is(executed))
    write_file(path, notebook_bytes(executed))
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description="Re-execute lessons in place.")
    parser.add_argument("lessons", nargs="*", metavar="LESSON", help="a number, name or path")
    try:
        for_each(select(parser.parse_args().lessons), refresh, "Refreshing")
    except CourseError as error:
        sys.exit(f"refresh: {error}")


if __name__ == "__main__":
    main()
