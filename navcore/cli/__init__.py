"""The `navcore` command.

Each subcommand is a module whose `add_parser(subparsers)` sets `run`, a function of the parsed
arguments that returns an exit status or None.
"""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version
from typing import NoReturn

from navcore.cli import compile, explore, reproduce, route, run
from navcore.support.console import print_any_text
from navcore.support.errors import NoExtremalError, ProblemError

COMMANDS = (reproduce, run, route, explore, compile)

_FAILED, _MISUSED, _INTERRUPTED = 1, 2, 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(_MISUSED, f"{self.prog}: {_one_line(message)} (see {self.prog} --help)\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    print_any_text()
    parser = _Parser(
        prog="navcore",
        description="Time-optimal navigation in a current, by the maximum principle.",
    )
    parser.add_argument("--version", action="version", version=f"navcore {version('navcore')}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND")
    for command in COMMANDS:
        command.add_parser(subparsers)
    parser.set_defaults(run=lambda _: parser.print_help())
    arguments = parser.parse_args(argv)
    try:
        return int(arguments.run(arguments) or 0)
    except BrokenPipeError:  # As under `| head`. Python would fail again on its last flush.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _FAILED
    except (ProblemError, NoExtremalError, OSError) as error:
        print(f"navcore: {_one_line(str(error))}", file=sys.stderr)
        return _FAILED
    except KeyboardInterrupt:
        print("navcore: interrupted", file=sys.stderr)
        return _INTERRUPTED


def _one_line(message: str) -> str:
    return " ".join(message.split())
