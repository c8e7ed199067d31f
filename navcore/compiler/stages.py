"""The weighted sums of a Runge-Kutta step, with x and p side by side in one vector register.

numba would loop over four scalars. Written out like this they take a tenth of the instructions.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir

from navcore.compiler.checking import check_range
from navcore.compiler.compiling import primitive
from navcore.compiler.elementary import multiply_add
from navcore.compiler.tableau import STAGES, WEIGHTS

#: The bytes of one stage: the rates of x and p, then that of mu.
STAGE = 5 * 8
#: The interpolant's seven terms follow the sixteen stages, as its rows of WEIGHTS follow theirs.
INTERPOLANT = 16

_INDEX, _VECTOR = ir.IntType(64), ir.VectorType(ir.DoubleType(), 4)


def stage_pointer(builder: Any, stages: Any, i: int) -> Any:
    return builder.inttoptr(builder.add(stages, _INDEX(i * STAGE)), _VECTOR.as_pointer())


def as_vector(builder: Any, parts: list[Any]) -> Any:
    vector = _VECTOR(ir.Undefined)
    for lane, part in enumerate(parts):
        vector = builder.insert_element(vector, part, _INDEX(lane))
    return vector


def weighted_sum(builder: Any, weights: Any, rates: Callable[[int], Any]) -> Any:
    total = _VECTOR([-0.0] * 4)
    for j in np.flatnonzero(weights).tolist():
        total = multiply_add(builder, rates(j), _VECTOR([float(weights[j])] * 4), total)
    return total


def _combine(builder: Any, kind: Any, stages: Any, row: Any) -> Any:
    def rates(j: int) -> Any:
        return builder.load(stage_pointer(builder, stages, j), align=8)

    check_range(builder, stages, STAGES * STAGE, "the stages")
    done = builder.append_basic_block()
    sums, cases = [(_VECTOR(ir.Undefined), builder.block)], builder.switch(row, done)
    for number in range(len(WEIGHTS)):
        builder.position_at_end(builder.append_basic_block())
        cases.add_case(number, builder.block)
        sums.append((weighted_sum(builder, WEIGHTS[number], rates), builder.block))
        builder.branch(done)
    builder.position_at_end(done)
    total = builder.phi(_VECTOR)
    for value, block in sums:
        total.add_incoming(value, block)
    return _as_pair(builder, kind, total)


def _evaluate(builder: Any, kind: Any, stages: Any, fraction: Any) -> Any:
    check_range(builder, stages, STAGES * STAGE, "the stages")
    done = as_vector(builder, [fraction] * 4)
    factors = builder.fsub(_VECTOR([1.0] * 4), done), done
    *terms, total = (
        builder.load(stage_pointer(builder, stages, i), align=8) for i in range(INTERPOLANT, STAGES)
    )
    for i, term in reversed(list(enumerate(terms))):
        total = multiply_add(builder, factors[i % 2], total, term)
    return _as_pair(builder, kind, total)


def _as_pair(builder: Any, kind: Any, vector: Any) -> Any:
    pair = kind(ir.Undefined)
    for lane in range(4):
        part = builder.extract_element(vector, _INDEX(lane))
        pair = builder.insert_value(pair, part, divmod(lane, 2))
    return pair


def _store(builder: Any, _: Any, address: Any, x: Any, p: Any) -> None:
    check_range(builder, address, STAGE, "a stage")
    parts = [builder.extract_value(number, i) for number in (x, p) for i in (0, 1)]
    builder.store(as_vector(builder, parts), stage_pointer(builder, address, 0), align=8)


#: combine(the stages' address, a row of WEIGHTS) -> the sums for x and for p.
combine: Callable[[int, int], tuple[complex, complex]] = primitive(
    _combine, [int, int], tuple[complex, complex]
)
#: mean_rates(the stages' address, a fraction of the step) -> those of x and p, up to there.
mean_rates: Callable[[int, float], tuple[complex, complex]] = primitive(
    _evaluate, [int, float], tuple[complex, complex]
)
#: store(a stage's address, x', p'), in one piece: a wide load of narrow stores would stall.
store: Callable[[int, complex, complex], None] = primitive(_store, [int, complex, complex], None)
