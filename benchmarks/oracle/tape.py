"""Formulas as a list of operations on registers, so that a new one needs no compiling."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, TypeVar, cast

import numba
import numpy as np
import sympy
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]
#: Expressions, their symbols, and the values of the last of those, which are the parameters.
Formula = tuple[tuple[sympy.Expr, ...], tuple[sympy.Symbol, ...], tuple[float, ...]]

Function = TypeVar("Function", bound=Callable[..., Any])


def quick(function: Function) -> Function:
    """Compile without reference counts, which would cost more than the arithmetic."""
    return cast(Function, numba.njit(cache=True, error_model="numpy", _nrt=False)(function))


def allocating(function: Function) -> Function:
    return cast(Function, numba.njit(cache=True)(function))


_OPERATIONS = (
    *("Add", "Mul", "square", "inverse", "sqrt", "Pow"),
    *("sin", "cos", "exp", "tanh", "cosh", "log", "atan", "atan2", "erf"),
)
_POWERS = {2.0: "square", -1.0: "inverse", 0.5: "sqrt"}
_VARIABLES = ("t", "x1", "x2")


def record(formulas: Sequence[Formula]) -> tuple[Integers, Floats, Integers]:
    """Rows of (operation, operand, operand, result), the registers, and each formula's result."""
    shapes = tuple((e, symbols[len(symbols) - len(values) :]) for e, symbols, values in formulas)
    rows, constants, results = _recorded(shapes)
    parameters = [value for _, _, values in formulas for value in values]
    return rows, np.array([0.0] * len(_VARIABLES) + parameters + constants), results


@lru_cache(maxsize=256)
def _recorded(
    shapes: tuple[tuple[tuple[sympy.Expr, ...], tuple[sympy.Symbol, ...]], ...],
) -> tuple[Integers, list[float], Integers]:
    first_constant = len(_VARIABLES) + sum(len(parameters) for _, parameters in shapes)
    rows: list[tuple[int, int, int, int]] = []
    constants: list[float] = []

    def new(value: float = 0.0) -> int:
        constants.append(value)
        return first_constant + len(constants) - 1

    def apply(name: str, a: int, b: int = 0) -> int:
        rows.append((_OPERATIONS.index(name), a, b, new()))
        return rows[-1][-1]

    def register(node: sympy.Expr) -> int:
        if node not in known:
            if node.is_Atom:
                known[node] = new(float(node))
            elif node.is_Pow and node.exp.is_Number and float(node.exp) in _POWERS:
                known[node] = apply(_POWERS[float(node.exp)], register(node.base))
            else:
                result, *others = map(register, node.args)
                for other in others or [0]:
                    result = apply(node.func.__name__, result, other)
                known[node] = result
        return known[node]

    results, offset = list[int](), len(_VARIABLES)
    for expressions, parameters in shapes:
        known = {sympy.Symbol(name): i for i, name in enumerate(_VARIABLES)}
        known |= {symbol: offset + i for i, symbol in enumerate(parameters)}
        offset += len(parameters)
        results += map(register, expressions)
    return np.array(rows, np.int64).reshape(-1, 4), constants, np.array(results, np.int64)


@quick
def run(rows: Integers, r: Floats, t: float, x: complex) -> None:
    """Fill the registers `r`. The cases are in the order of `_OPERATIONS`."""
    r[0], r[1], r[2] = t, x.real, x.imag
    for i in range(len(rows)):
        operation, a, b = rows[i, 0], r[rows[i, 1]], r[rows[i, 2]]
        if operation == 0:
            a += b
        elif operation == 1:
            a *= b
        elif operation == 2:
            a *= a
        elif operation == 3:
            a = 1 / a
        elif operation == 4:
            a = math.sqrt(a)
        elif operation == 5:
            a **= b
        elif operation == 6:
            a = math.sin(a)
        elif operation == 7:
            a = math.cos(a)
        elif operation == 8:
            a = math.exp(a)
        elif operation == 9:
            a = math.tanh(a)
        elif operation == 10:
            a = math.cosh(a)
        elif operation == 11:
            a = math.log(a)
        elif operation == 12:
            a = math.atan(a)
        elif operation == 13:
            a = math.atan2(a, b)
        else:
            a = math.erf(a)
        r[rows[i, 3]] = a
