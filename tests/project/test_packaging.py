"""The files that describe an install agree with one another, and with what the code imports."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = PROJECT["optional-dependencies"]
DECLARED = [
    Requirement(line) for lines in (PROJECT["dependencies"], *EXTRAS.values()) for line in lines
]


def test_the_conda_environment_agrees_with_pyproject():
    *conda, by_pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    python, *packages = conda
    # Binder reads no other way of asking for a version of Python.
    assert re.fullmatch(r"python=(3\.\d+)", python)[1] in SpecifierSet(PROJECT["requires-python"])
    everywhere = [line for line in PROJECT["dependencies"] if not Requirement(line).marker]
    assert sorted(packages) == sorted(["pip", *everywhere, *EXTRAS["lab"]])
    (itself,) = by_pip["pip"]
    assert set(re.fullmatch(r"-e \.\[(.*)\]", itself)[1].split(",")) <= EXTRAS.keys()


def test_every_requirement_is_pinned_by_name_and_version_alone():
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    assert [line for line in lines if not re.fullmatch(r"[\w.-]+==[\w.]+", line)] == []
    pins = {canonicalize_name(line.split("==")[0]): line.split("==")[1] for line in lines}
    for requirement in DECLARED:
        if requirement.name != "navcore" and not requirement.marker:
            assert pins[canonicalize_name(requirement.name)] in requirement.specifier, requirement


def test_everything_that_the_package_imports_is_declared():
    imported = set()
    for path in (ROOT / "navcore").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.partition(".")[0])
    declared = {canonicalize_name(requirement.name) for requirement in DECLARED}
    providers = packages_distributions()
    for module in imported - sys.stdlib_module_names - {"navcore"}:
        assert declared & set(map(canonicalize_name, providers[module])), module


def test_the_citation_is_of_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    assert (citation["version"], citation["license"]) == (PROJECT["version"], PROJECT["license"])
