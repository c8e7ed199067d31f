"""What starts at a sharp corner: the fans of routes that are drawn taut round it.

There p jumps by a vector between the normals of the two edges, and H does not change. That comes to
turning p towards the land, until the vehicle runs along the next edge or can turn no further.
"""

import math

from navcore.compiler.addresses import NULL, address_of
from navcore.compiler.compiling import compiled, separate
from navcore.search.engine.dynamics import current, depth, speed
from navcore.search.engine.families import NO_P, SAME_STATE, Source, add_fan
from navcore.search.engine.inputs import Piece
from navcore.search.engine.junctions import add_guided_arcs, branch, is_inland
from navcore.search.engine.laps import keeps_coming_back, marks_time
from navcore.search.engine.latecomers import could_wait
from navcore.search.engine.memory import Workspace, allocate, is_full, piece, watch
from navcore.search.engine.plane import cross, dot, norm, sign, times, unit
from navcore.search.engine.polygons import (
    NONE,
    is_exposed,
    is_sharp,
    next_piece,
    note_meeting,
    place_of,
)
from navcore.search.engine.records import (
    FIRST_SHORE,
    JUNCTION_TOUCHES,
    RIDE,
    VISIT,
    Leg,
    Visit,
    as_leg,
    as_visit,
)

# A heading this far outside the two edges' directions, in radians, is still between them.
_ALONG_EDGE = 1e-7
# A fan spans at most this angle, like those at the start.
_WIDEST_FAN = math.pi / 4
# A turn that is negative by more than this is not rounding: it goes more than half way round.
_BACKWARD_TURN = 1e-3
# A look at this many visits is charged to the budget as one step.
_VISITS_PER_STEP = 64


@separate
def continue_from(w: Workspace, leg: Leg, t: float, x: complex, p: complex, u: complex) -> None:
    """Start every family that can continue from a junction. Those at a corner wait their turn."""
    if marks_time(w, leg, t, p):
        return
    near, at_corner = JUNCTION_TOUCHES * w.scales.touch, False
    k = next_piece(w, 0, x, 0j, near) if w.problem.piece_count else NONE
    while k != NONE:
        note_meeting(w, k, t)
        if is_sharp(w, k) and is_exposed(w, k):
            at_corner = True
            if not (is_full(w) or is_inland(w, x) or _is_late(w, k, t, x)):
                visit = _add_visit(w, k, t, unit(p), 0.0)
                visit.leg, visit.u = address_of(leg), u
                _queue(w, visit)
        k = next_piece(w, k + 1, x, 0j, near)
    if not at_corner or _has_ridden_to_a_smooth_shore(w, leg, x):
        branch(w, leg, t, x, p, u, at_corner)


@compiled
def _has_ridden_to_a_smooth_shore(w: Workspace, leg: Leg, x: complex) -> bool:
    """A corner may jut out of it by a hair. From the corner itself, that shore is in the land."""
    deepest = -math.inf
    for k in range(w.problem.shore_count):
        deepest = max(deepest, depth(w, k, x)[0])
    was_on_a_piece = leg.end.mode == RIDE and leg.end.shore >= w.problem.shore_count
    return was_on_a_piece and deepest > -w.scales.touch


@compiled
def _queue(w: Workspace, visit: Visit) -> None:
    before, address = NULL, w.front.visits
    while address and as_visit(address).t < visit.t:
        before, address = address, as_visit(address).next_due
    visit.next_due = address
    if before:
        as_visit(before).next_due = address_of(visit)
    else:
        w.front.visits = address_of(visit)


@separate
def turn_a_corner(w: Workspace) -> bool:
    """Start the families of the earliest visit, if any. It may make later ones needless."""
    if not w.front.visits:
        return False
    visit = as_visit(w.front.visits)
    w.front.visits, leg, k, t = visit.next_due, as_leg(visit.leg), visit.corner, visit.t
    x = place_of(w, piece(w, k))
    if not (_is_late(w, k, t, x) or keeps_coming_back(w, leg, k, t, x, visit.p)):
        for side in (-1.0, 1.0):
            _turn(w, (leg.family, leg.s, leg.time_step, k), t, x, visit.p, side)
        branch(w, leg, t, x, visit.p, visit.u, True)
    return True


@compiled
def _is_late(w: Workspace, k: int, t: float, x: complex) -> bool:
    """Whether another route came here earlier, and could take over from this one."""
    first, address, count = math.inf, watch(w, FIRST_SHORE + k).visits, 0
    while address:
        first, address, count = min(first, as_visit(address).t), as_visit(address).next, count + 1
    w.progress.steps_left -= count // _VISITS_PER_STEP  # If visits multiply, that ends the search.
    if not w.settings.prune or not first < t - SAME_STATE * w.scales.looseness:
        return False
    if w.problem.steady:  # Then the same way on takes the same time.
        return True
    return could_wait(w, x, w.scales.touch, first, t)


