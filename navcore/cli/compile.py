"""`navcore compile`: do the first run's compiling now, as while an image is built."""

import argparse
from typing import Any


def add_parser(subparsers: "argparse._SubParsersAction[Any]") -> None:
    parser = subparsers.add_parser(
        "compile",
        help="compile the solver now, so that the first solve need not",
        description="Compile what the cache lacks, and say where the cache is.",
    )
    parser.set_defaults(run=run)


def run(_: argparse.Namespace) -> None:
    # Slow to import, and --help has no need of them.
    from navcore.compiler import cache
    from navcore.paper import algorithm
    from navcore.search import arena, corridor, driver

    driver.prepare()
    corridor.prepare()
    arena.prepare()
    algorithm.prepare()
    print(f"navcore's cache of compiled code is {cache.folder()}")
