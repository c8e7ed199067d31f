"""The explorer with no browser: its widgets are set from Python, as a browser would set them."""

import subprocess
import sys
import threading
from functools import partial

import ipywidgets as widgets
import numpy as np
import pytest
from explorer_user import PATIENCE, User
from hypothesis import given
from hypothesis import strategies as st
from reference import CASES, FIELDS, problem_of

import navcore as nc
from navcore.explorer import answer, ranges
from navcore.explorer.gallery import gallery
from navcore.explorer.latest import Latest
from navcore.paper.examples import paper_example
from navcore.search import solver


@pytest.fixture
def user():
    return User(paper_example(2))


def test_it_opens_with_the_whole_field_and_every_slider():
    user = User(paper_example(2), horizon=6)
    assert user.sliders == [
        *("shear", "spread", "tide", "start x₁", "start x₂", "goal x₁", "goal x₂"),
        *("departure", "speed"),
    ]
    assert f"Fastest: 3.634610 with {nc.Square(1)} · left bank" in user.words
    assert "13 extremals within the horizon 6" in user.words
    for extremal in FIELDS["example-2"]:
        assert f"{extremal['time']:.6f}" in user.words
    assert len(user.lines("route")) == 13


def test_each_slider_changes_its_own_part(user):
    moves = [1.2, 0.2, 0.4, 0.1, 0.3, 0.6, -5.0, 0.7, 1.1]
    for name, value in zip(user.sliders, moves, strict=True):
        user.set(name, value)
    assert user.app.problem == paper_example(2).replace(
        shear=1.2,
        spread=0.2,
        tide=0.4,
        start=(0.1, 0.3),
        goal=(0.6, -5),
        departure=0.7,
        controls=nc.Square(1.1),
    )
    user.find("Reset").click()
    user.wait()
    assert user.app.problem == paper_example(2)


def test_the_menu_and_the_control_set(user):
    user.set("Example", "Example 3: a pulsing current")
    assert "drift" in user.sliders
    assert user.app.field.optimal.time == pytest.approx(CASES["example-3"]["exact"])
    user.set("controls", "disc")
    user.set("extremals", "fastest")
    (route,) = user.app.field.extremals
    assert str(nc.Disc(1)) in user.words
    assert route.time == pytest.approx(CASES["example-3-disc"]["direct"], rel=1e-4)


def test_a_typed_value_is_exact_and_may_lie_beyond_the_slider(user):
    user.type("tide", 0.123456)
    assert user.app.problem.flow.parameters["tide"] == 0.123456
    user.type("speed", 3.21)
    assert user.app.problem.controls.speed == 3.21
    assert user.find("speed").value == pytest.approx(3.21, abs=user.find("speed").step)


def test_sliders_come_and_go_with_the_names_in_the_formulas(user):
    user.set("tide", 0.3)
    user.set("v₁", "gust*x1/4")
    assert user.sliders[:3] == ["gust", "shear", "start x₁"]
    assert "The name 'gust' is new: it has a slider, at 1." in user.words
    assert user.app.field.optimal.time == pytest.approx(CASES["example-1"]["exact"])
    user.set("v₁", "tide*sin(pi*t)")
    assert user.app.problem.flow.parameters == {"shear": 1, "tide": 0.3}
    assert "is new" not in user.words


@pytest.mark.parametrize(
    ("label", "value", "sentence"),
    [
        ("v₁", "x1 +", "The flow's v1 = 'x1 +': broken syntax"),
        ("formula", "1 + y/20", "Only the disc can have a formula"),
        ("v₁", "sine(t)", "unknown name 'sine'"),
        ("v₁", "1/(4*x1)", "not finite at the start"),
        ("v₂", "x" * 3000, "v2 is too long"),
        ("v₂", "3", "No route reaches the goal"),
        ("goal x₁: type any value", 2, "The goal (2, -6) is on land"),
        ("speed: type any value", 0, "speed must be positive"),
        ("horizon", "soon", "The horizon must be a number"),
        ("horizon", "1", "The horizon 1 is too short"),
    ],
    ids=range(10),
)
def test_a_mistake_is_a_sentence_and_the_picture_stays(user, label, value, sentence):
    field, routes, good = user.app.field, user.lines("route"), user.find(label).value
    user.set(label, value)
    assert sentence in user.words
    assert "The routes are the last good ones." in user.words
    assert "is complete" not in user.words
    assert user.app.field is field
    np.testing.assert_equal(user.lines("route"), routes)
    user.set(label, good)
    assert sentence not in user.words


