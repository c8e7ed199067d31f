"""Seeded problems among land that crosses, just touches, all but lines up, or comes in crowds.

The judge draws them only when `--kind` names them.
"""

import cmath
from collections.abc import Callable

import navcore as nc
from benchmarks.hard_problems import STILL, pair
from benchmarks.random_problems import Case, Dice
from navcore.model.constraints import Constraint

# A box, a diamond and a triangle, each from -1 to 1 along both axes.
_SHAPES = (
    ((-1, -1), (1, -1), (1, 1), (-1, 1)),
    ((-1, 0), (0, -1), (1, 0), (0, 1)),
    ((-1, -1), (1, -1), (0, 1)),
)


def _quay(dice: Dice) -> nc.Polygon:
    """It keeps clear of the start at x1 = 0, and of the goal at x1 = 8."""
    wide, high = dice.choice((0.25, 0.5, 1, 2)), dice.choice((0.25, 0.5, 1))
    x1 = dice.choice([half / 2 for half in range(3, 13) if wide < half / 2 < 8 - wide])
    x2 = dice.randint(-3, 3) / 2
    return nc.Polygon([(x1 + wide * a, x2 + high * b) for a, b in dice.choice(_SHAPES)])


def _harbours(dice: Dice) -> Case:
    """Mostly for the square, whose ties follow the land into every bay."""
    land: list[Constraint] = [_quay(dice) for _ in range(dice.randint(2, 6))]
    if dice.choice((True, False, False)):
        land.append(nc.Island((4, dice.randint(-1, 1)), dice.choice((0.5, 1))))
    flow = nc.Flow(
        "a + shear*x2 + tide*sin(t)",
        "b",
        a=dice.choice((0, 0.25, -0.25)),
        b=dice.choice((0, 0.2, -0.3)),
        shear=dice.choice((0, 0, 0.1)),
        tide=dice.choice((0, 0, 0.25)),
    )
    controls = dice.choice((nc.Square, nc.Square, nc.Disc))(1)
    return Case(nc.Problem(flow, (0, 0), (8, dice.choice((0, 1, -2))), controls, land))


def misfits(dice: Dice, misfit: float | None = None) -> Case:
    """Land that was meant to line up, as in data with few digits. A shear keeps routes on it."""
    drawn = dice.scale(1e-9, 1e-4)
    misfit = drawn if misfit is None else misfit
    centre = complex(dice.choice((2.5, 3)), dice.choice((0.2, -0.3)))
    turn, up = cmath.exp(1j * dice.choice((0, 0, dice.between(-0.4, 0.4)))), dice.choice((1j, 2j))

    def place(z: complex) -> tuple[float, float]:
        z = centre + turn * z + misfit * complex(dice.gauss(), dice.gauss())
        return z.real, z.imag

    def quay(*along: float) -> list[complex]:
        return [*(x - up for x in along), *(x + up for x in reversed(along))]

    cape, diamond = [0.5, 1 - up, 3, 1 + up], [-1, -up, 1, up]
    outlines, centres = dice.choice(
        (
            ([quay(0, 1), quay(0.5, 2)], []),
            ([quay(0, 1)], [0, 1]),
            ([quay(0, 1), cape, cape], []),
            ([quay(0, 1, 1.5, 2)], []),
            ([diamond, quay(0, 1)], [1]),
        )
    )
    land: list[Constraint] = [nc.Polygon(map(place, outline)) for outline in outlines]
    land += [nc.Island(place(z), up.imag) for z in centres]
    flow = nc.Flow(
        "a + shear*x2 + tide*sin(t)",
        "b + wave*sin(x1)",
        a=dice.choice((0, 0.25)),
        b=dice.choice((0, -0.2)),
        shear=dice.choice((0, 0.1, 0.1, -0.1)),
        tide=dice.choice((0, 0.2)),
        wave=dice.choice((0, 0.3)),
    )
    controls = dice.choice((nc.Square, nc.Disc))(1)
    return Case(nc.Problem(flow, (0, 0), dice.choice(((8, 0), (7, -2))), controls, land))


def _farms(dice: Dice) -> Case:
    """Dozens of small obstacles: in a row along the way, on a lattice, or strewn about."""
    goal, size = dice.choice((8, 7 - 2j, 6 + 6j)), dice.scale(0.005, 0.15)
    way, count = goal / abs(goal), dice.randint(10, 120)
    row = [complex(1 + i / 2, size * dice.choice((0, dice.between(-1, 1)))) for i in range(12)]
    lattice = [complex(1 + i / 2, j / 2) for i in range(12) for j in range(-3, 4)]
    strewn = [complex(dice.between(1, 6.5), dice.between(-1.5, 1.5)) for _ in range(count)]
    places = [way * z for z in dice.choice((row, row, lattice, strewn, strewn))]
    sides, margin = dice.choice((0, 0, 3, 4, 16, 64)), size * dice.choice((0, 0, 0.5))

    def obstacle(z: complex) -> Constraint:
        if not sides:
            return nc.Island(pair(z), size)
        corners = (z + cmath.rect(size, cmath.tau * k / sides) for k in range(sides))
        return nc.Polygon(map(pair, corners), margin)

    drift = STILL.replace(a=dice.between(-0.5, 0.5), b=dice.between(-0.5, 0.5))
    flow, land = dice.choice((STILL, drift, dice.breeze(), dice.breeze())), map(obstacle, places)
    return Case(nc.Problem(flow, (0, 0), pair(goal), dice.controls(), list(land)), finest=size)


DRAWS: dict[str, Callable[[Dice], Case]] = {
    "harbours": _harbours,
    "misfits": misfits,
    "farms": _farms,
}
