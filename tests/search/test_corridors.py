"""A corridor shuts out no route that meets its deadline, whatever lies between its vertices."""

import dataclasses
import math

import numpy as np
import pytest

import navcore as nc
from benchmarks.corridors import faults_of_the_corridor, shut_out_at
from benchmarks.judge import case
from navcore.search.corridor import Corridor


def test_a_jet_a_third_as_wide_as_a_cell_is_ridden():
    flow = nc.Flow(0, "1.929*exp(-((x1 - 0.24)/0.012)^2)")
    route = nc.fastest(nc.Problem(flow, (-0.943, -3.032), (-0.692, 0), nc.Disc(1)))
    assert route.complete
    assert route.time == pytest.approx(3.0064416, abs=1e-7)


@pytest.mark.parametrize("axis", [0.9, 0.93, 0.96])  # A cell is about 0.12.
@pytest.mark.parametrize("width", [0.04, 0.08, 0.16])
@pytest.mark.parametrize("profile", ["exp(-{}^2)", "(1 + {}^2)^-2", "(1 + {}^2/50)^-50"])
@pytest.mark.parametrize("is_current", [True, False])
def test_it_holds_the_ride_on_a_lane(profile, width, axis, is_current):
    lane, values = profile.format("((x2 - axis)/width)"), {"axis": axis, "width": width}
    flow = nc.Flow(lane, 0, **values) if is_current else nc.Flow(0, 0)
    controls = nc.Disc(1) if is_current else nc.Disc(f"1 + {lane}", **values)
    route = nc.fastest(nc.Problem(flow, (0, 0), (10, 0.3), controls))
    assert route.time < 7.5
    assert not list(faults_of_the_corridor(route))


@pytest.mark.parametrize(
    ("v1", "goal"),
    [
        ("0.79*sin(12.49*(x1 - 2.09*t) + 5.55)", (6, 0.5)),
        ("1.18*sin(0.26*(x1 - 2.78*t) + 2.54)", (20, 2)),
        ("1.727*exp(-(17.4*(x2 + 0.31*t - 0.878))^2)", (6, 0)),
        ("(cos(17*(x2 - 0.67))*cos(23*(x2 - 0.67))*cos(34*(x2 - 0.67)))^8", (10, 0)),
        ("1.2*sin(50*x2)*exp(-((x2 - 0.9)/0.2)^2)", (10, 0)),
    ],
    ids=["short wave", "long wave", "drifting jet", "product of ripples", "patch of ripples"],
)
def test_it_holds_the_route_in_a_flow_that_is_far_from_linear_between_samples(v1, goal):
    route = nc.fastest(nc.Problem(nc.Flow(v1, 0), (0, 0), goal, nc.Disc(1)))
    assert not list(faults_of_the_corridor(route))


def test_the_check_sees_a_corridor_that_closes_too_soon_or_ends_too_near():
    route = nc.fastest(nc.Problem(nc.Flow(0, 0), (0, 0), (4, 0), nc.Disc(1)))
    ample = Corridor(np.full((5, 1), math.inf), (0, 0), 1, 4)
    assert shut_out_at(route, ample) is None
    for latest, expected in ((np.full((5, 1), 3.0), 3), (ample.latest[:2], 1.5)):
        narrow = dataclasses.replace(ample, latest=latest)
        assert shut_out_at(route, narrow) == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("current", [(-0.8, 0.6), (-0.7, 0), (-0.2, 0), (0.1, 0.35), (-0.9, 2)])
def test_it_holds_a_square_that_steers_between_two_of_the_grids_directions(current):
    goal = tuple(5 * (1 + part) for part in current)
    route = nc.fastest(nc.Problem(nc.Flow(*current), (0, 0), goal, nc.Square(1)))
    assert route.time == pytest.approx(5)
    assert not list(faults_of_the_corridor(route))


@pytest.mark.parametrize("start", np.arange(0.2, 0.6, 0.02).round(2))
def test_it_holds_a_ride_along_a_bank_wherever_the_vertices_lie(start):
    flow, banks = nc.Flow(0, "-0.75*(x1 + 0.07)^2"), nc.Banks(-1, 1)
    route = nc.fastest(nc.Problem(flow, (start, 0), (0.5, -80), nc.Square(1), banks))
    assert not list(faults_of_the_corridor(route))


def test_an_estimate_that_is_far_too_early_does_not_lead_to_a_corridor_that_is_too_wide():
    route = nc.fastest(case(1844414, "squalls").problem)
    assert route.complete
    assert route.time == pytest.approx(5.0329705, abs=1e-7)
