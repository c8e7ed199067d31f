"""The plain core and the compiled search share no code, so each checks the other."""

import numpy as np
import pytest
from reference import FIELDS, problem_of

import navcore as nc
from navcore.paper.examples import paper_example


def assert_retraced(extremal):
    exits = [ride.end for ride in extremal.rides]
    shot = nc.shoot(extremal.problem, extremal.theta, extremal.time, exits)
    assert shot.miss < 1e-6
    assert shot.lam == pytest.approx(extremal.lam, abs=1e-6)
    assert [ride.constraint for ride in shot.rides] == [r.constraint for r in extremal.rides]
    times = extremal.time * np.linspace(0.013, 0.987, 23)
    ours, theirs = shot.sample(times), extremal.sample(times)
    for name in ("x", "u", "psi", "p", "mu", "multipliers"):
        np.testing.assert_allclose(getattr(ours, name), getattr(theirs, name), 1e-6, 1e-6)


def river(seed):
    """A river of the paper's kind, in which (H) holds."""
    draw = np.random.default_rng(seed).uniform
    flow = nc.Flow(
        "spread*x1 + drift*x2 + tide*sin(rate*t)",
        "-shear*(x1 - lane)**2 - pulse*sin(rate*t/2)**2",
        spread=draw(-0.3, 0.3),
        drift=draw(-0.02, 0.02),
        tide=draw(-0.45, 0.45),
        rate=draw(1, 4),
        shear=draw(0.5, 1.4),
        lane=draw(-0.2, 0.2),
        pulse=draw(0, 0.6),
    )
    controls = (nc.Square, nc.Disc)[seed % 2](draw(1, 1.3))
    ends = (draw(-0.9, 0.9), 0), (draw(-0.9, 0.9), -draw(3, 6))
    return nc.Problem(flow, *ends, controls, [nc.Banks(-1, 1)], departure=draw(0, 5))


@pytest.mark.parametrize("number", [1, 2, 3])
def test_every_extremal_of_the_paper_is_retraced(number):
    for extremal in nc.solve(paper_example(number), 6):
        assert_retraced(extremal)


@pytest.mark.parametrize("seed", range(16))
def test_the_fastest_extremals_of_a_random_river_are_retraced(seed):
    problem = river(seed)
    for extremal in nc.solve(problem, 1.2 * nc.fastest(problem).time)[:3]:
        assert_retraced(extremal)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(16, 216))
def test_whole_fields_of_random_rivers_are_retraced(seed):
    problem = river(seed)
    for extremal in nc.solve(problem, 1.2 * nc.fastest(problem).time):
        assert_retraced(extremal)


@pytest.mark.parametrize("name", ["along-one-bank", "betts-shear", "golden-gate-ebb"])
def test_ends_on_a_bank_open_water_and_metres_are_retraced(name):
    route = nc.fastest(problem_of(name))
    shot = nc.shoot(route.problem, route.theta, route.time, [ride.end for ride in route.rides])
    assert shot.miss < 1e-6 * max(1, route.time / 10)


@pytest.mark.parametrize("name", FIELDS)
def test_the_reference_extremals_arrive_without_the_search(name):
    for known in FIELDS[name][:4]:
        exits = [ride["exit"] for ride in known["rides"]]
        shot = nc.shoot(problem_of(name), known["theta"], known["time"], exits)
        assert shot.miss < 1e-6
        entries = [ride["entry"] for ride in known["rides"]]
        assert [ride.start for ride in shot.rides] == pytest.approx(entries, abs=1e-7)
