"""Hold the search's corridor to its promise: it shuts out no route that meets its deadline.

`fastest` needs a corridor only for a costly search, and a broken one does harm only if a slower
route lies inside. So this check finds its faults far sooner than a comparison of times does.
"""

import math
from collections.abc import Iterator

import numpy as np

import navcore as nc
from navcore.search.attempt import FEWEST_TIME_STEPS, Attempt, Effort
from navcore.search.corridor import Corridor, corridor_to_beat
from navcore.search.progress import ProgressBar
from navcore.search.tactics import MANY_TIME_STEPS

_SAMPLES = 400


def faults_of_the_corridor(route: nc.Extremal) -> Iterator[tuple[str, str]]:
    """With the route's own time as the deadline, and with long and with short time steps."""
    for fewest in (FEWEST_TIME_STEPS, MANY_TIME_STEPS):
        search = Attempt(route.problem, math.inf, Effort(), True, fewest_time_steps=fewest)
        search.advance(0)
        corridor = corridor_to_beat(search.workspace, route.time, ProgressBar())
        if corridor and (elapsed := shut_out_at(route, corridor)) is not None:
            yield "silent error", f"its corridor shuts it out after {elapsed:.4g}"
            return


def shut_out_at(route: nc.Extremal, corridor: Corridor) -> float | None:
    """The first elapsed time at which the route is too late for the corridor."""
    elapsed = np.linspace(0, route.time, _SAMPLES)
    x = route.sample(elapsed).x
    nodes = np.rint((x - corridor.origin) / corridor.spacing).astype(int)
    inside = ((nodes >= 0) & (nodes < corridor.latest.shape)).all(axis=1)
    latest = np.zeros(_SAMPLES)
    latest[inside] = corridor.latest[tuple(nodes[inside].T)] * corridor.clock
    late = elapsed[elapsed > latest]
    return float(late[0]) if late.size else None
