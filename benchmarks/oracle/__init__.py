"""A global upper bound on the least time, from a method that shares nothing with the search.

A polyline, sailed as fast as the current allows, is a route. Dijkstra's method over straight legs
on a grid picks a good one, and dynamic programming then shifts its corners. The time that is
reported comes from sailing the result again in very short steps. So the bound holds however
rough the picking was. It knows nothing of the maximum principle, and evaluates formulas itself.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

import navcore as nc
from benchmarks.oracle import legs, tape
from navcore.model.polygon import Polygon

Path = NDArray[np.complex128]

# The grid has about this many nodes, and covers this share of the distance to each side.
_NODES, _SURROUNDINGS = 800, 0.45
# A polyline is polished with each of these numbers of legs in turn.
_LEGS = (10, 20, 40)
# One that takes this many times as long as the best is polished no further.
_HOPELESS = 1.03
# While picking, a step along a leg is this share of the distance. In the end, the second.
_ROUGH_STEP, _FINE_STEP = 1 / 24, 1 / 2000
# In the end, a step may last this share of the trip in still water. A tide could turn in more.
_LONGEST_STEP = 1 / 20
# While picking, the current may take only this share of the speed across a leg. That leaves some
# to spare for what lies between the steps.
_CAUTION = 0.985
# A leg may be this far into the land, as a share of the distance: that is only rounding.
_SLACK = 1e-9


class Bound(NamedTuple):
    """A polyline, as complex numbers, and a time within which it can be sailed."""

    time: float
    path: Path


def upper_bound(
    problem: nc.Problem, finest: float = math.inf, hints: Sequence[ArrayLike] = ()
) -> Bound | None:
    """The fastest polyline that was found, or None.

    `finest` is the width of the thinnest feature of the flow or the land. `hints` are lists of
    waypoints to try as well, such as along a jet that is too thin for the grid.
    """
    rough, fine = _seas(problem, finest)
    start, goal = complex(*problem.start), complex(*problem.aim)
    guesses = [np.array([start, *np.asarray(hint, complex), goal]) for hint in hints]
    grid, spacing = _grid(problem)
    if len(first := legs.shortest_path(rough, start, grid, spacing, complex(math.inf))):
        # The grid cannot rank ways that are a few per cent apart, so take a second one too.
        second = legs.shortest_path(rough, start, grid, spacing, first[len(first) // 2])
        guesses += [first, second] if len(second) else [first]
    bounds = [Bound(legs.sail(fine, path), path) for path in guesses]
    for count in _LEGS:
        guesses = [legs.polish(rough, _divided(path, count)) for path in guesses]
        bounds += [Bound(legs.sail(fine, path), path) for path in guesses]
        best = min((bound.time for bound in bounds), default=math.inf)
        latest = bounds[len(bounds) - len(guesses) :]
        guesses = [bound.path for bound in latest if not _HOPELESS * best < bound.time < math.inf]
    return min((b for b in bounds if b.time < math.inf), key=lambda b: b.time, default=None)


def _divided(path: Path, count: int) -> Path:
    """A copy with at least `count` legs, made by halving the longest."""
    while len(path) <= count:
        i = np.abs(np.diff(path)).argmax()
        path = np.insert(path, i + 1, (path[i] + path[i + 1]) / 2)
    return path.copy()


def _seas(problem: nc.Problem, finest: float) -> tuple[legs.Sea, legs.Sea]:
    """The problem as the compiled functions read it: for picking, and for the last sail."""
    distance, flow, controls, goal = (
        problem.distance,
        problem.flow,
        problem.controls,
        problem.target,
    )
    shores = [shore for shore in problem.boundaries if shore.kind in ("bank", "shore")]
    motion = [
        (flow.expressions, flow.symbols, tuple(flow.parameters.values())),
        ((controls.expression,), controls.symbols, tuple(controls.parameters.values())),
    ]
    fine = legs.Sea(
        *tape.record(motion),
        *tape.record([((shore.expression,), shore.symbols, shore.values) for shore in shores]),
        np.array(list(_capsules(problem)), complex).reshape(-1, 3),
        goal=(complex(*goal.a), complex(*goal.b), goal.radius),
        disc=isinstance(problem.controls, nc.Disc),
        departure=problem.departure,
        caution=1.0,
        step=min(_FINE_STEP * distance, finest / 4),
        shore_step=min(_FINE_STEP * distance, finest / 8),
        longest_step=min(finest, _LONGEST_STEP * distance) / problem.speed,
        slack=_SLACK * distance,
    )
    curved = any(shore.kind == "shore" for shore in shores)
    rough = fine._replace(
        caution=_CAUTION,
        longest_step=math.inf,
        step=_ROUGH_STEP * distance,
        shore_step=min(_ROUGH_STEP * distance / 4, finest) if curved else math.inf,
    )
    return rough, fine


def _capsules(problem: nc.Problem) -> Iterator[tuple[complex, complex, float]]:
    for land in problem.constraints:
        if isinstance(land, nc.Island):
            yield complex(*land.centre), complex(*land.centre), land.radius
        elif isinstance(land, Polygon):
            corners = [complex(*vertex) for vertex in land.vertices]
            # Land that only touches is joined, so the slack must open no passage.
            margin = max(land.margin, 3 * _SLACK * problem.distance)
            yield from ((corners[i - 1], corner, margin) for i, corner in enumerate(corners))


def _grid(problem: nc.Problem) -> tuple[Path, float]:
    """Nodes around the two ends and between the banks, as rows; and their spacing."""
    near = [np.add(problem.aim, side * problem.distance) for side in (-1, 1)]
    ends = np.vstack([problem.start, np.clip(problem.target.outline(9), *near)])
    around = _SURROUNDINGS * problem.distance
    low, high = ends.min(axis=0) - around, ends.max(axis=0) + around
    for banks in (c for c in problem.constraints if isinstance(c, nc.Banks)):
        low[0], high[0] = max(low[0], banks.span[0]), min(high[0], banks.span[1])
    spacing = math.sqrt(np.prod(high - low) / _NODES)
    x1, x2 = (np.linspace(a, b, 2 + int((b - a) / spacing)) for a, b in zip(low, high, strict=True))
    return x1 + 1j * x2[:, None], spacing
