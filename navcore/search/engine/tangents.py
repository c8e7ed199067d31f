"""The tangent of the square's front: how a trajectory differs from the next one in its family.

The front is normal to p, so two numbers say it all. `shift` is how fast the place moves to the
left of p as the family's parameter grows, and `twist` how fast p turns. These are the variational
equations for the two, to a few percent. Only a field of the square needs them.
"""

import math

from navcore.compiler.compiling import compiled, inlined, separate
from navcore.compiler.tableau import END
from navcore.search.engine.dynamics import current, depth, motion
from navcore.search.engine.memory import Workspace, stage
from navcore.search.engine.plane import cross, dot, norm, times, unit
from navcore.search.engine.records import EXIT, HOLD, Interval, State, as_family

# The step of the difference quotient for the current's curvature.
_DIFFERENCE = 1e-6
# A switch or a landing at a lower rate than this is a mere touch.
_SLOWEST = 1e-9


@inlined
def has_tangents(w: Workspace) -> bool:
    return not (w.settings.prune or w.problem.disc)


@inlined
def _cubic(
    first: complex, last: complex, rate: complex, last_rate: complex, h: float, fraction: float
) -> complex:
    """Within a step. It is far cheaper than the stepper's interpolant."""
    chord, rest = last - first, 1 - fraction
    bulge = times(rest, times(h, rate) - chord) - times(fraction, times(h, last_rate) - chord)
    return first + times(fraction, chord + times(rest, bulge))


@separate
def carry_tangent(w: Workspace, s: State, h: float, x: complex, p: complex, part: float) -> None:
    """Over a part of the free step from `s` to (x, p), by the midpoint rule.

    The control is fixed, so the shift only stretches. The current's curvature adds to the twist.
    """
    first, last = stage(w, 0), stage(w, END)
    t, at = s.t + part * h / 2, _cubic(s.x, x, first.x, last.x, h, part / 2)
    middle = _cubic(s.p, p, first.p, last.p, h, part / 2)
    end, size = _cubic(s.p, p, first.p, last.p, h, part), norm(middle)
    heading = times(1 / size, middle)
    along = complex(-heading.imag, heading.real)
    _, left1, left2 = current(w, t, at + times(_DIFFERENCE, along))
    _, right1, right2 = current(w, t, at - times(_DIFFERENCE, along))
    change = times(heading.real, left1 - right1) + times(heading.imag, left2 - right2)
    curvature = dot(change, along) * (0.5 / _DIFFERENCE)
    divergence = part * h * (left1.real + left2.imag) / 2
    swelling = divergence + math.sqrt(1 + divergence**2)  # About its exponential, and quicker.
    start_square, end_square = dot(s.p, s.p), dot(end, end)
    shift = s.shift * swelling / math.sqrt(start_square)  # Per unit of |p|.
    twist = s.twist * start_square / swelling - part * h * curvature * shift * size**3
    s.shift, s.twist = shift * swelling * math.sqrt(end_square), twist / (end_square * swelling)


@inlined
def switch_tangent(s: State, turn_rate: float) -> None:
    """A twist moves the switch in time, and meanwhile the controls differ by 2."""
    s.shift += 2 * s.twist / (abs(turn_rate) + _SLOWEST)


@compiled
def peak_tangent(
    w: Workspace, s: State, p: complex, incoming: complex, outgoing: complex
) -> complex:
    """How the place of a peak moves, but for a move along a smooth one. A switch moves in time."""
    aside = times(s.shift, unit(p) * 1j)
    if incoming == outgoing:
        return aside
    turn_rate = cross(p, stage(w, 0).p) / dot(p, p)
    return aside - times(s.twist / (turn_rate + math.copysign(_SLOWEST, turn_rate)), outgoing)


@compiled
def set_exit_tangent(w: Workspace, s: State, velocity: complex, force: complex) -> None:
    """One that leaves later has kept for longer to the guided arc's velocity and force."""
    own_velocity, own_force, _ = motion(w, s, s.t, s.x, s.p)
    if s.mode == HOLD:
        _set_hold_tangent(w, s, velocity - own_velocity)
        return
    s.shift = cross(unit(s.p), velocity - own_velocity)
    s.twist = cross(s.p, force - own_force) / dot(s.p, s.p)


@compiled
def land_tangent(w: Workspace, s: State, velocity: complex) -> None:
    """`s` has just begun to hold. One that lands later has kept for longer to its `velocity`."""
    aside, normal = times(s.shift, unit(s.p) * 1j), depth(w, s.shore, s.x)[1]
    delay = -dot(aside, normal) / (abs(dot(velocity, normal)) + _SLOWEST)
    _set_hold_tangent(w, s, aside + times(delay, velocity - motion(w, s, s.t, s.x, s.p)[0]))


@compiled
def _set_hold_tangent(w: Workspace, s: State, aside: complex) -> None:
    """As it will be on release, when p is the shore's normal. A bend of the shore is left out."""
    s.shift, s.twist = cross(depth(w, s.shore, s.x)[1], aside), 0.0


@compiled
def span(interval: Interval) -> float:
    """How far it is from a to b, in the parameter to which their tangents refer."""
    family, width = as_family(interval.family), interval.sb - interval.sa
    if family.kind == EXIT:
        return width
    origin, spread = family.origin, family.far_p - family.origin.p
    lengths = norm(origin.p + times(interval.sa, spread)) * norm(
        origin.p + times(interval.sb, spread)
    )
    shift, twist = cross(unit(origin.p), family.far_x - origin.x), cross(origin.p, spread) / lengths
    size = origin.shift**2 + origin.twist**2
    return width * (shift * origin.shift + twist * origin.twist) / size if size > 0 else 0.0
