"""`navcore run`: your own problem, from flags or a YAML file, through the template notebook."""

import argparse
import re
import sys
from collections.abc import Sequence
from functools import partial
from typing import Any

from navcore.files.description import (
    READERS,
    assignments,
    completed,
    parameter_names,
    problem_from,
    unused_parameters,
)
from navcore.files.problem_file import read_description
from navcore.support.errors import ProblemError
from navcore.support.writing import make_folder, write_atomically

NOTEBOOK = "09_your_own_flow"

# Each flag with its value's name and its help. Its key in a file is the same word, or the plural.
_FLAGS = {
    "--v1": ("FORMULA", "the current along x1, in t, x1 (or x), x2 (or y) and parameters"),
    "--v2": ("FORMULA", "the current along x2"),
    "--parameter": ("NAME=VALUE", "a number or a formula for a name; repeat for more"),
    "--start": ("X1,X2", "where the vehicle leaves"),
    "--goal": ("X1,X2", "where it must arrive; or 'circle X1,X2,R', or 'segment X1,X2,X1,X2'"),
    "--controls": ("SHAPE", "square, as in the paper (default), or disc: a top speed"),
    "--speed": ("NUMBER", "the size of that square or disc (default: 1); for a disc, any formula"),
    "--banks": ("LEFT,RIGHT", "straight banks at these x1; either may be none (default: none)"),
    "--island": ("X1,X2,RADIUS", "a round island; repeat for more"),
    "--polygon": ("'X1,X2 X1,X2 ...'", "land with these corners; repeat for more"),
    "--margin": ("NUMBER", "the distance to keep from every polygon (default: 0)"),
    "--shore": ("FORMULA", "water is where this holds, or is at most 0; repeat for more"),
    "--departure": ("TIME", "the flow's clock at the start (default: 0)"),
    "--horizon": ("TIME", "list extremals up to this time (default: 1.5 times the optimum's)"),
}
_REPEATED = ("--parameter", "--island", "--polygon", "--shore")
_OF_SEVERAL_NUMBERS = ("--start", "--goal", "--banks", "--island", "--polygon")
_NUMBERS = re.compile(r"[-+\N{MINUS SIGN}(\[,]*[\d.][-+\N{MINUS SIGN}\d.,eE]*[)\],]*|none")


def add_parser(subparsers: "argparse._SubParsersAction[Any]") -> None:
    # argparse would take -x1^2 or -1,1 for a flag, so the words come through unread.
    outer = subparsers.add_parser(
        "run", help="solve your own problem", prefix_chars="\0", add_help=False
    )
    outer.add_argument("words", nargs="*")
    parser = type(outer)(
        prog=outer.prog,
        usage="%(prog)s [FILE] [options]",
        description="Solve a problem, check its optimum, and write route.csv, field.png, "
        "field.pdf and report.ipynb. A flag replaces what the file says.",
        epilog="example: navcore run --v1 x1/4 --v2 -x1^2 --start 0,0 --goal -0.5,-6 --banks -1,1",
        allow_abbrev=False,
    )
    parser.add_argument("file", nargs="?", metavar="FILE", help="a problem in YAML")
    for flag, (metavar, text) in _FLAGS.items():
        names = ["-p", flag] if flag == "--parameter" else [flag]
        key = flag.removeprefix("--") + "s" * (flag in _REPEATED)
        action = "append" if flag in _REPEATED else "store"
        parser.add_argument(*names, dest=key, action=action, metavar=metavar, help=text)
    parser.add_argument(
        "--out", default="results", metavar="DIR", help="where the files go (default: results)"
    )
    outer.set_defaults(run=partial(run, parser))


def run(parser: argparse.ArgumentParser, outer: argparse.Namespace) -> int:
    if not outer.words:
        parser.error("give a YAML file, or --v1, --v2, --start and --goal")
    arguments = parser.parse_args(_with_values_attached(outer.words))
    description = _description(arguments)
    folder = make_folder(arguments.out)

    import nbformat  # These are slow to import, and a mistake has no need of them.

    from navcore.cli import runner
    from navcore.search import driver

    driver.prepare()  # Here, where a first compilation can show its progress.
    notebook = runner.run_notebook(
        NOTEBOOK,
        {**description, "output_folder": folder},
        progress="Solving",
    )
    write_atomically(folder / "report.ipynb", nbformat.writes(notebook) + "\n")
    print(runner.text_of(notebook, "summary"), end="\n\n")
    print(f"Wrote route.csv, field.png, field.pdf and report.ipynb in {folder}")
    if doubts := runner.text_of(notebook, "doubts"):
        print(f"navcore: {' '.join(doubts.split())}", file=sys.stderr)
    return 3 if doubts else 0


def _description(arguments: argparse.Namespace) -> dict[str, Any]:
    """The file's keys, then the flags'. Every mistake shows here, before a kernel is started."""
    flags = {key: given for key in READERS if (given := getattr(arguments, key)) is not None}
    changed = assignments(flags.pop("parameters", []))
    names = parameter_names(changed)
    from_file = {} if arguments.file is None else read_description(arguments.file, names)
    parameters = from_file.get("parameters", {}) | changed
    description = completed({**from_file, **flags, "parameters": parameters})
    problem_from(**description)
    unused = unused_parameters(description)
    if misspelt := [name for name in unused if name in changed]:
        raise ProblemError(
            f"the problem does not depend on a parameter {misspelt[0]!r}; its parameters are: "
            f"{', '.join(sorted(parameters.keys() - unused)) or 'none'}."
        )
    return description


def _with_values_attached(words: Sequence[str]) -> list[str]:
    """--v2 -x1^2 becomes --v2=-x1^2, and --goal -0.5 -6 becomes one word too."""
    attached = [""]
    for word in words:
        last = attached[-1]
        if last in _FLAGS and not word.startswith("--"):
            attached[-1] += f"={word}"
        elif last.partition("=")[0] in _OF_SEVERAL_NUMBERS and _NUMBERS.fullmatch(word):
            attached[-1] += f" {word}"
        else:
            attached.append(word)
    return attached[1:]
