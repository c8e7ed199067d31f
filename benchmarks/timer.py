"""Time whichever navcore is on the path: a job on each line of input, an answer on each of output.

It runs as a script, beside today's code and beside the release, so it uses only what both have.
"""

import itertools
import json
import resource
import sys
import time
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import navcore as nc

_CONSTRAINTS: dict[str, Any] = {
    "banks": lambda sides: nc.Banks(*sides),
    "island": lambda circle: nc.Island(circle[:2], circle[2]),
    "shore": nc.Shore,
}


# Departures that differ by this make problems that are new to every cache, but take the same work.
_INSTANT = 1e-13
_delays = itertools.count(_INSTANT, _INSTANT)


def peak_megabytes() -> float:
    """Of this process alone. On Linux, `ru_maxrss` starts from the peak of its parent."""
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    kibibytes = Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]
    return 1024 * int(kibibytes) / 1e6


def _problem(case: dict[str, Any]) -> nc.Problem:
    ((shape, speed),) = case["controls"].items()
    return nc.Problem(
        nc.Flow(*case["flow"]),
        case["start"],
        case["goal"],
        nc.Disc(speed) if shape == "disc" else nc.Square(speed),
        [_CONSTRAINTS[kind](value) for item in case["constraints"] for kind, value in item.items()],
        case.get("departure", 0),
    )


def _answer(
    case: dict[str, Any], horizon: float | None, budget: float, anew: bool
) -> dict[str, Any]:
    """Solve until `budget` seconds are spent, and at least once. A horizon asks for the field."""
    problem, seconds = _problem(case), list[float]()
    solve: Any = partial(nc.solve, horizon=horizon) if horizon else nc.fastest
    while not seconds or sum(seconds) < budget:
        if anew:
            problem = problem.replace(departure=case.get("departure", 0) + next(_delays))
        began = time.perf_counter()
        try:
            result = solve(problem)
        except (nc.NoExtremalError, nc.ProblemError):
            result = None
        seconds.append(time.perf_counter() - began)
    return {
        "seconds": min(seconds),
        "time": None if result is None else (result.optimal if horizon else result).time,
        "complete": result is not None and bool(result.complete),
        "megabytes": peak_megabytes(),
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore", nc.IncompleteSearchWarning)
    print(json.dumps(nc.__file__), flush=True)
    for line in sys.stdin:
        print(json.dumps(_answer(*json.loads(line))), flush=True)
