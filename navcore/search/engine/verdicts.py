"""What the events of two neighbours say of the trajectories between them."""

import math

from navcore.compiler.addresses import NULL, Address, address_of
from navcore.compiler.compiling import compiled
from navcore.search.engine.arrivals import is_zero
from navcore.search.engine.barriers import cannot_graze, ends_the_ride, is_graze
from navcore.search.engine.dynamics import shear_rate
from navcore.search.engine.folds import STRAYING_BEND
from navcore.search.engine.limits import meet
from navcore.search.engine.memory import Workspace, is_lane, lane_axis, shore, time_step
from navcore.search.engine.plane import norm, times, unit
from navcore.search.engine.polygons import are_joined, watches_a_piece
from navcore.search.engine.records import (
    EXIT,
    FAN,
    FIRST_SHORE,
    FREE,
    GOAL,
    Event,
    Interval,
    Leg,
    State,
    as_event,
    as_family,
    as_leg,
)
from navcore.search.engine.refining import BLUR, nearest_event
from navcore.search.engine.targets import LEVER
from navcore.search.engine.trajectories import separation

CLEAR, AGROUND, UNSURE, ROOT, BLURRED = 0, 1, 2, 3, 4

#: Neighbours this close are not split on suspicion alone.
CLOSEST = 1e-7
# An event at a trajectory's birth only says that it moves away, so it gives less cause.
_FINEST_AT_BIRTH = 0.1
# In the tail of a shear, rounding can move a switch by this much. Such a pair stays an interval.
_NOISY_SWITCH = 0.1
# A quicker zigzag is not resolved.
SLOWEST_CHATTER = 0.05
#: The switches in one zigzag. Neighbours whose counts differ by more are out of step.
ZIGZAG = 2

# An interval narrower than this in s has too few digits left to be split down to CLOSEST.
_FEW_DIGITS = 1e-10
# Two events are one if their values differ by at most this many times the neighbours' distance.
_STEEPEST = 3
# A coarse trajectory's value is in doubt by this share of its partner's, besides the blur.
_RELATIVE_BLUR = 0.01
# A zigzag can fold the front between neighbours if it is under this many times their distance.
_FOLDING_SWING = 10
# A swing that has lasted more time steps than this is no zigzag.
_LONGEST_SWING = 2.5
# Fewer switches than this leave no time to fall a whole zigzag behind.
_STEADY_ZIGZAG = 5
# The bends of this many switches add up to a fold in any flow, and not only in a sweeping tide.
_BENDING_ZIGZAG = 6
# Neighbours that were never this share of a time step's travel apart hold only a shallow fold.
_FOLDING_WIDTH = 0.25
# Neighbours this close have their events paired, and those show a cusp between them.
_FINEST_CUSP = 1e-2
# A long zigzag's fold is looked for down to this width. Each halving costs more at every root.
_FINEST_ZIGZAG_FOLD = 1e-3
# Two values this small, beside what the neighbours' distance allows, are those of a flat function
# if the current's curvature across the lane is also below the second number.
_FLAT_SHARE, _FAINT_LANE = 1e-2, 0.1


@compiled
def partner_of(w: Workspace, leg: Leg, event: Event, other: Leg, apart: float) -> Address[Event]:
    """The address of the neighbour's event that continues this one, or NULL."""
    found = nearest_event(w, other, event.watcher, event.t)
    if not found or nearest_event(w, leg, event.watcher, as_event(found).t) != address_of(event):
        return NULL
    scale = time_step(w, leg.time_step).length if is_lane(event.watcher) else 1.0
    change = scale * abs(event.value - as_event(found).value)
    if event.watcher < GOAL:
        apart = max(apart, LEVER * norm(unit(event.p) - unit(as_event(found).p)))
    return found if change <= _STEEPEST * apart + w.scales.touch else NULL


@compiled
def is_blurred(leg: Leg, event: Event, partner: Event) -> bool:
    """Whether a coarse trajectory's event is too near zero for its sign to be trusted."""
    return leg.end.coarse and abs(event.value) < BLUR + _RELATIVE_BLUR * abs(partner.value)


@compiled
def may_reach_zero(first: float, second: float, apart: float, bend: float) -> bool:
    """Whether a value can dip to zero between two of one sign, if its slope turns by `bend`.

    A parabola through both that touches zero has the curvature (sqrt|first| + sqrt|second|)^2.
    """
    return (math.sqrt(abs(first)) + math.sqrt(abs(second))) ** 2 < apart * bend


@compiled
def _may_fold(
    a: State, b: State, event: Event, partner: Event, apart: float, widest: float, length: float
) -> bool:
    """Whether two neighbours may be close only because the front is folded between them."""
    is_goal = event.watcher <= GOAL
    if is_goal and a.switches != b.switches:
        swing = min(max(a.swing, b.swing), length)
        if max(min(event.gap, partner.gap), SLOWEST_CHATTER) < swing < _FOLDING_SWING * apart:
            return True
    bend = widest / length + (min(a.switches, b.switches) > 0)
    reach = widest if is_goal else widest / 2
    if widest <= _FOLDING_WIDTH * length:
        return False
    return may_reach_zero(event.value, partner.value, reach, bend)