def test_what_was_typed_is_escaped(user):
    user.set("v₁", "<img src=x>")
    assert "'<img src=x>'" in user.words
    assert not any("<img" in part for part in user.frame.values() if isinstance(part, str))


def test_a_failure_of_the_solver_is_shown(user, monkeypatch):
    monkeypatch.setattr(answer, "solve", lambda *_: 1 / 0)
    user.set("tide", 0.6)
    assert "failed on this problem, with ZeroDivisionError" in user.words


@pytest.mark.parametrize("listed", ["all", "fastest"])
def test_a_limit_of_the_search_is_on_the_page_and_not_a_warning(user, monkeypatch, listed):
    monkeypatch.setattr(solver, "limits_met", lambda *_, **__: ("its budget ran out.",))
    user.set("extremals", listed)
    user.set("tide", 0.6)
    assert "The search may be incomplete: its budget ran out." in user.words
    assert "Fastest found" in user.words


def test_it_says_when_assumption_h_fails(user):
    """On the banks |v1| reaches 1/4 + tide."""
    user.set("tide", 0.74)
    assert "(H) holds" in user.words
    user.set("tide", 0.76)
    assert "(H) does not hold on the left bank and on the right bank" in user.words


def test_it_opens_on_a_problem_with_no_route_and_recovers():
    user = User(nc.Problem(nc.Flow(0, "stream", stream=2), (0, 0), (0, -1), nc.Disc(1)))
    assert user.app.field is None
    assert "No route reaches the goal" in user.words
    assert user.find("Example").value == "Your problem"
    user.set("stream", 0.5)
    assert user.app.field.optimal.time == pytest.approx(2)


def test_an_example_that_is_opened_never_shows_the_routes_of_the_last(user, monkeypatch):
    monkeypatch.setattr(answer, "solve", lambda *_: 1 / 0)
    user.set("Example", "Two headlands")
    assert not user.lines("route")
    assert user.app.field is None


def test_the_charts_show_the_selected_extremal(user):
    user.send(kind="pick", index=1)
    extremal, (halo,) = user.app.field[1], user.lines("halo")
    assert extremal.time == pytest.approx(3.768274206)
    np.testing.assert_equal(halo, user.lines("route")[-2])
    curve = user.app._picture.answer.curves[1]
    sample = extremal.sample(curve.t)
    np.testing.assert_allclose(halo, sample.x, atol=1e-3)
    drawn = np.array(user.lines("line", "charts"))
    np.testing.assert_allclose(drawn[..., 1], [*sample.u.T, *sample.psi.T, sample.mu], atol=0.02)
    user.set("horizon", "3.7")
    np.testing.assert_equal(user.lines("halo"), user.lines("route"))


def test_time_moves_the_vehicles_and_turns_the_arrows(user):
    extremals, last = user.app.field.extremals, user.find("time").max
    for stop in (1, 30, 100):
        user.set("time", stop)
        elapsed = (stop - 1) / (last - 1) * extremals[-1].time
        places = [extremal.sample(min(elapsed, extremal.time)).x[0] for extremal in extremals]
        np.testing.assert_allclose(user.vehicles, places[::-1], atol=4e-3)
        assert f"the current at t = {elapsed:.4g}" in user.words
        user.check_arrows(partial(user.app.problem.flow.velocity, elapsed))


def test_at_rest_the_arrows_show_the_tide_that_the_route_meets():
    """Straight down at speed 1, the vehicle passes the height y at the time -y."""
    flow = nc.Flow(0, "0.01*sin(pi*t)")
    user = User(nc.Problem(flow, (0, 0), (0, -2), nc.Disc(1)))
    assert "as the highlighted route passes" in user.words
    upward = {round(arrow[1, 1], 1): arrow[1, 1] > arrow[0, 1] for arrow in user.lines("arrows")}
    assert {up for y, up in upward.items() if -0.8 < y < -0.2} == {True}
    assert {up for y, up in upward.items() if -1.8 < y < -1.2} == {False}


