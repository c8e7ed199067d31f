"""Kinks and jumps: seen through any disguise, rounded off thinly, and solved to closed forms."""

import json
import math
import pickle

import numpy as np
import pytest
from reference import DATA

import navcore as nc

KINKS = [case for case in json.loads((DATA / "hard.json").read_text()) if case["topic"] == "kinks"]
BOAT = nc.Disc(1)
LAND = {"banks": lambda b: nc.Banks(*b), "island": lambda c: nc.Island(c[:2], c[2])}
GRID = np.stack(np.meshgrid(*[np.linspace(-2, 2, 17)] * 2), axis=-1)


def posed(v1, **named):
    return nc.Problem(nc.Flow(v1, 0, **named), (-1.1, 0.3), (1.2, -0.4), BOAT)


def certified_time(problem):
    route = nc.fastest(problem)
    assert nc.verify(route).failed == ()
    return route.time


@pytest.mark.parametrize("case", KINKS, ids=lambda case: case["name"])
def test_the_reference_cases(case):
    land = [LAND.get(kind, nc.Shore)(v) for item in case["constraints"] for kind, v in item.items()]
    problem = nc.Problem(nc.Flow(*case["flow"]), case["start"], case["goal"], BOAT, land)
    assert certified_time(problem) == pytest.approx(case["exact"], rel=1e-6)


@pytest.mark.parametrize(
    "formula",
    [
        *("abs(x)", "sqrt(x^2)", "(x*x)^0.5", "(4x^4)^0.25", "sqrt(x^2 - 2x + 1)", "hypot(x, 0)"),
        *("x/abs(x)", "abs(2y)/y", "(1 - x)/sqrt((x - 1)^2)", "x/(3|x|)", "(2x - 2)/|x - 1|"),
        *("hypot(x, y)", "x/sqrt(x^2 + y^2)", "sqrt(1 - cos(x))", "abs(x)^1.5", "(x^2)^(1/3)"),
        *("asin(sin(pi x))", "acos(cos(pi y))", "atan(y/x)", "atan(tan(pi x))", "atan2(y, x)"),
        *("max(x, y, 0)", "min(1, 1/(x^2 + y^2))", "sqrt(max(0, 1 - x^2))", "sign(sin(pi t + x))"),
        *("where(x > 0, x sqrt(x), 0)", "where(max(x, 0) > 0, 1, 2)", "heaviside(x)heaviside(y)"),
        "-y/hypot(x, y)*where(hypot(x, y) < 1, hypot(x, y), 1/hypot(x, y))",
    ],
)
def test_a_kink_is_rounded_off_thinly(formula):
    problem, sharp = posed(formula), nc.Flow(formula, 0)
    assert 0 < problem.rounding <= 1e-5 * problem.distance
    assert "rounded off over a width of" in str(problem)
    assert np.isfinite(problem.flow.velocity(0, GRID)).all()
    has_slope = np.isfinite(problem.flow.jacobian(0, GRID)).all(axis=(-2, -1))
    assert has_slope[GRID.any(axis=-1) if "atan" in formula else ...].all()  # No angle at 0.
    aside = GRID + np.array([0.013, 0.029])
    assert problem.flow.velocity(0, aside) == pytest.approx(sharp.velocity(0, aside), abs=1e-6)
    assert pickle.loads(pickle.dumps(problem)).flow.expressions == problem.flow.expressions


@pytest.mark.parametrize(
    "formula",
    [
        *("sqrt(x^2 + 0.01)", "sqrt(x + 2)", "abs(x)^2", "abs(x^2 + 1)", "atan(x)", "asin(x/9)"),
        *("sin(2 atan2(y, x) + t)", "y/hypot(x, y)^3", "abs(a)*x + sign(a)", "where(a > 0, x, y)"),
    ],
)
def test_a_formula_without_a_kink_is_left_alone(formula):
    problem, sharp = posed(formula, a=-2), nc.Flow(formula, 0, a=-2)
    assert (problem.rounding, problem.notes) == (0, ())
    np.testing.assert_allclose(problem.flow.velocity(0, GRID), sharp.velocity(0, GRID), 1e-14)


@pytest.mark.parametrize("formula", ["sin(pi*heaviside(y))", "(y > 0)*x*(y <= 0)", "1 - sign(y)^2"])
def test_a_rounded_jump_holds_no_current_that_neither_side_has(formula):
    layer = np.column_stack([np.ones(9), np.linspace(-1e-6, 1e-6, 9)])
    assert posed(formula).flow.velocity(0, layer) == pytest.approx(0, abs=1e-15)


