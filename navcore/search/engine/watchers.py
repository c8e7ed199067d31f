"""What the integration looks out for, and where in a step each thing peaks or crosses zero."""

import math

from navcore.compiler.compiling import compiled, inlined, separate
from navcore.compiler.tableau import END
from navcore.search.engine.dynamics import (
    CONTROL_LIMIT,
    MULTIPLIER_LIMIT,
    guidance,
    motion,
    shore_at,
)
from navcore.search.engine.memory import Workspace, allocate, is_full, shore, stage, watch
from navcore.search.engine.plane import TINY, dot, next_fraction, norm, times
from navcore.search.engine.polygons import read_piece, watches_a_piece
from navcore.search.engine.records import (
    EVENT,
    FIRST_LIMIT,
    FIRST_SHORE,
    FREE,
    GOAL,
    HOLD,
    RIDE,
    TIE,
    State,
    as_event,
)
from navcore.search.engine.stepper import interpolate, travel
from navcore.search.engine.targets import miss

#: A level, its slope in time, and the level as a signed distance.
Reading = tuple[float, float, float]

#: A switching function must pass zero by this much: symmetric problems graze exactly, and rounding
#: must not decide for them. To cross a jump of the current leaves far more rounding in p.
SLACK, SLACK_WITH_JUMPS = 5e-11, 1e-9
# Likewise, a slope must be this steep to count as rising.
_FLAT = 1e-12

#: As a fraction of a step: not in this step.
NEVER = 2.0
#: A distance peaks within half of a step's travel of its ends; the rest allows for a bend.
REACH_SHARE = 0.7
# The level of a watcher that has nothing to watch.
_FAR_BELOW = -1e9
# A switch counts as a graze once the square of its slope, relative to the shear, is below this.
_GRAZE = 1e-6
# The step of the difference quotient that gives a limit's slope.
_DIFFERENCE = 1e-6
# It shrinks with the integrator's step, once this many of those fit in a time step.
_SHORT_STEPS = 100
# A trajectory lingers if a step h ends within this times h^2 of zero, as after a tangent exit, and
# starts this many times nearer still, give or take the last number.
_LINGERING, _NEARER_AT_START, _LINGERING_SLACK = 0.02, 10, 1e-5
# A scan cuts a step into parts of at most this share.
_SCAN_PART = 1 / 8
# A step's start is flat if it accounts for less than this share of its fall. A shore's level then
# falls as the square of the time; with a higher power than the second number, nu was near zero.
_FLAT_START, _BEYOND_PARABOLA = 0.05, 2.3
# A dip of nu is shallow enough to be ridden through if it is quicker than the first number, or if
# it would bring the vehicle back to a polygon sooner than the second.
_QUICKEST_DIP, _QUICKEST_RETURN = 3e-4, 5e-5
# The cubic is only a guide, so its slope is probed once it dips this share of the way to zero.
_SUSPECT_DIP = 0.7
# The cubic may miss a shore's g by this share of its size, and anywhere by so many such misses.
_MOST_MISFIT, _MISFITS = 0.01, 10
# A shore is not looked at so closely if it seems this many steps away.
_OUT_OF_SIGHT = 2.0
# The first trial keeps this share of the bracket from its ends. Bisection needs under 60 in all.
_END_MARGIN, _MOST_TRIALS = 0.01, 60
# The last correction to a root: by bisection, by interpolation (whose error is then far less),
# and on a coarse trajectory.
_BISECTED, _INTERPOLATED, _COARSE = 1e-14, 1e-10, 1e-5
# A switch this near a shore has stopped the vehicle there, if it leaves this share of its approach.
_BESIDE_SHORE, _STOPPED = 1e-4, 1e-6


@inlined
def lateness(w: Workspace, slope: float) -> float:
    """How long after its zero a switch is seen. It fades out near a graze, to stay continuous."""
    slack = w.scales.slack * w.scales.shear
    return slack * abs(slope) / (slope**2 + _GRAZE * w.scales.shear**2)


@compiled
def slack_after(w: Workspace, slack: float, slope: float) -> float:
    """The next switch's share of the slack. After a graze, p switches back where it switched.

    So a zigzag grows from nothing. With the usual slack it would jump, and the front would tear.
    """
    graze = _GRAZE * w.scales.shear**2
    return (slope**2 - slack * graze) / (slope**2 + graze)


