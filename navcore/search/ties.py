"""List each extremal once, though it was found twice or shares its time with others."""

import bisect
import itertools
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from navcore.model.controls import Square
from navcore.model.problem import Problem
from navcore.search.driver import step_from
from navcore.search.engine.records import FREE, HOLD, JUMP
from navcore.search.engine.trace import SLIVER
from navcore.search.outcome import SAME_TIME, Trace
from navcore.search.points import as_pairs
from navcore.search.results import Extremal
from navcore.search.selection import is_trivial

# In the engine's units: two routes this close are copies, step for step; and they end with the same
# control.
_COPY, _SAME_CONTROL = 1e-9, 1e-6
# As shares of the trip: two routes this close take the same way. One may swerve just before a goal
# that is a set, and lose no time that counts, so there the way is wider.
_SAME_WAY, _SAME_WAY_TO_A_SET = 1e-4, 1e-3
#: An ill-conditioned route may be found twice, with its time and its way apart by these shares.
BLUR_IN_TIME, _BLUR_IN_WAY = 1e-7, 1e-6
# At the end of a hold, a current that exceeds the speed by this share only just does.
_BALANCED = 2e-8
# Routes are compared at these shares of their time.
_SHARES = np.linspace(0, 1, 12)[1:]


def distinct(problem: Problem, traces: list[Trace], limits: tuple[str, ...]) -> list[Extremal]:
    """One extremal for each route, or set of routes that tie and end alike; sorted by time."""
    ties: list[list[Trace]] = []
    for trace in sorted(traces, key=lambda trace: trace.time):
        if not ties or trace.time > ties[-1][0].time * (1 + SAME_TIME):
            if not (ties and _is_blurred_copy(problem, trace, ties[-1])):
                ties.append([trace])
        elif not _is_copy(trace.nodes, ties[-1][-1].nodes):
            ties[-1].append(trace)
    return [
        Extremal(problem, trace, several, limits)
        for tie in ties
        for trace, several in _representatives(problem, tie)
    ]


def _is_copy(nodes: NDArray[np.void], others: NDArray[np.void]) -> bool:
    """Whether a route was found twice, step for step."""
    same_modes = nodes["mode"].tolist() == others["mode"].tolist()
    return bool(same_modes and np.abs(nodes["x"] - others["x"]).max() < _COPY)


def _is_blurred_copy(problem: Problem, trace: Trace, tie: list[Trace]) -> bool:
    if trace.time > tie[0].time * (1 + BLUR_IN_TIME):
        return False
    rival = _Rival(problem, trace)
    return any(rival.keeps_beside(_Rival(problem, other), _BLUR_IN_WAY) for other in tie)


def _representatives(problem: Problem, tie: list[Trace]) -> list[tuple[Trace, bool]]:
    """The simplest of each set of routes that end alike, and whether they take several ways."""
    if len(tie) > 1:
        tie = [trace for trace in tie if trace.normal and not is_trivial(trace)] or tie
    if len(tie) == 1:
        return [(tie[0], False)]
    rivals = [_Rival(problem, trace) for trace in tie]
    # Mirror images are the usual tie. Both are kept, so neither needs its arcs read.
    is_mirrored = len(tie) == 2 and not any(rivals[0].compared_with(rivals[1]))
    chosen, several = list[_Rival](), set()
    for rival in rivals if is_mirrored else sorted(rivals, key=_Rival.complexity):
        for other in chosen:
            same_way, same_end = rival.compared_with(other)
            if same_end and not same_way:
                several.add(other)
            if same_end or same_way:
                break
        else:
            chosen.append(rival)
    if len(chosen) > 1:
        chosen.sort(key=lambda rival: rival.route.theta)
    return [(rival.trace, rival in several) for rival in chosen]


class _Rival:
    """One route of a tie. Its nodes settle most comparisons, so it is seldom integrated again."""

    def __init__(self, problem: Problem, trace: Trace) -> None:
        self.problem, self.trace, self.route = problem, trace, Extremal(problem, trace)
        self.times, places = trace.nodes["t"].tolist(), trace.nodes["x"].tolist()
        self.place_at = dict(zip(self.times, places, strict=True))
        self.end = trace.length_unit * places[-1]
        last = max(bisect.bisect_left(self.times, self.times[-1] - SLIVER) - 1, 0)
        is_bang = isinstance(problem.controls, Square) and trace.nodes["mode"][last] == FREE
        self.last_control = complex(trace.nodes["u"][last] if is_bang else self._outline[-1, 1])

    @cached_property
    def _outline(self) -> NDArray[np.complex128]:
        t = self.trace.nodes["t"]
        times = (t[-1] - SLIVER) * _SHARES
        return step_from(self.problem, self.trace, np.searchsorted(t, times) - 1, times)

    def keeps_beside(self, other: "_Rival", share_of_trip: float) -> bool:
        width = share_of_trip * self.problem.distance / self.trace.length_unit
        # Searches at different resolutions have different units, and share no nodes.
        scale = other.trace.length_unit / self.trace.length_unit
        ours, theirs = self.place_at, other.place_at if scale == 1 else {}
        return all(abs(ours[t] - theirs[t]) < width for t in ours.keys() & theirs) and bool(
            np.abs(self._outline[:, 0] - scale * other._outline[:, 0]).max() < width
        )

    def compared_with(self, other: "_Rival") -> tuple[bool, bool]:
        """Whether the two take the same way, and whether they end alike."""
        width = _SAME_WAY if self.problem.target.is_point else _SAME_WAY_TO_A_SET
        # A goal that is a set may be met in several places, by routes that share nothing.
        apart = abs(self.end - other.end) / self.problem.distance
        same_end = abs(self.last_control - other.last_control) < _SAME_CONTROL and (
            apart < width or self.route.family or other.route.family
        )
        return self.keeps_beside(other, width), same_end

    def _imbalance(self) -> float:
        """How far the current exceeds the speed as a hold ends. It does if it is moved to a tip."""
        nodes, problem = self.trace.nodes, self.problem
        releases = nodes[1:][nodes["p"][:-1] == 0]
        t = problem.departure + self.trace.time_unit * releases["t"]
        x = problem.start + self.trace.length_unit * as_pairs(releases["x"])
        p = as_pairs(releases["p"])
        shares = -np.vecdot(p, problem.flow.velocity(t, x)) / problem.controls.support(p, t, x)
        return float(np.max(shares - 1, initial=_BALANCED))

    def complexity(self) -> tuple[float, int, int, int, float]:
        """Read from the nodes, since listing the arcs takes a tenth of an easy field's time."""
        t, modes = self.times, self.trace.nodes["mode"].tolist()
        starts = [i for i, mode in enumerate(modes[:-1]) if i == 0 or mode != modes[i - 1]]
        guided = [
            i
            for i, end in itertools.pairwise([*starts, -1])
            if modes[i] == JUMP or (modes[i] != FREE and t[end] - t[i] > SLIVER)
        ]
        if not guided:
            return _BALANCED, 0, 0, self.trace.switches, 0.0
        holds = sum(modes[i] == HOLD for i in guided)
        return self._imbalance() if holds else _BALANCED, holds, len(guided), 0, t[guided[0]]
