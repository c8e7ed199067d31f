"""Integrate one state: locate its switches, and store an event at each peak of a watcher.

A free trajectory that runs aground goes on over land, so that its events vary smoothly with s.
"""

import math

from navcore.compiler.compiling import compiled, inlined, separate
from navcore.compiler.tableau import END
from navcore.search.engine.dynamics import (
    CONTROL_LIMIT,
    curvature,
    depth,
    guidance,
    motion,
    onto_shore,
    shear_rate,
)
from navcore.search.engine.features import measure_clearance, resolved_share, thin_near
from navcore.search.engine.hairpins import advancing_peak, turns_round
from navcore.search.engine.inputs import END_POINT
from navcore.search.engine.limits import meet
from navcore.search.engine.memory import (
    Workspace,
    add_node,
    is_lane,
    lane_axis,
    shore,
    stage,
    target,
    watch,
)
from navcore.search.engine.plane import TINY, cross, dot, norm, other_axis, sign, times, unit
from navcore.search.engine.polygons import NONE
from navcore.search.engine.quiet import is_new_land
from navcore.search.engine.records import (
    FIRST_LIMIT,
    FIRST_SHORE,
    FREE,
    GOAL,
    HOLD,
    RIDE,
    SEVERAL,
    SLIDE,
    State,
    as_leg,
)
from navcore.search.engine.stepper import (
    attempt,
    carry_over,
    interpolate,
    mu_spent,
    next_step,
    prime,
    travel,
)
from navcore.search.engine.strikes import watch_pieces, watch_pieces_at_switch
from navcore.search.engine.tangents import carry_tangent, has_tangents, peak_tangent, switch_tangent
from navcore.search.engine.targets import arrival_gap, signed_miss
from navcore.search.engine.watchers import (
    NEVER,
    REACH_SHARE,
    find_crossing,
    find_peak,
    lateness,
    misreads_a_shore,
    peaks_at_switch,
    probe,
    read,
    slack_after,
    store_event,
)

#: What ended an integration, if no watcher did.
ON_TIME, STALLED = -1, -2

# In one time step. A free trajectory that needs more, switches aside, has met a singularity.
_MOST_STEPS, _MOST_FREE_STEPS = 4000, 250
# Switches that follow each other sooner than this are chatter.
_QUICKEST_SWING = 0.02

# Each switch restarts the integrator, and earns the trajectory this many more steps.
_STEPS_PER_SWITCH = 8
# A step below this share of the time moves the clock by little more than rounding.
_SHORTEST_STEP = 1e-11
# A step that was cut short to end on time says nothing against a longer one if it errs this little.
_EASY_ERROR = 0.1
# A switch that p reaches this slowly may be undone at once, which only a short step shows.
_GRAZING, _STEP_AFTER_GRAZE = 1e-4, 1e-3
# After a steeper one than this, `slack_after` would move the next by far less than a touch.
_GENTLE = 0.02
# No step is halved below this to read a shore. What is thinner is left to the enclosures.
_SHORTEST_LOOK = 1e-4
#: A trajectory that switches by less than this in a unit p may still be taken to touch a lane.
DRIFT_IN_P = 1e-9
# That holds at the peak, where the slope is below this. Elsewhere two runs differ by rounding.
_AT_PEAK, _ROUNDING_IN_P = 1e-9, 1e-12
# A repeat that ends this far from where it is due has gone another way than the search's did.
_ASTRAY = 1e-4
# A step stays within this share of its travel from its middle: a half, and some for its bend.
_HALF_STEP = 0.7
# Of the range in which events are kept, this is half the spacing of neighbours.
_CLEARANCE_SHARE = 1 / 3