@inlined
def read(
    w: Workspace, s: State, watcher: int, t: float, x: complex, p: complex, dx: complex, dp: complex
) -> Reading:
    if watcher == GOAL:
        return _read_miss(x - w.problem.goal, dx)
    if watcher < GOAL or watches_a_piece(w, watcher):
        return _read_target_or_piece(w, s, watcher, x, p, dx, dp)
    if watcher >= FIRST_SHORE:
        g, gradient, _, _ = shore_at(w, watcher - FIRST_SHORE, x)
        if shore(w, watcher - FIRST_SHORE).simple:
            length = w.scales.length_unit
            return g, dot(gradient, dx) - _FLAT * length, g * (1 / length)
        steepness = norm(gradient) + TINY
        return g, dot(gradient, dx) - _FLAT * steepness, g / steepness
    if s.mode != FREE:
        return _read_limit(w, s, watcher, t, x, p, dx, dp)
    if w.problem.disc:
        return _FAR_BELOW, 0.0, _FAR_BELOW
    against = complex(-s.u.real, 0.0) if watcher == FIRST_LIMIT else complex(0.0, -s.u.imag)
    shrink = 1 / norm(p)
    level = shrink * dot(against, p) - s.slack * w.scales.slack * w.scales.shear
    return level, shrink * dot(against, dp) - _FLAT, level


@inlined
def peaks_at_switch(
    w: Workspace, s: State, watcher: int, incoming: complex, after: Reading
) -> bool:
    """Whether a shore or the goal came nearer along `incoming`, and after the switch does not.

    Where the current ashore just equals the speed, those that switch beside a graze may creep on
    towards the land. They have no other peak by which to find it.
    """
    _, slope, gap = after
    if slope > 0 and not (watcher >= FIRST_SHORE and abs(gap) < _BESIDE_SHORE):
        return False
    rise = read(w, s, watcher, s.t, s.x, s.p, incoming, stage(w, 0).p)[1]
    return rise > 0 and slope <= _STOPPED * rise


@inlined
def _read_miss(way: complex, rate: complex) -> Reading:
    """The slope shrinks with the miss, so what counts as flat must: a vehicle may creep in."""
    gap = norm(way)
    return -dot(way, way) / 2, -dot(way, rate) - _FLAT * min(gap, 1.0), -gap


@separate
def _read_target_or_piece(
    w: Workspace, s: State, watcher: int, x: complex, p: complex, dx: complex, dp: complex
) -> Reading:
    if watcher < GOAL:
        way, rate = miss(w, watcher, x, p, dx, dp)
        return _read_miss(way, rate)
    k = watcher - FIRST_SHORE
    level, slope, gap = read_piece(w, k, s.mode in (RIDE, HOLD) and s.shore == k, x, dx)
    return level, slope - _FLAT, gap


@compiled
def _read_limit(
    w: Workspace, s: State, watcher: int, t: float, x: complex, p: complex, dx: complex, dp: complex
) -> Reading:
    if watcher == FIRST_LIMIT and s.mode in (RIDE, TIE) and t < s.quiet_until:
        return -w.scales.touch, 0.0, -w.scales.touch
    h = _DIFFERENCE * min(1.0, _SHORT_STEPS * s.step)
    now = guidance(w, s, t, x, p)
    soon = guidance(w, s, t + h, x + times(h, dx), p + times(h, dp))
    level, later = now[CONTROL_LIMIT], soon[CONTROL_LIMIT]
    if watcher == FIRST_LIMIT:
        level, later = now[MULTIPLIER_LIMIT], soon[MULTIPLIER_LIMIT]
    return level - w.scales.touch, (later - level) / h, level - w.scales.touch


@inlined
def probe(w: Workspace, s: State, watcher: int, h: float, fraction: float) -> Reading:
    """A reading at a fraction of the latest step."""
    t = s.t + fraction * h
    x, p = interpolate(w, s, h, fraction)
    dx, dp, _ = motion(w, s, t, x, p)
    return read(w, s, watcher, t, x, p, dx, dp)


