"""Which level of a variable is the surface, and how to reach a chosen depth."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from navcore.ocean.earth import Array
from navcore.ocean.reading.files import File, attribute, name_of, take, words
from navcore.ocean.reading.units import METRES
from navcore.support.errors import ProblemError

_VERTICAL = re.compile(
    r"dep|lev|lay|sig|height|altitude|isobaric|pressure|vgrid|bottom_top|^n?[zks](_.*|[tlc]|\d)?$"
)
_PRESSURES = ("pa", "hpa", "mbar", "millibar", "millibars", "mb")
# In metres. A top level that is deeper is not the surface, and a depth this near a level is on it.
_SURFACE_LAYER, _SAME_DEPTH = 15.0, 0.51


@dataclass(frozen=True, eq=False)
class Level:
    """What to read: the levels of `weights`, summed with them.

    Where the levels follow the sea floor, `depths` gives theirs from its depth `floor` instead.
    """

    text: str
    weights: dict[int, float]
    depths: Callable[[Array], Array] | None = None
    floor: xr.DataArray | None = None
    depth: float = 0.0


def vertical_dim(file: File, variable: xr.DataArray, taken: set[Any]) -> Any:
    """The dimension of several levels, if any. Any other that is left over is an error."""
    left = [dim for dim in variable.dims if dim not in taken and variable.sizes[dim] > 1]
    for number, dim in enumerate(left):
        axis = file.data[dim]
        marked: Any = attribute(axis, "axis") == "z" or attribute(axis, "positive")
        marked = marked or attribute(axis, "units") in METRES or _VERTICAL.search(str(dim).lower())
        if number or not marked:
            raise ProblemError(
                f"{variable.name} in {file.name} has {variable.sizes[dim]} values along {dim}, "
                "which is neither dated time nor depth. Choose one with xarray, as in "
                f"dataset.isel({dim}=0), and pass the Dataset."
            )
    return left[0] if left else None


def read_level(
    files: list[File],
    variable: xr.DataArray,
    dim: Any,
    depth: float | None,
    sample: Callable[[int], Array],
    assumed: list[str],
) -> Level:
    """The surface, or `depth`. `sample` reads some values of a level."""
    if dim is None:
        return _only_level(files[0], variable, depth, assumed)
    axis = _axis(files, dim)
    count = variable.sizes[dim]
    values = np.arange(float(count)) if axis is None else _column(axis, dim)
    units = "" if axis is None else attribute(axis, "units")
    counts = np.array_equal(np.abs(np.diff(values)), np.ones(count - 1)) and units not in METRES
    if axis is not None and units in _PRESSURES and depth is None:
        assumed.append(f"the lowest level, at {values.max():g} {axis.attrs['units']}, is used.")
        return Level(f"{values.max():g} {axis.attrs['units']}", {int(values.argmax()): 1.0})
    if axis is not None and not counts and (units in METRES or np.abs(values).max() > 1):
        if units not in METRES and depth is not None:
            assumed.append(f"{axis.name} has no unit of length; metres are assumed.")
        return _fixed_level(files[0], np.abs(values) * METRES.get(units, 1.0), depth, assumed)
    if axis is not None and not counts:
        rises = attribute(axis, "positive") == "up" or values.min() < 0
        top = int(values.argmax() if rises else values.argmin())
    else:
        top = _top_by_values(dim, count, sample, assumed)
    if not depth:
        return Level(f"the surface: level {top + 1} of {count} along {dim}", {top: 1.0})
    if axis is None or counts:
        raise ProblemError(
            f"{files[0].name} does not say how deep its levels along {dim} are, so depth= cannot "
            f"be met. Choose a level with xarray, as in dataset.isel({dim}=3), and pass that."
        )
    return _following_level(files, axis, values, depth)


def _axis(files: list[File], dim: Any) -> xr.DataArray | None:
    for file in files:
        if dim in file.data.variables:
            return file.data[str(dim)]
        for x in file.variables():
            if x.dims == (dim,) and (attribute(x, "positive") or _VERTICAL.search(name_of(x))):
                return x
    return None


def _column(axis: xr.DataArray, dim: Any) -> Array:
    return take(axis, {**dict.fromkeys(axis.dims, 0), dim: np.arange(axis.sizes[dim])}).astype(
        float
    )


def _only_level(
    file: File, variable: xr.DataArray, depth: float | None, assumed: list[str]
) -> Level:
    for x in variable.coords.values():
        if x.size == 1 and "dep" in f"{name_of(x)} {attribute(x, 'standard_name')}":
            metres = np.abs(np.ravel(x.values)) * METRES.get(attribute(x, "units"), 1.0)
            return _fixed_level(file, metres, depth, assumed)
    if depth:
        raise ProblemError(f"{variable.name} in {file.name} has one level only; leave depth= out.")
    return Level("the only one", {0: 1.0})


def _fixed_level(file: File, depths: Array, depth: float | None, assumed: list[str]) -> Level:
    order = np.argsort(depths)
    top, bottom = depths[order[0]], depths[order[-1]]
    if depth is None and top > _SURFACE_LAYER:
        assumed.append(f"the file has no level near the surface; that at {top:.4g} m is used.")
    if depth is None or (depth <= top <= _SURFACE_LAYER):
        return Level(f"{top:.4g} m, the nearest to the surface", {int(order[0]): 1.0})
    if not top - _SAME_DEPTH <= depth <= bottom + _SAME_DEPTH:
        span = f"levels from {top:.4g} to {bottom:.4g} m" if top < bottom else f"only {top:.4g} m"
        raise ProblemError(f"depth={depth:g} is not in {file.name}, which has {span}.")
    weights = {int(k): float(np.interp(depth, depths[order], order == k)) for k in order}
    weights = {k: weight for k, weight in weights.items() if weight > 1e-4}
    between = " and ".join(f"{depths[k]:.4g}" for k in weights)
    return Level(
        f"{depth:g} m" + f", between the levels at {between} m" * (len(weights) > 1), weights
    )


def _top_by_values(dim: Any, count: int, sample: Callable[[int], Array], assumed: list[str]) -> int:
    """The surface has the most water, and failing that the fastest."""
    ends = [np.nan_to_num(np.abs(sample(k))) for k in (0, count - 1)]
    first, last = ((np.count_nonzero(values), float(values.sum())) for values in ends)
    usual = words(str(dim)) == {"s", "rho"}
    is_last = last > first if first[0] != last[0] or not usual else True
    assumed.append(
        f"the levels along {dim} have no depths; the {'last' if is_last else 'first'} is taken as "
        "the surface. To use another, choose it with xarray and pass the Dataset."
    )
    return count - 1 if is_last else 0


@dataclass(frozen=True, eq=False)
class _Stretching:
    """CF's ocean_s_coordinate_g1 and g2, under a level surface. With no hc both are sigma."""

    s: Array
    c: Array
    hc: float
    second_form: bool

    def __call__(self, floor: Array) -> Array:
        s, c, h = self.s[:, None], self.c[:, None], floor[None]
        if self.second_form:
            return -h * (self.hc * s + h * c) / (self.hc + h)
        return -(self.hc * s + (h - self.hc) * c)


