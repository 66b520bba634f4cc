"""Printing and reading pages with a Chromium, Chrome or Edge that is already on the machine."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mclib.course.errors import CourseError

_COMMANDS = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "chrome",
    "microsoft-edge",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    "/Applications/Microsoft Edge.app/Contents/MacOS/Microsoft Edge",
    r"%ProgramFiles%\Google\Chrome\Application\chrome.exe",
    r"%ProgramFiles(x86)%\Google\Chrome\Application\chrome.exe",
    r"%LocalAppData%\Google\Chrome\Application\chrome.exe",
    r"%ProgramFiles(x86)%\Microsoft\Edge\Application\msedge.exe",
)
_FLAGS = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-pdf-header-footer",
    "--virtual-time-budget=10000",  # lets the page's scripts finish; it is not a real wait
)
_MARK = b"%mclib slides\n"
_PATIENCE = 300  # seconds


def find_browser() -> str:
    """The browser named by ``MCLIB_CHROMIUM``, or else the first found in the usual places."""
    if chosen := os.environ.get("MCLIB_CHROMIUM"):
        if found := shutil.which(chosen):
            return found
        raise CourseError(f"MCLIB_CHROMIUM is {chosen}, which is not a program")
    for command in _COMMANDS:
        if found := shutil.which(os.path.expandvars(command)):
            return found
    raise CourseError(
        "--pdf needs Chromium, Chrome or Edge, and none was found; "
        "install one, or set MCLIB_CHROMIUM to its path"
    )


def print_deck(deck: Path, browser: str) -> bytes:
    """The deck as a PDF: a page for each slide, with every step shown."""
    # A comment just before the last keyword moves nothing that the file's index points to.
    body, keyword, end = print_page(deck, browser).rpartition(b"startxref")
    return body + _MARK + keyword + end


def print_page(page: Path, browser: str, *flags: str) -> bytes:
    with _profile(page) as scratch:
        pdf = scratch / "printed.pdf"
        done = _visit(page, browser, scratch, f"--print-to-pdf={pdf}", *flags)
        if not pdf.exists():
            raise CourseError(f"{browser} printed no PDF: {_last_words(done)}")
        return pdf.read_bytes()


def read_page(page: Path, browser: str) -> str:
    """The page's HTML once its scripts have run, with the network cut off."""
    with _profile(page) as scratch:
        done = _visit(page, browser, scratch, "--dump-dom", "--host-resolver-rules=MAP * ~NOTFOUND")
    if not done.stdout:
        raise CourseError(f"{browser} showed no page: {_last_words(done)}")
    return done.stdout.decode(errors="replace")


@contextmanager
def _profile(page: Path) -> Iterator[Path]:
    # Beside the page, because a browser installed as a snap cannot write to the system's /tmp.
    with tempfile.TemporaryDirectory(dir=page.parent, ignore_cleanup_errors=True) as scratch:
        yield Path(scratch).resolve()


def _visit(page: Path, browser: str, profile: Path, *flags: str) -> subprocess.CompletedProcess:
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0  # Chromium's sandbox refuses root
    command = [
        browser,
        *_FLAGS,
        *(["--no-sandbox"] if is_root else []),
        f"--user-data-dir={profile}",
        *flags,
        f"{page.resolve().as_uri()}?handout",
    ]
    try:
        return subprocess.run(command, capture_output=True, timeout=_PATIENCE)
    except (OSError, subprocess.TimeoutExpired) as error:
        cause = error.strerror if isinstance(error, OSError) else "it did not finish"
        raise CourseError(f"{browser} failed: {cause}") from error


def _last_words(done: subprocess.CompletedProcess) -> str:
    said = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
    return said or f"status {done.returncode}"


def is_ours(path: Path) -> bool:
    """Whether the file is an unannotated handout, which a later build may replace."""
    return path.is_file() and path.read_bytes().rpartition(b"startxref")[0].endswith(_MARK)
