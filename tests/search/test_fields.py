"""`solve` and `fastest` against answers that were computed without navcore."""

import numpy as np
import pytest
from reference import CASES, FIELDS, problem_of

import navcore as nc
from benchmarks.feasibility import violations
from benchmarks.judge import case


@pytest.mark.parametrize("name", FIELDS)
@pytest.mark.parametrize("resolution", [1, 4])
def test_the_field_is_exactly_the_reference(name, resolution):
    field = nc.solve(problem_of(name), horizon=6, resolution=resolution)
    assert field.complete
    assert len(field.extremals) == len(FIELDS[name])
    for found, known in zip(field.extremals, FIELDS[name], strict=True):
        assert found.time == pytest.approx(known["time"], abs=1e-8)
        assert found.theta == pytest.approx(known["theta"], abs=1e-7)
        assert [ride.constraint for ride in found.rides] == [
            f"{ride['bank']} bank" for ride in known["rides"]
        ]
        for ride, known_ride in zip(found.rides, known["rides"], strict=True):
            assert ride.start == pytest.approx(known_ride["entry"], abs=1e-7)
            assert ride.end == pytest.approx(known_ride["exit"], abs=1e-7)


def test_the_continua_of_example_1_are_listed_once_as_families():
    field = nc.solve(problem_of("example-1"), horizon=6)
    families = [route.time for route in field.extremals if route.family]
    assert families == pytest.approx([4.106404353, 4.566971504], abs=1e-8)


@pytest.mark.parametrize("name", FIELDS)
def test_scipy_sails_every_extremal_to_the_goal(name):
    for route in nc.solve(problem_of(name), horizon=6).extremals:
        assert violations(route, 1e-8) == []


def test_the_default_horizon_is_reported_and_holds_the_field():
    field = nc.solve(problem_of("example-2"))
    assert field.horizon == 5.5
    known = [route["time"] for route in FIELDS["example-2"] if route["time"] <= 5.5]
    assert [route.time for route in field.extremals] == pytest.approx(known, abs=1e-8)


@pytest.mark.parametrize("name", CASES)
def test_fastest_passes_the_case(name):
    known, route = CASES[name], nc.fastest(problem_of(name))
    assert route.time == pytest.approx(known["direct"], rel=1e-4)
    if "exact" in known:
        assert route.time == pytest.approx(known["exact"], rel=1e-7)
    assert violations(route) == []


@pytest.mark.parametrize("name", [name for name in CASES if CASES[name]["topic"] != "long"])
def test_solve_has_the_same_optimum_without_pruning(name):
    route = nc.fastest(problem_of(name))
    field = nc.solve(problem_of(name), horizon=1.02 * route.time)
    assert field.optimal.time == pytest.approx(route.time, rel=1e-9)


def test_example_2_as_printed_enters_the_bank_with_a_jump():
    route = nc.fastest(problem_of("example-2-as-printed"))
    assert [arc.kind for arc in route.arcs] == ["free", "free", "jump", "ride", "free"]
    ends = [0.570251123, 1.460106912, 1.460106912, 2.769104679, 3.587401685]
    assert [arc.end for arc in route.arcs] == pytest.approx(ends, abs=1e-8)
    before, after = (route.sample(route.arcs[2].start + shift) for shift in (-1e-9, 1e-9))
    assert after.mu[0] < before.mu[0] - 1e-3
    np.testing.assert_allclose(after.psi, before.psi, atol=1e-7)


def test_a_field_holds_both_routes_that_graze_an_island_from_a_fold():
    flow = nc.Flow("-0.107 + 0.11*sin(2.398*t)", "-0.167 + 0.315*sin(x)")
    circles = ((-0.346, -1.875), 0.864), ((-0.066, -1.596), 0.338), ((0.919, -4.512), 0.703)
    islands = [nc.Island(*circle) for circle in circles]
    field = nc.solve(nc.Problem(flow, (-0.028, 0), (0.757, -6.404), nc.Square(1), islands), 6.759)
    assert len(field) == 11
    assert [route.time for route in field[7:9]] == pytest.approx([6.5456394, 6.5456497], abs=1e-7)


