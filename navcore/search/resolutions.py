"""A higher resolution never does worse than the usual one.

A finer front holds more routes that all but tie, so it can meet a limit that the usual one does
not. The usual result then stands, unless the finer search has found what that one lacks.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from navcore.search.attempt import Effort
from navcore.search.outcome import Outcome, Trouble, is_sooner, of_other_times

_Search = Callable[[Effort], Outcome]


def no_worse_first(search: _Search, effort: Effort) -> Outcome:
    finer = search(effort)
    if effort.resolution == 1:
        return finer
    usual = search(replace(effort, resolution=1))
    if is_sooner(finer.least_time, usual.least_time):
        return finer
    is_surer = _sure_until(usual, usual.gap) > _sure_until(finer, finer.gap)
    is_faster = is_sooner(usual.least_time, finer.least_time)
    return _with_findings(usual, finer) if is_surer or is_faster else finer


def no_worse_field(search: _Search, effort: Effort) -> Outcome:
    finer = search(effort)
    if effort.resolution == 1:
        return finer
    finer_until = _sure_until(finer, finer.troubles.get("unresolved"))
    if finer_until == math.inf:
        return finer
    usual = search(replace(effort, resolution=1))
    usual_until = _sure_until(usual, usual.troubles.get("unresolved"))
    is_belied = any(t.time <= usual_until for t in of_other_times(finer.traces, usual.traces))
    surer = finer if is_belied or usual_until <= finer_until else _with_findings(usual, finer)
    return replace(surer, traces=finer.traces + of_other_times(usual.traces, finer.traces))


def _sure_until(outcome: Outcome, gap: Trouble | None) -> float:
    """From this time on, the budget, a gap or a closer look leaves arrivals in doubt."""
    spent_at = outcome.searched_to if outcome.exhausted else math.inf
    return min(spent_at, outcome.unconfirmed_at, gap.soonest if gap else math.inf)


def _with_findings(usual: Outcome, finer: Outcome) -> Outcome:
    """A gap is one search's own limit. But a pole, say, is there whichever search meets it."""
    found = {name: trouble for name, trouble in finer.troubles.items() if name != "unresolved"}
    unsound_at = min(usual.unsound_at, finer.unsound_at)
    return replace(usual, troubles=found | usual.troubles, unsound_at=unsound_at)
