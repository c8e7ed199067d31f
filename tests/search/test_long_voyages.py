"""What a costly search uses: corridors, a pilot, a scout and compaction. None changes a route."""

import math
import subprocess
import sys
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from reference import HARD, problem_of

import navcore as nc
from benchmarks.corridors import shut_out_at
from benchmarks.eddies import weakened
from benchmarks.judge import case
from benchmarks.measure import ROOT
from navcore.paper.examples import paper_example
from navcore.search import arena, attempt, corridor, driver, scouting, tactics, tubes
from navcore.search.engine.arrivals import SCOUTS_DOUBT
from navcore.search.progress import ProgressBar


def first(problem, horizon=math.inf):
    return driver.run(problem, horizon, driver.Effort(), prune=True)


def begun(problem):
    """A workspace whose units have been chosen."""
    search = attempt.Attempt(problem, math.inf, attempt.Effort(), prune=True)
    search.advance(0)
    return search.workspace


def eddies(seed, strength):
    """Eight waves, each without divergence."""
    rng, v1, v2 = np.random.default_rng(seed), "0", "0"
    for k, angle, rate, phase in rng.uniform((1, 0, -1, 0), (3, 6.28, 1, 6.28), (8, 4)):
        c, s = math.cos(angle), math.sin(angle)
        wave = f"cos(({k * c:.3f})*x1 + ({k * s:.3f})*x2 + ({rate:.3f})*t + {phase:.3f})"
        v1, v2 = f"{v1} + ({strength * s:.3f})*{wave}", f"{v2} - ({strength * c:.3f})*{wave}"
    return nc.Flow(v1, v2)


@pytest.mark.parametrize(
    ("seed", "controls"), [(0, nc.Disc(1)), (1, nc.Disc(1)), (2, nc.Square(1))]
)
def test_the_corridor_saves_work_and_changes_no_route(seed, controls, monkeypatch):
    monkeypatch.setattr(tactics, "is_worth_scouting", lambda _: False)  # A pilot makes its own.
    problem = nc.Problem(eddies(seed, 0.4), (0, 0), (11, 0), controls)
    confined = driver.run(problem, math.inf, driver.Effort(), prune=True)
    monkeypatch.setattr(tactics, "corridors", lambda *_: ())
    free = driver.run(problem, math.inf, driver.Effort(), prune=True)
    first, second = (min(trace.time for trace in each.traces) for each in (confined, free))
    assert first == pytest.approx(second, rel=1e-9)
    assert confined.steps < free.steps / 2


def long_voyage(goal=(24, 3)):
    return nc.Problem(eddies(3, 0.4), (1, -2), goal, nc.Disc(1))


@pytest.mark.parametrize("goal", [(24, 3), nc.Circle((-20, 9), 1)])
def test_a_scout_saves_work_and_changes_no_route(goal, monkeypatch):
    quick = first(long_voyage(goal))
    assert nc.verify(nc.fastest(long_voyage(goal))).ok
    monkeypatch.setattr(tactics, "is_worth_scouting", lambda _: False)
    exact = first(long_voyage(goal))
    assert quick.least_time == pytest.approx(exact.least_time, rel=1e-9)
    assert quick.steps < 0.7 * exact.steps


def test_a_scout_that_cannot_be_followed_leaves_it_to_an_exact_search(monkeypatch):
    expected, made = first(long_voyage()).least_time, []

    def astray(*arguments):
        made.append(tubes.tube_round_routes(*arguments))
        return replace(made[-1], origin=(100, 100))

    monkeypatch.setattr(scouting, "tube_round_routes", astray)
    assert first(long_voyage()).least_time == pytest.approx(expected, rel=1e-9)
    assert made


def test_a_scouted_route_meets_a_horizon_of_its_own_time():
    least = nc.fastest(long_voyage()).time
    route = nc.fastest(long_voyage(), horizon=least)
    assert route.complete
    assert route.time == pytest.approx(least, rel=1e-9)
    with pytest.raises(nc.NoExtremalError, match="too short"):
        nc.fastest(long_voyage(), horizon=least * (1 - 1e-7))


def scouted(problem, **settings):
    return attempt.Attempt(problem, math.inf, attempt.Effort(), True, scouting=True, **settings)


@pytest.mark.parametrize("seed", range(3))
def test_a_pilot_finds_a_good_route_for_less_than_a_scout(seed):
    problem = nc.Problem(eddies(seed, 0.3), (0, 0), (15, 5), nc.Disc(1))
    pilot, scout = scouted(problem, leaders=30).run(), scouted(problem).run()
    least = nc.fastest(problem).time
    assert scout.least_time == pytest.approx(least, rel=SCOUTS_DOUBT / 10)
    assert 1 - SCOUTS_DOUBT < pilot.least_time / least < 1.1
    assert pilot.steps < scout.steps / 4


