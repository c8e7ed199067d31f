"""A sea on the map: longitude and latitude, its coast, its current at a date."""

import math
from typing import Any

import numpy as np

from navcore.explorer.layout import Layout, Point
from navcore.explorer.scenery import TALL, WIDE, Scenery, beyond, positive
from navcore.explorer.svg import Array, Axes, Ticks
from navcore.model.constraints import Island
from navcore.model.polygon import Polygon
from navcore.model.tides import KNOT
from navcore.ocean.dates import as_datetime, date_text

#: Of latitude, closely enough for a picture.
METRES_IN_A_DEGREE = 111.2e3
# The window reaches this share of the voyage's length beyond it, so that there is room to drag.
_ROOM = 0.45
# The pixels between two points at which the sea is asked whether it is wet.
_COAST_STEP = 1.5
# Arrows that each have a time of their own share this many dates, since each date costs a read.
_DATES = 8


class SeaScenery(Scenery):
    """Longitudes lie within half a turn of `meridian`, so that the date line is no edge."""

    names = "", ""
    remark = "sand: land, or no data"
    speed_unit = " kn"
    slack = 2.2
    problem: Any

    def __init__(self, voyage: Any, meridian: float) -> None:
        super().__init__(voyage)
        self._sea, self._meridian = voyage.sea, meridian

    @property
    def steady(self) -> bool:
        return bool(self._sea.steady)

    @property
    def layout(self) -> Layout:
        return around(self._meridian, Layout.of(self.problem))

    @property
    def size(self) -> tuple[int, int]:
        east, north = np.ptp(self._wanted(np.empty((0, 2))), axis=0)
        return TALL if north > 1.3 * east * _narrowing(self.problem.start[1]) else WIDE

    def window(self, points: Array, size: tuple[int, int]) -> Array:
        wanted = self._wanted(points)
        middle = wanted.mean(axis=0)
        pixel = np.array([1 / _narrowing(middle[1]), 1])
        extent = (np.ptp(wanted, axis=0) / pixel / size).max() * pixel * size
        return np.array([middle - extent / 2, middle + extent / 2])

    def ticks(self, axes: Axes) -> tuple[Ticks, Ticks]:
        return (
            axes.ticks(0, 64, lambda x: _degrees(float(turned(x, 0)), "EW")),
            [tick for tick in axes.ticks(1, 44, lambda y: _degrees(y, "NS")) if abs(tick[0]) <= 90],
        )

    def unit(self, x: Point) -> Array:
        return np.asarray(np.array([1 / _narrowing(x[1]), 1]) / METRES_IN_A_DEGREE)

    def backdrop(self, axes: Axes) -> list[Array]:
        """Land, and with it all that the file does not cover."""
        x = beyond(axes, _COAST_STEP)
        dry = np.isnan(current(self._sea, None, x)[..., 0])
        return positive(x, dry - 0.5)

    def velocity(self, elapsed: Array, x: Array) -> Array:
        if self.steady:
            return current(self._sea, None, x) / KNOT
        step = np.ptp(elapsed) / (_DATES - 1) or 1.0
        rounded = np.broadcast_to(np.round(elapsed / step) * step, len(x))
        v = np.empty_like(x)
        for moment in np.unique(rounded):
            seconds = self.problem.clock + moment
            when = min(as_datetime(seconds), self._sea.times[-1])
            v[rounded == moment] = current(self._sea, when, x[rounded == moment])
        return v / KNOT

    def drift(self, x: Array, v: Array) -> Array:
        return np.column_stack([v[:, 0] / np.cos(np.radians(x[:, 1])), v[:, 1]])

    def clock(self, elapsed: float) -> str:
        return date_text(self.problem.clock + elapsed)

    def _wanted(self, points: Array) -> Array:
        """Room around the points, as far as the sea reaches."""
        layout = self.layout
        seen = np.vstack([points, layout.start, layout.goal])
        low, high = seen.min(axis=0), seen.max(axis=0)
        scale = np.array([_narrowing(seen[:, 1].mean()), 1])
        length = ((high - low) * scale).max()
        low, high = low - _ROOM * length / scale, high + _ROOM * length / scale
        west, south, east, north = self._sea.bounds
        if east - west >= 360:
            west, east = -math.inf, math.inf
        rim = 0.08 * length / scale
        return np.array(
            [
                np.maximum(low, np.array([west, south]) - rim),
                np.minimum(high, np.array([east, north]) + rim),
            ]
        )


def current(sea: Any, when: Any, x: Array) -> Array:
    """The sea's velocity, at its first record if `when` is None. Beyond a pole it is NaN."""
    on_earth = np.abs(x[..., 1]) < 90
    v = np.full(x.shape, np.nan)
    if on_earth.any():
        places = np.column_stack([turned(x[on_earth][:, 0], 0), x[on_earth][:, 1]])
        v[on_earth] = sea.velocity(when or (None if sea.steady else sea.times[0]), places)
    return v


def turned(longitude: Any, meridian: float) -> Any:
    """The same longitude within half a turn of the meridian; unchanged if it is so already."""
    return longitude - 360 * np.round((longitude - meridian) / 360)


def around(meridian: float, layout: Layout) -> Layout:
    def near(x: Any) -> Point:
        return float(turned(x[0], meridian)), x[1]

    land = tuple(
        Polygon([near(x) for x in piece.vertices], piece.margin)
        if isinstance(piece, Polygon)
        else Island(near(piece.centre), piece.radius)
        for piece in layout.constraints
    )
    return Layout(near(layout.start), near(layout.goal), land, has_rims=False)


def _narrowing(latitude: float) -> float:
    """The length of a degree of longitude, in degrees of latitude."""
    return max(math.cos(math.radians(latitude)), 0.05)


def _degrees(value: float, letters: str) -> str:
    return f"{abs(value):.6g}°{letters[value < 0] if value else ''}"
