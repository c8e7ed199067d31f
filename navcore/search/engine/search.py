"""The search: carry the front of all families forward, one time step after another."""

import math

from navcore.compiler.addresses import NULL, Address, address_of
from navcore.compiler.compiling import compiled, kernel
from navcore.search.engine.corners import turn_a_corner
from navcore.search.engine.deadlines import is_outrun
from navcore.search.engine.front import close, examine, move_on
from navcore.search.engine.guided_arcs import move_a_guided_arc
from navcore.search.engine.junctions import set_out
from navcore.search.engine.leaders import keep_leaders, way_to_go
from navcore.search.engine.limits import meet
from navcore.search.engine.memory import Workspace, as_workspace, exhausted, time_step
from navcore.search.engine.plane import times
from navcore.search.engine.pruning import earliest_arrival, gather_reached_points
from navcore.search.engine.records import Interval, as_guided_arc, as_interval, as_leg
from navcore.search.engine.refining import BLUR
from navcore.search.engine.survey import add_time_step, choose_units, survey
from navcore.search.engine.thinning import thin_out
from navcore.search.engine.trace import trace_arrivals
from navcore.search.engine.wakes import look_for_wakes
from navcore.search.engine.zigzags import ZIGZAG

#: With no horizon the search ends after this many times the still-water travel time.
LONGEST = 1e4
#: No search starts if rounding in the clock or the coordinates hides more than this.
COARSEST_TOUCH = 1e-5
# Both halves of a search go this far alike. By then there is enough front to share out.
_SHARED_TIME_STEPS = 1
# Time steps are laid out this far ahead of the front: an event's partner may lie in the next one.
_TIME_STEPS_AHEAD = 2
# A new family has the events of the pieces that it all but touches. It gets more if it is wide.
_FIRST_RANGE = 2 * BLUR
# Tracing is bounded by its room in the arena alone.
_NO_BUDGET = 1 << 40
# A survey from time t samples the flow until this many times t.
_SURVEY_GROWTH = 3


@kernel
def resume(workspace: Address[Workspace]) -> bool:
    """Search on until `progress.pause_at`. Return whether the search is over and traced.

    Python handles Ctrl-C and shows progress in the pauses.
    """
    w = as_workspace(workspace)
    if w.front.time_step_count == 0:
        choose_units(w, w.problem.goal)
        if w.scales.touch > COARSEST_TOUCH * w.scales.looseness:
            return True
        _begin(w)
    while True:
        if not _settle(w, w.front.index):
            return False
        if _look_again_at_horizon(w):
            continue
        if not _go_to_next_time_step(w):
            break
    # In a steady current, the dip into the land that frees a pinned start shows in the fifth digit.
    if w.scales.pinned and (w.problem.steady or not w.front.rode_at_once):
        meet(w, w.progress.unresolved, 0.0, 0j)
    if not w.problem.steady:
        look_for_wakes(w)
    steps_left, w.progress.exhausted = w.progress.steps_left, exhausted(w)
    w.arena.ceiling, w.progress.steps_left = w.arena.ceiling + w.arena.trace_room, _NO_BUDGET
    trace_arrivals(w)
    w.progress.steps_left = steps_left
    return True


@compiled
def _begin(w: Workspace) -> None:
    w.front.horizon, w.progress.nearest = w.front.horizon / w.scales.time_unit, w.scales.trip
    w.problem.goal_low = times(1 / w.scales.length_unit, w.problem.goal_low)
    w.problem.goal_high = times(1 / w.scales.length_unit, w.problem.goal_high)
    w.progress.soonest = earliest_arrival(w, 0.0, 0j)
    w.front.last_time = LONGEST * w.scales.trip if w.front.horizon == math.inf else w.front.horizon
    for _ in range(_TIME_STEPS_AHEAD):
        add_time_step(w)
    w.scratch.piece_range = _FIRST_RANGE
    set_out(w)
    w.front.surveyed_to = 2 * w.scales.trip
    _look_ahead(w)


@compiled
def _look_ahead(w: Workspace) -> None:
    if time_step(w, w.front.time_step_count - 1).end > w.front.surveyed_to:
        survey(w, w.front.surveyed_to)
        w.front.surveyed_to *= _SURVEY_GROWTH
    add_time_step(w)


