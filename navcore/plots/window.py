"""The part of the plane that a map shows, and grids on it."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from navcore.model.constraints import Banks, Island
from navcore.model.polygon import Polygon
from navcore.model.problem import Problem

Array = NDArray[np.float64]

_MARGIN = 0.09
_NEAR = 1.1  # From the middle of the voyage, in units of its size.


def window_around(problem: Problem, points: ArrayLike) -> Array:
    """The lower left and upper right corners of a view of the points and of the land near them."""
    seen = np.vstack([points, problem.start, problem.aim])
    if 0 < problem.target.radius <= problem.distance:
        seen = np.vstack([seen, problem.target.outline(5)])
    low, high = seen.min(axis=0), seen.max(axis=0)
    middle, size = (low + high) / 2, (high - low).max()
    # What is close by is shown whole. A long coast, or a far bank as the goal, is cut off.
    for corners in _extents(problem):
        if np.abs(corners - middle).max() < _NEAR * size:
            low, high = np.minimum(low, corners.min(axis=0)), np.maximum(high, corners.max(axis=0))
    extra = np.maximum(0.5 * size - (high - low), 0) / 2
    low, high = low - extra, high + extra
    left, right = river_of(problem)
    low[0] = left if left > middle[0] - 2 * size else low[0]
    high[0] = right if right < middle[0] + 2 * size else high[0]
    return np.array([low - _MARGIN * (high - low), high + _MARGIN * (high - low)])


def _extents(problem: Problem) -> Iterator[Array]:
    """Points that enclose the goal, and each piece of land that has an end."""
    yield problem.target.outline(5)
    both_ways = np.array([[-1], [1]])
    for land in problem.constraints:
        if isinstance(land, Island):
            yield land.centre + land.radius * both_ways
        elif isinstance(land, Polygon):
            yield np.vstack([np.add(land.vertices, side) for side in land.margin * both_ways])


def river_of(problem: Problem) -> tuple[float, float]:
    """The range of x1 between the straight banks. It is infinite on a side with no bank."""
    spans = [c.span for c in problem.constraints if isinstance(c, Banks)] or [(-np.inf, np.inf)]
    return max(left for left, _ in spans), min(right for _, right in spans)


def grid(window: Array, columns: int, rows: int) -> Array:
    """Points from corner to corner, of shape (rows, columns, 2)."""
    (left, bottom), (right, top) = window
    axes = np.linspace(left, right, columns), np.linspace(bottom, top, rows)
    return np.stack(np.meshgrid(*axes), axis=-1)


def nearest_node(nodes: Array, points: Array) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The row and the column of the grid that are nearest to each point."""
    cell = nodes[1, 1] - nodes[0, 0]
    columns, rows = np.round((points - nodes[0, 0]) / cell).astype(int).T
    return rows, columns
