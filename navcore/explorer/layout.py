"""What can be dragged on the map: the start, the goal and the land."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from navcore.explorer.ranges import tidy
from navcore.model.constraints import Banks, Island
from navcore.model.goals import Circle, Segment
from navcore.model.polygon import Polygon
from navcore.model.problem import Problem

Point = tuple[float, float]

# A polygon with more corners than this is dragged only as a whole.
_MOST_CORNERS = 24


@dataclass(frozen=True)
class Grip:
    """A place to take hold of. `moved` gives the layout with that place elsewhere."""

    name: str
    #: "end" for A and B, "knob" for a corner or a rim, or the piece of land that is its own grip.
    kind: Any
    at: Point
    moved: Callable[[Point], "Layout"]


@dataclass(frozen=True)
class Layout:
    """The places of a problem. Unlike a problem, it may have an end on land."""

    start: Point
    #: A point, a `Circle` or a `Segment`.
    goal: Any
    constraints: tuple[Any, ...]
    #: On a sea a radius is in metres and a place in degrees, so a rim has no place to drag.
    has_rims: bool = True

    @classmethod
    def of(cls, problem: Problem) -> "Layout":
        return cls(problem.start, problem.goal, tuple(problem.constraints))

    def grips(self) -> list[Grip]:
        """In the order of drawing. Each has a name of its own."""
        grips = []
        for index, land in enumerate(self.constraints):
            alike = [i for i, other in enumerate(self.constraints) if type(other) is type(land)]
            number = f" {alike.index(index) + 1}" * (len(alike) > 1)
            for name, kind, at, moved in _grips_of(land, number):
                if self.has_rims or not name.startswith("rim"):
                    grips.append(Grip(name, kind, at, partial(self._with_land, index, moved)))
        grips.append(Grip("A", "end", self.start, lambda x: replace(self, start=self._ashore(x))))
        return grips + [
            Grip(name, kind, at, partial(self._with_goal, moved))
            for name, kind, at, moved in self._goal_grips()
        ]

    def _goal_grips(self) -> Iterator[tuple[str, str, Point, Callable[[Point], Any]]]:
        goal = self.goal
        if isinstance(goal, Circle):
            yield "rim of B", "knob", *_rim(goal)
            yield "B", "end", goal.centre, lambda x: Circle(x, goal.radius)
        elif isinstance(goal, Segment):
            middle = (goal.a[0] + goal.b[0]) / 2, (goal.a[1] + goal.b[1]) / 2
            yield "first end of B", "knob", goal.a, lambda x: Segment(self._ashore(x), goal.b)
            yield "second end of B", "knob", goal.b, lambda x: Segment(goal.a, self._ashore(x))
            yield "B", "end", middle, lambda x: Segment(*_shifted((goal.a, goal.b), middle, x))
        else:
            yield "B", "end", goal, self._ashore

    def _with_land(self, index: int, moved: Callable[[Point], Any], x: Point) -> "Layout":
        before, after = self.constraints[:index], self.constraints[index + 1 :]
        return replace(self, constraints=(*before, moved(x), *after))

    def _with_goal(self, moved: Callable[[Point], Any], x: Point) -> "Layout":
        return replace(self, goal=moved(x))

    def _ashore(self, x: Point) -> Point:
        """A point that is dragged past a bank stays on it."""
        for banks in self.constraints:
            if isinstance(banks, Banks):
                x = min(max(x[0], banks.span[0]), banks.span[1]), x[1]
        return x


def _grips_of(land: Any, number: str) -> Iterator[tuple[str, Any, Point, Callable[[Point], Any]]]:
    if isinstance(land, Banks):
        if land.left is not None:
            side = Banks(land.left, None)
            yield f"left bank{number}", side, (land.left, 0), lambda x: Banks(x[0], land.right)
        if land.right is not None:
            side = Banks(None, land.right)
            yield f"right bank{number}", side, (land.right, 0), lambda x: Banks(land.left, x[0])
    elif isinstance(land, Island):
        yield f"island{number}", land, land.centre, lambda x: Island(x, land.radius)
        yield f"rim of island{number}", "knob", *_rim(land)
    elif isinstance(land, Polygon):
        corners = tuple(land.vertices)

        def shifted(x: Point) -> Polygon:
            return Polygon(_shifted(corners, corners[0], x), land.margin)

        def bent(old: Point, x: Point) -> Polygon:
            return Polygon(tuple(x if corner == old else corner for corner in corners), land.margin)

        yield f"polygon{number}", land, corners[0], shifted
        for i, corner in enumerate(dict.fromkeys(corners) if len(corners) <= _MOST_CORNERS else ()):
            yield f"corner {i + 1} of polygon{number}", "knob", corner, partial(bent, corner)


def _rim(disc: Circle | Island) -> tuple[Point, Callable[[Point], Any]]:
    x1, x2 = disc.centre
    return (x1 + disc.radius, x2), lambda x: type(disc)(disc.centre, abs(_moved(x[0], x1, 0)))


def _shifted(points: tuple[Point, ...], old: Point, new: Point) -> tuple[Point, ...]:
    return tuple((_moved(x1, old[0], new[0]), _moved(x2, old[1], new[1])) for x1, x2 in points)


def _moved(value: float, old: float, new: float) -> float:
    """value - old + new, free of rounding noise even where that is zero."""
    size = max(abs(value), abs(old), abs(new))
    return 0.0 if abs(value - old + new) < 1e-13 * size else tidy(value - old + new)