@compiled
def _add_visit(w: Workspace, k: int, t: float, p: complex, side: float) -> Visit:
    visit, corner = as_visit(allocate(w, VISIT)), watch(w, FIRST_SHORE + k)
    visit.corner, visit.t, visit.p, visit.side, visit.next = k, t, p, side, corner.visits
    corner.visits = address_of(visit)
    return visit


@compiled
def _is_known(w: Workspace, k: int, t: float, p: complex, side: float) -> bool:
    """Whether a fan that holds this one, being of the same turn or more, has started here."""
    address, same = watch(w, FIRST_SHORE + k).visits, SAME_STATE * w.scales.looseness
    while address:
        visit = as_visit(address)
        # A sliver that the known fan lacks must be within a touch, even at the goal.
        is_within = side * cross(visit.p, p) * w.scales.trip > -w.scales.touch
        if visit.side == side and abs(visit.t - t) < same and is_within:
            return True
        address = visit.next
    return False


@compiled
def _turn(w: Workspace, source: Source, t: float, x: complex, p: complex, side: float) -> None:
    """Turn with the land on the left (side 1) or on the right (-1)."""
    corner, v, k = piece(w, source[3]), current(w, t, x)[0], speed(w, t, x)[0]
    velocity = v + (times(k, p) if w.problem.disc else _control_after(p, side))
    if not (_is_taut(corner, velocity, side) and dot(p, velocity) > 0):
        return
    if is_full(w) or _is_known(w, source[3], t, p, side):
        return
    _add_visit(w, source[3], t, p, side)
    if w.problem.disc:
        _turn_disc(w, source, t, x, p, side, times(1 / k, v))
    else:
        _turn_square(w, source, t, x, p, side, v)


@compiled
def _edges(corner: Piece, side: float) -> tuple[complex, complex]:
    """The directions of the edges that lead into the corner and out of it."""
    return (corner.before, corner.along) if side > 0 else (-corner.along, -corner.before)


@compiled
def _is_taut(corner: Piece, velocity: complex, side: float) -> bool:
    """Whether a route with this velocity grazes the corner."""
    (entering, leaving), heading = _edges(corner, side), unit(velocity)
    least = min(side * cross(entering, heading), side * cross(heading, leaving))
    return min(least, dot(heading, entering + leaving)) > -_ALONG_EDGE


@compiled
def _control_after(p: complex, side: float) -> complex:
    """The square's control, once p has begun to turn."""
    # Only a p that `branch` takes to be on an axis may count as past it.
    ahead = p * complex(1.0, NO_P / 2 * side)
    return complex(sign(ahead.real), sign(ahead.imag))


@compiled
def _turn_disc(
    w: Workspace, source: Source, t: float, x: complex, p: complex, side: float, v: complex
) -> None:
    """Here v is in units of the vehicle's speed."""
    leaving = _edges(piece(w, source[3]), side)[1]
    across = -cross(leaving, v)
    along = math.sqrt(1 - across**2)
    if along + dot(leaving, v) > 0:
        last = leaving * complex(along, across)
    else:  # The current keeps it off the edge. It turns until H is zero.
        cosine = -1 / max(norm(v), 1.0)
        last = unit(v) * complex(cosine, side * math.sqrt(1 - cosine**2))
    turn = side * math.atan2(cross(p, last), dot(p, last))
    turn += 2 * math.pi if turn < -_BACKWARD_TURN else 0.0
    # The least turn leaves a sliver without routes, which must be within a touch even at the goal.
    count = math.ceil(turn / _WIDEST_FAN) if turn * w.scales.trip > w.scales.touch else 0
    for i in range(count):
        angle = side * turn / count
        far_p = last if i == count - 1 else p * complex(math.cos(angle), math.sin(angle))
        add_fan(w, source, t, x, p, far_p, p)
        p = far_p
    if count:
        add_guided_arcs(w, source, t, x, last)


@compiled
def _turn_square(
    w: Workspace, source: Source, t: float, x: complex, p: complex, side: float, v: complex
) -> None:
    """One quadrant of p after another, for as long as its control keeps clear of the land."""
    for _ in range(4):
        u = _control_after(p, side)
        if not _is_taut(piece(w, source[3]), u + v, side):
            return
        last = unit(u * complex(1.0, side))
        is_abnormal = dot(last, u + v) < 0
        if is_abnormal:
            last = unit(u + v) * side * 1j
        # Each half starts from its end, where s has the most digits.
        add_fan(w, source, t, x, p, unit(p + last), u)
        add_fan(w, source, t, x, last, unit(p + last), u)
        if is_abnormal:
            return
        add_guided_arcs(w, source, t, x, last)
        p = last
