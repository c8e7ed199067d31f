"""Drop a route that comes late to a small island, or to a small round corner.

An earlier one could have gone round and waited there, with speed to spare. Without this, each ride
round one buoy starts rides round all the others, and those start more, within one time step.
"""

import math

from navcore.compiler.compiling import compiled, separate
from navcore.search.engine.dynamics import current, curvature, depth, speed
from navcore.search.engine.features import THIN, thin_around
from navcore.search.engine.memory import Workspace, shore, watch
from navcore.search.engine.plane import cross, dot, times
from navcore.search.engine.pruning import SPARING, gauge, is_water
from navcore.search.engine.records import FIRST_SHORE, JUNCTION_TOUCHES

# Whether the vehicle could have waited is checked this often in a unit of time.
_CHECKS_OF_A_WAIT = 4
# A shore is small if its radius is below this. The current then hardly changes along it.
_SMALL = 0.05
# The way round has legs of at most this angle, and keeps this many radii from the centre.
_LEG_ANGLE, _BERTH = math.pi / 8, 1.05
# It is given this many times the time that it takes at the spare speed.
_AMPLE = 1.5


@compiled
def spare_speed(w: Workspace, x: complex, radius: float, since: float, until: float) -> float:
    """What the current leaves of the speed all through a wait near x; or 0, if that is little."""
    if w.features.term_count and thin_around(w, since, x, until - since, 0j, radius, THIN):
        return 0.0
    checks, spare = math.ceil((until - since) * _CHECKS_OF_A_WAIT), math.inf
    for i in range(checks + 1):
        when = since + (until - since) * i / checks
        own, drift = speed(w, when, x)[0], gauge(w, current(w, when, x)[0])
        if not drift < SPARING * own:
            return 0.0
        spare = min(spare, SPARING * own - drift)
    return spare


@separate
def comes_late(w: Workspace, k: int, t: float, x: complex) -> bool:
    """For a junction on the shore k. Note it, if it is the earliest there."""
    is_round = k >= w.problem.shore_count or shore(w, k).simple
    if not (w.settings.prune and is_round and curvature(w, k, x) * _SMALL > 1):
        return False
    if w.settings.grounding or w.settings.shoreward != 0:  # Not all of such a front is real.
        return False
    first, radius = watch(w, FIRST_SHORE + k), 1 / curvature(w, k, x)
    if not first.is_touched or t <= first.touched_at:
        first.is_touched, first.touched_at, first.touched_x = True, t, x
        return False
    since, until = -depth(w, k, first.touched_x)[1], -depth(w, k, x)[1]
    angle = math.atan2(cross(since, until), dot(since, until))
    berth = _BERTH * radius + JUNCTION_TOUCHES * w.scales.touch
    way = abs(angle) * berth + 2 * (berth - radius)
    spare = spare_speed(w, x, 2 * berth, first.touched_at, t)
    if not spare * (t - first.touched_at) > _AMPLE * way:
        return False
    centre, at, legs = x - times(radius, until), first.touched_x, 1 + int(abs(angle) / _LEG_ANGLE)
    for i in range(legs + 1):
        turn = complex(math.cos(angle * i / legs), math.sin(angle * i / legs))
        before, at = at, centre + times(berth, since * turn)
        if not is_water(w, before, at, 0.0):
            return False
    return is_water(w, at, x, 0.0)