@separate
def misreads_a_shore(w: Workspace, s: State, h: float, x: complex, p: complex) -> bool:
    """Whether a formula's g wavers too much in a step to (x, p) for its peaks to be found.

    In a narrow channel it does so at any width, since it falls between the two walls.
    """
    for k in range(w.problem.shore_count):
        if shore(w, k).simple:
            continue
        watcher, before = FIRST_SHORE + k, watch(w, FIRST_SHORE + k)
        level, slope, gap = read(w, s, watcher, s.t + h, x, p, stage(w, END).x, 0j)
        if max(gap, before.gap) < -_OUT_OF_SIGHT * travel(w, h):
            continue
        halfway = interpolate(w, s, h, 0.5)[0]
        middle, _, middle_gap = read(w, s, watcher, s.t + h / 2, halfway, p, 0j, 0j)
        misfit = abs((level + before.level) / 2 + h * (before.slope - slope) / 8 - middle)
        size = max(abs(level), abs(before.level), abs(middle))
        may_touch = max(level, before.level, middle) + _MISFITS * misfit > 0
        is_rounding = max(abs(gap), abs(before.gap), abs(middle_gap)) < _MISFITS * w.scales.touch
        if misfit > _MOST_MISFIT * size and may_touch and not is_rounding:
            return True
    return False


@inlined
def find_peak(w: Workspace, s: State, watcher: int, h: float, end: Reading) -> float:
    """The fraction of the step at which the watcher peaks, or NEVER; `end` is its last reading."""
    before, (level, slope, gap) = watch(w, watcher), end
    lingers = (
        max(_NEARER_AT_START * abs(before.gap) - _LINGERING_SLACK, abs(gap)) < _LINGERING * h * h
    )
    if watcher > GOAL and s.mode == FREE and _creeps_away(w, watcher, h, end):
        quickest = _QUICKEST_RETURN if watches_a_piece(w, watcher) else _QUICKEST_DIP
        return _scan_for_peak(w, s, watcher, h, slope, min(quickest / h, _SCAN_PART))
    if watcher < GOAL or (lingers and watcher > GOAL and s.mode == FREE):
        return _scan_for_peak(w, s, watcher, h, slope, _SCAN_PART)
    if before.slope > 0 >= slope:
        return locate(w, s, watcher, h, 1, 0.0, 1.0, before.slope, slope)
    if (before.slope > 0) != (slope > 0):
        return NEVER
    # The slope may dip through zero and back. Ask the cubic that fits both ends where.
    bulge = 6 / h * (level - before.level) - 3 * (before.slope + slope)
    if not (abs(slope - before.slope) < abs(bulge) and (bulge > 0) != (slope > 0)):
        return NEVER
    turn = 0.5 + (slope - before.slope) / (2 * bulge)
    chord = before.slope + turn * (slope - before.slope)
    if abs(bulge) * turn * (1 - turn) < _SUSPECT_DIP * abs(chord):
        return NEVER
    return _peak_beside(w, s, watcher, h, turn, slope)


@inlined
def _creeps_away(w: Workspace, watcher: int, h: float, end: Reading) -> bool:
    """Whether a step leaves zero so gently that it may come back at once, as where nu dips."""
    before, (level, slope, _) = watch(w, watcher), end
    if not abs(before.level) + h * abs(before.slope) < -_FLAT_START * level:
        return False
    return watcher < FIRST_SHORE or h * slope < _BEYOND_PARABOLA * level


@compiled
def _peak_beside(
    w: Workspace, s: State, watcher: int, h: float, turn: float, slope: float
) -> float:
    first, middle = watch(w, watcher).slope, probe(w, s, watcher, h, turn)[1]
    if first > 0 >= middle:
        return locate(w, s, watcher, h, 1, 0.0, turn, first, middle)
    if middle > 0 >= slope:
        return locate(w, s, watcher, h, 1, turn, 1.0, middle, slope)
    return NEVER


