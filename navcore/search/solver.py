"""`solve` and `fastest`: run the search, and say what it could not do."""

import math
import reprlib
import warnings
from dataclasses import replace

import numpy as np

from navcore.model.problem import Problem
from navcore.search import driver
from navcore.search.driver import Outcome, Trace
from navcore.search.results import Extremal, Field
from navcore.search.selection import distinct, is_sound
from navcore.support.errors import IncompleteSearchWarning, NoExtremalError, ProblemError, positive

#: With no horizon, `solve` looks this many times as far as the optimum, rounded up to two digits.
HORIZON_FACTOR = 1.5
# A current this many times the vehicle's speed is the cause of whatever trouble follows.
_TORRENT = 1e6


def solve(problem: Problem, horizon: float | None = None, *, resolution: float = 1) -> Field:
    """Every extremal that arrives within `horizon`, sorted by travel time.

    Parameters
    ----------
    horizon : the longest travel time. By default, one and a half times the optimum's; or less,
        if extremals multiply too fast to go so far. The result reports it.
    resolution : how finely the front is sampled, from 1 to 100. Raise it to check a result.

    Raises `NoExtremalError` if nothing arrives. Warns with `IncompleteSearchWarning`, and says so
    on the result, if the search met a limit of its own.
    """
    limit, resolution = _settings(problem, horizon, resolution)
    best = None
    if horizon is None:
        best = _fastest(problem, limit, resolution)
        limit = _round_up(HORIZON_FACTOR * best.time)
    outcome, unsound = _search(problem, limit, resolution, prune=False)
    if best is not None and best.time <= outcome.searched_to < limit:
        limit = outcome.searched_to
    limits = _limits(outcome, limit, unsound) + _chatter_limits(outcome, limit)
    traces = [t for t in outcome.traces if t.time <= limit * (1 + 1e-9) and t.normal]
    if best is None and (limits or not traces):
        best = _fastest(problem, limit, resolution)
    if best is not None and not any(t.time <= best.time * (1 + 1e-8) for t in traces):
        traces.append(best._trace)
    _warn(limits)
    return Field(problem, limit, tuple(distinct(problem, traces, limits)), limits)


def fastest(problem: Problem, horizon: float | None = None, *, resolution: float = 1) -> Extremal:
    """The optimal extremal alone. It drops beaten candidates early, so it is quicker than `solve`.

    The arguments, errors and warnings are those of `solve`, but the default horizon is open.
    """
    route = optimum(problem, horizon, resolution)
    _warn(route.limits)
    return route


def optimum(problem: Problem, horizon: float | None = None, resolution: float = 1) -> Extremal:
    """`fastest` without its warning, for callers that report the route's `limits` themselves."""
    return _fastest(problem, *_settings(problem, horizon, resolution))


def _settings(problem: Problem, horizon: float | None, resolution: float) -> tuple[float, float]:
    if not isinstance(problem, Problem):
        raise ProblemError(f"the problem must be a Problem, not {reprlib.repr(problem)}.")
    resolution = positive(resolution, "the resolution")
    if not 1 <= resolution <= 100:
        raise ProblemError(f"the resolution must be between 1 and 100, not {resolution:g}.")
    return math.inf if horizon is None else positive(horizon, "the horizon"), resolution


def _round_up(time: float) -> float:
    digits = 1 - math.floor(math.log10(time))
    return round(math.ceil(time * 10.0**digits - 1e-6) / 10.0**digits, digits)


def _search(
    problem: Problem, horizon: float, resolution: float, prune: bool
) -> tuple[Outcome, float]:
    """The outcome with its sound routes only, and the time of the first unsound one."""
    for finer in (1, 4, 16):
        outcome = driver.run(problem, horizon, finer * resolution, prune=prune)
        sound, failed = list[Trace](), list[Trace]()
        for trace in outcome.traces:
            (sound if is_sound(problem, trace) else failed).append(trace)
        # An unsound copy of a route that was also found whole does no harm.
        times = np.array([trace.time for trace in sound])
        unsound = [t.time for t in failed if not np.isclose(times, t.time, 1e-8, 0).any()]
        if not unsound or outcome.exhausted:
            break
    return replace(outcome, traces=sound), min(unsound, default=math.inf)


