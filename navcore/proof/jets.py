"""Enclose a formula over boxes, with its first and second derivatives, by the chain rule.

A derivative is unbounded over a box in which it fails to exist, as at a kink or a jump. Past
the edge of its domain, a function such as sqrt or asin keeps the value that it has there: no
route goes where the formula is undefined, so any value will do.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import combinations_with_replacement

import numpy as np
import sympy

from navcore.proof import intervals as iv
from navcore.proof.intervals import ONE, UNBOUNDED, ZERO, Interval, Mask
from navcore.support.errors import ProblemError

#: (i,) is the derivative by variable i, and (i, j), with i <= j, the second by i and j.
Order = tuple[int, ...]
Slopes = dict[Order, Interval]


@dataclass(frozen=True)
class Jet:
    """A value and its derivatives. One that is not listed is zero."""

    value: Interval
    slopes: Slopes

    @property
    def gradient(self) -> list[tuple[int, Interval]]:
        return [(order[0], slope) for order, slope in self.slopes.items() if len(order) == 1]


def enclose(formulas: Sequence[sympy.Expr], given: Mapping[sympy.Symbol, Jet]) -> list[Jet]:
    """The jet of each formula, from the jets of its symbols."""
    known: dict[sympy.Expr, Jet] = dict(given)

    def jet(node: sympy.Expr) -> Jet:
        if (found := known.get(node)) is None:
            found = known[node] = _of_node(node, jet)
        return found

    jets = [jet(formula) for formula in formulas]
    known.clear()  # `jet` refers to itself, so these arrays would wait for the collector.
    return jets


def _of_node(node: sympy.Expr, jet: Callable[[sympy.Expr], Jet]) -> Jet:
    if node.is_Atom:
        return Jet(Interval.point(float(node)), {})
    name = node.func.__name__
    if name in ("sin", "cos") and node.args[0].func.__name__ == "atan2":
        # Written so, the jump of the angle by 2 pi leaves no trace.
        y, x = map(jet, node.args[0].args)
        over_radius = _raised(_sum(_raised(x, 2), _raised(y, 2)), -0.5)
        ratio = _product(y if name == "sin" else x, over_radius)
        return Jet(ratio.value.clipped(-1, 1), ratio.slopes)
    parts = [jet(part) for part in node.args]
    if name in _FOLDS:
        return reduce(_FOLDS[name], parts)
    if name in _FUNCTIONS:
        return _applied(name, *parts)
    if name == "Where":
        return _where(*parts)
    if name == "Pow":
        base, exponent = parts
        if (constant := _exponent(exponent)) is not None:
            return _raised(base, constant)
        return _varying_power(base, exponent)
    raise ProblemError(f"the proof has no bounds for the function {name}.")


def _gathered(terms: Iterable[tuple[Order, Interval]]) -> Slopes:
    slopes: Slopes = {}
    for order, term in terms:
        slopes[order] = slopes[order] + term if order in slopes else term
    return slopes


def _scaled(jet: Jet, factor: Interval) -> list[tuple[Order, Interval]]:
    return [(order, factor if s is ONE else s * factor) for order, s in jet.slopes.items()]


def _crossed(a: Jet, b: Jet) -> list[tuple[Order, Interval]]:
    """The terms a_i b_j + a_j b_i."""
    return [
        ((min(i, j), max(i, j)), p * q * 2 if i == j else p * q)
        for i, p in a.gradient
        for j, q in b.gradient
    ]


def _squared(a: Jet, factor: Interval) -> list[tuple[Order, Interval]]:
    """The terms factor a_i a_j."""
    pairs = combinations_with_replacement(sorted(a.gradient, key=lambda entry: entry[0]), 2)
    return [((i, j), factor * (iv.square(p) if i == j else p * q)) for (i, p), (j, q) in pairs]


def _sum(a: Jet, b: Jet) -> Jet:
    return Jet(a.value + b.value, _gathered([*a.slopes.items(), *b.slopes.items()]))


def _product(a: Jet, b: Jet) -> Jet:
    terms = [*_scaled(a, b.value), *_scaled(b, a.value), *_crossed(a, b)]
    return Jet(a.value * b.value, _gathered(terms))


def _chained(u: Jet, value: Interval, first: Interval, second: Interval) -> Jet:
    """f(u), from the ranges of f, f' and f''."""
    return Jet(value, _gathered([*_scaled(u, first), *_squared(u, second)]))


