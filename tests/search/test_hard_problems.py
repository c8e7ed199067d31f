"""Random problems that each need one safeguard of the search."""

import math
from dataclasses import replace

import numpy as np
import pytest

import navcore as nc
from benchmarks.feasibility import violations
from benchmarks.judge import case
from benchmarks.laws import twin_of
from benchmarks.oracle import upper_bound
from benchmarks.random_problems import draw
from navcore.search import driver
from navcore.search.solver import optimum

# The times are the direct method's.
DIRECT = {
    "a mark that two neighbours do not share": (94, 2586.012),
    "a weak shear, where a ride turns into a lane": (428, 4.25154),
    "a weak shear, where neighbours switch far apart": (1161, 5.09103),
    "a hold that ends at the very tip of an island": (443, 3.37795),
    "a ride that ends at the very tip of a headland": (5001, 2.933145),
    "a ride that ends at the very tip of an island": (6056, 3.515059),
}


@pytest.mark.parametrize(("seed", "time"), DIRECT.values(), ids=DIRECT)
@pytest.mark.parametrize("resolution", [1, 4])
def test_the_optimum_is_found(seed, time, resolution):
    route = nc.fastest(draw(seed), resolution=resolution)
    assert route.time == pytest.approx(time, rel=2e-5)
    assert route.complete
    assert violations(route) == []


@pytest.mark.parametrize("seed", [11, 23, 57, 59, 107, 181, 191, 527, 587, 781, 803, 1249])
def test_holds_and_slow_exits_leave_the_search_complete(seed):
    route = nc.fastest(draw(seed))
    assert route.complete
    assert nc.verify(route).failed == ()


def test_neighbours_that_stop_at_a_shore_are_not_restarted_there_for_ever():
    problem = draw(59)
    for rounding in range(12):  # It decides whether the two stop at the very same time.
        later = problem.replace(departure=problem.departure + rounding * 1e-13)
        assert nc.fastest(later, budget=0.05).complete


@pytest.mark.parametrize("seed", [61, 93, 120, 457, 600, 768, 841])
def test_a_fold_of_the_front_hides_no_extremal(seed):
    problem = draw(seed)
    horizon = 1.5 * nc.fastest(problem).time
    usual, fine = (nc.solve(problem, horizon, resolution=r).extremals for r in (1, 6))
    np.testing.assert_allclose([e.time for e in usual], [e.time for e in fine], rtol=1e-8)


def test_a_ride_that_had_to_wait_can_still_win():
    # The front heads for the goal and meets a wall. The way round starts with a ride away from it.
    wall = [nc.Island((x1, -1), 0.6) for x1 in range(-9, 4)]
    hook = nc.Island((3.5, 0.5), 1.5)
    problem = nc.Problem(nc.Flow(0, 0), (1.9, 0.2), (1.9, -2), nc.Disc(1), [*wall, hook])
    centre, start, goal = 3.5 + 0.5j, 1.9 + 0.2j, 1.9 - 2j

    def tangent(point):
        distance = abs(point - centre)
        return np.sqrt(distance**2 - 1.5**2), np.arccos(1.5 / distance)

    # Clockwise round the hook, then along the common tangent to the wall's last island.
    last = 3 - 1j
    between = abs(last - centre)
    leaves = np.angle(last - centre) + np.arccos((1.5 - 0.6) / between)
    first_leg, turn = tangent(start)
    round_hook = (np.angle(start - centre) - turn - leaves) % (2 * np.pi)
    last_leg, turn = np.sqrt(abs(goal - last) ** 2 - 0.6**2), np.arccos(0.6 / abs(goal - last))
    round_last = (leaves - np.angle(goal - last) - turn + np.pi) % (2 * np.pi) - np.pi
    assert round_last > 0
    length = first_leg + 1.5 * round_hook + np.sqrt(between**2 - 0.9**2) + 0.6 * round_last
    assert nc.fastest(problem).time == pytest.approx(length + last_leg, rel=1e-8)


