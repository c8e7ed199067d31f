"""The shore of a polygon, as *pieces*: its edges, and its convex corners.

With a margin, an edge is moved out by it, and a corner is a disc of that radius. Each piece is a
shore of its own, a line or a circle, numbered after the smooth shores. There may be thousands, so
only those near a place are ever looked at.
"""

import math

from navcore.compiler.compiling import compiled, inlined, separate
from navcore.search.engine.inputs import Piece
from navcore.search.engine.memory import Workspace, piece, watch
from navcore.search.engine.plane import TINY, cross, dot, norm, times, unit
from navcore.search.engine.records import FIRST_SHORE, JUNCTION_TOUCHES

#: No piece.
NONE = -1
# Edges reach this many touches past the point where they meet, so that nothing slips between.
_OVERLAP = 0.5
# A detour keeps this many touches from a sharp corner, lest it pass through the very point.
_CLEAR_TOUCHES = 10
# Nothing that starts at a junction is deeper in the land than this many touches.
_BURIED_TOUCHES = 3 * JUNCTION_TOUCHES
# A place lies amid an edge if it is this far from both ends, which is far more than a seal spans.
_AMID_AN_EDGE = 1e-4


@inlined
def watches_a_piece(w: Workspace, watcher: int) -> bool:
    return watcher >= FIRST_SHORE + w.problem.shore_count


@compiled
def is_sharp(w: Workspace, k: int) -> bool:
    """Whether the shore k is a corner with no margin."""
    return k >= w.problem.shore_count and piece(w, k).is_corner and piece(w, k).margin == 0


@compiled
def place_of(w: Workspace, part: Piece) -> complex:
    return times(1 / w.scales.length_unit, part.at)


@compiled
def inward(corner: Piece) -> complex:
    """The direction that halves a corner."""
    return unit(corner.along - corner.before)


@separate
def next_piece(w: Workspace, k: int, x: complex, way: complex, radius: float) -> int:
    """The first piece from the shore k on that may be within a radius of a way from x; or NONE.

    Each piece has a circle around the run that it starts, whose length is its number's lowest bit.
    """
    length = w.scales.length_unit
    x, way, radius = times(length, x), times(length, way), length * radius
    i = max(k - w.problem.shore_count, 0)
    while i < w.problem.piece_count:
        part = piece(w, w.problem.shore_count + i)
        if not _distance_to_segment(part.run_centre - x, way) <= part.run_radius + radius:
            i += max(i & -i, 1)
        elif _may_be_near(part, x - part.at, way, radius):
            return w.problem.shore_count + i
        else:
            i += 1
    return NONE


@inlined
def _may_be_near(part: Piece, x: complex, way: complex, radius: float) -> bool:
    """Here x counts from the piece, in the user's units."""
    if part.is_corner:
        return _distance_to_segment(-x, way) <= part.margin + radius
    first, last = x * part.along.conjugate(), (x + way) * part.along.conjugate()
    if min(first.imag, last.imag) > radius or max(first.imag, last.imag) < -radius:
        return False
    if min(first.real, last.real) > part.length + radius or max(first.real, last.real) < -radius:
        return False
    one_end, other_end = cross(way, -x), cross(way, times(part.length, part.along) - x)
    return one_end * other_end <= 0 or min(abs(one_end), abs(other_end)) <= radius * norm(way)


@compiled
def _distance_to_segment(x: complex, end: complex) -> float:
    """From x to the segment between the origin and `end`."""
    return norm(x - times(min(max(dot(x, end) / (dot(end, end) + TINY), 0.0), 1.0), end))


@separate
def piece_as_shore(w: Workspace, k: int, x: complex) -> tuple[float, complex, complex, complex]:
    """What `dynamics.shore_at` gives, for the whole line or circle."""
    part, length = piece(w, k), w.scales.length_unit
    offset = times(length, x) - part.at
    if not part.is_corner:
        return cross(part.along, offset), times(length, part.along * 1j), 0j, 0j
    tangent, bend = unit(offset) * 1j, -(length**2) / norm(offset)
    return (
        part.margin - norm(offset),
        times(-length, unit(offset)),
        times(bend * tangent.real, tangent),
        times(bend * tangent.imag, tangent),
    )


@separate
def read_piece(
    w: Workspace, k: int, is_followed: bool, x: complex, dx: complex
) -> tuple[float, float, float]:
    """A `watchers.Reading`, whose level is zero one touch into the land.

    On the piece that a state follows, it is zero at the end that the state is heading for.
    """
    part, shrink = piece(w, k), 1 / w.scales.length_unit
    offset = x - place_of(w, part)
    if is_followed:
        is_forward = cross(offset, dx) > 0 if part.is_corner else dot(part.along, dx) > 0
        onward = part.along if is_forward else -part.before
        level = dot(offset, onward) - (shrink * part.length if is_forward else 0.0)
        return level, dot(dx, onward), level
    if part.is_corner:  # By the square of the distance, which is smooth at the corner itself.
        radius = max(shrink * part.margin - w.scales.touch, 0.0)
        level = (radius**2 - dot(offset, offset)) / 2
        return level, -dot(offset, dx), shrink * part.margin - norm(offset)
    gap = cross(part.along, offset)
    return gap - w.scales.touch, cross(part.along, dx), gap


@compiled
def angle_past_arc(w: Workspace, k: int, x: complex) -> float:
    """How far x lies round a corner's circle from the part that is shore. Zero for other shores."""
    if k < w.problem.shore_count or not piece(w, k).is_corner:
        return 0.0
    corner = piece(w, k)
    outward = unit(x - place_of(w, corner))
    return max(-dot(outward, corner.before), dot(outward, corner.along), 0.0)


