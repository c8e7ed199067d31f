"""Check a voyage's start and goal, and say how to mend one that is not in the water."""

import numpy as np
import shapely

from navcore.ocean.earth import WGS84, Array, Place, circle, distance, length_text, place_text
from navcore.ocean.sea import Sea
from navcore.support.errors import ProblemError, brief, point

# In metres: water is sought this far from an end, and then ever this many times as far.
_FIRST_SEARCH, _WIDER, _LAST_SEARCH = 2e4, 6, 5e6
_ORDER = "A place is (longitude, latitude)"
_COMPASS = (
    "north",
    "north-east",
    "east",
    "south-east",
    "south",
    "south-west",
    "west",
    "north-west",
)


def place_of(given: object, part: str) -> Place:
    """The place as two floats, if it is one on the earth."""
    try:
        lon, lat = point(given, part)
    except ProblemError:
        raise ProblemError(
            f"{part} must be (longitude, latitude) in degrees, not {brief(given)}."
        ) from None
    if abs(lat) > 90 >= abs(lon):
        raise ProblemError(
            f"{part} has the latitude {lat:g}, so its latitude and longitude seem swapped. "
            f"{_ORDER}: ({lat:g}, {lon:g})."
        )
    if abs(lat) > 90 or abs(lon) > 720:
        raise ProblemError(f"{part} ({lon:g}, {lat:g}) is no place on earth. {_ORDER} in degrees.")
    return lon, lat


def check_ends(sea: Sea, ends: dict[str, Place], margin: float) -> None:
    """Raise a `ProblemError` unless each end is in the water, and the margin from its edge."""
    for part, end in ends.items():
        if not _is_afloat(sea, end):
            raise ProblemError(f"{part}, {place_text(end)}, {_trouble(sea, end, ends)}")
        if margin and (room := _room(sea, end, margin)) < margin:
            raise ProblemError(
                f"{part}, {place_text(end)}, is {length_text(room)} from land or the edge of the "
                f"data, within the margin of {length_text(margin)}. Move it, or lower the margin."
            )


def _is_afloat(sea: Sea, end: Place) -> bool:
    if abs(end[1]) > 90:
        return False
    patch = sea.survey(np.array([end]))
    return bool(patch.window.afloat(np.array([end]), patch.wet)[0])


def _trouble(sea: Sea, end: Place, ends: dict[str, Place]) -> str:
    lon, lat = end
    west, south, east, north = sea.bounds
    in_bounds = (lon - west) % 360 <= east - west and south <= lat <= north
    on_grid = sea.survey(np.array([end])).window.cells_at(np.array([end]))[0] >= 0
    swapped = (
        f"Are latitude and longitude swapped? {_ORDER}, and ({lat:g}, {lon:g}) is in the water."
    )
    if not (in_bounds or on_grid):
        advice = swapped if _is_afloat(sea, (lat, lon)) else f"{_ORDER}."
        return (
            f"is outside the data, which covers {place_text((west, south))} to "
            f"{place_text((east, north))}. {advice}"
        )
    where = "on land" if on_grid else "on land or outside the data's grid"
    advice = f" {swapped}" * all(_is_afloat(sea, (b, a)) for a, b in ends.values())
    water = _nearest_water(sea, end)
    if water is None:
        return f"is {where}, with no water near.{advice}"
    bearing, _, metres = WGS84.inv(*end, *water)
    return (
        f"is {where}. The nearest water is {length_text(metres)} to the "
        f"{_COMPASS[round(bearing / 45) % 8]}, at {place_text(water)}: "
        f"({(water[0] + 180) % 360 - 180:.5f}, {water[1]:.5f}).{advice}"
    )


def _nearest_water(sea: Sea, end: Place) -> Array | None:
    radius = _FIRST_SEARCH
    while radius < _LAST_SEARCH:
        patch = sea.snapshot(around=circle(end, radius))
        wet = patch.window.places[patch.wet]
        if len(wet) and (away := distance(wet, end)).min() <= radius:
            return np.asarray(wet[away.argmin()])
        radius *= _WIDER
    return None


def _room(sea: Sea, end: Place, within: float) -> float:
    """The distance to the edge of the water, if that is `within` so many metres."""
    patch = sea.survey(circle(end, within))
    corners = patch.window.coast(patch.wet).reshape(-1, 2)
    bearings, _, metres = WGS84.inv(*np.broadcast_to(end, corners.shape).T, *corners.T)
    flat = metres * np.exp(1j * np.radians(bearings))
    segments = shapely.linestrings(flat.view(float).reshape(-1, 2, 2))
    return float(shapely.distance(segments, shapely.Point(0, 0)).min(initial=np.inf))
