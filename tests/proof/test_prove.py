"""The bound is never above the optimum, and it comes as close as was asked."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from obstacles import CHAIN, CHAIN_TIME
from reference import CASES, HARD, problem_of

import navcore as nc
from navcore.proof.effort import Effort

ALL = CASES | HARD
EXACT = [name for name, case in ALL.items() if "exact" in case]
STILL = nc.Flow(0, 0)


def check(problem, optimum, gap, **options):
    """Prove a route a little slower than the optimum, so that its time cannot cap the bound."""
    claimed = SimpleNamespace(problem=problem, time=optimum * (1 + gap / 10))
    proof = nc.prove(claimed, gap, progress=False, **options)
    assert proof.lower <= optimum
    assert proof.ok, proof
    return proof


@pytest.mark.parametrize("name", EXACT)
def test_never_above_a_closed_form(name):
    check(problem_of(name), ALL[name]["exact"], 0.01 if name in CASES else 0.25)


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in EXACT if name not in CASES])
def test_closes_on_thin_long_and_kinked_cases(name):
    check(problem_of(name), ALL[name]["exact"], 0.01, budget=600)


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in EXACT if name in CASES])
def test_a_far_tighter_bound_is_still_below(name):
    check(problem_of(name), ALL[name]["exact"], 2e-4, budget=600)


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in CASES if name not in EXACT])
def test_closes_on_the_cases_without_a_closed_form(name):
    check(problem_of(name), ALL[name]["direct"], 0.01, budget=600)


@pytest.mark.parametrize("name", ["example-1", "example-2", "example-3"])
def test_the_papers_optima_are_global(name):
    route = nc.fastest(problem_of(name))
    proof = nc.prove(route, gap=0.002, progress=False)
    assert proof and 0.998 * route.time <= proof.lower <= ALL[name]["exact"]
    assert "globally optimal to within 0.2%" in str(proof) and not proof.reason


def test_a_runner_up_is_refused():
    best, second = nc.solve(problem_of("example-1"), horizon=4.5)[:2]
    proof = nc.prove(second, progress=False)
    assert not proof.ok and not proof
    assert 0.995 * best.time < proof.lower <= best.time
    assert "NOT proved" in str(proof) and "faster route" in proof.reason


def test_the_straight_line_beside_a_thin_jet_is_refused():
    line = SimpleNamespace(problem=problem_of("thin-jet"), time=10.0)
    proof = nc.prove(line, budget=1, progress=False)
    assert not proof.ok and proof.lower <= ALL["thin-jet"]["exact"]


def test_a_time_that_is_too_good_to_be_true_is_pointed_out():
    proof = nc.prove(SimpleNamespace(problem=problem_of("example-1"), time=3.3), progress=False)
    assert proof.lower == 3.3 and "check that this one can be sailed" in proof.reason


def test_a_step_does_not_jump_a_thin_wall():
    wall = nc.Polygon([(1, -3), (1.03, -3), (1.03, 0.8), (1, 0.8)])
    around = math.hypot(1, 0.8) + 0.03 + math.hypot(0.97, 0.8)
    check(nc.Problem(STILL, (0, 0), (2, 0), nc.Disc(1), [wall]), around, 0.02)


@pytest.mark.parametrize(("length", "time"), [(1e-12, 1e9), (1e15, 1e-6)])
def test_units_and_origins_do_not_matter(length, time):
    far, then = 1e6 * length, 1e6 * time
    v1 = "(L/S)*((x - F)/L/4 + sin(pi*(t - D)/S)/2)"
    problem = nc.Problem(
        nc.Flow(v1, "-(L/S)*((x - F)/L)^2", L=length, S=time, F=far, D=then),
        (far, 0),
        (far - 0.5 * length, -6 * length),
        nc.Square(length / time),
        [nc.Banks(far - length, far + length)],
        then,
    )
    check(problem, ALL["example-2"]["exact"] * time, 0.02)


def test_a_goal_that_the_current_sweeps_past_between_two_steps():
    """The front covers it for a hundredth of a step. Ten times the vehicle's speed carries it."""
    x, y = 10, 0.9999 * 10 / math.sqrt(99)
    earliest = (10 * x - math.sqrt(x * x - 99 * y * y)) / 99
    problem = nc.Problem(nc.Flow(10, 0), (0, 0), (x, y), nc.Disc(1))
    proof = nc.prove(SimpleNamespace(problem=problem, time=17 * earliest), 0.99, progress=False)
    assert 0.95 * earliest < proof.lower <= earliest


