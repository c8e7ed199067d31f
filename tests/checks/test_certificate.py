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
