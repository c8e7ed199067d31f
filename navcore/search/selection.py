"""From the search's arrivals to extremals: check each, and list each once."""

import numpy as np
from numpy.typing import NDArray

from navcore.model.polygon import PolygonBoundary
from navcore.model.problem import Problem
from navcore.search.course import SLIVER
from navcore.search.driver import places_from, step_from
from navcore.search.engine.junctions import JUNCTION_TOUCHES
from navcore.search.engine.records import HOLD
from navcore.search.outcome import SAME_TIME, Trace
from navcore.search.outlines import as_complex, as_pairs, polygons_of, smooth_boundaries
from navcore.search.results import Extremal
from navcore.search.workspace import PLAIN_SHORES

# In the engine's units: a route whose pieces join worse than this is no solution.
_LARGEST_DEFECT, _DEFECT_TOUCHES = 1e-6, 100
# A route is checked against shores and goals at this many places in each of its steps.
_CHECKS_PER_STEP = 32
# In the engine's units: two routes this close are copies, step for step; they take the same way;
# and they end with the same control.
_COPY, _SAME_WAY, _SAME_CONTROL = 1e-9, 1e-4, 1e-6
# Routes are compared at these shares of their time.
_SHARES = np.linspace(0, 1, 12)[1:]

_Outline = tuple[NDArray[np.complex128], complex]


def is_sound(problem: Problem, trace: Trace) -> bool:
    """Whether the pieces join, and no narrow feature of a formula's shore was stepped over."""
    if not trace.defect <= _LARGEST_DEFECT + _DEFECT_TOUCHES * trace.touch:
        return False
    if all(boundary.kind in PLAIN_SHORES for boundary in problem.boundaries):
        return True
    x, allowed = _places(problem, trace), JUNCTION_TOUCHES * trace.touch * trace.length_unit
    for boundary in smooth_boundaries(problem):
        g = boundary.g(x)
        doubtful = ~(g <= 0)
        if not np.all(g[doubtful] <= allowed * np.hypot(*boundary.gradient(x[doubtful]).T)):
            return False
    return not any(_enters(polygon, x, allowed) for polygon in polygons_of(problem))


def drifts_in(trace: Trace) -> bool:
    """Whether it ends in a hold. Then p is zero throughout, and it is no extremal."""
    return bool(trace.nodes["mode"][-1] == HOLD)


def cannot_be_fastest(problem: Problem, trace: Trace) -> bool:
    """It drifts in with speed to spare, or p points away from the rest of a goal that is a set."""
    return drifts_in(trace) or not (trace.normal or problem.target.is_point)


def _enters(polygon: PolygonBoundary, x: NDArray[np.float64], allowed: float) -> bool:
    import shapely

    # A place inside is far quicker to tell than its depth.
    shapely.prepare(polygon.shape)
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


def distinct(problem: Problem, traces: list[Trace], limits: tuple[str, ...]) -> list[Extremal]:
    """One extremal for each route, or set of routes that tie and end alike; sorted by time."""
    found = sorted((Extremal(problem, trace) for trace in traces), key=lambda route: route.time)
    ties: list[list[Extremal]] = []
    for route in found:
        if not ties or route.time > ties[-1][0].time * (1 + SAME_TIME):
            ties.append([route])
        elif not _is_copy(route._trace.nodes, ties[-1][-1]._trace.nodes):
            ties[-1].append(route)
    return [
        Extremal(problem, route._trace, several, limits)
        for tie in ties
        for route, several in _representatives(tie)
    ]


def _is_copy(nodes: NDArray[np.void], others: NDArray[np.void]) -> bool:
    """Whether a route was found twice, step for step. That is quicker to see than to outline."""
    same_modes = nodes["mode"].tolist() == others["mode"].tolist()
    return bool(same_modes and np.abs(nodes["x"] - others["x"]).max() < _COPY)


def _representatives(tie: list[Extremal]) -> list[tuple[Extremal, bool]]:
    """The simplest of each set of routes that end alike, and whether they take several ways."""
    tie = [route for route in tie if route._trace.normal] or tie
    if len(tie) == 1:
        return [(tie[0], False)]
    outlines = {route: _outline(route) for route in tie}

    def compared(a: Extremal, b: Extremal) -> tuple[bool, bool]:
        """Whether two take the same way, and whether they end alike."""
        (x, u), (other_x, other_u) = outlines[a], outlines[b]
        apart = np.abs(x - other_x)
        # A goal that is a set may be met in several places, by routes that share nothing.
        same_end = abs(u - other_u) < _SAME_CONTROL and (
            apart[-1] < _SAME_WAY or a.family or b.family
        )
        return bool(apart.max() < _SAME_WAY), bool(same_end)

    # Mirror images are the usual tie. Both are kept, so neither needs its arcs read.
    is_mirrored = len(tie) == 2 and not any(compared(*tie))
    chosen, several = list[Extremal](), set()
    for route in tie if is_mirrored else sorted(tie, key=_complexity):
        for other in chosen:
            same_way, same_end = compared(route, other)
            if same_end and not same_way:
                several.add(other)
            if same_end or same_way:
                break
        else:
            chosen.append(route)
    return [(route, route in several) for route in sorted(chosen, key=lambda route: route.theta)]


def _outline(route: Extremal) -> _Outline:
    """Some places along a route, and its last control, in the engine's units."""
    t = route._trace.nodes["t"]
    times = (t[-1] - SLIVER) * _SHARES
    rows = step_from(route.problem, route._trace, np.searchsorted(t, times) - 1, times)
    return rows[:, 0], rows[-1, 1]


def _complexity(route: Extremal) -> tuple[int, int, int, float]:
    arcs = route.arcs
    guided = [arc for arc in arcs if arc.kind != "free"]
    holds = sum(arc.kind == "hold" for arc in arcs)
    return holds, len(guided), len(arcs) * (not guided), guided[0].start if guided else 0.0
