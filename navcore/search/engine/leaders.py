"""Keep only the part of the front that is nearest to the goal.

That gives a good route at little cost, though not always the fastest. It is for a pilot alone.
"""

from navcore.compiler.addresses import NULL, address_of
from navcore.compiler.compiling import compiled, separate
from navcore.search.engine.memory import Workspace
from navcore.search.engine.records import Interval, as_interval, as_leg
from navcore.search.engine.targets import distance_to_goal

# They find the last leader's distance to a fraction of a time step, on any trip.
_HALVINGS = 14


@separate
def keep_leaders(w: Workspace) -> None:
    """For the end of a time step. What is twice as far off as the start leads nowhere."""
    near, far = 0.0, 2 * w.scales.trip
    for _ in range(_HALVINGS):
        middle = (near + far) / 2
        are_few = _count_within(w, middle) < w.settings.leaders
        near, far = (middle, far) if are_few else (near, middle)
    address, w.front.settled = w.front.settled, NULL
    while address:
        interval = as_interval(address)
        address = interval.next
        if way_to_go(w, interval) <= far:
            interval.next, w.front.settled = w.front.settled, address_of(interval)


@compiled
def _count_within(w: Workspace, distance: float) -> int:
    address, count = w.front.settled, 0
    while address:
        count += way_to_go(w, as_interval(address)) <= distance
        address = as_interval(address).next
    return count


@compiled
def way_to_go(w: Workspace, interval: Interval) -> float:
    a, b = as_leg(interval.a).end, as_leg(interval.b).end
    return min(distance_to_goal(w, a.x), distance_to_goal(w, b.x))
