"""A slice of the random problems, and proof that the judge can find a route guilty."""

import dataclasses
import itertools
import json
import math
from types import SimpleNamespace

import pytest
from reference import CASES, problem_of

import navcore as nc
from benchmarks import borders, harbour_problems, harsh_problems, judge, lane_problems, laws
from benchmarks.feasibility import violations
from benchmarks.oracle import upper_bound
from benchmarks.random_problems import TOPICS, Case, Dice, draw

COSTLY = ("ridges", "archipelago", "polygons")


def verdict_on(problem, seed=0, **options):
    return judge.judge(judge.Verdict(seed, "test"), Case(problem), **options)


def imitation(route, **changes):
    names = ("problem", "time", "lam", "arcs", "sample", "complete", "limits")
    return SimpleNamespace(**{name: getattr(route, name) for name in names} | changes)


@pytest.mark.parametrize(
    "kind", [pytest.param(k, marks=[pytest.mark.slow] * (k in COSTLY)) for k in judge.KINDS]
)
def test_a_problem_of_each_kind_is_solved(kind):
    verdict = judge.judge(judge.Verdict(0, kind), judge.case(0, kind))
    assert (verdict.outcome, verdict.faults) == ("right", [])


@pytest.mark.slow
@pytest.mark.parametrize(
    "kind", harsh_problems.DRAWS | lane_problems.DRAWS | harbour_problems.DRAWS
)
def test_a_harsh_problem_is_solved_or_says_that_it_may_not_be(kind):
    assert judge.judge(judge.Verdict(0, kind), judge.case(0, kind)).outcome in (
        "right",
        "incomplete",
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(len(TOPICS)), ids=TOPICS)
def test_the_direct_method_does_not_beat_fastest(seed):
    pytest.importorskip("casadi")
    rival = judge.direct_time(draw(seed), starts=5)
    assert nc.fastest(draw(seed)).time <= rival * (1 + judge.MARGIN) < math.inf


def test_draws_are_repeatable_and_all_differ():
    problems = [judge.case(seed).problem for seed in range(60)]
    assert problems == [judge.case(seed).problem for seed in range(60)]
    assert len(set(map(repr, problems))) == 60


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if "exact" in case])
def test_the_oracle_is_above_the_true_time_and_near_it(name):
    exact = CASES[name]["exact"]
    assert exact * (1 - 1e-6) <= upper_bound(problem_of(name)).time < 1.02 * exact


def test_the_oracle_goes_round_a_thin_groyne():
    groyne = nc.Shore("2*exp(-((x1 - 4.3)/0.01)**2) - 1 - x2")
    problem = nc.Problem(nc.Flow(0, 0), (0, 0), (10, 0), nc.Disc(1), [groyne])
    assert 10.2018026 <= upper_bound(problem, finest=0.005).time < 10.23


@pytest.mark.parametrize(
    ("changes", "exact"),
    [
        ({"goal": nc.Circle((3, 4), 1)}, 4),
        ({"goal": nc.Segment((1, -9), (1, 9)), "flow": nc.Flow(0, 0.5)}, 2),
        ({"controls": nc.Disc("x2")}, math.acosh(3)),
        ({"constraints": nc.Polygon([(0, -3), (0.001, -3), (0, 1.5)])}, math.sqrt(5)),
    ],
)
def test_the_oracle_takes_goal_sets_speeds_and_polygons(changes, exact):
    problem = nc.Problem(nc.Flow(0, 0), (-1, 1), (1, 1), nc.Disc(1)).replace(**changes)
    assert exact * (1 - 1e-9) <= upper_bound(problem).time < 1.01 * exact


def test_the_oracle_finds_nothing_against_a_torrent():
    assert upper_bound(nc.Problem(nc.Flow(0, 2), (0, 0), (0, -1))) is None


def test_the_oracle_does_not_sit_out_a_gust():
    trial = judge.case(33688, "specks")
    bound = upper_bound(trial.problem, trial.finest)
    assert bound is None or bound.time >= nc.fastest(trial.problem).time


def test_the_oracle_makes_no_headway_out_of_rounding():
    assert upper_bound(judge.case(55717, "ties").problem) is None


def test_the_time_by_snells_law_is_good_to_eight_digits():
    trial = judge.case(57302, "thin")
    assert trial.known == pytest.approx(nc.fastest(trial.problem).time, rel=1e-8)


def test_a_runner_up_is_a_silent_error_unless_it_says_so(monkeypatch):
    problem = problem_of("example-1")
    second = nc.solve(problem, 4)[1]
    monkeypatch.setattr(nc, "fastest", lambda *_, **__: second)
    assert verdict_on(problem).outcome == "silent error"
    second = imitation(second, complete=False, limits=("Out of shots.",))
    assert verdict_on(problem).outcome == "incomplete"


@pytest.mark.parametrize(
    ("message", "outcome"), [("land is in the way", "silent error"), ("it gave up", "incomplete")]
)
def test_a_refusal_is_right_only_if_there_is_no_route_and_it_says_so(monkeypatch, message, outcome):
    def refuse(*_, **__):
        raise nc.NoExtremalError(message)

    monkeypatch.setattr(nc, "fastest", refuse)
    assert verdict_on(problem_of("example-1")).outcome == outcome
    torrent = verdict_on(nc.Problem(nc.Flow(0, 2), (0, 0), (0, -1)))
    assert torrent.outcome == ("incomplete" if "gave up" in message else "no route")


