"""The least times of the gallery's problems, worked out without the solver."""

import math
from collections.abc import Sequence
from itertools import pairwise

from scipy.integrate import quad
from scipy.optimize import brentq

Point = Sequence[float]


def rankine_time(omega: float, distance: float) -> float:
    """Across a vortex of core radius 1, between opposite points at `distance` from its centre.

    p's angular momentum L is constant, and |p| + L spin(r) = 1. In the core the route is a
    straight line that turns with the water. Outside, its time and angle are integrals in r.
    """

    def angle_and_time(nearest: float) -> tuple[float, float]:
        momentum = nearest / (1 + omega * nearest)

        def slowness(r: float) -> float:
            size = 1 - momentum * omega / r**2
            return size / math.sqrt(size**2 - (momentum / r) ** 2)

        def turning(r: float) -> float:
            return slowness(r) * (momentum / (r**2 - momentum * omega) + omega / r**2)

        in_core = math.sqrt(1 - nearest**2)
        angle = math.acos(nearest) + omega * in_core + quad(turning, 1, distance)[0]
        return 2 * angle, 2 * (in_core + quad(slowness, 1, distance)[0])

    return angle_and_time(brentq(lambda r: angle_and_time(r)[0] - math.pi, 0, 0.99))[1]


def legs_time(points: Sequence[Point], drift: Point, radius: float = 0) -> float:
    """In straight legs through a uniform drift v, until within `radius` of the last point."""
    v = complex(*drift)

    def leg(gap: complex, short: float) -> float:
        """The root of |gap - v T| = T + short."""
        along, rest = (gap * v.conjugate()).real + short, 1 - abs(v) ** 2
        return (math.sqrt(along**2 + rest * (abs(gap) ** 2 - short**2)) - along) / rest

    *gaps, last = (complex(*b) - complex(*a) for a, b in pairwise(points))
    return sum(leg(gap, 0) for gap in gaps) + leg(last, radius)


def cycloid_time(g: float, across: float, first_depth: float, last_depth: float) -> float:
    """Down a cycloid, between two depths below the level of rest, and past its lowest point."""

    def span_and_time(radius: float) -> tuple[float, float]:
        first = math.acos(1 - first_depth / radius)
        last = math.tau - math.acos(1 - last_depth / radius)
        span = radius * (last - math.sin(last) - first + math.sin(first))
        return span, (last - first) * math.sqrt(radius / g)

    least = last_depth / 2
    return span_and_time(brentq(lambda r: span_and_time(r)[0] - across, least, least + across))[1]
