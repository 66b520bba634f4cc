"""Text for a console or a pipe that may lack our symbols, as one on Windows does."""

import re
import sys
import unicodedata

_SPELT = {
    "±": "+/-", "−": "-", "–": "-", "×": "x", "·": "*", "⁄": "/", "≈": "~", "≤": "<=", "≥": ">=",
    "√": "sqrt ", "∫": "integral ", "Σ": "sum ", "∞": "infinity", "′": "'", "’": "'",
}  # fmt: skip


def printable(text: str) -> str:
    """The text, with a plain spelling of each character that standard output cannot encode."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    if text.encode(encoding, "ignore").decode(encoding) == text:
        return text
    spelt = "".join(c if c.encode(encoding, "ignore") else _spelling(c) for c in text)
    # An exponent of several characters needs only one ^.
    return re.sub(r"(\^-?\d?)((?:\^\d)+)", lambda m: m[1] + m[2].replace("^", ""), spelt)


def _spelling(character: str) -> str:
    name, parts = unicodedata.name(character, "?"), unicodedata.normalize("NFKD", character)
    if character in _SPELT or character.isascii():
        return _SPELT.get(character, character)
    if parts != character:
        raised = unicodedata.decomposition(character).startswith("<super>")
        return "^" * raised + "".join(map(_spelling, parts))
    if name.startswith("GREEK"):
        return name.split()[-1].lower().replace("lamda", "lambda")
    return "" if unicodedata.combining(character) else "?"
