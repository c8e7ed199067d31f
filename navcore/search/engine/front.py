"""Examine what lies between two neighbours over one time step: keep it, drop it or split it."""

import math

from navcore.compiler.addresses import address_of
from navcore.compiler.compiling import compiled, separate
from navcore.search.engine.arrivals import notice
from navcore.search.engine.barriers import (
    have_passed_joint,
    may_fold_past_an_end,
    strike_apart,
    strike_one_piece,
)
from navcore.search.engine.deadlines import cannot_arrive, may_hide_an_arrival
from navcore.search.engine.features import FINEST
from navcore.search.engine.folds import add_straying, may_overhang
from navcore.search.engine.landings import (
    apart_on_landing,
    is_sunk,
    leave_no_strait,
    may_hide_a_graze,
    may_straddle_a_gate,
    may_straddle_an_inlet,
)
from navcore.search.engine.limits import meet
from navcore.search.engine.memory import Workspace, event_of, is_lane, time_step
from navcore.search.engine.plane import norm
from navcore.search.engine.pruning import cover
from navcore.search.engine.records import (
    BLEND,
    COAST,
    FREE,
    HOLD,
    Event,
    Interval,
    Leg,
    as_event,
    as_family,
    as_leg,
)
from navcore.search.engine.refining import (
    BLUR,
    bisect,
    is_belied,
    is_too_stretched,
    sharpen,
    split_at_root,
    steers_by_noise,
    strikes_by_noise,
)
from navcore.search.engine.trajectories import (
    add_interval,
    following,
    launch,
    new_family,
    separation,
    spacing,
    widen,
)
from navcore.search.engine.verdicts import (
    AGROUND,
    BLURRED,
    CLOSEST,
    ROOT,
    UNSURE,
    is_blurred,
    judge,
    partner_of,
)
from navcore.search.engine.zigzags import ZIGZAG, fold_depth, only_one_swerves, swing_between

# Each hold on a route clones its family again, so their number must be bounded.
_MOST_HOLDS = 32

# Neighbours are brought this many times closer where the front turns sharply or may be dominated,
# and where it may be folded and every extremal is wanted.
_CLOSER = 4
# A fold deeper than this many spacings could reach what is too far from either for an event.
_DEEPEST_FOLD = 2
# Neighbours that have closed in by this factor no longer show how far those between them went.
_BACK_TOGETHER = 2
# Once both are aground, neighbours count as parting by at most this factor in a time step.
_PARTING_ON_LAND = 2
# Neighbours may end side by side though one has looped round an eddy or a small island, and so has
# turned this much more.
_LOOP = 4.0
# A leg keeps the events of pieces within this many times the neighbours' distance. That is more
# than it needs, by the second factor, so that it is seldom integrated again.
_PIECE_RANGE, _SPARE_RANGE = 3.0, 2.0
# Two that pass this close to a point have run into it. Their steps say if it is too thin.
_LEAST_CLEARANCE = 8 * FINEST


@separate
def examine(w: Workspace, interval: Interval) -> bool:
    """Whether the interval goes on to the next time step as it is."""
    a, b = as_leg(interval.a), as_leg(interval.b)
    notice(w, a)
    notice(w, b)
    now = separation(a, b, time_step(w, a.time_step).length)
    if (a.end.coarse or b.end.coarse) and _needs_exact_ends(w, interval, now):
        sharpen(w, interval)
        return False
    allowed = spacing(w, a.time_step, a.end.x)
    interval.fold = fold_depth(w, interval)
    before, apart = _widths(w, interval, now, allowed)
    if _split_for_width(w, interval, before, apart, allowed):
        return False
    interval.widest = max(interval.widest, apart)
    if w.problem.piece_count:
        w.scratch.piece_range = _PIECE_RANGE * (interval.widest + BLUR)
        widen(w, a, w.scratch.piece_range / _SPARE_RANGE)
        widen(w, b, w.scratch.piece_range / _SPARE_RANGE)
    has_run_aground = min(a.end.aground_at, b.end.aground_at) <= a.end.t
    if w.scales.offshore and has_run_aground and not interval.cloned:
        _clone_to_hold(w, interval)
    if not _stays_whole(w, interval, now, apart):
        return False
    if w.front.horizon <= a.end.t:
        close(w, interval)
        return False
    if cannot_arrive(w, interval, now):
        if not w.settings.prune:  # A slow pair between the two may have arrived already.
            close(w, interval)
        return False
    return not (w.settings.prune and _is_dominated(w, interval, now, allowed))


