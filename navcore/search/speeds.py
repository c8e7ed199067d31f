"""The speed that the engine counts in, and whether a problem changes with time."""

import math
from functools import lru_cache

import numpy as np
import sympy

from navcore.model.formula import T
from navcore.model.problem import Problem
from navcore.search.gridded import gridded_of

# The straight way to the goal is timed in this many parts.
_PARTS = 16


def unit_speed(problem: Problem) -> float:
    """The vehicle's speed, or a typical one. That at the start may be next to nothing."""
    is_plain = gridded_of(problem) or not problem.controls.varies
    return problem.speed if is_plain else _mean_speed(problem)


@lru_cache(maxsize=8)
def _mean_speed(problem: Problem) -> float:
    """Along the straight way to the goal, in still water."""
    time, speed = 0.0, problem.speed
    for x in np.linspace(problem.start, problem.aim, 2 * _PARTS + 1)[1::2]:
        here = float(problem.controls.speed_at(problem.departure + time, x))
        # The way may lead over land, or through a place that routes avoid since it is so slow.
        speed = max(here, speed / 2) if 0 < here < math.inf else speed
        time += problem.distance / _PARTS / speed
    return problem.distance / time


def is_steady(problem: Problem) -> bool:
    if gridded := gridded_of(problem):
        return gridded.steady
    speed = (problem.controls.expression,) if problem.controls.varies else ()
    return _lack_time((*problem.flow.expressions, *speed))


@lru_cache(maxsize=128)
def _lack_time(expressions: tuple[sympy.Expr, ...]) -> bool:
    return not any(each.has(T) for each in expressions)
