"""Build each notebook from its jupytext script, or check that what is stored still holds."""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from pathlib import Path

import jupytext
import nbformat
from nbformat import NotebookNode
from nbval.plugin import coalesce_streams, find_comment_markers, find_metadata_tags

from navcore.cli.runner import read_notebook, run_notebook, tagged
from navcore.support.writing import write_atomically

FOLDER = Path(__file__).parents[1] / "notebooks"

_METADATA = {
    "jupytext": {
        "formats": "ipynb,py:percent",
        "notebook_metadata_filter": "-jupytext.text_representation",
    },
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
}
# Whoever runs them, notebooks draw inline and store no progress bar.
_ENVIRONMENT = {"MPLBACKEND": "module://matplotlib_inline.backend_inline", "TQDM_DISABLE": "1"}
_WIDGET = "application/vnd.jupyter.widget-view+json"
_WIDGET_TAG = "nbval-ignore-output"
_STILL_WIDGET = "Interactive: run this notebook in Jupyter to use the controls."
_MACHINE_PATH = re.compile(r"(?<![\w.])/(home|Users|root|tmp|var)/|site-packages|ipykernel_\d")


def build(script: Path) -> None:
    """Run `script`, and store it as a notebook that holds nothing of this run but its outputs."""
    notebook = jupytext.read(script)
    notebook.metadata = nbformat.from_dict(_METADATA)
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
    write_atomically(script, jupytext.writes(notebook, fmt="py:percent"))
    executed = run_notebook(notebook, cwd=script.parent)
    for cell, run in zip(notebook.cells, executed.cells, strict=True):
        cell.metadata = {"tags": tags} if (tags := cell.metadata.get("tags")) else {}
        if cell.cell_type == "code":
            cell.execution_count = run.execution_count
            cell.outputs = coalesce_streams(run.outputs)
            for output in _widgets(cell):
                # A widget's id is random, and means nothing without its kernel.
                output.data = {"text/plain": _STILL_WIDGET}
    write_atomically(script.with_suffix(".ipynb"), nbformat.writes(notebook) + "\n")


def faults(script: Path) -> Iterator[str]:
    """What is wrong with a stored pair that nbval and jupytext would let pass."""
    stored = script.with_suffix(".ipynb")
    if not (script.is_file() and stored.is_file()):
        yield "it needs both a .py and an .ipynb"
        return
    notebook = read_notebook(stored)
    pairs = zip_longest(map(_content, notebook.cells), map(_content, jupytext.read(script).cells))
    if drifted := [number for number, (ours, theirs) in enumerate(pairs) if ours != theirs]:
        yield f"the .py has drifted from the .ipynb, first in cell {drifted[0]}"
    if len(tagged(notebook, "parameters")) != 1:
        yield "it needs one cell tagged 'parameters'"
    if "widgets" in notebook.metadata:
        yield "it stores widget state, which can stop GitHub from showing it"
    for number, cell in enumerate(notebook.cells):
        if cell.cell_type == "code":
            yield from (f"cell {number} {fault}" for fault in _faults_of_cell(cell))


def outputs_hold(notebooks: Sequence[Path]) -> bool:
    """Whether nbval passes. It runs on copies, so whatever they write is thrown away."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "notebooks")
        folder.mkdir()
        for notebook in notebooks:
            shutil.copy(notebook, folder)
        options = ["--disable-plugin-autoload", "-p", "nbval", "--nbval", "--nbval-current-env"]
        command = [sys.executable, "-m", "pytest", *options, "notebooks"]
        return subprocess.run(command, cwd=scratch, env=os.environ | _ENVIRONMENT).returncode == 0


def names_in(folder: Path) -> list[str]:
    """The numbered notebooks. Any other file there is a reader's own."""
    paths = folder.glob("[0-9][0-9]_*")
    return sorted({path.stem for path in paths if path.suffix in (".py", ".ipynb")})


def _content(cell: NotebookNode) -> tuple[str, str, list[str]]:
    return cell.cell_type, cell.source, sorted(cell.metadata.get("tags", ()))


def _widgets(cell: NotebookNode) -> list[NotebookNode]:
    return [
        output
        for output in cell.outputs
        if _WIDGET in (data := output.get("data", {})) or data.get("text/plain") == _STILL_WIDGET
    ]


def _faults_of_cell(cell: NotebookNode) -> Iterator[str]:
    if cell.execution_count is None:
        yield "has no stored output: it was never run, so nbval would compare nothing"
    exemptions = [*find_metadata_tags(cell.metadata), *find_comment_markers(cell.source)]
    # nbval ignores a still picture, but would compare a film byte for byte.
    film = any("data:image/gif" in o.get("data", {}).get("text/html", "") for o in cell.outputs)
    if _widgets(cell) or film:
        if _WIDGET_TAG not in cell.metadata.get("tags", ()) or len(exemptions) > 1:
            shown = "an animation" if film else "a widget"
            yield f"shows {shown}, so it needs the tag {_WIDGET_TAG} and no other of nbval's"
    elif exemptions:
        yield "is exempt from nbval's check, which only a widget or an animation may be"
    for output in cell.outputs:
        if output.output_type == "error" or output.get("name") == "stderr":
            yield "stores an error or a warning"
        text = output.get("text") or output.get("data", {}).get("text/plain", "")
        if _MACHINE_PATH.search(text) or f"{FOLDER.parent}{os.sep}" in text:
            yield "stores a path of the machine that ran it"


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m tools.notebooks", description=__doc__)
    parser.add_argument("action", choices=("build", "check"))
    parser.add_argument("names", nargs="*", help="such as 02_example_1 (default: all)")
    parser.add_argument("--folder", type=Path, default=FOLDER)
    arguments = parser.parse_args(argv)
    known = names_in(arguments.folder)
    names = [Path(name).stem for name in arguments.names] or known
    if not names or set(names) - set(known):
        parser.error(f"no such notebook; there are: {', '.join(known) or 'none'}")
    scripts = [arguments.folder / f"{name}.py" for name in names]
    if arguments.action == "build":
        os.environ.update(_ENVIRONMENT)
        for script in scripts:
            print(f"Running {script.stem} ...", flush=True)
            build(script)
    found = [f"{script.stem}: {fault}" for script in scripts for fault in faults(script)]
    if found:
        print(*found, "Mend the .py, then run: make notebooks", sep="\n", file=sys.stderr)
        return 1
    if arguments.action == "check":
        return int(not outputs_hold([script.with_suffix(".ipynb") for script in scripts]))
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
