"""Buoys and patches of current in still water, where the least time has a closed form."""

import cmath
import math

import numpy as np
import pytest

import navcore as nc

STILL = nc.Flow(0, 0)


@pytest.mark.parametrize("seed", [41, 160, 265, 268, 398, 572, 706, 736])
def test_a_buoy_is_rounded_though_a_time_step_is_whole_circles_of_it(seed):
    rng = np.random.default_rng(seed)
    length = rng.uniform(3, 10)
    r = length * 10 ** rng.uniform(-3.3, -1.2)
    centre = complex(length * rng.uniform(0.1, 0.9), r * rng.uniform(-1, 1))
    ends = -centre, length - centre
    arc = abs(cmath.phase(ends[0] / ends[1])) - sum(math.acos(r / abs(end)) for end in ends)
    exact = r * arc + sum(math.sqrt(abs(end) ** 2 - r**2) for end in ends)
    buoy = nc.Island((centre.real, centre.imag), r)
    route = nc.fastest(nc.Problem(STILL, (0, 0), (length, 0), nc.Disc(1), [buoy]))
    assert route.time == pytest.approx(exact, rel=1e-9)


# The goal, the patches' radius, and the strength and centre of each.
ADVERSE = [
    ((6, 0), 0.2, [(-0.5, 3, 0)]),
    ((6, 0.5), 0.1, [(-0.2, 2, 0)]),
    ((8, -1), 0.3, [(-0.8, 4, -0.5)]),
    (
        (4.606, -1.347),
        0.15,
        [(-0.333, 3.201, -0.261), (-0.147, 3.058, -2.862), (-0.78, 1.257, 1.226)],
    ),
    (
        (3.964, -0.352),
        0.091,
        [(-0.498, 1.221, -0.953), (-0.252, 2.351, -0.054), (-0.141, 3.009, 0.654)],
    ),
    (
        (3.609, -1.098),
        0.12,
        [(-0.193, 2.108, -1.872), (-0.191, 2.692, 0.044), (-0.432, 1.999, -0.232)],
    ),
    ((4.71, 1.362), 0.11, [(-0.138, 3.933, 0.28), (-0.462, 3.726, 0.003), (-0.769, 1.785, 1.369)]),
]


@pytest.mark.parametrize(("goal", "radius", "patches"), ADVERSE)
def test_the_square_gets_round_adverse_patches_and_loses_no_time(goal, radius, patches):
    bumps = (f"{a}*exp(-((x - {p})^2 + (y - {q})^2)/{radius}^2)" for a, p, q in patches)
    route = nc.fastest(nc.Problem(nc.Flow(" + ".join(bumps), 0), (0, 0), goal, nc.Square(1)))
    assert route.time == pytest.approx(goal[0], rel=1e-9)
    assert nc.verify(route).ok


@pytest.mark.parametrize("resolution", [1, 3])
def test_a_tie_is_no_copy_of_one_that_is_a_little_behind_it(resolution):
    patches = [(-0.115, 6.848007, 0), (0.499, 3.233535, -0.154), (-0.586, 1.399722, -1.062)]
    v1 = " + ".join(f"{a}*exp(-((x - {p})^2 + (y - {q})^2)/0.088^2)" for a, p, q in patches)
    problem = nc.Problem(nc.Flow(v1, 0), (0, 0), (8.859, 0.5), nc.Square(1))
    route = nc.fastest(problem, resolution=resolution)
    assert route.time == pytest.approx(8.80079197, abs=2e-8)
