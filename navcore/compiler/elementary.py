"""sin, cos and tanh as LLVM instructions. The C library's took a third of a search's time."""

import math
from collections.abc import Sequence
from typing import Any

from llvmlite import ir

REAL, _WORD = ir.DoubleType(), ir.IntType(64)
#: How many angles `waves_side_by_side` takes: the same on every processor, so that sums agree.
LANES = 8
VECTOR = ir.VectorType(REAL, LANES)

# Adding this rounds a number to a whole one, which is then in the lowest bits.
_ROUNDER = 1.5 * 2.0**52
# Past this angle the C library takes over. Up to it, multiples of the first two parts are exact.
_LARGEST_ANGLE = 1e6
_PI_IN_PARTS = (3.1415926534682512, 1.2154201012607932e-10, 4.044532497591901e-21)
_LOG_2_IN_PARTS = (0.6931471803691238, 1.9082149292705877e-10)
# Taylor series, cut where the rest is below rounding: in r^2 to r = pi/2, and in r to log(2)/2.
_SINE_SERIES = [(-1) ** k / math.factorial(2 * k + 1) for k in range(1, 11)]
_COSINE_SERIES = [(-1) ** k / math.factorial(2 * k) for k in range(1, 12)]
_EXP_SERIES = [1 / math.factorial(k) for k in range(2, 14)]
# From here on, tanh rounds to 1.
_SATURATED = 20.0


def library(builder: Any, name: str, operands: Sequence[Any]) -> Any:
    """A function of the C library, or one of LLVM's own such as "llvm.sqrt"."""
    kind = operands[0].type
    if name.startswith("llvm."):
        name += ".f64" if kind == REAL else f".v{kind.count}f64"
    signature = ir.FunctionType(kind, [kind] * len(operands))
    function = builder.module.globals.get(name) or ir.Function(builder.module, signature, name)
    return builder.call(function, operands)


def multiply_add(builder: Any, a: Any, b: Any, c: Any) -> Any:
    return library(builder, "llvm.fmuladd", [a, b, c])


def wave(builder: Any, name: str, angle: Any) -> Any:
    """The sin or the cos of one angle, good to 3e-16."""
    rest, parity = _half_turns(builder, angle, 0.5 if name == "cos" else 0.0)
    quick = _negated_if_odd(builder, parity, _sine(builder, rest, builder.fmul(rest, rest)))
    quick_block = builder.block
    with builder.if_then(_is_huge(builder, angle), likely=False):
        slow, slow_block = library(builder, name, [angle]), builder.block
    value = builder.phi(REAL)
    value.add_incoming(quick, quick_block)
    value.add_incoming(slow, slow_block)
    return value


def waves_side_by_side(builder: Any, angles: Any) -> tuple[Any, Any]:
    """The sines and the cosines of a `VECTOR` of angles, good to 4e-16.

    It calls a function, so a long series costs LLVM little more than a short one.
    """
    pair = builder.call(builder.module.globals.get("waves") or _waves(builder.module), [angles])
    return builder.extract_value(pair, 0), builder.extract_value(pair, 1)


def _waves(module: Any) -> Any:
    pair = ir.LiteralStructType([VECTOR, VECTOR])
    function = ir.Function(module, ir.FunctionType(pair, [VECTOR]), "waves")
    function.linkage = "internal"
    builder, (angles,) = ir.IRBuilder(function.append_basic_block()), function.args

    def give(sines: Any, cosines: Any) -> None:
        half = builder.insert_value(pair(ir.Undefined), sines, 0)
        builder.ret(builder.insert_value(half, cosines, 1))

    huge = builder.bitcast(_is_huge(builder, angles), ir.IntType(LANES))
    with builder.if_then(builder.icmp_unsigned("!=", huge, huge.type(0)), likely=False):
        give(*(library(builder, name, [angles]) for name in ("llvm.sin", "llvm.cos")))
    rest, parity = _half_turns(builder, angles, 0.0)
    square = builder.fmul(rest, rest)
    series = _polynomial(builder, _COSINE_SERIES, square)
    cosines = multiply_add(builder, square, series, _like(angles, 1))
    give(*(_negated_if_odd(builder, parity, v) for v in (_sine(builder, rest, square), cosines)))
    return function


