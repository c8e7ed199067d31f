"""Formulas as machine code, which the cached kernel calls by address.

A new formula then costs milliseconds in LLVM, and never a new compilation of the kernel.
"""

from collections.abc import Callable
from functools import lru_cache
from itertools import islice
from typing import Any

import sympy
from llvmlite import ir

from navcore.compiler.checking import check_not_null, check_range
from navcore.compiler.compiling import primitive
from navcore.compiler.elementary import REAL, library, multiply_add
from navcore.compiler.emitting import emit, stack_slot
from navcore.compiler.machine import Native, compile_now
from navcore.compiler.stages import STAGE, as_vector, stage_pointer, weighted_sum
from navcore.compiler.tableau import END, NODES, STAGES, WEIGHTS
from navcore.model.calculus import gradients
from navcore.model.constraints import Boundary
from navcore.model.controls import Controls
from navcore.model.flow import Flow
from navcore.model.formula import T

Six = tuple[float, float, float, float, float, float]
Expressions = tuple[sympy.Expr, ...]

_REALS = REAL.as_pointer()
FORMULA = ir.FunctionType(ir.VoidType(), [REAL] * 3 + [_REALS] * 2)
_STEP = ir.FunctionType(ir.VoidType(), [REAL] * 12 + [_REALS, ir.IntType(64), ir.IntType(64)])
# A larger flow is slow to compile twelve times over, and gains little by it.
_MOST_INLINED_NODES = 150


def compile_flow(flow: Flow) -> Native:
    """For `call`: v1, v2, dv1/dx1, dv1/dx2, dv2/dx1 and dv2/dx2."""
    return _formula((*flow.expressions, *gradients(flow.expressions)), flow.symbols)


def compile_speed(controls: Controls) -> Native:
    """For `call`: the speed, and its derivatives by x1 and x2."""
    return _formula((controls.expression, *gradients((controls.expression,))), controls.symbols)


def compile_boundary(boundary: Boundary) -> Native:
    """For `call`: g, its gradient, and the entries 11, 12 and 22 of its Hessian."""
    first = gradients((boundary.expression,))
    g11, g12, _, g22 = gradients(first)
    return _formula((boundary.expression, *first, g11, g12, g22), (T, *boundary.symbols))


def compile_free_step(flow: Flow, disc: bool) -> Native:
    """For `call_step`: the stages of a step in open water. It only saves time.

    A small flow is written into each stage. A large one is called there.
    """
    expressions = (*flow.expressions, *gradients(flow.expressions))
    if _is_large(expressions):
        return _free_step((), (), disc)
    return _free_step(expressions, flow.symbols, disc)


@lru_cache(maxsize=128)
def _is_large(expressions: Expressions) -> bool:
    nodes = (node for expression in expressions for node in sympy.preorder_traversal(expression))
    return any(True for _ in islice(nodes, _MOST_INLINED_NODES, None))


@lru_cache(maxsize=128)
def _formula(expressions: Expressions, symbols: Expressions) -> Native:
    builder, (*variables, parameters, out) = begin(FORMULA)
    variables += _load(builder, parameters, len(symbols) - 3)
    known = dict(zip(symbols, variables, strict=True))
    for i, value in enumerate(emit(builder, expressions, known)):
        builder.store(value, builder.gep(out, [ir.IntType(32)(i)]))
    return finish(builder)


@lru_cache(maxsize=128)
def _free_step(expressions: Expressions, symbols: Expressions, disc: bool) -> Native:
    builder, (*numbers, given, flow, out) = begin(_STEP)
    t, dt, x1, x2, dx, p1, p2, h, u1, u2, slowness, rate = numbers
    parameters = _load(builder, given, len(symbols[3:]))
    stages, against = [builder.load(stage_pointer(builder, out, 0), align=8)], builder.fneg(rate)
    start, step = as_vector(builder, [x1, x2, p1, p2]), as_vector(builder, [dx, dx, h, h])
    for i in range(1, END + 1):
        # The latest stage comes in last, so that all else is ready before it is.
        earlier = weighted_sum(builder, WEIGHTS[i, : i - 1], stages.__getitem__)
        weight = builder.fmul(step, step.type([float(WEIGHTS[i, i - 1])] * 4))
        moved = multiply_add(
            builder, weight, stages[-1], multiply_add(builder, step, earlier, start)
        )
        state = [builder.extract_element(moved, ir.IntType(32)(lane)) for lane in range(4)]
        now, p = multiply_add(builder, dt, REAL(float(NODES[i])), t), state[2:]
        if expressions:
            known = dict(zip(symbols, [now, *state[:2], *parameters], strict=True))
            v1, v2, v11, v12, v21, v22 = emit(builder, expressions, known)
        else:
            results = builder.bitcast(stack_slot(builder, ir.ArrayType(REAL, 6)), _REALS)
            function = builder.inttoptr(flow, FORMULA.as_pointer())
            builder.call(function, [now, *state[:2], given, results])
            v1, v2, v11, v12, v21, v22 = _load(builder, results, 6)
        if disc:
            size = library(builder, "llvm.sqrt", [_dot(builder, p, p)])
            u1, u2 = (builder.fdiv(part, size) for part in p)
        velocity = [multiply_add(builder, slowness, v, u) for v, u in ((v1, u1), (v2, u2))]
        force = [builder.fmul(against, _dot(builder, p, d)) for d in ([v11, v21], [v12, v22])]
        stages.append(as_vector(builder, velocity + force))
        builder.store(stages[i], stage_pointer(builder, out, i), align=8)
    return finish(builder)


def _dot(builder: Any, a: list[Any], b: list[Any]) -> Any:
    return multiply_add(builder, a[0], b[0], builder.fmul(a[1], b[1]))


def _load(builder: Any, array: Any, count: int) -> list[Any]:
    return [builder.load(builder.gep(array, [ir.IntType(32)(i)])) for i in range(count)]


def begin(signature: Any) -> tuple[Any, list[Any]]:
    """A builder for a new function, and its arguments. `finish` compiles it."""
    function = ir.Function(ir.Module(), signature, "formula")
    return ir.IRBuilder(function.append_basic_block()), list(function.args)


def finish(builder: Any) -> Native:
    builder.ret_void()
    return compile_now(builder.module, "formula")


def _call(builder: Any, kind: Any, address: Any, t: Any, x1: Any, x2: Any, parameters: Any) -> Any:
    check_not_null(builder, address, "a formula")
    out = stack_slot(builder, kind)
    given, results = builder.inttoptr(parameters, _REALS), builder.bitcast(out, _REALS)
    builder.call(builder.inttoptr(address, FORMULA.as_pointer()), [t, x1, x2, given, results])
    return builder.load(out)


def _call_step(
    builder: Any, _: Any, address: Any, numbers: Any, parameters: Any, flow: Any, stages: Any
) -> None:
    check_not_null(builder, address, "a step's code")
    check_range(builder, stages, STAGES * STAGE, "the stages")
    values = [builder.extract_value(numbers, i) for i in range(len(numbers.type))]
    function = builder.inttoptr(address, _STEP.as_pointer())
    builder.call(function, [*values, builder.inttoptr(parameters, _REALS), flow, stages])


#: In compiled code: call(address, t, x1, x2, the address of the parameters) -> six floats.
call: Callable[[int, float, float, float, int], Six] = primitive(
    _call, [int, float, float, float, int], Six
)
#: call_step(address, the numbers that `_free_step` names, the parameters, the flow, the stages).
call_step: Callable[[int, tuple[float, ...], int, int, int], None] = primitive(
    _call_step, [int, Any, int, int, int], None
)
