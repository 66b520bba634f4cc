"""Keeping a page's pictures in files of their own, so that its text and formulas arrive first."""

import base64
import contextlib
import hashlib
import io
import mimetypes
import re
from pathlib import Path
from typing import NamedTuple

from bs4 import Tag
from PIL import Image

FOLDER = "media"
_EMBEDDED = re.compile(r"data:([^;,]+);base64,(.*)", re.DOTALL)


class Media(NamedTuple):
    """The pictures of the `site`. `root` is the path from the page to the site, such as ``../``."""

    site: Path
    root: str = ""

    def take_from(self, block: Tag) -> None:
        """Move what is embedded in the block to files. A picture then loads only when near."""
        for part in [block] if block.has_attr("src") else block.select("[src]"):
            found = _EMBEDDED.fullmatch(str(part["src"]))
            if not found or not (suffix := mimetypes.guess_extension(found[1])):
                continue
            try:
                content = base64.b64decode(found[2])
            except ValueError:  # written by hand, and the browser may yet make sense of it
                continue
            name = f"{FOLDER}/{hashlib.sha256(content).hexdigest()[:16]}{suffix}"
            (self.site / FOLDER).mkdir(parents=True, exist_ok=True)
            (self.site / name).write_bytes(content)
            part["src"] = self.root + name
            if part.name == "img":
                part["loading"] = "lazy"
                _keep_its_place(part, content)


def _keep_its_place(picture: Tag, content: bytes) -> None:
    """Tell the browser a figure's shape, so that the text does not jump when the figure comes."""
    with contextlib.suppress(OSError):  # Pillow does not read SVG
        if "picture" in picture.get_attribute_list("class"):
            width = _give_shape(picture, content)
            picture["width"] = picture.get("width") or str(width)
        elif picture.get("data-backdrop") == "0":  # an explorer's pictures share their parent's box
            _give_shape(picture.find_parent("div") or picture, content)


def _give_shape(box: Tag, content: bytes) -> int:
    """Give the box the proportions of the picture in `content`, and return that picture's width."""
    width, height = Image.open(io.BytesIO(content)).size
    box["style"] = f"aspect-ratio: {width} / {height}; {box.get('style', '')}".strip()
    return width