def _exponent(jet: Jet) -> float | None:
    """The exponent as a number, if it is one: a negative base has whole powers only."""
    lo, hi = jet.value.lo, jet.value.hi
    if jet.slopes or np.ndim(lo):
        return None
    whole = float(np.ceil(lo))
    if whole <= hi < lo + iv.LIBRARY_ERROR * (1 + abs(whole)):
        return whole
    return float(lo) if lo == hi else None


def _raised(u: Jet, exponent: float) -> Jet:
    x = u.value
    value = iv.power(x, exponent)
    if not u.slopes or exponent == 0:
        return Jet(value, {})
    if exponent == 1:
        return u
    if exponent % 1 == 0:
        lower, lowest = iv.power(x, exponent - 1), iv.power(x, exponent - 2)
    else:  # By division, since exponent - 1 would be rounded.
        over_x = iv.where(x.lo > 0, iv.reciprocal(x), UNBOUNDED)
        lower, lowest = value * over_x, value * iv.square(over_x)
        lowest = iv.where(x.lo > 0, lowest, UNBOUNDED)
    second = lowest * (Interval.point(exponent) - 1) * exponent
    return _chained(u, value, lower * exponent, second)


def _varying_power(base: Jet, exponent: Jet) -> Jet:
    result = _applied("exp", _product(exponent, _applied("log", _applied("Abs", base))))
    either_sign = Interval(-result.value.hi, result.value.hi)
    value = iv.where(base.value.lo >= 0, result.value, either_sign)
    smooth = base.value.lo > 0
    return Jet(value, {o: iv.where(smooth, s, UNBOUNDED) for o, s in result.slopes.items()})


def _applied(name: str, u: Jet) -> Jet:
    function, derivatives = _FUNCTIONS[name]
    value = function(u.value)
    return _chained(u, value, *derivatives(u.value, value)) if u.slopes else Jet(value, {})


Pair = tuple[Interval, Interval]


def _tan_slopes(_: Interval, y: Interval) -> Pair:
    first = iv.where(np.isfinite(y.radius), iv.square(y) + 1, UNBOUNDED)  # It falls at a pole.
    return first, y * first * 2


def _tanh_slopes(x: Interval, y: Interval) -> Pair:
    first = iv.square(iv.reciprocal(iv.cosh(x)))
    return first, y * first * -2


def _log_slopes(x: Interval, _: Interval) -> Pair:
    first = iv.where(x.lo > 0, iv.reciprocal(x), UNBOUNDED)
    return first, -first * first


def _asin_slopes(x: Interval, _: Interval) -> Pair:
    first = iv.power(ONE - iv.square(x), -0.5)
    return first, x * iv.power(first, 3)


def _acos_slopes(x: Interval, y: Interval) -> Pair:
    first, second = _asin_slopes(x, y)
    return -first, -second


def _atan_slopes(x: Interval, _: Interval) -> Pair:
    first = iv.reciprocal(iv.square(x) + 1)
    return first, x * iv.square(first) * -2


def _erf_slopes(x: Interval, _: Interval) -> Pair:
    first = iv.exp(-iv.square(x)) * Interval.point(2 / math.sqrt(math.pi)).widened(1e-15)
    return first, x * first * -2


def _sign(x: Interval) -> Interval:
    return Interval(np.where(x.lo > 0, 1.0, -1.0), np.where(x.hi < 0, -1.0, 1.0))


def _spike(x: Interval) -> Interval:
    return iv.where((x.lo > 0) | (x.hi < 0), ZERO, UNBOUNDED)


