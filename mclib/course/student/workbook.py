"""``mclib init``: a student's own copy of the lessons."""

import json
import os
from pathlib import Path

from mclib.course.files import make_folder, write_file
from mclib.course.lessons import lesson_paths
from mclib.course.student import editions


def init(folder: Path) -> None:
    """Copy in the lessons that the folder lacks, and leave everything else in it alone."""
    lessons = lesson_paths()
    missing = [lesson for lesson in lessons if not os.path.lexists(folder / lesson.name)]
    if missing:
        make_folder(folder)
        for lesson in missing:
            write_file(folder / lesson.name, lesson.read_bytes())
    kept = len(lessons) - len(missing)
    print(f"Lessons in {folder}: {len(missing)} copied, {kept} already there and left as they are.")
    if behind := sum(_is_behind(folder / lesson.name, lesson) for lesson in lessons):
        print(
            f"There are newer versions of {behind}: `mclib update {folder}` (or `python start.py "
            "update`) brings them in, and keeps your work."
        )


def _is_behind(path: Path, lesson: Path) -> bool:
    """Whether the file is a copy of another edition of the course's own lesson."""
    try:
        theirs, new = json.loads(path.read_bytes()), json.loads(lesson.read_bytes())
        base, newest = (editions.as_it_began(each, path.name) for each in (theirs, new))
        return bool(base) and editions.is_from_course(theirs) and not editions.same(base, newest)
    except (AttributeError, KeyError, OSError, TypeError, ValueError):  # it is not a notebook
        return False
