"""CSV files, as people and their spreadsheets save them."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from mclib.course.errors import CourseError
from mclib.course.files import read_bytes, write_file

# What a spreadsheet would take for a formula, a date, or a number that it would then rewrite.
_FRAGILE = re.compile(r"[=+\-@'].*|0\d+|\d{12,}|\d+([-/.,:eE]\d+)+", re.DOTALL)


def read_table(path: Path) -> list[list[str]]:
    """The rows that are not empty, trimmed and of one length, in any usual encoding and dialect."""
    raw = read_bytes(path)
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF")):
        raise CourseError(f"{path} is not a CSV file; open it, and save it as CSV")
    text = re.sub(r"\r+\n?", "\n", _decoded(raw)).lstrip("\ufeff").rstrip("\x1a")
    text = re.sub(r'\A"?sep=.*\n', "", text)

    def rows(separator: str) -> list[list[str]]:
        found = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        return [[_plain(cell) for cell in row] for row in found if "".join(row).strip()]

    def regularity(table: list[list[str]]) -> tuple[int, int]:
        widths = Counter(len(row) for row in table if len(row) > 1)
        return max(((count, width) for width, count in widths.items()), default=(0, 0))

    try:
        table = max(map(rows, "\t;|,"), key=regularity)
    except csv.Error as error:
        raise CourseError(f"{path} cannot be read as CSV: {error}") from error
    width = max(map(len, table), default=0)
    return [row + [""] * (width - len(row)) for row in table]


def write_table(path: Path, rows: Sequence[Sequence[str]]) -> None:
    """With a byte-order mark, without which Excel garbles accents."""
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    write_file(path, text.getvalue().encode("utf-8-sig", errors="replace"))


def as_text(cell: str) -> str:
    """The cell, with an apostrophe in front if a spreadsheet would otherwise change or obey it."""
    return f"'{cell}" if _FRAGILE.fullmatch(cell) else cell


def _plain(cell: str) -> str:
    """Undo `as_text`, and Excel's own way of keeping text, ="0123"."""
    return re.sub(r"""\A="(.*)"\Z""", r"\1", cell.strip()).removeprefix("'")


def _decoded(raw: bytes) -> str:
    for mark, encoding in ((codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32")):
        if raw.startswith(mark):
            return raw.decode(encoding, "replace")
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16", "replace")
    if raw.count(0) > len(raw) / 8:
        low_first = raw[1::2].count(0) > raw[::2].count(0)
        return raw.decode("utf-16-le" if low_first else "utf-16-be", "replace")
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("cp1252", "replace")
