"""Small seas for the tests: one current, saved in each convention that models use."""

import os
import warnings
from pathlib import Path

import numpy as np
import pyproj
import pytest
import xarray as xr

import navcore as nc

WGS84 = pyproj.Geod(ellps="WGS84")
FIRST = "2024-02-02T00:00Z"
HOURS = {"units": "hours since 2024-02-02"}
EAST = {"standard_name": "eastward_sea_water_velocity", "units": "m s-1"}
NORTH = {"standard_name": "northward_sea_water_velocity", "units": "m s-1"}
#: In the water of every small sea, and in the middle of its island.
PROBES, ISLAND = np.array([(-4.31, 59.77), (-3.62, 60.21), (-4.4, 60.13)]), (-3.8, 59.85)


def current(hour, lon, lat):
    """East + i north. It has no symmetry, so no mistake in reading it goes unseen."""
    x, y = (lon + 184) % 360 - 180, lat - 60
    return 0.4 + 0.2 * x - 0.3 * y + 0.02 * hour + 1j * (-0.15 + 0.1 * np.sin(2 * x) + 0.4 * y)


def is_land(lon, lat):
    return np.hypot(((lon - ISLAND[0] + 180) % 360 - 180) / 2, lat - ISLAND[1]) < 0.07


def series(lon, lat, hours=range(6), land=np.nan):
    """The current at these places, with time as a first axis."""
    values = np.stack([current(hour, lon, lat) for hour in hours])
    return values if land is None else np.where(is_land(lon, lat), complex(land, land), values)


def dataset(values, lon, lat, hours=None):
    """A file of the CF conventions, of values with the axes (time, lat, lon), or the last two."""
    dims = ("time", "lat", "lon")[-values.ndim :]
    hours = np.arange(len(values)) if hours is None else np.asarray(hours)
    times = {"time": ("time", hours, HOURS)} if values.ndim == 3 else {}
    components = {"u": (dims, values.real.copy(), EAST), "v": (dims, values.imag.copy(), NORTH)}
    return xr.Dataset(components, {"lon": lon, "lat": lat, **times})


def regular(land=np.nan):
    lon, lat = np.linspace(-4.8, -3.2, 33), np.linspace(59.6, 60.4, 27)
    return dataset(series(*np.meshgrid(lon, lat), land=land), lon, lat)


def turned(rows, columns, degrees=50):
    """Longitudes, latitudes and the x axis's direction on a turned grid of 3 km, at any indices."""
    plane = pyproj.Proj("+proj=stere +lon_0=-4 +lat_0=60 +ellps=WGS84")
    turn = np.exp(1j * np.radians(degrees))
    z = 3000 * turn * (columns[None] - 17 + 1j * (rows[:, None] - 15))
    lon, lat = plane(z.real, z.imag, inverse=True)
    bearing = WGS84.inv(lon, lat, *plane((z + turn).real, (z + turn).imag, inverse=True))[0]
    return lon, lat, 1j * np.exp(-1j * np.radians(bearing))


def quietly(source, **options):
    """The sea, which must be read with no assumption."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return nc.read_currents(source, **options)


def assert_right(sea, tolerance=2e-3, hour=2.5, land=True):
    when = None if sea.steady else np.datetime64("2024-02-02") + np.timedelta64(int(60 * hour), "m")
    found = sea.velocity(when, PROBES) @ [1, 1j]
    assert np.abs(found - current(hour, *PROBES.T)).max() < tolerance
    assert np.isnan(sea.velocity(when, ISLAND)).all() == land
    assert np.isnan(sea.velocity(when, (-40, 10))).all()


def real(name):
    """The path of a real file, or a skip."""
    if not (folder := os.environ.get("NAVCORE_CURRENTS")):
        pytest.skip("NAVCORE_CURRENTS names no folder of real files")
    return Path(folder, name)
