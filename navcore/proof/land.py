"""Cut the land from a set, and notice land that is thin enough for a step to jump."""

import math

import numpy as np
import shapely

from navcore.model.polygon import PolygonBoundary
from navcore.model.problem import Problem
from navcore.proof import shores
from navcore.proof.formulas import Formulas
from navcore.proof.intervals import Array, Interval
from navcore.proof.motion import Motion, NoEnclosure, Pace, Step
from navcore.proof.outline import Outline, Shape, areas, dot, rounding_margin

# Beside thin land a step is cut to a half, a quarter or an eighth.
_DIVISORS = (8, 4, 2)
# A bank is cut in at most so many pieces, each with its own bound on the current across it.
_MOST_SLABS = 64


class Land:
    """Polygons inside the land of a problem, made for a window that follows the front.

    `tolerance` is the width of land that may be lost along a shore, `stride` the usual length of
    a step, and `journey` that of the whole voyage.
    """

    def __init__(self, problem: Problem, tolerance: float, stride: float, journey: float) -> None:
        self._tolerance, self._stride, self._journey = tolerance, stride, journey
        self._banks: list[tuple[Array, float]] = []
        self._curved: list[Formulas] = []
        self._polygons: list[Shape] = []
        for boundary in problem.boundaries:
            if boundary.kind in ("polygon", "island"):
                if isinstance(boundary, PolygonBoundary):
                    corners, margin = boundary.corners, boundary.margin
                else:
                    corners, margin = np.array([boundary.values[:2]]), boundary.values[2]
                land = shores.rounded_polygon(corners - problem.start, margin, tolerance)
                self._polygons.append(shores.pared(land, 0))
                continue
            values = dict(zip(boundary.symbols[2:], boundary.values, strict=True))
            g = Formulas((boundary.exact,), values, problem.start)
            if bank := shores.half_plane(g):
                self._banks.append(bank)
            else:
                self._curved.append(g)
        self._window = Interval(np.full(2, np.inf), np.full(2, -np.inf))
        self._shape: Shape = shapely.Polygon()
        self._fringes: list[tuple[int, Shape]] = []
        #: Whether some land was too thin to be drawn at all.
        self.is_incomplete = False

    def cut(self, shape: Shape) -> Shape:
        """The shape without the land."""
        if shape.is_empty:
            return shape
        self._follow(shape)
        return areas(shape.difference(self._shape)) if self._shape.intersects(shape) else shape

    def step_divisor(self, shape: Shape) -> int:
        """By how much to shorten the next step, lest it jump land into water not yet reached."""
        for divisor, fringe in self._fringes:
            if shapely.dwithin(fringe, shape, self._stride) and not shape.covers(fringe):
                return divisor
        return 1

    def cut_midway(self, shape: Shape, motion: Motion, step: Step, pace: Pace) -> Shape:
        """Remove the points z (see `Motion.carry`) whose route's mean place is beyond a bank.

        Without this a route could gain the current of the land in each step, an error of the
        first order.
        """
        for normal, height in self._banks:
            if not shape.is_empty:
                beyond = _beyond_bank(shape, normal, height, motion, step, pace)
                shape = shape if beyond is None else areas(shape.difference(beyond))
        return shape

    def _follow(self, shape: Shape) -> None:
        lo, hi = np.reshape(shape.bounds, (2, 2))
        room = 4 * self._stride
        if (lo - room > self._window.lo).all() and (hi + room < self._window.hi).all():
            return
        self._window = Interval(lo, hi).widened(max((hi - lo).max() / 2, self._journey / 3) + room)
        frame = shapely.box(*self._window.lo, *self._window.hi)
        parts = [areas(polygon.intersection(frame)) for polygon in self._polygons]
        for g in self._curved:
            land, doubtful = shores.proved_land(g, self._window, self._tolerance)
            parts.append(shores.pared(land, self._tolerance))
            lost = shapely.points(np.vstack([doubtful, shapely.get_coordinates(land)]))
            shapely.prepare(parts[-1])
            self.is_incomplete |= not shapely.dwithin(parts[-1], lost, self._stride).all()
        banks = [_bank(normal, height, self._window) for normal, height in self._banks]
        self._shape = areas(shapely.union_all([*parts, *banks, shapely.Polygon()]))
        shapely.prepare(self._shape)
        if parts:
            self._fringes = self._water_by_thin_land(frame.buffer(-2 * self._stride))

    def _water_by_thin_land(self, frame: Shape) -> list[tuple[int, Shape]]:
        land = shapely.simplify(self._shape, self._stride / 100)
        fringes = []
        for divisor in _DIVISORS:
            width = 2 * self._stride / divisor
            thin = _thinner_than(width, land).intersection(frame)
            if not thin.is_empty:
                fringe = thin.buffer(width, quad_segs=2).difference(land.buffer(width / 4))
                shapely.prepare(fringe)
                fringes.append((divisor, fringe))
        return fringes


