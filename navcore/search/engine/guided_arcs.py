"""Move rides and singular arcs on by a time step, and start the family that leaves each."""

import math

from navcore.compiler.addresses import NULL, Address, address_of
from navcore.compiler.compiling import compiled
from navcore.search.engine.arrivals import add_arrival, notice
from navcore.search.engine.corners import continue_from
from navcore.search.engine.dips import is_barely_pushed_off
from navcore.search.engine.dynamics import CONTROL_LIMIT, current, depth, guidance
from navcore.search.engine.families import NO_SPEED, SAME_STATE
from navcore.search.engine.holds import last_hold_time
from navcore.search.engine.hops import is_hop
from navcore.search.engine.lane_ends import first_exit_time, last_exit_time
from navcore.search.engine.laps import circled_at
from navcore.search.engine.latecomers import comes_late
from navcore.search.engine.limits import meet
from navcore.search.engine.memory import Workspace, time_step
from navcore.search.engine.plane import dot, norm, sign, times
from navcore.search.engine.pruning import cover, earliest_arrival, is_too_late, shortfall
from navcore.search.engine.records import (
    EXIT,
    GOAL,
    JUNCTION_TOUCHES,
    RIDE,
    Family,
    GuidedArc,
    Leg,
    State,
    as_event,
    as_family,
    as_guided_arc,
    as_leg,
)
from navcore.search.engine.refining import NOISY_TOUCHES, nearest_event
from navcore.search.engine.targets import arrival_gap
from navcore.search.engine.trajectories import (
    add_interval,
    following,
    launch,
    new_family,
)

# This many visits to a guided arc are charged to the budget as one step, which takes as long.
_VISITS_PER_STEP = 4
# A shorter stretch is rounding, and has no exits of its own.
_SHORTEST_STRETCH = 1e-9
# Distances along a guided arc are good to this: a smaller lead or shortfall decides nothing.
_DRIFT = 1e-6
# Rides this close in time steps, and in the angle of p, meet the same current.
_CLOSE_BEHIND = 0.2
# Two arcs that merge have come by different ways if they began this far apart in time.
_OTHER_WAY = 0.05
# Neighbours that part by e to this power were born within about a touch of each other.
_MOST_PARTING = 18.0


@compiled
def move_a_guided_arc(w: Workspace, index: int) -> bool:
    """Take the guided arc that lags most over its next leg. False if none is due by `index`."""
    chosen, earliest = NULL, time_step(w, index).end + 1
    before, address, count = NULL, w.front.guided_arcs, 0
    while address:
        arc, count = as_guided_arc(address), count + 1
        if not arc.leg:
            if before:
                as_guided_arc(before).next = arc.next
            else:
                w.front.guided_arcs = arc.next
        else:
            leg = as_leg(arc.leg)
            start = as_leg(leg.previous).end
            if (
                leg.time_step <= index
                and start.t < earliest
                and earliest_arrival(w, start.t, start.x) <= w.front.outlook
            ):
                chosen, earliest = address, start.t
            before = address
        address = arc.next
    w.progress.steps_left -= (
        count // _VISITS_PER_STEP
    )  # Where guided arcs multiply, this walk must end the search.
    if chosen:
        _move(w, as_guided_arc(chosen))
    return chosen != 0


@compiled
def _move(w: Workspace, arc: GuidedArc) -> None:
    leg = as_leg(arc.leg)
    start, end, here = as_leg(leg.previous).end, leg.end, time_step(w, leg.time_step)
    arc.leg = NULL
    # An earlier route may have come to this shore since the ride was queued.
    if start.mode == RIDE and comes_late(w, start.shore, start.t, start.x):
        return
    until = min(end.t, _taken_over_at(w, leg), circled_at(w, start, end))
    if until > start.t + _SHORTEST_STRETCH and not (arc.silent or is_hop(start)):
        _add_all_exits(w, arc, leg, until)
    if until < end.t:
        return
    if not arc.silent:
        notice(w, leg)
    if end.mode == RIDE and _is_long_on_a_knife_edge(w, leg):
        meet(w, w.progress.unresolved, end.t, end.x)
    leg.sibling, here.guided_arcs = here.guided_arcs, address_of(leg)
    if end.t < here.end:
        if arc.silent:
            return
        for watcher in range(-w.problem.target_count, GOAL if w.problem.target_count else 1):
            if arrival_gap(w, watcher, end.x, end.p) < JUNCTION_TOUCHES * w.scales.touch:
                add_arrival(w, leg, end.t, watcher)
        if w.problem.disc and arc.last_exit:
            _arrive_without_headway(w, end, as_leg(arc.last_exit))
        if end.mode == RIDE and is_barely_pushed_off(w, end):
            meet(w, w.progress.unresolved, end.t, end.x)
        continue_from(w, leg, end.t, end.x, end.p, end.u)
    elif cover(w, leg) == 0 and shortfall(w, end) < _DRIFT and not is_too_late(w, end.t, end.x):
        arc.leg = address_of(following(w, leg))


