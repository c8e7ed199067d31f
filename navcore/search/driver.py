"""Run the compiled search on a problem, and bring its arrivals back as arrays."""

import concurrent.futures
import math
import os
import time
from collections import deque
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from navcore.compiler import compiling
from navcore.compiler.compiling import dtype_of
from navcore.model.problem import Problem
from navcore.search.bounds import current_ranges
from navcore.search.engine import records, search, trace
from navcore.search.gridded import gridded_of
from navcore.search.progress import ProgressBar, check_wanted
from navcore.search.workspace import Workspace, address_of
from navcore.support.errors import ProblemError

# The search's budget, which bounds its time and memory.
_STEPS = 6_000_000
_SEARCH_BYTES, _TRACE_BYTES = 160 << 20, 32 << 20
# A block is kept for a later search, unless it has touched more memory than this.
_KEPT_BYTES = 16 << 20
# The engine pauses about this often, in seconds, for Ctrl-C and the progress bar.
_PAUSE_EVERY = 0.1
# The steps before the first pause, which the paper's examples never reach; and the fewest later.
_FIRST_STRETCH, _SHORTEST_STRETCH = 6000, 100

# A search that reached the horizon must not seem to fall short of it by a change of units.
_PAST_ROUNDING = 1 + 1e-14

_ARRIVAL, _STATE = dtype_of(records.Arrival), dtype_of(records.State)
_SAMPLE_ARRAYS = np.zeros(1, np.int64), np.zeros(1), np.zeros((1, 4), complex)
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
    unresolved_at: float
    chattered_at: float
    too_thin_at: float
    #: The least distance from the goal and its time; the strongest current, in units of the speed.
    nearest: float
    nearest_at: float
    top_speed: float
    steps: int


class _Search:
    """One run of the compiled search, over all of the front or over one of its two halves."""

    def __init__(
        self, problem: Problem, horizon: float, resolution: float, prune: bool, share: int
    ) -> None:
        self.workspace = w = Workspace(problem)
        self.cancelled = False
        watchers = records.FIRST_SHORE + len(problem.boundaries)
        self.watches = np.zeros(watchers * records.WATCH, np.uint8)
        try:
            self.block = _spare_blocks.pop()
        except IndexError:
            self.block = np.empty(_SEARCH_BYTES + _TRACE_BYTES + 2 * records.RESERVE, np.uint8)
        self.base, parts = address_of(self.block), 1 if share < 0 else 2
        self.budget, never = _STEPS // parts, math.inf
        w.set("settings", resolution=resolution, prune=prune, share=share)
        w.set("scratch", watches=address_of(self.watches))
        w.set(
            "arena",
            top=self.base + records.MOST_TIME_STEPS * records.TIME_STEP,
            ceiling=self.base + _SEARCH_BYTES // parts,
            trace_room=_TRACE_BYTES,
        )
        w.set("front", time_steps=self.base, horizon=horizon, outlook=never)
        w.set("progress", steps_left=self.budget)
        w.set(
            "progress", stalled_at=never, unresolved_at=never, chattered_at=never, too_thin_at=never
        )

    def run(self, bar: ProgressBar | None = None) -> Outcome:
        progress, stretch = self.workspace.record["progress"], _FIRST_STRETCH
        while True:
            if self.cancelled:
                raise concurrent.futures.CancelledError
            check_wanted()
            progress["pause_at"], began = progress["steps_left"] - stretch, time.perf_counter()
            if search.resume(self.workspace.address):
                return self._outcome()
            growth = _PAUSE_EVERY / max(time.perf_counter() - began, _PAUSE_EVERY / 4)
            stretch = max(int(stretch * growth), _SHORTEST_STRETCH)
            if bar:
                self.report(bar)

    def report(self, bar: ProgressBar) -> None:
        w = self.workspace.record
        searched_to = w["progress"]["searched_to"] * w["scales"]["time_unit"]
        filled = (w["arena"]["top"] - self.base) / (w["arena"]["ceiling"] - self.base)
        bar.show(searched_to, max(1 - w["progress"]["steps_left"] / self.budget, filled))

    def _outcome(self) -> Outcome:
        w, block, base = self.workspace.record, self.block, self.base
        scales, front, progress = w["scales"], w["front"], w["progress"]
        touch = float(scales["touch"])
        if touch > search.COARSEST_TOUCH * scales["looseness"]:
            raise ProblemError(
                "the departure or the coordinates are so large, beside the voyage and the scale of "
                "the flow, that too few digits are left. Count them from a nearer origin."
            )
        time_unit, length_unit = float(scales["time_unit"]), float(scales["length_unit"])
        traces, untraced_at, address = [], math.inf, int(front["arrivals"])
        while address:
            arrival = np.frombuffer(block, _ARRIVAL, 1, address - base).item()
            _, _, t, address, nodes, count, defect, normal = arrival
            if count:
                # As bytes, which numpy copies far faster than records.
                states = block[nodes - base :][: count * _STATE.itemsize].copy().view(_STATE)
                traces.append(Trace(states, time_unit, length_unit, defect, touch, bool(normal)))
            elif t <= front["horizon"]:
                untraced_at = min(untraced_at, t * time_unit)
        if w["arena"]["top"] - base < _KEPT_BYTES:
            _spare_blocks.append(block)
        times = ("stalled_at", "unresolved_at", "chattered_at", "too_thin_at", "nearest_at")
        return Outcome(
            traces=traces,
            exhausted=bool(progress["exhausted"]),
            untraced_at=untraced_at,
            nearest=length_unit * float(progress["nearest"]),
            top_speed=float(scales["top_speed"]),
            steps=self.budget - int(progress["steps_left"]),
            searched_to=time_unit * float(progress["searched_to"]) * _PAST_ROUNDING,
            **{name: time_unit * float(progress[name]) for name in times},
        )


