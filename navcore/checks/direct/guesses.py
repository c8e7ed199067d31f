"""Where the direct method starts from."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csgraph

from navcore.checks.direct.route import Array, Route
from navcore.model.polygon import PolygonBoundary
from navcore.model.problem import Problem

# The first guesses keep to these lanes, as shares of the water's width from right to left.
_STEADY_LANES = (0.5, 0.02, 0.98, 0.25, 0.75, 0.1, 0.9)
# Ways round polygons are sought on a grid with this many nodes a side.
_GRID = 121
# A leg of the grid that lies against land counts this many times its length, so that a guess has
# room to cut its corners.
_SHYNESS = 4


def coarse_intervals(problem: Problem) -> int:
    """More for a river that is many widths long."""
    width = np.median([math.dist(s[0], s[-1]) for s in _cross_sections(problem, problem.aim, 9)])
    return int(np.clip(5 * problem.distance / max(float(width), problem.distance / 100), 40, 160))


def guesses(
    problem: Problem, intervals: int, count: int, random: np.random.Generator
) -> Iterator[Route]:
    """Routes that keep to one lane of the water, then routes that wander between lanes."""
    along, ends = np.linspace(0, 1, intervals + 1), _ends(problem, count)
    sections = {end: _cross_sections(problem, end, intervals + 1) for end in set(ends)}
    for i, end in enumerate(ends):
        steady = i < len(_STEADY_LANES)
        lanes = [_STEADY_LANES[i]] if steady else random.beta(0.6, 0.6, random.integers(2, 6))
        shares = np.interp(along, np.linspace(0.15, 0.85, len(lanes)), lanes)
        pairs = zip(sections[end], shares, strict=True)
        x = np.array([section[round(share * (len(section) - 1))] for section, share in pairs])
        # A guess fans out from each end, rather than leaping to its lane.
        distance = math.dist(problem.start, end)
        straight = np.linspace(problem.start, end, intervals + 1)
        fan = 1.5 * distance * np.minimum(along, 1 - along)
        offset = np.hypot(*(x - straight).T) + 1e-12 * distance
        x = straight + np.minimum(1, fan / offset)[:, None] * (x - straight)
        if any(isinstance(shore, PolygonBoundary) for shore in problem.boundaries):
            x = _round_the_land(problem, x, through_middle=i > 0)
        time = _rough_time(problem, x) * (1 if steady else math.exp(random.uniform(-0.5, 0.9)))
        clock = problem.departure + time * along[:-1]
        u = np.diff(x, axis=0) * intervals / time - problem.flow.velocity(clock, x[:-1])
        u = np.nan_to_num(u)
        u /= np.fmax(1, problem.controls.norm(u) / _speeds(problem, clock, x[:-1]))[:, None]
        yield Route(time, x, u)


def _ends(problem: Problem, count: int) -> list[tuple[float, float]]:
    """Where each guess ends: at the goal's nearest point, or spread over its part in the water."""
    wet = np.vstack([problem.aim, problem.target.outline()])
    for boundary in problem.boundaries:
        wet = wet[boundary.g(wet) <= 1e-9 * problem.distance]
    if problem.target.is_point or not len(wet):
        return [problem.aim] * count
    spread = np.arange(count) * 0.6180339887 % 1  # Even, however many there are.
    return [(x1, x2) for x1, x2 in wet[(spread * len(wet)).astype(int)].tolist()]


def _cross_sections(problem: Problem, end: tuple[float, float], stations: int) -> list[Array]:
    """The water on lines across the straight way, from its right to its left."""
    way = np.subtract(end, problem.start)
    # Dense near the middle, for narrow rivers; uneven, to miss an island's centre.
    across = np.sinh(np.linspace(-3, 3.001, 401))[:, None] / 14 * (-way[1], way[0])
    sections = []
    for centre in np.linspace(problem.start, end, stations):
        points = centre + across
        for boundary in problem.boundaries:
            points = points[boundary.g(points) <= 0]
        if problem.controls.varies:
            points = points[problem.controls.speed_at(problem.departure, points) > 0]
        sections.append(points if len(points) else centre[None])
    return sections


