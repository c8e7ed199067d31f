"""One step of Dormand and Prince's eighth-order method, and its interpolant."""

import math

from navcore.compiler.compiling import compiled
from navcore.compiler.native import call_step
from navcore.compiler.stages import combine, store
from navcore.compiler.tableau import END, NODES, WEIGHTS
from navcore.search.engine.dynamics import motion
from navcore.search.engine.plane import dot, norm, times
from navcore.search.engine.records import FREE, STAGE, State, World, stage

_INTERPOLANT = 16
_SCOUT_TOLERANCE = 3e-7


@compiled
def _fill_stages(w: World, s: State, h: float, first: int, last: int) -> tuple[complex, complex]:
    x, p, stages = s.x, s.p, w.stages
    for i in range(first, last + 1):
        dx, dp = combine(stages, i)
        x, p = s.x + times(h, dx), s.p + times(h, dp)
        dx, dp, stage(w, i).mu = motion(w, s, s.t + h * NODES[i], x, p)
        store(stages + i * STAGE, dx, dp)
    return x, p


@compiled
def prime(w: World, s: State) -> None:
    """Put the rates at `s` in the first stage."""
    dx, dp, stage(w, 0).mu = motion(w, s, s.t, s.x, s.p)
    store(w.stages, dx, dp)


@compiled
def attempt(w: World, s: State, h: float) -> tuple[complex, complex, float]:
    """x and p after a step of h from a primed state, and the error in units of the tolerance."""
    if w.free_step and s.mode == FREE:
        at, length = w.start + times(w.length_unit, s.x), w.length_unit
        clock = (w.departure + w.time_unit * s.t, w.time_unit * h)
        state = (at.real, at.imag, length * h, s.p.real, s.p.imag, h, s.u.real, s.u.imag)
        call_step(w.free_step, (*clock, *state, w.slowness, w.time_unit), w.parameters, w.stages)
        dx, dp = combine(w.stages, END)
        x, p = s.x + times(h, dx), s.p + times(h, dp)
    else:
        x, p = _fill_stages(w, s, h, 1, END)
    w.dense = False
    x_weight, p_weight = 1 / (1 + 1e-4 * dot(x, x)), 1 / dot(p, p)
    dx, dp = combine(w.stages, 20)
    fifth = x_weight * dot(dx, dx) + p_weight * dot(dp, dp)
    dx, dp = combine(w.stages, 21)
    third = x_weight * dot(dx, dx) + p_weight * dot(dp, dp)
    tolerance = max(w.tolerance, _SCOUT_TOLERANCE) if s.scout else w.tolerance
    return x, p, h * fifth / math.sqrt(fifth + 0.01 * third + 1e-300) / tolerance


@compiled
def next_step(h: float, error: float) -> float:
    if not error < 1e8:
        return 0.1 * h
    return h * min(0.85 / math.sqrt(math.sqrt(math.sqrt(error + 1e-300))), 5.0)


@compiled
def mu_spent(w: World, s: State, h: float) -> float:
    """The integral of nu over the latest step."""
    if s.mode == FREE:
        return 0.0
    total = 0.0
    for j in range(END):
        total += WEIGHTS[END, j] * stage(w, j).mu
    return h * total


@compiled
def travel(w: World, h: float) -> float:
    """About how far the latest step goes."""
    return h * max(norm(stage(w, 0).x), norm(stage(w, END).x))


@compiled
def interpolate(w: World, s: State, h: float, fraction: float) -> tuple[complex, complex]:
    """x and p at a fraction of the latest step."""
    if not w.dense:
        _prepare_interpolant(w, s, h)
    x, p = 0j, 0j
    for i in range(6, -1, -1):
        factor = 1 - fraction if i % 2 else fraction
        term = stage(w, _INTERPOLANT + i)
        x, p = times(factor, x + term.x), times(factor, p + term.p)
    return s.x + times(h, x), s.p + times(h, p)


@compiled
def _prepare_interpolant(w: World, s: State, h: float) -> None:
    _fill_stages(w, s, h, END + 1, END + 3)
    first, last = stage(w, 0), stage(w, END)
    mean, second, third = stage(w, 16), stage(w, 17), stage(w, 18)
    mean.x, mean.p = combine(w.stages, END)
    second.x, second.p = first.x - mean.x, first.p - mean.p
    third.x, third.p = mean.x - last.x - second.x, mean.p - last.p - second.p
    for i in range(4):
        term = stage(w, _INTERPOLANT + 3 + i)
        term.x, term.p = combine(w.stages, 16 + i)
    w.dense = True
