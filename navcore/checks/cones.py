"""Where one normal will not do: at a polygon's corner, and on a goal that is a set."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import nnls

from navcore.model.constraints import Boundary
from navcore.model.goals import Goal
from navcore.model.polygon import PolygonBoundary

Array = NDArray[np.float64]

_TO_THE_LEFT = np.array([[0, 1], [-1, 0]])


def size(vectors: Array) -> Array:
    """The Euclidean norm along the last axis. It does not overflow before its result does."""
    return np.asarray(np.hypot(vectors[..., 0], vectors[..., 1]))


def nearest_in_cone(vector: Array, edges: list[Array]) -> Array:
    """The sum of `edges`, with weights that are not negative, that is nearest to a unit vector."""
    spanning = np.transpose(edges)
    if not (np.isfinite(vector).all() and np.isfinite(spanning).all()):
        return np.full(2, np.nan)
    return np.asarray(spanning @ nnls(spanning, vector)[0])


def landward_normals(shore: Boundary, x: Array, near: float) -> list[Array]:
    """grad g at a point of the shore; or, `near` a sharp corner, the normals of its two edges."""
    if isinstance(shore, PolygonBoundary) and not shore.margin:
        corners, gaps = shore.corners, size(shore.corners - x)
        if (at := np.flatnonzero(gaps <= near)).size:  # Two may be a hair apart.
            edges = np.roll(corners, -1, axis=0) - corners
            edges /= size(edges)[:, None]
            normals = edges[np.union1d(at - 1, at)] @ _TO_THE_LEFT
            # At a needle's tip the two all but cancel. Their bisector keeps the digits.
            before, after = edges[at - 1], edges[at]
            is_tip = (np.vecdot(before, after) < 0) & (np.vecdot(before @ _TO_THE_LEFT, after) >= 0)
            return [*normals, *(way / size(way) for way in (after - before)[is_tip])]
    return [shore.gradient(x)]


def jump_directions(shore: Boundary, x: Array, turns: Array, near: float) -> Array:
    """For jumps of p by `turns` at the points x, the direction that each is allowed to have."""
    directions = shore.gradient(x)
    for i in range(len(x) if shore.kind == "polygon" else 0):
        if len(normals := landward_normals(shore, x[i], near)) > 1 and turns[i].any():
            directions[i] = nearest_in_cone(turns[i] / size(turns[i]), normals)
    return directions


def inward_normals(goal: Goal, x: Array, near: float) -> list[Array]:
    """Unit vectors that span the p with <p, y - x> >= 0 for every point y of the goal."""
    a, b = np.array(goal.a), np.array(goal.b)
    if goal.radius:
        return [(a - x) / size(a - x)]
    along = (b - a) / size(b - a)
    across = np.array([-along[1], along[0]])
    ends = [way for end, way in ((a, along), (b, -along)) if size(x - end) <= near]
    return [across, -across, *ends]
