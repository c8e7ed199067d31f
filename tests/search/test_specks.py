"""Land that is tiny beside the trip, and lies right in the way."""

import math

import numpy as np
import pytest
from obstacles import ring
from visibility import straight_time

import navcore as nc
from benchmarks.judge import case
from navcore.search import prospects, solver, waterways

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
    assert waterways.land_leaves_a_way(across(*land)) is is_open


@pytest.mark.parametrize(
    ("land", "is_barred"),
    [
        ([weir(-2, 2)], True),
        ([weir(-2, 1)], True),
        ([weir(-2, 0.999)], False),
        ([weir(-2, 0.9, margin=0.11)], True),
        ([weir(-2, 0.9, margin=0.09)], False),
        ([nc.Island((0, 3), 1.01)], True),
        ([nc.Island((-0.6, 3), 0.6), nc.Island((0.6, 3), 0.6)], False),
        ([weir(-2, 2), nc.Shore("x2 - 9")], True),
        ([nc.Shore("abs(x2 - 3) >= 0.1")], False),
    ],
)
def test_geometry_bars_only_a_way_that_is_not_there(land, is_barred):
    assert waterways.land_bars_the_way(across(*land)) is is_barred


@pytest.mark.parametrize("goal", [nc.Segment((0, 6), (0, 2.9)), nc.Circle((0, 4), 1.1)])
def test_a_goal_that_reaches_over_a_weir_is_not_barred(goal):
    assert not waterways.land_bars_the_way(across(weir(-2, 2)).replace(goal=goal))


@pytest.mark.parametrize("radius", [1e-5, 1e-4, 5e-4])
@pytest.mark.parametrize("flow", [nc.Flow(1.3, "0.2*sin(x1)"), nc.Flow("1.3 + 0.2*sin(t)", 0.1)])
def test_a_ride_loses_its_headway_at_a_rock_in_a_race(flow, radius):
    free = nc.fastest(problem := nc.Problem(flow, (0, 0), (8, 0), nc.Disc(1)))
    check_with(problem, nc.Island(free.sample(0.4 * free.time).x.ravel(), radius), radius)


def test_a_current_of_the_discs_own_speed_holds_it_still_behind_an_island():
    problem = nc.Problem(
        nc.Flow("v", 0, v=1), (0, 0), (10, 0), nc.Disc(1), [nc.Island((1, 0), 0.2)]
    )
    time = nc.fastest(problem.replace(v=1 - 1e-9)).time
    assert [route.time for route in nc.solve(problem)] == pytest.approx([time, time], abs=1e-8)


def test_land_is_not_blamed_for_a_route_that_the_search_has_lost(monkeypatch):
    monkeypatch.setattr(prospects, "_time_in_still_water", lambda problem: math.inf)
    with pytest.raises(nc.NoExtremalError, match="though land leaves a way"):
        nc.fastest(across(weir(-2, 0.5)).replace(flow=nc.Flow(0, -2)))
    with pytest.raises(nc.NoExtremalError, match="land is in the way"):
        nc.fastest(across(weir(-2, 2)))


def lane_to_a_shore(tide=0.2, land=None, drift=0.25):
    """The square's fastest route follows the lane x1 = 3 pi/2 down to the land, and then rides."""
    flow = nc.Flow("a + 0.1*x2 + c*sin(t)", "0.3*sin(x1)", a=drift, c=tide)
    return nc.Problem(flow, (0, 0), (7, -2), nc.Square(1), [land or nc.Island((4, 0.2), 1)])


def check_with(problem, rock, radius):
    check(
        problem.replace(constraints=[*problem.constraints, rock]), nc.fastest(problem).time, radius
    )


@pytest.mark.parametrize("radius", [1e-7, 2.6e-7, 8.7e-7, 2.6e-6, 8.7e-6, 3e-5])
def test_a_rock_where_a_lane_meets_a_shore(radius, monkeypatch):
    monkeypatch.setattr(solver, "_LOOKS_AT_A_ROCK", ())
    free = nc.fastest(problem := lane_to_a_shore())
    x1, x2 = free.sample(free.rides[0].start).x.ravel()
    check_with(problem, nc.Island((x1, x2 + radius), radius), radius)


