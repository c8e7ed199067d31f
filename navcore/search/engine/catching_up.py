"""The ways onto a lane on which p stays within its slack, so that no switch shows them.

Each uses the square's whole control. If the lane is too much for that where it is met, though not
for long, the vehicle falls behind and catches up. If the lane is faint, p is already zero a little
short of it, and the vehicle steers the rest of the way.
"""

from navcore.compiler.addresses import NULL, Address, address_of
from navcore.compiler.compiling import compiled
from navcore.search.engine.dynamics import CONTROL_LIMIT, guidance, motion, shear, shear_rate
from navcore.search.engine.integration import ON_TIME, integrate
from navcore.search.engine.lanes import way_to_lane
from navcore.search.engine.memory import Workspace, is_full, time_step
from navcore.search.engine.plane import dot, sign, times
from navcore.search.engine.records import EXIT, FAN, FREE, Family, State
from navcore.search.engine.trajectories import add_interval, launch, new_family

# If a lane is only just too much for the control, the way onto it is too fine to be found.
_NEARLY_HELD = 1e-3
# So it is if the lane can be held after this share of a time step, which no step would notice.
_SOON = 0.1
# While it catches up, p may have the wrong sign by this many times the usual slack.
_SLACK = 100.0
# Newton's steps to the time at which it is back on the lane, and the last of them.
_NEWTON_STEPS, _LAST_SHIFT = 8, 1e-9


@compiled
def _excesses(w: Workspace, lane: State, soon: float) -> tuple[float, float]:
    """By how much the lane's control exceeds its bound, now and soon."""
    _, velocity, _, _, _, now = guidance(w, lane, lane.t, lane.x, lane.p)
    later = guidance(w, lane, lane.t + soon, lane.x + times(soon, velocity), lane.p)[CONTROL_LIMIT]
    return now, later


@compiled
def is_soon_held(w: Workspace, lane: State, index: int) -> bool:
    """Whether a lane that is too much for the control stays only just so, or at once is not."""
    now, later = _excesses(w, lane, _SOON * time_step(w, index).length)
    return later < 0 or max(now, later) < _NEARLY_HELD


@compiled
def catch_up(
    w: Workspace, parent: Address[Family], parent_s: float, index: int, lane: State
) -> Address[Family]:
    """The family of that one arc, with its end in `scratch.repeat`; or NULL. Queue its exits."""
    soon = _SOON * time_step(w, index).length
    now, later = _excesses(w, lane, soon)
    if not later < 0:
        return NULL
    side = sign(dot(guidance(w, lane, lane.t, lane.x, lane.p)[0], lane.axis))
    # It catches up for as long as it has fallen behind.
    return _bang_arc(w, parent, parent_s, index, lane, side, 2 * soon * now / (now - later))


@compiled
def steer_onto(
    w: Workspace, parent: Address[Family], parent_s: float, index: int, lane: State
) -> Address[Family]:
    """Likewise from beside a faint lane."""
    u, _, _, _, slowness, excess = guidance(w, lane, lane.t, lane.x, lane.p)
    if not (slowness < 0 and excess < 0):
        return NULL
    way = way_to_lane(w, lane.axis, lane.t, lane.x)
    duration = way / (sign(way) - dot(u, lane.axis))
    return _bang_arc(w, parent, parent_s, index, lane, sign(way), duration)


@compiled
def _bang_arc(
    w: Workspace,
    parent: Address[Family],
    parent_s: float,
    index: int,
    lane: State,
    side: float,
    rough_duration: float,
) -> Address[Family]:
    if is_full(w):
        return NULL
    arc, bang = new_family(w, FAN, parent, parent_s, lane), times(side, lane.axis)
    arc.origin.mode, arc.origin.u, arc.origin.slack = FREE, lane.u + bang, _SLACK
    until = _back_on_lane(w, arc, lane.t + rough_duration, time_step(w, index).end)
    if not until > lane.t:
        return NULL
    exits = new_family(w, EXIT, address_of(arc), 0.0, arc.origin)
    exits.side = times(-2.0, bang)
    first, last = launch(w, exits, lane.t, index, False), launch(w, exits, until, index, False)
    add_interval(w, address_of(exits), lane.t, first, until, last)
    return address_of(arc)


@compiled
def _back_on_lane(w: Workspace, arc: Family, t: float, latest: float) -> float:
    """The time near t at which it is; or 0, if it has switched by then."""
    state, axis = w.scratch.repeat, arc.origin.axis
    for _ in range(_NEWTON_STEPS):
        w.scratch.repeat = arc.origin
        if not arc.origin.t < t < latest or integrate(w, state, t, -1.0) != ON_TIME:
            break
        velocity = motion(w, state, t, state.x, state.p)[0]
        shift = shear(w, axis, t, state.x) / shear_rate(w, axis, t, state.x, 1.0, velocity)
        if abs(shift) < _LAST_SHIFT:
            return t if state.switches == 0 and state.aground_at > t else 0.0
        t -= shift
    return 0.0
