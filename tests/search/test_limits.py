"""When nothing arrives, or the search meets a limit, the answer says so and says why."""

import math
import multiprocessing
import os

import pytest
from reference import problem_of

import navcore as nc
from benchmarks.judge import case
from navcore.search.solver import optimum

RIVER = nc.Banks(-1, 1)
BOTH = pytest.mark.parametrize("solver", [nc.solve, nc.fastest])


@BOTH
@pytest.mark.parametrize("controls", [nc.Square(1), nc.Disc(1)])
@pytest.mark.parametrize("v2", [-1, -2, "-1.5 - x1^2 + 0.7*sin(t)"])
def test_a_current_that_is_too_strong(solver, controls, v2):
    with pytest.raises(nc.NoExtremalError, match=r"current is too strong.*Raise the speed"):
        solver(nc.Problem(nc.Flow(0, v2), (0, 0), (0, 3), controls, [RIVER]))


def test_a_refusal_says_so_if_the_budget_ended_the_search():
    problem = case(823698, "disc").problem
    with pytest.raises(nc.NoExtremalError, match=r"within time.*A larger `budget` looks"):
        nc.solve(problem, 39, budget=0.02)
    assert nc.fastest(problem).time == pytest.approx(38.626558, abs=1e-6)


def test_a_short_horizon_is_not_blamed_for_a_strong_current():
    with pytest.raises(nc.NoExtremalError, match="current is too strong"):
        nc.fastest(nc.Problem(nc.Flow(0, -2), (0, 0), (0, 3)), horizon=1)


@BOTH
@pytest.mark.parametrize("horizon", [1e-3, 1, 3.43])
def test_a_horizon_that_is_too_short(solver, horizon):
    with pytest.raises(nc.NoExtremalError, match=r"too short: the fastest route takes 3\.431173"):
        solver(problem_of("example-1"), horizon)


@BOTH
@pytest.mark.parametrize("short_by", [0, 1e-12, 5e-10])
def test_a_horizon_that_is_short_by_rounding_is_no_limit(solver, short_by):
    problem = problem_of("example-1")
    assert solver(problem, nc.fastest(problem).time * (1 - short_by)).limits == ()


@BOTH
def test_land_in_the_way(solver):
    blocked = problem_of("example-2").replace(constraints=[RIVER, nc.Island((0, -3), 1.5)])
    with pytest.raises(nc.NoExtremalError, match="land is in the way"):
        solver(blocked)


def test_a_point_vortex_is_passed_as_if_it_were_covered():
    flow = nc.Flow("-x2/(x1^2 + x2^2)", "x1/(x1^2 + x2^2)")
    route = optimum(nc.Problem(flow, (-2, 0), (2, 0), nc.Disc(1)))
    covered = nc.fastest(route.problem.replace(constraints=[nc.Island((0, 0), 0.3)]))
    assert route.time == pytest.approx(covered.time, rel=1e-9)


def test_a_flow_that_is_undefined_in_places_gives_a_route_with_a_warning():
    problem = nc.Problem(nc.Flow("sqrt(1 - x2)/2", 0), (0, 0), (6, 0), nc.Disc(1))
    with pytest.warns(nc.IncompleteSearchWarning, match=r"past \(.*, 1\) .* singular or undefined"):
        route = nc.fastest(problem)
    assert not route.complete
    assert "incomplete" in repr(route)


def test_a_tip_that_is_too_sharp_is_reported():
    needle = nc.Shore("2*exp(-((x1 - 4.3)/1e-5)^2) - 1 - x2")
    with pytest.raises(nc.NoExtremalError, match=r"gave up.* too thin .* near \(4.3, 1\)"):
        nc.fastest(nc.Problem(nc.Flow(0, 0), (0, 0), (10, 0), nc.Disc(1), [needle]), 11)


def test_a_push_that_is_too_slight_to_follow_is_reported():
    problem = problem_of("tide-equals-speed").replace(controls=nc.Square(1 - 1e-7))
    assert not optimum(problem).complete


def test_endless_chatter_is_reported():
    on_the_slow_lane = problem_of("example-1").replace(goal=(0, -4))
    with pytest.warns(nc.IncompleteSearchWarning, match="switch ever faster"):
        field = nc.solve(on_the_slow_lane, horizon=4.1)
    assert not field.complete
    assert field.optimal.time == pytest.approx(nc.fastest(on_the_slow_lane).time, rel=1e-9)


def test_a_spent_budget_is_reported_and_the_optimum_is_kept():
    with pytest.warns(nc.IncompleteSearchWarning, match="budget ran out"):
        field = nc.solve(problem_of("example-2"), horizon=6, budget=7e-4)
    assert not field.complete
    assert field.optimal.time == pytest.approx(3.634609829, abs=1e-8)


def test_a_spent_budget_is_not_blamed_on_the_current():
    with pytest.raises(nc.NoExtremalError, match=r"gave up.*budget ran out.*nearest came to \("):
        nc.fastest(problem_of("long-river"), budget=3e-4)


def test_the_budget_grows_with_the_resolution():
    problem = problem_of("long-river")
    times = [nc.fastest(problem, resolution=r, budget=3e-3).time for r in (1, 4, 16)]
    assert times == pytest.approx([times[0]] * 3, rel=1e-9)


def test_a_clock_with_no_digits_left_is_refused():
    with pytest.raises(nc.ProblemError, match="nearer origin"):
        nc.fastest(problem_of("example-2").replace(departure=-1e12))


@BOTH
@pytest.mark.parametrize(
    ("settings", "part"),
    [
        *(({"horizon": bad}, "horizon") for bad in (0, -1, math.nan, "long")),
        *(({"resolution": bad}, "resolution") for bad in (0.5, 101, math.nan)),
        *(({"budget": bad}, "budget") for bad in (0, 6_000_000, math.nan)),
    ],
)
def test_a_bad_setting_is_named(solver, settings, part):
    with pytest.raises(nc.ProblemError, match=part):
        solver(problem_of("example-1"), **settings)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")
def test_a_forked_process_does_not_wait_for_its_parents_threads():
    problem = problem_of("example-3")
    here = nc.solve(problem, 6)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        there = pool.apply_async(nc.solve, (problem, 6)).get(timeout=120)
    assert [route.time for route in there.extremals] == [route.time for route in here.extremals]
