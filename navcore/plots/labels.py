"""Travel times written on curves, and clock times beside them, so that no label hides another."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.quiver import Quiver
from matplotlib.text import Annotation, Text
from numpy.typing import NDArray
from scipy.spatial import KDTree

Points = NDArray[np.float64]

_PLACES_PER_CURVE = 240
_GAP = 0.75  # Around a label's text, in font sizes: its frame, and a little air.
_NEARNESS = (2, 0.25), (3, 0.8), (0.3, 2.2)  # A cost, and its reach in half labels.
_MOST_FAINT = 30  # More than these leave no clear place anyway.
_TICK_WEIGHT = 24  # To hide a tick is as bad as to hide three arrows.
# Where a tick's label may stand, in order of preference.
_SIDES = np.array(
    [(1, 0), (-1, 0), (0, 1), (0, -1), (0.9, 0.8), (-0.9, 0.8), (0.9, -0.8), (-0.9, -0.8)]
)


def time_labels(times: Sequence[float]) -> list[str]:
    """Three digits, as in the paper, or four where three would not tell two times apart."""

    def written(time: float, digits: int) -> str:
        if not 1e-3 <= time < 1e7:
            return f"{time:.{digits - 1}e}"
        return f"{time:.{max(digits - 1 - int(np.floor(np.log10(time))), 0)}f}"

    count = Counter(written(time, 3) for time in times)
    return [written(time, 3 if count[written(time, 3)] == 1 else 4) for time in times]


class CurveLabels(Artist):
    """Slides each label along its curve to where it is clearest.

    It draws nothing itself. It runs before the labels are drawn, when the size of the axes is
    final, so the result holds in any layout, at any zoom, and in every file format.
    """

    zorder = -1.0

    def __init__(self, ax: Axes) -> None:
        super().__init__()
        self.ax = ax
        self.curves: dict[Text, Points] = {}
        #: Curves with no label, which a label had better not seem to belong to.
        self.faint: list[Points] = []
        self.ticks: list[Annotation] = []
        self.arrows: Quiver | None = None
        self.set_in_layout(False)

    @classmethod
    def of(cls, ax: Axes) -> "CurveLabels":
        """The one that belongs to `ax`."""
        for artist in ax.artists:
            if isinstance(artist, cls):
                return artist
        ax.add_artist(labels := cls(ax))
        return labels

    def add(self, text: Text, curve: Points) -> None:
        """Labels added first choose first. One that finds no room is not shown."""
        text.set_in_layout(False)
        self.curves[text] = curve

    def add_tick(self, text: Annotation) -> None:
        """A label that stands beside its point, on whichever side is clearest."""
        text.set_in_layout(False)
        self.ticks.append(text)

    def keep_clear_of(self, arrows: Quiver) -> None:
        self.arrows = arrows

    def draw(self, renderer: RendererBase) -> None:
        ax, to_pixels = self.ax, self.ax.transData
        self.ticks = [tick for tick in self.ticks if tick in ax.texts]
        curves = [_evenly_spaced(to_pixels.transform(curve)) for curve in self.curves.values()]
        fixed = [t for t in ax.texts if t not in self.curves and t not in self.ticks]
        boxes = [text.get_window_extent(renderer) for text in fixed]
        taken = [(box.get_points().mean(axis=0), np.array(box.size)) for box in boxes]
        point = np.asarray(renderer.points_to_pixels(1.0), dtype=float)
        lines = (to_pixels.transform(line.get_xydata()) for line in ax.lines)
        taken += [(end, np.full(2, 8 * point)) for line in lines for end in (*line[:1], *line[-1:])]
        dots = [to_pixels.transform(tick.xy) for tick in self.ticks]
        shafts = self._shafts(72 * point)
        faint = [_evenly_spaced(to_pixels.transform(x))[::4] for x in self.faint[:_MOST_FAINT]]
        marks = np.vstack([shafts, *faint, *dots * _TICK_WEIGHT])

        def place(text: Text, size: Points, places: Points, cost: Points) -> Points | None:
            frame = ax.bbox
            free = np.all((places - size / 2 >= frame.p0) & (places + size / 2 <= frame.p1), axis=1)
            for centre, other in taken:
                free &= np.any(np.abs(places - centre) >= (size + other) / 2, axis=1)
            text.set_visible(bool(free.any()))
            if not free.any():
                return None
            taken.append((best := places[np.where(free, cost, np.inf).argmin()], size))
            return np.asarray(best)

        for own, text in enumerate(self.curves):
            size = _size(text, renderer, _GAP * float(text.get_fontsize()) * point)
            cost = _clutter(curves, own, size) + 0.05 * _covered(marks, curves[own], size)
            if (best := place(text, size, curves[own], cost)) is not None:
                text.set_position(tuple(to_pixels.inverted().transform(best)))
        ink = np.vstack([shafts, *curves])
        for tick, dot in zip(self.ticks, dots, strict=True):
            size = _size(tick, renderer, 2 * point)
            places = dot + _SIDES * (size / 2 + 3.5 * point)
            cost = _covered(ink, places, size) + 0.1 * np.arange(len(places))
            if (best := place(tick, size, places, cost)) is not None:
                tick.set_position(tuple((best - dot) / point))

    def _shafts(self, inch: Points) -> Points:
        """Pixels along the arrows."""
        arrows, to_pixels = self.arrows, self.ax.transData
        if arrows is None or arrows not in self.ax.collections:
            return np.empty((0, 2))
        x, v = np.asarray(arrows.get_offsets()), np.column_stack([arrows.U, arrows.V])
        turned = v * np.diag(to_pixels.get_affine().get_matrix())[:2]
        angle, length = np.arctan2(*turned.T[::-1]), inch * np.hypot(*v.T) / arrows.scale
        shafts = length[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
        return np.vstack([to_pixels.transform(x) + part * shafts for part in np.linspace(0, 1, 8)])


def _size(text: Text, renderer: RendererBase, gap: Points) -> Points:
    text.set_visible(True)
    return np.asarray(np.add(text.get_window_extent(renderer).size, gap))


def _covered(points: Points, places: Points, size: Points) -> Points:
    """How many of the points a label would hide, at each place."""
    return np.asarray((np.abs(places[:, None] - points) < size / 2).all(axis=-1).sum(axis=1), float)


def _clutter(curves: list[Points], own: int, size: Points) -> Points:
    """How badly a label at each point of its curve would cover, or be taken for, the others."""
    places = curves[own] / (size / 2)
    cost = 0.05 * np.abs(np.linspace(-1, 1, len(places)) - 0.01)  # Other things equal, midway.
    # A label on a corner would hide where its curve turns.
    cost[5:-5] += 0.3 * np.hypot(*(places[10:] - 2 * places[5:-5] + places[:-10]).T)
    for other, curve in enumerate(curves):
        if other != own:
            distance, _ = KDTree(curve / (size / 2)).query(places, p=np.inf)
            weight = 2 if other == 0 else 1  # Above all, keep off the optimum.
            # Running along another curve is worst, then covering it, then being near it.
            near = (share * np.exp(-((distance / reach) ** 4)) for share, reach in _NEARNESS)
            cost += weight * sum(near)
    return cost


def _evenly_spaced(curve: Points) -> Points:
    length = np.concatenate([[0], np.hypot(*np.diff(curve, axis=0).T).cumsum()])
    even = np.linspace(0, length[-1], _PLACES_PER_CURVE)
    return np.column_stack([np.interp(even, length, coordinate) for coordinate in curve.T])
