"""Travel times written on curves, so that no label hides another."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.text import Text
from numpy.typing import NDArray
from scipy.spatial import KDTree

Points = NDArray[np.float64]

_PLACES_PER_CURVE = 240
_GAP = 0.75  # Around a label's text, in font sizes: its frame, and a little air.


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

    def draw(self, renderer: RendererBase) -> None:
        to_pixels = self.ax.transData
        curves = [_evenly_spaced(to_pixels.transform(curve)) for curve in self.curves.values()]
        fixed = [t.get_window_extent(renderer) for t in self.ax.texts if t not in self.curves]
        taken = [(box.get_points().mean(axis=0), np.array(box.size)) for box in fixed]
        point = np.asarray(renderer.points_to_pixels(1.0), dtype=float)
        marker = np.full(2, 8 * point)
        lines = (to_pixels.transform(line.get_xydata()) for line in self.ax.lines)
        taken += [(end, marker) for line in lines for end in (*line[:1], *line[-1:])]
        frame = self.ax.bbox
        for own, text in enumerate(self.curves):
            text.set_visible(True)
            gap = _GAP * float(text.get_fontsize()) * point
            size, places = np.add(text.get_window_extent(renderer).size, gap), curves[own]
            free = np.all((places - size / 2 >= frame.p0) & (places + size / 2 <= frame.p1), axis=1)
            for centre, other in taken:
                free &= np.any(np.abs(places - centre) >= (size + other) / 2, axis=1)
            if not free.any():
                text.set_visible(False)
                continue
            best = places[np.where(free, _clutter(curves, own, size), np.inf).argmin()]
            text.set_position(tuple(to_pixels.inverted().transform(best)))
            taken.append((best, size))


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
            cost += weight * (np.exp(-(distance**2)) + 2 * np.exp(-((4 * distance) ** 2)))
    return cost


def _evenly_spaced(curve: Points) -> Points:
    length = np.concatenate([[0], np.hypot(*np.diff(curve, axis=0).T).cumsum()])
    even = np.linspace(0, length[-1], _PLACES_PER_CURVE)
    return np.column_stack([np.interp(even, length, coordinate) for coordinate in curve.T])
