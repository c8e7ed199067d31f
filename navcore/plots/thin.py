"""Where a formula may hide a jet or a spit of land that is thinner than any grid.

Such a feature lies where a part of the formula passes through zero: x2 - 1 in
exp(-((x2 - 1)/0.001)^2). That part is smooth, so a coarse grid finds its zeros.
"""

from collections.abc import Callable, Iterable

import numpy as np
import sympy
from numpy.typing import NDArray

from navcore.model.calculus import X1, X2

Array = NDArray[np.float64]

_MOST_PARTS = 40  # Each costs a pass over the grid.
_HALVINGS = 24  # They place a zero to a ten-millionth of a cell.


def centre_lines(
    expressions: Iterable[sympy.Expr], value: Callable[[sympy.Expr, Array], Array], nodes: Array
) -> Array:
    """Points between neighbouring `nodes` of a grid, at which some part of the formulas is zero.

    `value(part, x)` evaluates a part at points.
    """
    found = [np.empty((0, 2))]
    for part in _parts(expressions):
        above = value(part, nodes) > 0
        for x, sign in (nodes, above), (nodes.swapaxes(0, 1), above.T):
            crossed = sign[1:] != sign[:-1]
            low, high, side = x[:-1][crossed], x[1:][crossed], sign[:-1][crossed]
            for _ in range(_HALVINGS if len(low) else 0):
                middle = (low + high) / 2
                same = ((value(part, middle) > 0) == side)[:, None]
                low, high = np.where(same, middle, low), np.where(same, high, middle)
            found.append(low)
    return np.vstack(found)


def _parts(expressions: Iterable[sympy.Expr]) -> list[sympy.Expr]:
    """What is raised to a power or given to a function. A sine has no lone feature."""
    parts = (
        part
        for expression in expressions
        for node in sympy.preorder_traversal(expression)
        if not (node.is_Add or node.is_Mul or isinstance(node, sympy.sin | sympy.cos))
        for part in node.args
        if isinstance(part, sympy.Expr) and part.has(X1, X2)
    )
    return list(dict.fromkeys(parts))[:_MOST_PARTS]
