"""A slider with a box beside it, for a value between its stops or beyond its ends."""

import math
from collections.abc import Callable
from typing import Any

import ipywidgets as widgets

from navcore.explorer.ranges import Range
from navcore.support.errors import LARGEST


class Dial:
    """One number of the problem. The box holds it exactly, and the slider follows."""

    def __init__(self, name: str, value: float, stops: Range, changed: Callable[[], None]) -> None:
        self._name, self._report = name, lambda _: changed()
        self.box = widgets.FloatText(value, step=None, tooltip=f"{name}: type any value")
        self.box.observe(self._follow, "value")
        self.box.observe(self._report, "value")
        self.widget = widgets.HBox().add_class("navcore-dial")
        self._fit(stops.taking_in(value))

    @property
    def value(self) -> float:
        return float(self.box.value)

    def put_near(self, value: float) -> None:
        """Go to the stop nearest to `value`, without reporting a change."""
        self.box.unobserve(self._report, "value")
        self.box.value = self._stops.taking_in(value).nearest(value)
        self.box.observe(self._report, "value")

    def _fit(self, stops: Range) -> None:
        # A new slider, because a browser that is given new ends sends back a clipped value.
        self._stops = stops
        self.slider = widgets.FloatSlider(
            stops.nearest(self.value),
            min=stops.low,
            max=stops.high,
            step=stops.step,
            description=self._name,
            tooltip=self._name,
            readout=False,
        )
        self.slider.observe(self._slid, "value")
        self.widget.children = self.slider, self.box

    def _slid(self, change: Any) -> None:
        stop = self._stops.nearest(change.new)
        on_stop = math.isclose(change.new, stop, abs_tol=1e-6 * self._stops.step)
        if not (on_stop and stop == self._stops.nearest(self.value)):
            self.box.value = stop if on_stop else change.new

    def _follow(self, change: Any) -> None:
        if abs(self.value) <= LARGEST:
            stops = self._stops.taking_in(self.value)
            if stops != self._stops:
                discard(self.slider)
                self._fit(stops)
            elif stops.nearest(self.slider.value) != stops.nearest(self.value):
                self.slider.value = stops.nearest(self.value)


def discard(widget: Any) -> None:
    """Close a widget with all that it holds; ipywidgets would keep them for ever."""
    for child in getattr(widget, "children", ()):
        discard(child)
    for part in (widget.layout, getattr(widget, "style", None), widget):
        if part is not None:
            part.close()