@pytest.mark.parametrize(("seed", "strength"), [(0, 0.1), (1, 0.3), (2, 0.5)])
def test_a_scout_errs_by_a_small_part_of_its_doubt(seed, strength):
    """It is restarted from wide chords, which alone would leave it late."""
    problem = nc.Problem(eddies(seed, strength), (0, 0), (15, 5), nc.Disc(1))
    least = nc.fastest(problem).time
    assert scouted(problem).run().least_time == pytest.approx(least, rel=SCOUTS_DOUBT / 50)


@pytest.mark.parametrize("side", [-1, 1])
def test_of_two_ways_that_a_scout_cannot_tell_apart_the_faster_is_taken(side, monkeypatch):
    """The eddies are mirror images about the way, and the goal is a hair to one side of it."""
    v1 = "-0.6*cos(x + t/2)*cos(y) - 0.5*cos(2.3*x - t)*cos(1.7*y) - 0.3*cos(y)"
    v2 = "-0.6*sin(x + t/2)*sin(y) - 0.7*sin(2.3*x - t)*sin(1.7*y)"
    problem = nc.Problem(nc.Flow(v1, v2), (0, 0), (32, side * 1e-4), nc.Disc(1))
    assert scouting.is_worth_scouting(begun(problem))
    rough = scouted(problem, leaders=100).run().traces
    assert {np.sign(trace.nodes["x"].imag.mean()) for trace in rough} == {-1, 1}
    route = nc.fastest(problem)
    monkeypatch.setattr(tactics, "is_worth_scouting", lambda _: False)
    assert route.time == pytest.approx(nc.fastest(problem).time, rel=1e-9)


@pytest.mark.parametrize("goal", [(24, 3), (-9, -20), nc.Segment((20, -9), (25, 5))])
@pytest.mark.parametrize("strength", [0.1, 0.4])
def test_the_corridor_for_a_routes_own_time_holds_that_route(goal, strength):
    problem = nc.Problem(eddies(3, strength), (1, -2), goal, nc.Disc(1))
    route = nc.fastest(problem)
    held = corridor.corridor_for(begun(problem), route.time, ProgressBar())
    assert shut_out_at(route, held) is None


@pytest.mark.parametrize(("seed", "strength"), [(4, 0.4), (5, 0.6)])
def test_a_long_route_needs_no_margin_in_its_corridor(seed, strength, monkeypatch):
    problem = nc.Problem(eddies(seed, strength), (0, 0), (40, 9), nc.Disc(1))
    route = nc.fastest(problem)
    monkeypatch.setattr(corridor, "_AMPLE_MARGIN", 1e-6)
    held = corridor.corridor_for(begun(problem), route.time, ProgressBar())
    assert route.time > 100 * held.clock
    assert shut_out_at(route, held) is None


def test_the_progress_bar_moves_in_both_passes_of_the_graph():
    problem, shown = problem_of("strong-eddies-1"), {"looked ahead": [], "looked back": []}
    bar = SimpleNamespace(show=lambda elapsed, _, verb: shown[verb].append(elapsed))
    assert corridor.corridor_for(begun(problem), 6.6, bar)
    for times, sense in zip(shown.values(), (1, -1), strict=True):
        assert len(times) > 1
        assert np.all(sense * np.diff(times) > 0)
        assert 0 < min(times) < max(times) < 6.6


@pytest.mark.parametrize("delay", [1.5, 4])
def test_a_poor_routes_time_makes_no_corridor(delay):
    deadline = delay * nc.fastest(long_voyage()).time
    assert corridor.corridor_for(begun(long_voyage()), deadline, ProgressBar()) is None


def test_a_late_pilot_does_not_hide_the_faster_route(monkeypatch):
    expected, made = first(long_voyage()).least_time, []

    def noted(*arguments):
        made.append(corridor.corridor_for(*arguments))
        return made[-1]

    monkeypatch.setattr(scouting, "corridor_for", noted)
    monkeypatch.setattr(scouting, "_LEADERS", 0.2)
    assert first(long_voyage()).least_time == pytest.approx(expected, rel=1e-9)
    assert made[0].deadline > 1.01 * expected


def test_a_lost_pilot_leaves_it_to_the_graphs_deadlines(monkeypatch):
    expected = first(long_voyage()).least_time
    monkeypatch.setattr(scouting, "_PILOTS_PATIENCE", 0.01)
    monkeypatch.delattr(scouting, "corridor_for")
    assert first(long_voyage()).least_time == pytest.approx(expected, rel=1e-9)


def test_a_graph_that_shuts_out_the_pilots_route_is_not_trusted_again(monkeypatch):
    expected = first(long_voyage()).least_time
    nowhere = corridor.Corridor(np.zeros((1, 1)), (0, 0), 1, 2 * expected)
    monkeypatch.setattr(scouting, "corridor_for", lambda *_: nowhere)
    monkeypatch.delattr(scouting, "corridors")
    assert first(long_voyage()).least_time == pytest.approx(expected, rel=1e-9)


