"""What can start at a touch of a shore or a lane: jumps of mu, rides and singular arcs."""

import math

from navcore.compiler.addresses import NULL, Address, address_of
from navcore.compiler.compiling import compiled, separate
from navcore.search.engine.catching_up import catch_up, is_soon_held, steer_onto
from navcore.search.engine.dips import end_of_shallow_dip
from navcore.search.engine.dynamics import (
    current,
    curvature,
    depth,
    guidance,
    motion,
    shear,
    speed,
)
from navcore.search.engine.lanes import (
    has_just_left_a_flat_lane,
    has_left_a_tie,
    lane_at,
    time_past_lane,
    time_to_faint_lane,
    way_to_lane,
)
from navcore.search.engine.leaning import (
    SAME_PASSING,
    has_patches,
    is_at_a_rim,
    leans_nearby,
    must_lean,
)
from navcore.search.engine.limits import meet
from navcore.search.engine.memory import Workspace, allocate, is_full, piece, time_step
from navcore.search.engine.plane import TINY, cross, dot, norm, other_axis, sign, times, unit
from navcore.search.engine.polygons import NONE, is_sharp, next_piece
from navcore.search.engine.records import (
    FAN,
    FLAT_LANE,
    FREE,
    GUIDED,
    GUIDED_ARC,
    LANE,
    RIDE,
    TIE,
    Family,
    Leg,
    State,
    as_family,
    as_guided_arc,
    as_leg,
)
from navcore.search.engine.thinning import is_bouncing
from navcore.search.engine.trajectories import LONG_QUIET, QUIET, add_interval, launch, new_family

# The largest component of a unit p, and the largest speed, that count as zero at a junction.
NO_P, _NO_SPEED = 1e-8, 1e-6

#: A branch point's parent (family, s), its time step, and the shore at which p has jumped, or -1.
Source = tuple[Address[Family], float, int, int]

#: A junction is located to one touch, so what lies within this many is at the junction too.
JUNCTION_TOUCHES = 10
#: Two states this close in t, x and p together are one, found twice.
SAME_STATE = 1e-7
# A shear stronger than this gives p a slope that can be seen.
_TURNS_P = 1e-10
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
# A ride cannot follow a shore that bends within this many touches.
_SHARPEST_BEND = 20


@compiled
def _fresh_state(w: Workspace, t: float, x: complex, p: complex, u: complex) -> State:
    s = w.scratch.state
    s.t, s.x, s.p, s.u, s.mu, s.step = t, x, p, u, 0.0, _FIRST_STEP
    s.mode, s.axis, s.shore, s.holds_left, s.coarse = FREE, 0j, -1, 0, False
    s.entered, s.landfall, s.struck = NONE, complex(math.nan), NONE
    s.switches, s.switched_at, s.swing = 0, -math.inf, math.inf
    s.aground_at = s.rough_at = math.inf
    s.quiet_until, s.lean, s.turned, s.slack = -1.0, 0.0, 0.0, 1.0
    return s


@compiled
def set_out(w: Workspace) -> None:
    """Start the family of theta, and every guided arc that begins at the start itself."""
    source = (NULL, 0.0, 0, -1)
    v = current(w, 0.0, 0j)[0]
    _add_first_fans(w)
    for axis in (1 + 0j, 1j, -1 + 0j, complex(0.0, -1.0)):
        if not w.problem.disc:
            add_guided_arcs(w, source, 0.0, 0j, axis)
    k = _next_shore(w, 0, 0j) if w.problem.disc else NONE
    while k != NONE:
        ashore, normal = depth(w, k, 0j)
        across = -dot(v, normal) / speed(w, 0.0, 0j)[0]
        if ashore > -w.scales.touch and abs(across) < 1:
            for along in (-math.sqrt(1 - across**2), math.sqrt(1 - across**2)):
                add_guided_arcs(w, source, 0.0, 0j, normal * complex(across, along))
        k = _next_shore(w, k + 1, 0j)


@compiled
def _add_first_fans(w: Workspace) -> None:
    """Eight, each from an axis to a diagonal. Two that meet share that trajectory if it is one.

    The square's two on an axis steer differently. They are exact, since p starts at a switch.
    """
    axis, first_diagonal, diagonal = 1 + 0j, NULL, NULL
    for quarter in range(4):
        on_axis = NULL
        for turned in (axis * -1j, axis * 1j):
            u = 0j if w.problem.disc else axis + turned
            family = new_family(w, FAN, NULL, 0.0, _fresh_state(w, 0.0, 0j, axis, u))
            family.far_p = unit(axis + turned)
            if on_axis:
                diagonal = first_diagonal if quarter == 3 else NULL
            if not (on_axis and w.problem.disc):
                on_axis = address_of(launch(w, family, 0.0, 0, w.problem.disc))
            diagonal = diagonal or address_of(launch(w, family, 1.0, 0, True))
            first_diagonal = first_diagonal or diagonal
            add_interval(w, address_of(family), 0.0, as_leg(on_axis), 1.0, as_leg(diagonal))
        axis *= 1j


