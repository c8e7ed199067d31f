"""Build, differentiate and evaluate sympy expressions, in time that their size bounds.

Sympy simplifies whatever it builds, and that has no bound: it takes 9^9^9 exactly, and expands
(x1 + x2 + t)^100 to learn whether its tanh is finite. So every node here is built unevaluated,
with constants worked out in floats, and sympy differentiates one function at a time.
"""

import math
import operator
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import Any

import numpy as np
import sympy

_U = sympy.Dummy("u")


def number(value: float) -> sympy.Expr:
    """A constant. Wholes and halves are exact, so that powers of them compile to products."""
    if not math.isfinite(value):
        return sympy.nan
    if abs(value) < 1e9 and (2.0 * value).is_integer():
        return sympy.Rational(round(2 * value), 2)
    return sympy.Float(value, 17)


def total(*terms: sympy.Expr) -> sympy.Expr:
    """The sum, with like terms gathered."""
    weights = defaultdict[sympy.Expr, float](float)
    for term in (part for given in terms for part in sympy.Add.make_args(given)):
        factors = sympy.Mul.make_args(term)
        if factors[0].is_Number:
            weights[sympy.Mul(*factors[1:], evaluate=False)] += float(factors[0])
        else:
            weights[term] += 1
    kept = [product(number(weight), term) for term, weight in weights.items() if weight]
    return sympy.nan if sympy.nan in kept else sympy.Add(*kept, evaluate=False)


def product(*factors: sympy.Expr) -> sympy.Expr:
    """The product, with its constant first and like factors gathered."""
    constant, exponents = 1.0, defaultdict[sympy.Expr, float](float)
    for factor in (part for given in factors for part in sympy.Mul.make_args(given)):
        if factor.is_Number:
            constant *= float(factor)
        elif factor.is_Pow and factor.exp.is_Number:
            exponents[factor.base] += float(factor.exp)
        else:
            exponents[factor] += 1
    if constant == 0 or not math.isfinite(constant):
        return number(constant)
    kept = [power(base, number(exponent)) for base, exponent in exponents.items() if exponent]
    return sympy.Mul(*[number(constant)] * (constant != 1), *kept, evaluate=False)


def power(base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
    if sympy.nan in (base, exponent):
        return sympy.nan
    if base.is_Number and exponent.is_Number:
        return _constant(math.pow, base, exponent)
    if exponent.is_Number and float(exponent) in (0, 1):
        return base if exponent else number(1)
    if exponent.is_Integer and base.is_Pow:  # So sqrt(x1^2 + x2^2)^2 is smooth at the origin.
        return power(base.base, product(base.exp, exponent))
    return sympy.Pow(base, exponent, evaluate=False)


def applied(name: str, argument: sympy.Expr) -> sympy.Expr:
    """The function that `math`, NumPy and sympy all call `name`."""
    if argument.is_Number:
        return _constant(getattr(math, name), argument)
    if name == "sqrt":
        return power(argument, number(0.5))
    return getattr(sympy, name)(argument, evaluate=False)


def _constant(function: Callable[..., float], *arguments: sympy.Expr) -> sympy.Expr:
    try:
        return number(function(*map(float, arguments)))
    except (ValueError, OverflowError):
        return sympy.nan


def derivative(expression: sympy.Expr, variable: sympy.Symbol) -> sympy.Expr:
    """The exact derivative. Use this, and not the expression's own `diff`, which can hang."""

    @cache
    def rate(node: sympy.Expr) -> sympy.Expr:
        if node.is_Atom:
            return number(node == variable)
        if node.is_Add:
            return total(*map(rate, node.args))
        if node.is_Mul:
            # By halves: factor by factor, n factors would make n^2, and n^3 the second time.
            half = len(node.args) // 2
            left, right = product(*node.args[:half]), product(*node.args[half:])
            return total(chained(left, right), chained(right, left))
        if node.is_Pow:
            base, exponent = node.args
            lower = power(base, total(exponent, number(-1)))
            growth = chained(exponent, node, applied("log", base))
            return total(chained(base, exponent, lower), growth)
        return chained(node.args[0], _rebuilt(_slope(node.func), node.args[0]))

    def chained(inner: sympy.Expr, *outer: sympy.Expr) -> sympy.Expr:
        return number(0) if rate(inner) == 0 else product(rate(inner), *outer)

    return rate(expression)


@cache
def _slope(function: Any) -> sympy.Expr:
    return function(_U).diff(_U)


def _rebuilt(node: sympy.Expr, argument: sympy.Expr) -> sympy.Expr:
    """`node` with `argument` in place of u."""
    if node.is_Atom:
        return argument if node == _U else node
    parts = [_rebuilt(part, argument) for part in node.args]
    if node.is_Function:
        return applied(node.func.__name__, *parts)
    return total(*parts) if node.is_Add else product(*parts) if node.is_Mul else power(*parts)


@lru_cache(maxsize=256)
def vectorised(
    expressions: tuple[sympy.Expr, ...], arguments: Sequence[sympy.Symbol]
) -> Callable[..., list[Any]]:
    """A NumPy function of `arguments` that gives the value of each expression."""
    slots = {argument: slot for slot, argument in enumerate(arguments)}
    start: list[Any] = [None] * len(arguments)
    steps: list[tuple[Callable[..., Any], tuple[int, ...], int]] = []

    def step(function: Callable[..., Any], *operands: int) -> int:
        steps.append((function, operands, len(start)))
        start.append(None)
        return len(start) - 1

    def slot_of(node: sympy.Expr) -> int:
        if node in slots:
            return slots[node]
        if node.is_Atom:
            slot = len(start)
            start.append(float(node))
        elif node.is_Add or node.is_Mul:
            slot = slot_of(node.args[0])
            for part in node.args[1:]:
                slot = step(operator.add if node.is_Add else operator.mul, slot, slot_of(part))
        else:
            function = np.power if node.is_Pow else getattr(np, node.func.__name__)
            slot = step(function, *map(slot_of, node.args))
        slots[node] = slot
        return slot

    results = [slot_of(expression) for expression in expressions]
    # An array is let go after its last use: a long formula on a fine grid would fill the memory.
    last_use = {slot: made for _, operands, made in steps for slot in operands}
    last_use |= dict.fromkeys(results, -1)
    program = [(*s, [slot for slot in s[1] if last_use[slot] == s[2]]) for s in steps]

    def run(*given: Any) -> list[Any]:
        values = [*given, *start[len(arguments) :]]
        for function, operands, made, spent in program:
            values[made] = function(*[values[slot] for slot in operands])
            for slot in spent:
                values[slot] = None
        return [values[slot] for slot in results]

    return run