# The range of each function; and those of its two derivatives, from its argument and its value.
_FUNCTIONS: dict[str, tuple[Callable[[Interval], Interval], Callable[..., Pair]]] = {
    "sin": (iv.sin, lambda x, y: (iv.cos(x), -y)),
    "cos": (iv.cos, lambda x, y: (-iv.sin(x), -y)),
    "tan": (iv.tan, _tan_slopes),
    "asin": (lambda x: iv.rising(np.arcsin, x.clipped(-1, 1)), _asin_slopes),
    "acos": (lambda x: iv.rising(lambda u: np.arccos(-u), -x.clipped(-1, 1)), _acos_slopes),
    "atan": (lambda x: iv.rising(np.arctan, x), _atan_slopes),
    "sinh": (lambda x: iv.rising(np.sinh, x), lambda x, y: (iv.cosh(x), y)),
    "cosh": (iv.cosh, lambda x, y: (iv.rising(np.sinh, x), y)),
    "tanh": (lambda x: iv.rising(np.tanh, x), _tanh_slopes),
    "exp": (iv.exp, lambda x, y: (y, y)),
    "log": (iv.log, _log_slopes),
    "erf": (iv.erf, _erf_slopes),
    "Abs": (abs, lambda x, y: (_sign(x), _spike(x))),
    "sign": (_sign, lambda x, y: (_spike(x), _spike(x))),
}


def _atan2(y: Jet, x: Jet) -> Jet:
    value = iv.atan2(*_broadcast(y.value, x.value))
    if not (y.slopes or x.slopes):
        return Jet(value, {})
    over_r2 = iv.reciprocal(iv.square(x.value) + iv.square(y.value))
    by_y, by_x = x.value * over_r2, -y.value * over_r2
    twice, mixed = by_x * by_y * 2, iv.square(by_x) - iv.square(by_y)
    terms = [*_scaled(y, by_y), *_scaled(x, by_x), *_squared(y, twice), *_squared(x, -twice)]
    terms += [(order, term * mixed) for order, term in _crossed(y, x)]
    jumps = iv.meets_cut(y.value, x.value)
    return Jet(value, {o: iv.where(jumps, UNBOUNDED, s) for o, s in _gathered(terms).items()})


def _broadcast(a: Interval, b: Interval) -> Pair:
    ends = np.broadcast_arrays(a.lo, a.hi, b.lo, b.hi)
    return Interval(*ends[:2]), Interval(*ends[2:])


def _branches(
    value: Interval, a: Jet, is_a: Mask, b: Jet, is_b: Mask, jump: Jet | None = None
) -> Jet:
    """A function that is `a` or `b`. Where it may be either, it has a kink, or else it jumps
    as `jump` changes sign.
    """
    variables = sorted({i for jet in (a, b, jump) if jet for i, _ in jet.gradient})
    slopes = {}
    for order in [*((i,) for i in variables), *combinations_with_replacement(variables, 2)]:
        of_a, of_b = a.slopes.get(order, ZERO), b.slopes.get(order, ZERO)
        between = of_a.hull(of_b) if jump is None and len(order) == 1 else UNBOUNDED
        slopes[order] = iv.where(is_a, of_a, iv.where(is_b, of_b, between))
    return Jet(value, slopes)


def _max(a: Jet, b: Jet) -> Jet:
    p, q = a.value, b.value
    value = Interval(np.maximum(p.lo, q.lo), np.maximum(p.hi, q.hi))
    return _branches(value, a, p.lo > q.hi, b, q.lo > p.hi)


def _min(a: Jet, b: Jet) -> Jet:
    p, q = a.value, b.value
    value = Interval(np.minimum(p.lo, q.lo), np.minimum(p.hi, q.hi))
    return _branches(value, a, p.hi < q.lo, b, q.hi < p.lo)


def _where(condition: Jet, a: Jet, b: Jet) -> Jet:
    is_a, is_b = condition.value.lo > 0, condition.value.hi < 0
    value = iv.where(is_a, a.value, iv.where(is_b, b.value, a.value.hull(b.value)))
    return _branches(value, a, is_a, b, is_b, jump=condition)


_FOLDS: dict[str, Callable[[Jet, Jet], Jet]] = {
    "Add": _sum,
    "Mul": _product,
    "Max": _max,
    "Min": _min,
    "atan2": _atan2,
}
