"""Write sympy expressions as LLVM instructions."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from typing import Any

import sympy
from llvmlite import ir

from navcore.compiler import elementary
from navcore.compiler.elementary import LANES, REAL, VECTOR, library, multiply_add

_WAVES = (sympy.sin, sympy.cos)
_LANE = ir.IntType(32)
# Fewer waves than this are quicker one at a time than side by side.
_FEWEST_SIDE_BY_SIDE = 4

Factors = tuple[sympy.Expr, ...]


def emit(
    builder: Any, expressions: Sequence[sympy.Expr], given: Mapping[sympy.Expr, Any]
) -> list[Any]:
    """The value of each expression, from those `given` for its symbols.

    A subexpression that comes twice is computed once. The sines and cosines of a series, such as
    a tide's, are computed and summed in vectors.
    """
    emitter, angles = _Emitter(builder, given), list(dict.fromkeys(_angles(expressions, set())))
    if len(angles) >= _FEWEST_SIDE_BY_SIDE:
        for first in range(0, len(angles), LANES):
            emitter.add_waves(angles[first : first + LANES])
    return [emitter.value(expression) for expression in expressions]


def stack_slot(builder: Any, kind: Any) -> Any:
    """Room for a value, made once however often a loop comes here."""
    with builder.goto_entry_block():
        return builder.alloca(kind)


class _Emitter:
    def __init__(self, builder: Any, given: Mapping[sympy.Expr, Any]) -> None:
        self.builder, self.known = builder, dict(given)
        #: For a function and an angle: the vector that holds its value, and in which lane.
        self.lanes: dict[tuple[Any, sympy.Expr], tuple[Any, int]] = {}

    def value(self, node: sympy.Expr) -> Any:
        if node not in self.known:
            self.known[node] = self._computed(node)
        return self.known[node]

    def _computed(self, node: sympy.Expr) -> Any:
        builder = self.builder
        if node.is_number:
            number = float(node) if node.is_Number else complex(node)
            return REAL(float("nan") if number.imag else number.real)
        if node.is_Pow and node.exp.is_Rational and node.exp.q <= 2:
            return self._power(node)
        if node.is_Add:
            return self._sum(node.args)
        if place := self._place(node):
            return builder.extract_element(place[0], _LANE(place[1]))
        operands, name = [*map(self.value, node.args)], type(node).__name__.lower()
        if node.is_Mul:
            return reduce(builder.fmul, operands)
        if isinstance(node, _WAVES):
            return elementary.wave(builder, name, *operands)
        if isinstance(node, sympy.tanh):
            return elementary.tanh(builder, *operands)
        return library(builder, name, operands)

    def _power(self, power: sympy.Expr) -> Any:
        """A whole or half power by products, which is many times quicker than pow."""
        builder, factor = self.builder, self.value(power.base)
        if power.exp.q == 2:
            factor = library(builder, "llvm.sqrt", [factor])
        value = factor
        for bit in f"{abs(power.exp.p):b}"[1:]:
            value = builder.fmul(value, value)
            if bit == "1":
                value = builder.fmul(value, factor)
        return builder.fdiv(REAL(1), value) if power.exp < 0 else value

    def add_waves(self, angles: Sequence[sympy.Expr]) -> None:
        """Compute the sines and cosines of up to `LANES` angles, which mostly share their terms."""
        weights = defaultdict[Factors, list[float]](lambda: [0.0] * LANES)
        for lane, angle in enumerate(angles):
            for weight, factors in _terms(angle):
                weights[factors][lane] += weight
        total = VECTOR(weights.pop((), [0.0] * LANES))
        for factors, row in weights.items():
            shared = reduce(self.builder.fmul, map(self.value, factors))
            total = multiply_add(
                self.builder, VECTOR(row), _in_every_lane(self.builder, shared), total
            )
        vectors = elementary.waves_side_by_side(self.builder, total)
        for function, vector in zip(_WAVES, vectors, strict=True):
            self.lanes |= {(function, angle): (vector, lane) for lane, angle in enumerate(angles)}

    def _place(self, node: sympy.Expr) -> tuple[Any, int] | None:
        return self.lanes.get((node.func, node.args[0])) if isinstance(node, _WAVES) else None

    def _sum(self, terms: Sequence[sympy.Expr]) -> Any:
        """Terms that differ only in a constant and a wave make a series, summed in vectors."""
        groups = defaultdict[Factors | None, list[sympy.Expr]](list)
        for term in terms:
            factors = _split(term)[1]
            others = tuple(factor for factor in factors if not self._place(factor))
            groups[others if len(others) == len(factors) - 1 else None].append(term)
        values: list[Any] = []
        for shared, group in groups.items():
            if shared is None or len(group) < _FEWEST_SIDE_BY_SIDE:
                values += map(self.value, group)
            else:
                values.append(
                    reduce(self.builder.fmul, map(self.value, shared), self._series(group))
                )
        return reduce(self.builder.fadd, values)

    def _series(self, terms: Sequence[sympy.Expr]) -> Any:
        """The sum of each term's constant times its wave."""
        builder, weights = self.builder, defaultdict[Any, list[float]](lambda: [0.0] * LANES)
        for weight, factors in map(_split, terms):
            vector, lane = next(filter(None, map(self._place, factors)))
            weights[vector][lane] += weight
        total = VECTOR([-0.0] * LANES)
        for vector, row in weights.items():
            total = multiply_add(builder, VECTOR(row), vector, total)
        while (half := total.type.count // 2) > 0:
            low, high = (_picked(builder, total, range(first, first + half)) for first in (0, half))
            total = builder.fadd(low, high)
        return builder.extract_element(total, _LANE(0))


def _angles(nodes: Sequence[sympy.Expr], seen: set[sympy.Expr]) -> Iterator[sympy.Expr]:
    """The argument of every sine and cosine that lies within no other."""
    for node in nodes:
        if isinstance(node, _WAVES):
            yield node.args[0]
        elif node not in seen:
            seen.add(node)
            yield from _angles(node.args, seen)


def _split(term: sympy.Expr) -> tuple[float, Factors]:
    """A product's constant, and its other factors."""
    first, *others = sympy.Mul.make_args(term)
    return (float(first), tuple(others)) if first.is_Number else (1.0, (first, *others))


def _terms(expression: sympy.Expr) -> Iterator[tuple[float, Factors]]:
    """The terms of a sum, with constants multiplied into brackets."""
    for weight, factors in map(_split, sympy.Add.make_args(expression)):
        if len(factors) == 1 and factors[0].is_Add:
            yield from ((weight * inner, rest) for inner, rest in _terms(factors[0]))
        else:
            yield weight, factors


def _in_every_lane(builder: Any, value: Any) -> Any:
    vector = builder.insert_element(VECTOR(ir.Undefined), value, _LANE(0))
    return _picked(builder, vector, [0] * LANES)


def _picked(builder: Any, vector: Any, lanes: Sequence[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_LANE, len(lanes))(list(lanes)))
