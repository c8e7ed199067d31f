"""Can a route be sailed? Checked by Runge-Kutta steps, apart from the solver and from `verify`."""

import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from navcore.search.results import Extremal

Array = NDArray[np.float64]

#: As a share of the distance from start to goal, or of the vehicle's speed.
TOLERANCE = 1e-6
_STEPS = 1000
# A step that misses by more than this share of the distance is halved, in case the fault is ours.
_SUSPECT = 1e-10
_MOST_HALVINGS, _MOST_STEPS = 24, 40_000


def flaws(route: "Extremal", finest: float = math.inf) -> dict[str, float]:
    """By how much the route's own controls, sailed afresh, break each rule of its problem.

    Each step starts from the route's position there, since a current can magnify rounding over a
    whole voyage. The misses at the ends of the steps are added up. `finest` is the width of the
    thinnest feature of the flow or the land, which no step may leap.
    """
    problem = route.problem
    distance = problem.distance
    arcs = [arc for arc in route.arcs if arc.end > arc.start]
    gaps = np.subtract([*(a.start for a in arcs), route.time], [0, *(a.end for a in arcs)])
    even = np.linspace(0, route.time, max(_STEPS, math.ceil(distance / finest)))
    t = np.union1d(even, [arc.start for arc in arcs if arc.start < route.time])
    ends = route.sample([0, route.time]).x
    missed = math.dist(ends[0], problem.start) + float(problem.target.distance(ends[1]))
    starts, stops, excess, aground = t[:-1], t[1:], 0.0, 0.0
    for halvings in range(_MOST_HALVINGS + 1):
        misses, too_fast, depth = _sail(route, starts, stops)
        excess, aground = np.maximum(excess, too_fast), np.maximum(aground, depth)
        again = misses > _SUSPECT * distance
        again &= halvings < _MOST_HALVINGS and again.sum() < _MOST_STEPS
        missed += misses[~again].sum()
        if not again.any():
            break
        middles = (starts + stops)[again] / 2
        starts, stops = np.r_[starts[again], middles], np.r_[middles, stops[again]]
    return {
        "its arcs do not cover its time": float(np.abs(gaps).sum() / route.time),
        "its controls do not lead from start to goal": missed / distance,
        "its control is too large": excess,
        "it crosses land": aground / distance,
    }


def violations(
    route: "Extremal", tolerance: float = TOLERANCE, finest: float = math.inf
) -> list[str]:
    """A phrase for each rule that the route breaks: none, if it is feasible."""
    found = flaws(route, finest)
    return [f"{rule} ({size:.1e})" for rule, size in found.items() if not size <= tolerance]


def _sail(route: "Extremal", starts: Array, stops: Array) -> tuple[Array, float, float]:
    """Each step's miss; the greatest excess of speed; and the greatest depth into land."""
    problem, h = route.problem, (stops - starts)[:, None]
    # Samples are right-hand limits, so the control at a step's end is read just before it.
    t = np.array([starts, (starts + stops) / 2, np.nextafter(stops, 0), stops])
    sample = route.sample(t.ravel())
    x, u = sample.x.reshape(4, -1, 2), sample.u.reshape(4, -1, 2)

    def rate(i: int, at: Array) -> Array:
        return np.asarray(u[i] + problem.flow.velocity(problem.departure + t[i], at))

    a = rate(0, x[0])
    b = rate(1, x[0] + h / 2 * a)
    c = rate(1, x[0] + h / 2 * b)
    d = rate(2, x[0] + h * c)
    misses = np.hypot(*(x[0] + h * (a + 2 * b + 2 * c + d) / 6 - x[3]).T)
    points, depths = x[:2].reshape(-1, 2), [0.0]
    for boundary in problem.boundaries:
        g = boundary.g(points)
        if (over := ~(g <= 0)).any():
            depths.extend(g[over] / np.hypot(*boundary.gradient(points[over]).T))
    speeds = problem.controls.speed_at(problem.departure + t, x)
    excess = (problem.controls.norm(u) - speeds).max() / problem.speed
    return misses, float(excess), float(np.max(depths))
