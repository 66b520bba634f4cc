"""From a student's id to their numbers, the same on every machine and in every year."""

import hashlib
import re
import unicodedata
from collections.abc import Mapping, Sequence
from decimal import Decimal


def canonical(student: object) -> str:
    """The form in which ids are compared. It is empty if no id was given.

    >>> {canonical(typed) for typed in ("00123", " 1 23 ", 123, 123.0, "１２３")}
    {'123'}
    """
    text = "" if student is None or student is ... else str(student)
    text = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", text).casefold())
    kept = "".join(
        "-" if unicodedata.category(letter) == "Pd" else str(unicodedata.decimal(letter, letter))
        for letter in text
        if not letter.isspace() and unicodedata.category(letter)[0] != "C"  # invisible marks
    )
    kept = re.sub(r"^(\d+)[.,]0+$", r"\1", kept.strip("'\"‘’“”"))  # a whole number, as a float
    return re.sub(r"^0+(?=.)", "", kept)


def draw(
    student: object, title: str, problem: int, ranges: Mapping[str, Sequence[float]]
) -> dict[str, float]:
    """One number from each range, which is (first, last, step). Whole steps give integers."""
    numbers: dict[str, float] = {}
    for name, span in ranges.items():
        if (
            not isinstance(span, tuple | list)
            or len(span) != 3
            or span[1] < span[0]
            or span[2] <= 0
        ):
            raise ValueError(f"{name} must be (first, last, step), in rising order, not {span!r}.")
        first, last, step = (Decimal(str(number)) for number in span)
        # A hash, because NumPy does not promise that a seed gives the same draws in every release.
        digest = hashlib.sha256(f"{canonical(student)}\n{title}\n{problem}\n{name}".encode())
        value = first + step * (int(digest.hexdigest(), 16) % (int((last - first) / step) + 1))
        numbers[name] = int(value) if first % 1 == step % 1 == 0 else float(value)
    return numbers


def listed(numbers: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in numbers.items())
