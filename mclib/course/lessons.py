"""Where the lessons are, and which ones the user means."""

from collections.abc import Sequence
from pathlib import Path

from mclib.course.errors import CourseError


def lesson_paths() -> list[Path]:
    """The course's notebooks in order: those in the wheel, or in a checkout ``notebooks/``."""
    here = Path(__file__).resolve().parent
    for folder in (here / "notebooks", here.parents[1] / "notebooks"):
        if paths := sorted(folder.glob("[0-9][0-9]_*.ipynb")):
            return paths
    raise CourseError("this installation has no lessons; install the workbook again")


def select(names: Sequence[str]) -> list[Path]:
    """The notebooks meant by lesson numbers, lesson names and paths; none means every lesson."""
    paths: dict[Path, Path] = {}
    for path in map(_find, names) if names else lesson_paths():
        paths.setdefault(path.resolve(), path)
    stems: dict[str, Path] = {}
    for path in paths.values():
        other = stems.setdefault(path.stem.casefold(), path)
        if other != path:
            raise CourseError(f"{other} and {path} have the same name, so their results would too")
    return list(paths.values())


def _find(name: str) -> Path:
    path = Path(name).expanduser()
    if path.suffix.lower() == ".ipynb" or path.name != name:
        if path.is_dir():
            raise CourseError(f"{name} is a folder; name the notebooks in it")
        if not path.exists():
            raise CourseError(f"there is no file {name}")
        return path
    lessons = lesson_paths()
    for lesson in lessons:
        number, _, title = lesson.stem.partition("_")
        if name.zfill(2) == number or name.lower() in (title, lesson.stem):
            return lesson
    known = ", ".join(lesson.stem for lesson in lessons)
    raise CourseError(f"there is no lesson {name!r}; give a path ending in .ipynb, or: {known}")
