"""The machine code and the bounds that are made from a formula, against NumPy."""

import ctypes

import numpy as np
import pytest
from reference import problem_of

import navcore as nc
from navcore.compiler import native
from navcore.search.bounds import current_ranges

FORMULAS = [
    "sin(3*t) * cos(x1*x2) - x1^3/2",
    "tan(x1/2) + asin(x1/2) - acos(x1/3) + atan(x2)",
    "sinh(x1) * cosh(x1) - tanh(a*x2)",
    "exp(-(t - 2)^2) * log(x1 + 2) / sqrt(x2^2 + 1)",
    "(x1 + 1.5)^0.3 + a^x1 - (x1 + 2)^(-3)",
    "-a*(1 - x1^2)",
]
SERIES = [
    # Modes, in more than two vectors; tides; and waves that are no plain series.
    " + ".join(f"{k / 9:.2f}*cos({k}*x1 - x2/{k} + t + {k}) - sin(x1/{k})" for k in range(1, 11)),
    "(1 - x1^2)*(2 + " + " + ".join(f"a*cos(({k}*t/3 - 4{k})*pi/180)" for k in range(1, 8)) + ")",
    " + ".join(f"sin({k}*x1)*cos(a*x2/{k}) + x2*sin({k}*x1)^2" for k in range(1, 7)),
    "sin(x1 + sin(t)) + sin(t) + cos(x1*x2) + exp(cos(2*(x1 - 3*(x2 + a)))) + cos(t) + sin(a)",
]


def called(flow, t, x1, x2):
    code, out = native.compile_flow(flow), np.zeros(6)
    parameters = np.array([*flow.parameters.values(), 0.0])
    kind = ctypes.CFUNCTYPE(None, *[ctypes.c_double] * 3, *[ctypes.c_void_p] * 2)
    kind(code.address)(t, x1, x2, parameters.ctypes.data, out.ctypes.data)
    return out


@pytest.mark.parametrize("formula", FORMULAS + SERIES)
def test_the_flow_and_its_jacobian(formula):
    flow, x, h = nc.Flow(formula, f"x2*({formula})", a=0.7), np.array([0.4, -1.3]), 1e-6
    out = called(flow, 1.1, *x)
    np.testing.assert_allclose(out[:2], flow.velocity(1.1, x), rtol=1e-14)
    slopes = [flow.velocity(1.1, x + d) - flow.velocity(1.1, x - d) for d in h * np.eye(2)]
    np.testing.assert_allclose(out[2:], np.transpose(slopes).ravel() / (2 * h), atol=1e-8)


def test_sine_and_cosine_are_right_to_rounding_at_every_size():
    flow, random = nc.Flow("sin(t)", "cos(t)"), np.random.default_rng(0)
    angles = random.normal(size=2000) * 10 ** random.uniform(-3, 9, 2000)
    found = np.array([called(flow, angle, 0, 0)[:2] for angle in angles])
    assert np.abs(found - np.transpose([np.sin(angles), np.cos(angles)])).max() < 4e-16


@pytest.mark.parametrize("function", ["sin", "cos"])
def test_waves_side_by_side_are_right_to_rounding_at_every_size(function):
    others = "sin(x1) + cos(x2) + sin(x1 + x2)"
    flow, random = nc.Flow(f"{function}(t)", others), np.random.default_rng(0)
    angles = random.normal(size=2000) * 10 ** random.uniform(-3, 9, 2000)
    found = [called(flow, angle, 0, 0)[0] for angle in angles]
    assert np.abs(found - getattr(np, function)(angles)).max() < 4e-16


def test_tanh_is_right_to_rounding_at_every_size():
    flow, random = nc.Flow("tanh(t)", 0), np.random.default_rng(0)
    x = random.normal(size=2000) * 10 ** random.uniform(-5, 2, 2000)
    x = [*x, 0, 1e-300, 1e300, -np.inf, np.nan]
    np.testing.assert_allclose([called(flow, t, 0, 0)[0] for t in x], np.tanh(x), rtol=5e-16)


@pytest.mark.parametrize("name", ["example-2", "example-3-disc"])
def test_a_flow_too_large_to_inline_has_the_same_optimum(name):
    problem = problem_of(name)
    nothing = " + ".join(f"zero*sin({k}*x1 + x2/{k})" for k in range(1, 9))
    padded = nc.Flow(f"{problem.flow.v1} + {nothing}", problem.flow.v2, zero=0)
    flows = problem.flow, padded, nc.Flow(padded.v2, padded.v1, zero=0)
    small, large, other = (native.compile_free_step(flow, False).address for flow in flows)
    assert small != large == other
    same = nc.fastest(problem.replace(flow=padded))
    assert same.time == pytest.approx(nc.fastest(problem).time, rel=1e-10)


def test_a_changed_parameter_or_bank_compiles_nothing(monkeypatch):
    problem = nc.Problem(
        nc.Flow("a*x1", "-x1^2", a=0.2), (0, 0), (0.5, -4), constraints=[nc.Banks()]
    )
    before = nc.fastest(problem).time
    monkeypatch.delattr(native, "finish")
    assert nc.fastest(problem.replace(a=0.3, constraints=[nc.Banks(-0.8, 0.9)])).time != before


@pytest.mark.parametrize("formula", [*FORMULAS, "1/(x1 + 0.5)", "x1*x2", "x1^(-2) - t"])
def test_the_bounds_hold_the_current(formula):
    flow = nc.Flow(formula, 0, a=0.7)
    (low, high), _ = current_ranges(nc.Problem(flow, (0.3, 0), (0, 1), constraints=[nc.Banks()]))
    random = np.random.default_rng(0)
    x = random.uniform((-1, -30), (1, 30), (5000, 2))
    for t in (0, 0.5, 2, 40):
        v1 = flow.velocity(t, x)[:, 0]
        assert low <= v1.min() <= v1.max() <= high


def test_the_bounds_are_tight_on_the_papers_tide():
    assert current_ranges(problem_of("example-2")) == ((-0.75, 0.75), (-1, 0))
