"""Vectors of the plane, held as complex numbers, and one step of a bracketed root search."""

import math

from navcore.compiler.compiling import compiled, inlined

#: Added to a divisor, so that 0/0 is 0.
TINY = 1e-300
#: The relative rounding of a double.
EPSILON = 2e-16


@inlined
def dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


@inlined
def cross(a: complex, b: complex) -> float:
    return a.real * b.imag - a.imag * b.real


@inlined
def norm(a: complex) -> float:
    return math.sqrt(dot(a, a))


@inlined
def times(factor: float, a: complex) -> complex:
    """Half the work of `factor * a`, which would make the factor complex."""
    return complex(factor * a.real, factor * a.imag)


@inlined
def unit(a: complex) -> complex:
    return times(1 / (norm(a) + TINY), a)


@inlined
def other_axis(axis: complex) -> complex:
    return complex(axis.imag, axis.real)


@inlined
def sign(value: float) -> float:
    return math.copysign(1.0, value)


@compiled
def next_fraction(a: float, b: float, c: float, fa: float, fb: float, fc: float) -> float:
    """How far from a to b to look next for a root between them, by Chandrupatla's rule.

    a is the latest point and c the one that it replaced. The answer is the inverse quadratic's
    where that is monotone, and 1/2 otherwise.
    """
    along, risen = (a - b) / (c - b), (fa - fb) / (fc - fb)
    if not (risen**2 < along and (1 - risen) ** 2 < 1 - along):
        return 0.5
    return fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
