"""A voyage: the problem that `Problem(sea, ...)` states."""

import dataclasses
import math
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any, NoReturn, cast

import numpy as np
import shapely

from navcore.model.constraints import Island
from navcore.model.controls import Disc, Square
from navcore.model.polygon import Polygon
from navcore.model.problem import Problem
from navcore.ocean.dates import as_datetime, date_text
from navcore.ocean.earth import Array, Place, circle, distance, length_text, place_text, speed_text
from navcore.ocean.ends import check_ends, place_of
from navcore.ocean.routing.projection import Projection
from navcore.ocean.sea import Sea
from navcore.search.attempt import Effort
from navcore.support.display import Table
from navcore.support.errors import ProblemError, brief, finite

if TYPE_CHECKING:
    from navcore.ocean.departures import SeaDepartures
    from navcore.ocean.route import SeaRoute

# In metres: ends that are closer are one place.
_SHORTEST = 1.0
# In degrees: a polygon's sides are straight in longitude and latitude, in pieces of this length.
_PIECE = 0.05
# A circle is drawn with this many sides, and around the true one.
_SIDES = 128
_AROUND = 1 / math.cos(math.pi / _SIDES)


@dataclass(frozen=True)
class Voyage(Problem):
    """The fastest way between two places of a sea. Units are metres and seconds.

    Parameters
    ----------
    flow : a sea, from `read_currents`.
    start, goal : (longitude, latitude) in degrees, on WGS 84.
    controls : `Disc(speed)`, with the speed through the water in m/s.
    constraints : more land: any number of `Polygon` and `Island`, with places in degrees and
        a margin or a radius in metres.
    departure : a datetime or ISO text, in UTC unless it names a zone. A steady sea needs none.
    margin : how many metres to keep from the sea's own land and from the edge of its data.
    """

    flow: Any  # a Sea
    goal: Place
    departure: Any = None
    margin: float = 0.0

    def __post_init__(self) -> None:
        if not isinstance(self.flow, Sea):
            raise ProblemError(f"a voyage needs a sea from read_currents, not {brief(self.flow)}.")
        self._check_controls()
        checked: dict[str, Any] = {
            "start": place_of(self.start, "the start"),
            "goal": place_of(self.goal, "the goal"),
            "constraints": _constraints(self.constraints),
            "margin": finite(self.margin, "the margin"),
        }
        if self.departure is not None or not self.sea.steady:
            checked["departure"] = as_datetime(self.sea.instant(self.departure, "the departure"))
        vars(self).update(checked)
        if self.margin < 0:
            raise ProblemError(f"the margin must be metres, zero or more, not {self.margin:g}.")
        check_ends(self.sea, {"the start": self.start, "the goal": checked["goal"]}, self.margin)
        if self.distance < _SHORTEST:
            raise ProblemError(
                f"the start and the goal are the same place, {place_text(self.start)}; move one."
            )
        self._check_obstacles()

    @property
    def sea(self) -> Sea:
        return cast(Sea, self.flow)

    @property
    def speed(self) -> float:
        """Through the water, in m/s."""
        return float(self.controls.speed)

    @property
    def distance(self) -> float:
        """In metres, along the geodesic from the start to the goal."""
        return float(distance(self.start, self.goal))

    @property
    def clock(self) -> float:
        """The departure in seconds since 1970; zero if there is none."""
        return cast(datetime, self.departure).timestamp() if self.departure else 0.0

    @property
    def time_left(self) -> float:
        """The seconds from the departure to the end of the forecast."""
        return math.inf if self.sea.steady else float(self.sea.source.times[-1] - self.clock)

    @cached_property
    def obstacles(self) -> tuple[Array, ...]:
        """The outline of each constraint, with its margin, as a ring of places."""
        return tuple(map(_ring, self.constraints))

    def replace(self, **changes: Any) -> "Voyage":
        """A copy with some arguments changed."""
        own = [field.name for field in dataclasses.fields(self)]
        for name in changes.keys() - set(own):
            raise ProblemError(f"a voyage has no {name!r}; it has: {', '.join(own)}.")
        return dataclasses.replace(self, **changes)

    def optimum(self, horizon: float, effort: Effort) -> "SeaRoute":
        """What `fastest` calls."""
        from navcore.ocean.route import SeaRoute
        from navcore.ocean.routing.solving import extremal_of

        return SeaRoute(self, *extremal_of(self, horizon, effort))

    def departures(
        self, times: Any, executor: Executor | None, horizon: float | None, progress: bool
    ) -> "SeaDepartures":
        """What `navcore.departures` calls."""
        from navcore.ocean.departures import departures

        return departures(self, times, executor, horizon, progress)

    def assumptions(self, horizon: float | None = None) -> NoReturn:
        raise ProblemError("the paper's assumptions are checked for formulas, and not on a sea.")

    def table(self) -> Table:
        rows = [
            ("sea", self.sea.name),
            ("start", place_text(self.start)),
            ("goal", place_text(self.goal)),
            ("distance", length_text(self.distance)),
            ("controls", f"the disc: {speed_text(self.speed)} through the water"),
        ]
        rows += [("departure", date_text(self.clock))] * bool(self.departure)
        rows += [("margin", length_text(self.margin))] * bool(self.margin)
        rows += [("obstacles", str(len(self.constraints)))] * bool(self.constraints)
        return Table("Voyage", (), rows)

    def _check_controls(self) -> None:
        example = "such as controls=Disc(5 * KNOT), in m/s through the water"
        if isinstance(self.controls, Square):
            raise ProblemError(
                "the square of controls, which is the default, has no meaning on the earth, where "
                f"a vehicle's speed does not depend on its heading. Give a disc, {example}."
            )
        if not isinstance(self.controls, Disc) or self.controls.varies:
            raise ProblemError(
                f"on a sea the controls must be a disc of constant speed, {example}; "
                f"not {brief(self.controls)}."
            )

    def _check_obstacles(self) -> None:
        for number, ring in enumerate(self.obstacles, 1):
            shape = shapely.Polygon(np.unwrap(ring, period=360, axis=0))
            for part, (lon, lat) in (("start", self.start), ("goal", self.goal)):
                if shapely.contains_xy(shape, lon + 360 * np.arange(-3, 4), lat).any():
                    raise ProblemError(
                        f"the {part}, {place_text((lon, lat))}, is inside constraint {number} or "
                        "its margin; move it out."
                    )


