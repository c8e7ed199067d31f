"""Sample the flow and the shores, to choose time steps that resolve them."""

import math

from navcore.compiler.addresses import NULL
from navcore.compiler.compiling import compiled, inlined
from navcore.search.engine.dashes import end_on_cue
from navcore.search.engine.dynamics import (
    LEAST_HEADWAY,
    current,
    curvature,
    depth,
    gradient_rate,
    shore_at,
    speed,
    strongest_control,
)
from navcore.search.engine.features import THIN_CURRENT, thin_around
from navcore.search.engine.inputs import FOCUS, as_focus
from navcore.search.engine.memory import Workspace, shore, time_step
from navcore.search.engine.pinning import FIRST_TIME_STEP, allow_for_pinning
from navcore.search.engine.plane import EPSILON, TINY, dot, norm, times, unit
from navcore.search.engine.pruning import gauge

# The points sampled in the water, and the most that are tried to find them.
_POINTS, _CANDIDATES = 200, 6000
# An additive sequence that fills a cube evenly: powers of the root of x^4 = x + 1.
_STRIDES = (0.8191725133961645, 0.6710436067037893, 0.5497004779019703)
# No checkpoint should fall on the round times at which symmetric problems have their events.
_ODD = 0.9872531

# Later on, the fewest time steps are counted over this share of the time so far.
_LATE_SHARE = 0.5
# After time steps that were made shorter, each is at most this many times the last.
_REGROWTH = 1.2
# Near a focus, a time step is this share of the time from it, but at least this share of the usual.
_FOCUSING, _FOCUSED = 0.4, 0.01
# A field's last time step ends this share of its length after the horizon. Later on, the front may
# chatter and use up the budget for nothing.
_PAST_HORIZON = 1e-4
# However rough the flow, the trip in still water takes at most this many time steps.
_MOST_TIME_STEPS_PER_TRIP = 2000
# A sharp spot shortens time steps to this many per span, or to this many times the typical rate.
_SPOT_TIME_STEPS, _SPOT_RATE = 48, 3
# With the square, a time step's travel is at most this many times the mean distance to land.
_CHANNEL_WIDTHS = 6
# Among more islands than this, routes branch at each, and only short time steps weed them out.
_FEW_SHORES = 4
# In still water, where every rate is zero, this many changes per span stand in.
_LEAST_RATE = 1e-9
# The shear counts as strong from one over this, and as no weaker than the least.
_SHEAR_GAIN, _LEAST_SHEAR = 5, 1e-3
# A step's tolerance, and the distance that counts as none, which allows for a hundred steps.
TOLERANCE, _TOUCH, _STEPS_PER_TOUCH = 2e-11, 2e-9, 100
# A scout then crosses most time steps in one step, and still errs less in it than in a restart.
_SCOUTS_TOLERANCE = 6e-6
# The square of a ride's headway is as uncertain as a touch. In a loose search it ends by this one.
_LOOSE_HEADWAY = 3e-3
# A difference quotient's step as a share of the span, and its direction, which favours no axis.
_DIFFERENCE, _OBLIQUE = 1e-5, 0.8 + 0.6j
# Newton's steps to a shore; as shares of the reach, how near they must come, and a way back off it.
_NEWTON_STEPS, _ON_SHORE, _OFF_SHORE = 8, 1e-4, 1e-3
# Samples miss the peak, so a current counts as offshore from this share of the vehicle's speed.
_NEARLY_OFFSHORE = 0.98
# Likewise a tide sweeps the square across a lane from this share. Fewer samples lie near its peak.
_NEARLY_SWEPT = 0.85
# The moves along a shore to where it faces the current. Each turns the normal by a radian at most.
_SLIDES = 5


@compiled
def choose_units(w: Workspace, goal: complex) -> None:
    """Make the first time step the unit of time, and the way made in it the unit of length."""
    w.scales.length_unit = norm(goal - w.problem.start)
    w.scales.coarseness = 1 / math.sqrt(w.settings.resolution)
    for _ in range(2):
        w.scales.time_unit = w.scales.length_unit * w.problem.slowness
        w.problem.goal = times(1 / w.scales.length_unit, goal - w.problem.start)
        if w.scales.flow_time == 0:
            survey(w, 0.0)
            first = _time_step_length(w, 0.0)
            w.scales.length_unit, w.scales.flow_time = (
                w.scales.length_unit * first,
                w.scales.flow_time / first,
            )
            w.scales.shear = min(max(w.scales.shear * first, _LEAST_SHEAR), 1.0)
    reach = w.scales.trip = norm(w.problem.goal)
    if w.features.term_count and thin_around(
        w, 0.0, 0j, reach, w.problem.goal, reach, THIN_CURRENT
    ):
        w.scales.shear = 1.0  # Samples can miss a thin jet, which turns p as much as any.
        w.scales.offshore |= _may_be_offshore(w, 1.0)
    rounding = w.scales.rounding = EPSILON * (
        norm(w.problem.start) / w.scales.length_unit + abs(w.problem.departure) / w.scales.time_unit
    )
    noise = w.scales.looseness + _STEPS_PER_TOUCH * rounding / _TOUCH
    w.scales.least_headway = min(LEAST_HEADWAY * math.sqrt(noise), _LOOSE_HEADWAY)
    allow_for_pinning(w)
    tolerance = _SCOUTS_TOLERANCE if w.settings.scouting else TOLERANCE * w.scales.looseness
    w.scales.tolerance = tolerance + rounding
    w.scales.touch = _TOUCH * w.scales.looseness + _STEPS_PER_TOUCH * rounding


