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
#: A number, the place of a symbol, or the name of a function with its operands.
_Tree = float | int | tuple[str, list["_Tree"]]

_ANYTHING = (-math.inf, math.inf)
_RISING = ("exp", "log", "tanh", "sinh", "atan", "asin", "erf")


def bounds_on_drift(problem: Problem) -> tuple[complex, complex]:
    """Bounds on the current in the engine's unit of speed, widened by any speed beyond that."""
    unit, top = unit_speed(problem), problem.speed
    if gridded := gridded_of(problem):
        (low1, high1), (low2, high2), top = *gridded.ranges, gridded.top_speed or top
    else:
        (low1, high1), (low2, high2) = current_ranges(problem)
        if problem.controls.varies:
            controls = problem.controls
            top = _range(_tree(controls.expression, controls.symbols), _known(problem, controls))[1]
    excess = max(top - unit, 0.0)
    return (
        complex((low1 - excess) / unit, (low2 - excess) / unit),
        complex((high1 + excess) / unit, (high2 + excess) / unit),
    )


def current_ranges(problem: Problem) -> tuple[Range, Range]:
    """Ranges that hold v1 and v2 at all times. They may be far too wide, but never too narrow."""
    flow, known = problem.flow, _known(problem, problem.flow)
    first, second = (_tree(each, flow.symbols) for each in flow.expressions)
    return _range(first, known), _range(second, known)


def _known(problem: Problem, part: Flow | Controls) -> list[Range]:
    """The range of each of a part's symbols."""
    banks = [c.span for c in problem.constraints if isinstance(c, Banks)]
    fixed = [(value, value) for value in part.parameters.values()]
    return [(problem.departure, math.inf), banks[0] if banks else _ANYTHING, _ANYTHING, *fixed]


@lru_cache(maxsize=1024)
def _tree(node: sympy.Expr, symbols: tuple[sympy.Symbol, ...]) -> _Tree:
    """An expression in Python's own types, which are many times quicker to walk than sympy's."""
    if node.is_Atom:
        return float(node) if node.is_Number else symbols.index(node)
    return node.func.__name__, [_tree(part, symbols) for part in node.args]


def _range(tree: _Tree, known: list[Range]) -> Range:
    if not isinstance(tree, tuple):
        return known[tree] if isinstance(tree, int) else (tree, tree)
    name, operands = tree
    if name in ("sin", "cos"):
        return -1.0, 1.0
    parts = [_range(operand, known) for operand in operands]
    try:
        low, high = _combined(name, parts)
    except (ArithmeticError, ValueError):
        return _ANYTHING
    return (low, high) if low <= high else _ANYTHING


def _combined(name: str, parts: list[Range]) -> Range:
    low, high = parts[0]
    if name == "Add":
        return sum(low for low, _ in parts), sum(high for _, high in parts)
    if name == "Mul":
        return reduce(_product, parts)
    if name == "Pow" and parts[1][0] == parts[1][1]:
        ends = (low, high, 0.0) if low < 0 < high else (low, high)
        values = [math.pow(end, parts[1][0]) for end in ends]
        return min(values), max(values)
    if name in _RISING:
        return getattr(math, name)(low), getattr(math, name)(high)
    return _ANYTHING


def _product(first: Range, second: Range) -> Range:
    corners = [a * b if a and b else 0.0 for a in first for b in second]
    return min(corners), max(corners)
