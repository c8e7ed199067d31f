"""Optima that can be worked out by hand."""

import math

import pytest
from scipy.optimize import brentq

import navcore as nc

RIVER, STILL = nc.Banks(-1, 1), nc.Flow(0, 0)


def time_of(*arguments):
    return nc.fastest(nc.Problem(*arguments)).time


@pytest.mark.parametrize("current", [(0.3, -0.4), (1.5, 0.8)])
def test_a_disc_in_a_uniform_current(current):
    goal = 4 + 2j
    v = complex(*current)
    along, across = (v * goal.conjugate() / abs(goal)).real, (v * goal.conjugate() / abs(goal)).imag
    exact = abs(goal) / (along + math.sqrt(1 - across**2))
    assert time_of(nc.Flow(*current), (0, 0), (4, 2), nc.Disc(1)) == pytest.approx(exact, rel=1e-9)


def test_a_current_that_outruns_the_disc_has_no_slowest_route_in_its_field():
    field = nc.solve(nc.Problem(nc.Flow(2, 0), (0, 0), (3, 0), nc.Disc(1)), horizon=10)
    assert [route.time for route in field.extremals] == pytest.approx([1], rel=1e-9)


def test_still_water_with_the_square_is_a_tie():
    route = nc.fastest(nc.Problem(STILL, (0, 0), (1, -3), nc.Square(2)))
    assert route.time == pytest.approx(1.5, rel=1e-9)
    assert route.family


@pytest.mark.parametrize(("power", "peak"), [(2, 1), (2, 1e-2), (2, 1e-4), (4, 1), (4, 1e-2)])
def test_a_flat_or_weak_fast_lane_is_a_singular_arc(power, peak):
    flow = nc.Flow(0, f"-peak*(1 - x1^{power})", peak=peak)
    route = nc.fastest(nc.Problem(flow, (0.5, 0), (-0.5, -6), nc.Square(1), [RIVER]))
    lost = 2 * peak * 0.5 ** (power + 1) / (power + 1)
    assert route.time == pytest.approx((6 + lost) / (1 + peak), rel=1e-9)
    assert [arc.kind for arc in route.arcs] == ["free", "singular", "free"]


@pytest.mark.parametrize("half_width", [1, 0.3, 0.1])
def test_the_fast_water_by_a_bank_is_ridden(half_width):
    banks = nc.Banks(-half_width, half_width)
    exact = (6 + 4 * half_width**3 / 3) / (1 + half_width**2)
    found = time_of(nc.Flow(0, "-x1^2"), (0, 0), (0, -6), nc.Square(1), [banks])
    assert found == pytest.approx(exact, rel=1e-9)


@pytest.mark.parametrize("radius", [0.02, 0.5, 2.9])
def test_the_way_round_an_island_is_two_tangents_and_an_arc(radius):
    exact = 2 * math.sqrt(9 - radius**2) + 2 * radius * math.asin(radius / 3)
    found = time_of(STILL, (0, 0), (0, -6), nc.Disc(1), [nc.Island((0, -3), radius)])
    assert found == pytest.approx(exact, rel=1e-9)


def test_a_river_with_one_bank():
    flow, bank = nc.Flow(0, "-2*exp(x)"), nc.Banks(None, 0)
    route = nc.fastest(nc.Problem(flow, (-1, 0), (-1, -9), nc.Square(1), [bank]))
    assert route.time == pytest.approx(2 + (9 - 2 - 4 * (1 - 1 / math.e)) / 3, rel=1e-9)
    assert route.route == "right bank"


def test_a_foul_tide_is_waited_out():
    flow = nc.Flow(0, "-2*exp(-(t/50)^2)")
    exact = brentq(lambda t: t - 50 * math.sqrt(math.pi) * math.erf(t / 50) - 3, 50, 200)
    assert time_of(flow, (0, 0), (0, 3), nc.Disc(1), [RIVER]) == pytest.approx(exact, rel=1e-9)


def test_an_offshore_gust_is_met_on_the_bank():
    # The best is to be on the right bank just as the gust outgrows the vehicle.
    release = 2 - math.sqrt(math.log(2))

    def place(t):
        return 1 + t - release - math.sqrt(math.pi) * (math.erf(t - 2) - math.erf(release - 2))

    problem = nc.Problem(nc.Flow("-2*exp(-(t-2)^2)", 0), (0.9, 0), (0.9, -2), nc.Square(1), [RIVER])
    route = nc.fastest(problem)
    assert route.time == pytest.approx(brentq(lambda t: place(t) - 0.9, 3, 6), rel=1e-9)
    assert route.lam < 10
    assert nc.verify(route).ok
