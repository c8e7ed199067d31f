"""Symmetries that every field must have."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import navcore as nc

quick = settings(max_examples=25)


def numbers(low, high):
    return st.integers(round(100 * low), round(100 * high)).map(lambda n: n / 100)


@st.composite
def rivers(draw, tides=None):
    flow = nc.Flow(
        "spread*x1 + tide*sin(pi*t)",
        "-shear*(x1 - lane)^2",
        spread=draw(numbers(-0.25, 0.25)),
        tide=draw(numbers(-0.6, 0.6) if tides is None else tides),
        shear=draw(numbers(0.5, 1.2)),
        lane=draw(numbers(-0.2, 0.2)),
    )
    start, goal = (draw(numbers(-0.8, 0.8)), 0), (draw(numbers(0.4, 0.8)), draw(numbers(-6, -4)))
    controls = draw(st.sampled_from([nc.Square(1), nc.Disc(1)]))
    return nc.Problem(flow, start, goal, controls, [nc.Banks(-1, 1)])


def field_of(problem):
    return nc.solve(problem, 1.2 * nc.fastest(problem).time).extremals


def times(extremals):
    return [route.time for route in extremals]


def places(route):
    return route.sample(np.linspace(0, route.time, 9)).x


@quick
@given(rivers())
def test_a_mirrored_problem_has_mirrored_extremals(problem):
    values = problem.flow.parameters
    mirrored = problem.replace(
        tide=-values["tide"],
        lane=-values["lane"],
        start=(-problem.start[0], problem.start[1]),
        goal=(-problem.goal[0], problem.goal[1]),
    )
    ours, theirs = field_of(problem), field_of(mirrored)
    assert times(theirs) == pytest.approx(times(ours), abs=1e-8)
    for route, image in zip(ours, theirs, strict=True):
        assert route.family or np.allclose(places(route) * (-1, 1), places(image), atol=1e-6)


@quick
@given(rivers(tides=st.just(0)))
def test_a_steady_flow_conserves_the_hamiltonian(problem):
    for route in field_of(problem):
        s = route.sample(np.linspace(0, route.time, 60))
        hamiltonian = np.sum(s.p * (s.u + problem.flow.velocity(0, s.x)), axis=1)
        np.testing.assert_allclose(hamiltonian, route.lam, rtol=1e-7)


@quick
@given(rivers(), st.integers(-3, 50))
def test_a_shift_by_whole_periods_changes_nothing(problem, periods):
    later = problem.replace(departure=2 * periods)
    assert times(field_of(later)) == pytest.approx(times(field_of(problem)), abs=1e-8)


@quick
@given(rivers(), st.sampled_from([1e-3, 500.0]), st.sampled_from([0.01, 2.5]))
def test_units_change_nothing(problem, length, speed):
    duration = length / speed
    flow = nc.Flow(
        f"{speed}*(spread*x1/{length} + tide*sin(pi*t/{duration}))",
        f"-{speed}*shear*(x1/{length} - lane)^2",
        **problem.flow.parameters,
    )
    start, goal = (np.multiply(length, end) for end in (problem.start, problem.goal))
    scaled = nc.Problem(
        flow, start, goal, type(problem.controls)(speed), [nc.Banks(-length, length)]
    )
    assert nc.fastest(scaled).time / duration == pytest.approx(nc.fastest(problem).time, rel=1e-9)
