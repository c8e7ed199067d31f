"""Routes on a sea, against geodesics, formulas and the coast itself."""

import copy
import math
import pickle
import subprocess
import sys
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
import shapely
from scipy.optimize import minimize_scalar
from seas import FIRST, ISLAND, WGS84, dataset, quietly, regular

import navcore as nc
from navcore.ocean import best_departure
from navcore.ocean.estuary import HEAD, MOUTH, estuary
from navcore.ocean.routing.projection import Projection
from navcore.ocean.routing.scouting import Scout

# In metres: a degree of longitude and of latitude on the equator.
DEGREE = np.array([111_319.49, 110_574.28])


def still(lon, lat, land=False):
    values = np.where(land, complex(np.nan, np.nan), np.zeros((len(lat), len(lon)), complex))
    return quietly(dataset(values, lon, lat))


def pond(land=False):
    """41 by 41 points on the equator, about a kilometre apart."""
    return still(np.linspace(0, 0.4, 41), np.linspace(-0.2, 0.2, 41), land)


def length(*places):
    return WGS84.line_length(*np.transpose(places))


def solved(sea, start, goal, speed=1, *others, **options):
    route = nc.fastest(nc.Problem(sea, start, goal, nc.Disc(speed), *others, **options))
    assert route.complete
    assert nc.verify(route).ok
    return route


def track(route, count=2000):
    return route.sample(np.linspace(0, route.time, count)).x


@pytest.fixture(scope="module")
def tide():
    return nc.Problem(quietly(estuary()), MOUTH, HEAD, nc.Disc(1.5), departure="2024-02-02T07:00")


@pytest.mark.parametrize("ends", [((10, 20), (60, 70)), ((170, -80), (-20, -75))])
def test_the_map_is_conformal_with_the_scale_that_it_states(ends):
    projection = Projection(*ends)
    places = np.array([*ends, (45, 0), (-100, 89.5)], float)
    points = projection.points(places)
    assert projection.places(points) == pytest.approx(places, abs=1e-9)
    for bearing, way in ((90, 1), (0, 1j)):
        ahead, behind = (
            projection.points(np.transpose(WGS84.fwd(*places.T, [bearing] * 4, [step] * 4)[:2]))
            for step in (10, -10)
        )
        assert (ahead - behind) / 20 == pytest.approx(way * projection.east(points), rel=1e-7)


@pytest.mark.parametrize(
    ("start", "goal"),
    [
        ((-73, 40), (-10, 38.5)),
        ((140, 35), (-124, 37)),
        ((17, -34), (-42, -24)),
        ((350, 60), (12, -50)),
        ((0, 75), (150, 78)),
        ((3, 50), (3.001, 50.002)),
    ],
)
def test_still_water_gives_the_geodesic(start, goal):
    route = solved(still(np.arange(0, 360, 2.0), np.arange(-88, 89, 2.0)), start, goal, 4)
    bearing, _, metres = WGS84.inv(*start, *goal)
    assert route.time == pytest.approx(metres / 4, rel=1e-7)
    middle = route.sample([0, route.time / 2])
    assert length(middle.x[1], WGS84.fwd(*start, bearing, metres / 2)[:2]) < 1e-5 * metres
    assert middle.course[0] == pytest.approx(bearing % 360, abs=1e-3)
    assert np.abs(track(route)[:, 0]).max() <= 180
    assert "no time to speak of" in str(route)


def test_a_sampled_formula_gives_the_formula_s_route():
    flow = nc.Flow("0.6*sin(y/900 + t/3000)", "0.5*cos(x/1100)*cos(t/2500)")
    lon, lat, hours = np.linspace(-0.02, 0.09, 56), np.linspace(-0.04, 0.06, 51), np.arange(25) / 6
    points = np.stack(np.meshgrid(lon, lat), -1) * DEGREE
    values = flow.velocity(3600 * hours[:, None, None], points) @ [1, 1j]
    sea, goal = quietly(dataset(values, lon, lat, hours)), (0.06, 0.02)
    route = solved(sea, (0, 0), goal, departure="2024-02-02T00:25")
    plane = nc.fastest(nc.Problem(flow, (0, 0), goal * DEGREE, nc.Disc(1), departure=1500))
    assert route.time == pytest.approx(plane.time, rel=2e-5)
    times = np.linspace(0, 0.99 * plane.time, 9)
    assert route.sample(times).x * DEGREE == pytest.approx(plane.sample(times).x, abs=1)
    assert route.sample(times).u == pytest.approx(plane.sample(times).u, abs=1e-3)


