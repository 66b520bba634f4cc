"""``mclib homework`` and ``mclib mark``: the lecturer's side of the problem sets."""

from importlib.util import find_spec

from mclib.course.errors import CourseError

if find_spec("nbgrader") is None:
    raise CourseError(
        "the homework extra is not installed; in the checkout, run "
        '`python -m pip install ".[homework]"`'
    )
