"""`solve` and `fastest`: run the search, and say what it could not do."""

import math
import reprlib
import warnings
from dataclasses import replace
from functools import partial
from typing import cast

from navcore.model.controls import Square
from navcore.model.problem import Problem
from navcore.search.attempt import Effort
from navcore.search.crowds import search_past_crowd
from navcore.search.engine.arrivals import LATEST
from navcore.search.engine.records import TIE
from navcore.search.lambdas import with_doubts_on_field, with_doubts_on_first
from navcore.search.looks import search, search_field, search_past_gaps
from navcore.search.outcome import SAME_TIME, Outcome, Trouble, is_sooner
from navcore.search.polishing import polished_field, polished_first
from navcore.search.prospects import SIDE_EFFORT, prospects_of
from navcore.search.reports import limits_met, why_nothing_arrives, why_too_late
from navcore.search.resolutions import FINEST_RESOLUTION, no_worse_field, no_worse_first
from navcore.search.results import Extremal, Field
from navcore.search.rocks import rock_that_costs_too_much
from navcore.search.seals import needle_that_all_but_touches
from navcore.search.selection import drifts_in, is_trivial, passes_goal
from navcore.search.speeds import is_polynomial
from navcore.search.terms import count_patches
from navcore.search.ties import distinct
from navcore.search.tips import tip_that_may_win
from navcore.search.waits import with_waits
from navcore.support.errors import IncompleteSearchWarning, NoExtremalError, ProblemError, positive

#: With no horizon, `solve` looks this many times as far as the optimum, rounded up to two digits.
HORIZON_FACTOR = 1.5
_LARGEST_BUDGET = 1000
# A time that is over a round one by this share of its second digit is that one, but for error.
_ALREADY_ROUND = 1e-6
# The factors on the resolution with which a search is repeated, while a rock costs too much.
_LOOKS_AT_A_ROCK = (2, 4)


def solve(
    problem: Problem, horizon: float | None = None, *, resolution: float = 1, budget: float = 1
) -> Field:
    """Every extremal that arrives within `horizon`, sorted by travel time.

    Parameters
    ----------
    horizon : the longest travel time. By default, one and a half times the optimum's; or less,
        if extremals multiply too fast to go so far. The result reports it.
    resolution : how finely the front is sampled, from 1 to 100. Raise it to check a result.
        It is rounded up to a power of two.
    budget : how much work and memory the search may spend, as a multiple of the usual amount.
        That amount grows with the resolution.

    Raises `NoExtremalError` if nothing arrives. Warns with `IncompleteSearchWarning`, and says so
    on the result, if the search met a limit of its own.
    """
    limit, effort = settings(problem, horizon, resolution, budget)
    if hasattr(problem, "optimum"):
        raise ProblemError("real currents have too many extremals to list; use fastest(problem).")
    best = None
    if horizon is None:
        best = _fastest(problem, limit, effort)
        limit = _round_up(HORIZON_FACTOR * best.time)
    outcome = no_worse_field(problem, partial(_search_field, problem, limit), effort)
    outcome = _with_rims(problem, with_doubts_on_field(outcome))
    if best is not None and best.time <= outcome.searched_to < limit:
        limit = outcome.searched_to
    outcome = _with_rocks(problem, _with_needle(problem, outcome), limit)
    limits = limits_met(_with_tips(problem, outcome, limit), limit, of_field=True)
    traces = [t for t in outcome.traces if t.time <= limit * LATEST and t.normal]
    traces = [t for t in traces if not (drifts_in(t) or passes_goal(problem, t))]
    first = min((t.time for t in traces), default=math.inf)
    traces = [t for t in traces if not (is_trivial(t) and is_sooner(first, t.time))]
    if best is None and (limits or not traces or outcome.wrecked):
        best = _fastest(problem, limit, effort)
    if best is not None and not any(t.time <= best.time * (1 + SAME_TIME) for t in traces):
        traces.append(best._trace)
    _warn(limits)
    return Field(problem, limit, tuple(distinct(problem, traces, limits)), limits)


def fastest(
    problem: Problem, horizon: float | None = None, *, resolution: float = 1, budget: float = 1
) -> Extremal:
    """The optimal extremal alone. It drops slower candidates early, so it is quicker than `solve`.

    The arguments, errors and warnings are those of `solve`, but the default horizon is open.
    """
    route = optimum(problem, horizon, resolution, budget)
    _warn(route.limits)
    return route


def optimum(
    problem: Problem, horizon: float | None = None, resolution: float = 1, budget: float = 1
) -> Extremal:
    """`fastest` without its warning, for callers that report the route's `limits` themselves."""
    limit, effort = settings(problem, horizon, resolution, budget)
    if hasattr(problem, "optimum"):  # A voyage on a sea draws its chart first.
        return cast(Extremal, problem.optimum(limit, effort))
    return _fastest(problem, limit, effort)


