"""Rewrite a formula so that no step overflows where the whole is of ordinary size.

1/(1 + exp(2000 x)) is a smooth step, yet its derivative comes to infinity times zero. Each rule
here is an identity, to the last digit of a float.
"""

import math
from functools import reduce

import sympy

from navcore.model.calculus import (
    applied,
    difference,
    name_of,
    negated,
    nodes_of,
    number,
    power,
    product,
    rebuilt,
    size_and_height,
    total,
)

# These have reached their limits long before their argument is exp(_LARGEST_EXPONENT).
_SATURATING, _LARGEST_EXPONENT = ("exp", "tanh", "atan", "erf"), 120
_BOUNDED = ("sin", "cos", "tanh", "atan", "erf", "sign")
# Each rule repeats its argument. A formula that nests them past this size is left as it is.
_MOST_NODES = 5000
_ZERO, _HALF, _ONE = number(0), number(0.5), number(1)

#: (m, s), which stands for m exp(s).
_Scaled = tuple[sympy.Expr, sympy.Expr]


def without_overflow(expression: sympy.Expr) -> sympy.Expr:
    known: dict[tuple[sympy.Expr, bool], sympy.Expr] = {}

    def visit(node: sympy.Expr, tail_matters: bool) -> sympy.Expr:
        """`tail_matters` inside a root, a quotient or a logarithm, where 1e-20 is not 0."""
        if (node, tail_matters) not in known:
            known[node, tail_matters] = rewrite(node, tail_matters)
        return known[node, tail_matters]

    def rewrite(node: sympy.Expr, tail_matters: bool) -> sympy.Expr:
        if node.is_Mul or node.is_Pow:
            factors = [inside(factor, tail_matters) for factor in sympy.Mul.make_args(node)]
            whole = rebuilt(node, factors) if node.is_Mul else factors[0]
            result = _tamed_product(whole, tail_matters)
        else:
            result = inside(node, tail_matters)
        return result if result is node or size_and_height(result)[0] < _MOST_NODES else node

    def inside(node: sympy.Expr, tail_matters: bool) -> sympy.Expr:
        is_root = node.is_Pow and not (node.exp.is_Integer and node.exp > 0)
        tail_matters |= is_root or name_of(node) == "log"
        return _tamed_function(rebuilt(node, [visit(part, tail_matters) for part in node.args]))

    return (
        visit(expression, False) if any(map(_is_exponential, nodes_of(expression))) else expression
    )


def _tamed_product(node: sympy.Expr, tail_matters: bool) -> sympy.Expr:
    factors = sympy.Mul.make_args(node)
    growing = [factor for factor in factors if _grows(factor)]
    if not any(factor.is_Pow and factor.exp < 0 for factor in growing):
        return node
    if len(growing) == 1 and not tail_matters and (step := _by_tanh(*growing[0].args)) is not None:
        return product(*(step if factor is growing[0] else factor for factor in factors))
    m, s = _scaled(node)
    return product(m, applied("exp", s))


def _by_tanh(base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr | None:
    """The two common cases in a short form: sech(u)^2, and 1/(c + d exp(u))."""
    if name_of(base) == "cosh" and exponent.is_Integer and exponent.is_even:
        squared = difference(_ONE, power(applied("tanh", *base.args), number(2)))
        return power(squared, -exponent / 2)
    if base.is_Add and len(base.args) == 2 and exponent.is_Integer:
        c, term = sorted(base.args, key=lambda part: not part.is_Number)
        d, u = _scaled(term)
        if c.is_Number and d.is_Number and float(c) * float(d) > 0:
            half = product(_HALF, total(u, number(math.log(float(d) / float(c)))))
            step = product(number(0.5 / float(c)), difference(_ONE, applied("tanh", half)))
            return power(step, -exponent)
    return None


def _tamed_function(node: sympy.Expr) -> sympy.Expr:
    name = name_of(node)
    if name not in ("log", *_SATURATING) or not _grows(node.args[0]):
        return node
    m, s = _scaled(node.args[0])
    if name == "log":
        return total(s, applied("log", m))
    excess = _nearly_larger(total(s, number(-_LARGEST_EXPONENT)), _ZERO)
    return applied(name, product(m, applied("exp", difference(s, excess))))


def _scaled(node: sympy.Expr) -> _Scaled:
    if not _grows(node):
        return node, _ZERO
    if node.is_Add:
        return _scaled_sum([_scaled(term) for term in node.args])
    if node.is_Mul:
        ms, ss = zip(*map(_scaled, node.args), strict=True)
        return product(*ms), total(*ss)
    if node.is_Pow:
        m, s = _scaled(node.base)
        return power(m, node.exp), total(*(product(node.exp, t) for t in sympy.Add.make_args(s)))
    name, u = name_of(node), node.args[0]
    if name == "exp":
        return _ONE, u
    return _scaled_sum([(_HALF, u), (_HALF if name == "cosh" else -_HALF, negated(u))])


def _scaled_sum(terms: list[_Scaled]) -> _Scaled:
    """Take out exp(top). Any top would be exact, and one near the largest s cannot overflow."""
    top = reduce(_nearly_larger, dict.fromkeys(s for _, s in terms))
    return total(*(product(m, applied("exp", difference(s, top))) for m, s in terms)), top


def _nearly_larger(a: sympy.Expr, b: sympy.Expr) -> sympy.Expr:
    gap = difference(a, b)
    return total(b, product(_HALF, gap, total(_ONE, applied("tanh", gap))))


def _grows(node: sympy.Expr) -> bool:
    """Whether it is a sum, product or power of something that may be exponentially large."""
    if node.is_Add or node.is_Mul:
        return any(map(_grows, node.args))
    if node.is_Pow:
        is_inverted = node.exp.is_Number and node.exp < 0 and name_of(node.base) == "exp"
        return bool(is_inverted or (node.exp.is_Number and _grows(node.base)))
    return _is_exponential(node) and not (name_of(node) == "exp" and _has_ceiling(*node.args))


def _is_exponential(node: sympy.Expr) -> bool:
    return name_of(node) in ("exp", "cosh", "sinh")


def _has_ceiling(node: sympy.Expr) -> bool:
    """Whether it plainly stays small or negative, as a Gaussian's exponent does."""
    if node.is_Add:
        return all(map(_has_ceiling, node.args))
    coefficient, *rest = node.args if node.is_Mul else (node,)
    if coefficient.is_Number and coefficient < 0 and all(map(never_negative, rest)):
        return True
    return name_of(node) in _BOUNDED


def never_negative(node: sympy.Expr) -> bool:
    """Whether its form alone shows that it is at least zero."""
    if node.is_Number:
        return bool(node >= 0)
    if node.is_Add or node.is_Mul:
        return all(map(never_negative, node.args))
    if node.is_Pow and node.exp.is_Number:
        return not node.exp.is_Integer or node.exp.is_even or never_negative(node.base)
    return name_of(node) in ("exp", "cosh", "Abs")
