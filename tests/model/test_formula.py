"""Formulas: read as people type them, never run, and never the cause of a hang."""

import cmath
import json
import math
import subprocess
import sys

import numpy as np
import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import navcore as nc
from navcore.model.formula import FUNCTIONS, MAX_DEPTH, MAX_EXPONENT, MAX_LENGTH, names_in

T, X1, X2, A = 0.3, 0.7, -1.9, 1.3


def value(formula):
    return nc.Flow(formula, 0, a=A).velocity(T, (X1, X2))[0]


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("x1^2", X1**2),
        ("x1**2", X1**2),
        ("x1 * * 2", X1**2),
        ("x1²", X1**2),
        ("x₁⁻¹", 1 / X1),
        ("2x1", 2 * X1),
        ("2 x1 x2", 2 * X1 * X2),
        ("3x1x2", 3 * X1 * X2),
        ("2(x1 + 1)(x2 - 1)", 2 * (X1 + 1) * (X2 - 1)),
        ("x_1 + x_{2}", X1 + X2),
        ("sin(πt)", math.sin(math.pi * T)),
        ("2π", math.tau),
        ("\N{MINUS SIGN}x1", -X1),
        ("1 \N{EN DASH} x1", 1 - X1),
        ("2\N{MULTIPLICATION SIGN}x1·x2÷4", X1 * X2 / 2),
        ("  x1 \t/\N{NO-BREAK SPACE}4\n", X1 / 4),
        ("x 1", X1),
        ("1½ x1", 1.5 * X1),
        ("√(x1)", math.sqrt(X1)),
        ("ln(x1) + arctan(x2)", math.log(X1) + math.atan(X2)),
        ("sin^2(t) + cos²(x1)", math.sin(T) ** 2 + math.cos(X1) ** 2),
        ("e^-x1^2", math.exp(-(X1**2))),
        ("-x1^2", -(X1**2)),
        ("2^3^2", 512),
        ("2^x1", 2**X1),
        ("1 - 2 - 3", -4),
        ("8/4/2*3", 3),
        ("1e-3 + .5 + 2. + 007", 9.501),
        ("a t", A * T),
        ("tan(x1 + pi/2)", math.tan(X1 + math.pi / 2)),
        ("0.5", 0.5),
        (0.5, 0.5),
        (-2, -2),
        (1e-20, 1e-20),
        (np.float32(0.25), 0.25),
    ],
)
def test_a_formula_means_what_was_typed(typed, expected):
    assert value(typed) == pytest.approx(expected, rel=1e-14, abs=0)


def test_typed_formulas_give_the_papers_optimum():
    flow = nc.Flow(" 0.25x_1 + sin(π t) / 2 ", "\N{MINUS SIGN}x1^2")
    problem = nc.Problem(flow, (0, 0), (-0.5, -6), constraints=[nc.Banks(-1, 1)])
    assert nc.fastest(problem).time == pytest.approx(3.634609829, abs=1e-8)


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("z + 1", "unknown name 'z'.*t, x1, x2, x, y, a, pi"),
        ("sine(t)", "unknown name 'sine'.*sin, cos"),
        ("x3", "unknown name 'x3'"),
        ("nan", "unknown name 'nan'"),
        ("", "expected a number.*the formula ends"),
        ("x1 +", "broken syntax"),
        ("(x1", r"expected '\)'"),
        ("x1)", r"found '\)'"),
        ("1 2", "found '2'"),
        ("0,5", "decimals with a point"),
        ("sin x1", r"'\(' after sin"),
        ("sin^-1(x1)", "write a power of sin"),
        ("1/2x1", "two ways"),
        ("1/0", "division by zero"),
        ("x1/(x2 - x2)", "division by zero"),
        ("0*log(0)", "not a finite real"),
        ("sqrt(-1)", "not a finite real"),
        ("(-8)^(1/3)", "not a finite real"),
        ("1e999", "not a finite real"),
        ("1e308x1 + 1e308x1", "not a finite real"),
        ("(-2)^x1", "must be positive"),
        (math.nan, "finite number"),
        (None, "formula in quotes"),
        (True, "must be a number"),
        pytest.param(10**5000, "finite number", id="a huge integer"),
    ],
)
def test_a_bad_formula_names_its_part_and_its_fault(typed, message):
    with pytest.raises(nc.ProblemError, match=f"the flow's v2.*{message}"):
        nc.Flow(0, typed, a=1)