def _following_level(files: list[File], axis: xr.DataArray, s: Array, depth: float) -> Level:
    terms = dict(re.findall(r"(\w+):\s*(\S+)", attribute(axis, "formula_terms")))

    def term(*names: str) -> xr.DataArray | None:
        return next((x for file in files if (x := file.find(*names)) is not None), None)

    floor, form = term(terms.get("depth", "h")), attribute(axis, "standard_name")
    curve, hc = term(terms.get("c", "Cs_r")), term(terms.get("depth_c", "hc"))
    is_sigma = "sig" in f"{form} {name_of(axis)}"
    transform = term("Vtransform")
    known = form.endswith(("g1", "g2")) or transform is not None
    if floor is None or not (is_sigma or (known and curve is not None and hc is not None)):
        raise ProblemError(
            f"the levels of {files[0].name} follow the sea floor, and it lacks the terms that give "
            "their depths, so depth= cannot be met. Leave it out to use the surface."
        )
    s = s - 1 if s.min() >= 0 and attribute(axis, "positive") == "up" else -np.abs(s)
    stretching = _Stretching(s, s, 0.0, False)
    if not is_sigma and curve is not None and hc is not None:
        second = form.endswith("g2") if transform is None else round(float(transform)) == 2
        stretching = _Stretching(s, curve.values.astype(float), float(hc), second)
    text = f"{depth:g} m, between levels that follow the sea floor"
    return Level(text, dict.fromkeys(range(len(s)), 0.0), stretching, floor, depth)


def at_depth(level: Level, values: Array, floor: Array) -> Array:
    """Values with the axes (level, cell) at the level's depth; NaN where the sea is shallower."""
    assert level.depths is not None
    depths = level.depths(floor)
    if np.nanmean(depths[0]) > np.nanmean(depths[-1]):
        depths, values = depths[::-1], values[::-1]
    below = np.clip((depths < level.depth).sum(axis=0), 1, len(depths) - 1)
    cells = np.arange(len(floor))
    upper, lower = depths[below - 1, cells], depths[below, cells]
    with np.errstate(all="ignore"):
        share = np.clip((level.depth - upper) / (lower - upper), 0, 1)
    mixed = (1 - share) * values[below - 1, cells] + share * values[below, cells]
    return np.where(floor >= level.depth, mixed, np.nan)
