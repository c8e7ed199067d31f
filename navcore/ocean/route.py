"""The fastest route of a voyage, in longitude and latitude, and what its numbers mean."""

import math
import os
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from navcore.ocean.dates import date_text, duration_text, rounding_of
from navcore.ocean.earth import Array, distance, length_text, place_text, speed_text
from navcore.ocean.reading.units import METRES
from navcore.ocean.routing.chart import Chart
from navcore.ocean.routing.scouting import sail
from navcore.ocean.shortest import ShortestWay, shortest_way
from navcore.ocean.voyage import Voyage
from navcore.search.results import Arc, Extremal
from navcore.support import upward
from navcore.support.display import Table, Tabular
from navcore.support.errors import NoExtremalError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

NOT_FOR_NAVIGATION = "Not for navigation: the data knows nothing of shoals, traffic or weather."

# `sample()` takes this many times for each spacing of the chart, and no fewer than this in all.
_SAMPLES_PER_SPACING, _FEWEST_SAMPLES = 3, 201
# A saving under this share of the voyage is lost in the data's own errors.
_NO_SAVING = 1e-3
# The error of the current for which the table gives the error of the time.
_DOUBT = 0.1
# Waypoints: the fewest legs, the degrees that the course may turn on one, and its least seconds.
_FEWEST_LEGS, _TURN, _SHORTEST_LEG = 20, 10, 2
# In spacings of the shoreline: a chord of a ride cuts this far into it, and no further.
_GRAZE = 0.02
# As a share of the top speed: a vehicle that is slower is adrift, and has no course.
_ADRIFT = 1e-6


@dataclass(frozen=True, eq=False)
class SeaSample:
    """A route at n times `t`, in seconds from its departure. The vectors have shape (n, 2).

    `x` is (longitude, latitude) in degrees, with the longitude from -180 up to 180. `u`, the
    velocity through the water, and `current` are (east, north) in m/s.
    """

    t: Array
    x: Array
    u: Array
    current: Array
    departure: datetime | None

    @property
    def course(self) -> Array:
        """The course to steer, in degrees clockwise from true north; NaN while adrift."""
        speeds = np.hypot(*self.u.T)
        return np.where(speeds > _ADRIFT * speeds.max(initial=0), _bearing(self.u), np.nan)

    @property
    def dates(self) -> tuple[datetime, ...]:
        """The date of each time, to the second; none if the voyage has no departure."""
        first = self.departure
        return tuple(first + timedelta(seconds=round(t)) for t in self.t) if first else ()

    def columns(self) -> dict[str, Array]:
        """What a table of the route holds besides the dates."""
        ground = self.u + self.current
        return {
            "elapsed": self.t,
            "longitude": self.x[:, 0],
            "latitude": self.x[:, 1],
            "course_to_steer": self.course,
            "speed_through_water": np.hypot(*self.u.T),
            "course_over_ground": _bearing(ground),
            "speed_over_ground": np.hypot(*ground.T),
            "current_east": self.current[:, 0],
            "current_north": self.current[:, 1],
        }

    def to_dataframe(self) -> "pd.DataFrame":
        """A row for each time: its date, if it has one, and the `columns`."""
        import pandas as pd

        return pd.DataFrame(({"time": self.dates} if self.departure else {}) | self.columns())

    def __len__(self) -> int:
        return len(self.t)