@pytest.mark.parametrize(
    "code",
    [
        "open('ran', 'w')",
        "__import__('pathlib').Path('ran').touch()",
        "x1 + (lambda: open('ran', 'w'))()",
        "x1; open('ran', 'w')",
        "x1.__class__",
        "x1 if t else x2",
        "[x1][0]",
    ],
)
def test_python_is_refused_and_not_run(code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for make in (lambda: nc.Flow(code, 0), lambda: nc.Shore(code)):
        with pytest.raises(nc.ProblemError):
            make()
    assert not list(tmp_path.iterdir())


def test_each_size_limit_is_stated_and_exact():
    for allowed, beyond, limit in [
        ("x1".ljust(MAX_LENGTH), "x1".ljust(MAX_LENGTH + 1), MAX_LENGTH),
        (_nested("({})", MAX_DEPTH), _nested("({})", MAX_DEPTH + 1), MAX_DEPTH),
        (f"x1^{MAX_EXPONENT}/x1^{MAX_EXPONENT - 1}", f"x1^{MAX_EXPONENT + 1}", MAX_EXPONENT),
    ]:
        assert value(allowed) == pytest.approx(X1)
        with pytest.raises(nc.ProblemError, match=f"limit is {limit}"):
            value(beyond)


def test_names_that_would_be_parameters():
    assert names_in("b*sin(pi*t) + 2a x_1 - e^b") == ("b", "a")


def _nested(pattern, depth, core="x1"):
    for _ in range(depth):
        core = pattern.format(core)
    return core


def _filled(pattern, separator):
    text = separator.join(pattern.format(i) for i in range(1, MAX_LENGTH))
    return text[: text.rindex(separator + pattern[:2], 0, MAX_LENGTH)]


REFUSED = [
    "9^9^9",
    "9**9**9**9",
    "x1^9^9",
    "x1^1e300",
    "((9^99)^99)^99",
    "((pi^99)^99)^99*x1",
    "exp(exp(exp(9)))",
    "9" * MAX_LENGTH,
    "(" * 900 + "x1" + ")" * 900,
    "-" * 1900 + "x1",
    "x1^" * 600 + "x1",
    "x1 + " * 100_000 + "1",
]
# Within every limit. Each would have sympy expand a power or repeat itself many times over.
ACCEPTED = [
    "x1*tanh((x1 + x2 + t)^100)",
    "sqrt(((x1 + x2 + t)^100 + 1)^100)",
    "exp(999999*log(999999*x1/999998))",
    _nested("({})^100", MAX_DEPTH),
    _nested("cosh({}/9 + x2)", MAX_DEPTH),
    _nested("tanh(x1*{} + x2)", MAX_DEPTH),
    _nested("(x2 + 1)/(2 + x1*{})", MAX_DEPTH),
    _nested("(x1 + 1)^{}", MAX_DEPTH - 1, "x2"),
    _filled("(x1*x2/{}+1)", "*"),
    "x" + " " * (MAX_LENGTH - 2) + "1",
]
_TRY_EACH = """
import json, pickle, sys
import navcore as nc
from navcore.compiler.native import compile_boundary, compile_flow

for formula in json.load(sys.stdin):
    try:
        flow, shore = nc.Flow(formula, 0), nc.Shore(formula.replace("+ t", ""))
    except nc.ProblemError:
        print("refused", flush=True)
        continue
    problem = pickle.loads(pickle.dumps(nc.Problem(flow, (0.1, 0.2), (1, 1))))
    problem.assumptions()
    compile_flow(flow)
    shore.boundaries[0].hessian((0.1, 0.2))
    compile_boundary(shore.boundaries[0])
    print("accepted", flush=True)
"""


def test_no_formula_hangs():
    """In another process, since nothing can interrupt a huge power of an integer."""
    run = subprocess.run(
        [sys.executable, "-c", _TRY_EACH],
        input=json.dumps(REFUSED + ACCEPTED),
        capture_output=True,
        text=True,
        timeout=300,
    )
    expected = ["refused"] * len(REFUSED) + ["accepted"] * len(ACCEPTED)
    assert run.stdout.split() == expected, run.stderr


_PIECES = [*"()+-*/^., ²½π_e0", "x1", "x2", "t", "a", "9", "99", "1e308", "sin", "sqrt(", "log("]


@settings(max_examples=300)
@given(st.lists(st.sampled_from(_PIECES) | st.characters(), max_size=10).map("".join))
def test_any_text_is_a_flow_or_a_problem_error(text):
    try:
        flow = nc.Flow(text, 0, a=A)
    except nc.ProblemError as error:
        assert str(error).startswith("the flow's v1")
    else:
        assert flow.jacobian(T, (X1, X2)).shape == (2, 2)


def _grown(parts):
    return st.one_of(
        st.builds("({}) {} ({})".format, parts, st.sampled_from("+-*/"), parts),
        st.builds("({})**{}".format, parts, st.sampled_from(["2", "3", "-1", "0.5", "a", "x1"])),
        st.builds("{}({})".format, st.sampled_from(FUNCTIONS), parts),
    )


@settings(max_examples=200)
@given(st.recursive(st.sampled_from(["x1", "x2", "t", "a", "2", "0.3"]), _grown, max_leaves=6))
def test_values_are_pythons_and_derivatives_are_the_complex_steps(formula):
    def python(library, x1, x2):
        return eval(formula, vars(library) | {"t": T, "x1": x1, "x2": x2, "a": A})

    try:
        # Nearby too: on the edge of its domain a formula has no derivative.
        expected, *nearby = (python(math, X1 + h, X2 + h) for h in (0, -1e-9, 1e-9))
        slopes = [python(cmath, X1 + 1e-20j, X2).imag, python(cmath, X1, X2 + 1e-20j).imag]
        flow = nc.Flow(formula, 0, a=A)
    except (ArithmeticError, ValueError, TypeError):
        assume(False)
    assume(isinstance(expected, float) and max(abs(near - expected) for near in nearby) < 1e-6)
    assume(max(map(abs, slopes)) < 1e-16)
    assert value(formula) == pytest.approx(expected, rel=1e-9)
    assert flow.jacobian(T, (X1, X2))[0] == pytest.approx(1e20 * np.array(slopes), abs=1e-9)
    # The direct method reads the same expressions through sympy's printer.
    printed = sympy.lambdify(flow.symbols, flow.expressions[0], "math", dummify=True, cse=True)
    assert printed(T, X1, X2, A) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_function_has_sympys_second_derivatives(name):
    formula = f"x2*{name}(x1**2/3 - x2/7)"
    x = sympy.symbols("x1 x2")
    expected = sympy.hessian(sympy.sympify(formula), x).subs({x[0]: X1, x[1]: X2})
    hessian = nc.Shore(formula).boundaries[0].hessian((X1, X2))
    np.testing.assert_allclose(hessian, np.array(expected, dtype=float), rtol=1e-12)


@pytest.mark.parametrize("formula", ["x1^a", "exp(-sqrt(x1^2 + x2^2)^2)", "x1*sqrt(x1)"])
def test_smooth_formulas_have_derivatives_at_the_origin(formula):
    assert not nc.Flow(formula, 0, a=2).jacobian(0, (0, 0)).any()
