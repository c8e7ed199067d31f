"""Find where an expression is zero near a voyage, and how steep it is there."""

from dataclasses import dataclass

import numpy as np
import sympy
from numpy.typing import NDArray

from navcore.model.calculus import evaluate, gradients, rates

Array = NDArray[np.float64]

#: Points of the unit cube. Multiples of irrational numbers spread evenly, and meet no round one.
SPREAD = np.outer(np.arange(1, 257), (0.8191725134, 0.6710436067, 0.5497004779)) % 1
# In trips: the starts lie within this much of the voyage's middle, and in twice its duration.
_REACH = 1.5
_STARTS = SPREAD[:64, ::-1] * (2, 2 * _REACH, 2 * _REACH) - (0, _REACH, _REACH)
# Each of Newton's steps only halves the distance to a double zero.
_MOST_STEPS, _CONVERGED = 60, 2e-8
# A layer in time is only ever crossed, so it needs fewer digits than one that a route may ride.
_CLOCK_WEIGHT = 0.1
# In (t, x1, x2): a direction along which no axis, diagonal or round slope lies.
_OBLIQUE = np.array([0.48, 0.6, 0.64])


@dataclass(frozen=True)
class Extent:
    """Roughly where and when a voyage takes place."""

    middle: tuple[float, float]
    length: float
    departure: float
    duration: float


@dataclass(frozen=True)
class Probe:
    """Evaluates expressions at rows of (t, x1, x2), which count in trips from the voyage."""

    extent: Extent
    symbols: tuple[sympy.Symbol, ...]
    values: tuple[float, ...]

    @property
    def starts(self) -> Array:
        return _STARTS

    def __call__(self, expressions: tuple[sympy.Expr, ...], points: Array) -> Array:
        origin = (self.extent.departure, *self.extent.middle)
        return evaluate(expressions, self.symbols, *(origin + self._units * points).T, *self.values)

    def zeros(self, u: sympy.Expr) -> Array:
        """Points where u is zero, by Newton's method with steps that halve on turning back."""
        points, longest = _STARTS, np.full(len(_STARTS), _REACH)
        last_step = np.zeros_like(points)
        with np.errstate(all="ignore"):
            for _ in range(_MOST_STEPS):
                value, slope, normal = self._linearised(u, points)
                distance = np.where(value == 0, 0, value / slope)
                if not ((np.abs(distance) > _CONVERGED) & (longest > _CONVERGED)).any():
                    break
                longest = np.where(
                    distance * np.vecdot(normal, last_step) < 0, longest / 2, longest
                )
                last_step = np.clip(distance, -longest, longest)[:, None] * normal
                points = points - last_step
        return np.asarray(points[np.abs(distance) <= _CONVERGED])

    def beside(self, u: sympy.Expr, points: Array, distance: float) -> tuple[Array, Array]:
        """The points moved by `distance` down the slope of u, and up it."""
        with np.errstate(all="ignore"):
            normal = self._linearised(u, points)[2]
        return points - distance * normal, points + distance * normal

    def change(self, u: sympy.Expr, points: Array, distance: float) -> float:
        """How much u typically changes within `distance` of the points. 0 if it does not."""
        here, sides = self((u,), points), self.beside(u, points, distance)
        with np.errstate(all="ignore"):
            changes = np.fmax(*(abs(self((u,), x) - here) for x in sides))
        changes = changes[np.isfinite(changes) & (changes > 0)]
        return float(np.median(changes)) if len(changes) else 0.0

    def remoteness(self, u: sympy.Expr, points: Array) -> float:
        """How many trips from their origin are the coordinates that u depends on at the points."""
        with np.errstate(all="ignore"):
            normals = self._linearised(u, points)[2]
        origin = (
            np.array([_CLOCK_WEIGHT * self.extent.departure, *self.extent.middle]) / self._units
        )
        return float((np.abs(normals) @ np.abs(origin)).max(initial=0))

    @property
    def _units(self) -> Array:
        return np.array([self.extent.duration, self.extent.length, self.extent.length])

    def _linearised(self, u: sympy.Expr, points: Array) -> tuple[Array, Array, Array]:
        values = self((u, *rates((u,)), *gradients((u,))), points)
        gradient = values[:, 1:] * self._units
        slope = np.linalg.norm(gradient, axis=1)
        is_sloping = ((slope > 0) & np.isfinite(slope))[:, None]
        return values[:, 0], slope, np.where(is_sloping, gradient / slope[:, None], _OBLIQUE)
