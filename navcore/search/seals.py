"""Close the passages of no width, where a polygon only just touches other land.

A breakwater that is drawn up to a bank is meant to be joined to it. Round such a *contact*, land
and wedges of water take turns. A *seal* is a tiny wall across a wedge, just off its tip. It has
both ends in the land, so it adds no corner for a route to turn at.
"""

import cmath
import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import compress
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from navcore.model.constraints import Boundary
from navcore.model.polygon import PolygonBoundary
from navcore.model.problem import Problem
from navcore.search.hairlines import FINEST_TIP, radius_of
from navcore.search.points import Points, as_complex, as_pairs
from navcore.search.snapping import snapped_outlines

# Land that is this near to a corner, as a share of the trip, touches it. That is the *reach*.
_TOUCHING = 1e-7
# A seal fills its wedge from half this many reaches off the contact to this many. So it is clear
# of any gap there, and so thick that no junction lies on both of its faces.
_OFF_CONTACT = 6
# Edges that overlap by less than this angle may still let a route slip along between them.
_SEAM = 0.01
# Directions that differ by less than this angle differ by rounding.
_SAME_DIRECTION = 1e-9
# A seal across a wedge of this angle would all but run through its tip.
_NEARLY_STRAIGHT = 0.9 * math.pi
# A junction spans both sides of a tip with less than this angle, for a long way.
_NEEDLE = 0.1
# A miss of less than this many reaches is within a touch.
_NO_MISS = 1e-3


class _Side(NamedTuple):
    """The shore of some land, as it leads away from a contact."""

    land: Boundary
    foot: complex
    direction: complex
    length: float


#: Land that lies anticlockwise from the first side to the second.
_Sector = tuple[_Side, _Side]
#: The two ends of a seal's face, which like any edge has the land on its left.
Face = tuple[complex, complex]
Seal = list[Face]


class _Contact(NamedTuple):
    #: The place in `boundaries` of a polygon that has a corner here, or touches an island.
    owner: int
    place: complex
    sectors: list[_Sector]


def seals_of(problem: Problem) -> dict[int, list[Seal]]:
    """The seals, under their polygon's place in `boundaries`."""
    reach = _TOUCHING * problem.distance
    seals: dict[int, list[Seal]] = {}
    for owner, place, sectors in _contacts_of(problem):
        to_an_end = min(
            abs(place - complex(*problem.start)),
            float(problem.target.distance((place.real, place.imag))),
        )
        if to_an_end > reach:  # Or else each wedge must stay open to it.
            seals.setdefault(owner, []).extend(_seals(sectors, reach, to_an_end))
    return seals


def needle_that_all_but_touches(problem: Problem) -> tuple[float, float] | None:
    """Where a very thin tip misses other land by a hair. The square's rides can be lost there."""
    reach = _TOUCHING * problem.distance
    for _, place, sectors in _contacts_of(problem):
        miss = max(abs(side.foot - place) for side, _ in sectors)
        tips = (abs(_angle(*sector)) for sector in sectors if not _is_hairline(sector))
        if miss > _NO_MISS * reach and min(tips, default=math.pi) < _NEEDLE:
            return place.real, place.imag
    return None


def _contacts_of(problem: Problem) -> tuple[_Contact, ...]:
    # A sea has no polygons, so its large data never enters the cache.
    has_polygons = any(isinstance(land, PolygonBoundary) for land in problem.boundaries)
    return _known_contacts(problem) if has_polygons and len(problem.boundaries) > 1 else ()


@lru_cache(maxsize=8)
def _known_contacts(problem: Problem) -> tuple[_Contact, ...]:
    return tuple(_find_contacts(problem))


def _find_contacts(problem: Problem) -> Iterator[_Contact]:
    """Each once, though several corners may meet there."""
    trip, reach = problem.distance, _TOUCHING * problem.distance
    lands = {i: land for i, land in enumerate(problem.boundaries) if _holds_a_seal(land, trip)}
    outlines = {
        i: corners
        for i, corners in snapped_outlines(problem).items()
        if i in lands and not cast(PolygonBoundary, lands[i]).margin
    }
    if not outlines:
        return
    islands = np.reshape([b.values for b in lands.values() if b.kind == "island"], (-1, 3))
    places = [np.append(z, _grazed(lands[i], islands, reach)) for i, z in outlines.items()]
    corners, owners = np.concatenate(places), np.repeat(list(outlines), list(map(len, places)))
    depths = np.zeros((len(lands), len(corners)))
    for row, (i, land) in zip(depths, lands.items(), strict=True):
        row[owners != i] = _depth(land, corners[owners != i])
    touches = abs(depths) <= reach
    is_due = (touches.sum(axis=0) > 1) & ~(depths > reach).any(axis=0)
    for k in np.flatnonzero(is_due):
        if is_due[k]:
            is_due &= abs(corners - corners[k]) > reach
            place = complex(corners[k])
            sectors = [
                _sector(land, outlines[i], place, reach) if i in outlines else _half(land, place)
                for i, land in compress(lands.items(), touches[:, k])
            ]
            yield _Contact(int(owners[k]), place, sectors)


def _holds_a_seal(land: Boundary, trip: float) -> bool:
    """Both ends of a seal must lie in the land."""
    return radius_of(land) >= 2 * _OFF_CONTACT * _TOUCHING * trip


def _grazed(polygon: Boundary, islands: NDArray[np.float64], reach: float) -> Points:
    """Where its edges are tangent to islands, each of which is a row of centre and radius."""
    if not len(islands):
        return np.zeros(0, complex)
    centres, radii = islands[:, :2], islands[:, 2]
    feet = as_complex(centres) + radii * as_complex(polygon.gradient(centres))
    return np.asarray(feet[abs(polygon.g(centres) + radii) <= reach])


