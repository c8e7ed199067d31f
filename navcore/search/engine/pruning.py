"""Find the trajectories that are too far off to arrive, and those that are dominated.

One is dominated if another gets to its place with speed to spare. That place lies inside the
reachable set, so no optimal route passes it at that time.
"""

import math

from navcore.compiler.compiling import compiled, separate
from navcore.search.engine.dashes import is_dashing
from navcore.search.engine.dynamics import current, depth, speed
from navcore.search.engine.features import THIN, thin_around
from navcore.search.engine.inputs import LATEST_TIME, as_latest
from navcore.search.engine.memory import Workspace, allocate, exhausted, time_step
from navcore.search.engine.plane import dot, norm, times
from navcore.search.engine.polygons import is_clear
from navcore.search.engine.records import (
    HOLD,
    REACHED_POINT,
    Leg,
    ReachedPoint,
    State,
    TimeStep,
    as_leg,
    as_reached_point,
)

#: A detour dominates a trajectory if it needs no more than this share of the speed.
SPARING = 0.9
# A guided arc waits while its earliest arrival is this many times the front's.
_HOPELESS = 1.25

_Way = tuple[float, float]

# The detours tried for one leg, and how much more speed each must seem to need than the last.
_TRIES, _DISTINCT_EFFORT = 3, 0.02
# The time steps whose reached points may be tried.
_LOOKS_BACK = 24
# This many looks at a reached point are charged to the budget as one step, which takes as long.
_LOOKS_PER_STEP = 100
# Between its checks, a detour's control may exceed them by this share of its change.
_BETWEEN_CHECKS = 0.25
# Beside a thin feature, a neighbourhood this many times narrower is still worth having.
_NARROWER = 4
# A quarter of a parabola sags from its chord by this share of the parabola's bend.
_SAG = 1 / 64


@compiled
def _reached_point(here: TimeStep, i: int) -> ReachedPoint:
    return as_reached_point(here.reached + i * REACHED_POINT)


@compiled
def gauge(w: Workspace, u: complex) -> float:
    return norm(u) if w.problem.disc else max(abs(u.real), abs(u.imag))


@compiled
def _to_goal(w: Workspace, x: complex) -> tuple[complex, complex]:
    """How far the box round the goal is up each axis, and down it."""
    return w.problem.goal + w.problem.goal_low - x, x - w.problem.goal - w.problem.goal_high


@compiled
def _ways_to_go(w: Workspace, way: complex, back: complex) -> tuple[_Way, _Way, _Way, _Way]:
    """Along each axis, either way: the distance, and the most that the current adds."""
    return (
        (way.real, w.problem.most_v.real),
        (way.imag, w.problem.most_v.imag),
        (back.real, -w.problem.least_v.real),
        (back.imag, -w.problem.least_v.imag),
    )


@compiled
def shortfall(w: Workspace, end: State) -> float:
    """By how much at least a state must miss the goal at the horizon, or a number below zero."""
    left, worst = w.front.horizon - end.t, -math.inf
    for distance, most in _ways_to_go(w, *_to_goal(w, end.x)):
        worst = max(worst, distance - ((most + 1) * left if most > -1 else 0.0))
    return worst


@compiled
def is_too_late(w: Workspace, t: float, x: complex) -> bool:
    """Whether there is a corridor, and x at the time t is outside it."""
    corridor = w.corridor
    if not corridor.latest:
        return False
    at = w.problem.start + times(w.scales.length_unit, x) - corridor.origin
    i, j = at.real / corridor.spacing + 0.5, at.imag / corridor.spacing + 0.5
    if not (0 <= i < corridor.rows and 0 <= j < corridor.columns):
        return True
    latest = as_latest(corridor.latest + (int(i) * corridor.columns + int(j)) * LATEST_TIME).time
    return t * w.scales.time_unit > latest * corridor.clock


@compiled
def earliest_arrival(w: Workspace, t: float, x: complex) -> float:
    """A time before which nothing reaches the goal from x at the time t."""
    return t + least_time(w, *_to_goal(w, x))


@compiled
def least_time(w: Workspace, way: complex, back: complex) -> float:
    """Nothing goes sooner as far as `way` up each axis, and as far as `back` down it."""
    least = 0.0
    for distance, most in _ways_to_go(w, way, back):
        least = max(least, distance / (1 + max(most, 0.0)))
    return least


@compiled
def gather_reached_points(w: Workspace, index: int) -> None:
    """List the points reached at a time step's end, sorted along their longer axis."""
    here, half = time_step(w, index), time_step(w, index + 1).length / 2
    here.reached, count, mean, squares = w.arena.top, 0, 0j, 0j
    soonest = math.inf
    for first in (here.trajectories, here.guided_arcs):
        address = first
        while address and not exhausted(w):
            end = as_leg(address).end
            # One that may have been aground leads where nothing follows, so it covers no other.
            if end.t == here.end and not (w.settings.grounding and end.has_held):
                point = as_reached_point(allocate(w, REACHED_POINT))
                point.x, point.v = end.x, current(w, end.t, end.x)[0]
                count, mean = count + 1, mean + end.x
                squares += end.x * end.x
                soonest = min(soonest, earliest_arrival(w, end.t, end.x))
            address = as_leg(address).sibling
    # It lies past the next time step's end, so no guided arc waits that could arrive by then.
    w.front.outlook = _HOPELESS * soonest + 2 * half
    here.reached_count = count
    here.sorted_along = 1 + 0j if (times(count * 1.0, squares) - mean * mean).real > 0 else 1j
    for i in range(count):
        point = _reached_point(here, i)
        point.key = dot(point.x + times(half, point.v), here.sorted_along)
    _sort(here)


