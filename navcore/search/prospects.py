"""What can be established of a problem in which the search finds no route."""

import math
from functools import partial

import numpy as np

from navcore.model.controls import Disc
from navcore.model.flow import Flow
from navcore.model.problem import Problem
from navcore.search.attempt import Effort
from navcore.search.bounds import current_ranges
from navcore.search.crowds import search_past_crowd
from navcore.search.gridded import gridded_of
from navcore.search.looks import search
from navcore.search.reports import Prospects
from navcore.search.waterways import land_bars_the_way, land_leaves_a_way

#: The searches that only word an error or a warning should not be long in coming.
SIDE_EFFORT = Effort(budget=0.2)


def prospects_of(problem: Problem) -> Prospects:
    if land_bars_the_way(problem):
        return Prospects(math.inf, is_weak=False, is_lost=False)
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
