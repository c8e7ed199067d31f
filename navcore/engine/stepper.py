"""One step of Dormand and Prince's eighth-order method, and its interpolant."""

import math

import numpy as np
from scipy.integrate import DOP853

from navcore.engine.compiling import compiled, inlined
from navcore.engine.dynamics import motion
from navcore.engine.plane import dot, norm, times
from navcore.engine.records import State, World, stage

#: Stage 12 is the rate at the step's end, 13 to 15 serve the interpolant, and 7 more hold it.
END, STAGES = 12, 23
_INTERPOLANT = 16

_WEIGHTS = np.zeros((22, 16))
_WEIGHTS[:12, :12], _WEIGHTS[END, :12], _WEIGHTS[13:16] = DOP853.A, DOP853.B, DOP853.A_EXTRA
_WEIGHTS[16:20], _WEIGHTS[20, :13], _WEIGHTS[21, :13] = DOP853.D, DOP853.E5, DOP853.E3
_NODES = np.concatenate([DOP853.C, [1.0], DOP853.C_EXTRA])


@inlined
def _combine(w: World, row: int, count: int) -> tuple[complex, complex]:
    x, p = 0j, 0j
    for j in range(count):
        x += times(_WEIGHTS[row, j], stage(w, j).x)
        p += times(_WEIGHTS[row, j], stage(w, j).p)
    return x, p


@compiled
def _fill_stages(w: World, s: State, h: float, first: int, last: int) -> tuple[complex, complex]:
    x, p = s.x, s.p
    for i in range(first, last + 1):
        dx, dp = _combine(w, i, i)
        x, p = s.x + times(h, dx), s.p + times(h, dp)
        rate = stage(w, i)
        rate.x, rate.p, rate.mu = motion(w, s, s.t + h * _NODES[i], x, p)
    return x, p


@compiled
def prime(w: World, s: State) -> None:
    """Put the rates at `s` in the first stage."""
    rate = stage(w, 0)
    rate.x, rate.p, rate.mu = motion(w, s, s.t, s.x, s.p)


@compiled
def attempt(w: World, s: State, h: float) -> tuple[complex, complex, float]:
    """x and p after a step of h from a primed state, and the error in units of the tolerance."""
    x, p = _fill_stages(w, s, h, 1, END)
    w.dense = False
    x_weight, p_weight = 1 / (1 + 1e-4 * dot(x, x)), 1 / dot(p, p)
    dx, dp = _combine(w, 20, END + 1)
    fifth = x_weight * dot(dx, dx) + p_weight * dot(dp, dp)
    dx, dp = _combine(w, 21, END + 1)
    third = x_weight * dot(dx, dx) + p_weight * dot(dp, dp)
    tolerance = max(w.tolerance, w.k2) if s.scout else w.tolerance
    return x, p, h * fifth / math.sqrt(fifth + 0.01 * third + 1e-300) / tolerance


@compiled
def next_step(h: float, error: float) -> float:
    if not error < 1e8:
        return 0.1 * h
    return h * min(0.85 / math.sqrt(math.sqrt(math.sqrt(error + 1e-300))), 5.0)


@compiled
def mu_spent(w: World, h: float) -> float:
    """The integral of nu over the latest step."""
    total = 0.0
    for j in range(END):
        total += _WEIGHTS[END, j] * stage(w, j).mu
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
    mean.x, mean.p = _combine(w, END, END)
    second.x, second.p = first.x - mean.x, first.p - mean.p
    third.x, third.p = mean.x - last.x - second.x, mean.p - last.p - second.p
    for i in range(4):
        term = stage(w, _INTERPOLANT + 3 + i)
        term.x, term.p = _combine(w, 16 + i, 16)
    w.dense = True
