"""The engine's parts, one at a time. To Python they are plain functions, so none is compiled."""

import cmath
import math
from types import SimpleNamespace as Record

import numpy as np
import pytest
import shapely

import navcore as nc
from navcore.search.engine import (
    dynamics,
    folds,
    inputs,
    plane,
    polygons,
    pruning,
    records,
    targets,
)
from navcore.search.goals import list_targets
from navcore.search.outlines import list_pieces

STILL, TOUCH = nc.Flow(0, 0), 2e-9


def workspace(**problem):
    """One whose units are the user's."""
    fields = {"start": 0j, "departure": 0.0, "slowness": 1.0, "shore_count": 0, "speed": None}
    return Record(
        problem=Record(**fields | problem),
        scales=Record(
            length_unit=1.0, time_unit=1.0, touch=TOUCH, least_headway=dynamics.LEAST_HEADWAY
        ),
        features=Record(term_count=0),
    )


def as_records(rows):
    return [Record(**dict(zip(rows.dtype.names, row, strict=True))) for row in rows.tolist()]


def points(seed, count, size=3):
    return (np.random.default_rng(seed).uniform(-size, size, (count, 2)) @ (1, 1j)).tolist()


def test_the_next_fraction_finds_a_root_far_sooner_than_bisection():
    def f(x):
        return math.exp(x) - 2

    a, b, share = 0.0, 3.0, 0.5
    for _ in range(7):
        trial = a + share * (b - a)
        c, b = (a, b) if (f(trial) > 0) == (f(a) > 0) else (b, a)
        a = trial
        share = plane.next_fraction(a, b, c, f(a), f(b), f(c))
    assert a == pytest.approx(math.log(2), abs=1e-11)


@pytest.mark.parametrize("lowest", [0.1, 0.5, 0.8])
def test_a_parabola_that_just_touches_zero_is_the_limit_of_suspicion(lowest):
    ends = 3 * lowest**2, 3 * (1 - lowest) ** 2
    assert folds.may_reach_zero(*ends, 1.0, 3.001)
    assert not folds.may_reach_zero(*ends, 1.0, 2.999)


def test_reached_points_are_sorted_whole(monkeypatch):
    row = [Record(key=x.real, x=x, v=2 * x) for x in points(0, 50)]
    monkeypatch.setattr(pruning, "_reached_point", lambda _, i: row[i])
    pruning._sort(Record(reached_count=len(row)))
    assert [point.key for point in row] == sorted(x.real for x in points(0, 50))
    assert all(point.v == 2 * point.x and point.key == point.x.real for point in row)


def test_the_earliest_arrival_allows_for_the_current_and_the_size_of_the_goal():
    w = workspace(goal=9j, goal_low=-1 - 1j, goal_high=1 + 1j, least_v=-3j, most_v=1j)
    assert pruning.earliest_arrival(w, 1.0, 0j) == 1 + 8 / 2
    assert pruning.earliest_arrival(w, 0.0, 30j) == 20 / 4
    assert pruning.earliest_arrival(w, 0.0, 0.5 + 9j) == 0


@pytest.fixture(params=[False, True], ids=["changing", "steady"])
def lagoon(request, monkeypatch):
    """A current and a speed that vary, beside the unit circle."""
    steady = request.param

    def flow(t, x, y):
        t = 0.4 if steady else t
        return 0.3 * math.sin(y + t), 0.1 * x * x, 0, 0.3 * math.cos(y + t), 0.2 * x, 0

    def speed(t, x, y):
        t = 0.4 if steady else t
        return 1 + 0.1 * x * y + 0.2 * t, 0.1 * y, 0.1 * x

    def island(_, x, y):
        return 1 - x * x - y * y, -2 * x, -2 * y, -2, 0, -2

    monkeypatch.setattr(dynamics, "call", lambda function, t, x, y, _: function(t, x, y))
    formula = Record(function=island, parameters=0, side=0, simple=False)
    monkeypatch.setattr(dynamics, "shore", lambda *_: formula)
    functions = {"flow": flow, "parameters": 0, "speed": speed, "speed_parameters": 0}
    return workspace(**functions, disc=True, shore_count=1, steady=steady)


def test_an_island_is_read_as_its_formula_is(monkeypatch):
    (island,), start, length = nc.Island((1, -2), 0.7).boundaries, 0.5 + 1j, 3.0
    row = Record(side=0, simple=True, centre=1 - 2j, radius=0.7)
    monkeypatch.setattr(dynamics, "shore", lambda *_: row)
    w = workspace(start=start, shore_count=1)
    w.scales.length_unit = length
    for x in points(0, 10):
        at = start + length * x
        place = at.real, at.imag
        g, gradient, *hessian = dynamics.shore_at(w, 0, x)
        assert g == pytest.approx(island.g(place))
        assert gradient == pytest.approx(length * island.gradient(place) @ (1, 1j))
        assert hessian == pytest.approx(length**2 * island.hessian(place) @ (1, 1j))


def test_free_motion_is_hamiltonian(lagoon):
    t, x, p, h = 0.4, 1.5 - 0.7j, 0.6 + 1.1j, 1e-6

    def slope(dx, dp):
        ahead, behind = (dynamics.hamiltonian(lagoon, t, x + k * dx, p + k * dp) for k in (h, -h))
        return (ahead - behind) / (2 * h)

    velocity, force, nu = dynamics.motion(lagoon, Record(mode=records.FREE), t, x, p)
    assert velocity == pytest.approx(complex(slope(0, 1), slope(0, 1j)))
    assert force == pytest.approx(-complex(slope(1, 0), slope(1j, 0)))
    assert nu == 0


