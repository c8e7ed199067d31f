"""A route that has gone right round some land could have waited instead, and is not the fastest.

Round small land there would be laps without number in one time step.
"""

import math

from navcore.compiler.addresses import Address
from navcore.compiler.compiling import compiled
from navcore.search.engine.dynamics import depth
from navcore.search.engine.memory import Workspace, shore, time_step
from navcore.search.engine.plane import dot, norm, unit
from navcore.search.engine.polygons import is_sharp
from navcore.search.engine.records import (
    GUIDED,
    JUNCTION_TOUCHES,
    RIDE,
    Family,
    Leg,
    State,
    as_family,
)

# A ride that would have turned by this angle at its mean rate has surely made one full circle.
_CIRCLED = 2 * math.tau
# The first ride from a place may have ended at once. After this many, a route has circled.
_LAPS = 2
# One junction may start a jump, an arc and its exit. So many families there are a second round.
_REPEATS = 4
# A changing current shifts a junction, from lap to lap, at less than this speed.
_CREEP = 0.01


@compiled
def has_circled(w: Workspace, ride: State) -> bool:
    """Whether one ride of the disc has. Any shore but an island may be a spiral."""
    is_smooth = ride.shore < w.problem.shore_count
    is_far_round = ride.mode == RIDE and abs(ride.turned) > _CIRCLED
    return is_far_round and is_smooth and shore(w, ride.shore).simple


@compiled
def circled_at(w: Workspace, start: State, end: State) -> float:
    """When, between two of its states, a ride has done so and may be dropped; or infinity."""
    if not (w.settings.prune and has_circled(w, end)):
        return math.inf
    before, after = abs(start.turned), abs(end.turned)
    return start.t + (end.t - start.t) * (_CIRCLED - before) / (after - before)


@compiled
def has_ridden_round(w: Workspace, address: Address[Family], ride: State) -> bool:
    """Whether rides have led round a polygon to where this one starts.

    The piece alone does not tell: one that other polygons cross is ridden between each two.
    """
    laps, near = 0, JUNCTION_TOUCHES * w.scales.touch
    while w.settings.prune and ride.shore >= w.problem.shore_count and address:
        family = as_family(address)
        if family.origin.mode != RIDE:
            break
        is_same = family.origin.shore == ride.shore and norm(family.origin.x - ride.x) < near
        laps, address = laps + (family.kind == GUIDED and is_same), family.parent
    return laps >= _LAPS


@compiled
def marks_time(w: Workspace, leg: Leg, t: float, p: complex) -> bool:
    """Whether a junction has led straight back to itself, time and again, with no time passing."""
    address, repeats, near = leg.family, 0, w.scales.touch
    while address and as_family(address).origin.t > t - near:
        repeats += norm(unit(as_family(address).origin.p) - unit(p)) < near
        address = as_family(address).parent
    return repeats >= _REPEATS


@compiled
def keeps_coming_back(w: Workspace, leg: Leg, k: int, t: float, x: complex, p: complex) -> bool:
    """Whether, within a time step, a route has left this junction and turned about, time and again.

    The shore k must be convex. Two places on any other may be near, and yet a long way round.
    """
    if not (w.settings.prune and (k >= w.problem.shore_count or shore(w, k).simple)):
        return False
    address, since = leg.family, t - time_step(w, leg.time_step).length
    laps, has_turned = 0, False
    while address and as_family(address).origin.t > since:
        earlier, address = as_family(address).origin, as_family(address).parent
        if dot(earlier.p, p) < 0:
            has_turned = True
        elif has_turned and norm(earlier.x - x) < _CREEP * (t - earlier.t):
            off = norm(earlier.x - x) if is_sharp(w, k) else abs(depth(w, k, earlier.x)[0])
            has_turned = off > JUNCTION_TOUCHES * w.scales.touch
            laps += not has_turned
    return laps >= _LAPS