@separate
def integrate(w: Workspace, s: State, until: float, near: float) -> int:
    """Advance `s`, and allocate an event for each peak within `near`. Return what stopped it.

    A guided arc stops at its limits and at any other shore, unless `near` is negative: then it
    retraces a known stretch. A free trajectory stops at a shore only if it is to hold.
    """
    watchers = 0 if s.mode >= RIDE and near < 0 else FIRST_SHORE + w.problem.shore_count
    _restart(w, s, watchers, 0j, near)
    steps = _MOST_FREE_STEPS if s.mode == FREE else _MOST_STEPS
    for taken in range(_MOST_STEPS):
        if s.t >= until:
            return ON_TIME
        if taken > steps:
            break
        h = until - s.t
        if h > s.step:
            h /= math.ceil(h / s.step)
        x, p, error = attempt(w, s, h)
        w.progress.steps_left -= 1
        if not error <= 1:
            s.step = next_step(h, error)
            if s.step * _sharpness(w, s) < _SHORTEST_STEP * (1 + s.t):
                break
            continue
        if w.features.term_count and thin_near(
            w, s.t + h / 2, times(0.5, s.x + x), _HALF_STEP * max(h, travel(w, h))
        ):
            share = resolved_share(w, s, h, x - s.x, stage(w, 0).x, stage(w, END).x)
            steps += 1  # A thin feature takes many steps, and is no singularity.
            if share == 0 and s.aground_at > s.t:
                meet(w, w.progress.too_thin, s.t, s.x)
            if 0 < share < 1:
                s.step = share * h
                continue
        is_afloat = s.mode == FREE and s.aground_at > s.t
        if (
            w.problem.formula_shores
            and is_afloat
            and h > _SHORTEST_LOOK
            and misreads_a_shore(w, s, h, x, p)
        ):
            s.step, steps = h / 2, steps + 1
            continue
        if w.problem.disc and (s.mode == RIDE or (s.mode == FREE and w.features.term_count)):
            s.turned += cross(s.p, p) / norm(s.p) / norm(p)
        if w.scratch.leg and s.aground_at > s.t:
            measure_clearance(w, as_leg(w.scratch.leg), h, x - s.x, _CLEARANCE_SHARE * near)
        s.step = max(next_step(h, error), s.step if error < _EASY_ERROR else 0.0)
        if w.scratch.tracing:
            add_node(w, s)
            s.mu += mu_spent(w, s, h)
        stop, fraction = _watch_step(w, s, watchers, h, x, p, near)
        if has_tangents(w) and s.mode == FREE and not w.scratch.tracing:
            carry_tangent(w, s, h, x, p, min(fraction, (w.scratch.halt_at - s.t) / h))
        halts = w.scratch.halt_at <= s.t + fraction * h
        if halts or (w.scratch.tracing and _grazes_at_halt(w, s, stop, h, fraction)):
            s.x, s.p = interpolate(w, s, h, (w.scratch.halt_at - s.t) / h)
            s.t = w.scratch.halt_at
            return ON_TIME
        if stop == ON_TIME:
            s.t, s.x, s.p = until if h == until - s.t else s.t + h, x, p
            carry_over(w)
            if s.mode == RIDE and w.problem.formula_shores:  # They can magnify a drift at once.
                s.x = onto_shore(w, s.shore, x, math.inf)
            continue
        s.x, s.p = interpolate(w, s, h, fraction)
        s.t += fraction * h
        if s.mode >= HOLD or stop >= FIRST_SHORE:
            return stop
        axis = lane_axis(stop)
        incoming, force, _ = motion(w, s, s.t, s.x, s.p)
        if s.mode == FREE:
            late = min(lateness(w, dot(force, axis) / norm(s.p)), fraction * h)
            s.t, s.x, s.p = s.t - late, s.x - times(late, incoming), s.p - times(late, force)
        if abs(dot(force, axis)) < _GRAZING * w.scales.shear * norm(s.p):
            s.step = min(s.step, _STEP_AFTER_GRAZE)
        slope = dot(force, axis) / norm(s.p)
        is_gentle = s.mode == FREE and abs(slope) < _GENTLE * w.scales.shear
        s.slack = slack_after(w, s.slack, slope) if is_gentle else 1.0
        if s.mode == FREE:
            switch_tangent(s, slope)
        _switch(w, s, axis)
        steps += _STEPS_PER_SWITCH
        _restart(w, s, watchers, incoming, near)
    return STALLED


@separate
def _sharpness(w: Workspace, s: State) -> float:
    """Round a small island the disc loses its headway so many times as fast, and p has its pole."""
    return max(curvature(w, s.shore, s.x), 1.0) if s.mode == RIDE and w.problem.disc else 1.0


