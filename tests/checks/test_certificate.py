import dataclasses
import math
import pickle
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from reference import CASES, problem_of

import navcore as nc
from navcore.paper.examples import paper_example

SLIGHT = 1e-5


@cache
def optimum(name):
    return nc.fastest(problem_of(name))


def stand_in(route, spoil=lambda sample: {}, **changes):
    """A copy of `route` with some attributes, and some arrays of each sample, changed."""

    def sample(elapsed):
        true = route.sample(elapsed)
        return dataclasses.replace(true, **spoil(true))

    kept = {name: getattr(route, name) for name in ("problem", "time", "lam", "arcs")}
    return SimpleNamespace(**kept | changes, sample=sample)


def straight_down(mu, x1=1, cross=1):
    """A route made by hand. The control (cross, -1) cancels the current, and psi = (1, -1)."""

    def sample(elapsed):
        t = np.ravel(elapsed).astype(float)
        one, zero = np.ones_like(t), np.zeros_like(t)
        x, u, psi, p, multipliers = map(
            np.column_stack,
            [(x1 * one, -t), (cross * one, -one), (one, -one), (1 - mu(t), -one), (zero, mu(t))],
        )
        return nc.Sample(t, x, u, psi, p, mu(t), multipliers)

    problem = nc.Problem(nc.Flow(-cross, 0), (x1, 0), (x1, -2), constraints=nc.Banks())
    arcs = (nc.Arc("ride", "right bank", 0, 1), nc.Arc("ride", "right bank", 1, 2))
    return SimpleNamespace(problem=problem, time=2.0, lam=1.0, arcs=arcs, sample=sample)


@pytest.mark.parametrize("name", CASES)
def test_every_reference_case_passes(name):
    assert nc.verify(optimum(name)).failed == ()


@pytest.mark.parametrize(("number", "count"), [(1, 11), (2, 13), (3, 7)])
def test_every_extremal_of_the_paper_passes(number, count):
    field = nc.solve(paper_example(number), 6)
    assert [nc.verify(extremal).failed for extremal in field.extremals] == [()] * count


@pytest.mark.parametrize("name", ["example-2", "golden-gate-ebb", "long-river"])
def test_a_route_that_strays_fails_the_dynamics(name):
    route = optimum(name)
    stray = SLIGHT * math.dist(route.problem.start, route.problem.goal)
    bulged = stand_in(
        route, lambda s: {"x": s.x + np.outer(np.sin(np.pi * s.t / route.time), (0, stray))}
    )
    assert nc.verify(bulged).failed == ("dynamics",)


def test_a_gap_at_a_junction_fails_the_dynamics():
    route = optimum("example-1")
    (ride,) = route.rides
    shifted = stand_in(
        route, lambda s: {"x": s.x + np.outer((ride.start <= s.t) & (s.t < ride.end), (0, SLIGHT))}
    )
    assert nc.verify(shifted).failed == ("dynamics",)


@pytest.mark.parametrize("end", ["start", "goal"])
def test_a_missed_end_fails(end):
    route = optimum("example-2")
    moved = route.problem.replace(**{end: np.add(getattr(route.problem, end), SLIGHT)})
    assert nc.verify(stand_in(route, problem=moved)).failed == ("end points",)


def test_a_control_outside_its_set_fails():
    too_strong = straight_down(np.zeros_like, cross=1 + SLIGHT)
    certificate = nc.verify(too_strong)
    assert certificate["control constraint"].residual == pytest.approx(SLIGHT)
    assert certificate["dynamics"].ok


def test_a_rock_between_the_nodes_is_found():
    route = optimum("betts-shear")
    rock = nc.Island(route.sample(1.2345).x[0], SLIGHT)
    aground = stand_in(
        route,
        lambda s: {"multipliers": np.zeros((len(s.t), 1))},
        problem=route.problem.replace(constraints=rock),
    )
    assert nc.verify(aground).failed == ("state constraints",)


