"""The latest departure that arrives in time, between the samples of the arrival time.

The arrival time may jump, fall, or be infinite, where there is no route. So both searches here
only compare values, and whatever they return is a departure that was solved and is in time.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

_GOLDEN_SHARE = (3 - math.sqrt(5)) / 2


class Point(NamedTuple):
    departure: float
    arrival: float


#: arrival(departure, by): the arrival time. It may give infinity for any that is after `by`.
Arrival = Callable[[float, float], float]


def latest_departure(
    samples: Sequence[Point], deadline: float, arrival: Arrival, tolerance: float
) -> float | None:
    """From the first of the sorted samples to the last. None if every departure is late."""
    for i in reversed(range(len(samples))):
        before, here, after = (samples[min(max(j, 0), len(samples) - 1)] for j in (i - 1, i, i + 1))
        found = here.departure if here.arrival <= deadline else None
        dips = before.arrival > here.arrival <= after.arrival
        if found is None and dips and before.departure < deadline:
            found = _search_dip(
                before.departure, here, after.departure, deadline, arrival, tolerance
            )
        if found is not None:
            late = here.departure if found < here.departure else after.departure
            return _bisect(found, min(late, deadline), deadline, arrival, tolerance)
    return None


def _search_dip(
    low: float, best: Point, high: float, deadline: float, arrival: Arrival, tolerance: float
) -> float | None:
    """Golden-section search for an earlier arrival than `best`'s, until one is in time."""
    while high - low > tolerance:
        far = low if best.departure - low > high - best.departure else high
        departure = best.departure + _GOLDEN_SHARE * (far - best.departure)
        probe = Point(departure, arrival(departure, best.arrival))
        if probe.arrival <= deadline:
            return departure
        if probe.arrival < best.arrival:
            best, probe = probe, best
        if probe.departure < best.departure:
            low = probe.departure
        else:
            high = probe.departure
    return None


def _bisect(
    early: float, late: float, deadline: float, arrival: Arrival, tolerance: float
) -> float:
    while late - early > tolerance:
        middle = (early + late) / 2
        if arrival(middle, deadline) <= deadline:
            early = middle
        else:
            late = middle
    return early
