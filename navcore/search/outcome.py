"""What one search brings back: its routes, how far it came, and the limits that it met."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

#: Times this close, relative to their size, are equal.
SAME_TIME = 1e-8


def is_sooner(time: float, other: float) -> bool:
    return time * (1 + SAME_TIME) < other


def beats(time: float, other: float, *, wins_a_tie: bool) -> bool:
    return time <= (1 + SAME_TIME if wins_a_tie else 1 - SAME_TIME) * other


@dataclass(frozen=True, eq=False)
class Trace:
    """A route as the engine's states, one at the start of each step and one at the end."""

    nodes: NDArray[np.void]
    #: The travel time.
    time: float
    time_unit: float
    length_unit: float
    #: In the engine's units: the largest gap between its pieces, and a gap that counts as none.
    defect: float
    touch: float
    #: The largest angle by which p turns amiss on a shore. An exact extremal has none.
    kink: float
    #: Lambda for |p| = 1, in the engine's units: the speed at which the front passes the goal.
    lam: float
    #: Whether lambda >= 0. If not, it meets the goal on the receding side of the front.
    normal: bool
    #: Until this time p is zero. It is infinite if the route ends in a hold.
    released_at: float = 0.0
    #: The most switches on one free arc.
    switches: int = 0
    #: Whether another way of the same time merges into it.
    is_joined: bool = False
    #: The places of the constraints that its search did without. Its shores are numbered so.
    left_out: frozenset[int] = frozenset()


def of_other_times(
    traces: list[Trace], known: list[Trace], share: float = SAME_TIME
) -> list[Trace]:
    """Those whose time none of the known has."""
    times = np.array([trace.time for trace in known])
    return [trace for trace in traces if not np.isclose(times, trace.time, share, 0).any()]


@dataclass(frozen=True, order=True)
class Trouble:
    """A place where the search met a limit. No route from there arrives before `soonest`."""

    soonest: float
    time: float
    place: tuple[float, float]


@dataclass(frozen=True)
class Outcome:
    """Times and places are the problem's; infinity is never."""

    traces: list[Trace]
    exhausted: bool
    searched_to: float
    #: By the name of the limit, as in `engine.memory.Progress`.
    troubles: dict[str, Trouble]
    #: The first arrivals that could not be kept, and that failed their check.
    untraced_at: float
    unsound_at: float
    #: The least distance from the goal, with its time and place.
    nearest: float
    nearest_at: float
    nearest_place: tuple[float, float]
    steps: int
    #: By the bounds on the current, no route at all arrives before this.
    soonest: float = 0.0
    #: From when on a closer look did not confirm the field.
    unconfirmed_at: float = math.inf
    #: From when on extremals may arrive at every time.
    continuum_at: float = math.inf
    #: When the first arrival is, if the front is leaving the goal then, and not reaching it.
    receding_at: float = math.inf
    #: Whether extremals cross still water among several patches, whose faint rims meet.
    among_rims: bool = False
    #: Whether the front only grazes the goal at the first arrival, whose time then has few digits.
    grazes: bool = False
    #: The end of the last time step. It precedes `searched_to` if nothing of the front was left.
    ended_at: float = math.inf
    #: Whether a changing current drove a hold ashore.
    wrecked: bool = False
    #: Whether a tide can sweep the square across a lane.
    swept: bool = False

    @cached_property
    def least_time(self) -> float:
        return min((trace.time for trace in self.traces), default=math.inf)

    @property
    def gap(self) -> Trouble | None:
        """A gap in the front, if it may hide a faster route."""
        gap = self.troubles.get("unresolved")
        return gap if gap and is_sooner(gap.soonest, self.least_time) else None

    @cached_property
    def firsts(self) -> list[Trace]:
        """The routes that tie for the least time."""
        latest = self.least_time * (1 + SAME_TIME)
        return [trace for trace in self.traces if trace.time <= latest]


def merged(a: Outcome, b: Outcome) -> Outcome:
    """The outcome of a search, from those of its two halves."""
    both = {
        name: min(a.troubles[name], b.troubles[name]) for name in a.troubles.keys() & b.troubles
    }
    return replace(
        a if a.nearest <= b.nearest else b,
        traces=a.traces + b.traces,
        exhausted=a.exhausted or b.exhausted,
        searched_to=min(a.searched_to, b.searched_to),
        troubles=a.troubles | b.troubles | both,
        untraced_at=min(a.untraced_at, b.untraced_at),
        steps=a.steps + b.steps,
        wrecked=a.wrecked or b.wrecked,
        swept=a.swept or b.swept,
    )