QUAY = nc.Polygon([(3.3, 0), (4.3, 1), (5.3, -1), (4.3, -1.5)])
FAR_QUAY = nc.Polygon([(3.6, 0), (4.6, 1), (5.6, -1), (4.6, -1.5)])
AT_A_LANES_END = {
    "hop": ((0.5,), ring(4.712388812954779, 0.9017848821955651, 2.1415451761187256e-7, 20)),
    "short lane": ((0, QUAY), nc.Island((4.712388733813838, 0.17522223120114233), 2.7502094537e-7)),
    "short ride": ((0.5,), nc.Island((4.712389027755682, 0.9017846407662459), 1.0120436453e-7)),
    "graze": ((0.2,), nc.Island((4.712383307393093, 0.9017793368814955), 8.280169671245727e-6)),
    "corner on it": ((0.5,), ring(4.712388980381906, 0.9018329298327071, 2.4052405613958537e-5, 4)),
    "root at an end": (
        (0, FAR_QUAY, 0),
        ring(4.712389163392546, 0.7752219927079198, 8.606057739829323e-8, 20, 8.606057739829324e-9),
    ),
}


@pytest.mark.parametrize("name", AT_A_LANES_END)
def test_rocks_about_the_end_of_a_lane(name, monkeypatch):
    monkeypatch.setattr(solver, "_LOOKS_AT_A_ROCK", ())
    arguments, rock = AT_A_LANES_END[name]
    check_with(lane_to_a_shore(*arguments), rock, 0)


def test_a_route_that_is_lost_at_a_rock_is_looked_for_again(monkeypatch):
    search = solver.search_past_gaps

    def losing(problem, horizon, effort):
        """At the usual resolution it goes round the outside of the wall."""
        wall = [] if effort.resolution > 1 else [nc.Polygon([(5, -1), (5.1, -1), (5, 1)])]
        return search(problem.replace(constraints=[*problem.constraints, *wall]), horizon, effort)

    monkeypatch.setattr(solver, "search_past_gaps", losing)
    check(nc.Problem(STILL, (0, 0), (8, 0), nc.Disc(1), [nc.Island((4, 0), 1e-5)]), 8, 1e-5)


@BOTH
@pytest.mark.parametrize("margin", [0.01, 0.002])
def test_a_crowd_of_buoys_costs_little(controls, margin):
    problem = nc.Problem(nc.Flow("0.1*x2 + 0.2*sin(t)", "0.3*sin(x1)"), (0, 0), (8, 0), controls)
    places = np.random.default_rng(0).uniform((3.5, -0.5), (4.5, 0.5), (12, 2))
    crowd = problem.replace(constraints=[ring(*x, 2 * margin, 4, margin, 0.3) for x in places])
    route = nc.fastest(crowd, budget=0.1)
    assert route.time == pytest.approx(nc.fastest(problem).time, abs=1e-8)


@BOTH
def test_an_earlier_route_behind_a_wall_does_not_count_at_a_buoy(controls):
    """The buoy stands in the wall. It is met at once on the near side, and later on the far one."""
    wall = nc.Polygon([(1, -1), (1.002, -1), (1.002, 4), (1, 4)])
    problem = nc.Problem(
        STILL, (0, 0), (1.003, 0.5), controls, [wall, nc.Island((1.001, 0), 0.004)]
    )
    assert nc.fastest(problem).time == pytest.approx(nc.solve(problem, 3.2).optimal.time, abs=1e-8)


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
        land = ring(x1, x2, radius, 100) if problem.constraints else nc.Island((x1, x2), radius)
        route = nc.fastest(problem := problem.replace(constraints=[*problem.constraints, land]))
    check(problem, free.time, radius)


def test_a_field_blames_the_laps_of_a_small_island_and_not_the_flow():
    problem = nc.Problem(STILL, (0, 0), (8, 0), nc.Disc(1), [nc.Island((4, 0), 1e-4)])
    with pytest.warns(nc.IncompleteSearchWarning):
        limits = " ".join(nc.solve(problem, 9, budget=0.1).limits)
    assert "lap after lap" in limits
    assert "singular" not in limits


def test_two_zigzags_that_end_together_by_chance_hide_no_route():
    route = nc.fastest(case(2600773, "buoys").problem)
    assert route.time == pytest.approx(2.912302815, abs=1e-8)
    assert nc.verify(route).failed == ()
