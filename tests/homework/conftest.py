import pytest

from mclib.course.homework.sets import ProblemSet
from tests.course.conftest import in_empty_folder, refusal  # noqa: F401
from tests.homework.samples import example_source, save


@pytest.fixture(scope="session")
def week(tmp_path_factory):
    """The teaching guide's example, with a written answer added."""
    return ProblemSet(str(save(tmp_path_factory.mktemp("set") / "week.ipynb", example_source())))
