"""Split a shore into smooth pieces where that is exact: max(a, b) <= 0 is a <= 0 and b <= 0."""

from functools import lru_cache

import sympy

from navcore.model.calculus import (
    X1,
    X2,
    applied,
    evaluate,
    name_of,
    negated,
    nodes_of,
    number,
    product,
    rebuilt,
    total,
)
from navcore.support.errors import ProblemError

# Each piece costs the search a little at every step, and n kinks in a sum make 2^n pieces.
_MOST_PIECES = 32


@lru_cache(maxsize=256)
def pieces_of(
    g: sympy.Expr, parameters: tuple[sympy.Symbol, ...], values: tuple[float, ...]
) -> tuple[sympy.Expr, ...]:
    """Functions that are all at most zero just where g is. None of them is constant."""
    if not _varies(g):
        return ()
    waiting, pieces = [g], list[sympy.Expr]()
    while waiting:
        piece = _sloping(waiting.pop())
        if len(waiting) + len(pieces) < _MOST_PIECES - 1 and (halves := _halves(piece)):
            waiting += reversed(halves)
        elif _varies(piece):
            pieces.append(piece)
        elif evaluate((piece,), parameters, *values)[0] > 0:
            raise ProblemError("the shore leaves no water: its inequality holds nowhere.")
    return tuple(dict.fromkeys(pieces))


def _varies(node: sympy.Expr) -> bool:
    return bool({X1, X2} & set(nodes_of(node)))


def _halves(g: sympy.Expr) -> list[sympy.Expr]:
    """Two functions of which g is the larger, if a term of it shows them."""
    terms = sympy.Add.make_args(g)
    for i, term in enumerate(terms):
        is_scaled = term.is_Mul and len(term.args) == 2 and term.args[0].is_Number
        weight, node = term.args if is_scaled else (number(1), term)
        if name_of(node) in (("Abs", "Max") if weight > 0 else ("Min",)) and _varies(node):
            sides = node.args if len(node.args) == 2 else (node.args[0], negated(node.args[0]))
            return [
                total(
                    *terms[:i],
                    *(product(weight, t) for t in sympy.Add.make_args(side)),
                    *terms[i + 1 :],
                )
                for side in sides
            ]
    return []


def _sloping(g: sympy.Expr) -> sympy.Expr:
    """The same land from a g that only tells land from water, as heaviside(x - 1) does."""
    jumps = [node for node in nodes_of(g) if name_of(node) in ("sign", "Where")]
    if len(jumps) != 1:
        return g
    u = jumps[0].args[0]

    def on_side(node: sympy.Expr, side: int) -> sympy.Expr:
        if node == jumps[0]:
            return applied(name_of(node), number(side), *node.args[1:])
        return rebuilt(node, [on_side(part, side) for part in node.args])

    above, below = on_side(g, 1), on_side(g, -1)
    if above.is_Number and below.is_Number and (float(above) > 0) != (float(below) > 0):
        return u if above > 0 else negated(u)
    return g
