"""Drop a route that comes late to an island, or to a round corner.

An earlier one could have gone round and waited there. Without this, each buoy in a row doubles the
routes that all but tie, and each ride round one starts rides round all its neighbours.
"""

import math

from navcore.compiler.addresses import NULL, address_of
from navcore.compiler.compiling import compiled, separate
from navcore.search.engine.dynamics import current, curvature, depth, speed
from navcore.search.engine.families import SAME_STATE
from navcore.search.engine.features import THIN, thin_around
from navcore.search.engine.memory import Workspace, allocate, is_full, shore, watch
from navcore.search.engine.plane import TINY, cross, dot, norm, times, unit
from navcore.search.engine.pruning import SPARING, gauge, is_water
from navcore.search.engine.quiet import LONG_QUIET
from navcore.search.engine.records import FIRST_SHORE, JUNCTION_TOUCHES, TOUCH, Touch, as_touch

# Whether the vehicle could have waited is checked this often in a unit of time.
_CHECKS_OF_A_WAIT = 4
# The way round is made of tangents, which turn by at most this angle from one to the next.
_LEG_ANGLE = math.pi / 8
# No route takes this long through one junction, unless a current of its own speed holds it there.
_STANDSTILL = 1e-3
# A tide that just equals the speed leaves less than the first number of it while a route lingers.
# The grazes of a tip then lie within the second, which is about the root of a touch.
_STOPPED, _AT_A_TIP = 5e-5, 1e-4
# This many looks at an earlier touch are charged to the budget as one step.
_LOOKS_PER_STEP = 16

# A centre, a radius, the direction in which the arc begins, and the angle by which it turns.
_Arc = tuple[complex, float, complex, float]


@compiled
def could_wait(w: Workspace, x: complex, radius: float, since: float, until: float) -> bool:
    """Whether the vehicle has speed to spare all through a wait near x."""
    if _is_thin(w, x, radius, since, until):
        return False
    checks = max(math.ceil((until - since) * _CHECKS_OF_A_WAIT), 1)
    for i in range(checks + 1):
        when = since + (until - since) * i / checks
        if not gauge(w, current(w, when, x)[0]) < SPARING * speed(w, when, x)[0]:
            return False
    return True


@compiled
def _is_thin(w: Workspace, x: complex, radius: float, since: float, until: float) -> bool:
    return w.features.term_count > 0 and thin_around(w, since, x, until - since, 0j, radius, THIN)


@compiled
def keeps_touches(w: Workspace, k: int, x: complex) -> bool:
    # Not all of the front is real in the searches for a wait.
    is_real = not w.settings.grounding and w.settings.shoreward == 0
    return w.settings.prune and is_real and not w.problem.cell and curvature(w, k, x) > 0


@compiled
def is_new_touch(
    w: Workspace, k: int, t: float, x: complex, p: complex, u: complex, is_tied: bool
) -> bool:
    """Note a junction, unless the square has had this very one.

    Its routes are one until they switch, so along a row of islands their copies would multiply.
    So would the exits of a tie that a tide just stops at a tip, since all of them graze it.
    """
    if is_full(w):
        return True
    seen = watch(w, FIRST_SHORE + k)
    address, looks = NULL if w.problem.disc else seen.touches, 0
    is_stopped = is_tied and abs(dot(p, u + current(w, t, x)[0])) < _STOPPED
    while address:
        other = as_touch(address)
        lingers = is_stopped and 0 <= t - other.t < LONG_QUIET and norm(other.x - x) < _AT_A_TIP
        apart = 0.0 if lingers else abs(other.t - t) + norm(other.x - x)
        if apart + norm(other.p - p) + norm(other.u - u) < w.scales.touch:
            return False
        address, looks = other.next, looks + 1
    w.progress.steps_left -= looks // _LOOKS_PER_STEP
    touch = as_touch(allocate(w, TOUCH))
    touch.t, touch.x, touch.p, touch.u, touch.next = t, x, p, u, seen.touches
    seen.touches = address_of(touch)
    return True


@separate
def comes_late(w: Workspace, k: int, t: float, x: complex) -> bool:
    """For a junction on the shore k."""
    is_round = k >= w.problem.shore_count or shore(w, k).simple
    if not (is_round and keeps_touches(w, k, x)):
        return False
    # The square's routes may tie and yet go on differently, so noise must not choose among them.
    by = t - (w.scales.touch if w.problem.disc else SAME_STATE * w.scales.looseness)
    address, looks, is_late = watch(w, FIRST_SHORE + k).touches, 0, False
    while address and not is_late:
        earlier = as_touch(address)
        is_late = earlier.t < by and _takes_over(w, k, earlier, by, x)
        address, looks = earlier.next, looks + 1
    w.progress.steps_left -= looks // _LOOKS_PER_STEP
    return is_late


@compiled
def _takes_over(w: Workspace, k: int, earlier: Touch, by: float, x: complex) -> bool:
    """Whether a route could go round from an earlier touch to x by a time, and go on from there."""
    radius, since, until = 1 / curvature(w, k, x), -depth(w, k, earlier.x)[1], -depth(w, k, x)[1]
    turn = math.atan2(cross(since, until), dot(since, until))
    centre, legs = x - times(radius, until), 1 + int(abs(turn) / _LEG_ANGLE)
    is_same_place = norm(x - earlier.x) < JUNCTION_TOUCHES * w.scales.touch
    has_stood_still = is_same_place and by - earlier.t > _STANDSTILL
    t, at = earlier.t, earlier.x
    for i in range(0 if has_stood_still else legs + 1):
        before, at = at, _bend((centre, radius, since, turn), i, legs) if i < legs else x
        t += _time_of_leg(w, t, before, at)
        if not t < by:
            return False
    if w.problem.steady:  # Then the same way on takes the same time.
        is_as_good = not _is_thin(w, x, 2 * radius, earlier.t, by)
    else:
        is_as_good = could_wait(w, x, 2 * radius, earlier.t, by)
    berth = radius + depth(w, k, x)[0] + JUNCTION_TOUCHES * w.scales.touch
    return is_as_good and _is_open(w, (centre, berth, since, turn), legs, earlier.x, x)


@compiled
def _bend(arc: _Arc, i: int, count: int) -> complex:
    """One of so many places where the tangents of an arc meet."""
    centre, radius, first, turn = arc
    half, angle = turn / count / 2, turn * (i + 0.5) / count
    outward = first * complex(math.cos(angle), math.sin(angle))
    return centre + times(radius / math.cos(half), outward)


@compiled
def _is_open(w: Workspace, arc: _Arc, legs: int, start: complex, end: complex) -> bool:
    """Whether no other land bars the way along an arc's tangents."""
    centre, radius, first, _ = arc
    at, last = centre + times(radius, first), centre + times(radius, unit(end - centre))
    if not is_water(w, start, at, 0.0):
        return False
    for i in range(legs + 1):
        before, at = at, _bend(arc, i, legs) if i < legs else last
        if not is_water(w, before, at, 0.0):
            return False
    return is_water(w, at, end, 0.0)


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
