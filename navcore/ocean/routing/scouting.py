"""Passes over the graph, which choose how much of the sea to chart and a corridor through it."""

import math
from typing import TYPE_CHECKING

import numpy as np
from scipy import ndimage

from navcore.ocean.earth import Array
from navcore.ocean.grids import Flags
from navcore.ocean.routing import graph
from navcore.ocean.routing.chart import FRAME, Box, Chart
from navcore.ocean.routing.projection import Projection

if TYPE_CHECKING:
    from navcore.ocean.voyage import Voyage

# The first box reaches this share of the voyage to each side, and this share beyond each end.
_ABEAM, _BEYOND = 0.35, 0.2
# The first chart lasts this many times the voyage in still water; a later one, the best estimate.
_FIRST_SPAN, _LATER_SPAN = 1.3, 1.25
# In radii of the earth, the map ends before its cut and well before its poles.
_WHOLE_MAP = complex(0.98 * math.pi, 1.6)
# Beyond the box no route keeps up a higher speed than this quantile of those within it.
_SUSTAINED = 0.999
# Legs reach this many nodes. Where the current outruns the vehicle, few directions can be held.
_REACH, _REACH_IF_OUTRUN = 3, 5
# A generous pass must not be slower than the true optimum, though it steers in few directions and
# samples the current coarsely. So it gains these shares of the vehicle's and the current's speed.
_OWN_GAIN, _CURRENT_GAIN = 0.005, 0.025
# A slow vehicle crosses a strong jet on the edge of a narrow cone of directions, which may lie
# between two legs. A generous pass widens that cone by this angle. To miss an end there by a little
# may cost a whole turn round an eddy, so it also sets out from the nodes this near.
_SLIP, _HEAD_START = 0.1, 1
# In points of the shoreline: how far a strict pass and a generous one may cut into land.
_LEEWAY, _GENEROUS_LEEWAY = 0.05, 0.7
# In spacings: the corridor at a node allows for the nodes this near, as the front lies between.
_DILATION = 2.3
# The current outruns the vehicle, for these purposes, from this share of its speed.
_NEARLY = 0.8
# A gain of this share of the time is within the graph's own errors.
_NO_GAIN = 1e-3
# A chart is redrawn around the corridor if that leaves no more than this share of its area.
_WORTH_REDRAWING = 0.7


class Scout:
    """Holds a chart, and redraws it larger until no route in time can leave it."""

    def __init__(self, voyage: "Voyage", limit: float, still: bool = False) -> None:
        self.voyage, self.limit = voyage, limit
        self.projection = Projection(voyage.start, voyage.goal)
        start, goal = self.projection.points([voyage.start, voyage.goal]).real
        self._whole = Box(0j, 0j).widened(_WHOLE_MAP * self.projection.radius)
        self._box = Box(complex(start), complex(goal))
        self._box = self._box.widened((goal - start) * complex(_BEYOND, _ABEAM))
        self._draw(0.0 if still else _FIRST_SPAN * (goal - start) / voyage.speed)

    def _draw(self, span: float) -> None:
        if span:  # Zero is still water, which the last instant of a forecast is not.
            span = math.inf if self.voyage.sea.steady else max(min(span, self.limit), 1.0)
        vars(self).pop("chart", None)  # The old one must not be in memory beside the new.
        self.chart = Chart(self.voyage, self.projection, self._box.within(self._whole), span)

    def estimate(self, generous: bool) -> float:
        """The least time over the graph, or infinity. Past the forecast its last record holds."""
        while True:
            times = sail(self.chart, generous)
            estimate = float(times.flat[self.chart.end_nodes[1]])
            if not self._grows(times, estimate):
                return estimate

    def cover(self, deadline: float) -> None:
        """Make the chart hold every route that arrives by the deadline."""
        while self._grows(sail(self.chart, True, limit=deadline), deadline):
            pass

    def last_until(self, deadline: float) -> bool:
        """Redraw the chart if it ends too soon, and say whether it did."""
        span = self.chart.span
        if span == 0 or span >= min(deadline, self.limit):
            return False
        self._draw(2 * span if deadline == math.inf else _LATER_SPAN * deadline)
        return True

    def _grows(self, times: Array, deadline: float) -> bool:
        if self.last_until(deadline):
            return True
        sides = self._sides_to_grow(times, deadline)
        box, step = self._box, max(self._box.size.real, self._box.size.imag) / 2
        grown = Box(box.low - step * complex(*sides[:2]), box.high + step * complex(*sides[2:]))
        if grown.within(self._whole) == box.within(self._whole):
            return False
        self._box = grown
        self._draw(self.chart.span)
        return True

    def _sides_to_grow(self, times: Array, deadline: float) -> Flags:
        chart = self.chart
        speeds = (_speeds(chart, True) + chart.drift)[chart.net.clearance > -1]
        ahead = np.abs(chart.points - chart.ends[1]) / np.quantile(speeds, _SUSTAINED)
        sides = _sides_touched(np.isfinite(times) & (times + ahead <= min(deadline, self.limit)))
        if deadline == math.inf and sides.any():  # No box helps a goal that is shut in.
            sides &= _sides_touched(np.isfinite(sail(chart, True, back_from=self.limit))).any()
        return sides

    def corridor(self, deadline: float, generous: bool = True) -> Array:
        """For each node, the latest time at which a route near it can still be in time.

        One that is not `generous` is narrower, and may leave out the fastest route.
        """
        latest = deadline - sail(self.chart, generous, back_from=deadline, limit=deadline)
        if generous and self.chart.is_coarse and self._closes_in(latest, deadline):
            latest = deadline - sail(self.chart, generous, back_from=deadline, limit=deadline)
        offsets = np.arange(-int(_DILATION), int(_DILATION) + 1)
        disc = np.hypot(offsets[:, None], offsets) <= (_DILATION if generous else 1)
        return np.asarray(ndimage.maximum_filter(latest, footprint=disc, mode="nearest"))

    def _closes_in(self, latest: Array, deadline: float) -> bool:
        """Redraw the chart around the corridor alone, where memory allows a finer lattice."""
        useful = self.chart.points[latest >= sail(self.chart, True, limit=deadline)]
        box = Box.around(np.append(useful, self.chart.ends))
        box = box.widened(FRAME * self.chart.spacing * (1 + 1j))
        if box.area > _WORTH_REDRAWING * self.chart.box.area:
            return False
        self._box = box
        self._draw(min(self.chart.span, deadline))
        return True