def test_the_costate_of_another_shear_fails_the_adjoint_equation():
    route = optimum("along-one-bank")
    same_on_the_bank = nc.Flow("x1/4", f"-x1**2 + {SLIGHT}*(x1 + 1)")
    other = stand_in(route, problem=route.problem.replace(flow=same_on_the_bank))
    assert nc.verify(other).failed == ("adjoint equation",)


@pytest.mark.parametrize("name", ["psi", "mu"])
def test_psi_and_mu_must_agree_with_p(name):
    spoilt = stand_in(optimum("example-2"), lambda s: {name: getattr(s, name) * (1 + SLIGHT)})
    assert nc.verify(spoilt).failed == ("adjoint equation",)


def test_a_heading_slightly_off_the_costate_fails_the_maximum_condition():
    route = nc.fastest(nc.Problem(nc.Flow(0, 0), (0, 0), (1, 0), nc.Disc()))
    turn = np.array([0, SLIGHT])
    turned = stand_in(route, lambda s: {"p": s.p + turn, "psi": s.psi + turn})
    assert nc.verify(turned).failed == ("maximum condition",)


def test_the_wrong_corner_of_the_square_fails_the_maximum_condition():
    assert nc.verify(straight_down(np.zeros_like, cross=-1))["maximum condition"].residual > 0.5


def test_a_wrong_lambda_fails_transversality():
    route = optimum("example-2")
    assert nc.verify(stand_in(route, lam=route.lam + SLIGHT)).failed == ("transversality",)


def test_a_negative_lambda_fails_transversality():
    route = nc.fastest(nc.Problem(nc.Flow(2, 0), (0, 0), (3, 0), nc.Disc()))
    slowest = stand_in(
        route,
        lambda s: {"x": s.x / 3, "u": -s.u, "p": -s.p, "psi": -s.psi},
        problem=route.problem.replace(goal=(1, 0)),
        lam=-1.0,
    )
    assert nc.verify(slowest).failed == ("transversality",)


def test_a_switch_at_the_wrong_hamiltonian_fails():
    jump = straight_down(lambda t: -SLIGHT * (t >= 1), cross=0.5)
    assert not nc.verify(jump)["hamiltonian"].ok


def test_zero_multipliers_fail_non_triviality():
    names = ("p", "psi", "mu", "multipliers")
    trivial = stand_in(optimum("example-2"), lambda s: {n: 0 * getattr(s, n) for n in names}, lam=0)
    assert nc.verify(trivial).failed == ("non-triviality",)


def test_mu_may_fall_on_the_right_bank_but_not_in_open_water():
    assert nc.verify(straight_down(lambda t: -t)).ok
    assert nc.verify(straight_down(lambda t: -SLIGHT * t, x1=0.999)).failed == ("mu constant",)


@pytest.mark.parametrize(
    "mu",
    [lambda t: SLIGHT * t, lambda t: SLIGHT * (t >= 1), lambda t: -SLIGHT * np.sin(np.pi * t) ** 2],
)
def test_mu_may_not_rise_on_the_right_bank(mu):
    assert nc.verify(straight_down(mu)).failed == ("mu monotone",)


def test_mu_may_jump_only_where_regularity_fails():
    def jump(t):
        return -1.0 * (t >= 1)

    irregular = nc.verify(straight_down(jump))
    assert irregular.ok
    assert "mu jumps at time 1," in str(irregular)
    assert not nc.verify(straight_down(jump, cross=1 - SLIGHT))["mu continuous"].ok


@pytest.mark.parametrize("name", ["x", "u", "p", "psi", "mu", "multipliers"])
def test_what_is_not_a_number_fails(name):
    spoilt = stand_in(optimum("example-1"), lambda s: {name: getattr(s, name) * np.nan})
    assert not nc.verify(spoilt)


@pytest.mark.parametrize("controls", [nc.Square(), nc.Disc()])
def test_a_route_that_a_gust_pushes_off_its_bank_passes(controls):
    gust = nc.Flow("-2*exp(-(t - 2)**2)", 0)
    route = nc.fastest(nc.Problem(gust, (0.9, 0), (0.9, -2), controls, nc.Banks()))
    assert nc.verify(route).failed == ()


