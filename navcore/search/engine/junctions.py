"""What can start where a member touches a shore or a lane: jumps of mu, rides, singular arcs."""

import math

from navcore.compiler.compiling import address_of, compiled, separate
from navcore.search.engine.dynamics import (
    LEAST_HEADWAY,
    current,
    depth,
    guidance,
    shear,
    shear_rate,
)
from navcore.search.engine.members import LONG_QUIET, QUIET, add_interval, launch, new_family
from navcore.search.engine.plane import cross, dot, norm, other_axis, sign, times, unit
from navcore.search.engine.records import (
    CARRIER,
    CARRIER_SIZE,
    EXIT,
    FAN,
    FLAT_LANE,
    FREE,
    LANE,
    RIDE,
    TIE,
    Leg,
    State,
    World,
    allocate,
    as_carrier,
    as_family,
    as_leg,
    slab,
)

# The largest component of a unit p, and the largest speed, that count as zero at a junction.
_NO_P, _NO_SPEED = 1e-8, 1e-6

#: A branch point's parent (family, s), its slab, and the shore at which p has jumped, or -1.
Source = tuple[int, float, int, int]


@compiled
def _fresh_state(w: World, t: float, x: complex, p: complex, u: complex) -> State:
    s = w.scratch
    s.t, s.x, s.p, s.u, s.mu, s.step = t, x, p, u, 0.0, 0.6
    s.mode, s.axis, s.shore, s.moorings, s.scout = FREE, 0j, -1, 0, False
    s.switches, s.switched_at, s.swing = 0, -math.inf, math.inf
    s.aground_at = s.rough_at = math.inf
    s.quiet_until = -1.0
    return s


@compiled
def set_out(w: World) -> None:
    """Start the family of theta, and whatever carries the vehicle from the start itself."""
    source = (0, 0.0, 0, -1)
    v = current(w, 0.0, 0j)[0]
    axis = 1 + 0j
    for _ in range(4):
        for turned in (axis * 1j, axis * -1j):
            _add_fan(w, source, 0.0, 0j, axis, unit(axis + turned), axis + turned)
        if not w.disc:
            _add_carriers(w, source, 0.0, 0j, axis)
        axis *= 1j
    for k in range(w.shore_count if w.disc else 0):
        ashore, normal = depth(w, k, 0j)
        across = -dot(v, normal)
        if ashore > -w.touch and abs(across) < 1:
            for along in (-math.sqrt(1 - across**2), math.sqrt(1 - across**2)):
                _add_carriers(w, source, 0.0, 0j, normal * complex(across, along))


@separate
def branch(w: World, leg: Leg, t: float, x: complex, p: complex, u: complex) -> None:
    """Start every family that can continue the leg's member from this point."""
    for k in range(w.shore_count):
        if depth(w, k, x)[0] > 10 * w.touch:
            return
    p = unit(p)
    _add_carriers(w, (leg.family, leg.s, leg.slab, -1), t, x, p)
    for k in range(w.shore_count):
        ashore, normal = depth(w, k, x)
        if ashore > -10 * w.touch:
            _add_jumps(w, (leg.family, leg.s, leg.slab, k), t, x, p, u, normal)


@compiled
def _add_jumps(
    w: World, source: Source, t: float, x: complex, p: complex, u: complex, normal: complex
) -> None:
    """p may jump to p + nu n, with nu > 0, while the control for it runs along the shore."""
    end = normal
    if w.disc:
        if norm(p - normal) > 2 * LEAST_HEADWAY:
            return
    else:
        after, nu = 0j, math.inf
        for axis in (1 + 0j, 1j):
            part, push = dot(p, axis), dot(normal, axis)
            leading = part if abs(part) > _NO_P else push if abs(push) > _NO_P else dot(u, axis)
            after += times(sign(leading), axis)
            if abs(part) > _NO_P and abs(push) > _NO_P and 0 < -part / push < nu:
                nu = -part / push
                end = times(dot(p + times(nu, normal), other_axis(axis)), other_axis(axis))
        if abs(dot(normal, after + current(w, t, x)[0])) > _NO_SPEED or norm(end) < _NO_P:
            return
        u, end = after, unit(end)
    if norm(end - p) > _NO_P:
        # Each half starts from its end, where s has the most digits.
        _add_fan(w, source, t, x, p, unit(p + end), u)
        _add_fan(w, source, t, x, end, unit(p + end), u)
        _add_carriers(w, source, t, x, end)