@compiled
def close(w: Workspace, interval: Interval) -> None:
    """End an interval that has run out of time. If need be, its halves take its place."""
    a, b = as_leg(interval.a), as_leg(interval.b)
    apart = separation(a, b, time_step(w, a.time_step).length)
    if may_hide_an_arrival(w, interval, apart):
        bisect(w, interval, apart)


@compiled
def _restarted_at(interval: Interval) -> float:
    """What went before that time has been dealt with, even within this time step."""
    family = as_family(interval.family)
    return family.origin.t if family.kind == BLEND else -math.inf


@compiled
def _widths(w: Workspace, interval: Interval, now: float, allowed: float) -> tuple[float, float]:
    """How far apart the two began the time step, and how far they count as having been in it."""
    a, b = as_leg(interval.a), as_leg(interval.b)
    first, second, length = as_leg(a.previous), as_leg(b.previous), time_step(w, a.time_step).length
    is_new = _restarted_at(interval) > min(first.end.t, second.end.t)
    before = 0.0 if is_new else separation(first, second, length)
    are_aground = max(a.end.aground_at, b.end.aground_at) <= a.end.t
    turned = a.end.turned - b.end.turned
    if are_aground and not (_switches_afloat(a) or _switches_afloat(b)):
        # How far they part there is of no interest. But exits may be born a loop apart.
        now = min(now, _PARTING_ON_LAND * max(before, apart_on_landing(w, a, b)))
        turned = 0.0 if second.previous else first.end.turned - second.end.turned
    if abs(turned) > _LOOP:
        now = max(now, 2 * allowed)
    return before, max(before, now, swing_between(w, a.end, b.end, length))


@compiled
def _split_for_width(
    w: Workspace, interval: Interval, before: float, apart: float, allowed: float
) -> bool:
    """Split the interval if the two are too far apart to stand for those between. Return if so."""
    a, b = as_leg(interval.a), as_leg(interval.b)
    is_afloat = max(a.end.aground_at, b.end.aground_at) > a.end.t
    if w.problem.disc and before > 0 and is_afloat and a.end.mode == b.end.mode == FREE:
        add_straying(w, interval, time_step(w, a.time_step).length)
    if before <= allowed and _split_at_lane(w, interval, apart):
        return True
    is_too_wide = (
        not apart <= (allowed / _CLOSER if only_one_swerves(w, a, b) else allowed)
        or _may_stray_too_far(w, interval, apart, allowed)
        or (before > 0 and _may_hide_a_spot(a, b))
        or _only_one_has_held(a, b)
        or _have_come_back_together(w, interval, apart, allowed)
        or interval.fold > _DEEPEST_FOLD * allowed
    )
    if is_too_wide:
        bisect(w, interval, apart)
    return is_too_wide


@compiled
def _stays_whole(w: Workspace, interval: Interval, now: float, apart: float) -> bool:
    """False if all of it has run aground, or if it is split for an event or a way through land."""
    a, b = as_leg(interval.a), as_leg(interval.b)
    landed_at = max(a.end.aground_at, b.end.aground_at)
    are_aground = landed_at <= a.end.t
    is_just_now = max(_restarted_at(interval), as_leg(a.previous).end.t) < landed_at
    if are_aground and is_just_now and may_straddle_an_inlet(w, a, b, apart):
        bisect(w, interval, apart)
        return False
    if strike_one_piece(a, b) and apart > BLUR and may_fold_past_an_end(w, interval):
        bisect(w, interval, apart)
        return False
    sunk = are_aground and (strike_one_piece(a, b) or is_sunk(w, interval, now))
    last_useful = w.front.horizon + time_step(w, a.time_step).length / 2
    if sunk and leave_no_strait(w, a, b):
        last_useful = min(last_useful, landed_at)
    if not _passes_its_events(w, interval, apart, last_useful) or sunk:
        return False
    if not are_aground and may_hide_a_graze(w, a, b, apart):
        bisect(w, interval, apart)
        return False
    if not (are_aground and w.problem.piece_count):
        return True
    if strike_apart(w, a, b):
        if apart > CLOSEST * w.scales.looseness:
            bisect(w, interval, apart)
        return False
    return not have_passed_joint(w, a, b)


