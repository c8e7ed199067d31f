"""Routes whose time is right at once, and which are found again so as to be exact."""

import math

import pytest

import navcore as nc
from benchmarks.judge import case

WAYS_TO_SOLVE = pytest.mark.parametrize(
    "best",
    [nc.fastest, lambda p: nc.solve(p, 1.001 * nc.fastest(p).time).optimal],
    ids=["first", "field"],
)


@WAYS_TO_SOLVE
@pytest.mark.parametrize("offset", [4e-7, 1e-6, 2e-6])
def test_a_route_that_all_but_runs_along_an_edge_does_not_ride_it(best, offset):
    box = nc.Polygon([(3, offset), (5, offset), (5, 9), (3, 9)])
    route = best(nc.Problem(nc.Flow(0, 0), (0, 0), (8, 1), nc.Disc(1), [box]))
    assert route.theta == pytest.approx(offset / 5, abs=1e-9)
    assert nc.verify(route).failed == ()


@WAYS_TO_SOLVE
def test_the_shortest_ride_round_a_margin_is_kept(best):
    route = best(case(1820536, "buoys").problem)
    assert nc.verify(route).failed == ()


@WAYS_TO_SOLVE
@pytest.mark.parametrize("shear", [0.1, 0.3])
@pytest.mark.parametrize("half_width", [0.25, 0.05])
def test_a_ride_goes_right_into_the_wedge_at_a_contact(best, shear, half_width):
    spike = nc.Polygon([(1, 0), (3, -half_width), (5, 0), (3, half_width)])
    wall = nc.Polygon([(5, 0), (5.5, -0.5), (6, 0), (5.5, 9)])
    flow = nc.Flow(f"0.25 + {shear}*x2", -0.3)
    route = best(nc.Problem(flow, (0, 0), (8, -0.5), nc.Square(1), [spike, wall]))
    first = next(arc for arc in route.rides if arc.constraint == "polygon 2")
    assert math.dist(route.sample(first.start).x.ravel(), (5, 0)) < 1e-7
    assert nc.verify(route).failed == ()


def test_mu_does_not_backslide_along_a_quay_that_is_all_but_straight():
    quay = [
        (2.999999507, -2.299994666),
        (3.999994597, -2.299996145),
        (4.499998905, -2.300001826),
        (4.999998774, -2.299998965),
        (5, 1.7),
        (3, 1.7),
    ]
    flow = nc.Flow("0.25 + 0.2*sin(t)", 0)
    route = nc.fastest(nc.Problem(flow, (0, 0), (7, -2), nc.Disc(1), [nc.Polygon(quay)]))
    assert nc.verify(route)["mu monotone"].residual < 3e-8


def test_mu_jumps_along_the_normal_of_the_corner_that_it_is_on():
    wall = nc.Polygon([(5, -3), (5 + 1e-9, -3), (6 + 1e-9, 2), (6, 2)], margin=0.1)
    flow = nc.Flow(0.25, "-0.2 + 0.3*sin(x1)")
    route = nc.fastest(nc.Problem(flow, (0, 0), (8, 0), nc.Square(1), [wall]))
    assert nc.verify(route).failed == ()
