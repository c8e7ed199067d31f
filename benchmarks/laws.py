"""Laws that the least time obeys, and that need no second solver.

Each gives a second problem. Its least time is the same as the first's or, if `same` is false, no
shorter.
"""

import cmath
import math
import re
from collections.abc import Callable
from typing import NamedTuple

import navcore as nc
from benchmarks.random_problems import Dice
from navcore.model.constraints import Constraint
from navcore.model.controls import Controls
from navcore.model.formula import T
from navcore.model.goals import Goal
from navcore.model.polygon import Polygon


class Twin(NamedTuple):
    problem: nc.Problem
    same: bool = True
    resolution: float = 1


def slower(problem: nc.Problem, dice: Dice) -> Twin:
    """A slower vehicle is never faster. It is so little slower that a small miss shows."""
    return Twin(problem.replace(controls=_scaled(problem, dice.choice((0.997, 0.9999)))), False)


def _scaled(
    problem: nc.Problem, factor: float, rewrite: Callable[[str], str] = str, **values: float
) -> Controls:
    controls = problem.controls
    if isinstance(controls.speed, str):
        speed = f"factor*({rewrite(controls.speed)})"
        return nc.Disc(speed, factor=factor, **controls.parameters, **values)
    return type(controls)(factor * controls.speed)


def finer(problem: nc.Problem, dice: Dice) -> Twin:
    """A complete search gives the same time at any resolution."""
    return Twin(problem, resolution=dice.choice((2, 4)))


def backwards(problem: nc.Problem, dice: Dice) -> Twin:
    """The way back against a reversed steady current takes as long. Others get a slower twin."""
    flow, formulas = problem.flow, (*problem.flow.expressions, problem.controls.expression)
    if any(formula.has(T) for formula in formulas) or not problem.target.is_point:
        return slower(problem, dice)
    reverse = nc.Flow(f"-({flow.v1})", f"-({flow.v2})", **flow.parameters)
    return Twin(problem.replace(flow=reverse, start=problem.target.a, goal=problem.start))


def moved(problem: nc.Problem, dice: Dice) -> Twin:
    """Turning the map and changing its unit of length changes no time."""
    scale = dice.choice((1, 1000, 0.01, dice.between(0.3, 3)))
    if isinstance(problem.controls, nc.Disc):
        turn = scale * cmath.exp(1j * dice.uniform(0, math.tau))
    else:
        turn = scale * dice.choice((1j, -1, -1j))  # The square has only its own symmetries.
    # The old coordinates, in the new ones. The parameters let one compiled formula serve for all.
    back = {"back1": (1 / turn).real, "back2": (1 / turn).imag}
    old = {"x1": "(back1*x1 - back2*x2)", "x2": "(back2*x1 + back1*x2)"}
    old |= {"x": old["x1"], "y": old["x2"]}

    def formula(text: str) -> str:
        return re.sub(r"\b(x[12]?|y)\b", lambda name: old[name[0]], text)

    def point(x: tuple[float, float]) -> tuple[float, float]:
        z = turn * complex(*x)
        return z.real, z.imag

    def land(constraint: Constraint) -> list[Constraint]:
        if isinstance(constraint, nc.Island):
            return [nc.Island(point(constraint.centre), scale * constraint.radius)]
        if isinstance(constraint, Polygon):
            return [Polygon(tuple(map(point, constraint.vertices)), scale * constraint.margin)]
        if isinstance(constraint, nc.Shore):
            return [nc.Shore(formula(constraint.g), **constraint.parameters, **back)]
        bank = formula("side*(x1 - at)")
        return [nc.Shore(bank, side=b.sign, at=b.values[0], **back) for b in constraint.boundaries]

    v1, v2 = formula(problem.flow.v1), formula(problem.flow.v2)
    flow = nc.Flow(
        f"turn1*({v1}) - turn2*({v2})",
        f"turn2*({v1}) + turn1*({v2})",
        **dict(problem.flow.parameters) | back | {"turn1": turn.real, "turn2": turn.imag},
    )
    constraints = [new for constraint in problem.constraints for new in land(constraint)]
    controls, target = _scaled(problem, scale, formula, **back), problem.target
    goal: Goal | tuple[float, float] = point(target.a)
    if target.radius:
        goal = nc.Circle(point(target.a), scale * target.radius)
    elif not target.is_point:
        goal = nc.Segment(point(target.a), point(target.b))
    start = point(problem.start)
    return Twin(nc.Problem(flow, start, goal, controls, constraints, problem.departure))


LAWS: tuple[Callable[[nc.Problem, Dice], Twin], ...] = (slower, moved, backwards, moved, finer)


def twin_of(problem: nc.Problem, seed: int) -> tuple[str, Twin]:
    """The name of the law that a seed draws, and the second problem."""
    dice = Dice(f"law {seed}")
    law = dice.choice(LAWS)
    return law.__name__, law(problem, dice)
