"""Could a thin jet or a thin spit of land lie between the points at which a route was sampled?

Its values cannot tell: a Gaussian is zero to the last digit a few widths away. Its formula can.
A formula has a narrow feature only where some function's argument sweeps quickly past zero, or
through a period. The innermost arguments are polynomials in t and x, which the samples follow.
Once each of those changes slowly, so do the functions of them, and so on outwards.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import sympy
from numpy.typing import NDArray

from navcore.model.calculus import evaluate, name_of, nodes_of
from navcore.model.polygon import PolygonBoundary
from navcore.model.problem import Problem

Array = NDArray[np.float64]
Flags = NDArray[np.bool_]

# An argument may change by this much over a panel. Unless the function is periodic, it may also
# change by as much as its distance from zero.
_SWEEP = 3.0
# A pole or a root shows from afar, so it is approached only to this share of `near`. Nearer in,
# a formula such as sin(x)/x would give nothing but rounding errors.
_STANDOFF = 0.25
_PERIODIC = ("sin", "cos", "tan")


def may_hide_a_feature(problem: Problem, clock: Array, x: Array, near: float) -> Flags:
    """For each panel, whether it is too long to be sure. A cut into land below `near` is none."""
    hiding = np.zeros(len(x), dtype=bool)
    if getattr(problem, "gridded", None):
        return hiding  # Data have no feature narrower than a cell.
    x1, x2, tiny = x[..., 0], x[..., 1], np.ptp(x, axis=1).max(axis=1) < _STANDOFF * near
    for part, expressions in (
        (problem.flow, problem.flow.expressions),
        (problem.controls, (problem.controls.expression,)),
    ):
        values: tuple[Array | float, ...] = clock, x1, x2, *part.parameters.values()
        hiding |= _sweeps_quickly(expressions, part.symbols, values, tiny)
    for shore in problem.boundaries:
        if isinstance(shore, PolygonBoundary):
            hiding |= _steps_over(shore, x, near)
        elif shore.kind == "shore":
            values = x1, x2, *shore.values
            hiding |= _sweeps_quickly((shore.expression,), shore.symbols, values, tiny)
    return hiding


def _sweeps_quickly(
    expressions: tuple[sympy.Expr, ...],
    symbols: tuple[sympy.Symbol, ...],
    values: tuple[Array | float, ...],
    tiny: Flags,
) -> Flags:
    arguments, periodic, singular = _arguments(expressions)
    sampled = evaluate(arguments, symbols, *values)
    sweep, from_zero = np.ptp(sampled, axis=1), np.abs(sampled).min(axis=1)
    allowed = np.where(periodic, _SWEEP, np.maximum(_SWEEP * ~singular, from_zero))
    return np.asarray(((sweep > allowed) & ~(singular & tiny[:, None])).any(axis=-1))


@lru_cache(maxsize=64)
def _arguments(expressions: tuple[sympy.Expr, ...]) -> tuple[tuple[sympy.Expr, ...], Flags, Flags]:
    """The argument of each function; whether that is periodic; and whether it is singular at 0."""
    found = list(dict.fromkeys(row for node in nodes_of(*expressions) for row in _rows(node)))
    kinds = np.array([kind for _, kind in found], dtype=str)
    return tuple(argument for argument, _ in found), kinds == "periodic", kinds == "singular"


def _rows(node: sympy.Expr) -> Iterator[tuple[sympy.Expr, str]]:
    name = name_of(node)
    if node.is_Pow:
        if not (node.exp.is_Integer and node.exp > 0):
            yield node.base, "singular"
        if not node.exp.is_Number:
            yield node.exp, "smooth"
    elif name == "atan2":
        squares = (sympy.Pow(side, 2, evaluate=False) for side in node.args)
        yield sympy.Add(*squares, evaluate=False), "singular"
    elif node.is_Function:
        kind = "periodic" if name in _PERIODIC else "singular" if name == "log" else "smooth"
        yield node.args[0], kind


def _steps_over(shore: PolygonBoundary, x: Array, near: float) -> Flags:
    """Whether a chord between two samples in the water cuts the polygon or its margin."""
    import shapely

    g, chords = shore.g(x), np.stack([x[:, :-1], x[:, 1:]], axis=2)
    spacing = np.hypot(*np.diff(x, axis=1).T).T
    # g changes no faster than the distance, so most chords are plainly clear.
    doubtful = (g[:, :-1] + g[:, 1:] + spacing > 2 * near) & (g.max(axis=1, keepdims=True) <= near)
    land = shore.shape.buffer(-near) if shore.margin < near else shore.shape
    shapely.prepare(land)
    lines = shapely.linestrings(chords[doubtful])
    doubtful[doubtful] = shapely.dwithin(land, lines, max(shore.margin - near, 0))
    return np.asarray(doubtful.any(axis=1))
