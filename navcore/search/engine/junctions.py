"""What can start at a touch of a shore or a lane: jumps of mu, rides and singular arcs."""

import math

from navcore.compiler.addresses import NULL, address_of
from navcore.compiler.compiling import compiled, separate
from navcore.search.engine.dynamics import current, curvature, depth, speed
from navcore.search.engine.families import (
    NO_KINK,
    NO_P,
    Source,
    add_fan,
    add_guided_arc,
    add_leaning_arc,
    fresh_state,
    kink_of_jump,
    no_speed,
)
from navcore.search.engine.hops import add_hops
from navcore.search.engine.joining import add_faint_lanes, add_lane, add_lane_behind
from navcore.search.engine.lane_ends import note_the_way_back
from navcore.search.engine.lanes import (
    has_just_left_a_flat_lane,
    has_just_tied_again,
    has_left_a_tie,
    lane_at,
)
from navcore.search.engine.laps import keeps_coming_back
from navcore.search.engine.latecomers import comes_late, is_new_graze, keeps_grazes
from navcore.search.engine.leaning import has_patches, is_at_a_rim, leans_nearby, must_lean
from navcore.search.engine.limits import meet
from navcore.search.engine.memory import Workspace, piece
from navcore.search.engine.plane import cross, dot, norm, other_axis, sign, times, unit
from navcore.search.engine.polygons import NONE, is_sharp, next_piece
from navcore.search.engine.quiet import LONG_QUIET
from navcore.search.engine.records import (
    FAN,
    FLAT_LANE,
    FREE,
    JUNCTION_TOUCHES,
    LANE,
    RIDE,
    TIE,
    Leg,
    as_family,
    as_guided_arc,
    as_leg,
)
from navcore.search.engine.thinning import is_bouncing
from navcore.search.engine.trajectories import add_interval, launch, new_family

# A ride cannot follow a shore that bends within this many touches.
_SHARPEST_BEND = 20
# A jump at the end of a ride leaves at most twice the least headway. This many times it is none.
_STANDSTILL = 3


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
            family = new_family(w, FAN, NULL, 0.0, fresh_state(w, 0.0, 0j, axis, u))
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
    p, k = unit(p), _next_shore(w, 0, x)
    if k != NONE and (keeps_coming_back(w, leg, k, t, x, p) or _is_needless(w, leg, k, t, x, p, u)):
        return
    if leg.end.mode == RIDE and leg.end.t == t and not w.problem.disc:
        add_lane_behind(w, leg)
    latest_arc = w.front.guided_arcs
    add_guided_arcs(w, (leg.family, leg.s, leg.time_step, -1), t, x, p)
    if k == NONE and leg.end.mode < RIDE and not w.problem.disc:
        if w.front.guided_arcs != latest_arc:
            note_the_way_back(leg, as_guided_arc(w.front.guided_arcs), u)
        add_faint_lanes(w, leg, t, x, p, u)
        if has_patches(w) and has_left_a_tie(leg.family):
            _tie_again_past_a_patch(w, leg, t, x, p, u)
    while k != NONE and not (at_corner and k >= w.problem.shore_count):
        if curvature(w, k, x) * _SHARPEST_BEND * w.scales.touch > 1:
            meet(w, w.progress.too_thin, t, x)
        if not (w.settings.no_kinks and kink_of_jump(w, k, x) > NO_KINK):
            _add_jumps(w, (leg.family, leg.s, leg.time_step, k), t, x, p, u, depth(w, k, x)[1])
        k = _next_shore(w, k + 1, x)


@compiled
def _is_needless(
    w: Workspace, leg: Leg, k: int, t: float, x: complex, p: complex, u: complex
) -> bool:
    """Whether a junction is late or known, on the first curved shore there from k on."""
    while k != NONE and not keeps_grazes(w, k, x):
        k = _next_shore(w, k + 1, x)
    if k == NONE:
        return False
    return comes_late(w, k, t, x) or not is_new_graze(w, k, t, x, p, u, has_left_a_tie(leg.family))


