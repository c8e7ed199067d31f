"""What the map and the charts share: axes, and lines as SVG."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from html import escape

import numpy as np
from numpy.typing import ArrayLike, NDArray

from navcore.explorer.ranges import round_down, tidy

Array = NDArray[np.float64]
Ticks = Sequence[tuple[float, str]]

# The room around the axes, in pixels. The bottom grows by `_NAME` under an axis with a name.
_LEFT, _TOP, _RIGHT, _BOTTOM, _NAME = 54, 8, 12, 22, 18
# Browsers fail to draw a line that reaches very far outside the picture.
_FARTHEST = 1e5


@dataclass(frozen=True, eq=False)
class Axes:
    """A window, as its lower left and upper right corners, drawn in `size` pixels."""

    window: Array
    size: tuple[int, int]

    @property
    def corner(self) -> Array:
        """The point at the pixel (0, 0), top left."""
        return np.array([self.window[0, 0], self.window[1, 1]])

    @property
    def pixel(self) -> Array:
        """The step from one pixel to the next, to the right and down."""
        return np.asarray((self.window[1] - self.window[0]) / self.size * (1, -1))

    def pixels(self, x: ArrayLike) -> Array:
        pixels: Array = (np.asarray(x) - self.corner) / self.pixel
        return np.clip(pixels, -_FARTHEST, _FARTHEST)

    def path(self, lines: Iterable[ArrayLike]) -> str:
        return path(map(self.pixels, lines))

    def ticks(self, axis: int, spacing: float, text: Callable[[float], str] | None = None) -> Ticks:
        """Round values along one axis, at least `spacing` pixels apart."""
        low, high = self.window[:, axis]
        step = round_down(2.5 * spacing * abs(self.pixel[axis]))
        values = [tidy(step * k) for k in range(math.ceil(low / step), math.floor(high / step) + 1)]
        return [(value, text(value) if text else f"{value:.9g}") for value in values]

    def figure(
        self, title: str, content: str, ticks: tuple[Ticks, Ticks], names: tuple[str, str]
    ) -> str:
        """The axes around `content`, which is in their pixels and is cut off at their edge."""
        width, height = self.size
        marks = []
        for value, text in ticks[0]:
            x = self.pixels((value, 0))[0]
            marks.append(f'<path d="M{x:.1f},{height}v4"/>{label(text, x, height + 13)}')
        for value, text in ticks[1]:
            y = self.pixels((0, value))[1]
            marks.append(f'<path d="M0,{y:.1f}h-4"/>{label(text, -6, y, "navcore-left")}')
        marks.append(label(names[0], width / 2, height + _BOTTOM + _NAME / 2, "navcore-name"))
        upright = label(names[1], -height / 2, 9 - _LEFT, "navcore-name")
        scale = [*self.corner.tolist(), *self.pixel.tolist()]
        outer = width + _LEFT + _RIGHT, height + _TOP + _BOTTOM + _NAME * bool(names[0])
        return (
            f'<svg viewBox="{-_LEFT} {-_TOP} {outer[0]} {outer[1]}" role="group" '
            f'aria-label="{escape(title)}" data-scale="{scale}">'
            f'<rect class="navcore-water" width="{width}" height="{height}"/>'
            f'<svg role="none" width="{width}" height="{height}">{content}</svg>'
            f'<g class="navcore-axes" aria-hidden="true"><rect width="{width}" height="{height}"/>'
            f'{"".join(marks)}<g transform="rotate(-90)">{upright}</g></g></svg>'
        )


def path(lines: Iterable[Array]) -> str:
    """The data of one SVG path through many lines of pixels."""
    finite = (line[np.isfinite(line).all(axis=1)] for line in lines)
    return "".join(
        "M" + "%.1f,%.1f " * len(x) % tuple(x.ravel().tolist()) for x in finite if len(x)
    )


def label(text: str, x: float, y: float, kind: str = "") -> str:
    return f'<text class="{kind}" x="{x:.1f}" y="{y:.1f}">{escape(text)}</text>'