@compiled
def _add_fan(
    w: World, source: Source, t: float, x: complex, p: complex, far_p: complex, u: complex
) -> None:
    parent, parent_s, index, jump_shore = source
    origin = _fresh_state(w, t, x, p, u)
    origin.quiet_until = t + (LONG_QUIET if w.disc else QUIET) if parent else -1.0
    family = new_family(w, FAN, parent, parent_s, origin)
    family.far_p, family.jump_shore = far_p, jump_shore
    near, far = launch(w, family, 0.0, index, False), launch(w, family, 1.0, index, False)
    add_interval(w, address_of(family), 0.0, near, 1.0, far)


@compiled
def _add_carriers(w: World, source: Source, t: float, x: complex, p: complex) -> None:
    """Every ride and lane that p fits: tangent for the disc, a zero component for the square."""
    if w.disc:
        velocity = p + current(w, t, x)[0]
        for k in range(w.shore_count):
            ashore, normal = depth(w, k, x)
            if ashore > -10 * w.touch and abs(dot(normal, velocity)) < _NO_SPEED:
                _add_carrier(w, source, t, x, p, RIDE, complex(0.0, sign(cross(normal, p))), k)
        return
    for axis in (1 + 0j, 1j):
        if abs(dot(p, axis)) > _NO_P:
            continue
        fixed = times(sign(dot(p, other_axis(axis))), other_axis(axis))
        # To leave a tie and take it up again in open water leads nowhere new.
        is_idle = source[0] != 0 and as_family(source[0]).kind == EXIT
        is_idle = is_idle and as_family(source[0]).origin.mode == TIE
        for k in range(w.shore_count):
            ashore, normal = depth(w, k, x)
            is_idle &= ashore <= -10 * w.touch
            if ashore > -10 * w.touch and abs(dot(normal, axis)) > _NO_P:
                _add_carrier(w, source, t, x, fixed, RIDE, axis, k)
        mode = _lane_at(w, axis, t, x)
        if mode != FREE and not (mode == TIE and is_idle):
            _add_carrier(w, source, t, x, fixed, mode, axis, -1)


@compiled
def _lane_at(w: World, axis: complex, t: float, x: complex) -> int:
    here, across = abs(shear(w, axis, t, x)), abs(shear_rate(w, axis, t, x, 0.0, axis))
    none = 1.5 * w.touch  # A ride that meets a lane ends once it is `touch` past it.
    if across > 1e-6:
        return LANE if here < 1e-6 * across + none else FREE
    if not here < none:
        return FREE
    aside = times(0.1, axis)
    around = max(abs(shear(w, axis, t, x + aside)), abs(shear(w, axis, t, x - aside)))
    return TIE if around < 100 * w.touch else FLAT_LANE


@compiled
def _is_known(w: World, origin: State) -> bool:
    """Whether a carrier has just started from this very state. A tip gathers many members."""
    address = w.carriers
    for _ in range(32):
        if address and as_carrier(address).leg:
            other = as_family(as_leg(as_carrier(address).leg).family).origin
            apart = abs(other.t - origin.t) + norm(other.x - origin.x) + norm(other.p - origin.p)
            if apart < 1e-7 and other.mode == origin.mode and other.shore == origin.shore:
                return True
        address = as_carrier(address).next if address else 0
    return False


@compiled
def _add_carrier(
    w: World, source: Source, t: float, x: complex, p: complex, mode: int, axis: complex, k: int
) -> None:
    """Queue a carrier, if its multiplier and its control allow it to last."""
    parent, parent_s, index, jump_shore = source
    origin = _fresh_state(w, t, x, p, p)
    origin.mode, origin.axis, origin.shore = mode, axis, k
    _, _, _, _, first_limit, second_limit = guidance(w, origin, t, x, p)
    if not (first_limit < _NO_SPEED and second_limit < _NO_SPEED):
        return
    if _is_known(w, origin):
        return
    family = new_family(w, CARRIER, parent, parent_s, origin)
    family.jump_shore = jump_shore
    leg = launch(w, family, 0.0, index, False)
    if leg.end.t < min(t + 1e-6, slab(w, index).end):
        return
    carrier = as_carrier(allocate(w, CARRIER_SIZE))
    carrier.leg, carrier.last_exit, carrier.last_other_exit = address_of(leg), 0, 0
    carrier.silent, carrier.next, w.carriers = False, w.carriers, address_of(carrier)
