"""Maps of a sea and of a route through it, in longitude and latitude."""

import math
import textwrap
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib import dates, patheffects
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, ListedColormap
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from navcore.ocean import Sea, SeaDepartures, SeaRoute
from navcore.ocean.dates import as_datetime, date_text, duration_text
from navcore.ocean.earth import Array, speed_text, wrapped
from navcore.plots.style import BLUE, COAST, INCOMPLETE, LAND, RED

_SPEEDS = LinearSegmentedColormap.from_list("speeds", ["#f4fafd", "#a8d3e8", "#4f9bcb", "#27569b"])
_NO_DATA, _INK = "#dddddd", "#333333"
_HALO = [patheffects.withStroke(linewidth=2.5, foreground="white")]
# Along the longer side of a map.
_PIXELS, _ARROWS, _INCHES, _LETTERS = 640, 26, 7.0, 100
# A map of a route has this share of its extent around it, and is no narrower than this.
_BORDER, _NARROWEST = 0.15, 0.55
# In seconds: isochrones lie the first of these apart that gives no more than this many.
_STEPS = (
    1,
    10,
    30,
    60,
    300,
    600,
    1800,
    *(3600 * h for h in (1, 2, 3, 6, 12, 24, 48, 120, 240, 720)),
)
_MOST_ISOCHRONES = 10

Bounds = tuple[float, float, float, float]


def plot_sea(
    sea: Sea, ax: Axes | None = None, *, time: Any = None, credit: str | None = None
) -> Axes:
    """The land and the current of a whole file, at the record nearest to `time` or the first."""
    ax = _draw_sea(sea, ax, sea.bounds, time, credit)
    ax.set_title(sea.name, parse_math=False)
    return ax


def plot_voyage(
    route: SeaRoute,
    ax: Axes | None = None,
    *,
    time: Any = None,
    color: Any = RED,
    label: str = "fastest route",
    isochrones: bool = True,
    shortest: bool = True,
    credit: str | None = None,
) -> Axes:
    """The route, over the current at the date `time`: by default, half way through the voyage.

    It also has the `isochrones` of the earliest arrival, and the `shortest` way. `credit` names
    the data's makers, in place of the file's own word. On a map that it has drawn before, it adds
    only the route.
    """
    voyage, x = route.problem, _unwrapped(route.sample().x, route.problem.start[0])
    if ax is None or not ax.images:
        other = _unwrapped(route.shortest.x, x[0, 0]) if shortest else x[:0]
        if time is None and not voyage.sea.steady:
            time = as_datetime(voyage.clock + route.time / 2)
        ax = _draw_sea(voyage.sea, ax, _bounds_around(np.concatenate([x, other])), time, credit)
        for ring in voyage.obstacles:
            ax.fill(
                *_unwrapped(ring, x[:, 0].mean()).T, facecolor=LAND, edgecolor=COAST, hatch="//"
            )
        if isochrones:
            _draw_isochrones(ax, route, x[:, 0].mean())
        if len(other):
            ax.plot(*other.T, "--", color=_INK, linewidth=1.1, label="shortest way")
        leaves = f", leaving {date_text(voyage.clock)}" * bool(route.departure)
        title = f"{duration_text(route.time)} at {speed_text(voyage.speed)}{leaves}"
        ax.set_title(title + f"\n{INCOMPLETE}" * (not route.complete), fontsize=11)
    x[:, 0] += 360 * round((np.mean(ax.get_xlim()) - x[:, 0].mean()) / 360)
    ax.plot(*x.T, color=color, linewidth=2.2, label=label, zorder=4)
    for name, end in (("A", x[0]), ("B", x[-1])):
        ax.plot(*end, "o", color="black", markersize=5, zorder=5)
        ax.annotate(name, end, (5, 5), textcoords="offset points", path_effects=_HALO, zorder=5)
    for text in ax.legend(fontsize=8, framealpha=0.85, loc="best").get_texts():
        text.set_parse_math(False)
    return ax