def test_the_graphs_path_takes_the_jet():
    workspace = begun(nc.Problem(nc.Flow("2*exp(-(y - 2)^2)", 0), (0, 0), (20, 0), nc.Disc(1)))
    path = corridor.graph_path(workspace, ProgressBar())
    unit = workspace.record["scales"]["length_unit"]
    x = unit * path.places
    assert max(abs(x[0]), abs(x[-1] - 20)) < 2 * unit * path.cell
    assert np.interp(10, x.real, x.imag) == pytest.approx(2, abs=0.3)


def test_a_jet_that_leads_off_the_grid_leaves_the_corridor_in_use():
    flow = nc.Flow("-1.5*exp(-((y - 0.7)/0.004)^2) - 1.5/cosh((y - 0.57)/0.02)^2", 0)
    route = nc.fastest(nc.Problem(flow, (0, 0), (17, 1), nc.Disc(1)), budget=0.3)
    assert route.complete
    assert nc.verify(route).ok
    assert math.hypot(17, 1) < route.time < 17.2


def test_a_deadline_that_nothing_can_meet_is_put_off():
    """The graph is so hopeful in a thin layer that the bounds on the current rule out its time."""
    flow = nc.Flow("0.566*sin(pi*t)", "1.041*tanh((1 - x)/w)*tanh((1 + x)/w)", w=0.034)
    problem = nc.Problem(flow, (0.208, 0), (0.659, -6.914), nc.Square(0.802), [nc.Banks(-1, 1)])
    route = nc.fastest(problem)
    assert nc.verify(route).ok
    assert route.time == pytest.approx(nc.fastest(problem, resolution=2).time, rel=1e-9)


def test_a_route_from_a_thinned_front_is_found_again_without_its_seam():
    with pytest.warns(nc.IncompleteSearchWarning, match="budget ran out"):
        route = nc.fastest(case(700034, "stripes").problem)
    assert nc.verify(route).ok


def test_a_tube_holds_its_route_and_little_else():
    problem = nc.Problem(nc.Flow("sin(y)", 0), (3, 1), (23, 21), nc.Disc(1))
    route = nc.fastest(problem)
    tube = tubes.tube_round_routes(complex(*problem.start), [route._trace], route.time)
    t = np.linspace(0, route.time, 500)
    i, j = np.rint((route.sample(t).x - tube.origin) / tube.spacing).astype(int).T
    assert np.all(tube.latest[i, j] * tube.clock >= t)
    assert np.mean(tube.latest > 0) < 0.3


@pytest.mark.parametrize(
    "kind", ["irregular", "singular", "islands", "squalls", "ridges", "eddies"]
)
def test_a_compacted_search_takes_the_very_same_steps(kind, monkeypatch):
    problems = [case(seed, kind).problem for seed in range(4)]
    usual = [first(problem) for problem in problems]
    compact, calls = arena.compaction.compact, []
    monkeypatch.setattr(arena.compaction, "compact", lambda *given: calls.append(compact(*given)))
    for name in ("_CROWDED_BYTES", "_REGROWTH", "_LONG_TRIP"):
        monkeypatch.setattr(arena, name, 1)
    for problem, expected in zip(problems, usual, strict=True):
        outcome = first(problem)
        assert (outcome.steps, outcome.least_time) == (expected.steps, expected.least_time)
    assert len(calls) > 2 * len(problems)


def test_compaction_lets_a_search_end_in_less_room_than_it_allocates(monkeypatch):
    problem = problem_of("strong-eddies-2")
    monkeypatch.setattr(tactics, "is_worth_scouting", lambda _: False)
    expected = first(problem).least_time
    monkeypatch.setattr(attempt, "_SEARCH_BYTES", 9 << 20)
    monkeypatch.setattr(arena, "_CROWDED_BYTES", 2 << 20)
    assert first(problem).exhausted
    monkeypatch.setattr(arena, "_LONG_TRIP", 1)
    assert first(problem).least_time == expected


@pytest.mark.parametrize(("resolution", "is_kept"), [(1, True), (6, False)])
def test_only_an_easy_search_keeps_its_memory_for_the_next(resolution, is_kept):
    arena._spare_blocks.clear()
    effort = attempt.Effort(resolution)
    attempt.Attempt(paper_example(2), 6, effort, prune=False).run(ProgressBar())
    assert bool(arena._spare_blocks) == is_kept


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="it reads the peak memory as Linux gives it")
@pytest.mark.parametrize("eddies", [weakened(HARD["strong-eddies-1"]), HARD["strong-eddies-1"]])
def test_ten_times_the_reference_voyage_is_complete_in_500_megabytes(eddies):
    script = f"""
import navcore as nc
from benchmarks.timer import peak_megabytes
route = nc.fastest(nc.Problem(nc.Flow(*{eddies["flow"]}), (0, 0), (100, 0), nc.Disc(1)))
print(route.complete, peak_megabytes(), nc.verify(route).ok)
"""
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True)
    complete, megabytes, certified = printed.split()
    assert complete == certified == "True"
    assert float(megabytes) < 500
