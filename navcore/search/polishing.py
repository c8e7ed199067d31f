"""Find a route again if its time is right, but it has a flaw that `verify` would see.

It has a *seam* if its pieces join only roughly, and a *kink* if p turns amiss on a shore: a ride
starts from a heading that is all but tangent, or mu moves a little the wrong way, or it jumps along
the normal of the piece next door. Or it rides along a seal, which is no shore of the problem's. The
search allows all three so as to lose no route. A second search can be strict, since it may fail.
"""

import math
from dataclasses import replace

import numpy as np

from navcore.model.problem import Problem
from navcore.search.attempt import Effort
from navcore.search.engine.families import NO_KINK
from navcore.search.engine.records import RIDE
from navcore.search.looks import search
from navcore.search.outcome import SAME_TIME, Outcome, Trace
from navcore.search.tubes import tube_round_routes
from navcore.search.workspace import faces_of_seals

# Pieces that join worse than this many touches are nearly beyond what `verify` allows.
_SEAM_TOUCHES = 45
# The factors on the resolution that are tried in turn. Each puts the seams elsewhere.
_LOOKS = (1.5, 2, 3)
# The search in a tube is short, or else it is of no use.
_TUBE_BUDGET = 0.2
# A tube's grid covers the box round its route. This area, in the engine's units, takes some 20 MB.
_LARGEST_TUBE = 1e6
# A route that gains more than this share by the lack of a seal has slipped through the contact.
_GAIN_OF_A_WEDGE = 1e-6


def polished_first(problem: Problem, outcome: Outcome, effort: Effort) -> Outcome:
    """The best route is looked for in a narrow tube."""
    if not (flawed := _flawed(problem, outcome.firsts)):
        return outcome
    best = min(flawed, key=lambda trace: trace.time)
    rest = [trace for trace in outcome.traces if trace not in flawed]
    x = best.nodes["x"]
    if (1 + np.ptp(x.real)) * (1 + np.ptp(x.imag)) <= _LARGEST_TUBE:
        tube = tube_round_routes(complex(*problem.start), [best], best.time * (1 + SAME_TIME))
        strict = replace(_strict(problem, effort, flawed), thin_out=outcome.exhausted)
        gain = _GAIN_OF_A_WEDGE if strict.unsealed else 1.0
        for finer in _LOOKS:
            budget = _TUBE_BUDGET * effort.budget / finer
            closer = replace(strict, resolution=finer * effort.resolution, budget=budget)
            again = search(problem, math.inf, closer, prune=True, corridor=tube).firsts
            if twins := _sound_twins(problem, best, again, gain):
                # It is the same route, though it may now arrive a little after the search ended.
                covered = twins[0].time if outcome.searched_to >= best.time else 0.0
                searched_to = max(outcome.searched_to, covered)
                return replace(outcome, traces=rest + twins, searched_to=searched_to)
    return replace(outcome, traces=rest) if _sound_twins(problem, best, rest) else outcome


def polished_field(problem: Problem, outcome: Outcome, horizon: float, effort: Effort) -> Outcome:
    """The whole field is searched once more."""
    if outcome.exhausted or not (flawed := _flawed(problem, outcome.traces)):
        return outcome
    strict = _strict(problem, effort, flawed)
    closer = replace(strict, resolution=_LOOKS[0] * effort.resolution)
    traces = [trace for trace in outcome.traces if trace not in flawed]
    again = search(problem, horizon, closer, prune=False).traces
    for trace in flawed:
        traces += _sound_twins(problem, trace, again) or [trace]
    return replace(outcome, traces=traces)


def _flawed(problem: Problem, traces: list[Trace]) -> list[Trace]:
    seals = faces_of_seals(problem)
    return [
        trace
        for trace in traces
        if trace.defect > _SEAM_TOUCHES * trace.touch
        or trace.kink > NO_KINK
        or (seals and _faces_in_the_way(seals, trace))
    ]


def _faces_in_the_way(seals: list[set[int]], trace: Trace) -> list[int]:
    """All faces of the seals that it rides along."""
    ridden = set(trace.nodes["shore"][trace.nodes["mode"] == RIDE].tolist())
    return [face for faces in seals if faces & ridden for face in faces]


def _strict(problem: Problem, effort: Effort, flawed: list[Trace]) -> Effort:
    seals = faces_of_seals(problem)
    unsealed = {face for trace in flawed for face in _faces_in_the_way(seals, trace)}
    has_kinks = any(trace.kink > NO_KINK for trace in flawed)
    return replace(effort, no_kinks=has_kinks, unsealed=tuple(unsealed))


def _sound_twins(
    problem: Problem, route: Trace, others: list[Trace], gain: float = _GAIN_OF_A_WEDGE
) -> list[Trace]:
    """Those that have no flaw, and are of its time or faster by at most the share `gain`."""
    soonest, latest = route.time * (1 - gain), route.time * (1 + SAME_TIME)
    twins = [trace for trace in others if soonest <= trace.time <= latest]
    flawed = _flawed(problem, twins)
    return [trace for trace in twins if trace not in flawed]
