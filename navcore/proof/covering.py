"""A polygon that holds the image of another: guessed quickly, then checked edge by edge.

A step maps the plane onto itself continuously and one to one, and takes each edge into a known
convex tube. So the image of a polygon lies in the tubes and in what they go round. The guess
needs no proof: a tube that it fails to hold is added to it.
"""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from navcore.proof.intervals import Array, Interval, Mask, where
from navcore.proof.motion import Steering
from navcore.proof.outline import (
    Indices,
    Outline,
    Shape,
    areas,
    cross,
    dot,
    normals,
    parting_directions,
    rectangles,
    rounding_margin,
    spread,
)

_CORNERS = np.array([(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)])


@dataclass(frozen=True)
class Tubes:
    """For each edge, the convex hull of a box at either end, each grown by a disc."""

    outline: Outline
    #: Of shape (n edges, 2 ends, 2).
    boxes: Interval
    #: Of shape (n edges, 2 ends).
    radius: Array
    #: For the guess alone: the slope of the radius.
    tilt: Array | float = 0.0

    @classmethod
    def steered(cls, outline: Outline, boxes: Interval, by: Steering, is_square: bool) -> "Tubes":
        """The boxes at the ends of the edges, and all that a route can steer to from them."""
        # By squaring, |m| <= R + <g, m> lies in a slightly larger disc with its centre at R g.
        lean = np.hypot(*by.lean.T)[:, None]
        reach = by.reach * np.sqrt(1 + lean**2 * (1 + (1 - lean) ** -2))
        # Equal where edges meet, so that a point between two such centres is in both discs.
        previous = outline.previous
        reach[:, 0] = reach[previous, 1] = np.maximum(reach[:, 0], reach[previous, 1])
        centres = boxes + by.reach[..., None] * by.lean[:, None]
        return cls(outline, *grown(centres, reach, is_square), by.tilt)

    def spine(self) -> Outline:
        """Closed rings with each edge inside its tube. Neighbours' boxes share a true image."""
        previous = self.outline.previous
        ends = np.empty_like(self.outline.ends)
        ends[:, 0] = self.boxes[:, 0].meet(self.boxes[previous, 1]).middle
        ends[previous, 1] = ends[:, 0]
        return Outline(ends, self.outline.ring, self.outline.polygon)


def grown(boxes: Interval, reach: Array, is_square: bool) -> tuple[Interval, Array]:
    """The boxes and radii of tubes that hold the control set at the size `reach` as well, and a
    margin for rounding.
    """
    margin = rounding_margin(boxes.lo, boxes.hi, reach)
    if is_square:
        return boxes.widened(margin + reach[..., None]), 0 * reach
    return boxes.widened(margin), reach


def cover(tubes: Tubes, slack: float, angle: float, simplify: bool) -> Shape:
    """A polygon that holds the tubes and all that they go round.

    It is larger by about `slack`, and it rounds a corner with sides that turn by `angle`.
    """
    spine = tubes.spine()
    slack = max(slack, rounding_margin(tubes.boxes.lo, tubes.boxes.hi))
    shape = _offset(tubes, spine, slack, angle).buffer(0)
    if simplify:
        shape = shapely.simplify(shape, 0.9 * slack, preserve_topology=False)
    if not shape.is_valid:
        shape = areas(shapely.make_valid(shape))
    missed = np.flatnonzero(~_held(tubes, spine, shape))
    if len(missed):
        hulls = enveloping(tubes.boxes[missed], tubes.radius[missed], angle)
        shape = areas(shapely.union(shape, shapely.union_all(hulls)))
    return _without_false_holes(shape, spine)


def enveloping(boxes: Interval, radius: Array, angle: float) -> Shape:
    """For each tube, a convex polygon that holds it."""
    sides = 4 * math.ceil(math.pi / 2 / angle) if radius.any() else 4
    turns = (np.arange(sides) + 0.5) * math.tau / sides
    rim = np.column_stack([np.cos(turns), np.sin(turns)]) / math.cos(math.pi / sides)
    corners = np.where(rim > 0, boxes.hi[:, :, None], boxes.lo[:, :, None])
    points = corners + radius[..., None, None] * rim
    return shapely.convex_hull(shapely.linestrings(points.reshape(len(radius), -1, 2)))


def _held(tubes: Tubes, spine: Outline, shape: Shape) -> Mask:
    """Whether each tube has a point in the shape, and is clear of every edge of it."""
    if shape.is_empty:
        return np.zeros(len(spine), dtype=bool)
    shapely.prepare(shape)
    held: Mask = shapely.contains_xy(shape, *spine.ends[:, 0].T)
    edges = Outline.of(shape).ends
    extent = tubes.boxes[:, 0].hull(tubes.boxes[:, 1]).widened(tubes.radius.max(axis=1)[:, None])
    tube, edge = shapely.STRtree(shapely.linestrings(edges)).query(rectangles(extent))
    # An edge's own normal settles nearly every pair.
    close = ~_apart(tubes, tube, edges[edge], normals(edges)[edge, None])
    tube, edge = tube[close], edge[close]
    directions = parting_directions(spine.ends[tube], edges[edge])
    held[tube[~_apart(tubes, tube, edges[edge], directions)]] = False
    return held


