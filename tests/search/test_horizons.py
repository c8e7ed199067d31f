"""A horizon only cuts the field off: it hides no arrival before it, however little before."""

import math
import re

import pytest
from reference import problem_of

import navcore as nc
from benchmarks.judge import case
from navcore.search import attempt, driver
from navcore.search.outcome import Outcome, Trace, Trouble
from navcore.search.reports import why_too_late

JUST_AFTER = 1 + 1e-6


@pytest.mark.parametrize(
    ("seed", "kind"),
    [(800020, "regular"), (800033, "regular"), (800099, "regular"), (800003, "irregular")],
)
def test_a_shorter_horizon_keeps_every_extremal_before_it(seed, kind):
    problem = case(seed, kind).problem
    times = [route.time for route in nc.solve(problem, 1.4 * nc.fastest(problem).time)]
    assert len(times) > 1
    for time in times:
        shorter = nc.solve(problem, JUST_AFTER * time)
        expected = [other for other in times if other <= JUST_AFTER * time]
        assert [route.time for route in shorter] == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize(
    ("seed", "kind"), [(800009, "disc"), (800035, "regular"), (800095, "irregular")]
)
def test_the_first_arrival_is_found_at_the_very_end_of_the_last_time_step(seed, kind):
    problem = case(seed, kind).problem
    route = nc.fastest(problem)
    horizon = JUST_AFTER * route.time
    end = JUST_AFTER * horizon / route._trace.time_unit
    plan = [end / math.ceil(end)] * math.ceil(end)
    search = attempt.Attempt(problem, horizon, attempt.Effort(), prune=True, plan=plan)
    assert search.run().least_time == pytest.approx(route.time, rel=1e-8)


@pytest.mark.parametrize("resolution", [1, 2, 3, 5])
def test_chatter_just_after_the_horizon_costs_a_field_nothing(resolution):
    flow = nc.Flow("x/4 + 2*sin(pi*t/2)", "-x^2")
    problem = nc.Problem(flow, (0, 0), (0, -6), nc.Square(2), [nc.Banks(-1, 1)], 1)
    field = nc.solve(problem, 2.9565, resolution=resolution)
    assert field.complete
    assert len(field) == 9
    assert [route.time for route in field[-2:]] == pytest.approx([2.9483663, 2.9483933], abs=1e-7)


def test_a_graze_is_found_beside_a_zigzag_that_crosses_the_island():
    problem = case(800012, "ends").problem
    times = [route.time for route in nc.solve(problem, 5.2)]
    assert pytest.approx(4.8649137, abs=1e-7) in times


@pytest.mark.parametrize(("example", "most"), [(1, 30_000), (2, 145_000), (3, 82_000)])
def test_a_long_horizon_takes_no_more_steps_than_it_must(example, most):
    outcome = driver.run(problem_of(f"example-{example}"), 18, attempt.Effort(), prune=False)
    assert not outcome.exhausted
    assert outcome.steps < most


@pytest.mark.parametrize(
    ("soonest", "words"),
    [
        (1, "gave up without a route within the horizon 2: .* found takes 3"),
        (2.5, "too short: the fastest route found takes 3"),
        (4, "too short: the fastest route takes 3"),
    ],
)
def test_a_horizon_is_called_too_short_only_if_that_is_known(soonest, words):
    route, troubles = Trace(None, 3, 1, 1, 0, 0, 0, 1, True), {"tip": Trouble(soonest, 1, (0, 0))}
    outcome = Outcome([route], False, 9, troubles, math.inf, math.inf, 0, 0, (0, 0), 0)
    assert re.search(words, why_too_late(outcome, 2))
