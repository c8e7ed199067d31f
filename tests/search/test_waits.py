"""Routes that keep off a bank while the tide drives onto it, and then wait to be pushed off."""

from dataclasses import replace

import numpy as np
import pytest
from reference import problem_of
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve

import navcore as nc
from benchmarks import judge
from navcore.search import driver, looks
from navcore.search.attempt import Effort

DISC, SQUARE = nc.Disc(1), nc.Square(1)


def surge(values, start, goal, controls):
    names = ("along", "drift", "lane", "phase", "rate", "shear", "spread", "tide")
    flow = nc.Flow(
        "spread*x1 + drift*x2 + tide*sin(rate*t + phase)",
        "along - shear*(x1 - lane)^2",
        **dict(zip(names, values, strict=True)),
    )
    return nc.Problem(flow, (start, 0), goal, controls, [nc.Banks()])


# With each, when a cloud of vehicles, steered every way, first came within 0.015 of the goal.
SURGES = [
    (
        (-0.812, -0.007, -0.054, 0, 2.66, -0.218, -0.085, 1.872),
        -0.005,
        (-0.656, -5.738),
        SQUARE,
        3.63,
    ),
    ((-0.649, 0.02, -0.182, 3.455, 3.06, 0.634, -0.288, 1.641), 0.259, (0.952, -4.182), DISC, 3.24),
    (
        (-0.909, -0.027, 0.172, 4.328, 3.42, 0.292, -0.245, 1.784),
        -0.163,
        (-0.729, -2.675),
        SQUARE,
        1.62,
    ),
]


@pytest.mark.parametrize("case", SURGES)
def test_a_bank_is_reached_again_from_inside_the_front(case):
    *given, time = case
    route = nc.fastest(surge(*given))
    assert route.time == pytest.approx(time, abs=0.03)
    assert "hold" in [arc.kind for arc in route.arcs]
    assert nc.verify(route).ok


@pytest.mark.parametrize(("seed", "direct"), [(1854234, 5.30021), (1844169, 5.18998)])
def test_a_retreat_may_have_to_make_way_along_the_bank(seed, direct):
    route = nc.fastest(judge.case(seed, "surges").problem)
    assert route.time == pytest.approx(direct, abs=1e-5)
    assert nc.verify(route).ok


def test_a_field_begins_with_such_a_route():
    problem = surge(*SURGES[2][:-1])
    assert nc.solve(problem, 2)[0].time == pytest.approx(nc.fastest(problem).time, rel=1e-9)


def test_a_hold_that_only_outlasts_the_tide_aground_dominates_no_real_route():
    values = (-0.961, 0.016, -0.092, 1.081, 2.1, 0.611, 0.033, 1.851)
    route = nc.fastest(surge(values, 0.481, (-0.983, -6.445), DISC))
    assert route.time == pytest.approx(4.142052, abs=1e-6)  # The direct method's.
    assert nc.verify(route).ok


def test_a_wait_that_may_win_and_is_not_found_is_reported():
    values = (-0.055, 0.025, 0.069, 1.976, 2.333, 0.045, -0.251, 1.998)
    with pytest.raises(nc.NoExtremalError, match=r"gave up.*keep off the shore"):
        nc.fastest(surge(values, -0.582, (0.868, -7.281), SQUARE), 8)


def test_a_tide_that_wrecks_every_route_leaves_none():
    with pytest.raises(nc.NoExtremalError, match="current is too strong"):
        nc.fastest(surge((0, 0, 0, 0, 1, 0.5, 0, 3), 0, (0.9, -5), SQUARE))


def test_a_first_arrival_on_the_receding_front_is_not_passed_off_as_the_fastest(monkeypatch):
    problem = nc.Problem(nc.Flow(2, 0), (0, 0), (3, 0), DISC)  # The goal is covered from 1 to 3.
    both = looks.search(problem, 4, Effort(), prune=False)
    late = replace(both, traces=[trace for trace in both.traces if trace.time > 2])
    monkeypatch.setattr(looks, "search", lambda *_, **__: late)
    with pytest.warns(nc.IncompleteSearchWarning, match="lambda < 0"):
        assert nc.fastest(problem).time == pytest.approx(3)


def test_a_field_lists_no_route_that_drifts_along_the_bank_into_its_goal():
    flow = nc.Flow("1.5*sin(t)", "-x1^2")
    field = nc.solve(nc.Problem(flow, (-1, 0), (1, -6), nc.Disc(1), [nc.Banks()]), 5)
    assert [nc.verify(route).failed for route in field] == [()]


@pytest.mark.parametrize("speed", [0.98, 0.99, 1, 1.01, 1.018, 1.02])
def test_a_wait_that_begins_beside_a_graze_of_an_island(speed):
    centre, radius, goal, departure = np.array([-0.884, -2.3]), 0.589, (-0.816, -4.655), 3.908
    flow = nc.Flow("-0.073 - 1.231*sin(1.386*t)", "-0.32 + 0.165*sin(x1)")
    island = nc.Island(centre, radius)
    problem = nc.Problem(flow, (0.253, 0), goal, nc.Square(speed), [island], departure)

    def velocity(t, x):
        return flow.velocity(departure + t, x) + speed * np.array([1, -1])

    def misses(unknowns):
        """It leaves the shore when it can no longer resist, and keeps that control to the goal."""
        angle, release, arrival = unknowns
        normal = np.array([np.cos(angle), np.sin(angle)])
        x = centre + radius * normal
        end = solve_ivp(velocity, (release, arrival), x, "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]
        return normal @ velocity(release, x), *(end - goal)

    route = nc.fastest(problem)
    assert route.complete
    assert route.time == pytest.approx(fsolve(misses, (2.9, 1.65, 3.3), xtol=1e-11)[2], rel=1e-8)


def test_drifting_aground_into_a_goal_on_the_bank_does_not_end_the_search_for_waits():
    problem = problem_of("tide-equals-speed-disc")
    route = nc.fastest(problem)
    relaxed = driver.run(problem, route.time * (1 - 1e-6), Effort(grounding=True), prune=True)
    assert relaxed.traces == []
    assert nc.fastest(problem, resolution=10).time == pytest.approx(route.time, rel=1e-10)
