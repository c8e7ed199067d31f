"""Land with straight edges and exact corners."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from navcore.model.constraints import Boundary, Constraint
from navcore.support.display import pair
from navcore.support.errors import ProblemError, brief, finite, point

Array = NDArray[np.float64]
Vertices = tuple[tuple[float, float], ...]

# A vertex at which the outline turns by less than this angle is no corner.
_STRAIGHT = 1e-14
# Up to this many pairs of a point and an edge, trying them all is quicker than a search tree.
_FEW_PAIRS = 20_000
# Nearer to a corner than this share of the coordinates' size, the direction to it is only noise.
_AT_CORNER = 1e-14
_MOST_SHOWN = 8


@dataclass(frozen=True, init=False, repr=False)
class Polygon(Constraint):
    """Land inside a polygon, convex or not, and within `margin` of it.

    The vertices go round it in either direction. It may overlap other land.

    >>> shore, = Polygon([(0, 0), (2, 0), (2, 2), (0, 2)], margin=1).boundaries
    >>> shore.g([(5, 6), (1, 1)])
    array([-4.,  2.])
    """

    vertices: Vertices
    margin: float

    def __init__(self, vertices: Iterable[ArrayLike], margin: float = 0.0) -> None:
        object.__setattr__(self, "vertices", _vertices(vertices))
        object.__setattr__(self, "margin", finite(margin, "the polygon's margin"))
        if self.margin < 0:
            raise ProblemError(f"the polygon's margin must not be negative, not {self.margin:g}.")
        _outline(self.vertices)

    @property
    def boundaries(self) -> tuple[Boundary, ...]:
        return (PolygonBoundary("polygon", None, vertices=self.vertices, margin=self.margin),)

    def __repr__(self) -> str:
        shown = [repr(vertex) for vertex in self.vertices[:_MOST_SHOWN]]
        if len(self.vertices) > _MOST_SHOWN:
            shown[3:] = [f"... {len(self.vertices)} vertices"]
        return f"Polygon([{', '.join(shown)}]{f', margin={self.margin!r}' if self.margin else ''})"


@dataclass(frozen=True)
class PolygonBoundary(Boundary):
    """g is the margin less the signed distance from the polygon. It has no expression."""

    kind: str = "polygon"
    vertices: Vertices = field(default=(), repr=False)
    margin: float = 0.0

    @property
    def corners(self) -> Array:
        """Of shape (n, 2), anticlockwise, so with the land on the left. None is in a straight."""
        return self._outline.corners

    @property
    def shape(self) -> Any:
        """The shapely polygon, without the margin."""
        return self._outline.shape

    def g(self, x: ArrayLike) -> Array:
        return self.margin - self._outline.measure(x)[0]

    def gradient(self, x: ArrayLike) -> Array:
        """At a corner itself, that of one of its two edges."""
        return -self._outline.measure(x)[1]

    def hessian(self, x: ArrayLike) -> Array:
        _, outward, curvature = self._outline.measure(x)
        across = np.eye(2) - outward[..., :, None] * outward[..., None, :]
        return np.asarray(-curvature[..., None, None] * across)

    def _is_land(self, x: Array) -> NDArray[np.bool_]:
        # Distances are costly, and on a map most places are far from any one polygon.
        low, high = self.corners.min(axis=0) - self.margin, self.corners.max(axis=0) + self.margin
        is_land = np.asarray(((low <= x) & (x <= high)).all(axis=-1))
        is_land[is_land] = self.g(x[is_land]) > 0
        return is_land

    @cached_property
    def _outline(self) -> "_Outline":
        return _outline(self.vertices)


class _Outline:
    def __init__(self, corners: Array) -> None:
        import shapely

        self.corners, ends = corners, np.roll(corners, -1, axis=0)
        self.corners.flags.writeable = False
        self.edges, self.shape = ends - corners, shapely.Polygon(corners)
        shapely.prepare(self.shape)
        # The first uses build an index, which two threads must not do at once.
        shapely.contains_xy(self.shape, corners[:3])
        self.tree = shapely.STRtree(shapely.linestrings(np.stack([corners, ends], axis=1)))

    def measure(self, x: ArrayLike) -> tuple[Array, Array, Array]:
        """The distance, negative inside; its gradient; and the curvature of its level line."""
        import shapely

        x = np.asarray(x, dtype=float)
        points = x.reshape(-1, 2)
        edge = self._nearest_edges(points)
        share, away = self._away(points, edge)
        along, gap = self.edges[edge], np.hypot(*away.T)
        outward = np.column_stack([along[:, 1], -along[:, 0]]) / np.hypot(*along.T)[:, None]
        distance, curvature = np.vecdot(away, outward), np.zeros(len(points))
        is_clear = gap > _AT_CORNER * np.abs(self.corners).max()
        # From afar, rounding may pick the far side of a needle, so that an edge cannot tell inside.
        unsure = is_clear & ((by_corner := (share == 0) | (share == 1)) | (distance < 0))
        is_inside = shapely.contains_xy(self.shape, *points[unsure].T)
        outward[unsure] *= np.where(is_inside, 1, -1)[:, None]
        distance[unsure] = np.where(is_inside, -1, 1) * gap[unsure]
        by_corner &= is_clear
        curvature[by_corner] = 1 / distance[by_corner]
        outward[by_corner] = away[by_corner] * curvature[by_corner, None]
        shape = x.shape[:-1]
        return distance.reshape(shape), outward.reshape(x.shape), curvature.reshape(shape)

    def _nearest_edges(self, points: Array) -> NDArray[np.intp]:
        import shapely

        points = np.where(np.isfinite(points), points, 0)
        if len(points) * len(self.edges) <= _FEW_PAIRS:
            away = self._away(points[:, None], np.arange(len(self.edges)))[1]
            return np.asarray(np.vecdot(away, away).argmin(axis=1))
        return np.asarray(self.tree.nearest(shapely.points(points)))

    def _away(self, points: Array, edge: NDArray[np.intp]) -> tuple[Array, Array]:
        """How far along an edge its nearest point lies, and the way from there to the point."""
        offset, along = points - self.corners[edge], self.edges[edge]
        share = np.clip(np.vecdot(offset, along) / np.vecdot(along, along), 0, 1)
        return share, offset - share[..., None] * along


@lru_cache(maxsize=256)
def _outline(vertices: Vertices) -> _Outline:
    import shapely

    corners = np.array(vertices).reshape(-1, 2)
    corners = corners[(corners != np.roll(corners, 1, axis=0)).any(axis=1)]
    if len(corners) < 3 or shapely.MultiPoint(corners).convex_hull.area == 0:
        raise ProblemError(
            "a polygon needs at least three vertices that are not in one line; "
            "give a thin wall a small width."
        )
    ring = shapely.LinearRing(corners)
    if not ring.is_simple:
        place = re.search(r"\[(\S+) (\S+)\]", shapely.is_valid_reason(shapely.Polygon(ring)))
        where = f" at {pair([float(part) for part in place.groups()])}" if place else ""
        raise ProblemError(
            f"the polygon crosses or touches itself{where}; list its vertices in order round its "
            "edge, or split it into several polygons."
        )
    z = (corners if ring.is_ccw else corners[::-1]) @ (1, 1j)
    z = z[np.abs(np.angle((np.roll(z, -1) - z) / (z - np.roll(z, 1)))) > _STRAIGHT]
    return _Outline(np.column_stack([z.real, z.imag]))


def _vertices(given: Any) -> Vertices:
    if hasattr(given, "exterior"):  # A shapely polygon.
        if len(given.interiors):
            raise ProblemError("a polygon cannot have holes; split it into several polygons.")
        given = given.exterior.coords
    if isinstance(given, str | bytes | Mapping | set) or not isinstance(given, Iterable):
        raise ProblemError(
            "the polygon's vertices must be a list of points, such as [(0, 0), (1, 0), (0, 1)], "
            f"not {brief(given)}."
        )
    return tuple(point(vertex, f"the polygon's vertex {i}") for i, vertex in enumerate(given, 1))
