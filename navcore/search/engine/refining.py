"""Split an interval: in the middle, or at the member whose mark is zero."""

import math

from navcore.compiler.compiling import address_of, compiled, separate
from navcore.search.engine.members import add_interval, following, launch, new_family, separation
from navcore.search.engine.plane import next_fraction, norm, times
from navcore.search.engine.records import (
    BLEND,
    COAST,
    FREE,
    HOLD,
    Interval,
    Leg,
    Mark,
    World,
    as_family,
    as_leg,
    as_mark,
    exhausted,
    is_lane,
    mark_of,
    slab,
)

# States this close may be interpolated: the error, an eighth of this squared, is like a step's.
_CLOSE = 3e-5
#: A scout's place is in doubt by far less than this.
BLUR = 1e-4


@separate
def bisect(w: World, interval: Interval, apart: float) -> None:
    if _can_split(w, interval, apart):
        middle = _member(w, interval, (interval.sa + interval.sb) / 2, _can_scout(interval, apart))
        _split(w, interval, middle, middle)


@compiled
def _can_scout(interval: Interval, apart: float) -> bool:
    a, b = as_leg(interval.first_a), as_leg(interval.first_b)
    return min(apart, separation(a.end, b.end, 1.0)) > 10 * BLUR


@separate
def sharpen(w: World, interval: Interval) -> None:
    """Start the interval over, with its scouts flown to the full tolerance."""
    a = _exact(w, interval, as_leg(interval.first_a), interval.sa)
    b = _exact(w, interval, as_leg(interval.first_b), interval.sb)
    add_interval(w, interval.family, interval.sa, a, interval.sb, b).cloned = interval.cloned


@compiled
def _exact(w: World, interval: Interval, first: Leg, s: float) -> Leg:
    if first.end.scout and not first.exact:
        first.exact = address_of(_member(w, interval, s, False))
    return as_leg(first.exact) if first.exact else first


@compiled
def _member(w: World, interval: Interval, s: float, scout: bool) -> Leg:
    return launch(w, as_family(interval.family), s, as_leg(interval.first_a).slab, scout)


@compiled
def _split(w: World, interval: Interval, low: Leg, high: Leg) -> None:
    """Queue what lies below `low` and above `high`. Both start over, as the members are new."""
    a, b = as_leg(interval.first_a), as_leg(interval.first_b)
    add_interval(w, interval.family, high.s, high, interval.sb, b).cloned = interval.cloned
    add_interval(w, interval.family, interval.sa, a, low.s, low).cloned = interval.cloned


@compiled
def _least_width(interval: Interval, s: float) -> float:
    return 1e-15 * abs(s) + (1e-11 if as_family(interval.family).kind == BLEND else 1e-22)


@compiled
def _can_split(w: World, interval: Interval, apart: float) -> bool:
    """If s has no digits left, the front is torn here, and the result must say so."""
    _restart(w, interval, apart)
    a, b = as_leg(interval.a), as_leg(interval.b)
    if _is_an_edge(interval, a, b):
        return False
    if interval.sb - interval.sa > 2 * _least_width(interval, interval.sb):
        return True
    spoilt = min(a.end.aground_at, b.end.aground_at, a.end.rough_at, b.end.rough_at) <= a.end.t
    waits = HOLD in (a.end.mode, b.end.mode) or a.end.moorings > 0  # It is no part of the front.
    harmless = spoilt or a.beaten or b.beaten or waits or _let_go_apart(a, b)
    if apart > 10 * w.touch and not harmless:
        w.torn_at = min(w.torn_at, as_leg(a.previous).end.t)
    return False


@compiled
def _let_go_apart(a: Leg, b: Leg) -> bool:
    """Whether the current took the two off a shore at different times, or took only one."""
    return abs(a.end.quiet_until - b.end.quiet_until) > 1e-3


@compiled
def _is_an_edge(interval: Interval, a: Leg, b: Leg) -> bool:
    """Whether the neighbours are close on both sides of a place where their family ends."""
    near, far = a, b
    while _let_go_apart(near, far) and near.previous and far.previous:
        near, far = as_leg(near.previous), as_leg(far.previous)
    if _let_go_apart(a, b) and separation(near.end, far.end, 1.0) < 3e-7:
        return True
    if interval.sb - interval.sa > 1e-6:
        return False
    if a.end.mode == b.end.mode == HOLD and a.end.shore != b.end.shore:
        return True
    # Where one moored and the other missed that shore, a ride starts between them.
    return a.end.moorings != b.end.moorings or COAST in (a.end.mode, b.end.mode)


