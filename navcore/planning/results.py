"""What a sweep gives: a travel time for each point, and single passages picked from them."""

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from navcore.model.problem import Problem
from navcore.planning.deadline import Point, latest_departure
from navcore.planning.trials import SPEED, Trial, attempt, varied
from navcore.support import upward
from navcore.support.display import Table, Tabular
from navcore.support.errors import IncompleteSearchWarning, NoExtremalError, finite

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

_MOST_ROWS = 13
# How closely the latest departure is found, as a share of the least travel time.
_TOLERANCE = 1e-9
# Right at a jump the vehicle only just arrives, and its time has few digits. This many tolerances
# sooner, it has them all.
_BEFORE_A_JUMP = 100


@dataclass(frozen=True, repr=False)
class Passage(Tabular):
    """One choice from a sweep. `fastest(passage.problem)` gives its extremal."""

    problem: Problem
    #: The travel time.
    time: float
    #: Where it goes, in a few words.
    route: str
    #: The value of each swept name.
    _settings: tuple[tuple[str, float], ...]
    #: Why a better choice may have been missed; empty if the search is complete.
    limits: tuple[str, ...] = ()

    @property
    def values(self) -> Mapping[str, float]:
        return MappingProxyType(dict(self._settings))

    @property
    def departure(self) -> float:
        return self.problem.departure

    @property
    def arrival(self) -> float:
        """The flow's clock at the goal."""
        return self.departure + self.time

    @property
    def complete(self) -> bool:
        return not self.limits

    def table(self) -> Table:
        numbers = {
            **self.values,
            "departure": self.values.get("departure", self.departure),
            "travel time": self.time,
            "arrival": self.arrival,
        }
        rows = [(name, _digits(value, self.time)) for name, value in numbers.items()]
        words = ("route", self.route), ("controls", str(self.problem.controls))
        return Table(
            "Passage", (), [*rows, *words], [*self.problem.notes, *_limit_notes(self.limits)]
        )

    def __repr__(self) -> str:
        incomplete = " (incomplete search)" * bool(self.limits)
        at = ", ".join(f"{name} = {_digits(value, self.time)}" for name, value in self._settings)
        way = f"{self.route}, with {self.problem.controls}"
        return f"<Passage: {at}, time {self.time:.7g}, {way}{incomplete}>"


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Tabular):
    """The fastest route at each point of a grid. Each array has an axis for each swept name."""

    problem: Problem
    horizon: float | None
    _keys: tuple[str, ...]
    _axes: tuple[tuple[float, ...], ...]
    _trials: tuple[Trial, ...]

    @property
    def values(self) -> Mapping[str, NDArray[np.float64]]:
        """The values of each swept name, in the order of the axes."""
        return MappingProxyType(dict(zip(self._names, map(_frozen, self._axes), strict=True)))

    @property
    def travel_times(self) -> NDArray[np.float64]:
        """nan where there is no route."""
        return self._gridded([trial.time for trial in self._trials], float)

    @property
    def routes(self) -> NDArray[np.object_]:
        """Where each route goes, such as "left bank"; empty where there is none."""
        return self._gridded([trial.route for trial in self._trials], object)

    @property
    def reasons(self) -> NDArray[np.object_]:
        """Why there is no route; empty where there is one."""
        return self._gridded([trial.reason for trial in self._trials], object)

    @property
    def incomplete(self) -> NDArray[np.bool_]:
        """Where the search met a limit of its own, so that it may have missed a route."""
        return self._gridded([bool(trial.limits) for trial in self._trials], bool)

    @property
    def limits(self) -> tuple[str, ...]:
        """One sentence on the searches that are incomplete; empty if none is."""
        cut = np.flatnonzero(self.incomplete).tolist()
        if not cut:
            return ()
        where, why = _at(self._settings(cut[0])), self._trials[cut[0]].limits[0]
        return (f"at {len(cut)} of {len(self._trials)} points, first at {where}: {why}",)

    @property
    def complete(self) -> bool:
        return not self.limits

    @property
    def best(self) -> Passage:
        """The point with the least travel time. Raises `NoExtremalError` if none has a route."""
        index = self._best_index
        if index is None:
            raise NoExtremalError(f"no point of the sweep has a route. {self._why_not(0)}")
        point = [value for _, value in self._settings(index)]
        return self._passage(point, self._trials[index], self.limits)

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        hours: bool = False,
        color: Any = None,
        label: str | None = None,
    ) -> "Axes":
        """Draw the travel time against one name, or a map of the winning route over two.

        With `hours`, times are taken to be seconds, and are shown in hours. A `color` and a
        `label` draw the travel time as one named curve, so that several sweeps can share `ax`.
        """
        return cast(
            "Axes", upward.plots("plot_sweep")(self, ax, hours=hours, color=color, label=label)
        )

    def to_dataframe(self) -> "DataFrame":
        """A row for each point: its values, `travel_time`, `route`, `reason` and `complete`."""
        import pandas as pd

        grid = np.meshgrid(*self._axes, indexing="ij")
        swept = [(name, axis.ravel()) for name, axis in zip(self._names, grid, strict=True)]
        found = {
            "travel_time": self.travel_times.ravel(),
            "route": self.routes.ravel(),
            "reason": self.reasons.ravel(),
            "complete": ~self.incomplete.ravel(),
        }
        # A parameter may be called "route", too.
        columns = {name + "_" * (name in found): values for name, values in swept}
        return pd.DataFrame(columns | found)

    def __len__(self) -> int:
        """The number of points."""
        return len(self._trials)

    def table(self) -> Table:
        count, best = len(self._trials), self._best_index
        lost = np.flatnonzero(np.isnan(self.travel_times)).tolist()
        shown = set(np.linspace(0, count - 1, _MOST_ROWS).round().astype(int).tolist())
        shown |= {*lost[:1], best or 0}
        rows = [self._row(index, index == best) for index in sorted(shown)]
        notes = [f"{len(rows)} of {count} rows are shown."] * (len(rows) < count)
        if lost:
            notes.append(f"No route at {len(lost)} of {count} points. {self._why_not(lost[0])}")
        header = (*self._names, "travel time", "route", "")
        return Table(
            self._summary(), header, rows, [*notes, *self.problem.notes, *_limit_notes(self.limits)]
        )

    def __repr__(self) -> str:
        incomplete = " (incomplete search)" * bool(self.limits)
        return f"<{type(self).__name__}: {self._summary()}{incomplete}>"

    @property
    def _names(self) -> list[str]:
        return [key.strip("<>") for key in self._keys]

    @property
    def _shape(self) -> tuple[int, ...]:
        return tuple(map(len, self._axes))

    @property
    def _best_index(self) -> int | None:
        """The first of those that tie, so that rounding does not choose."""
        times = self.travel_times.ravel()
        if np.isnan(times).all():
            return None
        return int(np.argmax(times <= np.nanmin(times) * (1 + _TOLERANCE)))

    def _gridded(self, entries: list[Any], dtype: DTypeLike) -> NDArray[Any]:
        return _frozen(entries, dtype).reshape(self._shape)

    def _settings(self, index: int) -> tuple[tuple[str, float], ...]:
        places = zip(self._names, self._axes, np.unravel_index(index, self._shape), strict=True)
        return tuple((name, axis[place]) for name, axis, place in places)

    def _passage(self, point: list[float], trial: Trial, limits: tuple[str, ...]) -> Passage:
        problem = varied(self.problem, self._keys, point)
        settings = tuple(zip(self._names, point, strict=True))
        return Passage(problem, trial.time, trial.route, settings, limits)

    def _why_not(self, index: int) -> str:
        return f"At {_at(self._settings(index))}, {self._trials[index].reason}"

    def _row(self, index: int, best: bool) -> tuple[str, ...]:
        trial = self._trials[index]
        marks = ", ".join(["best"] * best + ["incomplete"] * bool(trial.limits))
        values = (f"{value:.10g}" for _, value in self._settings(index))
        return (*values, f"{trial.time:.7g}", trial.route or "no route", marks)

    def _summary(self) -> str:
        size = f"{' by '.join(map(str, self._shape))} value{'s' * (len(self._trials) > 1)}"
        index = self._best_index
        best = "no route" if index is None else f"the fastest in {self._trials[index].time:.7g}"
        controls = self.problem.controls
        # The problem's own speed says nothing if the speed is swept.
        swept = {SPEED, *controls.parameters}.intersection(self._keys)
        vehicle = f"a {type(controls).__name__} of each speed" if swept else controls
        return f"{size} of {' and '.join(self._names)}, {best}, with {vehicle}"


