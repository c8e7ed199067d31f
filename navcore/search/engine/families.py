"""Queue a new family at a junction: a fan, or a guided arc that can last."""

import math

from navcore.compiler.addresses import NULL, Address, address_of
from navcore.compiler.compiling import compiled
from navcore.search.engine.dips import end_of_shallow_dip
from navcore.search.engine.dynamics import curvature, guidance, onto_shore
from navcore.search.engine.lanes import has_left_a_tie
from navcore.search.engine.laps import has_ridden_round
from navcore.search.engine.leaning import SAME_PASSING, has_patches
from navcore.search.engine.memory import Workspace, allocate, is_full, time_step
from navcore.search.engine.plane import TINY, norm, times, unit
from navcore.search.engine.polygons import NONE, angle_past_arc, is_buried, is_sharp, next_piece
from navcore.search.engine.quiet import LONG_QUIET, QUIET
from navcore.search.engine.records import (
    FAN,
    FREE,
    GUIDED,
    GUIDED_ARC,
    JUNCTION_TOUCHES,
    RIDE,
    Family,
    Leg,
    State,
    as_family,
    as_guided_arc,
    as_leg,
)
from navcore.search.engine.trajectories import add_interval, launch, new_family

#: A branch point's parent (family, s), its time step, and the shore at which p has jumped, or -1.
Source = tuple[Address[Family], float, int, int]

#: The largest component of a unit p, and the largest speed, that count as zero at a junction.
NO_P, NO_SPEED = 1e-8, 1e-6
#: A turn of p that counts as none. `verify` allows a few of them.
NO_KINK = 3e-8
#: Two states this close in t, x and p together are one, found twice.
SAME_STATE = 1e-7
# The integrator's first trial, in time steps. Most flows allow a step or two in each.
_FIRST_STEP = 0.6
# Copies of a guided arc start together, so only this many of the latest are compared.
_RECENT_ARCS = 32
# A guided arc that ends sooner than this never began.
_SHORTEST_ARC = 1e-6
# Round a sharp tip a ride is short, but it has begun once it has turned by this angle.
_LEAST_TURN = 1e-3
# A shore that turns by less than this angle is as good as straight.
_GENTLE_TURN = 1e-3


@compiled
def fresh_state(w: Workspace, t: float, x: complex, p: complex, u: complex) -> State:
    s = w.scratch.state
    s.t, s.x, s.p, s.u, s.mu, s.step = t, x, p, u, 0.0, _FIRST_STEP
    s.mode, s.axis, s.shore, s.holds_left, s.coarse = FREE, 0j, -1, 0, False
    s.entered, s.landfall, s.struck, s.has_held = NONE, complex(math.nan), NONE, False
    s.switches, s.switched_at, s.swing, s.glides = 0, -math.inf, math.inf, False
    s.sway, s.shift, s.twist = math.inf, 0.0, 1.0
    s.aground_at = s.rough_at = math.inf
    s.quiet_until, s.lean, s.turned, s.slack = -1.0, 0.0, 0.0, 1.0
    return s


@compiled
def add_fan(
    w: Workspace, source: Source, t: float, x: complex, p: complex, far_p: complex, u: complex
) -> None:
    if is_full(w):
        return
    parent, parent_s, index, jump_shore = source
    origin = fresh_state(w, t, x, p, u)
    origin.quiet_until = t + _quiet_time(w, jump_shore, x)
    family = new_family(w, FAN, parent, parent_s, origin)
    family.far_p, family.jump_shore = far_p, jump_shore
    near, far = launch(w, family, 0.0, index, False), launch(w, family, 1.0, index, False)
    add_interval(w, address_of(family), 0.0, near, 1.0, far)


@compiled
def _quiet_time(w: Workspace, k: int, x: complex) -> float:
    """What sets out along a shore lingers beside it, unless the shore bends away sharply."""
    if is_sharp(w, k):  # A route may leave the next edge at its corner, and be back at once.
        return QUIET
    lingers = w.problem.disc or curvature(w, k, x) * LONG_QUIET < _GENTLE_TURN
    return LONG_QUIET if lingers else QUIET


@compiled
def add_guided_arc(
    w: Workspace, source: Source, t: float, x: complex, p: complex, mode: int, axis: complex, k: int
) -> bool:
    return add_leaning_arc(w, source, t, x, p, mode, axis, k, 0.0)