@compiled
def _longest_time_step(w: Workspace, t: float) -> float:
    return max(norm(w.problem.goal), t * _LATE_SHARE) / w.settings.fewest_time_steps


@compiled
def _time_step_length(w: Workspace, t: float) -> float:
    return _ODD * min(w.scales.flow_time, _longest_time_step(w, t)) * w.scales.coarseness


@compiled
def add_time_step(w: Workspace) -> None:
    start = time_step(w, w.front.time_step_count - 1).end if w.front.time_step_count else 0.0
    new, planned = time_step(w, w.front.time_step_count), w.settings.planned_time_steps
    if w.front.time_step_count >= planned:
        new.length = _time_step_length(w, start)
        shortest = _FOCUSED * new.length
        for i in range(w.settings.focus_count):
            away = abs(start - as_focus(w.settings.foci + i * FOCUS).time / w.scales.time_unit)
            new.length = min(new.length, max(_FOCUSING * away, shortest))
        if w.front.time_step_count == 0:
            new.length = FIRST_TIME_STEP if w.scales.pinned else new.length
        elif planned or w.scales.pinned:
            last = time_step(w, w.front.time_step_count - 1).length
            new.length = min(new.length, _REGROWTH * last)
    new.end, new.trajectories, new.guided_arcs, new.reached_count = (
        start + new.length,
        NULL,
        NULL,
        0,
    )
    if start < w.front.horizon and not w.settings.prune:
        new.end = min(new.end, w.front.horizon + _PAST_HORIZON * new.length)
    w.front.time_step_count += 1
    if w.settings.shoreward != 0:
        end_on_cue(w, new, start)


@compiled
def survey(w: Workspace, t: float) -> None:
    """Look at the water around the start and the goal, from t until about twice as late."""
    if w.problem.cell:
        w.scales.flow_time = w.problem.cell / w.scales.length_unit
        return
    span = max(norm(w.problem.goal), t)
    count, fastest, mean, bend, room = 0, 0.0, 0.0, 0.0, 0.0
    looks_at_shores = _shores_may_matter(w)
    for i in range(1, _CANDIDATES):
        when, x = survey_point(w, t, i)
        if i <= _POINTS and looks_at_shores:
            bend = max(bend, _survey_shores(w, when, x, 2 * span))
        rate = _rate_of_change(w, when, x, _DIFFERENCE * span) if is_water(w, x) else math.nan
        if rate < math.inf:
            count, fastest, mean = count + 1, max(fastest, rate), mean + math.sqrt(rate)
            room += 0.0 if w.problem.disc else _distance_to_land(w, x)
        if count >= _POINTS and i >= _POINTS:
            break
    # One sharp spot, such as a vortex's core, must not make every time step tiny.
    typical = (mean / max(count, 1)) ** 2
    rate = min(max(fastest, bend), max(_SPOT_TIME_STEPS / span, _SPOT_RATE * typical))
    if count and not w.problem.disc:  # The square zigzags between the shores of a narrow channel.
        rate = max(rate, count / (_CHANNEL_WIDTHS * room + TINY))
    stride = w.problem.stride / w.scales.length_unit
    shortest = norm(w.problem.goal) / _MOST_TIME_STEPS_PER_TRIP
    unhurried = max(1 / (rate + _LEAST_RATE / span), shortest)
    w.scales.flow_time = min(unhurried, max(stride, shortest))
    w.scales.haste = max(min(unhurried, _longest_time_step(w, t)) / w.scales.flow_time, 1.0)


@inlined
def survey_point(w: Workspace, t: float, i: int) -> tuple[float, complex]:
    """The time and the place of the i-th sample of a survey from t on."""
    goal = w.problem.goal
    span = max(norm(goal), t)
    margin = min(span / 2, 2 * norm(goal))
    size = complex(abs(goal.real) + 2 * margin, abs(goal.imag) + 2 * margin)
    first, second, third = _turn(i, _STRIDES[0]), _turn(i, _STRIDES[1]), _turn(i, _STRIDES[2])
    aside = complex((first - 0.5) * size.real, (second - 0.5) * size.imag)
    return t + 2 * span * third, times(0.5, goal) + aside


@compiled
def _turn(count: int, stride: float) -> float:
    """The fractional part of their product. The operator % would call the C library."""
    return count * stride - int(count * stride)


