"""A sweep as a picture: travel time against one name, or a map of the winning route over two."""

import itertools
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import offset_copy
from matplotlib.typing import ColorType
from numpy.typing import NDArray

from navcore.planning import Sweep
from navcore.plots import style
from navcore.support.errors import ProblemError

_NO_ROUTE = "no route"
_USUAL = {place: style.colour_at(place) for place in ("open water", "left bank", "right bank")}
_OTHERS = (style.GREEN, style.PURPLE, "#e08214", "#17becf", "#8c510a", "#e377c2", "#9a9a00")
_HOUR = 3600


def plot_sweep(
    sweep: Sweep,
    ax: Axes | None = None,
    *,
    hours: bool = False,
    color: ColorType | None = None,
    label: str | None = None,
) -> Axes:
    """Colour each point by its route, and mark the best, and those that may be wrong."""
    distinct = {name: np.unique(given, return_index=True) for name, given in sweep.values.items()}
    names = [name for name, (values, _) in distinct.items() if len(values) > 1] or [*distinct][:1]
    if len(names) > 2:
        raise ProblemError(
            f"a plot shows one or two swept names, not {len(names)}; "
            "draw a slice of travel_times yourself."
        )
    if len(names) == 2 and (color is not None or label is not None):
        raise ProblemError("color and label are for a curve, and a sweep of two names is a map.")
    if ax is None:
        _, ax = plt.subplots(figsize=(6.8, 3.2 + 0.9 * len(names)), layout="constrained")
    unit, suffix = (_HOUR, " (hours)") if hours else (1, "")
    labels = [name + suffix * (name == "departure") for name in names]
    axes = [distinct[name][0] / (unit if name == "departure" else 1) for name in names]
    order = np.ix_(*(order for _, order in distinct.values()))
    shape = [len(axis) for axis in axes]
    times = sweep.travel_times[order].reshape(shape) / unit
    routes = sweep.routes[order].reshape(shape)
    incomplete = sweep.incomplete[order].reshape(shape)
    if len(axes) == 1:
        keys, places = _curve(ax, axes[0], times, routes, color, label), [axes[0], times]
        labels.append("travel time" + suffix)
    else:
        keys = _map(ax, axes, times, routes, "travel time" + suffix)
        places = list(np.meshgrid(*axes, indexing="ij"))
    ax.set(xlabel=labels[0], ylabel=labels[1])
    if not np.isnan(times).all():
        best = [place.flat[np.nanargmin(times)] for place in places]
        star: dict[str, Any] = {"ms": 14, "mfc": style.HIGHLIGHT, "mec": style.BLACK, "mew": 0.7}
        name = "best" if sweep.complete else "best found"
        (keys[name],) = ax.plot(*best, "*", zorder=5, clip_on=False, **star)
    if not sweep.complete:
        doubtful = [place[incomplete] for place in places]
        name = "incomplete search: a faster route may exist"
        (keys[name],) = ax.plot(*doubtful, "x", color=style.BLACK, ms=7, mew=0.8, zorder=4)
    below = offset_copy(ax.transAxes, ax.get_figure(root=True), y=-32, units="points")
    placing: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "ncols": 4}
    if max(map(len, keys), default=0) > 20:
        placing["ncols"] = 2
    ax.legend(keys.values(), keys, bbox_transform=below, frameon=False, fontsize=8.5, **placing)
    return ax


def _colours(routes: NDArray[np.object_]) -> dict[str, str]:
    """The paper's colours for its three kinds of route, and further ones for the rest."""
    others = itertools.cycle(_OTHERS)
    names = sorted(set(map(str, routes.flat)) - {""})
    return {name: _USUAL.get(name) or next(others) for name in names}


def _curve(
    ax: Axes,
    values: NDArray[np.float64],
    times: NDArray[np.float64],
    routes: NDArray[np.object_],
    color: ColorType | None,
    label: str | None,
) -> dict[str, Artist]:
    keys: dict[str, Artist] = {}
    if color is None and label is None:
        ax.plot(values, times, color="0.7", linewidth=1)
        for name, colour in _colours(routes).items():
            (keys[name],) = ax.plot(values[routes == name], times[routes == name], ".", c=colour)
    else:
        ax.plot(values, times, ".-", color=color, label=label, linewidth=1)
    handles, labels = ax.get_legend_handles_labels()
    keys |= zip(labels, handles, strict=True)
    middles = (values[1:] + values[:-1]) / 2
    edges = np.concatenate([values[:1], middles, values[-1:]])
    gaps = np.flatnonzero(np.diff(np.isnan(times), prepend=False, append=False))
    for begin, end in edges[gaps].reshape(-1, 2):
        keys[_NO_ROUTE] = ax.axvspan(begin, end, fc="none", ec="0.7", hatch="//", linewidth=0.5)
    ax.grid(alpha=0.25)
    return keys


def _map(
    ax: Axes,
    axes: list[NDArray[np.float64]],
    times: NDArray[np.float64],
    routes: NDArray[np.object_],
    caption: str,
) -> dict[str, Artist]:
    # Pale, so that the contours can be read on them.
    tints = {name: 0.62 + 0.38 * np.array(to_rgb(c)) for name, c in _colours(routes).items()}
    keys: dict[str, Artist] = {name: Patch(color=tuple(tint)) for name, tint in tints.items()}
    if np.isnan(times).any():
        keys[_NO_ROUTE] = Patch(facecolor="white", edgecolor="0.7")
    codes = np.vectorize(["", *tints].index)(routes)
    palette = ListedColormap(np.array([to_rgb("white"), *tints.values()]))
    ax.pcolormesh(*axes, codes.T, cmap=palette, vmin=-0.5, vmax=len(tints) + 0.5, shading="nearest")
    if tints and np.nanmax(times) > np.nanmin(times) * (1 + 1e-6):
        contours = ax.contour(*axes, times.T, 10, colors="0.15", linewidths=0.6)
        # Left to itself, matplotlib may put a label across the edge of the map.
        lines = itertools.chain.from_iterable(contours.allsegs)
        middles = [line[len(line) // 2] for line in lines if len(line) > 8]
        ax.clabel(contours, fontsize=8, manual=middles or False)
        keys[caption] = Line2D([], [], color="0.15", linewidth=0.6)
    return keys
