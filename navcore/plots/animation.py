"""A voyage, or a race of extremals, as a moving picture in its changing current."""

import base64
import io
import os
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import Any, cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image
from scipy.spatial import KDTree

from navcore.model.calculus import T
from navcore.plots import current, routes, style
from navcore.plots.scene import Scene, refuse_a_sea
from navcore.plots.voyage import track_of
from navcore.search.results import Extremal, Field
from navcore.support.errors import ProblemError, brief, positive
from navcore.support.writing import checked_path, make_folder, write_atomically

_MOST_FRAMES, _DPI_RANGE = 600, (30, 200)  # All frames are held in memory.
_COLOURS = 128  # Enough for smooth edges. More only make the file larger.
_LOOKS_FOR_JETS = 6  # Moments of the film at which to see whether the water needs shading.
_PAUSE = 1500  # Milliseconds on the last frame.
_QUICKEST = 20  # Milliseconds. Browsers slow a shorter frame down.


@dataclass(frozen=True, repr=False)
class Animation:
    """A GIF. It plays when it is the last line of a notebook's cell."""

    gif: bytes
    frames: int

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write it to a file whose name ends in .gif."""
        return write_atomically(_gif_path(path), self.gif)

    def _repr_html_(self) -> str:
        data = base64.b64encode(self.gif).decode()
        return f'<img src="data:image/gif;base64,{data}" alt="The voyage in its current">'

    def __repr__(self) -> str:
        return f"<Animation of {self.frames} frames: show it in a notebook, or save it as a GIF>"


def animate_field(
    field: Field,
    path: str | os.PathLike[str] | None = None,
    *,
    frames: int = 60,
    fps: float = 12,
    dpi: float = 80,
    labelled: int | None = None,
) -> Animation:
    """Every extremal leaves at once. The film ends when those with a label have arrived.

    `path` also saves it as a GIF. It has `frames` pictures at `dpi`, and shows `fps` a second.
    """
    return _animate(field, routes.in_front(field, labelled), path, frames, fps, dpi)


def animate_route(
    route: Extremal,
    path: str | os.PathLike[str] | None = None,
    *,
    frames: int = 60,
    fps: float = 12,
    dpi: float = 80,
) -> Animation:
    """The vehicle sails one route. The options are those of `animate_field`."""
    refuse_a_sea(route.problem)
    return _animate(route, 1, path, frames, fps, dpi)


def _animate(
    result: Field | Extremal,
    count: int,
    path: str | os.PathLike[str] | None,
    frames: int,
    fps: float,
    dpi: float,
) -> Animation:
    if not isinstance(frames, Integral) or not 2 <= frames <= _MOST_FRAMES:
        raise ProblemError(
            f"frames must be a whole number from 2 to {_MOST_FRAMES}, not {brief(frames)}."
        )
    if not _DPI_RANGE[0] <= positive(dpi, "dpi") <= _DPI_RANGE[1]:
        raise ProblemError(f"dpi must lie from {_DPI_RANGE[0]} to {_DPI_RANGE[1]}, not {dpi:g}.")
    delay = np.clip(1000 / positive(fps, "fps"), _QUICKEST, 60_000)
    if path is not None:
        make_folder(_gif_path(path).parent)
    film = _Film(result, count, frames, dpi)
    animation = Animation(_gif([film.picture(now) for now in film.clock], round(delay)), frames)
    if path is not None:
        animation.save(path)
    return animation


class _Film:
    """The map is drawn once, and only what moves is drawn again for each picture."""

    def __init__(self, result: Field | Extremal, count: int, frames: int, dpi: float) -> None:
        extremals = result.extremals if isinstance(result, Field) else (result,)
        self.tracks = [track_of(extremal) for extremal in extremals]
        self.clock = np.linspace(result.problem.departure, self.tracks[count - 1].clock[-1], frames)
        # Apart from pyplot, or a notebook would show a still picture as well.
        self.canvas = cast(Any, FigureCanvasAgg(Figure(dpi=dpi)))
        curves = [track.x for track in self.tracks]
        self.scene = Scene.around(result.problem, None, np.vstack(curves), self.canvas.figure)
        ax = self.scene.ax
        self.moving: list[Artist] = []
        self._add_current()
        self.lines, self.times = routes.draw_extremals(ax, extremals, curves, count)
        keys = routes.field_keys(result, self.lines, count) if isinstance(result, Field) else {}
        self.scene.legend(keys, routes.caption(result))
        routes.warn_if_incomplete(ax, result)
        ranks = range(len(curves))[::-1]  # The fastest is drawn last, on top.
        self.boats = ax.scatter(
            [x[0, 0] for x in curves],
            [x[0, 1] for x in curves],
            s=[70 if rank == 0 else 30 if rank < count else 10 for rank in ranks],
            c=[to_rgba(self.lines[rank].get_color()) for rank in ranks],
            ec="white",
            lw=0.5,
            zorder=7,
        )
        self.title = ax.set_title("t = 0", loc="left")
        in_front = [a for a in (*ax.collections, *ax.texts) if a.get_zorder() > 2]
        self.moving += [*self.lines, *in_front, self.title]
        self.canvas.draw()  # This settles the layout, and the places of the labels.
        self.canvas.figure.set_layout_engine("none")
        self.placed = [text.get_visible() for text in self.times]
        self.moving = sorted(dict.fromkeys(self.moving), key=Artist.get_zorder)
        for artist in self.moving:
            artist.set_animated(True)
        if self.shading is not None:  # matplotlib draws an image even if it is animated.
            self.shading.set_data(np.zeros((1, 1)))
        self.canvas.draw()
        self.still = self.canvas.copy_from_bbox(self.canvas.figure.bbox)

    def _add_current(self) -> None:
        """Arrows to one scale for the whole film, so that a tide is seen to slacken."""
        scene, clock, problem, ax = self.scene, self.clock, self.scene.problem, self.scene.ax
        self.jets = current.Jets(problem, scene.window)
        shading = self.jets.shade(ax, clock[:: max(1, len(clock) // _LOOKS_FOR_JETS)], scene.keys)
        #: The shading, if there is any and it changes.
        self.shading = None if current.is_steady(problem) else shading
        if not problem.controls.expression.has(T):
            scene.show_speed(problem.departure)
        if self.shading is not None:  # Whatever lies over it has to be drawn again with it.
            self.moving += [self.shading, *ax.collections, *ax.patches, *ax.spines.values()]
        around = scene.velocities(clock[:, None])
        self.top = current.top_speed(around, problem.flow.velocity(clock, self.tracks[0].at(clock)))
        self.arrows = None
        if self.top:
            self.arrows = current.draw_arrows(ax, scene.places, around[0], self.top)
            speed, key = current.arrow_key(self.top)
            scene.keys[f"current, {speed}"] = key
            for artist in self.arrows, key:
                artist.set_color(style.MET)
            self.moving.append(self.arrows)

    def picture(self, now: float) -> NDArray[np.uint8]:
        self.canvas.restore_region(self.still)
        if self.shading is not None:
            self.shading.set_data(self.jets.speed(now))
        if self.arrows is not None:
            self.arrows.set_UVC(*current.shortened(self.scene.velocities(now), self.top).T)
        here = np.array([track.at(now) for track in self.tracks])
        for line, track, x in zip(self.lines, self.tracks, here, strict=True):
            line.set_data(*np.vstack([track.x[track.clock < now], x]).T)
        for text, placed, track in zip(self.times, self.placed, self.tracks, strict=False):
            text.set_visible(placed and now >= track.clock[-1])
        self.boats.set_offsets(here[::-1])
        decimals = max(0, 2 - int(np.floor(np.log10(np.ptp(self.clock)))))
        self.title.set_text(f"t = {now:.{decimals}f}")
        for artist in self.moving:
            self.scene.ax.draw_artist(artist)
        return np.array(self.canvas.buffer_rgba())


def _gif(pictures: Sequence[NDArray[np.uint8]], delay: int) -> bytes:
    """One palette serves all frames, so that nothing flickers and only changes are stored."""
    codes = [picture.view("<u4")[..., 0] & 0xFFFFFF for picture in pictures]
    used = np.zeros(1 << 24, bool)
    for code in codes:
        used[code] = True
    colours = np.flatnonzero(used)
    rgb = (colours[:, None] >> np.array([0, 8, 16])) & 0xFF
    some = np.concatenate([codes[i].ravel() for i in (0, len(codes) // 2, -1)])
    common, counts = np.unique(some, return_counts=True)
    commonest = common[np.argsort(-counts, kind="stable")[:_COLOURS]]
    palette = rgb[np.searchsorted(colours, commonest)]
    index = np.zeros(1 << 24, np.uint8)
    index[colours] = KDTree(palette).query(rgb)[1]
    images = [Image.fromarray(index[code]) for code in codes]
    for image in images:
        image.putpalette(palette.astype(np.uint8).tobytes())
    file, delays = io.BytesIO(), [delay] * (len(images) - 1) + [max(delay, _PAUSE)]
    images[0].save(file, "GIF", save_all=True, append_images=images[1:], duration=delays, loop=0)
    return file.getvalue()


def _gif_path(path: str | os.PathLike[str]) -> Path:
    target = checked_path(path)
    if target.suffix.lower() != ".gif":
        raise ProblemError(f"an animation is saved as a GIF; end the name {target.name!r} in .gif.")
    return target