def held(first_arc, released=1):
    """Wait on the right bank with p = 0, then fight the current, which passes 1 at time 1."""

    def sample(elapsed):
        t = np.ravel(elapsed).astype(float)
        free, zero = 1.0 * (t >= released), np.zeros_like(t)
        x1 = 1 + free * (np.cos(np.pi * released) - np.cos(np.pi * t)) / (2 * np.pi)
        u1 = np.where(free, 1, 1 - np.sin(np.pi * t) / 2)
        x, u, psi, p, multipliers = map(
            np.column_stack, [(x1, -t), (u1, zero), (zero, zero), (free, zero), (zero, -free)]
        )
        return nc.Sample(t, x, u, psi, p, -free, multipliers)

    flow = nc.Flow("sin(pi*t)/2 - 1", -1)
    problem = nc.Problem(flow, (1, 0), sample(2.25).x[0], constraints=nc.Banks())
    arcs = (nc.Arc(first_arc, "right bank", 0, released), nc.Arc("free", None, released, 2.25))
    return SimpleNamespace(problem=problem, time=2.25, lam=8**-0.5, arcs=arcs, sample=sample)


def test_a_hold_passes_and_is_called_degenerate():
    certificate = nc.verify(held("hold"))
    assert certificate.failed == ()
    assert "degenerate: p = 0 until time 1," in str(certificate)
    assert nc.verify(held("ride")).failed == ("non-triviality",)


def test_a_hold_may_end_only_where_regularity_fails():
    assert "mu continuous" in nc.verify(held("hold", released=1 - SLIGHT)).failed


def test_it_repeats_the_limits_of_the_search():
    route = stand_in(optimum("example-1"), limits=("its budget ran out.",))
    assert "may be incomplete: its budget ran out." in str(nc.verify(route))


def test_it_is_an_immutable_table():
    route = optimum("example-1")
    certificate = nc.verify(stand_in(route, lam=7.0))
    assert pickle.loads(pickle.dumps(certificate)) == certificate
    assert "FAILS on transversality" in certificate._repr_html_()
    assert all(condition.name in str(certificate) for condition in certificate.conditions)
    with pytest.raises(AttributeError):
        certificate.conditions = ()
    with pytest.raises(KeyError, match="adjoint equation"):
        certificate["adjoint"]


def test_anything_but_an_extremal_is_refused():
    with pytest.raises(nc.ProblemError, match="one extremal"):
        nc.verify(paper_example(1))


def straight(problem, end=None):
    """A line sailed at unit speed in still water, whatever the problem says."""
    way = np.subtract(problem.aim if end is None else end, problem.start)
    time, u = math.hypot(*way), way / math.hypot(*way)

    def sample(elapsed):
        t = np.ravel(elapsed).astype(float)
        x, same = problem.start + np.outer(t, u), np.tile(u, (len(t), 1))
        return nc.Sample(t, x, same, same, same, 0 * t, np.zeros((len(t), len(problem.boundaries))))

    arcs = (nc.Arc("free", None, 0, time),)
    return SimpleNamespace(problem=problem, time=time, lam=1.0, arcs=arcs, sample=sample)


def crossing(flow=(0, 0), land=(), speed=1, goal=(10, 0)):
    return nc.Problem(nc.Flow(*flow), (0, 0), goal, nc.Disc(speed), land)


SINK = "-(1 + tanh(200*(hypot(x1 - 0.3*t, x2) - 0.2)))/hypot(x1 - 0.3*t, x2)"
HARD = {
    "thin jet": crossing(("2.437*exp(-((x2 - 2.492)/0.028)^2)", 0)),
    "long ridge": crossing(("1.5*exp(-((x2 - 1)/0.2)^2)", 0), goal=(400, 0)),
    "moving sink": crossing((f"{SINK}*(x1 - 0.3*t)", f"{SINK}*x2"), goal=(1, 0)).replace(
        start=(0.01, 0)
    ),
    "thin groyne": crossing(land=nc.Shore("2*exp(-((x1 - 4.3)/0.01)**2) - 1 - x2")),
    "0/0 on the way": crossing(("sin(x2 - 1)/(x2 - 1)", 0), goal=(7, 2)),
    "rounded corners": crossing(
        land=nc.Shore("0.2 - max(abs(x1 - 0.5), abs(x2 + 0.02))"), goal=(1, -0.02)
    ),
    "many tides": paper_example(2).replace(goal=(-0.5, -300)),
}


