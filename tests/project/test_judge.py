"""A slice of the random problems, and proof that the judge can find a route guilty."""

import dataclasses
import json
from types import SimpleNamespace

import pytest
from reference import CASES, problem_of

import navcore as nc
from benchmarks import judge
from benchmarks.feasibility import violations
from benchmarks.random_problems import TOPICS, draw

EXAMPLE = CASES["example-1"]


@pytest.mark.parametrize("seed", range(len(TOPICS)), ids=TOPICS)
def test_the_direct_method_does_not_beat_fastest(seed):
    pytest.importorskip("casadi")
    problem = draw(seed)
    rival = judge.direct_answer(problem, starts=5)
    assert rival is not None
    assert judge.judge(problem, rival).faults == []


def test_draws_are_repeatable_and_all_differ():
    problems = [draw(seed) for seed in range(60)]
    assert problems == [draw(seed) for seed in range(60)]
    assert len(set(map(repr, problems))) == 60


@pytest.mark.parametrize(("error", "outcome"), [(0, "failed"), (2e-4, "agree")])
def test_a_faster_rival_wins_only_beyond_its_own_error(error, outcome):
    rival = {"time": EXAMPLE["exact"] - 1e-4, "error": error}
    assert judge.judge(problem_of("example-1"), rival).outcome == outcome


def test_finding_nothing_fails_only_if_the_rival_arrives():
    hopeless = nc.Problem(nc.Flow(0, 2), (0, 0), (0, -1))
    assert judge.judge(hopeless, None).outcome == "no route"
    assert judge.judge(hopeless, {"time": 1, "error": 0}).outcome == "failed"


def imitation(route, **changes):
    names = ("problem", "time", "arcs", "sample", "route", "complete", "limits")
    return SimpleNamespace(**{name: getattr(route, name) for name in names} | changes)


def test_an_incomplete_search_fails(monkeypatch):
    problem = problem_of("example-1")
    route = imitation(nc.fastest(problem), complete=False, limits=("Out of shots.",))
    monkeypatch.setattr(nc, "fastest", lambda _: route)
    assert judge.judge(problem, None).faults == ["incomplete: Out of shots."]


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
    (violation,) = violations(imitation(route, time=route.time - 0.01))
    assert "do not cover" in violation


def test_the_command_reads_its_cache_and_names_the_seed_that_fails(tmp_path, capsys):
    cache = tmp_path / "answers.json"
    cache.write_text(json.dumps({repr(draw(0)): {"time": 0.1, "error": 0}}))
    assert judge.main(["--seeds", "0:1", "--cache", str(cache)]) == 1
    assert "seed 0 (regular): beaten" in capsys.readouterr().out
