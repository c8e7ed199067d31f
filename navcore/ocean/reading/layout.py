"""How the two components lie on the earth: the grid, and the way from its indices to theirs."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr

from navcore.ocean.earth import Array, distance, east_and_north, places_of, unit_vectors, wrapped
from navcore.ocean.grids import Curvilinear, Grid, Indices, Rectilinear
from navcore.ocean.mesh import Mesh
from navcore.ocean.reading import coordinates
from navcore.ocean.reading.coordinates import Coordinates, axis_of, dims_of
from navcore.ocean.reading.files import File, attribute, name_of, take, words
from navcore.ocean.reading.triangles import read_mesh
from navcore.support.errors import ProblemError

# In degrees: coordinates that differ by less are the same but for rounding.
_SAME = 1e-4
# Global models repeat up to this many columns across their seam.
_MOST_OVERLAP = 2


@dataclass(frozen=True, eq=False)
class Layout:
    """A grid, and for each of its axes the file's dimension and the file's index of each point."""

    grid: Grid | Mesh
    dims: tuple[Any, ...]
    orders: tuple[Indices, ...]
    #: The dimensions of u and of v, in the same order.
    own_dims: tuple[tuple[Any, ...], tuple[Any, ...]]
    #: On a staggered grid, the file's point k lies between the values k + shift and k + shift + 1
    #: of u, along x, and of v, along y.
    shifts: tuple[int, int] | None = None
    #: What is in doubt about the direction of the grid's axes.
    doubts: list[str] = field(default_factory=list)

    def select(self, indices: tuple[Indices, ...]) -> list[Indices]:
        """The file's indices for the grid's."""
        return [order[at] for order, at in zip(self.orders, indices, strict=True)]


def read_layout(
    files: list[File], homes: tuple[File, File], u: xr.DataArray, v: xr.DataArray
) -> Layout:
    """The layout of u and v, which are in the files `homes`."""
    own = [
        coordinates.of_variable([home, *files], x) or coordinates.projected(home, x)
        for home, x in zip(homes, (u, v), strict=True)
    ]
    if own[0] is None or len(dims_of(own[0])) == 1:
        mesh = read_mesh(files, u, own[0])
        if mesh is not None:
            return Layout(mesh[0], (mesh[1],), (np.arange(mesh[0].shape[0]),), ((mesh[1],),) * 2)
    u_dims, v_dims = (_rows_and_columns(*three) for three in zip(homes, (u, v), own, strict=True))
    apart = own[0] and own[1] and not same_places(own[0], own[1])
    doubts: list[str] = []
    if u_dims == v_dims and not apart:
        if own[0] is None:
            raise _no_coordinates(homes[0], u)
        return Layout(*_grid(files, own[0], u_dims, doubts), (u_dims, v_dims), None, doubts)
    centres, dims = _centres(files, (u, v), (u_dims, v_dims), own)
    grid, dims, orders = _grid(files, centres, dims, doubts)
    shifts = [
        _shift(files, centres, dims, axis, x.sizes[x_dims[axis]], x_dims, pair, orders[axis])
        for axis, x, x_dims, pair in ((1, u, u_dims, own[0]), (0, v, v_dims, own[1]))
    ]
    return Layout(grid, dims, orders, (u_dims, v_dims), (shifts[0], shifts[1]), doubts)


def _no_coordinates(file: File, u: xr.DataArray) -> ProblemError:
    return ProblemError(
        f"{file.name} gives no grid of longitudes and latitudes for {u.name}, whose axes are "
        f"({', '.join(map(str, u.dims))}), and no map projection. Pass the model's grid file with "
        "it, or add coordinates named lon and lat with xarray."
    )


def same_places(first: Coordinates, second: Coordinates) -> bool:
    for a, b in zip(first, second, strict=True):
        if a.shape != b.shape:
            return False
        some = tuple(slice(None, None, n // 50 + 1) for n in a.shape)
        if (np.abs(wrapped(a[some].values - b[some].values)) > _SAME).any():
            return False
    return True


def _rows_and_columns(file: File, x: xr.DataArray, own: Coordinates | None) -> tuple[Any, ...]:
    if own is not None and own[0].ndim == 1:
        return dims_of(own)
    dims = [d for d in x.dims if d in dims_of(own)] if own else list(x.dims)
    axes = {axis_of(file, dim): dim for dim in dims}
    if {"x", "y"} <= set(axes):
        return axes["y"], axes["x"]
    if len(dims) < 2:
        raise _no_coordinates(file, x)
    return tuple(dims[-2:])


def _places(pair: Coordinates, dims: tuple[Any, ...]) -> Array:
    """The place of every point, with the axes `dims`."""
    bare: list[Any] = [x.variable for x in pair]
    lon, lat = (x.set_dims({**pair[0].sizes, **pair[1].sizes}) for x in bare)
    places = np.stack([x.transpose(*dims).values for x in (lon, lat)], -1)
    # NEMO writes 0 or -1 for both in the tiles of land that it leaves out.
    blank = (places[..., 0] == places[..., 1]) & np.isin(places[..., 0], (0, -1))
    unknown = ~(np.abs(places) <= 720).all(axis=-1) | (blank & (blank.sum() > 2))
    return np.where(unknown[..., None], np.nan, places)


def _grid(
    files: list[File], pair: Coordinates, dims: tuple[Any, ...], doubts: list[str]
) -> tuple[Grid, tuple[Any, ...], tuple[Indices, Indices]]:
    lon, lat = pair
    if lon.ndim == 1:
        return _rectilinear(files[0], lon.values, lat.values, dims)
    places = _places(pair, dims)
    _check_degrees(files[0], places[..., 1])
    along_meridians = (np.abs(wrapped(places[:, :, 0] - places[:1, :, 0])) < _SAME).all()
    if along_meridians and (np.abs(places[:, :, 1] - places[:, :1, 1]) < _SAME).all():
        return _rectilinear(files[0], places[0, :, 0], places[:, 0, 1], dims)
    rows, columns = _orders(files, places, dims, doubts)
    places = places[:: rows[1] - rows[0], :: columns[1] - columns[0]]
    overlap = _overlap(places)
    count = len(columns) - (overlap or 0)
    grid = Curvilinear(places[:, :count], "curvilinear or projected", overlap is not None)
    return grid, dims, (rows, columns[:count])


def _check_degrees(file: File, latitudes: Array) -> None:
    if not np.nanmax(np.abs(latitudes), initial=0) <= 90 + _SAME or np.isnan(latitudes).all():
        raise ProblemError(
            f"the latitudes of {file.name} are not between -90 and 90, so they are not in degrees "
            "or are swapped with the longitudes; mend them with xarray, and pass the Dataset."
        )


def _rectilinear(
    file: File, lon: Array, lat: Array, dims: tuple[Any, ...]
) -> tuple[Grid, tuple[Any, ...], tuple[Indices, Indices]]:
    _check_degrees(file, lat)
    if not (np.isfinite(lat).all() and (np.abs(lon) <= 720).all()):
        raise ProblemError(
            f"some longitudes or latitudes of {file.name} are missing or no degrees."
        )
    latitudes, rows = np.unique(lat.astype(float), return_index=True)
    longitudes, columns = np.unique(wrapped(lon), return_index=True)
    distinct = np.diff(longitudes, append=longitudes[0] + 360) > _SAME / 10
    longitudes, columns = longitudes[distinct], columns[distinct]
    # The grid begins after its widest gap, wherever the file's own longitudes wrap.
    gaps = np.diff(longitudes, prepend=longitudes[-1] - 360)
    first = int(gaps.argmax()) if gaps.max() > 1.5 * np.sort(gaps)[-2:][0] else 0
    longitudes = np.concatenate([longitudes[first:], longitudes[:first] + 360])
    return Rectilinear(longitudes, latitudes), dims, (rows, np.roll(columns, -first))


def _orders(
    files: list[File], places: Array, dims: tuple[Any, ...], doubts: list[str]
) -> tuple[Indices, Indices]:
    """Orders in which x and y grow, with y to the left of x. A file may have either reversed."""
    known = np.asarray(np.isfinite(places).all(axis=-1))
    whole = np.argwhere(known[:-1, :-1] & known[1:, :-1] & known[:-1, 1:])
    j, i = whole[len(whole) // 2]
    east, north = east_and_north(places[j, i])
    y_way, x_way = (
        complex(unit_vectors(places[at]) @ east, unit_vectors(places[at]) @ north)
        for at in ((j + 1, i), (j, i + 1))
    )
    mirrored = (y_way / x_way).imag < 0
    y_sign, x_sign = (_direction(files, dim) for dim in dims)
    angle = next((x for f in files if (x := f.find("angle")) is not None), None)
    if x_sign >= 0 and y_sign >= 0 and angle is not None and set(angle.dims) == set(dims):
        # As lists: xarray fails on one element of a file that it has transposed.
        turn = float(take(angle, dict(zip(dims, ([j], [i]), strict=True))).item())
        turn = np.radians(turn) if attribute(angle, "units").startswith("deg") else turn
        # The angle is trusted only to tell forwards from backwards, and only where it fits.
        agreement = np.cos(np.angle(x_way) - turn)
        x_sign = int(np.sign(agreement)) if abs(agreement) > 0.95 else x_sign
    if not x_sign and y_sign:
        x_sign = -y_sign if mirrored else y_sign
    if not x_sign and mirrored:
        doubts.append(f"the grid is stored mirrored; its axis {dims[0]} is taken to be reversed.")
    x_sign = x_sign or 1
    y_sign = -x_sign if mirrored else x_sign
    return np.arange(places.shape[0])[::y_sign], np.arange(places.shape[1])[::x_sign]


def _direction(files: list[File], dim: Any) -> int:
    """Whether a dimension's own coordinate rises or falls; 0 if it has none."""
    for file in files:
        if dim in file.data.variables and file.data[dim].dtype.kind in "fiu":
            values = file.data[dim].values
            return 1 if values[-1] >= values[0] else -1
    return 0


