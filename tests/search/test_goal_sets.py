"""Goals that are segments and circles."""

import math

import numpy as np
import pytest
from reference import problem_of
from scipy.optimize import minimize_scalar

import navcore as nc
from navcore.search import driver, tactics

STILL, RIVER, DISC, SQUARE = nc.Flow(0, 0), nc.Banks(-1, 1), nc.Disc(1), nc.Square(1)
FAR_BANK = nc.Segment((1, -50), (1, 50))
BOTH = pytest.mark.parametrize("controls", [DISC, SQUARE])


def fastest(goal, controls=DISC, flow=STILL, land=(), start=(0, 0)):
    return nc.fastest(nc.Problem(flow, start, goal, controls, land))


@BOTH
@pytest.mark.parametrize("v2", [0, 0.5, 3, "1 - x^2", "2*sin(t) - x"])
def test_the_far_bank_is_reached_by_heading_straight_for_it(controls, v2):
    route = fastest(FAR_BANK, controls, nc.Flow(0, v2), [RIVER], start=(-1, 0))
    assert route.time == pytest.approx(2, rel=1e-9)
    assert route.arrival[0] == pytest.approx(1)
    np.testing.assert_allclose(route.sample(route.time).p, [(1, 0)], atol=1e-8)
    assert route.family == (controls == SQUARE)


@pytest.mark.parametrize(
    ("goal", "with_disc", "with_square"),
    [
        (nc.Segment((3, 4), (3, 9)), 5, 4),
        (nc.Segment((3, 0), (9, 0)), 3, 3),
        (nc.Segment((3, 0), (3, 1)), 3, 3),
        (nc.Segment((4, 0), (0, 4)), math.sqrt(8), 2),
        (nc.Segment((5, 0), (-1, 2)), 5 / math.sqrt(10), 1.25),
        (nc.Circle((5, 0), 1), 4, 4),
        (nc.Circle((5, 0), 1e-6), 5 - 1e-6, 5 - 1e-6),
        (nc.Circle((1000, 0), 999), 1, 1),
        (nc.Circle((4, 4), 2), math.sqrt(32) - 2, 4 - math.sqrt(2)),
        (nc.Circle((6, 7), 5), math.sqrt(85) - 5, 3),
    ],
)
def test_still_water(goal, with_disc, with_square):
    assert fastest(goal, DISC).time == pytest.approx(with_disc, rel=1e-9)
    assert fastest(goal, SQUARE).time == pytest.approx(with_square, rel=1e-9)


@pytest.mark.parametrize("radius", [0.01, 0.5, 3])
@pytest.mark.parametrize("v", [0.3 - 0.6j, 2 + 1j])
def test_a_circle_in_a_uniform_current(radius, v):
    centre = 5 + 1j
    roots = np.roots(
        [abs(v) ** 2 - 1, -2 * ((centre / v).real * abs(v) ** 2 + radius), 26 - radius**2]
    )
    route = fastest(nc.Circle((5, 1), radius), flow=nc.Flow(v.real, v.imag))
    assert route.time == pytest.approx(roots[roots > 0].min(), rel=1e-9)


@pytest.mark.parametrize("name", ["example-1", "example-2", "example-3"])
@pytest.mark.parametrize(
    "goal", [nc.Segment((-2, -4), (2, -4.5)), nc.Circle((0.9, -4), 0.5), nc.Circle((0, -4), 0.4)]
)
def test_no_point_of_the_goal_is_reached_sooner(name, goal):
    problem = problem_of(name).replace(goal=goal)
    route = nc.fastest(problem)
    points = [route.arrival, *(x for x in goal.outline(13) if abs(x[0]) <= 1)]
    times = [nc.fastest(problem.replace(goal=np.clip(x, (-1, -9), (1, 9)))).time for x in points]
    assert min(times) == pytest.approx(route.time, rel=1e-8)
    assert nc.solve(problem, 1.1 * route.time).optimal.time == pytest.approx(route.time, rel=1e-9)


