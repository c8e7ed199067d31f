"""The short way between two places on a round shore, along its tangents: how long, and if open."""

import math

from navcore.compiler.compiling import compiled
from navcore.search.engine.dynamics import current, curvature, depth, speed
from navcore.search.engine.memory import Workspace
from navcore.search.engine.plane import TINY, cross, dot, norm, times, unit
from navcore.search.engine.pruning import is_water
from navcore.search.engine.records import JUNCTION_TOUCHES

# The way turns by at most this angle from one tangent to the next.
_LEG_ANGLE = math.pi / 8

# A centre, a radius, the direction in which the arc begins, and the angle by which it turns.
_Arc = tuple[complex, float, complex, float]


@compiled
def gets_round_by(w: Workspace, k: int, t: float, start: complex, by: float, end: complex) -> bool:
    """Whether one that sets out at the time t surely arrives before the time `by`."""
    arc, at = _arc_between(w, k, start, end), start
    bends = _count_bends(arc)
    for i in range(bends + 1):
        before, at = at, _bend(arc, i, bends) if i < bends else end
        t += _time_of_leg(w, t, before, at)
        if not t < by:
            return False
    return True


@compiled
def is_open_round(w: Workspace, k: int, start: complex, end: complex) -> bool:
    """Whether no other land bars the way. It is taken a little off its own shore for that."""
    centre, radius, first, turn = _arc_between(w, k, start, end)
    berth = radius + depth(w, k, end)[0] + JUNCTION_TOUCHES * w.scales.touch
    arc = centre, berth, first, turn
    at, last = centre + times(berth, first), centre + times(berth, unit(end - centre))
    if not is_water(w, start, at, 0.0):
        return False
    bends = _count_bends(arc)
    for i in range(bends + 1):
        before, at = at, _bend(arc, i, bends) if i < bends else last
        if not is_water(w, before, at, 0.0):
            return False
    return is_water(w, at, end, 0.0)


@compiled
def _arc_between(w: Workspace, k: int, start: complex, end: complex) -> _Arc:
    radius, first, last = 1 / curvature(w, k, end), -depth(w, k, start)[1], -depth(w, k, end)[1]
    turn = math.atan2(cross(first, last), dot(first, last))
    return end - times(radius, last), radius, first, turn


@compiled
def _count_bends(arc: _Arc) -> int:
    return 1 + int(abs(arc[3]) / _LEG_ANGLE)


@compiled
def _bend(arc: _Arc, i: int, count: int) -> complex:
    """One of so many places where the tangents of an arc meet."""
    centre, radius, first, turn = arc
    half, angle = turn / count / 2, turn * (i + 0.5) / count
    outward = first * complex(math.cos(angle), math.sin(angle))
    return centre + times(radius / math.cos(half), outward)


@compiled
def _time_of_leg(w: Workspace, t: float, start: complex, end: complex) -> float:
    """At most this long. The pace is convex in the current, so it is worst at one of the ends.

    The current itself bends as the square of the leg, for which that much speed is kept back.
    """
    way = end - start
    guess = _time_at(w, t, start, way, 1.0)
    if not guess < 1:
        return math.inf
    share = 1 - (guess + norm(way)) ** 2
    return max(_time_at(w, t, start, way, share), _time_at(w, t + guess, end, way, share))


@compiled
def _time_at(w: Workspace, t: float, x: complex, way: complex, share: float) -> float:
    """For a straight way in the current of one place, at a share of the speed; or infinity."""
    if way == 0:
        return 0.0
    v, own, heading = current(w, t, x)[0], share * speed(w, t, x)[0], unit(way)
    if w.problem.disc:
        spare = own**2 - cross(heading, v) ** 2
        pace = dot(heading, v) + math.sqrt(spare) if own > 0 and spare > 0 else 0.0
    else:
        pace, least = math.inf, 0.0
        for part, drift in ((heading.real, v.real), (heading.imag, v.imag)):
            along = math.copysign(1.0, part) * drift
            pace = min(pace, (along + own) / (abs(part) + TINY))
            least = max(least, (along - own) / (abs(part) + TINY))
        pace = pace if pace >= least else 0.0
    return norm(way) / pace if pace > 0 else math.inf
