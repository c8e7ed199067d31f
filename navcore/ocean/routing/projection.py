"""An oblique Mercator map of WGS 84, whose equator runs from a voyage's start to its goal.

It is conformal, so on it the motion is x' = k(x) (u + v): a disc whose speed depends on place.
A point of the map is a complex number, in metres.
"""

import math

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike, NDArray

from navcore.ocean.earth import WGS84, Array, Place, east_and_north, places_of, unit_vectors

Points = NDArray[np.complex128]

_ECCENTRICITY = math.sqrt(WGS84.es)
# Polynomials of this degree in the sine of the conformal latitude are exact but for rounding.
_DEGREE = 13
# Keeps the map's own poles, and the earth's, at a finite distance.
_NEARLY_ONE = 1 - 1e-15


class Projection:
    """The ellipsoid is mapped to a sphere by its conformal latitude, and the sphere is turned."""

    def __init__(self, start: Place, goal: Place) -> None:
        a, b = unit_vectors(_on_sphere(np.array([start, goal])))
        along = (b - a) / np.linalg.norm(b - a)
        # Between antipodes any great circle will do.
        middle = a + b if np.linalg.norm(a + b) > 1e-9 else east_and_north(np.array(start))[0]
        left = np.cross(middle, along) / np.linalg.norm(np.cross(middle, along))
        self._axes = np.stack([np.cross(along, left), along, left])
        self.radius = 1.0
        self.radius = 1 / float(self.scale(np.array(0j)))

    def points(self, places: ArrayLike) -> Points:
        """Where places of shape (..., 2) lie on the map."""
        turned = unit_vectors(_on_sphere(np.asarray(places, dtype=float))) @ self._axes.T
        y = np.arctanh(_NEARLY_ONE * np.clip(turned[..., 2], -1, 1))
        return np.asarray(self.radius * (np.arctan2(turned[..., 1], turned[..., 0]) + 1j * y))

    def places(self, points: Points) -> Array:
        """The inverse of `points`."""
        vectors = self._vectors(points)
        places = places_of(vectors)
        stretch = np.arcsinh(np.tan(np.radians(places[..., 1])))
        places[..., 1] = np.degrees(
            np.arctan(np.sinh(stretch + polynomial.polyval(vectors[..., 2], _SHIFT)))
        )
        return places

    def scale(self, points: Points) -> Array:
        """k: metres on the map for each metre on the earth."""
        return self._scale(points, self._vectors(points))

    def _scale(self, points: Points, vectors: Array) -> Array:
        to_sphere = polynomial.polyval(vectors[..., 2], _TO_SPHERE) / WGS84.a
        return np.asarray(self.radius * np.cosh(points.imag / self.radius) * to_sphere)

    def east(self, points: Points) -> Points:
        """The velocity on the map of one metre a second to the east. North is i times this."""
        vectors, up = self._vectors(points), self._axes[2]
        x, y, z = np.moveaxis(vectors, -1, 0)
        way = up[2] - z * (vectors @ up) + 1j * (x * up[1] - y * up[0])
        return np.asarray(self._scale(points, vectors) * np.exp(1j * np.angle(way)))

    @property
    def pole(self) -> Array:
        """The place that lies infinitely far down the map."""
        return self.places(np.array([-20j * self.radius]))

    def _vectors(self, points: Points) -> Array:
        x, y = points.real / self.radius, points.imag / self.radius
        turned = np.stack([np.cos(x), np.sin(x), np.sinh(y)], -1) / np.cosh(y)[..., None]
        return np.asarray(turned @ self._axes)


def _on_sphere(places: Array) -> Array:
    """The places with their conformal latitudes."""
    latitude = np.radians(places[..., 1])
    shift = _ECCENTRICITY * np.arctanh(_ECCENTRICITY * np.sin(latitude))
    conformal = np.arctan(np.sinh(np.arcsinh(np.tan(latitude)) - shift))
    return np.stack([places[..., 0], np.degrees(conformal)], -1)


def _series() -> tuple[Array, Array]:
    """In the sine of the conformal latitude: `shift`, and the scale of the map to the sphere."""
    sine = np.cos(np.linspace(0, math.pi, 4 * _DEGREE))
    shift = _ECCENTRICITY * np.arctanh(_ECCENTRICITY * sine)
    conformal = (sine - np.tanh(shift)) / (1 - sine * np.tanh(shift))
    # The ratio of the cosines of the conformal and the true latitude, also at the poles.
    ratio = np.cosh(shift) + conformal * np.sinh(shift)
    scale = ratio * np.sqrt(1 - WGS84.es * sine**2)
    first, second = (polynomial.polyfit(conformal, values, _DEGREE) for values in (shift, scale))
    return first, second


_SHIFT, _TO_SPHERE = _series()