def test_a_finish_line_is_crossed_on_the_bank():
    route = fastest(nc.Segment((-3, -6), (3, -6)), SQUARE, nc.Flow(0, "-x^2"), [RIVER], (0.5, 0))
    assert route.time == pytest.approx(0.5 + (6 - 0.5 - 0.875 / 3) / 2, rel=1e-9)
    assert route.arcs[-1].kind == "ride"
    assert route.arrival == pytest.approx((1, -6))


def test_a_goal_that_is_partly_on_land():
    route = fastest(nc.Circle((3, 4), math.sqrt(8)), land=[RIVER])
    assert route.arrival == pytest.approx((1, 2))
    assert route.time == pytest.approx(math.sqrt(5), rel=1e-9)


def test_a_thin_wall_across_the_goal_is_seen():
    wall = nc.Polygon([(1, -1e-4), (9, -1e-4), (9, 2e-4), (1, 2e-4)])
    route = fastest(nc.Segment((2, -7), (2, 8)), land=[wall])
    assert route.arrival == pytest.approx((2, -1e-4), abs=1e-8)


def test_the_goal_may_be_an_island():
    route = fastest(nc.Circle((3, 4), 2), land=[nc.Island((3, 4), 2)])
    assert route.time == pytest.approx(3, rel=1e-9)


def test_a_line_behind_an_island_is_met_in_two_places():
    problem = nc.Problem(STILL, (0, 0), nc.Segment((6, -9), (6, 9)), DISC, [nc.Island((3, 0), 1)])
    field = nc.solve(problem, 7)
    assert [route.time for route in field] == pytest.approx(
        [math.sqrt(8) + math.asin(1 / 3) + 3] * 2
    )
    assert sorted(route.arrival[1] for route in field) == pytest.approx([-1, 1])


def test_a_field_lists_no_route_that_has_met_the_goal_before():
    field = nc.solve(nc.Problem(nc.Flow("2*cos(t)", 0), (0, 0), FAR_BANK, nc.Disc(0.4)), 7)
    assert len(field) == 1


def test_the_brachistochrone_meets_a_wall_at_a_right_angle():
    start = (0.1 - math.sin(0.1), math.cos(0.1) - 1)
    route = fastest(nc.Segment((math.pi, 0), (math.pi, -9)), nc.Disc("sqrt(-2*y)"), start=start)
    assert route.time == pytest.approx(math.pi - 0.1, rel=1e-9)
    assert route.arrival[1] == pytest.approx(-2)


def test_zermelos_shear_to_a_line():
    problem = nc.Problem(nc.Flow("-y", 0), (0, 0), nc.Segment((4, -20), (4, 20)), DISC)
    best = minimize_scalar(lambda y: nc.fastest(problem.replace(goal=(4, y))).time, (-3, -1))
    route = nc.fastest(problem)
    assert route.time == pytest.approx(best.fun, rel=1e-9)
    assert "meets the goal at (4, " in str(route)


@pytest.mark.parametrize("goal", [nc.Circle((9, 0), 0.7), nc.Segment((9, -1), (9.5, 1))])
def test_a_corridor_through_strong_eddies_leads_to_all_of_the_goal(goal, monkeypatch):
    monkeypatch.setattr(tactics, "is_worth_scouting", lambda _: False)  # A pilot makes its own.
    flow = nc.Flow("1.5*sin(3*y + t/2)", "1.5*sin(2.5*x - t/3)")
    problem = nc.Problem(flow, (0, 0), goal, DISC)
    confined = driver.run(problem, math.inf, driver.Effort(), prune=True)
    monkeypatch.setattr(tactics, "corridors", lambda *_: ())
    free = driver.run(problem, math.inf, driver.Effort(), prune=True)
    times = [min(trace.time for trace in outcome.traces) for outcome in (confined, free)]
    assert times[0] == pytest.approx(times[1], rel=1e-8)
    assert confined.steps < free.steps / 2


def test_a_set_out_of_reach():
    with pytest.raises(nc.NoExtremalError, match="current is too strong"):
        fastest(nc.Circle((0, 5), 1), flow=nc.Flow(0, -2), land=[RIVER])
