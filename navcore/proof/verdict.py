"""`prove`: a time that no route can beat."""

import decimal
from dataclasses import dataclass
from typing import Any

import numpy as np

from navcore.model.problem import Problem
from navcore.proof.effort import Effort
from navcore.proof.obstacles import best_bounding
from navcore.support.display import Table, Tabular
from navcore.support.errors import ProblemError, brief, finite, positive

# Below this, the margins for rounding would add up to the gap itself.
_LEAST_GAP = 1e-5

_UNREACHED = (
    "The front had not met the goal by the route's own time. So no route is faster, "
    "but check that this one can be sailed."
)


@dataclass(frozen=True, repr=False)
class Proof(Tabular):
    """No route at all is faster than `lower`. It is `ok` if that is within `gap` of `time`."""

    lower: float
    #: The travel time of the route in question.
    time: float
    #: The gap that was asked for, as a part of `time`.
    gap: float
    #: The number of time steps behind the bound.
    steps: int
    #: Why the bound is no higher; empty if it is within the gap.
    reason: str = ""

    @property
    def ok(self) -> bool:
        return self.lower >= (1 - self.gap) * self.time

    @property
    def proved_gap(self) -> float:
        """The most that any route could save, as a part of `time`."""
        return 1 - self.lower / self.time

    def __bool__(self) -> bool:
        return self.ok

    def table(self) -> Table:
        verdict = "the route is" if self.ok else "NOT proved that the route is"
        rows = [
            ("the route takes", f"{self.time:.7g}"),
            ("no route is faster than", _rounded(self.lower, 6, decimal.ROUND_FLOOR)),
            ("so none saves more than", _rounded(100 * self.proved_gap, 2, decimal.ROUND_UP) + "%"),
        ]
        title = f"Proof: {verdict} globally optimal to within {100 * self.gap:.6g}%"
        return Table(title, (), rows, [self.reason] * bool(self.reason))

    def __repr__(self) -> str:
        lower = _rounded(self.lower, 6, decimal.ROUND_FLOOR)
        within = f"{'' if self.ok else 'NOT '}within {100 * self.gap:.6g}% of {self.time:.7g}"
        return f"<Proof: no route is faster than {lower}, which is {within}>"


def _rounded(number: float, digits: int, direction: str) -> str:
    """Rounded to the side on which the printed claim is still true."""
    return f"{float(decimal.Context(digits, direction).create_decimal(number)):.{digits}g}"


def prove(route: Any, gap: float = 0.01, *, budget: float = 60.0, progress: bool = True) -> Proof:
    """Find a time that no route can beat, and see whether `route` comes within `gap` of it.

    The bound comes from polygons that hold every reachable place, with errors that interval
    arithmetic establishes. Of the route it uses only the problem and the travel time.

    Parameters
    ----------
    route : an extremal, or a field, which stands for its fastest.
    gap : a part of the route's time; 0.01 is 1%.
    budget : seconds of processor time, after which the bound reached so far is returned.
    progress : whether a long proof shows a progress bar.

    >>> import navcore as nc
    >>> route = nc.fastest(nc.Problem(nc.Flow("x2", 0), (0, 0), (2, 0), nc.Disc(1)))
    >>> proof = nc.prove(route, gap=0.02)
    >>> proof.ok, 0.98 * route.time <= proof.lower <= route.time
    (True, True)
    """
    route = getattr(route, "optimal", route)
    if not isinstance(getattr(route, "problem", None), Problem) or not hasattr(route, "time"):
        raise ProblemError(
            f"prove needs a route, as in prove(fastest(problem)), not {brief(route)}."
        )
    time, gap = positive(route.time, "the route's time"), finite(gap, "the gap")
    if not _LEAST_GAP <= gap < 1:
        raise ProblemError(
            f"the gap is a part of the route's time, at least {_LEAST_GAP:g} and below 1, such as "
            f"0.01 for 1%; not {gap:g}."
        )
    with Effort(positive(budget, "the budget"), progress) as effort, np.errstate(all="ignore"):
        bounding, reason = best_bounding(route.problem, time, gap, effort)
    if bounding.lower >= time:
        reason = _UNREACHED
    elif bounding.lower >= (1 - gap) * time:
        reason = ""
    return Proof(bounding.lower, time, gap, bounding.steps, reason)
