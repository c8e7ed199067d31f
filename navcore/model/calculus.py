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
from numpy.typing import ArrayLike, NDArray

T, X1, X2 = sympy.symbols("t x1 x2")
_U = sympy.Dummy("u")

# Sympy's own Max, Min and Piecewise reason about their arguments even when told not to.
Max, Min = sympy.Function("Max"), sympy.Function("Min")
#: Where(u, a, b) is a where u > 0, and b elsewhere.
Where = sympy.Function("Where")

#: The functions that are not smooth, each with its class and its NumPy twin.
KINKS: dict[str, tuple[Any, Callable[..., Any]]] = {
    "Abs": (sympy.Abs, np.abs),
    "sign": (sympy.sign, np.sign),
    "Max": (Max, np.maximum),
    "Min": (Min, np.minimum),
    "Where": (Where, lambda u, a, b: np.where(np.isnan(u), np.nan, np.where(u > 0, a, b))),
}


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
    if exponent.is_Integer and exponent.is_even and name_of(base) == "Abs":
        return power(base.args[0], exponent)
    return sympy.Pow(base, exponent, evaluate=False)


def negated(value: sympy.Expr) -> sympy.Expr:
    """Minus the value, term by term, so that like terms can cancel."""
    return total(*(product(number(-1), term) for term in sympy.Add.make_args(value)))


def difference(a: sympy.Expr, b: sympy.Expr) -> sympy.Expr:
    return total(a, negated(b))


def applied(name: str, *arguments: sympy.Expr) -> sympy.Expr:
    """One of the `KINKS`, or the function that `math` and sympy both call `name`."""
    if sympy.nan in arguments:
        return sympy.nan
    if name == "Where" and (arguments[0].is_Number or arguments[1] == arguments[2]):
        return arguments[1] if arguments[0].is_Number and arguments[0] > 0 else arguments[2]
    if all(argument.is_Number for argument in arguments):
        return _constant(KINKS[name][1] if name in KINKS else getattr(math, name), *arguments)
    if name == "sqrt":
        return power(arguments[0], number(0.5))
    return (KINKS[name][0] if name in KINKS else getattr(sympy, name))(*arguments, evaluate=False)


def name_of(node: sympy.Expr) -> str:
    """The name of a node's function, or of its class."""
    return str(node.func.__name__)


def rebuilt(node: sympy.Expr, parts: Sequence[sympy.Expr]) -> sympy.Expr:
    """The node's operation on other arguments."""
    if all(new is old for new, old in zip(parts, node.args, strict=True)):
        return node
    if node.is_Function:
        return applied(name_of(node), *parts)
    return total(*parts) if node.is_Add else product(*parts) if node.is_Mul else power(*parts)


def rewritten(expression: sympy.Expr, rule: Callable[[sympy.Expr], sympy.Expr]) -> sympy.Expr:
    """The expression with `rule` applied to each operation, innermost first."""
    new: dict[sympy.Expr, sympy.Expr] = {}
    for node in nodes_of(expression):
        new[node] = rule(rebuilt(node, [new[part] for part in node.args])) if node.args else node
    return new[expression]


def nodes_of(*expressions: sympy.Expr) -> list[sympy.Expr]:
    """Each distinct node once, after its arguments."""
    seen: dict[sympy.Expr, None] = {}

    def visit(node: sympy.Expr) -> None:
        if node not in seen:
            for part in node.args:
                visit(part)
            seen[node] = None

    for expression in expressions:
        visit(expression)
    return list(seen)


def size_and_height(expression: sympy.Expr) -> tuple[int, int]:
    """How many nodes it has when written out in full, and how many levels."""
    known: dict[sympy.Expr, tuple[int, int]] = {}
    for node in nodes_of(expression):
        parts = [known[part] for part in node.args]
        known[node] = 1 + sum(n for n, _ in parts), 1 + max((h for _, h in parts), default=0)
    return known[expression]


def _constant(function: Callable[..., float], *arguments: sympy.Expr) -> sympy.Expr:
    try:
        return number(float(function(*map(float, arguments))))
    except (ValueError, OverflowError):
        return sympy.nan


def derivative(expression: sympy.Expr, variable: sympy.Symbol) -> sympy.Expr:
    """The exact derivative; beside a kink, that of the side. Sympy's own `diff` can hang."""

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
        u, *others = node.args
        match name_of(node):
            case "Abs":
                return chained(u, applied("sign", u))
            case "sign":
                return number(0)
            case "Where":
                return applied("Where", u, *map(rate, others))
            case "Max":
                return applied("Where", difference(u, *others), rate(u), rate(*others))
            case "Min":
                return applied("Where", difference(u, *others), rate(*others), rate(u))
            case "atan2":
                squares = total(*(power(part, number(2)) for part in node.args))
                turn = total(chained(u, *others), chained(others[0], number(-1), u))
                return product(turn, power(squares, number(-1)))
        return chained(u, _with_argument(_slope(node.func), u))

    def chained(inner: sympy.Expr, *outer: sympy.Expr) -> sympy.Expr:
        return number(0) if rate(inner) == 0 else product(rate(inner), *outer)

    return rate(expression)


@cache
def _slope(function: Any) -> sympy.Expr:
    return function(_U).diff(_U)


def _with_argument(node: sympy.Expr, argument: sympy.Expr) -> sympy.Expr:
    """`node` with `argument` in place of u."""
    if node.is_number:
        return number(float(node))
    if node == _U:
        return argument
    return rebuilt(node, [_with_argument(part, argument) for part in node.args])


@lru_cache(maxsize=256)
def gradients(expressions: tuple[sympy.Expr, ...]) -> tuple[sympy.Expr, ...]:
    """The exact derivatives of each expression by x1 and by x2, in that order."""
    return tuple(derivative(expression, x) for expression in expressions for x in (X1, X2))


@lru_cache(maxsize=256)
def rates(expressions: tuple[sympy.Expr, ...]) -> tuple[sympy.Expr, ...]:
    """The exact derivative of each expression by t."""
    return tuple(derivative(expression, T) for expression in expressions)


def evaluate(
    expressions: tuple[sympy.Expr, ...], symbols: tuple[sympy.Symbol, ...], *values: ArrayLike
) -> NDArray[np.float64]:
    """The expressions, along a last axis, at broadcast values. NaN where one is undefined."""
    arrays = [np.asarray(value, dtype=float) for value in values]
    result = np.empty((*np.broadcast_shapes(*(a.shape for a in arrays)), len(expressions)))
    with np.errstate(all="ignore"):
        for i, column in enumerate(vectorised(expressions, symbols)(*arrays)):
            result[..., i] = column
    return result


def _on_arrays(name: str) -> Any:
    if name == "erf":
        from scipy.special import erf

        return erf
    return KINKS[name][1] if name in KINKS else getattr(np, name.lower())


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
            slot = step(_on_arrays(name_of(node)), *map(slot_of, node.args))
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
