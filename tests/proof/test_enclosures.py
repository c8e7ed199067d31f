"""Intervals hold the true values of formulas and of their derivatives."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest

import navcore as nc
from navcore.model.calculus import evaluate
from navcore.proof import intervals
from navcore.proof.intervals import Interval
from navcore.proof.motion import Motion

FORMULAS = [
    "sin(3*x*y + t) - cos(x - 2*t)^3",
    "tan(x*y) + atan(x/y) + t",
    "asin(x/2)*acos(y*t/2)",
    "sinh(x*t)/cosh(y) + tanh(5*x*y)",
    "exp(-(y/0.1)^2)*log(x + 1.5)",
    "sqrt(x + y + 1)*(t + 2)^(-1.3) + x^-2 + y^5",
    "(x + 2)^(y*t) + x^n + y^(n - 1)",
    "erf(2*x - y)*sech(t*x) + hypot(x, y)",
    "atan2(y, x + t) + sin(atan2(x, y))",
    "abs(x - y)*t + max(x*y, t) - min(x, y^2)",
    "sign(x - t)*y + where(x^2 + y^2 < 1, x*y, 1/(x^2 + y^2))",
    "1/(1 + exp(-2000*(y - 0.3)))",
]


@pytest.fixture(autouse=True)
def _overflow_is_expected():
    with np.errstate(all="ignore"):
        yield


def formulas_of(text):
    flow = nc.Flow(text, 0, **({"n": 3} if "^n" in text else {}))
    return flow, Motion.of(nc.Problem(flow, (0.25, 0.5), (1, 1))).flow


def true_values(flow, points):
    """The formula without rounded kinks, at rows (x1, x2, t)."""
    x1, x2, t = np.moveaxis(points, -1, 0)
    return evaluate(flow.exact[:1], flow.symbols, t, x1, x2, *flow.parameters.values())[..., 0]


@pytest.mark.parametrize("text", FORMULAS)
@pytest.mark.parametrize("size", [0.01, 0.4])
def test_values_and_difference_quotients_lie_in_their_ranges(text, size):
    flow, formulas = formulas_of(text)
    rng = np.random.default_rng(0)
    centres, d = rng.uniform(-1.5, 1.5, (300, 2)), size / 4
    clock = Interval(np.float64(0.6 - size), np.float64(0.6 + size))
    value, gradient, hessian = formulas.derivatives(Interval.point(centres).widened(size), clock)
    points = np.column_stack([centres + formulas.origin, np.full(300, 0.6)])
    points = points + rng.uniform(-size / 2, size / 2, (20, 300, 3))
    axes = d * np.eye(3)

    def f(offset):
        return true_values(flow, points + offset)

    def holds(bounds, numbers, noise):
        outside = (numbers < bounds.lo - noise) | (numbers > bounds.hi + noise)
        assert not outside.any()
        assert np.mean(np.isfinite(bounds.radius)) > 0.1

    noise = 1e-14 * (1 + sum(np.abs(f(k * a)) for k in range(-2, 3) for a in axes))
    holds(value[:, 0], f(0), noise)
    # By the mean value theorem, a quotient is a derivative somewhere in the box.
    for i, a in enumerate(axes):
        holds(gradient[:, 0, i], (f(a) - f(-a)) / (2 * d), noise / d)
        for j, b in enumerate(axes):
            second = (f(a + b) - f(a - b) - f(b - a) + f(-a - b)) / (4 * d * d)
            holds(hessian[:, 0, i, j], second, noise / d**2)


def test_a_box_shows_a_jet_far_thinner_than_itself():
    _, formulas = formulas_of("exp(-((y - 0.7123)/1e-9)^2)")
    assert formulas.values(Interval(np.array([[-1.0, -1]]), np.array([[1.0, 1]]))).hi[0, 0] >= 1


def test_arithmetic_is_rounded_outward():
    a, b = np.random.default_rng(1).normal(size=(2, 200)) * 10.0 ** np.arange(-100, 100)
    x, y = Interval.point(a), Interval.point(b)
    for result, exact in [
        (x + y, lambda p, q: p + q),
        (x * y, lambda p, q: p * q),
        (x * 0.1, lambda p, q: p * Fraction(0.1)),
        (intervals.reciprocal(x), lambda p, q: 1 / p),
    ]:
        for lo, hi, p, q in zip(result.lo, result.hi, a, b, strict=True):
            assert Fraction(lo) < exact(Fraction(p), Fraction(q)) < Fraction(hi)


@pytest.mark.parametrize("name", ["sin", "cos", "tan", "exp", "log", "cosh", "erf"])
def test_this_machines_library_is_as_accurate_as_the_proof_assumes(name):
    x = np.random.default_rng(2).uniform(0, 1, 60) * np.logspace(-3, 2.5, 60)
    x = np.append(x, 1e9 * x) if name in ("sin", "cos") else x
    result = getattr(intervals, name)(Interval.point(x))
    with mpmath.workdps(50):
        for lo, hi, point in zip(result.lo, result.hi, x, strict=True):
            assert lo <= getattr(mpmath, name)(mpmath.mpf(point)) <= hi
