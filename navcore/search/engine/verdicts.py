"""What the events of two neighbours say of the trajectories between them."""

from navcore.compiler.addresses import NULL, Address, address_of
from navcore.compiler.compiling import compiled
from navcore.search.engine.arrivals import is_zero
from navcore.search.engine.barriers import cannot_graze, ends_the_ride, is_graze
from navcore.search.engine.dynamics import shear_rate
from navcore.search.engine.folds import STRAYING_BEND, may_reach_zero
from navcore.search.engine.limits import meet
from navcore.search.engine.memory import Workspace, is_lane, lane_axis, shore, time_step
from navcore.search.engine.plane import norm, times, unit
from navcore.search.engine.polygons import are_joined, is_sharp, watches_a_piece
from navcore.search.engine.quiet import QUIET
from navcore.search.engine.records import (
    EXIT,
    FAN,
    FIRST_SHORE,
    FREE,
    GOAL,
    Event,
    Interval,
    Leg,
    as_event,
    as_family,
    as_leg,
)
from navcore.search.engine.refining import BLUR, nearest_event
from navcore.search.engine.targets import LEVER
from navcore.search.engine.trajectories import separation
from navcore.search.engine.zigzags import (
    SLOWEST_CHATTER,
    ZIGZAG,
    may_fold_by_tangents,
    may_fold_by_widths,
    may_hide_a_pair,
)

CLEAR, AGROUND, UNSURE, ROOT, BLURRED = 0, 1, 2, 3, 4

#: Neighbours this close are not split on suspicion alone.
CLOSEST = 1e-7
# An event at a trajectory's birth only says that it moves away, so it gives less cause.
_FINEST_AT_BIRTH = 0.1
# In the tail of a shear, rounding can move a switch by this much. Such a pair stays an interval.
_NOISY_SWITCH = 0.1

# An interval narrower than this in s has too few digits left to be split down to CLOSEST.
_FEW_DIGITS = 1e-10
# Two events are one if their values differ by at most this many times the neighbours' distance.
_STEEPEST = 3
# A coarse trajectory's value is in doubt by this share of its partner's, besides the blur.
_RELATIVE_BLUR = 0.01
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
    if a.end.u == b.end.u:
        # While only one had switched, they closed in at twice the speed.
        alone = t - max(min(a.end.switched_at, b.end.switched_at), as_leg(a.previous).end.t)
        if a.end.switches != b.end.switches:  # The later one may only have swerved for an instant.
            alone = min(alone, a.end.swing if a.end.switched_at == t else b.end.swing)
        return max(2 * alone, norm(a.end.x - b.end.x))
    return norm(a.end.x - b.end.x - times(a.end.t - t, a.end.u - b.end.u))


@compiled
def _is_at_birth(leg: Leg, event: Event) -> bool:
    born = as_leg(leg.previous)
    return event.t == born.end.t and not born.previous


@compiled
def _is_at_the_hub(leg: Leg, event: Event) -> bool:
    """Whether a fan has only just set out. Until one switches it is rays, with no fold in it."""
    family = as_family(leg.family)
    return family.kind == FAN and event.switches == 0 and event.t < family.origin.t + QUIET


@compiled
def _crosses_land_alone(w: Workspace, event: Event, other: Leg) -> bool:
    """Then one between the two grazes that shore, even if a fold has put them side by side."""
    is_smooth_shore = 0 <= event.watcher - FIRST_SHORE < w.problem.shore_count
    return is_smooth_shore and event.value > BLUR and other.end.aground_at > other.end.t


@compiled
def _is_at_a_corner(w: Workspace, event: Event, apart: float) -> bool:
    """Whether an event may have lost its partner in less than the usual least width.

    Beside the square's switch, the goal has two events at nearly one time, which are easily
    mispaired. And a sharp corner may jut out by a hair, or a tie miss it by one.
    """
    is_beside_a_switch = event.watcher == GOAL and not w.problem.disc
    is_point = is_beside_a_switch or is_sharp(w, event.watcher - FIRST_SHORE)
    return is_point and w.scales.touch < apart <= CLOSEST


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
    # A polygon's edges may be far shorter than the blur, so there the last digits are used too.
    has_digits, widest = on_piece or interval.sb - interval.sa > _FEW_DIGITS, interval.widest
    closest = CLOSEST * w.scales.looseness if has_digits else _NOISY_SWITCH if on_lane else BLUR
    unsure = UNSURE if apart > closest else CLEAR
    if min(leg.end.rough_at, other.end.rough_at) < event.t:
        if max(leg.end.rough_at, other.end.rough_at) < event.t or on_lane:
            unsure = CLEAR
        is_lost = event.gap < apart and unsure == CLEAR
        if leg.end.rough_at < event.t and not w.settings.prune:
            is_lost |= event.gap < SLOWEST_CHATTER
        if event.watcher <= GOAL and is_lost:
            meet(w, w.progress.chattered, event.t, event.x)
    if on_piece and event.gap > _STEEPEST * max(apart, widest) + BLUR:
        return CLEAR, NULL
    if abs(leg.end.switches - other.end.switches) == ZIGZAG and not on_lane:
        apart = max(apart, _apart_at_last_switch(leg, other))  # They may end together by chance.
    found = partner_of(w, leg, event, other, apart)
    is_at_birth = apart < _FINEST_AT_BIRTH and _is_at_birth(leg, event)
    if not (found or on_lane or w.problem.disc):
        apart = max(apart, _apart_at_last_switch(leg, other))
        found = partner_of(w, leg, event, other, max(apart, interval.fold))
    partner = as_event(found) if found else event
    if on_piece and found:
        turn = apart / length + 2 * norm(event.facing - partner.facing)
        if leg.end.switches == other.end.switches and cannot_graze(w, event, partner, apart, turn):
            return CLEAR, found
        if _is_at_the_hub(leg, event) and _is_at_the_hub(other, partner):
            unsure = CLEAR
    if is_blurred(leg, event, partner) or (found and is_blurred(other, partner, event)):
        return BLURRED, found
    if not found and on_piece and ends_the_ride(w, leg, event):
        return CLEAR, NULL
    if not found:
        reach = apart if on_lane else max(apart, interval.fold)
        is_near = scale * event.gap < reach and not is_at_birth
        if is_near and _is_at_a_corner(w, event, apart):
            return UNSURE, NULL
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
    unswitched = event.switches + partner.switches == 0 and not (w.problem.disc or on_lane)
    if unsure and not (unswitched and as_family(leg.family).kind == FAN and event.watcher >= GOAL):
        if may_reach_zero(scale * event.value, scale * partner.value, apart, bend):
            is_flat = on_lane and scale * max(event.gap, partner.gap) < _FLAT_SHARE * apart * bend
            # Where one has switched there and back, some trajectory between them touches a lane.
            is_flat &= abs(leg.end.switches - other.end.switches) < ZIGZAG
            if not (is_flat and _is_in_weak_shear(w, event) and _is_in_weak_shear(w, partner)):
                return UNSURE, found
        at_a, at_b = (event, partner) if address_of(leg) == interval.a else (partner, event)
        if not on_lane and (
            may_fold_by_tangents(w, interval, at_a, at_b)
            or may_fold_by_widths(w, interval, event, partner, apart)
        ):
            return UNSURE, found
        if may_reach_zero(event.value, partner.value, interval.straying, STRAYING_BEND):
            return UNSURE, found
        if _wants_every_root(w, event.watcher) and may_hide_a_pair(
            w, interval, event, partner, apart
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
