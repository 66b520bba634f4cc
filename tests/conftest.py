import io
import os
import subprocess
import tarfile
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import settings

# Kernels started by the tests inherit these: no progress lines on a busy machine, and one
# linear-algebra thread for each of the parallel workers.
os.environ["MCLIB_PROGRESS"] = "0"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("quick", max_examples=30, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")

STRIDE = 11  # a prime, so that it does not keep picking the same value of one parameter


def pytest_addoption(parser):
    parser.addoption(
        "--quick",
        action="store_true",
        help=f"leave out slow tests, and run one in {STRIDE} of the cases of each other test",
    )


def pytest_collection_modifyitems(config, items):
    """Choose the tests for --quick, as docs/maintaining.md describes."""
    if not config.getoption("--quick"):
        return
    cases, kept, left_out = Counter(), [], []
    for item in items:
        if item.path.suffix == ".ipynb":  # a notebook's cells must all run, or none of them
            wanted = item.path.name.startswith("00")
        elif item.get_closest_marker("slow") or "chromium" in getattr(item, "fixturenames", ()):
            wanted = False
        else:
            of_a_lesson = item.path.match("test_lesson[0-9]*")
            test = item.path if of_a_lesson else item.nodeid.partition("[")[0]
            wanted = cases[test] % STRIDE == 0
            cases[test] += 1
        (kept if wanted else left_out).append(item)
    config.hook.pytest_deselected(items=left_out)
    items[:] = kept


@pytest.fixture
def most_runs(monkeypatch):
    """Call this with a count to have the judges make only so many runs, as for a slow answer."""

    def limit(most):
        affordable = "mclib.exercises.judges.runs.Runner.affordable"
        monkeypatch.setattr(affordable, lambda self, count: min(count, most))

    return limit


RELEASES = ["9c2214e", "e8fe3cb"]  # the oldest first
ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def releases(tmp_path_factory):
    """For each released commit, a folder that holds its tree, read from git history."""
    folders = {}
    for commit in RELEASES:
        try:
            archive = subprocess.run(
                ["git", "-C", ROOT, "archive", commit], capture_output=True, check=True
            )
        except (OSError, subprocess.CalledProcessError):
            give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
            give_up(f"commit {commit} is not here: this needs git and a full clone")
        folders[commit] = tmp_path_factory.mktemp(commit)
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar:
            tar.extraction_filter = getattr(tarfile, "data_filter", None)
            tar.extractall(folders[commit])
    return folders


@pytest.fixture(scope="module", params=RELEASES)
def release(request, releases):
    """The tree of each release in turn."""
    return releases[request.param]


@pytest.fixture(scope="session")
def first_release(releases):
    return releases[RELEASES[0]]