def test_a_field_holds_every_zigzag_about_a_narrow_slow_lane():
    patches = "-0.257*exp(-((x - 1.594775)^2 + y^2)/r^2)"
    patches += " - 0.529*exp(-((x - 2.03991)^2 + (y + 0.037)^2)/r^2)"
    problem = nc.Problem(nc.Flow(patches, 0, r=0.54), (0, 0), (3.505, 0))
    assert len(nc.solve(problem, 4.92)) == len(nc.solve(problem, 4.92, resolution=6)) == 14


@pytest.mark.parametrize(
    ("flow", "ends", "departure", "horizon", "times"),
    [
        (("x/2 + sin(2*pi*t)", "-2*x^2"), ((-0.5, 0), (0, -2)), 0, 1.825, [1.8209335]),
        (
            ("-x/2 + sin(2*t)", "-x^2"),
            ((-0.5, 0), (0, -10)),
            0,
            8.02,
            [7.2143287, 7.8460383, 7.8611906],
        ),
        (
            ("-0.164*x + 1.415*sin(3.524*t)", "-0.859*x^2"),
            ((-0.444, 0), (-0.517, -5.827)),
            3.629,
            3.9,
            [3.8224353, 3.8224376],
        ),
        (
            ("-0.273*x + 0.026*y + 1.673*sin(4.2*t)", "-0.992 - 0.697*(x + 0.147)^2"),
            ((-0.523, 0), (-0.896, -5.654)),
            1.56,
            3.49,
            [2.7304277, 2.7304520],
        ),
        (
            ("-0.015*x + 1.221*sin(2.9*t)", "-1.029*(x - 0.233)^2"),
            ((0.335, 0), (-0.472, -6.417)),
            12.922,
            5.04,
            [4.8603936, 4.8633990, 4.8919516, 4.8919628],
        ),
    ],
    ids=[
        "neighbours that switch in turn",
        "a cusp",
        "a corner",
        "neighbours a zigzag apart",
        "zigzags that a tide sweeps across the lane",
    ],
)
def test_a_field_holds_the_routes_that_a_switch_hides(flow, ends, departure, horizon, times):
    problem = nc.Problem(nc.Flow(*flow), *ends, nc.Square(1), [nc.Banks(-1, 1)], departure)
    field = nc.solve(problem, horizon)
    for time in times:
        (route,) = (route for route in field if abs(route.time - time) < 1e-7)
        assert violations(route) == []


@pytest.mark.parametrize(
    ("seed", "kind", "horizon", "times"),
    [
        (610451, "irregular", 4.3282, [4.09871797, 4.09871807]),
        (810079, "squalls", 6.4509, [5.74995460, 5.74997236]),
        (813320, "irregular", 3.8158, [3.63202932, 3.63203031]),
        (814063, "patches", 6.8522, [5.10173640]),
        (814073, "patches", 4.3281, [3.37835982, 3.37836088]),
        (920143, "irregular", 4.6146, [4.12575870]),
        (960073, "regular", 6.073981, [5.97873077, 5.97923407]),
        (1002640, "regular", 4.110097, [4.09530264, 4.10318479]),
        (1003561, "regular", 6.872, [6.36431288, 6.36432607]),
        (970130, "islands", 4.0244, [3.10905637, 3.10906239, 3.10907822, 3.10908015]),
        (990440, "folds", 6.1325, [5.38813108, 5.38818689]),
        (991173, "folds", 2.899, [2.58329390, 2.58329447]),
        (992709, "folds", 3.159, [3.03510448, 3.03535530, 3.03591051, 3.03598833]),
    ],
    ids=[
        "a corner between events far apart",
        "a fold after several switches",
        "a pair that one closer look misses",
        "a zigzag between two ties",
        "a zigzag between two lanes",
        "a fold that later switches deepen",
        "a fold of many switches in a weak tide",
        "a corner just before the horizon",
        "neighbours that seven switches leave side by side",
        "touches of an island on different swings",
        "zigzags after a ride",
        "a fold that is narrower than its swing",
        "a way past an island between two that hit it on different swings",
    ],
)
@pytest.mark.filterwarnings("ignore:.*faint rims")
def test_a_field_holds_slow_zigzags_that_lie_close_together(seed, kind, horizon, times):
    field = nc.solve(case(seed, kind).problem, horizon)
    for time in times:
        (route,) = (route for route in field if abs(route.time - time) < 2e-8)
        assert violations(route) == []


