"""From the search's arrivals to extremals: check each, and list each once."""

import numpy as np
from navcore.constraints import Shore
from navcore.controls import Square
from navcore.problem import Problem

from navcore.engine import records
from navcore.extremal import Extremal
from navcore.shooting import Trace

# Times this close, relative to their size, are equal.
_SAME_TIME = 1e-8
# In the engine's units: a route whose pieces join worse than this is no solution.
_LARGEST_DEFECT = 1e-6
_SHARES = np.linspace(0, 1, 12)[1:]


def is_sound(problem: Problem, trace: Trace) -> bool:
    """Whether the pieces join, and no narrow feature of a formula's shore was stepped over."""
    if not trace.defect <= _LARGEST_DEFECT + 100 * trace.touch:
        return False
    if not any(isinstance(constraint, Shore) for constraint in problem.constraints):
        return True
    route = Extremal(problem, trace)
    x = route.sample(np.linspace(0, route.time, 32 * len(trace.nodes))).x
    allowed = 10 * trace.touch * trace.length_unit
    for boundary in problem.boundaries:
        g = boundary.g(x)
        doubtful = ~(g <= 0)
        if not np.all(g[doubtful] <= allowed * np.hypot(*boundary.gradient(x[doubtful]).T)):
            return False
    return True


def distinct(problem: Problem, traces: list[Trace], limits: tuple[str, ...]) -> list[Extremal]:
    """One extremal for each route, or set of routes that tie and end alike; sorted by time."""
    found = sorted((Extremal(problem, trace) for trace in traces), key=lambda route: route.time)
    ties: list[list[Extremal]] = []
    for route in found:
        if ties and route.time <= ties[-1][0].time * (1 + _SAME_TIME):
            ties[-1].append(route)
        else:
            ties.append([route])
    return [
        Extremal(problem, route._trace, several or _has_free_choice(route), limits)
        for tie in ties
        for route, several in _representatives(tie)
    ]


def _representatives(tie: list[Extremal]) -> list[tuple[Extremal, bool]]:
    """The simplest of each set of routes that end alike, and whether they take several ways."""
    if len(tie) == 1:
        return [(tie[0], False)]
    problem, length = tie[0].problem, tie[0]._trace.length_unit
    chosen, several = {}, set()
    for route in sorted(tie, key=_complexity):
        sample = route.sample(route.time * _SHARES)
        for other, seen in chosen.items():
            same_way = np.abs(sample.x - seen.x).max() < 1e-4 * length
            same_end = np.abs(sample.u[-1] - seen.u[-1]).max() < 1e-6 * problem.controls.speed
            if same_end and not same_way:
                several.add(other)
            if same_end or same_way:
                break
        else:
            chosen[route] = sample
    return [(route, route in several) for route in sorted(chosen, key=lambda route: route.theta)]


def _complexity(route: Extremal) -> tuple[int, int, int, float]:
    arcs = route.arcs
    guided = [arc for arc in arcs if arc.kind != "free"]
    holds = sum(arc.kind == "hold" for arc in arcs)
    return holds, len(guided), len(arcs) * (not guided), guided[0].start if guided else 0.0


def _has_free_choice(route: Extremal) -> bool:
    """Whether a control is left undecided, so that a continuum of routes takes the same time."""
    nodes = route._trace.nodes
    modes = nodes["mode"][:-1]
    if not modes.any():
        return False
    lasting = np.diff(nodes["t"]) > 1e-6
    undecided = (modes == records.TIE) | (modes == records.HOLD)
    if isinstance(route.problem.controls, Square):
        undecided |= (modes == records.RIDE) & (np.diff(nodes["mu"]) == 0)
    return bool((undecided & lasting).any())
