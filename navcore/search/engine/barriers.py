"""What a polygon means for the trajectories between two neighbours.

They are all lost once the two have struck one piece, or pieces that share a vertex. Neighbours that
strike further apart may have a way through between them, so they are split until that is known.
"""

import math

from navcore.compiler.compiling import compiled
from navcore.search.engine.memory import Workspace, piece
from navcore.search.engine.plane import cross, dot, norm, unit
from navcore.search.engine.polygons import NONE, are_joined, ends_of, inward, joint, past_ends
from navcore.search.engine.records import EXIT, FIRST_SHORE, Event, Interval, Leg, as_family, as_leg
from navcore.search.engine.zigzags import may_fold_past


@compiled
def strike_one_piece(a: Leg, b: Leg) -> bool:
    return a.end.struck != NONE and a.end.struck == b.end.struck


@compiled
def may_fold_past_an_end(w: Workspace, interval: Interval) -> bool:
    """Whether one between two that have struck one piece may pass it by."""
    a, b = as_leg(interval.a), as_leg(interval.b)
    for end in ends_of(w, piece(w, a.end.struck)):
        if may_fold_past(w, interval, _miss(a, end), _miss(b, end)):
            return True
    return False


@compiled
def _miss(leg: Leg, x: complex) -> float:
    """How far x is to one side of the way on which a trajectory has run aground."""
    return cross(unit(leg.end.x - as_leg(leg.previous).end.x), x - leg.end.landfall)


@compiled
def strike_apart(w: Workspace, a: Leg, b: Leg) -> bool:
    """Whether, of two that are aground, one has struck a piece that the other is not next to."""
    first, second = a.end.struck, b.end.struck
    return max(first, second) != NONE and not are_joined(w, first, second)


@compiled
def have_passed_joint(w: Workspace, a: Leg, b: Leg) -> bool:
    """Whether the two have struck joined pieces and gone past their vertex, the end of a bay."""
    if not are_joined(w, a.end.struck, b.end.struck):
        return False
    vertex = joint(w, a.end.struck, b.end.struck)
    return _has_passed(a, vertex) and _has_passed(b, vertex)


@compiled
def _has_passed(leg: Leg, x: complex) -> bool:
    return dot(leg.end.x - x, leg.end.x - as_leg(leg.previous).end.x) > 0


@compiled
def cannot_graze(w: Workspace, event: Event, partner: Event, apart: float, bend: float) -> bool:
    """Whether two events lie past one end of their edge, or both meet their corner head on."""
    part = piece(w, event.watcher - FIRST_SHORE)
    if not part.is_corner:
        first, second = past_ends(w, part, event.x), past_ends(w, part, partner.x)
        return min(first, second) > apart or max(first, second) < -apart
    middle = inward(part)
    widest = math.atan2(norm(part.along - part.before), norm(part.along + part.before)) + bend
    first = math.atan2(cross(middle, event.facing), dot(middle, event.facing))
    second = math.atan2(cross(middle, partner.facing), dot(middle, partner.facing))
    return min(abs(first), abs(second)) > widest


@compiled
def ends_the_ride(w: Workspace, leg: Leg, event: Event) -> bool:
    """Whether an exit passes clear of the corner ahead. The last exit, born there, has no event."""
    family, k = as_family(leg.family), event.watcher - FIRST_SHORE
    if family.kind != EXIT or family.origin.shore < w.problem.shore_count:
        return False
    return event.value <= w.scales.touch and are_joined(w, k, family.origin.shore)


@compiled
def is_graze(w: Workspace, leg: Leg, event: Event) -> bool:
    """Whether an event of value zero lies on its piece, and is reached afloat."""
    part = piece(w, event.watcher - FIRST_SHORE)
    return event.t <= leg.end.aground_at and (part.is_corner or past_ends(w, part, event.x) == 0)
