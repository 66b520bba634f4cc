"""Putting a finished book in a folder that may hold an earlier one, and other people's files."""

import contextlib
import hashlib
import os
from collections.abc import Iterable
from pathlib import Path

from mclib.course.errors import CourseError
from mclib.course.files import write_file

# A line for each file that a build wrote: its SHA-256, a space and its path.
_RECORD = ".mclib-book"


def protect(out: Path, names: Iterable[str]) -> None:
    """Refuse if writing these files would replace anything but what a build left there."""
    record = _read(out)
    for name in names:
        in_the_way = [out / above for above in Path(name).parents if (out / above).is_file()]
        if os.path.lexists(out / name) and _line(out, name) not in record:
            in_the_way.append(out / name)
        if in_the_way:
            raise CourseError(
                f"{in_the_way[0]} is not as mclib book left it, so it is kept; "
                "move it or choose another --out"
            )


def install(site: Path, out: Path) -> None:
    """Move the site's files to `out`, and remove those of an earlier book that it lacks."""
    names = sorted(path.relative_to(site).as_posix() for path in site.rglob("*") if path.is_file())
    protect(out, names)
    old, new = _read(out), {_line(site, name) for name in names}
    _write(out, old | new)  # so that after an interruption both books' files are known
    for name in names:
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        os.replace(site / name, out / name)
    for line in old - new:
        name = line.partition(" ")[2]
        if _line(out, name) == line and out.resolve() in (out / name).resolve().parents:
            (out / name).unlink()
            with contextlib.suppress(OSError):
                (out / name).parent.rmdir()
    _write(out, new)


def _line(folder: Path, name: str) -> str:
    file = folder / name
    return f"{hashlib.sha256(file.read_bytes()).hexdigest() if file.is_file() else ''} {name}"


def _read(out: Path) -> set[str]:
    record = out / _RECORD
    text = record.read_text("utf-8", "replace") if record.is_file() else ""
    return {line for line in text.split("\n") if line[:1].isalnum()}


def _write(out: Path, lines: set[str]) -> None:
    write_file(out / _RECORD, "".join(f"{line}\n" for line in sorted(lines)).encode())
