"""A goal that is a set, as *targets*: the wet parts of its line or its rim, and their ends.

A route that ends inside such a part has p along the normal there. That and being on the curve are
two equations, as reaching a point is. So each target has a *miss*, a vector that is zero just at an
arrival, and the search treats it as it does the way that is left to a point.
"""

import math

from navcore.compiler.compiling import compiled, separate
from navcore.search.engine.inputs import END_POINT, LINE
from navcore.search.engine.memory import Workspace, target
from navcore.search.engine.plane import TINY, cross, dot, norm, times, unit
from navcore.search.engine.records import GOAL

#: In a miss, an angle of p counts as the arc that it cuts at this radius.
LEVER = 0.5
# In a uniform tide, a miss turns back on itself. Its rate is then below this.
_AT_REST = 1e-3


@separate
def miss(
    w: Workspace, watcher: int, x: complex, p: complex, dx: complex, dp: complex
) -> tuple[complex, complex]:
    """The miss, and its rate of change."""
    goal, shrink = target(w, watcher), 1 / w.scales.length_unit
    way, heading = times(shrink, goal.at) - x, unit(p)
    if goal.kind == END_POINT:
        return way, -dx
    turn, radius = cross(heading, dp) / norm(p), shrink * goal.radius
    if goal.kind == LINE:
        return (
            complex(cross(goal.along, way), LEVER * dot(heading, goal.along)),
            complex(-cross(goal.along, dx), LEVER * turn * cross(heading, goal.along)),
        )
    if radius < 2 * LEVER:  # One step may cross the centre, where the normal has no direction.
        return way - times(radius, heading), -dx - times(radius * turn, heading * 1j)
    normal = unit(way)
    turn += cross(normal, dx) / (norm(way) + TINY)
    return (
        complex(norm(way) - radius, LEVER * cross(normal, heading)),
        complex(-dot(normal, dx), LEVER * turn * dot(normal, heading)),
    )


@separate
def signed_miss(
    w: Workspace,
    watcher: int,
    x: complex,
    p: complex,
    incoming: complex,
    outgoing: complex,
    dp: complex,
) -> tuple[float, complex]:
    """The value and the facing of an event, at which the miss is least."""
    way, before = miss(w, watcher, x, p, incoming, dp)
    heading = unit(before) + unit(miss(w, watcher, x, p, outgoing, dp)[1])
    turns_back = norm(before) < _AT_REST or norm(heading) < _AT_REST
    if turns_back and abs(dot(unit(before), way)) >= abs(cross(unit(before), way)) * _AT_REST:
        return math.copysign(norm(way), way.real), 0j  # It has no side on which it passes.
    value = cross(way, unit(heading))
    return value if incoming == outgoing else math.copysign(norm(way), value), -unit(heading)


@compiled
def _overshoot(w: Workspace, watcher: int, x: complex) -> float:
    """How far along its line or its rim x lies past the target's ends."""
    goal, length = target(w, watcher), w.scales.length_unit
    offset = times(length, x) - goal.at
    if goal.kind == LINE:
        along = dot(goal.along, offset)
    else:  # An end point has no radius.
        along = goal.radius * math.atan2(cross(goal.along, offset), dot(goal.along, offset))
    return max(abs(along) - goal.half_length, 0.0) / length


@separate
def arrival_gap(w: Workspace, watcher: int, x: complex, p: complex) -> float:
    """How far a state is from an arrival. A miss is also zero past the ends, and on the way out."""
    if watcher == GOAL:
        return norm(x - w.problem.goal)
    goal = target(w, watcher)
    gap = norm(complex(norm(miss(w, watcher, x, p, 0j, 0j)[0]), _overshoot(w, watcher, x)))
    if goal.radius > 0:
        gap += LEVER * max(dot(unit(times(w.scales.length_unit, x) - goal.at), unit(p)), 0.0)
    return gap


@compiled
def distance_to_goal(w: Workspace, x: complex) -> float:
    return _distance_to_targets(w, x) if w.problem.target_count else norm(x - w.problem.goal)


@separate
def _distance_to_targets(w: Workspace, x: complex) -> float:
    least = math.inf
    for watcher in range(-w.problem.target_count, 0):
        goal = target(w, watcher)
        offset = times(w.scales.length_unit, x) - goal.at
        across = cross(goal.along, offset) if goal.kind == LINE else norm(offset) - goal.radius
        if _overshoot(w, watcher, x) == 0:  # Otherwise one of its ends is the nearest.
            least = min(least, abs(across) / w.scales.length_unit)
    return least
