"""Departures and sweeps, against closed forms.

In a current (0, w(t)) that is the same everywhere, a vehicle of speed 1 can be anywhere within T of
the point that has drifted for T. So the travel time to (0, 1) needs only the integral of w.
"""

import dataclasses
import itertools
import math
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.special import erf

import navcore as nc
from navcore.paper.examples import paper_example
from navcore.planning.deadline import Point, latest_departure
from navcore.search import driver
from navcore.search.outcome import Trouble


def uniform(w, **parameters):
    return nc.Problem(nc.Flow(0, w, **parameters), (0, 0), (0, 1), nc.Disc(1))


# A tide that the vehicle outruns; one that stops it just short of the goal; and a current against
# it that lets up only once, near t = 0.
MILD, STRONG, LULL = uniform("sin(t)/2"), uniform("-2*sin(t)"), uniform("3*exp(-t^2) - 2")
DRIFT = {
    MILD: lambda t: -np.cos(t) / 2,
    STRONG: lambda t: 2 * np.cos(t),
    LULL: lambda t: 1.5 * math.sqrt(math.pi) * erf(t) - 2 * t,
}


def shortfall(problem, departure, arrival):
    drift = DRIFT[problem](arrival) - DRIFT[problem](departure)
    return abs(1 - drift) - (arrival - departure)


def exact_time(problem, departure):
    t = departure + np.linspace(0, 20, 20001)
    reached = np.flatnonzero(shortfall(problem, departure, t) <= 0)
    if not len(reached):
        return math.nan
    bracket = t[reached[0] - 1], t[reached[0]]
    return brentq(lambda a: shortfall(problem, departure, a), *bracket, xtol=1e-13) - departure


@pytest.fixture
def budget_runs_out(monkeypatch):
    """Searches that leave between 2.5 and 4.5 are cut short."""
    run = driver.run

    def cut_short(problem, *arguments, **options):
        outcome = run(problem, *arguments, **options)
        if not 2.5 < problem.departure < 4.5:
            return outcome
        traces = outcome.traces if problem.departure < 3.5 else []
        troubles = {"stalled": Trouble(0.01, 0.01, (0, 0))}
        return dataclasses.replace(outcome, troubles=troubles, traces=traces)

    monkeypatch.setattr(driver, "run", cut_short)


@pytest.mark.parametrize("problem", DRIFT, ids=["mild", "strong", "lull"])
def test_travel_times_match_the_closed_form_in_the_order_given(problem):
    times = [2, -1, 0, -4, 5.5, -1, -2, 1]
    plan = nc.departures(problem.replace(departure=99), iter(times))
    exact = np.array([exact_time(problem, time) for time in times])
    np.testing.assert_allclose(plan.travel_times, exact, rtol=1e-7)
    np.testing.assert_allclose(plan.arrivals, times + exact, atol=1e-6)
    assert plan.times.tolist() == times
    assert plan.best.departure == times[np.nanargmin(exact)]
    assert plan.best.time == nc.fastest(plan.best.problem).time
    assert plan.complete


def test_a_departure_with_no_route_has_its_reason():
    plan = nc.departures(LULL, [0, 2])
    assert plan.routes.tolist() == ["open water", ""]
    assert plan.reasons[0] == ""
    assert "too strong" in plan.reasons[1]
    assert plan.reasons[1] in str(plan)


def test_a_horizon_or_an_invalid_point_loses_nothing_else():
    plan = nc.departures(MILD, [1, 4], horizon=1)
    assert plan.travel_times[0] == pytest.approx(exact_time(MILD, 1))
    assert "horizon" in plan.reasons[1]
    speeds = nc.sweep(uniform(0), speed=[0, 2])
    np.testing.assert_allclose(speeds.travel_times, [math.nan, 0.5])
    assert "must be positive" in speeds.reasons[0]


def test_with_no_route_at_all_there_is_still_a_result_to_show():
    plan = nc.departures(LULL, [2, 3])
    assert "no route" in repr(plan)
    assert "No route at 2 of 2" in plan._repr_html_()
    assert legend_of(plan.plot()) == ["no route"]
    for ask in (lambda: plan.best, lambda: plan.latest(10)):
        with pytest.raises(nc.NoExtremalError, match="too strong"):
            ask()


