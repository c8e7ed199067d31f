"""Inlets, gates and straits, which lie between two trajectories that both run aground."""

import cmath
import math

import pytest
from scipy.integrate import quad

import navcore as nc
from benchmarks.judge import case
from benchmarks.laws import twin_of

STILL = nc.Flow(0, 0)
ALONG, ACROSS = "(c*x1 + s*x2 - 4)", "(c*x2 - s*x1)"


def turned(g, angle, width, start, goal):
    way = cmath.rect(1, angle)
    start, goal = (((way * z).real, (way * z).imag) for z in (start, goal))
    land = nc.Shore(g, c=way.real, s=way.imag, w=width)
    return nc.Problem(STILL, start, goal, nc.Disc(1), [land])


@pytest.mark.parametrize("angle", [0.3, 2, 4.1])
@pytest.mark.parametrize("width", [0.003, 0.03])
@pytest.mark.parametrize("shape", [f"exp(-({ACROSS}/w)^2)", f"1/(1 + ({ACROSS}/w)^2)"])
@pytest.mark.parametrize("ends", [(0, 4.4), (4.4, 0)])
def test_a_thin_inlet_is_entered_and_left(shape, width, angle, ends):
    route = nc.fastest(turned(f"{ALONG} - 0.5*{shape}", angle, width, *ends))
    assert route.time == pytest.approx(4.4, rel=1e-9)


@pytest.mark.parametrize("angle", [0.3, 2, 4.1])
@pytest.mark.parametrize("width", [0.004, 0.06])
def test_a_gate_with_sharp_corners_is_passed(width, angle):
    g = f"min(0.1 - abs({ALONG}), abs({ACROSS}) - w)"
    route = nc.fastest(turned(g, angle, width, 1j, 6 + 1j))
    exact = math.hypot(3.9, 1 - width) + 0.2 + math.hypot(1.9, 1 - width)
    assert route.time == pytest.approx(exact, rel=1e-5)


@pytest.mark.parametrize("angle", [0.3, 2, 4.1])
@pytest.mark.parametrize("width", [0.004, 0.06])
@pytest.mark.parametrize("thickness", [0.02, 0.6])
def test_a_gate_in_a_smooth_wall_is_passed_either_way(thickness, width, angle):
    g = f"exp(-({ALONG}/{thickness})^2)*(1 - 1/cosh({ACROSS}/w)) - 0.5"
    there, back = (
        nc.fastest(turned(g, angle, width, *ends)).time for ends in ((0, 6 + 1j), (6 + 1j, 0))
    )
    assert there == pytest.approx(back, rel=1e-8)
    assert there < 4 + thickness + math.hypot(2 - thickness, 1)


def test_an_island_is_grazed_just_before_the_next_one_is_hit():
    problem = case(213319, "archipelago").problem
    twin = twin_of(problem, 213319)[1].problem
    assert nc.fastest(twin).time == pytest.approx(nc.fastest(problem).time, rel=1e-8)


@pytest.mark.parametrize(("a", "k", "width"), [(0.157, 3.908, 0.0092), (0.134, 3.765, 0.0078)])
def test_a_narrow_winding_channel_is_followed_either_way(a, k, width):
    land = nc.Shore("(x2 - a*sin(k*x1))^2 - w^2", a=a, k=k, w=width)
    ends = (0, 0), (6, a * math.sin(6 * k))
    there, back = (
        nc.fastest(nc.Problem(STILL, *pair, nc.Disc(1), [land])).time for pair in (ends, ends[::-1])
    )
    axis = quad(lambda x: math.hypot(1, a * k * math.cos(k * x)), 0, 6, limit=200)[0]
    assert there == pytest.approx(back, rel=1e-8)
    assert 0.98 * axis < there < axis


@pytest.mark.parametrize(
    ("seed", "kind", "time"),
    [
        (310090, "units", 2594.0771517),
        (310269, "straits", 8.0913235),
        (310493, "straits", 9.1123703),
    ],
)
def test_exits_a_loop_apart_that_both_run_aground_hide_no_extremal(seed, kind, time):
    field = nc.solve(case(seed, kind).problem, 1.01 * time)
    assert pytest.approx(time, rel=1e-7) in [route.time for route in field]


def test_a_ride_along_the_wall_of_a_thin_inlet_keeps_to_it():
    flow = nc.Flow("-0.098 + 0.282*sin(1.765*t)", "-0.353 + 0.265*sin(x)")
    land = nc.Shore("0.71^2*(1 - 2*exp(-(y/0.0032)^2)) - (x - 6.511)^2")
    route = nc.fastest(nc.Problem(flow, (0, -0.717), (7.418, -1.813), nc.Disc(1), [land]))
    assert route.time == pytest.approx(10.328804275, abs=1e-8)
    assert nc.verify(route).ok