@compiled
def _sort(here: TimeStep) -> None:
    """Shell's sort: numba's own need the reference counting that the engine does without."""
    stride = here.reached_count
    while stride > 1:
        stride = stride // 3 + 1
        for i in range(stride, here.reached_count):
            j = i
            while (
                j >= stride and _reached_point(here, j - stride).key > _reached_point(here, j).key
            ):
                a, b = _reached_point(here, j - stride), _reached_point(here, j)
                a.key, a.x, a.v, b.key, b.x, b.v = b.key, b.x, b.v, a.key, a.x, a.v
                j -= stride


@separate
def cover(w: Workspace, leg: Leg) -> float:
    """The radius of the dominated neighbourhood of the leg's end, or 0 if it is not dominated."""
    if leg.cover >= 0:
        return leg.cover
    leg.cover, end = 0.0, leg.end
    if not w.settings.prune or leg.time_step == 0 or end.mode == HOLD or end.aground_at <= end.t:
        return 0.0
    if is_dashing(w, end):  # It is meant to cross what others have reached.
        return 0.0
    # In a steady flow an earlier arrival is better still. Only a trap makes it worth looking for.
    looks = _LOOKS_BACK if w.problem.steady and w.settings.planned_time_steps else 1
    length = time_step(w, leg.time_step).length
    for index in range(leg.time_step - 1, max(leg.time_step - 1 - looks, -1), -1):
        leg.cover = _cover_from(w, time_step(w, index), end, length)
        if leg.cover > 0:
            leg.dominated = True
            break
    return leg.cover


@compiled
def _cover_from(w: Workspace, before: TimeStep, end: State, length: float) -> float:
    """The radius around `end` that a detour of this length covers, from a point reached before."""
    v, dv1, dv2 = current(w, end.t, end.x)
    target, tried = end.x - times(length / 2, v), -1.0
    k, dk = speed(w, end.t, end.x)
    for _ in range(_TRIES):
        best, tried = _next_best(w, before, target, length, k, tried)
        if best < 0:
            break
        effort = _effort(w, _reached_point(before, best), end.t, end.x, v, length)
        if effort < SPARING:
            radius = k * (1 - effort) / (1 / length + max(norm(dv1), norm(dv2)) + norm(dk))
            if w.features.term_count:
                radius = _smooth_radius(w, _reached_point(before, best), end, v, length, radius)
            if radius > 0:
                return radius
    return 0.0


@compiled
def _smooth_radius(
    w: Workspace, point: ReachedPoint, end: State, v: complex, length: float, radius: float
) -> float:
    """The part of a radius around a detour that holds nothing thin, which its checks would miss."""
    bow = norm(point.v - v) * length / 8
    for part in (radius, radius / _NARROWER):
        if not thin_around(w, end.t - length, point.x, length, end.x - point.x, bow + part, THIN):
            return part
    return 0.0


@compiled
def _next_best(
    w: Workspace, before: TimeStep, target: complex, length: float, k: float, tried: float
) -> tuple[int, float]:
    """The reached point that seems to need the least speed above `tried`, or -1, and that speed."""
    key, reach = dot(target, before.sorted_along), k * length
    low, high = 0, before.reached_count
    while low < high:
        middle = (low + high) // 2
        if _reached_point(before, middle).key < key - reach:
            low = middle + 1
        else:
            high = middle
    best, least, looks = -1, SPARING, 0
    for i in range(low, before.reached_count):
        point, looks = _reached_point(before, i), looks + 1
        if point.key > key + least * reach:
            break
        effort = gauge(w, target - point.x - times(length / 2, point.v)) / reach
        if tried + _DISTINCT_EFFORT < effort < least:
            best, least = i, effort
    w.progress.steps_left -= (
        looks // _LOOKS_PER_STEP
    )  # So that a crowded front, too, ends in bounded time.
    return best, least


@compiled
def _effort(
    w: Workspace, point: ReachedPoint, t: float, x: complex, v: complex, length: float
) -> float:
    """The speed needed from the reached point to x, on the parabola that bends with the current."""
    chord, bend = x - point.x, times(length / 2, point.v - v)
    before, last_u = point.x, times(1 / length, chord + bend) - point.v
    effort = 0.0
    if w.problem.speed:
        last_u = times(1 / speed(w, t - length, before)[0], last_u)
    for share in (0.25, 0.5, 0.75, 1.0):
        at = point.x + times(share, chord + times(1 - share, bend))
        u = times(1 / length, chord + times(1 - 2 * share, bend))
        u -= current(w, t - (1 - share) * length, at)[0]
        if w.problem.speed:
            u = times(1 / speed(w, t - (1 - share) * length, at)[0], u)
        needed = max(gauge(w, u), gauge(w, last_u)) + _BETWEEN_CHECKS * norm(u - last_u)
        if not (needed < SPARING and is_water(w, before, at, _SAG * norm(bend))):
            return 1.0
        before, last_u, effort = at, u, max(effort, needed)
    return effort


@compiled
def is_water(w: Workspace, a: complex, b: complex, sag: float) -> bool:
    """Whether a short segment, whose first point is in the water, stays there."""
    for k in range(w.problem.shore_count):
        at_b, normal_b = depth(w, k, b)
        if not at_b <= w.scales.touch:
            return False
        fall = -dot(normal_b, b - a)
        if not fall > 0:
            continue
        at_a, normal_a = depth(w, k, a)
        rise = dot(normal_a, b - a)
        # Between a rise and a fall the depth stays under the two tangents.
        if rise > 0 and at_a + rise * (at_b + fall - at_a) / (rise + fall) + sag > 0:
            return False
    return not w.problem.piece_count or is_clear(w, a, b, sag)
