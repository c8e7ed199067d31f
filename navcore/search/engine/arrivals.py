"""Act on the events whose value is zero: each is an arrival or a junction."""

from navcore.compiler.addresses import address_of
from navcore.compiler.compiling import compiled, separate
from navcore.search.engine.corners import continue_from
from navcore.search.engine.integration import DRIFT_IN_P
from navcore.search.engine.limits import meet
from navcore.search.engine.memory import Workspace, allocate, event_of, is_full, is_lane, time_step
from navcore.search.engine.records import (
    ARRIVAL,
    EXIT,
    GOAL,
    LANE,
    RIDE,
    Event,
    Leg,
    as_arrival,
    as_family,
    as_leg,
)
from navcore.search.engine.targets import distance_to_goal

#: An arrival may be late by this factor, which is rounding, and still be within the horizon.
LATEST = 1 + 1e-9
#: A scout errs by a tenth of this share of its time at most. What arrives within it may be first.
SCOUTS_DOUBT = 2e-4
# An event's gap may exceed its value: a miss is measured across the route, the gap directly.
_GAP_TOUCHES = 2


@compiled
def is_zero(w: Workspace, event: Event) -> bool:
    """A trajectory that switches, however narrowly, has not touched a lane."""
    if is_lane(event.watcher):
        return -w.scales.touch * w.scales.shear <= event.value <= 0
    return abs(event.value) <= w.scales.touch


@compiled
def _just_misses_a_lane(w: Workspace, leg: Leg, event: Event) -> bool:
    """In a symmetric flow one lane leads exactly to the next, and errors add up past the slack."""
    family = as_family(leg.family)
    has_left_a_lane = family.kind == EXIT and family.origin.mode == LANE
    return (
        has_left_a_lane and is_lane(event.watcher) and 0 < event.value < DRIFT_IN_P * w.scales.shear
    )


@separate
def notice(w: Workspace, leg: Leg) -> None:
    """Once for each leg: act on its zeros, and offer its end as a point that is reached."""
    if leg.noticed:
        return
    leg.noticed, leg.dominated = True, leg.dominated or as_leg(leg.previous).dominated
    end = leg.end
    if end.aground_at > end.t:
        distance = distance_to_goal(w, end.x)
        if distance < w.progress.nearest:
            w.progress.nearest, w.progress.nearest_at = distance, end.t
            w.progress.nearest_x = end.x
        if end.mode < RIDE:
            here = time_step(w, leg.time_step)
            leg.sibling, here.trajectories = here.trajectories, address_of(leg)
    for i in range(leg.event_count if end.holds_left == 0 and not end.coarse else 0):
        event = event_of(leg, i)
        if (
            not (is_zero(w, event) or _just_misses_a_lane(w, leg, event))
            or event.gap > _GAP_TOUCHES * w.scales.touch
            or event.t > end.aground_at
        ):
            continue
        if event.t > end.rough_at:
            meet(w, w.progress.chattered, event.t, event.x)
        elif event.watcher <= GOAL:
            add_arrival(w, leg, event.t, event.watcher)
        elif not as_leg(leg.previous).dominated:
            continue_from(w, leg, event.t, event.x, event.p, event.u)


@compiled
def add_arrival(w: Workspace, leg: Leg, t: float, watcher: int) -> None:
    if t > w.front.horizon * LATEST or is_full(w):
        return
    arrival = as_arrival(allocate(w, ARRIVAL))
    arrival.family, arrival.s, arrival.t, arrival.watcher = leg.family, leg.s, t, watcher
    arrival.next, w.front.arrivals = w.front.arrivals, address_of(arrival)
    if w.settings.prune:
        w.front.horizon = min(w.front.horizon, t * (1 + SCOUTS_DOUBT * w.settings.scouting))