@compiled
def _next_shore(w: Workspace, first: int, x: complex) -> int:
    """The first shore from this one on that a junction at x is on, or NONE."""
    near = JUNCTION_TOUCHES * w.scales.touch
    for k in range(first, w.problem.shore_count):
        if depth(w, k, x)[0] > -near:
            return k
    k = next_piece(w, first, x, 0j, near) if w.problem.piece_count else NONE
    while k != NONE and is_sharp(w, k):
        k = next_piece(w, k + 1, x, 0j, near)
    return k


@compiled
def is_inland(w: Workspace, x: complex) -> bool:
    """Whether x is beyond a smooth shore, and too far to be a junction on it."""
    for k in range(w.problem.shore_count):
        if depth(w, k, x)[0] > JUNCTION_TOUCHES * w.scales.touch:
            return True
    return False


@separate
def branch(
    w: Workspace, leg: Leg, t: float, x: complex, p: complex, u: complex, at_corner: bool
) -> None:
    """Start every family that can continue the leg's trajectory, but for a corner's own jumps."""
    if is_inland(w, x) or (w.settings.thin_out and is_bouncing(w, leg, t)):
        return
    p = unit(p)
    if leg.end.mode == RIDE and leg.end.t == t and not w.problem.disc:
        _add_lane_behind(w, leg)
    add_guided_arcs(w, (leg.family, leg.s, leg.time_step, -1), t, x, p)
    k = _next_shore(w, 0, x)
    if k == NONE and leg.end.mode < RIDE and not w.problem.disc:
        _add_faint_lanes(w, leg, t, x, p, u)
        if has_patches(w) and has_left_a_tie(leg.family):
            _tie_again_past_a_patch(w, leg, t, x, p, u)
    while k != NONE and not (at_corner and k >= w.problem.shore_count):
        if curvature(w, k, x) * _SHARPEST_BEND * w.scales.touch > 1:
            meet(w, w.progress.too_thin, t, x)
        _add_jumps(w, (leg.family, leg.s, leg.time_step, k), t, x, p, u, depth(w, k, x)[1])
        k = _next_shore(w, k + 1, x)


@compiled
def _add_jumps(
    w: Workspace, source: Source, t: float, x: complex, p: complex, u: complex, normal: complex
) -> None:
    """p may jump to p + nu n, with nu > 0, while the control for it runs along the shore."""
    end = normal
    if w.problem.disc:
        if norm(p - normal) > 2 * w.scales.least_headway:
            return
    else:
        after, nu = 0j, math.inf
        for axis in (1 + 0j, 1j):
            part, push = dot(p, axis), dot(normal, axis)
            leading = part if abs(part) > NO_P else push if abs(push) > NO_P else dot(u, axis)
            after += times(sign(leading), axis)
            if abs(part) > NO_P and abs(push) > NO_P and 0 < -part / push < nu:
                nu = -part / push
                end = times(dot(p + times(nu, normal), other_axis(axis)), other_axis(axis))
        across = abs(dot(normal, after + current(w, t, x)[0]))
        if across > _no_speed(w, source[3], x) or norm(end) < NO_P:
            return
        u, end = after, unit(end)
    if norm(end - p) > NO_P:
        # Each half starts from its end, where s has the most digits.
        add_fan(w, source, t, x, p, unit(p + end), u)
        add_fan(w, source, t, x, end, unit(p + end), u)
        add_guided_arcs(w, source, t, x, end)


@compiled
def _no_speed(w: Workspace, k: int, x: complex) -> float:
    """The speed across a shore that counts as none. At a sharp tip, any shift turns the normal."""
    return _NO_SPEED + curvature(w, k, x) * w.scales.touch / JUNCTION_TOUCHES


@compiled
def add_fan(
    w: Workspace, source: Source, t: float, x: complex, p: complex, far_p: complex, u: complex
) -> None:
    if is_full(w):
        return
    parent, parent_s, index, jump_shore = source
    origin = _fresh_state(w, t, x, p, u)
    origin.quiet_until = t + _quiet_time(w, jump_shore, x)
    family = new_family(w, FAN, parent, parent_s, origin)
    family.far_p, family.jump_shore = far_p, jump_shore
    near, far = launch(w, family, 0.0, index, False), launch(w, family, 1.0, index, False)
    add_interval(w, address_of(family), 0.0, near, 1.0, far)


