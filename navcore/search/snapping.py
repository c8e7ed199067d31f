"""Polygons that miss each other by less than the search can tell are made to meet exactly.

Between corners that are a few touches apart, routes are lost or multiply without end.
"""

from collections import defaultdict
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from navcore.model.polygon import PolygonBoundary
from navcore.model.problem import Problem
from navcore.search.hairlines import corners_of, is_speck, vertices_near_edges
from navcore.search.points import Points

#: As a share of the trip: a corner this near to other land moves. It is three junctions' width.
SNAP = 1e-8
# A polygon stays put if it is this many snaps thin, or as near to the start or the goal.
_ROOM = 4


@lru_cache(maxsize=8)
def snapped_outlines(problem: Problem) -> dict[int, Points]:
    """The corners of each polygon that is no speck, under its place in `boundaries`."""
    lands = {i: b for i, b in enumerate(problem.boundaries) if isinstance(b, PolygonBoundary)}
    lands = {i: land for i, land in lands.items() if not is_speck(land, problem.distance)}
    outlines = {i: corners_of(land, problem.distance) for i, land in lands.items()}
    if len(sharp := [i for i, land in lands.items() if not land.margin]) < 2:
        return outlines
    counts, snap = [len(outlines[i]) for i in sharp], SNAP * problem.distance
    corners, owners = np.concatenate([outlines[i] for i in sharp]), np.repeat(sharp, counts)
    splits = np.cumsum(counts)[:-1]
    following = np.concatenate([np.roll(n, -1) for n in np.split(np.arange(len(corners)), splits)])
    vertex, edge = vertices_near_edges(corners, corners[following], snap)
    is_other = owners[vertex] != owners[edge]
    free = [i for i in np.unique(owners[vertex[is_other]]) if _may_move(problem, lands[i])]
    is_free = np.isin(owners, free)
    pairs = np.column_stack([vertex, edge, following[edge]])[is_other & is_free[vertex]]
    _snap_to_corners(corners, pairs, owners, is_free, snap)
    _snap_to_edges(corners, pairs, snap)
    return outlines | dict(zip(sharp, np.split(corners, splits), strict=True))


def _may_move(problem: Problem, land: PolygonBoundary) -> bool:
    import shapely

    goal, room = problem.target, _ROOM * SNAP * problem.distance
    to_goal = land.shape.distance(shapely.LineString([goal.a, goal.b])) - goal.radius
    return bool(min(land.shape.minimum_clearance, -land.g(problem.start), to_goal) > room)


def _snap_to_corners(
    corners: Points,
    pairs: NDArray[np.intp],
    owners: NDArray[np.intp],
    is_free: NDArray[np.bool_],
    snap: float,
) -> None:
    """A row of `pairs` is a vertex and the ends of an edge."""
    neighbours = defaultdict[int, set[int]](set)
    for vertex, *ends in pairs:
        for end in ends:
            if abs(corners[end] - corners[vertex]) <= snap:
                neighbours[end].add(vertex)
    # The middle one of a cluster gathers the others, which may be too far apart to meet otherwise.
    settled = set[int]()
    for hub in sorted(neighbours, key=lambda i: (is_free[i], -len(neighbours[i]), i)):
        if hub not in settled:
            # Two of one polygon would leave it an edge of no length.
            moved = {owners[vertex]: vertex for vertex in sorted(neighbours[hub] - settled)}
            corners[list(moved.values())] = corners[hub]
            settled |= {hub, *moved.values()}


def _snap_to_edges(corners: Points, pairs: NDArray[np.intp], snap: float) -> None:
    for vertex, first, last in pairs:
        along = corners[last] - corners[first]
        if abs(corners[[first, last]] - corners[vertex]).min() > snap:
            corners[vertex] -= 1j * along * ((corners[vertex] - corners[first]) / along).imag
