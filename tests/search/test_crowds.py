"""Many small obstacles: strewn about, on a lattice, or in a row right along the route."""

import math
import pickle

import numpy as np
import pytest
from obstacles import CHAIN, CHAIN_TIME, ring
from visibility import by_visibility

import navcore as nc
from navcore.search import crowds

BOTH = pytest.mark.parametrize("controls", [nc.Disc(1), nc.Square(1)], ids=["disc", "square"])
STILL = nc.Flow(0, 0)
BREEZE = nc.Flow("0.1*x2 + 0.2*sin(t)", "0.3*sin(x1)")
STREWN = np.random.default_rng(1).uniform((1, -1.5), (7, 1.5), (1000, 2))


def among(land, controls=None, flow=BREEZE, goal=(8, 0)):
    return nc.Problem(flow, (0, 0), goal, controls or nc.Disc(1), land)


def certified(problem):
    route = nc.fastest(problem)
    assert nc.verify(route).failed == ()
    return route


@BOTH
def test_a_crowd_of_polygons_takes_the_exact_time(controls):
    land = [ring(*centre, 0.15, 4) for centre in STREWN[:40]]
    exact = by_visibility([each.vertices for each in land], (0, 0), (7, 6), 0.2 - 0.3j, controls)
    route = certified(among(land, controls, nc.Flow(0.2, -0.3), (7, 6)))
    assert route.time == pytest.approx(exact, abs=1e-8)


@BOTH
def test_the_route_is_that_of_a_search_with_all_the_land(controls, monkeypatch):
    land = [nc.Banks(-1, 9), *(ring(*centre, 0.1, 8) for centre in STREWN[:60]), nc.Shore("x2 - 3")]
    problem = among([*land, *(nc.Island(centre, 0.1) for centre in STREWN[60:80])], controls)
    route = pickle.loads(pickle.dumps(certified(problem)))
    monkeypatch.setattr(crowds, "_FEW_CORNERS", math.inf)
    whole = nc.fastest(problem)
    assert route._trace.left_out
    assert not whole._trace.left_out
    assert route.time == pytest.approx(whole.time, abs=1e-8)
    assert route.route == whole.route != "open water"
    ends = [each.sample(each.time).multipliers for each in (route, whole)]
    np.testing.assert_allclose(*ends, atol=1e-6)


@BOTH
@pytest.mark.parametrize(
    "land",
    [
        lambda: [ring(*centre, 0.02, 16) for centre in STREWN[:300]],
        lambda: [nc.Island(centre, 0.01) for centre in STREWN],
    ],
    ids=["300 polygons", "1000 islands"],
)
def test_hundreds_of_obstacles(controls, land):
    free, route = nc.fastest(among([], controls)), certified(among(land(), controls))
    assert free.time < route.time < 1.01 * free.time


@pytest.mark.parametrize("radius", [1e-3, 1e-5, 3e-7])
def test_no_obstacle_is_too_small_to_be_met(radius):
    free = nc.fastest(among([]))
    rock = nc.Island(free.sample(0.37 * free.time).x.ravel(), radius)
    far = [nc.Island((x1, 5), 0.01) for x1 in range(30)]
    assert certified(among([*far, rock])).route == "island 31"


def test_a_chain_of_obstacles_is_a_wall():
    assert certified(among(CHAIN, flow=STILL)).time == pytest.approx(CHAIN_TIME, abs=1e-8)


def test_an_obstacle_that_covers_a_pole_is_never_left_out():
    vortex = nc.Flow("-0.1*x2/((x1 - 3)^2 + x2^2)", "0.1*(x1 - 3)/((x1 - 3)^2 + x2^2)")
    route = certified(among([ring(3, 0, 0.2, 64), ring(5, 1, 0.2, 64)], flow=vortex))
    assert route._trace.left_out == {1}


def test_a_horizon_that_is_too_short_for_a_crowd():
    with pytest.raises(nc.NoExtremalError, match=r"too short: the fastest route takes 7\.619"):
        nc.fastest(among([ring(*centre, 0.03, 32) for centre in STREWN[:100]]), 5)


def test_a_fence_of_obstacles_is_in_the_way():
    posts = [8 + 0.5 * np.exp(1j * angle) for angle in np.arange(40) * math.tau / 40]
    with pytest.raises(nc.NoExtremalError, match="land is in the way"):
        nc.fastest(among([ring(z.real, z.imag, 0.05, 16) for z in posts]))


def row(flow, controls, radius, count):
    """Each buoy is met by the route that has none, or all but."""
    free = nc.fastest(problem := among([], controls, flow))
    places = free.sample(np.linspace(0.1, 0.9, count) * free.time).x
    places = places + np.random.default_rng(0).uniform(-radius, radius, (count, 2))
    return problem.replace(constraints=[nc.Island(place, radius) for place in places])


ROWS = pytest.mark.parametrize(
    "flow", [STILL, BREEZE, nc.Flow(1.3, "0.2*sin(x1)")], ids=["still", "breeze", "race"]
)


@ROWS
@pytest.mark.parametrize("radius", [1e-3, 1e-2])
def test_each_buoy_in_a_row_does_not_double_the_work(flow, radius):
    assert certified(row(flow, nc.Disc(1), radius, 14)).complete


@BOTH
@ROWS
@pytest.mark.parametrize("radius", [0.05, 0.3])
def test_a_latecomer_is_never_the_fastest(controls, flow, radius):
    """A field drops none."""
    route = nc.fastest(problem := row(flow, controls, radius, 3))
    field = nc.solve(problem, route.time * (1 + 1e-6))
    assert field.optimal.time == pytest.approx(route.time, abs=1e-8)


@pytest.mark.parametrize(
    "buoy",
    [
        lambda x: nc.Island((x, x), 0.01),
        lambda x: nc.Shore("0.01^2 - (x1 - c)^2 - (x2 - c)^2", c=x),
    ],
    ids=["islands", "shores"],
)
def test_the_square_grazes_a_whole_row_on_its_diagonal(buoy):
    land = [buoy(x) for x in np.linspace(1, 5, 12)]
    route = certified(among(land, nc.Square(1), STILL, (6, 6)))
    assert route.time == pytest.approx(6 + 0.01 * math.sqrt(2), abs=1e-8)
