"""An extremal that the search cannot follow: it passes a tip of land as a tide slackens.

While the current outruns the square, it sweeps the vehicle off one side of the land. A route may
gain by dawdling, with p = 0, so as to be at the tip of that side just when the push ends. That is
two conditions, which no family with one parameter meets. So the result says if one may win.
"""

import math
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from navcore.model.constraints import Boundary, Island, Shore
from navcore.model.controls import Square
from navcore.model.formula import T
from navcore.model.goals import Circle
from navcore.model.problem import Problem
from navcore.search.bounds import current_ranges
from navcore.search.outcome import Trouble
from navcore.search.speeds import is_steady
from navcore.support.errors import ProblemError

# The current at a tip is sampled this often in a voyage, and each end of a push is then bisected.
_SAMPLES, _BISECTIONS = 400, 30
# A tip is taken this share of the radius out in the water, since a start on it is degenerate.
_OFFING = 1e-4
# During the push the tip lies in a wake, so it is enough to come within this share of the radius.
_VICINITY = 0.05
# A shore's radius is kept between these shares of the trip: a corner has none, and a flat no end.
_LEAST_RADIUS, _MOST_RADIUS = 0.01, 0.2
# The nodes across the first grid and the later ones, and the cells around a tip that those cover.
_NODES, _ZOOMED_NODES, _ZOOMED_CELLS = 400, 40, 3
# So many later grids place a tip well within its offing.
_ZOOMS = 3
# Along a straight shore, the contour's points differ by rounding: less than this share of the grid.
_FLAT = 1e-11

_Vector = NDArray[np.float64]


def tip_that_may_win(
    problem: Problem, time: float, least_time: Callable[[Problem, float], float]
) -> Trouble | None:
    """A tip that can be reached by the end of a push, and from which `time` can then be beaten.

    `least_time` solves a problem within a horizon, and gives infinity if nothing arrives.
    """
    has_tips = any(isinstance(land, Island | Shore) for land in problem.constraints)
    if not has_tips or not isinstance(problem.controls, Square) or is_steady(problem):
        return None
    for side in _sides_pushed(problem):
        for shore, radius in _tips(problem, side, time):
            tip = shore + _OFFING * radius * side
            place = float(tip[0]), float(tip[1])
            for t in _ends_of_pushes(problem, tip, side, time):
                try:
                    before = problem.replace(goal=Circle(place, _VICINITY * radius))
                    after = problem.replace(start=place, departure=problem.departure + t)
                except ProblemError:  # The tip lies on other land, or at an end of the voyage.
                    break
                arrival = t + least_time(after, time - t)
                # The same route gains a little just by being moved out.
                doubt = 2 * _OFFING * radius / problem.speed
                if arrival < time - doubt and least_time(before, t) < math.inf:
                    return Trouble(arrival, t, place)
    return None


def _sides_pushed(problem: Problem) -> Iterator[_Vector]:
    """The directions in which a changing current may outrun the vehicle."""
    parts = zip(np.eye(2), problem.flow.expressions, current_ranges(problem), strict=True)
    for axis, expression, (low, high) in parts:
        if expression.has(T):
            yield from (sign * axis for sign, v in ((1, high), (-1, -low)) if v > problem.speed)


def _tips(problem: Problem, side: _Vector, time: float) -> Iterator[tuple[_Vector, float]]:
    """Each place where land juts out furthest towards a side, with its radius there."""
    start, trip = np.array(problem.start), time * problem.speed
    middle, reach = (start + problem.target.a) / 2, math.dist(start, problem.target.a) / 2 + trip
    for land in problem.constraints:
        if isinstance(land, Island):
            yield land.centre + land.radius * side, land.radius
        elif isinstance(land, Shore):
            (boundary,) = land.boundaries
            for tip in _tips_of_shore(boundary, side, middle, reach):
                along = side[::-1]
                bend = abs(along @ boundary.hessian(tip) @ along)
                radius = np.hypot(*boundary.gradient(tip)) / max(bend, np.finfo(float).tiny)
                yield tip, float(np.clip(radius, _LEAST_RADIUS * trip, _MOST_RADIUS * trip))


def _tips_of_shore(
    boundary: Boundary, side: _Vector, middle: _Vector, reach: float, zooms: int = _ZOOMS
) -> Iterator[_Vector]:
    """They are found on the shore's contour, which is drawn again and finer around each."""
    import contourpy

    nodes = _NODES if zooms == _ZOOMS else _ZOOMED_NODES
    x1, x2 = np.meshgrid(*np.linspace(middle - reach, middle + reach, nodes).T)
    g = np.ma.masked_invalid(boundary.g(np.stack([x1, x2], axis=-1)))
    for line in map(np.asarray, contourpy.contour_generator(x1, x2, g).lines(0)):
        is_closed = np.array_equal(line[0], line[-1])
        points = np.vstack([line[-2], line]) if is_closed else line
        out = points @ side
        rise, fall = out[1:-1] - out[:-2], out[1:-1] - out[2:]
        for tip in points[1:-1][(np.minimum(rise, fall) >= 0) & (rise > _FLAT * reach)]:
            if not zooms:
                yield from [tip] * bool(boundary.gradient(tip) @ side < 0)
            else:
                around = _ZOOMED_CELLS * 2 * reach / nodes
                yield from islice(_tips_of_shore(boundary, side, tip, around, zooms - 1), 1)


def _ends_of_pushes(problem: Problem, tip: _Vector, side: _Vector, until: float) -> Iterator[float]:
    def is_pushed(t: NDArray[np.float64]) -> NDArray[np.bool_]:
        return problem.flow.velocity(problem.departure + t, tip) @ side > problem.speed

    t = np.linspace(0, until, _SAMPLES)
    pushed = is_pushed(t)
    ends = np.flatnonzero(pushed[:-1] & ~pushed[1:])
    early, late = t[ends], t[ends + 1]
    for _ in range(_BISECTIONS if len(ends) else 0):
        middle = (early + late) / 2
        still = is_pushed(middle)
        early, late = np.where(still, middle, early), np.where(still, late, middle)
    yield from map(float, late[late < until])
