"""Goals where the best route changes its arcs. There two families meet, and must leave no gap."""

import numpy as np
import pytest

import navcore as nc
from benchmarks.judge import case

BORDERS = {
    "a landing or a ride before a hold": (1500814, "surges", (0.70069012, -3.74272013)),
    "a turn short of a lane, or on it": (
        1510621,
        "ends",
        (0.10768328809953402, -4.634514673933024),
    ),
    "the same after another lane": (
        1510984,
        "singular",
        (-0.16006365652366208, -3.894526411025159),
    ),
    "the same after two rides": (1510198, "shores", (-0.5341155800063682, -5.04169366815287)),
    "the end of a lane": (1511000, "squalls", (-0.3283880985223687, -5.453972302084374)),
    "a ride that all but vanishes": (1500413, "islands", (0.609820279596945, -6.386230695224555)),
}


@pytest.mark.parametrize("shift", [0, -1e-8, 3e-8, -1e-6, 1e-5])
@pytest.mark.parametrize(("seed", "kind", "goal"), BORDERS.values(), ids=BORDERS)
def test_the_least_time_runs_smoothly_over_a_border(seed, kind, goal, shift):
    problem = case(seed, kind).problem
    route, *beside = (
        nc.fastest(problem.replace(goal=(goal[0], goal[1] + shift + aside)))
        for aside in (0, -3e-4, 3e-4)
    )
    assert route.time == pytest.approx((beside[0].time + beside[1].time) / 2, rel=1e-7)
    assert nc.verify(route).failed == ()


@pytest.mark.parametrize("shift", np.linspace(-0.00175, 0.0005, 10))
def test_a_route_that_leaves_a_ride_with_next_to_no_headway_is_certified(shift):
    problem = case(970066, "surges").problem  # The tide all but pushes the disc off the bank.
    route = nc.fastest(problem.replace(goal=(problem.goal[0], problem.goal[1] + shift)))
    assert nc.verify(route).failed == ()


@pytest.mark.parametrize("shift", [-1e-5, -1e-6, 0, 1e-6, 1e-5])
def test_a_field_lists_a_route_once_where_two_families_overlap(shift):
    seed, kind, goal = BORDERS["a turn short of a lane, or on it"]
    field = nc.solve(case(seed, kind).problem.replace(goal=(goal[0] + shift, goal[1])), 3.47)
    assert len(field) == 1


@pytest.mark.parametrize("shift", [0, -0.001, -0.003, -0.01])
def test_a_lane_that_fades_into_still_water_is_certified_to_its_end(shift):
    problem = case(1540885, "patches").problem.replace(goal=(7.9295146, -0.9434122 + shift))
    assert nc.verify(nc.fastest(problem)).failed == ()


def test_a_switch_an_instant_before_the_arrival_is_kept_in_a_thin_jet():
    problem = case(1540925, "ridges").problem
    route = nc.fastest(problem.replace(goal=(-348.7775149526714, 174.03853577704285)))
    assert nc.verify(route).failed == ()