def is_outrun(chart: Chart) -> bool:
    """Whether the current is anywhere about as fast as the vehicle, or faster."""
    outrun = chart.drift > _NEARLY * chart.voyage.speed * chart.scale
    return bool((outrun & (chart.net.clearance > 0)).any())


def waiting_may_pay(chart: Chart, latest: Array) -> bool:
    """Whether a route in this corridor could gain by waiting at a coast until it is pushed off.

    Such routes are costly to follow. None gains if waiting anywhere at all gains nothing.
    """
    outrun = chart.drift > _NEARLY * chart.voyage.speed * chart.scale
    by_a_coast = np.isfinite(latest) & (np.abs(chart.net.clearance) < 1)
    if len(chart.current) == 1 or not (outrun & by_a_coast).any():
        return False
    waiting, hurrying = (sail(chart, True, waits=w).flat[chart.end_nodes[1]] for w in (True, False))
    return bool(waiting < (1 - _NO_GAIN) * hurrying)


def sail(
    chart: Chart,
    generous: bool,
    *,
    leaving: float = 0.0,
    back_from: float | None = None,
    limit: float = math.inf,
    everywhere: bool = False,
    waits: bool = True,
) -> Array:
    """The least time from the start to each node; or with `back_from`, from each to the goal.

    With no limit the pass ends at the other end. It skips the nodes that lie off every route in
    time, unless it is to go `everywhere`. Only a generous one `waits`.
    """
    start, goal = chart.end_nodes
    backwards, outrun = back_from is not None, is_outrun(chart)
    leeway = _GENEROUS_LEEWAY if generous else _LEEWAY
    rules = graph.Rules(
        speed=_speeds(chart, generous),
        legs=graph.legs(_REACH_IF_OUTRUN if outrun else _REACH),
        clock=leaving if back_from is None else min(back_from, chart.span),
        direction=-1.0 if backwards else 1.0,
        waits=generous and waits,
        slip=_SLIP if generous else 0.0,
        head_start=_HEAD_START if generous and outrun else 0,
        leeway=leeway * chart.shore.spacing / chart.spacing,
        top_speed=math.inf if everywhere else _top_speed(chart, generous),
        limit=limit,
        stops_at_target=limit == math.inf,
    )
    return graph.arrivals(chart.net, rules, *((goal, start) if backwards else (start, goal)))


def _speeds(chart: Chart, generous: bool) -> Array:
    speeds = chart.voyage.speed * chart.scale
    return speeds * (1 + _OWN_GAIN) + _CURRENT_GAIN * chart.drift if generous else speeds


def _top_speed(chart: Chart, generous: bool) -> float:
    return float((_speeds(chart, generous) + chart.drift)[chart.net.clearance > -1].max())


def _sides_touched(reached: Flags) -> Flags:
    """Left, bottom, right and top."""
    rims = reached[:FRAME], reached[:, :FRAME], reached[-FRAME:], reached[:, -FRAME:]
    return np.array([rim.any() for rim in rims])
