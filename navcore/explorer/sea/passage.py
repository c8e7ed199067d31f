"""A voyage's inputs, and its answer."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import timedelta
from html import escape
from typing import Any

import ipywidgets as widgets
import numpy as np

from navcore.explorer import charts, text
from navcore.explorer.answer import Answer, Request
from navcore.explorer.dial import Dial
from navcore.explorer.form import Form, section
from navcore.explorer.layout import Layout
from navcore.explorer.map import Curve
from navcore.explorer.ranges import Range, tidy
from navcore.explorer.sea.scenery import SeaScenery, around, turned
from navcore.model.controls import Disc
from navcore.model.tides import KNOT
from navcore.ocean.dates import date_text, duration_text
from navcore.ocean.route import NOT_FOR_NAVIGATION
from navcore.plots.style import BLUE
from navcore.search.solver import optimum
from navcore.support.errors import ProblemError, positive

_HOUR = timedelta(hours=1)


@dataclass(frozen=True)
class SeaRequest(Request):
    """A voyage, and the meridian around which the page counts longitudes."""

    problem: Any
    meridian: float = 0.0

    @classmethod
    def of(cls, voyage: Any, horizon: float | None) -> "SeaRequest":
        west, _, east, _ = voyage.sea.bounds
        if east - west >= 360:
            west, east = voyage.start[0], turned(voyage.goal[0], voyage.start[0])
        return cls(voyage, horizon, meridian=float(west + east) / 2)

    def scenery(self) -> SeaScenery:
        return SeaScenery(self.problem, self.meridian)

    def answer(self) -> Answer:
        route: Any = optimum(self.problem, self.horizon)
        sample, sea = route.sample(), self.problem.sea
        x = np.column_stack([turned(sample.x[:, 0], self.meridian), sample.x[:, 1]])
        rows = {"steer, kn": sample.u / KNOT, "current, kn": sample.current / KNOT}
        drawn = charts.key("east", "north") + charts.charts(
            sample.t / _HOUR.seconds, "hours since departure", rows
        )
        speed = f"with the disc of {self.problem.speed / KNOT:.3g} kn"
        assumed = [f"Assumed: {assumption}" for assumption in sea.assumptions]
        verdict = ["The search is complete.", *assumed, NOT_FOR_NAVIGATION]
        facts = _facts(route, verdict)
        return Answer(
            self.scenery(),
            route,
            None,
            [Curve(sample.t, x, BLUE)],
            text.standing(route.limits, [], verdict),
            text.headline(route.complete, duration_text(route.time), speed, route.route),
            "",
            lambda _: facts,
            lambda _: drawn,
        )


def _facts(route: Any, said: list[str]) -> str:
    """The route's own table, without the notes that the notice has `said`."""
    table = route.table()
    credit = [f"Data: {route.problem.sea.credit}"] * bool(route.problem.sea.credit)
    rows = "".join(
        f"<b>{escape(name)}</b><span>{escape(value)}</span>" for name, value in table.rows
    )
    notes = "".join(
        f'<div class="navcore-aside">{escape(note)}</div>'
        for note in (*table.notes, *credit)
        if note not in said
    )
    return f'<div class="navcore-facts">{rows}</div>{notes}'


class SeaForm(Form):
    """Opens on a request. Its slider for the speed suits the voyage `first`."""

    def __init__(self, request: SeaRequest, first: Any, changed: Callable[[], None]) -> None:
        super().__init__(changed)
        self._request, changed = request, self._changed
        voyage, layout = request.problem, request.scenery().layout
        self._constraints = layout.constraints
        west, south, east, north = voyage.sea.bounds
        if east - west >= 360:
            west, east = request.meridian - 180, request.meridian + 180
        axes = {"lon": Range.within(west, east), "lat": Range.within(south, north)}
        self._places = [
            Dial(f"{end} {axis}", value, stops, changed)
            for end, x in (("start", layout.start), ("goal", layout.goal))
            for (axis, stops), value in zip(axes.items(), x, strict=True)
        ]
        self._knots, usual = tidy(voyage.controls.speed / KNOT), first.controls.speed / KNOT
        self._speed = Dial("knots", self._knots, Range.within(usual / 4, 2 * usual), changed)
        rows = section("Trip", *(dial.widget for dial in self._places))
        self._departure = None
        if not voyage.sea.steady:
            self._epoch, last = voyage.sea.times[0], voyage.sea.times[-1]
            hours = (voyage.departure - self._epoch) / _HOUR
            stops = Range.within(0, (last - self._epoch) / _HOUR)
            self._departure = Dial("departure", hours, stops, changed)
            since = f"Hours after {date_text(self._epoch.timestamp())}"
            rows += section(since, self._departure.widget)
        rows += section("Speed through the water", self._speed.widget)
        self.widget = widgets.VBox(rows)

    def read(self) -> SeaRequest:
        voyage, layout = self._request.problem, self.layout()
        changes = {"start": layout.start, "goal": layout.goal, "constraints": layout.constraints}
        if self._speed.value != self._knots:
            changes["controls"] = Disc(positive(self._speed.value, "the speed") * KNOT)
        if self._departure:
            try:
                changes["departure"] = self._epoch + self._departure.value * _HOUR
            except (OverflowError, ValueError):
                raise ProblemError("the departure is outside the forecast.") from None
        return replace(self._request, problem=voyage.replace(**changes))

    def layout(self) -> Layout:
        a1, a2, b1, b2 = (dial.value for dial in self._places)
        return around(self._request.meridian, Layout((a1, a2), (b1, b2), self._constraints))

    def put(self, layout: Layout) -> None:
        self._constraints = layout.constraints
        with self.quietly():
            values = (*layout.start, *layout.goal)
            for dial, value in zip(self._places, values, strict=True):
                dial.box.value = value
