"""TeX definitions, which later formulas need even where their own cell is not shown."""

import re
from html import escape

from nbformat import NotebookNode

_GROUP = r"\{(?:[^{}\\]|\\.)*\}"
for _ in range(8):  # braces within braces
    _GROUP = rf"\{{(?:[^{{}}\\]|\\.|{_GROUP})*\}}"
_NAME = r"\s*(?:\\[a-zA-Z]+|\\.)"
_HEAD = rf"(?:{_NAME}|\s*{_GROUP})(?:\s|#\d|\[[^\]]*\])*"
_DEFINITION = re.compile(
    rf"\\(?:(?:re)?newcommand|DeclareMathOperator\*?|def){_HEAD}{_GROUP}"
    rf"|\\(?:(?:re)?newenvironment|definecolor|DeclarePairedDelimiters?){_HEAD}{_GROUP}\s*{_GROUP}"
    rf"|\\let{_NAME}\s*=?{_NAME}"
    rf"|\\require\s*{_GROUP}",
    re.DOTALL,
)
_NOT_TYPESET = re.compile(r"(`+|~~~).*?\1|<!--.*?-->", re.DOTALL)
_DELIMITERS = re.compile(r"[$\s]|\\[][()]|\\(?:begin|end)\{\w+\*?\}|%.*")


def definitions(cell: NotebookNode) -> str:
    """Hidden HTML that defines what the cell's text or outputs define, and holds nothing else."""
    texts = [cell.source] if cell.cell_type == "markdown" else []
    for output in cell.get("outputs", []):
        data = output.get("data", {})
        texts += [data.get(kind, "") for kind in ("text/latex", "text/markdown", "text/html")]
    found = [each for text in texts for each in _DEFINITION.findall(_NOT_TYPESET.sub("", text))]
    return "".join(f"<span hidden>\\({escape(each)}\\)</span>" for each in found)


def only_defines(text: str) -> bool:
    """Whether the text is definitions, and would look blank once typeset."""
    rest, count = _DEFINITION.subn("", text)
    return count > 0 and not _DELIMITERS.sub("", rest)