def test_a_small_move_leaves_the_map_still_and_makes_no_widget(user, monkeypatch):
    made, axes = [], user.app._picture.map.axes
    monkeypatch.setattr(widgets.Widget, "_widget_construction_callback", made.append)
    user.set("tide", 0.52)
    assert user.app.problem.flow.parameters["tide"] == 0.52
    assert user.app._picture.map.axes is axes
    assert not made


def test_no_widget_outlives_its_example_or_a_renewal(user):
    def alive():
        return len(widgets.widgets.widget._instances)

    before = alive()
    user.set("v₁", "a*x1/4")
    user.type("speed", 5)
    user.send(kind="renew", inputs={})
    user.find("Reset").click()
    user.wait()
    assert alive() == before


def test_a_renewal_takes_the_edits_that_were_lost_and_keeps_the_others(user):
    user.set("v₁", "gust*x1/4 + tide*sin(pi*t)")
    user.set("extremals", "fastest")
    user.send(kind="move", key="left bank", to=[-0.8, 0])
    before, old = user.app.problem, user.find("tide")
    user.send(kind="renew", inputs={old.model_id: 0.3, "a widget that is gone": 1})
    assert user.app.problem == before.replace(tide=0.3)
    assert len(user.app.field) == 1
    assert user.find("tide") is not old


def test_a_shore_can_be_retyped_and_its_parameters_get_sliders():
    user = User(nc.Problem(nc.Flow(0, 0), (0, 0), (2, 0), nc.Disc(1), [nc.Shore("x2 - 1")]))
    user.set("shore", "(x - 1)^2 + y^2 >= (0.4*size)^2")
    assert user.sliders[0] == "size"
    assert user.app.field.optimal.time == pytest.approx(CASES["island-still-water"]["exact"])


def test_a_speed_formula_can_be_typed():
    """Light climbs through a speed of 1 + y in the time log(2)."""
    user = User(nc.Problem(nc.Flow(0, 0), (0, 0), (0, 1), nc.Disc(1)))
    user.set("formula", "1 + gain*y")
    assert user.app.route.time == pytest.approx(np.log(2))
    user.set("gain", 2)
    assert user.app.route.time == pytest.approx(np.log(3) / 2)
    user = User(user.app.problem)
    user.set("gain", 3)
    assert user.app.route.time == pytest.approx(np.log(4) / 3)
    assert "darker: a slower vehicle" in user.words
    user.set("formula", "")
    assert user.app.route.time == pytest.approx(1)
    assert "gain" not in user.sliders


def test_named_parts_and_kinks_can_be_typed():
    user = User(nc.Problem(nc.Flow("f", 0, f="a", a=0.5), (0, 0), (3, 0), nc.Disc(1)))
    user.set("f", "a*max(0, 1 - abs(y))")
    assert user.app.route.time == pytest.approx(2, rel=1e-4)
    assert user.app.problem.notes[0][1:] in user.words


def test_a_formula_that_navcore_built_may_be_longer_than_a_typed_one():
    flow = nc.Flow(lambda t, x, y: sum(np.sin(k * np.e * y) / 7e3 for k in range(1, 70)), 0)
    user = User(nc.Problem(flow, (0, 0), (1, 0), nc.Disc(1)))
    user.find("v₂").value = "0.1"
    assert len(flow.v1) > 2000
    assert user.app._form.read().problem.flow.v1 == flow.v1
    user.wait()


SQUARE = nc.Polygon([(1, -1), (2, -1), (2, 0.5), (1, 0.5)])


@pytest.mark.parametrize(
    ("goal", "land", "grip", "to", "time"),
    [
        ((3, 0), [], "A", (1, 0), 2),
        ((3, 0), [nc.Banks(None, 3.5)], "B", (3.7, 0), 3.5),
        (nc.Circle((3, 0), 0.5), [], "B", (2, 0), 1.5),
        (nc.Circle((3, 0), 0.5), [], "rim of B", (3.2, 0), 2.8),
        (nc.Segment((3, 1), (3, 2)), [], "first end of B", (3, -0.5), 3),
        (nc.Segment((3, 1), (3, 2)), [], "B", (2, 0), 2),
        ((3, 0), [nc.Island((1.5, 0), 0.5)], "island", (1.5, 0.6), 3),
        ((2, 0), [nc.Island((1, 0), 0.2)], "rim of island", (1.4, 0), "island-still-water"),
        ((3, 0), [SQUARE], "polygon", (1, -0.2), 1 + 2 * np.hypot(1, 0.2)),
        ((3, 0), [SQUARE], "corner 4 of polygon", (1, 0.1), np.hypot(2, 0.5) + np.hypot(1, 0.5)),
        # It would cross itself, and so stays as it was.
        ((3, 0), [SQUARE], "corner 4 of polygon", (2.5, 0), 1 + 2 * np.hypot(1, 0.5)),
    ],
    ids=range(11),
)
def test_goals_and_land_can_be_dragged(goal, land, grip, to, time):
    user = User(nc.Problem(nc.Flow(0, 0), (0, 0), goal, nc.Disc(1), land))
    assert f'aria-label="{grip}"' in user.frame["map"]
    user.send(kind="move", key=grip, to=list(to))
    exact = CASES[time]["exact"] if isinstance(time, str) else time
    assert user.app.route.time == pytest.approx(exact)