def settings(
    problem: Problem, horizon: float | None, resolution: float, budget: float
) -> tuple[float, Effort]:
    """The horizon and the effort that the user's arguments stand for."""
    if not isinstance(problem, Problem):
        raise ProblemError(f"the problem must be a Problem, not {reprlib.repr(problem)}.")
    resolution, budget = positive(resolution, "the resolution"), positive(budget, "the budget")
    if not 1 <= resolution <= FINEST_RESOLUTION:
        raise ProblemError(
            f"the resolution must be between 1 and {FINEST_RESOLUTION}, not {resolution:g}."
        )
    if budget > _LARGEST_BUDGET:
        raise ProblemError(
            f"the budget is a multiple of the usual one, up to {_LARGEST_BUDGET}, not {budget:g}."
        )
    limit = math.inf if horizon is None else positive(horizon, "the horizon")
    return limit, Effort(resolution, budget)


def best_route(problem: Problem, outcome: Outcome, horizon: float) -> Extremal:
    """The fastest of an outcome's routes, with the limits that may hide a faster one."""
    # A route may arrive a rounding error after the horizon, where the search rightly ended.
    until = min(horizon, outcome.least_time)
    return distinct(problem, outcome.traces, limits_met(outcome, until))[0]


def _fastest(problem: Problem, horizon: float, effort: Effort) -> Extremal:
    outcome = no_worse_first(partial(_search_first, problem, horizon), effort)
    if not outcome.traces and horizon < math.inf:
        if limits_met(outcome, horizon):
            outcome = replace(outcome, searched_to=min(outcome.searched_to, horizon))
        else:
            outcome = no_worse_first(partial(_search_first, problem, math.inf), effort)
            if horizon * LATEST < outcome.least_time < math.inf:
                raise NoExtremalError(why_too_late(outcome, horizon))
    if not outcome.traces:
        raise NoExtremalError(why_nothing_arrives(outcome, prospects_of(problem)))
    return best_route(problem, outcome, horizon)


def _search_field(problem: Problem, horizon: float, effort: Effort) -> Outcome:
    return polished_field(problem, search_field(problem, horizon, effort), horizon, effort)


def _search_first(problem: Problem, horizon: float, effort: Effort) -> Outcome:
    return search_past_crowd(problem, horizon, effort, _search_past_rocks)


def _search_past_rocks(problem: Problem, horizon: float, effort: Effort) -> Outcome:
    outcome = _search_first_once(problem, horizon, effort)
    # Which junctions a rock hides depends on the size of a touch, and so on the resolution.
    for finer in _LOOKS_AT_A_ROCK:
        if "rock" not in outcome.troubles or outcome.exhausted:
            break
        again = _search_first_once(problem, horizon, effort.finer(finer))
        outcome = again if is_sooner(again.least_time, outcome.least_time) else outcome
    return outcome


def _search_first_once(problem: Problem, horizon: float, effort: Effort) -> Outcome:
    outcome = polished_first(problem, search_past_gaps(problem, horizon, effort), effort)
    outcome = _with_needle(problem, outcome)
    outcome = with_waits(problem, outcome, horizon, effort, partial(search, problem, prune=True))
    outcome = _with_rocks(problem, outcome, horizon)
    return _with_tips(problem, with_doubts_on_first(outcome)) if outcome.traces else outcome


def _with_tips(problem: Problem, outcome: Outcome, horizon: float | None = None) -> Outcome:
    """Note a tip of land past which the best route may be beaten; or else a field's horizon."""
    for name, time in (("tip", outcome.least_time), ("slow_tip", horizon)):
        if outcome.traces and time and (tip := tip_that_may_win(problem, time, _least_time)):
            return replace(outcome, troubles=outcome.troubles | {name: tip})
    return outcome


def _with_needle(problem: Problem, outcome: Outcome) -> Outcome:
    if not (isinstance(problem.controls, Square) and (at := needle_that_all_but_touches(problem))):
        return outcome
    return replace(outcome, troubles=outcome.troubles | {"needle": Trouble(outcome.soonest, 0, at)})


def _with_rocks(problem: Problem, outcome: Outcome, horizon: float) -> Outcome:
    time = min(outcome.least_time, outcome.searched_to, horizon)
    rock = rock_that_costs_too_much(problem, time, _least_time)
    return replace(outcome, troubles=outcome.troubles | {"rock": rock}) if rock else outcome


def _with_rims(problem: Problem, outcome: Outcome) -> Outcome:
    """There p is within its slack, so no event marks the place at which a lane begins."""
    if is_polynomial(problem) or count_patches(problem) < 2:
        return outcome
    return replace(outcome, among_rims=any(TIE in trace.nodes["mode"] for trace in outcome.traces))


def _least_time(part: Problem, horizon: float) -> float:
    return search(part, horizon, SIDE_EFFORT, prune=True).least_time


def _round_up(time: float) -> float:
    digits = 1 - math.floor(math.log10(time))
    return round(math.ceil(time * 10.0**digits - _ALREADY_ROUND) / 10.0**digits, digits)


def _warn(limits: tuple[str, ...]) -> None:
    for limit in limits:
        warnings.warn(f"the search may be incomplete: {limit}", IncompleteSearchWarning, 3)
