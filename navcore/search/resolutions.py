"""A higher resolution never does worse than a lower one.

A finer front holds more routes that all but tie, so it can meet a limit that a coarser one does
not. So the search climbs a ladder of resolutions, each twice the last. At each *rung* the result so
far stands, unless the finer search has found what that lacks, or is as sure.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial, reduce

from navcore.model.problem import Problem
from navcore.search.attempt import Effort
from navcore.search.outcome import Outcome, Trouble, is_sooner, of_other_times
from navcore.search.ties import BLUR_IN_TIME, distinct

#: The top rung.
FINEST_RESOLUTION = 100

_Search = Callable[[Effort], Outcome]


def no_worse_first(search: _Search, effort: Effort) -> Outcome:
    return reduce(_better_first, map(search, _rungs(effort)))


def no_worse_field(problem: Problem, search: _Search, effort: Effort) -> Outcome:
    return reduce(partial(_better_field, problem), map(search, _rungs(effort)))


def _rungs(effort: Effort) -> Iterator[Effort]:
    """Up to the first that is as fine as was asked."""
    for rung in range(math.ceil(math.log2(effort.resolution)) + 1):
        resolution = min(2**rung, FINEST_RESOLUTION)
        yield effort if resolution == effort.resolution else replace(effort, resolution=resolution)


def _better_first(coarser: Outcome, finer: Outcome) -> Outcome:
    if is_sooner(finer.least_time, coarser.least_time):
        return finer
    is_surer = _sure_until(coarser, coarser.gap) > _sure_until(finer, finer.gap)
    is_faster = is_sooner(coarser.least_time, finer.least_time)
    return _with_findings(coarser, finer) if is_surer or is_faster else finer


def _better_field(problem: Problem, coarser: Outcome, finer: Outcome) -> Outcome:
    finer_until = _sure_until(finer, finer.troubles.get("unresolved"))
    coarser_until = _sure_until(coarser, coarser.troubles.get("unresolved"))
    new = of_other_times(finer.traces, coarser.traces, BLUR_IN_TIME)
    is_belied = any(trace.time <= coarser_until for trace in new)
    surer = finer if is_belied or coarser_until <= finer_until else _with_findings(coarser, finer)
    # A family stands for all routes of its time, and a finer search only meets more of them.
    settled = [trace for trace in coarser.traces if trace.normal and trace.time <= coarser_until]
    families = [route._trace for route in distinct(problem, settled, ()) if route.family]
    added = of_other_times(finer.traces, families, BLUR_IN_TIME)
    return replace(surer, traces=added + coarser.traces)


def _sure_until(outcome: Outcome, gap: Trouble | None) -> float:
    """From this time on, the budget, a gap or a closer look leaves arrivals in doubt."""
    spent_at = outcome.searched_to if outcome.exhausted else math.inf
    return min(spent_at, outcome.unconfirmed_at, gap.soonest if gap else math.inf)


def _with_findings(coarser: Outcome, finer: Outcome) -> Outcome:
    """A gap is one search's own limit. But a pole, say, is there whichever search meets it."""
    found = {name: trouble for name, trouble in finer.troubles.items() if name != "unresolved"}
    unsound_at = min(coarser.unsound_at, finer.unsound_at)
    return replace(coarser, troubles=found | coarser.troubles, unsound_at=unsound_at)
