"""Polygons as arrays of edges, and the directions that may part one edge from another."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from navcore.proof.intervals import Array, Interval

#: A shapely geometry.
Shape = Any
Indices = NDArray[np.intp]

#: The error allowed to floating-point geometry, as a part of the largest coordinate.
GEOMETRY_ERROR = 1e-9


@dataclass(frozen=True)
class Outline:
    """Closed rings of edges, in order, with the inside on their left."""

    #: Of shape (n edges, 2 ends, 2).
    ends: Array
    #: The ring of each edge, and the polygon of each ring. A polygon's first ring is its shell.
    ring: Indices
    polygon: Indices

    @classmethod
    def of(cls, shape: Shape, longest: float = np.inf) -> "Outline":
        parts = shapely.get_parts(shapely.reverse(shapely.normalize(shape)))
        rings, polygon = shapely.get_rings(parts, return_index=True)
        points, ring = shapely.get_coordinates(rings, return_index=True)
        ends = np.stack([points[:-1], points[1:]], axis=1)
        real = (ring[:-1] == ring[1:]) & (points[:-1] != points[1:]).any(axis=1)
        outline = cls(ends[real], ring[1:][real], polygon)
        if longest == np.inf:
            return outline
        return outline.split(np.ceil(outline.lengths / longest).astype(np.intp))

    def __len__(self) -> int:
        return len(self.ends)

    @property
    def lengths(self) -> Array:
        return np.asarray(np.hypot(*(self.ends[:, 1] - self.ends[:, 0]).T))

    @property
    def boxes(self) -> Interval:
        return Interval(self.ends.min(axis=1), self.ends.max(axis=1))

    @cached_property
    def previous(self) -> Indices:
        """The edge that ends where each one begins."""
        previous = np.arange(len(self)) - 1
        firsts = np.flatnonzero(np.diff(self.ring, prepend=-1))
        previous[firsts] = np.append(firsts[1:], len(self)) - 1
        return previous

    def split(self, pieces: Indices) -> "Outline":
        """With each edge cut into so many equal pieces."""
        edge, place = spread(pieces)
        along = (np.column_stack([place, place + 1]) / pieces[edge, None])[..., None]
        ends = (1 - along) * self.ends[edge, :1] + along * self.ends[edge, 1:]
        return Outline(ends, self.ring[edge], self.polygon)

    def winding(self, points: Array) -> Indices:
        """How many times the rings go anticlockwise round each point."""
        a, b = (self.ends[None, :, end] - points[:, None] for end in (0, 1))
        turns = np.arctan2(cross(a, b), dot(a, b)).sum(axis=1) / (2 * np.pi)
        return np.asarray(np.rint(turns), dtype=np.intp)


def spread(counts: Indices) -> tuple[Indices, Indices]:
    """For counts (2, 3): the owners (0, 0, 1, 1, 1) and the places (0, 1, 0, 1, 2)."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def dot(a: Array, b: Array) -> Array:
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1]


def cross(a: Array, b: Array) -> Array:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def unit(vectors: Array) -> Array:
    """Vectors of length one. A zero vector becomes (1, 0)."""
    size = np.hypot(vectors[..., :1], vectors[..., 1:])
    return np.where(size > 0, vectors / size, (1.0, 0.0))


def normals(ends: Array) -> Array:
    """The unit normal on the right of each edge: outward, in an `Outline`."""
    return unit((ends[:, 1] - ends[:, 0])[:, ::-1] * (1, -1))


def parting_directions(first: Array, second: Array) -> Array:
    """For n pairs of edges, unit vectors of shape (n, k, 2) along which to look for a gap.

    A gap along any direction proves two convex sets apart, so a poor choice costs no rigour.
    """
    joins = np.concatenate([_joins(first, second), _joins(second, first)], axis=1)
    shortest = joins[np.arange(len(joins)), dot(joins, joins).argmin(axis=1)]
    axes = np.broadcast_to(np.eye(2), (len(first), 2, 2))
    own = np.stack([unit(shortest), normals(first), normals(second)], axis=1)
    directions = np.concatenate([own, axes], axis=1)
    return np.concatenate([directions, -directions], axis=1)


def _joins(edges: Array, points: Array) -> Array:
    """The shortest vectors from each edge to its two points."""
    along, offset = edges[:, 1:] - edges[:, :1], points - edges[:, :1]
    place = np.fmin(np.fmax(dot(offset, along) / dot(along, along), 0), 1)
    return offset - place[..., None] * along


def rectangles(boxes: Interval) -> Shape:
    return shapely.box(*boxes.lo.T, *boxes.hi.T)


def areas(shape: Shape) -> Shape:
    """The polygons of a shape, without the lines and points that an overlay may leave."""
    if shape.geom_type in ("Polygon", "MultiPolygon"):
        return shape
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon([part for part in parts if part.geom_type == "Polygon"])


def rounding_margin(*coordinates: Array) -> float:
    """A distance that exceeds the rounding errors of geometry on these numbers."""
    return GEOMETRY_ERROR * max(float(np.abs(numbers).max()) for numbers in coordinates)
