"""The paper's setting, and a plain refusal of whatever lies outside it."""

from typing import NamedTuple

import numpy as np

from navcore.model.constraints import Banks
from navcore.model.flow import Flow
from navcore.model.problem import Problem
from navcore.shooting.equations import Vector, current
from navcore.support.errors import ProblemError, brief

# (H) is tested at this many times and places along each bank. A ride tests it again as it goes.
_TIMES, _PLACES = 257, 17
#: A cross-current this near the vehicle's speed counts as reaching it.
NEARLY_ONE = 1 - 1e-6


class Bank(NamedTuple):
    """The line x1 = `x1`, on the left of the water (`side` -1) or on its right (1)."""

    name: str
    x1: float
    side: int

    def overshoot(self, x: Vector) -> Vector:
        """How far x lies beyond the bank; negative in the water."""
        return np.asarray(self.side * (x[0] - self.x1))


def banks_of(problem: Problem) -> list[Bank]:
    return [Bank(bank.name, bank.values[0], bank.sign) for bank in problem.boundaries]


def scales(problem: Problem) -> tuple[float, float]:
    """The distance from A to B, and the time that it takes in still water."""
    return problem.distance, problem.distance / problem.speed


def outside(reason: str) -> ProblemError:
    return ProblemError(
        f"shoot covers the paper's setting only, and this lies outside it: {reason}. "
        "nc.fastest and nc.solve have no such limit."
    )


def check_setting(problem: Problem, duration: float) -> None:
    """A smooth formula, the square or the disc, a point as the goal, straight banks, and (H)."""
    if not isinstance(problem, Problem):
        raise ProblemError(f"the problem must be a Problem, not {brief(problem)}.")
    if not isinstance(problem.flow, Flow):
        raise outside("the paper's flow is a formula, not data")
    if problem.controls.varies:
        raise outside("the paper's vehicle has a constant speed")
    if not problem.target.is_point:
        raise outside(f"the paper's goal is a point, not {problem.goal}")
    for land in problem.constraints:
        if not isinstance(land, Banks):
            raise outside(f"the paper's only land is straight banks, not {brief(land)}")
    if problem.rounding:
        raise outside("the paper's flow is smooth, and this one has a kink or a jump")
    t = np.repeat(np.linspace(0, duration, _TIMES), _PLACES)
    x2 = np.tile(np.linspace(problem.start[1], problem.aim[1], _PLACES), _TIMES)
    for bank in banks_of(problem):
        v1 = current(problem, t, np.array([np.full_like(x2, bank.x1), x2]))[0]
        if (strong := np.abs(v1) > NEARLY_ONE * problem.speed).any():
            raise failure_of_h(bank, t[strong][0])


def failure_of_h(bank: Bank, t: float) -> ProblemError:
    return outside(
        f"assumption (H) fails on the {bank.name} at time {t:.3g}, where the cross-current is as "
        "fast as the vehicle, so mu may jump"
    )
