"""Grids with rows and columns: where a place falls on one, and values between its points."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import contourpy
import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, sparse
from scipy.interpolate import PchipInterpolator
from scipy.spatial import cKDTree

from navcore.ocean.earth import MEAN_RADIUS, Array, east_and_north, places_of, unit_vectors

Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]
#: Velocities as east + i north, with the axes (time, cell).
Vectors = NDArray[np.complex64]

# A cubic spline forgets a value within this many cells, to a part in a million.
_REACH = 10
# In cells: a place this far beyond the outer points, as by rounding, still counts as inside.
_ROUNDING = 2e-3
# An axis whose points are this close to even steps, in cells, was saved with too few digits.
_EVEN = 0.01
_MOST_LANDMARKS, _NEWTON_STEPS = 100_000, 12


class Window(Protocol):
    """The part of a grid that is read, as a flat list of cells."""

    @property
    def indices(self) -> tuple[Indices, ...]:
        """What to read along each axis of the grid."""

    @property
    def count(self) -> int:
        """How many cells it has."""

    @property
    def places(self) -> Array:
        """The middle of each cell."""

    @property
    def sizes(self) -> Array:
        """The shorter side of each of the file's cells, in metres."""

    @property
    def neighbours(self) -> Any:
        """A sparse matrix with ones between cells that touch."""

    def cells_at(self, places: Array) -> Indices:
        """The cell that holds each place, or -1."""

    def afloat(self, places: Array, wet: Flags) -> Flags:
        """Whether each place is in the water, given which cells are."""

    def interpolator(self, places: Array) -> Callable[[Vectors], Vectors]:
        """A function from values in the cells to values at the places."""

    def coast(self, wet: Flags) -> Array:
        """The outline of the wet cells, as segments of shape (n, 2 ends, 2)."""


class Grid:
    """Points in rows and columns. A fractional (row, column) names any place between them."""

    kind: str
    shape: tuple[int, int]
    #: Whether the last column lies beside the first.
    periodic: bool

    def locate(self, places: Array) -> Array:
        """The fractional (row, column) of each place. Outside it is out of range, or NaN."""
        raise NotImplementedError

    def place(self, at: Array) -> Array:
        """The inverse of `locate`."""
        raise NotImplementedError

    def window(self, places: Array | None = None, most: float = np.inf) -> "Block":
        """The block around some places, or all; with every n-th point if it has over `most`."""
        beyond = _REACH * self.periodic
        spans = [(0, self.shape[0] - 1), (-beyond, self.shape[1] - 1 + beyond)]
        if places is not None:
            at = self.locate(places)
            at = at[np.isfinite(at).all(axis=1)]
            at = at if len(at) else np.zeros((1, 2))
            spans = [self._span(at[:, axis], axis) for axis in (0, 1)]
        count = np.prod([last - first + 1.0 for first, last in spans])
        stride = max(1, int(np.ceil(np.sqrt(count / most))))
        rows, columns = (np.arange(first, last + 1, stride) for first, last in spans)
        return Block(self, rows, columns, stride)

    def _span(self, at: Array, axis: int) -> tuple[int, int]:
        count = self.shape[axis]
        if axis == 1 and self.periodic:
            taken = np.unique(np.floor(at).astype(int) % count)
            gaps = np.diff(taken, append=taken[0] + count)
            first = int(taken[(gaps.argmax() + 1) % len(taken)])
            return first - _REACH, first + count - int(gaps.max()) + 1 + _REACH
        low, high = np.clip([at.min(), at.max()], 0, count - 1)
        return max(int(low) - _REACH, 0), min(int(high) + 1 + _REACH, count - 1)

    def x_direction(self, at: Array) -> NDArray[np.complex128]:
        """The direction in which the column grows, as east + i north of size one."""
        ahead, behind = (unit_vectors(self.place(np.add(at, [0, step]))) for step in (1, -1))
        east, north = east_and_north(self.place(at))
        way = np.vecdot(ahead - behind, east) + 1j * np.vecdot(ahead - behind, north)
        with np.errstate(invalid="ignore"):
            return np.asarray(way / np.abs(way))


