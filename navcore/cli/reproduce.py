"""`navcore reproduce`: the paper's figures and travel times, from the example notebooks."""

import argparse
import sys
from typing import Any

from navcore.files.description import READERS, assignments, number, value_of
from navcore.paper.examples import paper_example
from navcore.support.errors import ProblemError
from navcore.support.writing import make_folder

NOTEBOOKS = {1: "02_example_1", 2: "03_example_2", 3: "04_example_3"}


def add_parser(subparsers: "argparse._SubParsersAction[Any]") -> None:
    parser = subparsers.add_parser(
        "reproduce",
        help="compute the paper's figures and travel times",
        description="Run the example notebooks, write their figures as PNG and PDF, "
        "and print the paper's travel times beside ours.",
        epilog="example: navcore reproduce --example 2 -p tide=0.3 -p goal=0.5,-4 --out mine",
    )
    parser.add_argument(
        "--out", default="figures", metavar="DIR", help="where the figures go (default: figures)"
    )
    parser.add_argument(
        "--example", type=int, choices=NOTEBOOKS, help="run this example alone (default: all)"
    )
    parser.add_argument(
        "-p",
        "--parameter",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="with --example, change start, goal, horizon or a coefficient of the flow: "
        + "; ".join(f"{', '.join(paper_example(n).flow.parameters)} in {n}" for n in NOTEBOOKS),
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    from navcore.cli import runner  # Slow to import, and --help has no need of it.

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
    folder = make_folder(arguments.out)
    print("The first run compiles the solver, which can take a minute or two.", file=sys.stderr)
    for example in [arguments.example] if arguments.example else NOTEBOOKS:
        print(f"Running example {example} ...", file=sys.stderr)
        notebook = runner.run_notebook(
            NOTEBOOKS[example],
            {**changes, "output_folder": folder},
            progress=f"Example {example}",
            skip_widgets=True,
        )
        print(runner.text_of(notebook, "summary"), end="\n\n", flush=True)
    print(f"The figures are in {folder}")


def _value(name: str, text: str) -> Any:
    return value_of(name, text) if name in READERS else number(text, f"the parameter {name}")
