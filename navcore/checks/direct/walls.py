"""Polygons in the direct method: a line must pass between each interval and each edge near it.

The line's angle is one more unknown. That keeps the program smooth, and unlike a test at the nodes
it lets no interval cut a corner or leap a thin wall.
"""

from typing import NamedTuple

import numpy as np

from navcore.checks.direct.route import Array
from navcore.model.polygon import PolygonBoundary
from navcore.model.problem import Problem

# A corner takes two edges, and a gap between two corners takes four.
_NEAR_EDGES = 4


class Fences(NamedTuple):
    """For each interval, its nearest edges. The arrays have the axes (interval, edge, ...)."""

    #: The two ends of the edge, and its margin: five numbers.
    edges: Array
    #: A first guess at the direction from the edge to the interval.
    angles: Array
    #: How far each inner node may move before other edges come into question.
    leeway: Array


class Walls:
    """The edges of all of a problem's polygons."""

    def __init__(self, problem: Problem) -> None:
        self.polygons = [b for b in problem.boundaries if isinstance(b, PolygonBoundary)]
        rows = [
            np.column_stack([c, np.roll(c, -1, axis=0), np.full(len(c), polygon.margin)])
            for polygon in self.polygons
            for c in [polygon.corners]
        ]
        self.edges = np.vstack([np.empty((0, 5)), *rows])
        self.near = min(_NEAR_EDGES, len(self.edges))

    def around(self, x: Array) -> Fences:
        """The fences for a route with the nodes x."""
        if not self.near:
            nothing = np.empty((len(x) - 1, 0))
            return Fences(nothing[..., None] * np.ones(5), nothing, np.full(len(x) - 2, np.inf))
        import shapely

        chords = shapely.linestrings(np.stack([x[:-1], x[1:]], axis=1))[:, None]
        lines = shapely.linestrings(self.edges[:, :4].reshape(-1, 2, 2))
        gaps = shapely.distance(chords, lines) - self.edges[:, 4]
        order = np.argsort(gaps, axis=1)
        near, others = order[:, : self.near], order[:, self.near :]
        links = shapely.get_coordinates(shapely.shortest_line(lines[near], chords)) @ (1, 1j)
        away = (links[1::2] - links[::2]).reshape(near.shape)
        outward = (self.edges[near, :4] @ (-1, -1j, 1, 1j)) * -1j
        angles = np.angle(np.where(np.abs(away) > 1e-9 * np.abs(outward), away, outward))
        room = np.take_along_axis(gaps, others, axis=1).min(axis=1, initial=np.inf)
        step = np.hypot(*np.diff(x, axis=0).T).mean()
        return Fences(self.edges[near], angles, np.maximum(np.minimum(room[1:], room[:-1]), step))

    def are_crossed(self, x: Array, slack: float) -> bool:
        """Whether the polyline through x enters a polygon by more than `slack`."""
        import shapely

        line = shapely.linestrings(x)
        return any(p.shape.buffer(-slack).intersects(line) for p in self.polygons)
