"""Check the best time against that without the *rocks*: land that is tiny beside the trip.

At a rock, junctions lie only a few touches apart, and a route can be lost among them. But a way
round costs about the rock's size, so a time that is later by far more is in doubt.
"""

import math
from collections.abc import Callable

from navcore.model.constraints import Constraint, Island
from navcore.model.polygon import Polygon
from navcore.model.problem import Problem
from navcore.search.hairlines import radius_of
from navcore.search.outcome import Trouble, is_sooner

# A rock lies within this radius, as a share of the trip.
_LARGEST_ROCK = 2e-5
# At the voyage's mean pace, a way round takes less than this many radii, even against a current.
_DETOUR = 20


def rock_that_costs_too_much(
    problem: Problem, time: float, least_time: Callable[[Problem, float], float]
) -> Trouble | None:
    """`time` is that of the best route, or else the time until which none was found."""
    largest = _LARGEST_ROCK * problem.distance
    rocks = [land for land in problem.constraints if _radius(land) < largest]
    if not rocks:
        return None
    rest = [land for land in problem.constraints if land not in rocks]
    without = least_time(problem.replace(constraints=rest), time)
    detour = _DETOUR * sum(map(_radius, rocks)) / problem.distance
    is_in_doubt = is_sooner(without * (1 + detour), time)
    return Trouble(without, without, problem.start) if is_in_doubt else None


def _radius(land: Constraint) -> float:
    if isinstance(land, Polygon):
        return radius_of(land.boundaries[0])
    return land.radius if isinstance(land, Island) else math.inf
