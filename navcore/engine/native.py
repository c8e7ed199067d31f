"""Formulas as machine code, which the cached kernel calls by address.

A new formula then costs milliseconds in LLVM, and never a new compilation of the kernel.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import Any

import llvmlite.binding as llvm
import sympy
from llvmlite import ir
from navcore.constraints import Boundary
from navcore.flow import Flow, gradients
from navcore.formula import T
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

Six = tuple[float, float, float, float, float, float]

_REAL = ir.DoubleType()
_SIGNATURE = ir.FunctionType(ir.VoidType(), [_REAL] * 3 + [_REAL.as_pointer()] * 2)


@dataclass(frozen=True)
class Native:
    """void f(double t, double x1, double x2, double *parameters, double out[6]).

    The address is good for as long as this object lives.
    """

    address: int
    owner: Any


def compile_flow(flow: Flow) -> Native:
    """v1, v2, dv1/dx1, dv1/dx2, dv2/dx1 and dv2/dx2."""
    return _compile((*flow.expressions, *gradients(flow.expressions)), flow.symbols)


def compile_boundary(boundary: Boundary) -> Native:
    """g, its gradient, and the entries 11, 12 and 22 of its Hessian."""
    first = gradients((boundary.expression,))
    g11, g12, _, g22 = gradients(first)
    return _compile((boundary.expression, *first, g11, g12, g22), (T, *boundary.symbols))


@lru_cache(maxsize=128)
def _compile(expressions: tuple[sympy.Expr, ...], symbols: tuple[sympy.Symbol, ...]) -> Native:
    module = ir.Module()
    module.triple = llvm.get_process_triple()
    function = ir.Function(module, _SIGNATURE, "formula")
    builder = ir.IRBuilder(function.append_basic_block())
    *variables, parameters, out = function.args
    for i in range(len(symbols) - len(variables)):
        variables.append(builder.load(builder.gep(parameters, [ir.IntType(32)(i)])))
    known = dict(zip(symbols, variables, strict=True))
    for i, expression in enumerate(expressions):
        builder.store(_emit(builder, expression, known), builder.gep(out, [ir.IntType(32)(i)]))
    builder.ret_void()

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_triple(module.triple).create_target_machine(opt=2, jit=True)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(str(module)), machine)
    engine.finalize_object()
    return Native(engine.get_function_address("formula"), engine)


def _emit(builder: Any, expression: sympy.Expr, known: dict[sympy.Expr, Any]) -> Any:
    """The value of `expression`. `known` makes each common subexpression count once."""
    if expression in known:
        return known[expression]
    if expression.is_number:
        number = complex(expression)
        value = _REAL(float("nan") if number.imag else number.real)
    elif expression.is_Pow and expression.exp.is_Rational and expression.exp.q <= 2:
        value = _emit_power(builder, expression, known)
    else:
        operands = [_emit(builder, argument, known) for argument in expression.args]
        if expression.is_Add or expression.is_Mul:
            value = reduce(builder.fadd if expression.is_Add else builder.fmul, operands)
        else:
            value = _library(builder, type(expression).__name__.lower(), operands)
    known[expression] = value
    return value


def _emit_power(builder: Any, power: sympy.Expr, known: dict[sympy.Expr, Any]) -> Any:
    """A whole or half power by products, which is many times quicker than pow."""
    factor, count = _emit(builder, power.base, known), abs(power.exp.p)
    if power.exp.q == 2:
        factor = _library(builder, "llvm.sqrt.f64", [factor])
    value = factor
    for bit in f"{count:b}"[1:]:
        value = builder.fmul(value, value)
        if bit == "1":
            value = builder.fmul(value, factor)
    return builder.fdiv(_REAL(1), value) if power.exp < 0 else value


def _library(builder: Any, name: str, operands: Sequence[Any]) -> Any:
    signature = ir.FunctionType(_REAL, [_REAL] * len(operands))
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), operands)


def _call(_: Any, address: Any, t: Any, x1: Any, x2: Any, parameters: Any) -> Any:
    result = types.UniTuple(types.float64, 6)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        out = cgutils.alloca_once(builder, context.get_value_type(result))
        pointers = [
            builder.inttoptr(arguments[4], _REAL.as_pointer()),
            builder.bitcast(out, _REAL.as_pointer()),
        ]
        function = builder.inttoptr(arguments[0], _SIGNATURE.as_pointer())
        builder.call(function, [*arguments[1:4], *pointers])
        return builder.load(out)

    return result(types.int64, *[types.float64] * 3, types.int64), generate


#: In compiled code: call(address, t, x1, x2, the address of the parameters) -> six floats.
call: Callable[[int, float, float, float, int], Six] = intrinsic(_call)
