"""Having a browser try a page, since only a browser knows what shrinks or cannot be typeset."""

import html
import json
import re
from collections.abc import Sequence
from pathlib import Path

from mclib.course.errors import CourseError
from mclib.course.publishing import handout
from mclib.course.running.remarks import Remarks


def choose_browser(*, pdf: bool) -> str | None:
    """The browser. Only a PDF cannot do without one."""
    try:
        return handout.find_browser()
    except CourseError:
        if pdf:
            raise
    print("No Chromium was found, so formulas and the fit of slides go unchecked.")
    return None


def proofread(page: Path, browser: str, remarks: Sequence[Remarks]) -> None:
    """Pass on what ``maths.js`` reports of the page, which shows a notebook for each `remarks`."""
    try:
        found = re.search(r'<body [^>]*data-report="([^"]*)"', handout.read_page(page, browser))
        if not found:
            raise CourseError("the page did not finish loading")
    except CourseError as error:
        remarks[0].add(f"formulas and the fit of slides are unchecked, as {error}")
        return
    for fault in json.loads(html.unescape(found[1])):
        remarks[fault["notebook"]].add(fault["text"], *fault["cells"])
