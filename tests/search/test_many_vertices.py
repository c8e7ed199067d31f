"""A polygon of many vertices shortens the time steps, which must cost the rest nothing."""

import cmath
import math

import pytest

import navcore as nc
from benchmarks.judge import case


def check_distant_land(problem, **options):
    centre, radius = complex(*problem.start) + 1000j * problem.distance, 0.01 * problem.distance
    corners = (centre + cmath.rect(radius, math.tau * i / 100) for i in range(100))
    land = nc.Polygon([(z.real, z.imag) for z in corners])
    route = nc.fastest(problem.replace(constraints=[*problem.constraints, land]), **options)
    assert route.time == pytest.approx(nc.fastest(problem).time, rel=1e-8)


@pytest.mark.parametrize("shear", [0.1, -0.1])
def test_the_front_is_not_crowded_along_a_bank(shear):
    flow = nc.Flow(f"{shear}*x2 + 0.2*sin(t)", "-0.2 + 0.3*sin(x1)")
    check_distant_land(nc.Problem(flow, (0, 0), (8, 0), nc.Disc(1), [nc.Banks(-1, 8.5)]))


@pytest.mark.parametrize(("seed", "kind"), [(2510039, "patches"), (2510559, "eddies")])
def test_long_time_steps_are_tried_when_short_ones_use_up_the_budget(seed, kind):
    check_distant_land(case(seed, kind).problem)