@dataclass(frozen=True, eq=False, repr=False)
class SeaRoute(Tabular):
    """What `fastest` gives for a voyage. Times are in seconds, and lengths in metres."""

    problem: Voyage
    #: The same route as an extremal of the plane, on the voyage's conformal map. `verify` reads it.
    charted: Extremal
    _chart: Chart

    @property
    def time(self) -> float:
        """The travel time."""
        return self.charted.time

    @property
    def departure(self) -> datetime | None:
        return cast(datetime | None, self.problem.departure)

    @property
    def arrival(self) -> datetime | None:
        return self.departure + timedelta(seconds=self.time) if self.departure else None

    @property
    def limits(self) -> tuple[str, ...]:
        """Why the search may have missed a faster route; empty if it is complete."""
        return self.charted.limits

    @property
    def complete(self) -> bool:
        return not self.limits

    @property
    def arcs(self) -> tuple[Arc, ...]:
        """Its pieces, in order: in open water, along the coast, or waiting at it."""
        return self.charted.arcs

    @property
    def route(self) -> str:
        """Where it goes, in a few words."""
        count = sum(arc.kind in ("ride", "hold") for arc in self.arcs)
        return f"along the coast in {count} place{'s' * (count > 1)}" if count else "open water"

    def sample(self, elapsed: ArrayLike | None = None) -> SeaSample:
        """The route at times in [0, time]; by default, closely enough to draw it."""
        plane, projection = (
            self.charted.sample(self._times if elapsed is None else elapsed),
            self._chart.projection,
        )
        points = plane.x @ np.array([1, 1j])
        east = projection.east(points)
        u, current = (
            (vectors @ np.array([1, 1j]) / east).view(float).reshape(-1, 2)
            for vectors in (plane.u, self._chart.flow(plane.t, plane.x)[:, :2])
        )
        places = projection.places(points)
        # An end on the very edge of the data must not be rounded over it.
        for time, end in ((0, self.problem.start), (self.time, self.problem.goal)):
            places[plane.t == time] = end
        places[:, 0] -= 360 * np.floor((places[:, 0] + 180) / 360)
        return SeaSample(plane.t, places, u, current, self.departure)

    @cached_property
    def _times(self) -> Array:
        way = self.time * self.problem.speed + abs(np.diff(self._chart.ends)[0])
        count = max(
            math.ceil(_SAMPLES_PER_SPACING * way / 2 / self._chart.spacing), _FEWEST_SAMPLES
        )
        rides = [np.linspace(arc.start, arc.end, 5) for arc in self.arcs if arc.kind != "free"]
        return np.unique(np.concatenate([np.linspace(0, self.time, count), *rides]))

    def waypoints(self) -> SeaSample:
        """As few points as will do: straight legs between them stay off land, and bend little."""
        times = np.linspace(0, self.time, _FEWEST_LEGS + 1)
        while True:
            plane = self.charted.sample(times)
            points, steering = plane.x @ np.array([1, 1j]), plane.u @ np.array([1, 1j])
            turns = np.abs(np.angle(steering[1:] * steering[:-1].conj(), deg=True)) > _TURN
            turns &= np.abs(np.diff(points)) > self._chart.spacing
            split = turns | ~np.array(list(map(self._is_clear, points[:-1], points[1:])))
            split &= np.diff(times) > _SHORTEST_LEG
            if not split.any():
                return self.sample(times)
            times = np.union1d(times, (times[:-1] + times[1:])[split] / 2)

    def _is_clear(self, a: complex, b: complex) -> bool:
        shore = self._chart.shore
        points = np.linspace(a, b, math.ceil(2 * abs(b - a) / shore.spacing) + 3)
        return bool(
            shore(0, points.view(float).reshape(-1, 2))[:, 0].max() < _GRAZE * shore.spacing
        )

    @cached_property
    def distance(self) -> float:
        """Its length over the ground."""
        x = self.sample().x
        return float(distance(x[:-1], x[1:]).sum())

    @cached_property
    def shortest(self) -> ShortestWay:
        """The shortest way by water, with its `time` through the same current."""
        try:
            return shortest_way(self.problem, self._chart, self.time)
        except NoExtremalError:
            return ShortestWay(np.empty((0, 2)), math.nan, math.nan, "it was not found")

    @property
    def saved(self) -> float:
        """The time saved over the shortest way; infinity if that cannot be sailed."""
        return max(self.shortest.time - self.time, 0.0)

    @cached_property
    def filled(self) -> float:
        """The share of its time that it spends where a gap in the data was filled in."""
        if not self._chart.has_gaps:
            return 0.0
        sample, clock = self.sample(np.linspace(0, self.time, len(self._times))), self.problem.clock
        times, _, filled = self.problem.sea.along(sample.x, clock, clock + self.time)
        nearest = np.abs(np.nan_to_num(times)[:, None] - clock - sample.t).argmin(axis=0)
        return float(filled[nearest, np.arange(len(sample))].mean())

    @cached_property
    def sensitivity(self) -> float:
        """The most that the time changes, to first order, as a share of an error in the current.

        By the maximum principle a change dv of the current changes it by -∫ <p, dv> dt / lambda.
        """
        plane = self.charted.sample(self._times)
        v = self._chart.flow(plane.t, plane.x)[:, :2]
        total = np.trapezoid(np.hypot(*plane.p.T) * np.hypot(*v.T), plane.t)
        return float(total / self.charted.lam) if self.charted.lam > 0 else math.inf

    def isochrones(self) -> tuple[Array, Array]:
        """Places on a lattice, and the earliest arrival at each until this route's; else NaN.

        They come from straight legs between the places, and are a little late: about 1%.
        """
        chart = self._chart
        times = sail(chart, generous=False, limit=1.1 * self.time, everywhere=True)
        places = chart.projection.places(chart.origin + chart.spacing * chart.net.nodes)
        return places, np.where(np.isfinite(times), times, np.nan)

    def plot(self, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """Draw it on a map, with the options of `navcore.plots.sea.plot_voyage`."""
        return cast("Axes", upward.plots("sea.plot_voyage")(self, ax, **options))

    def save(self, path: str | os.PathLike[str], name: str | None = None) -> Path:
        """Write it as ".gpx", ".geojson" or ".csv". The first two show `name`, or the file's."""
        return cast(Path, upward.files("sea_route.save_sea_route")(self, path, name))

    def to_dataframe(self) -> "pd.DataFrame":
        """`sample().to_dataframe()`."""
        return self.sample().to_dataframe()

    @property
    def summary(self) -> str:
        """The travel time and the arrival, to the digits that the data supports."""
        arrives = f", and arrives at {self._arrival_text}" if self.departure else ""
        return f"The fastest route takes {duration_text(self.time)}{arrives}."

    @property
    def _arrival_text(self) -> str:
        unit = rounding_of(self.time)
        return date_text(self.problem.clock + unit * round(self.time / unit))

    @property
    def certificate_notes(self) -> tuple[str, ...]:
        return ("It holds for the splines of the current and the coast, on a conformal map.",)

    def table(self) -> Table:
        voyage, miles = self.problem, float(f"{self.distance / METRES['nm']:.3g}")
        rows = [
            ("from", place_text(voyage.start)),
            ("to", place_text(voyage.goal)),
            ("controls", f"the disc: {speed_text(voyage.speed)} through the water"),
        ]
        if self.departure:
            rows += [("departure", date_text(voyage.clock)), ("arrival", self._arrival_text)]
        rows += [
            ("travel time", duration_text(self.time)),
            ("distance", f"{length_text(self.distance)} ({miles:,g} nautical miles), {self.route}"),
            ("shortest way", self._shortest_text()),
        ]
        return Table(f"Fastest route through {voyage.sea.name}", (), rows, self._notes())

    def _shortest_text(self) -> str:
        shortest = self.shortest
        if shortest.reason:
            length = f"{length_text(shortest.distance)}, but " if len(shortest.x) else ""
            return length + shortest.reason
        share, unit = self.saved / shortest.time, rounding_of(self.time)
        shown = unit * (
            round(shortest.time / unit) - round(self.time / unit)
        )  # So that it adds up.
        saving = f"{duration_text(max(shown, 0), self.time)} ({100 * share:.{int(share < 0.1)}f}%)"
        return (
            f"{length_text(shortest.distance)}, in {duration_text(shortest.time, self.time)}: "
            f"the route saves {saving if share >= _NO_SAVING else 'no time to speak of'}"
        )

    def _notes(self) -> list[str]:
        notes = [f"The search may be incomplete: {limit}" for limit in self.limits]
        if _NO_SAVING * self.time < (change := _DOUBT * self.sensitivity) < self.time:
            notes.append(
                f"An error of {_DOUBT:.0%} in the current could change the time by up to "
                f"{duration_text(float(f'{change:.2g}'), self.time)}."
            )
        if self.filled:
            share = f"{self.filled:.0%}" if self.filled >= 0.01 else "under 1%"
            notes.append(f"For {share} of its time the route relies on gaps that were filled in.")
        assumed = [f"Assumed: {text}" for text in self.problem.sea.assumptions]
        return [*notes, *self._chart.notes, *assumed, NOT_FOR_NAVIGATION]

    def __repr__(self) -> str:
        arrives = f", arrives {self._arrival_text}" if self.departure else ""
        incomplete = " (incomplete search)" * bool(self.limits)
        return f"<SeaRoute: {duration_text(self.time)}{arrives}, {self.route}{incomplete}>"


def _bearing(vectors: Array) -> Array:
    return np.asarray(np.degrees(np.arctan2(*vectors.T)) % 360 % 360)
