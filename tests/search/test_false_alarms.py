"""Problems that come close to a limit of the search, and must be solved with no warning."""

import math

import pytest

import navcore as nc
from benchmarks.feasibility import violations
from benchmarks.judge import case
from benchmarks.oracle import upper_bound
from navcore.checks import direct
from navcore.search.outcome import Outcome, Trace, Trouble
from navcore.search.reports import limits_met


def solved(seed, kind):
    trial = case(seed, kind)
    route = nc.fastest(trial.problem)
    assert route.complete
    assert nc.verify(route).failed == ()
    assert not violations(route, finest=trial.finest)
    return route


@pytest.mark.parametrize("seed", [1842743, 1843865, 1853765])
def test_the_square_rounds_a_shores_corner_as_it_does_a_polygons(seed):
    route = solved(seed, "kinks")
    b, c, d = (route.problem.constraints[0].parameters[name] for name in "bcd")
    diamond = nc.Polygon([(b - c, d), (b, d - c), (b + c, d), (b, d + c)])
    sharp = nc.fastest(route.problem.replace(constraints=[diamond]))
    assert route.time == pytest.approx(sharp.time, rel=1e-5)


def test_an_edge_is_ridden_on_both_sides_of_a_polygon_that_crosses_it():
    # The square keeps its whole speed towards the goal, against a current of 0.248.
    assert solved(2103442, "polygons").time == pytest.approx(6 / (1 - 0.248), abs=1e-8)


def test_a_fan_from_the_very_tip_of_an_island_is_whole():
    # It first backs by sqrt(5)/16, so that the course (1, -2) clears the island at (0.5, -1).
    assert solved(1847089, "ties").time == pytest.approx(2 + math.sqrt(5) / 8, abs=1e-8)


@pytest.mark.parametrize("seed", [1847483, 1930619])
def test_holds_that_end_ever_nearer_to_a_tip_leave_no_gap(seed):
    route = solved(seed, "squalls")
    assert route.time == pytest.approx(nc.fastest(route.problem, resolution=3).time, rel=1e-8)


def test_two_holds_that_rounding_switches_at_a_tip_leave_none():
    solved(1917905, "squalls")


@pytest.mark.parametrize("seed", [1841708, 1967075, 1986545])
def test_ties_do_not_multiply_where_the_tide_just_stops_them_at_a_tip(seed):
    route = solved(seed, "squalls")
    assert nc.fastest(route.problem, resolution=3).time == pytest.approx(route.time, rel=1e-9)


def test_a_tip_that_rounding_keeps_every_hold_from_is_passed_all_the_same():
    trial = case(1915232, "squalls")
    route = nc.fastest(trial.problem)
    assert route.time == pytest.approx(direct.solve(trial.problem).time, rel=1e-4)
    assert not violations(route, finest=trial.finest)
    assert nc.verify(route).failed == ()
    assert nc.fastest(trial.problem, 1.02 * route.time).time == pytest.approx(route.time, rel=1e-9)


@pytest.mark.parametrize(
    ("seed", "kind"),
    [
        pytest.param(1845156, "inlets", id="the corner of a gate"),
        pytest.param(1915510, "buoys", id="a polygon that can be circled again and again"),
        pytest.param(1842388, "dips", id="a zigzag in the last step before a ride"),
        pytest.param(1848785, "patches", id="a faint switch just before a restart"),
        pytest.param(1860335, "patches", id="a faint lane that is far too steep"),
        pytest.param(1844363, "patches", id="a faint slow lane"),
    ],
)
def test_it_is_no_slower_than_the_oracle(seed, kind):
    route, trial = solved(seed, kind), case(seed, kind)
    assert route.time <= upper_bound(trial.problem, trial.finest, trial.hints).time + 1e-9


def test_a_route_as_fast_as_the_bounds_allow_is_complete_though_the_budget_ran_out():
    problem = case(1857101, "patches").problem  # Each of its patches is adverse.
    route = nc.fastest(problem, budget=0.2)
    assert route.complete
    assert route.time == pytest.approx(problem.goal[0], rel=1e-9)


@pytest.mark.parametrize(("soonest", "is_hidden"), [(2 - 1e-12, False), (2 - 1e-6, True)])
def test_a_gap_counts_only_if_a_route_through_it_could_be_faster(soonest, is_hidden):
    gap, route = Trouble(soonest, 1, (0, 0)), Trace(None, 2, 1, 1, 0, 0, 0, 1, True)
    outcome = Outcome([route], False, 2, {"unresolved": gap}, math.inf, math.inf, 0, 2, (0, 0), 1)
    assert (outcome.gap is gap) == bool(limits_met(outcome, 2)) == is_hidden
    assert limits_met(outcome, 2, of_field=True)