@compiled
def _straddle_a_touch(a: State, b: State) -> bool:
    """Whether one between the two just touches a lane. In a steady zigzag, countless do."""
    return abs(a.switches - b.switches) >= ZIGZAG and min(a.switches, b.switches) < _STEADY_ZIGZAG


@compiled
def _may_hide_a_pair(
    w: Workspace, leg: Leg, other: Leg, event: Event, partner: Event, apart: float, widest: float
) -> bool:
    """Whether a slighter fold may cross zero. Its two extremals are never the fastest."""
    a, b, length = leg.end, other.end, time_step(w, leg.time_step).length
    # Two that are a whole zigzag apart have a full swing between them, even a slow one.
    swing = min(max(a.swing, b.swing), _LONGEST_SWING * length)
    is_out_of_step, gap = abs(a.switches - b.switches) >= ZIGZAG, min(event.gap, partner.gap)
    if _straddle_a_touch(a, b):  # There the value has a cusp, which neither shows.
        if gap < length:
            return True
    elif is_out_of_step and gap < swing < _FOLDING_SWING / 2 * apart:
        return True
    # If they steer differently, it has a corner where one between them switches at its event.
    at_events = norm(event.x - partner.x) + abs(event.t - partner.t)
    if event.u != partner.u and abs(event.value) + abs(partner.value) < max(apart, at_events):
        return True
    # In a tide that sweeps the vehicle across a lane, each switch bends the front anew.
    switches = min(a.switches, b.switches)
    is_wary = w.settings.deep_folds and w.scales.swept and switches >= _STEADY_ZIGZAG
    if is_wary and widest > _FINEST_ZIGZAG_FOLD:
        # Later switches magnify a fold that the first have made, though its ends stay close.
        return may_reach_zero(event.value, partner.value, widest, STRAYING_BEND)
    bends_anew = w.scales.swept or switches >= _BENDING_ZIGZAG
    bend = widest / length + (math.sqrt(switches) if bends_anew else min(switches, 1))
    shallowness = min(widest / (_FOLDING_WIDTH * length), 1.0)
    return may_reach_zero(event.value, partner.value, widest, shallowness * bend)


@compiled
def may_hide_a_cusp(a: Leg, b: Leg, apart: float) -> bool:
    """Whether the two may be side by side, with a deep fold of slow trajectories between them.

    Where a tide sweeps one across a lane that it just touches, no singular arc parts the front.
    The front has a cusp there, which no width shows.
    """
    if not _straddle_a_touch(a.end, b.end) or apart < _FINEST_CUSP:
        return False
    was_afloat = max(a.end.aground_at, b.end.aground_at) > as_leg(a.previous).end.t
    return was_afloat and min(a.end.rough_at, b.end.rough_at) > a.end.t


@compiled
def _wants_every_root(w: Workspace, watcher: int) -> bool:
    """A field does, at the goal and at each shore where mu may jump. At the paper's it may not."""
    if w.settings.prune or is_lane(watcher):
        return False
    k = watcher - FIRST_SHORE
    return not 0 <= k < w.problem.shore_count or w.scales.offshore or shore(w, k).side == 0


@compiled
def _is_in_weak_shear(w: Workspace, event: Event) -> bool:
    """Whether the lane is so faint that p is near zero all around, as in a jet's tail."""
    axis = lane_axis(event.watcher)
    return abs(shear_rate(w, axis, event.t, event.x, 0.0, axis)) < _FAINT_LANE


@compiled
def _apart_at_last_switch(a: Leg, b: Leg) -> float:
    """Two may be side by side only because one has just turned back, or both have in turn."""
    t = max(a.end.switched_at, b.end.switched_at)
    if t <= as_leg(a.previous).end.t or a.end.mode != FREE or b.end.mode != FREE:
        return 0.0
    if a.end.switches == b.end.switches and a.end.u == b.end.u:
        # While only one had switched, they closed in at twice the speed.
        return 2 * (t - max(min(a.end.switched_at, b.end.switched_at), as_leg(a.previous).end.t))
    return norm(a.end.x - b.end.x - times(a.end.t - t, a.end.u - b.end.u))


@compiled
def _is_at_birth(leg: Leg, event: Event) -> bool:
    born = as_leg(leg.previous)
    return event.t == born.end.t and not born.previous


@compiled
def _crosses_land_alone(w: Workspace, event: Event, other: Leg) -> bool:
    """Then one between the two grazes that shore, even if a fold has put them side by side."""
    is_smooth_shore = 0 <= event.watcher - FIRST_SHORE < w.problem.shore_count
    return is_smooth_shore and event.value > BLUR and other.end.aground_at > other.end.t


