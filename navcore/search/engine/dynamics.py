"""The equations of the maximum principle: x' = u + v and p' = -Dv^T p + nu grad g.

Here p = psi - mu grad g, and nu = -mu' is zero in open water and not negative on a shore.
If the disc's radius k depends on the place, p' has the further term -|p| grad k.
"""

import math
from typing import Final

from navcore.compiler.compiling import compiled, inlined, separate
from navcore.compiler.native import call
from navcore.search.engine.features import FINEST, THIN_CURRENT, thin_around
from navcore.search.engine.memory import Workspace, shore
from navcore.search.engine.plane import TINY, dot, norm, other_axis, times, unit
from navcore.search.engine.polygons import piece_as_shore
from navcore.search.engine.records import FLAT_LANE, FREE, HOLD, LANE, RIDE, TIE, State

#: A disc's ride ends when this little of its speed is left along the shore: p then has a pole. A
#: jump of mu stands for the rest. It errs by half the square of this, which `verify` just allows.
LEAST_HEADWAY = 4e-4

# At the tip of a curved shore the square's hold ends in a pole. Letting go this much too early
# avoids it, and errs by the square of this.
_EARLY_RELEASE = 2e-8
# The step of a difference quotient. It balances rounding against the fourth-order error.
_DIFFERENCE = 2.0**-11
# A feature must be this many of those steps wide, for the same error.
_STEPS_PER_WIDTH = 300
# Each trial of a shorter step costs an enclosure, so it shrinks by this factor at a time.
_SHRINKING = 4

#: The control, x', p', nu, and two limits that must stay below zero.
Guidance = tuple[complex, complex, complex, float, float, float]
#: The places in it of the limits: on the multiplier, and on the control.
MULTIPLIER_LIMIT: Final = 4
CONTROL_LIMIT: Final = 5

# The five-point difference: offsets in steps of _DIFFERENCE, with twelve times their weights.
_STENCIL = ((-2.0, 1.0), (-1.0, -8.0), (1.0, 8.0), (2.0, -1.0))
#: The current has no curvature across a lane if `shear_rate` gives less: that is its error.
NO_CURVATURE = 1e-6
#: A lane with less curvature than this has faded into still water, where it goes on as a tie.
FADED = 1e-13
# A lane with less curvature than this may be fading.
_FADING = 0.1
#: A state this near its lane has only drifted. One that joins a faint lane may start so far off.
SLIGHT_DRIFT = 1e-5
# A flat lane's course is read this many difference steps to each side. If the two paces differ by
# more than the second number, they are rounding on a plateau, where any course will do.
_BESIDE_FLAT_LANE, _SAME_PACE = 16, 0.1
# There the shear is a high power of the distance, so the lane must be this many steps away.
_STEPS_TO_FLAT_LANE = 300
# Across a lane of this curvature, the step's error in x becomes a larger one in p.
_SHARP_LANE = 10.0
# A gradient that changes this fast along a shore turns by more than 1e-8 within half a touch.
_SHARP_SHORE = 10.0
# A component of a unit vector below this is rounding.
_NO_COMPONENT = 1e-12
# A control can make up for another only if this much of it acts across the shore.
_LEAST_LEVERAGE = 1e-9
# Past a hold's end, at a tip, its control has a pole. A step's stages meet only this much of it.
_MOST_CONTROL = 3.0
# Keeps a ride's rates finite in the stages of a step that pass its end.
_LEAST_SQUARED_HEADWAY = 1e-12


@inlined
def current(w: Workspace, t: float, x: complex) -> tuple[complex, complex, complex]:
    """v, and the gradients of v1 and of v2."""
    at = w.problem.start + times(w.scales.length_unit, x)
    out = call(
        w.problem.flow,
        w.problem.departure + w.scales.time_unit * t,
        at.real,
        at.imag,
        w.problem.parameters,
    )
    return (
        times(w.problem.slowness, complex(out[0], out[1])),
        times(w.scales.time_unit, complex(out[2], out[3])),
        times(w.scales.time_unit, complex(out[4], out[5])),
    )


@inlined
def speed(w: Workspace, t: float, x: complex) -> tuple[float, complex]:
    """The vehicle's speed k, and its gradient."""
    return _varying_speed(w, t, x) if w.problem.speed else (1.0, 0j)


@separate
def _varying_speed(w: Workspace, t: float, x: complex) -> tuple[float, complex]:
    at = w.problem.start + times(w.scales.length_unit, x)
    clock = w.problem.departure + w.scales.time_unit * t
    out = call(w.problem.speed, clock, at.real, at.imag, w.problem.speed_parameters)
    k = w.problem.slowness * out[0] if out[0] >= 0 else math.nan
    return k, times(w.scales.time_unit, complex(out[1], out[2]))


