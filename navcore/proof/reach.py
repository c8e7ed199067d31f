"""`reachable`: the earliest arrival at every place, and the isochrones."""

import math
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import shapely
from numpy.typing import ArrayLike

from navcore.model.problem import Problem
from navcore.proof.effort import Effort, OutOfBudget
from navcore.proof.front import Fineness, Front, Stuck, around_the_start
from navcore.proof.intervals import Array
from navcore.proof.motion import Motion
from navcore.proof.outline import Shape
from navcore.proof.sweep import Sweep
from navcore.support import upward
from navcore.support.display import Table, Tabular
from navcore.support.errors import IncompleteSearchWarning, ProblemError, brief, finite, positive

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# At resolution 1: the least number of steps, and the tolerance, which falls as their square.
_STEPS, _TOLERANCE = 200, 1e-3
_RESOLUTIONS = 0.1, 20


@dataclass(frozen=True, eq=False, repr=False)
class Reach(Tabular):
    """Everywhere that a vehicle can be, at each time up to `until`.

    It errs on the vehicle's side: no route leaves its regions, or beats its arrival times.
    """

    problem: Problem
    until: float
    #: Why it ends before the time that was asked for; empty if it does not.
    reason: str
    _sweeps: tuple[Sweep, ...]
    _last: Front

    @property
    def complete(self) -> bool:
        return not self.reason

    def arrival_time(self, points: ArrayLike) -> Array:
        """The earliest arrival, counted from departure, at points of shape (..., 2).

        It is inf on land, and where no route arrives by `until`. If the reach is not `complete`,
        it is NaN in water that was not reached.
        """
        places = _checked(points)
        flat = places.reshape(-1, 2)
        local = flat - self.problem.start
        times = np.full(len(flat), np.inf)
        pending = np.flatnonzero(~self._is_ashore(flat))
        with np.errstate(all="ignore"):
            for sweep in self._sweeps:
                if not len(pending):
                    break
                times[pending] = sweep.step.start + sweep.waits(local[pending])
                pending = pending[np.isinf(times[pending])]
        if not self.complete:
            times[pending] = np.nan
        return times.reshape(places.shape[:-1])[()]

    def _is_ashore(self, points: Array) -> Any:
        """Beyond a shore by more than the solver's rounding of its corners."""
        ashore = np.zeros(len(points), dtype=bool)
        depth = 10 * self.problem.rounding + 1e-9 * self.problem.distance
        for boundary in self.problem.boundaries:
            g = boundary.g(points)
            suspect = np.flatnonzero(g > 0)
            slope = np.hypot(*boundary.gradient(points[suspect]).T)
            ashore[suspect] |= ~(g[suspect] <= depth * slope)
        return ashore

    def region(self, time: float) -> Shape:
        """A shapely polygon that holds every place where a route can be at this time."""
        time = finite(time, "the time")
        if not 0 <= time <= self.until * (1 + 1e-9):
            raise ProblemError(
                f"the time {time:.10g} is outside the reach; times count from departure and run "
                f"from 0 to {self.until:.10g}."
            )
        front = self._last
        if time < self.until:
            starts = [sweep.step.start for sweep in self._sweeps]
            sweep = self._sweeps[int(np.searchsorted(starts, time, side="right")) - 1]
            front = front.rewound(sweep.shape, sweep.step.start)
            with np.errstate(all="ignore"):
                while front.time < time and not front.shape.is_empty:
                    front.advance(time)
        return shapely.transform(front.shape, lambda local: local + self.problem.start)

    def plot(self, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """Draw the isochrones. `times` lists them, or says how many there should be at most."""
        return cast("Axes", upward.plots("isochrones.plot_reach")(self, ax, **options))

    def table(self) -> Table:
        times = [self.until * quarter / 4 for quarter in range(1, 5)] if self.until else []
        rows = [(f"{time:.4g}", f"{self.region(time).area:.3g}") for time in times]
        title = f"Reach until {self.until:.6g}, with {self.problem.controls}"
        return Table(title, ("time", "area at most"), rows, [self.reason] * bool(self.reason))

    def __repr__(self) -> str:
        return f"<Reach: until {self.until:.6g}{' (cut short)' * (not self.complete)}>"


def _checked(points: ArrayLike) -> Array:
    try:
        places = np.asarray(points, dtype=float)
    except (TypeError, ValueError):
        places = np.empty(())
    if places.shape == (0,):
        places = places.reshape(0, 2)
    if places.shape[-1:] != (2,) or not np.isfinite(places).all():
        raise ProblemError(
            f"the points must be finite pairs (x1, x2), of shape (..., 2), not {brief(points)}."
        )
    return places


def reachable(
    problem: Problem,
    until: float,
    *,
    resolution: float = 1.0,
    budget: float = 60.0,
    progress: bool = True,
) -> Reach:
    """Grow the set of places that can be reached from the problem's start. Its goal plays no part.

    Parameters
    ----------
    until : the longest travel time of interest.
    resolution : 2 halves the time step. In a smooth current, arrivals are early by about 0.1%
        of `until` at resolution 1, and a quarter of that at 2.
    budget : seconds of processor time, after which the reach ends where it is, with a warning.
    progress : whether a long run shows a progress bar.

    >>> import navcore as nc
    >>> reach = nc.reachable(nc.Problem(nc.Flow(0.5, 0), (0, 0), (1, 0), nc.Disc(1)), until=2.5)
    >>> reach.arrival_time([(1.5, 0), (-1, 0), (9, 9)]).round(1)
    array([ 1.,  2., inf])
    """
    if not isinstance(problem, Problem):
        raise ProblemError(f"reachable needs a Problem, not {brief(problem)}.")
    motion = Motion.of(problem)
    until, resolution = positive(until, "until"), finite(resolution, "the resolution")
    if not _RESOLUTIONS[0] <= resolution <= _RESOLUTIONS[1]:
        least, most = _RESOLUTIONS
        raise ProblemError(f"the resolution must be from {least} to {most}, not {resolution:g}.")
    tolerance = min(_TOLERANCE / resolution**2, 0.02)
    fineness = Fineness(until / math.ceil(_STEPS * resolution), tolerance, 3 * tolerance)
    sweeps, reason = [], ""
    with Effort(positive(budget, "the budget"), progress) as effort, np.errstate(all="ignore"):
        land = fineness.land(problem, until, problem.speed)
        speck = around_the_start(problem.speed * until)
        front = Front(speck, motion, land, fineness, problem.speed)
        try:
            while front.time < until and not front.shape.is_empty:
                effort.report("growing the front", front.time / until)
                sweep = front.sweep(until)
                front.advance(sweep.step.end)
                sweeps.append(sweep)
        except OutOfBudget:
            reason = f"the budget of {effort.budget:g} s is spent; raise `budget`"
        except Stuck as stuck:
            reason = str(stuck)
    if reason:
        until, reason = front.time, f"The reach ends at the time {front.time:.6g}: {reason}."
        warnings.warn(reason, IncompleteSearchWarning, stacklevel=2)
    return Reach(problem, until, reason, tuple(sweeps), front)
