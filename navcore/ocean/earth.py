"""Places on WGS 84, as (longitude, latitude) in degrees."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyproj import Geod

from navcore.model.tides import KNOT

Array = NDArray[np.float64]
Place = tuple[float, float]

WGS84: Any = Geod(ellps="WGS84")
MEAN_RADIUS = 6_371_008.8


def wrapped(longitude: ArrayLike) -> Array:
    """The same longitude, from -180 up to 180."""
    longitude = np.asarray(longitude, dtype=float)
    return np.asarray(longitude - 360 * np.floor((longitude + 180) / 360))


def distance(a: ArrayLike, b: ArrayLike) -> Array:
    """Metres along the geodesic between places of shape (..., 2)."""
    a, b = np.broadcast_arrays(np.asarray(a, dtype=float), np.asarray(b, dtype=float))
    ends = (np.ravel(end[..., axis]).tolist() for end in (a, b) for axis in (0, 1))
    return np.reshape(WGS84.inv(*ends)[2], a.shape[:-1])


def circle(centre: Place, radius: float, count: int = 32) -> Array:
    """A closed ring of places that lie `radius` metres from the centre."""
    bearings = np.linspace(0, 360, count + 1) % 360
    lon, lat, metres = (np.full(count + 1, float(value)) for value in (*centre, radius))
    return np.column_stack(WGS84.fwd(lon, lat, bearings, metres)[:2])


def unit_vectors(places: NDArray[Any]) -> Array:
    """Places of shape (..., 2) as points on the unit sphere, which has no seam and no pole."""
    lon, lat = np.moveaxis(np.radians(places, dtype=float), -1, 0)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], -1)


def places_of(vectors: Array) -> Array:
    """The inverse of `unit_vectors`, for vectors of any length."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.asarray(np.degrees(np.stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))], -1)))


def east_and_north(places: NDArray[Any]) -> tuple[Array, Array]:
    """The unit vectors that point east and north at each place."""
    lon, lat = np.moveaxis(np.radians(places, dtype=float), -1, 0)
    east = np.stack([-np.sin(lon), np.cos(lon), np.zeros_like(lon)], -1)
    north = np.stack([-np.sin(lat) * np.cos(lon), -np.sin(lat) * np.sin(lon), np.cos(lat)], -1)
    return east, north


def place_text(place: ArrayLike) -> str:
    """A place with its hemispheres, which nobody can read the wrong way round."""
    lon, lat = np.asarray(place, dtype=float)
    lon = float(wrapped(lon))
    return f"{abs(lat):.4f}°{'S' if lat < 0 else 'N'} {abs(lon):.4f}°{'W' if lon < 0 else 'E'}"


def speed_text(speed: float) -> str:
    return f"{speed:.3g} m/s ({speed / KNOT:.3g} kn)"


def length_text(metres: float) -> str:
    """A length to three digits."""
    rounded = float(f"{metres:.3g}")
    return f"{rounded:,g} m" if rounded < 1000 else f"{rounded / 1000:,g} km"
