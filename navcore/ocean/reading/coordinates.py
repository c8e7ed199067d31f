"""Find the longitudes and latitudes of a variable's points."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyproj
import xarray as xr

from navcore.ocean.reading.files import File, attribute, name_of, words
from navcore.ocean.reading.units import METRES
from navcore.support.errors import ProblemError

Coordinates = tuple[xr.DataArray, xr.DataArray]

_NAMES = {
    "longitude": r"(nav_|[utvxpq]|geo|grid_?)?lon(g|gitude)?s?([_ ].*|[cuvt]|\d+)?|glam[tuv]",
    "latitude": r"(nav_|[utvxpq]|geo|grid_?)?lat(itude)?s?([_ ].*|[cuvt]|\d+)?|gphi[tuv]",
}
_COMPASS = {"longitude": "e(ast)?", "latitude": "n(orth)?"}
_AXIS_WORDS = {
    "x": {"x", "xi", "i", "ni", "nx", "nlon", "lon", "rlon", "longitude", "west", "xc", "xg", "xh"},
    "y": {
        "y",
        "eta",
        "j",
        "nj",
        "ny",
        "nlat",
        "lat",
        "rlat",
        "latitude",
        "south",
        "yc",
        "yg",
        "yh",
    },
}


def _is(x: xr.DataArray, which: str) -> bool:
    standard, units = attribute(x, "standard_name"), attribute(x, "units")
    if x.dtype.kind not in "fiu" or not x.ndim or words(name_of(x)) & {"bnds", "bounds"}:
        return False
    if standard.startswith(("grid_", "projection_")) or units in METRES:
        return False
    if "rotated" in attribute(x, "long_name"):
        return False
    if re.fullmatch(_NAMES[which], name_of(x)) or which in (standard, attribute(x, "long_name")):
        return True
    if any(re.fullmatch(pattern, name_of(x)) for pattern in _NAMES.values()):
        return False
    return bool(re.fullmatch(f"degrees?[_ ]?{_COMPASS[which]}", units))


def _still(x: xr.DataArray) -> xr.DataArray:
    """Some models repeat their coordinates at every time."""
    return x.isel({d: 0 for d in x.dims if x.ndim > 1 and "time" in str(d).lower()}, drop=True)


def all_pairs(files: list[File]) -> Iterator[Coordinates]:
    """Each longitude with each latitude of its file that could go with it."""
    for file in files:
        lons, lats = ([_still(x) for x in file.variables() if _is(x, which)] for which in _NAMES)
        for lon in lons:
            twin = re.sub("long?(itude)?", "", name_of(lon).replace("glam", "gphi"))
            fitting = [x for x in lats if set(x.dims) == set(lon.dims) or x.ndim == lon.ndim == 1]
            fitting.sort(key=lambda x: re.sub("lat(itude)?", "", name_of(x)) != twin)
            yield from ((lon, lat) for lat in fitting if lat.ndim <= 2)


def dims_of(pair: Coordinates) -> tuple[Any, ...]:
    return tuple(dict.fromkeys((*pair[1].dims, *pair[0].dims)))


def of_variable(files: list[File], variable: xr.DataArray) -> Coordinates | None:
    """The coordinates that lie on the variable's own axes; those that it names come first."""
    named = attribute(variable, "coordinates").split()
    fitting = [
        pair
        for pair in all_pairs(files)
        if all(variable.sizes.get(d) == x.sizes[d] for x in pair for d in x.dims) and _vary(pair)
    ]
    fitting.sort(key=lambda pair: (sum(name_of(x) not in named for x in pair), -pair[0].ndim))
    return fitting[0] if fitting else None


def _vary(pair: Coordinates) -> bool:
    """Some subsets keep a coordinate's name, and fill it with one number."""
    thinned = (x[tuple(slice(None, None, n // 50 + 1) for n in x.shape)].values for x in pair)
    return all(len(np.unique(values[np.isfinite(values)])) > 1 for values in thinned)


def axis_of(file: File, dim: Any) -> str:
    """Whether a dimension is the grid's "x" or its "y"; empty if nothing says."""
    said = words(str(dim))
    if dim in file.data.variables:
        labels = (attribute(file.data[dim], label) for label in ("axis", "standard_name"))
        said = words(" ".join(labels)) or said
    return next((axis for axis, marks in _AXIS_WORDS.items() if said & marks), "")


def projected(file: File, variable: xr.DataArray) -> Coordinates | None:
    """Longitudes and latitudes from a map's x and y and its grid mapping."""
    axes = {axis_of(file, d): file.data[d] for d in variable.dims if d in file.data.variables}
    if not {"x", "y"} <= set(axes):
        return None
    crs = _projection(file, variable)
    if crs is None:
        return None
    x, y = (
        axes[axis].values.astype(float) * METRES.get(attribute(axes[axis], "units"), 1.0)
        for axis in "xy"
    )
    if crs.is_geographic and not crs.is_derived:
        return xr.DataArray(x, dims=axes["x"].dims), xr.DataArray(y, dims=axes["y"].dims)
    if crs.is_projected and attribute(axes["x"], "units") in METRES:
        x, y = (values / crs.axis_info[0].unit_conversion_factor for values in (x, y))
    to_degrees = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    dims = (*axes["y"].dims, *axes["x"].dims)
    lon, lat = to_degrees.transform(*np.meshgrid(x, y))
    return xr.DataArray(lon, dims=dims), xr.DataArray(lat, dims=dims)


def _projection(file: File, variable: xr.DataArray) -> pyproj.CRS | None:
    mapping = file.find(attribute(variable, "grid_mapping"))
    if mapping is None:
        marked = (x for x in file.variables() if {"grid_mapping_name", "crs_wkt"} & set(x.attrs))
        mapping = next(marked, None)
    attributes = dict(file.data.attrs if mapping is None else mapping.attrs)
    texts = ("proj4", "proj4_string", "proj4text", "proj4_params", "spatial_ref", "epsg_code")
    try:
        for key in texts:
            if key in attributes and "crs_wkt" not in attributes:
                return pyproj.CRS(attributes[key])
        return None if mapping is None else pyproj.CRS.from_cf(attributes)
    except (pyproj.exceptions.CRSError, KeyError) as error:
        raise ProblemError(
            f"the map projection of {file.name} cannot be understood ({error}), and it has no "
            "longitudes and latitudes; add them with xarray, and pass the Dataset."
        ) from None
