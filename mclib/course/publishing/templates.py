"""The Jinja templates in ``template/``."""

from pathlib import Path

import jinja2

FOLDER = Path(__file__).with_name("template")
TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(FOLDER),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def _css_escape(text: str) -> str:
    return "".join(f"\\{ord(character):06x}" for character in text)


TEMPLATES.filters["css_escape"] = _css_escape
