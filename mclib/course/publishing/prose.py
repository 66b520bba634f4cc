"""Python, and Jupyter's dialect of markdown, as HTML. Formulas are left for MathJax."""

from nbconvert.filters.markdown_mistune import InvalidNotebook, IPythonRenderer, MarkdownWithMath
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from mclib.course.errors import CourseError


class _Renderer(IPythonRenderer):
    def text(self, text: str) -> str:
        # A dollar sign that markdown did not take for maths is one that MathJax must not pair up.
        return super().text(text).replace("$", "<span>$</span>")


def from_python(source: str) -> str:
    return highlight(source, PythonLexer(), HtmlFormatter())


def from_markdown(source: str, attachments: dict[str, dict[str, str]] | None = None) -> str:
    renderer = _Renderer(escape=False, exclude_anchor_links=True, attachments=attachments)
    try:
        return MarkdownWithMath(renderer=renderer).render(source)
    except InvalidNotebook as error:
        raise CourseError(str(error)) from error
