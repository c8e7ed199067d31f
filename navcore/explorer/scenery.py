"""What the map shows of a problem besides its routes: the window, the land and the current."""

from typing import Any

import contourpy
import numpy as np

from navcore.explorer.layout import Layout, Point
from navcore.explorer.svg import Array, Axes, Ticks
from navcore.model.calculus import T
from navcore.model.constraints import Banks, Island
from navcore.model.polygon import Polygon
from navcore.model.problem import Problem
from navcore.plots.window import grid, window_around

#: The width and height of the map inside its axes, in pixels.
TALL, WIDE = (350, 480), (500, 420)
# In open water the map is to scale, unless that would leave all but this share of it empty.
_LEAST_FILLED = 1 / 4
# The pixels between two points at which a shore's formula is evaluated.
_CONTOUR_STEP = 2
# The same for a speed's formula, and the number of shades that show it.
_SHADING_STEP, _SHADES = 6, 6


class Scenery:
    """A problem in the plane, with formulas for its current."""

    names = "x₁", "x₂"
    speed_unit = ""
    #: What the line under the map adds.
    remark = ""
    #: The window stays while it is at most this many times as large as it need be.
    slack = 1.5

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    @property
    def steady(self) -> bool:
        return not any(v.has(T) for v in self.problem.flow.expressions)

    @property
    def layout(self) -> Layout:
        return Layout.of(self.problem)

    @property
    def size(self) -> tuple[int, int]:
        width, height = np.ptp(window_around(self.problem, np.empty((0, 2))), axis=0)
        return WIDE if width > height else TALL

    def window(self, points: Array, size: tuple[int, int]) -> Array:
        """The corners of a view of the problem and of `points`."""
        window = window_around(self.problem, points)
        middle, extent = window.mean(axis=0), window[1] - window[0]
        to_scale = (extent / size).max() * np.array(size)
        # A bare river is stretched across, as in the paper. Round things should stay round.
        land = self.problem.constraints
        river = bool(land) and all(isinstance(piece, Banks) for piece in land)
        if not river and (extent / to_scale).min() >= _LEAST_FILLED:
            extent = to_scale
        return np.array([middle - extent / 2, middle + extent / 2])

    def ticks(self, axes: Axes) -> tuple[Ticks, Ticks]:
        return axes.ticks(0, 44), axes.ticks(1, 36)

    def unit(self, x: Point) -> Array:
        """How far a radius or a margin of 1 reaches along each axis, near `x`."""
        return np.ones(2)

    def outlines(self, land: Any, axes: Axes) -> list[Array]:
        """Closed outlines of a constraint's land, anticlockwise; a lake's runs the other way."""
        if isinstance(land, Island):
            return [circle(land.centre, land.radius * self.unit(land.centre))]
        if isinstance(land, Polygon):
            return [np.array([*land.vertices, land.vertices[0]])]
        x = beyond(axes, max(axes.size) if isinstance(land, Banks) else _CONTOUR_STEP)
        return [line for boundary in land.boundaries for line in positive(x, boundary.g(x))]

    def backdrop(self, axes: Axes) -> list[Array]:
        """Outlines of the land that is not among the constraints."""
        return []

    def slow_water(self, axes: Axes) -> list[list[Array]]:
        """If the vehicle's speed varies, the outlines of where it is under each of a few levels."""
        if not self.problem.controls.varies:
            return []
        x = beyond(axes, _SHADING_STEP)
        speed = self.problem.controls.speed_at(self.problem.departure, x)
        known = speed[np.isfinite(speed) & (speed > 0)]
        if not known.size or np.ptp(known) == 0:
            return []
        low, high = np.quantile(known, [0.02, 0.98])
        levels = np.linspace(low, high, _SHADES + 2)[1:-1]
        return [positive(x, level - speed) for level in levels]

    def velocity(self, elapsed: Array, x: Array) -> Array:
        """The current at each point at its own time; NaN on land."""
        v = self.problem.flow.velocity(self.problem.departure + elapsed, x)
        for boundary in self.problem.boundaries:
            v[..., boundary._is_land(x), :] = np.nan
        return v

    def drift(self, x: Array, v: Array) -> Array:
        """How fast the map's coordinates change in the current `v`, up to a factor."""
        return v

    def clock(self, elapsed: float) -> str:
        return f"t = {self.problem.departure + elapsed:.4g}"


def beyond(axes: Axes, step: float) -> Array:
    """A grid of points `step` pixels apart, which reaches a little past the map's edge."""
    window = axes.window + 0.03 * (axes.window - axes.window[::-1])
    return grid(window, *(int(pixels / step) + 2 for pixels in axes.size))


def positive(x: Array, values: Array) -> list[Array]:
    """Closed outlines of the part of a grid where the values are above zero."""
    contours = contourpy.contour_generator(x[..., 0], x[..., 1], values).filled(0, np.inf)
    return [
        line
        for points, offsets in zip(*contours, strict=True)
        for line in np.split(np.asarray(points), np.asarray(offsets)[1:-1])
    ]


def circle(centre: Point, radius: float | Array) -> Array:
    angle = np.linspace(0, 2 * np.pi, 91)
    return np.asarray(centre + radius * np.column_stack([np.cos(angle), np.sin(angle)]))
