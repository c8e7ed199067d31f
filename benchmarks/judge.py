"""Try to catch `fastest` out on seeded random problems: `python -m benchmarks.judge`.

A route must be feasible and certified, no slower than the oracle's, in keeping with one law, and
inside its own corridor.
To look at a problem that it names: `benchmarks.judge.case(seed, kind).problem`.
"""

import argparse
import json
import math
import signal
import sys
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

import navcore as nc
from benchmarks import (
    fold_problems,
    harbour_problems,
    hard_problems,
    harsh_problems,
    lane_problems,
    random_problems,
    shore_problems,
    wider_problems,
)
from benchmarks.borders import faults_at_a_border
from benchmarks.corridors import faults_of_the_corridor
from benchmarks.feasibility import violations
from benchmarks.laws import twin_of
from benchmarks.oracle import upper_bound
from benchmarks.random_problems import Case, Dice
from navcore.checks import direct
from navcore.support.display import Table
from navcore.support.writing import write_atomically

_CASES = hard_problems.DRAWS | wider_problems.DRAWS | shore_problems.DRAWS
#: The kinds that take turns.
KINDS = (*random_problems.DRAWS, *_CASES)
_ON_REQUEST = harsh_problems.DRAWS | fold_problems.DRAWS | lane_problems.DRAWS
_ON_REQUEST |= harbour_problems.DRAWS
_CASES |= _ON_REQUEST
_ALL_KINDS = (*KINDS, *_ON_REQUEST)
#: A time that is shorter by less than this share is the same time.
MARGIN = 1e-6
# Likewise where kinks are rounded off, since a problem and its twin are not rounded quite alike.
_ROUNDED_MARGIN = 1e-5
#: From best to worst. A problem with several faults counts under the worst.
OUTCOMES = ("right", "no route", "incomplete", "uncertified", "crashed", "silent error")
# With --fields: the horizon, in least times, and the resolution that stands for the truth.
_FIELD_HORIZON, _FAR_FINER = 1.4, 8

Fault = tuple[str, str]


@dataclass
class Verdict:
    """What became of one problem. Each fault is an outcome and its reason."""

    seed: int
    kind: str
    faults: list[Fault] = field(default_factory=list)
    #: The times of the solver's route and of the best other; None where there is none.
    time: float | None = None
    bound: float | None = None
    #: The CPU time of `fastest`.
    seconds: float = 0.0

    @property
    def outcome(self) -> str:
        fine = "no route" if self.time is None else "right"
        return max((outcome for outcome, _ in self.faults), key=OUTCOMES.index, default=fine)


def case(seed: int, kind: str | None = None) -> Case:
    """The problem with this seed. Without a kind, the kinds take turns."""
    kind = kind or KINDS[seed % len(KINDS)]
    if kind in _CASES:
        return _CASES[kind](Dice(f"{kind} {seed}"))
    return Case(random_problems.DRAWS[kind](Dice(seed)))


def judge(
    verdict: Verdict,
    trial: Case,
    rival: float = math.inf,
    fields: bool = False,
    borders: bool = False,
) -> Verdict:
    """Solve with default settings, and fill in `verdict`. `rival` is the time of a known route."""
    problem, faults = trial.problem, verdict.faults
    found = upper_bound(problem, trial.finest, trial.hints)
    bound = min(rival, trial.known, found.time if found else math.inf)
    verdict.bound = bound if bound < math.inf else None
    began = time.process_time()
    route = _fastest(problem)
    verdict.seconds = time.process_time() - began
    if isinstance(route, str):
        if verdict.bound:
            faults.append((_refusal(route), f"a route takes {bound:.7g}, but: {route}"))
        elif _refusal(route) == "incomplete":
            faults.append(("incomplete", route))
        else:
            faults += _twin_with_a_route(problem, verdict.seed)
        return verdict

    verdict.time = route.time
    faults += [("silent error", flaw) for flaw in violations(route, finest=trial.finest)]
    if not (certificate := nc.verify(route)).ok:
        failed = (f"{name} {certificate[name].residual:.0e}" for name in certificate.failed)
        faults.append(("uncertified", ", ".join(failed)))
    beaten = f"{route.time:.9g} is beaten by {bound:.9g}" * (route.time > bound * (1 + MARGIN))
    if not route.complete:
        faults.append(("incomplete", " ".join([*route.limits, beaten]).strip()))
    elif beaten:
        faults.append(("silent error", beaten))
    else:
        faults += _broken_law(route, verdict.seed)
        faults += faults_of_the_corridor(route)
        faults += _missing_extremals(route) if fields else []
        faults += faults_at_a_border(route, verdict.seed) if borders else []
    return verdict


