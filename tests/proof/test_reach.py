"""Arrival times and isochrones."""

import numpy as np
import pytest
import shapely
from reference import problem_of

import navcore as nc


def drift(current):
    return nc.Problem(nc.Flow(current, 0), (1, 2), (3, 2), nc.Disc(1))


@pytest.fixture(scope="module")
def river():
    return nc.reachable(problem_of("example-2"), 4, resolution=0.4, progress=False)


@pytest.mark.parametrize("current", [0.5, 3])
def test_arrivals_in_a_uniform_current(current):
    reach = nc.reachable(drift(current), 2, resolution=0.25, progress=False)
    offsets = np.random.default_rng(0).uniform((-2, -2), (8, 2), (40, 50, 2))
    along, squared = current * offsets[..., 0], (offsets**2).sum(axis=-1)

    def earliest(speed):
        with np.errstate(invalid="ignore"):
            time = squared / (along + np.sqrt(along**2 + (speed**2 - current**2) * squared))
        return np.where((time > 0) & (time <= 2), time, np.inf)

    found = reach.arrival_time(offsets + np.array([1, 2]))
    assert found.shape == (40, 50) and np.isfinite(found).sum() > 300
    assert (found <= earliest(1)).all()
    assert (found >= earliest(1.03) - 0.01).all()


def test_the_goal_is_reached_at_the_optimum_and_land_never(river):
    assert 0.99 * 3.634609829 < river.arrival_time((-0.5, -6)) <= 3.634609829
    times = river.arrival_time([(0, 0), (-1, -3), (1.00001, -3), (0, -30)])
    assert times[0] == 0 and 0 < times[1] < 4 and np.isinf(times[2:]).all()
    assert river.complete and river.arrival_time([]).shape == (0,)


def test_every_extremal_stays_inside_and_the_optimum_on_the_edge(river):
    field = nc.solve(river.problem, horizon=6)
    for time in (0.33, 1.7, 3.5):
        region = river.region(time)
        places = shapely.points([route.sample(time).x[0] for route in field])
        assert region.covers(places).all()
        assert region.boundary.distance(places[0]) < 0.02 * time


def test_isochrones_are_drawn_at_round_or_given_times(river):
    def isochrones(ax):
        return [patch for patch in ax.patches if patch.get_gid() == "isochrone"]

    assert len(isochrones(river.plot())) == 8
    (only,) = isochrones(river.plot(times=[1.5]))
    assert only.get_path().get_extents().extents == pytest.approx(river.region(1.5).bounds)
    with pytest.raises(nc.ProblemError, match="outside the reach"):
        river.plot(times=[1, 5])


def test_a_reach_that_is_cut_short_says_so_and_claims_nothing_beyond():
    with pytest.warns(nc.IncompleteSearchWarning, match="no bound on the velocity"):
        reach = nc.reachable(drift("1/(t - 1)"), 3, resolution=0.1, progress=False)
    assert not reach.complete and 0.9 < reach.until < 1
    assert np.isnan(reach.arrival_time((1, 4.5)))


def test_a_vehicle_that_is_driven_ashore_reaches_nothing_more():
    problem = drift(3).replace(goal=(1.5, 2), constraints=[nc.Banks(None, 2)])
    reach = nc.reachable(problem, 2, resolution=0.2, progress=False)
    assert reach.region(1).is_empty and reach.region(2).is_empty
    assert reach.plot().get_xlim()[1] > 2
    assert reach.arrival_time([(2, 2), (2, 3)]) == pytest.approx([0.25, np.inf], rel=0.02)


@pytest.mark.parametrize("points", [(1, 2, 3), "here", [(0, np.nan)], 5])
def test_bad_points_are_refused(river, points):
    with pytest.raises(nc.ProblemError, match="finite pairs"):
        river.arrival_time(points)