def tanh(builder: Any, x: Any) -> Any:
    """m / (m + 2), where m = exp(2 |x|) - 1 is found without cancellation."""
    size = library(builder, "llvm.fabs", [x])
    size = builder.select(builder.fcmp_ordered(">", size, REAL(_SATURATED)), REAL(_SATURATED), size)
    shifted = multiply_add(builder, size, REAL(2 / math.log(2)), REAL(_ROUNDER))
    doublings = builder.fsub(shifted, REAL(_ROUNDER))
    rest = _less_multiples(builder, builder.fadd(size, size), doublings, _LOG_2_IN_PARTS)
    series = _polynomial(builder, _EXP_SERIES, rest)
    growth = multiply_add(builder, builder.fmul(rest, rest), series, rest)
    # 2^doublings: 1, with that number added to the bits of its exponent.
    exponent = builder.shl(builder.bitcast(shifted, _WORD), _WORD(52))
    scale = builder.bitcast(builder.add(exponent, builder.bitcast(REAL(1), _WORD)), REAL)
    m = multiply_add(builder, scale, growth, builder.fsub(scale, REAL(1)))
    return library(builder, "llvm.copysign", [builder.fdiv(m, builder.fadd(m, REAL(2))), x])


def _half_turns(builder: Any, angle: Any, phase: float) -> tuple[Any, Any]:
    """Write angle + phase * pi as n * pi + rest. Return the rest, and a word ending in n."""
    rounder, offset = _like(angle, _ROUNDER), _like(angle, phase)
    shifted = builder.fadd(multiply_add(builder, angle, _like(angle, 1 / math.pi), offset), rounder)
    count = builder.fsub(builder.fsub(shifted, rounder), offset)
    word = _WORD if angle.type == REAL else ir.VectorType(_WORD, LANES)
    return _less_multiples(builder, angle, count, _PI_IN_PARTS), builder.bitcast(shifted, word)


def _negated_if_odd(builder: Any, parity: Any, value: Any) -> Any:
    """The lowest bit of `parity` is moved to where a float has its sign."""
    sign = builder.shl(parity, _like(parity, 63))
    return builder.bitcast(builder.xor(builder.bitcast(value, sign.type), sign), value.type)


def _less_multiples(builder: Any, value: Any, count: Any, parts: Sequence[float]) -> Any:
    for part in parts:
        value = multiply_add(builder, count, _like(value, -part), value)
    return value


def _sine(builder: Any, angle: Any, square: Any) -> Any:
    series = _polynomial(builder, _SINE_SERIES, square)
    return multiply_add(builder, builder.fmul(angle, square), series, angle)


def _polynomial(builder: Any, coefficients: Sequence[float], x: Any) -> Any:
    """Its even and odd terms apart, so that the processor works on both at once."""
    square, halves = builder.fmul(x, x), []
    for *lower, highest in (coefficients[::2], coefficients[1::2]):
        value = _like(x, highest)
        for coefficient in reversed(lower):
            value = multiply_add(builder, value, square, _like(x, coefficient))
        halves.append(value)
    return multiply_add(builder, halves[1], x, halves[0])


def _is_huge(builder: Any, angle: Any) -> Any:
    size = library(builder, "llvm.fabs", [angle])
    return builder.fcmp_ordered(">", size, _like(angle, _LARGEST_ANGLE))


def _like(value: Any, number: float) -> Any:
    """A constant of the same type as `value`, be that a number or a vector."""
    return value.type([number] * LANES if isinstance(value.type, ir.VectorType) else number)
