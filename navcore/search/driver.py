"""Run the compiled search on a problem, and bring its arrivals back as arrays."""

import math
import os
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from navcore.compiler.compiling import dtype_of
from navcore.compiler.native import compile_boundary, compile_flow, compile_free_step
from navcore.compiler.tableau import STAGES
from navcore.model.controls import Disc
from navcore.model.problem import Problem
from navcore.search.bounds import current_ranges
from navcore.search.engine import records, search, trace
from navcore.support.errors import ProblemError

# The search's budget, which bounds its time and memory.
_STEPS = 6_000_000
_SEARCH_BYTES, _TRACE_BYTES, _RESERVE_BYTES = 160 << 20, 32 << 20, 16 << 20
# A block is kept for a later search, unless it has touched more memory than this.
_KEPT_BYTES = 16 << 20

_WORLD, _SHORE = dtype_of(records.World), dtype_of(records.Shore)
_ARRIVAL, _STATE = dtype_of(records.Arrival), dtype_of(records.State)
_spare_blocks = deque[NDArray[np.uint8]](maxlen=4)


@dataclass(frozen=True, eq=False)
class Trace:
    """A route as the engine's states, one at the start of each step and one at the end."""

    nodes: NDArray[np.void]
    time_unit: float
    length_unit: float
    #: In the engine's units: the largest gap between its pieces, and a gap that counts as none.
    defect: float
    touch: float
    #: Whether lambda >= 0. If not, it meets the goal on the receding side of the front.
    normal: bool

    @cached_property
    def time(self) -> float:
        return float(self.nodes["t"][-1]) * self.time_unit


@dataclass(frozen=True)
class Outcome:
    """What a search found. Times are the problem's; infinity is never."""

    traces: list[Trace]
    exhausted: bool
    untraced_at: float
    searched_to: float
    stalled_at: float
    torn_at: float
    chattered_at: float
    #: The least distance from the goal and its time; the strongest current, in units of the speed.
    nearest: float
    nearest_at: float
    top_speed: float
    steps: int


@lru_cache(maxsize=8)
def _blank_world(problem: Problem) -> tuple[NDArray[np.uint8], object]:
    """The record that each use of a problem copies, and what it points to."""
    boundaries, disc = problem.boundaries, isinstance(problem.controls, Disc)
    flow, free_step = compile_flow(problem.flow), compile_free_step(problem.flow, disc)
    codes = [compile_boundary(boundary) for boundary in boundaries]
    parameters = np.array([*problem.flow.parameters.values(), 0.0])
    rows = [
        (code.address, *(*boundary.values, 0, 0, 0)[:3], bool(boundary.values))
        for code, boundary in zip(codes, boundaries, strict=True)
    ]
    shores, blank = np.array(rows, _SHORE), np.zeros(1, _WORLD)
    fields = {
        "flow": flow.address,
        "parameters": _address(parameters),
        "shores": _address(shores),
        "shore_count": len(boundaries),
        "disc": disc,
        "free_step": free_step.address,
        "slowness": 1 / problem.controls.speed,
        "start": complex(*problem.start),
        "departure": problem.departure,
    }
    for name, value in fields.items():
        blank[name] = value
    return blank.view(np.uint8), (flow, free_step, codes, parameters, shores)


class _World:
    """A `records.World` for one problem, with everything that it points to."""

    def __init__(self, problem: Problem) -> None:
        blank, self.pointed_to = _blank_world(problem)
        self.stages = np.zeros(STAGES * records.STAGE, np.uint8)
        self.array = blank.copy().view(_WORLD)
        self.record: Any = self.array[0]
        self.address = _address(self.array)
        self.set(stages=_address(self.stages))

    def set(self, **fields: complex) -> None:
        for name, value in fields.items():
            self.record[name] = value


def _address(array: NDArray[Any]) -> int:
    return int(array.ctypes.data)