@compiled
def _quiet_time(w: Workspace, k: int, x: complex) -> float:
    """What sets out along a shore lingers beside it, unless the shore bends away sharply."""
    lingers = w.problem.disc or curvature(w, k, x) * LONG_QUIET < _GENTLE_TURN
    return LONG_QUIET if lingers else QUIET


@compiled
def add_guided_arcs(w: Workspace, source: Source, t: float, x: complex, p: complex) -> None:
    """Every ride and lane that p fits: tangent for the disc, a zero component for the square."""
    if w.problem.disc:
        velocity = times(speed(w, t, x)[0], p) + current(w, t, x)[0]
        k = _next_shore(w, 0, x)
        while k != NONE:
            normal = depth(w, k, x)[1]
            if abs(dot(normal, velocity)) < _no_speed(w, k, x) + _doubt_in_heading(w, k):
                _add_guided_arc(w, source, t, x, p, RIDE, complex(0.0, sign(cross(normal, p))), k)
            k = _next_shore(w, k + 1, x)
        return
    for axis in (1 + 0j, 1j):
        if abs(dot(p, axis)) > NO_P:
            continue
        fixed = times(sign(dot(p, other_axis(axis))), other_axis(axis))
        # To leave a tie and take it up again in open water leads nowhere new.
        is_idle = has_left_a_tie(source[0])
        # Nor does a tie beside a polygon, where the ride and its exits reach all that it would.
        k, rides_a_piece = _next_shore(w, 0, x), False
        while k != NONE:
            if abs(dot(depth(w, k, x)[1], axis)) > NO_P:
                rides = _add_guided_arc(w, source, t, x, fixed, RIDE, axis, k)
                rides_a_piece |= rides and k >= w.problem.shore_count
            k, is_idle = _next_shore(w, k + 1, x), False
        mode = lane_at(w, axis, t, x)
        if mode == FLAT_LANE and has_just_left_a_flat_lane(source[0], source[1], t):
            continue
        if mode == LANE:
            _add_lane(w, source, t, x, fixed, axis)
        elif mode != FREE and not (mode == TIE and (is_idle or rides_a_piece)):
            lasts = _add_guided_arc(w, source, t, x, fixed, mode, axis, -1)
            if mode != TIE:
                continue
            # A tie that runs out of its plateau turns back into it, with the whole control.
            skirts = has_patches(w) and (t == 0 or _next_shore(w, 0, x) == NONE)
            for lean in (-1.0, 1.0):
                leans = must_lean(w, source[0], t, x, fixed, lean) if skirts else not lasts
                if leans:
                    _add_leaning_arc(w, source, t, x, fixed, TIE, axis, -1, lean)


@compiled
def _doubt_in_heading(w: Workspace, k: int) -> float:
    """The angle by which a polygon's margin turns within the width of a junction."""
    if k < w.problem.shore_count or piece(w, k).margin == 0:
        return 0.0
    return JUNCTION_TOUCHES * w.scales.touch * w.scales.length_unit / piece(w, k).margin


@compiled
def _add_faint_lanes(w: Workspace, leg: Leg, t: float, x: complex, p: complex, u: complex) -> None:
    velocity, source = u + current(w, t, x)[0], (leg.family, leg.s, leg.time_step, -1)
    for axis in (1 + 0j, 1j):
        if abs(dot(p, axis)) <= NO_P:
            shift = time_to_faint_lane(w, axis, t, x, velocity)
            if as_leg(leg.previous).end.t <= t + shift <= leg.end.t:
                fixed = times(sign(dot(p, other_axis(axis))), other_axis(axis))
                at = x + times(shift, velocity)
                _add_lane(w, source, t + shift, at, fixed, axis)


@compiled
def _add_lane_behind(w: Workspace, leg: Leg) -> None:
    """From where a ride crossed it. From the ride's end, the route would leap back onto it."""
    end, since = leg.end, as_leg(leg.previous).end.t
    velocity = motion(w, end, end.t, end.x, end.p)[0]
    late = time_past_lane(w, end, velocity)
    if SAME_STATE < late < end.t - since:
        source, x = (leg.family, leg.s, leg.time_step, -1), end.x - times(late, velocity)
        _add_guided_arc(w, source, end.t - late, x, end.u, LANE, end.axis, -1)


