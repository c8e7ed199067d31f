"""The current on a map: arrows to one scale, and shading for what arrows would miss."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import sympy
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.quiver import Quiver
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import grey_closing, grey_opening, maximum_filter
from scipy.spatial import KDTree

from navcore.model.calculus import T, evaluate
from navcore.model.problem import Problem
from navcore.plots import style
from navcore.plots.thin import centre_lines
from navcore.plots.window import Array, grid, nearest_node, river_of

_ARROWS_PER_INCH = 2.8
_LONGEST = 0.31  # Inches: a little short of the next arrow.
_NEAR_A_POLE = 8  # No arrow is more than twice as long as the eighth longest.
_PIXELS = 300  # Along each side of the shading.
_GAP = 21  # Pixels of the shading from one arrow to the next, roughly.
# A jet is shaded if it stands out from the water beside it by this share of the top speed.
_PROMINENT = 0.25
_TINTS = LinearSegmentedColormap.from_list("speed", ["white", style.FAST_WATER])
_ARROW = Path(
    [(-1, 0), (1, 0), (0.55, 0.2), (0.55, -0.2), (1, 0)], [Path.MOVETO, *[Path.LINETO] * 4]
)


class Track(NamedTuple):
    """A route for a map: points `x`, at times `clock` on the flow's clock."""

    clock: Array
    x: Array

    def at(self, clock: ArrayLike) -> Array:
        """Where the vehicle is. Before and after its voyage, it is at the ends."""
        times = np.asarray(clock, dtype=float)
        return np.stack([np.interp(times, self.clock, along) for along in self.x.T], axis=-1)

    def passes(self, points: Array) -> Array:
        """When the vehicle is nearest to each point."""
        return np.asarray(self.clock[KDTree(self.x).query(points)[1]])


def is_steady(problem: Problem) -> bool:
    return not any(component.has(T) for component in problem.flow.expressions)


def arrow_places(problem: Problem, ax: Axes, window: Array) -> Array:
    """An even grid of points in the water."""
    water = window.copy()
    water[:, 0] = np.clip(water[:, 0], *river_of(problem))
    inches = np.divide(ax.bbox.size, ax.figure.dpi) * np.ptp(water, axis=0) / np.ptp(window, axis=0)
    counts = np.maximum(np.round(_ARROWS_PER_INCH * inches), 6).astype(int)
    cell = (water[1] - water[0]) / counts
    x = grid(water + np.array([cell, -cell]) / 2, *counts).reshape(-1, 2)
    return np.asarray(x[in_water(problem, x)])


def in_water(problem: Problem, x: Array) -> NDArray[np.bool_]:
    afloat = np.ones(x.shape[:-1], bool)
    for boundary in problem.boundaries:
        afloat &= ~boundary._is_land(x)
    return afloat


def top_speed(around: Array, met: Array | None = None) -> float:
    """The speed of the longest arrow, given the current `around` the map and `met` on a route."""
    speed = _speed(around)
    # Near a pole of the flow a few arrows would dwarf the rest, so those are cut short.
    longest = np.sort(speed, axis=-1)[..., -_NEAR_A_POLE:]
    top = min(longest.max(), 2 * longest[..., 0].max() or math.inf) if speed.size else 0.0
    return float(top if met is None else max(top, _speed(met).max(initial=0)))


def draw_arrows(ax: Axes, x: Array, v: Array, top: float, *, met: bool = False) -> Quiver:
    """Arrows that point along the drift, on stretched axes too, and are as long as its speed.

    Those that the vehicle has `met` are bold, and start on its route.
    """
    return ax.quiver(
        *x.T,
        *shortened(v, top).T,
        angles="xy",
        scale_units="inches",
        scale=top / _LONGEST,
        pivot="tail" if met else "middle",
        units="inches",
        width=0.017 if met else 0.008,
        headwidth=4 if met else 5,
        headlength=4.5 if met else 6,
        headaxislength=4 if met else 5.2,
        minlength=0,
        clip_on=not met,
        in_layout=False,
        color=style.MET if met else style.ARROW,
        zorder=0.6,
    )


def shortened(v: Array, top: float) -> Array:
    """Velocities cut to the speed `top`, and zero where they are undefined."""
    speed = _speed(v)[..., None]
    return np.where(speed > 0, v, 0) * (top / np.maximum(speed, top))


def arrow_key(top: float, *, met: bool = False) -> tuple[str, Line2D]:
    """A round speed, and an arrow of just its length, for the legend."""
    speed = style.round_below(top * 1.001)
    key = Line2D([], [], ls="", marker=_ARROW, markersize=72 * _LONGEST * speed / top)
    key.set(color=style.MET if met else style.ARROW, markeredgewidth=1.2 if met else 0.6)
    return f"speed {speed:g}", key


class Jets:
    """The current's speed in pixels, where even the thinnest jet fills a pixel."""

    def __init__(self, problem: Problem, window: Array) -> None:
        self.problem, self.window = problem, window
        self.nodes = grid(window, _PIXELS, _PIXELS)
        self.water = in_water(problem, self.nodes)

    def speed(self, time: float) -> Array:
        flow = self.problem.flow

        def value(part: sympy.Expr, x: Array) -> Array:
            values = flow.parameters.values()
            return evaluate((part,), flow.symbols, time, x[..., 0], x[..., 1], *values)[..., 0]

        speed = _speed(flow.velocity(time, self.nodes))
        x = centre_lines(flow.expressions, value, self.nodes)
        on_lines = np.zeros_like(speed)
        np.maximum.at(on_lines, nearest_node(self.nodes, x), _speed(flow.velocity(time, x)))
        return np.asarray(np.maximum(speed, maximum_filter(on_lines, size=2)))

    def shade(self, ax: Axes, times: Iterable[float], keys: dict[str, Artist]) -> AxesImage | None:
        """Shade the fastest that the water runs at `times`, if a jet could lie between arrows."""
        steady, times = is_steady(self.problem), list(times)
        speed = np.max([self.speed(time) for time in times[: 1 if steady else None]], axis=0)
        # Not the very fastest pixels, which may lie on a pole.
        top = np.sort(speed[self.water])[-_GAP:].min() if self.water.any() else 0
        speed = np.minimum(speed, top)
        # Slack water counts only if it is thinner still, or every turn of the current would.
        slack = grey_closing(speed, _GAP // 3) - speed
        narrow = np.maximum(speed - grey_opening(speed, _GAP), slack)
        offshore = ~maximum_filter(~self.water, _GAP, mode="constant", cval=True)
        if not (narrow[offshore] > _PROMINENT * top).any():
            return None
        image = ax.imshow(speed, _TINTS, vmin=0, vmax=top, origin="lower", aspect=ax.get_aspect())
        image.set(extent=tuple(self.window.T.flat), zorder=0.2, gid=style.SCENE)
        when = "" if steady or len(times) > 1 else f" at $t$ = {times[0]:.6g}"
        keys[f"fast water{when}, up to {top:.2g}"] = Patch(color=style.FAST_WATER)
        return image


def _speed(v: Array) -> Array:
    speed = np.hypot(v[..., 0], v[..., 1])
    return np.where(speed < math.inf, speed, 0)