@pytest.mark.parametrize(
    ("seed", "kind", "goal", "horizon", "times"),
    [
        (1400099, "regular", (0.2383, -3.4063), 3.154, [2.61037001, 2.6138999, 2.62548207]),
        (1400357, "regular", (-0.2539, -1.9294), 2.06, [1.88673795, 1.88686385]),
        (1400016, "irregular", (0.2045, -2.6764), 2.553, [2.30645253, 2.30656721]),
        (1410229, "surges", (-0.1473, -2.855), 1.864, [1.57729137, 1.57729493]),
        (1410576, "regular", (-0.2706, -2.1799), 2.273, [2.12002214, 2.12004247]),
        (1410618, "irregular", (0.9053, -4.0525), 4.264, [3.66406601, 3.66407373]),
        (1400109, "regular", (0.0402, -2.8715), 2.116, [2.03916659, 2.03918563]),
        (1460384, "irregular", (-0.3987, -2.4141), 2.319, [2.2901808, 2.29020984]),
        (1420102, "ties", (-0.217, -1.6809), 1.723, [1.6502338, 1.65039016]),
        (1450479, "irregular", (-0.067, -2.4859), 2.307, [2.045613]),
        (1472035, "round", (0.8067, -1.6626), 1.795, [1.52052823, 1.521131]),
        (993004, "folds", (-0.018, -4.3832), 3.5124189, [3.44344162, 3.44352615]),
        (1551012, "regular", (0.1669, -3.8464), 2.732, [2.69117348, 2.69124967]),
        (1560270, "regular", (-0.1878744, -1.3509581), 1.344, [1.33185564, 1.33188391]),
        (1570018, "irregular", (-0.0315288, -4.0065747), 3.421, [3.34275172, 3.34275183]),
        (1570164, "regular", (0.0069149, -3.2142777), 3.194, [2.80872437, 2.80873079]),
        (1570444, "irregular", (0.1874267, -4.6744528), 3.897, [3.78734522, 3.78734672]),
        (1600261, "irregular", (0.0039349, -3.365123), 3.288, [3.18697339, 3.18822721]),
        (1620095, "polygons", (0.4799334, -5.5511937), 5.285, [4.80535205, 4.80658478]),
        (1700286, "surges", (0.1611501, -2.3321102), 1.305, [1.29757211, 1.29779668]),
    ],
    ids=[
        "from a start on the slow lane",
        "from a start just beside it",
        "after three switches",
        "in a weak shear",
        "with neighbours that pass it only after the horizon",
        "with neighbours that both run aground",
        "with neighbours a whole zigzag apart",
        "with neighbours that are still closing in at the horizon",
        "with neighbours that run out of time",
        "at a sharp corner",
        "that a tide has deepened",
        "that each switch has magnified",
        "after seven switches",
        "with only one neighbour still closing in at the horizon",
        "with neighbours that all but coincide",
        "between a narrow zigzag and a wide one",
        "with one tangent that points at the other neighbour",
        "with one neighbour too far off for an event",
        "with neighbours that both strike one edge",
        "behind a cusp",
    ],
)
def test_a_field_holds_the_routes_to_a_goal_just_inside_a_fold(seed, kind, goal, horizon, times):
    field = nc.solve(case(seed, kind).problem.replace(goal=goal), horizon)
    routes = [route for route in field if np.isclose(route.time, times, 0, 2e-8).any()]
    assert [route.time for route in routes] == pytest.approx(times, abs=2e-8)
    assert not any(map(violations, routes))


@pytest.mark.parametrize("shift", [-2e-8, 0, 2e-8, 5e-8])
def test_a_field_holds_a_route_that_switches_just_as_it_arrives(shift):
    problem = case(1630305, "polygons").problem.replace(goal=(0.7873133 + shift, -2.8386368))
    route = nc.solve(problem, 5.718)[-1]
    assert route.time == pytest.approx(5.69990848, abs=2e-8)
    assert violations(route) == []


