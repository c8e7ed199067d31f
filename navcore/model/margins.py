"""Fit a polygon's margin to the size of a voyage, so that a ride round it keeps its digits.

Some or all of the margin moves into the outline. The shore shifts by 5e-9 of the trip at most.
"""

import math
from dataclasses import replace
from typing import Any

from navcore.model.constraints import Boundary
from navcore.model.polygon import PolygonBoundary

# As shares of the trip. Round a thinner margin than the first, the error of a place turns the
# heading too far. So such a margin becomes facets, which cut into it by the second at most.
_THINNEST_MARGIN, _SAG = 1e-5, 3e-9
# Round corners whose centres are closer than this share of the trip cannot be told apart.
_CLOSEST_CORNERS = 1e-8
# An outline that grows by some distance juts out at most this many times as far at a corner.
_LONGEST_MITRE = 1.5


def with_margin_fitted(boundary: Boundary, trip: float) -> Boundary:
    if not (isinstance(boundary, PolygonBoundary) and (margin := boundary.margin)):
        return boundary
    if margin <= _SAG * trip:
        return replace(boundary, margin=0.0)
    if margin < _THINNEST_MARGIN * trip:
        facet = math.sqrt(8 * _SAG * trip / margin)
        return _grown(boundary, margin, quad_segs=math.ceil(math.pi / 2 / facet))
    if boundary.shape.minimum_clearance < (closest := _CLOSEST_CORNERS * trip):
        return _grown(boundary, closest, join_style="mitre", mitre_limit=_LONGEST_MITRE)
    return boundary


def _grown(polygon: PolygonBoundary, distance: float, **corners: Any) -> PolygonBoundary:
    shape = polygon.shape.buffer(distance, **corners)
    if shape.interiors:  # It has closed the mouth of a bay, and no one outline holds that.
        return polygon
    return replace(polygon, vertices=tuple(shape.exterior.coords), margin=polygon.margin - distance)
