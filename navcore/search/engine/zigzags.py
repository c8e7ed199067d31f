"""Where the square's switches may have folded the front between two neighbours that seem close."""

import math

from navcore.compiler.compiling import compiled
from navcore.search.engine.folds import STRAYING_BEND, may_reach_zero
from navcore.search.engine.memory import Workspace, time_step
from navcore.search.engine.plane import cross, norm, unit
from navcore.search.engine.records import (
    FIRST_SHORE,
    GOAL,
    HOLD,
    Event,
    Interval,
    Leg,
    State,
    as_leg,
)
from navcore.search.engine.tangents import has_tangents, span

#: The switches in one zigzag. Neighbours whose counts differ by more are out of step.
ZIGZAG = 2
#: A quicker zigzag is not resolved.
SLOWEST_CHATTER = 0.05

# A parabola's depth is its end's slope times its width, over this.
_PARABOLA = 4.0
# A zigzag can fold the front between neighbours if it is under this many times their distance.
_FOLDING_SWING = 10
# Neighbours that were never this share of a time step's travel apart hold only a shallow fold.
_FOLDING_WIDTH = 0.25
# The routes from a narrower cusp take one time, to about eight digits.
_FINEST_CUSP = 1e-3
# The two sides of a corner are up to this many times as long as its ends are apart.
_CORNER_DEPTH = 2
# A fold counts as this many times as deep as the tangents show. With 2, random goals found deeper.
_FOLD_MARGIN = 4
# After this many switches a zigzag has settled, unless a tide sweeps it off its lane.
_STEADY_ZIGZAG = 5
# Otherwise those between two neighbours may sway this many times as widely as they do.
_SWAY_GAIN = 4


@compiled
def swing_between(w: Workspace, a: State, b: State, length: float) -> float:
    """Trajectories that zigzag out of step can be side by side, with wide swings between them."""
    swing = min(max(a.swing, b.swing), length)
    are_out_of_step = abs(a.switches - b.switches) > ZIGZAG
    are_out_of_step |= _only_one_slides(w, a, b)
    return swing if are_out_of_step and swing > SLOWEST_CHATTER else 0.0


@compiled
def only_one_swerves(w: Workspace, a: Leg, b: Leg) -> bool:
    """Where one switches there and back and the other not at all, the front has a sharp turn."""
    if _only_one_slides(w, a.end, b.end):
        return False  # There the swing stands for their distance.
    first = a.end.switches - as_leg(a.previous).end.switches
    second = b.end.switches - as_leg(b.previous).end.switches
    return min(first, second) == 0 and max(first, second) >= ZIGZAG


@compiled
def _wants_every_zigzag(w: Workspace) -> bool:
    """A field of the square does, until it has had to say that they are without number."""
    return has_tangents(w) and w.progress.chattered.soonest >= w.front.horizon


@compiled
def _only_one_slides(w: Workspace, a: State, b: State) -> bool:
    """A slide stands for countless switches, though it counts none."""
    return (a.rough_at < math.inf) != (b.rough_at < math.inf) and _wants_every_zigzag(w)


@compiled
def fold_depth(w: Workspace, interval: Interval) -> float:
    """How far those between may lie to one side of the chord, in the latest time step."""
    a, b = as_leg(interval.a), as_leg(interval.b)
    if not _wants_every_zigzag(w) or max(a.end.rough_at, b.end.rough_at) < math.inf:
        return 0.0  # Two that have slid are no extremals, and `judge` says so if they come near.
    width = span(interval)
    depth, first, second = _depth_at_ends(a, b, width), as_leg(a.previous), as_leg(b.previous)
    if first.previous and second.previous:  # Exits are born at different times.
        depth = max(depth, _depth_at_ends(first, second, width))
    # Steep tangents mean many folds, but none is wider than a zigzag, or than the way so far.
    return min(depth, _widest_sway(w, a, b), a.end.t)


@compiled
def _depth_at_ends(a: Leg, b: Leg, width: float) -> float:
    if HOLD in (a.end.mode, b.end.mode):
        return 0.0  # It has no p, and is no part of the front.
    chord = cross(unit(a.heading + b.heading), b.end.x - a.end.x)
    lag = abs(a.end.switches - b.end.switches)
    return _depth_by_tangents(a.end.shift * width, b.end.shift * width, chord, lag)


@compiled
def _depth_by_tangents(at_a: float, at_b: float, chord: float, lag: int) -> float:
    """Without a fold, the rise along each end's tangent would be that of the chord."""
    first, second = abs(at_a - chord), abs(at_b - chord)
    if lag >= ZIGZAG:  # One between may touch a lane, in a cusp that is steeper than either end.
        return _FOLD_MARGIN * max(first, second)
    # One tangent is far too steep just after a switch, or beside a touch of a lane. A corner lies
    # within the other. Without a corner, the other may be the chord by chance.
    within_either = min(first, second) + (0.0 if lag else abs(chord))
    return _FOLD_MARGIN * min(max(first, second) / _PARABOLA, within_either)


