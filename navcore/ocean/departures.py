"""When to leave: the fastest route for each of several dates, and the best in a whole forecast."""

import itertools
import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from navcore.ocean.dates import as_datetime, date_text, duration_text, instant
from navcore.ocean.earth import Array
from navcore.ocean.route import SeaRoute
from navcore.ocean.routing.scouting import Scout, sail
from navcore.ocean.voyage import Voyage
from navcore.planning.deadline import Point, latest_departure
from navcore.planning.trials import Trial, failed
from navcore.planning.workers import check_executor, share
from navcore.search.attempt import Effort
from navcore.support import upward
from navcore.support.display import Table, Tabular
from navcore.support.errors import (
    IncompleteSearchWarning,
    NoExtremalError,
    ProblemError,
    brief,
    positive,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

_MOST_DEPARTURES, _MOST_ROWS = 100_000, 13
# In seconds: how closely the latest departure is found.
_TOLERANCE = 30.0
# `best_departure` looks at departures this many seconds apart: the first that gives no more than
# this many. It solves this many of them exactly.
_STEPS, _MOST_CANDIDATES, _FINALISTS = (900, 1800, 3600, 3 * 3600, 6 * 3600, 86400), 250, 6


@dataclass(frozen=True, repr=False)
class SeaPassage(Tabular):
    """One departure with its travel time. `fastest(passage.problem)` gives its route."""

    problem: Voyage
    time: float
    route: str
    limits: tuple[str, ...] = ()

    @property
    def departure(self) -> datetime:
        return cast(datetime, self.problem.departure)

    @property
    def arrival(self) -> datetime:
        return self.departure + timedelta(seconds=self.time)

    @property
    def complete(self) -> bool:
        return not self.limits

    def table(self) -> Table:
        rows = [
            ("departure", date_text(self.problem.clock)),
            ("travel time", duration_text(self.time)),
            ("arrival", date_text(self.problem.clock + self.time)),
        ]
        return Table("Passage", (), rows, _notes(self.limits))

    def __repr__(self) -> str:
        return f"<SeaPassage: leaves {date_text(self.problem.clock)}, {duration_text(self.time)}>"


@dataclass(frozen=True, eq=False, repr=False)
class SeaDepartures(Tabular):
    """The fastest route for each departure, in the order given."""

    problem: Voyage
    horizon: float | None
    _clocks: tuple[float, ...]
    _trials: tuple[Trial, ...]

    @property
    def times(self) -> tuple[datetime, ...]:
        """The departures."""
        return tuple(map(as_datetime, self._clocks))

    @property
    def travel_times(self) -> Array:
        """In seconds; nan where there is no route."""
        return np.array([trial.time for trial in self._trials])

    @property
    def arrivals(self) -> tuple[datetime | None, ...]:
        ends = self._clocks + self.travel_times
        return tuple(None if math.isnan(end) else as_datetime(end) for end in ends)

    @property
    def reasons(self) -> tuple[str, ...]:
        """Why there is no route; empty where there is one."""
        return tuple(trial.reason for trial in self._trials)

    @property
    def limits(self) -> tuple[str, ...]:
        """One sentence on the searches that are incomplete; empty if none is."""
        return _limits(dict(zip(self._clocks, self._trials, strict=True)))

    @property
    def complete(self) -> bool:
        return not self.limits

    @property
    def best(self) -> SeaPassage:
        """The quickest passage. Raises `NoExtremalError` if none has a route."""
        if np.isnan(self.travel_times).all():
            raise NoExtremalError(f"no departure has a route. {self._why_not(0)}")
        k = int(np.nanargmin(self.travel_times))
        return _passage(self.problem, self._clocks[k], self._trials[k], self.limits)

    def latest(self, deadline: Any) -> SeaPassage:
        """The latest departure that arrives by a date, refined between the samples."""
        due = instant(deadline, "the deadline")
        tried = dict(zip(self._clocks, self._trials, strict=True))
        samples = [Point(clock, _arrival(clock, tried[clock])) for clock in sorted(tried)]

        def arrival(clock: float, by: float) -> float:
            if clock >= by:
                return math.inf
            tried[clock] = _attempt(self.problem, min(by - clock, self.horizon or math.inf), clock)
            return _arrival(clock, tried[clock])

        found = latest_departure(samples, due, arrival, _TOLERANCE)
        if found is None:
            raise NoExtremalError(
                f"no departure from {date_text(samples[0].departure)} to "
                f"{date_text(samples[-1].departure)} arrives by {date_text(due)}. "
                "Sample earlier departures, or allow more time."
            )
        limits = _limits({clock: trial for clock, trial in tried.items() if found <= clock < due})
        if found == samples[-1].departure:
            limits += (f"after {date_text(found)}, the last departure sampled.",)
        _warn(limits, 3)
        return _passage(self.problem, found, tried[found], limits)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the travel time against the departure."""
        return cast("Axes", upward.plots("sea.plot_departures")(self, ax))

    def to_dataframe(self) -> "DataFrame":
        """A row for each departure."""
        import pandas as pd

        return pd.DataFrame(
            {
                "departure": self.times,
                "travel_time": self.travel_times,
                "arrival": self.arrivals,
                "route": [trial.route for trial in self._trials],
                "reason": self.reasons,
                "complete": [not trial.limits for trial in self._trials],
            }
        )

    def __len__(self) -> int:
        return len(self._trials)

    def table(self) -> Table:
        lost = np.flatnonzero(np.isnan(self.travel_times)).tolist()
        best = int(np.nanargmin(self.travel_times)) if len(lost) < len(self) else None
        shown = {*np.linspace(0, len(self) - 1, _MOST_ROWS).round().astype(int).tolist(), best or 0}
        rows = [
            (
                date_text(self._clocks[k]),
                "no route" if k in lost else duration_text(self._trials[k].time),
                "best" * (k == best),
            )
            for k in sorted(shown)
        ]
        notes = [f"{len(rows)} of {len(self)} rows are shown."] * (len(rows) < len(self))
        if lost:
            notes.append(f"No route for {len(lost)} of {len(self)}. {self._why_not(lost[0])}")
        header = ("departure", "travel time", "")
        return Table(f"{len(self)} departures", header, rows, notes + _notes(self.limits))

    def _why_not(self, k: int) -> str:
        return f"At {date_text(self._clocks[k])}, {self._trials[k].reason}"

    def __repr__(self) -> str:
        return f"<SeaDepartures: {len(self)} dates from {date_text(min(self._clocks))}>"


def departures(
    voyage: Voyage, times: Any, executor: Executor | None, horizon: float | None, progress: bool
) -> SeaDepartures:
    """`navcore.departures` for a voyage, whose `times` are dates."""
    check_executor(executor)
    horizon = None if horizon is None else positive(horizon, "the horizon")
    listed = isinstance(times, Iterable) and not isinstance(times, str | bytes | Mapping)
    dates = list(itertools.islice(times, _MOST_DEPARTURES + 1)) if listed else []
    if not 0 < len(dates) <= _MOST_DEPARTURES:
        raise ProblemError(
            f"the departures must be a list of dates, such as sea.times, not {brief(times)}."
        )
    clocks = tuple(instant(date, "each departure") for date in dates)
    trials = share(partial(_attempt_each, voyage, horizon or math.inf), clocks, executor, progress)
    result = SeaDepartures(voyage, horizon, clocks, tuple(trials))
    _warn(result.limits, 5)
    return result


def best_departure(voyage: Voyage) -> SeaRoute:
    """The quickest passage that leaves at the voyage's departure or later.

    Straight legs estimate each departure, at round times through the rest of the forecast. The
    few that promise most are solved exactly.
    """
    if voyage.sea.steady:
        raise ProblemError(f"{voyage.sea.name} has one time only, so every departure is as good.")
    left = voyage.time_left
    step = next(
        (step for step in _STEPS if left / step <= _MOST_CANDIDATES), left / _MOST_CANDIDATES
    )
    delays = np.union1d([0], np.arange(-voyage.clock % step, left, step))
    scout = Scout(voyage, left)
    scout.last_until(left)
    scout.estimate(generous=False)
    goal = scout.chart.end_nodes[1]
    times = np.array([sail(scout.chart, False, leaving=delay).flat[goal] for delay in delays])
    del scout
    in_time = np.flatnonzero(delays + times <= left)
    finalists = delays[in_time[np.argsort(times[in_time], kind="stable")[:_FINALISTS]]]
    dates = [as_datetime(voyage.clock + delay) for delay in sorted(finalists)] or [voyage.departure]
    best = departures(voyage, dates, None, None, True).best
    return best.problem.optimum(math.inf, Effort())


def _attempt(voyage: Voyage, horizon: float, clock: float) -> Trial:
    try:
        route = voyage.replace(departure=as_datetime(clock)).optimum(horizon, Effort())
    except (ProblemError, NoExtremalError) as error:
        return failed(error)
    return Trial(route.time, route.route, limits=route.limits)


def _attempt_each(voyage: Voyage, horizon: float, clocks: Sequence[float]) -> list[Trial]:
    return [_attempt(voyage, horizon, clock) for clock in clocks]


def _passage(voyage: Voyage, clock: float, trial: Trial, limits: tuple[str, ...]) -> SeaPassage:
    return SeaPassage(voyage.replace(departure=as_datetime(clock)), trial.time, trial.route, limits)


def _arrival(clock: float, trial: Trial) -> float:
    return math.inf if math.isnan(trial.time) else clock + trial.time


def _limits(tried: Mapping[float, Trial]) -> tuple[str, ...]:
    cut = [clock for clock, trial in tried.items() if trial.limits]
    return tuple(
        f"for {len(cut)} of {len(tried)} departures, first at {date_text(clock)}: "
        f"{tried[clock].limits[0]}"
        for clock in cut[:1]
    )


def _notes(limits: tuple[str, ...]) -> list[str]:
    return [f"The search may be incomplete {limit}" for limit in limits]


def _warn(limits: tuple[str, ...], level: int) -> None:
    for limit in limits:
        warnings.warn(f"the search may be incomplete {limit}", IncompleteSearchWarning, level)
