"""The explorer with no browser: its widgets are set from Python, as a browser would set them."""

import html
import re
import subprocess
import sys
import threading

import bqplot
import ipywidgets as widgets
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import CASES, FIELDS, problem_of

import navcore as nc
from navcore.explorer import answer, ranges
from navcore.explorer.gallery import gallery
from navcore.explorer.latest import Latest
from navcore.paper.examples import paper_example
from navcore.search import solver

PATIENCE = 300


class User:
    """Finds the widgets of an app by their labels, and waits for each answer."""

    def __init__(self, problem, horizon=None):
        self.app = nc.explore(problem, horizon)

    def all(self, kind, within=None):
        for child in getattr(within or self.app, "children", ()):
            if isinstance(child, kind):
                yield child
            yield from self.all(kind, child)

    def find(self, label):
        inputs = self.all(widgets.ValueWidget | widgets.Button)
        return next(w for w in inputs if label in (w.description, w.tooltip))

    def set(self, label, value):
        self.find(label).value = value
        self.wait()

    def type(self, slider, value):
        self.set(f"{slider}: type any value", value)

    def wait(self):
        assert self.app._latest.wait(PATIENCE)

    @property
    def sliders(self):
        return [slider.description for slider in self.all(widgets.FloatSlider)]

    @property
    def words(self):
        pages = " ".join(page.value for page in self.all(widgets.HTML))
        return html.unescape(re.sub(r"<style>.*</style>|<[^>]*>", "", pages, flags=re.S))

    @property
    def marks(self):
        """The data of every mark: a list for the map, and one for each chart."""
        figures = self.all(bqplot.Figure)
        return [[(mark.x.copy(), mark.y.copy()) for mark in figure.marks] for figure in figures]


@pytest.fixture
def user():
    return User(paper_example(2))


def test_it_opens_with_the_whole_field_and_every_slider():
    user = User(paper_example(2), horizon=6)
    assert user.sliders == [
        *("shear", "spread", "tide", "start x₁", "start x₂", "goal x₁", "goal x₂"),
        *("departure", "speed"),
    ]
    assert "Fastest: 3.634610 left bank" in user.words
    assert "13 extremals within the horizon 6" in user.words
    for extremal in FIELDS["example-2"]:
        assert f"{extremal['time']:.6f}" in user.words
    assert len(user.app._map._routes.x) == 13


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
        ("v₁", "y/4", "unknown name 'y'"),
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
    field, marks, good = user.app.field, user.marks, user.find(label).value
    user.set(label, value)
    assert sentence in user.words
    assert "The picture is the last good one." in user.words
    assert user.app.field is field
    np.testing.assert_equal(user.marks, marks)
    user.set(label, good)
    assert sentence not in user.words


def test_what_was_typed_is_escaped(user):
    user.set("v₁", "<img src=x>")
    assert "'<img src=x>'" in user.words
    assert not any("<img" in page.value for page in user.all(widgets.HTML))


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


def test_the_charts_show_the_selected_extremal(user):
    (choice,) = user.all(widgets.RadioButtons)
    choice.index = 1
    charts = [marks[0] for marks in user.marks[1:]]
    sample = user.app.field.extremals[1].sample(charts[0][0])
    assert sample.t[-1] == pytest.approx(3.768274206)
    np.testing.assert_equal([y for _, y in charts], [sample.u.T, sample.psi.T, sample.mu])
    np.testing.assert_equal(user.app._map._halo.x, sample.x[:, 0])
    choice.index = len(choice.options) - 1
    user.set("horizon", "3.7")
    assert choice.index == 0


def test_time_moves_the_vehicles_and_turns_the_arrows(user):
    canvas, extremals = user.app._map, user.app.field.extremals
    arrows = canvas._current.x.copy()
    for share in (0.25, 0.9):
        user.set("Time", round(share * user.find("Time").max))
        elapsed = share * extremals[-1].time
        places = [extremal.sample(min(elapsed, extremal.time)).x[0] for extremal in extremals]
        np.testing.assert_allclose(np.c_[canvas._vehicles.x, canvas._vehicles.y], places, atol=2e-3)
        assert not np.allclose(canvas._current.x, arrows, equal_nan=True)


