"""A slow patch folds the front behind it, so that three extremals arrive where one is seen."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import navcore as nc
from benchmarks.judge import case
from benchmarks.oracle import upper_bound

# The goal, then the lens's depth, centre and radius. Each starts at the origin.
LENSES = [
    ((-0.484, -6.169), 0.232, (-0.215, -3.0845), 0.837),
    ((-5.526, 10.523), 0.214, (-1.927, 3.783), 1.344),
    ((-7.825, -2.794), 0.201, (-2.977, -1.092), 1.06),
    ((8.366, 4.631), 0.218, (6.312, 3.449), 0.485),
    ((-1.193, -11.718), 0.297, (-0.815, -8.469), 0.431),
    ((-4.995, -0.821), 0.336, (-3.659, -0.635), 0.395),
    ((-7.828, 6.817), 0.325, (-3.523, 3.156), 1.12),
    ((-7.854, 0.283), 0.154, (-5.408, 0.08), 0.414),
    ((-6.313, 8.158), 0.157, (-4.325, 5.314), 0.486),
]


def traced_times(goal, depth, centre, radius):
    """The times of all rays to the goal, from a dense fan that SciPy traces by Snell's law."""
    goal, centre = complex(*goal), complex(*centre)
    way, count = goal / abs(goal), 10_001
    centre /= way

    def rates(x, state):
        y, angle, _ = state.reshape(3, -1)
        away = x + 1j * y - centre
        bump = depth * np.exp(-(abs(away) ** 2) / radius**2)
        slope = 2 * bump * away / radius**2
        time = 1 / ((1 - bump) * np.cos(angle))
        return np.concatenate([np.tan(angle), -(slope / np.exp(1j * angle)).imag * time, time])

    first = np.concatenate([np.zeros(count), np.linspace(-0.6, 0.6, count), np.zeros(count)])
    fan = solve_ivp(rates, (0, abs(goal)), first, max_step=radius / 4, rtol=1e-9, atol=1e-9)
    y, _, t = fan.y[:, -1].reshape(3, -1)
    (i,) = np.nonzero(y[:-1] * y[1:] < 0)
    return sorted(t[i] + (t[i + 1] - t[i]) * y[i] / (y[i] - y[i + 1]))


@pytest.mark.parametrize(("goal", "depth", "centre", "radius"), LENSES)
def test_every_ray_through_a_lens_is_found(goal, depth, centre, radius):
    speed = "1 - a*exp(-((x - p)^2 + (y - q)^2)/r^2)"
    disc = nc.Disc(speed, a=depth, p=centre[0], q=centre[1], r=radius)
    problem = nc.Problem(nc.Flow(0, 0), (0, 0), goal, disc)
    times = traced_times(goal, depth, centre, radius)
    assert len(times) == 3
    assert nc.fastest(problem).time == pytest.approx(times[0], rel=1e-6)
    field = nc.solve(problem, 1.01 * times[-1])
    assert [route.time for route in field] == pytest.approx(times, rel=1e-6)


def test_a_vortex_between_two_that_it_hardly_turns_shows_in_their_lead():
    problem = case(251032, "lenses").problem
    assert nc.fastest(problem).time <= upper_bound(problem).time


def test_a_field_holds_both_routes_at_the_very_tip_of_a_fold():
    field = nc.solve(case(100438, "lenses").problem, 11.9)
    assert [route.theta for route in field[-2:]] == pytest.approx([0.4668956, 0.4659475], abs=1e-6)
