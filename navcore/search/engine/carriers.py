"""Move rides and lanes on, slab by slab, and start the family that leaves each."""

import math

from navcore.compiler.compiling import address_of, compiled
from navcore.search.engine.arrivals import add_arrival, notice
from navcore.search.engine.dynamics import depth
from navcore.search.engine.junctions import branch
from navcore.search.engine.members import add_interval, following, launch, new_family
from navcore.search.engine.plane import dot, norm, sign, times, unit
from navcore.search.engine.pruning import cover, earliest_arrival, shortfall
from navcore.search.engine.records import (
    EXIT,
    RIDE,
    Carrier,
    Leg,
    World,
    as_carrier,
    as_family,
    as_leg,
    slab,
)


@compiled
def move_a_carrier(w: World, index: int) -> bool:
    """Take the carrier that lags most over its next leg. False if none is due by `index`."""
    chosen, earliest = 0, slab(w, index).end + 1
    before, address, count = 0, w.carriers, 0
    while address:
        carrier, count = as_carrier(address), count + 1
        if not carrier.leg:
            if before:
                as_carrier(before).next = carrier.next
            else:
                w.carriers = carrier.next
        else:
            leg = as_leg(carrier.leg)
            start = as_leg(leg.previous).end
            if leg.slab <= index and start.t < earliest and earliest_arrival(w, start) <= w.outlook:
                chosen, earliest = address, start.t
            before = address
        address = carrier.next
    w.steps_left -= count // 4  # Where carriers multiply, this walk must end the search.
    if chosen:
        _move(w, as_carrier(chosen))
    return chosen != 0


@compiled
def _move(w: World, carrier: Carrier) -> None:
    leg = as_leg(carrier.leg)
    start, end, here = as_leg(leg.previous).end, leg.end, slab(w, leg.slab)
    carrier.leg = 0
    until = min(end.t, _taken_over_at(w, leg))
    if until > start.t + 1e-9 and not carrier.silent:
        _add_all_exits(w, carrier, leg, until)
    if until < end.t:
        return
    if not carrier.silent:
        notice(w, leg)
    leg.sibling, here.carriers = here.carriers, address_of(leg)
    if end.t < here.end:
        if carrier.silent:
            return
        if norm(end.x - w.goal) < 10 * w.touch:
            add_arrival(w, leg, end.t)
        branch(w, leg, end.t, end.x, end.p, end.u)
    elif cover(w, leg) == 0 and shortfall(w, end) < 1e-6:
        carrier.leg = address_of(following(w, leg))


@compiled
def _taken_over_at(w: World, leg: Leg) -> float:
    """When another carrier starts to cover the same stretch. Symmetric flows have continua."""
    end, earliest, address = leg.end, leg.end.t, slab(w, leg.slab).carriers
    while address:
        other = as_leg(address)
        twin = other.end
        apart = abs(twin.t - end.t) + norm(twin.x - end.x) + norm(unit(twin.p) - unit(end.p))
        if apart < 1e-7 and twin.mode == end.mode and twin.shore == end.shore:
            earliest = min(earliest, as_leg(other.previous).end.t)
        elif w.prune and _lags(w, leg, other):
            return -math.inf
        address = other.sibling
    return earliest


@compiled
def _lags(w: World, leg: Leg, other: Leg) -> bool:
    """Whether a ride is just behind an older one, which could take its place by slowing down."""
    end, ahead = leg.end, other.end
    if not (end.mode == ahead.mode == RIDE and end.shore == ahead.shore and end.t == ahead.t):
        return False
    age = as_leg(leg.previous).end.t - as_family(other.family).origin.t
    lead, heading = ahead.x - end.x, unit(end.p)
    is_close = norm(lead) < 0.2 * min(age, slab(w, leg.slab).length)
    return is_close and dot(lead, heading) > 1e-6 and norm(unit(ahead.p) - heading) < 0.2


@compiled
def _add_all_exits(w: World, carrier: Carrier, leg: Leg, until: float) -> None:
    """A lane is left to either side. A ride is left for the water, or for a wait on the shore."""
    start = as_leg(leg.previous).end
    side, other_side, moors = start.axis, -start.axis, start.mode == RIDE
    if moors:
        normal = depth(w, start.shore, start.x)[1]
        side, other_side = times(-sign(dot(normal, start.axis)), start.axis), 0j
    carrier.last_exit = _add_exits(w, leg, until, side, False, carrier.last_exit)
    if w.offshore or not moors:
        last = carrier.last_other_exit
        carrier.last_other_exit = _add_exits(w, leg, until, other_side, moors, last)


@compiled
def _add_exits(w: World, leg: Leg, until: float, side: complex, moors: bool, last: int) -> int:
    """Queue the exits in this leg. The first is the slab before's last; return the new last."""
    start = as_leg(leg.previous).end
    family = new_family(w, EXIT, leg.family, leg.s, start)
    family.side, family.moors = side, moors
    first = following(w, as_leg(last)) if last else launch(w, family, start.t, leg.slab, False)
    latest = launch(w, family, until, leg.slab, until == slab(w, leg.slab).end)
    add_interval(w, address_of(family), start.t, first, until, latest)
    return address_of(latest)
