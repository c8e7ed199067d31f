"""Interval arithmetic on NumPy arrays, rounded outward.

A result holds every value that the operation takes on its arguments. An infinite end means that
no bound is known. Call these under `np.errstate(all="ignore")`: overflow is expected.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.special
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

#: The widening of exp, sin and the like: twice an error of 32 units in the last place. Common
#: libraries stay within 4.
LIBRARY_ERROR = 2.0**-46
# IEEE 754 rounds + - * / by half a unit. This is two, which covers the widening's own rounding.
_ARITHMETIC_ERROR = 2.0**-51
# Covers underflow. Its square is still a normal number, which processors handle quickly.
_TINY = 1e-150
_LARGEST = np.finfo(float).max


class Interval:
    """The numbers from `lo` to `hi`, element by element. It broadcasts as its arrays do."""

    __slots__ = ("hi", "lo")
    __array_ufunc__ = None  # So that `array * interval` comes here.

    def __init__(self, lo: Any, hi: Any) -> None:
        self.lo: Array = lo
        self.hi: Array = hi

    @classmethod
    def point(cls, value: ArrayLike) -> "Interval":
        exact = np.asarray(value, dtype=float)
        return cls(exact, exact)

    @property
    def middle(self) -> Array:
        return (self.lo + self.hi) / 2

    @property
    def radius(self) -> Array:
        return (self.hi - self.lo) / 2

    @property
    def magnitude(self) -> Array:
        return np.asarray(np.maximum(-self.lo, self.hi))

    def __getitem__(self, index: Any) -> "Interval":
        return Interval(self.lo[index], self.hi[index])

    def __setitem__(self, index: Any, other: "Interval") -> None:
        self.lo[index], self.hi[index] = other.lo, other.hi

    def __neg__(self) -> "Interval":
        return Interval(-self.hi, -self.lo)

    def __add__(self, other: "Interval | ArrayLike") -> "Interval":
        other = _interval(other)
        return _outward(self.lo + other.lo, self.hi + other.hi)

    def __sub__(self, other: "Interval | ArrayLike") -> "Interval":
        return self + -_interval(other)

    def __mul__(self, other: "Interval | ArrayLike") -> "Interval":
        other = _interval(other)
        for factor, rest in ((self, other), (other, self)):
            if factor.lo is factor.hi and factor.lo.ndim == 0 and factor.lo != 0:
                ends = factor.lo * rest.lo, factor.lo * rest.hi
                return _outward(*(ends if factor.lo > 0 else ends[::-1]))
        a, b = self.lo * other.lo, self.lo * other.hi
        c, d = self.hi * other.lo, self.hi * other.hi
        lo = np.minimum(np.minimum(a, b), np.minimum(c, d))
        hi = np.maximum(np.maximum(a, b), np.maximum(c, d))
        return _outward(np.fmax(lo, -np.inf), np.fmin(hi, np.inf))  # 0 * inf has no bound.

    def __abs__(self) -> "Interval":
        return Interval(np.maximum(np.maximum(self.lo, -self.hi), 0), self.magnitude)

    def hull(self, other: "Interval") -> "Interval":
        return Interval(np.minimum(self.lo, other.lo), np.maximum(self.hi, other.hi))

    def meet(self, other: "Interval") -> "Interval":
        """What two enclosures of the same quantity have in common."""
        return Interval(np.fmax(self.lo, other.lo), np.fmin(self.hi, other.hi))

    def widened(self, by: ArrayLike) -> "Interval":
        return _outward(self.lo - np.asarray(by), self.hi + np.asarray(by))

    def clipped(self, lo: float, hi: float) -> "Interval":
        return Interval(*(np.minimum(np.maximum(end, lo), hi) for end in (self.lo, self.hi)))

    def __repr__(self) -> str:
        return f"Interval({self.lo!r}, {self.hi!r})"


ZERO, ONE = Interval.point(0), Interval.point(1)
UNBOUNDED = Interval(np.asarray(-np.inf), np.asarray(np.inf))


def _interval(value: Interval | ArrayLike) -> Interval:
    return value if isinstance(value, Interval) else Interval.point(value)


def _outward(lo: Array, hi: Array, error: float = _ARITHMETIC_ERROR) -> Interval:
    """Ends that were rounded by a relative `error`, moved apart by that much."""
    lo, hi = np.minimum(lo, _LARGEST), np.maximum(hi, -_LARGEST)  # In case they overflowed.
    return Interval(lo - (error * np.abs(lo) + _TINY), hi + (error * np.abs(hi) + _TINY))


def _from_library(lo: Array, hi: Array) -> Interval:
    return _outward(lo, hi, LIBRARY_ERROR)


def where(mask: Mask, chosen: Interval, otherwise: Interval) -> Interval:
    return Interval(
        np.where(mask, chosen.lo, otherwise.lo), np.where(mask, chosen.hi, otherwise.hi)
    )


def rising(function: Callable[[Array], Array], x: Interval) -> Interval:
    """The range of a library function that never falls."""
    return _from_library(function(x.lo), function(x.hi))


def reciprocal(x: Interval) -> Interval:
    return where((x.lo > 0) | (x.hi < 0), _outward(1 / x.hi, 1 / x.lo), UNBOUNDED)


def square(x: Interval) -> Interval:
    size = abs(x)
    return _positive(_outward(size.lo * size.lo, size.hi * size.hi))


def power(x: Interval, exponent: float) -> Interval:
    """x^exponent. Unless the exponent is whole, a negative x counts as zero."""
    if exponent in (0, 1, 2):
        return ONE if exponent == 0 else x if exponent == 1 else square(x)
    if exponent < 0:
        return reciprocal(power(x, -exponent))
    if exponent % 2 == 1:
        return rising(lambda end: np.power(end, exponent), x)
    base = abs(x) if exponent % 2 == 0 else _positive(x)
    return _positive(rising(lambda end: np.power(end, exponent), base))


def _positive(x: Interval) -> Interval:
    return Interval(np.maximum(x.lo, 0), np.maximum(x.hi, 0))


def exp(x: Interval) -> Interval:
    return _positive(rising(np.exp, x))


def log(x: Interval) -> Interval:
    return rising(np.log, _positive(x))


def cosh(x: Interval) -> Interval:
    return rising(np.cosh, abs(x))


def erf(x: Interval) -> Interval:
    return rising(scipy.special.erf, x)


def sin(x: Interval) -> Interval:
    return _wave(np.sin, x, crest=0.25)


def cos(x: Interval) -> Interval:
    return _wave(np.cos, x, crest=0)


def tan(x: Interval) -> Interval:
    return where(_holds_whole(_in_periods(x, math.pi, 0.5)), UNBOUNDED, rising(np.tan, x))


def _wave(function: Callable[[Array], Array], x: Interval, crest: float) -> Interval:
    first, last = function(x.lo), function(x.hi)
    ends = _from_library(np.minimum(first, last), np.maximum(first, last))
    turns = _in_periods(x, math.tau, crest)
    return Interval(
        np.where(_holds_whole(Interval(turns.lo - 0.5, turns.hi - 0.5)), -1.0, ends.lo),
        np.where(_holds_whole(turns), 1.0, ends.hi),
    )


def _in_periods(x: Interval, period: float, phase: float) -> Interval:
    slack = LIBRARY_ERROR * (1 + x.magnitude) / period
    return Interval(x.lo / period - phase - slack, x.hi / period - phase + slack)


def _holds_whole(x: Interval) -> Mask:
    return np.asarray(np.floor(x.hi) >= x.lo)


def atan2(y: Interval, x: Interval) -> Interval:
    corners = np.array([np.arctan2(up, across) for up in (y.lo, y.hi) for across in (x.lo, x.hi)])
    jumps = meets_cut(y, x)
    return _from_library(
        np.where(jumps, -math.pi, corners.min(axis=0)),
        np.where(jumps, math.pi, corners.max(axis=0)),
    )


def meets_cut(y: Interval, x: Interval) -> Mask:
    """Whether the box meets the half-line on which atan2 jumps."""
    return np.asarray((y.lo <= 0) & (y.hi >= 0) & (x.lo <= 0))
