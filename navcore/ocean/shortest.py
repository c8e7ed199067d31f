"""The shortest way by water, and how long it takes to hold it through the current."""

import math
from dataclasses import dataclass

import numpy as np

from navcore.ocean.earth import WGS84, Array
from navcore.ocean.routing.chart import Chart
from navcore.ocean.routing.solving import extremal_of
from navcore.ocean.sea import time_weights
from navcore.ocean.voyage import Voyage
from navcore.search.attempt import Effort

# The way is sailed in this many pieces to a spacing of the chart.
_PIECES_PER_SPACING = 4
# Between two records the current is taken at this many times, and linear between those.
_TIMES_PER_RECORD = 6
# The forecast is read for this many times the fastest route's time, and then ever longer.
_LONGER = 1.5


@dataclass(frozen=True, eq=False)
class ShortestWay:
    """`x` lists its places, and `distance` is in metres."""

    x: Array
    distance: float
    #: In seconds, at full speed and steering against the current; infinity if that cannot be done.
    time: float
    #: Why it cannot; empty if it can.
    reason: str = ""


def shortest_way(voyage: Voyage, chart: Chart, fastest: float) -> ShortestWay:
    """The geodesic if that is in the water, and else the fastest route in still water."""
    count = math.ceil(2 * voyage.distance / chart.shore.spacing)
    places = _geodesic(voyage, count)
    if chart.shore(0, chart.projection.points(places).view(float).reshape(-1, 2))[:, 0].max() <= 0:
        places = _geodesic(voyage, math.ceil(_PIECES_PER_SPACING * voyage.distance / chart.spacing))
    else:
        route, still = extremal_of(voyage, math.inf, Effort(), still=True)
        count = math.ceil(_PIECES_PER_SPACING * route.time * voyage.speed / chart.spacing)
        points = route.sample(np.linspace(0, route.time, count + 2)).x @ np.array([1, 1j])
        places = still.projection.places(points)
    bearings, _, lengths = WGS84.inv(*places[:-1].T, *places[1:].T)
    lon, lat, back = WGS84.fwd(*places[:-1].T, bearings, lengths / 2)
    middles, headings = np.column_stack([lon, lat]), -1j * np.exp(-1j * np.radians(back))
    span = _LONGER * fastest
    while True:
        time, reason = _sail(voyage, middles, headings, lengths, min(span, voyage.time_left))
        if reason or time <= min(span, voyage.time_left):
            return ShortestWay(places, float(lengths.sum()), time, reason)
        if span >= voyage.time_left:
            reason = "the forecast ends before it arrives"
            return ShortestWay(places, float(lengths.sum()), math.inf, reason)
        span *= _LONGER


def _geodesic(voyage: Voyage, pieces: int) -> Array:
    ends = *voyage.start, *voyage.goal
    return np.array(WGS84.npts(*ends, pieces + 2, initial_idx=0, terminus_idx=0))


def _sail(
    voyage: Voyage, middles: Array, headings: Array, lengths: Array, span: float
) -> tuple[float, str]:
    """The time that the pieces take, or one past `span`; or infinity, with the reason."""
    times, current, _ = voyage.sea.along(middles, voyage.clock, voyage.clock + span)
    if len(times) > 1:
        clock = np.interp(np.arange(0, len(times), 1 / _TIMES_PER_RECORD), range(len(times)), times)
        clock = np.unique(clock)
        current, clock = time_weights(times, clock) @ current, clock - voyage.clock
    else:
        clock = np.zeros(1)
    time, lasted = 0.0, lengths[0] / voyage.speed
    for length, series in zip(lengths, (current / headings).T, strict=True):
        v = complex(np.interp(time + lasted / 2, clock, series))
        spare = voyage.speed**2 - v.imag**2
        if spare < 0 or v.real + math.sqrt(spare) <= 0:
            return math.inf, "the current is too strong to hold it"
        lasted = length / (v.real + math.sqrt(spare))
        if (time := time + lasted) > span:
            break
    return float(time), ""