class _Search:
    """One run of the compiled search, over all of the front or over one of its two halves."""

    def __init__(self, problem: Problem, share: int, **settings: complex) -> None:
        self.world, self.goal = _World(problem), complex(*problem.goal)
        watchers = records.FIRST_SHORE + len(problem.boundaries)
        self.watches = np.zeros(watchers * records.WATCH, np.uint8)
        try:
            self.block = _spare_blocks.pop()
        except IndexError:
            self.block = np.empty(_SEARCH_BYTES + _TRACE_BYTES + _RESERVE_BYTES, np.uint8)
        self.base, parts = _address(self.block), 1 if share < 0 else 2
        self.steps = _STEPS // parts
        self.world.set(
            share=share,
            watches=_address(self.watches),
            slabs=self.base,
            top=self.base + records.MOST_SLABS * records.SLAB,
            ceiling=self.base + _SEARCH_BYTES // parts,
            steps_left=self.steps,
            **dict.fromkeys(("stalled_at", "torn_at", "chattered_at", "outlook"), math.inf),
            **settings,
        )

    def run(self) -> Outcome:
        self.steps -= search.search(self.world.address, self.goal, _TRACE_BYTES)
        w, block, base = self.world.record, self.block, self.base
        touch = float(w["touch"])
        if touch > search.COARSEST_TOUCH:
            raise ProblemError(
                "the departure or the coordinates are so large, beside the voyage and the scale of "
                "the flow, that too few digits are left. Count them from a nearer origin."
            )
        time_unit, length_unit = float(w["time_unit"]), float(w["length_unit"])
        traces, untraced_at, address = [], math.inf, int(w["arrivals"])
        while address:
            arrival = np.frombuffer(block, _ARRIVAL, 1, address - base).item()
            _, _, t, address, nodes, count, defect, normal = arrival
            if count:
                # As bytes, which numpy copies far faster than records.
                states = block[nodes - base :][: count * _STATE.itemsize].copy().view(_STATE)
                traces.append(Trace(states, time_unit, length_unit, defect, touch, bool(normal)))
            elif t <= w["horizon"]:
                untraced_at = min(untraced_at, t * time_unit)
        if w["top"] - base < _KEPT_BYTES:
            _spare_blocks.append(block)
        times = ("stalled_at", "torn_at", "chattered_at", "nearest_at")
        return Outcome(
            traces=traces,
            exhausted=bool(w["exhausted"]),
            untraced_at=untraced_at,
            nearest=length_unit * float(w["nearest"]),
            top_speed=float(w["top_speed"]),
            steps=self.steps,
            searched_to=time_unit * float(w["searched_to"]) * (1 + 1e-14),  # Past any rounding.
            **{name: time_unit * float(w[name]) for name in times},
        )


def run(problem: Problem, horizon: float, resolution: float, *, prune: bool) -> Outcome:
    """Every arrival within the horizon, on two threads; or with `prune`, the first."""
    speed, (first, second) = problem.controls.speed, current_ranges(problem)
    least_v, most_v = (complex(a / speed, b / speed) for a, b in zip(first, second, strict=True))
    prepare = partial(
        _Search,
        problem,
        horizon=horizon,
        resolution=resolution,
        prune=prune,
        least_v=least_v,
        most_v=most_v,
    )
    if prune:  # Any part of the front may beat any other, so it stays in one piece.
        return prepare(-1).run()
    ours, theirs = prepare(0), prepare(1)
    other_half = _helpers(os.getpid()).submit(theirs.run)
    return _merged(ours.run(), other_half.result())


@cache
def _helpers(_process: int) -> ThreadPoolExecutor:
    """Threads are slow to start, so each process keeps its own. A fork inherits none."""
    return ThreadPoolExecutor(thread_name_prefix="navcore")


def _merged(a: Outcome, b: Outcome) -> Outcome:
    times = ("untraced_at", "searched_to", "stalled_at", "torn_at", "chattered_at")
    return replace(
        a if a.nearest <= b.nearest else b,
        traces=a.traces + b.traces,
        exhausted=a.exhausted or b.exhausted,
        steps=a.steps + b.steps,
        **{name: min(getattr(a, name), getattr(b, name)) for name in times},
    )


def step_from(
    problem: Problem, route: Trace, indices: NDArray[np.int64], t: NDArray[np.float64]
) -> NDArray[np.complex128]:
    """Rows of x, u, p and the mu spent since the node, at each t. All in the engine's units."""
    world = _World(problem)
    world.set(time_unit=route.time_unit, length_unit=route.length_unit, tolerance=1)
    out = np.empty((len(t), 4), complex)
    trace.sample(world.address, _address(route.nodes), indices, t, out)
    return out