@compiled
def judge(
    w: Workspace, leg: Leg, event: Event, other: Leg, apart: float, interval: Interval
) -> tuple[int, Address[Event]]:
    """The verdict on an event, and the address of the neighbour's event that continues it."""
    length = time_step(w, leg.time_step).length
    on_lane = is_lane(event.watcher)
    scale, on_piece = length if on_lane else 1.0, watches_a_piece(w, event.watcher)
    if on_piece and as_family(leg.family).kind == EXIT:
        # They were born apart, but those that leave an edge may all but coincide.
        apart = min(apart, 2 * separation(leg, other, length) + w.scales.touch)
    has_digits, widest = interval.sb - interval.sa > _FEW_DIGITS, interval.widest
    closest = CLOSEST * w.scales.looseness if has_digits else _NOISY_SWITCH if on_lane else BLUR
    unsure = UNSURE if apart > closest else CLEAR
    if min(leg.end.rough_at, other.end.rough_at) < event.t:
        if max(leg.end.rough_at, other.end.rough_at) < event.t or on_lane:
            unsure = CLEAR
        if event.watcher <= GOAL and event.gap < apart and unsure == CLEAR:
            meet(w, w.progress.chattered, event.t, event.x)
    if on_piece and event.gap > _STEEPEST * max(apart, widest) + BLUR:
        return CLEAR, NULL
    found = partner_of(w, leg, event, other, apart)
    is_at_birth = apart < _FINEST_AT_BIRTH and _is_at_birth(leg, event)
    if not (found or on_lane or w.problem.disc):
        apart = max(apart, _apart_at_last_switch(leg, other))
        found = partner_of(w, leg, event, other, apart)
    partner = as_event(found) if found else event
    if on_piece and found:
        turn = apart / length + 2 * norm(event.facing - partner.facing)
        if leg.end.switches == other.end.switches and cannot_graze(w, event, partner, apart, turn):
            return CLEAR, found
    if is_blurred(leg, event, partner) or (found and is_blurred(other, partner, event)):
        return BLURRED, found
    if not found and on_piece and ends_the_ride(w, leg, event):
        return CLEAR, NULL
    if not found:
        is_near = scale * event.gap < apart and not is_at_birth
        return unsure if is_near or _crosses_land_alone(w, event, other) else CLEAR, NULL
    zeros = int(is_zero(w, event)) + int(is_zero(w, partner))
    if zeros == 2:
        return CLEAR, found
    if zeros == 0 and (event.value > 0) != (partner.value > 0):
        return ROOT, found
    if on_lane:  # What the trajectories do after the peak does not bear on it.
        before = separation(as_leg(leg.previous), as_leg(other.previous), length)
        at_peak = norm(event.x - partner.x) + length * norm(unit(event.p) - unit(partner.p))
        apart = min(apart, max(before, at_peak))
    bend = apart / length + norm(event.facing - partner.facing)
    bend += leg.end.switches != other.end.switches
    # Until they switch, the square's trajectories are one route.
    unswitched = leg.end.switches + other.end.switches == 0 and not (w.problem.disc or on_lane)
    if unsure and not (unswitched and as_family(leg.family).kind == FAN and event.watcher >= GOAL):
        if may_reach_zero(scale * event.value, scale * partner.value, apart, bend):
            is_flat = on_lane and scale * max(event.gap, partner.gap) < _FLAT_SHARE * apart * bend
            # Where one has switched there and back, some trajectory between them touches a lane.
            is_flat &= abs(leg.end.switches - other.end.switches) < ZIGZAG
            if not (is_flat and _is_in_weak_shear(w, event) and _is_in_weak_shear(w, partner)):
                return UNSURE, found
        if not on_lane and _may_fold(leg.end, other.end, event, partner, apart, widest, length):
            return UNSURE, found
        if may_reach_zero(event.value, partner.value, interval.straying, STRAYING_BEND):
            return UNSURE, found
        if _wants_every_root(w, event.watcher) and _may_hide_a_pair(
            w, leg, other, event, partner, apart, widest
        ):
            return UNSURE, found
    aground = event.watcher >= FIRST_SHORE and max(event.value, partner.value) > w.scales.touch
    if not (aground and partner.t <= leg.end.t):
        return CLEAR, found
    if not on_piece:
        return AGROUND, found
    # Behind a piece may be water again. Beside a graze, there is none as far as a strike on it.
    grazing, graze, beside = (leg, event, other) if is_zero(w, event) else (other, partner, leg)
    if zeros == 0 or not is_graze(w, grazing, graze):
        return CLEAR, found
    return AGROUND if are_joined(
        w, beside.end.struck, event.watcher - FIRST_SHORE
    ) else unsure, found
