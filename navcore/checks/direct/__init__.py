"""A direct transcription on CasADi and IPOPT: a judge that shares no code with the solver.

The control is constant on each of N equal intervals, and the dynamics hold by Hermite-Simpson
collocation. Such a route can be sailed, so its time lies above the optimum, but for what
collocation gains by its own error or by cutting a shore between nodes. `Route.error` prices both.
"""

import math
from collections.abc import Sequence

import numpy as np

from navcore.checks.direct.guesses import coarse_intervals, guesses
from navcore.checks.direct.route import MAX_FLAW, Array, Route
from navcore.checks.direct.transcription import CROSSINGS, Transcription
from navcore.model.problem import Problem
from navcore.support.errors import NoExtremalError, ProblemError

__all__ = ["CROSSINGS", "MAX_FLAW", "Array", "Route", "Transcription", "solve"]

#: Refinement ends once the error is this share of the time, or at `MAX_INTERVALS`.
TOLERANCE = 2e-5
MAX_INTERVALS = 1600
_FINALISTS = 3


def solve(
    problem: Problem, horizon: float | None = None, *, starts: int = 20, seed: int = 0
) -> Route:
    """The fastest route found from `starts` guesses on a coarse grid, then refined.

    Raises `NoExtremalError` if none leads to a route, which does not prove that there is none.
    """
    if not isinstance(starts, int) or starts < 1:
        raise ProblemError(f"starts must be a whole number, at least 1, not {starts!r}.")
    coarse = Transcription(problem, coarse_intervals(problem), horizon)
    tries = guesses(problem, coarse.intervals, starts, np.random.default_rng(seed))
    candidates = _distinct([route for guess in tries if (route := coarse.solve(guess))])

    grids: dict[int, Transcription] = {}

    def refined(route: Route, factor: int) -> Route | None:
        intervals = factor * len(route.u)
        if intervals not in grids:
            grids[intervals] = Transcription(problem, intervals, horizon, warm=True)
        return grids[intervals].solve(route)

    finished: list[Route] = []
    for candidate in candidates:
        best = min((route.time for route in finished), default=math.inf)
        if len(finished) == _FINALISTS or candidate.time - candidate.error > 1.01 * best:
            break
        route = refined(candidate, 4)
        while route and route.time < best and not _settled(route):
            if 2 * len(route.u) > MAX_INTERVALS or not (finer := refined(route, 2)):
                break
            route = finer
        if route and route.flaw <= MAX_FLAW:
            finished.append(route)
    if not finished:
        raise NoExtremalError(
            f"the direct method found no route within {coarse.horizon:g} from {starts} guesses; "
            "try a longer horizon or more starts."
        )
    winner = min(finished, key=_achievable)
    polished = refined(winner, 2) if 2 * len(winner.u) <= MAX_INTERVALS else None
    return min(winner, polished, key=_achievable) if polished else winner


def _achievable(route: Route) -> float:
    return route.time + route.error if route.flaw <= MAX_FLAW else math.inf


def _settled(route: Route) -> bool:
    return route.error <= TOLERANCE * route.time and route.flaw <= MAX_FLAW / 2


def _distinct(routes: Sequence[Route]) -> list[Route]:
    """The routes by time, once each. Those that cut across land come last."""
    kept: list[Route] = []
    for route in sorted(routes, key=lambda r: (r.flaw > 100 * MAX_FLAW, r.time)):
        if not any(math.isclose(route.time, other.time, rel_tol=1e-6) for other in kept):
            kept.append(route)
    return kept
