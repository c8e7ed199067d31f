"""`fastest` among a *crowd* of small obstacles, such as a wind farm or a field of buoys.

Each corner starts routes that graze all the others, though few obstacles bear on the best route.
So the search begins without them, and takes in those that its route meets, until it meets none.
Land only takes routes away, so the fastest past some of it, if it clears the rest, is the fastest.
"""

import itertools
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from navcore.model.constraints import Boundary, Island
from navcore.model.polygon import Polygon, PolygonBoundary
from navcore.model.problem import Problem
from navcore.search.attempt import Effort
from navcore.search.driver import places_from
from navcore.search.engine.records import JUNCTION_TOUCHES
from navcore.search.hairlines import core_of, radius_of
from navcore.search.outcome import Outcome, Trace, is_sooner
from navcore.search.outlines import places_of_land, without
from navcore.search.points import Points, as_pairs
from navcore.search.reports import limits_met

# An obstacle lies within this radius, as a share of the trip. Larger land is too often in the way.
_LARGEST_OBSTACLE = 0.05
# Obstacles are a crowd if they have more corners than this. An island costs as much as a few.
_FEW_CORNERS, _CORNERS_OF_AN_ISLAND = 100, 4
# An obstacle covers a pole, and must stay, if the current is this many times as strong inside.
_POLE = 2
# Each search takes in at least this share more, or a chain of obstacles would need one for each.
_LEAST_GROWTH = 0.5
# As a share of the trip, a route clears what is this far off. That is more than a seal spans.
_BERTH = 3e-7
# A step is cut into this many chords to see how it bends.
_CHORDS = 16

_Search = Callable[[Problem, float, Effort], Outcome]


def search_past_crowd(problem: Problem, horizon: float, effort: Effort, search: _Search) -> Outcome:
    """If a search without some obstacles leaves any doubt, it is made with them all as well."""
    if not (crowd := _crowd(problem)):
        return search(problem, horizon, effort)
    sparse = _search_sparsely(problem, horizon, effort, search, crowd)
    if sparse and _is_conclusive(sparse, horizon):
        return sparse
    whole = search(problem, horizon, effort)
    return sparse if sparse and is_sooner(sparse.least_time, whole.least_time) else whole


def _is_conclusive(outcome: Outcome, horizon: float) -> bool:
    """With no route, it is enough to have gone as far as any search goes."""
    until = outcome.least_time if outcome.traces or outcome.exhausted else outcome.searched_to
    return not limits_met(outcome, min(horizon, until))


def _search_sparsely(
    problem: Problem, horizon: float, effort: Effort, search: _Search, crowd: dict[int, Boundary]
) -> Outcome | None:
    """An outcome with no route that meets an obstacle; or None, if that takes the whole crowd."""
    left_out = dict(crowd)
    while places := frozenset(left_out):
        outcome = search(without(problem, places), horizon, effort)
        routes = [replace(trace, left_out=places) for trace in outcome.firsts]
        clearances = [_clearances(problem, route, list(left_out.values())) for route in routes]
        clear = [route for route, each in zip(routes, clearances, strict=True) if each.min() > 0]
        if clear or not routes:
            return replace(outcome, traces=clear)
        if outcome.exhausted:  # More land would only cost more.
            return None
        nearest = min(clearances, key=lambda each: np.count_nonzero(each <= 0))
        least = int(_LEAST_GROWTH * (len(crowd) - len(left_out)))
        count = max(int(np.count_nonzero(nearest <= 0)), least)
        for place in np.array(list(left_out))[np.argsort(nearest)[:count]]:
            del left_out[place]
    return None


def _crowd(problem: Problem) -> dict[int, Boundary]:
    """The obstacles, by their places among the constraints; or none, if they are no crowd."""
    if len(problem.constraints) < 2:
        return {}
    lands = {
        i: problem.boundaries[places[0]]
        for i, places in enumerate(places_of_land(problem))
        if isinstance(problem.constraints[i], Island | Polygon)
    }
    largest = _LARGEST_OBSTACLE * problem.distance
    small = {i: land for i, land in lands.items() if radius_of(land) < largest}
    corners = sum(
        len(land.corners) if isinstance(land, PolygonBoundary) else _CORNERS_OF_AN_ISLAND
        for land in small.values()
    )
    if len(small) < 2 or corners <= _FEW_CORNERS:
        return {}
    covers_a_pole = _cover_poles(problem, list(small.values()))
    return dict(itertools.compress(small.items(), ~covers_a_pole))


def _cover_poles(problem: Problem, lands: list[Boundary]) -> NDArray[np.bool_]:
    """This is a guess. A pole that it misses only costs time."""
    import shapely

    centres = shapely.get_coordinates(shapely.centroid([core_of(land)[0] for land in lands]))
    offsets = np.outer([0, 1, 1j, -1, -1j], [radius_of(land) for land in lands])
    with np.errstate(all="ignore"):
        v = problem.flow.velocity(problem.departure, centres + as_pairs(offsets))
    inside, *around = np.linalg.norm(v, axis=-1)
    return np.asarray(~(inside <= problem.speed + _POLE * np.max(around, axis=0)))


def _clearances(problem: Problem, route: Trace, lands: list[Boundary]) -> NDArray[np.float64]:
    """By how much a route surely keeps off each land, beyond its berth."""
    import shapely

    berth = _BERTH * problem.distance + JUNCTION_TOUCHES * route.touch * route.length_unit
    line = shapely.linestrings(problem.start + as_pairs(_chords(problem, route, berth / 2)))
    shapely.prepare(line)
    shapes, margins = zip(*map(core_of, lands), strict=True)
    return np.asarray(shapely.length(shapely.shortest_line(line, shapes)) - margins - berth)


def _chords(problem: Problem, route: Trace, sag: float) -> Points:
    """Places, counted from the start, whose chords keep within `sag` of the route."""
    counts = np.full(len(route.nodes) - 1, _CHORDS)
    rough = _places(problem, route, counts).reshape(-1, _CHORDS + 1)
    # A chord sags by an eighth of the second difference. The whole of it leaves a margin.
    bends = abs(np.diff(rough, 2)).max(axis=1)
    return _places(problem, route, np.ceil(_CHORDS * np.sqrt(bends / sag)).astype(int).clip(1))


def _places(problem: Problem, route: Trace, counts: NDArray[np.int64]) -> Points:
    """The ends of so many equal parts of each step."""
    t = route.nodes["t"]
    times = np.concatenate([np.linspace(t[i], t[i + 1], n + 1) for i, n in enumerate(counts)])
    steps = np.repeat(np.arange(len(counts)), counts + 1)
    return route.length_unit * places_from(problem, route, steps, times)
