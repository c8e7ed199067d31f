"""A made-up tidal estuary, to try things on when no forecast is at hand. It is no real place."""

import os
from pathlib import Path

import numpy as np
import xarray as xr
from scipy import ndimage, sparse
from scipy.sparse.linalg import spsolve

from navcore.ocean.earth import Array
from navcore.ocean.grids import Flags
from navcore.support.writing import checked_path, write_atomically

#: Two places in its water: off the mouth, and at the head.
MOUTH, HEAD = (-29.985, 45.02), (-29.74, 45.082)

_CORNER, _SHAPE, _STEPS = (-30.0, 45.0), (56, 96), (0.003, 0.002)
_FIRST, _HOURS = "2024-02-02", 37
# Each as (column, row, half its length, half its width).
_ISLANDS = ((40, 27, 8, 3.5), (64, 33, 4, 2.5), (24, 17, 2.5, 2.5))
# The tide's period in hours, its top speed in m/s, and how many hours sooner it turns in shallows.
_PERIOD, _PEAK, _LEAD = 12.42, 1.3, 0.8
# The water is as deep as it gets this many cells from land.
_SHELF = 6


def write_estuary(path: str | os.PathLike[str]) -> Path:
    """Write a day and a half of the estuary's hourly currents as NetCDF, and return the path."""
    content = estuary().to_netcdf(engine="scipy")
    return write_atomically(checked_path(path), bytes(content))


def estuary() -> xr.Dataset:
    """The tide fills and drains it evenly, and runs fastest where the water is deep."""
    wet = _water()
    depth = np.minimum(ndimage.distance_transform_edt(wet), _SHELF) / _SHELF
    flood = _flood(wet, depth)
    hours = np.arange(_HOURS, dtype=float)
    tide = np.sin(2 * np.pi * (hours[:, None, None] + _LEAD * (1 - depth)) / _PERIOD)
    current = np.where(wet, _PEAK * tide * flood / np.abs(flood).max(), complex(np.nan, np.nan))
    axes = ("time", "lat", "lon")
    components = {
        name: (
            axes,
            part.astype("f4"),
            {"standard_name": f"{way}_sea_water_velocity", "units": "m s-1"},
        )
        for name, part, way in (("u", current.real, "eastward"), ("v", current.imag, "northward"))
    }
    coordinates = {
        "time": ("time", hours, {"units": f"hours since {_FIRST}"}),
        "lat": ("lat", _CORNER[1] + _STEPS[1] * np.arange(_SHAPE[0]), {"units": "degrees_north"}),
        "lon": ("lon", _CORNER[0] + _STEPS[0] * np.arange(_SHAPE[1]), {"units": "degrees_east"}),
    }
    return xr.Dataset(components, coordinates, {"institution": "navcore's made-up model estuary"})


def _water() -> Flags:
    row, column = np.indices(_SHAPE)
    middle = 20 + 0.2 * column + 3 * np.sin(column / 11)
    half_width = 7 + 30 * np.exp(-column / 9) + 9 * np.exp(-(((column - 48) / 22) ** 2))
    wet = np.abs(row - middle) < half_width * np.sqrt(np.clip((93 - column) / 6, 0, 1))
    for i, j, length, width in _ISLANDS:
        wet &= np.hypot((column - i) / length, (row - j) / width) > 1
    return np.asarray(wet)


def _flood(wet: Flags, depth: Array) -> Array:
    """The flow from the open western side, down a slope that feeds every wet cell alike."""
    index, ease = np.arange(wet.size).reshape(wet.shape), (depth**1.5).ravel()
    first = np.append(index[:, :-1], index[:-1])
    second = np.append(index[:, 1:], index[1:])
    links = sparse.coo_array(
        (np.minimum(ease[first], ease[second]), (first, second)), (wet.size,) * 2
    )
    is_fixed = ~wet | (np.indices(wet.shape)[1] == 0)
    balance = sparse.csgraph.laplacian(links + links.T) + sparse.diags_array(1e3 * is_fixed.ravel())
    level = spsolve(balance.tocsc(), wet.ravel().astype(float)).reshape(wet.shape)
    ashore = ndimage.distance_transform_edt(~wet, return_distances=False, return_indices=True)
    north, east = np.gradient(level[tuple(ashore)])
    return np.asarray(wet * np.sqrt(depth) * (east + 1j * north))
