"""`read_currents`, and the `Sea` that it gives."""

import warnings
from collections.abc import Iterator
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline, make_interp_spline

from navcore.ocean.dates import as_datetime, date_text, duration_text, instant
from navcore.ocean.earth import Array, length_text, wrapped
from navcore.ocean.grids import Flags, Indices
from navcore.ocean.mesh import Mesh
from navcore.ocean.patch import Patch, load, stream
from navcore.ocean.reading.files import open_all, reading
from navcore.ocean.reading.source import Source
from navcore.support import upward
from navcore.support.display import Table, Tabular
from navcore.support.errors import ProblemError, brief, finite

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The spline in time through this many records on each side is as good as that through all.
RECORDS_AROUND = 4
# Along each side of a grid.
_LANDMARKS = 150
# The cells of a table or a map of the whole sea.
_OVERVIEW = 250_000
# A sea of no more cells and values than these is read whole, once.
_KEPT_CELLS, _KEPT_VALUES = 40_000, 1_000_000
# In records: a longer step between times is crossed in a straight line, as a spline would swing.
_UNEVEN = 2.5


class AssumptionWarning(UserWarning):
    """A file left something unsaid, such as its units, and `read_currents` had to assume it."""


def read_currents(
    source: Any,
    u: str | None = None,
    v: str | None = None,
    units: str | None = None,
    depth: float | None = None,
    *,
    vectors: str | None = None,
    land: str | None = None,
) -> "Sea":
    """Open a forecast of currents, or of wind. Values are read only when they are needed.

    Parameters
    ----------
    source : a NetCDF or GRIB file, a pattern such as "day_*.nc", a folder, an xarray Dataset, or
        a list of these in any order.
    u, v : the names of the two components, if the file holds several currents or unusual names.
    units : their unit, such as "cm/s" or "knots", in place of what the file says.
    depth : in metres below the surface. By default, the top level.
    vectors : "grid" if u and v point along the grid's axes, "earth" if east and north.
    land : what marks land besides missing values: "missing" for nothing else, "zeros", or a
        variable with its value on land, such as "mask=0".

    What it has to assume is an `AssumptionWarning`. What is ambiguous is a `ProblemError`.
    """
    if depth is not None and (depth := finite(depth, "the depth")) < 0:
        raise ProblemError(f"the depth counts down from the surface; pass depth={-depth:g}.")
    with warnings.catch_warnings(action="ignore"):  # The libraries remark on every odd attribute.
        files = open_all(source)
        with reading(files[0].name):
            sea = Sea(Source(files, (u, v), units, depth, vectors, land))
    for assumption in sea.assumptions:
        warnings.warn(f"{sea.name}: {assumption}", AssumptionWarning, 2)
    return sea


