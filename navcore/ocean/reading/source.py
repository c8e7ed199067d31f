"""The files of one sea, understood: any part of any record, as east and north in m/s."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from navcore.ocean.dates import date_text, duration_text
from navcore.ocean.earth import Array
from navcore.ocean.grids import Block, Curvilinear, Flags, Indices, Vectors, Window
from navcore.ocean.mesh import Mesh
from navcore.ocean.reading import components, coordinates, land, levels
from navcore.ocean.reading.files import File, attribute, reading, take
from navcore.ocean.reading.layout import read_layout, same_places
from navcore.ocean.reading.times import records
from navcore.ocean.reading.units import speed_unit
from navcore.support.errors import ProblemError, brief

# How many cells are looked at to judge the units, the masks and the levels.
_SAMPLE = 40_000
# In m/s. Above the first a value marks a gap. Above the others, it does if it is a usual filler.
_IMPOSSIBLE, _FASTEST_WIND, _FASTEST_WATER = 150.0, 60.0, 9.0
_FILLERS = (9.99, 9.999, 99.0, 99.9, 99.99, 999.0, 999.9, 999.99, 9999.0, 99999.0, 32767.0, 32768.0)
# In radians: on a grid that is turned less, it does not matter which way the components point.
_UNTURNED = 0.02
# A step between times that is this many times its neighbours is a hole in the series.
_HOLE = 2.5
# The most values that one read fetches.
_BATCH = 2_000_000


@dataclass(frozen=True, eq=False)
class _Slice:
    """One component at one time."""

    file: File
    variable: xr.DataArray
    at: dict[Any, Any]
    #: In m/s.
    unit: float


class Source:
    """`times` are seconds since 1970, ascending. A steady sea has one, which may be NaN."""

    def __init__(
        self,
        files: list[File],
        names: tuple[str | None, str | None],
        units: str | None,
        depth: float | None,
        vectors: str | None,
        land_option: str | None,
    ) -> None:
        self.files = files
        self.assumed: list[str] = []
        self.pair, self.unused = components.choose(files, *names)
        self._polar = self.pair.frame in ("to", "from")
        self._unit_is_guessed = False
        self.times, self._slices = self._series(units)
        u, v = self._slices[0]
        self.layout = read_layout(files, (u.file, v.file), u.variable, v.variable)
        self.grid = self.layout.grid
        self._check_one_grid()
        self._verticals = [
            levels.vertical_dim(x.file, x.variable, {*x.at, *dims})
            for x, dims in zip((u, v), self.layout.own_dims, strict=True)
        ]
        window = self.grid.window(most=_SAMPLE)
        self.level = levels.read_level(
            [u.file, *files],
            u.variable,
            self._verticals[0],
            depth,
            lambda k: self._values(u, 0, self._faces(u, 0, window)[0], k),
            self.assumed,
        )
        self.follows_grid = self._follows_grid(vectors, window)
        self.masks: list[land.Mask] = []
        self.zeros_are_land = land_option == "zeros"
        self._find_land(land_option, window)

    def _series(self, units: str | None) -> tuple[Array, list[tuple[_Slice, _Slice]]]:
        u, v = (
            self._component(name, k, units) for k, name in enumerate((self.pair.u, self.pair.v))
        )
        if set(u) != set(v):
            raise ProblemError(
                f"{self.pair.u} and {self.pair.v} are not given at the same times; "
                "pass the files of both for every date."
            )
        times = np.array(sorted(u))
        steps = np.diff(times)
        for k in range(len(steps) if len(steps) > 1 else 0):
            if steps[k] > _HOLE * max(steps[j] for j in (k - 1, k + 1) if 0 <= j < len(steps)):
                self.assumed.append(
                    f"there is no record for {duration_text(steps[k])} after {date_text(times[k])}"
                    "; the current is interpolated across. Is a file missing?"
                )
        return np.where(np.isinf(times), np.nan, times), [(u[t], v[t]) for t in times]

    def _component(self, name: str, which: int, units: str | None) -> dict[float, _Slice]:
        """A component's slices by time. Where forecasts overlap, the one that begins later wins."""
        series = []
        for file in self.files:
            if (variable := file.find(name)) is not None:
                unit = 1.0 if self._polar and which else self._unit(file, variable, units)
                found = records(file, variable, self.assumed)
                series.append([(t, _Slice(file, variable, at, unit)) for t, at in found])
        if len(series) > 1 and any(np.isnan(part[0][0]) for part in series):
            raise ProblemError(
                f"several files hold {name}, and not all have dates to order them by; pass one."
            )
        series.sort(key=lambda part: (min(t for t, _ in part), part[0][1].file.name))
        slices = {np.inf if np.isnan(t) else t: x for part in series for t, x in part}
        if len(slices) < sum(map(len, series)):
            self.assumed.append("some times are given twice; the later forecast is used for them.")
        return slices

    def _unit(self, file: File, variable: xr.DataArray, option: str | None) -> float:
        text = (
            option
            if option is not None
            else attribute(variable, "units") or attribute(variable, "unit")
        )
        if option is None and text in ("", "unknown", "none", "1"):
            self._unit_is_guessed, self.unit_text = True, "m/s (assumed)"
            self.assumed.append(f"{self.pair} have no units; m/s is assumed. If not, pass units=.")
            return 1.0
        unit = speed_unit(text) if isinstance(text, str) else None
        if unit is None:
            whose = (
                "units=" if option is not None else f"the unit of {variable.name} in {file.name}"
            )
            raise ProblemError(
                f"{whose} is {brief(text)}, which is no unit of speed; pass one, such as "
                "units='m/s', 'cm/s' or 'knots'."
            )
        self.unit_text = text
        return unit

    def _check_one_grid(self) -> None:
        for which in (0, 1):
            first, *others = {x[which].file: x[which] for x in self._slices}.values()
            ours = coordinates.of_variable([first.file], first.variable) if others else None
            for other in others:
                theirs = coordinates.of_variable([other.file], other.variable)
                sizes = [
                    {d: n for d, n in x.variable.sizes.items() if d not in x.at and n > 1}
                    for x in (first, other)
                ]
                if sizes[0] != sizes[1] or (ours and theirs and not same_places(ours, theirs)):
                    raise ProblemError(
                        f"{first.file.name} and {other.file.name} are on different grids; "
                        "pass files of one region and one model."
                    )

    def _follows_grid(self, option: str | None, window: Window) -> bool:
        if option not in (None, "grid", "earth"):
            raise ProblemError(f"vectors= must be 'grid' or 'earth', not {brief(option)}.")
        if not isinstance(self.grid, Curvilinear) or not isinstance(window, Block) or self._polar:
            return False
        frame = option or ("grid" if self.layout.shifts else self.pair.frame)
        turn = np.nanmax(np.abs(np.angle(window.x_direction)))
        if not option and self.layout.shifts and self.pair.frame == "earth" and turn > _UNTURNED:
            self.assumed.append(
                f"{self.pair} are labelled east and north, but lie on the faces of a turned grid, "
                "so they are taken to follow it. If they do not, pass vectors='earth'."
            )
        if frame is None and turn > _UNTURNED:
            raise ProblemError(
                f"the grid of {self.files[0].name} is turned by up to {np.degrees(turn):.0f}°, and "
                f"it does not say whether {self.pair} point along it or east and north; pass "
                "vectors='grid' or vectors='earth'."
            )
        self.assumed += self.layout.doubts if frame == "grid" else []
        return frame == "grid"

    def _find_land(self, option: str | None, window: Window) -> None:
        moments = np.unique(np.linspace(0, len(self.times) - 1, 2).astype(int))
        samples = self.read(window, moments)
        if option is not None or not self.pair.is_wind:
            self.masks = land.read_masks(
                self.files,
                self.layout.dims,
                option,
                lambda mask: self._on_grid(mask, window, self._slices[0][0].at),
                samples[0],
            )
            samples = self.read(window, moments) if self.masks else samples
        if option is None and not self.masks and not np.isnan(samples).any():
            self.zeros_are_land = land.zeros_are_land(window, samples, self.assumed)
        speeds = np.abs(samples[np.isfinite(samples)])
        if not speeds.size and window.count < _SAMPLE / 4 and self._is_blank(window):
            raise ProblemError(f"{self.pair} in {self.files[0].name} hold no values at this level.")
        fast = np.quantile(speeds, 0.99) if speeds.size else 0.0
        if fast > _FASTEST_WATER and not self.pair.is_wind:
            facts = f"{self.pair} reach {fast:.3g} m/s, which is too fast for water"
            if self._unit_is_guessed:
                raise ProblemError(
                    f"{facts}, and have no units; pass units='cm/s', or units='m/s' for a wind."
                )
            self.assumed.append(f"{facts}; if their units are wrong, pass units=.")

    def _is_blank(self, window: Window) -> bool:
        moments = np.arange(len(self.times))[:, None]
        return all(np.isnan(self.read(window, moment)).all() for moment in moments)

    def read(self, window: Window, moments: Indices) -> Vectors:
        """The current in the window's cells at these indices of `times`; NaN where it has none."""
        result = np.empty((len(moments), window.count), np.complex64)
        for rows, (u, v) in self._batches(moments, window.count):
            with reading(u.file.name), np.errstate(invalid="ignore"):
                result[rows] = self._vectors(u, v, window)
        if self.follows_grid and isinstance(window, Block):
            result *= window.x_direction
        if self.zeros_are_land:
            result[result == 0] = np.nan
        return result

    def _batches(self, moments: Indices, cells: int) -> Any:
        """Runs of moments that one read can fetch, each with slices that list their indices."""
        most = max(1, _BATCH // cells // len(self.level.weights))
        start = 0
        while start < len(moments):
            first, end = self._slices[moments[start]], start + 1
            while end < min(len(moments), start + most) and all(
                a.file is b.file and len(a.at) == 1 and moments[end] == moments[end - 1] + 1
                for a, b in zip(first, self._slices[moments[end]], strict=True)
            ):
                end += 1
            run = [self._slices[k] for k in moments[start:end]]
            yield (
                slice(start, end),
                first
                if len(run) == 1
                else [
                    replace(x, at={d: np.array([pair[k].at[d] for pair in run]) for d in x.at})
                    for k, x in enumerate(first)
                ],
            )
            start = end

    def _vectors(self, u: _Slice, v: _Slice, window: Window) -> Vectors:
        wet: Flags = np.ones(window.count, bool)
        for mask in self.masks:
            wet = wet & mask.water(self._on_grid(mask.variable, window, u.at))
        if self.layout.shifts is None:
            a, b = (
                self._at_level(x, k, window, self._faces(x, k, window)[0])
                for k, x in enumerate((u, v))
            )
        else:
            (a, a_known), (b, b_known) = (self._centred(x, k, window) for k, x in enumerate((u, v)))
            wet = wet & (a_known | b_known)
        if self._polar:
            values = a * 1j * np.exp(-1j * np.radians(b)) * (1 if self.pair.frame == "to" else -1)
        else:
            values = a + 1j * b
        return np.where(wet & np.isfinite(values), values, np.nan).astype(np.complex64)

    def _centred(self, x: _Slice, which: int, window: Window) -> tuple[Array, Flags]:
        """The mean of a cell's two faces, and whether either has a value. None flows into land."""
        assert self.layout.shifts is not None
        faces = self._faces(x, which, window)
        sides = [self._at_level(x, which, window, face) for face in faces]
        known = np.isfinite(sides[0]) | np.isfinite(sides[1])
        total = np.zeros(known.shape, np.float32)
        for step, side in zip((-1, 1), sides, strict=True):
            for mask in self.masks:
                beyond = self._on_grid(mask.variable, window, x.at, (1 - which, step))
                side = np.where(mask.water(beyond), side, 0)
            total += np.nan_to_num(side)
        return total / 2, known

    def _faces(self, x: _Slice, which: int, window: Window) -> list[list[Indices]]:
        """The file's indices of a component: at the cells, or on their two sides if staggered."""
        indices = self.layout.select(window.indices)
        if self.layout.shifts is None:
            return [indices]
        axis, faces = 1 - which, []
        count = x.variable.sizes[self.layout.own_dims[which][axis]]
        for side in (0, 1):
            at = indices[axis] + self.layout.shifts[which] + side
            wraps = axis == 1 and getattr(self.grid, "periodic", False)
            at = at % len(self.layout.orders[1]) if wraps else at
            faces.append([np.clip(at, 0, count - 1) if k == axis else indices[k] for k in (0, 1)])
        return faces

    def _at_level(self, x: _Slice, which: int, window: Window, indices: list[Indices]) -> Array:
        layers = [self._values(x, which, indices, k) for k in self.level.weights]
        if self.level.floor is None:
            return np.asarray(
                sum(w * a for w, a in zip(self.level.weights.values(), layers, strict=True))
            )
        floor = self._floor(window)
        stack = np.reshape(layers, (len(layers), -1))
        shape = layers[0].shape
        return levels.at_depth(self.level, stack, np.broadcast_to(floor, shape).ravel()).reshape(
            shape
        )

    def _floor(self, window: Window) -> Array:
        floor = self.level.floor
        assert floor is not None
        if isinstance(self.grid, Mesh) and self.layout.dims[0] not in floor.dims:  # At the nodes.
            first = np.unique(np.asarray(self.grid.holders), return_index=True)[1]
            return np.asarray(
                floor.values[self.grid.triangles[first[window.indices[0]]]].mean(axis=1)
            )
        return self._on_grid(floor, window, {})

    def _values(self, x: _Slice, which: int, indices: list[Indices], level: int) -> Array:
        """A component in m/s, with the axes (time, cell) or (cell,); NaN for what marks a gap."""
        chosen = {**x.at, self._verticals[which]: level}
        chosen |= dict(zip(self.layout.own_dims[which], indices, strict=True))
        rest = {dim: 0 for dim in x.variable.dims if dim not in chosen}
        values = take(x.variable, rest | chosen)
        values = values.reshape(*values.shape[: -len(indices)], -1)
        if self._polar and which:
            turns = (
                np.degrees(values) if attribute(x.variable, "units").startswith("rad") else values
            )
            return np.where(np.abs(turns) <= 360, turns, np.nan)
        return _without_fillers(x, values, self.pair.is_wind)

    def _on_grid(
        self,
        field: xr.DataArray,
        window: Window,
        at: dict[Any, Any],
        moved: tuple[int, int] = (0, 0),
    ) -> Array:
        """A mask or the sea floor at the window's cells, or at those one step along an axis."""
        indices = self.layout.select(window.indices)
        axis, step = moved
        indices[axis] = np.clip(indices[axis] + step, 0, field.sizes[self.layout.dims[axis]] - 1)
        chosen = {d: k for d, k in at.items() if d in field.dims and np.max(k) < field.sizes[d]}
        if self._verticals[0] in field.dims:
            chosen[self._verticals[0]] = list(self.level.weights)[-1]
        chosen |= dict(zip(self.layout.dims, indices, strict=True))
        values = take(field, {dim: 0 for dim in field.dims if dim not in chosen} | chosen)
        return values.reshape(*values.shape[: -len(indices)], -1).astype(float)


def _without_fillers(x: _Slice, values: Array, is_wind: bool) -> Array:
    attributes, encoding = x.variable.attrs, x.variable.encoding
    with np.errstate(over="ignore"):
        speeds = values.astype(np.float32) * np.float32(x.unit)
    bad = ~(np.abs(speeds) < _IMPOSSIBLE * (10 if x.unit == 1 and "units" not in attributes else 1))
    suspect = np.abs(speeds) > (_FASTEST_WIND if is_wind else _FASTEST_WATER)
    if suspect.any():
        bad[suspect] |= np.isin(
            np.abs(values[suspect]).astype(np.float32), np.array(_FILLERS, np.float32)
        )
        if np.dtype(encoding.get("dtype", float)).kind in "iu" and "_FillValue" not in encoding:
            packed = (values[suspect] - encoding.get("add_offset", 0)) / encoding.get(
                "scale_factor", 1
            )
            bad[suspect] |= np.isin(np.abs(packed).round(), _FILLERS)
    if "dry_value" in attributes:
        bad |= values == attributes["dry_value"]
    limits = attributes.get(
        "valid_range", [attributes.get(f"valid_{end}") for end in ("min", "max")]
    )
    limits = np.asarray(limits)
    if limits.dtype.kind in "fiu" and limits.shape == (2,):
        if limits.dtype.kind != "f":  # Whole numbers are in the units of the packed values.
            limits = limits * encoding.get("scale_factor", 1.0) + encoding.get("add_offset", 0.0)
        # A range that is left over from other units would cut off real currents.
        bad |= suspect & ((values < limits.min()) | (values > limits.max()))
    return np.where(bad, np.float32(np.nan), speeds)