@compiled
def note_meeting(w: Workspace, k: int, t: float) -> None:
    """The front has come to an edge; or to a corner, and so to the edge that follows it."""
    seen = watch(w, FIRST_SHORE + k + piece(w, k).is_corner)
    seen.is_met, seen.met_at = True, min(seen.met_at, t) if seen.is_met else t


@compiled
def past_ends(w: Workspace, edge: Piece, x: complex) -> float:
    """How far x lies past an edge, one touch into the land, where trajectories strike it."""
    return past_ends_at(w, edge, x, w.scales.touch)


@compiled
def past_ends_at(w: Workspace, edge: Piece, x: complex, depth: float) -> float:
    """Below zero before an edge's first end, and above after its last.

    The edge is taken this deep in the land, where it meets its neighbours on the bisectors.
    """
    along, overlap = dot(x - place_of(w, edge), edge.along), _OVERLAP * w.scales.touch
    first = depth * edge.first_inset - overlap
    last = edge.length / w.scales.length_unit - depth * edge.last_inset + overlap
    return min(along - first, 0.0) + max(along - last, 0.0)


@separate
def is_buried(w: Workspace, x: complex) -> bool:
    """Whether a place in a junction lies in a polygon. What starts there would never strike it."""
    near = _BURIED_TOUCHES * w.scales.touch
    k = next_piece(w, 0, x, 0j, near)
    while k != NONE:
        gap = _gap_behind(w, piece(w, k), x)
        if w.scales.touch * (1 + _OVERLAP) < gap <= near and _is_nearest_edge(w, k, x, gap):
            return True
        k = next_piece(w, k + 1, x, 0j, near)
    return False


@compiled
def is_exposed(w: Workspace, k: int) -> bool:
    """Whether a route may turn round a sharp corner.

    In a field it may not where the corner lies on another polygon's edge: that turn is no extremal
    of the land as a whole. `fastest` keeps such a corner, since it drops the latecomers there.
    """
    x, own = place_of(w, piece(w, k)), piece(w, k).polygon
    other = NONE if w.settings.prune else next_piece(w, 0, x, 0j, w.scales.touch)
    while other != NONE:
        edge = piece(w, other)
        along = dot(x - place_of(w, edge), edge.along)
        to_an_end = min(along, edge.length / w.scales.length_unit - along)
        if not edge.is_corner and edge.polygon != own and to_an_end > _AMID_AN_EDGE:
            return False
        other = next_piece(w, other + 1, x, 0j, w.scales.touch)
    return not is_buried(w, x)


@compiled
def _gap_behind(w: Workspace, part: Piece, x: complex) -> float:
    """Below zero in front of an edge; infinity beyond its ends, and for a corner."""
    gap = cross(part.along, x - place_of(w, part))
    return math.inf if part.is_corner or past_ends_at(w, part, x, max(gap, 0.0)) != 0 else gap


@compiled
def _is_nearest_edge(w: Workspace, k: int, x: complex, gap: float) -> bool:
    """Of its polygon. It is not, if x lies on the far side of a thin wall."""
    other = next_piece(w, 0, x, 0j, gap)
    while other != NONE:
        part = piece(w, other)
        if part.polygon == piece(w, k).polygon and abs(_gap_behind(w, part, x)) < gap:
            return False
        other = next_piece(w, other + 1, x, 0j, gap)
    return True


@compiled
def ends_of(w: Workspace, part: Piece) -> tuple[complex, complex]:
    """Where a piece's stretch of the shore begins and ends."""
    at, shrink = place_of(w, part), 1 / w.scales.length_unit
    if not part.is_corner:
        return at, at + times(shrink * part.length, part.along)
    seaward = complex(0.0, -shrink * part.margin)
    return at + seaward * part.before, at + seaward * part.along


@compiled
def are_joined(w: Workspace, k: int, other: int) -> bool:
    """Whether two pieces share a vertex."""
    if k == NONE or other == NONE:
        return False
    a, b = piece(w, k), piece(w, other)
    ends = (b.first_vertex, b.last_vertex)
    return a.first_vertex in ends or a.last_vertex in ends


@compiled
def joint(w: Workspace, k: int, other: int) -> complex:
    """The vertex that two joined pieces share."""
    a, b = piece(w, k), piece(w, other)
    if a.is_corner:
        return place_of(w, a)
    along = 0.0 if a.first_vertex in (b.first_vertex, b.last_vertex) else a.length
    return times(1 / w.scales.length_unit, a.at + a.along * complex(along, a.margin))


@separate
def is_clear(w: Workspace, a: complex, b: complex, clearance: float) -> bool:
    """Whether the segment from a point in the water keeps off every polygon, by a clearance."""
    touch, radius = w.scales.touch, clearance + _CLEAR_TOUCHES * w.scales.touch
    k = next_piece(w, 0, a, b - a, radius)
    while k != NONE:
        part = piece(w, k)
        at, margin = place_of(w, part), part.margin / w.scales.length_unit
        if part.is_corner:
            needed = max(margin - touch, _CLEAR_TOUCHES * touch) + clearance
            if _distance_to_segment(at - a, b - a) < needed:
                return False
        else:
            first, last = cross(part.along, a - at) - touch, cross(part.along, b - at) - touch
            crossing = a + times(first / (first - last), b - a)
            if (first > 0) != (last > 0) and past_ends(w, part, crossing) == 0:
                return False
            edge = times(part.length / w.scales.length_unit, part.along)
            nearest = min(_distance_to_segment(a - at, edge), _distance_to_segment(b - at, edge))
            if nearest < clearance - touch:
                return False
        k = next_piece(w, k + 1, a, b - a, radius)
    return True
