"""A lane's exits run a little past both its ends, so that the front has no gap there."""

import math

from navcore.compiler.compiling import compiled
from navcore.search.engine.dynamics import guidance, shear_rate
from navcore.search.engine.families import NO_SPEED
from navcore.search.engine.memory import Workspace, time_step
from navcore.search.engine.plane import TINY, dot, times
from navcore.search.engine.records import EXIT, LANE, Family, GuidedArc, Leg, as_family, as_leg

# A lane's exits begin where p is this far short of zero, but at most the second number early.
_LEAD_IN_P, _LONGEST_LEAD = 1e-10, 1e-4
# They end this much late, which takes the vehicle off the lane by about its square.
_OVERRUN = 1e-5


@compiled
def note_the_way_back(leg: Leg, arc: GuidedArc, u: complex) -> None:
    """Note the side from which a leg came, with the control u, to a lane that it has started."""
    lane, own = as_family(as_leg(arc.leg).family), as_family(leg.family)
    born = leg.s if own.kind == EXIT else own.origin.t
    if (
        lane.origin.mode == LANE
        and lane.parent == leg.family
        and born + _LONGEST_LEAD < lane.origin.t
    ):
        lane.way_back = times(-dot(u, lane.origin.axis), lane.origin.axis)


@compiled
def first_exit_time(w: Workspace, lane: Family, side: complex) -> float:
    """To the side that a lane was reached from, its exits begin just before it does.

    Those that turn back short of a lane do so as the root of their distance in s from the one that
    reaches it. So s runs out of digits well before their switch comes to the lane.
    """
    start = lane.origin
    if start.mode != LANE or side != lane.way_back:
        return start.t
    across = abs(shear_rate(w, start.axis, start.t, start.x, 0.0, start.axis))
    return start.t - min(math.sqrt(2 * _LEAD_IN_P / (across + TINY)), _LONGEST_LEAD)


@compiled
def last_exit_time(w: Workspace, leg: Leg, side: complex) -> float:
    """Where a lane has used up the control to one side, its exits to the other go on a little.

    Those to the first side turn back ever sooner, but rounding keeps them from doing so at once.
    """
    end, latest = leg.end, time_step(w, leg.time_step).end
    if end.mode != LANE or end.t >= latest:
        return end.t
    is_used_up = dot(guidance(w, end, end.t, end.x, end.p)[0], side) < NO_SPEED - 1
    return min(end.t + _OVERRUN, latest) if is_used_up else end.t