def _constraints(given: Any) -> tuple[Any, ...]:
    several = isinstance(given, Iterable) and not isinstance(given, str)
    listed = () if given is None else tuple(given) if several else (given,)
    for constraint in listed:
        if not isinstance(constraint, Polygon | Island):
            raise ProblemError(
                "on a sea each of the constraints must be a Polygon or an Island, with places in "
                f"degrees and lengths in metres; not {brief(constraint)}."
            )
    return listed


def _ring(constraint: Any) -> Array:
    if isinstance(constraint, Island):
        centre = place_of(constraint.centre, "an island's centre")
        return circle(centre, _AROUND * constraint.radius, _SIDES)
    corners = np.array([place_of(vertex, "a polygon's vertex") for vertex in constraint.vertices])
    corners[:, 0] = np.unwrap(corners[:, 0], period=360)
    ring = np.array(shapely.LinearRing(corners).segmentize(_PIECE).coords)
    if not constraint.margin:
        return ring
    own = Projection(ring[0], ring[distance(ring, ring[0]).argmax()])
    points = own.points(ring)
    shape = shapely.Polygon(points.view(float).reshape(-1, 2))
    wider = shape.buffer(_AROUND * constraint.margin * own.scale(points).max(), _SIDES // 4)
    return own.places(np.array(wider.exterior.coords) @ [1, 1j])
