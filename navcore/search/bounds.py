"""Bounds on the current that hold in all of the water, by interval arithmetic."""

import math
from functools import lru_cache, reduce

import sympy

from navcore.model.constraints import Banks
from navcore.model.controls import Controls
from navcore.model.flow import Flow
from navcore.model.problem import Problem
from navcore.search.gridded import gridded_of
from navcore.search.speeds import unit_speed

Range = tuple[float, float]

_ANYTHING = (-math.inf, math.inf)
_RISING = ("exp", "log", "tanh", "sinh", "atan", "asin", "erf")
_as_float = lru_cache(maxsize=1024)(float)  # sympy's own conversion is slow.


def bounds_on_drift(problem: Problem) -> tuple[complex, complex]:
    """Bounds on the current in the engine's unit of speed, widened by any speed beyond that."""
    unit, top = unit_speed(problem), problem.speed
    if gridded := gridded_of(problem):
        (low1, high1), (low2, high2), top = *gridded.ranges, gridded.top_speed or top
    else:
        (low1, high1), (low2, high2) = current_ranges(problem)
        if problem.controls.varies:
            top = _range(problem.controls.expression, _known(problem, problem.controls))[1]
    excess = max(top - unit, 0.0)
    return (
        complex((low1 - excess) / unit, (low2 - excess) / unit),
        complex((high1 + excess) / unit, (high2 + excess) / unit),
    )


def current_ranges(problem: Problem) -> tuple[Range, Range]:
    """Ranges that hold v1 and v2 at all times. They may be far too wide, but never too narrow."""
    known, (first, second) = _known(problem, problem.flow), problem.flow.expressions
    return _range(first, known), _range(second, known)


def _known(problem: Problem, part: Flow | Controls) -> dict[sympy.Expr, Range]:
    banks = [c.span for c in problem.constraints if isinstance(c, Banks)]
    fixed = [(value, value) for value in part.parameters.values()]
    ranges = [(problem.departure, math.inf), banks[0] if banks else _ANYTHING, _ANYTHING, *fixed]
    return dict(zip(part.symbols, ranges, strict=True))


def _range(node: sympy.Expr, known: dict[sympy.Expr, Range]) -> Range:
    if node.is_Atom:
        return (_as_float(node),) * 2 if node.is_Number else known[node]
    parts = [_range(part, known) for part in node.args]
    try:
        low, high = _combined(node, parts)
    except (ArithmeticError, ValueError):
        return _ANYTHING
    return (low, high) if low <= high else _ANYTHING


def _combined(node: sympy.Expr, parts: list[Range]) -> Range:
    (low, high), name = parts[0], node.func.__name__
    if node.is_Add:
        return sum(low for low, _ in parts), sum(high for _, high in parts)
    if node.is_Mul:
        return reduce(_product, parts)
    if node.is_Pow and node.exp.is_Number:
        ends = (low, high, 0.0) if low < 0 < high else (low, high)
        values = [math.pow(end, parts[1][0]) for end in ends]
        return min(values), max(values)
    if name in _RISING:
        return getattr(math, name)(low), getattr(math, name)(high)
    return (-1.0, 1.0) if name in ("sin", "cos") else _ANYTHING


def _product(first: Range, second: Range) -> Range:
    corners = [a * b if a and b else 0.0 for a in first for b in second]
    return min(corners), max(corners)