@inlined
def shore_at(w: Workspace, k: int, x: complex) -> tuple[float, complex, complex, complex]:
    """g, its gradient, and the rows of its Hessian."""
    if k >= w.problem.shore_count:
        return piece_as_shore(w, k, x)
    length = w.scales.length_unit
    at = w.problem.start + times(length, x)
    if shore(w, k).side:  # The paper's banks are read so often that a call would show.
        return (
            shore(w, k).side * (at.real - shore(w, k).x1),
            complex(shore(w, k).side * length),
            0j,
            0j,
        )
    if shore(w, k).simple:
        return _island_at(shore(w, k).centre - at, shore(w, k).radius, length)
    out = call(shore(w, k).function, 0.0, at.real, at.imag, shore(w, k).parameters)
    return (
        out[0],
        times(length, complex(out[1], out[2])),
        times(length**2, complex(out[3], out[4])),
        times(length**2, complex(out[4], out[5])),
    )


@inlined
def _island_at(
    inwards: complex, radius: float, length: float
) -> tuple[float, complex, complex, complex]:
    """Written out, so that a caller pays for no Hessian that it does not use."""
    distance = norm(inwards)
    gradient = times(length / distance, inwards)
    along = complex(-gradient.imag, gradient.real)
    row1, row2 = times(-along.real / distance, along), times(-along.imag / distance, along)
    return radius - distance, gradient, row1, row2


@compiled
def depth(w: Workspace, k: int, x: complex) -> tuple[float, complex]:
    """How far x is into the land, to first order, and the normal that points there."""
    g, gradient, _, _ = shore_at(w, k, x)
    if k < w.problem.shore_count and shore(w, k).simple:
        return g * (1 / w.scales.length_unit), times(1 / w.scales.length_unit, gradient)
    return g / (norm(gradient) + TINY), unit(gradient)


@compiled
def curvature(w: Workspace, k: int, x: complex) -> float:
    """One over the radius with which the shore bends at x, either way."""
    _, gradient, row1, row2 = shore_at(w, k, x)
    along = unit(gradient) * 1j
    return abs(dot(along, gradient_rate(row1, row2, along))) / norm(gradient)


@inlined
def gradient_rate(row1: complex, row2: complex, velocity: complex) -> complex:
    """How a gradient changes for one that moves like this, given the rows of its Hessian."""
    return complex(dot(row1, velocity), dot(row2, velocity))


@separate
def onto_shore(w: Workspace, k: int, x: complex, leeway: float) -> complex:
    """Remove the integrator's drift from a shore. At a sharp tip, the disc keeps up to `leeway`."""
    ashore, normal = depth(w, k, x)
    if w.problem.disc and k < w.problem.shore_count and not shore(w, k).simple:
        _, gradient, row1, row2 = shore_at(w, k, x)
        # There the normal turns even within a touch of the shore, and p would jump.
        if norm(gradient_rate(row1, row2, normal * 1j)) > _SHARP_SHORE * norm(gradient):
            ashore -= min(max(ashore, -leeway), leeway)
    return x - times(ashore, normal)


@inlined
def motion(
    w: Workspace, s: State, t: float, x: complex, p: complex
) -> tuple[complex, complex, float]:
    """x', p' and nu."""
    if s.mode != FREE or w.problem.speed:
        _, velocity, force, nu, _, _ = _guidance(w, s, t, x, p, False)
        return velocity, force, nu
    v, dv1, dv2 = current(w, t, x)
    return v + (unit(p) if w.problem.disc else s.u), -times(p.real, dv1) - times(p.imag, dv2), 0.0


@compiled
def guidance(w: Workspace, s: State, t: float, x: complex, p: complex) -> Guidance:
    """The motion in every mode but FREE, and in that too if the speed varies."""
    return _guidance(w, s, t, x, p, True)


