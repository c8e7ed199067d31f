"""Run the compiled search on a problem, and bring its arrivals back as arrays."""

import concurrent.futures
import contextlib
import math
import os
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import cast

import numpy as np
from numpy.typing import NDArray

from navcore.compiler import compiling
from navcore.compiler.compiling import dtype_of
from navcore.model.problem import Problem
from navcore.search.corridor import Corridor, corridor_cost, corridors
from navcore.search.engine import memory, records, search, trace
from navcore.search.outcome import Outcome, Trace, Trouble, merged
from navcore.search.progress import ProgressBar, check_wanted
from navcore.search.workspace import LIMITS, Workspace, address_of
from navcore.support.errors import ProblemError

# The search's budget, which bounds its time and memory.
_STEPS, _TIME_STEPS = 6_000_000, 6000
_SEARCH_BYTES, _TRACE_BYTES = 160 << 20, 32 << 20
# Memory grows with the budget and the resolution, up to this many times.
_MOST_ROOM = 20
# A trip takes at least this many time steps; or the second number, if the first proves costly.
_FEWEST_TIME_STEPS, _MANY_TIME_STEPS = 6, 48
# A block is kept for a later search, unless it has touched more memory than this.
_KEPT_BYTES = 16 << 20
# The engine pauses about this often, in seconds, for Ctrl-C and the progress bar.
_PAUSE_EVERY = 0.1
# The steps before the first pause, which the paper's examples never reach; and the fewest later.
_FIRST_STRETCH, _SHORTEST_STRETCH = 8000, 100
# A stretch is at most this many times the last, whose steps may have been unusually cheap.
_FASTEST_GROWTH = 4
# A front of this many trajectories may gain by a corridor. Until it does, it is looked at again
# whenever its steps have grown by the second factor.
_CROWD, _PATIENCE = 100, 1.5
# No search does before the first number of steps, and any may after the second.
_EASY, _HARD = 15_000, 50_000

# A search that reached the horizon must not seem to fall short of it by a change of units.
_PAST_ROUNDING = 1 + 1e-14

_ARRIVAL, _STATE = dtype_of(records.Arrival), dtype_of(records.State)
_SAMPLE_ARRAYS = np.zeros(1, np.int64), np.zeros(1), np.zeros((1, 4), complex)
_TIME_STEP = dtype_of(records.TimeStep)
_spare_blocks = deque[NDArray[np.uint8]](maxlen=4)


@dataclass(frozen=True)
class Effort:
    """How hard to search. `solve` explains both numbers."""

    resolution: float = 1
    budget: float = 1


class _Search:
    """One run of the compiled search, over all of the front or over one of its two halves."""

    def __init__(
        self,
        problem: Problem,
        horizon: float,
        effort: Effort,
        prune: bool,
        share: int = -1,
        fewest_time_steps: int = _FEWEST_TIME_STEPS,
    ) -> None:
        self.workspace = w = Workspace(problem)
        self.cancelled, self.horizon, self.corridor = False, horizon, cast(Corridor | None, None)
        scale, parts = effort.budget * effort.resolution, 1 if share < 0 else 2
        room = min(max(scale, 1), _MOST_ROOM)
        self.block = _block(int(room * (_SEARCH_BYTES + _TRACE_BYTES)) + 2 * memory.RESERVE)
        self.base, self.budget = address_of(self.block), math.ceil(scale * _STEPS / parts)
        time_steps = int(room * _TIME_STEPS)
        w.set(
            "settings",
            resolution=effort.resolution,
            prune=prune,
            share=share,
            fewest_time_steps=fewest_time_steps,
        )
        w.set(
            "arena",
            top=self.base + time_steps * records.TIME_STEP,
            ceiling=self.base + int(room * _SEARCH_BYTES) // parts,
            trace_room=int(room * _TRACE_BYTES),
        )
        w.set("front", time_steps=self.base, time_step_room=time_steps, horizon=horizon)
        w.set("progress", steps_left=self.budget)

    def advance(self, steps: float, bar: ProgressBar | None = None) -> bool:
        """Search until that many steps have been taken in all. Return whether it is over."""
        progress, stretch = self.workspace.record["progress"], _FIRST_STRETCH
        while (to_go := steps - self.budget + progress["steps_left"]) >= 0:
            if self.cancelled:
                raise concurrent.futures.CancelledError
            check_wanted()
            progress["pause_at"] = progress["steps_left"] - int(min(stretch, to_go))
            began = time.perf_counter()
            if search.resume(self.workspace.address):
                return True
            growth = _PAUSE_EVERY / max(time.perf_counter() - began, _PAUSE_EVERY / _FASTEST_GROWTH)
            stretch = max(int(stretch * growth), _SHORTEST_STRETCH)
            if bar:
                self.report(bar)
        return False

    def run(self, bar: ProgressBar | None = None) -> Outcome:
        self.advance(math.inf, bar)
        return self.outcome()

    def confine(self, corridor: Corridor) -> None:
        """From now on, follow only what can arrive by the corridor's deadline."""
        w, (rows, columns), self.corridor = self.workspace, corridor.latest.shape, corridor
        w.set("corridor", latest=address_of(corridor.latest), rows=rows, columns=columns)
        w.set("corridor", origin=complex(*corridor.origin), spacing=corridor.spacing)
        w.set("corridor", clock=corridor.clock)
        # Until it has begun, the search keeps its horizon in the problem's units.
        unit = w.record["scales"]["time_unit"] or 1
        w.set("front", horizon=min(w.record["front"]["horizon"], corridor.deadline / unit))

    def is_bogged_down(self) -> bool:
        """Whether a thin feature makes long time steps costly: only their ends drop anything."""
        w = self.workspace.record
        is_long = abs(w["problem"]["goal"]) < _MANY_TIME_STEPS / 2
        return bool(is_long and w["features"]["term_count"] and not w["problem"]["cell"])

    def is_crowded(self) -> bool:
        front = self.workspace.record["front"]
        last = np.frombuffer(self.block, _TIME_STEP, front["index"] + 1)[-2:]
        return bool(last["reached_count"].max() > _CROWD)

    def report(self, bar: ProgressBar) -> None:
        w = self.workspace.record
        searched_to = w["progress"]["searched_to"] * w["scales"]["time_unit"]
        filled = (w["arena"]["top"] - self.base) / (w["arena"]["ceiling"] - self.base)
        bar.show(searched_to, max(1 - w["progress"]["steps_left"] / self.budget, filled))

    def outcome(self) -> Outcome:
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
            _, _, t, _, address, nodes, count, defect, normal = arrival
            if count:
                # As bytes, which numpy copies far faster than records.
                copy = block[nodes - base :][: count * _STATE.itemsize].copy()
                states = np.frombuffer(copy, _STATE)
                traces.append(Trace(states, time_unit, length_unit, defect, touch, bool(normal)))
            elif t <= front["horizon"]:
                untraced_at = min(untraced_at, t * time_unit)
        if w["arena"]["top"] - base < _KEPT_BYTES:
            _spare_blocks.append(block)

        def place(x: complex) -> tuple[float, float]:
            at = complex(w["problem"]["start"] + length_unit * x)
            return at.real, at.imag

        met = ((name, progress[name].item()) for name in LIMITS)
        return Outcome(
            traces=traces,
            exhausted=bool(progress["exhausted"]),
            searched_to=time_unit * float(progress["searched_to"]) * _PAST_ROUNDING,
            troubles={
                name: Trouble(time_unit * soonest, time_unit * t, place(x))
                for name, (t, x, soonest) in met
                if soonest < math.inf
            },
            untraced_at=untraced_at,
            unsound_at=math.inf,
            nearest=length_unit * float(progress["nearest"]),
            nearest_at=time_unit * float(progress["nearest_at"]),
            nearest_place=place(progress["nearest_x"]),
            steps=self.budget - int(progress["steps_left"]),
        )


