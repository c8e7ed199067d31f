"""An extremal that the search cannot follow: it passes an island's tip as a tide slackens.

While the current outruns the square, it sweeps the vehicle off one side of an island. A route may
gain by dawdling, with p = 0, so as to be at the tip of that side just when the push ends. That is
two conditions, which no family with one parameter meets. So the result says if one may win.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from navcore.model.constraints import Island
from navcore.model.controls import Square
from navcore.model.goals import Circle
from navcore.model.problem import Problem
from navcore.search.outcome import Trouble
from navcore.search.speeds import is_steady
from navcore.support.errors import ProblemError

# The current at a tip is sampled this often in a voyage, and each end of a push is then bisected.
_SAMPLES, _BISECTIONS = 400, 30
# A tip is taken this share of the radius out in the water, since a start on it is degenerate.
_OFFING = 1e-4
# During the push the tip lies in a wake, so it is enough to come within this share of the radius.
_VICINITY = 0.05
_SIDES = np.array([(1.0, 0.0), (-1.0, 0.0), (0.0, 1.0), (0.0, -1.0)])


def tip_that_may_win(
    problem: Problem, time: float, least_time: Callable[[Problem, float], float]
) -> Trouble | None:
    """A tip that can be reached by the end of a push, and from which `time` can then be beaten.

    `least_time` solves a problem within a horizon, and gives infinity if nothing arrives.
    """
    islands = [land for land in problem.constraints if isinstance(land, Island)]
    if not islands or not isinstance(problem.controls, Square) or is_steady(problem):
        return None
    for island in islands:
        for side in _SIDES:
            tip = np.array(island.centre) + (1 + _OFFING) * island.radius * side
            place = float(tip[0]), float(tip[1])
            for t in _ends_of_pushes(problem, tip, side, time):
                try:
                    before = problem.replace(goal=Circle(place, _VICINITY * island.radius))
                    after = problem.replace(start=place, departure=problem.departure + t)
                except ProblemError:  # The tip lies on other land, or at an end of the voyage.
                    break
                arrival = t + least_time(after, time - t)
                # The same route gains a little just by being moved out.
                doubt = 2 * _OFFING * island.radius / problem.speed
                if arrival < time - doubt and least_time(before, t) < math.inf:
                    return Trouble(arrival, t, place)
    return None


def _ends_of_pushes(
    problem: Problem, tip: NDArray[np.float64], side: NDArray[np.float64], until: float
) -> Iterator[float]:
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