@compiled
def _is_long_on_a_knife_edge(w: Workspace, ride: Leg) -> bool:
    """Whether the current ashore just equals the square's speed, and is weaker further out.

    No exit then gets off the shore. The routes that do have kept just off it, ever nearer to it
    the later they leave, until s has no digits left for them.
    """
    if w.problem.disc:
        return False
    end = ride.end
    normal, (_, dv1, dv2) = depth(w, end.shore, end.x)[1], current(w, end.t, end.x)
    parting = dot(normal, complex(dot(dv1, normal), dot(dv2, normal)))
    if not parting * (end.t - as_family(ride.family).origin.t) > _MOST_PARTING:
        return False
    return _has_nothing_to_spare(w, end) and _has_nothing_to_spare(w, as_leg(ride.previous).end)


@compiled
def _has_nothing_to_spare(w: Workspace, ride: State) -> bool:
    return abs(guidance(w, ride, ride.t, ride.x, ride.p)[CONTROL_LIMIT]) <= NO_SPEED


@compiled
def _arrive_without_headway(w: Workspace, end: State, last_exit: Leg) -> None:
    """A ride ends a little before its headway does, so a goal just there is all but hit."""
    if guidance(w, end, end.t, end.x, end.p)[CONTROL_LIMIT] > 0:
        found = nearest_event(w, last_exit, GOAL, end.t)
        if found and as_event(found).gap < NOISY_TOUCHES * w.scales.touch:
            add_arrival(w, last_exit, as_event(found).t, GOAL)


@compiled
def _taken_over_at(w: Workspace, leg: Leg) -> float:
    """When another guided arc starts to cover the same stretch. Symmetric flows have continua."""
    end, earliest, address = leg.end, leg.end.t, time_step(w, leg.time_step).guided_arcs
    while address:
        other = as_leg(address)
        twin = other.end
        apart = abs(twin.t - end.t) + norm(twin.x - end.x) + norm(other.heading - leg.heading)
        is_near = apart < SAME_STATE * w.scales.looseness
        if is_near and twin.mode == end.mode and twin.shore == end.shore:
            earliest = min(earliest, as_leg(other.previous).end.t)
            _note_joining(as_family(leg.family), as_family(other.family))
        elif w.settings.prune and _lags(w, leg, other):
            return -math.inf
        address = other.sibling
    return earliest


@compiled
def _note_joining(dropped: Family, kept: Family) -> None:
    if abs(dropped.origin.t - kept.origin.t) > _OTHER_WAY:
        kept.joined_at = min(kept.joined_at, max(dropped.origin.t, kept.origin.t))


@compiled
def _lags(w: Workspace, leg: Leg, other: Leg) -> bool:
    """Whether a ride is just behind an older one, which could take its place by slowing down."""
    end, ahead = leg.end, other.end
    if not (end.mode == ahead.mode == RIDE and end.shore == ahead.shore and end.t == ahead.t):
        return False
    age = as_leg(leg.previous).end.t - as_family(other.family).origin.t
    lead, heading = ahead.x - end.x, leg.heading
    is_close = norm(lead) < _CLOSE_BEHIND * min(age, time_step(w, leg.time_step).length)
    return (
        is_close and dot(lead, heading) > _DRIFT and norm(other.heading - heading) < _CLOSE_BEHIND
    )


@compiled
def _add_all_exits(w: Workspace, arc: GuidedArc, leg: Leg, until: float) -> None:
    """A lane is left to either side. A ride is left for the water, or for a wait on the shore."""
    start = as_leg(leg.previous).end
    side, other_side, holds = start.axis, -start.axis, start.mode == RIDE
    if holds:
        normal = depth(w, start.shore, start.x)[1]
        side, other_side = times(-sign(dot(normal, start.axis)), start.axis), 0j
    if start.lean != 0:  # To leave a leaning tie on its own side is to stay on it, until it ends.
        side, other_side = times(-start.lean, start.axis), times(start.lean, start.axis)
    arc.last_exit = _add_exits(w, leg, until, side, False, arc.last_exit)
    if start.lean != 0 and leg.end.t == time_step(w, leg.time_step).end:
        return
    if w.scales.offshore or not holds:
        last = arc.last_other_exit
        arc.last_other_exit = _add_exits(w, leg, until, other_side, holds, last)


@compiled
def _add_exits(
    w: Workspace, leg: Leg, until: float, side: complex, holds: bool, last: Address[Leg]
) -> Address[Leg]:
    """Queue the exits in this leg. They go on from the exit `last`; return the new last."""
    start = as_leg(leg.previous).end
    family = new_family(w, EXIT, leg.family, leg.s, start)
    family.side, family.holds = side, holds
    is_first = not as_leg(leg.previous).previous
    since = first_exit_time(w, as_family(leg.family), side) if is_first else start.t
    first = following(w, as_leg(last)) if last else launch(w, family, since, leg.time_step, False)
    if until == leg.end.t:
        until = last_hold_time(w, leg) if holds else last_exit_time(w, leg, side)
    latest = launch(w, family, until, leg.time_step, until == time_step(w, leg.time_step).end)
    add_interval(w, address_of(family), since, first, until, latest)
    return address_of(latest)
