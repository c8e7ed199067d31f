"""Nothing that a reader changes or forgets replaces a figure of the paper."""

import re
import shutil
import subprocess
import sys
from functools import cache

import matplotlib.pyplot as plt
import pytest

import navcore as nc
from navcore.cli import runner
from navcore.paper.examples import paper_example
from navcore.paper.figures import save_example
from tools.notebooks import FOLDER, names_in


@cache
def field_of(number, horizon=6, **changes):
    return nc.solve(paper_example(number).replace(**changes), horizon)


def save(number, field, folder, name="example_2"):
    return save_example(number, field, plt.figure(figsize=(1, 1)).gca(), folder, name)


@pytest.mark.parametrize(
    ("number", "changes", "name"),
    [
        (2, {"tide": 0.3}, "example_2"),
        (2, {"horizon": 5}, "example_2"),
        (2, {"tide": 0.3}, "./example_2.png"),
        (1, {}, "example_2"),
    ],
)
def test_another_picture_never_replaces_the_papers(tmp_path, number, changes, name):
    assert save(2, field_of(2), tmp_path) == tmp_path / "example_2"
    papers = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert save(number, field_of(number, **changes), tmp_path, name).name == "example_2_changed"
    assert {path: path.read_bytes() for path in papers} == papers


def test_a_changed_picture_keeps_its_name_in_the_readers_own_folder(tmp_path):
    for _ in range(2):
        assert save(2, field_of(2, tide=0.3), tmp_path).name == "example_2"
    assert save(2, field_of(2, tide=0.3), tmp_path / "figures").name == "example_2_changed"


@pytest.mark.parametrize("name", names_in(FOLDER))
def test_no_notebook_writes_outside_its_folder_by_default(name):
    notebook = runner.read_notebook(FOLDER / f"{name}.ipynb")
    assert runner.default_parameters(notebook).get("output_folder") in (None, "results")
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    assert not re.search(r"(save|write)\w*\(.*\.\./", code)


@pytest.mark.parametrize(
    "name",
    [
        "02_example_1",
        *(
            pytest.param(name, marks=pytest.mark.slow)
            for name in ("00_index", "03_example_2", "04_example_3", "10_when_to_leave")
        ),
    ],
)
def test_plain_papermill_takes_a_point_and_stays_in_its_folder(tmp_path, name):
    (work := tmp_path / "work").mkdir()
    shutil.copy(FOLDER / f"{name}.ipynb", work / "in.ipynb")
    command = [sys.executable, "-m", "papermill", "in.ipynb", "out.ipynb", "-p", "goal", "(0.5,-4)"]
    run = subprocess.run(command, cwd=work, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert list(tmp_path.iterdir()) == [work]
