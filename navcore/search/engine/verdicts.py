"""What the marks of two neighbours say of the members between them."""

import math

from navcore.compiler.compiling import address_of, compiled
from navcore.search.engine.arrivals import is_zero
from navcore.search.engine.members import separation
from navcore.search.engine.plane import norm, unit
from navcore.search.engine.records import (
    FAN,
    FIRST_SHORE,
    GOAL,
    Interval,
    Leg,
    Mark,
    State,
    World,
    as_family,
    as_leg,
    as_mark,
    is_lane,
    slab,
)
from navcore.search.engine.refining import BLUR, nearest_mark

CLEAR, AGROUND, UNSURE, ROOT, BLURRED = 0, 1, 2, 3, 4

# Neighbours this close are not split on suspicion alone.
_FINEST = 1e-7
# A quicker zigzag is not resolved.
SLOWEST_CHATTER = 0.05


@compiled
def partner_of(w: World, leg: Leg, mark: Mark, other: Leg, apart: float) -> int:
    """The address of the neighbour's mark that continues this one, or 0."""
    found = nearest_mark(w, other, mark.watcher, mark.t)
    if not found or nearest_mark(w, leg, mark.watcher, as_mark(found).t) != address_of(mark):
        return 0
    scale = slab(w, leg.slab).length if is_lane(mark.watcher) else 1.0
    return found if scale * abs(mark.value - as_mark(found).value) <= 3 * apart + w.touch else 0


@compiled
def is_blurred(leg: Leg, mark: Mark, partner: Mark) -> bool:
    """Whether a scout's mark is too near zero for its sign to be trusted."""
    return leg.end.scout and abs(mark.value) < BLUR + 0.01 * abs(partner.value)


@compiled
def may_reach_zero(first: float, second: float, apart: float, bend: float) -> bool:
    """Whether a value can dip to zero between two of one sign, if its slope turns by `bend`.

    A parabola through both that touches zero has the curvature (sqrt|first| + sqrt|second|)^2.
    """
    return (math.sqrt(abs(first)) + math.sqrt(abs(second))) ** 2 < apart * bend


@compiled
def _may_fold(
    a: State, b: State, mark: Mark, partner: Mark, apart: float, widest: float, length: float
) -> bool:
    """Whether two neighbours may be close only because the front is folded between them."""
    is_goal = mark.watcher == GOAL
    if is_goal and a.switches != b.switches:
        swing = min(max(a.swing, b.swing), length)
        if max(min(mark.gap, partner.gap), SLOWEST_CHATTER) < swing < 10 * apart:
            return True
    bend = widest / length + (min(a.switches, b.switches) > 0)
    reach = widest if is_goal else widest / 2
    return widest > length / 4 and may_reach_zero(mark.value, partner.value, reach, bend)


@compiled
def judge(
    w: World, leg: Leg, mark: Mark, other: Leg, apart: float, interval: Interval
) -> tuple[int, int]:
    """The verdict on a mark, and the address of the neighbour's mark that continues it."""
    length = slab(w, leg.slab).length
    on_lane = is_lane(mark.watcher)
    scale = length if on_lane else 1.0
    has_digits, widest = interval.sb - interval.sa > 1e-10, interval.widest
    unsure = UNSURE if apart > (_FINEST if has_digits else BLUR) else CLEAR
    if min(leg.end.rough_at, other.end.rough_at) < mark.t:
        if max(leg.end.rough_at, other.end.rough_at) < mark.t or on_lane:
            unsure = CLEAR
        if mark.watcher == GOAL and mark.gap < apart and unsure == CLEAR:
            w.chattered_at = min(w.chattered_at, mark.t)
    found = partner_of(w, leg, mark, other, apart)
    partner = as_mark(found) if found else mark
    if is_blurred(leg, mark, partner) or (found and is_blurred(other, partner, mark)):
        return BLURRED, found
    if not found:
        return unsure if scale * mark.gap < apart else CLEAR, 0
    zeros = int(is_zero(w, mark)) + int(is_zero(w, partner))
    if zeros == 2:
        return CLEAR, found
    if zeros == 0 and (mark.value > 0) != (partner.value > 0):
        return ROOT, found
    if on_lane:  # What the members do after the peak does not bear on it.
        before = separation(as_leg(leg.previous).end, as_leg(other.previous).end, length)
        at_peak = norm(mark.x - partner.x) + length * norm(unit(mark.p) - unit(partner.p))
        apart = min(apart, max(before, at_peak))
    bend = apart / length + norm(mark.facing - partner.facing)
    bend += leg.end.switches != other.end.switches
    # Until they switch, the square's members are one route.
    unswitched = leg.end.switches + other.end.switches == 0 and not (w.disc or on_lane)
    if unsure and not (unswitched and as_family(leg.family).kind == FAN):
        if may_reach_zero(scale * mark.value, scale * partner.value, apart, bend):
            return UNSURE, found
        if not on_lane and _may_fold(leg.end, other.end, mark, partner, apart, widest, length):
            return UNSURE, found
    aground = mark.watcher >= FIRST_SHORE and max(mark.value, partner.value) > w.touch
    return AGROUND if aground and partner.t <= leg.end.t else CLEAR, found