def test_a_current_that_outruns_the_vehicle():
    lon, lat = np.linspace(0, 0.4, 41), np.linspace(-0.2, 0.2, 41)
    sea = quietly(dataset(np.full((41, 41), 1 + 0j), lon, lat))
    route = solved(sea, (0.05, 0), (0.35, 0.06), 0.3)
    x, y = np.array([0.3, 0.06]) * DEGREE
    assert route.time == pytest.approx(min(np.roots([0.91, -2 * x, x * x + y * y])), rel=1e-5)
    with pytest.raises(nc.NoExtremalError, match=r"up to 1 m/s against the vehicle's 0\.3"):
        nc.fastest(route.problem.replace(goal=(0.1, 0.1)))


@pytest.mark.parametrize("start", [(0.05, 0.1), (0.05, -0.17), (0.18, 0.19)])
def test_a_strait_of_one_cell_stays_open(start):
    land = np.zeros((41, 41), bool)
    land[:, 19:22] = True
    land[12, 19:21] = land[12:15, 20] = land[14, 20:22] = False  # It bends twice.
    sea = pond(land)
    route = solved(sea, start, (0.35, 0.1))
    assert np.isfinite(sea.velocity(None, track(route))).all()
    shortest = length(start, (0.19, -0.08), (0.21, -0.06), (0.35, 0.1))
    assert route.time == pytest.approx(shortest, rel=0.02)


@pytest.mark.parametrize("wall", [np.eye(41, dtype=bool), np.arange(41) == 20])
def test_a_wall_of_one_cell_is_closed(wall):
    with pytest.raises(nc.NoExtremalError, match="no water joins the start to the goal"):
        nc.fastest(nc.Problem(pond(wall), (0.1, 0.05), (0.3, 0.02), nc.Disc(1)))


def test_a_long_way_round_is_found_outside_the_first_chart():
    land = np.zeros((41, 41), bool)
    land[:38, 20] = True
    route = solved(pond(land), (0.19, -0.18), (0.21, -0.18))
    assert route.time == pytest.approx(length((0.19, -0.18), (0.2, 0.177), (0.21, -0.18)), rel=0.02)


def test_an_island_of_one_point_and_a_margin():
    land = np.zeros((41, 41), bool)
    land[20, 20] = True
    sea = pond(land)
    assert np.isfinite(sea.velocity(None, track(solved(sea, (0.1, 0), (0.3, 0))))).all()
    coast = shapely.Polygon(
        np.array([(0.195, 0), (0.2, 0.005), (0.205, 0), (0.2, -0.005)]) * DEGREE
    )
    kept = shapely.LineString(track(solved(sea, (0.1, 0), (0.3, 0), margin=2000)) * DEGREE)
    assert 2000 <= kept.distance(coast) < 2050
    with pytest.raises(nc.ProblemError, match=r"is 1\.67 km from land.*margin of 2 km"):
        nc.Problem(sea, (0.18, 0), (0.3, 0), nc.Disc(1), margin=2000)


def test_ends_on_the_very_edge_of_the_water():
    route = solved(pond(np.arange(41) > 30), (0, -0.2), (0.3049, 0.1))
    assert route.time == pytest.approx(length((0, -0.2), (0.3049, 0.1)), rel=1e-5)
    assert np.isfinite(route.problem.sea.velocity(None, track(route))).all()


def test_the_route_stays_inside_the_data():
    """The geodesic would leave it to the north."""
    route = solved(still(np.arange(-60, 1.0), np.arange(40, 51.0)), (-55, 49), (-5, 49))
    assert 49.7 < track(route)[:, 1].max() <= 50


@pytest.mark.parametrize("west", [0, 179.8])
def test_the_user_s_own_polygons(west):
    sea = still(west + np.linspace(0, 0.4, 41), np.linspace(-0.2, 0.2, 41))
    wall = np.array([(0.1999, -0.1), (0.2001, -0.1), (0.2001, 0.05), (0.1999, 0.05)]) + np.array(
        [west, 0]
    )
    ends = (west + 0.05, 0), (west + 0.35, 0)
    typed = np.column_stack([(wall[:, 0] + 180) % 360 - 180, wall[:, 1]])
    route = solved(sea, *ends, 1, [nc.Polygon(typed)])
    assert 1 <= route.time / length(ends[0], wall[3], wall[2], ends[1]) < 1.001
    x = track(solved(sea, *ends, 1, [nc.Polygon(typed, margin=900)]))
    assert 900 <= min(length(place, wall[2]) for place in x[900:1100]) < 950


def test_the_user_s_own_island():
    route = solved(pond(), (0.05, 0), (0.35, 0), 1, [nc.Island((0.2, 0), 5000)])
    away = 0.15 * DEGREE[0]
    around = 2 * (math.sqrt(away**2 - 5000**2) + 5000 * math.asin(5000 / away))
    assert 1 <= route.time / around < 1.001
    with pytest.raises(nc.ProblemError, match="is inside constraint 1"):
        route.problem.replace(goal=(0.22, 0))


