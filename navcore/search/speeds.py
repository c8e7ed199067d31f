"""The speed that the engine counts in, and how a problem changes with time and place."""

import math
from functools import lru_cache

import numpy as np
import sympy

from navcore.model.formula import X1, X2, T
from navcore.model.problem import Problem
from navcore.search.gridded import gridded_of

# The straight way to the goal is timed in this many parts.
_PARTS = 16
# A polynomial of a higher degree can have a bump.
_LOW_DEGREE = 2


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
    return _lack_time(_formulas(problem))


def is_polynomial(problem: Problem) -> bool:
    """Whether the current and the speed are polynomials in x, of a low degree."""
    return not gridded_of(problem) and _have_low_degree(_formulas(problem))


def _formulas(problem: Problem) -> tuple[sympy.Expr, ...]:
    speed = (problem.controls.expression,) if problem.controls.varies else ()
    return (*problem.flow.expressions, *speed)


@lru_cache(maxsize=128)
def _have_low_degree(expressions: tuple[sympy.Expr, ...]) -> bool:
    return all(_degree(each) <= _LOW_DEGREE for each in expressions)


def _degree(expression: sympy.Expr) -> float:
    """A bound on the degree in x. It expands nothing, which could take very long."""
    if not expression.has(X1, X2):
        return 0
    if expression.is_Add or expression.is_Mul:
        degrees = [_degree(part) for part in expression.args]
        return max(degrees) if expression.is_Add else sum(degrees)
    if expression.is_Pow and expression.exp.is_Integer and expression.exp > 0:
        return int(expression.exp) * _degree(expression.base)
    return 1 if expression.is_Symbol else math.inf


@lru_cache(maxsize=128)
def _lack_time(expressions: tuple[sympy.Expr, ...]) -> bool:
    return not any(each.has(T) for each in expressions)
