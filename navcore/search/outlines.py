"""Lay out a problem's polygons as the pieces that `engine.polygons` reads."""

import itertools
import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from navcore.compiler.compiling import dtype_of
from navcore.model.constraints import Boundary
from navcore.model.polygon import PolygonBoundary
from navcore.model.problem import Problem
from navcore.search.engine import inputs
from navcore.search.hairlines import is_speck
from navcore.search.points import Points, as_complex, as_pairs
from navcore.search.seals import Seal, seals_of
from navcore.search.snapping import snapped_outlines

Pieces = NDArray[np.void]

_PIECE = dtype_of(inputs.Piece)
_NO_PIECES = np.zeros(0, _PIECE)
# With more vertices than the first number, a time step passes about the second number of edges,
# unless the trip would then take more time steps than the third.
_FEW_VERTICES, _EDGES_PER_TIME_STEP, _MOST_TIME_STEPS = 32, 16, 100


def smooth_boundaries(problem: Problem) -> list[Boundary]:
    return [each for each in problem.boundaries if _is_smooth_shore(each, problem)]


def _is_smooth_shore(land: Boundary, problem: Problem) -> bool:
    return land.kind != "polygon" and not is_speck(land, problem.distance)


def polygons_of(problem: Problem) -> list[PolygonBoundary]:
    return [each for each in problem.boundaries if isinstance(each, PolygonBoundary)]


def places_of_land(problem: Problem) -> list[range]:
    """For each constraint, the places of its boundaries among the problem's."""
    ends = itertools.accumulate((len(land.boundaries) for land in problem.constraints), initial=0)
    return list(itertools.starmap(range, itertools.pairwise(ends)))


def without(problem: Problem, left_out: frozenset[int]) -> Problem:
    """The problem without the constraints in those places."""
    return _without(problem, left_out) if left_out else problem


@lru_cache(maxsize=8)
def _without(problem: Problem, left_out: frozenset[int]) -> Problem:
    kept = [land for i, land in enumerate(problem.constraints) if i not in left_out]
    return problem.replace(constraints=kept)


def list_pieces(problem: Problem) -> tuple[Pieces, NDArray[np.intp]]:
    """The pieces; and for each of the engine's shores, pieces too, its place in `boundaries`."""
    owners = [i for i, each in enumerate(problem.boundaries) if _is_smooth_shore(each, problem)]
    if not (polygons_of(problem) and (outlines := snapped_outlines(problem))):
        return _NO_PIECES, np.array(owners, np.intp)
    rows, vertices, seals = list[Pieces](), 0, seals_of(problem)
    for i, polygon in enumerate(problem.boundaries):
        if isinstance(polygon, PolygonBoundary) and i in outlines:
            for row in (_outline(outlines[i], polygon.margin), *map(_edges, seals.get(i, []))):
                row["polygon"] = len(rows)
                row["first_vertex"] += vertices
                row["last_vertex"] += vertices
                rows.append(row)
                owners, vertices = owners + [i] * len(row), vertices + len(row)
    pieces = np.concatenate(rows, dtype=_PIECE)
    pieces["at"] -= complex(*problem.start)
    _enclose_runs(pieces)
    return pieces, np.array(owners, np.intp)


def list_seals(pieces: Pieces) -> list[NDArray[np.intp]]:
    """For each seal, the places of its faces among the pieces."""
    is_face = ~pieces["is_corner"] & (pieces["first_vertex"] == pieces["last_vertex"])
    seals = np.unique(pieces["polygon"][is_face])
    return [np.flatnonzero(is_face & (pieces["polygon"] == seal)) for seal in seals]


def longest_stride(problem: Problem) -> float:
    """How far a time step may go, if each is to meet few pieces."""
    polygons = polygons_of(problem)
    count = sum(len(each.corners) for each in polygons)
    if count <= _FEW_VERTICES:
        return math.inf
    edge = sum(float(each.shape.length) for each in polygons) / count
    return max(_EDGES_PER_TIME_STEP * edge, problem.distance / _MOST_TIME_STEPS)


def _outline(corners: Points, margin: float) -> Pieces:
    """Each convex corner, and each edge, in order round the polygon."""
    edges = np.roll(corners, -1) - corners
    along = edges / abs(edges)
    before, numbers = np.roll(along, 1), np.arange(len(corners))
    turn = np.angle(along / before)
    inset = np.where((turn > 0) & (margin > 0), 0, np.tan(turn / 2))
    pieces = np.zeros((len(corners), 2), _PIECE)
    pieces["along"], pieces["first_vertex"] = along[:, None], numbers[:, None]
    pieces["margin"] = margin
    corner, edge = pieces.T
    corner["is_corner"], corner["at"], corner["before"] = True, corners, before
    corner["last_vertex"], edge["last_vertex"] = numbers, np.roll(numbers, -1)
    edge["at"], edge["before"] = corners - 1j * margin * along, along
    edge["length"], edge["first_inset"], edge["last_inset"] = abs(edges), inset, np.roll(inset, -1)
    return np.asarray(pieces[np.column_stack([turn > 0, np.ones(len(turn), bool)])])


def _edges(faces: Seal) -> Pieces:
    """A seal's faces end in the land, so each has a vertex to itself."""
    first, last = np.array(faces, complex).reshape(-1, 2).T
    edges = np.zeros(len(faces), _PIECE)
    edges["at"], edges["length"] = first, abs(last - first)
    edges["along"] = edges["before"] = (last - first) / edges["length"]
    edges["first_vertex"] = edges["last_vertex"] = np.arange(len(faces))
    return edges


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
