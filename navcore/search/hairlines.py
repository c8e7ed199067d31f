"""Land as the search takes it, with nothing too thin to be struck.

An edge is struck a touch into the land. So a wall that is thinner than that would lose the routes
round its end, and a needle would let routes through.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from navcore.model.constraints import Boundary
from navcore.model.polygon import PolygonBoundary
from navcore.search.points import Points, as_complex, as_pairs

# As shares of the trip. A wall is made this thick, which is more than a junction is wide. An edge
# shorter than the second number is within a touch, and its neighbours would reach past it.
_THINNEST_WALL, _SHORTEST_EDGE = 5e-9, 1e-9
# Land within this radius is left out. It is hardly wider than a junction.
_SPECK = 1e-8
# Two edges are the sides of a wall if their directions differ by more than this angle.
_ABOUT_TURN = 3.0
#: A tip of less than this angle is within a touch thin for so long that a route could gain by it.
FINEST_TIP = 1e-3


def radius_of(land: Boundary) -> float:
    """That of a circle which holds an island or a polygon. For other land it is infinite."""
    if isinstance(land, PolygonBoundary):
        return float(np.hypot(*np.ptp(land.corners, axis=0)) / 2 + land.margin)
    return land.values[-1] if land.kind == "island" else math.inf


def core_of(land: Boundary) -> tuple[Any, float]:
    """Of an island or a polygon: a shape, and the distance from it that is land too."""
    import shapely

    if isinstance(land, PolygonBoundary):
        return land.shape, land.margin
    return shapely.Point(land.values[:2]), land.values[2]


def is_speck(land: Boundary, trip: float) -> bool:
    return radius_of(land) < _SPECK * trip


def corners_of(polygon: PolygonBoundary, trip: float) -> Points:
    corners, thinnest = as_complex(polygon.corners), _THINNEST_WALL * trip
    if not polygon.margin:
        if polygon.shape.minimum_clearance < thinnest:
            corners = _thickened(corners, thinnest)
        corners = _blunted(corners, thinnest)
    is_long = abs(corners - np.roll(corners, 1)) > _SHORTEST_EDGE * trip
    return corners[is_long] if is_long.sum() >= 3 else corners


def _thickened(corners: Points, thinnest: float) -> Points:
    """Each vertex on one side of a thin wall moves away from the other, by half of what lacks."""
    edges = np.roll(corners, -1) - corners
    pairs = vertices_near_edges(corners, corners + edges, thinnest)
    vertex, edge = pairs[:, (pairs[0] - pairs[1]) % len(corners) > 1]
    along = edges[edge] / abs(edges[edge])
    thickness = ((corners[vertex] - corners[edge]) / along).imag
    own = edges[[vertex - 1, vertex]]
    is_opposite = ((abs(np.angle(own / along)) > _ABOUT_TURN) & (abs(own) > thinnest)).any(axis=0)
    is_wall = is_opposite & (thickness >= 0) & (abs(edges[edge]) > thinnest)
    shifts = np.zeros_like(corners)
    np.add.at(shifts, vertex[is_wall], (0.5j * along * (thinnest - thickness))[is_wall])
    return corners + shifts


def vertices_near_edges(corners: Points, ends: Points, near: float) -> NDArray[np.intp]:
    """The numbers of the vertices and of the edges in each pair, as two rows."""
    import shapely

    tree = shapely.STRtree(shapely.linestrings(as_pairs(np.column_stack([corners, ends]))))
    return np.asarray(tree.query(shapely.points(as_pairs(corners)), "dwithin", near))


def _blunted(corners: Points, thinnest: float) -> Points:
    """Each needle's tip becomes the two corners of a wall's end."""
    entering, leaving = corners - np.roll(corners, 1), np.roll(corners, -1) - corners
    is_tip = np.angle(leaving / entering) > np.pi - FINEST_TIP
    aside = 0.5j * thinnest * is_tip * entering / abs(entering)
    twins = np.column_stack([corners - aside, corners + aside])
    return np.asarray(twins[np.column_stack([np.ones_like(is_tip), is_tip])])
