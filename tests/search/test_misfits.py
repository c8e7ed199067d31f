"""A tiny change of the land changes the least time by as little."""

import math

import pytest

import navcore as nc
from benchmarks.harbour_problems import misfits
from benchmarks.judge import case
from benchmarks.random_problems import Dice

WAVES = nc.Flow("0.25 - 0.1*x2", "0.3*sin(x1) - 0.2")
SHEAR = nc.Flow("-0.1*x2", 0)


def check(problem, plain, change):
    route = nc.fastest(problem)
    assert route.time == pytest.approx(nc.fastest(plain).time, abs=20 * change + 1e-7)
    assert nc.verify(route).failed == ()


@pytest.mark.parametrize(
    "seed", [22, 61, 146, 188, 256, 263, 353, 422, 474, 483, 1252, 1902, 1949, 2028, 2128, 2252]
)
def test_a_route_gets_past_every_step_and_bay_of_land_that_all_but_lines_up(seed):
    problem, plain = (misfits(Dice(f"misfits {seed}"), each).problem for each in (None, 0))
    check(problem, plain, Dice(f"misfits {seed}").scale(1e-9, 1e-4))


@pytest.mark.parametrize("controls", [nc.Disc(1), nc.Square(1)], ids=["disc", "square"])
@pytest.mark.parametrize("margin", [1e-4, 1e-5, 1e-6, 1e-7, 1e-9])
def test_a_very_thin_margin(controls, margin):
    corners = [(5, -3), (5.5, -3), (6.5, 2), (6, 2)]
    plain = nc.Problem(WAVES, (0, 0), (7, -2), controls, [nc.Polygon(corners)])
    problem = plain.replace(constraints=[nc.Polygon(corners, margin)])
    check(problem, plain, margin)
    (shore,) = problem.constraints[0].boundaries
    route = nc.fastest(problem)
    assert shore.g(route.sample(route.knots).x).max() < 4e-9 * problem.distance


@pytest.mark.parametrize("width", [1e-5, 1e-6, 1e-7, 1e-9])
@pytest.mark.parametrize("margin", [0.001, 0.1])
def test_a_very_short_edge_between_two_round_corners(width, margin):
    def problem(base):
        needle = nc.Polygon([(2, -3), (2 + base, -3), (2, 2)], margin)
        return nc.Problem(SHEAR, (0, 0), (8, 0), nc.Disc(1), [needle])

    check(problem(width), problem(1e-4), 1e-4)


@pytest.mark.parametrize("apart", [1e-5, 3e-6])
def test_two_islands_that_all_but_coincide(apart):
    islands = [nc.Island((3, 0.2), 2), nc.Island((3 + apart, 0.2), 2)]
    problem = nc.Problem(SHEAR, (0, 0), (8, 0), nc.Disc(1), islands)
    check(problem, problem.replace(constraints=islands[:1]), apart)


def test_a_start_on_a_polygon_stays_in_the_water_as_corners_are_snapped():
    low = nc.Polygon([(-1, -1), (1, -1), (1, 5e-8), (-1, 5e-8)])
    long = nc.Polygon([(1, -1), (3, -1), (3, 0), (1, 0)])
    problem = nc.Problem(nc.Flow(0, 0), (1.5, 0), (1.5, 8), nc.Disc(1), [low, long])
    assert nc.fastest(problem).time == pytest.approx(8, rel=1e-9)


def test_a_tie_starts_again_at_each_of_three_close_corners():
    route = nc.fastest(case(2530686, "misfits").problem)
    assert route.time + 0.2 * (1 - math.cos(route.time)) == pytest.approx(8, rel=1e-9)