@pytest.mark.parametrize("name", HARD)
def test_the_solvers_own_routes_pass_on_hard_problems(name):
    assert nc.verify(nc.fastest(HARD[name])).failed == ()


def test_p_may_change_its_unit_to_stay_in_range_but_not_its_direction():
    route = straight(crossing())

    def rescaled(to):
        def spoil(s):
            p = np.where((s.t < 4.321)[:, None], 1e100 * s.p, to)
            return {"p": p, "psi": p}

        return nc.verify(stand_in(route, spoil))

    assert rescaled((1, 0)).ok
    assert "From time 4.3" in str(rescaled((1, 0)))
    assert "adjoint equation" in rescaled((1, SLIGHT)).failed


def test_a_long_route_does_not_dilute_a_small_turn_of_p():
    route = nc.fastest(HARD["many tides"])

    def nudged(s):
        step = np.outer((s.t > route.time - 0.1) * np.hypot(*s.p.T), (SLIGHT, 0))
        return {"p": s.p + step, "psi": s.psi + step}

    assert "adjoint equation" in nc.verify(stand_in(route, nudged)).failed


@pytest.mark.parametrize("width", [1e-2, 1e-4, 1e-6])
@pytest.mark.parametrize(
    "shape",
    ["exp(-({})^2)", "(1 - tanh({})^2)", "1/(1 + ({})^4)", "exp(-sin({}/1e7)^2*1e14)"],
)
def test_nothing_thin_hides_between_the_samples(shape, width):
    bump = shape.format(f"((x1 - 4.321 + 0.4*x2)/{width})")
    assert nc.verify(straight(crossing(land=nc.Shore(f"2*{bump} - 1 - x2")))).failed == (
        "state constraints",
    )
    assert "adjoint equation" in nc.verify(straight(crossing((f"0.1*{bump}", 0)))).failed
    assert "control constraint" in nc.verify(straight(crossing(speed=f"1 - 0.1*{bump}"))).failed


def test_a_brief_gust_does_not_hide_either():
    gust = crossing((0, "exp(-((t - 4.321)/1e-4)^2)"))
    assert nc.verify(straight(gust)).failed == ("dynamics",)


def test_thin_things_beside_the_route_do_no_harm():
    beside = crossing(
        ("exp(-((x2 - 0.01)/1e-4)^2)", 0), nc.Shore("exp(-((x1 - 4)/1e-4)^2) - 1 - x2")
    )
    assert nc.verify(straight(beside)).ok


def test_a_formula_that_cannot_be_followed_is_not_certified():
    certificate = nc.verify(straight(crossing(("1e-30*sin(1e7*x1)", 0))))
    assert certificate.failed == ("dynamics",)
    assert "too often to be followed" in str(certificate)


@pytest.mark.parametrize("margin", [0, 1e-4])
def test_a_thin_wall_of_a_polygon_is_not_stepped_over(margin):
    # The wall stands on a quay that is nearer to every sample than the wall itself is.
    wall = [(4.321, -1e-3), (4.321, 1), (4.3211, 1), (4.3211, -1e-3)]
    quay = nc.Polygon([(-1, -1), (-1, -1e-3), *wall, (11, -1e-3), (11, -1)], margin)
    assert nc.verify(straight(crossing(land=quay))).failed == ("state constraints",)


