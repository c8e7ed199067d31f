"""u, psi and mu against time, for one extremal."""

import math
from typing import Any

import bqplot
import ipywidgets as widgets
import numpy as np

from navcore.explorer import canvas
from navcore.explorer.answer import Curve
from navcore.explorer.ranges import round_down, tidy
from navcore.explorer.scenery import Array, joined
from navcore.plots.style import COAST, PURPLE

#: Of a vector's first and second component; neither is the colour of a route.
COMPONENT_COLOURS = PURPLE, "#e07b00"
_PIXELS = 330, 74


class Charts:
    """Three charts on one time axis, with the junctions dashed."""

    def __init__(self) -> None:
        self._time = canvas.scale()
        self._charts = [
            _Chart(self._time, ("", "u"), COMPONENT_COLOURS),
            _Chart(self._time, ("", "ψ"), COMPONENT_COLOURS),
            _Chart(self._time, ("time since departure", "μ"), ("#333333",)),
        ]
        self.widget = widgets.VBox([chart.figure for chart in self._charts])
        self.widget.add_class("navcore-charts")

    def draw(self, curve: Curve) -> None:
        sample, arcs = curve.sample, curve.extremal.arcs
        junctions = {t for arc in arcs if arc.kind != "free" for t in (arc.start, arc.end)}
        end = _limits(sample.t, 8)[1]
        canvas.update(self._time, max=end)
        ticks = np.arange(0, end * 1.001, round_down(end / 2.5))
        for chart, values in zip(self._charts, (sample.u.T, sample.psi.T, sample.mu), strict=True):
            canvas.update(chart.figure.axes[0], tick_values=ticks)
            chart.draw(sample.t, values, sorted(junctions))


class _Chart:
    def __init__(self, time: Any, labels: tuple[str, str], colours: tuple[str, ...]) -> None:
        self._scale = canvas.scale()
        self._lines = bqplot.Lines(scales={"x": time, "y": self._scale}, colors=list(colours))
        self._junctions = bqplot.Lines(
            scales={"x": time, "y": canvas.scale()},
            colors=[COAST],
            stroke_width=1,
        )
        self.figure = canvas.figure([self._lines, self._junctions], _PIXELS, labels)
        self.figure.layout.width = "auto"

    def draw(self, t: Array, values: Array, junctions: list[float]) -> None:
        low, high = _limits(values, 1)
        spare = 0.1 * (high - low)
        canvas.update(self._scale, min=low - spare, max=high + spare)
        canvas.update(self.figure.axes[1], tick_values=np.unique([low, 0.0, high]))
        canvas.update(self._lines, x=t, y=values)
        dashes = (np.array([[t, y], [t, y + 0.05]]) for t in junctions for y in np.arange(10) / 10)
        canvas.place(self._junctions, joined(dashes))


def _limits(values: Array, steps: int) -> tuple[float, float]:
    """Round bounds on the values and zero. They seldom change, so the axes hold still."""
    low, high = min(values.min(), 0), max(values.max(), 0)
    if not 1e-12 < high - low < math.inf:
        return -1.0, 1.0
    step = round_down(max(-low, high) / steps)
    return tidy(step * math.floor(low / step + 1e-3)), tidy(step * math.ceil(high / step - 1e-3))
