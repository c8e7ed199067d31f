"""Search again and more closely, where one search leaves a doubt."""

import math
from dataclasses import replace

from navcore.model.controls import Disc
from navcore.model.problem import Problem
from navcore.search import driver
from navcore.search.attempt import Effort
from navcore.search.corridor import Corridor
from navcore.search.outcome import Outcome, Trace, beats, of_other_times
from navcore.search.outlines import longest_stride
from navcore.search.reports import limits_met
from navcore.search.selection import cannot_be_fastest, is_sound
from navcore.search.speeds import is_polynomial
from navcore.search.terms import list_terms

# The factors on the resolution with which a search is repeated, while a route fails its check.
_CLOSER_LOOKS = (1, 4, 16)
# Likewise while its front has a gap.
_LOOKS_AT_A_GAP = (1, 1, 1, 2)
# Gaps whose times differ by less than this share are one.
_SAME_GAP = 1e-3
# A field is looked at closer too if an extremal switches this often.
_LONG_ZIGZAG, _ZIGZAG_LOOKS = 8, (4, 10, 36)
# This many switches can hide more: about the narrow lanes of a flow that is no polynomial, and in a
# tide that sweeps the square across a lane. There, one look that finds nothing new is not enough.
_NARROW_ZIGZAG, _NARROW_LOOKS = 5, 2


def search(
    problem: Problem,
    horizon: float,
    effort: Effort,
    *,
    prune: bool,
    corridor: Corridor | None = None,
) -> Outcome:
    """One search, with only the routes that pass their check. If one fails, it looks closer."""
    for finer in _CLOSER_LOOKS:
        outcome = driver.run(problem, horizon, effort.finer(finer), prune=prune, corridor=corridor)
        sound, failed = list[Trace](), list[Trace]()
        for trace in outcome.traces:
            is_beaten = prune and cannot_be_fastest(problem, trace)
            (sound if is_sound(problem, trace) and not is_beaten else failed).append(trace)
        if not failed:
            return outcome
        # An unsound copy of a route that was also found whole does no harm.
        unsound = [trace.time for trace in of_other_times(failed, sound)]
        if not unsound or outcome.exhausted:
            break
    return replace(outcome, traces=sound, unsound_at=min(unsound, default=math.inf))


def search_field(problem: Problem, horizon: float, effort: Effort) -> Outcome:
    """Long zigzags fold the front many times over. Then look closer, until no more are found."""
    outcome = search(problem, horizon, effort, prune=False)
    fewest_looks = _looks_needed(problem, outcome)
    if not fewest_looks or limits_met(outcome, horizon, of_field=True):
        return outcome
    in_doubt_until = horizon  # After this time, the last two looks agree.
    for looks, finer in enumerate(_ZIGZAG_LOOKS, 1):
        closer = Effort(finer * effort.resolution, effort.budget / math.sqrt(finer))
        again = search(problem, horizon, closer, prune=False)
        new = of_other_times(again.traces, outcome.traces)
        outcome = replace(outcome, traces=outcome.traces + new)
        is_settled = (
            again.searched_to > in_doubt_until if again.exhausted else looks >= fewest_looks
        )
        if is_settled and not new:
            return outcome
        if again.exhausted:
            break
        in_doubt_until = max((t.time for t in new), default=in_doubt_until)
    return replace(outcome, unconfirmed_at=min(t.time for t in new) if new else again.searched_to)


def _looks_needed(problem: Problem, outcome: Outcome) -> int:
    """How many closer looks a field gets, even if they find nothing new."""
    switches = max((trace.switches for trace in outcome.traces), default=0)
    if is_polynomial(problem) and not outcome.swept:
        return int(switches >= _LONG_ZIGZAG)
    # The disc's routes make as narrow a fold where they leave the ridge of a kink and cross back.
    if switches >= _NARROW_ZIGZAG or (problem.rounding > 0 and isinstance(problem.controls, Disc)):
        return _NARROW_LOOKS
    # A thin feature's lane can wind a route up after any switch.
    return int(switches > 0 and len(list_terms(problem)) > 0)


def search_past_gaps(problem: Problem, horizon: float, effort: Effort) -> Outcome:
    """Where the front has a gap, look again: far closer at that time, then closer throughout."""
    outcome = _search_at_either_pace(problem, horizon, effort)
    for finer in _LOOKS_AT_A_GAP:
        if not (gap := outcome.gap) or outcome.exhausted:
            break
        if finer == 1 and any(math.isclose(gap.time, t, rel_tol=_SAME_GAP) for t in effort.foci):
            continue
        effort = replace(effort, foci=(*effort.foci, gap.time))
        closer = effort if finer == 1 else Effort(finer * effort.resolution, effort.budget / finer)
        again = search(problem, horizon, closer, prune=True)
        outcome = _better(outcome, again)
    return outcome


def _search_at_either_pace(problem: Problem, horizon: float, effort: Effort) -> Outcome:
    """Many vertices call for short time steps. But those have no corridor, and multiply ties."""
    outcome = search(problem, horizon, effort, prune=True)
    if not outcome.exhausted or longest_stride(problem) == math.inf:
        return outcome
    return _better(outcome, search(problem, horizon, replace(effort, unhurried=True), prune=True))


def _better(doubtful: Outcome, again: Outcome) -> Outcome:
    """A second search wins a tie, unless it has used up its budget."""
    is_better = beats(again.least_time, doubtful.least_time, wins_a_tie=not again.exhausted)
    return again if again.traces and is_better else doubtful
