"""Seeded problems on which the search often meets its limits. It must then say so.

The judge draws them only when `--kind` names one, since each may cost a whole budget.
"""

import math
from collections.abc import Callable

import navcore as nc
from benchmarks.random_problems import Case, Dice


def _stripes(dice: Dice) -> Case:
    """Many parallel jets of one speed, between which countless routes all but tie."""
    power, wave, length = dice.choice((1, 2, 4, 8)), dice.scale(2, 60), dice.between(3, 10)
    flow = nc.Flow(f"peak*sin(wave*x2)**{power}", 0, peak=dice.between(0.2, 1.5), wave=wave)
    problem = nc.Problem(flow, (0, 0), (length, dice.between(-1, 1)), dice.controls())
    axis = 1j * math.pi / 2 / wave
    return Case(problem, 0.3 / wave, [[0.3 + axis, length - 1 + axis]])


def _counterjets(dice: Dice) -> Case:
    """Two thin jets, each with the vehicle or against it. One that is against it traps routes."""
    axes, length = (dice.between(0.2, 1.5), dice.signed(0.2, 2)), dice.between(4, 20)
    widths = dice.scale(0.004, 0.2), dice.scale(0.004, 0.2)
    flow = nc.Flow(
        "a*exp(-((x2 - p)/w)**2) + b/cosh((x2 - q)/v)**2",
        "across",
        a=dice.signed(0.3, 3),
        b=dice.signed(0.3, 3),
        across=dice.choice((0, dice.between(-0.4, 0.4))),
        **dict(zip("pqwv", axes + widths, strict=True)),
    )
    problem = nc.Problem(flow, (0, 0), (length, dice.between(-2, 2.5)), dice.controls())
    return Case(problem, min(widths), [[1 + 1j * y, length - 1 + 1j * y] for y in axes])


def _rapids(dice: Dice) -> Case:
    """Islands in a thin jet, some of them right on its axis."""
    width, length = dice.scale(0.01, 0.3), dice.between(6, 14)
    places = [
        (dice.between(2, length - 2), dice.choice((0, dice.between(-0.4, 0.4))))
        for _ in range(dice.randint(1, 3))
    ]
    islands = [nc.Island(place, dice.scale(0.03, 0.45)) for place in places]
    flow = nc.Flow("peak*exp(-(x2/width)**2)", 0, peak=dice.between(0.5, 2), width=width)
    goal = length, dice.signed(0.2, 1)
    problem = nc.Problem(flow, (0, -0.5), goal, dice.controls(), islands)
    return Case(problem, width, [[0.5, length - 0.5]])


def _gyres(dice: Dice) -> Case:
    """The double gyre, with round numbers. It may be thirty times as fast as the vehicle."""
    sway = "sway*sin(rate*t)"
    phase, slope = f"pi*({sway}*x1**2 + (1 - 2*{sway})*x1)", f"(2*{sway}*(x1 - 1) + 1)"
    flow = nc.Flow(
        f"-pi*a*sin({phase})*cos(pi*x2)",
        f"pi*a*cos({phase})*sin(pi*x2)*{slope}",
        a=dice.choice((0.1, 0.25, 0.5, 1)),
        sway=dice.choice((0, 0.1, 0.25)),
        rate=dice.choice((math.tau / 10, 2, math.tau)),
    )
    start, goal = dice.sample([(i / 10, j / 10) for i in range(1, 20) for j in range(1, 10)], 2)
    controls = dice.choice((nc.Disc, nc.Square))(dice.choice((0.1, 0.2, 0.5, 1)))
    return Case(nc.Problem(flow, start, goal, controls))


DRAWS: dict[str, Callable[[Dice], Case]] = {
    draw.__name__.lstrip("_"): draw for draw in (_stripes, _counterjets, _rapids, _gyres)
}
