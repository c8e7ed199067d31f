"""Bring the jumps of a formula to its outside, so that rounding them invents no new value."""

import sympy

from navcore.model.calculus import (
    X1,
    X2,
    T,
    applied,
    name_of,
    negated,
    nodes_of,
    number,
    rebuilt,
    rewritten,
)
from navcore.model.disguises import terms_of

# A function of n jumps is written out for each of their 2^n sides, up to this n.
_MOST_JUMPS = 4


def jump_outermost(node: sympy.Expr) -> sympy.Expr | None:
    """f(jump) as a jump between two values of f, or None if it is linear in each jump already.

    Inside a rounded jump the current must lie between those on its two sides. Otherwise
    sin(pi*heaviside(x)) would gain a thin jet, and routes would ride it.
    """
    if node.is_Add:
        return None
    inside = [_jumps(part) for part in (node.args[:1] if name_of(node) == "Where" else node.args)]
    jumps = {key: u for found in inside for key, u in found.items()}
    if node.is_Mul:
        jumps = {key: u for key, u in jumps.items() if sum(key in found for found in inside) > 1}
    if not 0 < len(jumps) <= _MOST_JUMPS:
        return None
    u = next(iter(jumps.values()))
    split = applied("Where", u, _on_side(node, u, 1), _on_side(node, u, -1))
    return None if split is sympy.nan else split


def _jumps(node: sympy.Expr) -> dict[frozenset[frozenset[sympy.Expr]], sympy.Expr]:
    """What each jump switches on, innermost first. u and -u share a key."""
    switches = (each.args[0] for each in nodes_of(node) if name_of(each) in ("sign", "Where"))
    return {
        frozenset((terms_of(u), terms_of(negated(u)))): u
        for u in switches
        if {T, X1, X2} & set(nodes_of(u))
    }


def _on_side(node: sympy.Expr, u: sympy.Expr, side: int) -> sympy.Expr:
    """The node where u has the sign `side`."""
    signs = {terms_of(u): side, terms_of(negated(u)): -side}

    def decided(each: sympy.Expr) -> sympy.Expr:
        if name_of(each) in ("sign", "Where") and (sign := signs.get(terms_of(each.args[0]))):
            return rebuilt(each, [number(sign), *each.args[1:]])
        return each

    return rewritten(node, decided)
