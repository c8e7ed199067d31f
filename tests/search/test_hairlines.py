"""Walls and needles that are thinner than the search can tell."""

import cmath

import numpy as np
import pytest
from visibility import straight_time

import navcore as nc

CURRENT = 0.25 - 0.3j
BOTH = pytest.mark.parametrize("controls", [nc.Disc(1), nc.Square(1)], ids=["disc", "square"])
WIDTHS = pytest.mark.parametrize("width", [1e-7, 1e-8, 3e-9, 1e-9, 1e-12])
ANGLES = pytest.mark.parametrize("angle", [0, 2])


def wall(width):
    return [4 - 5j, 4 + width - 5j, 4 + width + 3j, 4 + 3j]


def needle(width):
    return [4 - 5j, 4 + width - 5j, 4 + 3j]


def bent(width):
    return [
        4 - 5j,
        4 + width - 5j,
        4 + width + (3 - width) * 1j,
        5 + (3 - width) * 1j,
        5 + 3j,
        4 + 3j,
    ]


def spur(width):
    return [3 - 5j, 5 - 5j, 5 - 1j, 4 + width - 1j, 4 + width + 3j, 4 + 3j, 4 - 1j, 3 - 1j]


def check(polygons, ways, controls, angle):
    """The route must be the faster of the ways, each of which lists its turning points."""
    turn = cmath.exp(1j * angle)
    *land, (goal,) = (
        [((turn * z).real, (turn * z).imag) for z in each] for each in [*polygons, [5]]
    )
    flow = nc.Flow(CURRENT.real, CURRENT.imag)
    route = nc.fastest(nc.Problem(flow, (0, 0), goal, controls, list(map(nc.Polygon, land))))
    legs = (turn * np.diff([0, *way, 5]) for way in ways)
    exact = min(sum(straight_time(complex(leg), CURRENT, controls) for leg in way) for way in legs)
    assert route.time == pytest.approx(exact, rel=5e-8)
    assert nc.verify(route).failed == ()


@BOTH
@WIDTHS
@ANGLES
@pytest.mark.parametrize(
    ("shape", "ways"),
    [
        (wall, [[4 + 3j], [4 - 5j]]),
        (needle, [[4 + 3j], [4 - 5j]]),
        (bent, [[4 + 3j, 5 + 3j], [4 - 5j]]),
        (spur, [[4 + 3j], [3 - 5j, 5 - 5j]]),
    ],
)
def test_a_route_goes_round_the_nearer_end(shape, ways, width, controls, angle):
    check([shape(width)], ways, controls, angle)


@BOTH
@WIDTHS
@ANGLES
@pytest.mark.parametrize("shape", [wall, needle])
@pytest.mark.parametrize("tilt", [0, 0.3])
def test_one_that_is_drawn_up_to_other_land_is_joined_to_it(shape, tilt, width, controls, angle):
    land = [4 + 3j + cmath.exp(1j * tilt) * z for z in (-1, 1, 1 + 20j, -1 + 20j)]
    check([shape(width), land], [[4 - 5j]], controls, angle)


@pytest.mark.parametrize("angle", [0.3, 1, 2])
def test_both_sides_of_a_needle_are_water(angle):
    turn = cmath.exp(1j * angle)
    (shore,) = nc.Polygon([((turn * z).real, (turn * z).imag) for z in needle(1e-12)]).boundaries
    sides = np.repeat([-1, 1], 500)
    z = turn * (4 + sides + 1j * np.tile(np.linspace(2.99, 3, 500), 2))
    x = np.column_stack([z.real, z.imag])
    assert shore.g(x) == pytest.approx(-1)
    assert shore.gradient(x) @ (1, 1j) == pytest.approx(-sides * turn)
