"""Can a route be sailed? Checked with SciPy's integrator, apart from the solver."""

import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp

from navcore.model.calculus import vectorised

if TYPE_CHECKING:
    from navcore.search.results import Extremal

#: As a share of the distance from start to goal, or of the vehicle's speed.
TOLERANCE = 1e-6
_SAMPLES = 1000


def flaws(route: "Extremal") -> dict[str, float]:
    """By how much the route's own controls, sailed afresh, break each rule of its problem.

    Each arc starts from the route's position there, since a current can magnify rounding
    over a whole voyage. The misses at the ends of the arcs are added up.
    """
    problem = route.problem
    distance = math.dist(problem.start, problem.goal)
    arcs = [arc for arc in route.arcs if arc.end > arc.start]
    starts = np.array([arc.start for arc in arcs])
    joints = route.sample(starts).x
    missed = math.dist(joints[0], problem.start)
    excess, aground = [0.0], [0.0]
    for arc, first, last in zip(arcs, joints, [*joints[1:], problem.goal], strict=True):
        # Samples are right-hand limits, so the arc's own end belongs to the next arc.
        until = arc.end - 1e-11 * (arc.end - arc.start) - 4 * math.ulp(arc.end)
        times = np.linspace(arc.start, arc.end, _SAMPLES)
        x = _sail(route, first, times, max(arc.start, until))
        missed += math.dist(x[-1], last)
        excess.append(problem.controls.norm(route.sample(times[:-1]).u).max())
        for boundary in problem.boundaries:
            g = boundary.g(x)
            over = ~(g <= 0)
            aground.extend(g[over] / np.hypot(*boundary.gradient(x[over]).T))
    gaps = np.subtract([*starts, route.time], [0, *(arc.end for arc in arcs)])
    return {
        "its arcs do not cover its time": float(np.abs(gaps).sum() / route.time),
        "its controls do not lead from start to goal": missed / distance,
        "its control is too large": float(np.max(excess) / problem.controls.speed - 1),
        "it crosses land": float(np.max(aground) / distance),
    }


def violations(route: "Extremal", tolerance: float = TOLERANCE) -> list[str]:
    """A phrase for each rule that the route breaks: none, if it is feasible."""
    return [f"{rule} ({size:.1e})" for rule, size in flaws(route).items() if not size <= tolerance]


def _sail(
    route: "Extremal", first: NDArray[np.float64], times: NDArray[np.float64], until: float
) -> NDArray[np.float64]:
    problem = route.problem
    velocity = vectorised(problem.flow.expressions, problem.flow.symbols)
    parameters = tuple(problem.flow.parameters.values())

    def rate(t: float, moved: NDArray[np.float64]) -> NDArray[np.float64]:
        u = route.sample(np.array([min(max(t, times[0]), until)])).u[0]
        return np.asarray(u + velocity(problem.departure + t, *(first + moved), *parameters))

    atol = 1e-11 * math.dist(problem.start, problem.goal)
    sailed = solve_ivp(
        rate, times[[0, -1]], [0.0, 0.0], "DOP853", rtol=1e-10, atol=atol, dense_output=True
    )
    if not sailed.success:
        return np.full((len(times), 2), np.nan)
    return np.asarray(first + sailed.sol(times).T)
