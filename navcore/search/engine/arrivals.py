"""Act on the marks whose value is zero: each is an arrival or a junction."""

from navcore.compiler.compiling import address_of, compiled, separate
from navcore.search.engine.junctions import branch
from navcore.search.engine.plane import norm
from navcore.search.engine.records import (
    ARRIVAL,
    GOAL,
    RIDE,
    Leg,
    Mark,
    World,
    allocate,
    as_arrival,
    as_leg,
    is_lane,
    mark_of,
    slab,
)


@compiled
def is_zero(w: World, mark: Mark) -> bool:
    """A member that switches, however narrowly, has not touched a lane."""
    if is_lane(mark.watcher):
        return -w.touch * w.shear <= mark.value <= 0
    return abs(mark.value) <= w.touch


@separate
def notice(w: World, leg: Leg) -> None:
    """Once for each leg: act on its zeros, and offer its end as a point that is reached."""
    if leg.noticed:
        return
    leg.noticed, leg.beaten = True, leg.beaten or as_leg(leg.previous).beaten
    end = leg.end
    if end.aground_at > end.t:
        if norm(end.x - w.goal) < w.nearest:
            w.nearest, w.nearest_at = norm(end.x - w.goal), end.t
        if end.mode < RIDE:
            here = slab(w, leg.slab)
            leg.sibling, here.members = here.members, address_of(leg)
    for i in range(leg.mark_count if end.moorings == 0 and not end.scout else 0):
        mark = mark_of(leg, i)
        if not is_zero(w, mark) or mark.gap > 2 * w.touch or mark.t > end.aground_at:
            continue
        if mark.t > end.rough_at:
            w.chattered_at = min(w.chattered_at, mark.t)
        elif mark.watcher == GOAL:
            add_arrival(w, leg, mark.t)
        elif not as_leg(leg.previous).beaten:
            branch(w, leg, mark.t, mark.x, mark.p, mark.u)


@compiled
def add_arrival(w: World, leg: Leg, t: float) -> None:
    if t > w.horizon * (1 + 1e-9):
        return
    arrival = as_arrival(allocate(w, ARRIVAL))
    arrival.family, arrival.s, arrival.t = leg.family, leg.s, t
    arrival.next, w.arrivals = w.arrivals, address_of(arrival)
    if w.prune:
        w.horizon = min(w.horizon, t)