@compiled
def _widest_sway(w: Workspace, a: Leg, b: Leg) -> float:
    slides = min(a.end.rough_at, b.end.rough_at) < math.inf
    if not w.scales.swept and (slides or max(a.end.switches, b.end.switches) >= _STEADY_ZIGZAG):
        return (a.end.sway + b.end.sway) / 2
    before = max(as_leg(a.previous).end.sway, as_leg(b.previous).end.sway)
    return _SWAY_GAIN * max(a.end.sway, b.end.sway, before)


@compiled
def may_fold_by_tangents(w: Workspace, interval: Interval, at_a: Event, at_b: Event) -> bool:
    """Whether the tangents allow for a root between two events of one sign."""
    depth = interval.fold
    if depth > 0 and FIRST_SHORE <= at_a.watcher < FIRST_SHORE + w.problem.shore_count:
        # Zigzags that are out of step fold the front, yet they may come equally near to a shore.
        width, lag = span(interval), abs(at_a.switches - at_b.switches)
        rise = at_b.value - at_a.value
        sway = _widest_sway(w, as_leg(interval.a), as_leg(interval.b))
        by_slopes = _depth_by_tangents(at_a.slope * width, at_b.slope * width, rise, lag)
        depth = min(depth, by_slopes, sway / 2)  # A peak lies half a sway from the lane.
    return may_reach_zero(at_a.value, at_b.value, depth, _PARABOLA)


@compiled
def may_fold_by_widths(
    w: Workspace, interval: Interval, event: Event, partner: Event, apart: float
) -> bool:
    """Whether two neighbours may be close only because the front is folded between them.

    It is for a search that has no tangents, and wants only the folds that may hold the fastest.
    """
    a, b = as_leg(interval.a).end, as_leg(interval.b).end
    length, widest = time_step(w, as_leg(interval.a).time_step).length, interval.widest
    if _wants_every_zigzag(w):
        return False
    is_goal = event.watcher <= GOAL
    if is_goal and a.switches != b.switches:
        swing = min(max(a.swing, b.swing), length)
        if max(min(event.gap, partner.gap), SLOWEST_CHATTER) < swing < _FOLDING_SWING * apart:
            return True
    # Where p differs more than the place does, the front is at a cusp, and may cross itself.
    turn = length * norm(unit(event.p) - unit(partner.p))
    is_cusp = is_goal and min(event.switches, partner.switches) > 0 and turn > _FINEST_CUSP
    if is_cusp and may_reach_zero(event.value, partner.value, turn, 1.0):
        return True
    bend = widest / length + (min(a.switches, b.switches) > 0)
    reach = widest if is_goal else widest / 2
    if widest <= _FOLDING_WIDTH * length:
        return False
    return may_reach_zero(event.value, partner.value, reach, bend)


@compiled
def may_fold_past(w: Workspace, interval: Interval, first: float, second: float) -> bool:
    """Whether one between the two may pass beyond a place that they miss by these distances."""
    a, b = as_leg(interval.a), as_leg(interval.b)
    reach = max(_PARABOLA * interval.fold, STRAYING_BEND * interval.straying)
    is_wide = interval.widest > _FOLDING_WIDTH * time_step(w, a.time_step).length
    if is_wide and a.end.switches + b.end.switches > 0:
        reach = max(reach, interval.widest)
    return may_reach_zero(first, second, reach, 1.0)


@compiled
def may_hide_a_pair(
    w: Workspace, interval: Interval, event: Event, partner: Event, apart: float
) -> bool:
    """Whether a slighter fold may cross zero. Its two extremals are never the fastest."""
    a, b = as_leg(interval.a).end, as_leg(interval.b).end
    if w.problem.disc:
        share = interval.widest / time_step(w, as_leg(interval.a).time_step).length
        bend = share * min(share / _FOLDING_WIDTH, 1.0)
        return may_reach_zero(event.value, partner.value, interval.widest, bend)
    # Between two that are a whole zigzag apart, the fold is at its deepest close to either.
    lag = max(abs(a.switches - b.switches), abs(event.switches - partner.switches))
    if lag >= ZIGZAG and min(event.gap, partner.gap) < interval.fold:
        return True
    # If they steer differently, it has a corner where one between them switches at its event.
    width = max(apart, norm(event.x - partner.x) + abs(event.t - partner.t))
    return event.u != partner.u and abs(event.value) + abs(partner.value) < _CORNER_DEPTH * width