@compiled
def _tie_again_past_a_patch(
    w: Workspace, leg: Leg, t: float, x: complex, p: complex, u: complex
) -> None:
    """An exit that the rim of a patch has not quite switched may turn in behind it at any time."""
    for axis in (1 + 0j, 1j):
        fixed, lean = times(sign(dot(p, other_axis(axis))), other_axis(axis)), dot(u, axis)
        if is_at_a_rim(w, axis, t, x, p) and not leans_nearby(w, t, x, fixed, lean):
            source = (leg.family, leg.s, leg.time_step, -1)
            _add_leaning_arc(w, source, t, x, fixed, TIE, axis, -1, lean)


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


@compiled
def _add_lane(
    w: Workspace, source: Source, t: float, x: complex, p: complex, axis: complex
) -> None:
    """From here; or from a little later, if it is not quite here or the control is too weak."""
    parent, parent_s, index, _ = source
    if abs(way_to_lane(w, axis, t, x)) > JUNCTION_TOUCHES * w.scales.touch:
        if not parent and abs(shear(w, axis, t, x)) > _TURNS_P:
            return  # One of the first trajectories will show the way onto it.
        arc = steer_onto(w, parent, parent_s, index, _lane_state(w, t, x, p, axis))
        if _add_lane_after(w, source, arc, p, axis):
            return
    if _add_guided_arc(w, source, t, x, p, LANE, axis, -1):
        return
    lane = _lane_state(w, t, x, p, axis)
    _, _, _, _, slowness, excess = guidance(w, lane, t, x, p)
    if not (slowness < _NO_SPEED and not excess < _NO_SPEED and is_soon_held(w, lane, index)):
        return
    if not _add_lane_after(w, source, catch_up(w, parent, parent_s, index, lane), p, axis):
        meet(w, w.progress.unresolved, t, x)


@compiled
def _lane_state(w: Workspace, t: float, x: complex, p: complex, axis: complex) -> State:
    lane = _fresh_state(w, t, x, p, p)
    lane.mode, lane.axis = LANE, axis
    return lane


@compiled
def _add_lane_after(
    w: Workspace, source: Source, arc: Address[Family], p: complex, axis: complex
) -> bool:
    """From the end of an arc that `catching_up` has just made, if it has. Return if it lasts."""
    if not arc:
        return False
    as_family(arc).jump_shore, end = source[3], w.scratch.repeat
    return _add_guided_arc(w, (arc, 0.0, source[2], -1), end.t, end.x, p, LANE, axis, -1)


@compiled
def _add_guided_arc(
    w: Workspace, source: Source, t: float, x: complex, p: complex, mode: int, axis: complex, k: int
) -> bool:
    return _add_leaning_arc(w, source, t, x, p, mode, axis, k, 0.0)


@compiled
def _add_leaning_arc(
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
    """Queue a guided arc, if its multiplier and its control allow it to last. Return if so."""
    parent, parent_s, index, jump_shore = source
    origin = _fresh_state(w, t, x, p, p)
    origin.mode, origin.axis, origin.shore, origin.lean = mode, axis, k, lean
    u, _, _, _, first_limit, second_limit = guidance(w, origin, t, x, p)
    if w.problem.disc:  # An angle between p and u would grow as the ride gains headway.
        origin.p = times(norm(p), unit(u))
    none = _no_speed(w, k, x) if mode == RIDE else _NO_SPEED
    if mode == RIDE and first_limit > w.scales.touch / 2 and second_limit < none:
        origin.quiet_until = end_of_shallow_dip(w, origin)
    if not ((first_limit < none or origin.quiet_until > t) and second_limit < none):
        return False
    if is_full(w) or _is_known(w, origin):
        return True
    family = new_family(w, GUIDED, parent, parent_s, origin)
    family.jump_shore = jump_shore
    leg = launch(w, family, 0.0, index, False)
    shortest = _SHORTEST_ARC
    if mode == RIDE:
        shortest = min(shortest, _LEAST_TURN / (curvature(w, k, x) + TINY))
    if lean != 0 and has_left_a_tie(parent) and has_patches(w):
        shortest = SAME_PASSING  # A shorter one has not passed a rim, but is running into it.
    if k >= w.problem.shore_count:  # A piece may be as short as it likes, and leads to the next.
        has_moved = norm(leg.end.x - x) > JUNCTION_TOUCHES * w.scales.touch / 2
        shortest = 0.0 if has_moved else _SHORTEST_ARC
    if leg.end.t < min(t + shortest, time_step(w, index).end):
        return False
    w.front.rode_at_once |= mode == RIDE and t < 1
    arc = as_guided_arc(allocate(w, GUIDED_ARC))
    arc.leg, arc.last_exit, arc.last_other_exit = address_of(leg), NULL, NULL
    arc.silent, arc.next, w.front.guided_arcs = False, w.front.guided_arcs, address_of(arc)
    return True
