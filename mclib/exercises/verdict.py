"""What the student sees: verdicts, hints and solutions, in JupyterLab and as text."""

import html
import re
import sys
import textwrap
from dataclasses import dataclass, field
from typing import Any, Self

from mclib._core.text import printable

PASSED, NOT_YET, NOT_ATTEMPTED = "passed", "not yet", "not attempted"
_COLORS = {PASSED: "#009e73", NOT_YET: "#d55e00"}
_PRINTED = "Its first call printed:"


class NotYet(Exception):
    """Raised by a judge, with a message that says what is wrong."""


class Explained(NotYet):
    """A `NotYet` whose message gives the cause, so that no other cause need be suggested."""


class NotAttempted(Exception):
    """Raised by a judge that finds the stub untouched."""


def notebook_shell() -> Any:
    """The IPython shell that is running this code, if one is."""
    return sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None


class _Reply:
    """A verdict, a hint or a solution.

    A notebook shows only the value of a cell's last line, so a reply on any other line would be
    lost. Replies therefore wait in a queue. One that is printed or displayed leaves the queue,
    and those still in it are displayed when the cell ends.
    """

    def queued(self) -> Self:
        """In a notebook, make sure that this reply is shown by the end of the running cell."""
        if shell := notebook_shell():
            _QUEUE.append(self)
            if _show_queue not in shell.events.callbacks["post_execute"]:
                shell.events.register("post_execute", _show_queue)
        return self

    def _leave_queue(self) -> None:
        """Earlier replies are shown first, so that the outputs are in the order of the code."""
        if any(reply is self for reply in _QUEUE):
            while (earlier := _QUEUE.pop(0)) is not self:
                sys.modules["IPython"].display.display(earlier)


_QUEUE: list[_Reply] = []


def _show_queue() -> None:
    while _QUEUE:
        sys.modules["IPython"].display.display(_QUEUE.pop(0))


@dataclass(frozen=True, repr=False)
class Verdict(_Reply):
    """The outcome of a check. `status` is "passed", "not yet" or "not attempted"."""

    status: str
    message: str
    printed: str = field(default="", compare=False)  # by the answer, in its first call

    @property
    def passed(self) -> bool:
        return self.status == PASSED

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        self._leave_queue()
        printed = self.printed and f"\n{_PRINTED}\n{textwrap.indent(self.printed, '    ')}"
        return printable(_wrap(f"{self.status.capitalize()}. {self.message}") + printed)

    def _repr_html_(self) -> str:
        title, color = f"{self.status.capitalize()}.", _COLORS.get(self.status)
        printed = self.printed and f"\n{_PRINTED}{_block(self.printed)}"
        return _panel(title, self.message, color, printed)


@dataclass(frozen=True, repr=False)
class Note(_Reply):
    """A hint or a solution: a `title`, some `text`, and perhaps `code`."""

    title: str
    text: str
    code: str = ""

    def __repr__(self) -> str:
        self._leave_queue()
        return printable(_wrap(f"{self.title} {self.text}") + (self.code and f"\n\n{self.code}"))

    def _repr_html_(self) -> str:
        return _panel(self.title, self.text, "#0072b2", self.code and _block(self.code), "mc-note")


def inline_html(text: str) -> str:
    """A message as HTML. What stands between backticks becomes code."""
    return re.sub("`([^`]+)`", r"<code>\1</code>", html.escape(text))


def _block(text: str) -> str:
    return f'<pre style="margin:.6em 0 0">{html.escape(text)}</pre>'


def _wrap(text: str) -> str:
    return "\n".join(textwrap.fill(line, 88) for line in text.splitlines())


def _panel(
    title: str, text: str, color: str | None, more: str = "", kind: str = "mc-verdict"
) -> str:
    style = f"border-left:4px solid {color or '#999'};padding:.3em .8em;max-width:52em"
    return (
        f'<div class="{kind} mathjax_ignore tex2jax_ignore" style="{style};white-space:pre-wrap">'
        f"<b>{html.escape(title)}</b> {inline_html(text)}{more}</div>"
    )
