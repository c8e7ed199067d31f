"""Whether all the trajectories between two neighbours are too late to arrive."""

from navcore.compiler.compiling import compiled
from navcore.search.engine.folds import STRAYING_BEND
from navcore.search.engine.memory import Workspace, event_of, time_step
from navcore.search.engine.plane import dot, norm, times
from navcore.search.engine.pruning import is_too_late, shortfall
from navcore.search.engine.records import GOAL, Interval, Leg, as_leg
from navcore.search.engine.refining import BLUR
from navcore.search.engine.targets import distance_to_goal
from navcore.search.engine.zigzags import swing_between

# Only far outside any corridor are neighbours more nodes apart than this.
_MOST_PARTS = 100.0


@compiled
def cannot_arrive(w: Workspace, interval: Interval, apart: float) -> bool:
    """Whether the bounds on the current, or a corridor, rule it out after this time step."""
    a, b = as_leg(interval.a), as_leg(interval.b)
    first, second = shortfall(w, a.end), shortfall(w, b.end)
    if min(first, second) > interval.widest / 2 + BLUR:
        return min(first, second) > interval.fold
    return w.corridor.latest != 0 and _are_all_too_late(w, a, b, apart)


@compiled
def is_outrun(w: Workspace, interval: Interval) -> bool:
    """Whether an arrival has left no time for any between the two, even in a fold."""
    a, b = as_leg(interval.a).end, as_leg(interval.b).end
    margin = interval.widest + STRAYING_BEND / 4 * interval.straying + BLUR
    if not (w.settings.prune and a.t < w.front.horizon):
        return False
    return min(shortfall(w, a), shortfall(w, b)) > margin


@compiled
def may_hide_an_arrival(w: Workspace, interval: Interval, apart: float) -> bool:
    """After their last time step: whether one between two that still close in may have arrived.

    Their own events at the goal lie in the next time step, where nothing is examined.
    """
    a, b = as_leg(interval.a), as_leg(interval.b)
    if max(a.end.aground_at, b.end.aground_at) <= a.end.t or a.end.holds_left + b.end.holds_left:
        return False
    # A field also wants the slow pair at a corner of the front, which juts out from the chord.
    reach = interval.widest / 2 if w.settings.prune else interval.widest
    if a.end.t < w.front.horizon and not w.settings.prune:  # Too late for all but a whole swing.
        reach = swing_between(w, a.end, b.end, time_step(w, a.time_step).length)
    nearest = min(distance_to_goal(w, a.end.x), distance_to_goal(w, b.end.x))
    in_fold = nearest < interval.fold and _may_have_come_level(w, interval)
    if apart <= BLUR or not (in_fold or nearest < reach):
        return False
    first, second = _still_closes_in(w, a), _still_closes_in(w, b)
    return (first or second) if in_fold else (first and second)


@compiled
def _may_have_come_level(w: Workspace, interval: Interval) -> bool:
    """A fold lies along the front. It leads only as far as p turns in it, by under its depth."""
    a, b = as_leg(interval.a), as_leg(interval.b)
    turn = min(interval.fold + norm(a.heading - b.heading), 1.0)
    first, second = (
        dot(a.heading, w.problem.goal - a.end.x),
        dot(b.heading, w.problem.goal - b.end.x),
    )
    return w.problem.target_count > 0 or min(first, second) < turn * interval.fold


@compiled
def _still_closes_in(w: Workspace, leg: Leg) -> bool:
    distance = distance_to_goal(w, leg.end.x)
    for i in range(leg.event_count):
        if event_of(leg, i).watcher <= GOAL and event_of(leg, i).gap <= distance:
            return False
    return distance > 0


@compiled
def _are_all_too_late(w: Workspace, a: Leg, b: Leg, apart: float) -> bool:
    """Whether the chord between two ends is outside the corridor, and all that it may bulge to."""
    chord, node = b.end.x - a.end.x, w.corridor.spacing / w.scales.length_unit
    bulge = apart**2 / time_step(w, a.time_step).length / 4
    along, across = (
        1 + int(min(norm(chord) / node, _MOST_PARTS)),
        int(min(bulge / node + 0.5, _MOST_PARTS)),
    )
    for j in range(-across, across + 1):
        start = a.end.x + times(j * node, a.heading)
        for i in range(along + 1):
            if not is_too_late(w, a.end.t, start + times(i / along, chord)):
                return False
    return True
