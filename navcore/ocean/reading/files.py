"""Open the files, and read small parts of their variables."""

import glob
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from scipy.io import netcdf_file

from navcore.support.errors import ProblemError, brief

_SUFFIXES = (".nc", ".nc4", ".cdf", ".grib", ".grib2", ".grb", ".grb2")
# A GRIB message may follow a bulletin's header of up to this many bytes.
_HEADER = 512
# The WMO's numbers for a current in GRIB 2 and in GRIB 1, with its standard name and units.
_GRIB_CURRENTS = {
    "current_direction": (0, 47, "sea_water_velocity_to_direction", "degree"),
    "current_speed": (1, 48, "sea_water_speed", "m/s"),
    "current_u": (2, 49, "eastward_sea_water_velocity", "m/s"),
    "current_v": (3, 50, "northward_sea_water_velocity", "m/s"),
}
# Scattered indices in more runs than this are read as one span.
_MOST_RUNS = 4


@dataclass(frozen=True, eq=False)
class File:
    """An open dataset, with its values unpacked and its times left as they were saved."""

    name: str
    data: xr.Dataset

    def variables(self) -> Iterator[xr.DataArray]:
        return (self.data[name] for name in self.data.variables)

    def find(self, *names: str) -> xr.DataArray | None:
        """The first of these variables that the file has, in capitals or not."""
        known = {str(name).lower(): name for name in self.data.variables}
        for name in names:
            if name in self.data.variables or name.lower() in known:
                return self.data[name if name in self.data.variables else known[name.lower()]]
        return None


def attribute(variable: Any, name: str) -> str:
    """An attribute as text in lower case; empty if there is none."""
    for attributes in (variable.attrs, variable.encoding):
        for key, value in attributes.items():
            if str(key).lower() == name.lower():
                return str(value).strip().lower()
    return ""


def name_of(variable: xr.DataArray) -> str:
    return str(variable.name).lower()


def words(text: str) -> set[str]:
    return set(re.findall(r"[a-z]+", text.lower()))


def open_all(source: Any) -> list[File]:
    """The files of a path, a pattern, a folder, a Dataset, or a list of these."""
    if isinstance(source, xr.Dataset):
        name = Path(source.encoding.get("source", "the dataset")).name
        with reading(name):
            return [File(name, xr.decode_cf(source, decode_times=False, decode_timedelta=False))]
    if isinstance(source, str | os.PathLike):
        return [file for path in _paths(os.fspath(source)) for file in _open(path)]
    if not isinstance(source, Iterable) or isinstance(source, bytes | Mapping | xr.DataArray):
        raise ProblemError(
            f"the currents must be a path, several paths or an xarray Dataset, not {brief(source)}."
        )
    files = [file for item in source for file in open_all(item)]
    if not files:
        raise ProblemError("the list of files is empty; name at least one.")
    return files


def _paths(text: str) -> list[Path]:
    if "://" in text:
        raise ProblemError(
            f"{text} is an address, not a file. Download it, or open it with xarray and pass that."
        )
    path = Path(text).expanduser()
    if text and path.is_dir():
        paths = sorted(p for p in path.iterdir() if p.suffix.lower() in _SUFFIXES)
        if not paths:
            raise ProblemError(f"the folder {text} holds no NetCDF or GRIB file.")
        return paths
    paths = [path] if path.is_file() else sorted(map(Path, glob.glob(str(path)) if text else ()))
    if not paths:
        raise ProblemError(f"there is no file {text}.")
    return paths


def _open(path: Path) -> list[File]:
    try:
        with path.open("rb") as stream:
            start = stream.read(_HEADER)
    except OSError as error:
        raise ProblemError(f"{path} cannot be read: {error.strerror}.") from None
    options: dict[str, Any] = {"decode_times": False, "decode_timedelta": False, "cache": False}
    if start.startswith((b"CDF", b"\x89HDF")):
        with reading(path.name):
            data = xr.open_dataset(path, engine="netcdf4", **options)
            if start.startswith(b"CDF"):
                _check_length(path, start[3], data)
        return [File(path.name, data)]
    if b"GRIB" not in start:
        packed = start.startswith((b"PK", b"\x1f\x8b", b"BZh"))
        cause = "an archive; unpack it first" if packed else "neither NetCDF nor GRIB"
        raise ProblemError(f"{path.name} is {cause if start else 'empty'}.")
    if not find_spec("cfgrib"):
        raise ProblemError(f"{path.name} is GRIB, which needs cfgrib: pip install cfgrib eccodes")
    with reading(path.name):
        return [File(path.name, data) for data in _open_grib(path, options)]


