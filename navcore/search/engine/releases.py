"""The end of a hold: the current takes the vehicle off its shore, and p grows from nothing."""

from navcore.compiler.compiling import compiled
from navcore.search.engine.dynamics import current, depth, shore_at
from navcore.search.engine.memory import Workspace, add_node
from navcore.search.engine.plane import TINY, dot, norm, other_axis, sign, times, unit
from navcore.search.engine.quiet import LONG_QUIET
from navcore.search.engine.records import FIRST_LIMIT, FREE, JUMP, State
from navcore.search.engine.watchers import store_event

# A hold that ends this near a tip ends at it, which `verify` just allows.
_TIP_DISTANCE = 4e-8
# Rounding can keep every hold further from a tip. Over this distance the shore is flat there, so a
# constant control keeps to it.
_LONGEST_GLIDE = 1e-6
# In this time, a change of the current moves the vehicle by less than a touch.
_SLOWEST_GLIDE = 3e-5
# The step in time of the difference quotient that tells when the push ends.
_DIFFERENCE = 1e-5
# Puts an event just after the release, and so in the leg that follows it.
_INSTANT = 1e-12


@compiled
def release(w: Workspace, s: State, near: float) -> None:
    """The current takes a held trajectory off its shore. It resists as hard as it can."""
    is_curved = not w.problem.disc and _move_to_tip(w, s)
    jump_from_nothing(w, s, shore_at(w, s.shore, s.x)[1])
    zero = w.scales.touch * w.scales.shear / 2
    first, second = s.p.real - zero, s.p.imag - zero
    s.mode, s.u, s.quiet_until = FREE, complex(sign(first), sign(second)), s.t + LONG_QUIET
    # The front has a gap where a curved shore turns p through an axis. A lane may fill the gap.
    for watcher, value in ((FIRST_LIMIT, first), (FIRST_LIMIT + 1, second)):
        if is_curved and abs(value) <= near:
            store_event(w, watcher, value, 0.0, abs(value), 0j, s.t + _INSTANT, s.x, s.p, s)


@compiled
def _move_to_tip(w: Workspace, s: State) -> bool:
    """Whether the shore is curved. Releases can end at its tip, which a hold only comes near."""
    _, gradient, row1, row2 = shore_at(w, s.shore, s.x)
    axis = 1 + 0j if abs(gradient.real) < abs(gradient.imag) else 1j
    shift = -dot(gradient, axis) / dot(row1 if axis.real else row2, axis)
    if abs(shift) < 2 * _LONGEST_GLIDE and not _glide_to_tip(w, s, axis, shift):
        s.x += times(_pull(shift, _TIP_DISTANCE) * shift, axis)
    return row1 != 0 or row2 != 0


@compiled
def _pull(shift: float, near: float) -> float:
    """The share of the way to a tip by which a hold's end is moved. It fades, to leave no gap."""
    return min(max(2 * near / (abs(shift) + TINY) - 1, 0.0), 1.0)


@compiled
def _glide_to_tip(w: Workspace, s: State, axis: complex, shift: float) -> bool:
    """If the push at the tip is about to end, let the last of the way there take until then."""
    tip, across = s.x + times(shift, axis), other_axis(axis)
    shoreward = times(sign(dot(depth(w, s.shore, tip)[1], across)), across)
    v, later = current(w, s.t, tip)[0], current(w, s.t + _DIFFERENCE, tip)[0]
    wait = -_DIFFERENCE * (1 + dot(v, shoreward)) / dot(later - v, shoreward)
    free, share = shift / wait - dot(v, axis), _pull(shift, _LONGEST_GLIDE)
    if not (0 < wait < _SLOWEST_GLIDE and abs(free) <= 1):
        return False
    if w.scratch.tracing:
        s.u, s.glides = shoreward + times(free, axis), True
        add_node(w, s)
    s.t, s.x, s.glides = s.t + share * wait, s.x + times(share * shift, axis), False
    return True


@compiled
def jump_from_nothing(w: Workspace, s: State, gradient: complex) -> None:
    """Make p the shore's normal. In a trace, a jump from p = 0 says that all before had p = 0."""
    if w.scratch.tracing:
        s.mode, s.p = JUMP, 0j
        add_node(w, s)
    s.p, s.mu = unit(gradient), s.mu + 1 / norm(gradient)
