"""Formulas as the field writes them: x and y, library names, parts, sympy and Python functions."""

import functools
import math
import pickle
import random
from math import cos

import numpy as np
import pytest
import scipy.special
import sympy

import navcore as nc
from navcore.compiler.native import compile_flow

T, X, Y, A = 0.3, 0.7, -1.9, 1.3
POINTS = np.random.default_rng(0).uniform(-2, 2, (40, 3))


def value(formula, **named):
    return nc.Flow(formula, 0, a=A, **named).velocity(T, (X, Y))[0]


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("x - 2y", X - 2 * Y),
        ("x y²", X * Y**2),
        ("np.sin(x) + math.cos(np.pi*y)", math.sin(X) + math.cos(math.pi * Y)),
        ("2np.e", 2 * math.e),
        ("atan2(y, -x) + np.arctan2(x, y)", math.atan2(Y, -X) + math.atan2(X, Y)),
        ("hypot(x, y)", math.hypot(X, Y)),
        ("pow(x, a) + np.power(y, 2)", X**A + Y**2),
        ("sech(x) + sech^2(y)", 1 / math.cosh(X) + math.cosh(Y) ** -2),
        ("erf(x) + erfc(y)", math.erf(X) + math.erfc(Y)),
        ("log10(x) + log2(a)", math.log10(X) + math.log2(A)),
        ("abs(y) + 2|x - 1| + ||y| - 3|", -Y + 2 * (1 - X) + 3 + Y),
        ("min(x, y, 0) + np.maximum(x, 1)", Y + 1),
        ("clip(y, -1, 1)", -1),
        ("sign(y) + 3heaviside(x) + np.heaviside(y, 1)", 2),
        ("heaviside(x - 0.7) + heaviside(x - 0.7, 1) + heaviside(x - 0.7, 0)", 1.5),
        ("where(y > 0, sqrt(y), x)", X),
        ("where(0 < x <= 0.7, 1, 2) + where(0 < x < 0.7, 10, 20)", 21),
        ("where((x > 0) & (y > 0), 1, 2) + where((x > 0) | (y > 0), 10, 20)", 12),
        ("where(x > 0 and not y ≥ 0 or t > 1, 1, 2)", 1),
        ("3*(x > 0) + 5(y > 0) + (x > 0)*(y < 0)", 4),
    ],
)
def test_text_means_what_the_field_means(typed, expected):
    assert value(typed) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("sine(t)", "Did you mean 'sin'"),
        ("Sin(t)", "Did you mean 'sin'"),
        ("X", "Did you mean 'x'"),
        ("2xy", r"Did you mean 'x\*y'"),
        ("tyde*t", "Did you mean 'tide'"),
        ("max(x)", "max takes 2 or more arguments, not 1"),
        ("atan2(x, y, t)", "atan2 takes 2 arguments, not 3"),
        ("where(x, 1, 0)", "need a comparison"),
        ("where(x == 0, 1, 0)", "compare with <"),
        ("1 if x > 0 else 0", r"write a choice as where\("),
        ("floor(t)", "floor is not accepted"),
        ("|x", "a closing '|'"),
    ],
)
def test_a_slip_gets_a_hint(typed, message):
    with pytest.raises(nc.ProblemError, match=message):
        value(typed, tide=1)


def test_y_as_a_parameter_keeps_its_meaning_with_a_warning():
    with pytest.warns(UserWarning, match="y is given a value.*not the coordinate x2") as caught:
        flow = nc.Flow("-y*x", lambda t, x, x2: x2, y=2)
    assert caught[0].filename == __file__
    assert flow.velocity(0, (3, 5)).tolist() == [-6, 5]
    assert flow.replace(y=1).velocity(0, (3, 5)).tolist() == [-3, 5]


@pytest.mark.parametrize("name", ["max", "sign", "where", "erf", "np"])
def test_a_parameter_may_hide_a_function_that_the_release_lacked(name):
    assert value(f"{name}*(x + 1)", **{name: 2}) == pytest.approx(2 * (X + 1))


def test_named_parts_use_parameters_and_each_other():
    flow = nc.Flow("x/4 + f", "-g", f="a*sin(pi*t)", g=lambda x, f: f * x**2, a=0.5)
    assert flow.parameters == {"a": 0.5}
    assert flow.velocity(0.5, (2, 0)) == pytest.approx([1, -2])
    assert flow.replace(a=1, f="3a").velocity(0.5, (2, 0)) == pytest.approx([3.5, -12])
    assert eval(repr(flow), vars(nc).copy()) == flow == pickle.loads(pickle.dumps(flow))


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"f": "g + 1", "g": "2f"}, "defined by means of itself"),
        ({"f": "x", "unused": "x +"}, "the part unused.*broken syntax"),
        ({"f": "f0", "f40": "x"} | {f"f{i}": f"f{i + 1}+sin(f{i + 1})" for i in range(40)}, "deep"),
        ({"f": "f0", "f20": "x"} | {f"f{i}": f"f{i + 1}*x+f{i + 1}^2" for i in range(20)}, "large"),
    ],
)
def test_a_bad_part_is_named(parts, message):
    with pytest.raises(nc.ProblemError, match=message):
        nc.Flow("f", 0, **parts)


def test_sympy_expressions_count_by_their_symbols_names():
    t, x, y, a = sympy.symbols("t x y a", real=True)
    for expression in [
        -sympy.pi * x**2 / (3 * y) + sympy.E * sympy.sqrt(a) + sympy.Float(1 / 3) * t,
        sympy.Piecewise((x, (x > 0) & (y < 1)), (y**2, (x < -1) | (t > 0)), (0, True)),
        sympy.Max(x, y, 0) + abs(x) * sympy.Heaviside(y) + sympy.sech(x) + sympy.atan2(y, x),
        sympy.Derivative(sympy.sin(x * y), y),
    ]:
        expected = [
            float(expression.doit().subs({t: s, x: p, y: q, a: A})) for s, p, q in POINTS[:8]
        ]
        found = nc.Flow(expression, 0, a=A).velocity(POINTS[:8, 0], POINTS[:8, 1:])[:, 0]
        assert found == pytest.approx(expected, rel=1e-14)