@compiled
def add_leaning_arc(
    w: Workspace,
    source: Source,
    t: float,
    x: complex,
    p: complex,
    mode: int,
    axis: complex,
    k: int,
    lean: float,
) -> bool:
    """Queue a guided arc, if its multiplier and its control allow it to last.

    Return whether it stands for other arcs from there. A ride that ends within its junction does
    not, though it is queued, since it leads to the next piece.
    """
    parent, parent_s, index, jump_shore = source
    is_shiftable = k >= w.problem.shore_count or not w.problem.disc  # At a round tip p would turn.
    if mode == RIDE and w.problem.piece_count and is_shiftable:
        # From behind their own edges, rides would take turns down a narrow wedge, and through it.
        x = onto_shore(w, k, x, 0.0)
        if is_buried(w, x):
            return False
    origin = fresh_state(w, t, x, p, p)
    origin.mode, origin.axis, origin.shore, origin.lean = mode, axis, k, lean
    u, _, _, _, first_limit, second_limit = guidance(w, origin, t, x, p)
    if w.problem.disc:  # An angle between p and u would grow as the ride gains headway.
        origin.p = times(norm(p), unit(u))
        if w.settings.no_kinks and kink(w, origin, p) > NO_KINK:
            return False
    none = no_speed(w, k, x) if mode == RIDE else NO_SPEED
    if mode == RIDE and first_limit > w.scales.touch / 2 and second_limit < none:
        origin.quiet_until = end_of_shallow_dip(w, origin)
    most_backsliding = w.scales.touch if mode == RIDE and w.settings.no_kinks else none
    if not ((first_limit < most_backsliding or origin.quiet_until > t) and second_limit < none):
        return False
    if is_full(w) or _is_known(w, origin) or has_ridden_round(w, parent, origin):
        return True
    family = new_family(w, GUIDED, parent, parent_s, origin)
    family.jump_shore = jump_shore
    leg = launch(w, family, 0.0, index, False)
    shortest = _SHORTEST_ARC
    if mode == RIDE:
        shortest = min(shortest, _LEAST_TURN / (curvature(w, k, x) + TINY))
    if lean != 0 and has_left_a_tie(parent) and has_patches(w):
        shortest = SAME_PASSING  # A shorter one has not passed a rim, but is running into it.
    # A piece may be as short as it likes, and leads to the next. So may the way up to one.
    if k >= w.problem.shore_count or _comes_to_a_polygon(w, x, leg.end.x):
        has_moved = norm(leg.end.x - x) > JUNCTION_TOUCHES * w.scales.touch / 2
        has_moved |= w.settings.no_kinks and norm(leg.heading - unit(origin.p)) > NO_KINK
        shortest = 0.0 if has_moved else _SHORTEST_ARC
    lasts = math.inf if leg.end.t >= time_step(w, index).end else leg.end.t - t
    if lasts < shortest:
        return False
    w.front.rode_at_once |= mode == RIDE and t < 1
    queue_guided_arc(w, leg)
    return mode != RIDE or lasts >= _SHORTEST_ARC


@compiled
def _comes_to_a_polygon(w: Workspace, start: complex, end: complex) -> bool:
    near = JUNCTION_TOUCHES * w.scales.touch
    return next_piece(w, 0, start, 0j, near) == NONE != next_piece(w, 0, end, 0j, near)


@compiled
def queue_guided_arc(w: Workspace, first: Leg) -> None:
    arc = as_guided_arc(allocate(w, GUIDED_ARC))
    arc.leg, arc.last_exit, arc.last_other_exit = address_of(first), NULL, NULL
    arc.silent, arc.next, w.front.guided_arcs = False, w.front.guided_arcs, address_of(arc)


@compiled
def no_speed(w: Workspace, k: int, x: complex) -> float:
    """The speed across a shore that counts as none."""
    return NO_SPEED + _blur_of_normal(w, k, x)


@compiled
def kink(w: Workspace, ride: State, before: complex) -> float:
    """The angle by which p turns amiss as the disc's ride starts, less what is only blur.

    A ride that starts short of a corner's arc turns along a normal that is off by as much.
    """
    turn = norm(unit(ride.p) - unit(before)) - _blur_of_normal(w, ride.shore, ride.x)
    return max(turn, angle_past_arc(w, ride.shore, ride.x) ** 2)


@compiled
def kink_of_jump(w: Workspace, k: int, x: complex) -> float:
    """Likewise for a jump along the normal of a round corner, at a place beyond its arc."""
    if k < w.problem.shore_count or is_sharp(w, k):
        return 0.0
    return angle_past_arc(w, k, x) - _blur_of_normal(w, k, x)


@compiled
def _blur_of_normal(w: Workspace, k: int, x: complex) -> float:
    """At a sharp tip, even the error of a junction's place turns the normal."""
    return curvature(w, k, x) * w.scales.touch / JUNCTION_TOUCHES


@compiled
def _is_known(w: Workspace, origin: State) -> bool:
    """Whether a guided arc has just started from this very state. Many routes meet at a tip."""
    address = w.front.guided_arcs
    for _ in range(_RECENT_ARCS):
        if address and as_guided_arc(address).leg:
            other = as_family(as_leg(as_guided_arc(address).leg).family).origin
            apart = abs(other.t - origin.t) + norm(other.x - origin.x) + norm(other.p - origin.p)
            is_near = apart < SAME_STATE * w.scales.looseness
            is_near &= other.lean == origin.lean
            if is_near and other.mode == origin.mode and other.shore == origin.shore:
                return True
        address = as_guided_arc(address).next if address else NULL
    return False
