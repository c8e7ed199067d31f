"""Fit round land to the size of a voyage, so that a ride round it keeps its digits.

Some or all of a polygon's margin moves into its outline, and a tiny island becomes a polygon. The
shore shifts by 5e-9 of the trip at most.
"""

import math
from dataclasses import replace
from typing import Any

from navcore.model.constraints import Boundary
from navcore.model.polygon import PolygonBoundary

# As shares of the trip. Round a thinner margin than the first, the error of a place turns the
# heading too far. So such a margin becomes facets, which cut into it by the second at most.
_THINNEST_MARGIN, _SAG = 1e-5, 3e-9
# An island has no ends at which a ride changes shore, so it stays round down to this share.
_SMALLEST_ISLAND = 1e-6
# Below this share of its coordinates, rounding would tangle its facets.
_ROUNDING = 1e-13
# Round corners whose centres are closer than this share of the trip cannot be told apart.
_CLOSEST_CORNERS = 1e-8
# An outline that grows by some distance juts out at most this many times as far at a corner.
_LONGEST_MITRE = 1.5


def fitted(boundary: Boundary, trip: float) -> Boundary:
    if boundary.kind == "island":
        return _island_fitted(boundary, trip)
    if not (isinstance(boundary, PolygonBoundary) and (margin := boundary.margin)):
        return boundary
    if margin <= _SAG * trip:
        return replace(boundary, margin=0.0)
    if margin < _THINNEST_MARGIN * trip:
        return _grown(boundary, margin, quad_segs=_facets_in_a_quarter(margin / trip))
    if boundary.shape.minimum_clearance < (closest := _CLOSEST_CORNERS * trip):
        return _grown(boundary, closest, join_style="mitre", mitre_limit=_LONGEST_MITRE)
    return boundary


def _facets_in_a_quarter(radius: float) -> int:
    return math.ceil(math.pi / 2 / math.sqrt(8 * _SAG / radius))


def _island_fitted(island: Boundary, trip: float) -> Boundary:
    *centre, radius = island.values
    if not max(_SAG * trip, _ROUNDING * math.hypot(*centre)) < radius < _SMALLEST_ISLAND * trip:
        return island
    import shapely

    shape = shapely.Point(centre).buffer(radius, quad_segs=_facets_in_a_quarter(radius / trip))
    return PolygonBoundary(island.name, None, vertices=tuple(shape.exterior.coords))


def _grown(polygon: PolygonBoundary, distance: float, **corners: Any) -> PolygonBoundary:
    shape = polygon.shape.buffer(distance, **corners)
    if shape.interiors:  # It has closed the mouth of a bay, and no one outline holds that.
        return polygon
    return replace(polygon, vertices=tuple(shape.exterior.coords), margin=polygon.margin - distance)