@compiled
def _passes_its_events(w: Workspace, interval: Interval, apart: float, until: float) -> bool:
    """Act on the first event that calls for it. False then, or if one shows all to be aground."""
    a, b = as_leg(interval.a), as_leg(interval.b)
    if a.end.holds_left + b.end.holds_left > 0:
        return True
    is_afloat = True
    for leg, other in ((a, b), (b, a)):
        for i in range(leg.event_count):
            event = event_of(leg, i)
            if not _restarted_at(interval) <= event.t <= until:
                continue
            verdict, partner = judge(w, leg, event, other, apart, interval)
            if verdict == ROOT:
                _split_between(w, interval, leg, event, as_event(partner), apart)
            elif verdict == BLURRED:
                sharpen(w, interval)
            elif verdict == UNSURE or (
                verdict == AGROUND and may_straddle_a_gate(w, event, as_event(partner), apart)
            ):
                bisect(w, interval, apart)
            else:
                is_afloat &= verdict != AGROUND
                continue
            return False
    return is_afloat


@compiled
def move_on(w: Workspace, interval: Interval) -> None:
    """Integrate the two neighbours over their next time step."""
    w.scratch.piece_range = _PIECE_RANGE * (interval.widest + BLUR)
    interval.a = address_of(following(w, as_leg(interval.a)))
    interval.b, interval.examined = address_of(following(w, as_leg(interval.b))), False


@compiled
def _split_at_lane(w: Workspace, interval: Interval, apart: float) -> bool:
    """Where one neighbour switches and the other just fails to, no split brings them together."""
    a, b = as_leg(interval.a), as_leg(interval.b)
    for leg, other in ((a, b), (b, a)):
        for i in range(leg.event_count):
            event = event_of(leg, i)
            if not is_lane(event.watcher) or min(a.end.rough_at, b.end.rough_at) < event.t:
                continue
            found = partner_of(w, leg, event, other, apart)
            if not (found and event.value * as_event(found).value < 0):
                continue
            if is_blurred(leg, event, as_event(found)) or is_blurred(other, as_event(found), event):
                sharpen(w, interval)
            else:
                _split_between(w, interval, leg, event, as_event(found), apart)
            return True
    return False


@compiled
def _split_between(
    w: Workspace, interval: Interval, leg: Leg, event: Event, partner: Event, apart: float
) -> None:
    if address_of(leg) == interval.a:
        split_at_root(w, interval, event, partner, apart)
    else:
        split_at_root(w, interval, partner, event, apart)


@compiled
def _needs_exact_ends(w: Workspace, interval: Interval, apart: float) -> bool:
    return (
        apart < BLUR
        or is_too_stretched(interval, apart)
        or is_belied(as_leg(interval.first_a), as_leg(interval.a))
        or is_belied(as_leg(interval.first_b), as_leg(interval.b))
        or steers_by_noise(w, as_leg(interval.a))
        or steers_by_noise(w, as_leg(interval.b))
        or strikes_by_noise(w, as_leg(interval.a))
        or strikes_by_noise(w, as_leg(interval.b))
    )


