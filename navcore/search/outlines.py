"""Lay out a problem's polygons as the pieces that `engine.polygons` reads."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from navcore.compiler.compiling import dtype_of
from navcore.model.constraints import Boundary
from navcore.model.polygon import PolygonBoundary
from navcore.model.problem import Problem
from navcore.search.engine import inputs
from navcore.search.gridded import gridded_of

Points = NDArray[np.complex128]
Pieces = NDArray[np.void]

_PIECE = dtype_of(inputs.Piece)
# With more vertices than the first number, a time step passes about the second number of edges,
# unless the trip would then take more time steps than the third.
_FEW_VERTICES, _EDGES_PER_TIME_STEP, _MOST_TIME_STEPS = 32, 16, 100
# Land that is this near to a polygon, as a share of the trip, touches it; and with gridded data,
# land within this many tolerances.
_TOUCHING, _TOUCHING_TOLERANCES = 1e-7, 1000
# A seam is closed at this share of its edge from the end.
_INTO_SEAM = 1e-4


def smooth_boundaries(problem: Problem) -> list[Boundary]:
    return [each for each in problem.boundaries if each.kind != "polygon"]


def polygons_of(problem: Problem) -> list[PolygonBoundary]:
    return [each for each in problem.boundaries if isinstance(each, PolygonBoundary)]


def as_complex(points: Any) -> Points:
    return np.asarray(np.asarray(points, dtype=float) @ (1, 1j))


def as_pairs(z: Points) -> NDArray[np.float64]:
    return np.stack([z.real, z.imag], axis=-1)


def list_pieces(problem: Problem) -> tuple[Pieces, NDArray[np.intp]]:
    """The pieces; and for each of the engine's shores, pieces too, its place in `boundaries`."""
    owners = [i for i, each in enumerate(problem.boundaries) if each.kind != "polygon"]
    rows, vertices = [], 0
    for i, polygon in enumerate(problem.boundaries):
        if isinstance(polygon, PolygonBoundary):
            for row in (_outline(polygon), _seals(problem, polygon)):
                row["first_vertex"] += vertices
                row["last_vertex"] += vertices
                rows.append(row)
                owners, vertices = owners + [i] * len(row), vertices + len(row)
    pieces = np.concatenate(rows, dtype=_PIECE) if rows else np.zeros(0, _PIECE)
    if rows:
        pieces["at"] -= complex(*problem.start)
        _enclose_runs(pieces)
    return pieces, np.array(owners, np.intp)


def longest_stride(problem: Problem) -> float:
    """How far a time step may go, if each is to meet few pieces."""
    polygons = polygons_of(problem)
    count = sum(len(each.corners) for each in polygons)
    if count <= _FEW_VERTICES:
        return math.inf
    edge = sum(float(each.shape.length) for each in polygons) / count
    return max(_EDGES_PER_TIME_STEP * edge, problem.distance / _MOST_TIME_STEPS)


def _sides(polygon: PolygonBoundary) -> tuple[Points, Points, Points]:
    """The corners, the edges that leave them, and those edges' directions."""
    corners = as_complex(polygon.corners)
    edges = np.roll(corners, -1) - corners
    return corners, edges, edges / abs(edges)


def _outline(polygon: PolygonBoundary) -> Pieces:
    """Each convex corner, and each edge, in order round the polygon."""
    corners, edges, along = _sides(polygon)
    before, numbers = np.roll(along, 1), np.arange(len(corners))
    turn = np.angle(along / before)
    inset = np.where((turn > 0) & (polygon.margin > 0), 0, np.tan(turn / 2))
    pieces = np.zeros((len(corners), 2), _PIECE)
    pieces["along"], pieces["first_vertex"] = along[:, None], numbers[:, None]
    pieces["margin"] = polygon.margin
    corner, edge = pieces.T
    corner["is_corner"], corner["at"], corner["before"] = True, corners, before
    corner["last_vertex"], edge["last_vertex"] = numbers, np.roll(numbers, -1)
    edge["at"], edge["before"] = corners - 1j * polygon.margin * along, along
    edge["length"], edge["first_inset"], edge["last_inset"] = abs(edges), inset, np.roll(inset, -1)
    return np.asarray(pieces[np.column_stack([turn > 0, np.ones(len(turn), bool)])])


def _seals(problem: Problem, polygon: PolygonBoundary) -> Pieces:
    """Tiny walls across the channels of no width, where a polygon only just touches other land.

    A breakwater that is drawn up to a bank is meant to be joined to it.
    """
    others = [each for each in problem.boundaries if each is not polygon]
    if polygon.margin or not others:
        return np.zeros(0, _PIECE)
    gridded, (corners, edges, along) = gridded_of(problem), _sides(polygon)
    least = _TOUCHING_TOLERANCES * gridded.tolerance * gridded.cell if gridded else 0
    reach, halfway = max(_TOUCHING * problem.distance, least), along + np.roll(along, 1)
    places = np.array([corners + _INTO_SEAM * edges, corners + (1 - _INTO_SEAM) * edges, corners])
    outward = -1j * np.array([along, along, np.exp(1j * np.angle(halfway))])
    meets_land = _is_land(others, places + reach * outward)
    needed = meets_land & ~_is_land(others, places - reach * outward)
    # No way leads past a corner that has an edge in a seam, or under other land.
    is_closed = meets_land[0] | np.roll(meets_land[1], 1)
    needed[2] &= ~is_closed & (abs(corners - complex(*problem.start)) > reach)
    # A wall is two edges, back to back.
    across = np.outer(outward[needed], (1, -1))
    walls = np.zeros(across.shape, _PIECE)
    walls["at"], walls["length"] = places[needed][:, None] - reach * across, 2 * reach
    walls["along"] = walls["before"] = across
    walls["first_vertex"] = walls["last_vertex"] = np.arange(len(walls))[:, None]
    return walls.ravel()


def _is_land(boundaries: Sequence[Boundary], z: Points) -> NDArray[np.bool_]:
    return np.asarray(np.any([each.g(as_pairs(z)) > 0 for each in boundaries], axis=0))


def _enclose_runs(pieces: Pieces) -> None:
    """Put a circle around the run that each piece starts, as long as its number's lowest bit."""
    ends = as_pairs(np.array([pieces["at"], pieces["at"] + pieces["length"] * pieces["along"]]))
    radius = np.where(pieces["is_corner"], pieces["margin"], 0)[:, None]
    low, high = ends.min(axis=0) - radius, ends.max(axis=0) + radius
    length, firsts = 1, np.arange(len(pieces))
    while len(firsts):  # Longer runs overwrite shorter ones. The very first is of one piece.
        least = as_complex(np.minimum.reduceat(low, firsts))
        most = as_complex(np.maximum.reduceat(high, firsts))
        pieces["run_centre"][firsts] = (least + most) / 2
        pieces["run_radius"][firsts] = abs(most - least) / 2
        length *= 2
        firsts = np.arange(length, len(pieces), length)
