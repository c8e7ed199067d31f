"""Drop a route that comes late to an island, or to a round corner.

An earlier one could have gone round and waited there. Without this, each buoy in a row doubles the
routes that all but tie, and each ride round one starts rides round all its neighbours.
"""

import math

from navcore.compiler.addresses import NULL, address_of
from navcore.compiler.compiling import compiled, separate
from navcore.search.engine.dynamics import current, curvature, speed
from navcore.search.engine.families import SAME_STATE
from navcore.search.engine.features import THIN, thin_around
from navcore.search.engine.memory import Workspace, allocate, is_full, shore, watch
from navcore.search.engine.plane import dot, norm
from navcore.search.engine.pruning import SPARING, gauge
from navcore.search.engine.quiet import LONG_QUIET
from navcore.search.engine.records import FIRST_SHORE, GRAZE, JUNCTION_TOUCHES, Graze, as_graze
from navcore.search.engine.ways_round import gets_round_by, is_open_round

# Whether the vehicle could have waited is checked this often in a unit of time.
_CHECKS_OF_A_WAIT = 4
# No route takes this long through one junction, unless a current of its own speed holds it there.
_STANDSTILL = 1e-3
# A tide that just equals the speed leaves less than the first number of it while a route lingers.
# The grazes of a tip then lie within the second, which is about the root of a touch.
_STOPPED, _AT_A_TIP = 5e-5, 1e-4
# This many looks at an earlier graze are charged to the budget as one step.
_LOOKS_PER_STEP = 16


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
def keeps_grazes(w: Workspace, k: int, x: complex) -> bool:
    # Not all of the front is real in the searches for a wait.
    is_real = not w.settings.grounding and w.settings.shoreward == 0
    return w.settings.prune and is_real and not w.problem.cell and curvature(w, k, x) > 0


@compiled
def is_new_graze(
    w: Workspace, k: int, t: float, x: complex, p: complex, u: complex, is_tied: bool
) -> bool:
    """Note a junction, unless the square has had this very one.

    Its routes are one until they switch, so along a row of islands their copies would multiply.
    So would the exits of a tie that a tide just stops at a tip, since all of them graze it.
    """
    if is_full(w):
        return True
    seen = watch(w, FIRST_SHORE + k)
    address, looks = NULL if w.problem.disc else seen.grazes, 0
    is_stopped = is_tied and abs(dot(p, u + current(w, t, x)[0])) < _STOPPED
    while address:
        other = as_graze(address)
        lingers = is_stopped and 0 <= t - other.t < LONG_QUIET and norm(other.x - x) < _AT_A_TIP
        apart = 0.0 if lingers else abs(other.t - t) + norm(other.x - x)
        if apart + norm(other.p - p) + norm(other.u - u) < w.scales.touch:
            return False
        address, looks = other.next, looks + 1
    w.progress.steps_left -= looks // _LOOKS_PER_STEP
    graze = as_graze(allocate(w, GRAZE))
    graze.t, graze.x, graze.p, graze.u, graze.next = t, x, p, u, seen.grazes
    seen.grazes = address_of(graze)
    return True


@separate
def comes_late(w: Workspace, k: int, t: float, x: complex) -> bool:
    """For a junction on the shore k."""
    is_round = k >= w.problem.shore_count or shore(w, k).simple
    if not (is_round and keeps_grazes(w, k, x)):
        return False
    # The square's routes may tie and yet go on differently, so noise must not choose among them.
    by = t - (w.scales.touch if w.problem.disc else SAME_STATE * w.scales.looseness)
    address, looks, is_late = watch(w, FIRST_SHORE + k).grazes, 0, False
    while address and not is_late:
        earlier = as_graze(address)
        is_late = earlier.t < by and _takes_over(w, k, earlier, by, x)
        address, looks = earlier.next, looks + 1
    w.progress.steps_left -= looks // _LOOKS_PER_STEP
    return is_late


@compiled
def _takes_over(w: Workspace, k: int, earlier: Graze, by: float, x: complex) -> bool:
    """Whether a route could go round from an earlier graze to x by a time, and go on from there."""
    is_same_place = norm(x - earlier.x) < JUNCTION_TOUCHES * w.scales.touch
    has_stood_still = is_same_place and by - earlier.t > _STANDSTILL
    if not (has_stood_still or gets_round_by(w, k, earlier.t, earlier.x, by, x)):
        return False
    width = 2 / curvature(w, k, x)
    if w.problem.steady:  # Then the same way on takes the same time.
        is_as_good = not _is_thin(w, x, width, earlier.t, by)
    else:
        is_as_good = could_wait(w, x, width, earlier.t, by)
    return is_as_good and is_open_round(w, k, earlier.x, x)
