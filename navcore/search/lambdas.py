"""What lambda says of a search's result. For |p| = 1 it is the speed of the front at the goal."""

from dataclasses import replace

from navcore.search.engine.records import TIE
from navcore.search.engine.survey import TOLERANCE
from navcore.search.engine.trace import NO_LAMBDA
from navcore.search.outcome import SAME_TIME, Outcome, Trace

# At a goal on the very edge of what can be reached, lambda is zero only to about this.
_EDGE_LAMBDA = 1e-3
# A time is in doubt if it may be off by this share. A touch makes it so only below this lambda.
_DOUBTFUL, _SLOW_FRONT = 1e-7, 1e-2


def with_doubts_on_first(outcome: Outcome) -> Outcome:
    """A first arrival has lambda >= 0. If the best that was found has not, a faster one is lost."""
    if all(trace.lam < -_EDGE_LAMBDA for trace in outcome.firsts):
        return replace(outcome, receding_at=outcome.least_time)
    return _with_graze(outcome)


def with_doubts_on_field(outcome: Outcome) -> Outcome:
    """With lambda = 0, a control that is undecided changes the time of arrival freely."""
    times = [t.time for t in outcome.traces if abs(t.lam) < NO_LAMBDA and TIE in t.nodes["mode"]]
    if times and max(times) > min(times) * (1 + SAME_TIME):
        return replace(outcome, continuum_at=min(times))
    return _with_graze(outcome)


def _with_graze(outcome: Outcome) -> Outcome:
    firsts = [trace for trace in outcome.firsts if trace.lam >= -_EDGE_LAMBDA]
    return replace(outcome, grazes=True) if firsts and all(map(_grazes, firsts)) else outcome


def _grazes(trace: Trace) -> bool:
    """A route that misses the goal by a hair is early or late by that hair over lambda."""
    miss, duration = max(trace.defect, TOLERANCE), trace.time / trace.time_unit
    return trace.lam < min(_SLOW_FRONT, miss / (_DOUBTFUL * duration))
