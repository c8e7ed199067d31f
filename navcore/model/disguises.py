"""Write the kinks that are plain from a formula's form, such as sqrt(x^2), as what they are."""

import sympy

from navcore.model.calculus import (
    applied,
    name_of,
    negated,
    number,
    power,
    product,
    rewritten,
)
from navcore.model.overflow import never_negative


def undisguised(expression: sympy.Expr) -> sympy.Expr:
    return rewritten(expression, _rule)


def terms_of(u: sympy.Expr) -> frozenset[sympy.Expr]:
    """What two sums have in common if they differ only in their order."""
    return frozenset(sympy.Add.make_args(u))


def _rule(node: sympy.Expr) -> sympy.Expr:
    if name_of(node) == "Abs":
        return _absolute(node.args[0])
    if node.is_Pow and node.exp.is_Number:
        return _quotient(node) if node.exp.is_Integer else _root(node)
    return _signs(node) if node.is_Mul else node


def _absolute(u: sympy.Expr) -> sympy.Expr:
    if never_negative(u):
        return u
    return product(*map(_absolute, u.args)) if u.is_Mul else applied("Abs", u)


def _root(node: sympy.Expr) -> sympy.Expr:
    """(c u^2)^q is c^q |u|^(2 q)."""
    squares, others = [], []
    for factor in sympy.Mul.make_args(node.base):
        if factor.is_Pow and factor.exp.is_Integer and factor.exp.is_even:
            squares.append(power(_absolute(factor.base), product(factor.exp, node.exp)))
        else:
            others.append(factor)
    result = product(*squares, power(product(*others), node.exp)) if squares else node
    return node if result is sympy.nan else result


def _quotient(node: sympy.Expr) -> sympy.Expr:
    """1/(2 |u|) is 1/2 times 1/|u|, which may then cancel against a u."""
    if node.exp < 0 and node.base.is_Mul and any(map(_is_length, node.base.args)):
        return product(*(power(factor, node.exp) for factor in node.base.args))
    return node


def _is_length(node: sympy.Expr) -> bool:
    return name_of(node) == "Abs" or bool(node.is_Pow and node.exp == number(0.5))


def _signs(node: sympy.Expr) -> sympy.Expr:
    """u/|u| and |u|/u are sign(u)."""
    powers = [factor.args if factor.is_Pow else (factor, number(1)) for factor in node.args]
    for i, (size, exponent) in enumerate(powers):
        if name_of(size) == "Abs" and exponent in (1, -1):
            u = size.args[0]
            sides = {terms_of(u): 1, terms_of(negated(u)): -1}
            for j, (base, other) in enumerate(powers):
                if other == -exponent and (side := sides.get(terms_of(base))):
                    rest = [factor for k, factor in enumerate(node.args) if k not in (i, j)]
                    return _rule(product(number(side), applied("sign", u), *rest))
    return node
