"""Land that is tiny beside the trip, and lies right in the way."""

import math

import numpy as np
import pytest
from visibility import straight_time

import navcore as nc
from navcore.search import prospects

BOTH = pytest.mark.parametrize("controls", [nc.Disc(1), nc.Square(1)], ids=["disc", "square"])
RADII = pytest.mark.parametrize("radius", [1e-3, 1e-4, 1e-5, 3e-7, 1e-7, 3e-8, 1e-12])
STILL = nc.Flow(0, 0)


def check(problem, time, radius):
    """To go round costs no more than half the speck's shore."""
    route = nc.fastest(problem)
    assert time - 1e-8 <= route.time <= time + math.pi * radius + 1e-8
    assert nc.verify(route).failed == ()


@RADII
def test_the_disc_rounds_an_island_in_the_exact_time(radius):
    route = nc.fastest(nc.Problem(STILL, (0, 0), (8, 0), nc.Disc(1), [nc.Island((4, 0), radius)]))
    exact = 2 * (math.sqrt(16 - radius**2) + radius * math.asin(radius / 4))
    assert route.time == pytest.approx(exact, abs=1e-9)
    assert nc.verify(route).failed == ()


@BOTH
@RADII
@pytest.mark.parametrize(
    ("flow", "goal"),
    [
        (nc.Flow("0.2*sin(t)", -0.2), (7, -2)),
        (nc.Flow("0.2*sin(t) + 0.1*x2", -0.2), (8, 0)),
        (nc.Flow("-0.1*x2", "-0.2 + 0.3*sin(x1)"), (8, 0)),
    ],
    ids=["tie", "tide", "shear"],
)
def test_an_island_on_the_route(controls, radius, flow, goal):
    free = nc.fastest(problem := nc.Problem(flow, (0, 0), goal, controls))
    island = nc.Island(free.sample(0.4 * free.time).x.ravel(), radius)
    check(problem.replace(constraints=[island]), free.time, radius)


@BOTH
@RADII
@pytest.mark.parametrize("x1", [3, 3.5], ids=["corner", "edge"])
def test_islands_on_the_shore_of_a_quay(controls, radius, x1):
    land = [nc.Polygon([(3, -0.8), (4, -0.8), (4, 1.2), (3, 1.2)])]
    land += [nc.Island((x1, -0.8), radius), nc.Island((x1, 1.2), radius)]
    legs = (3 - 0.8j, 1 + 0j, 4 + 0.8j)
    time = sum(straight_time(leg, 0.25 - 0.2j, controls) for leg in legs)
    check(nc.Problem(nc.Flow(0.25, -0.2), (0, 0), (8, 0), controls, land), time, radius)


@BOTH
@pytest.mark.parametrize("size", [1e-7, 1e-9, 1e-12])
def test_a_tiny_polygon_on_a_corner(controls, size):
    speck = [(3 + size * i, -0.8 + size * j) for i, j in ((1, 1), (-1, 1), (-1, -1), (1, -1))]
    land = [nc.Polygon([(3, -0.8), (4, 0.2), (3, 1.2), (2, 0.2)]), nc.Polygon(speck)]
    time = sum(straight_time(leg, 0.25, controls) for leg in (3 - 0.8j, 5 + 0.8j))
    check(nc.Problem(nc.Flow(0.25, 0), (0, 0), (8, 0), controls, land), time, size)


def across(*land):
    return nc.Problem(STILL, (0, 0), (0, 6), nc.Disc(1), [nc.Banks(-1, 1), *land])


def weir(left, right, margin=0):
    return nc.Polygon([(left, 3), (right, 3), (right, 3.1), (left, 3.1)], margin)


@pytest.mark.parametrize(
    ("land", "is_open"),
    [
        ([], True),
        ([weir(-2, 2)], False),
        ([weir(-2, 1)], False),
        ([weir(-2, 0.999)], True),
        ([weir(-2, 0.9, margin=0.1)], False),
        ([weir(-2, 0.9, margin=0.09)], True),
        ([nc.Island((0, 3), 1)], False),
        ([nc.Island((0, 3), 0.99)], True),
        ([weir(-2, 0), nc.Island((0.5, 3), 0.5)], False),
        ([nc.Shore("abs(x2 - 3) >= 0.1")], False),
    ],
)
def test_geometry_shows_only_a_way_that_is_there(land, is_open):
    assert prospects.land_leaves_a_way(across(*land)) is is_open


def test_land_is_not_blamed_for_a_route_that_the_search_has_lost(monkeypatch):
    monkeypatch.setattr(prospects, "_time_in_still_water", lambda problem: math.inf)
    with pytest.raises(nc.NoExtremalError, match="though land leaves a way"):
        nc.fastest(across(weir(-2, 0.5)).replace(flow=nc.Flow(0, -2)))
    with pytest.raises(nc.NoExtremalError, match="land is in the way"):
        nc.fastest(across(weir(-2, 2)))


@pytest.mark.filterwarnings("ignore::navcore.IncompleteSearchWarning")
@pytest.mark.parametrize("radius", [2.6e-7, 8.7e-7, 2.6e-6, 8.7e-6])
def test_a_rock_where_a_lane_meets_a_shore_costs_no_route_in_silence(radius):
    flow = nc.Flow("0.25 + 0.1*x2 + 0.2*sin(t)", "0.3*sin(x1)")
    problem = nc.Problem(flow, (0, 0), (7, -2), nc.Square(1), [nc.Island((4, 0.2), 1)])
    free = nc.fastest(problem)
    x1, x2 = free.sample(free.rides[0].start).x.ravel()
    route = nc.fastest(
        problem.replace(constraints=[*problem.constraints, nc.Island((x1, x2 + radius), radius)])
    )
    assert route.time < free.time + 20 * radius or "tiniest" in route.limits[0]


def test_a_rock_that_plugs_a_gap_is_named():
    plug = nc.Island((0, 3.05), 2e-5)
    with pytest.warns(nc.IncompleteSearchWarning, match="the trip takes only 6. "):
        route = nc.fastest(across(weir(-2, -1e-5), weir(1e-5, 0.5), plug))
    assert route.time == pytest.approx(math.hypot(0.5, 3) + 0.1 + math.hypot(0.5, 2.9))


@pytest.mark.parametrize("radius", [1e-5, 3e-5, 1e-4])
@pytest.mark.parametrize("flow", [STILL, nc.Flow("0.25 + 0.2*sin(t)", -0.2)], ids=["still", "tide"])
def test_the_exits_of_a_tiny_island_graze_a_tiny_polygon(flow, radius):
    problem = nc.Problem(flow, (0, 0), (7, -2), nc.Disc(1))
    route = free = nc.fastest(problem)
    for share in (0.3, 0.8):
        x1, x2 = route.sample(share * route.time).x.ravel() + np.array([0, 0.3 * radius])
        angles = np.linspace(0, math.tau, 100, endpoint=False)
        ring = nc.Polygon(np.column_stack([np.cos(angles), np.sin(angles)]) * radius + (x1, x2))
        land = ring if problem.constraints else nc.Island((x1, x2), radius)
        route = nc.fastest(problem := problem.replace(constraints=[*problem.constraints, land]))
    check(problem, free.time, radius)


def test_a_field_blames_the_laps_of_a_small_island_and_not_the_flow():
    problem = nc.Problem(STILL, (0, 0), (8, 0), nc.Disc(1), [nc.Island((4, 0), 1e-4)])
    with pytest.warns(nc.IncompleteSearchWarning):
        limits = " ".join(nc.solve(problem, 9, budget=0.1).limits)
    assert "lap after lap" in limits
    assert "singular" not in limits
