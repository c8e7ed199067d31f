"""`navcore explore`: the sliders, as a page of their own."""

import argparse
from typing import Any

from navcore.support.errors import ProblemError


def add_parser(subparsers: "argparse._SubParsersAction[Any]") -> None:
    parser = subparsers.add_parser(
        "explore",
        help="open the live sliders in a browser",
        description="Serve the explorer to this machine alone. It needs no network.",
    )
    parser.add_argument("file", nargs="?", metavar="FILE", help="a problem file to open")
    parser.add_argument(
        "--port", type=int, default=8866, help="or the next that is free (default: 8866)"
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    # Voilà looks up to about a hundred ports further for a free one.
    if not 1 <= arguments.port <= 65400:
        raise ProblemError(f"the port must be between 1 and 65400, not {arguments.port}.")
    # These are slow to import, and --help has no need of them.
    from navcore.explorer.opening import Opening

    opening = Opening(arguments.file)
    opening.read()  # A mistake in the file shows here, and not in the browser.

    from navcore.explorer.server import serve
    from navcore.search.driver import prepare

    prepare()  # Here, where the terminal can show the progress of a first compilation.
    serve(opening.absolute(), arguments.port, open_browser=not arguments.no_browser)