def _fastest(problem: nc.Problem, resolution: float = 1) -> nc.Extremal | str:
    """The route, or the reason that is given for having none."""
    try:
        with warnings.catch_warnings(action="ignore", category=nc.IncompleteSearchWarning):
            return nc.fastest(problem, resolution=resolution)
    except nc.NoExtremalError as error:
        return str(error)


def _refusal(message: str) -> str:
    """A search that gave up does not claim that there is no route."""
    return "incomplete" if "gave up" in message else "silent error"


def _broken_law(route: nc.Extremal, seed: int) -> Iterator[Fault]:
    law, twin = twin_of(route.problem, seed)
    other = _fastest(twin.problem, twin.resolution)
    margin = _ROUNDED_MARGIN if route.problem.rounding else MARGIN
    if isinstance(other, str):
        if twin.same:
            yield _refusal(other), f"its twin ({law}) is refused: {other}"
    elif other.time < route.time * (1 - margin) or (
        twin.same and other.complete and other.time > route.time * (1 + margin)
    ):
        yield "silent error", f"it takes {route.time:.9g}, and its twin ({law}) {other.time:.9g}"


def _twin_with_a_route(problem: nc.Problem, seed: int) -> Iterator[Fault]:
    """The oracle seldom finds a way where the current outruns the vehicle, so a law is asked."""
    law, twin = twin_of(problem, seed)
    if not isinstance(other := _fastest(twin.problem, twin.resolution), str):
        yield "silent error", f"it is refused, and its twin ({law}) takes {other.time:.9g}"


def _missing_extremals(route: nc.Extremal) -> Iterator[Fault]:
    with warnings.catch_warnings(action="ignore", category=nc.IncompleteSearchWarning):
        usual = nc.solve(route.problem, _FIELD_HORIZON * route.time)
        if not usual.complete:
            return
        finer = nc.solve(route.problem, usual.horizon, resolution=_FAR_FINER)

    def count(field: nc.Field, time: float) -> int:
        return sum(math.isclose(extremal.time, time, rel_tol=1e-7) for extremal in field)

    if lacking := [f"{e.time:.8g}" for e in finer if count(usual, e.time) < count(finer, e.time)]:
        yield "silent error", f"its field to {usual.horizon:.8g} lacks {', '.join(lacking)}"


def direct_time(problem: nc.Problem, cache: Path | None = None, **options: Any) -> float:
    """A time that the direct method achieves. `cache` keeps it under the problem's repr."""

    def stored() -> dict[str, Any]:
        return json.loads(cache.read_text()) if cache and cache.exists() else {}

    if (answer := stored().get(repr(problem), "unknown")) == "unknown":
        try:
            route = direct.solve(problem, **options)
            answer = {"time": route.time, "error": route.error}
        except nc.NoExtremalError:
            answer = None
        if cache:  # Read again: another run may have added to the file meanwhile.
            write_atomically(cache, json.dumps(stored() | {repr(problem): answer}))
    return float(answer["time"] + answer["error"]) if answer else math.inf


