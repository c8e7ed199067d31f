"""A disc whose speed depends on place and time."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq, minimize_scalar

import navcore as nc

STILL = nc.Flow(0, 0)


def fastest(start, goal, speed, land=(), flow=STILL):
    return nc.fastest(nc.Problem(flow, start, goal, nc.Disc(speed), land))


def hyperbolic_distance(a, b):
    """The least time at the speed y."""
    return math.acosh(1 + math.dist(a, b) ** 2 / (2 * a[1] * b[1]))


@pytest.mark.parametrize("goal", [(3, 0), (0, 5), (40, -1.5), (-2, -1.99)])
def test_fermat_in_a_linear_medium(goal):
    exact = 2 * hyperbolic_distance((0, 2), (goal[0], goal[1] + 2))
    assert fastest((0, 0), goal, "1 + y/2").time == pytest.approx(exact, rel=1e-9)


def test_snell_at_a_sharp_interface():
    def time(x):
        return math.hypot(x, 1) / 3 + math.hypot(4 - x, 2)

    exact = minimize_scalar(time, bounds=(0, 4), options={"xatol": 1e-10}).fun
    assert fastest((0, -1), (4, 2), "where(y < 0, 3, 1)").time == pytest.approx(exact, rel=1e-5)


@pytest.mark.parametrize("first_angle", [1, 1e-2, 1e-4])
@pytest.mark.parametrize("last_angle", [math.pi, 5])
def test_the_brachistochrone_is_a_cycloid(first_angle, last_angle):
    start, goal = ((a - math.sin(a), math.cos(a) - 1) for a in (first_angle, last_angle))
    route = fastest(start, goal, "sqrt(-2*9.81*y)")
    assert route.time == pytest.approx((last_angle - first_angle) / math.sqrt(9.81), rel=1e-8)
    at = route.sample()
    np.testing.assert_allclose(np.hypot(*at.u.T), np.sqrt(-2 * 9.81 * at.x[:, 1]), rtol=1e-6)


def test_the_brachistochrone_runs_along_a_floor():
    # Half a cycloid down to the floor, the floor at full speed, and half a cycloid up.
    x, y = 0.5 - math.sin(0.5), math.cos(0.5) - 1
    route = fastest((x, y), (20 - x, y), "sqrt(-2*y)", [nc.Shore("y >= -2")])
    assert route.time == pytest.approx(2 * (math.pi - 0.5) + (20 - 2 * math.pi) / 2, rel=1e-9)
    assert [arc.kind for arc in route.arcs] == ["free", "ride", "free"]


def test_a_ride_where_the_speed_and_the_current_change_along_the_bank():
    def pace(y):
        return 1 / math.sqrt((2 + math.sin(y) / 4) ** 2 - 0.09)

    route = fastest((1, 0), (1, 5), "exp(3*(x - 1))*(2 + sin(y)/4)", [nc.Banks()], nc.Flow(0.3, 0))
    assert route.time == pytest.approx(quad(pace, 0, 5)[0], rel=1e-9)
    at = route.sample()
    hamiltonian = np.vecdot(at.p, at.u + np.array([0.3, 0]))
    np.testing.assert_allclose(hamiltonian, hamiltonian[0], rtol=1e-8)


@pytest.mark.parametrize(
    ("speed", "way"),
    [
        ("1 + sin(t)/2", lambda t: t + (1 - math.cos(t)) / 2),
        ("0.01 + t", lambda t: 0.01 * t + t**2 / 2),
        ("2*exp(-t/4)", lambda t: 8 - 8 * math.exp(-t / 4)),
    ],
)
def test_a_speed_that_changes_with_time_round_an_island(speed, way):
    length = 2 * math.sqrt(8) + 2 * math.asin(1 / 3)
    route = fastest((0, 0), (6, 0), speed, [nc.Island((3, 0), 1)])
    assert route.time == pytest.approx(brentq(lambda t: way(t) - length, 0, 20), rel=1e-9)


def test_a_lens_has_a_field_of_rays():
    field = nc.solve(nc.Problem(STILL, (-3, 0), (3, 0), nc.Disc("1 - exp(-x^2 - y^2)/2")), 8)
    straight = quad(lambda x: 1 / (1 - math.exp(-(x**2)) / 2), -3, 3)[0]
    assert len(field) == 3
    assert field[0].time == pytest.approx(field[1].time, rel=1e-9)
    assert field[2].time == pytest.approx(straight, rel=1e-9)


def test_a_current_that_leads_to_where_the_speed_ends_is_no_limit():
    assert fastest((0, 0), (9, 0), "1 + y/2", flow=nc.Flow(0, -0.7)).complete


def test_a_speed_that_runs_out():
    with pytest.raises(nc.NoExtremalError, match="no route reaches"):
        fastest((0, 0), (3, 0), "1 - t/2")
