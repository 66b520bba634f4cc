"""The three lists of dependencies agree, and the package works away from its checkout."""

import json
import os
import shutil
import site
import subprocess
import sys
import sysconfig
import tomllib
import urllib.request
import venv
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from mclib.course.lessons import lesson_paths
from tests.browser.driving import serve_lab
from tests.course.samples import code, save, text

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def versions(requirements):
    return {canonicalize_name(r.name): r.specifier for r in map(Requirement, requirements)}


def test_environment_yml_is_in_step_with_pyproject():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    python = f"python{PROJECT['requires-python']},<3.14"
    assert versions(conda) == versions([python, "pip", *PROJECT["dependencies"]])
    assert pip == {"pip": ["-e .[slides]"]}


@pytest.mark.parametrize("python", ["3.11.2", "3.11.9", "3.12.0", "3.13.0"])
@pytest.mark.parametrize(
    ("system", "machine"),
    [("linux", "x86_64"), ("darwin", "arm64"), ("darwin", "x86_64"), ("win32", "AMD64")],
)
def test_constraints_pin_every_dependency_once(python, system, machine):
    where = {"python_full_version": python, "sys_platform": system, "platform_machine": machine}
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    pins = {}
    for pin in (Requirement(line) for line in lines if line and not line.startswith("#")):
        (exact,) = pin.specifier
        assert exact.operator == "=="
        if not pin.marker or pin.marker.evaluate(where):
            assert pins.setdefault(canonicalize_name(pin.name), exact.version) == exact.version
    extras = PROJECT["optional-dependencies"]
    wanted = versions(PROJECT["dependencies"] + extras["slides"] + extras["test"] + extras["dev"])
    del wanted[PROJECT["name"]]
    for name, allowed in wanted.items():
        assert pins[name] in allowed


def call(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def source_copy(folder):
    for name in ("mclib", "notebooks"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, folder)


def built_wheel(source):
    call(sys.executable, "-m", "pip", "wheel", "--no-deps", "--no-build-isolation", source)
    (wheel,) = Path().glob("*.whl")
    return wheel


def git_url(source):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    git = ["git", "-C", source, "-c", "user.name=Test", "-c", "user.email=test@example.org"]
    call(*git, "init")
    call(*git, "add", ".")
    call(*git, "commit", "--no-gpg-sign", "--message", "Add the workbook")
    return f"git+{source.as_uri()}"


def borrowing_environment(folder):
    """A new environment that sees this one's packages, but not its editable mclib."""
    venv.create(folder, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", {"base": folder, "platbase": folder})
    Path(paths["purelib"], "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    return Path(paths["scripts"])


@pytest.mark.parametrize("package", [built_wheel, git_url])
def test_installed_outside_the_checkout(package, tmp_path, monkeypatch):
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.delenv("PYTHONPATH", raising=False)
    source, prefix = tmp_path / "source", tmp_path / "env é"
    source_copy(source)
    scripts = borrowing_environment(prefix)
    flags = ["--no-deps", "--no-build-isolation", "--ignore-installed"]
    call(scripts / "python", "-m", "pip", "install", *flags, package(source))
    source.rename(tmp_path / "gone")
    mclib = scripts / "mclib"

    call(mclib, "init", "book")
    assert sorted(os.listdir("book")) == [lesson.name for lesson in lesson_paths()]

    check = f"import mclib; assert mclib.__file__.startswith({str(prefix)!r}), mclib.__file__"
    probe = save(Path("probe.ipynb"), text("# Probe"), code(check))
    call(mclib, "run", probe)
    call(mclib, "slides", probe, lesson_paths()[0].stem)
    assert 'type="range"' in Path("slides", f"{lesson_paths()[0].stem}.html").read_text("utf-8")

    # JupyterLab's own pages are borrowed too. So is a "python3" kernel, which must lose to ours.
    shared = Path(sys.prefix, "share", "jupyter")
    env = os.environ | {"JUPYTERLAB_DIR": str(shared / "lab"), "JUPYTER_PATH": str(shared)}
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with serve_lab(tmp_path / "book", tmp_path, [mclib], env) as (url, token):
        specs = json.load(direct.open(f"{url}/api/kernelspecs?token={token}"))["kernelspecs"]
        assert Path(specs["python3"]["spec"]["argv"][0]).parent == scripts
        assert lesson_paths()[0].name in direct.open(f"{url}/?token={token}").url
        with pytest.raises(urllib.error.HTTPError, match="403"):
            direct.open(f"{url}/api/contents")