@pytest.mark.parametrize("seed", [196, 216])
def test_the_square_joins_the_lane_of_an_eddy_out_in_still_water(seed):
    trial = case(seed, "specks")
    route = nc.fastest(trial.problem)
    assert route.time <= upper_bound(trial.problem, trial.finest, trial.hints).time
    assert nc.verify(route).ok


def test_the_square_ties_its_way_among_many_islands():
    assert nc.fastest(case(19, "archipelago").problem).time == pytest.approx(10, rel=1e-9)


def test_the_square_keeps_to_the_lane_of_an_oblique_jet():
    assert nc.verify(nc.fastest(case(35, "ridges").problem)).ok


def test_a_small_strong_eddy_is_passed_closely_enough():
    trial = case(712, "specks")
    bound = upper_bound(trial.problem, trial.finest, trial.hints).time
    assert nc.fastest(trial.problem).time <= bound


def test_a_route_that_loops_round_an_eddy_does_not_hide_its_neighbours():
    problem = case(36, "specks").problem
    turned = twin_of(problem, 36)[1].problem
    assert nc.fastest(turned).time == pytest.approx(nc.fastest(problem).time, rel=1e-9)


def test_the_square_crosses_the_kink_of_a_rankine_vortex():
    assert nc.verify(nc.fastest(case(599, "kinks").problem)).ok


def test_a_lane_that_is_met_just_after_another_is_not_skipped():
    trial = case(11671, "vortices")
    bound = upper_bound(trial.problem, trial.finest, trial.hints).time
    assert all(nc.fastest(trial.problem, resolution=r).time <= bound for r in (1, 2))


def test_an_arrival_is_kept_when_rounding_hides_its_root():
    problem = case(12495, "ridges").problem
    turned = twin_of(problem, 12495)[1].problem
    assert nc.fastest(turned).time == pytest.approx(nc.fastest(problem).time, rel=1e-8)


@pytest.mark.parametrize("seed", [3, 16, 40, 65, 25168, 36208, 68272])
def test_a_small_strong_eddy_does_not_trap_the_square(seed):
    trial = case(seed, "specks")
    route = nc.fastest(trial.problem)
    assert route.complete
    assert route.time <= upper_bound(trial.problem, trial.finest, trial.hints).time


@pytest.mark.parametrize("as_formulas", [False, True])
def test_a_gain_from_passing_a_tip_as_the_tide_slackens_is_reported(as_formulas):
    problem = case(20171, "squalls").problem
    if as_formulas:
        shores = [
            nc.Shore(
                "r^2 - (x - a)^2 - (y - b)^2", a=land.centre[0], b=land.centre[1], r=land.radius
            )
            for land in problem.constraints
        ]
        problem = problem.replace(constraints=shores)
    with pytest.warns(nc.IncompleteSearchWarning, match=r"pass \(-1.249, -4.672\) at time 3.71"):
        nc.fastest(problem)


def test_a_tide_that_pushes_only_at_the_tip_of_an_island_is_noticed():
    problem = case(30419, "squalls").problem
    turned = twin_of(problem, 30419)[1].problem
    for each in (problem, turned):
        assert optimum(each).time == pytest.approx(4.156420827, rel=1e-9)


def test_an_arrival_at_a_circle_is_seen_in_a_step_that_crosses_it():
    problem = case(31556, "goals").problem
    assert nc.fastest(problem, resolution=3).time == pytest.approx(1.913061808, rel=1e-9)
    assert nc.solve(problem, 2.2, resolution=3)[0].time == pytest.approx(1.913061808, rel=1e-9)


@pytest.mark.parametrize(
    ("seed", "kind"),
    [(21231, "ridges"), (31527, "ridges"), (33111, "ridges"), (33302, "thin"), (33735, "ridges")],
)
def test_the_pieces_of_a_long_ride_on_a_ridge_join(seed, kind):
    route = nc.fastest(case(seed, kind).problem)
    assert route.complete
    assert nc.verify(route).failed == ()