@compiled
def _go_to_next_time_step(w: Workspace) -> bool:
    """Close the time step that the front has crossed. Return whether there is more to search."""
    index = w.front.index
    if w.settings.share == 1 and index <= _SHARED_TIME_STEPS:
        w.front.arrivals = NULL  # The other half has them.
    if w.settings.share >= 0 and index == _SHARED_TIME_STEPS:
        _keep_share(w)
    if exhausted(w):
        return False
    w.progress.searched_to = time_step(w, index).end
    if not (w.front.settled or w.front.guided_arcs):
        w.progress.searched_to = w.front.horizon
    if (
        w.progress.searched_to >= min(w.front.horizon, w.front.last_time)
        or w.front.time_step_count == w.front.time_step_room
    ):
        return False
    if w.settings.thin_out:
        thin_out(w)
    if w.settings.leaders:
        keep_leaders(w)
    if w.settings.prune:
        gather_reached_points(w, index)
    w.front.index += 1
    _look_ahead(w)
    w.front.pending, w.front.settled = w.front.settled, NULL
    if w.settings.prune:
        _bring_forward_the_nearest(w)
    return True


@compiled
def _keep_share(w: Workspace) -> None:
    """Keep every other interval, and every other guided arc."""
    address, w.front.settled, plain, zigzagging = w.front.settled, NULL, 0, 1
    while address:
        interval = as_interval(address)
        # Zigzags cost far more, so they take turns among themselves.
        zigzags = max(as_leg(interval.a).end.switches, as_leg(interval.b).end.switches) >= ZIGZAG
        address, plain, zigzagging = interval.next, plain + (not zigzags), zigzagging + zigzags
        if (zigzagging if zigzags else plain) % 2 == w.settings.share:
            interval.next, w.front.settled = w.front.settled, address_of(interval)
    next_arc, count = w.front.guided_arcs, 0
    while next_arc:
        arc = as_guided_arc(next_arc)
        next_arc, count = arc.next, count + (arc.leg != NULL)
        arc.silent = count % 2 != w.settings.share


@compiled
def _settle(w: Workspace, index: int) -> bool:
    """Examine every interval, and each that this gives rise to, up to the time step `index`.

    Return False if it is time for a pause first.
    """
    while not exhausted(w):
        if w.progress.steps_left < w.progress.pause_at or w.arena.top > w.arena.compact_at:
            return False
        if not w.front.pending:
            w.scratch.piece_range = _FIRST_RANGE
            if move_a_guided_arc(w, index) or turn_a_corner(w):
                continue
            break
        interval = as_interval(w.front.pending)
        w.front.pending = interval.next
        if _carry(w, interval, index):
            interval.next, w.front.settled = w.front.settled, address_of(interval)
    return True


@compiled
def _carry(w: Workspace, interval: Interval, index: int) -> bool:
    """Examine an interval up to the time step `index`. Return whether it goes on from there."""
    while not exhausted(w):
        if as_leg(interval.a).time_step + interval.examined > index:
            return True
        if interval.examined:
            if is_outrun(w, interval):
                return False
            move_on(w, interval)
        if not examine(w, interval):
            return False
        interval.examined = True
    return False


@compiled
def _look_again_at_horizon(w: Workspace) -> bool:
    """Close the intervals that were settled before an arrival made this time step the last."""
    if exhausted(w) or w.front.horizon > time_step(w, w.front.index).end:
        return False
    while w.front.settled:
        interval = as_interval(w.front.settled)
        w.front.settled = interval.next
        close(w, interval)
    return w.front.pending != NULL


@compiled
def _bring_forward_the_nearest(w: Workspace) -> None:
    """An arrival that is found early in its time step spares most of the front that time step."""
    within = w.progress.nearest + time_step(w, w.front.index).length / 2
    address, near, w.front.pending = w.front.pending, NULL, NULL
    while address:
        interval = as_interval(address)
        address = interval.next
        if way_to_go(w, interval) < within:
            interval.next, near = near, address_of(interval)
        else:
            interval.next, w.front.pending = w.front.pending, address_of(interval)
    while near:
        interval = as_interval(near)
        near, interval.next, w.front.pending = interval.next, w.front.pending, near