@compiled
def _add_jumps(
    w: Workspace, source: Source, t: float, x: complex, p: complex, u: complex, normal: complex
) -> None:
    """p may jump to p + nu n, with nu > 0, while the control for it runs along the shore."""
    end = normal
    if w.problem.disc:
        if norm(p - normal) > 2 * w.scales.least_headway or _stands_still(w, source, t, x, p):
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
        if across > no_speed(w, source[3], x) or norm(end) < NO_P:
            return
        u, p, end = after, _steered_by(after, p), _steered_by(after, unit(end))
    if norm(end - p) > NO_P:
        # Each half starts from its end, where s has the most digits.
        add_fan(w, source, t, x, p, unit(p + end), u)
        add_fan(w, source, t, x, end, unit(p + end), u)
        add_guided_arcs(w, source, t, x, end)


@compiled
def _stands_still(w: Workspace, source: Source, t: float, x: complex, p: complex) -> bool:
    """Whether a current that just equals the disc's speed holds it where it last jumped.

    It would graze the shore and jump again for ever. The first jump stands for them all.
    """
    last = as_family(source[0])
    if not (last.jump_shore == source[3] and (w.problem.steady or t < last.origin.t + LONG_QUIET)):
        return False
    own = speed(w, t, x)[0]
    return norm(times(own, p) + current(w, t, x)[0]) < _STANDSTILL * w.scales.least_headway * own


@compiled
def _steered_by(u: complex, p: complex) -> complex:
    """p without the rounding that opposes the square's control. A fan would be torn by it."""
    return complex(p.real if p.real * u.real > 0 else 0.0, p.imag if p.imag * u.imag > 0 else 0.0)


@compiled
def add_guided_arcs(w: Workspace, source: Source, t: float, x: complex, p: complex) -> None:
    """Every ride and lane that p fits: tangent for the disc, a zero component for the square."""
    if w.problem.disc:
        velocity = times(speed(w, t, x)[0], p) + current(w, t, x)[0]
        k = _next_shore(w, 0, x)
        while k != NONE:
            normal = depth(w, k, x)[1]
            if abs(dot(normal, velocity)) < no_speed(w, k, x) + _doubt_in_heading(w, k):
                add_guided_arc(w, source, t, x, p, RIDE, complex(0.0, sign(cross(normal, p))), k)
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
            ashore, normal = depth(w, k, x)
            if abs(dot(normal, axis)) > NO_P:
                rides = add_guided_arc(w, source, t, x, fixed, RIDE, axis, k)
                rides_a_piece |= rides and k >= w.problem.shore_count and ashore > -w.scales.touch
            is_idle = is_idle and has_just_tied_again(w, source[0], k, t)
            k = _next_shore(w, k + 1, x)
        mode = lane_at(w, axis, t, x)
        if mode != TIE and (source[3] != NONE or _next_shore(w, 0, x) != NONE):
            add_hops(w, source, t, x, fixed, axis)
        if mode == FLAT_LANE and has_just_left_a_flat_lane(source[0], source[1], t):
            continue
        if mode == LANE:
            add_lane(w, source, t, x, fixed, axis)
        elif mode != FREE and not (mode == TIE and (is_idle or rides_a_piece)):
            lasts = add_guided_arc(w, source, t, x, fixed, mode, axis, -1)
            if mode != TIE:
                continue
            # A tie that runs out of its plateau turns back into it, with the whole control.
            skirts = has_patches(w) and (t == 0 or _next_shore(w, 0, x) == NONE)
            for lean in (-1.0, 1.0):
                leans = must_lean(w, source[0], t, x, fixed, lean) if skirts else not lasts
                if leans:
                    add_leaning_arc(w, source, t, x, fixed, TIE, axis, -1, lean)


@compiled
def _doubt_in_heading(w: Workspace, k: int) -> float:
    """The angle by which a polygon's margin turns within the width of a junction."""
    if k < w.problem.shore_count or piece(w, k).margin == 0:
        return 0.0
    return JUNCTION_TOUCHES * w.scales.touch * w.scales.length_unit / piece(w, k).margin


@compiled
def _tie_again_past_a_patch(
    w: Workspace, leg: Leg, t: float, x: complex, p: complex, u: complex
) -> None:
    """An exit that the rim of a patch has not quite switched may turn in behind it at any time."""
    for axis in (1 + 0j, 1j):
        fixed, lean = times(sign(dot(p, other_axis(axis))), other_axis(axis)), dot(u, axis)
        if is_at_a_rim(w, axis, t, x, p) and not leans_nearby(w, t, x, fixed, lean):
            source = (leg.family, leg.s, leg.time_step, -1)
            add_leaning_arc(w, source, t, x, fixed, TIE, axis, -1, lean)
