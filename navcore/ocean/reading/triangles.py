"""Find the triangles of an unstructured grid."""

from typing import Any

import numpy as np
import xarray as xr

from navcore.ocean.mesh import Mesh
from navcore.ocean.reading.coordinates import Coordinates, all_pairs, dims_of
from navcore.ocean.reading.files import File, attribute, name_of
from navcore.support.errors import ProblemError

_USUAL = ("nv", "ele", "element", "elements", "tri", "triangles", "face_nodes", "elem", "faces")
_MOST_CORNERS = 8


def read_mesh(
    files: list[File], u: xr.DataArray, own: Coordinates | None
) -> tuple[Mesh, Any] | None:
    """The mesh that u lies on, and u's dimension along it. None if u may be on another grid."""
    table = _connectivity(files)
    if table is None:
        if own is None:
            return None
        raise ProblemError(
            f"{files[0].name} gives {u.name} at scattered points, with no triangles between them, "
            "so water cannot be told from land. Use a version that lists them (as nv, or by the "
            "UGRID conventions), or pass the model's grid file with it."
        )
    if table.shape[1] > _MOST_CORNERS or table.shape[0] == 3 != table.shape[1]:
        table = table.T
    corners = np.nan_to_num(table.values.astype(float), nan=-1).astype(np.intp)
    stated = attribute(table, "start_index")
    corners -= int(float(stated)) if stated else min(corners[corners >= 0].min(), 1)
    lists = [pair for pair in all_pairs(files) if len(dims_of(pair)) == 1]
    nodes = [p for p in lists if dims_of(p)[0] != table.dims[0] and p[0].size > corners.max()]
    if not nodes:
        raise ProblemError(
            f"{files[0].name} has no longitudes and latitudes for the nodes that {table.name} "
            "lists; add them with xarray, and pass the Dataset."
        )
    lon, lat = min(nodes, key=lambda pair: pair[0].size)
    places = np.stack([lon.values, lat.values], -1).astype(float)
    if not (np.abs(places[:, 1]) <= 90).all() or not np.ptp(places, axis=0).all():
        raise ProblemError(f"the nodes of {files[0].name} have no longitudes and latitudes.")
    # A face with more corners is cut into a fan of triangles.
    fans = np.concatenate([corners[:, [0, k, k + 1]] for k in range(1, corners.shape[1] - 1)])
    faces = np.tile(np.arange(len(corners)), corners.shape[1] - 2)
    whole = (fans >= 0).all(axis=1)
    for dim, holders in ((lon.dims[0], None), (table.dims[0], faces[whole])):
        if dim in u.dims:
            return Mesh(places, fans[whole], holders), dim
    raise ProblemError(
        f"{u.name} in {files[0].name} is neither at the nodes nor at the centres of the triangles; "
        "name components that are, with u= and v=."
    )


def _connectivity(files: list[File]) -> xr.DataArray | None:
    for file in files:
        named = {attribute(x, "face_node_connectivity") for x in file.variables()}
        for x in file.variables():
            marked = "face_node_connectivity" in (
                attribute(x, "cf_role"),
                attribute(x, "standard_name"),
            )
            usual = name_of(x) in named or name_of(x).endswith("face_nodes") or name_of(x) in _USUAL
            if (marked or usual) and x.ndim == 2 and min(x.shape) <= _MOST_CORNERS:
                return x
    return None