def plot_departures(departures: SeaDepartures, ax: Axes | None = None) -> Axes:
    """The travel time against the departure, with the best one marked."""
    ax = ax or plt.subplots(figsize=(_INCHES, 3.2), layout="constrained")[1]
    order = np.argsort([time.timestamp() for time in departures.times])
    days = np.array([time.timestamp() / 86400 for time in departures.times])[order]
    hours = departures.travel_times[order] / 3600
    ax.plot(days, hours, "o-", color=BLUE, markersize=3)
    if (lost := np.isnan(hours)).any():
        foot = ax.get_xaxis_transform()
        ax.plot(
            days[lost], 0.03 + 0 * days[lost], "x", color=_INK, transform=foot, label="no route"
        )
    if not lost.all():
        best = np.nanargmin(hours)
        ax.plot(days[best], hours[best], "*", color=RED, markersize=13, label="best")
    locator = dates.AutoDateLocator(tz="UTC")  # type: ignore[no-untyped-call]
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, "UTC"))  # type: ignore[no-untyped-call]
    ax.set(xlabel="departure (UTC)", ylabel="travel time (hours)")
    ax.set_title(INCOMPLETE * (not departures.complete))
    ax.legend()
    return ax


def _unwrapped(places: Array, near: float) -> Array:
    """The places of a line, with longitudes that do not jump and begin near `near`."""
    longitudes = np.unwrap(np.append(near, places[:, 0]), period=360)[1:]
    return np.column_stack([longitudes, places[:, 1]])


def _squeeze(south: float, north: float) -> float:
    """A degree of longitude in degrees of latitude. A map of the whole earth is not squeezed."""
    return max(math.cos(math.radians((south + north) / 2)), 0.05)


def _bounds_around(places: Array) -> Bounds:
    (west, south), (east, north) = places.min(axis=0), places.max(axis=0)
    squeeze = _squeeze(south, north)
    width, height = (east - west) * squeeze, north - south
    longer = max(width, height)
    width, height = (
        max(side, _NARROWEST * longer) / 2 + _BORDER * longer for side in (width, height)
    )
    lon, lat, width = (west + east) / 2, (south + north) / 2, min(width / squeeze, 180)
    return lon - width, max(lat - height, -90), lon + width, min(lat + height, 90)


