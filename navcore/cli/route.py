"""`navcore route`: the fastest route through a file of currents."""

import argparse
import io
import re
import sys
import warnings
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from navcore.support.errors import IncompleteSearchWarning, ProblemError
from navcore.support.writing import make_folder, write_atomically

if TYPE_CHECKING:
    from navcore.ocean import Voyage

FLAGS = {
    "--from": (
        "PLACE",
        "the start: 42°25.2'N 9°06'W, or 42.42N 9.1W, or longitude first: -9.1,42.42",
    ),
    "--to": ("PLACE", "the goal"),
    "--speed": ("SPEED", "through the water, with its unit: 5kn, 2.5m/s, 9km/h"),
    "--depart": ("DATE", "such as 2024-02-02T08:00, in UTC unless it names a zone"),
    "--margin": ("LENGTH", "to keep from land and the data's edge: 500m, 0.5nm (default: none)"),
    "--avoid": ("FILE", "a GeoJSON file of polygons to keep out of"),
    "--name": ("TEXT", "the route's name in the GPX and the GeoJSON"),
    "--out": ("DIR", "where the files go (default: results)"),
}
READING = {
    "--u": ("NAME", "the variable of the first component"),
    "--v": ("NAME", "that of the second"),
    "--units": ("UNIT", "their unit, such as cm/s"),
    "--depth": ("METRES", "below the surface (default: the top level)"),
    "--vectors": ("FRAME", "grid, if they follow the grid's axes; or earth"),
    "--land": ("RULE", "missing, zeros, or a mask with its value on land: mask=0"),
}
_OF_SEVERAL_WORDS = ("--from", "--to", "--speed", "--depart", "--margin")
# A further word of such a value: digits with their signs, a hemisphere or a unit. No file's name.
_MORE = re.compile(r"(?i)[nsew]?[\W\d]*[nsewz]?,?|kn|kts?|knots?|k?m(/[sh])?|nm|utc")
_FILES = ("route.png", "route.gpx", "route.geojson", "route.csv")
_DOUBTFUL = 3


def add_parser(subparsers: "argparse._SubParsersAction[Any]") -> None:
    # argparse would take -9.1,42.4 for a flag, so the words come through unread.
    outer = subparsers.add_parser(
        "route", help="route through a file of currents", prefix_chars="\0", add_help=False
    )
    outer.add_argument("words", nargs="*")
    parser = type(outer)(
        prog=outer.prog,
        usage="%(prog)s FILE... [--from PLACE --to PLACE --speed SPEED] [options]",
        description=f"Find the fastest route, check it, and write {', '.join(_FILES)}. "
        "With files alone, show how they are understood. Not for navigation.",
        epilog="example: navcore route currents.nc --from 42.42N 9.1W --to 42.61N 8.8W "
        "--speed 5kn --depart 2024-02-02T08:00",
        allow_abbrev=False,
    )
    parser.add_argument("files", nargs="+", metavar="FILE", help="NetCDF or GRIB, in any order")
    for flag, (metavar, text) in FLAGS.items():
        parser.add_argument(flag, metavar=metavar, help=text)
    parser.add_argument(
        "--best-departure",
        action="store_true",
        help="search the forecast, from --depart if that is given, for the quickest passage",
    )
    reading = parser.add_argument_group("where the file leaves something unsaid")
    for flag, (metavar, text) in READING.items():
        reading.add_argument(
            flag, metavar=metavar, help=text, type=float if flag == "--depth" else str
        )
    outer.set_defaults(run=partial(run, parser))


def run(parser: argparse.ArgumentParser, outer: argparse.Namespace) -> int:
    given = vars(parser.parse_intermixed_args(with_values_attached(outer.words)))
    missing = [f"--{name}" for name in ("from", "to", "speed") if given[name] is None]
    wants_route = any(given[flag[2:]] for flag in FLAGS) or given["best_departure"]
    if missing and wants_route:
        parser.error(f"a route needs {' and '.join(missing)}")
    try:
        import navcore.ocean
    except ModuleNotFoundError as error:
        raise ProblemError(str(error)) from None
    with warnings.catch_warnings():  # The tables say the same.
        warnings.simplefilter("ignore", navcore.ocean.AssumptionWarning)
        warnings.simplefilter("ignore", IncompleteSearchWarning)
        try:
            sea = navcore.ocean.read_currents(
                given["files"], **{f[2:]: given[f[2:]] for f in READING}
            )
        except ProblemError as error:
            raise ProblemError(with_flags(str(error))) from None
        if not wants_route:
            print(with_flags(str(sea)))
            return 0
        return _route(_voyage(sea, given), given)


def _voyage(sea: Any, given: dict[str, Any]) -> "Voyage":
    from navcore.files.areas import read_areas
    from navcore.model.controls import Disc
    from navcore.ocean import Voyage
    from navcore.ocean.typed import parse_length, parse_place, parse_speed

    departure = given["depart"]
    if departure is None and not sea.steady:
        if not given["best_departure"]:
            raise ProblemError(
                f"give --depart or --best-departure; the forecast runs {sea.period}."
            )
        departure = sea.times[0]
    return Voyage(
        sea,
        parse_place(given["from"]),
        parse_place(given["to"]),
        Disc(parse_speed(given["speed"])),
        read_areas(given["avoid"]) if given["avoid"] else (),
        departure,
        parse_length(given["margin"] or "0"),
    )


def _route(voyage: "Voyage", given: dict[str, Any]) -> int:
    from matplotlib.figure import Figure

    from navcore.checks.certificate import verify
    from navcore.ocean import best_departure
    from navcore.search.solver import fastest

    folder = make_folder(given["out"] or "results")
    route: Any = best_departure(voyage) if given["best_departure"] else fastest(voyage)
    print(with_flags(str(route)), end="\n\n", flush=True)
    certificate = verify(route)
    figure, picture = Figure((8.8, 8), layout="constrained"), io.BytesIO()
    route.plot(figure.subplots())
    figure.savefig(picture, format="png", dpi=150, bbox_inches="tight")
    write_atomically(folder / _FILES[0], picture.getvalue())
    for name in _FILES[1:]:
        route.save(folder / name, given["name"])
    if certificate.ok:
        print("The route meets the maximum principle.")
    print(f"Wrote {', '.join(_FILES[:-1])} and {_FILES[-1]} in {folder}")
    doubts = [f"the search may be incomplete: {limit}" for limit in route.limits]
    doubts += [f"the route fails its check on {', '.join(certificate.failed)}."] * (
        not certificate.ok
    )
    for doubt in doubts:
        print(f"navcore: {doubt}", file=sys.stderr)
    return _DOUBTFUL if doubts else 0


def with_flags(text: str) -> str:
    """The library's advice, such as units='cm/s', in the words of the command line."""
    options = "|".join(flag[2:] for flag in READING)
    return re.sub(rf"(?<![\w(])({options})=(?:'([^']*)'|([\d.]*\d))?", _as_flag, text)


def _as_flag(found: re.Match[str]) -> str:
    return f"--{found[1]} {found[2] or found[3] or ''}".rstrip()


def with_values_attached(words: Sequence[str]) -> list[str]:
    """--from -9.1 42.4 becomes one word, and so does --speed 5 kn."""
    attached = [""]
    for word in words:
        last = attached[-1]
        if (last in FLAGS or last in READING) and not word.startswith("--"):
            attached[-1] += f"={word}"
        elif last.partition("=")[0] in _OF_SEVERAL_WORDS and _MORE.fullmatch(word):
            attached[-1] += f" {word}"
        else:
            attached.append(word)
    return attached[1:]
