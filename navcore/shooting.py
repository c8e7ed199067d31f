"""Run the compiled search on a problem, and bring its arrivals back as arrays."""

import math
import threading
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from navcore.controls import Disc
from navcore.problem import Problem
from numpy.typing import NDArray

from navcore.engine import records, search, trace
from navcore.engine.compiling import dtype_of
from navcore.engine.native import compile_boundary, compile_flow
from navcore.engine.stepper import STAGES

# The search's budget, which bounds its time and memory.
_STEPS = 6_000_000
_SEARCH_BYTES, _TRACE_BYTES, _RESERVE_BYTES = 160 << 20, 32 << 20, 16 << 20
# A block is kept for the thread's next search, unless it has touched more memory than this.
_KEPT_BYTES = 16 << 20

_WORLD, _SHORE = dtype_of(records.World), dtype_of(records.Shore)
_ARRIVAL, _STATE = dtype_of(records.Arrival), dtype_of(records.State)
_kept = threading.local()
K = [1, 3e-7]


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
    #: The least distance from the goal, and the strongest current in units of the speed.
    nearest: float
    top_speed: float
    steps: int


class _World:
    """A `records.World` for one problem, with everything that it points to."""

    def __init__(self, problem: Problem) -> None:
        boundaries = problem.boundaries
        self.code = [compile_flow(problem.flow), *map(compile_boundary, boundaries)]
        self.parameters = np.array([*problem.flow.parameters.values(), 0.0])
        shores = [
            (code.address, *(*boundary.values, 0, 0, 0)[:3], bool(boundary.values))
            for code, boundary in zip(self.code[1:], boundaries, strict=True)
        ]
        self.shores = np.array(shores, _SHORE)
        self.stages = np.zeros(STAGES * records.STAGE, np.uint8)
        self.array = np.zeros(1, _WORLD)
        self.record: Any = self.array[0]
        self.address = _address(self.array)
        self.set(
            flow=self.code[0].address,
            parameters=_address(self.parameters),
            shores=_address(self.shores),
            shore_count=len(boundaries),
            stages=_address(self.stages),
            disc=isinstance(problem.controls, Disc),
            speed=problem.controls.speed,
            start=complex(*problem.start),
            departure=problem.departure,
        )

    def set(self, **fields: complex) -> None:
        for name, value in fields.items():
            self.record[name] = value


def _address(array: NDArray[Any]) -> int:
    return int(array.ctypes.data)


def run(problem: Problem, horizon: float, resolution: float, *, prune: bool) -> Outcome:
    """Every arrival within the horizon; or with `prune`, the first."""
    world = _World(problem)
    watches = np.zeros((records.FIRST_SHORE + len(world.shores)) * records.WATCH, np.uint8)
    block = _kept.__dict__.pop("block", None)
    if block is None:
        block = np.empty(_SEARCH_BYTES + _TRACE_BYTES + _RESERVE_BYTES, np.uint8)
    base = _address(block)
    world.set(
        horizon=horizon,
        k1=K[0],
        k2=K[1],
        resolution=resolution,
        prune=prune,
        watches=_address(watches),
        slabs=base,
        top=base + records.MOST_SLABS * records.SLAB,
        ceiling=base + _SEARCH_BYTES,
        steps_left=_STEPS,
        **dict.fromkeys(("nearest", "stalled_at", "torn_at", "chattered_at"), math.inf),
    )
    steps_left = search.search(world.address, complex(*problem.goal), _TRACE_BYTES)
    w = world.record
    time_unit, length_unit = float(w["time_unit"]), float(w["length_unit"])
    traces, untraced_at, address = [], math.inf, int(w["arrivals"])
    while address:
        arrival = np.frombuffer(block, _ARRIVAL, 1, address - base).item()
        _, _, t, address, nodes, count, defect, normal = arrival
        if count:
            states = np.frombuffer(block[nodes - base :][: count * records.NODE].tobytes(), _STATE)
            traces.append(Trace(states, time_unit, length_unit, defect, float(w["touch"]), normal))
        elif t <= w["horizon"]:
            untraced_at = min(untraced_at, t * time_unit)
    if w["top"] - base < _KEPT_BYTES:
        _kept.block = block
    times = (
        time_unit * float(w[n]) for n in ("searched_to", "stalled_at", "torn_at", "chattered_at")
    )
    searched_to, stalled_at, torn_at, chattered_at = times
    return Outcome(
        traces,
        bool(w["exhausted"]),
        untraced_at,
        searched_to,
        stalled_at,
        torn_at,
        chattered_at,
        nearest=length_unit * float(w["nearest"]),
        top_speed=float(w["top_speed"]),
        steps=_STEPS - steps_left,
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