def test_the_route_is_sailed_in_the_file_s_own_current(tide):
    route = nc.fastest(tide)
    assert nc.verify(route).ok
    times = np.linspace(1, route.time - 1, 25).round()
    sample, before, after = (route.sample(times + step) for step in (0, -0.5, 0.5))
    bearings, _, metres = WGS84.inv(*before.x.T, *after.x.T)
    ground = (metres * 1j * np.exp(-1j * np.radians(bearings))).view(float).reshape(-1, 2)
    stored = [tide.sea.velocity(*pair) for pair in zip(sample.dates, sample.x, strict=True)]
    assert ground == pytest.approx(sample.u + sample.current, abs=1e-3)
    # The estuary's current is rough from one point to the next along its coast.
    assert np.hypot(*(sample.current - stored).T).mean() < 0.015
    assert np.hypot(*sample.u.T) == pytest.approx(1.5)
    assert np.isfinite(tide.sea.velocity(FIRST, track(route))).all()
    assert route.arrival == datetime(2024, 2, 2, 7, tzinfo=UTC) + timedelta(seconds=route.time)
    assert route.shortest.distance < route.distance
    assert 0.05 < route.saved / route.time < 0.15


def test_a_copy_of_a_route_stands_alone():
    route = solved(pond(), (0.05, 0), (0.35, 0.1))
    for twin in (copy.deepcopy(route), pickle.loads(pickle.dumps(route))):
        assert twin.sample(100).x.tolist() == route.sample(100).x.tolist()
        assert twin._chart.net.parameters != route._chart.net.parameters
        assert twin._chart.flow._parameters[0] == twin._chart.flow.coefficients.ctypes.data


def test_the_saving_and_the_sensitivity_in_a_shear():
    """The shortest way lies in still water, beside a current that grows to the north."""
    lon, lat = np.linspace(0, 0.4, 41), np.linspace(-0.2, 0.2, 41)
    routes = [
        solved(
            quietly(dataset(gain * lat[:, None] * np.ones(41) + 0j, lon, lat)), (0.05, 0), (0.35, 0)
        )
        for gain in (6, 6.06)
    ]
    assert routes[0].shortest.time == pytest.approx(0.3 * DEGREE[0], rel=1e-6)
    assert routes[0].saved == pytest.approx(0.3 * DEGREE[0] - routes[0].time, rel=1e-4)
    assert 0.8 < (routes[0].time - routes[1].time) / (0.01 * routes[0].sensitivity) <= 1.01


def test_a_route_says_how_much_of_it_relies_on_filled_gaps():
    lon, lat = np.linspace(0, 0.4, 41), np.linspace(-0.2, 0.2, 41)
    values = np.full((3, 41, 41), 0.1 + 0j)
    values[:2, :, 10:16] = np.nan
    route = solved(
        quietly(dataset(values, lon, lat, [0, 12, 24])), (0.05, 0), (0.35, 0), departure=FIRST
    )
    assert route.time == pytest.approx(0.3 * DEGREE[0] / 1.1, rel=1e-5)
    assert route.filled == pytest.approx(0.2, abs=0.01)
    assert "of its time the route relies on gaps" in str(route)


def test_little_memory_gives_nearly_the_same_time(tide, monkeypatch):
    full = nc.fastest(tide)
    monkeypatch.setattr("navcore.ocean.routing.chart._FEWEST_NODES", 1000)
    monkeypatch.setattr("navcore.ocean.routing.chart._MOST_VALUES", 1)
    monkeypatch.setattr("navcore.ocean.sea._KEPT_CELLS", 0)
    monkeypatch.setattr("navcore.ocean.patch._VALUES_AT_ONCE", 20_000)
    route = nc.fastest(tide.replace(flow=quietly(estuary())))
    assert route.time == pytest.approx(full.time, rel=0.02)
    assert route._chart.spacing > full._chart.spacing


def test_a_search_that_runs_out_of_budget_says_so(tide):
    with pytest.raises(nc.NoExtremalError, match=r"the search gave up.*budget.*takes about 4 h"):
        nc.fastest(tide, budget=1e-4)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"start": ISLAND},
            r"the start, 59.8500°N 3.8000°W, is on land. The nearest water is 7.81",
        ),
        ({"goal": (60.2, -3.6)}, r"outside the data.*swapped.*\(-3.6, 60.2\) is in the water"),
        ({"goal": (35, 140)}, "latitude and longitude seem swapped"),
        ({"goal": (-3, 60)}, "outside the data, which covers 59.6000°N 4.8000°W to 60.4000°N"),
        ({"goal": (355.7, 59.8)}, "the same place"),
        ({"goal": nc.Circle((-4, 60), 1)}, r"must be \(longitude, latitude\)"),
        ({"departure": "2024-03-01"}, "outside the forecast, which runs from 2024-02-02 00:00 UTC"),
        ({"departure": None}, "the departure is needed"),
        ({"departure": 0}, "must be a date"),
        ({"controls": nc.Square(1)}, "the square of controls"),
        ({"controls": nc.Disc("1 + x")}, "a disc of constant speed"),
        ({"constraints": [nc.Banks()]}, "a Polygon or an Island"),
        ({"margin": -1}, "the margin must be metres"),
    ],
)
def test_a_voyage_that_cannot_be_stated(changes, message):
    given = {
        "start": (-4.3, 59.8),
        "goal": (-3.6, 60.2),
        "controls": nc.Disc(2),
        "departure": FIRST,
    }
    with pytest.raises(nc.ProblemError, match=message):
        nc.Problem(quietly(regular()), **given | changes)