def test_a_lane_that_meets_a_shore_at_a_slant_goes_on_as_a_ride():
    assert nc.fastest(case(35385, "shores").problem).time == pytest.approx(6.287936386, rel=1e-9)


def test_a_lost_front_is_not_blamed_on_a_weak_current(monkeypatch):
    run = driver.run

    def losing(problem, *arguments, **options):
        outcome = run(problem, *arguments, **options)
        lost = replace(outcome, traces=[], searched_to=math.inf)
        return lost if problem.flow.parameters else outcome

    monkeypatch.setattr(driver, "run", losing)
    with pytest.raises(nc.NoExtremalError, match="gave up without a route, though there is one"):
        nc.fastest(nc.Problem(nc.Flow("a*sin(t)", 0, a=0.9), (0, 0), (0, 1)))


def test_the_square_crosses_a_sharp_jet_that_is_against_it():
    half, against = 0.298, 0.6796
    jet = nc.Flow(0, "a*heaviside(c - abs(x + 0.014))", a=against, c=half)
    problem = nc.Problem(jet, (-0.43, 0), (0.107, -4.699), nc.Square(1), [nc.Banks()])
    route = nc.fastest(problem, budget=0.2)
    # It stays outside until the last moment, and then crosses to the goal at full speed.
    assert route.time == pytest.approx(4.699 + against * (0.107 + 0.014 + half), rel=1e-6)
    assert route.complete


@pytest.mark.parametrize("seed", [30300, 41124])
def test_a_ride_that_starts_with_next_to_no_headway_is_certified(seed):
    assert nc.verify(nc.fastest(case(seed, "round").problem)).failed == ()


@pytest.mark.parametrize(("seed", "kind"), [(37239, "ridges"), (52307, "squalls")])
def test_a_trace_does_not_switch_just_before_the_lane_that_it_joins(seed, kind):
    assert nc.verify(nc.fastest(case(seed, kind).problem)).failed == ()


@pytest.mark.parametrize("seed", [262192, 212425, 213559])
def test_a_step_across_an_eddy_does_not_pass_on_a_chance_zero_of_its_error(seed):
    assert nc.verify(nc.fastest(case(seed, "specks").problem))["adjoint equation"].residual < 1e-8


@pytest.mark.parametrize(
    ("seed", "kind"),
    [
        (267548, "channels"),
        (264379, "inlets"),
        (264731, "inlets"),
        (309, "inlets"),
        (410, "inlets"),
    ],
)
def test_a_ride_on_a_sharp_or_narrow_shore_is_certified(seed, kind):
    assert nc.verify(nc.fastest(case(seed, kind).problem)).failed == ()


def test_a_tie_that_leans_now_and_then_is_certified():
    assert nc.verify(nc.fastest(case(56059, "archipelago").problem)).failed == ()


@pytest.mark.parametrize("seed", [38375, 56519, 57383])
def test_the_square_rides_round_a_rounded_corner_as_round_a_sharp_one(seed):
    problem = case(seed, "kinks").problem
    b, c, d = (problem.constraints[0].parameters[name] for name in "bcd")
    diamond = nc.Polygon([(b + c, d), (b, d + c), (b - c, d), (b, d - c)])
    sharp = nc.fastest(problem.replace(constraints=[diamond]))
    assert nc.fastest(problem).time == pytest.approx(sharp.time, rel=1e-5)


@pytest.mark.parametrize(("seed", "time"), [(96, 2.789575242), (63011, 5.447606087)])
@pytest.mark.parametrize("resolution", [1, 2])
def test_a_hold_is_not_taken_for_aground(seed, time, resolution):
    route = nc.fastest(case(seed, "squalls").problem, resolution=resolution)
    assert route.time == pytest.approx(time, rel=1e-9)