def _depth(land: Boundary, z: Points) -> NDArray[np.float64]:
    """How far into the land, to first order."""
    x = as_pairs(z)
    if land.kind != "shore":
        return land.g(x)
    with np.errstate(all="ignore"):
        return np.asarray(land.g(x) / abs(as_complex(land.gradient(x))))


def _onto_shore(land: Boundary, z: complex) -> tuple[complex, complex]:
    """The nearest point of a smooth shore, and the normal that points to the land."""
    gradient = complex(*land.gradient((z.real, z.imag)))
    normal = gradient / abs(gradient)
    return z - normal * float(_depth(land, np.array(z))), normal


def _half(land: Boundary, contact: complex) -> _Sector:
    """The sector of a smooth shore."""
    foot, normal = _onto_shore(land, contact)
    return _Side(land, foot, -1j * normal, math.inf), _Side(land, foot, 1j * normal, math.inf)


def _sector(land: Boundary, corners: Points, contact: complex, reach: float) -> _Sector:
    """Vertices in a row that are all within reach make one corner, as at a thin wall's end."""
    edges, offsets = np.roll(corners, -1) - corners, contact - corners
    if abs(offsets).min() <= reach:
        i = int(abs(offsets).argmin())
        ring, beyond = np.roll(corners, -i), np.flatnonzero(np.roll(abs(offsets), -i) > reach)
        ahead, behind = beyond[[0, -1]] if len(beyond) else (1, -1)
        ends = (ring[ahead - 1], ring[ahead]), (ring[(behind + 1) % len(ring)], ring[behind])
    else:
        feet = corners + edges * np.clip((offsets / edges).real, 0, 1)
        i = int(abs(contact - feet).argmin())
        ends = (feet[i], corners[i] + edges[i]), (feet[i], corners[i])
    first, second = (_Side(land, a, (b - a) / abs(b - a), abs(b - a)) for a, b in ends)
    return first, second


def _is_hairline(sector: _Sector) -> bool:
    return abs(_angle(*sector)) < FINEST_TIP and _thickness(sector) > 0


def _thickness(sector: _Sector) -> float:
    first, second = sector
    return ((second.foot - first.foot) / first.direction).imag


def _angle(first: _Side, second: _Side) -> float:
    """Anticlockwise. Two that all but coincide have an angle near zero, of either sign."""
    return (cmath.phase(second.direction / first.direction) + _SEAM) % math.tau - _SEAM


def _covers(sector: _Sector, side: _Side, wins_a_tie: bool) -> bool:
    """Whether the last side of other land lies under this sector. Two may be one line."""
    width = _angle(*sector) + (_SAME_DIRECTION if wins_a_tie else -_SAME_DIRECTION)
    return _SEAM < _angle(sector[0], side) < width


def _lies_just_behind(sector: _Sector, side: _Side) -> bool:
    """Whether a needle ends before the last side of other land, and so is no seam with it."""
    start = _angle(side, sector[0])
    return start < -_SAME_DIRECTION and start + _angle(*sector) < _SAME_DIRECTION


def _wedges_to_seal(sectors: list[_Sector]) -> list[tuple[_Side, _Side]]:
    """A lone wedge leads nowhere. And a wide one stays open, for routes may turn at its tip."""
    wedges = []
    for i, (_, side) in enumerate(sectors):
        others = [(other, k < i) for k, other in enumerate(sectors) if k != i]
        facing = [other[0] for other, _ in others if not _lies_just_behind(other, side)]
        if facing and not any(_covers(other, side, wins_a_tie) for other, wins_a_tie in others):
            wedges.append((side, min(facing, key=lambda first: _angle(side, first))))
    wedges.sort(key=lambda wedge: _angle(*wedge))
    if wedges and (len(wedges) == 1 or _angle(*wedges[-1]) > _NEARLY_STRAIGHT):
        wedges.pop()
    return wedges


def _seals(sectors: list[_Sector], reach: float, to_an_end: float) -> list[Seal]:
    """By a spike of land a seal lies further out, where the spike is thick enough to hold it."""
    spread = min([1.0, *(abs(_angle(*sector)) for sector in sectors if not _is_hairline(sector))])
    shortest = min(side.length for sector in sectors for side in sector)
    radius = min(_OFF_CONTACT * reach / spread, shortest / 2, to_an_end / 2)
    middles = (_thickness(sector) / 2 for sector in sectors if _is_hairline(sector))
    depth = min([radius * spread / _OFF_CONTACT, *middles])
    return [list(_faces(*wedge, radius, depth)) for wedge in _wedges_to_seal(sectors)]


def _faces(first: _Side, second: _Side, radius: float, depth: float) -> Iterator[Face]:
    """One towards the open water, and one towards the tip. They end this deep in the land."""
    half = cmath.exp(0.5j * _angle(first, second))
    across, overlap = 1j * first.direction * half, depth / max(half.real, depth / radius)
    for out, is_outer in ((radius, True), (radius / 2, False)):
        one, other = _along(first, out) - overlap * across, _along(second, out) + overlap * across
        if ((other - one) / across).real > 0:  # Or else the two lands overlap there.
            yield (one, other) if is_outer else (other, one)


def _along(side: _Side, distance: float) -> complex:
    place = side.foot + distance * side.direction
    return _onto_shore(side.land, place)[0] if side.length == math.inf else place