def test_incomplete_searches_give_one_warning_and_show_everywhere(budget_runs_out):
    with pytest.warns(nc.IncompleteSearchWarning, match="2 of 6 points") as caught:
        plan = nc.departures(MILD, range(6))
    assert [warning.filename for warning in caught] == [__file__]
    assert plan.incomplete.tolist() == [False, False, False, True, True, False]
    assert not plan.complete
    assert not plan.best.complete
    shown = str(plan), repr(plan), str(plan.best), repr(plan.best), str(legend_of(plan.plot()))
    assert all("incomplete" in text for text in shown)
    assert plan.latest(2).complete
    with pytest.warns(nc.IncompleteSearchWarning, match="singular"):
        assert not plan.latest(5.5).complete


@pytest.mark.parametrize("deadline", [1.5, 4, 5.9])
def test_the_latest_departure_is_refined_between_samples(deadline):
    passage = nc.departures(MILD, [6, 0, 3, 3]).latest(deadline)
    exact = brentq(lambda d: shortfall(MILD, d, deadline), 0, deadline, xtol=1e-13)
    assert passage.departure == pytest.approx(exact, abs=1e-7)
    assert deadline - 1e-7 < passage.arrival <= deadline
    assert passage.time == pytest.approx(nc.fastest(passage.problem).time, rel=1e-8)


@pytest.mark.parametrize(
    ("problem", "times", "deadline", "turn"),
    [(STRONG, [4, 5, 6, 7], 9, 13 * math.pi / 6), (LULL, [-1, 0, 1], 5, math.sqrt(math.log(3)))],
    ids=["the arrival jumps", "there is no route after"],
)
def test_the_latest_departure_just_beats_the_turn_of_the_tide(problem, times, deadline, turn):
    # At `turn` the current against the vehicle reaches its speed.
    passage = nc.departures(problem, times).latest(deadline)
    exact = brentq(lambda d: shortfall(problem, d, turn), turn - 2, turn, xtol=1e-13)
    assert passage.departure == pytest.approx(exact, abs=1e-6)
    assert passage.arrival == pytest.approx(turn, abs=1e-2)


def test_the_latest_departure_is_found_where_every_sample_is_late():
    # Leaving early, the vehicle is swept back, and so arrives later.
    plan = nc.departures(LULL, [-4, -2, 0])
    assert np.nanmin(plan.arrivals) > 0
    exact = brentq(lambda d: shortfall(LULL, d, 0), -1, 0, xtol=1e-13)
    assert plan.latest(0).departure == pytest.approx(exact, abs=1e-7)
    with pytest.raises(nc.NoExtremalError, match=r"earliest arrival found is at -0\.12"):
        plan.latest(-0.5)


def test_the_latest_departure_keeps_to_the_horizon():
    passage = nc.departures(MILD, range(1, 5), horizon=1).latest(100)
    # From here the drift over one unit of time is zero.
    assert passage.departure == pytest.approx(math.pi - 0.5, abs=1e-6)


def test_the_latest_departure_says_when_the_samples_end_too_soon():
    with pytest.warns(nc.IncompleteSearchWarning, match="last departure sampled"):
        passage = nc.departures(MILD, [0, 1]).latest(10)
    assert passage.departure == 1
    assert "a later one" in str(passage)


def test_the_latest_departure_ends_on_a_clock_with_few_digits_to_spare():
    # Floats lie further apart here than the tolerance to which the departure is sought.
    passage = nc.departures(uniform(1), [2e7, 2e7 + 2]).latest(2e7 + 1.75)
    assert passage.departure == pytest.approx(2e7 + 1.25, abs=1e-7, rel=0)
    assert "20000001.25" in str(passage)


@given(st.floats(0.05, 8), st.floats(0.01, 0.5), st.sampled_from([math.inf, 5]))
def test_a_short_window_that_opens_between_samples_is_found(opens, spare, wait):
    def arrival(departure, by=math.inf):
        time = departure + (1 if departure >= opens else wait)
        return time if time <= by else math.inf

    samples = [Point(departure, arrival(departure)) for departure in range(11)]
    found = latest_departure(samples, opens + 1 + spare, arrival, 1e-9)
    assert found == pytest.approx(opens + spare, abs=2e-9)


