"""Seeded problems among polygons with their corners on a grid, which often cross or just touch.

The judge draws them only when `--kind` names them.
"""

from collections.abc import Callable

import navcore as nc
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


DRAWS: dict[str, Callable[[Dice], Case]] = {"harbours": _harbours}
