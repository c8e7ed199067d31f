"""The map's geometry: its window, the land and the arrows, as lines broken by NaN."""

from collections.abc import Iterable

import contourpy
import numpy as np
from numpy.typing import NDArray

from navcore.model.constraints import Banks, Island
from navcore.model.problem import Problem
from navcore.plots.scene import grid, window_around

Array = NDArray[np.float64]

#: The width and height of the map inside its axes, in pixels.
PIXELS = np.array([350, 480])
_ARROWS = np.array([11, 15])
_GAP = np.full((1, 2), np.nan)


def window_for(problem: Problem, points: Array, current: Array | None) -> Array:
    """The corners of the view. The current one stays while it fits, so the map holds still."""
    window = window_around(problem, points)
    middle, size = window.mean(axis=0), window[1] - window[0]
    river = any(isinstance(constraint, Banks) for constraint in problem.constraints)
    to_scale = (size / PIXELS).max() * PIXELS
    # A river is stretched across, as in the paper. In open water, round things should stay round.
    if not river and (to_scale / size).max() <= 4:
        size = to_scale
    if current is not None:
        seen = np.vstack([points, problem.start, problem.goal])
        spare = 0.02 * (current[1] - current[0])
        inside = (seen >= current[0] + spare).all() and (seen <= current[1] - spare).all()
        if inside and (current[1] - current[0] <= 1.5 * size).all():
            return current
    return np.array([middle - size / 2, middle + size / 2])


def joined(lines: Iterable[Array]) -> Array:
    """Many lines as one, which is far quicker to draw."""
    return np.vstack([_GAP, *(part for line in lines for part in (line, _GAP))])


def land(problem: Problem, window: Array) -> Array:
    """Closed outlines of the land, anticlockwise; those of lakes run the other way."""
    beyond = window + 0.03 * (window - window[::-1])
    outlines: list[Array] = []
    for constraint in problem.constraints:
        if isinstance(constraint, Island):
            angle = np.linspace(0, 2 * np.pi, 181)
            circle = np.column_stack([np.cos(angle), np.sin(angle)])
            outlines.append(constraint.centre + constraint.radius * circle)
            continue
        x = grid(beyond, *((2, 2) if isinstance(constraint, Banks) else (150, 200)))
        for boundary in constraint.boundaries:
            contours = contourpy.contour_generator(x[..., 0], x[..., 1], boundary.g(x))
            for points, offsets in zip(*contours.filled(0, np.inf), strict=True):
                outlines += np.split(np.asarray(points), np.asarray(offsets)[1:-1])
    return joined(outlines)


class Arrows:
    """The current on a grid, to one scale for a whole trip, so that a tide is seen to slacken."""

    def __init__(self, problem: Problem, window: Array, duration: float) -> None:
        self._problem = problem
        self._pixel = (window[1] - window[0]) / PIXELS
        cell = (window[1] - window[0]) / _ARROWS
        x = grid(window + np.array([cell, -cell]) / 2, *_ARROWS).reshape(-1, 2)
        for boundary in problem.boundaries:
            x = x[boundary.g(x) <= 0]
        self._x = x
        speeds = np.abs(self._drift(np.linspace(0, duration, 12)[:, None]))
        speeds = speeds[speeds > 0]
        # Near a pole of the flow a few arrows would dwarf the rest, so those are cut short.
        self._longest = min(speeds.max(), 2 * np.quantile(speeds, 0.9)) if speeds.size else 1.0

    def at(self, elapsed: float) -> Array:
        drift = self._drift(np.array(elapsed))
        arrow = 0.85 * (PIXELS / _ARROWS).min() * drift / np.maximum(np.abs(drift), self._longest)
        barb = -arrow * np.minimum(0.45, 5 / np.maximum(np.abs(arrow), 1e-9))
        tip, turn = arrow / 2, np.exp(0.45j)
        strokes = np.stack([-tip, tip, tip + barb * turn, tip, tip + barb / turn, tip * np.nan], 1)
        offsets = np.stack([strokes.real, strokes.imag], axis=-1) * self._pixel
        return joined([(self._x[:, None] + offsets).reshape(-1, 2)])

    def _drift(self, elapsed: Array) -> NDArray[np.complex128]:
        """The velocity in pixels, so that directions are true on stretched axes too."""
        v = self._problem.flow.velocity(self._problem.departure + elapsed, self._x) / self._pixel
        v = np.where(np.isfinite(v).all(axis=-1, keepdims=True), v, 0)
        return v[..., 0] + 1j * v[..., 1]
