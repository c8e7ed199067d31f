"""What geometry alone shows: that land leaves a way to the goal, or that it bars the way."""

import math
from typing import Any

from navcore.model.problem import Problem
from navcore.search.hairlines import core_of

# As a share of the trip: a way must keep this far from land, which is clear of every seal.
_CLEARANCE = 1e-6
# A quarter of a circle is drawn with this many chords, and made larger by the factor that follows,
# so that the chords clear it.
_CHORDS = 64
_CIRCUMSCRIBED = 1 / math.cos(math.pi / 2 / _CHORDS)
_SOLID = ("island", "polygon")


def land_leaves_a_way(problem: Problem) -> bool:
    """Whether geometry alone shows one. It cannot for a formula's shore."""
    import shapely

    if any(land.kind == "shore" for land in problem.boundaries):
        return False
    start, goal = shapely.Point(problem.start), shapely.MultiPoint(problem.target.outline())
    waters = _waters(problem, _CLEARANCE * problem.distance, _CIRCUMSCRIBED)
    return any(water.intersects(start) and water.intersects(goal) for water in waters)


def land_bars_the_way(problem: Problem) -> bool:
    """Whether geometry alone shows that there is none, even without any formula's shore."""
    if not any(land.kind in _SOLID for land in problem.boundaries):
        return False
    import shapely

    target, near = problem.target, _CLEARANCE * problem.distance
    start = shapely.Point(problem.start)
    goal = shapely.MultiPoint([target.a, target.b]).convex_hull
    home = [water for water in _waters(problem, -near, 1) if water.distance(start) <= near]
    return bool(home) and all(water.distance(goal) > target.radius + near for water in home)


def _waters(problem: Problem, clearance: float, scale: float) -> list[Any]:
    """The separate parts of the water. The land is grown by a clearance, and its arcs scaled.

    A negative clearance shrinks only round land. Where sharp land touches, it is sealed.
    """
    import shapely

    cores = [core_of(land) for land in problem.boundaries if land.kind in _SOLID]
    lands = [core.buffer(scale * max(r + clearance, 0), quad_segs=_CHORDS) for core, r in cores]
    ends = shapely.MultiPoint([problem.start, *problem.target.outline()])
    left, bottom, right, top = shapely.total_bounds([ends, *lands])
    room = problem.distance
    left, right = left - room, right + room
    for bank in (land for land in problem.boundaries if land.kind == "bank"):
        if bank.sign < 0:
            left = max(left, bank.values[0] + max(clearance, 0))
        else:
            right = min(right, bank.values[0] - max(clearance, 0))
    water = shapely.box(left, bottom - room, right, top + room) - shapely.union_all(lands)
    return list(shapely.get_parts(water)) if left < right else []