class Sea(Tabular):
    """The currents of a file, in longitude and latitude on WGS 84 and in UTC.

    Print it to see how the file was understood, and `plot` it. `Problem` takes it as a flow.
    """

    def __init__(self, source: Source) -> None:
        self.source = source

    @property
    def problem_class(self) -> type:
        """What `Problem` makes of a sea."""
        from navcore.ocean.voyage import Voyage

        return Voyage

    @property
    def name(self) -> str:
        names = sorted({file.name for file in self.source.files})
        return names[0] + f" and {len(names) - 1} more" * (len(names) > 1)

    @property
    def credit(self) -> str:
        """Who made the data, if the file says."""
        attributes = {str(k).lower(): str(v) for k, v in self.source.files[0].data.attrs.items()}
        words = attributes.get("institution", "").split()
        return "".join(filter(str.isprintable, " ".join(words)))

    @property
    def assumptions(self) -> tuple[str, ...]:
        """What the file left unsaid, and what was assumed."""
        return tuple(dict.fromkeys(self.source.assumed))

    @property
    def steady(self) -> bool:
        """Whether the file has one time only, which then holds for ever."""
        return len(self.source.times) == 1

    @property
    def times(self) -> tuple[datetime, ...]:
        """The dates of the records; none if the file has no date."""
        return tuple(as_datetime(t) for t in self.source.times if np.isfinite(t))

    @property
    def period(self) -> str:
        """The first and the last date, as text."""
        return f"from {date_text(self.source.times[0])} to {date_text(self.source.times[-1])}"

    @cached_property
    def landmarks(self) -> Array:
        """Places all over the grid, and along its edges."""
        grid = self.source.grid
        if isinstance(grid, Mesh):
            return grid.nodes
        at = np.meshgrid(*(np.linspace(0, n - 1, min(n, _LANDMARKS)) for n in grid.shape))
        places = grid.place(np.stack(at, -1).reshape(-1, 2))
        return np.asarray(places[np.isfinite(places).all(axis=1)])

    @cached_property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north. Across the date line, east is over 180."""
        places = self.landmarks
        south, north = places[:, 1].min(), places[:, 1].max()
        longitudes = np.unique(wrapped(places[:, 0]))
        gaps = np.diff(longitudes, prepend=longitudes[-1] - 360)
        if getattr(self.source.grid, "periodic", False) or gaps.max() < 5:
            return -180.0, float(south), 180.0, float(north)
        west = longitudes[gaps.argmax()]
        return float(west), float(south), float(west + 360 - gaps.max()), float(north)

    def instant(self, when: Any, part: str) -> float:
        """The seconds since 1970 of a date that the forecast covers. For a steady sea, any."""
        if when is None and self.steady:
            return float(self.source.times[0])
        if when is None:
            raise ProblemError(f"{part} is needed: the currents change, {self.period}.")
        seconds, times = instant(when, part), self.source.times
        if not self.steady and not times[0] - 1 <= seconds <= times[-1] + 1:
            raise ProblemError(
                f"{part}, {date_text(seconds)}, is outside the forecast, which runs {self.period}."
            )
        return seconds if self.steady else float(np.clip(seconds, times[0], times[-1]))

    def moments(self, first: float, last: float) -> Indices:
        """The indices of the records that the current between two instants depends on."""
        times = self.source.times
        if self.steady or (first == last and first in times):
            return np.flatnonzero((times == first) | self.steady)
        low, high = np.searchsorted(times, [first, last])
        return np.arange(max(low - RECORDS_AROUND, 0), min(high + RECORDS_AROUND, len(times)))

    def patches(self, around: Array, first: float, last: float) -> Iterator[Patch]:
        """The sea around some places from one instant to another, a few records at a time."""
        moments, whole = self.moments(first, last), self._whole
        if whole is None:
            return stream(self.source, self.source.grid.window(around), moments)
        some = slice(moments[0], moments[-1] + 1)
        parts = whole.times[some], whole.values[some], whole.wet, whole.filled[some]
        return iter([Patch(whole.window, *parts)])

    def survey(self, around: Array) -> Patch:
        """The first record around some places, which shows where the land is."""
        first = float(self.source.times[0])
        return next(self.patches(around, first, first))

    @cached_property
    def _whole(self) -> Patch | None:
        source, cells = self.source, np.prod(self.source.grid.shape)
        if cells > _KEPT_CELLS or len(source.times) * cells > _KEPT_VALUES:
            return None
        return load(source, source.grid.window(), np.arange(len(source.times)))

    def velocity(self, when: Any, place: ArrayLike) -> Array:
        """East and north in m/s, at one date and at (longitude, latitude) of shape (..., 2).

        It is NaN on land and outside the data. `when` may be None for a steady sea.
        """
        seconds, places = self.instant(when, "the time"), _places(place)
        flat = places.reshape(-1, 2)
        result = np.full(len(flat), complex(np.nan, np.nan))
        valid = np.flatnonzero(np.isfinite(flat).all(axis=1))
        if len(valid):
            times = self.source.times[self.moments(seconds, seconds)]
            weights, now = time_weights(times, np.array([seconds]))[0].astype(np.float32), 0j
            for patch in self.patches(flat[valid], seconds, seconds):
                now += weights[: len(patch.times)] @ patch.values
                weights = weights[len(patch.times) :]
            valid = valid[patch.window.afloat(flat[valid], patch.wet)]
        if len(valid):
            result[valid] = patch.window.interpolator(flat[valid])(np.atleast_2d(now))[0]
        return result.view(float).reshape(places.shape)

    def along(self, places: Array, first: float, last: float) -> tuple[Array, Any, Flags]:
        """The records' times; and at each, the current at the places and whether it is filled."""
        times: list[Array] = []
        values, filled = [], []
        for patch in self.patches(places, first, last):
            if not times:
                interpolate, cells = (
                    patch.window.interpolator(places),
                    patch.window.cells_at(places),
                )
            times.append(patch.times)
            values.append(interpolate(patch.values))
            filled.append(patch.filled[:, cells] & (cells >= 0))
        return np.concatenate(times), np.concatenate(values), np.concatenate(filled)

    def snapshot(self, when: Any = None, around: Array | None = None) -> Patch:
        """The record nearest to a date, around some places or everywhere; thinned if large."""
        nearest = 0
        if when is not None and not self.steady:
            nearest = int(np.abs(self.source.times - self.instant(when, "the time")).argmin())
        return load(self.source, self.source.grid.window(around, _OVERVIEW), np.array([nearest]))

    def coast(self, around: Array | None = None) -> Array:
        """The water's edge, as segments of shape (n, 2 ends, 2); thinned like `snapshot`."""
        patch = self.snapshot(None, around)
        return patch.window.coast(patch.wet)

    def plot(self, ax: "Axes | None" = None, *, time: Any = None) -> "Axes":
        """Draw the land and the current, at `time` or at the first record."""
        return cast("Axes", upward.plots("sea.plot_sea")(self, ax, time=time))

    def table(self) -> Table:
        source, patch = self.source, self.snapshot()
        west, south, east, north = self.bounds
        speeds = np.abs(patch.values[0, patch.wet])
        cell = np.nanmedian(source.grid.window(most=_LANDMARKS**2).sizes)
        marks = ["values are always missing", *map(str, source.masks)]
        marks += ["the current is zero"] * source.zeros_are_land
        frames = {"to": "a speed and a direction to", "from": "a speed and a direction from"}
        frame = frames.get(source.pair.frame or "", "east and north")
        rows = [
            ("wind" if source.pair.is_wind else "current", f"{source.pair}, in {source.unit_text}"),
            (
                "vectors",
                "along the grid; turned to east and north" if source.follows_grid else frame,
            ),
            (
                "grid",
                f"{'staggered, ' * bool(source.layout.shifts)}{source.grid.kind}; "
                f"{' by '.join(map(str, source.grid.shape))} points, "
                f"about {length_text(cell)} apart",
            ),
            ("longitude", f"{west:.6g} to {float(wrapped(east)) if east > 180 else east:.6g}"),
            ("latitude", f"{south:.6g} to {north:.6g}"),
            ("level", source.level.text),
            ("times", self._times_text()),
            ("land", f"{1 - patch.wet.mean():.0%} of the points: where {', or '.join(marks)}"),
        ]
        if patch.filled.any():
            share = patch.filled.sum() / patch.wet.sum()
            rows.append(("gaps", f"{share:.0%} of the water in the first record; filled in"))
        if speeds.size:
            typical = f"median {np.median(speeds):.2g} m/s, at most {speeds.max():.2g} m/s"
            rows.append(("speed", typical + " in the first record" * (not self.steady)))
        rows += [("not used", "; ".join(map(str, source.unused)))] * bool(source.unused)
        rows += [("made by", self.credit)] * bool(self.credit)
        return Table(f"Sea: {self.name}", (), rows, [f"Assumed: {a}" for a in self.assumptions])

    def _times_text(self) -> str:
        times = self.source.times
        if self.steady:
            return "steady" + (f": one record, of {date_text(times[0])}" if self.times else "")
        step = duration_text(float(np.median(np.diff(times)))).removesuffix(" 0 min")
        return f"{len(times)} records {self.period}, {step} apart"

    def __repr__(self) -> str:
        return f"<Sea: {self.name}, {self._times_text()}>"


def time_weights(times: Array, wanted: Array) -> Array:
    """The weight of each record at each wanted time, by a cubic spline."""
    if len(times) == 1:
        return np.ones((len(wanted), 1))
    steps = np.diff(times)
    holes = np.flatnonzero(steps > _UNEVEN * np.minimum(np.roll(steps, 1), np.roll(steps, -1)))
    unit = np.eye(len(times))
    weights = make_interp_spline(times, unit, 1)(np.clip(wanted, times[0], times[-1]))
    for run in np.split(np.arange(len(times)), holes + 1):
        inside = (wanted >= times[run[0]]) & (wanted <= times[run[-1]])
        if len(run) > 2:
            weights[inside] = CubicSpline(times[run], unit[run])(wanted[inside])
    return np.asarray(weights)


def _places(given: ArrayLike) -> Array:
    try:
        places = np.array(given, dtype=float)
    except (TypeError, ValueError):
        places = np.empty(0)
    if places.shape[-1:] != (2,):
        raise ProblemError(f"a place must be (longitude, latitude) in degrees, not {brief(given)}.")
    if (np.abs(places[..., 1]) > 90).any():
        raise ProblemError("a latitude is beyond 90°; places are (longitude, latitude).")
    return places