def _draw_sea(sea: Sea, ax: Axes | None, bounds: Bounds, time: Any, credit: str | None) -> Axes:
    west, south, east, north = bounds
    squeeze = _squeeze(south, north)
    sides = np.array([(east - west) * squeeze, north - south])
    sides = np.maximum(sides / sides.max(), 0.1)
    ax = ax or plt.subplots(figsize=_INCHES * sides + [1.8, 1.2], layout="constrained")[1]
    columns, rows = (_PIXELS * sides).astype(int)
    lon, lat = np.linspace(west, east, 2 * columns + 1), np.linspace(south, north, 2 * rows + 1)
    pixels = np.stack(np.meshgrid(lon[1::2], lat[1::2]), -1)
    flat, step = pixels.reshape(-1, 2), _PIXELS // _ARROWS
    around = None if bounds == sea.bounds else pixels[:: step // 4, :: step // 4].reshape(-1, 2)
    patch = sea.snapshot(time, around)
    afloat = patch.window.afloat(flat, patch.wet)
    current: Any = np.full(len(flat), np.nan, complex)
    if afloat.any():
        current[afloat] = patch.window.interpolator(flat[afloat])(patch.values)[0]
    current = current.reshape(rows, columns)
    known = (patch.window.cells_at(flat) >= 0).reshape(rows, columns) | (
        sea.source.grid.kind == "triangles"
    )
    placed: dict[str, Any] = {"extent": (west, east, south, north), "origin": "lower"}
    ax.imshow(known, ListedColormap([_NO_DATA, LAND]), vmin=0, vmax=1, **placed)
    top = (
        max(float(np.quantile(np.abs(current.ravel()[afloat]), 0.995)), 0.01) if afloat.any() else 1
    )
    image = ax.imshow(np.abs(current), _SPEEDS, vmin=0, vmax=top, **placed)
    when = "" if sea.steady else f" at {date_text(patch.times[0])}"
    what = "wind" if sea.source.pair.is_wind else "current"
    bar = ax.inset_axes((1.02, 0, 0.025 / sides[0], 1))
    ax.figure.colorbar(image, cax=bar).set_label(f"{what} (m/s){when}", fontsize=9)
    some = (slice(step // 2, None, step),) * 2
    arrows = np.ma.masked_invalid(current[some])
    ax.quiver(
        *np.moveaxis(pixels[some], -1, 0), arrows.real, arrows.imag, color=_INK, alpha=0.55,
        scale=0.8 * top * _ARROWS * sides[0], width=0.002 / sides[0], pivot="middle", minlength=0.1,
    )  # fmt: skip
    coast = patch.window.coast(patch.wet)
    coast[..., 0] = (west + east) / 2 + wrapped(coast[..., 0] - (west + east) / 2)
    coast = coast[np.abs(coast[:, 0, 0] - coast[:, 1, 0]) < 180]
    ax.add_collection(LineCollection(list(coast), colors=COAST, linewidths=0.6), autolim=False)
    ax.set(xlim=(west, east), ylim=(south, north), aspect=1 / squeeze, autoscale_on=False)
    ax.xaxis.set_major_locator(MaxNLocator(int(1 + 4 * sides[0]), steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda lon, _: _degrees(float(wrapped(lon)), "WE")))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda lat, _: _degrees(lat, "SN")))
    source = f"Data: {credit or sea.credit or sea.name}. Not for navigation."
    source = textwrap.fill(source, int(_LETTERS * sides[0]))
    ax.set_xlabel(source, fontsize=8, color=_INK, loc="right", parse_math=False)
    return ax


def _degrees(angle: float, hemispheres: str) -> str:
    angle = round(angle, 6)
    return f"{abs(angle):.8g}°{hemispheres[int(angle > 0)] if angle % 180 else ''}"


def _draw_isochrones(ax: Axes, route: SeaRoute, middle: float) -> None:
    places, times = route.isochrones()
    step = next((s for s in _STEPS if route.time / s <= _MOST_ISOCHRONES), route.time / 4)
    lon = middle + wrapped(places[..., 0] - middle)
    # Labels are put on the visible part alone. It also leaves out cells across the map's cut.
    in_view = (ax.transData - ax.transAxes).transform(
        np.column_stack([lon.ravel(), places[..., 1].ravel()])
    )
    hidden = (np.abs(in_view - 0.5) > 0.53).any(axis=1).reshape(lon.shape)
    times = np.ma.masked_where(np.isnan(times) | hidden | (np.abs(lon - middle) > 175), times)
    if route.time <= step:
        return
    style: dict[str, Any] = {"colors": "#5b3a8c", "linewidths": 0.8}
    lines = ax.contour(lon, places[..., 1], times, np.arange(step, route.time, step), **style)
    for text in ax.clabel(lines, fmt=lambda seconds: _short(seconds, step), fontsize=8):
        within = (ax.transData - ax.transAxes).transform(text.get_position())
        text.set(path_effects=_HALO, visible=bool((np.abs(within - 0.5) < 0.47).all()))
    ax.add_line(Line2D([], [], color=style["colors"], linewidth=0.8, label="earliest arrival"))


def _short(seconds: float, step: float) -> str:
    """In the largest unit of which the step between isochrones is at least a half."""
    units = (("d", 86400), ("h", 3600), ("min", 60), ("s", 1))
    unit, size = next((pair for pair in units if step >= pair[1] / 2), units[-1])
    return f"{seconds / size:g} {unit}"