def test_a_sweep_has_an_axis_for_each_name():
    currents, speeds = np.array([0, 0.5, 3]), np.array([1, 2])
    result = nc.sweep(uniform("c", c=0), {"c": currents}, speed=speeds, departure=[7])
    assert list(result.values) == ["c", "speed", "departure"]
    np.testing.assert_allclose(result.travel_times, 1 / np.add.outer(currents, speeds)[..., None])
    assert result.best.values == {"c": 3, "speed": 2, "departure": 7}
    assert result.best.problem == uniform("c", c=3).replace(controls=nc.Disc(2), departure=7)


def test_a_parameter_of_the_flow_may_have_any_name():
    problem = uniform("speed + departure + horizon", speed=0, departure=0, horizon=0)
    result = nc.sweep(problem, {"speed": [1], "departure": [2], "horizon": [4]})
    assert result.travel_times.item() == pytest.approx(1 / 8)
    assert nc.departures(problem, [5]).travel_times.item() == pytest.approx(1)


@pytest.fixture(scope="module")
def bank_map():
    flow = nc.Flow("x1/4 + amplitude*sin(pi*t + phase)", "-x1**2", amplitude=0, phase=0)
    phases = np.pi * np.array([0, 0.25, 1])
    return nc.sweep(paper_example(2).replace(flow=flow), amplitude=[0, 0.5, 1], phase=phases)


def test_the_map_of_banks_holds_the_papers_examples(bank_map):
    assert bank_map.travel_times[0] == pytest.approx(3.431173066, abs=1e-8)
    assert bank_map.travel_times[1, 0] == pytest.approx(3.634609829, abs=1e-8)
    assert bank_map.routes[:, 1].tolist() == ["left bank", "left bank", "right bank"]
    # A phase is a later departure.
    later = nc.departures(paper_example(2), [0, 0.25, 1])
    np.testing.assert_allclose(bank_map.travel_times[1], later.travel_times, rtol=1e-8)


def legend_of(ax):
    ax.figure.canvas.draw()
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_the_map_colours_each_point_by_its_route(bank_map):
    ax = bank_map.plot()
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("amplitude", "phase")
    assert legend_of(ax) == ["left bank", "right bank", "travel time", "best"]
    left, right = (patch.get_facecolor() for patch in ax.get_legend().get_patches())
    expected = [left if route == "left bank" else right for route in bank_map.routes.T.flat]
    np.testing.assert_allclose(ax.collections[0].get_facecolor(), expected)


def test_the_curve_is_sorted_and_marks_the_best_and_the_gaps():
    plan = nc.departures(LULL, [0, 2, -1, -4])
    _, ax = plt.subplots()
    assert plan.plot(ax, hours=True) is ax
    expected = np.column_stack([plan.times, plan.travel_times])[[3, 2, 0, 1]] / 3600
    np.testing.assert_array_equal(ax.lines[0].get_xydata(), expected)
    np.testing.assert_array_equal(ax.lines[-1].get_xydata(), expected[[2]])
    assert len(ax.patches) == 2
    assert legend_of(ax) == ["open water", "no route", "best"]


def test_a_plot_needs_at_most_two_names_that_vary():
    problem = uniform("c", c=0)
    ax = nc.sweep(problem, c=[1], speed=[1, 2], departure=[0]).plot()
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("speed", "travel time")
    assert nc.departures(problem, [3]).plot().lines[0].get_xdata().tolist() == [3]
    with pytest.raises(nc.ProblemError, match="one or two"):
        nc.sweep(problem, c=[0, 1], speed=[1, 2], departure=[0, 1]).plot()


def test_a_long_table_is_thinned_but_keeps_the_best():
    plan = nc.departures(MILD, np.arange(100) / 20)
    table = plan.table()
    assert [row[0] for row in table.rows if row[-1] == "best"] == ["1.25"]
    assert table.notes == [f"{len(table.rows)} of 100 rows are shown."]