@separate
def _scan_for_peak(
    w: Workspace, s: State, watcher: int, h: float, last_slope: float, first_part: float
) -> float:
    """A target's miss, or a trajectory that lingers near zero, wavers more than a cubic shows.

    Of a target's peaks the highest counts. Of others it is the first above zero, or else the last.
    """
    slope, peak, highest, end = watch(w, watcher).slope, NEVER, -math.inf, 0.0
    while end < 1:
        start, end = end, min(end + min(max(first_part, end / 2), _SCAN_PART), 1.0)
        earlier, slope = slope, probe(w, s, watcher, h, end)[1] if end < 1 else last_slope
        if earlier > 0 >= slope:
            found = locate(w, s, watcher, h, 1, start, end, earlier, slope)
            gap = probe(w, s, watcher, h, found)[2]
            if watcher > GOAL or gap > highest:
                peak, highest = found, gap
            if gap > (w.scales.touch if watcher >= FIRST_SHORE else 0.0):
                break
    return peak


@inlined
def find_crossing(w: Workspace, s: State, watcher: int, h: float, last: Reading) -> float:
    """The fraction of the step at which the watcher rises through zero, or NEVER."""
    before, end, (level, slope, gap) = watch(w, watcher), 1.0, last
    if s.mode == FREE and watcher < FIRST_SHORE and slope <= 0 and gap < w.scales.slack:
        gap = 0.0  # It has only crept past zero, in the tail of a shear that has died away.
    # Near a graze the landing moves as the root of the depth, so a touch's leeway would leave a gap
    # between these holds and those from the ride. So one that is to hold takes any touch.
    is_to_hold = watcher >= FIRST_SHORE and s.holds_left > 0
    is_to_hold = is_to_hold and s.mode == FREE and s.t > s.quiet_until
    allowed = w.scales.touch if watcher >= FIRST_SHORE and not is_to_hold else 0.0
    if before.peak <= 1:
        peak_level, _, peak_gap = probe(w, s, watcher, h, before.peak)
        if peak_gap > allowed:
            end, level, gap = before.peak, peak_level, peak_gap
        elif is_to_hold and peak_gap > -w.scales.touch:
            return before.peak
    if not gap > allowed:
        return NEVER
    if before.level >= 0 and before.slope > 0 and s.t > s.quiet_until:
        return 0.0
    start, below = 0.0, before.level
    if s.slack < 0 and s.mode == FREE and watcher < FIRST_SHORE and before.slope < 0 < slope:
        start = locate(w, s, watcher, h, 1, 0.0, end, before.slope, slope)  # It set out from zero.
        below = probe(w, s, watcher, h, start)[0]
    return locate(w, s, watcher, h, 0, start, end, min(below, -TINY), level)


@compiled
def locate(
    w: Workspace,
    s: State,
    watcher: int,
    h: float,
    part: int,
    a: float,
    b: float,
    fa: float,
    fb: float,
) -> float:
    """The root, between the fractions a and b, of a watcher's level (part 0) or slope (1)."""
    share = min(max(fa / (fa - fb), _END_MARGIN), 1 - _END_MARGIN)
    for _ in range(_MOST_TRIALS):
        trial = a + share * (b - a)
        if part == 0 and s.mode == FREE:  # A level needs no rates.
            x, p = interpolate(w, s, h, trial)
            value = read(w, s, watcher, s.t + trial * h, x, p, 0j, 0j)[0]
        else:
            value = probe(w, s, watcher, h, trial)[part]
        if (value > 0) == (fa > 0):
            c, fc = a, fa
        else:
            c, fc, b, fb = b, fb, a, fa
        a, fa = trial, value
        share = next_fraction(a, b, c, fa, fb, fc)
        enough = _BISECTED if share == 0.5 else _COARSE if s.coarse else _INTERPOLATED
        if abs(share * (b - a)) < enough:
            break
    return a + share * (b - a)


@compiled
def store_event(
    w: Workspace,
    watcher: int,
    value: float,
    slope: float,
    gap: float,
    facing: complex,
    t: float,
    x: complex,
    p: complex,
    s: State,
) -> None:
    if is_full(w):
        return
    event = as_event(allocate(w, EVENT))
    event.watcher, event.value, event.gap, event.facing = watcher, value, gap, facing
    event.slope = slope
    event.t, event.x, event.p, event.u, event.switches = t, x, p, s.u, s.switches
