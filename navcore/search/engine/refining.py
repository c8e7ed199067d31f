"""Split an interval: in the middle, or at the trajectory whose event is zero."""

import math

from navcore.compiler.addresses import NULL, Address, address_of
from navcore.compiler.compiling import compiled, separate
from navcore.search.engine.arrivals import add_arrival, is_zero
from navcore.search.engine.holds import bracket_the_edge, is_an_edge, let_go_apart
from navcore.search.engine.lanes import has_left_a_tie, is_swept_on
from navcore.search.engine.limits import meet
from navcore.search.engine.memory import (
    Workspace,
    event_of,
    exhausted,
    is_lane,
    lane_axis,
    time_step,
)
from navcore.search.engine.plane import next_fraction, norm
from navcore.search.engine.polygons import NONE, watches_a_piece
from navcore.search.engine.records import (
    BLEND,
    FIRST_LIMIT,
    GOAL,
    HOLD,
    Event,
    Interval,
    Leg,
    as_event,
    as_family,
    as_leg,
)
from navcore.search.engine.restarts import restart
from navcore.search.engine.trajectories import (
    add_interval,
    following,
    launch,
    separation,
)

#: A coarse trajectory's place is in doubt by far less than this.
BLUR = 1e-4

# A new trajectory may be coarse if its neighbours are this many blurs apart. In a root search,
# their values must start, and then stay, this many blurs from zero.
_BLURS_APART, _BLURS_TO_START, _BLURS_TO_GO_ON = 10, 30, 100
# A coarse trajectory errs by about a blur over this.
_MOST_STRETCH = 200
# Between neighbours born this far apart, that error stays below 1/200 of their distance, however
# they part. A verdict allows for twice as much.
_BORN_APART = 1e-4
# A bracket this many times narrower than its interval is close to the root, or to a jump.
_NEAR_ROOT, _NEAR_JUMP = 100, 1000
# The least width of an interval: rounding in s, plus a floor. A blend's s spans very little.
_ROUNDING, _NARROWEST, _NARROWEST_BLEND = 1e-15, 1e-22, 1e-11
# An interval this many times the least width is about to run out of digits.
_LAST_DIGITS = 100
# A component of a unit p that has met no shear to speak of since it left a tie.
_STILL_TIED = 1e-9
# A coarse trajectory cannot tell the sign of a component of a unit p that is smaller than this.
_COARSE_TIE = 1e-6
#: The errors of a long unstable trajectory can keep it this many touches from its root.
NOISY_TOUCHES = 100
# A gap in the front of fewer touches than this hides nothing.
_GAP_TOUCHES = 10
# The first shot keeps this share of the interval from its ends, so that it brackets anew.
_END_MARGIN = 1e-3
# A split that takes less than this share off an interval may leave it as it was, for ever.
_LEAST_GAIN = 1e-11
# More shots than bisection needs to use up every digit of s.
_MOST_SHOTS = 200
# A root is found at these values. Trajectories part fast beside a lane, so it needs every digit.
_ROOT_VALUE, _LANE_ROOT_VALUE = 5e-11, 1e-14
# Below a touch over this, a shot that gains less than this factor has met the integrator's noise.
_NOISE_GAIN = 10
# The search for a twin widens by this factor.
_TWIN_GROWTH = 4


@separate
def bisect(w: Workspace, interval: Interval, apart: float) -> None:
    if _can_split(w, interval, apart):
        middle = _trajectory(
            w, interval, (interval.sa + interval.sb) / 2, _may_be_coarse(w, interval, apart)
        )
        _split(w, interval, middle, middle)
    else:
        low, high = bracket_the_edge(w, interval)
        if high < interval.sb:
            _queue_above(w, interval, _trajectory(w, interval, high, False))
        if low > interval.sa:
            _queue_below(w, interval, _trajectory(w, interval, low, False))


@compiled
def _may_be_coarse(w: Workspace, interval: Interval, apart: float) -> bool:
    if w.settings.scouting:  # All its trajectories are as rough, and need no twins.
        return False
    a, b = as_leg(interval.first_a), as_leg(interval.first_b)
    is_wide = min(apart, separation(a, b, 1.0)) > _BLURS_APART * BLUR
    return is_wide and not is_too_stretched(interval, 2 * apart)


