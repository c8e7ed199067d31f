"""Extremals and fields as values."""

import dataclasses
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from reference import problem_of

import navcore as nc


@pytest.fixture(scope="module")
def field():
    return nc.solve(problem_of("example-2"), horizon=6)


def test_a_field_survives_pickling(field):
    copy = pickle.loads(pickle.dumps(field))
    assert [e.arcs for e in copy.extremals] == [e.arcs for e in field.extremals]
    np.testing.assert_array_equal(copy.optimal.sample([1, 2]).psi, field.optimal.sample([1, 2]).psi)


def test_results_cannot_be_changed(field):
    with pytest.raises(dataclasses.FrozenInstanceError):
        field.horizon = 1
    with pytest.raises(ValueError, match="read-only"):
        field.optimal.sample([1.0]).x[0] = 0


def test_samples_come_in_the_order_asked_for(field):
    route = field.optimal
    s = route.sample([route.time, 0, 1.5])
    np.testing.assert_allclose(s.x[:2], [route.problem.goal, route.problem.start], atol=1e-9)
    np.testing.assert_allclose(s.psi[1], [np.cos(route.theta), np.sin(route.theta)], atol=1e-12)
    assert s.u.shape == (3, 2)
    assert s.mu.shape == (3,)
    assert route.sample([]).x.shape == (0, 2)


@pytest.mark.parametrize("time", [-0.1, 99, np.nan, "noon"])
def test_a_time_off_the_route_is_refused(field, time):
    with pytest.raises(nc.ProblemError, match="time"):
        field.optimal.sample([time])


def test_a_field_shows_each_time(field):
    assert all(f"{route.time:.9g}" in field._repr_html_() for route in field.extremals)


def test_searches_on_several_threads_do_not_disturb_each_other():
    problems = [problem_of("example-2").replace(departure=k / 8) for k in range(16)]

    def times(problem):
        return [route.time for route in nc.solve(problem, 5).extremals]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(times, problems)) == list(map(times, problems))


def test_solving_imports_nothing_that_draws():
    code = (
        "import sys, navcore as nc; nc.solve(nc.Problem(nc.Flow(0, '-x1^2'), (0, 0), (1, -2)));"
        "print([name for name in ('matplotlib', 'ipywidgets') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_a_free_arc_that_leaves_a_leaning_tie_names_the_control_that_it_has():
    flow = nc.Flow("-0.5*exp(-((x1 - 2)^2 + x2^2)/0.09)", 0)
    field = nc.solve(nc.Problem(flow, (0, 0), (4, 0), nc.Square(1)), 4.001)
    free = [(route, arc) for route in field for arc in route.arcs if arc.kind == "free"]
    assert free
    for route, arc in free:
        assert route.sample((arc.start + arc.end) / 2).u.ravel() == pytest.approx(arc.control)
