"""Run the compiled search on a problem, and bring its arrivals back as arrays."""

import concurrent.futures
import os
from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

from navcore.compiler import compiling
from navcore.model.problem import Problem
from navcore.search.attempt import PAUSE_EVERY, Attempt, Effort
from navcore.search.corridor import Corridor
from navcore.search.engine import search, trace
from navcore.search.outcome import Outcome, Trace, merged
from navcore.search.outlines import without
from navcore.search.progress import ProgressBar, check_wanted
from navcore.search.tactics import run_to_first
from navcore.search.workspace import Workspace, address_of

_SAMPLE_ARRAYS = np.zeros(1, np.int64), np.zeros(1), np.zeros((1, 4), complex)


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
            new = partial(Attempt, problem, horizon, effort=effort, prune=True)
            return run_to_first(problem, new, corridor, bar)
        ours, theirs = (Attempt(problem, horizon, effort, False, share) for share in (0, 1))
        try:
            return _run_halves(ours, theirs, bar)
        finally:
            theirs.cancelled = True  # After Ctrl-C, the other thread stops at its next pause.
    finally:
        bar.close()


def _run_halves(ours: Attempt, theirs: Attempt, bar: ProgressBar) -> Outcome:
    try:
        other_half = _helpers(os.getpid()).submit(theirs.run)
    except RuntimeError:  # Python lends no threads once its main thread has ended.
        return merged(ours.run(bar), theirs.run(bar))
    outcome = ours.run(bar)
    while True:
        try:
            return merged(outcome, other_half.result(PAUSE_EVERY))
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
    return _sample(problem, route, indices, t, 4)


def places_from(
    problem: Problem, route: Trace, indices: NDArray[np.int64], t: NDArray[np.float64]
) -> NDArray[np.complex128]:
    """x alone, interpolated. That is far quicker where each step holds many times, in order."""
    return _sample(problem, route, indices, t, 1)[:, 0]


def _sample(
    problem: Problem, route: Trace, indices: NDArray[np.int64], t: NDArray[np.float64], columns: int
) -> NDArray[np.complex128]:
    workspace = Workspace(without(problem, route.left_out))
    workspace.set("scales", time_unit=route.time_unit, length_unit=route.length_unit, tolerance=1)
    out = np.empty((len(t), columns), complex)
    trace.sample(workspace.address, address_of(route.nodes), indices, t, out)
    return out
