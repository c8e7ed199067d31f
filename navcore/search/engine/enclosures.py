"""Enclose the values that a formula takes over a region, by affine and interval arithmetic.

A formula is a list of `Term`s, each an operation on earlier ones. A region is a centre plus three
edges in (t, x1, x2), each taken from -1 to 1 times. Over it a term lies in [low, high], and within
`rest` of the plane centre + d0 e0 + d1 e1 + d2 e2. The plane keeps a long, oblique region from
being widened to its bounding box.
"""

import math

import numpy as np

from navcore.compiler.compiling import compiled, dtype_of, inlined, viewer

# The operations. A FIXED term is a number or a parameter; a VARIABLE is set from the region.
FIXED, VARIABLE, ADD, MULTIPLY, ATAN2, POWER, EXP, LOG, SIN, TANH, ATAN, ERF = range(12)

# Stands for infinity, but can still be squared.
_HUGE = 1e150
_LARGEST_EXPONENT = math.log(_HUGE)


class Term:
    operation: int
    first: int  # the operands, by their place in the list
    second: int
    exponent: float
    #: For a function that can make a thin feature: the term whose level curves the feature follows.
    #: Otherwise -1.
    phase: int
    shore: int  # the term that is its shore's g, or -1 in the flow
    low: float
    high: float
    centre: float
    d0: float
    d1: float
    d2: float
    rest: float
    blurred: bool  # it depends on a function that the region does not resolve


TERM = dtype_of(Term).itemsize
_as_term = viewer(Term)


@inlined
def term_at(terms: int, i: int) -> Term:
    return _as_term(terms + i * TERM)


@inlined
def spread(term: Term) -> float:
    """How far the term's plane rises above its centre."""
    return abs(term.d0) + abs(term.d1) + abs(term.d2)


@compiled
def set_variable(term: Term, centre: float, d0: float, d1: float, d2: float) -> None:
    term.centre, term.d0, term.d1, term.d2, term.rest = centre, d0, d1, d2, 0.0
    term.low, term.high = centre - spread(term), centre + spread(term)


@compiled
def enclose(terms: int, count: int) -> None:
    """Work out every term from the variables."""
    for i in range(count):
        term = term_at(terms, i)
        if term.operation <= VARIABLE:
            continue
        a, b = term_at(terms, term.first), term_at(terms, term.second)
        if term.operation == ADD:
            _combine(term, a.centre + b.centre, 1.0, a, 1.0, b, 0.0)
            term.low, term.high = a.low + b.low, a.high + b.high
        elif term.operation == MULTIPLY:
            crossed = (spread(a) + a.rest) * (spread(b) + b.rest)
            _combine(term, a.centre * b.centre, b.centre, a, a.centre, b, crossed)
            p, q, r, s = a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high
            term.low, term.high = min(min(p, q), min(r, s)), max(max(p, q), max(r, s))
        elif term.operation == ATAN2:
            _enclose_angle(term, a, b)
        elif term.operation == POWER and term.exponent == 2:
            _enclose_square(term, a)
        elif term.operation == SIN:
            _enclose_sine(term, a)
        else:
            _apply(term, a)
        _tighten(term)


@compiled
def _combine(
    term: Term, centre: float, of_a: float, a: Term, of_b: float, b: Term, rest: float
) -> None:
    term.centre, term.rest = centre, abs(of_a) * a.rest + abs(of_b) * b.rest + rest
    term.d0 = of_a * a.d0 + of_b * b.d0
    term.d1 = of_a * a.d1 + of_b * b.d1
    term.d2 = of_a * a.d2 + of_b * b.d2


@compiled
def _tighten(term: Term) -> None:
    """Let the plane narrow the interval; or drop it, where the interval alone says more."""
    term.low = min(term.low, _HUGE) if term.low > -_HUGE else -_HUGE
    term.high = max(term.high, -_HUGE) if term.high < _HUGE else _HUGE
    if term.rest <= (term.high - term.low) / 2 and spread(term) < _HUGE:
        reach = spread(term) + term.rest
        term.low, term.high = (
            max(term.low, term.centre - reach),
            min(term.high, term.centre + reach),
        )
    else:
        term.centre, term.rest = (term.low + term.high) / 2, (term.high - term.low) / 2
        term.d0 = term.d1 = term.d2 = 0.0


