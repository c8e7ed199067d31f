"""B-splines on a square lattice, as machine code that the search calls like any formula.

They are quintic in space, because the search's eighth-order steps shorten at every knot, and the
less so the smoother it is. In time they are cubic.
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
from llvmlite import ir
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage

from navcore.compiler.compiling import kernel
from navcore.compiler.machine import Native
from navcore.compiler.native import FORMULA, begin, call, finish
from navcore.ocean.earth import Array

DEGREE, TIME_DEGREE = 5, 3
#: A point depends on this many coefficients before its cell, along each axis of space.
BEFORE = (DEGREE - 1) // 2

_REAL, _WORD, _LANE = ir.DoubleType(), ir.IntType(64), ir.IntType(32)
_FUSED = ["contract"]


@dataclass(frozen=True, eq=False)
class Spline:
    """Coefficients with the axes (time, x, y), the first of which lies at `origin` and `epoch`.

    Complex ones are a flow, and give v1, v2 and their gradients. Real ones give a value, its
    gradient and its Hessian's entries 11, 12 and 22. Beyond its edges it is taken at the edge.
    """

    coefficients: NDArray[Any]
    origin: complex
    spacing: float
    epoch: float = 0.0
    interval: float = 1.0

    @cached_property
    def _parameters(self) -> Array:
        assert self.coefficients.flags.c_contiguous
        first = self.epoch, self.origin.real, self.origin.imag
        rates = 1 / self.interval, 1 / self.spacing, 1 / self.spacing
        return np.array([self.coefficients.ctypes.data, *first, *rates, *self.coefficients.shape])

    def __reduce__(self) -> tuple[Any, ...]:
        # A copy must not inherit the address of these coefficients.
        return Spline, (self.coefficients, self.origin, self.spacing, self.epoch, self.interval)

    def native(self, time_order: int = 0) -> tuple[int, int]:
        """The addresses of its function, or of a derivative in time, and of its parameters."""
        code = _function(self.coefficients.dtype, len(self.coefficients) > 1, time_order)
        return code.address, self._parameters.ctypes.data

    def __call__(self, t: ArrayLike, x: ArrayLike, time_order: int = 0) -> Array:
        """Its six numbers, along a last axis, at times and at points of shape (..., 2)."""
        x = np.asarray(x, dtype=float)
        given = np.stack(np.broadcast_arrays(np.asarray(t, dtype=float), x[..., 0], x[..., 1]), -1)
        out = np.empty((*given.shape[:-1], 6))
        rows = np.ascontiguousarray(given.reshape(-1, 3))
        _evaluate(*self.native(time_order), rows, out.reshape(-1, 6))
        return out


def sharpen(values: NDArray[Any]) -> None:
    """Turn values into the coefficients of the spline through them, along the last two axes."""
    for part in (values.real, values.imag) if np.iscomplexobj(values) else (values,):
        for axis in (-2, -1):
            ndimage.spline_filter1d(part, DEGREE, axis, part)


@kernel
def _evaluate(code: int, parameters: int, given: Array, out: Array) -> None:
    for i in range(len(given)):
        numbers = call(code, given[i, 0], given[i, 1], given[i, 2], parameters)
        for k in range(6):
            out[i, k] = numbers[k]


@cache
def _function(dtype: np.dtype[Any], unsteady: bool, time_order: int) -> Native:
    """A row of coefficients along y is one vector. Rows are summed over time, x and then y."""
    builder, (*where, parameters, out) = begin(FORMULA)
    address, *numbers = (builder.load(builder.gep(parameters, [_LANE(i)])) for i in range(10))
    firsts, rates, counts = numbers[:3], numbers[3:6], numbers[6:]
    degrees = TIME_DEGREE * unsteady, DEGREE, DEGREE
    (k, i, j), fractions = zip(
        *map(_locate, [builder] * 3, where, firsts, rates, counts, degrees), strict=True
    )
    parts = 2 if dtype.kind == "c" else 1
    element = ir.FloatType() if dtype.itemsize == 4 * parts else _REAL
    width = parts * (DEGREE + 1)

    def weights(axis: int, order: int, repeats: int = 1) -> Any:
        return _weights(builder, degrees[axis], order, repeats, fractions[axis], rates[axis])

    def row(moment: int, column: int) -> Any:
        at = builder.add(k, _WORD(moment))
        for count, index in zip(counts[1:], (builder.add(i, _WORD(column)), j), strict=True):
            at = builder.add(builder.mul(at, builder.fptosi(count, _WORD)), index)
        at = builder.add(builder.fptosi(address, _WORD), builder.mul(at, _WORD(dtype.itemsize)))
        pointer = builder.inttoptr(at, ir.VectorType(element, width).as_pointer())
        values = builder.load(pointer, align=4)
        return values if element is _REAL else builder.fpext(values, ir.VectorType(_REAL, width))

    now = weights(0, time_order)
    rows = [
        _combine(builder, now, [row(moment, column) for moment in range(degrees[0] + 1)])
        for column in range(DEGREE + 1)
    ]
    orders = range(2 if parts == 2 else 3)
    along_x = [_combine(builder, weights(1, order), rows) for order in orders]
    along_y = [weights(2, order, parts) for order in orders]
    # Each result as (the part, the order in x, the order in y).
    flow = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 0), (1, 0, 1)]
    field = [(0, 0, 0), (0, 1, 0), (0, 0, 1), (0, 2, 0), (0, 1, 1), (0, 0, 2)]
    for slot, (part, x_order, y_order) in enumerate(flow if parts == 2 else field):
        products = builder.fmul(along_x[x_order], along_y[y_order])
        terms = [builder.extract_element(products, _LANE(n)) for n in range(part, width, parts)]
        total = terms[0]
        for term in terms[1:]:
            total = builder.fadd(total, term)
        builder.store(total, builder.gep(out, [_LANE(slot)]))
    return finish(builder)


def _locate(
    builder: Any, x: Any, first: Any, rate: Any, count: Any, degree: int
) -> tuple[Any, Any]:
    """The index of the first coefficient that counts, and the fraction of the cell."""
    if degree == 0:
        return _WORD(0), _REAL(0.0)
    at = builder.fsub(builder.fmul(builder.fsub(x, first), rate), _REAL((degree - 1) // 2))
    last = builder.fsub(count, _REAL(degree + 1e-6))
    at = builder.select(builder.fcmp_ordered(">", at, _REAL(0.0)), at, _REAL(0.0))  # NaN too.
    at = builder.select(builder.fcmp_ordered("<", at, last), at, last)
    index = builder.fptosi(at, _WORD)
    return index, builder.fsub(at, builder.sitofp(index, _REAL))


def _weights(builder: Any, degree: int, order: int, repeats: int, fraction: Any, rate: Any) -> Any:
    """A derivative of the B-splines that overlap a cell, as a vector, by Horner's rule."""
    table = np.repeat([piece.deriv(order).coef for piece in _pieces(degree)], repeats, axis=0)
    kind = ir.VectorType(_REAL, len(table))
    total, *lower = (kind(powers.tolist()) for powers in table.T[::-1])
    for term in lower:
        product = builder.fmul(total, _spread(builder, fraction, kind), flags=_FUSED)
        total = builder.fadd(product, term, flags=_FUSED)
    for _ in range(order):
        total = builder.fmul(total, _spread(builder, rate, kind))
    return total


def _pieces(degree: int) -> list[Any]:
    """The weight of each coefficient, as a polynomial in the fraction of the cell."""
    return [
        sum(
            (-1) ** m * math.comb(degree + 1, m) * Polynomial([degree - k - m, 1]) ** degree
            for m in range(degree - k + 1)
        )
        / math.factorial(degree)
        for k in range(degree + 1)
    ]


def _combine(builder: Any, weights: Any, rows: list[Any]) -> Any:
    total = None
    for k, row in enumerate(rows):
        weight = _spread(builder, builder.extract_element(weights, _LANE(k)), row.type)
        term = builder.fmul(weight, row, flags=_FUSED)
        total = term if total is None else builder.fadd(total, term, flags=_FUSED)
    return total


def _spread(builder: Any, number: Any, kind: Any) -> Any:
    first = builder.insert_element(kind(None), number, _LANE(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_LANE, kind.count)(None))