@compiled
def is_too_stretched(interval: Interval, apart: float) -> bool:
    """What has parted the neighbours has also magnified a coarse one's error, up to the blur."""
    return interval.born_apart < min(apart / _MOST_STRETCH, _BORN_APART)


@compiled
def is_belied(first: Leg, leg: Leg) -> bool:
    """Whether a coarse trajectory has an exact twin, in the next interval, that went elsewhere."""
    twin = first.exact
    if not twin:
        return False
    while as_leg(twin).time_step < leg.time_step and as_leg(twin).next:
        twin = as_leg(twin).next
    while leg.time_step > as_leg(twin).time_step:
        leg = as_leg(leg.previous)
    return separation(as_leg(twin), leg, 1.0) > _BLURS_APART * BLUR


@compiled
def steers_by_noise(w: Workspace, leg: Leg) -> bool:
    """Whether a coarse trajectory takes a tied p into a feature's tail, where its errors turn p."""
    if w.problem.disc or not (leg.end.coarse and w.features.term_count):
        return False
    start = as_leg(leg.previous).end
    return _least_part(start.p) < _COARSE_TIE and leg.end.p != start.p


@compiled
def strikes_by_noise(w: Workspace, leg: Leg) -> bool:
    """Whether a coarse trajectory has struck a polygon that its exact twin may just clear."""
    for i in range(leg.event_count if leg.end.coarse and leg.end.struck != NONE else 0):
        if watches_a_piece(w, event_of(leg, i).watcher) and event_of(leg, i).gap < BLUR:
            return True
    return False


@separate
def sharpen(w: Workspace, interval: Interval) -> None:
    """Start the interval over, with its coarse trajectories integrated to the full tolerance."""
    a = _exact(w, interval, as_leg(interval.first_a), interval.sa)
    b = _exact(w, interval, as_leg(interval.first_b), interval.sb)
    add_interval(w, interval.family, interval.sa, a, interval.sb, b).cloned = interval.cloned


@compiled
def _exact(w: Workspace, interval: Interval, first: Leg, s: float) -> Leg:
    if first.end.coarse and not first.exact:
        first.exact = address_of(_trajectory(w, interval, s, False))
    return as_leg(first.exact) if first.exact else first


@compiled
def _trajectory(w: Workspace, interval: Interval, s: float, coarse: bool) -> Leg:
    return launch(w, as_family(interval.family), s, as_leg(interval.first_a).time_step, coarse)


@compiled
def _split(w: Workspace, interval: Interval, low: Leg, high: Leg) -> None:
    """Queue what lies below `low` and above `high`. Both are examined from the start."""
    _queue_above(w, interval, high)
    _queue_below(w, interval, low)


@compiled
def _queue_above(w: Workspace, interval: Interval, high: Leg) -> None:
    b = as_leg(interval.first_b)
    add_interval(w, interval.family, high.s, high, interval.sb, b).cloned = interval.cloned


@compiled
def _queue_below(w: Workspace, interval: Interval, low: Leg) -> None:
    a = as_leg(interval.first_a)
    add_interval(w, interval.family, interval.sa, a, low.s, low).cloned = interval.cloned


@compiled
def _least_width(interval: Interval, s: float) -> float:
    is_blend = as_family(interval.family).kind == BLEND
    return _ROUNDING * abs(s) + (_NARROWEST_BLEND if is_blend else _NARROWEST)