def prepare() -> None:
    """Compile or load the search now, in this thread, so that no later solve waits for it."""
    compiling.prepare(search.resume)
    compiling.prepare(trace.sample, 0, 0, *_SAMPLE_ARRAYS)


def _bounds_on_drift(problem: Problem) -> tuple[complex, complex]:
    """Bounds on the current in units of the speed, widened by any speed beyond that unit."""
    speed, gridded = problem.controls.speed, gridded_of(problem)
    (low1, high1), (low2, high2) = gridded.ranges if gridded else current_ranges(problem)
    excess = max((gridded.top_speed or speed) - speed, 0.0) if gridded else 0.0
    return (
        complex((low1 - excess) / speed, (low2 - excess) / speed),
        complex((high1 + excess) / speed, (high2 + excess) / speed),
    )


def run(problem: Problem, horizon: float, resolution: float, *, prune: bool) -> Outcome:
    """Every arrival within the horizon, on two threads; or with `prune`, the first."""
    prepare()
    least_v, most_v = _bounds_on_drift(problem)
    # With pruning, any part of the front may dominate any other, so it stays in one piece.
    searches = [
        _Search(problem, horizon, resolution, prune, s) for s in ([-1] if prune else [0, 1])
    ]
    for each in searches:
        each.workspace.set("problem", least_v=least_v, most_v=most_v)
    bar = ProgressBar()
    try:
        return searches[0].run(bar) if prune else _run_halves(searches[0], searches[1], bar)
    finally:
        searches[-1].cancelled = True  # After Ctrl-C, the other thread stops at its next pause.
        bar.close()


def _run_halves(ours: _Search, theirs: _Search, bar: ProgressBar) -> Outcome:
    try:
        other_half = _helpers(os.getpid()).submit(theirs.run)
    except RuntimeError:  # Python lends no threads once its main thread has ended.
        return _merged(ours.run(bar), theirs.run(bar))
    outcome = ours.run(bar)
    while True:
        try:
            return _merged(outcome, other_half.result(_PAUSE_EVERY))
        except TimeoutError:
            check_wanted()
            theirs.report(bar)


@cache
def _helpers(_process: int) -> concurrent.futures.Executor:
    """Threads are slow to start, so each process keeps its own. A fork inherits none."""
    return concurrent.futures.ThreadPoolExecutor(thread_name_prefix="navcore")


def _merged(a: Outcome, b: Outcome) -> Outcome:
    times = (
        "untraced_at",
        "searched_to",
        "stalled_at",
        "unresolved_at",
        "chattered_at",
        "too_thin_at",
    )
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
    workspace = Workspace(problem)
    workspace.set("scales", time_unit=route.time_unit, length_unit=route.length_unit, tolerance=1)
    out = np.empty((len(t), 4), complex)
    trace.sample(workspace.address, address_of(route.nodes), indices, t, out)
    return out
