"""Run the notebooks that ship with navcore, through papermill."""

import ast
import difflib
import logging
import os
import reprlib
import subprocess
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import nbformat
import papermill
import zmq
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode

from navcore.search import driver
from navcore.support.errors import NoExtremalError, ProblemError

# Papermill warns on every run that saves no notebook. Failures reach us as exceptions.
logging.getLogger("papermill").setLevel(logging.CRITICAL)

_USERS_ERRORS: list[type[Exception]] = [
    *(ProblemError, NoExtremalError, OSError),
    *OSError.__subclasses__(),
]


class NotebookError(ChildProcessError):
    """A notebook's kernel failed, for a reason other than its input."""


class OwnKernel(AsyncKernelManager):
    """A kernel in this interpreter, whatever kernels the user has registered with Jupyter.

    It imports nothing from its working folder, where a stranger's numpy.py may lie.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__(**options, kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        if zmq.has("curve"):
            self.transport_encryption = "auto"

    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        options["env"] = {**(options.get("env") or os.environ), "PYTHONSAFEPATH": "1"}
        # Before 9.7, IPython puts the folder back on the path unless it is told not to.
        ignore_cwd = "--InteractiveShellApp.ignore_cwd=True"
        options["extra_arguments"] = [*options.get("extra_arguments", ()), ignore_cwd]
        # A kernel may log a traceback as it is shut down. A cell's own errors come as messages.
        await super().start_kernel(**options, stderr=subprocess.DEVNULL)


def notebook_path(name: str) -> Path:
    """The shipped notebook `name`, such as "02_example_1": in the package, or in a clone."""
    if name not in (shipped := _shipped()):
        raise FileNotFoundError(f"navcore has no notebook {name!r}.")
    return shipped[name]


def notebook_numbered(number: int) -> str:
    """The name of the shipped notebook with this number."""
    names = sorted(_shipped())
    for name in names:
        if name.startswith(f"{number:02}_"):
            return name
    raise ProblemError(f"there is no notebook {number}; there are: {', '.join(names)}.")


def _shipped() -> dict[str, Path]:
    package = Path(__file__).parents[1]
    folder = (
        package / "notebooks" if (package / "notebooks").is_dir() else package.parent / "notebooks"
    )
    return {path.stem: path for path in folder.glob("[0-9][0-9]_*.ipynb")}


def read_notebook(path: Path) -> NotebookNode:
    notebook: NotebookNode = nbformat.read(path, as_version=4)
    return notebook


def tagged(notebook: NotebookNode, tag: str) -> list[NotebookNode]:
    """The cells that carry `tag`."""
    return [cell for cell in notebook.cells if tag in cell.metadata.get("tags", ())]


def default_parameters(notebook: NotebookNode) -> dict[str, Any]:
    """The names and literal values of the `parameters` cell."""
    return {
        ast.unparse(line.targets[0]): ast.literal_eval(line.value)
        for cell in tagged(notebook, "parameters")
        for line in ast.parse(cell.source).body
        if isinstance(line, ast.Assign)
    }


def check_names(given: Iterable[str], known: Iterable[str]) -> None:
    """Raise a `ProblemError` for a misspelt parameter, which papermill would let pass."""
    known = list(known)
    for name in given:
        if name not in known:
            close = difflib.get_close_matches(str(name), known, n=1)
            hint = f" Did you mean {close[0]!r}?" if close else ""
            raise ProblemError(
                f"there is no parameter {reprlib.repr(name)}.{hint} "
                f"The parameters are: {', '.join(known)}."
            )


def run_notebook(
    notebook: str | NotebookNode,
    parameters: Mapping[str, Any] | None = None,
    *,
    progress: str | None = None,
    skip_widgets: bool = False,
    keep: str | None = None,
    cwd: Path | None = None,
) -> NotebookNode:
    """Run a notebook, or the shipped one of that name, and return it with its outputs.

    `parameters` keep their types; a path becomes text and a tuple a list. `progress` is the
    caption of a progress bar. `skip_widgets` leaves out the cells that need someone watching,
    but for those with the tag `keep`.
    A `ProblemError`, `NoExtremalError` or `OSError` in a cell is raised again here, and any
    other failure as a `NotebookError`.
    """
    if isinstance(notebook, str):
        notebook = read_notebook(notebook_path(notebook))
    parameters = parameters or {}
    check_names(parameters, default_parameters(notebook))
    if progress:
        driver.prepare()  # Nobody would see the kernel say that it is compiling.
    skipped = tagged(notebook, "nbval-ignore-output") if skip_widgets else []
    cells = [cell for cell in notebook.cells if cell not in skipped or keep in cell.metadata.tags]
    try:
        executed: NotebookNode = papermill.execute_notebook(
            nbformat.from_dict({**notebook, "cells": cells}),
            None,
            parameters={name: _plain(value) for name, value in parameters.items()},
            kernel_name="python3",
            language="python",
            kernel_manager_class=OwnKernel,
            progress_bar=bool(progress) and {"desc": progress, "disable": None, "leave": False},
            store_widget_state=False,
            record_timing=False,
            cwd=cwd,
        )
    except papermill.PapermillExecutionError as error:
        for kind in _USERS_ERRORS:
            if kind.__name__ == error.ename:
                raise kind(error.evalue) from None
        raise NotebookError(
            f"cell {error.exec_count} of the notebook failed with {error.ename}: {error.evalue}"
        ) from error
    except DeadKernelError as error:
        raise NotebookError("the notebook's kernel died; it may be short of memory.") from error
    return executed


def text_of(notebook: NotebookNode, tag: str) -> str:
    """What the cells that carry `tag` printed or showed, as text, without pictures or warnings."""
    texts = ("".join(map(_text, cell.outputs)).rstrip() for cell in tagged(notebook, tag))
    return "\n\n".join(filter(None, texts))


def _text(output: NotebookNode) -> str:
    if output.output_type == "stream":
        return str(output.text) if output.name == "stdout" else ""
    return "" if "image/png" in output.data else output.data.get("text/plain", "") + "\n"


def _plain(value: Any) -> Any:
    """`value` in the types that papermill can write into a cell; it quotes any other."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if hasattr(value, "tolist"):
        return value.tolist()
    return os.fspath(value) if isinstance(value, os.PathLike) else value
