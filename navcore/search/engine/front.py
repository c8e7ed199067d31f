"""Examine what lies between two neighbours over one slab: keep it, drop it or split it."""

import math

from navcore.compiler.compiling import address_of, compiled, separate
from navcore.search.engine.arrivals import notice
from navcore.search.engine.dynamics import depth
from navcore.search.engine.members import add_interval, launch, new_family, separation, spacing
from navcore.search.engine.plane import norm
from navcore.search.engine.pruning import cover, shortfall
from navcore.search.engine.records import (
    COAST,
    Interval,
    Leg,
    Mark,
    World,
    as_family,
    as_leg,
    as_mark,
    is_lane,
    mark_of,
    slab,
)
from navcore.search.engine.refining import BLUR, bisect, sharpen, split_at_root
from navcore.search.engine.verdicts import (
    AGROUND,
    BLURRED,
    ROOT,
    SLOWEST_CHATTER,
    UNSURE,
    is_blurred,
    judge,
    may_reach_zero,
    partner_of,
)

_MOST_MOORINGS = 32


@separate
def examine(w: World, interval: Interval) -> bool:
    """Whether the interval goes on to the next slab as it is."""
    a, b = as_leg(interval.a), as_leg(interval.b)
    notice(w, a)
    notice(w, b)
    length, t = slab(w, a.slab).length, a.end.t
    before = separation(as_leg(a.previous).end, as_leg(b.previous).end, length)
    now = separation(a.end, b.end, length)
    if (a.end.scout or b.end.scout) and (now < BLUR or interval.sb - interval.sa < BLUR**2):
        sharpen(w, interval)
        return False
    both_aground_at = max(a.end.aground_at, b.end.aground_at)
    # How far ghosts part on land is of no interest.
    ghosts = both_aground_at <= t and not (_switches_afloat(a) or _switches_afloat(b))
    apart = max(before, min(now, 2 * before) if ghosts else now, _swing(a, b, length))
    allowed = spacing(w, a.slab, a.end.x)
    if before <= allowed and _split_at_lane(w, interval, apart):
        return False
    if not apart <= (allowed / 4 if _only_one_swerves(a, b) else allowed):
        bisect(w, interval, apart)
        return False
    interval.widest = max(interval.widest, apart)
    if w.offshore and not interval.cloned and min(a.end.aground_at, b.end.aground_at) <= t:
        _clone_to_moor(w, interval)
    sunk = both_aground_at <= t and _is_sunk(w, a, b, now)
    last_useful = min(both_aground_at if sunk else math.inf, w.horizon + length / 2)
    for leg, other in ((a, b), (b, a)):
        for i in range(leg.mark_count if a.end.moorings + b.end.moorings == 0 else 0):
            mark = mark_of(leg, i)
            if mark.t > last_useful:
                continue
            verdict, partner = judge(w, leg, mark, other, apart, interval)
            if verdict == ROOT:
                _split_between(w, interval, leg, mark, as_mark(partner), apart)
            elif verdict == BLURRED:
                sharpen(w, interval)
            elif verdict == UNSURE:
                bisect(w, interval, apart)
            else:
                sunk |= verdict == AGROUND
                continue
            return False
    if min(shortfall(w, a.end), shortfall(w, b.end)) > max(apart, interval.widest) / 2 + BLUR:
        return False
    return not sunk and not (w.prune and _is_beaten(w, interval, now, allowed))


@compiled
def _split_at_lane(w: World, interval: Interval, apart: float) -> bool:
    """Where one neighbour switches and the other just fails to, no split brings them together."""
    a, b = as_leg(interval.a), as_leg(interval.b)
    for leg, other in ((a, b), (b, a)):
        for i in range(leg.mark_count):
            mark = mark_of(leg, i)
            if not is_lane(mark.watcher) or min(a.end.rough_at, b.end.rough_at) < mark.t:
                continue
            found = partner_of(w, leg, mark, other, apart)
            if not found or (mark.value > 0) == (as_mark(found).value > 0):
                continue
            if is_blurred(leg, mark, as_mark(found)) or is_blurred(other, as_mark(found), mark):
                sharpen(w, interval)
            else:
                _split_between(w, interval, leg, mark, as_mark(found), apart)
            return True
    return False