@pytest.mark.parametrize("rate", [0.02, 0.2])
def test_the_disc_gets_away_along_a_bank_to_which_the_tide_pins_it(rate):
    tide = nc.Flow("sin(rate*t)", 0, rate=rate)
    problem = nc.Problem(tide, (1, 0), (1, -3), nc.Disc(1), [nc.Banks()], math.pi / 2 / rate)
    route = nc.fastest(problem)
    # A ride all the way has the headway sin(rate t). The optimum leaves the bank, and gains little.
    ridden = math.acos(1 - 3 * rate) / rate
    assert 0.99 * ridden < route.time < (1 + 1e-6) * ridden


@pytest.mark.parametrize("early", [0, 0.001, 0.003])
def test_a_pinned_start_takes_as_long_as_one_just_beside_it(early):
    problem = case(66372, "round").problem.replace(departure=1 - early)
    beside = nc.fastest(problem.replace(start=(1 - 1e-5, 0)))
    assert nc.fastest(problem).time == pytest.approx(beside.time, rel=1e-4)


def test_a_lane_that_can_be_held_only_an_instant_later_is_joined():
    trial = case(71243, "squalls")
    route = nc.fastest(trial.problem)
    assert route.time <= upper_bound(trial.problem).time
    assert nc.verify(route).ok


def test_the_control_stays_in_the_square_round_the_tip_of_a_needle():
    assert violations(nc.fastest(case(76961, "groynes").problem), finest=0.002) == []


def test_a_tide_that_never_slackens_leaves_no_way_off_the_bank():
    with pytest.raises(nc.NoExtremalError, match="current is too strong"):
        nc.fastest(case(75564, "round").problem)


def test_neighbours_that_meet_only_as_one_turns_back_hide_no_graze():
    problem = case(93656, "islands").problem
    assert nc.fastest(problem).time <= upper_bound(problem).time


def test_a_goal_is_reached_as_a_tide_that_outruns_the_square_turns_back():
    problem = case(202528, "irregular").problem
    assert nc.fastest(problem).time <= upper_bound(problem).time


def test_a_box_with_a_margin_is_passed_on_its_faster_side():
    problem = case(204655, "polygons").problem
    assert nc.fastest(problem).time <= upper_bound(problem).time


@pytest.mark.parametrize(
    ("flow", "ends", "speed"),
    [
        (("0.287*sin(t)", "-0.41*(1 - abs(x + 0.068))"), ((-0.884, 0), (-0.824, -5.673)), 1.009),
        (("0.272*sin(t)", "-1.738*(1 - abs(x - 0.228))"), ((-0.534, 0), (0.841, -3.541)), 1),
    ],
)
def test_the_step_off_a_lane_on_a_kink_is_exact(flow, ends, speed):
    route = nc.fastest(nc.Problem(nc.Flow(*flow), *ends, nc.Square(speed), [nc.Banks(-1, 1)]))
    assert nc.verify(route)["adjoint equation"].residual < 1e-9


@pytest.mark.parametrize(
    ("seed", "kind"),
    [
        pytest.param(707981, "brinks", id="a rough seam"),
        pytest.param(723062, "brinks", id="a rougher seam"),
        pytest.param(714561, "round", id="a pinned start"),
        pytest.param(723076, "ties", id="a tie with a route whose p is zero"),
        pytest.param(832634, "squalls", id="a tie with holds that end beside a tip"),
        pytest.param(763680, "inlets", id="a ride just off a rounded corner"),
        pytest.param(836602, "archipelago", id="a ride that meets a weak lane"),
        pytest.param(849710, "patches", id="a lane that fades between two patches"),
    ],
)
def test_the_route_that_is_returned_is_certified(seed, kind):
    route = nc.fastest(case(seed, kind).problem)
    assert route.complete
    assert nc.verify(route).failed == ()
