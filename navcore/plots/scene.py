"""What every map shows: the land, the current's arrows, and the ends A and B."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Circle
from matplotlib.patheffects import withStroke
from numpy.typing import ArrayLike, NDArray

from navcore.model.constraints import Banks, Island
from navcore.model.formula import T
from navcore.model.problem import Problem
from navcore.plots.style import BLACK, COAST, LAND
from navcore.support.errors import finite

_SCENE = "scene"
_MARGIN = 0.09
_ARROWS_PER_INCH = 3.2


def plot_flow(problem: Problem, ax: Axes | None = None, *, time: float | None = None) -> Axes:
    """Draw the land, A, B, and the current at `time` on the flow's clock (default: departure)."""
    time = problem.departure if time is None else finite(time, "the time")
    return draw_scene(problem, ax, np.empty((0, 2)), time)


def draw_scene(problem: Problem, ax: Axes | None, points: ArrayLike, time: float) -> Axes:
    """Draw a map that takes in `points`. It replaces any earlier map, and keeps its routes."""
    earlier = [] if ax is None else ax.findobj(lambda artist: artist.get_gid() == _SCENE)
    for artist in earlier:
        artist.remove()
    if ax is not None and earlier:
        points = np.vstack([points, *(line.get_xydata() for line in ax.lines)])
    window = window_around(problem, points)
    width, height = window[1] - window[0]
    # A straight river is stretched across, as in the paper. Round things should stay round.
    straight = bool(problem.constraints) and all(isinstance(c, Banks) for c in problem.constraints)
    to_scale = max(width / height, height / width) <= (1.5 if straight else 4)
    shape = height / width if to_scale else np.clip(height / width, 0.6, 1.25)
    if ax is None:
        inches = np.round(np.array([1, shape]) * min(5.0, 6.2 / shape) + (0.8, 1.2), 1)
        _, ax = plt.subplots(figsize=(max(inches[0], 4.4), inches[1]), layout="constrained")
    ax.set(xlim=window[:, 0], ylim=window[:, 1], xlabel="$x_1$", ylabel="$x_2$")
    ax.set_aspect("equal" if to_scale else "auto")
    for artist in [
        *_land(problem, ax, window),
        *_arrows(problem, ax, window, time),
        *_ends(problem, ax),
    ]:
        artist.set_gid(_SCENE)
    return ax


def current_caption(problem: Problem) -> str:
    """What the arrows of a map stand for."""
    steady = not any(component.has(T) for component in problem.flow.expressions)
    return "current" if steady else f"current at $t$ = {problem.departure:.6g}"


def window_around(problem: Problem, points: ArrayLike) -> NDArray[np.float64]:
    """The lower left and upper right corners of a view of the points and of the land near them."""
    seen = np.vstack([points, problem.start, problem.goal])
    low, high = seen.min(axis=0), seen.max(axis=0)
    middle, size = (low + high) / 2, (high - low).max()
    for constraint in problem.constraints:
        if isinstance(constraint, Island):
            centre = np.array(constraint.centre)
            corners = centre + constraint.radius * np.array([[-1], [1]])
            if np.abs(corners - middle).max() < size:
                low, high = np.minimum(low, corners[0]), np.maximum(high, corners[1])
    extra = np.maximum(0.5 * size - (high - low), 0) / 2
    low, high = low - extra, high + extra
    for banks in (c for c in problem.constraints if isinstance(c, Banks)):
        low[0] = banks.left if banks.left > middle[0] - 2 * size else low[0]
        high[0] = banks.right if banks.right < middle[0] + 2 * size else high[0]
    return np.array([low - _MARGIN * (high - low), high + _MARGIN * (high - low)])


def _land(problem: Problem, ax: Axes, window: NDArray[np.float64]) -> list[Artist]:
    """Every fill lies over every outline, so that overlapping land has a single coast."""
    drawn: list[Artist] = []
    for constraint in problem.constraints:
        if isinstance(constraint, Island):
            for colour, width, zorder in ((COAST, 2.4, 0.4), (LAND, 0, 0.5)):
                disc = Circle(constraint.centre, constraint.radius)
                disc.set(color=colour, linewidth=width, zorder=zorder)
                drawn.append(ax.add_artist(disc))
            continue
        x = grid(window, *((2, 2) if isinstance(constraint, Banks) else (301, 601)))
        for boundary in constraint.boundaries:
            g = np.ma.masked_invalid(boundary.g(x))
            if g.min() < 0 < g.max():
                field = x[..., 0], x[..., 1], g
                drawn.append(ax.contour(*field, [0], colors=COAST, linewidths=2.4, zorder=0.4))
                fill = ax.contourf(*field, [0, 2 * g.max()], colors=LAND, antialiased=True)
                fill.set_zorder(0.5)
                drawn.append(fill)
    return drawn


def _arrows(problem: Problem, ax: Axes, window: NDArray[np.float64], time: float) -> list[Artist]:
    """Each arrow is the drift in one short time, so it is true on stretched axes too."""
    water = window.copy()
    for banks in (c for c in problem.constraints if isinstance(c, Banks)):
        water[:, 0] = np.clip(water[:, 0], banks.left, banks.right)
    inches = np.divide(ax.bbox.size, ax.figure.dpi) * np.ptp(water, axis=0) / np.ptp(window, axis=0)
    counts = np.maximum(np.round(_ARROWS_PER_INCH * inches), 6).astype(int)
    cell = (water[1] - water[0]) / counts
    x = grid(water + np.array([cell, -cell]) / 2, *counts).reshape(-1, 2)
    for boundary in problem.boundaries:
        x = x[boundary.g(x) <= 0]
    v = problem.flow.velocity(time, x)
    speed = np.hypot(*(v / cell).T)
    moving = np.isfinite(speed) & (speed > 0)
    if not moving.any():
        return []
    x, v, speed = x[moving], v[moving], speed[moving]
    # Near a pole of the flow a few arrows would dwarf the rest, so those are cut short.
    longest = min(speed.max(), 2 * np.quantile(speed, 0.9))
    v *= np.minimum(1, longest / speed)[:, None]
    arrows = ax.quiver(
        *x.T,
        *v.T,
        angles="xy",
        scale_units="xy",
        scale=longest / 0.8,
        pivot="middle",
        units="inches",
        width=0.006,
        headwidth=6,
        headlength=7,
        headaxislength=6,
        color=BLACK,
        zorder=0.6,
    )
    return [arrows]


def _ends(problem: Problem, ax: Axes) -> list[Artist]:
    """Each letter lies on the side away from the other end, where routes seldom go."""
    ends = np.array([problem.start, problem.goal])
    across = (ends[1] - ends[0]) / (np.ptp(ax.get_xlim()), np.ptp(ax.get_ylim()))
    away = 12 * across / np.hypot(*across)
    dots = ax.scatter(ends[:, 0], ends[:, 1], 42, "white", edgecolors=BLACK, lw=1.5, zorder=6)
    drawn: list[Artist] = [dots]
    for letter, end, offset in zip("AB", ends, (-away, away), strict=True):
        text = ax.annotate(letter, end, offset, textcoords="offset points", zorder=6)
        text.set(ha="center", va="center", fontsize=12, fontweight="bold")
        text.set_path_effects([withStroke(linewidth=4, foreground="white")])
        drawn.append(text)
    return drawn


def grid(window: NDArray[np.float64], columns: int, rows: int) -> NDArray[np.float64]:
    (left, bottom), (right, top) = window
    axes = np.linspace(left, right, columns), np.linspace(bottom, top, rows)
    return np.stack(np.meshgrid(*axes), axis=-1)