def _block(size: int) -> NDArray[np.uint8]:
    with contextlib.suppress(IndexError):
        spare = _spare_blocks.pop()
        if len(spare) >= size:
            return spare
    return np.empty(size, np.uint8)


@cache
def prepare() -> None:
    """Compile or load the search now, in this thread, so that no later solve waits for it."""
    compiling.prepare(search.resume)
    compiling.prepare(trace.sample, 0, 0, *_SAMPLE_ARRAYS)


def run(
    problem: Problem,
    horizon: float,
    effort: Effort,
    *,
    prune: bool,
    corridor: Corridor | None = None,
) -> Outcome:
    """Every arrival within the horizon, on two threads; or with `prune`, the first.

    The search for the first keeps to the corridor given. Otherwise it finds one, if it needs to.
    """
    prepare()
    bar = ProgressBar()
    try:
        if prune:  # Any part of the front may dominate any other, so it stays in one piece.
            return _run_to_first(partial(_Search, problem, horizon, effort, True), corridor, bar)
        ours, theirs = (_Search(problem, horizon, effort, False, share) for share in (0, 1))
        try:
            return _run_halves(ours, theirs, bar)
        finally:
            theirs.cancelled = True  # After Ctrl-C, the other thread stops at its next pause.
    finally:
        bar.close()


def _run_to_first(new: Callable[..., _Search], given: Corridor | None, bar: ProgressBar) -> Outcome:
    current = new()
    if given:
        current.confine(given)
        return current.run(bar)
    # An easy problem is over before a corridor would have paid.
    steps = float(_EASY)
    while not current.advance(steps, bar):
        if (steps > _HARD or current.is_crowded()) and steps >= corridor_cost(current.workspace):
            break
        steps *= _PATIENCE
    else:
        return current.outcome()
    spent = 0
    if current.is_bogged_down():
        new, spent = partial(new, fewest_time_steps=_MANY_TIME_STEPS), int(steps)
        current = new()
        current.advance(0)
    for corridor in corridors(current.workspace):
        current.confine(corridor)
        outcome = current.run(bar)
        spent += outcome.steps
        if outcome.traces or outcome.exhausted or corridor.deadline >= current.horizon:
            return replace(outcome, steps=spent)
        current = new()
    outcome = current.run(bar)
    return replace(outcome, steps=spent + outcome.steps)


def _run_halves(ours: _Search, theirs: _Search, bar: ProgressBar) -> Outcome:
    try:
        other_half = _helpers(os.getpid()).submit(theirs.run)
    except RuntimeError:  # Python lends no threads once its main thread has ended.
        return merged(ours.run(bar), theirs.run(bar))
    outcome = ours.run(bar)
    while True:
        try:
            return merged(outcome, other_half.result(_PAUSE_EVERY))
        except TimeoutError:
            check_wanted()
            theirs.report(bar)


@cache
def _helpers(_process: int) -> concurrent.futures.Executor:
    """Threads are slow to start, so each process keeps its own. A fork inherits none."""
    return concurrent.futures.ThreadPoolExecutor(thread_name_prefix="navcore")


def step_from(
    problem: Problem, route: Trace, indices: NDArray[np.int64], t: NDArray[np.float64]
) -> NDArray[np.complex128]:
    """Rows of x, u, p and the mu spent since the node, at each t. All in the engine's units."""
    workspace = Workspace(problem)
    workspace.set("scales", time_unit=route.time_unit, length_unit=route.length_unit, tolerance=1)
    out = np.empty((len(t), 4), complex)
    trace.sample(workspace.address, address_of(route.nodes), indices, t, out)
    return out
