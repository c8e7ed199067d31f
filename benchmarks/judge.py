"""Hold `fastest` to the direct method on random problems: `python -m benchmarks.judge`."""

import argparse
import json
import sys
import time
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import navcore as nc
from benchmarks.feasibility import violations
from benchmarks.random_problems import TOPICS, draw, topic
from navcore.checks import direct
from navcore.support.display import Table
from navcore.support.writing import write_atomically

#: A win by less than this share of the time, beyond the direct method's own error, is rounding.
MARGIN = 1e-6
#: Times this close are the same optimum.
AGREEMENT = 1e-3
OUTCOMES = ("agree", "navcore faster", "navcore alone", "no route", "failed")

Answer = dict[str, Any] | None


@dataclass(frozen=True)
class Verdict:
    """One of `OUTCOMES`, each reason for a failure, and how long `fastest` took."""

    outcome: str
    faults: Sequence[str]
    seconds: float


def direct_answer(problem: nc.Problem, **options: Any) -> Answer:
    """The direct method's time, its error and 33 points on its route; None if it finds none."""
    try:
        route = direct.solve(problem, **options)
    except nc.NoExtremalError:
        return None
    points = np.round(route.resampled(32).x, 4).tolist()
    return {"time": route.time, "error": route.error, "route": points}


def cached_answer(problem: nc.Problem, cache: Path | None) -> Answer:
    """`direct_answer`, kept in a JSON file under the problem's repr."""
    if cache is None:
        return direct_answer(problem)

    def stored() -> dict[str, Answer]:
        return json.loads(cache.read_text()) if cache.exists() else {}

    if repr(problem) in (answers := stored()):
        return answers[repr(problem)]
    answer = direct_answer(problem)
    # Read again: another run may have added to the file meanwhile.
    write_atomically(cache, json.dumps(stored() | {repr(problem): answer}))
    return answer


def judge(problem: nc.Problem, rival: Answer) -> Verdict:
    """Solve with default settings, and compare with the direct method's answer."""
    began = time.perf_counter()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", nc.IncompleteSearchWarning)
            route = nc.fastest(problem)
    except nc.NoExtremalError as error:
        faults = [f"direct arrives in {rival['time']:.7g}, but: {error}"] if rival else []
        return Verdict("failed" if faults else "no route", faults, time.perf_counter() - began)
    seconds = time.perf_counter() - began

    faults = [f"infeasible: {violation}" for violation in violations(route)]
    if not route.complete:
        faults.append(f"incomplete: {' '.join(route.limits)}")
    if rival is None:
        return Verdict("failed" if faults else "navcore alone", faults, seconds)
    if route.time > (rival["time"] + rival["error"]) * (1 + MARGIN):
        faults.append(
            f"beaten: {route.time:.7g} ({route.route}) against "
            f"{rival['time']:.7g} + {rival['error']:.1e}"
        )
    outcome = "navcore faster" if route.time < rival["time"] * (1 - AGREEMENT) else "agree"
    return Verdict("failed" if faults else outcome, faults, seconds)


def summary(verdicts: dict[int, Verdict]) -> Table:
    """How many problems of each topic had each outcome."""
    rows = []
    for name in (*TOPICS, "all"):
        if group := [v for seed, v in verdicts.items() if name in (topic(seed), "all")]:
            counts = [sum(v.outcome == outcome for v in group) for outcome in OUTCOMES]
            seconds = np.percentile([v.seconds for v in group], (50, 100))
            rows.append([name, *map(str, [len(group), *counts]), *(f"{s:.2f}" for s in seconds)])
    header = ("topic", "problems", *OUTCOMES, "median s", "longest s")
    return Table("fastest against the direct method", header, rows)


def _seeds(text: str) -> range:
    first, _, last = text.partition(":")
    if not (first.isdecimal() and last.isdecimal() and int(first) < int(last)):
        raise argparse.ArgumentTypeError(f"give A:B with A below B, such as 0:24, not {text!r}")
    return range(int(first), int(last))


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.judge", description=__doc__)
    parser.add_argument("--seeds", type=_seeds, default="0:240", metavar="A:B", help="B left out")
    parser.add_argument("--topic", choices=TOPICS, help="only the seeds of this topic")
    parser.add_argument("--cache", type=Path, metavar="FILE", help="keeps the direct answers")
    options = parser.parse_args(arguments)
    seeds = [seed for seed in options.seeds if options.topic in (None, topic(seed))]
    if not seeds:
        parser.error(f"none of these seeds has the topic {options.topic}")
    if options.cache and not options.cache.parent.is_dir():
        parser.error(f"the cache's folder, {options.cache.parent}, does not exist")

    verdicts = {}
    for seed in seeds:
        problem = draw(seed)
        rival = cached_answer(problem, options.cache)
        try:
            verdicts[seed] = judge(problem, rival)
        except Exception as error:  # One crash must not hide the other verdicts.
            verdicts[seed] = Verdict("failed", [f"crashed: {error!r}"], 0.0)
        if verdicts[seed].faults:
            print(f"seed {seed} ({topic(seed)}): {'; '.join(verdicts[seed].faults)}", flush=True)
    print(summary(verdicts))
    return int(any(verdict.faults for verdict in verdicts.values()))


if __name__ == "__main__":
    sys.exit(main())
