"""An install from a wheel, or from a git URL, works away from the clone. Nothing is downloaded."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
OFFLINE = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation"]


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stderr
    return result.stdout


def pip(action, *arguments):
    run(sys.executable, "-m", "pip", action, *OFFLINE, *arguments)


def contents(site):
    files = (path for path in (site / "navcore").rglob("*") if path.is_file())
    return {p.relative_to(site): p.read_bytes() for p in files if "__pycache__" not in p.parts}


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    folder = tmp_path_factory.mktemp("source")
    for name in "navcore", "notebooks":
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for path in filter(Path.is_file, ROOT.iterdir()):
        if path.name != ".git":
            shutil.copy(path, folder)
    return folder


@pytest.fixture(scope="module")
def from_wheel(source, tmp_path_factory):
    wheels, site = tmp_path_factory.mktemp("wheels"), tmp_path_factory.mktemp("site")
    pip("wheel", "--wheel-dir", wheels, source)
    pip("install", "--target", site, *wheels.iterdir())
    return site


def test_the_wheel_holds_every_module_page_and_notebook(from_wheel, source):
    expected = set(contents(source))
    expected |= {"navcore" / path.relative_to(source) for path in source.glob("notebooks/*.ipynb")}
    assert expected <= contents(from_wheel).keys()


def test_the_installed_command_reproduces_an_example_in_another_folder(from_wheel, tmp_path):
    elsewhere = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(from_wheel)}}
    locate = "from navcore.cli.runner import notebook_path; print(notebook_path('04_example_3'))"
    assert run(sys.executable, "-c", locate, **elsewhere).startswith(str(from_wheel))
    printed = run(from_wheel / "bin" / "navcore", "reproduce", "--example", "3", **elsewhere)
    assert "3.192339" in printed
    assert sorted(os.listdir(tmp_path / "figures")) == ["example_3.pdf", "example_3.png"]


def test_a_git_url_installs_the_same_files(from_wheel, source, tmp_path):
    git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    run(*git, "init")
    run(*git, "add", ".")
    run(*git, "commit", "--no-gpg-sign", "--message", "A copy to install from")
    pip("install", "--target", tmp_path, f"git+{source.as_uri()}")
    assert contents(tmp_path) == contents(from_wheel)
    assert (tmp_path / "bin" / "navcore").is_file()
