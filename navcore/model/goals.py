"""Goals that are sets: the voyage ends wherever it first meets one."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from navcore.support.display import pair
from navcore.support.errors import LARGEST, ProblemError, point, positive

Array = NDArray[np.float64]
Pair = tuple[float, float]


class Goal:
    """The points within `radius` of the segment from `a` to `b`."""

    a: Pair
    b: Pair
    radius: float

    @property
    def is_point(self) -> bool:
        return self.a == self.b and self.radius == 0

    def nearest(self, x: ArrayLike) -> Array:
        """The goal's point that is nearest to each of `x`, of shape (..., 2)."""
        x, along = np.asarray(x, dtype=float), np.subtract(self.b, self.a)
        share = np.clip((x - self.a) @ along / (along @ along or 1), 0, 1)[..., None]
        foot = np.where(share < 1, self.a + share * along, self.b)
        gap = np.linalg.norm(x - foot, axis=-1, keepdims=True)
        is_outside = gap > self.radius
        return np.where(is_outside, foot + (x - foot) * self.radius / np.where(gap, gap, 1), x)

    def distance(self, x: ArrayLike) -> Array:
        """How far each of `x` is from the goal."""
        return np.asarray(np.linalg.norm(np.asarray(x) - self.nearest(x), axis=-1))

    def outline(self, count: int = 129) -> Array:
        """Points along it, of shape (count, 2). A circle's first and last are the same."""
        if self.radius == 0:
            return np.linspace(self.a, self.b, count)
        angles = np.linspace(0, math.tau, count)
        return np.asarray(self.a + self.radius * np.column_stack([np.cos(angles), np.sin(angles)]))

    def _place(self, a: Pair, b: Pair, radius: float) -> None:
        for name, value in (("a", a), ("b", b), ("radius", radius)):
            object.__setattr__(self, name, value)


@dataclass(frozen=True)
class Point(Goal):
    """The paper's goal B, seen as a set."""

    place: Pair

    def __post_init__(self) -> None:
        self._place(self.place, self.place, 0.0)


@dataclass(frozen=True, repr=False)
class Circle(Goal):
    """A goal that is reached on coming within `radius` of `centre`."""

    centre: Pair
    radius: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "centre", point(self.centre, "the circle's centre"))
        self._place(self.centre, self.centre, positive(self.radius, "the circle's radius"))

    def __repr__(self) -> str:
        return f"Circle({_pair(self.centre)}, {_number(self.radius)})"


@dataclass(frozen=True, repr=False)
class Segment(Goal):
    """A goal that is reached anywhere on the straight line from `a` to `b`, such as a far bank."""

    a: Pair
    b: Pair

    def __post_init__(self) -> None:
        self._place(point(self.a, "the segment's a"), point(self.b, "the segment's b"), 0.0)
        if math.dist(self.a, self.b) < 1 / LARGEST:
            raise ProblemError(
                f"the segment's two ends are the same point, {pair(self.a)}; "
                "give that point itself as the goal."
            )

    def __repr__(self) -> str:
        return f"Segment({_pair(self.a)}, {_pair(self.b)})"


def _number(value: float) -> str:
    return repr(value).removesuffix(".0")


def _pair(x: Pair) -> str:
    return f"({_number(x[0])}, {_number(x[1])})"