def _fastest(problem: Problem, horizon: float, resolution: float) -> Extremal:
    outcome, unsound = _search(problem, horizon, resolution, prune=True)
    if not outcome.traces:
        raise NoExtremalError(_why_nothing_arrives(problem, horizon, resolution, outcome, unsound))
    # A route may arrive a rounding error after the horizon, where the search rightly ended.
    until = min(horizon, *(trace.time for trace in outcome.traces))
    return distinct(problem, outcome.traces, _limits(outcome, until, unsound))[0]


def _limits(outcome: Outcome, until: float, unsound: float) -> tuple[str, ...]:
    met = {
        "its budget ran out at time {}; choose a shorter horizon.": outcome.searched_to,
        "the flow is singular or undefined somewhere that is reached at time {}; "
        "smooth the formula, or cover the place with land.": outcome.stalled_at,
        "neighbouring routes part too sharply to be resolved, from time {} on.": (
            outcome.unresolved_at
        ),
        "a formula has a feature too thin to be resolved, which is met at time {}.": outcome.too_thin_at,
        "a route of time {} failed its final check, and was left out.": unsound,
        "too many routes arrive to be kept, from time {} on; choose a shorter horizon.": (
            outcome.untraced_at
        ),
    }
    return tuple(text.format(f"{time:.6g}") for text, time in met.items() if time < until)


def _chatter_limits(outcome: Outcome, until: float) -> tuple[str, ...]:
    """Routes that chatter are never optimal, so only `solve` misses them."""
    if outcome.chattered_at >= until:
        return ()
    return (
        f"at time {outcome.chattered_at:.6g} there are extremals that switch ever faster around a "
        "slow lane, without number. They are not optimal, and only some are listed.",
    )


def _warn(limits: tuple[str, ...]) -> None:
    for limit in limits:
        warnings.warn(f"the search may be incomplete: {limit}", IncompleteSearchWarning, 3)


def _why_nothing_arrives(
    problem: Problem, horizon: float, resolution: float, outcome: Outcome, unsound: float
) -> str:
    if horizon <= outcome.searched_to and horizon < math.inf and unsound == math.inf:
        outcome, unsound = _search(problem, math.inf, resolution, prune=True)
        if outcome.traces:
            return (
                f"the horizon {horizon:.6g} is too short: the fastest route takes "
                f"{min(trace.time for trace in outcome.traces):.7g}. "
                "Raise the horizon, or leave it out."
            )
    speed = problem.controls.speed
    within = "" if outcome.searched_to == math.inf else f" within time {outcome.searched_to:.3g}"
    facts = f"no route reaches the goal{within}; the nearest comes to about {outcome.nearest:.2g}."
    trouble = _limits(replace(outcome, searched_to=math.inf), math.inf, unsound)
    if trouble and outcome.top_speed < _TORRENT:
        return f"{facts} The search is incomplete: {trouble[0]}"
    if outcome.exhausted and outcome.nearest_at > 0.7 * outcome.searched_to:
        return (
            f"{facts} The search is incomplete: its budget ran out while routes were still "
            "closing in. Choose a nearer goal, or a lower resolution."
        )
    if outcome.top_speed >= 1:
        land = ", or land is in the way" if len(problem.boundaries) > _banks(problem) else ""
        return (
            f"{facts} The current is too strong{land}: it runs at up to "
            f"{outcome.top_speed * speed:.2g} against the vehicle's {speed:.6g}. "
            "Raise the speed, or move the goal."
        )
    if outcome.exhausted and not problem.boundaries:
        return f"{facts} The search is incomplete: its budget ran out. Choose a nearer goal."
    return (
        f"{facts} The vehicle outruns the current, so land seems to be in the way. "
        "Move the goal, or open a passage."
    )


def _banks(problem: Problem) -> int:
    """Straight banks leave the water convex, so they are never in the way."""
    return sum("bank" in boundary.name for boundary in problem.boundaries)
