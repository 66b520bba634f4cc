"""How soon a page of the book can be read, on a first visit over a slow connection."""

import contextlib
import functools
import io
import tempfile
import threading
from collections.abc import Iterator
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.speed.timing import Row, faster
from mclib.course.publishing.handout import find_browser

LESSONS = ["04_importance_sampling", "13_markov_chains", "14_paths"]
ROUNDS = 5
NETWORK = {"offline": False, "latency": 20, "downloadThroughput": 10e6 / 8, "uploadThroughput": -1}
# Resolves to the seconds until the formulas on the screen can be read, and until all of them can.
_READABLE = """async () => {
  async function when(isMet) {
    const frame = () => new Promise(requestAnimationFrame);
    while (!isMet()) await frame();
    await frame();
    await document.fonts.ready;
    return performance.now() / 1000;
  }
  const first = await when(() => document.querySelector("mjx-container"));
  return [first, await when(() => document.body.classList.contains("ready"))];
}"""


class _Files(SimpleHTTPRequestHandler):
    """Serves files with no compression, which is the worst that a host would do."""

    protocol_version = "HTTP/1.1"

    def log_message(self, *args: Any) -> None:
        pass

    def handle(self) -> None:
        with contextlib.suppress(ConnectionError):  # the browser leaves in the middle of a picture
            super().handle()


def time_to_formulas() -> Iterator[Row]:
    """A lesson's page, against its deck, which holds all its pictures and MathJax in one file."""
    from playwright.sync_api import sync_playwright

    from mclib.course.publishing.book.command import book

    with tempfile.TemporaryDirectory() as site, sync_playwright() as playwright:
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            book(LESSONS, {}, Path(site), answers=False, pdf=False)
        server = ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(_Files, directory=site))
        threading.Thread(target=server.serve_forever, daemon=True).start()
        browser = playwright.chromium.launch(executable_path=find_browser())

        def seconds(file: str) -> list[float]:
            with browser.new_context() as context:  # which has an empty cache
                page = context.new_page()
                session = context.new_cdp_session(page)
                session.send("Network.enable")
                session.send("Network.emulateNetworkConditions", NETWORK)
                page.goto(f"http://127.0.0.1:{server.server_port}/{file}", wait_until="commit")
                return page.evaluate(_READABLE)

        for name in LESSONS:
            rounds = [
                seconds(f"{name}.html") + seconds(f"slides/{name}.html") for _ in range(ROUNDS)
            ]
            first, whole, _, deck = map(median, zip(*rounds))
            yield faster(f"Formulas on the screen, at 10 Mbit/s: {name}", first, "its deck", deck)
            yield faster("The whole page's formulas", whole, "its deck", deck)
        server.shutdown()