class Rectilinear(Grid):
    """Rows of one latitude and columns of one longitude, both ascending."""

    kind = "longitude and latitude"

    def __init__(self, longitudes: Array, latitudes: Array) -> None:
        self.shape = len(latitudes), len(longitudes)
        seam = longitudes[0] + 360 - longitudes[-1]
        self.periodic = bool(seam < 1.5 * np.diff(longitudes).max())
        if self.periodic:
            longitudes = np.append(longitudes, longitudes[0] + 360)
        self._axes = _Axis(latitudes), _Axis(longitudes)
        self._west = (longitudes[0] + longitudes[-1]) / 2 - 180

    def locate(self, places: Array) -> Array:
        longitudes = (places[..., 0] - self._west) % 360 + self._west
        return np.stack([self._axes[0].index(places[..., 1]), self._axes[1].index(longitudes)], -1)

    def place(self, at: Array) -> Array:
        columns = at[..., 1] % self.shape[1] if self.periodic else at[..., 1]
        latitudes = np.clip(self._axes[0].value(at[..., 0]), -90, 90)
        return np.stack([self._axes[1].value(columns), latitudes], -1)


class _Axis:
    """Ascending values against their index, continued in a straight line beyond the ends."""

    def __init__(self, values: Array) -> None:
        count = len(values)
        self.first, self.step = values[0], (values[-1] - values[0]) / (count - 1)
        self.values, self.indices = values, np.arange(count, dtype=float)
        self.even = np.abs(values - self.first - self.step * self.indices).max() < _EVEN * self.step

    def index(self, value: Array) -> Array:
        if self.even:
            return np.asarray((value - self.first) / self.step)
        inside = np.clip(value, self.values[0], self.values[-1])
        within = PchipInterpolator(self.values, self.indices)(inside)
        return np.asarray(within + (value - inside) / self.step)

    def value(self, index: Array) -> Array:
        if self.even:
            return np.asarray(self.first + self.step * index)
        inside = np.clip(index, 0, self.indices[-1])
        within = PchipInterpolator(self.indices, self.values)(inside)
        return np.asarray(within + (index - inside) * self.step)


class Curvilinear(Grid):
    """Any rows and columns, given by the place of every point."""

    def __init__(self, places: NDArray[Any], kind: str, periodic: bool = False) -> None:
        self.places, self.kind, self.periodic = _with_rim(places), kind, periodic
        self.shape = places.shape[0], places.shape[1]

    @cached_property
    def _landmarks(self) -> tuple[Any, Array, float]:
        """A tree of some of the points, their indices, and the widest gap between them."""
        stride = int(np.ceil(np.sqrt(np.prod(self.shape) / _MOST_LANDMARKS)))
        vectors = unit_vectors(self.places[::stride, ::stride])
        known = np.isfinite(vectors).all(axis=-1)
        gap = max(np.nanmax(np.linalg.norm(np.diff(vectors, axis=a), axis=-1)) for a in (0, 1))
        return cKDTree(vectors[known]), stride * np.argwhere(known).astype(float), float(gap)

    def locate(self, places: Array) -> Array:
        """From the nearest landmark, by Newton's method on the cell's bilinear map."""
        flat = places.reshape(-1, 2)
        tree, landmarks, gap = self._landmarks
        east, north = east_and_north(flat)
        away, nearest = tree.query(unit_vectors(flat), distance_upper_bound=3 * gap)
        at = np.full(flat.shape, np.nan)
        active = np.flatnonzero(np.isfinite(away))
        at[active] = landmarks[nearest[active]]
        for _ in range(_NEWTON_STEPS):
            if not len(active):
                break
            axes = east[active], north[active]
            miss, down, along = (
                np.vecdot(part, axes[0]) + 1j * np.vecdot(part, axes[1])
                for part in self._bilinear(at[active])
            )
            with np.errstate(all="ignore"):
                step = np.stack([(miss.conj() * along).imag, (down.conj() * miss).imag], -1)
                step /= (down.conj() * along).imag[:, None]
            at[active] -= step
            moving = np.abs(step).max(axis=1)
            at[active[~np.isfinite(moving)]] = np.nan
            active = active[(moving > 1e-4) & np.isfinite(moving)]
        at[active] = np.nan
        return at.reshape(places.shape)

    def place(self, at: Array) -> Array:
        return places_of(self._bilinear(at.reshape(-1, 2))[0]).reshape(at.shape)

    @cached_property
    def _vectors(self) -> Array | None:
        """Every point on the unit sphere, unless that would take much memory."""
        return unit_vectors(self.places) if self.places.size < 40 * _MOST_LANDMARKS else None

    def _bilinear(self, at: Array) -> tuple[Array, Array, Array]:
        """The point on the sphere, and its derivatives by the row and by the column."""
        rows, columns = self.shape
        j = np.clip(np.floor(at[:, 0]), 0, rows - 2).astype(int)
        i = np.floor(at[:, 1] if self.periodic else np.clip(at[:, 1], 0, columns - 2)).astype(int)
        s, t = (at[:, 0] - j)[:, None], (at[:, 1] - i)[:, None]
        corners = [(j + down, (i + along) % columns) for down in (0, 1) for along in (0, 1)]
        a, b, c, d = (
            unit_vectors(self.places[k]) if self._vectors is None else self._vectors[k]
            for k in corners
        )
        twist = a - b - c + d
        down = c - a + t * twist
        return a + t * (b - a) + s * down, down, b - a + s * twist


