"""Today's navcore and the release, each in a process of its own, to be timed in turns."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.measure import CASES, ROOT, duration, python

RELEASE = "a78f581"
_UNPACKED = ROOT / "build" / RELEASE
#: Where the release keeps its compiled code between runs of the benchmark.
RELEASE_HOME = ROOT / "build" / f"{RELEASE}-home"

# Load comes and goes within a tenth of a second, so the two must take far shorter turns than that.
_TURN_SECONDS = 0.006

Case = dict[str, Any]


class Answer(NamedTuple):
    """The quickest of some solves, what it found, and the process's peak memory so far."""

    seconds: float
    time: float | None
    complete: bool
    megabytes: float

    def __str__(self) -> str:
        if self.time is None:
            return f"{duration(self.seconds)}: no route"
        return f"{duration(self.seconds)}: {self.time:.6f}{'' if self.complete else ', incomplete'}"


class Version:
    """A process that runs `timer` on the navcore in one folder."""

    def __init__(self, process: Any) -> None:
        self._process = process

    def solve(
        self, case: Case, horizon: float | None = None, budget: float = 0, anew: bool = False
    ) -> Answer:
        """With `anew`, each solve is of a new problem with the same formulas, as in a sweep."""
        print(json.dumps([case, horizon, budget, anew]), file=self._process.stdin, flush=True)
        return Answer(**json.loads(self._process.stdout.readline()))

    @contextmanager
    def on_first_core(self) -> Iterator[None]:
        """Virtual cores can differ in speed by half, so rivals share one where they can."""
        if not hasattr(os, "sched_setaffinity"):
            yield
            return
        cores = os.sched_getaffinity(self._process.pid)
        os.sched_setaffinity(self._process.pid, {min(cores)})
        try:
            yield
        finally:
            os.sched_setaffinity(self._process.pid, cores)


@contextmanager
def _started(tree: Path, settings: dict[str, str]) -> Iterator[Version]:
    with subprocess.Popen(
        [sys.executable, "-P", ROOT / "benchmarks" / "timer.py"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | settings | {"PYTHONPATH": str(tree)},
    ) as process:
        try:
            assert process.stdout
            if Path(json.loads(process.stdout.readline())).parents[1] != tree:
                sys.exit(f"Python did not import the navcore in {tree}.")
            yield Version(process)
        finally:
            process.kill()


def today(cache: str | None = None) -> AbstractContextManager[Version]:
    return _started(ROOT, {"NAVCORE_CACHE_DIR": cache} if cache else {})


def release() -> AbstractContextManager[Version]:
    if not _UNPACKED.exists():
        _unpack()
    return _started(_UNPACKED, {"NUMBA_CACHE_DIR": str(RELEASE_HOME)})


def _unpack() -> None:
    git = subprocess.run(["git", "archive", RELEASE, "navcore"], cwd=ROOT, capture_output=True)
    if git.returncode:
        sys.exit(f"This part needs a git clone whose history holds {RELEASE}.")
    RELEASE_HOME.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=_UNPACKED.parent) as draft:
        with tarfile.open(fileobj=io.BytesIO(git.stdout)) as archive:
            archive.extractall(Path(draft, RELEASE))
        Path(draft, RELEASE).rename(_UNPACKED)


@contextmanager
def both() -> Iterator[tuple[Version, Version]]:
    """The release and today's code, with their compiling done."""
    python("-m", "navcore", "compile")
    with release() as old, today() as new:
        for version in (old, new):
            version.solve(CASES["example-1"])
        yield old, new


def in_turns(
    versions: tuple[Version, Version],
    case: Case,
    rounds: int,
    horizon: float | None = None,
    anew: bool = False,
) -> list[Answer]:
    """The two answers of the round whose ratio is the median."""
    with ExitStack() as stack:
        for version in () if horizon else versions:  # A field needs two cores.
            stack.enter_context(version.on_first_core())
        turns = [
            [v.solve(case, horizon, _TURN_SECONDS, anew) for v in versions] for _ in range(rounds)
        ]
    return median_round(turns)


def median_round(rounds: list[list[Answer]]) -> list[Answer]:
    """The pair of answers whose ratio of times is the median."""
    return sorted(rounds, key=lambda pair: pair[1].seconds / pair[0].seconds)[len(rounds) // 2]
