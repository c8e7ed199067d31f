"""The current as a grid of arrows."""

import numpy as np

from navcore.explorer.ranges import round_down
from navcore.explorer.scenery import Scenery
from navcore.explorer.svg import Array, Axes, path
from navcore.plots.window import grid

# In pixels.
_SPACING, _LONGEST, _BARB = 32, 27, 5
# The moments of a trip at which the current's strength is looked at.
_LOOKS = 7


class Arrows:
    """One scale holds for a whole trip, so that a tide is seen to slacken."""

    def __init__(self, scenery: Scenery, axes: Axes, duration: float) -> None:
        self._scenery, self._axes = scenery, axes
        counts = np.array(axes.size) // _SPACING
        cell = np.ptp(axes.window, axis=0) / counts
        self.x = grid(axes.window + np.array([cell, -cell]) / 2, *counts).reshape(-1, 2)
        moments = duration * np.linspace(0, 1, 1 if scenery.steady else _LOOKS) ** 1.3
        speeds = np.linalg.norm([self._velocity(np.array(t)) for t in moments], axis=-1)
        speeds = speeds[speeds > 0]
        # Near a pole of the flow a few arrows would dwarf the rest, so those are cut short.
        self._fastest = min(speeds.max(), 2 * np.quantile(speeds, 0.9)) if speeds.size else 0.0

    def passing_times(self, t: Array, x: Array) -> Array:
        """For each arrow, the time at which the route through `x` is nearest to it on the map."""
        gaps = self._axes.pixels(self.x)[:, None] - self._axes.pixels(x)
        return np.asarray(t[np.square(gaps).sum(axis=-1).argmin(axis=1)])

    def at(self, elapsed: Array) -> str:
        """The path of the arrows at one time, or each at its own.

        Lengths follow the speed. Directions follow the map, and so are true on stretched axes.
        """
        v = self._velocity(elapsed)
        speed = np.linalg.norm(v, axis=-1)
        x, v, speed = self.x[speed > 0], v[speed > 0], speed[speed > 0]
        heading = np.angle((self._scenery.drift(x, v) / self._axes.pixel) @ [1, 1j])
        length = _LONGEST * speed / np.maximum(speed, self._fastest)
        return _strokes(self._axes.pixels(x) @ [1, 1j], length * np.exp(1j * heading))

    def key(self) -> str:
        """A sample arrow, and the speed that it stands for."""
        if not self._fastest:
            return ""
        speed = round_down(self._fastest)
        length = _LONGEST * speed / self._fastest
        arrow = _strokes(np.array([_LONGEST - length / 2 + 5j]), np.array([length + 0j]))
        return (
            f'<svg viewBox="0 0 {_LONGEST + 1} 10" aria-hidden="true"><path class="navcore-arrows" '
            f'd="{arrow}"/></svg> {speed:g}{self._scenery.speed_unit}'
        )

    def _velocity(self, elapsed: Array) -> Array:
        v = self._scenery.velocity(elapsed, self.x)
        return np.where((np.abs(v) < 1e100).all(axis=-1, keepdims=True), v, 0)


def _strokes(middle: Array, arrow: Array) -> str:
    """Arrows, with pixels as complex numbers."""
    barb = -arrow * np.minimum(0.45, _BARB / np.maximum(np.abs(arrow), 1e-9))
    tip, turn = middle + arrow / 2, np.exp(0.45j)
    strokes = np.stack([tip - arrow, tip, tip + barb * turn, tip, tip + barb / turn], axis=1)
    return path(np.stack([strokes.real, strokes.imag], axis=-1))