def _with_rim(places: NDArray[Any]) -> NDArray[Any]:
    """Some models give no places on land. The coast needs the first ring, so continue the lines."""
    if not np.isnan(places).any():
        return places
    vectors = unit_vectors(places)
    for lines in (vectors, vectors.swapaxes(0, 1)):
        for line in (lines, lines[::-1]):
            line[2:] = np.where(np.isnan(line[2:]), 2 * line[1:-1] - line[:-2], line[2:])
    unknown = np.isnan(vectors[..., 0])
    away, nearest = ndimage.distance_transform_edt(unknown, return_indices=True)
    return places_of(np.where(away[..., None] < 2, vectors[tuple(nearest)], np.nan))


@dataclass(frozen=True, eq=False)
class Block:
    """A `Window` of rows and columns. On a periodic grid the columns run on past the seam."""

    grid: Grid
    rows: Indices
    columns: Indices
    stride: int = 1

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.columns)

    @property
    def count(self) -> int:
        return len(self.rows) * len(self.columns)

    @property
    def indices(self) -> tuple[Indices, Indices]:
        return self.rows, self.columns % self.grid.shape[1]

    @property
    def at(self) -> Array:
        """The grid's (row, column) of each cell."""
        pairs = np.meshgrid(self.rows, self.columns, indexing="ij")
        return np.stack(pairs, -1).reshape(-1, 2).astype(float)

    @cached_property
    def places(self) -> Array:
        return self.grid.place(self.at)

    @cached_property
    def sizes(self) -> Array:
        at = self.at
        steps = (
            unit_vectors(self.grid.place(at + step)) - unit_vectors(self.grid.place(at - step))
            for step in np.eye(2) / 2
        )
        return np.asarray(MEAN_RADIUS * np.minimum(*(np.linalg.norm(s, axis=-1) for s in steps)))

    @cached_property
    def x_direction(self) -> Vectors:
        return self.grid.x_direction(self.at).astype(np.complex64)

    @cached_property
    def neighbours(self) -> Any:
        return _Neighbours(self.shape)

    def within(self, places: Array) -> Array:
        """Fractional rows and columns of this block."""
        at = self.grid.locate(places) - [self.rows[0], self.columns[0]]
        if self.grid.periodic:
            count = self.grid.shape[1]
            spare = (count - self.columns[-1] + self.columns[0]) / 2
            at[..., 1] = (at[..., 1] + spare) % count - spare
        return np.asarray(at / self.stride)

    def _inside(self, places: Array) -> tuple[Array, Flags]:
        """`within`, moved into the block, and whether each place was there."""
        at, last = self.within(places), np.subtract(self.shape, 1)
        inside = ((at >= -_ROUNDING) & (at <= last + _ROUNDING)).all(axis=-1)
        return np.clip(np.nan_to_num(at), 0, last), np.asarray(inside)

    def cells_at(self, places: Array) -> Indices:
        at, inside = self._inside(places)
        nearest = np.rint(at).astype(np.intp)
        return np.where(inside, nearest[..., 0] * self.shape[1] + nearest[..., 1], -1)

    def afloat(self, places: Array, wet: Flags) -> Flags:
        """By the lines of `coast`, which cut off the corner of each point's own square."""
        (at, inside), wet = self._inside(places), wet.reshape(self.shape)
        j, i = np.moveaxis(np.rint(at).astype(np.intp), -1, 0)
        offset = at - np.rint(at)
        down, along = np.moveaxis(np.sign(offset).astype(np.intp), -1, 0)
        own, opposite = wet[j, i], wet[j + down, i + along]
        first, second = wet[j + down, i], wet[j, i + along]
        in_corner = np.where(own, first | second, first & second & opposite)
        return np.asarray(inside & np.where(np.abs(offset).sum(axis=-1) > 0.5, in_corner, own))

    def interpolator(self, places: Array) -> Callable[[Vectors], Vectors]:
        """A cubic spline through the values, which runs on straight for a little at the edges."""
        padded = np.add(self.shape, 2 * _REACH)
        at = np.clip(np.nan_to_num(self.within(places), nan=-_REACH) + _REACH, 1, padded - 2.001)
        first = np.floor(at).astype(np.int32)
        down, along = (_cubic_weights((at - first)[:, axis]) for axis in (0, 1))
        j, i = (first[:, axis, None] + np.arange(-1, 3, dtype=np.int32) for axis in (0, 1))
        weights = (down[:, :, None] * along[:, None, :]).ravel()
        cells = (j[:, :, None] * np.int32(padded[1]) + i[:, None, :]).ravel()
        starts = np.arange(0, len(cells) + 1, 16)
        matrix = sparse.csr_array((weights, cells, starts), (len(at), int(padded.prod())))

        def interpolate(values: Vectors) -> Vectors:
            parts = np.ascontiguousarray(values.T).view(np.float32).reshape(*self.shape, -1)
            margins = [(_REACH, _REACH)] * 2 + [(0, 0)]
            parts = np.pad(parts, margins, "reflect", reflect_type="odd")
            for axis in (0, 1):
                ndimage.spline_filter1d(parts, 3, axis, parts)
            return np.asarray(matrix @ parts.reshape(matrix.shape[1], -1)).view(np.complex64).T

        return interpolate

    def coast(self, wet: Flags) -> Array:
        """Half way between wet points and dry ones, and through the outermost points.

        Dry points that touch at a corner are joined, as no water passes between them in a model.
        """
        around = self.grid.shape[1]
        closes = self.grid.periodic and self.stride == 1 and len(self.columns) > around
        water = wet.reshape(self.shape)[:, : around + 1 if closes else None].astype(float)
        filled: Any = contourpy.contour_generator(z=water, fill_type="ChunkCombinedOffset")
        (points,), (starts,) = filled.filled(0.5 + 1e-9, 2)
        if points is None:
            return np.empty((0, 2, 2))
        firsts = np.delete(np.arange(len(points)), starts[1:] - 1)
        ends = np.round(2 * points[firsts[:, None] + [0, 1], ::-1]) / 2
        if closes:  # The two sides of the cut are one line, and no coast.
            ends = ends[(ends[..., 1] % around != 0).any(axis=1)]
        return self.grid.place(self.stride * ends + [self.rows[0], self.columns[0]])


