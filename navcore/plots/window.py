"""The part of the plane that a map shows, and grids on it."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from navcore.model.constraints import Banks, Island
from navcore.model.problem import Problem

Array = NDArray[np.float64]

_MARGIN = 0.09


def window_around(problem: Problem, points: ArrayLike) -> Array:
    """The lower left and upper right corners of a view of the points and of the land near them."""
    seen = np.vstack([points, problem.start, problem.goal])
    low, high = seen.min(axis=0), seen.max(axis=0)
    middle, size = (low + high) / 2, (high - low).max()
    for constraint in problem.constraints:
        if isinstance(constraint, Island):
            centre = np.array(constraint.centre)
            corners = centre + constraint.radius * np.array([[-1], [1]])
            if np.abs(corners - middle).max() < size:
                low, high = np.minimum(low, corners[0]), np.maximum(high, corners[1])
    extra = np.maximum(0.5 * size - (high - low), 0) / 2
    low, high = low - extra, high + extra
    left, right = river_of(problem)
    low[0] = left if left > middle[0] - 2 * size else low[0]
    high[0] = right if right < middle[0] + 2 * size else high[0]
    return np.array([low - _MARGIN * (high - low), high + _MARGIN * (high - low)])


def river_of(problem: Problem) -> tuple[float, float]:
    """The range of x1 between the straight banks. It is infinite on a side with no bank."""
    banks = [c for c in problem.constraints if isinstance(c, Banks)]
    return (
        max((bank.left for bank in banks if bank.left is not None), default=-np.inf),
        min((bank.right for bank in banks if bank.right is not None), default=np.inf),
    )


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
