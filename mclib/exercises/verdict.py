"""What the student sees: verdicts, hints and solutions, in JupyterLab and as text."""

import html
import re
import textwrap
from dataclasses import dataclass

PASSED, NOT_YET, NOT_ATTEMPTED = "passed", "not yet", "not attempted"
_COLORS = {PASSED: "#009e73", NOT_YET: "#d55e00"}


class NotYet(Exception):
    """Raised by a judge, with a message that says what is wrong."""


class NotAttempted(Exception):
    """Raised by a judge that finds the stub untouched."""


@dataclass(frozen=True, repr=False)
class Verdict:
    """The outcome of a check. `status` is "passed", "not yet" or "not attempted"."""

    status: str
    message: str

    @property
    def passed(self) -> bool:
        return self.status == PASSED

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return _wrap(f"{self.status.capitalize()}. {self.message}")

    def _repr_html_(self) -> str:
        return _panel(f"{self.status.capitalize()}.", self.message, _COLORS.get(self.status))


@dataclass(frozen=True, repr=False)
class Note:
    """A hint or a solution: a `title`, some `text`, and perhaps `code`."""

    title: str
    text: str
    code: str = ""

    def __repr__(self) -> str:
        return _wrap(f"{self.title} {self.text}") + (f"\n\n{self.code}" if self.code else "")

    def _repr_html_(self) -> str:
        code = f'<pre style="margin:.6em 0 0">{html.escape(self.code)}</pre>' if self.code else ""
        return _panel(self.title, self.text, "#0072b2", code, "mc-note")


def _wrap(text: str) -> str:
    return "\n".join(textwrap.fill(line, 88) for line in text.splitlines())


def _panel(
    title: str, text: str, color: str | None, more: str = "", kind: str = "mc-verdict"
) -> str:
    body = re.sub("`([^`]+)`", r"<code>\1</code>", html.escape(text))
    style = f"border-left:4px solid {color or '#999'};padding:.3em .8em;max-width:52em"
    return (
        f'<div class="{kind} mathjax_ignore tex2jax_ignore" style="{style};white-space:pre-wrap">'
        f"<b>{html.escape(title)}</b> {body}{more}</div>"
    )