@dataclass(frozen=True)
class _Neighbours:
    """A block's matrix of neighbours. Stored whole, that of a fine globe would take a gigabyte."""

    shape: tuple[int, int]

    def __matmul__(self, values: NDArray[Any]) -> NDArray[Any]:
        framed = np.pad(values.reshape(self.shape), 1)
        columns = framed[:-2] + framed[1:-1] + framed[2:]
        return np.ravel(columns[:, :-2] + columns[:, 1:-1] + columns[:, 2:])

    def __getitem__(self, cells: Indices) -> Any:
        rows, columns = self.shape
        down, along = np.indices((3, 3)).reshape(2, 9) - 1
        j, i = cells[:, None] // columns + down, cells[:, None] % columns + along
        inside = (j >= 0) & (j < rows) & (i >= 0) & (i < columns)
        starts, others = np.append(0, inside.sum(axis=1).cumsum()), (j * columns + i)[inside]
        ones = np.ones(len(others), np.float32)
        return sparse.csr_array((ones, others, starts), (len(cells), rows * columns))


def _cubic_weights(fraction: Array) -> NDArray[np.float32]:
    f = fraction.astype(np.float32)
    g = 1 - f
    weights = [g**3, 4 - 3 * f * f * (1 + g), 4 - 3 * g * g * (1 + f), f**3]
    return np.asarray(np.stack(weights, -1) / 6, dtype=np.float32)
