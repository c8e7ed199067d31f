"""Extremals on the map: a whole field, or one route arc by arc."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patheffects import AbstractPathEffect, Normal, Stroke
from matplotlib.transforms import offset_copy

from navcore.plots import style
from navcore.plots.labels import CurveLabels, Points, time_labels
from navcore.plots.scene import current_caption, draw_scene
from navcore.search.results import Arc, Extremal, Field

#: A larger field has times written on its fastest curves only, and says so.
MAX_LABELS = 20

_HALO: list[AbstractPathEffect] = [
    Stroke(linewidth=6.5, foreground=style.HIGHLIGHT, alpha=0.65),
    Normal(),
]


def plot_field(field: Field, ax: Axes | None = None, *, legend: bool = True) -> Axes:
    """Draw every extremal with its travel time, and highlight the optimum.

    As in the paper, an extremal is blue in open water, red along the left bank and black along
    the right. It is green along any other shore.
    """
    extremals = field.extremals
    curves = [_curve(extremal) for extremal in extremals]
    ax = draw_scene(field.problem, ax, np.vstack(curves), field.problem.departure)
    labels = time_labels([extremal.time for extremal in extremals[:MAX_LABELS]])
    for rank, (extremal, curve) in enumerate(zip(extremals, curves, strict=True)):
        colour = style.colour_of(extremal)
        (line,) = ax.plot(*curve.T, color=colour, linewidth=1.1, zorder=3 + 1 / (1 + rank))
        if rank == 0:
            line.set(linewidth=2.4, path_effects=_HALO)
        elif rank >= MAX_LABELS:
            line.set(linewidth=0.5, alpha=0.4, zorder=2)
        if rank < MAX_LABELS:
            _write_time(ax, labels[rank], curve, colour, optimal=rank == 0)
    if legend:
        best = Line2D([], [], color=style.colour_of(field.optimal), lw=2.4, path_effects=_HALO)
        keys = {"optimum" if field.complete else "fastest found": best}
        for place in map(style.main_place, extremals):
            keys[place] = Line2D([], [], color=style.colour_at(place), linewidth=1.1)
        crowded = len(extremals) > MAX_LABELS
        title = f"Times of the {MAX_LABELS} fastest of {len(extremals)}" if crowded else None
        _legend(ax, keys, field, title)
    _warn_if_incomplete(ax, field)
    return ax


def plot_route(extremal: Extremal, ax: Axes | None = None, *, legend: bool = True) -> Axes:
    """Draw one extremal, each arc in the colour of where it runs, with its junctions marked."""
    curve = _curve(extremal)
    ax = draw_scene(extremal.problem, ax, curve, extremal.problem.departure)
    keys = {}
    for arc in extremal.arcs:
        x = _curve(extremal, arc)
        name = style.place_of(arc.constraint)
        (line,) = ax.plot(*x.T, color=style.colour_at(name), linewidth=2.2, zorder=3)
        if arc.kind == "jump":
            name = r"jump in $\mu$"
            line.set(linestyle="", marker="D", markersize=6, mfc=style.HIGHLIGHT, zorder=4)
        elif arc.kind != "free":
            line.set(marker="o", markersize=4.5, markevery=[0, -1], zorder=3.5)
        if arc.kind == "singular":
            name = "singular arc"
            line.set_color(style.PURPLE)
        keys[name] = Line2D([], [])
        keys[name].update_from(line)
    _write_time(ax, time_labels([extremal.time])[0], curve, style.BLACK, optimal=False)
    if legend:
        _legend(ax, keys, extremal)
    _warn_if_incomplete(ax, extremal)
    return ax


def _curve(extremal: Extremal, arc: Arc | None = None) -> Points:
    """Points along it, rounded far below what shows, so that rounding errors change no file."""
    problem = extremal.problem
    grain = 2.0 ** (math.floor(math.log2(math.dist(problem.start, problem.goal))) - 17)
    return np.round(extremal.sample(style.times_along(extremal, arc)).x / grain) * grain + 0.0


def _write_time(ax: Axes, label: str, curve: Points, colour: str, *, optimal: bool) -> None:
    x1, x2 = curve[len(curve) // 2]
    text = ax.text(x1, x2, label, color=colour, ha="center", va="center", zorder=5)
    text.set(fontsize=10 if optimal else 8, fontweight="bold" if optimal else "normal")
    paper = "#fff6cc" if optimal else "white"
    text.set_bbox({"boxstyle": "round,pad=0.2", "fc": paper, "ec": colour, "linewidth": 0.5})
    CurveLabels.of(ax).add(text, curve)


def _legend(
    ax: Axes, keys: dict[str, Line2D], result: Field | Extremal, title: str | None = None
) -> None:
    """Under the axes, where it hides nothing."""
    if any(component != 0 for component in result.problem.flow.expressions):
        arrow = Line2D([], [], color=style.BLACK, ls="", marker=r"$\rightarrow$", ms=11, mew=0.1)
        keys = keys | {current_caption(result.problem): arrow}
    below = offset_copy(ax.transAxes, ax.get_figure(root=True), y=-30, units="points")
    ax.legend(
        keys.values(),
        keys.keys(),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=below,
        ncols=3 if ax.bbox.width > 3.6 * ax.figure.dpi else 2,
        frameon=False,
        fontsize=8.5,
        title=title,
        title_fontsize=8.5,
    )


def _warn_if_incomplete(ax: Axes, result: Field | Extremal) -> None:
    if not result.complete:
        note = ax.text(1.02, 0.5, style.INCOMPLETE, transform=ax.transAxes, rotation=90)
        note.set(ha="left", va="center", color=style.RED, fontsize=9)