def _thinner_than(width: float, land: Shape) -> Shape:
    """The land that is far from any thick part; and the necks, which are near two."""
    thin = []
    for whole in shapely.get_parts(land):
        cores = shapely.get_parts(whole.buffer(-width / 2, join_style="mitre"))
        thick = shapely.buffer(cores, width, join_style="mitre")
        first, second = shapely.STRtree(thick).query(thick, "intersects")
        necks = shapely.intersection(thick[first[first < second]], thick[second[first < second]])
        thin += [whole.difference(shapely.union_all([*thick, shapely.Polygon()]))]
        thin += list(shapely.intersection(necks, whole))
    return areas(shapely.union_all([*thin, shapely.Polygon()]))


def _bank(normal: Array, height: float, window: Interval) -> Shape:
    """A rectangle of the land beyond a bank, which holds all of it that is in the window."""
    size = 2 * float(np.hypot(*window.magnitude))
    if height > size:
        return shapely.Polygon()
    shore = height + rounding_margin(np.asarray(size))
    return _in_bank_axes(normal, [-size, size, size, -size], [shore, shore, 2 * size, 2 * size])


def _in_bank_axes(normal: Array, along: "Array | list[float]", up: "Array | list[float]") -> Shape:
    return shapely.Polygon(np.outer(along, _tangent(normal)) + np.outer(up, normal))


def _tangent(normal: Array) -> Array:
    return np.array([normal[1], -normal[0]])


def _beyond_bank(
    shape: Shape, normal: Array, height: float, motion: Motion, step: Step, pace: Pace
) -> Shape | None:
    """The mean place is z plus h/2 times a mean of the current, and it lies in the water."""
    ends, tangent, h = Outline.of(shape).ends, _tangent(normal), step.length
    heights, speed = dot(ends, normal), pace.speed
    bottom, top = height - speed * h / 2, heights.max()
    if top <= bottom:
        return None
    along = dot(ends[heights.max(axis=1) > bottom], tangent)
    slabs = min(math.ceil(np.ptp(along) / (2 * speed * h)) + 1, _MOST_SLABS)
    posts = np.linspace(along.min(), along.max(), slabs + 1)
    margin = rounding_margin(ends)
    feet = posts[:, None] * tangent
    post_boxes = Interval.point(feet + bottom * normal).hull(Interval.point(feet + top * normal))
    try:
        boxes = post_boxes[:-1].hull(post_boxes[1:]).widened(margin)
        _, current = motion.drifting_box(boxes, step, pace)
    except NoEnclosure:
        return None
    onshore = dot(current.middle, normal) - dot(current.radius, np.abs(normal))
    limits = np.maximum(height + pace.slip - h / 2 * onshore, bottom) + margin
    if limits.min() >= top:
        return None
    limits = np.maximum(np.append(limits, limits[-1]), np.insert(limits, 0, limits[0]))
    roof = max(top, limits.max()) + speed * h
    beyond = _in_bank_axes(normal, [*posts, posts[-1], posts[0]], [*limits, roof, roof])
    return beyond if beyond.is_valid else None