def test_a_small_move_leaves_the_map_still_and_makes_no_widget(user, monkeypatch):
    made, window = [], user.app._map._window
    monkeypatch.setattr(widgets.Widget, "_widget_construction_callback", made.append)
    user.set("tide", 0.52)
    assert user.app.problem.flow.parameters["tide"] == 0.52
    assert user.app._map._window is window
    assert not made


def test_a_shore_can_be_retyped():
    user = User(nc.Problem(nc.Flow(0, 0), (0, 0), (2, 0), nc.Disc(1), [nc.Shore("x2 - 1")]))
    user.set("shore g", "0.16 - (x1 - 1)^2 - x2^2")
    assert user.app.field.optimal.time == pytest.approx(CASES["island-still-water"]["exact"])


OTHERS = {name: problem_of(name) for name in ("still-water", "meander", "golden-gate-flood")}


@pytest.mark.parametrize("name", [*gallery(), *OTHERS])
def test_any_problem_is_drawn_within_the_map_and_read_back_unchanged(name):
    problem = (gallery() | OTHERS)[name]
    app = nc.explore(problem)
    assert app._form.read().problem == app.field.problem == problem
    points = np.stack([app._map._routes.x, app._map._routes.y], axis=-1)
    low, high = app._map._window
    assert ((low < points) & (points < high)).all()


def test_explore_checks_its_arguments():
    with pytest.raises(nc.ProblemError, match="must be a Problem"):
        nc.explore("x1/4")
    with pytest.raises(nc.ProblemError, match="horizon must be positive"):
        nc.explore(paper_example(1), -1)


def test_importing_navcore_imports_no_widgets():
    code = "import sys, navcore; sys.exit(bool({'ipywidgets', 'bqplot'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@given(st.floats(-1e30, 1e30))
def test_a_parameters_slider_reaches_its_value_in_fine_steps(value):
    stops = ranges.parameter_range(value).taking_in(value)
    assert abs(stops.nearest(value) - value) <= stops.step
    assert 75 <= (stops.high - stops.low) / stops.step <= 201


def test_the_departure_slider_spans_the_longest_period():
    flow = nc.Flow("sin(w*t - x1) + cos(t^2)", "cos(pi*t)", w=np.pi / 4)
    stops = ranges.departure_range(nc.Problem(flow, (0, 0), (1, 1), departure=9))
    assert (stops.low, stops.high) == (8, 16)


class Job:
    """Runs until it is released."""

    def __init__(self, result):
        self.result, self.began, self.release = result, threading.Event(), threading.Event()

    def __call__(self):
        self.began.set()
        self.release.wait(PATIENCE)
        return self.result


def test_requests_that_wait_give_way_to_the_newest():
    shown, jobs = [], [Job(number) for number in range(5)]
    latest = Latest(shown.append, lambda: shown.append("slow"), patience=PATIENCE)
    for job in jobs:
        latest.submit(job)
        assert jobs[0].began.wait(PATIENCE)
    for job in jobs:
        job.release.set()
    assert latest.wait(PATIENCE)
    assert shown == [0, 4]
    assert not any(job.began.is_set() for job in jobs[1:4])


def test_a_stuck_request_is_reported_overtaken_and_never_shown():
    shown, slow, stuck = [], threading.Event(), Job("stuck")
    latest = Latest(shown.append, slow.set, patience=0.01)
    latest.submit(stuck)
    assert slow.wait(PATIENCE)
    latest.submit(lambda: "newer")
    assert latest.wait(PATIENCE)
    stuck.release.set()
    with latest._state:
        assert latest._state.wait_for(lambda: not latest._began, PATIENCE)
    assert shown == ["newer"]
