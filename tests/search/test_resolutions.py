"""A higher resolution never does worse than a lower one."""

import math
from dataclasses import replace
from functools import partial

import pytest

import navcore as nc
from benchmarks.judge import case
from navcore.search.attempt import Effort
from navcore.search.outcome import Outcome, Trouble
from navcore.search.reports import limits_met
from navcore.search.resolutions import no_worse_field, no_worse_first

STILL = nc.Problem(nc.Flow(0, 0), (0, 0), (1, 0), nc.Disc(1))
BOTH = pytest.mark.parametrize("no_worse", [no_worse_first, partial(no_worse_field, STILL)])
EARLY = Trouble(1, 1, (0, 0))
DOUBTS = pytest.mark.parametrize(
    "doubt", [{"exhausted": True, "searched_to": 1}, {"troubles": {"unresolved": EARLY}}]
)


def outcome(*times, **changes):
    route = nc.fastest(STILL)._trace
    traces = [replace(route, time=time) for time in times]
    return replace(Outcome(traces, False, 9, {}, math.inf, math.inf, 0, 0, (0, 0), 0), **changes)


def chosen(no_worse, usual, finer):
    result = no_worse(lambda effort: usual if effort.resolution == 1 else finer, Effort(4))
    return result.least_time, limits_met(result, result.least_time)


@BOTH
@DOUBTS
@pytest.mark.parametrize("times", [(), (2,)])
def test_the_usual_result_stands_where_the_finer_search_meets_a_limit(no_worse, doubt, times):
    assert chosen(no_worse, outcome(2), outcome(*times, **doubt)) == (2, ())


@BOTH
@DOUBTS
def test_a_usual_result_that_lacks_a_route_vouches_for_nothing(no_worse, doubt):
    time, limits = chosen(no_worse, outcome(3), outcome(2, **doubt))
    assert time == 2
    assert limits


@BOTH
def test_a_pole_that_only_the_finer_search_meets_is_reported(no_worse):
    finer = outcome(2, troubles={"unresolved": EARLY, "stalled": EARLY})
    _, (limit,) = chosen(no_worse, outcome(2), finer)
    assert "could not be integrated" in limit


def test_a_slower_route_is_never_returned():
    assert chosen(no_worse_first, outcome(2), outcome(3)) == (2, ())


@BOTH
@DOUBTS
@pytest.mark.parametrize("lucky", [2, 4, 32, 100])
def test_what_one_resolution_finds_no_higher_one_loses(no_worse, doubt, lucky):
    def search(effort):
        return outcome(2) if effort.resolution == lucky else outcome(**doubt)

    results = [no_worse(search, Effort(r)) for r in (1, 1.5, 2, 3, 4, 5, 20, 33, 64, 65, 100)]
    is_solved = [(each.least_time, limits_met(each, 2)) == (2, ()) for each in results]
    assert is_solved == sorted(is_solved)
    assert (is_solved[0], is_solved[-1]) == (False, True)


@pytest.mark.slow
def test_a_speck_that_drowns_a_finer_front_in_ties():
    problem = case(2021035, "specks").problem
    assert nc.fastest(problem, resolution=8).time == pytest.approx(nc.fastest(problem).time, 1e-9)


def test_a_field_whose_closer_looks_use_up_the_budget():
    problem = case(2451940, "vortices").problem
    horizon = 1.2 * nc.fastest(problem).time
    usual, finer = (nc.solve(problem, horizon, resolution=r, budget=0.1) for r in (1, 2))
    assert [route.time for route in finer] == pytest.approx([route.time for route in usual])


def test_a_finer_field_keeps_both_routes_of_a_tie():
    problem = case(2500307, "straits").problem
    usual, finer = (nc.solve(problem, 6, resolution=r) for r in (1, 2))
    assert [route.time for route in finer] == pytest.approx([route.time for route in usual])


@pytest.mark.parametrize(
    ("seed", "kind"),
    [
        (2500271, "patches"),
        (2500867, "channels"),
        (2541045, "round"),
        (2550026, "misfits"),
        (2550386, "polygons"),
        (2550760, "polygons"),
        (2560736, "ends"),
        (2573012, "buoys"),
        (2580942, "harbours"),
    ],
)
def test_a_finer_search_adds_nothing_to_a_complete_field(seed, kind):
    problem = case(seed, kind).problem
    horizon = 1.3 * nc.fastest(problem).time
    usual, finer = (nc.solve(problem, horizon, resolution=r) for r in (1, 4))
    assert usual.complete
    assert [route.time for route in finer] == pytest.approx([route.time for route in usual])


@pytest.mark.parametrize("resolution", [1, 4])
@pytest.mark.parametrize(
    ("seed", "kind", "count"),
    [(2541284, "goals", 1), (2561224, "round", 1), (2561445, "round", 3), (2561934, "misfits", 2)],
)
def test_an_ill_conditioned_route_is_listed_once(seed, kind, count, resolution):
    problem = case(seed, kind).problem
    assert len(nc.solve(problem, 1.3 * nc.fastest(problem).time, resolution=resolution)) == count


@pytest.mark.parametrize("horizon", [4.5, 5, 6.5])
def test_a_field_lists_the_slower_route_along_the_ridge_of_a_kink(horizon):
    field = nc.solve(case(2642714, "kinks").problem, horizon)
    assert [route.time for route in field] == pytest.approx([4.417346285, 4.41742442], abs=1e-7)
