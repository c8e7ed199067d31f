"""One step of Dormand and Prince's eighth-order method, and its interpolant."""

import math

from navcore.compiler.compiling import compiled, inlined, separate
from navcore.compiler.native import call_step
from navcore.compiler.stages import INTERPOLANT, combine, mean_rates, store
from navcore.compiler.tableau import END, NODES, WEIGHTS
from navcore.search.engine.dynamics import motion, shore_at
from navcore.search.engine.memory import STAGE, Workspace, stage
from navcore.search.engine.plane import EPSILON, TINY, dot, norm, times
from navcore.search.engine.records import FREE, LANE, RIDE, State

# Saves steps, and leaves a coarse trajectory well within `refining.BLUR`.
_COARSE_TOLERANCE = 3e-7

# A shorter step is in a thin feature, which magnifies an error. Even a coarse one must err less.
_SHORT_STEP = 0.3
# Along a ridge, errors grow a thousandfold between restarts. So steps of such lengths get this
# share of the tolerance. In shorter ones, rounding would swamp it.
_RIDGE_STEPS, _RIDGE_SHARE = (1e-3, 0.1), 0.05
# In a thin feature a lane's control is a quotient of differences, whose rounding is near this.
_LANE_TOLERANCE = 1e-9

# Far out, the error in x counts relative to x: from a distance of one over the root of this.
_RELATIVE_WEIGHT = 1e-4
# Rows of WEIGHTS for the errors of fifth and third order, and the method's weight of the latter.
_FIFTH_ORDER, _THIRD_ORDER, _THIRD_ORDER_WEIGHT = 20, 21, 0.01
# Where one number carries all the error, the first of those can vanish by chance. So it counts as
# at least that of a wave of height 1, which is this times the other to the power 3/2.
_LEAST_FIFTH = 0.014
# Across a thin lane, one part of the square's p carries it all, in a wave about as low as the lane
# is thin. So the step counts as at least this share of the wave's height.
_LOW_WAVE = 0.3
# On a straight shore only mu may show a quick tide. It moves no route, so it may err 30 times more.
_MU_WEIGHT = 1 / 30**2
# As a disc's ride loses its headway, p grows so fast that the clock's rounding shows in it. No step
# is asked to err by less than this share of that.
_NOISE_SHARE = 0.25
# The usual control of the step: aim under the tolerance, and change by a bounded factor.
_SAFETY, _LEAST_FACTOR, _GREATEST_FACTOR = 0.85, 0.1, 5.0
# The errors that ask for the least factor and for the greatest, by their eighth roots.
_HOPELESS_ERROR, _NO_ERROR = 1e8, (_SAFETY / _GREATEST_FACTOR) ** 8


@inlined
def _fill_stage(w: Workspace, s: State, h: float, i: int) -> None:
    dx, dp = combine(w.scratch.stages, i)
    x, p = s.x + times(h, dx), s.p + times(h, dp)
    dx, dp, stage(w, i).mu = motion(w, s, s.t + h * NODES[i], x, p)
    store(w.scratch.stages + i * STAGE, dx, dp)


@separate
def _fill_stages(w: Workspace, s: State, h: float) -> None:
    for i in range(1, END + 1):
        _fill_stage(w, s, h, i)


@compiled
def prime(w: Workspace, s: State) -> None:
    """Put the rates at `s` in the first stage."""
    dx, dp, stage(w, 0).mu = motion(w, s, s.t, s.x, s.p)
    store(w.scratch.stages, dx, dp)


@compiled
def carry_over(w: Workspace) -> None:
    """Prime the next step with the rates at the end of the latest."""
    last = stage(w, END)
    store(w.scratch.stages, last.x, last.p)
    stage(w, 0).mu = last.mu