def test_a_refusal_is_held_to_a_law_where_the_oracle_has_no_route(monkeypatch):
    problem, fastest = problem_of("example-1"), nc.fastest

    def refuse_it_alone(other, **options):
        if other is problem:
            raise nc.NoExtremalError("land is in the way")
        return fastest(other, **options)

    monkeypatch.setattr(nc, "fastest", refuse_it_alone)
    monkeypatch.setattr(judge, "upper_bound", lambda *_: None)
    monkeypatch.setattr(laws, "LAWS", (laws.slower,))
    assert verdict_on(problem).outcome == "silent error"


@pytest.mark.parametrize("law", [laws.slower, laws.moved, laws.backwards, laws.finer])
def test_a_law_catches_a_runner_up_with_no_oracle(monkeypatch, law):
    problem, fastest = problem_of("example-1"), nc.fastest
    answers = [nc.solve(problem, 4)[1]]
    monkeypatch.setattr(laws, "LAWS", (law,))
    monkeypatch.setattr(judge, "upper_bound", lambda *_: None)
    monkeypatch.setattr(nc, "fastest", lambda p, **o: answers.pop() if answers else fastest(p, **o))
    ((outcome, reason),) = verdict_on(problem).faults
    assert (outcome, law.__name__ in reason) == ("silent error", True)


def test_a_moved_problem_is_another_problem():
    problem = problem_of("example-1").replace(controls=nc.Disc(1))
    assert math.dist(laws.moved(problem, Dice(1)).problem.goal, problem.goal) > 0.1


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({"goal": (-0.5, -6.001)}, "from start to goal"),
        ({"start": (0.001, 0)}, "from start to goal"),
        ({"flow": nc.Flow("x1/4", "-1.001*x1**2")}, "from start to goal"),
        ({"controls": nc.Square(0.999)}, "control is too large"),
        ({"constraints": [nc.Banks(-0.999, 1)]}, "crosses land"),
        ({"constraints": [nc.Island((-1, -3), 0.01)]}, "crosses land"),
    ],
)
def test_feasibility_catches_each_broken_rule(changes, rule):
    route = nc.fastest(problem_of("example-1"))
    assert violations(route) == []
    spoilt = imitation(route, problem=dataclasses.replace(route.problem, **changes))
    (violation,) = violations(spoilt)
    assert rule in violation


def test_feasibility_catches_a_time_that_the_arcs_do_not_add_up_to():
    route = nc.fastest(problem_of("example-1"))
    assert "do not cover" in violations(imitation(route, time=route.time - 0.01))[0]


def test_the_command_resumes_from_its_log_and_names_what_fails(tmp_path, capsys):
    log, cache = tmp_path / "verdicts", tmp_path / "answers.json"
    cache.write_text(json.dumps({repr(draw(0)): {"time": 0.1, "error": 0}}))
    assert judge.main(["--seeds", "0:1", "--cache", str(cache), "--log", str(log)]) == 1
    assert "case(0, 'regular'): silent error" in capsys.readouterr().out
    log.write_text(log.read_text() + '\n{"seed": 1, "ki')
    arguments = ["--seeds", "0:2", "--kind", "regular", "--log", str(log)]
    assert judge.main(arguments) == 1
    assert judge.main([*arguments, "--again", "--fields"]) == 0


@pytest.mark.parametrize("seed", [1, 4, 7])
def test_a_goal_inside_a_fold_is_reached_by_a_close_pair(seed):
    problem = judge.case(seed, "folds").problem
    times = [extremal.time for extremal in nc.solve(problem, 1.4 * nc.fastest(problem).time)]
    assert min(later - earlier for earlier, later in itertools.pairwise(times)) < 2e-4


def test_a_gap_at_a_border_is_seen(monkeypatch):
    route = nc.fastest(judge.case(1510621, "ends").problem)
    assert list(borders.faults_at_a_border(route, 0)) == []
    (border, _), _ = borders._two_sides(route, 0)
    fastest = nc.fastest

    def with_a_gap(problem):
        if abs(complex(*problem.goal) - border) < 1e-6:
            raise nc.NoExtremalError("no route reaches the goal.")
        return fastest(problem)

    monkeypatch.setattr(nc, "fastest", with_a_gap)
    assert [outcome for outcome, _ in borders.faults_at_a_border(route, 0)] == ["silent error"]


def test_a_search_that_gives_up_at_a_border_is_no_silent_error(monkeypatch):
    route = nc.fastest(judge.case(1510621, "ends").problem)

    def giving_up(_):
        raise nc.NoExtremalError("the search gave up at time 2.")

    monkeypatch.setattr(nc, "fastest", giving_up)
    assert [outcome for outcome, _ in borders.faults_at_a_border(route, 0)] == ["incomplete"]


def test_the_oracle_does_not_sit_out_a_tide_in_one_step():
    # Even at full speed away from the bank, x1 rises to 1.0227 by time 0.774. So there is no route.
    problem = judge.case(2308395, "round").problem
    assert judge.upper_bound(problem) is None
