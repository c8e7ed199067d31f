"""Polygons that lie wholly on land, from the inequality g(x) > 0."""

import numpy as np
import shapely

from navcore.proof.formulas import Formulas
from navcore.proof.intervals import Array, Interval
from navcore.proof.outline import Shape, areas, dot, rectangles, rounding_margin

# More cells than this at one level are given up as water, which only weakens the bound.
_MOST_CELLS = 20_000
# The most sides in a quarter of a circle.
_MOST_SIDES = 512


def half_plane(g: Formulas) -> tuple[Array, float] | None:
    """If g is linear, a unit normal n and a height b such that the water lies in <n, x> <= b."""
    plane = Interval(np.full((1, 2), -np.inf), np.full((1, 2), np.inf))
    _, gradient, hessian = g.derivatives(plane)
    slope = gradient[0, 0, :2]
    size = float(np.hypot(*slope.middle))
    if hessian.magnitude.any() or not slope.radius.max() < 1e-13 * size:
        return None
    return slope.middle / size, -float(g.values(Interval.point([[0, 0]])).lo[0, 0]) / size


def proved_land(g: Formulas, window: Interval, tolerance: float) -> tuple[Shape, Array]:
    """The land in a window, but for a rim about `tolerance` wide; and points that stay in doubt.

    A cell is halved until g keeps one sign in it, or is so nearly linear that a straight line
    bounds its land.
    """
    cells, pieces, doubtful = window[None], [], [np.empty((0, 2))]
    while 0 < len(cells.lo) <= _MOST_CELLS:
        centre, half = cells.middle, cells.radius
        value, gradient, _ = g.derivatives(cells)
        at_centre, slope = g.values(Interval.point(centre))[:, 0], gradient[:, 0, :2]
        doubts = np.fmin(slope.radius * half, np.inf)
        doubt, rise = doubts.sum(axis=1), dot(np.abs(slope.middle), half)
        value = value[:, 0].meet(at_centre.widened(doubt + rise))
        mixed = (value.lo <= 0) & (value.hi > 0)
        straight = mixed & (doubt <= tolerance * np.hypot(*slope.middle.T) / 2)
        pieces.append(rectangles(cells[value.lo > 0]))
        floor = at_centre.lo - doubt
        pieces.append(_clipped(cells[straight], floor[straight], slope.middle[straight]))
        wide = half > tolerance / 4
        doubtful.append(centre[mixed & ~straight & ~wide.any(axis=1)])
        # Across the side that adds most doubt; where that is unbounded, across the longer.
        merit = np.where(np.isinf(doubts).all(axis=1, keepdims=True), half, doubts)
        undecided = mixed & ~straight & wide.any(axis=1)
        cells = _halved(cells[undecided], np.where(wide, merit, -1).argmax(axis=1)[undecided])
    return areas(shapely.union_all(np.concatenate(pieces))), np.vstack([*doubtful, cells.middle])


def _halved(cells: Interval, axis: Array) -> Interval:
    along = axis[:, None] == np.arange(2)
    return Interval(
        np.vstack([cells.lo, np.where(along, cells.middle, cells.lo)]),
        np.vstack([np.where(along, cells.middle, cells.hi), cells.hi]),
    )


def _clipped(cells: Interval, floor: Array, slope: Array) -> Shape:
    """The part of each cell where floor + <slope, x - centre> is positive."""
    upper = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], dtype=bool)
    corners = np.where(upper, cells.hi[:, None], cells.lo[:, None])
    heights = floor[:, None] + dot(slope[:, None], corners - cells.middle[:, None])
    onward, next_heights = np.roll(corners, -1, axis=1) - corners, np.roll(heights, -1, axis=1)
    crossings = corners + (heights / (heights - next_heights))[..., None] * onward
    kept = np.hstack([heights > 0, (heights > 0) != (next_heights > 0)])
    points, counts = np.hstack([corners, crossings])[kept], kept.sum(axis=1)
    if not len(points):
        return np.empty(0, dtype=object)
    cell = np.repeat(np.arange(np.count_nonzero(counts)), counts[counts > 0])
    hulls = shapely.convex_hull(shapely.linestrings(points, indices=cell))
    return hulls[shapely.area(hulls) > 0]


def rounded_polygon(corners: Array, margin: float, tolerance: float) -> Shape:
    """A polygon, or a single point, with a margin whose arcs are drawn from within."""
    sides = int(np.clip(np.sqrt(margin / tolerance), 2, _MOST_SIDES))
    if len(corners) == 1:
        return shapely.Point(corners[0]).buffer(margin, quad_segs=sides)
    if margin <= 0:
        return shapely.Polygon(corners)
    # Edge by edge, since the buffer of a whole polygon smooths over its shallow bays.
    edges = shapely.linestrings(np.stack([corners, np.roll(corners, -1, axis=0)], axis=1))
    rim = shapely.buffer(edges, margin, quad_segs=sides)
    return shapely.union_all([shapely.Polygon(corners), *rim])


def pared(land: Shape, tolerance: float) -> Shape:
    """A little less land, with fewer corners. A route may touch the shore, so none of it stays."""
    if land.is_empty:
        return land
    margin = rounding_margin(shapely.get_coordinates(land))
    inner = shapely.simplify(land, tolerance).buffer(-tolerance - 3 * margin, join_style="mitre")
    if land.covers(inner) and not shapely.dwithin(land.boundary, inner.boundary, margin):
        return inner
    return areas(inner.intersection(land.buffer(-2 * margin, join_style="mitre")))