@pytest.mark.parametrize(
    ("goal", "end", "failed"),
    [
        (nc.Segment((3, -2), (3, 2)), (3, 0), ()),
        (nc.Segment((3, -2), (3, 2)), (3, 1e-4), ("goal transversality",)),
        (nc.Segment((3, 1), (3, 2)), (3, 1), ()),
        (nc.Segment((3, 1), (3, 2)), (3, 2), ("goal transversality",)),
        (nc.Circle((3, 4), 1), (2.4, 3.2), ()),
        (nc.Circle((3, 4), 1), (3, 3), ("goal transversality",)),
        (nc.Circle((3, 4), 1), (3.6, 4.8), ("goal transversality",)),
        (nc.Circle((3, 4), 1), (1.2, 1.6), ("end points",)),
    ],
)
def test_a_route_must_meet_a_goal_that_is_a_set_squarely(goal, end, failed):
    assert nc.verify(straight(crossing(goal=goal), end)).failed == failed


def test_a_route_may_end_aslant_where_land_cuts_the_goal_short():
    goal = nc.Segment((3, -2), (3, 2))
    assert nc.verify(straight(crossing(goal=goal, land=nc.Shore("x2 >= x1 - 2")), (3, 1))).ok
    wrong_side = crossing(goal=goal, land=nc.Shore("x2 <= 1"))
    assert nc.verify(straight(wrong_side, (3, 1))).failed == ("goal transversality",)


def bent(problem, corner):
    """Two straight legs in still water, with a jump of the only multiplier between them."""
    first, second = straight(problem, corner), straight(problem.replace(start=corner))
    turn = math.dist(first.sample(0).p[0], second.sample(0).p[0])

    def sample(elapsed):
        t = np.ravel(elapsed).astype(float)
        before, after, later = first.sample(t), second.sample(t - first.time), t >= first.time
        x, u = (np.where(later[:, None], getattr(after, n), getattr(before, n)) for n in "xu")
        return nc.Sample(t, x, u, u, u, -turn * later, -turn * later[:, None])

    times = 0, first.time, first.time, first.time + second.time
    arcs = tuple(map(nc.Arc, ("free", "jump", "free"), [None] * 3, times, times[1:]))
    return SimpleNamespace(problem=problem, time=times[-1], lam=1.0, arcs=arcs, sample=sample)


def test_p_may_jump_at_a_corner_but_only_towards_the_land():
    cape = nc.Polygon([(4, -5), (5, -5), (4.5, 1)])
    assert nc.verify(bent(crossing(land=cape), (4.5, 1))).ok
    assert "mu constant" in nc.verify(bent(crossing(land=cape), (4.5, 1.1))).failed
    above = nc.Polygon([(4, 5), (5, 5), (4.5, 1)])
    assert nc.verify(bent(crossing(land=above), (4.5, 1))).failed == ("adjoint equation",)


def test_p_may_not_jump_in_the_middle_of_an_edge():
    quay = nc.Polygon([(0, -5), (9, -5), (9, -1), (0, -1)])
    assert "mu continuous" in nc.verify(bent(crossing(land=quay), (5, -1))).failed


def test_a_speed_that_varies_bends_the_route():
    assert nc.verify(straight(crossing(speed=f"1 + {SLIGHT}*x2"))).failed == ("adjoint equation",)


def test_the_solver_passes_round_many_corners_to_a_circle_at_a_varying_speed():
    angles = np.linspace(0, 2 * np.pi, 120, endpoint=False)
    isle = nc.Polygon(np.column_stack([5 + np.cos(angles), 0.1 + 2 * np.sin(angles)]))
    problem = crossing((0, "sin(t)/5"), isle, "1 + x1/50", nc.Circle((10, 0), 1))
    certificate = nc.verify(nc.fastest(problem))
    assert certificate.failed == ()
    assert " more, which it may only" in str(certificate)


def test_it_says_when_the_problem_was_rounded():
    river = nc.Problem(nc.Flow(0, "2*(1 - abs(x1))"), (-1, 0), (1, 8), nc.Disc(1), nc.Banks())
    certificate = nc.verify(nc.fastest(river))
    assert certificate.ok
    assert "rounded off" in str(certificate)


def test_the_verdict_is_one_line():
    route = optimum("example-1")
    assert nc.verify(route).verdict == "Certificate: every condition holds, with tolerance 1e-07"
    assert "FAILS on transversality" in nc.verify(stand_in(route, lam=7.0)).verdict
