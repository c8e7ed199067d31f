"""`navcore reproduce`: the paper's figures and travel times, from the example notebooks."""

import argparse
import sys
from importlib.util import find_spec
from typing import Any

from navcore.files.description import READERS, assignments, value_of
from navcore.files.numerals import number
from navcore.paper.examples import paper_example
from navcore.support.errors import ProblemError
from navcore.support.writing import make_folder, write_atomically

NOTEBOOKS = {1: "02_example_1", 2: "03_example_2", 3: "04_example_3"}
# The extra that a notebook needs, and a library of that extra. The paper's examples need none.
_EXTRAS = {7: ("direct", "casadi"), 12: ("ocean", "xarray")}


def add_parser(subparsers: "argparse._SubParsersAction[Any]") -> None:
    parser = subparsers.add_parser(
        "reproduce",
        help="compute the paper's figures and travel times",
        description="Run the example notebooks, write their figures as PNG and PDF, "
        "and print the paper's travel times beside ours.",
        epilog="example: navcore reproduce --example 2 -p tide=0.3 -p goal=0.5,-4 --out mine",
    )
    parser.add_argument(
        "--out",
        metavar="DIR",
        help="where the files go (default: figures; with --notebook, results)",
    )
    which = parser.add_mutually_exclusive_group()
    which.add_argument(
        "--example", type=int, choices=NOTEBOOKS, help="run this example alone (default: all)"
    )
    which.add_argument(
        "--notebook",
        type=int,
        metavar="NUMBER",
        help="run this notebook instead, and save it with its outputs: 7 is the replication "
        "report, 11 the proof, and 12 a passage, which needs the extra 'ocean'",
    )
    parser.add_argument(
        "--animation", action="store_true", help="also write example 2 with its tide, as a GIF"
    )
    parser.add_argument(
        "-p",
        "--parameter",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="with --example, change start, goal, horizon or a coefficient of the flow: "
        + "; ".join(f"{', '.join(paper_example(n).flow.parameters)} in {n}" for n in NOTEBOOKS)
        + ". With --notebook, change any of its parameters",
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    from navcore.cli import runner  # Slow to import, and --help has no need of it.

    if arguments.notebook is not None:
        return _run_any(
            arguments.notebook, assignments(arguments.parameter), arguments.out or "results"
        )
    changes: dict[str, Any] = {}
    if arguments.parameter:
        if arguments.example is None:
            raise ProblemError("say which example the parameters are for, as in --example 2.")
        texts = assignments(arguments.parameter)
        problem = paper_example(arguments.example)
        runner.check_names(texts, [*problem.flow.parameters, "start", "goal", "horizon"])
        changes = {name: _value(name, text) for name, text in texts.items()}
        # A start on land fails here, before a kernel is started.
        problem.replace(**{name: value for name, value in changes.items() if name != "horizon"})
        changes["figure_name"] = f"example_{arguments.example}_changed"  # Spare the paper's own.
    folder = make_folder(arguments.out or "figures")
    for example in [arguments.example] if arguments.example else NOTEBOOKS:
        print(f"Running example {example} ...", file=sys.stderr)
        notebook = runner.run_notebook(
            NOTEBOOKS[example],
            {**changes, "output_folder": folder},
            progress=f"Example {example}",
            skip_widgets=True,
            keep="animation" if arguments.animation else None,
        )
        print(runner.text_of(notebook, "summary"), end="\n\n", flush=True)
    print(f"The figures are in {folder}")
    print("For a verdict on every claim, use --notebook 7; for the proof, --notebook 11.")


def _run_any(number: int, texts: dict[str, str], out: str) -> None:
    """Run any shipped notebook. It reads the parameters' texts itself."""
    import nbformat

    from navcore.cli import runner

    name = runner.notebook_numbered(number)
    extra, library = _EXTRAS.get(number, ("", "navcore"))
    if find_spec(library) is None:
        raise ProblemError(f'{name} needs an optional extra: pip install "navcore[{extra}]".')
    known = runner.default_parameters(runner.read_notebook(runner.notebook_path(name)))
    runner.check_names(texts, known)
    folder = make_folder(out)
    place = {"output_folder": folder} if "output_folder" in known else {}
    notebook = runner.run_notebook(
        name, {**place, **texts}, progress=name, skip_widgets=True, keep="animation"
    )
    report = write_atomically(folder / f"{name}_output.ipynb", nbformat.writes(notebook) + "\n")
    print(runner.text_of(notebook, "summary"), f"The notebook is in {report}", sep="\n\n")


def _value(name: str, text: str) -> Any:
    return value_of(name, text) if name in READERS else number(text, f"the parameter {name}")
