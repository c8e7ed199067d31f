"""A voyage, or a race of extremals, as a moving picture in its changing current."""

import base64
import io
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image
from scipy.spatial import KDTree

from navcore.model.calculus import T
from navcore.plots import current, routes, style
from navcore.plots.scene import Scene
from navcore.plots.voyage import track_of
from navcore.search.results import Extremal, Field
from navcore.support.errors import ProblemError, brief, positive
from navcore.support.writing import checked_path, make_folder, write_atomically

_MOST_FRAMES, _DPI_RANGE = 600, (30, 200)  # All frames are held in memory.
_COLOURS = 128  # Enough for smooth edges. More only make the file larger.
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
    if not isinstance(frames, Integral) or not 2 <= frames <= _MOST_FRAMES:
        raise ProblemError(
            f"frames must be a whole number from 2 to {_MOST_FRAMES}, not {brief(frames)}."
        )
    if not _DPI_RANGE[0] <= positive(dpi, "dpi") <= _DPI_RANGE[1]:
        raise ProblemError(f"dpi must lie from {_DPI_RANGE[0]} to {_DPI_RANGE[1]}, not {dpi:g}.")
    delay = np.clip(1000 / positive(fps, "fps"), _QUICKEST, 60_000)
    if path is not None:
        make_folder(_gif_path(path).parent)
    pictures = list(_pictures(field, routes.in_front(field, labelled), frames, dpi))
    animation = Animation(_gif(pictures, round(delay)), frames)
    if path is not None:
        animation.save(path)
    return animation


def animate_route(
    route: Extremal,
    path: str | os.PathLike[str] | None = None,
    *,
    frames: int = 60,
    fps: float = 12,
    dpi: float = 80,
) -> Animation:
    """The vehicle sails one route. The options are those of `animate_field`."""
    alone = _Alone(route.problem, route.time, (route,), route.limits)
    return animate_field(alone, path, frames=frames, fps=fps, dpi=dpi)


class _Alone(Field):
    """One route, which need not be the optimum."""


def _pictures(field: Field, count: int, frames: int, dpi: float) -> Iterator[NDArray[np.uint8]]:
    """The map is drawn once, and only what moves is drawn again for each frame."""
    problem, tracks = field.problem, [track_of(extremal) for extremal in field]
    curves = [track.x for track in tracks]
    clock = np.linspace(problem.departure, tracks[count - 1].clock[-1], frames)
    canvas = FigureCanvasAgg(Figure(dpi=dpi))  # Apart from pyplot, which would show it as a still.
    scene = Scene.around(problem, None, np.vstack(curves), canvas.figure)
    ax = scene.ax
    around = scene.velocities(clock[:, None])
    met = problem.flow.velocity(clock, tracks[0].at(clock))
    top = current.top_speed(around, met)
    jets = current.Jets(problem, scene.window)
    shading = jets.shade(ax, clock[:: max(1, frames // 6)], scene.keys)
    arrows = [current.draw_arrows(ax, scene.places, around[0], top)] if top else []
    if top:
        speed, key = current.arrow_key(top)
        scene.keys[f"current, {speed}"] = key
        arrows[0].set_color(style.MET)
        key.set_color(style.MET)
    if not problem.controls.expression.has(T):
        scene.show_speed(problem.departure)
    lines, times = routes.draw_extremals(ax, field, curves, count)
    alone = isinstance(field, _Alone)
    keys = {} if alone else routes.field_keys(field, lines, count)
    scene.legend(keys, routes.caption(field.optimal if alone else field))
    routes.warn_if_incomplete(ax, field)
    sizes = [70 if rank == 0 else 30 if rank < count else 10 for rank in range(len(field))]
    colours = [line.get_color() for line in lines]
    starts = np.tile(problem.start, (len(field), 1))
    # In reverse, so that the fastest is on top.
    boats = ax.scatter(*starts.T, sizes[::-1], colours[::-1], ec="white", lw=0.5, zorder=7)
    title = ax.set_title("$t$ = 0", loc="left")
    decimals = max(0, 2 - int(np.floor(np.log10(clock[-1] - clock[0]))))
    canvas.draw()  # This settles the layout, and the places of the labels.
    canvas.figure.set_layout_engine("none")
    labelled = [text for text in times if text.get_visible()]
    ends = [artist for artist in ax.get_children() if 6 <= artist.get_zorder() < 7]
    moving: list[Artist] = [*arrows, *lines, *times, *ends, boats, title]
    if shading is not None and not current.is_steady(problem):
        # Whatever lies over the shading has to be drawn again with it.
        over = [a for a in (*ax.collections, *ax.patches) if a not in moving]
        moving += [shading, *over, *ax.spines.values()]
    for artist in moving:
        artist.set_animated(True)
    if shading is not None and shading in moving:
        shading.set_data(np.zeros((1, 1)))  # matplotlib draws an image even if it is animated.
    canvas.draw()
    still = canvas.copy_from_bbox(canvas.figure.bbox)
    for now, v in zip(clock, around, strict=True):
        canvas.restore_region(still)
        if shading is not None and shading in moving:
            shading.set_data(jets.speed(now))
        for quiver in arrows:
            quiver.set_UVC(*current.shortened(v, top).T)
        here = np.array([track.at(now) for track in tracks])
        for line, track, x in zip(lines, tracks, here, strict=True):
            line.set_data(*np.vstack([track.x[track.clock < now], x]).T)
        for text, track in zip(times, tracks, strict=False):
            text.set_visible(text in labelled and now >= track.clock[-1])
        boats.set_offsets(here[::-1])
        title.set_text(f"t = {now:.{decimals}f}")
        for artist in sorted(moving, key=Artist.get_zorder):
            ax.draw_artist(artist)
        yield np.array(canvas.buffer_rgba())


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