@compiled
def _guidance(
    w: Workspace, s: State, t: float, x: complex, p: complex, needs_limits: bool
) -> Guidance:
    v, dv1, dv2 = current(w, t, x)
    force, k = -times(p.real, dv1) - times(p.imag, dv2), 1.0
    if w.problem.speed:
        k, dk = _varying_speed(w, t, x)
        force -= times(norm(p), dk)
        if s.mode == FREE:
            return times(k, unit(p)), v + times(k, unit(p)), force, 0.0, -1.0, -1.0
    if s.mode == HOLD:
        return _hold(w, s, x, v, k)
    if s.mode == RIDE and w.problem.disc:
        return _disc_ride(w, s, t, x, p, times(1 / k, v), k, force)
    axis, nu, limit = s.axis, 0.0, 0.0
    if s.mode == RIDE:
        gradient = shore_at(w, s.shore, x)[1]
        free = -dot(gradient, s.u + v) / dot(gradient, axis)
        nu = -dot(force, axis) / dot(gradient, axis)
        force += times(nu, gradient)
        if needs_limits:
            limit = -nu * norm(gradient) / norm(p)
    elif s.mode in (FLAT_LANE, TIE):
        free = s.lean
        if s.mode == FLAT_LANE:
            free = _pace_of_flat_lane(w, axis, t, x, s.u + v) - dot(v, axis)
        if needs_limits:
            slowness = dot(s.u, other_axis(axis)) * shear_rate(w, axis, t, x, 0.0, axis)
            turning = abs(dot(force, axis)) / norm(p)
            if s.mode == TIE:  # In the units of resolution 1, so a finer search has the same ties.
                turning, slowness = turning / w.scales.coarseness, slowness * w.settings.resolution
            limit = max(turning - w.scales.touch, slowness - 2 * NO_CURVATURE)
    else:
        across = shear_rate(w, axis, t, x, 0.0, axis)
        on_lane = x - times((dv2.real if axis.real else dv1.imag) / across, axis)
        # A control that kept the shear of a drifted state would magnify the drift as a lane fades.
        is_fading = s.mode == LANE and abs(across) < _FADING and norm(on_lane - x) < SLIGHT_DRIFT
        if is_fading and w.features.term_count:  # In a thin tail, so would a drifted curvature.
            across = shear_rate(w, axis, t, on_lane, 0.0, axis)
        free = -shear_rate(w, axis, t, on_lane if is_fading else x, 1.0, s.u + v) / across
        limit = dot(s.u, other_axis(axis)) * across  # Legendre-Clebsch
        if abs(across) < FADED:
            # The control must not jump just where the arc ends, but only past that.
            free, limit = free if abs(across) > FADED / 2 else 0.0, 1.0
        elif s.mode == LANE and abs(across) > _SHARP_LANE:
            # A drift from so sharp a lane would be a shear, and would turn p.
            _, dv1, dv2 = current(w, t, on_lane)
            force = -times(p.real, dv1) - times(p.imag, dv2)
    u = s.u + times(free, axis)
    return u, u + v, force - times(dot(force, axis), axis), nu, limit, free**2 - 1


@compiled
def shear(w: Workspace, axis: complex, t: float, x: complex) -> float:
    """How the current along the other axis changes along `axis`. It is zero on a lane."""
    _, dv1, dv2 = current(w, t, x)
    return dv2.real if axis.real else dv1.imag


@compiled
def shear_rate(w: Workspace, axis: complex, t: float, x: complex, dt: float, dx: complex) -> float:
    """The derivative of `shear` in the direction (dt, dx), to fourth order."""
    return _shear_quotient(w, axis, t, x, dt, dx, _difference_step(w, t, x))


@separate
def _pace_of_flat_lane(
    w: Workspace, axis: complex, t: float, x: complex, velocity: complex
) -> float:
    """How fast it moves along `axis`, for one that keeps to it. It may be oblique, or drift.

    On the lane the shear has no gradient to tell. So the lines of equal shear on its two sides do.
    """
    aside = _BESIDE_FLAT_LANE * _difference_step(w, t, x)
    onward, h = velocity - times(dot(velocity, axis), axis), aside / _STEPS_TO_FLAT_LANE
    mean, difference = 0.0, 0.0
    for side in (-1.0, 1.0):
        at = x + times(side * aside, axis)
        change = _shear_quotient(w, axis, t, at, 1.0, onward, h)
        pace = -change / _shear_quotient(w, axis, t, at, 0.0, axis, h) if change else 0.0
        mean, difference = mean + pace / 2, difference + side * pace
    return mean if abs(difference) < _SAME_PACE else 0.0


@compiled
def _shear_quotient(
    w: Workspace, axis: complex, t: float, x: complex, dt: float, dx: complex, h: float
) -> float:
    dt, dx = h * dt, times(h, dx)
    near = shear(w, axis, t + dt, x + dx) - shear(w, axis, t - dt, x - dx)
    dt, dx = 2 * dt, times(2.0, dx)
    far = shear(w, axis, t + dt, x + dx) - shear(w, axis, t - dt, x - dx)
    return (8 * near - far) * (1 / (12 * h))