@separate
def _grazes_at_halt(w: Workspace, s: State, stop: int, h: float, switch: float) -> bool:
    """A trajectory that touched a lane in the search may, by its errors, switch just before."""
    if not (s.mode == FREE and is_lane(stop)):
        return False
    fraction = (w.scratch.halt_at - s.t) / h
    if fraction > 1:
        return False
    miss = norm(interpolate(w, s, h, fraction)[0] - w.scratch.halt_x)
    if miss > max(min((fraction - switch) * h, _ASTRAY), w.scales.touch):
        return False  # The search's did switch, which took it elsewhere at twice its speed.
    level, slope, _ = probe(w, s, stop, h, fraction)
    if slope <= -_AT_PEAK:  # It did switch, and this is where it switches back.
        return False
    return abs(level) < (DRIFT_IN_P if slope < _AT_PEAK else _ROUNDING_IN_P)


@compiled
def _watch_step(
    w: Workspace, s: State, watchers: int, h: float, x: complex, p: complex, near: float
) -> tuple[int, float]:
    """Store the peaks of a step to (x, p) until a watcher stops it. Return which, and where."""
    stop, end, last = ON_TIME, 1.0, stage(w, END)
    reach, ashore, landing, first_peak = travel(w, h), NONE, NEVER, NEVER
    first_watcher = -w.problem.target_count if watchers else 0
    for watcher in range(first_watcher, watchers):
        is_limit = FIRST_LIMIT <= watcher < FIRST_SHORE
        before = watch(w, watcher)
        before.peak = NEVER
        if _is_blind(w, s, watcher):
            continue
        level, slope, gap = read(w, s, watcher, s.t + h, x, p, last.x, last.p)
        rise = h * max(abs(slope), abs(before.slope)) if is_limit else REACH_SHARE * reach
        if max(gap, before.gap) + rise > -max(near, 0.0) or not (
            is_limit or _is_simple(w, watcher)
        ):
            before.peak = find_peak(w, s, watcher, h, (level, slope, gap))
            if watcher <= GOAL and turns_round(w, s, p):
                before.peak = advancing_peak(w, s, watcher, h, before.peak, slope)
            first_peak = min(first_peak, before.peak)
        if is_limit or (watcher > GOAL and (s.mode >= HOLD or s.holds_left > 0)):
            fraction = find_crossing(w, s, watcher, h, (level, slope, gap))
            if fraction <= end:
                stop, end = watcher, fraction
        elif watcher > GOAL and s.aground_at > s.t and not _is_simple(w, watcher):
            landing = min(landing, find_crossing(w, s, watcher, h, (level, slope, gap)))
        if watcher >= FIRST_SHORE and gap > w.scales.touch:
            if s.aground_at > s.t and ashore == NONE and _is_simple(w, watcher):
                s.landfall = x + times(gap / (gap - min(before.gap, 0.0)), s.x - x)
            ashore = watcher - FIRST_SHORE if ashore == NONE else SEVERAL
        before.level, before.slope, before.gap = level, slope, gap
    if w.problem.piece_count and watchers:
        stop, end = watch_pieces(w, s, h, x, p, near, stop, end)
    for watcher in range(first_watcher, watchers if first_peak <= 1 else first_watcher):
        peak = watch(w, watcher).peak
        # The peak that a switch cuts off tells how far the trajectory is from touching a lane.
        if peak <= (1.0 if watcher == stop and is_lane(watcher) else end):
            at_x, at_p = interpolate(w, s, h, peak)
            velocity = motion(w, s, s.t + peak * h, at_x, at_p)[0]
            add_event(w, s, watcher, s.t + peak * h, at_x, at_p, velocity, velocity, near)
    if landing <= end:
        s.landfall = interpolate(w, s, h, landing)[0]
    if ashore != NONE and stop == ON_TIME:
        _run_aground(s, s.t + h, ashore)
    return stop, end


@compiled
def _run_aground(s: State, t: float, k: int) -> None:
    s.aground_at = min(s.aground_at, t)
    s.entered = k if s.entered in (NONE, k) else SEVERAL


@compiled
def _is_simple(w: Workspace, watcher: int) -> bool:
    """Whether the watcher's gap is a true distance, by which it can be out of reach."""
    return watcher == GOAL or (watcher > GOAL and shore(w, watcher - FIRST_SHORE).simple)


@compiled
def _is_blind(w: Workspace, s: State, watcher: int) -> bool:
    if watcher >= FIRST_SHORE:
        return s.mode in (RIDE, HOLD) and watcher - FIRST_SHORE == s.shore
    if watcher <= GOAL:
        return watcher == GOAL and w.problem.target_count > 0
    if s.mode == SLIDE:
        return watcher == FIRST_LIMIT
    return w.problem.disc and s.mode == FREE