@dataclass(frozen=True, eq=False, repr=False)
class Departures(Sweep):
    """The fastest route for each departure, in the order given."""

    @property
    def times(self) -> NDArray[np.float64]:
        """The departures, on the flow's clock."""
        return _frozen(self._axes[0])

    @property
    def arrivals(self) -> NDArray[np.float64]:
        """The flow's clock at the goal; nan where there is no route."""
        return _frozen(self.times + self.travel_times)

    def to_dataframe(self) -> "DataFrame":
        """A row for each departure, with its `arrival` beside the columns of any sweep."""
        frame = super().to_dataframe()
        frame.insert(2, "arrival", self.arrivals)
        return frame

    def latest(self, deadline: float) -> Passage:
        """The latest departure that arrives by `deadline`, refined between the samples.

        It looks from the first departure sampled to the last, and warns if the last is in time.
        Where the arrival time jumps over the deadline, it gives the departure just before the jump.
        Raises `NoExtremalError` if none is in time.
        """
        deadline = finite(deadline, "the deadline")
        tried = dict(zip(self._axes[0], self._trials, strict=True))
        samples = [Point(time, _arrival(time, tried[time])) for time in sorted(tried)]

        def arrival(departure: float, by: float) -> float:
            if departure >= by:
                return math.inf
            horizon = min(by - departure, self.horizon or math.inf)
            tried[departure] = attempt(self.problem, self._keys, [departure], horizon)
            return _arrival(departure, tried[departure])

        first, last = samples[0].departure, samples[-1].departure
        # Never finer than the clock's digits allow, or the searches would not end.
        tolerance = max(_TOLERANCE * self.best.time, 8 * math.ulp(max(abs(first), abs(last))))
        found = latest_departure(samples, deadline, arrival, tolerance)
        after = -math.inf if found is None else found
        doubts = [time for time in sorted(tried) if after < time < deadline and tried[time].limits]
        limits = tuple(f"at departure = {t:.10g}: {tried[t].limits[0]}" for t in doubts[:1])
        if found is None:
            soonest, leaving = min((_arrival(time, trial), time) for time, trial in tried.items())
            message = (
                f"no departure from {first:.10g} to {last:.10g} arrives by {deadline:.10g}; the "
                f"earliest arrival found is at {soonest:.7g}, leaving at {leaving:.7g}. "
                "Sample earlier departures, or allow more time."
            )
            raise NoExtremalError(" ".join([message, *_limit_notes(limits)]))
        if tried[found].limits and first <= (sooner := found - _BEFORE_A_JUMP * tolerance):
            is_clear = arrival(sooner, deadline) <= deadline and not tried[sooner].limits
            found = sooner if is_clear else found
        if tried[found].limits and not limits:
            limits = (f"at departure = {found:.10g}: {tried[found].limits[0]}",)
        if found == last:
            limits += (f"after {last:.10g}, the last departure sampled; a later one may do too.",)
        if limits:
            warnings.warn(f"the search may be incomplete {limits[0]}", IncompleteSearchWarning, 2)
        return self._passage([found], tried[found], limits)


def _arrival(departure: float, trial: Trial) -> float:
    return math.inf if math.isnan(trial.time) else departure + trial.time


def _frozen(entries: ArrayLike, dtype: DTypeLike = float) -> NDArray[Any]:
    array = np.array(entries, dtype)
    array.setflags(write=False)
    return array


def _digits(value: float, scale: float) -> str:
    """Seven digits, and more for a clock that is far ahead of the travel time `scale`."""
    extra = int(math.log10(max(abs(value) / scale, 1)))
    return f"{value:.{min(7 + extra, 16)}g}"


def _at(settings: Sequence[tuple[str, float]]) -> str:
    return ", ".join(f"{name} = {value:.10g}" for name, value in settings)


def _limit_notes(limits: tuple[str, ...]) -> list[str]:
    return [f"The search may be incomplete {limit}" for limit in limits]