@compiled
def _difference_step(w: Workspace, t: float, x: complex) -> float:
    """The step of a difference quotient of the current, which is shorter in a thin feature."""
    step = _DIFFERENCE
    while w.features.term_count and step > FINEST:
        reach = _STEPS_PER_WIDTH * step
        if not thin_around(w, t - reach, x, 2 * reach, 0j, reach, THIN_CURRENT):
            break
        step /= _SHRINKING
        w.progress.steps_left -= 1  # An enclosure takes about as long.
    return step


@compiled
def _disc_ride(
    w: Workspace, s: State, t: float, x: complex, p: complex, v: complex, k: float, force: complex
) -> Guidance:
    """u cancels the current across the shore, and nu keeps p along u. Here v is in units of k."""
    _, gradient, row1, row2 = shore_at(w, s.shore, x)
    normal = unit(gradient)
    tangent = normal * s.axis
    across = -dot(v, normal)
    along = math.sqrt(max(1 - across**2, _LEAST_SQUARED_HEADWAY))
    u = times(k * across, normal) + times(k * along, tangent)
    velocity = u + times(k, v)
    turn = dot(tangent, gradient_rate(row1, row2, velocity)) / norm(gradient)
    across_rate = -dot(_current_rate(w, t, x, velocity), normal) - turn * dot(v, tangent)
    p_along = dot(p, tangent)
    p_along_rate = dot(force, tangent) - turn * dot(p, normal)
    p_across_rate = p_along_rate * across / along + p_along * across_rate / along**3
    push = p_across_rate - dot(force, normal) - turn * p_along
    force += times(push, normal)
    return (
        u,
        velocity,
        force,
        push / norm(gradient),
        -push / norm(p),
        w.scales.least_headway**2 + w.scales.touch + across**2 - 1,
    )


@compiled
def _current_rate(w: Workspace, t: float, x: complex, velocity: complex) -> complex:
    """How the current changes, in units of the vehicle's speed, for one that moves like this."""
    if w.problem.steady:
        (v, dv1, dv2), (k, dk) = current(w, t, x), speed(w, t, x)
        rate = complex(dot(dv1, velocity), dot(dv2, velocity))
        return times(1 / k, rate - times(dot(dk, velocity) / k, v))
    rate, step = 0j, _difference_step(w, t, x)
    for offset, weight in _STENCIL:
        h = offset * step
        ahead = x + times(h, velocity)
        share = weight / (12 * step * speed(w, t + h, ahead)[0])
        rate += times(share, current(w, t + h, ahead)[0])
    return rate


@compiled
def _hold(w: Workspace, s: State, x: complex, v: complex, k: float) -> Guidance:
    """Keep to the shore with the smallest control that does."""
    if s.glides:
        return s.u, s.u + v, 0j, 0.0, -1.0, -1.0
    normal = depth(w, s.shore, x)[1]
    needed = -dot(v, normal)
    u = times(needed, normal)
    axis = 1 + 0j if abs(normal.real) > abs(normal.imag) else 1j
    excess, spare = abs(dot(u, axis)) - 1, dot(normal, other_axis(axis))
    is_square = not w.problem.disc
    is_aground = w.settings.grounding and needed < 0
    if (
        is_square and not is_aground and excess > 0 and abs(spare) > _LEAST_LEVERAGE
    ):  # The other part makes up for it.
        shift = times(dot(normal, axis) / spare, other_axis(axis)) - axis
        u += times(math.copysign(min(excess, _MOST_CONTROL * abs(spare)), dot(u, axis)), shift)
    share = needed / (k * dot(strongest_control(w, normal), normal))
    early = _EARLY_RELEASE if is_square and curvature(w, s.shore, x) > 0 else 0.0
    return u, u + v, 0j, 0.0, share - 1 + early, -1.0 if w.settings.grounding else -share - 1


@compiled
def hamiltonian(w: Workspace, t: float, x: complex, p: complex) -> float:
    """The maximum of <p, u + v> over the controls."""
    u = times(speed(w, t, x)[0], strongest_control(w, unit(p)))
    return dot(p, u + current(w, t, x)[0])


@compiled
def strongest_control(w: Workspace, direction: complex) -> complex:
    """The control that goes furthest in a unit direction; the middle one, where several do."""
    if w.problem.disc:
        return direction
    first = math.copysign(1.0, direction.real) if abs(direction.real) > _NO_COMPONENT else 0.0
    second = math.copysign(1.0, direction.imag) if abs(direction.imag) > _NO_COMPONENT else 0.0
    return complex(first, second)
