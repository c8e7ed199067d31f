"""The notebook check can fail: each test spoils a sound pair in one way."""

import shutil

import nbformat
import pytest

from navcore.cli.runner import read_notebook
from tools.notebooks import FOLDER, build, faults, main, names_in

SCRIPT = """\
# %% [markdown]
# # A title

# %% tags=["parameters"]
horizon = 6

# %%
from navcore.support.writing import write_atomically

write_atomically("../figures/figure.txt", "drawn")
print(horizon / 4)

# %% tags=["nbval-ignore-output"]
import ipywidgets

ipywidgets.FloatSlider()
"""
NUMBER, WIDGET = 2, 3


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    script = tmp_path_factory.mktemp("sound") / "notebooks" / "01_small.py"
    script.parent.mkdir()
    script.write_text(SCRIPT)
    build(script)
    return script


@pytest.fixture
def script(sound, tmp_path):
    return shutil.copytree(sound.parent, tmp_path / "notebooks") / sound.name


def check(script):
    return main(["check", "--folder", str(script.parent)])


def spoil(script, cell, **changes):
    notebook = read_notebook(script.with_suffix(".ipynb"))
    notebook.cells[cell].update(nbformat.from_dict(changes))
    nbformat.write(notebook, script.with_suffix(".ipynb"))


def printed(text, name="stdout"):
    return [{"output_type": "stream", "name": name, "text": text}]


@pytest.mark.parametrize("name", names_in(FOLDER))
def test_our_notebooks_have_no_fault(name):
    assert list(faults(FOLDER / f"{name}.py")) == []


def test_a_sound_pair_passes_and_the_check_writes_nothing(script, tmp_path):
    before = sorted(tmp_path.rglob("*"))
    assert check(script) == 0
    assert sorted(tmp_path.rglob("*")) == before


def test_a_second_build_changes_nothing(script, sound):
    build(script)
    for suffix in (".py", ".ipynb"):
        assert script.with_suffix(suffix).read_bytes() == sound.with_suffix(suffix).read_bytes()


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"outputs": printed("1.6\n")}, "mismatch 'stdout'"),
        ({"outputs": []}, "Unexpected output fields"),
        ({"outputs": [], "execution_count": None}, "cell 2 has no stored output"),
        ({"outputs": printed("careful\n", "stderr")}, "cell 2 stores an error or a warning"),
        ({"outputs": printed("saved in /home/me\n")}, "cell 2 stores a path"),
    ],
    ids=["changed number", "cleared output", "never run", "warning", "path"],
)
def test_a_wrong_output_is_caught(script, capfd, changes, complaint):
    spoil(script, NUMBER, **changes)
    assert check(script) == 1
    assert complaint in "".join(capfd.readouterr())


@pytest.mark.parametrize(
    ("old", "new", "cell"),
    [
        ("horizon / 4", "horizon / 5", NUMBER),
        ("A title", "Another title", 0),
        (' tags=["parameters"]', "", 1),
        ("FloatSlider()\n", "FloatSlider()\n\n# %%\nprint(1)\n", 4),
    ],
)
def test_a_drifted_script_is_caught(script, capsys, old, new, cell):
    script.write_text(script.read_text().replace(old, new))
    assert check(script) == 1
    assert f"drifted from the .ipynb, first in cell {cell}" in capsys.readouterr().err


@pytest.mark.parametrize(
    "changes",
    [
        {"metadata": {"tags": ["nbval-ignore-output"]}},
        {"metadata": {"tags": ["nbval-skip"]}},
        {"source": "# NBVAL_IGNORE_OUTPUT\nprint(1.5)"},
    ],
)
def test_only_a_widget_may_be_exempt(script, changes):
    spoil(script, NUMBER, **changes)
    assert any(fault.startswith("cell 2 is exempt from nbval's check") for fault in faults(script))


def test_a_widget_needs_its_tag(script):
    spoil(script, WIDGET, metadata={})
    assert any(fault.startswith("cell 3 shows a widget") for fault in faults(script))


@pytest.mark.parametrize("suffix", [".py", ".ipynb"])
def test_half_a_pair_is_caught(script, capsys, suffix):
    script.with_suffix(suffix).unlink()
    assert check(script) == 1
    assert "needs both" in capsys.readouterr().err