@compiled
def _can_split(w: Workspace, interval: Interval, apart: float) -> bool:
    """If s has no digits left, the front is unresolved here, and the result must say so."""
    # New digits are worth a restart, even between neighbours that have not parted.
    is_last_digit = interval.sb - interval.sa < _LAST_DIGITS * _least_width(interval, interval.sb)
    restart(w, interval, apart, is_last_digit and as_family(interval.family).kind != BLEND)
    a, b = as_leg(interval.a), as_leg(interval.b)
    if is_an_edge(interval, a, b):
        return False
    if interval.sb - interval.sa > 2 * _least_width(interval, interval.sb):
        return True
    spoilt = min(a.end.aground_at, b.end.aground_at, a.end.rough_at, b.end.rough_at) <= a.end.t
    waits = HOLD in (a.end.mode, b.end.mode) or a.end.holds_left > 0  # It is no part of the front.
    # Only what was dominated before the two parted says anything of those between them.
    dominated = as_leg(a.previous).dominated or as_leg(b.previous).dominated
    harmless = spoilt or dominated or waits or let_go_apart(a, b) or _part_in_a_tie(w, interval)
    if apart > _GAP_TOUCHES * w.scales.touch and not harmless:
        meet(w, w.progress.unresolved, as_leg(a.previous).end.t, as_leg(a.previous).end.x)
    return False


@compiled
def _part_in_a_tie(w: Workspace, interval: Interval) -> bool:
    """Whether rounding switched one of two with p at zero first, and a tie's exits fill the gap.

    That is the tie that they left, or the one that starts where the other's p comes to rest.
    """
    a, b = as_leg(interval.a), as_leg(interval.b)
    steady, switched = (a, b) if a.end.switches < b.end.switches else (b, a)
    parts, is_one = (_least_part(a.end.p), _least_part(b.end.p)), a.end.switches != b.end.switches
    if (min(parts) if is_one else max(parts)) > _STILL_TIED:
        return False
    watcher = FIRST_LIMIT + (abs(steady.end.p.imag) < abs(steady.end.p.real))
    found = nearest_event(w, steady, watcher, switched.end.switched_at)
    starts_a_tie = found != NULL and is_zero(w, as_event(found))
    return starts_a_tie or (is_one and has_left_a_tie(interval.family))


@compiled
def _least_part(p: complex) -> float:
    return min(abs(p.real), abs(p.imag)) / norm(p)


@compiled
def nearest_event(w: Workspace, leg: Leg, watcher: int, t: float) -> Address[Event]:
    """The watcher's event that is nearest in time to t, within a time step of it; or NULL."""
    best, least = NULL, time_step(w, leg.time_step).length
    leg = as_leg(leg.previous)
    for _ in range(3):  # The leg before, this one, and the next.
        for i in range(leg.event_count):
            event = event_of(leg, i)
            if event.watcher == watcher and abs(event.t - t) < least:
                best, least = address_of(event), abs(event.t - t)
        if leg.end.t > t + least or leg.time_step + 1 >= w.front.time_step_count:
            break
        leg = following(w, leg)
    return best


@compiled
def _event_near(w: Workspace, first: Leg, watcher: int, t: float) -> Address[Event]:
    leg = first
    while leg.end.t < t and not exhausted(w):
        leg = following(w, leg)
    return nearest_event(w, leg, watcher, t)


