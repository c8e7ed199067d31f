"""The voyage on which a file of currents opens. What the user leaves out is chosen here."""

import math
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import ndimage

from navcore.explorer.layout import Point
from navcore.explorer.ranges import round_down, tidy
from navcore.explorer.sea.scenery import METRES_IN_A_DEGREE, current
from navcore.files.areas import read_areas
from navcore.model.controls import Disc
from navcore.model.tides import KNOT
from navcore.ocean import AssumptionWarning, Voyage, read_currents
from navcore.ocean.typed import parse_length, parse_place, parse_speed
from navcore.plots.window import grid
from navcore.support.errors import ProblemError

# The speed is a multiple of this.
_USUAL_SPEED = 5 * KNOT
# The sea is looked at on a grid of this many points each way.
_POINTS = 120
# The voyage takes at most this share of the forecast that is left, in still water.
_SHARE_OF_FORECAST = 0.3
# In metres. A longer voyage would be slow to follow a drag.
_LONGEST = 2500e3


def first_voyage(files: Sequence[str], given: dict[str, str], reading: dict[str, Any]) -> Voyage:
    """`given` holds the command's flags, such as "from", as they were typed."""
    with warnings.catch_warnings():  # The page says the same.
        warnings.simplefilter("ignore", AssumptionWarning)
        sea: Any = read_currents(list(files), **reading)
    speed = parse_speed(given["speed"]) if "speed" in given else _speed(sea)
    departure = given.get("depart", None if sea.steady else sea.times[0])
    places: dict[str, Point] = {
        end: parse_place(given[end]) for end in ("from", "to") if end in given
    }
    if len(places) < 2:
        left = math.inf
        if not sea.steady:
            left = sea.times[-1].timestamp() - sea.instant(departure, "the departure")
        places = dict(zip(("from", "to"), _ends(sea, speed, left), strict=True)) | places
    return Voyage(
        sea,
        places["from"],
        places["to"],
        Disc(speed),
        read_areas(given["avoid"]) if "avoid" in given else (),
        departure,
        parse_length(given.get("margin", "0")),
    )


def _speed(sea: Any) -> float:
    """One that outruns nearly all of the current, even in a file of wind."""
    v = current(sea, None, grid(np.reshape(sea.bounds, (2, 2)), _POINTS, _POINTS))
    speeds = np.linalg.norm(v[np.isfinite(v[..., 0])], axis=-1)
    strong = np.quantile(speeds, 0.98) if speeds.size else 0
    return _USUAL_SPEED * (1 + math.floor(1.5 * strong / _USUAL_SPEED))


def _ends(sea: Any, speed: float, seconds_left: float) -> tuple[Point, Point]:
    """Two places well off the coast in the sea's widest water, as far apart as time allows."""
    reach = min(_SHARE_OF_FORECAST * speed * seconds_left, _LONGEST) / METRES_IN_A_DEGREE / 2
    bounds = np.reshape(sea.bounds, (2, 2))
    x, depth = _offing(sea, bounds)
    middle = x[np.unravel_index(depth.argmax(), depth.shape)]
    scale = np.array([np.cos(np.radians(middle[1])), 1])
    x, depth = _offing(sea, np.clip(middle + np.array([[-reach], [reach]]) / scale, *bounds))
    waters, _ = ndimage.label(depth >= max(depth.max() / 4, 1))
    places = x[waters == waters.flat[depth.argmax()]]
    places = places[np.linalg.norm((places - middle) * scale, axis=1) <= reach]
    if len(places) < 2:
        raise ProblemError(f"found no room for a voyage in {sea.name}; give --from and --to.")
    flat = (places - places.mean(axis=0)) * scale
    along = flat @ np.linalg.eigh(flat.T @ flat)[1][:, -1]
    step = round_down(np.ptp(x[..., 1]) / _POINTS / 2)
    pair = np.round(places[[along.argmin(), along.argmax()]] / step) * step
    (a1, a2), (b1, b2) = sorted(map(tuple, pair))
    return (tidy(a1), tidy(a2)), (tidy(b1), tidy(b2))


def _offing(sea: Any, window: Any) -> tuple[Any, Any]:
    """A grid over a window, and how many of its steps each point is from land or from the edge."""
    x = grid(window, _POINTS, _POINTS)
    wet = np.isfinite(current(sea, None, x)[..., 0])
    return x, ndimage.distance_transform_edt(np.pad(wet, 1))[1:-1, 1:-1]
