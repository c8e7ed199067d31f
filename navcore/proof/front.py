"""A polygon that holds every place where a route can be, grown one time step after another."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import shapely

from navcore.model.problem import Problem
from navcore.proof.covering import Tubes, cover, enveloping, grown
from navcore.proof.formulas import Formulas
from navcore.proof.intervals import Array, Interval
from navcore.proof.land import Land
from navcore.proof.motion import Motion, NoEnclosure, Pace, Steering, Step
from navcore.proof.outline import Outline, Shape, areas, rectangles, rounding_margin
from navcore.proof.sweep import Sweep, Target

Result = TypeVar("Result")

# A step that cannot be enclosed is halved at most so many times.
_HALVINGS = 8
# A pole of the current is taken into the front, in a box that doubles at most so many times.
_SWALLOWINGS = 5
# An edge is split in at most so many rounds, into so many pieces in each.
_SPLITTINGS, _MOST_PIECES = 3, 16
# The longest edge: so many of the vehicle's moves in a step, or else this part of the front.
_STRIDES_IN_EDGE, _EDGES_IN_FRONT = 3, 100
# Above the first count no edge is split. Above the second the front is given up.
_MANY_EDGES, _MOST_EDGES = 4000, 20_000
# An error above this part of the vehicle's speed marks a feature that the step does not resolve.
_UNRESOLVED = 0.05
# Drawing may add this part of the error that most edges have anyway.
_DRAWING_SHARE = 0.3


class Stuck(Exception):
    """The front can be followed no further. The message says why."""


@dataclass(frozen=True)
class Fineness:
    """How closely a front is followed."""

    #: The usual length of a time step.
    step: float
    #: The part of the vehicle's speed that drawing the front as a polygon may add to it.
    tolerance: float
    #: What it may add while the step's own error is far larger still.
    loosest: float

    def land(self, problem: Problem, duration: float, speed: float) -> Land:
        """The problem's land, drawn finely enough for a voyage of this duration and speed."""
        stride, journey = speed * self.step, speed * duration
        return Land(problem, min(self.tolerance * journey / 32, stride / 50), stride, journey)