@pytest.mark.parametrize(
    ("seed", "kind", "goal", "horizon", "time"),
    [
        (1680147, "surges", (-0.864069, -4.8397123), 7.398, 6.76333317),
        (1680147, "surges", (-0.864069, -4.8387133), 7.398, 6.76349174),
        (1680547, "surges", (0.9592044, 0.3605566), 1.426, 1.41464675),
        (1700283, "squalls", (-0.8893868, -3.836626), 4.61, 4.57061185),
        (1730366, "squalls", (0.969139, -3.6468658), 4.002, 3.67074103),
    ],
    ids=[
        "on its way back",
        "after all but grazing the other bank",
        "after a very sensitive graze",
        "the last to be held so long",
        "twice, beside one that was wrecked",
    ],
)
def test_a_field_holds_a_route_that_a_tide_has_pushed_off_a_shore(seed, kind, goal, horizon, time):
    route = nc.solve(case(seed, kind).problem.replace(goal=goal), horizon)[-1]
    assert route.time == pytest.approx(time, abs=2e-8)
    assert violations(route) == []


def test_the_fastest_of_three_routes_from_a_narrow_cusp_is_found():
    problem = case(1720115, "surges").problem.replace(goal=(0.0985382, -2.5003257))
    assert nc.fastest(problem).time == pytest.approx(1.34638088, abs=1e-8)


def test_a_field_says_that_a_slower_extremal_may_pass_a_tip_as_the_tide_slackens():
    """One does so, and arrives at 2.029. Only a far finer search happens to find it."""
    problem = case(1760263, "squalls").problem.replace(goal=(-0.6475544, -2.3530103))
    with pytest.warns(nc.IncompleteSearchWarning, match="a slower extremal may pass"):
        assert not nc.solve(problem, 2.059).complete
    assert nc.solve(problem, 1.6).complete
    assert nc.fastest(problem).complete


@pytest.mark.parametrize(("shift", "time"), [(0, 4.58541741), (1e-5, 4.5854224)])
def test_no_gap_lies_between_the_last_hold_from_a_ride_and_its_last_exit(shift, time):
    problem = case(1760008, "squalls").problem.replace(goal=(0.3287636 + shift, -5.6975618))
    with pytest.warns(nc.IncompleteSearchWarning, match="a slower extremal may pass"):
        (route,) = (route for route in nc.solve(problem, 5.011) if route.time > 4.5)
    assert route.time == pytest.approx(time, abs=2e-8)
    assert violations(route) == []
    assert nc.verify(route).ok


def test_a_field_says_that_it_holds_a_continuum_of_times():
    # On the bank the current just equals the speed, so the vehicle may dawdle there at will.
    problem = nc.Problem(nc.Flow("x", "-x^2"), (1, 0), (1, -5), nc.Square(1), [nc.Banks(-1, 1)])
    with pytest.warns(nc.IncompleteSearchWarning, match="may arrive at every time"):
        field = nc.solve(problem, 3)
    assert not field.complete
    assert field.optimal.time == pytest.approx(2.5, rel=1e-9)
    assert nc.fastest(problem).complete


@pytest.mark.parametrize("seed", [1971875, 1973318])
def test_a_finer_search_does_not_take_the_faint_rim_of_a_patch_for_still_water(seed):
    # Routes that skirt the patch would have to switch against its shear, so they are no extremals.
    problem = case(seed, "patches").problem
    usual = nc.solve(problem)
    finer = nc.solve(problem, usual.horizon, resolution=6)
    assert [route.time for route in finer] == pytest.approx([route.time for route in usual])


def test_a_field_among_several_patches_says_that_their_rims_may_hide_an_extremal():
    def problem(*patches):
        bumps = (f"{a}*exp(-((x1 - {p})^2 + (x2 - {q})^2)/0.15^2)" for a, p, q in patches)
        return nc.Problem(nc.Flow(" + ".join(bumps), 0), (0, 0), (8.197, -2), nc.Square(1))

    # With both, one of time 8.196655 passes above the first, and joins the lane of the second.
    first, second = (0.364, 5.172307, -0.17), (0.69, 6.713343, 0)
    with pytest.warns(nc.IncompleteSearchWarning, match="faint rims"):
        assert not nc.solve(problem(first, second), 8.3).complete
    assert nc.solve(problem(second), 8.3)[0].time == pytest.approx(8.196655, abs=1e-6)


def test_a_field_leaves_out_routes_that_only_wait_at_the_goal():
    islands = [nc.Island((0, -3), 1), nc.Island((1, -3), 1), nc.Banks(-2.5, 2.5)]
    problem = nc.Problem(nc.Flow(0, "-x^2"), (0, 0), (1, -4), nc.Square(1), islands)
    assert {nc.verify(route).failed for route in nc.solve(problem, 4, budget=0.05)} == {()}