@pytest.mark.parametrize(("size", "speed", "angle"), [(1, 1, 0), (5000, 2.5, 0.6), (0.01, 40, 2)])
def test_a_ride_along_the_edge_of_a_sharp_jet(size, speed, angle):
    c, s = math.cos(angle), math.sin(angle)
    jet = {"jet": "where(abs(c*y - s*x) < w, U, 0)", "U": 2 * speed, "w": size / 4, "c": c, "s": s}
    start, goal = ((size * (c * x + s), size * (s * x - c)) for x in (0, 5))
    problem = nc.Problem(nc.Flow("c*jet", "s*jet", **jet), start, goal, nc.Disc(speed))
    exact = (5 / 3 + 1.5 * math.sqrt(8 / 9)) * size / speed
    assert certified_time(problem) == pytest.approx(exact, rel=1e-5)


def test_far_from_the_origin_a_jump_is_widened_and_says_so():
    jet = nc.Flow("where(abs(y - 500) < 0.25, 2, 0)", 0)
    problem = nc.Problem(jet, (0, 499), (5, 499), BOAT)
    assert "jump of the flow is rounded off over a width of 0.0001" in problem.notes[0]
    assert certified_time(problem) == pytest.approx(5 / 3 + math.sqrt(2), rel=2e-4)


def test_a_current_that_sets_in_at_a_stroke():
    problem = nc.Problem(nc.Flow("heaviside(t - 1)", 0), (0, 0), (5, 0), BOAT)
    assert certified_time(problem) == pytest.approx(3, rel=1e-6)


def test_out_of_a_vortex_from_its_centre():
    flow = nc.Flow("-y*spin", "x*spin", spin="min(1, 1/(x^2 + y^2))")
    assert certified_time(nc.Problem(flow, (0, 0), (2, 0), BOAT)) == pytest.approx(2, rel=1e-6)


def test_a_shore_that_is_the_larger_of_two_is_split_and_not_rounded():
    land = [nc.Shore("|x| + |y| <= 2"), nc.Shore("0.2 - min(hypot(x, y), hypot(x, y - 1))")]
    problem = nc.Problem(nc.Flow(0, 0), (-1, 0), (1, 0), BOAT, land)
    assert (len(problem.boundaries), problem.rounding) == (6, 0)


def test_a_rounded_corner_of_land_lies_in_the_water():
    shore = nc.Shore("|x| + |y| >= 1")
    (rounded,) = nc.Problem(nc.Flow(0, 0), (-2, 0), (2, 0), BOAT, [shore]).boundaries
    near_tip = (0, 1) + 1e-5 * GRID
    excess = rounded.g(near_tip) - shore.boundaries[0].g(near_tip)
    assert excess.min() >= -1e-15
    assert 0 < excess.max() < 2 * 4e-6 * 4 * 0.28  # Twice the width, and max(u - u tanh u).


@pytest.mark.parametrize(
    ("flow", "goal", "exact"),
    [
        (nc.Flow("where(|y| < 0.25, 2, 0)", 0), (8, -1), 11 / 3),
        (nc.Flow(0, "-where(|x| < 0.5, 1, 0)"), (1, -7), 13 / 4),
        # Up to the edge, along it at twice the speed, and down.
        (nc.Flow("h", "0.3h", h="heaviside(y - 0.3x)"), (8, 1), 4 + (10 / 7 + 14 / 13) / 2),
        (nc.Flow("h", "0.3h", h="1/(1 + exp(60x - 200y))"), (8, 1), 4 + (10 / 7 + 14 / 13) / 2),
    ],
)
def test_the_square_on_a_plateau_of_current(flow, goal, exact):
    problem = nc.Problem(flow, (0, -1), goal, nc.Square(1))
    assert certified_time(problem) == pytest.approx(exact, rel=1e-7)


@pytest.mark.parametrize(
    ("flow", "speed"), [("heaviside(x2)", 1), (0, "1 + heaviside(x2)")], ids=["flow", "speed"]
)
def test_a_rounding_is_not_carried_over_from_an_earlier_voyage(flow, speed):
    # Up at 30 degrees to the normal, along the edge at twice the speed, and down again.
    long = nc.Problem(nc.Flow(flow, 0), (0, -1000), (6000, -1000), nc.Disc(speed))
    short = long.replace(start=(0, -1), goal=(6, -1))
    assert certified_time(long) == pytest.approx(1000 * (3 + math.sqrt(3)), rel=1e-5)
    assert certified_time(short) == pytest.approx(3 + math.sqrt(3), rel=1e-5)