def _apart(tubes: Tubes, tube: Indices, edges: Array, directions: Array) -> Mask:
    """Whether each edge lies wholly beyond its tube, along one of the pair's directions."""
    middle, size = tubes.boxes.middle[tube, :, None], tubes.boxes.radius[tube, :, None]
    along = directions[:, None]
    tops = dot(middle, along) + dot(size, np.abs(along)) + tubes.radius[tube, :, None]
    bottoms = dot(edges[:, :, None], along)
    gaps = np.minimum(bottoms[:, 0], bottoms[:, 1]) - np.maximum(tops[:, 0], tops[:, 1])
    return np.asarray((gaps > 0).any(axis=1))


def _without_false_holes(shape: Shape, spine: Outline) -> Shape:
    """No tube meets a hole, so the spine goes round all of it or none of it."""
    parts = shapely.get_parts(shape)
    holed = parts[shapely.get_num_interior_rings(parts) > 0]
    if not len(holed):
        return shape
    holes = [ring for part in holed for ring in part.interiors]
    inside = spine.winding(shapely.get_coordinates(shapely.get_point(holes, 0))) != 0
    filling = [shapely.Polygon(hole) for hole, false in zip(holes, inside, strict=True) if false]
    return areas(shapely.union_all([shape, *filling])) if filling else shape


def _offset(tubes: Tubes, spine: Outline, slack: float, angle: float) -> Shape:
    """The guess: each corner of the spine moved outward. Its rings may cross themselves."""
    previous, corners = spine.previous, spine.ends[:, 0]
    own, other = tubes.boxes[:, 0], tubes.boxes[previous, 1]
    # Beside a far wider tube, leave that one to be added: its width must not spread along the edge.
    step = np.maximum(np.abs(own.lo - other.lo), np.abs(own.hi - other.hi))
    alike = step <= 0.5 * np.minimum(own.radius, other.radius) + 0.25 * tubes.radius[:, :1] + slack
    box = where(alike, own.hull(other), own.meet(other))
    radius = (tubes.radius * (1 + 0.6 * tubes.tilt**2))[:, 0]  # The tangent to unequal discs.
    if np.ptp(radius) > slack:
        radius = _over_neighbours(corners, radius)
    after = normals(spine.ends)
    before = after[previous]
    heading = np.arctan2(before[:, 1], before[:, 0])
    turn = np.arctan2(cross(before, after), dot(before, after))
    room = np.minimum(spine.lengths, spine.lengths[previous])
    if radius.any():
        corner, directions, stretch = _fans(heading, turn, angle, np.fmin(room / radius, np.inf))
        moves = directions * ((radius + slack)[corner] * stretch)[:, None]
    else:
        corner, directions = _quadrants(heading, turn)
        moves = directions * slack
    inner = np.where(directions < 0, box.lo[corner], corners[corner])
    points = np.where(directions > 0, box.hi[corner], inner) + moves
    rings = shapely.linearrings(points, indices=spine.ring[corner])
    return shapely.multipolygons(shapely.polygons(rings, indices=spine.polygon))


def _over_neighbours(corners: Array, radius: Array) -> Array:
    """Each radius, raised to the height there of the larger discs nearby."""
    pairs = KDTree(corners).query_pairs(radius.max(), output_type="ndarray")
    here, there = np.vstack([pairs, pairs[:, ::-1]]).T
    apart, raised = corners[here] - corners[there], radius**2
    np.maximum.at(raised, here, radius[there] ** 2 - dot(apart, apart))
    return np.asarray(np.sqrt(raised))


def _fans(heading: Array, turn: Array, angle: float, room: Array) -> tuple[Indices, Array, Array]:
    """For the disc: each new point's corner, its direction, and its distance in radii.

    A convex corner gets a fan of tangents. A concave one gets the crossing of its two sides if
    they have room for that, and else a loop through the corner itself, which the union swallows.
    """
    loops = (turn < 0) & (np.tan(-turn / 2) > np.minimum(room / 2, 1))
    counts = np.where(loops, 3, np.maximum(np.ceil(turn / angle), 1)).astype(np.intp)
    corner, place = spread(counts)
    looped, share = loops[corner], (turn / counts)[corner]
    towards = heading[corner] + np.where(looped, turn[corner] * place / 2, share * (place + 0.5))
    directions = np.column_stack([np.cos(towards), np.sin(towards)])
    directions[looped & (place == 1)] = 0
    return corner, directions, np.where(looped, 1, 1 / np.cos(share / 2))


def _quadrants(heading: Array, turn: Array) -> tuple[Indices, Array]:
    """For the square: each new point's corner, and the corner of the square that it takes."""
    first = np.floor(heading / (math.pi / 2)).astype(np.intp)
    last = np.floor((heading + turn) / (math.pi / 2)).astype(np.intp)
    loops = last < first
    corner, place = spread(np.where(loops, 3, last - first + 1))
    looped = loops[corner]
    directions = _CORNERS[np.where(looped & (place == 2), last[corner], first[corner] + place) % 4]
    directions[looped & (place == 1)] = 0
    return corner, directions
