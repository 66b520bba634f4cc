"""``mclib book``: the lessons and the manual as a web site, and as a PDF."""

from importlib.util import find_spec

from mclib.course.errors import CourseError

for _module in ("sphinx", "myst_nb", "sphinx_book_theme", "sphinx_copybutton", "pypdf"):
    if not find_spec(_module):
        raise CourseError(
            f"the book extra is not installed ({_module} is missing); in the checkout, run "
            '`python start.py book` or `python -m pip install ".[book]"`'
        )
