"""Sample the flow and the shores, to choose slabs that resolve them."""

import math

from navcore.compiler.compiling import compiled
from navcore.search.engine.dynamics import current, depth, shore_at, strongest_control
from navcore.search.engine.plane import dot, norm, times
from navcore.search.engine.records import SHORE, World, as_shore, slab

_POINTS, _CANDIDATES = 200, 6000
# An additive sequence that fills a cube evenly: powers of the root of x^4 = x + 1.
_STRIDES = (0.8191725133961645, 0.6710436067037893, 0.5497004779019703)
# No checkpoint should fall on the round times at which symmetric problems have their events.
_ODD = 0.9872531


@compiled
def choose_units(w: World, goal: complex) -> None:
    """Make the first slab the unit of time, and the way made in it the unit of length."""
    w.length_unit = norm(goal - w.start)
    for _ in range(2):
        w.time_unit = w.length_unit * w.slowness
        w.goal = times(1 / w.length_unit, goal - w.start)
        if w.flow_time == 0:
            survey(w, 0.0)
            first = _slab_length(w, 0.0)
            w.length_unit, w.flow_time = w.length_unit * first, w.flow_time / first
            w.shear = min(max(w.shear * first, 1e-3), 1.0)
    rounding = 2e-16 * (norm(w.start) / w.length_unit + abs(w.departure) / w.time_unit)
    w.tolerance, w.touch = 2e-11 + rounding, 2e-9 + 100 * rounding


@compiled
def _slab_length(w: World, t: float) -> float:
    return _ODD * min(w.flow_time, max(norm(w.goal) / 6, t / 12)) / math.sqrt(w.resolution)


@compiled
def add_slab(w: World) -> None:
    start = slab(w, w.slab_count - 1).end if w.slab_count else 0.0
    new = slab(w, w.slab_count)
    new.length = _slab_length(w, start)
    new.end, new.members, new.carriers, new.witness_count = start + new.length, 0, 0, 0
    w.slab_count += 1


@compiled
def survey(w: World, t: float) -> None:
    """Look at the water around the start and the goal, from t until about twice as late."""
    span = max(norm(w.goal), t)
    margin = min(span / 2, 2 * norm(w.goal))
    size = complex(abs(w.goal.real) + 2 * margin, abs(w.goal.imag) + 2 * margin)
    count, fastest, mean, curvature, room = 0, 0.0, 0.0, 0.0, 0.0
    for i in range(1, _CANDIDATES):
        first, second, third = i * _STRIDES[0] % 1, i * _STRIDES[1] % 1, i * _STRIDES[2] % 1
        x = times(0.5, w.goal) + complex((first - 0.5) * size.real, (second - 0.5) * size.imag)
        when = t + 2 * span * third
        if i <= _POINTS:
            curvature = max(curvature, _survey_shores(w, when, x, 2 * span))
        rate = _rate_of_change(w, when, x, 1e-5 * span) if _is_water(w, x) else math.nan
        if rate < math.inf:
            count, fastest, mean = count + 1, max(fastest, rate), mean + math.sqrt(rate)
            room += _distance_to_land(w, x)
        if count >= _POINTS and i >= _POINTS:
            break
    # One sharp spot, such as a vortex's core, must not make every slab tiny.
    typical = (mean / max(count, 1)) ** 2
    rate = min(max(fastest, curvature), max(48 / span, 3 * typical))
    if count and not w.disc:  # The square zigzags between the shores of a narrow channel.
        rate = max(rate, count / (6 * room + 1e-300))
    w.flow_time = max(1 / (rate + 1e-9 / span), norm(w.goal) / 2000)


@compiled
def _distance_to_land(w: World, x: complex) -> float:
    least = math.inf
    for k in range(w.shore_count):
        least = min(least, abs(depth(w, k, x)[0]))
    return least


@compiled
def _is_water(w: World, x: complex) -> bool:
    for k in range(w.shore_count):  # noqa: SIM110 (numba has no generators here)
        if not shore_at(w, k, x)[0] <= w.touch:
            return False
    return True


@compiled
def _rate_of_change(w: World, t: float, x: complex, h: float) -> float:
    """One over the time in which the current that a vehicle meets changes by its speed."""
    v, dv1, dv2 = current(w, t, x)
    later = current(w, t + h, x)[0]
    _, aside1, aside2 = current(w, t, x + complex(0.8 * h, 0.6 * h))
    if w.slab_count == 0 and norm(v) < math.inf:
        w.shear = max(w.shear, 5 * abs(dv2.real), 5 * abs(dv1.imag))
    if norm(v) < math.inf:
        w.top_speed = max(w.top_speed, norm(v) if w.disc else max(abs(v.real), abs(v.imag)))
    curved = math.sqrt(max(norm(aside1 - dv1), norm(aside2 - dv2)) / h)
    return max(norm(dv1), norm(dv2), norm(later - v) / h, curved)


@compiled
def _survey_shores(w: World, t: float, near: complex, reach: float) -> float:
    """Note an offshore current at the shores near a point, and return their worst curvature."""
    worst = 0.0
    for k in range(w.shore_count):
        x, normal, ashore = near, 0j, 1.0
        for _ in range(8):
            ashore, normal = depth(w, k, x)
            x -= times(ashore, normal)
            if abs(ashore) < 1e-4 * reach:
                break
        if not (abs(ashore) < 1e-4 * reach and norm(x - near) < reach):
            continue
        if not as_shore(w.shores + k * SHORE).simple:
            _, gradient, row1, row2 = shore_at(w, k, x)
            along = normal * 1j
            bend = dot(along, complex(dot(row1, along), dot(row2, along))) / norm(gradient)
            worst = max(worst, abs(bend) if abs(bend) < math.inf else 0.0)
        if _is_water(w, x - times(1e-3 * reach, normal)):
            offshore = -dot(current(w, t, x)[0], normal)
            w.offshore |= offshore > 0.98 * dot(strongest_control(w, normal), normal)
    return worst
