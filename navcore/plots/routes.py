"""Extremals on the map: a whole field, or one route arc by arc."""

import textwrap
from collections.abc import Sequence
from numbers import Integral
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patheffects import AbstractPathEffect, Normal, Stroke
from matplotlib.text import Text
from matplotlib.typing import ColorType

from navcore.plots import style
from navcore.plots.labels import CurveLabels, Points, time_labels
from navcore.plots.scene import Scene, refuse_a_sea
from navcore.plots.voyage import show_voyage, track_of
from navcore.search.results import Extremal, Field
from navcore.support.errors import ProblemError, brief, finite

# The eye can match this many labels to their curves. A larger field shows its fastest few.
_SMALL_FIELD, _FASTEST_FEW = 7, 5
_LONGEST_CAPTION = 44  # Letters of a speed's formula that fit under the narrowest map.

_HALO: list[AbstractPathEffect] = [
    Stroke(linewidth=6.5, foreground=style.HIGHLIGHT, alpha=0.5),
    Normal(),
]


def plot_field(
    field: Field,
    ax: Axes | None = None,
    *,
    legend: bool = True,
    time: float | None = None,
    color: ColorType | None = None,
    label: str | None = None,
    labelled: int | None = None,
) -> Axes:
    """Draw every extremal: the optimum highlighted, and the fastest few with their travel times.

    As in the paper, an extremal is blue in open water, red along the left bank and black along
    the right. It is green along any other shore. `labelled` says how many are in front; the
    slower ones are thin and pale. The other options are those of `plot_route`.
    """
    time = None if time is None else finite(time, "the time")
    count = in_front(field, labelled)
    tracks = [track_of(extremal) for extremal in field]
    scene = Scene.around(field.problem, ax, np.vstack([track.x for track in tracks]))
    lines, _ = draw_extremals(scene.ax, field, [track.x for track in tracks], count, color)
    show_voyage(scene, tracks[0], time, over=True)
    if label is not None:
        lines[0].set_label(label)
    if legend:
        keys = field_keys(field, lines, count, by_place=color is None)
        scene.legend(keys if label is None else dict(list(keys.items())[1:]), caption(field))
    warn_if_incomplete(scene.ax, field)
    return scene.ax


def plot_route(
    extremal: Extremal,
    ax: Axes | None = None,
    *,
    legend: bool = True,
    time: float | None = None,
    color: ColorType | None = None,
    label: str | None = None,
    **line: Any,
) -> Axes:
    """Draw one extremal, each arc in the colour of where it runs, with its junctions marked.

    Parameters
    ----------
    time : show the current at this moment of the flow's clock, and mark the vehicle. By default
        each arrow shows the current at the moment when the vehicle is nearest to it.
    color, label : one colour for the whole route, and its name in the legend. With these, and
        matplotlib's other options for a line, several routes can share one `ax`.
    """
    refuse_a_sea(extremal.problem)
    time = None if time is None else finite(time, "the time")
    color = line.pop("c", color)
    track = track_of(extremal)
    scene = Scene.around(extremal.problem, ax, track.x)
    keys: dict[str, Artist] = {}
    for arc in extremal.arcs:
        name = "singular arc" if arc.kind == "singular" else style.place_of(arc.constraint)
        usual = style.PURPLE if arc.kind == "singular" else style.colour_at(name)
        (drawn,) = scene.ax.plot(*track_of(extremal, arc).x.T, linewidth=2.2, zorder=3)
        drawn.set(color=usual if color is None else color, **line)
        if label is not None and arc.kind != "jump":
            drawn.set_label(label)
            label = None
        if arc.kind == "jump" and name == "polygon":  # At a corner, of which there may be hundreds.
            drawn.set(marker="o", markersize=2.5)
        elif arc.kind == "jump":
            name = r"jump in $\mu$"
            drawn.set(linestyle="", marker="D", markersize=6, mfc=style.HIGHLIGHT, zorder=4)
        elif arc.kind != "free":
            drawn.set(marker="o", markersize=4.5, markevery=[0, -1], zorder=3.5)
        if color is None or drawn.get_marker() == "D":
            keys[name] = _key(drawn)
    ink = style.BLACK if color is None else color
    _write_time(scene.ax, time_labels([extremal.time])[0], track.x, ink, optimal=False)
    show_voyage(scene, track, time)
    if legend:
        scene.legend(keys, caption(extremal))
    warn_if_incomplete(scene.ax, extremal)
    return scene.ax


