"""What can be established of a problem in which the search finds no route."""

import math
from functools import partial
from typing import Any

import numpy as np

from navcore.model.constraints import Boundary
from navcore.model.controls import Disc
from navcore.model.flow import Flow
from navcore.model.problem import Problem
from navcore.search.attempt import Effort
from navcore.search.bounds import current_ranges
from navcore.search.crowds import search_past_crowd
from navcore.search.gridded import gridded_of
from navcore.search.hairlines import core_of
from navcore.search.looks import search
from navcore.search.reports import Prospects

#: The searches that only word an error or a warning should not be long in coming.
SIDE_EFFORT = Effort(budget=0.2)
# As a share of the trip: a way must keep this far from land, which is clear of every seal.
_CLEARANCE = 1e-6
# A quarter of a circle is drawn with this many chords, and made larger by the factor that follows,
# so that the chords clear it.
_CHORDS = 64
_CIRCUMSCRIBED = 1 / math.cos(math.pi / 2 / _CHORDS)


def prospects_of(problem: Problem) -> Prospects:
    if gridded_of(problem) or problem.controls.varies:
        return Prospects(None, is_weak=False, is_lost=False)
    strongest = np.abs(current_ranges(problem)).max(axis=1)
    is_weak = bool(problem.controls.norm(strongest) < problem.speed)
    time = _time_in_still_water(problem)
    if time == math.inf and land_leaves_a_way(problem):
        return Prospects(None, is_weak, is_lost=True)
    return Prospects(time, is_weak, is_lost=False)


def _time_in_still_water(problem: Problem) -> float | None:
    calm = Problem(
        Flow(0, 0), problem.start, problem.goal, Disc(problem.speed), problem.constraints
    )
    outcome = search_past_crowd(calm, math.inf, SIDE_EFFORT, partial(search, prune=True))
    if outcome.traces:
        return outcome.least_time
    is_barred = not (outcome.exhausted or outcome.troubles or outcome.unsound_at < math.inf)
    return math.inf if is_barred else None


def land_leaves_a_way(problem: Problem) -> bool:
    """Whether geometry alone shows one. It cannot for a formula's shore."""
    import shapely

    if any(land.kind == "shore" for land in problem.boundaries):
        return False
    trip, clearance = problem.distance, _CLEARANCE * problem.distance
    start, goal = shapely.Point(problem.start), shapely.MultiPoint(problem.target.outline())
    lands = [_grown(land, clearance) for land in problem.boundaries if land.kind != "bank"]
    left, bottom, right, top = shapely.total_bounds([start, goal, *lands])
    left, right = left - trip, right + trip
    for bank in (land for land in problem.boundaries if land.kind == "bank"):
        if bank.sign < 0:
            left = max(left, bank.values[0] + clearance)
        else:
            right = min(right, bank.values[0] - clearance)
    water = shapely.box(left, bottom - trip, right, top + trip) - shapely.union_all(lands)
    return left < right and any(
        part.intersects(start) and part.intersects(goal) for part in shapely.get_parts(water)
    )


def _grown(land: Boundary, clearance: float) -> Any:
    core, radius = core_of(land)
    return core.buffer(_CIRCUMSCRIBED * (radius + clearance), quad_segs=_CHORDS)