def test_land_that_is_dropped_on_an_end_is_drawn_there_and_can_be_taken_off():
    user = User(nc.Problem(nc.Flow(0, 0), (0, 0), (3, 0), nc.Disc(1), [nc.Island((1, 0), 0.4)]))
    user.send(kind="move", key="island", to=[0.1, 0])
    assert "is on land" in user.words
    assert "island at (0.1, 0)" in user.words
    user.send(kind="move", key="island", to=[1, 0.5])
    assert user.app.route.time == pytest.approx(3)


OTHERS = {name: problem_of(name) for name in ("still-water", "meander", "golden-gate-flood")}
PROBLEMS = {name: request.problem for name, request in gallery().items()} | OTHERS


@pytest.mark.parametrize("name", PROBLEMS)
def test_any_problem_is_drawn_within_the_map_and_read_back_unchanged(name):
    user = User(PROBLEMS[name])
    assert user.app._form.read().problem == user.app.field.problem == PROBLEMS[name]
    assert user.app.field.complete
    points = np.vstack(user.lines("route"))
    low, high = user.app._picture.map.axes.window
    assert ((low < points) & (points < high)).all()


def test_explore_checks_its_arguments():
    with pytest.raises(nc.ProblemError, match="must be a Problem"):
        nc.explore("x1/4")
    with pytest.raises(nc.ProblemError, match="horizon must be positive"):
        nc.explore(paper_example(1), -1)


def test_importing_navcore_loads_no_widgets_and_the_explorer_nothing_of_the_ocean():
    code = """
import sys, navcore
assert not {"ipywidgets", "anywidget"} & set(sys.modules)
from navcore.explorer.opening import Opening
assert navcore.explore(*Opening().read()).field
assert not {"navcore.ocean", "xarray", "netCDF4", "pyproj", "cf_xarray", "gpxpy"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", code], check=True)


@given(st.floats(-1e30, 1e30))
def test_a_parameters_slider_reaches_its_value_in_fine_steps(value):
    stops = ranges.parameter_range(value).taking_in(value)
    assert abs(stops.nearest(value) - value) <= stops.step
    assert 75 <= (stops.high - stops.low) / stops.step <= 201


def test_the_departure_slider_spans_the_longest_period():
    flow = nc.Flow("sin(w*t - x1) + cos(t^2)", "cos(pi*t)", w=np.pi / 4)
    stops = ranges.departure_range(nc.Problem(flow, (0, 0), (1, 1), departure=9))
    assert (stops.low, stops.high) == (8, 16)


def test_jobs_that_wait_give_way_to_the_newest():
    done, began, release, latest = [], threading.Event(), threading.Event(), Latest()
    latest.submit(lambda: (began.set(), release.wait(PATIENCE), done.append(0)))
    assert began.wait(PATIENCE)
    for number in range(1, 5):
        latest.submit(lambda number=number: done.append(number))
    assert not latest.wait(0)
    release.set()
    assert latest.wait(PATIENCE)
    assert done == [0, 4]


def test_a_long_search_is_abandoned_for_a_newer_request():
    done, began, latest = [], threading.Event(), Latest(patience=0)

    def long_search():
        began.set()
        done.append(nc.solve(paper_example(2), horizon=300, resolution=50))

    latest.submit(long_search)
    assert began.wait(PATIENCE)
    latest.submit(lambda: done.append("newer"))
    assert latest.wait(PATIENCE)
    assert done == ["newer"]
