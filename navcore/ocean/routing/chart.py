"""The part of a sea that a voyage needs, resampled on a square lattice of its conformal map."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from scipy.interpolate import CubicSpline

from navcore.ocean.earth import Array, length_text
from navcore.ocean.grids import Flags, Vectors
from navcore.ocean.patch import Patch
from navcore.ocean.routing import graph
from navcore.ocean.routing.projection import Points, Projection
from navcore.ocean.routing.shoreline import Outline, shoreline
from navcore.ocean.routing.spline import Spline, sharpen
from navcore.ocean.sea import time_weights

if TYPE_CHECKING:
    from navcore.ocean.voyage import Voyage

#: The lattice runs this many nodes beyond its box. All but the last one and a half are land.
FRAME = 4
# A short voyage gets a lattice finer than the file's, to have about this many nodes.
_FEWEST_NODES = 5_000
# These bound the memory: the nodes, their values at all times, and the points of the shoreline.
_MOST_NODES, _MOST_VALUES, _MOST_SHORE_POINTS = 800_000, 12_000_000, 16_000_000
# The shoreline has this many points to a cell, which keeps a strait of one cell open. Land that
# the user draws is exact, so it gets about this many points in all.
_SHORE_POINTS_PER_CELL, _POINTS_FOR_POLYGONS = 4, 3_000_000
# A margin of this many points hides all finer detail.
_POINTS_PER_MARGIN = 16
# The share of a graded grid's cells that may be smaller than the shoreline resolves.
_SMALLEST_SHARE = 0.1
#: In spacings: g is a distance this far from the coast.
SIGHT = 4
# Reading takes in this share more than the box, for the frame; and samples its sides this often.
_SPARE, _SAMPLES_PER_SIDE = 0.06, 100


@dataclass(frozen=True)
class Box:
    """A rectangle of the map, between two corners."""

    low: complex
    high: complex

    @property
    def size(self) -> complex:
        return self.high - self.low

    @property
    def area(self) -> float:
        return self.size.real * self.size.imag

    def holds(self, points: Points) -> Flags:
        low, high = points - self.low, self.high - points
        return np.asarray((low.real >= 0) & (low.imag >= 0) & (high.real >= 0) & (high.imag >= 0))

    def widened(self, by: complex) -> "Box":
        return Box(self.low - by, self.high + by)

    def within(self, other: "Box") -> "Box":
        return Box(
            complex(max(self.low.real, other.low.real), max(self.low.imag, other.low.imag)),
            complex(min(self.high.real, other.high.real), min(self.high.imag, other.high.imag)),
        )

    @classmethod
    def around(cls, points: Points) -> "Box":
        x, y = points.real, points.imag
        return cls(complex(x.min(), y.min()), complex(x.max(), y.max()))

    def outline(self) -> Points:
        low, size = self.low, self.size
        corners = [low, low + size.real, self.high, low + 1j * size.imag, low]
        return np.interp(np.linspace(0, 4, 4 * _SAMPLES_PER_SIDE + 1), range(5), corners)


class Chart:
    """The current and the coast in a box, for `span` seconds from the voyage's departure.

    With a span of zero the water is still. Times on a chart count from the departure.
    """

    def __init__(self, voyage: "Voyage", projection: Projection, box: Box, span: float) -> None:
        self.voyage, self.projection, self.span = voyage, projection, span
        self.ends = projection.points([voyage.start, voyage.goal])
        sea, first = voyage.sea, voyage.clock
        around = self._places_around(box)
        patches = sea.patches(around, first, first + span)
        patch = next(patches)
        coast = self._coast(patch)
        water = (
            box if coast.land_below is False else Box.around(np.append(coast.segments, self.ends))
        )
        self.box = box.within(water)
        #: The side of the file's cells, in metres: a small one, and a usual one.
        self.small_cell, self.cell = self._cells(around)
        times = sea.source.times[sea.moments(first, first + span)] - first
        clock = _even_times(times) if len(times) > 1 and span else np.zeros(1)
        self.epoch, self.interval = (
            float(clock[0]),
            float(np.diff(clock)[0] if clock[1:].size else 1),
        )
        self._lay_lattice(len(clock))
        self.scale = projection.scale(self.points)
        self.shore = self._shore(coast)
        #: Whether any gap in the data was filled.
        self.has_gaps = False
        self.current: Vectors = np.zeros((len(clock), *self.shape), np.complex64)
        if span:
            self._resample(itertools.chain([patch], patches), time_weights(times, clock))

    def __getstate__(self) -> dict[str, Any]:
        return {name: part for name, part in vars(self).items() if name != "net"}  # Addresses.

    def _places_around(self, box: Box) -> Array:
        """Places whose window holds all of the sea that lies in the box."""
        wider = box.widened(_SPARE * abs(box.size) * (1 + 1j))
        landmarks = self.voyage.sea.landmarks
        inside = landmarks[wider.holds(self.projection.points(landmarks))]
        return np.concatenate(
            [self.projection.places(np.append(wider.outline(), self.ends)), inside]
        )

    def _cells(self, around: Array) -> tuple[float, float]:
        window = self.voyage.sea.source.grid.window(around, _FEWEST_NODES)
        near = self.box.holds(self.projection.points(window.places))
        sizes = window.sizes[near] if near.any() else window.sizes
        small, usual = np.quantile(sizes[sizes > 0], [_SMALLEST_SHARE, 0.5])
        return float(small), float(usual)

    def _coast(self, patch: Patch) -> Outline:
        segments = self.projection.points(patch.window.coast(patch.wet))
        # The map is cut on the far side of the earth.
        whole = np.abs(np.diff(segments.real)[:, 0]) < math.pi * self.projection.radius
        return Outline(segments[whole], not patch.window.afloat(self.projection.pole, patch.wet)[0])

    def _lay_lattice(self, records: int) -> None:
        size, area = self.box.size, self.box.area
        wanted = min(self.cell, math.sqrt(area / _FEWEST_NODES))
        most = max(min(_MOST_NODES, _MOST_VALUES / records), _FEWEST_NODES)
        self.spacing = max(wanted, math.sqrt(area / most))
        self.origin = self.box.low - FRAME * self.spacing * (1 + 1j)
        columns, rows = (math.ceil(side / self.spacing) for side in (size.real, size.imag))
        self.shape = columns + 2 * FRAME + 1, rows + 2 * FRAME + 1

    @property
    def is_coarse(self) -> bool:
        """Whether memory forced a lattice that is coarser than the file's."""
        return self.spacing > self.cell

    @property
    def _indices(self) -> Points:
        return np.arange(self.shape[0])[:, None] + 1j * np.arange(self.shape[1])

    @property
    def points(self) -> Points:
        """Where each node lies on the map."""
        return self.origin + self.spacing * self._indices

    def _shore(self, coast: Outline) -> Spline:
        margin, nodes = self.voyage.margin, math.prod(self.shape)
        finest = max(self.small_cell / _SHORE_POINTS_PER_CELL, margin / _POINTS_PER_MARGIN)
        ratio = max(math.ceil(self.spacing / finest), 2)
        if self.voyage.obstacles:
            ratio = max(ratio, math.isqrt(_POINTS_FOR_POLYGONS // nodes))
        ratio = min(ratio, math.isqrt(_MOST_SHORE_POINTS // nodes))
        spacing, (columns, rows) = self.spacing / ratio, ((n - 1) * ratio + 1 for n in self.shape)
        margins = margin * np.interp(
            np.arange(rows) / ratio, range(self.shape[1]), self.scale.max(0)
        )
        outlines = [Outline(coast.segments, coast.land_below, margins)]
        if self.voyage.obstacles:
            outlines.append(self._obstacles())
        reach, frame = SIGHT * self.spacing, (FRAME - 1.5) * self.spacing
        return shoreline(outlines, self.ends, self.origin, spacing, (columns, rows), reach, frame)

    def _obstacles(self) -> Outline:
        shapes = []
        for ring in self.voyage.obstacles:
            points = self.projection.points(ring)
            if np.abs(np.diff(points.real)).max() < math.pi * self.projection.radius:
                shapes.append(
                    shapely.Polygon(np.column_stack([points.real, points.imag])).buffer(0)
                )
        near = self.box.widened(2 * FRAME * self.spacing * (1 + 1j))
        frame = shapely.box(near.low.real, near.low.imag, near.high.real, near.high.imag)
        land = shapely.segmentize(shapely.union_all(shapes) & frame, self.spacing)
        rings = [np.array(r.coords) @ [1, 1j] for r in shapely.get_rings(shapely.get_parts(land))]
        segments = [np.column_stack([ring[:-1], ring[1:]]) for ring in rings if len(ring)]
        return Outline(np.concatenate([np.empty((0, 2), complex), *segments]), False)

    def _resample(self, patches: Iterator[Patch], weights: Array) -> None:
        points, done = self.points.ravel(), 0
        east = self.projection.east(points).astype(np.complex64)
        current = self.current.reshape(len(self.current), -1)
        is_even = len(weights) == weights.shape[1] and np.allclose(weights, np.eye(len(weights)))
        for patch in patches:
            if not done:
                interpolate = patch.window.interpolator(self.projection.places(points))
            these, done = slice(done, done + len(patch.times)), done + len(patch.times)
            if is_even:
                current[these] = interpolate(patch.values) * east
            else:
                current += weights[:, these].astype(np.float32) @ (interpolate(patch.values) * east)
            self.has_gaps |= bool(patch.filled.any())

    @cached_property
    def flow(self) -> Spline:
        """The current on the map, as a spline through the lattice's values."""
        if len(self.current) == 1:
            coefficients, epoch = self.current.copy(), 0.0
        else:
            flat = self.current.reshape(len(self.current), -1).view(np.float32)
            coefficients = (_sharpening(len(flat)) @ flat).view(np.complex64)
            coefficients, epoch = coefficients.reshape(-1, *self.shape), self.epoch - self.interval
        sharpen(coefficients)
        return Spline(coefficients, self.origin, self.spacing, epoch, self.interval)

    @cached_property
    def drift(self) -> Array:
        """The greatest speed of the current at each node, on the map."""
        fastest = np.zeros(self.shape)
        for record in self.current:
            np.maximum(fastest, np.abs(record), out=fastest)
        return fastest

    @cached_property
    def end_nodes(self) -> tuple[int, int]:
        """The nodes that the graph moves onto the start and the goal."""
        at = np.round((self.ends - self.origin) / self.spacing)
        start, goal = (int(end.real) * self.shape[1] + int(end.imag) for end in at)
        return start, goal

    @cached_property
    def net(self) -> graph.Net:
        nodes, fineness = self._indices, self.shore.spacing / self.spacing
        g = self.shore.coefficients[0]
        graph.move_offshore(g, round(1 / fineness), -self.spacing / 2, nodes)
        nodes.flat[list(self.end_nodes)] = (self.ends - self.origin) / self.spacing
        points = (self.origin + self.spacing * nodes).view(float).reshape(*self.shape, 2)
        clearance = -self.shore(0, points)[..., 0] / self.spacing
        where = self.epoch, self.interval, self.origin, self.spacing
        return graph.Net(nodes, clearance, self.current, *where, *self.shore.native(), fineness / 2)

    @property
    def notes(self) -> tuple[str, ...]:
        """What the limits on memory cost."""
        notes = []
        if self.spacing > 1.5 * self.cell:
            notes.append(
                f"To fit in memory, the current is sampled {length_text(self.spacing)} apart."
            )
        narrowest = _SHORE_POINTS_PER_CELL * self.shore.spacing
        if narrowest > 1.5 * max(self.small_cell, self.voyage.margin):
            notes.append(f"To fit in memory, straits under {length_text(narrowest)} may be closed.")
        return tuple(notes)


def _even_times(times: Array) -> Array:
    """Even times as close as the records are, but for any few that are far closer than most."""
    steps = np.diff(times)
    step = max(steps.min(), steps.mean() / 4)
    return np.linspace(times[0], times[-1], round((times[-1] - times[0]) / step) + 1)


def _sharpening(count: int) -> Array:
    """The matrix from even records to the B-spline coefficients of the cubic spline through them.

    It has a coefficient before the first, and a few that continue the spline past the last.
    """
    spline, at = CubicSpline(np.arange(count), np.eye(count)), np.arange(-1, count + 1)
    rows = spline(at) - spline(at, 2) / 6
    return np.concatenate([rows, rows[[-1, -1, -1]]]).astype(np.float32)