@inlined
def _restart(w: Workspace, s: State, watchers: int, incoming: complex, near: float) -> None:
    """Read every watcher afresh. One that rose along `incoming` and now falls has peaked."""
    prime(w, s)
    first = stage(w, 0)
    if w.problem.piece_count and incoming != 0 and near >= 0:
        watch_pieces_at_switch(w, s, incoming, near)
    for watcher in range(-w.problem.target_count if watchers else 0, watchers):
        if _is_blind(w, s, watcher):
            continue
        now = watch(w, watcher)
        now.level, now.slope, now.gap = read(w, s, watcher, s.t, s.x, s.p, first.x, first.p)
        if incoming == 0 or FIRST_LIMIT <= watcher < FIRST_SHORE:
            continue
        if peaks_at_switch(w, s, watcher, incoming, (now.level, now.slope, now.gap)):
            add_event(w, s, watcher, s.t, s.x, s.p, incoming, first.x, near)


@compiled
def add_event(
    w: Workspace,
    s: State,
    watcher: int,
    t: float,
    x: complex,
    p: complex,
    incoming: complex,
    outgoing: complex,
    near: float,
) -> None:
    if watcher <= GOAL and s.mode == HOLD and w.settings.grounding:
        return  # To drift in, perhaps aground, is no route, and must not end the search for one.
    if watcher == GOAL:
        facing, gap = unit(unit(incoming) + unit(outgoing)), norm(w.problem.goal - x)
        value = cross(facing, w.problem.goal - x)
        if incoming != outgoing:
            value = sign(value) * gap
    elif watcher < GOAL:
        if s.mode == HOLD and target(w, watcher).kind != END_POINT:
            return  # It has no p to be normal.
        value, facing = signed_miss(w, watcher, x, p, incoming, outgoing, motion(w, s, t, x, p)[1])
        gap = arrival_gap(w, watcher, x, p)
    elif s.mode >= HOLD or (watcher < FIRST_SHORE and s.mode != FREE):
        return
    elif watcher < FIRST_SHORE:
        facing, value = 0j, read(w, s, watcher, t, x, p, 0j, 0j)[0]
        gap = abs(value)
    else:
        value, facing = depth(w, watcher - FIRST_SHORE, x)
        gap = abs(value)
        if value > w.scales.touch:
            _run_aground(s, t, watcher - FIRST_SHORE)
    if not gap <= near:
        return
    if t < s.quiet_until and watcher > GOAL and gap <= w.scales.touch:
        k = watcher - FIRST_SHORE
        if k < 0 or not is_new_land(w, s, k, t, x, facing, incoming):
            return
    if s.holds_left > 0 and not is_lane(watcher):
        return  # It is no extremal until it has held.
    slope = 0.0
    if watcher >= FIRST_SHORE and has_tangents(w):
        slope = dot(facing, peak_tangent(w, s, p, incoming, outgoing))
    store_event(w, watcher, value, slope, gap, facing, t, x, p, s)


@compiled
def _switch(w: Workspace, s: State, axis: complex) -> None:
    """Reverse the control along `axis`; or slide, where switches come ever faster."""
    if s.mode == SLIDE:
        s.u += times(sign(dot(guidance(w, s, s.t, s.x, s.p)[0], s.axis)), s.axis)
        s.mode, s.switched_at = FREE, -math.inf
        return
    bang = times(dot(s.u, axis), axis)
    chatters = max(s.swing, s.t - s.switched_at) < _QUICKEST_SWING
    s.sway = 2 / (1 / (s.swing + TINY) + 1 / (s.t - s.switched_at + TINY) + TINY)
    s.switches, s.swing, s.switched_at = s.switches + 1, s.t - s.switched_at, s.t
    s.u -= bang
    if chatters and dot(s.u, other_axis(axis)) * shear_rate(w, axis, s.t, s.x, 0.0, axis) > 0:
        s.mode, s.axis = SLIDE, axis
        if guidance(w, s, s.t, s.x, s.p)[CONTROL_LIMIT] < 0:
            s.p -= times(dot(s.p, axis), axis)
            s.rough_at = min(s.rough_at, s.t)
            return
        s.mode = FREE
    s.u -= bang