def _open_grib(path: Path, options: dict[str, Any]) -> list[xr.Dataset]:
    """ecCodes has no name for a current at the surface, and cfgrib merges all that have none."""
    import cfgrib

    def parts(**keys: int) -> list[xr.Dataset]:
        # With no index path, cfgrib writes nothing beside the file.
        given = {"indexpath": "", "errors": "raise", "filter_by_keys": keys}
        try:
            return list(cfgrib.open_datasets(str(path), given, **options))
        except KeyError:  # That is how it says that no message has these keys.
            if not keys:
                raise
            return []

    found = parts()
    if not any("unknown" in data for data in found):
        return found
    found = [data.drop_vars("unknown", errors="ignore") for data in found]
    for name, (number, old_number, standard_name, units) in _GRIB_CURRENTS.items():
        own = parts(discipline=10, parameterCategory=1, parameterNumber=number)
        for data in own or parts(indicatorOfParameter=old_number):
            if "unknown" in data:
                data["unknown"].attrs |= {"standard_name": standard_name, "units": units}
                found.append(data.rename(unknown=name))
    return found


def _check_length(path: Path, version: int, data: xr.Dataset) -> None:
    """The NetCDF library reads zeros from beyond the end of a classic file that was cut short."""
    stored = (v.size * np.dtype(v.encoding["dtype"]).itemsize for v in data.variables.values())
    try:
        if sum(stored) > path.stat().st_size:
            raise ValueError
        if version <= 2:
            netcdf_file(path, mmap=True).close()
    except (ValueError, TypeError):
        raise EOFError("it is shorter than its header says") from None


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file into one line."""
    try:
        yield
    except (ProblemError, MemoryError):
        raise
    except Exception as error:
        cause = getattr(error, "strerror", None) or str(error).partition("\n")[0]
        # Only a failure to get at the bytes shows that the file itself is at fault.
        is_damage = isinstance(error, OSError | EOFError | RuntimeError)
        is_damage |= type(error).__module__.startswith(("gribapi", "cfgrib"))
        verdict = "is damaged or cut short" if is_damage else "is damaged, or of an unknown kind"
        raise ProblemError(f"{name} {verdict} ({cause or type(error).__name__}).") from error


def take(variable: xr.DataArray, indices: Mapping[Any, Any]) -> NDArray[Any]:
    """Read these indices only. The result has an axis for each array of them, in their order."""
    single = {dim: at for dim, at in indices.items() if np.ndim(at) == 0 and dim in variable.dims}
    several = {dim: np.asarray(at) for dim, at in indices.items() if np.ndim(at)}
    return _take(variable.variable.isel(single), several, list(several))


def _take(variable: xr.Variable, left: dict[Any, NDArray[Any]], order: list[Any]) -> NDArray[Any]:
    if not left:
        return np.asarray(variable.values).transpose([variable.dims.index(dim) for dim in order])
    (dim, at), *others = left.items()
    wanted, back = np.unique(at, return_inverse=True)
    steps = np.diff(wanted)
    step = int(steps.min()) if len(steps) else 1
    runs = np.split(wanted, np.flatnonzero(steps != step) + 1)
    if len(runs) > _MOST_RUNS:
        runs, step, back = [wanted], 1, at - wanted[0]
    spans = [variable.isel({dim: slice(run[0], run[-1] + 1, step)}) for run in runs]
    axis = order.index(dim)
    values = np.concatenate([_take(span, dict(others), order) for span in spans], axis)
    return values if np.array_equal(back, range(values.shape[axis])) else values.take(back, axis)
