"""The functions that a formula may call, each written with the few that the solver knows."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import sympy

from navcore.model.calculus import applied, difference, number, power, product, total

#: The smooth functions of one argument that `math`, NumPy and sympy all know by these names.
ELEMENTARY = (
    *("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"),
    *("exp", "log", "sqrt"),
)
#: NumPy's and sympy's names, and the textbooks'.
OTHER_NAMES = {
    "ln": "log",
    "arcsin": "asin",
    "arccos": "acos",
    "arctan": "atan",
    "arctan2": "atan2",
    "Abs": "abs",
    "fabs": "abs",
    "absolute": "abs",
    "sgn": "sign",
    "Heaviside": "heaviside",
    "Max": "max",
    "maximum": "max",
    "fmax": "max",
    "Min": "min",
    "minimum": "min",
    "fmin": "min",
    "power": "pow",
    "deg2rad": "radians",
}


class Function(NamedTuple):
    build: Callable[..., sympy.Expr]
    fewest_arguments: int = 1
    most_arguments: float = 1


def _reciprocal(name: str, u: sympy.Expr) -> sympy.Expr:
    return power(applied(name, u), number(-1))


def _logarithm(base: float, u: sympy.Expr) -> sympy.Expr:
    return product(number(1 / math.log(base)), applied("log", u))


def _hypot(*sides: sympy.Expr) -> sympy.Expr:
    return applied("sqrt", total(*(power(side, number(2)) for side in sides)))


def _extreme(name: str, *values: sympy.Expr) -> sympy.Expr:
    """By halves, which nests the least."""
    if len(values) == 1:
        return values[0]
    half = len(values) // 2
    return applied(name, _extreme(name, *values[:half]), _extreme(name, *values[half:]))


def _heaviside(u: sympy.Expr, at_zero: sympy.Expr | None = None) -> sympy.Expr:
    if at_zero is None or at_zero == number(0.5):
        return total(number(0.5), product(number(0.5), applied("sign", u)))
    if at_zero == number(1):
        return applied("Where", difference(number(0), u), number(0), number(1))
    below = applied("Where", difference(number(0), u), number(0), at_zero)
    return applied("Where", u, number(1), below)


#: `pow` and `where` are the parser's own, for it checks their arguments.
FUNCTIONS = {name: Function(partial(applied, name)) for name in (*ELEMENTARY, "erf", "sign")} | {
    "sech": Function(partial(_reciprocal, "cosh")),
    "sec": Function(partial(_reciprocal, "cos")),
    "erfc": Function(lambda u: difference(number(1), applied("erf", u))),
    "log10": Function(partial(_logarithm, 10)),
    "log2": Function(partial(_logarithm, 2)),
    "radians": Function(partial(product, number(math.pi / 180))),
    "atan2": Function(partial(applied, "atan2"), 2, 2),
    "hypot": Function(_hypot, 2, math.inf),
    "abs": Function(partial(applied, "Abs")),
    "min": Function(partial(_extreme, "Min"), 2, math.inf),
    "max": Function(partial(_extreme, "Max"), 2, math.inf),
    "clip": Function(lambda u, low, high: applied("Min", applied("Max", u, low), high), 3, 3),
    "heaviside": Function(_heaviside, 1, 2),
}
