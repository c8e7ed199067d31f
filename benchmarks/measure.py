"""What the parts of the benchmark share: a stopwatch, Markdown, and the reference cases."""

import argparse
import importlib
import json
import os
import platform
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import navcore as nc

ROOT = Path(__file__).parent.parent
Result = TypeVar("Result")

# The tests' module has no annotations, so it is kept from the type checker.
_reference = importlib.import_module("tests.reference")
CASES: dict[str, dict[str, Any]] = _reference.CASES
FIELDS: dict[str, list[dict[str, Any]]] = _reference.FIELDS
problem_of: Callable[[str], nc.Problem] = _reference.problem_of
HARD: dict[str, dict[str, Any]] = {
    case["name"]: case for case in json.loads((_reference.DATA / "hard.json").read_text())
}


def once(work: Callable[[], Result]) -> tuple[float, Result]:
    """The seconds that one call takes, and what it returns."""
    began = time.perf_counter()
    result = work()
    return time.perf_counter() - began, result


def warm(work: Callable[[], Result], budget: float = 0.5) -> tuple[float, Result]:
    """The median seconds of the calls after the first: as many as fit `budget`, at least three."""
    result = work()
    seconds: list[float] = []
    while len(seconds) < 3 or sum(seconds) < budget:
        seconds.append(once(work)[0])
    return statistics.median(seconds), result


def in_turns(works: Sequence[Callable[[], object]], rounds: int) -> list[float]:
    """The median seconds of each call. They take turns, so that all meet the same load."""
    turns = [[warm(work, budget=0.2)[0] for work in works] for _ in range(rounds)]
    return [statistics.median(seconds) for seconds in zip(*turns, strict=True)]


def python(*arguments: str) -> str:
    """What a new interpreter prints."""
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def duration(seconds: float) -> str:
    return f"{seconds * 1e3:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def verdict(met: bool) -> str:
    return "met" if met else "**missed**"


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """A Markdown table under a heading."""
    lines = [f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows)]
    print(f"### {title}\n", *lines, sep="\n", end="\n\n", flush=True)


def print_targets(title: str, targets: Iterable[tuple[str, str, bool]]) -> None:
    """Each target, what was measured, and whether that meets it."""
    rows = [(target, measured, verdict(met)) for target, measured, met in targets]
    print_table(title, ("target", "measured", "verdict"), rows)


def hardware() -> str:
    """The processor, and how busy it is: other work makes every time longer."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = models[0] if models else platform.processor() or platform.machine()
    load = f", load {os.getloadavg()[0]:.1f} at the start" if hasattr(os, "getloadavg") else ""
    return (
        f"Hardware: {processor}, {os.cpu_count()} cores{load}; "
        f"{platform.system()}, Python {platform.python_version()}.\n"
    )


def command_line(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--quick", action="store_true", help="a short run, to see that it works")
    return parser


def run_alone(main: Callable[[bool], None], description: str | None) -> None:
    """Run one part from the command line."""
    quick = command_line(description).parse_args().quick
    print(hardware(), flush=True)
    main(quick)