@pytest.mark.parametrize("way_round", [1j, -1j])
def test_a_ride_keeps_to_its_shore_with_p_along_the_control(lagoon, way_round):
    ride, t, x, h = Record(mode=records.RIDE, shore=0, axis=way_round), 0.4, cmath.exp(0.8j), 1e-5
    p = dynamics.guidance(lagoon, ride, t, x, 1)[0]
    u, velocity, force, nu, _, _ = dynamics.guidance(lagoon, ride, t, x, p)
    later = dynamics.guidance(lagoon, ride, t + h, x + h * velocity, p + h * force)[0]
    assert plane.dot(velocity, x) == pytest.approx(0, abs=1e-15)
    assert abs(u) == pytest.approx(dynamics.speed(lagoon, t, x)[0])
    assert plane.cross(later, p + h * force) == pytest.approx(0, abs=10 * h * h)
    assert nu > 0


@pytest.fixture(params=[nc.Segment((4, -1), (5, 3)), nc.Circle((5, 0), 0.4), nc.Circle((6, 1), 3)])
def goal(request, monkeypatch):
    rows = as_records(list_targets(nc.Problem(STILL, (0, 0), request.param))[0])
    monkeypatch.setattr(targets, "target", lambda _, watcher: rows[-1 - watcher])
    return request.param, workspace(target_count=len(rows))


def test_a_miss_changes_at_the_rate_that_it_gives(goal):
    (_, w), (x, p, dx, dp), h = goal, points(1, 4), 1e-6
    for watcher in range(-w.problem.target_count, 0):
        ahead, behind = (targets.miss(w, watcher, x + k * dx, p + k * dp, 0, 0)[0] for k in (h, -h))
        rate = targets.miss(w, watcher, x, p, dx, dp)[1]
        assert rate == pytest.approx((ahead - behind) / (2 * h))


def test_an_arrival_needs_both_the_place_and_the_normal(goal):
    shape, w = goal
    start = 1.5 + 1j
    x = complex(*shape.nearest((start.real, start.imag)))
    assert targets.arrival_gap(w, -1, x, x - start) < 1e-14
    assert targets.arrival_gap(w, -1, x, (x - start) * (1 + 0.01j)) > 1e-3
    assert targets.arrival_gap(w, -1, x + 0.01, x - start) > 1e-3


def test_the_distance_to_the_targets_is_that_to_the_goal(goal):
    shape, w = goal
    for x in points(2, 20, 9):
        if distance := shape.distance((x.real, x.imag)):
            assert targets.distance_to_goal(w, x) == pytest.approx(distance)


def test_land_cuts_a_rim_into_wet_parts():
    problem = nc.Problem(STILL, (0, 0), nc.Circle((0, 5), 2), constraints=[nc.Banks()])
    rows, nearest = list_targets(problem)
    ends = rows["at"][rows["kind"] == inputs.END_POINT]
    assert rows["half_length"][rows["kind"] == inputs.RIM] == pytest.approx([math.pi / 3] * 2)
    assert abs(ends.real) == pytest.approx([1] * 4)
    assert nearest == pytest.approx(3j)


@pytest.fixture(params=[0, 0.05])
def coast(request, monkeypatch):
    z = np.random.default_rng(3).uniform(1, 2, 70) * np.exp(1j * np.arange(70) * math.tau / 70)
    land = nc.Polygon(np.column_stack([z.real, z.imag]) + np.array([3, 0]), request.param)
    rows = as_records(list_pieces(nc.Problem(STILL, (0, 0), (6, 0), constraints=[land]))[0])
    monkeypatch.setattr(polygons, "piece", lambda _, k: rows[k])
    return land.boundaries[0], rows, workspace(piece_count=len(rows))


def test_no_piece_near_a_way_is_passed_over(coast):
    _, rows, w = coast
    ends = [(part.at, part.at + part.length * part.along) for part in rows]
    lines = shapely.linestrings([[(z.real, z.imag) for z in pair] for pair in ends])
    for x, way in zip(np.add(points(4, 15), 3).tolist(), points(5, 15, 1), strict=True):
        found = [polygons.next_piece(w, 0, x, way, 0.1)]
        while found[-1] != polygons.NONE:
            found.append(polygons.next_piece(w, found[-1] + 1, x, way, 0.1))
        gaps = shapely.LineString([(z.real, z.imag) for z in (x, x + way)]).distance(lines)
        assert set(np.flatnonzero(gaps < 0.1)) <= set(found)
        assert np.all(gaps[found[:-1]] < 0.3)


def test_a_way_is_clear_just_if_it_keeps_off_the_land(coast):
    boundary, _, w = coast
    verdicts = set()
    for x, way in zip(np.add(points(6, 80), 3).tolist(), points(7, 80, 1), strict=True):
        if boundary.g((x.real, x.imag)) < 0:
            line = shapely.LineString([(z.real, z.imag) for z in (x, x + way)])
            is_clear = line.distance(boundary.shape) > boundary.margin
            assert polygons.is_clear(w, x, x + way, 0.0) == is_clear
            verdicts.add(is_clear)
    assert verdicts == {True, False}
