"""Holding the numbers in a lesson's prose to their true values."""

import re
from decimal import Decimal
from pathlib import Path

import nbformat

NOTEBOOKS = sorted((Path(__file__).parents[2] / "notebooks").glob("*.ipynb"))


def read(number):
    (path,) = [path for path in NOTEBOOKS if path.name.startswith(number)]
    return nbformat.read(path, as_version=4)


def assert_quoted(number, written, value):
    """The lesson contains `written`, and that is `value` rounded to the digits shown."""
    text = "\n".join(cell.source for cell in read(number).cells if cell.cell_type == "markdown")
    assert re.search(rf"(?<![\d.]){re.escape(written)}(?!\d)", text), (
        f"{written} is not in the prose"
    )
    plain = re.sub(r"\s*\\times\s*10\^\{?(-?\d+)\}?", r"e\1", written.replace("−", "-"))
    shown = Decimal(re.sub(r"[{},]", "", plain))
    half_unit = float(Decimal(1).scaleb(shown.as_tuple().exponent)) / 2
    assert abs(float(shown) - value) <= half_unit * (1 + 1e-9), f"{written} should be {value}"