def _profile(y):
    return math.exp(-(y**2)) * cos(y)


def _rankine(t, x, y):
    r = math.hypot(x, y)
    if r == 0:
        return 0
    if r < 1:
        return -y
    return -y / r**2 if t > 0 or x > 1 else 0


_WAVES = np.arange(1, 6)


@pytest.mark.parametrize(
    "function",
    [
        lambda t, x, y: -np.cos(x) * np.exp(-(y**2)) / (2 + np.sin(np.pi * t)) - (x - y),
        lambda t, x, y: (-x) ** 2 - -(2**y) + (x**2) ** 3 - 1 / (2 * t) / 3,
        lambda t, x, y: np.float64(2) * x + np.arctan2(y, x) + np.square(t) + np.zeros_like(x),
        lambda t, x, y: np.where((np.abs(y) < 1) & ~(x > 0), np.maximum(x, t), np.clip(y, 0, 1)),
        lambda t, x, y: max(x, y) + abs(t) + min(0, x) + 2 * (y > 0),
        lambda t, x, y: np.sum(np.sin(_WAVES * x + t) / _WAVES) + sum(y / k for k in range(1, 200)),
        lambda t, x, y: np.linalg.norm([x, y]) + scipy.special.erf(t),
        lambda t, x, y: math.sin(x) * _profile(y) + math.sqrt(2),
        lambda t, x, y: 0.5,
        functools.partial(lambda t, x, y, k: math.tanh(k * y), k=2),
        np.vectorize(_rankine, otypes=[float]),
    ],
)
def test_a_function_is_traced_to_its_own_values(function):
    flow = pickle.loads(pickle.dumps(nc.Flow(function, 0)))
    expected = [float(function(*point)) for point in POINTS]
    assert flow.velocity(POINTS[:, 0], POINTS[:, 1:])[:, 0] == pytest.approx(expected, rel=1e-12)


def test_a_functions_arguments_count_by_name():
    flow = nc.Flow(lambda x, y, t, a: (a * x * t, np.sin(y)), a=2)
    assert flow == nc.Flow("a*x1*t", "sin(x2)", a=2)
    assert nc.Flow(lambda s, p, q: s + p * q, lambda y: y) == nc.Flow("t + x1*x2", "x2")
    assert nc.Shore(lambda x, y: x**2 + y**2 >= 1).boundaries[0].g((0, 0)) == 1


def _loop(t, x, y):
    while x > 0:
        x = x - 1
    return x


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda t, x, y: np.interp(x, [0, 1], [0, 1]), "calls interp.*may use arithmetic"),
        (lambda t, x, y: scipy.special.j0(x), "calls j0"),
        (lambda t, x, y: [1, 2][int(x)], "as a plain number"),
        (lambda t, x, y: 1 if np.sign(x) == 1 else 0, "for equality"),
        (lambda t, x, y: t % 2, "remainder"),
        (lambda t, x, y: None, "not a finite real number"),
        (lambda t, x, y: (x, y), "returns 2 value"),
        (lambda t, x: x[0], r"function of \(t, x, y\)"),
        (lambda t, x, y, k: k, r"not of \(t, x, y, k\)"),
        (lambda t, x, y: 1 / 0, "ZeroDivisionError"),
        (lambda t, x, y, dice=random.Random(0): x * dice.random(), "its arguments alone"),  # noqa: B008
        (_loop, "loops"),
    ],
)
def test_a_function_that_cannot_be_traced_says_what_would_do(function, message):
    with pytest.raises(nc.ProblemError, match=message):
        nc.Flow(function, 0)


@pytest.mark.parametrize(
    "formula",
    [
        "1/(1 + exp(-2000*(y - 5)))",
        "x/(a + 3*exp(2000*(y - 5)))^2",
        "exp(2000*(y - 5))/(1 + exp(2000*(y - 5)))",
        "exp(900*(y - 5))/(1 + exp(1000*(y - 5)))",
        "log(1 + exp(2000*(y - 5)))/2000",
        "log(1/(1 + exp(2000*(y - 5))))",
        "sech(2000*(y - 5)) + 1/cosh(900*(y - 5))^2",
        "sinh(2000*(y - 5))/cosh(2000*(y - 5))",
        "log(cosh(2000*(y - 5)))",
        "atan(exp(2000*(y - 5))) + tanh(sinh(900*(y - 5)))",
    ],
)
def test_no_step_overflows_where_the_whole_does_not(formula):
    flow, (x, y) = nc.Flow(formula, 0, a=A), sympy.symbols("x y")
    truth = sympy.sympify(formula.replace("^", "**")).subs({"a": A, x: X})
    truth = sympy.lambdify(y, [truth, truth.diff(y)], "mpmath")
    for height in (0, 4.9, 4.9995, 5, 5.0002, 5.04, 50):
        found = flow.velocity(0, (X, height))[0], flow.jacobian(0, (X, height))[0, 1]
        assert found == pytest.approx([float(v) for v in truth(height)], rel=1e-9, abs=1e-9)
    compile_flow(flow)


def test_a_steep_logistic_step_far_away_changes_nothing():
    flow = nc.Flow("1/(1 + exp(-2000*(x2 - 5)))", 0)
    assert nc.fastest(nc.Problem(flow, (0, 0), (1, 0), nc.Disc(1))).time == pytest.approx(1, 1e-9)
