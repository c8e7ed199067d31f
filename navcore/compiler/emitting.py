"""Write a sympy expression as LLVM instructions."""

import math
from collections.abc import Sequence
from functools import reduce
from typing import Any

import sympy
from llvmlite import ir

REAL = ir.DoubleType()

_ROUNDER, _LARGEST_ANGLE = 1.5 * 2.0**52, 1e6
# The first two have so few bits that their multiples are exact up to the largest angle.
_PI_IN_PARTS = (3.1415926534682512, 1.2154201012607932e-10, 4.044532497591901e-21)
_SINE_SERIES = [(-1) ** k / math.factorial(2 * k + 1) for k in range(10, 0, -1)]


def emit(builder: Any, expression: sympy.Expr, known: dict[sympy.Expr, Any]) -> Any:
    """The value of `expression`. `known` makes each common subexpression count once."""
    if expression in known:
        return known[expression]
    if expression.is_number:
        number = complex(expression)
        value = REAL(float("nan") if number.imag else number.real)
    elif expression.is_Pow and expression.exp.is_Rational and expression.exp.q <= 2:
        value = _emit_power(builder, expression, known)
    else:
        operands = [emit(builder, argument, known) for argument in expression.args]
        if expression.is_Add or expression.is_Mul:
            value = reduce(builder.fadd if expression.is_Add else builder.fmul, operands)
        elif isinstance(expression, (sympy.sin, sympy.cos)):
            value = _emit_wave(builder, type(expression).__name__, operands[0])
        else:
            value = library(builder, type(expression).__name__.lower(), operands)
    known[expression] = value
    return value


def _emit_power(builder: Any, power: sympy.Expr, known: dict[sympy.Expr, Any]) -> Any:
    """A whole or half power by products, which is many times quicker than pow."""
    factor, count = emit(builder, power.base, known), abs(power.exp.p)
    if power.exp.q == 2:
        factor = library(builder, "llvm.sqrt.f64", [factor])
    value = factor
    for bit in f"{count:b}"[1:]:
        value = builder.fmul(value, value)
        if bit == "1":
            value = builder.fmul(value, factor)
    return builder.fdiv(REAL(1), value) if power.exp < 0 else value


def _emit_wave(builder: Any, name: str, angle: Any) -> Any:
    """sin or cos in line, good to 3e-16. The C library's took a third of a tidal search's time."""
    phase = 0.5 if name == "cos" else 0.0
    # Adding a huge number rounds to a whole one, whose parity is then the lowest bit.
    turns = multiply_add(builder, angle, REAL(1 / math.pi), REAL(phase))
    shifted = builder.fadd(turns, REAL(_ROUNDER))
    count = builder.fsub(builder.fsub(shifted, REAL(_ROUNDER)), REAL(phase))
    rest = angle
    for part in _PI_IN_PARTS:
        rest = multiply_add(builder, count, REAL(-part), rest)
    square, series = builder.fmul(rest, rest), REAL(_SINE_SERIES[0])
    for coefficient in _SINE_SERIES[1:]:
        series = multiply_add(builder, series, square, REAL(coefficient))
    sine = multiply_add(builder, builder.fmul(rest, square), series, rest)
    is_odd = builder.trunc(builder.bitcast(shifted, ir.IntType(64)), ir.IntType(1))
    quick, quick_block = builder.select(is_odd, builder.fneg(sine), sine), builder.block
    size = library(builder, "llvm.fabs.f64", [angle])
    with builder.if_then(builder.fcmp_ordered(">", size, REAL(_LARGEST_ANGLE)), likely=False):
        slow, slow_block = library(builder, name, [angle]), builder.block
    value = builder.phi(REAL)
    value.add_incoming(quick, quick_block)
    value.add_incoming(slow, slow_block)
    return value


def multiply_add(builder: Any, a: Any, b: Any, c: Any) -> Any:
    return library(builder, "llvm.fmuladd.f64", [a, b, c])


def library(builder: Any, name: str, operands: Sequence[Any]) -> Any:
    signature = ir.FunctionType(REAL, [REAL] * len(operands))
    function = builder.module.globals.get(name) or ir.Function(builder.module, signature, name)
    return builder.call(function, operands)


def stack_slot(builder: Any, kind: Any) -> Any:
    """Room for a value, made once however often a loop comes here."""
    with builder.goto_entry_block():
        return builder.alloca(kind)
