"""Join a lane that a junction has found: just there, or a little sooner or later.

Two ways onto a lane use the square's whole control, while p stays within its slack. So no switch
shows them to the front. If the lane is too much for the control where it is met, though not for
long, the vehicle falls behind and catches up. If the lane is faint, p is already zero a little
short of it, and the vehicle steers the rest of the way.
"""

from navcore.compiler.addresses import NULL, Address, address_of
from navcore.compiler.compiling import compiled
from navcore.search.engine.dynamics import (
    CONTROL_LIMIT,
    current,
    guidance,
    motion,
    shear,
    shear_rate,
)
from navcore.search.engine.families import (
    NO_P,
    NO_SPEED,
    SAME_STATE,
    Source,
    add_guided_arc,
    fresh_state,
)
from navcore.search.engine.integration import ON_TIME, integrate
from navcore.search.engine.lanes import time_past_lane, time_to_faint_lane, way_to_lane
from navcore.search.engine.limits import meet
from navcore.search.engine.memory import Workspace, is_full, time_step
from navcore.search.engine.plane import dot, other_axis, sign, times
from navcore.search.engine.records import (
    EXIT,
    FAN,
    FREE,
    JUNCTION_TOUCHES,
    LANE,
    Family,
    Leg,
    State,
    as_family,
    as_leg,
)
from navcore.search.engine.trajectories import add_interval, launch, new_family

# A shear stronger than this gives p a slope that can be seen.
_TURNS_P = 1e-10
# If a lane is only just too much for the control, the way onto it is too fine to be found.
_NEARLY_HELD = 1e-3
# So it is if the lane can be held after this share of a time step, which no step would notice.
_SOON = 0.1
# But not if it needs twice the control. Then catching up takes longer than the lane was too much.
_FAR_TOO_MUCH = 2.0**2 - 1
# While it catches up, p may have the wrong sign by this many times the usual slack.
_SLACK = 100.0
# Newton's steps to the time at which it is back on the lane, and the last of them.
_NEWTON_STEPS, _LAST_SHIFT = 8, 1e-9


@compiled
def add_lane(w: Workspace, source: Source, t: float, x: complex, p: complex, axis: complex) -> None:
    """From here; or from a little later, if it is not quite here or the control is too weak."""
    parent, parent_s, index, _ = source
    if abs(way_to_lane(w, axis, t, x)) > JUNCTION_TOUCHES * w.scales.touch:
        if not parent and abs(shear(w, axis, t, x)) > _TURNS_P:
            return  # One of the first trajectories will show the way onto it.
        arc = _steer_onto(w, parent, parent_s, index, _lane_state(w, t, x, p, axis))
        if _add_lane_after(w, source, arc, p, axis):
            return
    if add_guided_arc(w, source, t, x, p, LANE, axis, -1):
        return
    lane = _lane_state(w, t, x, p, axis)
    _, _, _, _, slowness, excess = guidance(w, lane, t, x, p)
    is_too_much = NO_SPEED <= excess < _FAR_TOO_MUCH
    if not (slowness < NO_SPEED and is_too_much and _is_soon_held(w, lane, index)):
        return
    arc = _catch_up(w, parent, parent_s, index, lane)
    if not _add_lane_after(w, source, arc, p, axis) and slowness < 0:  # A slow lane is no loss.
        meet(w, w.progress.unresolved, t, x)


@compiled
def add_faint_lanes(w: Workspace, leg: Leg, t: float, x: complex, p: complex, u: complex) -> None:
    velocity, source = u + current(w, t, x)[0], (leg.family, leg.s, leg.time_step, -1)
    for axis in (1 + 0j, 1j):
        if abs(dot(p, axis)) <= NO_P:
            shift = time_to_faint_lane(w, axis, t, x, velocity)
            if as_leg(leg.previous).end.t <= t + shift <= leg.end.t:
                fixed = times(sign(dot(p, other_axis(axis))), other_axis(axis))
                at = x + times(shift, velocity)
                add_lane(w, source, t + shift, at, fixed, axis)


@compiled
def add_lane_behind(w: Workspace, leg: Leg) -> None:
    """From where a ride crossed it. From the ride's end, the route would leap back onto it."""
    end, since = leg.end, as_leg(leg.previous).end.t
    velocity = motion(w, end, end.t, end.x, end.p)[0]
    late = time_past_lane(w, end, velocity)
    if SAME_STATE < late < end.t - since:
        source, x = (leg.family, leg.s, leg.time_step, -1), end.x - times(late, velocity)
        add_guided_arc(w, source, end.t - late, x, end.u, LANE, end.axis, -1)


@compiled
def _lane_state(w: Workspace, t: float, x: complex, p: complex, axis: complex) -> State:
    lane = fresh_state(w, t, x, p, p)
    lane.mode, lane.axis = LANE, axis
    return lane


@compiled
def _add_lane_after(
    w: Workspace, source: Source, arc: Address[Family], p: complex, axis: complex
) -> bool:
    """From the end of the arc that has just been made, if one has. Return if it lasts."""
    if not arc:
        return False
    as_family(arc).jump_shore, end = source[3], w.scratch.repeat
    return add_guided_arc(w, (arc, 0.0, source[2], -1), end.t, end.x, p, LANE, axis, -1)


@compiled
def _excesses(w: Workspace, lane: State, soon: float) -> tuple[float, float]:
    """By how much the lane's control exceeds its bound, now and soon."""
    _, velocity, _, _, _, now = guidance(w, lane, lane.t, lane.x, lane.p)
    later = guidance(w, lane, lane.t + soon, lane.x + times(soon, velocity), lane.p)[CONTROL_LIMIT]
    return now, later


@compiled
def _is_soon_held(w: Workspace, lane: State, index: int) -> bool:
    """Whether a lane that is too much for the control stays only just so, or at once is not."""
    now, later = _excesses(w, lane, _SOON * time_step(w, index).length)
    return later < 0 or max(now, later) < _NEARLY_HELD


@compiled
def _catch_up(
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
def _steer_onto(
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