@compiled
def _distance_to_land(w: Workspace, x: complex) -> float:
    least = math.inf
    for k in range(w.problem.shore_count):
        least = min(least, abs(depth(w, k, x)[0]))
    return least


@compiled
def is_water(w: Workspace, x: complex) -> bool:
    for k in range(w.problem.shore_count):  # noqa: SIM110 (numba has no generators here)
        if not shore_at(w, k, x)[0] <= w.scales.touch:
            return False
    return True


@compiled
def _rate_of_change(w: Workspace, t: float, x: complex, h: float) -> float:
    """One over the time in which the current that a vehicle meets changes by its speed."""
    v, dv1, dv2 = current(w, t, x)
    later = current(w, t + h, x)[0]
    _, aside1, aside2 = current(w, t, x + times(h, _OBLIQUE))
    k, dk = speed(w, t, x)
    if not k > 0:
        return math.nan
    if w.front.time_step_count == 0 and norm(v) < math.inf:
        w.scales.shear = max(
            w.scales.shear, _SHEAR_GAIN * abs(dv2.real), _SHEAR_GAIN * abs(dv1.imag)
        )
    if not w.problem.disc:  # Only a shear that varies can have a lane.
        w.scales.swept |= aside2.real != dv2.real and _is_strong_tide(v.real, later.real, k)
        w.scales.swept |= aside1.imag != dv1.imag and _is_strong_tide(v.imag, later.imag, k)
    aside_k, later_k = speed(w, t, x + times(h, _OBLIQUE))[1], speed(w, t + h, x)[0]
    curved = math.sqrt(k * max(norm(aside1 - dv1), norm(aside2 - dv2), norm(aside_k - dk)) / h)
    return max(norm(dv1), norm(dv2), norm(dk), (norm(later - v) + abs(later_k - k)) / h, curved)


@compiled
def _is_strong_tide(now: float, later: float, k: float) -> bool:
    return later != now and abs(now) > _NEARLY_SWEPT * k


@compiled
def _shores_may_matter(w: Workspace) -> bool:
    """Whether `_survey_shores` could learn anything."""
    if w.problem.formula_shores or w.problem.shore_count > _FEW_SHORES:
        return True
    return not w.scales.offshore and (w.problem.speed != 0 or _may_be_offshore(w, _NEARLY_OFFSHORE))


@compiled
def _survey_shores(w: Workspace, t: float, near: complex, reach: float) -> float:
    """Note an offshore current at the shores near a point, and return their worst curvature."""
    worst = 0.0
    for k in range(w.problem.shore_count):
        x = _onto_shore(w, k, near, reach)
        if not norm(x - near) < reach:
            continue
        if not shore(w, k).simple or w.problem.shore_count > _FEW_SHORES:
            bend = curvature(w, k, x)
            worst = max(worst, bend if bend < math.inf else 0.0)
        if not w.scales.offshore:
            w.scales.offshore = _is_offshore_near(w, k, t, x, reach)
    return worst


@compiled
def _onto_shore(w: Workspace, k: int, x: complex, reach: float) -> complex:
    """A point of the shore near x, or NaN."""
    for _ in range(_NEWTON_STEPS):
        ashore, normal = depth(w, k, x)
        x -= times(ashore, normal)
        if shore(w, k).simple or abs(ashore) < _ON_SHORE * reach:
            return x
    return complex(math.nan)


@compiled
def _is_offshore_near(w: Workspace, k: int, t: float, x: complex, reach: float) -> bool:
    """A current that only just outruns the vehicle does so on a short stretch, so slide to that."""
    for _ in range(_SLIDES):
        _, gradient, row1, row2 = shore_at(w, k, x)
        normal, v = unit(gradient), times(1 / speed(w, t, x)[0], current(w, t, x)[0])
        if not gauge(w, v) > _NEARLY_OFFSHORE:
            break
        if -dot(v, normal) > _NEARLY_OFFSHORE * dot(strongest_control(w, normal), normal):
            return is_water(w, x - times(_OFF_SHORE * reach, normal))
        if not w.problem.disc:
            v = complex(v.real) if abs(v.real) > abs(v.imag) else complex(0.0, v.imag)
        along = normal * 1j
        turning = dot(along, gradient_rate(row1, row2, along)) / norm(gradient)
        turn = -dot(unit(v), along) if dot(v, normal) < 0 else math.copysign(1.0, -dot(v, along))
        if not abs(turn) < abs(turning) * reach:
            break
        x = _onto_shore(w, k, x + times(turn / turning, along), reach)
    return False


@compiled
def _may_be_offshore(w: Workspace, share: float) -> bool:
    """Whether the bounds on the current allow it that share of the speed, off some shore."""
    least, most = w.problem.least_v, w.problem.most_v
    for k in range(w.problem.shore_count):
        v = complex(max(most.real, -least.real), max(most.imag, -least.imag))
        if shore(w, k).side:
            v = complex(max(most.real if shore(w, k).side < 0 else -least.real, 0.0))
        if not gauge(w, v) < share:
            return True
    return False
