"""The coast as one smooth function g: a spline of the signed distance, positive on land."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from navcore.compiler.compiling import compiled, kernel
from navcore.ocean.earth import Array
from navcore.ocean.routing.projection import Points
from navcore.ocean.routing.spline import Spline

Raster = NDArray[np.float32]

# In spacings: the radius of the dent that keeps an end afloat, and how far afloat it keeps it.
_DENT, _AFLOAT = 5, 0.05
# In spacings. A straight coast gets this too, since its segments are only chords on the map.
_LEAST_OFFSET = 0.1


@dataclass(frozen=True, eq=False)
class Outline:
    """Closed curves, as segments of shape (n, 2 ends), and how far to keep from them."""

    segments: Points
    #: Whether there is land far down the map. Each crossing of a curve changes that.
    land_below: bool
    #: One for each row of the lattice, since the map's scale varies.
    margin: Array | float = 0.0


def shoreline(
    outlines: list[Outline],
    ends: Points,
    origin: complex,
    spacing: float,
    shape: tuple[int, int],
    reach: float,
    frame: float,
) -> Spline:
    """g on a lattice. It is constant beyond `reach` from a coast; the outer `frame` is land."""
    g = np.full(shape, -reach, np.float32)
    for outline in outlines:
        np.maximum(g, _depths(outline, origin, spacing, shape, reach), out=g)
    for axis, count in enumerate(shape):
        inside = spacing * np.minimum(np.arange(count), np.arange(count)[::-1])
        np.maximum(g, np.expand_dims(frame - inside, 1 - axis).astype(np.float32), out=g)
    spline = Spline(g[None], origin, spacing)
    for end in ends:
        _dent(spline, complex(end))
    return spline


def _depths(
    outline: Outline, origin: complex, spacing: float, shape: tuple[int, int], reach: float
) -> Raster:
    """The signed distance, raised so that the smoothed coast cuts no corner of the true one."""
    segments = np.ascontiguousarray((outline.segments - origin) / spacing)
    depths = np.empty(shape, np.float32)
    widest = float(np.max(outline.margin))
    _signed_distances(segments, outline.land_below, (reach + widest) / spacing + 1, depths)
    if widest:  # Smoothing moves a point by one spacing, in the mean of squares.
        depths += np.hypot(outline.margin / spacing, 1)
    else:
        corners = np.ascontiguousarray(segments).view(float).reshape(-1, 2)
        corners = corners[((corners > 2) & (corners < np.subtract(shape, 3))).all(axis=1)]
        depths -= Spline(depths[None], 0j, 1.0)(0, corners)[:, 0].min(initial=-_LEAST_OFFSET)
    depths *= spacing
    return depths


def _dent(spline: Spline, end: complex) -> None:
    """An end may lie between the true coast and the smooth one, which then gives way to it."""
    at, g = (end - spline.origin) / spline.spacing, spline.coefficients[0]
    i, j = (
        np.arange(max(int(middle) - _DENT, 0), min(int(middle) + _DENT + 2, count))
        for middle, count in zip((at.real, at.imag), g.shape, strict=True)
    )
    bump = np.maximum(1 - np.abs(i[:, None] + 1j * j - at) ** 2 / _DENT**2, 0) ** 2
    while (excess := spline(0, (end.real, end.imag))[0] + _AFLOAT / 2 * spline.spacing) > 0:
        g[np.ix_(i, j)] -= (excess + _AFLOAT / 2 * spline.spacing) * bump


@kernel
def _signed_distances(segments: Points, land_below: bool, reach: float, out: Raster) -> None:
    """In units of the lattice, and no further than `reach`."""
    columns, rows = out.shape
    for i in range(columns):
        for j in range(rows):
            out[i, j] = reach * reach
    for k in range(len(segments)):
        _lower_squares(segments[k, 0], segments[k, 1], reach, out)
    # A minus sign marks the first point above each crossing. No square is zero, so each has a sign.
    for k in range(len(segments)):
        a, b = segments[k, 0], segments[k, 1]
        first, last = math.ceil(min(a.real, b.real)), math.ceil(max(a.real, b.real))
        for i in range(max(first, 0), min(last, columns)):
            j = math.ceil(a.imag + (i - a.real) / (b.real - a.real) * (b.imag - a.imag))
            if j < rows:
                out[i, max(j, 0)] *= -1
    for i in range(columns):
        sign = 1.0 if land_below else -1.0
        for j in range(rows):
            sign = -sign if out[i, j] < 0 else sign
            out[i, j] = sign * math.sqrt(abs(out[i, j]))


@compiled
def _lower_squares(a: complex, b: complex, reach: float, squares: Raster) -> None:
    columns, rows = squares.shape
    dx, dy = b.real - a.real, b.imag - a.imag
    shrink = 1 / (dx * dx + dy * dy + 1e-30)
    low, high = int(min(a.imag, b.imag) - reach), int(max(a.imag, b.imag) + reach) + 1
    left, right = int(min(a.real, b.real) - reach), int(max(a.real, b.real) + reach) + 1
    for i in range(max(left, 0), min(right, columns)):
        for j in range(max(low, 0), min(high, rows)):
            x, y = i - a.real, j - a.imag
            share = min(max((x * dx + y * dy) * shrink, 0.0), 1.0)
            square = (x - share * dx) ** 2 + (y - share * dy) ** 2 + 1e-30
            squares[i, j] = min(squares[i, j], square)
