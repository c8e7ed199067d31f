"""The travel times that errors are measured from."""

import math
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import root

import navcore as nc
from benchmarks.measure import CASES, problem_of


def true_time(name: str) -> float:
    """By shooting where the extremal is smooth, since the published times have too few digits."""
    problem = problem_of(name)
    if problem.boundaries or not isinstance(problem.controls, nc.Disc):
        return float(CASES[name]["exact"])
    route = nc.fastest(problem)
    return shot_time(problem, route.theta, route.time)


def shot_time(problem: nc.Problem, theta: float, time: float) -> float:
    """The time of the disc's extremal in open water that is near a guess, by SciPy alone."""

    def rates(t: float, state: Any) -> Any:
        clock, x, p = problem.departure + t, state[:2], state[2:]
        u = problem.controls.speed * p / np.hypot(*p)
        return np.r_[u + problem.flow.velocity(clock, x), -p @ problem.flow.jacobian(clock, x)]

    def miss(unknowns: Any) -> Any:
        angle, end = unknowns
        first = [*problem.start, math.cos(angle), math.sin(angle)]
        shot = solve_ivp(rates, (0, end), first, "DOP853", rtol=1e-13, atol=1e-13)
        return shot.y[:2, -1] - problem.goal

    answer = root(miss, [theta, time], tol=1e-13)
    if not np.abs(answer.fun).max() < 1e-11:
        raise RuntimeError(f"the reference shot misses the goal by {answer.fun}.")
    return float(answer.x[1])