def test_results_are_immutable_and_picklable():
    original = nc.departures(LULL, [0, 2])
    plan, best = pickle.loads(pickle.dumps((original, original.best)))
    assert (str(plan), best) == (str(original), original.best)
    for name in ("times", "travel_times", "arrivals", "routes", "reasons", "incomplete"):
        with pytest.raises(ValueError, match="read-only"):
            getattr(plan, name)[0] = 1
    for result in (plan, best):
        with pytest.raises(dataclasses.FrozenInstanceError):
            result.problem = MILD


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: nc.departures("river", [0]), "must be a Problem"),
        (lambda: nc.departures(MILD, []), "at least one"),
        (lambda: nc.departures(MILD, itertools.count()), "at most 1,000,000"),
        (lambda: nc.departures(MILD, 3), "list or an array"),
        (lambda: nc.departures(MILD, "012"), "list or an array"),
        (lambda: nc.departures(MILD, [[0, 1]]), "must be a number"),
        (lambda: nc.departures(MILD, [0, math.nan]), "finite"),
        (lambda: nc.departures(MILD, np.array(["2020-01-01"], "M8[ns]")), "not dates"),
        (lambda: nc.departures(MILD, [0], 4), "Executor"),
        (lambda: nc.departures(MILD, [0], horizon=-1), "horizon must be positive"),
        (lambda: nc.departures(MILD, [0]).latest(math.inf), "the deadline"),
        (lambda: nc.sweep(MILD), "nothing to sweep"),
        (lambda: nc.sweep(MILD, "speed"), "name what to sweep"),
        (lambda: nc.sweep(paper_example(2), tied=[1]), "'tied' cannot be swept.*tide"),
        (lambda: nc.sweep(MILD, {"speed": [1]}, speed=[2]), "twice"),
        (lambda: nc.sweep(MILD, speed=[0, -1]), "speed must be positive"),
        (lambda: nc.sweep(MILD, speed=range(2000), departure=range(2000)), "4,000,000 points"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(nc.ProblemError, match=message):
        call()


def test_a_sweep_is_a_dataframe_with_a_row_for_each_point():
    problem = nc.Problem(nc.Flow(0, "route", route=0), (0, 0), (0, 6), nc.Disc(1))
    grid = nc.sweep(problem, route=[0, 1], speed=[0, 1, 2])
    frame = grid.to_dataframe()
    assert list(frame) == ["route_", "speed", "travel_time", "route", "reason", "complete"]
    assert len(frame) == len(grid) == 6
    moving = frame[frame.speed > 0]
    assert list(moving.travel_time) == pytest.approx(list(6 / (moving.route_ + moving.speed)))
    assert frame[frame.speed == 0].reason.str.contains("positive").all()
    assert list(nc.departures(problem, [2, 1]).to_dataframe().arrival) == pytest.approx([8, 7])


def test_sweeps_share_a_plot_by_colour_and_name_and_say_their_control_set():
    problem = nc.Problem(nc.Flow(0, "sin(t)/2"), (0, 0), (0, 1), nc.Disc(1))
    slow, fast = (nc.departures(problem.replace(controls=nc.Disc(s)), [0, 1]) for s in (1, 2))
    ax = fast.plot(slow.plot(color="C3", label="slow"), label="fast")
    assert [text.get_text() for text in ax.get_legend().texts] == ["slow", "fast", "best"]
    assert ax.lines[0].get_color() == "C3"
    for text in str(fast), repr(fast), str(fast.best), repr(fast.best):
        assert str(nc.Disc(2)) in text
    assert "a Disc of each speed" in repr(nc.sweep(problem, speed=[2, 3]))


def test_a_shores_parameter_can_be_swept():
    land = nc.Shore("hypot(x - 1, y) >= r", r=0.3)
    radii = np.array([0.2, 0.6])
    grid = nc.sweep(nc.Problem(nc.Flow(0, 0), (0, 0), (2, 0), nc.Disc(1), [land]), r=radii)
    taut = 2 * np.sqrt(1 - radii**2) + 2 * radii * np.arcsin(radii)
    assert grid.travel_times == pytest.approx(taut)


def test_a_speed_that_is_a_formula_is_swept_by_its_parameter_to_a_goal_that_is_a_set():
    far_bank = nc.Segment((1, -5), (1, 5))
    problem = nc.Problem(nc.Flow(0, 0.3), (0, 0), far_bank, nc.Disc("1 + k*x", k=1))
    k = np.array([0.5, 2])
    assert nc.sweep(problem, k=k).travel_times == pytest.approx(np.log(1 + k) / k)
    with pytest.raises(nc.ProblemError, match="this problem has: departure, k"):
        nc.sweep(problem, speed=[1, 2])