def summary(verdicts: Sequence[Verdict]) -> Table:
    """For each kind: the outcomes, how tight the oracle was, and what `fastest` cost."""
    rows = []
    for kind in (*_ALL_KINDS, "all"):
        if group := [verdict for verdict in verdicts if kind in (verdict.kind, "all")]:
            counts = [sum(v.outcome == outcome for v in group) for outcome in OUTCOMES]
            gaps = [v.bound / v.time - 1 for v in group if v.bound and v.time]
            gap = f"{np.median(gaps):.2%}" if gaps else ""
            seconds = (f"{s:.3f}" for s in np.percentile([v.seconds for v in group], (50, 100)))
            rows.append([kind, *map(str, [len(group), *counts, len(gaps)]), gap, *seconds])
    header = ("kind", "problems", *OUTCOMES, "bounded", "median gap", "median s", "longest s")
    return Table("fastest on random problems", header, rows)


class _OutOfPatienceError(Exception):
    pass


@contextmanager
def _patience(seconds: int) -> Iterator[None]:
    """Stop after so much CPU time, where the system has such a timer."""

    def give_up(*_: object) -> None:
        raise _OutOfPatienceError(f"stopped after {seconds} s")

    if sys.platform == "win32":
        yield
        return
    signal.signal(signal.SIGPROF, give_up)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def _tried(seed: int, kind: str, options: argparse.Namespace) -> Verdict:
    verdict = Verdict(seed, kind)
    try:
        trial = case(seed, kind)
        rival = direct_time(trial.problem, options.cache) if options.direct else math.inf
        with _patience(options.patience):
            judge(verdict, trial, rival, options.fields, options.borders)
    except _OutOfPatienceError as error:
        verdict.faults.append(("incomplete", str(error)))
    except Exception as error:  # One crash must not hide the other verdicts.
        verdict.faults.append(("crashed", repr(error)))
    return verdict


def _logged(log: Path | None) -> dict[tuple[int, str], Verdict]:
    """The latest verdict on each problem. A line that an interruption cut short is passed over."""
    lines = log.read_text().splitlines() if log and log.exists() else []
    verdicts = (Verdict(**json.loads(line)) for line in lines if line.endswith("}"))
    return {(verdict.seed, verdict.kind): verdict for verdict in verdicts}


def _seeds(text: str) -> range:
    first, _, last = text.partition(":")
    if not (first.isdecimal() and last.isdecimal() and int(first) < int(last)):
        raise argparse.ArgumentTypeError(f"give A:B with A below B, such as 0:24, not {text!r}")
    return range(int(first), int(last))


def _options(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.judge", description=__doc__)
    add = parser.add_argument
    add("--seeds", type=_seeds, default="0:1000", metavar="A:B", help="B is left out")
    add("--kind", "--topic", choices=_ALL_KINDS, help="draw every seed from this kind")
    add("--log", type=Path, metavar="FILE", help="keep the verdicts, and go on from those it has")
    add("--again", action="store_true", help="judge again what the log has with a fault")
    add("--fields", action="store_true", help="also hold solve to a far finer search")
    add("--borders", action="store_true", help="also move the goal to where the arcs change")
    add("--direct", action="store_true", help="also compare with the direct method, which is slow")
    add("--cache", type=Path, metavar="FILE", help="keep the direct answers; implies --direct")
    add("--patience", type=int, default=120, metavar="S", help="CPU seconds for one problem")
    options = parser.parse_args(arguments)
    options.direct |= options.cache is not None
    for file in filter(None, (options.log, options.cache)):
        if not file.parent.is_dir():
            parser.error(f"the folder {file.parent} does not exist")
    return options


def main(arguments: Sequence[str] | None = None) -> int:
    options = _options(arguments)
    logged, verdicts = _logged(options.log), []
    for seed in options.seeds:
        kind = options.kind or KINDS[seed % len(KINDS)]
        verdict = logged.get((seed, kind))
        if verdict is None or (options.again and verdict.faults):
            verdict = _tried(seed, kind, options)
            if options.log:
                with options.log.open("a") as log:
                    log.write("\n" + json.dumps(asdict(verdict)))
        verdicts.append(verdict)
        for outcome, reason in verdict.faults:
            print(f"case({seed}, {kind!r}): {outcome}: {reason}", flush=True)
    print(summary(verdicts))
    return int(any(verdict.faults for verdict in verdicts))


if __name__ == "__main__":
    sys.exit(main())