@pytest.mark.parametrize(
    ("problem", "optimum"),
    [
        # The far bank, anywhere.
        (
            nc.Problem(
                nc.Flow(0, "3*x*(1 - x)"),
                (0, 0),
                nc.Segment((1, -5), (1, 5)),
                nc.Disc(1),
                [nc.Banks(0, 1)],
            ),
            1,
        ),
        (nc.Problem(nc.Flow(0.5, 0), (0, 0), nc.Circle((4, 0), 1), nc.Disc(1)), 2),
        (nc.Problem(nc.Flow(0, "-x"), (0, 0), (0, 2), nc.Square(1), [nc.Banks(0, None)]), 2),
        # Fermat's principle: the distance in the hyperbolic plane.
        (nc.Problem(STILL, (0, 0), (3, 0), nc.Disc("1 + y/2")), 2 * math.acosh(1 + 9 / 8)),
        (nc.Problem(STILL, (0, 0), (2, 0), nc.Disc("1 + t")), math.sqrt(5) - 1),
        # Two tangents to a margin of 0.3 round a corner, and the arc between them.
        (
            nc.Problem(
                STILL,
                (0, 0),
                (2, 0),
                nc.Disc(1),
                [nc.Polygon([(1, 0), (0.8, -3), (1.2, -3)], margin=0.3)],
            ),
            2 * math.sqrt(0.91) + 0.6 * math.asin(0.3),
        ),
    ],
)
def test_goal_sets_varying_speeds_and_polygons(problem, optimum):
    check(problem, optimum, 0.015)


def test_a_channel_of_no_width_stays_open():
    halves = [nc.Polygon([(1, 0), (2, 0), (2, side), (1, side)]) for side in (-2, 2)]
    check(nc.Problem(STILL, (0, 0), (3, 0), nc.Disc(1), halves), 3, 0.02)


def test_a_pole_weakens_the_bound_and_no_more():
    """A sink of strength 0.1 lies on the straight way: dx/dt = 1 + 0.1/|x| up to it."""
    sink = nc.Flow("-0.1*x/(x^2 + y^2)", "-0.1*y/(x^2 + y^2)")
    check(nc.Problem(sink, (-1, 0), (0, 0), nc.Disc(1)), 1 - 0.1 * math.log(11), 0.3)


def test_a_flow_that_blows_up_is_refused_with_the_reason():
    problem = nc.Problem(nc.Flow("1/(t - 1)", 0), (0, 0), (0, 3), nc.Square(1))
    proof = nc.prove(SimpleNamespace(problem=problem, time=2.0), progress=False)
    assert not proof.ok and 0.9 < proof.lower < 1
    assert "no bound on the velocity" in proof.reason


def test_a_spent_budget_leaves_the_bound_reached_so_far(monkeypatch):
    ticks = iter(range(10**6))
    monkeypatch.setattr(Effort, "spent", property(lambda _: next(ticks)))
    proof = nc.prove(nc.fastest(problem_of("example-1")), budget=12, progress=False)
    assert not proof.ok and 1 < proof.lower < 2
    assert "budget of 12 s" in proof.reason


def test_the_bar_shows_and_an_interrupt_wipes_it(monkeypatch, capsys):
    report = Effort.report

    def interrupted(self, text, done):
        self._bar.mininterval = 0
        report(self, text, done)
        if done > 0.2:
            raise KeyboardInterrupt

    monkeypatch.setattr("navcore.proof.effort._SILENT_FOR", 0)
    monkeypatch.setattr(Effort, "report", interrupted)
    with pytest.raises(KeyboardInterrupt):
        nc.prove(SimpleNamespace(problem=problem_of("example-1"), time=3.44))
    shown = capsys.readouterr().err
    assert "navcore: proving" in shown and not shown.split("\r")[-2].strip()


def test_a_printed_bound_is_rounded_down():
    text = str(nc.Proof(lower=2.9999999, time=3.0031, gap=0.01, steps=1))
    assert "2.99999" in text and "0.11%" in text


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"gap": 1}, "0.01 for 1%"),
        ({"gap": 0}, "at least"),
        ({"gap": "1%"}, "must be a number"),
        ({"budget": -1}, "the budget"),
        ({"route": problem_of("example-1")}, "needs a route"),
    ],
)
def test_bad_input_names_its_cause(options, words):
    route = SimpleNamespace(problem=problem_of("example-1"), time=3.44)
    with pytest.raises(nc.ProblemError, match=words):
        nc.prove(**{"route": route, **options})


def test_a_sea_of_real_currents_is_refused_in_words():
    xarray = pytest.importorskip("xarray")
    water = (("lat", "lon"), np.full((12, 12), 0.1), {"units": "m/s"})
    places = {"lon": np.linspace(-10, -9, 12), "lat": np.linspace(42, 43, 12)}
    sea = nc.read_currents(xarray.Dataset({"uo": water, "vo": water}, places))
    voyage = nc.Problem(sea, (-9.7, 42.4), (-9.4, 42.6), nc.Disc(2))
    with pytest.raises(nc.ProblemError, match="formulas"):
        nc.prove(SimpleNamespace(problem=voyage, time=1e4))
    with pytest.raises(nc.ProblemError, match="formulas"):
        nc.reachable(voyage, 1e4)


def test_buoys_beside_the_route_are_left_out():
    places = np.random.default_rng(0).uniform((1, 0.1), (7, 1.5), (100, 2))
    buoys = [nc.Island(place, 0.03) for place in places]
    check(nc.Problem(STILL, (0, 0), (8, 0), nc.Disc(1), buoys), 8, 0.01, budget=10)


def test_a_chain_of_buoys_is_not_left_out_or_jumped():
    check(nc.Problem(STILL, (0, 0), (8, 0), nc.Disc(1), CHAIN), CHAIN_TIME, 0.01)