@compiled
def _may_stray_too_far(w: Workspace, interval: Interval, apart: float, allowed: float) -> bool:
    """Where a neighbour runs aground, a fold could swing out past the land that it has met."""
    a, b = as_leg(interval.a).end, as_leg(interval.b).end
    if interval.straying > (allowed if w.settings.prune else allowed / _CLOSER):
        return True
    if w.problem.polynomial or apart <= CLOSEST * w.scales.looseness or COAST in (a.mode, b.mode):
        return False
    return min(a.aground_at, b.aground_at) <= a.t and may_overhang(interval, apart)


@compiled
def _may_hide_a_spot(a: Leg, b: Leg) -> bool:
    """Whether the two leave a gap between the strips that each has found to be clear."""
    clear = 2 * min(a.clearance, b.clearance)
    angle = 2 * min(a.clear_angle, b.clear_angle)
    first, second = as_leg(a.previous), as_leg(b.previous)
    if not _LEAST_CLEARANCE < clear < math.inf:
        return False
    if norm(first.end.x - second.end.x) > clear:
        return True
    # The spot itself may scatter them. Then their ends say nothing, but their headings do.
    turned = norm(first.heading - second.heading)
    return norm(a.end.x - b.end.x) > clear and turned > angle


@compiled
def _have_come_back_together(
    w: Workspace, interval: Interval, apart: float, allowed: float
) -> bool:
    """Two of the square's may zigzag at other times by as much, and those between them by more."""
    if w.problem.disc or w.problem.polynomial:
        return False
    a, b = as_leg(interval.a).end, as_leg(interval.b).end
    have_zigzagged = min(a.switches, b.switches) >= ZIGZAG
    return have_zigzagged and interval.widest > max(allowed / _CLOSER, _BACK_TOGETHER * apart)


@compiled
def _only_one_has_held(a: Leg, b: Leg) -> bool:
    """Those between that held too leave the shore at other times, and the other stands for none."""
    held = a.end if a.end.holds_left < b.end.holds_left else b.end
    return a.end.holds_left != b.end.holds_left and held.mode != HOLD


@compiled
def _switches_afloat(leg: Leg) -> bool:
    start, end = as_leg(leg.previous).end, leg.end
    count = end.switches - start.switches if start.aground_at > start.t else 0
    return count > 1 or (count == 1 and end.switched_at < end.aground_at)


@compiled
def _is_dominated(w: Workspace, interval: Interval, apart: float, allowed: float) -> bool:
    """Whether the interval is done with: dominated throughout, or split in order to find out."""
    a, b = as_leg(interval.a), as_leg(interval.b)
    first, second = cover(w, a), cover(w, b)
    width = norm(a.end.x - b.end.x) + apart**2 / time_step(w, a.time_step).length
    if min(first, second) > 0 and first + second > width:
        return True
    if not (as_leg(a.previous).dominated and as_leg(b.previous).dominated):
        return False
    if apart > allowed / _CLOSER:
        bisect(w, interval, apart)
    return True


@compiled
def _clone_to_hold(w: Workspace, interval: Interval) -> None:
    """Where the current can push the vehicle off a shore, waiting there may be the best to do.

    Such a route has p = 0 until it is pushed off, so no other family holds it.
    """
    a, b, old = as_leg(interval.a), as_leg(interval.b), as_family(interval.family)
    if a.end.holds_left + b.end.holds_left > 0 or COAST in (a.end.mode, b.end.mode):
        return  # Its parts may yet be cloned.
    interval.cloned = True
    if old.origin.holds_left >= _MOST_HOLDS:
        meet(w, w.progress.unresolved, as_leg(a.previous).end.t, as_leg(a.previous).end.x)
        return
    family = new_family(w, old.kind, old.parent, old.parent_s, old.origin)
    family.jump_shore, family.side, family.holds = old.jump_shore, old.side, old.holds
    family.far_x, family.far_p, family.far_s = old.far_x, old.far_p, old.far_s
    family.origin.holds_left += 1
    index = as_leg(interval.first_a).time_step
    first = launch(w, family, interval.sa, index, a.end.coarse)
    last = launch(w, family, interval.sb, index, b.end.coarse)
    add_interval(w, address_of(family), interval.sa, first, interval.sb, last)
