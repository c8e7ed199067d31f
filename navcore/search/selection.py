"""Which of the search's arrivals are extremals."""

import math

import numpy as np
from numpy.typing import NDArray

from navcore.model.polygon import PolygonBoundary
from navcore.model.problem import Problem
from navcore.search.driver import places_from
from navcore.search.engine.records import JUNCTION_TOUCHES
from navcore.search.engine.trace import SLIVER
from navcore.search.outcome import Trace
from navcore.search.outlines import polygons_of, smooth_boundaries
from navcore.search.points import as_complex, as_pairs
from navcore.search.snapping import SNAP

# Their g is a true distance, so no step passes over a narrow feature.
_PLAIN_SHORES = ("bank", "island")
# In the engine's units: a route whose pieces join worse than this is no solution.
_LARGEST_DEFECT, _DEFECT_TOUCHES = 1e-6, 100
# A route is checked against shores and goals at this many places in each of its steps.
_CHECKS_PER_STEP = 32


def is_sound(problem: Problem, trace: Trace) -> bool:
    """Whether the pieces join, and no narrow feature of a formula's shore was stepped over."""
    if not trace.defect <= _LARGEST_DEFECT + _DEFECT_TOUCHES * trace.touch:
        return False
    if all(boundary.kind in _PLAIN_SHORES for boundary in problem.boundaries):
        return True
    x, allowed = _places(problem, trace), JUNCTION_TOUCHES * trace.touch * trace.length_unit
    for boundary in smooth_boundaries(problem):
        g = boundary.g(x)
        doubtful = ~(g <= 0)
        if not np.all(g[doubtful] <= allowed * np.hypot(*boundary.gradient(x[doubtful]).T)):
            return False
    allowed += 2 * SNAP * problem.distance  # A corner may move to another, and then onto an edge.
    return not any(_enters(polygon, x, allowed) for polygon in polygons_of(problem))


def drifts_in(trace: Trace) -> bool:
    """Whether it ends in a hold."""
    return trace.released_at == math.inf


def is_trivial(trace: Trace) -> bool:
    """Whether p is zero to the very end, though it may jump there. Then it is no extremal."""
    return trace.released_at > trace.time - SLIVER * trace.time_unit


def cannot_be_fastest(problem: Problem, trace: Trace) -> bool:
    """It drifts in with speed to spare, or p points away from the rest of a goal that is a set."""
    return drifts_in(trace) or not (trace.normal or problem.target.is_point)


def _enters(polygon: PolygonBoundary, x: NDArray[np.float64], allowed: float) -> bool:
    import shapely

    # A place inside is far quicker to tell than its depth.
    return bool(np.any(polygon.g(x[shapely.contains_xy(polygon.shape, x)]) > allowed))


def passes_goal(problem: Problem, trace: Trace) -> bool:
    """Whether a route has met a goal that is a set before it ends there."""
    goal = problem.target
    if goal.is_point:
        return False
    x = _places(problem, trace)[:-1]
    if not goal.radius:  # A segment is crossed between two places.
        z = (as_complex(x) - complex(*goal.a)) / (complex(*goal.b) - complex(*goal.a))
        i = np.flatnonzero(z.imag[:-1] * z.imag[1:] < 0)
        share = z.imag[i] / (z.imag[i] - z.imag[i + 1])
        x = np.vstack([x, x[i] + share[:, None] * (x[i + 1] - x[i])])
    return bool(goal.distance(x).min() <= trace.touch * trace.length_unit)


def _places(problem: Problem, trace: Trace) -> NDArray[np.float64]:
    t = trace.nodes["t"]
    times = np.linspace(0, t[-1], _CHECKS_PER_STEP * len(t))
    nodes = np.minimum(np.searchsorted(t, times, side="right") - 1, len(t) - 2)
    x = trace.length_unit * places_from(problem, trace, nodes, times)
    return np.asarray(problem.start + as_pairs(x))
