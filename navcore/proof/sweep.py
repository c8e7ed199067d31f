"""How soon, within a step, a route can get from the front to a place outside it."""

from dataclasses import dataclass

import numpy as np
import shapely

from navcore.proof.intervals import Array, Interval
from navcore.proof.motion import Motion, Step
from navcore.proof.outline import (
    Outline,
    Shape,
    dot,
    parting_directions,
    rectangles,
    rounding_margin,
    unit,
)


@dataclass(frozen=True)
class Target:
    """The points within `radius` of the segment between two `ends`."""

    ends: Array
    radius: float

    @property
    def box(self) -> Interval:
        return Interval(self.ends.min(axis=0), self.ends.max(axis=0)).widened(self.radius)[None]

    def meets(self, shape: Shape) -> bool:
        core = shapely.multipoints(self.ends).convex_hull
        return bool(shapely.dwithin(shape, core, self.radius))


@dataclass(frozen=True)
class Sweep:
    """A front at the beginning of a step, with the velocities of the routes that cross each edge.

    Any route to a place outside the front must cross an edge first.
    """

    shape: Shape
    step: Step
    motion: Motion
    edges: Array
    boxes: Interval
    current: Interval
    speed: Array

    @classmethod
    def of(cls, shape: Shape, outline: Outline, motion: Motion, step: Step) -> "Sweep":
        boxes = motion.sailing_box(outline.boxes.widened(rounding_margin(outline.ends)), step)
        current, speed = motion.current(boxes, step), motion.top_speed(boxes, step)
        return cls(shape, step, motion, outline.ends, boxes, current, speed)

    def wait(self, target: Target) -> float:
        """A time from the step's start before which no route is at the target; inf if none is
        there during the step.
        """
        if target.meets(self.shape):
            return 0.0
        return float(self._waits(target.ends[None], target.radius, target.box)[0])

    def waits(self, points: Array) -> Array:
        """The same for each of many points."""
        waits = np.zeros(len(points))
        outside = ~shapely.intersects_xy(self.shape, *points.T)
        ends = np.repeat(points[outside, None], 2, axis=1)
        waits[outside] = self._waits(ends, 0, Interval.point(points[outside]))
        return waits

    def _waits(self, ends: Array, radius: float, extents: Interval) -> Array:
        waits = np.full(len(ends), np.inf)
        near = ((extents.hi >= self.boxes.lo.min(0)) & (extents.lo <= self.boxes.hi.max(0))).all(1)
        diagonals = shapely.linestrings(np.stack([extents.lo[near], extents.hi[near]], axis=1))
        place, edge = shapely.STRtree(rectangles(self.boxes)).query(diagonals)
        if not len(place):
            return waits
        place = np.flatnonzero(near)[place]
        along = parting_directions(self.edges[edge], ends[place])
        headings = _headings(along[:, 0], self.current.middle[edge] / self.speed[edge, None])
        along = np.concatenate([along, headings], axis=1)
        gaps = dot(ends[place, :, None], along[:, None]).min(axis=1)
        gaps -= dot(self.edges[edge, :, None], along[:, None]).max(axis=1)
        gaps -= radius + rounding_margin(self.edges, np.asarray(radius))
        current = self.current[edge, None]
        rates = dot(current.middle, along) + dot(current.radius, np.abs(along))
        rates += self.speed[edge, None] * self.motion.support(along)
        times = np.where(gaps > 0, np.where(rates > 0, gaps / rates, np.inf), 0).max(axis=1)
        np.minimum.at(waits, place, np.where(times <= self.step.length, times, np.inf))
        return waits


def _headings(course: Array, current: Array) -> Array:
    """More directions to try, for a current in units of the vehicle's speed: the headings that
    hold the course either way, and the normals of the wedge to which a strong current confines it.
    """
    across, flowing = course[:, ::-1] * (-1, 1), unit(np.nan_to_num(current))
    sideways = flowing[:, ::-1] * (-1, 1)
    crab = np.clip(dot(current, across), -1, 1)[:, None]
    stem = np.minimum(1 / dot(current, flowing), 1)[:, None]
    headings = [
        side * np.sqrt(1 - sine**2) * ahead - sine * against
        for sine, ahead, against in ((crab, course, across), (stem, sideways, flowing))
        for side in (1, -1)
    ]
    return unit(np.stack(headings, axis=1))
