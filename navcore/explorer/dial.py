"""A slider with a box beside it, for a value between its stops or beyond its ends."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import ipywidgets as widgets

from navcore.explorer.ranges import Range
from navcore.support.errors import LARGEST


class Dial:
    """One number of the problem. The box holds it exactly, and the slider follows.

    `changed` is called once for each edit of either, when the two agree again.
    """

    def __init__(self, name: str, value: float, stops: Range, changed: Callable[[], None]) -> None:
        self.name, self._changed, self._following = name, changed, False
        self.box = widgets.FloatText(value, step=None, tooltip=f"{name}: type any value")
        self.box.observe(self._typed, "value")
        self.widget = widgets.HBox().add_class("navcore-dial")
        self._fit(stops.taking_in(value))

    @property
    def value(self) -> float:
        return float(self.box.value)

    def _fit(self, stops: Range) -> None:
        # A new slider, because a browser that is given new ends sends back a clipped value.
        self._stops = stops
        self.slider = widgets.FloatSlider(
            stops.nearest(self.value),
            min=stops.low,
            max=stops.high,
            step=stops.step,
            description=self.name,
            tooltip=self.name,
            readout=False,
        )
        self.slider.observe(self._slid, "value")
        self.widget.children = self.slider, self.box

    def _slid(self, change: Any) -> None:
        if self._following:
            return
        stop = self._stops.nearest(change.new)
        on_stop = math.isclose(change.new, stop, abs_tol=1e-6 * self._stops.step)
        value = stop if on_stop else change.new
        if value == self.value or (on_stop and stop == self._nearest_stop()):
            self._changed()
        else:
            self.box.value = value

    def _typed(self, _: Any) -> None:
        if abs(self.value) <= LARGEST:
            stops = self._stops.taking_in(self.value)
            if stops != self._stops:
                old = self.slider
                self._fit(stops)
                discard(old)
            elif stops.nearest(self.slider.value) != stops.nearest(self.value):
                self._following = True
                self.slider.value = stops.nearest(self.value)
                self._following = False
        self._changed()

    def _nearest_stop(self) -> float | None:
        return self._stops.nearest(self.value) if abs(self.value) <= LARGEST else None


def within(widget: Any) -> Iterator[Any]:
    """A widget and all that it holds."""
    yield widget
    for child in getattr(widget, "children", ()):
        yield from within(child)


def discard(widget: Any) -> None:
    """Close a widget with all that it holds; ipywidgets would keep them for ever."""
    for each in list(within(widget)):
        for part in (each.layout, getattr(each, "style", None), each):
            if part is not None:
                part.close()
