"""The whole field of each example, against one local solution by IPOPT."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import navcore as nc
from benchmarks.measure import (
    CASES,
    FIELDS,
    duration,
    in_turns,
    print_targets,
    problem_of,
    run_alone,
)
from navcore.checks import direct
from navcore.paper.examples import HORIZON


def prepared(name: str, intervals: int, tuned: bool = False) -> tuple[Callable[[], object], float]:
    """IPOPT's solve alone, and the travel time that it finds.

    The program is already built and expanded, and the guess is the optimum on 50 intervals.
    If `tuned`, IPOPT is also told to trust the guess: its barrier starts small.
    """
    problem, x = problem_of(name), np.array(CASES[name]["route"])
    rough = direct.Route(CASES[name]["direct"], x, np.zeros((len(x) - 1, 2)))
    guess = direct.Transcription(problem, 50, warm=True).solve(rough) or rough
    program = direct.Transcription(problem, intervals, warm=tuned, expand=True)
    route = program.solve(guess)
    return partial(program.run, guess), route.time if route else math.nan


def _targets(name: str, rounds: int) -> Iterator[tuple[str, str, bool]]:
    solve = partial(nc.solve, problem_of(name), HORIZON)
    calls = solve, prepared(name, 400)[0], prepared(name, 400, tuned=True)[0]
    (ours, theirs, tuned), field = in_turns(calls, rounds), solve()
    found = np.array([route.time for route in field.extremals])
    known = [extremal["time"] for extremal in FIELDS[name]]
    error = float(np.abs(found - known).max()) if len(found) == len(known) else math.inf
    yield f"{name}: all {len(known)} extremals, to 1e-8", f"{len(found)}, {error:.0e}", error < 1e-8
    ratio = f"1/{theirs / ours:.1f} ({duration(ours)} against {duration(theirs)})"
    yield f"{name}: in 1/20 of IPOPT's time", ratio, ours <= theirs / 20
    yield f"{name}: the aim of 1/100", f"1/{theirs / ours:.1f}", ours <= theirs / 100
    ratio = f"1/{tuned / ours:.1f} ({duration(tuned)})"
    yield f"{name}: in 1/20 of a tuned IPOPT's time", ratio, ours <= tuned / 20


def main(quick: bool = False) -> None:
    targets = [row for name in FIELDS for row in _targets(name, 1 if quick else 15)]
    print_targets("The whole field against one IPOPT solve at 400 intervals", targets)


if __name__ == "__main__":
    run_alone(main, __doc__)