def _overlap(places: Array) -> int | None:
    """How many last columns repeat the first, if the grid goes round the earth."""
    row = places[len(places) // 2]
    if len(row) < 8 or not np.isfinite(row).all():
        return None
    step = distance(row[0], row[1])
    for overlap in range(_MOST_OVERLAP, 0, -1):
        if distance(row[-overlap], row[0]) < 0.1 * step:
            return overlap
    return 0 if distance(row[-1], row[0]) < 1.5 * step else None


def _centres(
    files: list[File],
    components: tuple[xr.DataArray, xr.DataArray],
    own_dims: tuple[tuple[Any, ...], tuple[Any, ...]],
    own: list[Coordinates | None],
) -> tuple[Coordinates, tuple[Any, ...]]:
    """The middles of a staggered grid's cells: in the rows of u and the columns of v."""
    (u, v), (u_dims, v_dims) = components, own_dims
    if own[0] and own[1] and own[0][0].ndim == own[1][0].ndim == 1:
        return (own[1][0], own[0][1]), (u_dims[0], v_dims[1])
    shape = u.sizes[u_dims[0]], v.sizes[v_dims[1]]
    for file in files:
        for pair in coordinates.all_pairs([file]):
            name = name_of(pair[0])
            on_faces = words(name) & {"u", "v", "psi", "ulon", "ulong", "glamu", "glamv"}
            if pair[0].ndim != 2 or on_faces or any(x and same_places(pair, x) for x in own):
                continue
            dims = _rows_and_columns(file, pair[0], pair)
            if tuple(pair[0].sizes[dim] for dim in dims) == shape:
                return pair, dims
    if not (own[0] and own[1] and own[0][0].shape == own[1][0].shape):
        raise _no_coordinates(files[0], u)
    # With no middles given, each lies half a cell along the row from its u, towards its v.
    at_u, at_v = (unit_vectors(_places(x, d)) for x, d in ((own[0], u_dims), (own[1], v_dims)))
    along = np.gradient(at_u, axis=1)
    middles = places_of(at_u + np.sign(np.nanmedian(np.vecdot(at_v - at_u, along))) * along / 2)
    lon, lat = (xr.DataArray(middles[..., k], dims=u_dims) for k in (0, 1))
    return (lon, lat), u_dims


def _shift(
    files: list[File],
    centres: Coordinates,
    dims: tuple[Any, ...],
    axis: int,
    count: int,
    own_dims: tuple[Any, ...],
    own: Coordinates | None,
    order: Indices,
) -> int:
    """0 if a component's value k lies before the middle k along `axis`, and -1 if after it."""
    spare = count - {**centres[0].sizes, **centres[1].sizes}[dims[axis]]
    if abs(spare) > 1:
        raise ProblemError(
            f"the two components in {files[0].name} lie on grids that do not fit together; "
            "cut both to the same region."
        )
    if spare:
        return min(spare, 0)
    if own is None:  # As in ROMS and NEMO.
        return -1 if order[1] > order[0] else 0
    some = {
        d: slice(n // 2 - 1, n // 2 + 1) for d, n in zip(dims, _shape(centres, dims), strict=True)
    }
    theirs = dict(zip(own_dims, some.values(), strict=True))
    middles, faces = (
        unit_vectors(_places((_cut(pair[0], cut), _cut(pair[1], cut)), tuple(cut)))
        for pair, cut in ((centres, some), (own, theirs))
    )
    along = np.diff(middles, axis=axis).reshape(-1, 3)[0]
    return -1 if (faces[0, 0] - middles[0, 0]) @ along > 0 else 0


def _shape(pair: Coordinates, dims: tuple[Any, ...]) -> list[int]:
    return [{**pair[0].sizes, **pair[1].sizes}[dim] for dim in dims]


def _cut(x: xr.DataArray, slices: dict[Any, slice]) -> xr.DataArray:
    return x.isel(slices, missing_dims="ignore")
