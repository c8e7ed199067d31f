import json
import sys
from pathlib import Path

import numpy as np
import pytest
from nbformat.v4 import new_code_cell, new_notebook

import navcore as nc
from navcore.cli.runner import NotebookError, notebook_path, run_notebook, text_of

LAST_WORDS = "import atexit, os; _ = atexit.register(os.write, 2, b'Traceback')"


def notebook(*sources):
    cells = [new_code_cell("value = None\nhorizon = 6", metadata={"tags": ["parameters"]})]
    cells += [new_code_cell(source, metadata={"tags": ["summary"]}) for source in sources]
    return new_notebook(cells=cells)


def test_values_keep_their_types_and_text_stays_text():
    text = 'a "quoted" {brace} \\ \n π'
    value = {"x": (1e-8, False, None), "y": np.array([1.0, 2.0]), "z": Path("a"), "text": text}
    executed = run_notebook(notebook("print(repr(value))"), {"value": value})
    expected = {"x": [1e-8, False, None], "y": [1.0, 2.0], "z": "a", "text": text}
    assert text_of(executed, "summary") == repr(expected)


def test_it_runs_in_this_interpreter_whatever_the_users_kernel(tmp_path, monkeypatch, capfd):
    spec = tmp_path / "kernels" / "python3" / "kernel.json"
    spec.parent.mkdir(parents=True)
    spec.write_text(json.dumps({"argv": ["false"], "display_name": "other", "language": "python"}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    executed = run_notebook(notebook("import sys; print(sys.executable)", LAST_WORDS))
    assert text_of(executed, "summary") == sys.executable
    assert capfd.readouterr() == ("", "")


def test_widget_cells_can_be_left_out():
    source = notebook("print('widget')", "print('kept')")
    source.cells[1].metadata.tags.append("nbval-ignore-output")
    assert text_of(run_notebook(source, skip_widgets=True), "summary") == "kept"


def test_a_misspelt_parameter_is_an_error():
    with pytest.raises(nc.ProblemError, match=r"no parameter 'horizn'\. Did you mean 'horizon'"):
        run_notebook(notebook(), {"horizn": 5})


@pytest.mark.parametrize(
    ("source", "kind", "message"),
    [
        ("import navcore; navcore.Square(-1)", nc.ProblemError, "^the controls' speed must be"),
        ("open('no such file')", FileNotFoundError, "no such file"),
        ("1 / 0", NotebookError, r"cell 2 .* ZeroDivisionError"),
        ("import os; os._exit(1)", NotebookError, "kernel died"),
    ],
)
def test_a_failure_in_a_cell_is_raised(source, kind, message):
    with pytest.raises(kind, match=message):
        run_notebook(notebook(source))


def test_an_unknown_notebook_is_named():
    with pytest.raises(FileNotFoundError, match="99_nothing"):
        notebook_path("99_nothing")


def test_a_kernel_imports_nothing_from_its_working_folder(tmp_path):
    (tmp_path / "navcore.py").write_text("raise RuntimeError('the wrong navcore')")
    find = "import importlib.util; print(importlib.util.find_spec('navcore').origin)"
    assert text_of(run_notebook(notebook(find), cwd=tmp_path), "summary") == nc.__file__
