"""Where a deck's lectures end, and which of its slides are optional. The headings decide both."""

import re
from collections.abc import Iterator, Sequence

from bs4 import BeautifulSoup

from mclib.course.publishing.outline import Slide

_PART, _FURTHER = r"Part \d+\b", r"Going further\b"
_CLOSING = '<h1 data-cell="0">End of the lesson</h1>'


def mark_lectures(slides: list[Slide]) -> None:
    """Number the lectures and mark the optional slides, in place."""
    for number, part in enumerate(_sections(slides, _PART), 1):
        for slide in part:
            slide.lecture = number
    for further in _sections(slides, _FURTHER):
        for slide in further:
            slide.lecture, slide.is_optional = 0, True
    if slides[-1].is_optional:  # the key that skips these slides needs one to go to
        slides.append(Slide(BeautifulSoup(_CLOSING, "html.parser").h1, continued=False))


def _sections(slides: Sequence[Slide], title: str) -> Iterator[Sequence[Slide]]:
    """The slides from each heading that starts with `title` to the next of its level or above."""
    headings = {i: s.heading for i, s in enumerate(slides) if s.heading and not s.continued}
    for start, heading in headings.items():
        if re.match(title, heading.get_text().strip(), re.IGNORECASE):
            later = (i for i, other in headings.items() if i > start and other.name <= heading.name)
            yield slides[start : next(later, len(slides))]