@separate
def split_at_root(w: Workspace, interval: Interval, at_a: Event, at_b: Event, apart: float) -> None:
    """Shoot for the trajectory between a and b whose event is zero."""
    if not _can_split(w, interval, apart):
        _settle_for_nearest(w, interval, at_a, at_b)
        return
    watcher = at_a.watcher
    a, fa, ta, b, fb, tb = interval.sa, at_a.value, at_a.t, interval.sb, at_b.value, at_b.t
    share, top = min(max(fa / (fa - fb), _END_MARGIN), 1 - _END_MARGIN), w.arena.top
    coarse = _may_be_coarse(w, interval, apart) and min(abs(fa), abs(fb)) > _BLURS_TO_START * BLUR
    for _ in range(_MOST_SHOTS):
        w.arena.top = top  # Only the last shot is kept.
        s, t = a + share * (b - a), ta + share * (tb - ta)
        trajectory = _trajectory(w, interval, s, coarse)
        found = _event_near(w, trajectory, watcher, t)
        if coarse and not (found and abs(as_event(found).value) > BLUR):
            coarse = False
            continue
        if not found or exhausted(w):
            _split(w, interval, trajectory, trajectory)
            return
        value = as_event(found).value
        if (value > 0) == (fa > 0):
            c, fc = a, fa
        else:
            c, fc, b, fb, tb = b, fb, a, fa, ta
        at_noise = abs(fc) / _NOISE_GAIN < abs(value) < w.scales.touch / _NOISE_GAIN
        a, fa, ta = trajectory.s, value, as_event(found).t
        stuck = abs(fa - fb) > abs(at_a.value - at_b.value) / 2
        if stuck and abs(b - a) < (interval.sb - interval.sa) / _NEAR_JUMP:
            break  # The value jumps, or the two events are not one.
        coarse &= (
            abs(fa) > _BLURS_TO_GO_ON * BLUR
            and abs(b - a) > (interval.sb - interval.sa) / _NEAR_ROOT
        )
        floor = _least_width(interval, a) / abs(b - a)
        if (
            abs(fa) < (_LANE_ROOT_VALUE if is_lane(watcher) else _ROOT_VALUE * w.scales.looseness)
            or at_noise
            or floor >= 0.5
        ):
            break
        share = min(max(next_fraction(a, b, c, fa, fb, fc), floor), 1 - floor)
    gain = min(a - interval.sa, interval.sb - a) / (interval.sb - interval.sa)
    if not abs(fa) <= w.scales.touch / 2 or (gain < _LEAST_GAIN and not is_lane(watcher)):
        w.arena.top = top
        bisect(w, interval, apart)
        return
    other = trajectory
    if is_lane(watcher):
        other = _twin(
            w,
            interval,
            watcher,
            a,
            fa,
            ta,
            b,
            abs(fa * (a - c) / (fa - fc)),
            _switches_by(w, trajectory, ta),
        )
    low, high = (trajectory, other) if trajectory.s <= other.s else (other, trajectory)
    _split(w, interval, low, high)
    if not is_lane(watcher):
        return
    unswitched = _event_near(w, other if fa > 0 else trajectory, watcher, ta)
    if unswitched and _joins_the_two_sides(w, as_event(unswitched)):
        as_event(unswitched).value = 0.0  # So that this root is not looked for again.
        add_interval(w, interval.family, low.s, low, high.s, high).cloned = interval.cloned


@compiled
def _joins_the_two_sides(w: Workspace, event: Event) -> bool:
    """Whether p brushes zero where no lane holds: short zigzags lie between it and its twin."""
    return is_zero(w, event) and is_swept_on(w, lane_axis(event.watcher), event.t, event.x, event.u)


@compiled
def _settle_for_nearest(w: Workspace, interval: Interval, at_a: Event, at_b: Event) -> None:
    """Rounding hides the root between two neighbours. An arrival may then miss by a little more."""
    a, b = as_leg(interval.a), as_leg(interval.b)
    leg, event = (a, at_a) if at_a.gap <= at_b.gap else (b, at_b)
    is_lost = min(leg.end.aground_at, leg.end.rough_at) < event.t or as_leg(leg.previous).dominated
    if is_lost or is_lane(event.watcher) or event.gap > NOISY_TOUCHES * w.scales.touch:
        return
    if event.watcher <= GOAL:
        add_arrival(w, leg, event.t, event.watcher)
    else:
        meet(w, w.progress.unresolved, event.t, event.x)


@compiled
def _switches_by(w: Workspace, first: Leg, t: float) -> int:
    """How often a trajectory has switched by the end of the leg that holds the time t."""
    leg = first
    while leg.end.t < t and not exhausted(w):
        leg = following(w, leg)
    return leg.end.switches


@compiled
def _twin(
    w: Workspace,
    interval: Interval,
    watcher: int,
    s: float,
    value: float,
    t: float,
    far: float,
    step: float,
    switches: int,
) -> Leg:
    """The nearest trajectory across a lane's root. The front parts there; exits fill the gap."""
    step = max(2 * step if step < math.inf else 0.0, _least_width(interval, s))
    while step < abs(far - s) and not exhausted(w):
        twin = _trajectory(w, interval, s + math.copysign(step, far - s), False)
        found = _event_near(w, twin, watcher, t)
        if not found or (as_event(found).value > 0) != (value > 0):
            return twin
        if _switches_by(w, twin, t) != switches:  # The event found may be that of a second lane.
            return twin
        step *= _TWIN_GROWTH
    return _trajectory(w, interval, far, False)