@compiled
def attempt(w: Workspace, s: State, h: float) -> tuple[complex, complex, float]:
    """x and p after a step of h from a primed state, and the error in units of the tolerance."""
    if w.problem.free_step and s.mode == FREE:
        at, length = w.problem.start + times(w.scales.length_unit, s.x), w.scales.length_unit
        clock = (w.problem.departure + w.scales.time_unit * s.t, w.scales.time_unit * h)
        state = (at.real, at.imag, length * h, s.p.real, s.p.imag, h, s.u.real, s.u.imag)
        call_step(
            w.problem.free_step,
            (*clock, *state, w.problem.slowness, w.scales.time_unit),
            w.problem.parameters,
            w.problem.flow,
            w.scratch.stages,
        )
    else:
        _fill_stages(w, s, h)
    dx, dp = combine(w.scratch.stages, END)
    x, p = s.x + times(h, dx), s.p + times(h, dp)
    w.scratch.dense = False
    x_weight, p_weight = 1 / (1 + _RELATIVE_WEIGHT * dot(x, x)), 1 / dot(p, p)
    dx, dp = combine(w.scratch.stages, _FIFTH_ORDER)
    fifth = x_weight * dot(dx, dx) + p_weight * dot(dp, dp)
    dx, dp = combine(w.scratch.stages, _THIRD_ORDER)
    third = x_weight * dot(dx, dx) + p_weight * dot(dp, dp)
    if s.mode == RIDE:
        weight = _MU_WEIGHT * p_weight * norm(shore_at(w, s.shore, x)[1]) ** 2
        fifth += weight * _combine_mu(w, _FIFTH_ORDER) ** 2
        third += weight * _combine_mu(w, _THIRD_ORDER) ** 2
    if s.mode != FREE or w.features.term_count:
        is_low = s.mode == FREE and not (w.problem.disc or s.coarse)
        steepness = max(h, _LOW_WAVE) if is_low else h
        fifth = max(fifth, _LEAST_FIFTH**2 * steepness * third * math.sqrt(third))
    tolerance = max(w.scales.tolerance, _COARSE_TOLERANCE) if s.coarse else w.scales.tolerance
    if s.coarse and w.features.term_count and h < _SHORT_STEP:
        tolerance = max(w.scales.tolerance, tolerance * (h / _SHORT_STEP) ** 2)
    elif w.features.term_count and s.mode == FREE and _RIDGE_STEPS[0] < h < _RIDGE_STEPS[1]:
        tolerance *= _RIDGE_SHARE
    if s.mode == LANE and w.features.term_count:
        tolerance = max(tolerance, _LANE_TOLERANCE)
    if s.mode == RIDE and w.problem.disc:
        instant = _NOISE_SHARE * (EPSILON * (1 + s.t) + w.scales.rounding)
        tolerance = max(tolerance, instant * norm(p - s.p) / (h * norm(p) + TINY))
    return x, p, h / tolerance * fifth / math.sqrt(fifth + _THIRD_ORDER_WEIGHT * third + TINY)


@compiled
def next_step(h: float, error: float) -> float:
    if not error < _HOPELESS_ERROR:
        return _LEAST_FACTOR * h
    if error < _NO_ERROR:
        return _GREATEST_FACTOR * h
    return _SAFETY * h / math.sqrt(math.sqrt(math.sqrt(error)))


@compiled
def mu_spent(w: Workspace, s: State, h: float) -> float:
    """The integral of nu over the latest step."""
    return 0.0 if s.mode == FREE else h * _combine_mu(w, END)


@compiled
def _combine_mu(w: Workspace, row: int) -> float:
    total = 0.0
    for j in range(END + 1):
        total += WEIGHTS[row, j] * stage(w, j).mu
    return total


@compiled
def travel(w: Workspace, h: float) -> float:
    """About how far the latest step goes."""
    first, last = stage(w, 0).x, stage(w, END).x
    return h * math.sqrt(max(dot(first, first), dot(last, last)))


@inlined
def interpolate(w: Workspace, s: State, h: float, fraction: float) -> tuple[complex, complex]:
    """x and p at a fraction of the latest step."""
    if not w.scratch.dense:
        _prepare_interpolant(w, s, h)
    dx, dp = mean_rates(w.scratch.stages, fraction)
    return s.x + times(h * fraction, dx), s.p + times(h * fraction, dp)


@separate
def _prepare_interpolant(w: Workspace, s: State, h: float) -> None:
    _fill_stage(w, s, h, END + 1)  # One by one, so that the weights of each are constants.
    _fill_stage(w, s, h, END + 2)
    _fill_stage(w, s, h, END + 3)
    first, last, terms = stage(w, 0), stage(w, END), w.scratch.stages + INTERPOLANT * STAGE
    dx, dp = combine(w.scratch.stages, END)
    store(terms, dx, dp)
    store(terms + STAGE, first.x - dx, first.p - dp)
    store(terms + 2 * STAGE, dx - last.x - (first.x - dx), dp - last.p - (first.p - dp))
    for i in range(4):
        dx, dp = combine(w.scratch.stages, INTERPOLANT + i)
        store(terms + (3 + i) * STAGE, dx, dp)
    w.scratch.dense = True