def in_front(field: Field, labelled: int | None) -> int:
    """How many extremals are drawn in full, with their times."""
    if labelled is None:
        return len(field) if len(field) <= _SMALL_FIELD else _FASTEST_FEW
    if not isinstance(labelled, Integral) or labelled < 1:
        raise ProblemError(f"labelled must be a whole number from 1 up, not {brief(labelled)}.")
    return min(labelled, len(field))


def draw_extremals(
    ax: Axes,
    extremals: Field | Sequence[Extremal],
    curves: Sequence[Points],
    count: int,
    color: ColorType | None = None,
) -> tuple[list[Line2D], list[Text]]:
    """A line for each extremal, and the travel times of the first `count`."""
    times = time_labels([extremal.time for extremal in extremals[:count]])
    lines, texts = [], []
    for rank, (extremal, curve) in enumerate(zip(extremals, curves, strict=True)):
        colour = style.colour_of(extremal) if color is None else color
        (line,) = ax.plot(*curve.T, color=colour, linewidth=1.25, zorder=3 + 1 / (1 + rank))
        lines.append(line)
        if rank == 0:
            line.set(linewidth=2.6, path_effects=_HALO)
        if rank < count:
            texts.append(_write_time(ax, times[rank], curve, colour, optimal=rank == 0))
        else:
            line.set(linewidth=0.6, alpha=0.3, zorder=2)
            CurveLabels.of(ax).faint.append(curve)
    return lines, texts


def field_keys(
    field: Field, lines: Sequence[Line2D], count: int, *, by_place: bool = True
) -> dict[str, Artist]:
    """The legend's entries for the lines of `draw_extremals`, with the optimum's first."""
    best = "optimum" if field.complete else "fastest found"
    keys: dict[str, Artist] = {f"{best}: {style.main_place(field.optimal)}": _key(lines[0])}
    if by_place:
        ranked = zip(field[1:count], lines[1:], strict=False)
        keys |= {style.main_place(extremal): _key(line) for extremal, line in ranked}
    if slower := field[count:]:
        ends = dict.fromkeys(time_labels([slower[0].time]) + time_labels([slower[-1].time]))
        keys[f"{len(slower)} slower: {' to '.join(ends)}"] = _key(lines[-1])
    return keys


def caption(result: Field | Extremal) -> str:
    """The legend's title, which names the control set."""
    controls = textwrap.shorten(str(result.problem.controls), _LONGEST_CAPTION, placeholder=" ...)")
    return f"Travel time{'s' * isinstance(result, Field)} with {controls}"


def warn_if_incomplete(ax: Axes, result: Field | Extremal) -> None:
    if not result.complete:
        note = ax.text(1.02, 0.5, style.INCOMPLETE, transform=ax.transAxes, rotation=90)
        note.set(ha="left", va="center", color=style.RED, fontsize=9)


def _key(line: Line2D) -> Line2D:
    key = Line2D([], [])
    key.update_from(line)
    return key


def _write_time(ax: Axes, label: str, curve: Points, colour: ColorType, *, optimal: bool) -> Text:
    x1, x2 = curve[len(curve) // 2]
    text = ax.text(x1, x2, label, color=colour, ha="center", va="center", zorder=5)
    text.set(fontsize=10 if optimal else 8.5, fontweight="bold" if optimal else "normal")
    paper = "#fff6cc" if optimal else "white"
    text.set_bbox({"boxstyle": "round,pad=0.2", "fc": paper, "ec": colour, "linewidth": 0.5})
    CurveLabels.of(ax).add(text, curve)
    return text
