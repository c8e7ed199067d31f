"""Rides and lanes that meet a limit only briefly, or only just."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import quad

import navcore as nc
from benchmarks.judge import case
from benchmarks.laws import backwards
from benchmarks.oracle import upper_bound


@pytest.mark.parametrize("controls", [nc.Disc(1), nc.Square(1)])
@pytest.mark.parametrize("dip", [1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8])
@pytest.mark.parametrize("rate", [0.3, 3])
def test_a_ride_goes_on_after_its_multiplier_dips_below_zero(controls, dip, rate):
    flow = nc.Flow(0, "-0.3*(x1 - 1)*(1 - (1 + dip)*cos(rate*(t - 2)))", dip=dip, rate=rate)
    route = nc.fastest(nc.Problem(flow, (1, 0), (1, -6), controls, [nc.Banks()]))
    assert 6 - dip - 1e-9 < route.time < 6 + 1e-9  # The bank itself is still water.
    assert nc.verify(route).ok


@pytest.mark.parametrize("shear", [0.3, 0.1, 0.003])
@pytest.mark.parametrize("half", [0, 1e-7, 1e-6, 1e-5, 3e-5, 1e-4, 1e-2])
def test_a_zigzag_at_the_turn_of_the_tide_may_be_as_short_as_it_likes(shear, half):
    def across(t):  # The route turns back for a moment around t = pi.
        return t - 2 - 2 * np.clip(t - np.pi + half, 0, 2 * half)

    arcs = pairwise((2, np.pi - half, np.pi + half, 5))
    drift = sum(quad(lambda t: shear * across(t) * np.sin(t), *arc)[0] for arc in arcs)
    flow = nc.Flow(0, "shear*x1*sin(t)", shear=shear)
    route = nc.fastest(nc.Problem(flow, (0, 0), (across(5), 3 + drift), nc.Square(1), departure=2))
    assert route.time == pytest.approx(3, rel=1e-8)
    assert nc.verify(route).ok


@pytest.mark.parametrize("drift", [1.01, 1.2, 3])
@pytest.mark.parametrize("half", [1e-8, 1e-7, 1e-6, 1e-5, 1e-4])
def test_so_may_one_across_a_lane_that_is_too_much_for_the_control(drift, half):
    turn = half * (drift - 1)  # The route steers back while |x1| is less than this.
    end = turn + (1.5 - 2 * half) * (drift + 1) - (1 - turn)
    lost = ((1 + end**3 - 2 * turn**3) / (drift + 1) + 2 * turn**3 / (drift - 1)) / 30
    flow = nc.Flow("drift", "-x1^2/10", drift=drift)
    route = nc.fastest(nc.Problem(flow, (-1, 0), (end, 1.5 - lost), nc.Square(1)))
    assert route.time == pytest.approx(1.5, rel=1e-8)
    assert nc.verify(route).ok


@pytest.mark.parametrize("land", [nc.Banks(), nc.Shore("x1^3 - 1")])
@pytest.mark.parametrize("dip", [1e-6, 1e-5, 1e-4, 1e-2])
def test_a_bank_may_be_left_at_any_time_around_a_dip(land, dip):
    def shear(t):
        return 0.13 * (1 - (1 + dip) * np.cos(2 * (t - 3)))

    flow = nc.Flow(0, "0.13*(1 - x1)*(1 - (1 + dip)*cos(2*(t - 3)))", dip=dip)
    half = np.sqrt(dip / 2)  # Of the dip. Exits from twice that before it have to zigzag.
    for left in (*(3 - 2 * half + np.geomspace(1e-6, 1e-3, 10)), 3, 3 + 2.5 * half):
        drift = quad(lambda t, left=left: (t - left) * shear(t), left, left + 0.5)[0]
        problem = nc.Problem(flow, (1, 0), (0.5, drift - left - 0.5), nc.Square(1), [land])
        route = nc.fastest(problem)
        assert left + 0.5 - dip**2 - 1e-8 < route.time < left + 0.5 + 1e-8
        assert nc.verify(route).ok


@pytest.mark.parametrize("seed", [860473, 871957, 872386, 877204])
def test_a_zigzag_about_the_very_middle_of_a_dip_comes_back_to_the_bank(seed):
    problem = case(seed, "dips").problem
    route = nc.fastest(problem)
    assert route.time <= upper_bound(problem).time + 1e-9
    assert nc.verify(route).ok


def over_a_cape(flow, edge, margin, start, controls):
    cape = nc.Polygon(
        [(3, 0), (3 + edge.real, edge.imag), (3.1 + edge.real, -9), (2.9, -9)], margin
    )
    return nc.Problem(flow, (0, start), (6, -2.3), controls, [cape])


CROSS_TIDE = nc.Flow(-0.186, "-0.157 + 0.385*sin(1.623*t)")
TURNING_SHEAR = nc.Flow("0.1*x2*cos(1.623*t)", -0.157)


@pytest.mark.parametrize(
    ("problem", "turn"),
    [
        (over_a_cape(CROSS_TIDE, 0.3, 0, -2.3, nc.Disc(1)), 1.609405),
        (over_a_cape(CROSS_TIDE, 0.3, 1e-3, -2.3, nc.Disc(1)), 3.35367),
        (over_a_cape(TURNING_SHEAR, 0.003 + 0.0009j, 1e-3, -2.6, nc.Square(1)), 1.753829),
    ],
    ids=["just past a sharp corner", "just before a round one", "on a round one"],
)
def test_a_polygon_is_passed_whenever_the_multiplier_changes_sign_on_it(problem, turn):
    for departure in turn - np.geomspace(2e-6, 5e-3, 12):
        route = nc.fastest(problem.replace(departure=departure))
        assert route.time < 11  # The way round its far end takes over 14.
        assert nc.verify(route).ok


@pytest.mark.parametrize("offset", [-1e-3, -1e-5, -1e-7, -1e-9, 0, 1e-7])
def test_the_exits_of_a_lane_meet_where_it_uses_up_the_control(offset):
    def across(since):  # The lane x1 = 0 can be held until t = 2. This is its last exit.
        return since + ((2 + since) ** 2 - 4) / 4

    goal = across(0.5) + offset, -4 - quad(lambda since: 2 - across(since) ** 2, 0, 0.5)[0]
    route = nc.fastest(nc.Problem(nc.Flow("t/2", "x1^2 - 1"), (0, 0), goal, nc.Square(1)))
    assert route.time == pytest.approx(2.5, abs=abs(offset) + 1e-8)
    assert nc.verify(route).ok


@pytest.mark.parametrize("peak", [0.5, 1e-3, 1e-4, 2e-5])
@pytest.mark.parametrize("offset", [1e-8, -1e-7, 5e-7, -9e-7, 2e-6])
def test_a_route_from_just_beside_a_lane_starts_at_its_start(peak, offset):
    flow = nc.Flow("peak*exp(-y^2)", 0, peak=peak)
    route = nc.fastest(nc.Problem(flow, (0, offset), (4, 0), nc.Square(1)))
    assert route.time == pytest.approx(4 / (1 + peak), rel=1e-9)
    assert route.sample([0]).x[0] == pytest.approx((0, offset), abs=2e-8)
    assert nc.verify(route).ok


@pytest.mark.parametrize(("drift", "pace"), [(0, 0), (0.3, 0), (0, 0.4)])
@pytest.mark.parametrize("peak", [1e-4, 2e-5, 3e-6])
@pytest.mark.parametrize("offset", [5e-7, -9e-7, 2e-6, -1e-4, 1e-3])
def test_a_faint_lane_is_steered_onto_and_not_leapt_onto(drift, pace, peak, offset):
    flow = nc.Flow("peak*cos(y - pace*t)", "drift", peak=peak, pace=pace, drift=drift)
    route = nc.fastest(nc.Problem(flow, (0, offset), (4, 1), nc.Square(1)))
    side = -np.sign(offset)
    assert route.arcs[0].control == (1, side)
    assert route.arcs[0].end == pytest.approx(-offset / (side + drift - pace), abs=2e-8)
    assert nc.verify(route).ok


def test_a_start_between_patches_may_lie_just_off_their_lane():
    assert nc.verify(nc.fastest(case(889409, "patches").problem)).ok


def test_a_second_lane_is_joined_from_between_the_last_exits_of_the_first():
    problem = case(211185, "eddies").problem
    assert nc.fastest(problem).time <= upper_bound(problem).time


def test_a_lane_is_joined_from_a_fold_between_two_that_have_come_back_together():
    problem = case(873627, "eddies").problem
    route = nc.fastest(problem)
    assert route.time == pytest.approx(nc.fastest(problem, resolution=3).time, rel=1e-9)
    assert route.time < 6.6973  # Without that fold it takes 6.6982.
    assert nc.verify(route).ok


def test_a_push_too_slight_to_follow_is_reported():
    with pytest.warns(nc.IncompleteSearchWarning, match="part too sharply"):
        nc.fastest(case(210920, "kinks").problem)


def test_a_ride_that_starts_with_no_headway_is_no_singularity():
    problem = case(94236, "round").problem
    beside = nc.fastest(problem.replace(start=(-1 + 1e-6, 0)))
    assert nc.fastest(problem).time == pytest.approx(beside.time, rel=1e-5)


def through_cells_and_back(goal, strength, **shape):
    v1, v2 = "a*sin(k*x1 + p)*cos(k*x2 + q)", "-a*cos(k*x1 + p)*sin(k*x2 + q)"
    return (
        nc.fastest(nc.Problem(nc.Flow(v1, v2, a=a, **shape), *ends, nc.Square(1)))
        for a, ends in ((strength, ((0, 0), goal)), (-strength, (goal, (0, 0))))
    )


def test_a_faint_lane_is_joined_between_neighbours_of_which_one_swerves():
    there, back = through_cells_and_back((6.679, -0.774), -0.439, k=2.047, p=2.823, q=0.082)
    assert there.time == pytest.approx(back.time, rel=1e-9)


def test_long_time_steps_go_on_where_short_ones_drown_in_ties():
    problem = case(214271, "patches").problem
    assert nc.fastest(problem, budget=0.1).time == pytest.approx(problem.goal[0], rel=1e-9)


def test_a_start_that_a_steady_current_pins_is_left_with_a_warning():
    problem = case(235629, "ties").problem
    with pytest.warns(nc.IncompleteSearchWarning):
        back = nc.fastest(backwards(problem, None).problem)
    with pytest.warns(nc.IncompleteSearchWarning, match="very edge"):
        there = nc.fastest(problem)
    # The last ride, round the island at (1, -3), loses its headway just at the goal.
    began = there.arcs[2].start
    x1, x2 = there.sample(began).x.ravel()

    def pace(angle):
        current = -((1 + np.cos(angle)) ** 2)
        return 1 / (current * np.cos(angle) + np.sqrt(1 - (current * np.sin(angle)) ** 2))

    exact = began + quad(pace, np.arctan2(x2 + 3, x1 - 1), 1.5 * np.pi)[0]
    assert there.time == pytest.approx(exact, rel=1e-4)
    assert back.time == pytest.approx(exact, rel=3e-4)


@pytest.mark.parametrize("seed", [230047, 230527, 231071])
def test_a_faint_switch_is_traced_as_it_was_found(seed):
    assert nc.verify(nc.fastest(case(seed, "dips").problem)).ok


def test_a_lane_is_joined_that_another_leads_exactly_to():
    there, back = through_cells_and_back((5.926, -0.232), 0.501, k=2.127, p=4.101, q=0.302)
    assert there.time == pytest.approx(back.time, rel=1e-9)


def test_a_route_on_the_edge_of_its_cone_stays_in_the_corridor():
    def vortex(strength):
        swirl = "a/sqrt(0.24^2 + (x1 - 3.928)^2 + (x2 - 0.561)^2)"
        return nc.Flow(f"(0.561 - x2)*{swirl}", f"(x1 - 3.928)*{swirl}", a=strength)

    oval = "R^4-((x1-p)^2+(x2-q)^2)^2+2*e*R^2*((x1-p)^2-(x2-q)^2)-e^2*R^4"
    land = [
        nc.Island((2.396, 1.327), 0.44),
        nc.Shore(oval, R=0.33, e=1.09, p=4.422, q=-1.19),
        nc.Shore(oval, R=0.69, e=0.578, p=4.633, q=0.837),
        nc.Island((3.466, 1.106), 0.31),
    ]
    ends = (3.556, 0.788), (0, 0)
    there = nc.fastest(nc.Problem(vortex(1.15), *ends, nc.Square(1), land), 25)
    back = nc.fastest(nc.Problem(vortex(-1.15), *ends[::-1], nc.Square(1), land), 25)
    assert there.time == pytest.approx(back.time, rel=1e-9)


def test_a_lane_is_joined_just_where_the_control_becomes_enough_for_it():
    spin = "2.624/(3*((x - 1.348)^2 + (y + 1.239)^2) + 1)"
    flow = nc.Flow(f"-(y + 1.239)*{spin}", f"(x - 1.348)*{spin}")
    # From the first and the last of these starts, the way onto the lane is plain to see.
    offsets, times = [-1e-2, -3e-3, -5e-4, -1e-4, 0, 5e-5, 1e-4, 1e-2], []
    for offset in offsets:
        route = nc.fastest(nc.Problem(flow, (0, offset), (4.449, -0.041), nc.Square(0.888)))
        assert route.complete
        assert nc.verify(route).failed == ()
        times.append(route.time)
    assert times == pytest.approx(np.interp(offsets, offsets[::7], times[::7]), abs=2e-5)