@compiled
def _restart(w: World, interval: Interval, apart: float) -> None:
    """Where neighbours ran together and then parted, start their family again from that place.

    This is multiple shooting: it gives s new digits, and keeps each shot short on a long river.
    """
    a, b, found = as_leg(interval.first_a), as_leg(interval.first_b), False
    while address_of(a) != interval.a:
        near, far = a.end, b.end
        if not separation(near, far, 1.0) < min(_CLOSE, apart / 100) or near.u != far.u:
            break
        if near.scout or far.scout:
            break
        if near.mode != FREE or far.mode != FREE or near.switches != far.switches:
            break
        a, b, found = as_leg(a.next), as_leg(b.next), True
    if found:
        near, far = as_leg(a.previous).end, as_leg(b.previous).end
        family = new_family(w, BLEND, interval.family, interval.sa, near)
        family.far_x, family.far_s = far.x, interval.sb
        family.far_p = times(norm(near.p) / norm(far.p), far.p)
        family.origin.aground_at = min(near.aground_at, far.aground_at)
        interval.family, interval.sa, interval.sb = address_of(family), 0.0, 1.0
        interval.first_a, interval.first_b = address_of(a), address_of(b)


@compiled
def nearest_mark(w: World, leg: Leg, watcher: int, t: float) -> int:
    """The watcher's mark that is nearest in time to t, within a slab of it; or 0."""
    best, least = 0, slab(w, leg.slab).length
    leg = as_leg(leg.previous)
    for _ in range(3):
        for i in range(leg.mark_count):
            mark = mark_of(leg, i)
            if mark.watcher == watcher and abs(mark.t - t) < least:
                best, least = address_of(mark), abs(mark.t - t)
        if leg.end.t > t + least or leg.slab + 1 >= w.slab_count:
            break
        leg = following(w, leg)
    return best


@compiled
def _mark_near(w: World, first: Leg, watcher: int, t: float) -> int:
    leg = first
    while leg.end.t < t and not exhausted(w):
        leg = following(w, leg)
    return nearest_mark(w, leg, watcher, t)


@separate
def split_at_root(w: World, interval: Interval, at_a: Mark, at_b: Mark, apart: float) -> None:
    """Shoot for the member between a and b whose mark is zero."""
    if not _can_split(w, interval, apart):
        return
    watcher = at_a.watcher
    a, fa, ta, b, fb, tb = interval.sa, at_a.value, at_a.t, interval.sb, at_b.value, at_b.t
    share, top = min(max(fa / (fa - fb), 1e-3), 1 - 1e-3), w.top
    scout = _can_scout(interval, apart) and min(abs(fa), abs(fb)) > 30 * BLUR
    for _ in range(200):
        w.top = top  # Only the last shot is kept.
        s, t = a + share * (b - a), ta + share * (tb - ta)
        member = _member(w, interval, s, scout)
        found = _mark_near(w, member, watcher, t)
        if scout and not (found and abs(as_mark(found).value) > BLUR):
            scout = False
            continue
        if not found or exhausted(w):
            _split(w, interval, member, member)
            return
        value = as_mark(found).value
        if (value > 0) == (fa > 0):
            c, fc = a, fa
        else:
            c, fc, b, fb, tb = b, fb, a, fa, ta
        at_noise = abs(fc) / 10 < abs(value) < w.touch / 10
        a, fa, ta = member.s, value, as_mark(found).t
        stuck = abs(fa - fb) > abs(at_a.value - at_b.value) / 2
        if stuck and abs(b - a) < (interval.sb - interval.sa) / 1000:
            break  # The value jumps, or the two marks are not one.
        scout &= abs(fa) > 100 * BLUR and abs(b - a) > (interval.sb - interval.sa) / 100
        floor = _least_width(interval, a) / abs(b - a)
        if abs(fa) < (1e-14 if is_lane(watcher) else 5e-11) or at_noise or floor >= 0.5:
            break
        share = min(max(next_fraction(a, b, c, fa, fb, fc), floor), 1 - floor)
    if not abs(fa) <= w.touch / 2:
        w.top = top
        bisect(w, interval, apart)
        return
    other = member
    if is_lane(watcher):
        other = _twin(w, interval, watcher, a, fa, ta, b, abs(fa * (a - c) / (fa - fc)))
    low, high = (member, other) if member.s <= other.s else (other, member)
    _split(w, interval, low, high)


@compiled
def _twin(
    w: World,
    interval: Interval,
    watcher: int,
    s: float,
    value: float,
    t: float,
    far: float,
    step: float,
) -> Leg:
    """The nearest member across a lane's root. The front tears there; exits fill the gap."""
    step = max(2 * step if step < math.inf else 0.0, _least_width(interval, s))
    while step < abs(far - s) and not exhausted(w):
        twin = _member(w, interval, s + math.copysign(step, far - s), False)
        found = _mark_near(w, twin, watcher, t)
        if not found or (as_mark(found).value > 0) != (value > 0):
            return twin
        step *= 4
    return _member(w, interval, far, False)
