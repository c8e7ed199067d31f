"""The paper's colours, and the points that draw an extremal."""

import math
from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from navcore.search.results import Arc, Extremal

BLUE, BLACK, RED, GREEN, PURPLE = "#1f4fd8", "#000000", "#d7191c", "#117733", "#8a2be2"
HIGHLIGHT, LAND, COAST = "#ffdf5e", "#ebe5d6", "#8c8468"
ARROW, MET, FAST_WATER = "#8d949c", "#008b8b", "#8fd3d6"
GOAL, SPEED = "#e08214", "#8c510a"
#: The gid of all that belongs to a map, and goes when another map is drawn on its axes.
SCENE = "scene"
INCOMPLETE = "Incomplete search: routes may be missing"

_PLACES = {"open water": BLUE, "left bank": RED, "right bank": BLACK}


def place_of(constraint: str | None) -> str:
    """A boundary's name without its number; "open water" for none."""
    return (constraint or "open water").rstrip(" 0123456789")


def colour_at(place: str) -> str:
    """Blue in open water, red on the left bank, black on the right, green on any other shore."""
    return _PLACES.get(place, GREEN)


def main_place(extremal: Extremal) -> str:
    """The kind of shore that an extremal follows longest, or "open water" if it meets none."""
    contact = defaultdict[str, float](float)
    for arc in extremal.arcs:
        if arc.constraint:
            contact[place_of(arc.constraint)] += arc.end - arc.start
    return max(contact, key=contact.__getitem__, default=place_of(None))


def colour_of(extremal: Extremal) -> str:
    """The colour of an extremal in a field."""
    return colour_at(main_place(extremal))


def times_along(extremal: Extremal, arc: Arc | None = None) -> NDArray[np.float64]:
    """Times that draw one arc, or all, with both sides of every corner and jump."""
    if arc is None:
        return np.concatenate([times_along(extremal, arc) for arc in extremal.arcs])
    duration = arc.end - arc.start
    if duration <= 0:
        return np.array([arc.start])
    count = 16 + int(400 * duration / extremal.time)
    # A sample is a right-hand limit, so stop just short of the end.
    return np.linspace(arc.start, arc.end - 1e-7 * duration, count)


def round_below(value: float) -> float:
    """The largest of 1, 2 and 5 times a power of ten that is at most `value`.

    >>> round_below(0.7), round_below(30)
    (0.5, 20.0)
    """
    power = 10.0 ** math.floor(math.log10(value))
    return max((m * power for m in (2, 5) if m * power <= value), default=power)