class Front:
    """Holds, at `time`, the place of every route that was in `shape` at the time 0."""

    def __init__(
        self, shape: Shape, motion: Motion, land: Land, fineness: Fineness, speed: float
    ) -> None:
        self.shape, self.time, self.steps = shape, 0.0, 0
        self.motion, self.land, self.fineness = motion, land, fineness
        #: Whether every step so far was short for the current and the land that it met.
        self.is_resolved = True
        #: The error that most edges had in the last step, as a part of the vehicle's speed.
        self.usual_error = 0.0
        self._speed = speed  # The vehicle's, near the front.
        self._tolerance = fineness.tolerance
        #: The length of step that the current last allowed.
        self.allowed_step = fineness.step

    def rewound(self, shape: Shape, time: float) -> "Front":
        """A copy that goes on from an earlier shape and time."""
        front = Front(shape, self.motion, self.land, self.fineness, self._speed)
        front.time = time
        return front

    def may_reach(self, target: Target, limit: float) -> bool:
        """False if the target is plainly out of reach until `limit`. Quicker than `sweep`."""
        back = Step(0, math.nextafter(limit - self.time, math.inf))
        try:
            box = self.motion.reversed(limit).sailing_box(target.box, back)
        except NoEnclosure:
            return not self.shape.is_empty
        return bool(self.shape.intersects(rectangles(box)[0]))

    def sweep(self, limit: float) -> Sweep:
        """What may happen in the next step, which ends by the time `limit`."""
        return self._attempt(
            limit,
            lambda shape, step: Sweep.of(shape, self._outline(shape, step), self.motion, step),
        )[0]

    def advance(self, limit: float, source: Target | None = None) -> None:
        """Take one step, which ends by the time `limit`, and take in the routes that set out from
        `source` at any time during it.
        """

        def work(shape: Shape, step: Step) -> Shape:
            shape = shape if shape.is_empty else self._stepped(shape, step)
            if source is not None:
                shape = areas(shape.union(self._routes_from(source, step)))
            return self.land.cut(shape)

        self.shape, step = self._attempt(limit, work)
        self.time, self.steps = step.end, self.steps + 1
        self.is_resolved &= not self.land.is_incomplete
        if shapely.get_num_coordinates(self.shape) > _MOST_EDGES:
            raise Stuck(f"the front has more than {_MOST_EDGES} corners")

    def keep_within(self, region: Shape) -> None:
        self.shape = areas(self.shape.intersection(region))

    def _routes_from(self, target: Target, step: Step) -> Shape:
        box = self.motion.sailing_box(target.box, step)
        ends = Interval.point(target.ends[None])
        moved = ends + (self.motion.current(box, step) * step.length)[:, None]
        reach = np.full((1, 2), self.motion.top_speed(box, step) * step.length)
        boxes, radius = grown(ends.hull(moved), reach, self.motion.is_square)
        return enveloping(boxes, radius + target.radius, _angle(self._tolerance))[0]

    def next_step(self, limit: float, length: float | None = None) -> Step:
        """The first of even steps up to `limit`, so that none is a sliver."""
        length = length or self.fineness.step
        count = math.ceil((limit - self.time) / length - 1e-6)
        return Step(self.time, limit if count <= 1 else self.time + (limit - self.time) / count)

    def _attempt(self, limit: float, work: Callable[[Shape, Step], Result]) -> tuple[Result, Step]:
        """Do `work` for the longest step that allows it, if need be on a larger front."""
        divisor = self.land.step_divisor(self.shape)
        self.is_resolved &= divisor == 1
        self.allowed_step = min(2 * self.allowed_step, self.fineness.step)
        length = min(self.allowed_step, self.fineness.step / divisor)
        while length >= self.fineness.step / 2**_HALVINGS:
            step, shape = self.next_step(limit, length), self.shape
            for doubling in range(_SWALLOWINGS):
                try:
                    result = work(shape, step)
                except NoEnclosure as failure:
                    places = failure.places
                    if not failure.at_pole:
                        break
                    around = places.widened(2**doubling * self._speed * self.fineness.step)
                    shape = areas(shapely.union_all([shape, *rectangles(around)]))
                except shapely.errors.GEOSException as failure:
                    raise Stuck(f"an operation on its polygons failed ({failure})") from failure
                else:
                    self.is_resolved &= doubling == 0
                    return result, step
            length = self.allowed_step = min(length, step.length) / 2
        raise Stuck(f"no bound on the velocity was found near {self.motion.place(places[0])}")

    def _outline(self, shape: Shape, step: Step) -> Outline:
        """With edges short enough that the ranges over their boxes are local."""
        strides = _STRIDES_IN_EDGE * self._speed * step.length
        return Outline.of(shape, max(strides, shape.length / _EDGES_IN_FRONT))

    def _stepped(self, shape: Shape, step: Step) -> Shape:
        """Half of the vehicle's move, the current's whole move, and the other half."""
        motion, varies = self.motion, isinstance(self.motion.speed, Formulas)
        outline = self._outline(shape, step) if varies else Outline.of(shape)
        pace = motion.pace(outline.boxes, step)
        half = pace.speed * step.length / 2

        def steered(outline: Outline, boxes: Interval, by: Steering, simplify: bool) -> Shape:
            tubes = Tubes.steered(outline, boxes, by, motion.is_square)
            slack = self._tolerance * half / (2 if simplify or varies else 20)
            return cover(tubes, slack, _angle(self._tolerance), simplify)

        ends = Interval.point(outline.ends)
        steering = motion.steering(ends, step, pace, first=True)
        shape = self.land.cut_midway(steered(outline, ends, steering, False), motion, step, pace)
        if shape.is_empty:
            return shape
        outline, ends = self._carried(self._outline(shape, step), step, pace)
        errors = _error(ends, step.length)
        # There is no use in drawing the front far more finely than the step moves it.
        self.usual_error = float(np.quantile(errors, 0.25) + steering.usual_error) / pace.speed
        loose = min(_DRAWING_SHARE * self.usual_error, self.fineness.loosest)
        self._tolerance = max(self.fineness.tolerance, loose)
        self.is_resolved &= max(errors.max(), steering.worst_error) <= _UNRESOLVED * pace.speed
        if errors.max() > _UNRESOLVED * pace.speed and not motion.is_square:
            # Wide boxes are quicker to add alone than with their discs.
            tubes = Tubes(outline, *grown(ends, np.zeros((len(outline), 2)), is_square=True))
            shape = cover(tubes, self._tolerance * half / 4, math.pi / 2, simplify=True)
            outline = self._outline(shape, step) if varies else Outline.of(shape)
            ends = Interval.point(outline.ends)
        self._speed = pace.speed
        return steered(outline, ends, motion.steering(ends, step, pace, first=False), True)

    def _carried(self, outline: Outline, step: Step, pace: Pace) -> tuple[Outline, Interval]:
        """Where the current takes each edge, once those that it would bend too much are split."""
        h, allowed = step.length, self._tolerance * pace.speed / 2
        landing, step_error, edge_error = self.motion.carry(outline.ends, step, pace)
        for _ in range(_SPLITTINGS):
            wanted = np.sqrt(edge_error / np.maximum(allowed, step_error / 2))
            shortest = pace.speed * self.fineness.step / 2
            pieces = np.fmin(np.fmin(wanted, outline.lengths / shortest), _MOST_PIECES)
            counts = np.where(_error(landing, h) > allowed / 2, np.ceil(pieces), 1)
            counts = np.maximum(counts, 1).astype(np.intp)
            if counts.max() == 1 or counts.sum() > _MANY_EDGES:
                break
            outline, parent = outline.split(counts), np.repeat(np.arange(len(counts)), counts)
            landing, step_error, edge_error = (
                landing[parent],
                step_error[parent],
                edge_error[parent],
            )
            new = counts[parent] > 1
            landing[new], step_error[new], edge_error[new] = self.motion.carry(
                outline.ends[new], step, pace
            )
        return outline, landing


def _angle(tolerance: float) -> float:
    """The turn of the sides round an arc. They stand off it by angle^2 / 8 of its radius."""
    return math.sqrt(4 * tolerance)


def _error(landing: Interval, h: float) -> Array:
    return np.asarray(landing.radius.max(axis=(1, 2)) / h)


def around_the_start(journey: float) -> Shape:
    """The first front: a speck at the origin."""
    size = rounding_margin(np.asarray(journey))
    return shapely.box(-size, -size, size, size)