@compiled
def _split_between(
    w: World, interval: Interval, leg: Leg, mark: Mark, partner: Mark, apart: float
) -> None:
    if address_of(leg) == interval.a:
        split_at_root(w, interval, mark, partner, apart)
    else:
        split_at_root(w, interval, partner, mark, apart)


@compiled
def _only_one_swerves(a: Leg, b: Leg) -> bool:
    """Where one switches there and back and the other not at all, the front has a sharp turn."""
    first = a.end.switches - as_leg(a.previous).end.switches
    second = b.end.switches - as_leg(b.previous).end.switches
    return min(first, second) == 0 and max(first, second) >= 2


@compiled
def _switches_afloat(leg: Leg) -> bool:
    start, end = as_leg(leg.previous).end, leg.end
    count = end.switches - start.switches if start.aground_at > start.t else 0
    return count > 1 or (count == 1 and end.switched_at < end.aground_at)


@compiled
def _swing(a: Leg, b: Leg, length: float) -> float:
    """Members that zigzag out of step can be side by side, with wide swings between them."""
    swing = min(max(a.end.swing, b.end.swing), length)
    return swing if abs(a.end.switches - b.end.switches) > 2 and swing > SLOWEST_CHATTER else 0.0


@compiled
def _is_sunk(w: World, a: Leg, b: Leg, apart: float) -> bool:
    """Whether all between two ghosts is on the same land."""
    for k in range(w.shore_count):
        (first, normal), (second, other_normal) = depth(w, k, a.end.x), depth(w, k, b.end.x)
        bend = min(apart / slab(w, a.slab).length, 1.0) + norm(normal - other_normal)
        if min(first, second) > w.touch and not may_reach_zero(first, second, apart, bend):
            return True
    return a.end.mode == COAST and b.end.mode == COAST


@compiled
def _is_beaten(w: World, interval: Interval, apart: float, allowed: float) -> bool:
    """Whether the interval is done with: beaten throughout, or split in order to find out."""
    a, b = as_leg(interval.a), as_leg(interval.b)
    first, second = cover(w, a), cover(w, b)
    width = norm(a.end.x - b.end.x) + apart**2 / slab(w, a.slab).length
    if min(first, second) > 0 and first + second > width:
        return True
    if not (as_leg(a.previous).beaten and as_leg(b.previous).beaten):
        return False
    if apart > allowed / 4:
        bisect(w, interval, apart)
    return True


@compiled
def _clone_to_moor(w: World, interval: Interval) -> None:
    """Where the current can push the vehicle off a shore, waiting there may be the best to do.

    Such a route has p = 0 until it is pushed off, so no other family holds it.
    """
    interval.cloned = True
    a, b, old = as_leg(interval.a), as_leg(interval.b), as_family(interval.family)
    if a.end.moorings + b.end.moorings > 0 or COAST in (a.end.mode, b.end.mode):
        return
    if old.origin.moorings >= _MOST_MOORINGS:
        w.torn_at = min(w.torn_at, a.end.aground_at, b.end.aground_at)
        return
    family = new_family(w, old.kind, old.parent, old.parent_s, old.origin)
    family.jump_shore, family.side, family.moors = old.jump_shore, old.side, old.moors
    family.far_x, family.far_p, family.far_s = old.far_x, old.far_p, old.far_s
    family.origin.moorings += 1
    index = as_leg(interval.first_a).slab
    first = launch(w, family, interval.sa, index, a.end.scout)
    last = launch(w, family, interval.sb, index, b.end.scout)
    add_interval(w, address_of(family), interval.sa, first, interval.sb, last)
