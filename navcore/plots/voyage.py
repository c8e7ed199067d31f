"""One voyage on a map: the time along its route, and the current that the vehicle meets."""

import math

import numpy as np
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from navcore.plots import current, style
from navcore.plots.current import Track
from navcore.plots.labels import CurveLabels
from navcore.plots.scene import Scene
from navcore.plots.window import Array
from navcore.search.results import Arc, Extremal

_INCHES_A_TICK = 1.2  # On a small map, fewer ticks leave room for their labels.
_FEWEST_TICKS = 4  # Rounding the step down gives up to 2.5 times as many.


def track_of(extremal: Extremal, arc: Arc | None = None) -> Track:
    """Points along it, rounded far below what shows, so that rounding errors change no file."""
    elapsed = style.times_along(extremal, arc)
    x = extremal.sample(elapsed).x
    size = np.ptp(extremal.sample(np.linspace(0, extremal.time, 5)).x, axis=0).max()
    return Track(extremal.problem.departure + _rounded(elapsed, extremal.time), _rounded(x, size))


def show_voyage(scene: Scene, track: Track, time: float | None, *, over: bool = False) -> None:
    """Draw ticks at round times, the current met on the way, and the current all around.

    With a `time`, the current around is that of one moment, and the vehicle is marked. The
    arrows lie under the route, so as not to hide its colours, unless they are to be `over` it.
    """
    ax, when = scene.ax, track if time is None else time
    duration = track.clock[-1] - track.clock[0]
    inches = np.hypot(*np.diff(ax.transData.transform(track.x), axis=0).T).sum() / ax.figure.dpi
    step = style.round_below(duration / np.clip(round(inches / _INCHES_A_TICK), 2, _FEWEST_TICKS))
    ticks = _multiples(step, track)
    clock = _multiples(step / (2 if duration / step > _FEWEST_TICKS else 4), track)
    x = track.at(clock)
    met = scene.problem.flow.velocity(clock, x)
    top = scene.show_current(when, current.top_speed(scene.velocities(when), met))
    drawn: list[Artist] = []
    if top and met.any():
        drawn.append(arrows := current.draw_arrows(ax, x, met, top, met=True))
        arrows.set_zorder(4.2 if over else 2.9)
        CurveLabels.of(ax).keep_clear_of(arrows)
        speed, key = current.arrow_key(top, met=True)
        scene.keys = {f"current on the route, {speed}": key} | scene.keys
    places = track.at(ticks)
    dots = ax.scatter(
        places[:, 0], places[:, 1], s=13, c="white", ec=style.BLACK, lw=0.8, zorder=4.4
    )
    for tick, (x1, x2) in zip(ticks, places, strict=True):
        text = ax.annotate(f"$t$ = {tick:.12g}", (x1, x2), (0, 0), textcoords="offset points")
        text.set(ha="center", va="center", fontsize=7.5, color="0.15", zorder=4.6, gid=style.SCENE)
        text.set_path_effects([withStroke(linewidth=3.5, foreground="white", alpha=0.85)])
        CurveLabels.of(ax).add_tick(text)
    if time is not None and track.clock[0] <= time <= track.clock[-1]:
        x1, x2 = track.at(time)
        drawn.append(ax.scatter(x1, x2, s=81, c=style.HIGHLIGHT, ec=style.BLACK, zorder=6.5))
        key = Line2D([], [], ls="", marker="o", markersize=9)
        key.set(markerfacecolor=style.HIGHLIGHT, markeredgecolor=style.BLACK)
        scene.keys[f"the vehicle at $t$ = {time:.10g}"] = key
    for artist in dots, *drawn:
        artist.set_gid(style.SCENE)


def _multiples(step: float, track: Track) -> Array:
    """Round times of the voyage, but for those that would hide under A or B."""
    first, last = track.clock[0] / step + 0.1, track.clock[-1] / step - 0.1
    return step * np.arange(math.ceil(first), math.floor(last) + 1, dtype=float)


def _rounded(values: Array, size: float) -> Array:
    # The 0.3 keeps a round size, such as 4, away from where the grain changes.
    grain = 2.0 ** (math.floor(math.log2(size) + 0.3) - 17)
    return np.asarray(np.round(values / grain) * grain + 0.0)
