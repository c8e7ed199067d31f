"""`navcore explore`: the sliders, as a page of their own."""

import argparse
from functools import partial
from typing import Any

from navcore.cli.route import FLAGS, READING, with_flags, with_values_attached
from navcore.support.errors import ProblemError

_VOYAGE = ("--from", "--to", "--speed", "--depart", "--margin", "--avoid")
# Voilà looks up to about a hundred ports further for a free one.
_LAST_PORT = 65400


def add_parser(subparsers: "argparse._SubParsersAction[Any]") -> None:
    # argparse would take -9.1,42.4 for a flag, so the words come through unread.
    outer = subparsers.add_parser(
        "explore", help="open the live sliders in a browser", prefix_chars="\0", add_help=False
    )
    outer.add_argument("words", nargs="*")
    parser = type(outer)(
        prog=outer.prog,
        usage="%(prog)s [FILE...] [options]",
        description="Serve the explorer to this machine alone. It needs no network.",
    )
    parser.add_argument(
        "files", nargs="*", metavar="FILE", help="a problem in YAML, or currents in NetCDF or GRIB"
    )
    parser.add_argument(
        "--port", type=int, default=8866, help="or the next that is free (default: 8866)"
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    sea = parser.add_argument_group("for a file of currents, all optional")
    for flag, (metavar, text) in ({flag: FLAGS[flag] for flag in _VOYAGE} | READING).items():
        sea.add_argument(flag, metavar=metavar, help=text, type=float if flag == "--depth" else str)
    outer.set_defaults(run=partial(run, parser))


def run(parser: argparse.ArgumentParser, outer: argparse.Namespace) -> None:
    given = vars(parser.parse_intermixed_args(with_values_attached(outer.words)))
    if not 1 <= given["port"] <= _LAST_PORT:
        raise ProblemError(f"the port must be between 1 and {_LAST_PORT}, not {given['port']}.")
    # These are slow to import, and --help has no need of them.
    from navcore.explorer.opening import Opening

    voyage, reading = (
        {flag[2:]: given[flag[2:]] for flag in flags if given[flag[2:]] is not None}
        for flags in (_VOYAGE, READING)
    )
    opening = Opening(tuple(given["files"]), voyage, reading)
    try:
        opening.read()  # A mistake in a file shows here, and not in the browser.
    except ProblemError as error:
        raise ProblemError(with_flags(str(error))) from None

    from navcore.explorer.server import serve
    from navcore.search.driver import prepare

    prepare()  # Here, where the terminal can show the progress of a first compilation.
    serve(opening.absolute(), given["port"], open_browser=not given["no_browser"])