@pytest.mark.parametrize("departure", ["2024-02-03T09:00", "2024-02-03T12:00"])
def test_a_forecast_that_ends_too_soon_is_not_blamed_on_land(tide, departure):
    with pytest.raises(
        nc.NoExtremalError, match=r"forecast ends.*to 2024-02-03 12:00 UTC"
    ) as error:
        nc.fastest(tide.replace(departure=departure))
    assert "land" not in str(error.value)


def test_a_horizon_and_what_a_sea_does_not_offer(tide):
    with pytest.raises(nc.NoExtremalError, match="within the horizon of 1 h 0 min"):
        nc.fastest(tide, 3600)
    for call in (nc.solve, lambda problem: nc.sweep(problem, speed=[1, 2])):
        with pytest.raises(nc.ProblemError, match="real currents"):
            call(tide)


def test_when_to_leave():
    """In a tide that is the same everywhere, the time has a closed form."""
    lon, lat, hours = np.linspace(0, 0.1, 11), np.linspace(-0.05, 0.05, 11), np.arange(13)
    values = 0.5 * np.sin(hours / 2)[:, None, None] * np.ones((11, 11)) + 0j
    sea = quietly(dataset(values, lon, lat))
    problem = nc.Problem(sea, (0.01, 0), (0.09, 0), nc.Disc(1), departure=FIRST)

    def hours_from(start):
        def miss(time):
            way = 3600 * (time + math.cos(start / 2) - math.cos((start + time) / 2))
            return abs(way - 0.08 * DEGREE[0])

        return minimize_scalar(miss, bounds=(0, 6), options={"xatol": 1e-8}).x

    result = nc.departures(problem, [sea.times[6], "2024-02-02T02:00", sea.times[12], "2025-01-01"])
    assert result.travel_times[:2] / 3600 == pytest.approx([hours_from(6), hours_from(2)], rel=1e-3)
    assert "forecast ends" in result.reasons[2]
    assert "outside the forecast" in result.reasons[3]
    assert result.complete
    assert result.best.departure == sea.times[2]
    assert list(result.to_dataframe().departure[:2]) == [sea.times[6], sea.times[2]]
    assert "No route for 2 of 4" in str(result)
    late = result.latest("2024-02-02T06:00")
    assert timedelta(0) <= sea.times[6] - late.arrival < timedelta(minutes=1)
    best = minimize_scalar(hours_from, bounds=(0, 6))
    route = best_departure(problem)
    assert route.time / 3600 == pytest.approx(best.fun, rel=2e-3)
    assert abs(route.departure - sea.times[0] - timedelta(hours=best.x)) < timedelta(minutes=10)


def test_the_paper_s_companion_loads_none_of_it():
    code = (
        "import sys, navcore as nc, navcore.cli, navcore.plots, navcore.files.saving;"
        "nc.fastest(nc.Problem(nc.Flow(0, 0), (0, 0), (1, 0), nc.Disc(1)));"
        "print([m for m in ('navcore.ocean', 'xarray', 'pyproj', 'gpxpy') if m in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


@pytest.mark.parametrize(
    ("start", "goal"),
    [
        ((0.2, -0.2), (0.5, 0.2)),
        ((0.3, -0.1), (0.3, 0.2)),
        ((0.2, 0), (0.8, 0.2)),
        ((0.1, 0.25), (0.7, -0.2)),  # For these two, no route of straight legs can be held.
        ((0.3, -0.1), (0.8, 0.05)),
    ],
)
def test_a_glider_crosses_a_winding_jet_no_sooner_than_its_corridor_allows(start, goal):
    lon, lat = np.linspace(0, 1, 61), np.linspace(-0.4, 0.4, 49)
    x, y = np.meshgrid(lon, lat)
    jet = 2 * np.exp(-(((y - 0.1 * np.sin(8 * x)) / 0.03) ** 2)) * (1 + 0.8j * np.cos(8 * x))
    route = solved(quietly(dataset(jet, lon, lat)), start, goal, 0.3)
    assert Scout(route.problem, math.inf).estimate(generous=True) < route.time
