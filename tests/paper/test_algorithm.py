"""The paper's own algorithm, at coarser settings than its own."""

import math

import pytest
from reference import FIELDS, problem_of

import navcore as nc
from navcore.paper.algorithm import Settings, solve


@pytest.mark.parametrize("name", FIELDS)
def test_finds_the_optimum_with_its_junctions(name):
    best, known = solve(problem_of(name), Settings.with_step(2e-3)).arrivals[0], FIELDS[name][0]
    (ride,), (known_ride,) = best.rides, known["rides"]
    assert best.time == pytest.approx(known["time"], abs=2e-3)
    assert best.theta == pytest.approx(known["theta"], abs=2e-2)
    assert ride.bank == f"{known_ride['bank']} bank"
    assert ride[1:] == pytest.approx((known_ride["entry"], known_ride["exit"]), abs=1e-2)


def test_finds_the_whole_field_of_example_3():
    result = solve(problem_of("example-3"), Settings.with_step(1e-3, exit_stride=20))
    known = [extremal["time"] for extremal in FIELDS["example-3"]]
    assert [arrival.time for arrival in result.arrivals] == pytest.approx(known, abs=5e-3)
    assert result.complete


def test_a_stride_between_exits_saves_shots_and_changes_no_arrival():
    every, some = (solve(problem_of("example-2"), Settings.with_step(2e-3, n)) for n in (1, 10))
    assert some.arrivals == every.arrivals
    assert some.shots < every.shots / 2


def test_bisection_makes_up_for_a_coarse_grid_of_angles():
    settings = Settings(step=5e-4, theta_step=0.2, exit_stride=50)
    best = solve(problem_of("example-1"), settings).arrivals[0]
    assert best.theta == pytest.approx(5 * math.pi / 4, abs=2e-3)


def test_honours_departure_speed_and_banks():
    # The late departure, in a river twice the size with all speeds doubled.
    flow = nc.Flow("x1/4 + sin(pi*t)", "-x1**2/2")
    problem = nc.Problem(flow, (0, 0), (-1, -12), nc.Square(2), [nc.Banks(-2, 2)], 0.7)
    best = solve(problem, Settings.with_step(1e-3, exit_stride=20)).arrivals[0]
    assert best.time == pytest.approx(3.4601749, abs=2e-3)


def test_shows_progress_unless_told_not_to(capsys):
    solve(problem_of("example-1"), Settings.with_step(0.05))
    assert "shots" in capsys.readouterr().err
    solve(problem_of("example-1"), Settings.with_step(0.05), progress=False)
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize("name", ["example-1-disc", "headlands-square", "along-one-bank"])
def test_refuses_problems_that_the_paper_does_not_treat(name):
    with pytest.raises(nc.ProblemError, match="the paper's algorithm needs"):
        solve(problem_of(name))


@pytest.mark.parametrize(
    "change", [{"constraints": [nc.Banks(None, 1)]}, {"goal": nc.Circle((0, -6), 0.1)}]
)
def test_refuses_one_bank_and_a_goal_that_is_a_set(change):
    with pytest.raises(nc.ProblemError, match="both banks, and a goal that is a point"):
        solve(problem_of("example-1").replace(**change))


@pytest.mark.parametrize(
    "setting",
    [{"step": 0}, {"step": 1e-12}, {"theta_step": math.nan}, {"exit_stride": 1.5}, {"horizon": -1}],
)
def test_refuses_bad_settings(setting):
    with pytest.raises(nc.ProblemError, match=next(iter(setting))):
        Settings(**setting)