@compiled
def _enclose_angle(term: Term, y: Term, x: Term) -> None:
    """atan2, on the branch that is smooth around the centre. The integrator feels its jump."""
    angle, squared = math.atan2(y.centre, x.centre), x.centre**2 + y.centre**2
    ratio = math.hypot(spread(x) + x.rest, spread(y) + y.rest) / math.sqrt(squared)
    # The angle is Im log(1 + z) with |z| <= ratio, and this is the rest of that series.
    rest = ratio**2 / (2 - 2 * ratio) if ratio < 1 else math.inf
    _combine(term, angle, x.centre / squared, y, -y.centre / squared, x, rest)
    term.low, term.high = (-math.tau, math.tau) if ratio < 1 else (-math.pi, math.pi)


@compiled
def _apply(term: Term, a: Term) -> None:
    """A function of one term: its range, and its tangent at the middle of the operand's."""
    low, high, operation = a.low, a.high, term.operation
    middle = (low + high) / 2
    value, slope = _function(term, middle)
    at_low, at_high = _function(term, low)[0], _function(term, high)[0]
    term.low, term.high = min(at_low, at_high), max(at_low, at_high)
    # These functions are convex or concave, or odd and so on each side of zero. Such a one is
    # furthest from a tangent at an end, or at the mirror image of where the tangent touches.
    mirror = min(max(-middle, low), high)
    rest = max(
        abs(at_low - value + slope * (middle - low)), abs(at_high - value - slope * (high - middle))
    )
    if low < mirror < high:
        rest = max(rest, abs(_function(term, mirror)[0] - value - slope * (mirror - middle)))
    if low <= 0 <= high and operation == POWER and term.exponent < 0:
        rest, term.high = math.inf, _HUGE
        if low < 0 and term.exponent % 2 == 1:
            term.low = -_HUGE
    elif low < 0 < high and operation == POWER:
        term.low = min(term.low, 0.0)
    if low < 0 and (operation == LOG or not is_whole(term.exponent)):
        rest = math.inf
    _combine(term, value + slope * (a.centre - middle), slope, a, 0.0, a, rest)


@compiled
def _enclose_square(term: Term, a: Term) -> None:
    middle, half = (a.low + a.high) / 2, (a.high - a.low) / 2
    term.low, term.high = max(a.low, -a.high, 0.0) ** 2, max(a.high, -a.low) ** 2
    _combine(term, middle * (2 * a.centre - middle), 2 * middle, a, 0.0, a, half**2)


@compiled
def _enclose_sine(term: Term, a: Term) -> None:
    middle, half = (a.low + a.high) / 2, (a.high - a.low) / 2
    value, slope = math.sin(middle), math.cos(middle)
    # The values at the two ends, by the sine of a sum.
    mean, change = value * math.cos(half), abs(slope * math.sin(half))
    term.low = -1.0 if _holds_angle(a, -math.pi / 2) else mean - change
    term.high = 1.0 if _holds_angle(a, math.pi / 2) else mean + change
    _combine(term, value + slope * (a.centre - middle), slope, a, 0.0, a, half**2 / 2)


@inlined
def _holds_angle(a: Term, angle: float) -> bool:
    return bool(np.floor((a.high - angle) / math.tau) != np.floor((a.low - angle) / math.tau))


@inlined
def is_whole(number: float) -> bool:
    return bool(np.floor(number) == number)


@compiled
def _function(term: Term, a: float) -> tuple[float, float]:
    """The value and the slope. Outside its domain a function keeps the value at the edge."""
    operation = term.operation
    if operation == POWER:
        if term.exponent == -1 and a:
            return 1 / a, -1 / (a * a)
        base = a if is_whole(term.exponent) else max(a, 0.0)
        value = base**term.exponent
        return value, term.exponent * value / base if base else 0.0
    if operation == EXP:
        value = math.exp(min(a, _LARGEST_EXPONENT))
        return value, value
    if operation == LOG:
        return math.log(max(a, 1 / _HUGE)), 1 / max(a, 1 / _HUGE)
    if operation == TANH:
        value = math.tanh(a)
        return value, 1 - value * value
    if operation == ATAN:
        return math.atan(a), 1 / (1 + a * a)
    return math.erf(a), 2 / math.sqrt(math.pi) * math.exp(-a * a)