def _speeds(problem: Problem, clock: Array | float, x: Array) -> Array:
    """The vehicle's speed, but not so low that a guess takes for ever."""
    return np.fmax(problem.controls.speed_at(clock, x), problem.speed / 10)


def _rough_time(problem: Problem, x: Array) -> float:
    """The time along a polyline, in the current as it stands at departure."""
    legs, speeds = np.diff(x, axis=0), _speeds(problem, problem.departure, x[:-1])
    lengths = np.hypot(*legs.T)
    carried = np.sum(problem.flow.velocity(problem.departure, x[:-1]) * legs, axis=1) / lengths
    return float(np.sum(lengths / np.fmax(speeds + carried, speeds / 3)))


def _round_the_land(problem: Problem, x: Array, through_middle: bool) -> Array:
    """A guess with the same ends that crosses no polygon, for IPOPT could not pull it off one."""
    nodes, legs = _grid(problem)
    wet = np.unique(legs.coords)

    def nearest(point: Array) -> int:
        return int(wet[np.hypot(*(nodes[wet] - point).T).argmin()])

    first, last = nearest(x[0]), nearest(x[-1])
    middle = nearest(x[len(x) // 2]) if through_middle else first
    lengths, parents = csgraph.dijkstra(legs, False, middle, return_predecessors=True)
    if not np.isfinite(lengths[[first, last]]).all():
        return x
    halves = [[first], [last]]
    for half in halves:
        while half[-1] != middle:
            half.append(parents[half[-1]])
    path = np.vstack([x[0], nodes[halves[0]], nodes[halves[1][::-1]], x[-1]])
    way = np.r_[0, np.hypot(*np.diff(path, axis=0).T).cumsum()]
    return np.column_stack([np.interp(np.linspace(0, way[-1], len(x)), way, c) for c in path.T])


@lru_cache(maxsize=1)
def _grid(problem: Problem) -> tuple[Array, Any]:
    """Nodes over the ends and the polygons near them, and the legs between that are clear."""
    import shapely

    polygons = [shore for shore in problem.boundaries if isinstance(shore, PolygonBoundary)]
    seen = np.vstack([problem.start, problem.aim, *(polygon.corners for polygon in polygons)])
    seen = np.clip(seen, *(np.add(problem.start, k * problem.distance) for k in (-6, 6)))
    spare = 0.1 * np.ptp(seen, axis=0).max()
    axes = np.linspace(seen.min(axis=0) - spare, seen.max(axis=0) + spare, _GRID).T
    nodes = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    index = np.arange(len(nodes)).reshape(_GRID, _GRID)
    neighbours = (
        (index[:, :-1], index[:, 1:]),
        (index[:-1], index[1:]),
        (index[:-1, :-1], index[1:, 1:]),
        (index[:-1, 1:], index[1:, :-1]),
    )
    a, b = (np.concatenate([pair[side].ravel() for pair in neighbours]) for side in (0, 1))
    wet = np.all([boundary.g(nodes) < 0 for boundary in problem.boundaries], axis=0)
    lines, lengths = shapely.linestrings(nodes[np.c_[a, b]]), np.hypot(*(nodes[a] - nodes[b]).T)
    clear, close = wet[a] & wet[b], np.zeros(len(a), dtype=bool)
    for polygon in polygons:
        shapely.prepare(polygon.shape)
        clear &= ~shapely.dwithin(polygon.shape, lines, polygon.margin)
        close |= shapely.dwithin(polygon.shape, lines, polygon.margin + 2 * lengths.max())
    costs = lengths * np.where(close, _SHYNESS, 1)
    return nodes, coo_array((costs[clear], (a[clear], b[clear])), shape=(len(nodes),) * 2)
