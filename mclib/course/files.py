"""Reading and writing files, with clear errors and so that nobody's work is lost."""

import os
import uuid
from pathlib import Path

from mclib.course.errors import CourseError


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise CourseError(f"cannot read {path}: {error.strerror}") from error


def make_folder(folder: Path) -> None:
    """Create the folder if need be, and find out now whether files can be written in it."""
    # Not tempfile, which on Windows goes on trying new names when it is denied permission.
    trial = _temporary_in(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        trial.touch()
        trial.unlink()
    except FileExistsError as error:
        raise CourseError(f"cannot write in {folder}: it is a file, not a folder") from error
    except OSError as error:
        raise CourseError(f"cannot write in {folder}: {error.strerror}") from error


def write_file(path: Path, content: bytes) -> None:
    """Write all of the content or none: an interruption never leaves half a file."""
    partial = _temporary_in(path.parent)
    try:
        try:
            with partial.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())  # or a power cut could keep the name and lose the content
            os.replace(partial, path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise CourseError(f"cannot write {path}: {error.strerror}") from error


def _temporary_in(folder: Path) -> Path:
    return folder / f".{uuid.uuid4().hex}.partial"
