"""The map, as SVG: land, current, routes, a vehicle on each, and the grips to drag."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np

from navcore.explorer.arrows import Arrows
from navcore.explorer.layout import Grip, Layout, Point
from navcore.explorer.ranges import round_down, tidy
from navcore.explorer.scenery import WIDE, Scenery, circle
from navcore.explorer.svg import Array, Axes, label, path
from navcore.model.constraints import Banks, Shore
from navcore.model.goals import Circle, Segment

# In pixels: a dragged place is rounded to at most `_SNAP`; a letter lies `_ASIDE` from its end.
_SNAP, _ASIDE = 2.5, 17
# Where there are more knobs than this, they show only under the pointer.
_MOST_KNOBS_SHOWN = 16


@dataclass(frozen=True, eq=False)
class Curve:
    """A route, ready to draw."""

    t: Array
    x: Array
    colour: str


class Map:
    """Keeps what has not changed between one frame and the next."""

    def __init__(self, scenery: Scenery) -> None:
        self._size = scenery.size
        self._axes: Axes | None = None
        self._land: tuple[Any, str] = None, ""
        self._backdrop: tuple[Any, str] = None, ""
        self.show(scenery, ())

    @property
    def axes(self) -> Axes:
        assert self._axes is not None
        return self._axes

    def show(self, scenery: Scenery, curves: Sequence[Curve], hold_still: bool = False) -> None:
        """Take a new problem and its routes. The window stays while they fit, or in a drag."""
        ends = [grip.at for grip in scenery.layout.grips() if grip.kind == "end"]
        points = np.vstack([*ends, *(curve.x for curve in curves)])
        if not hold_still:
            wanted = scenery.window(points, self._size)
            if self._axes is None or not _still_fits(self.axes.window, wanted, points, scenery):
                self._axes = Axes(wanted, self._size)
        self._scenery, self._curves = scenery, curves
        self.duration = max((curve.t[-1] for curve in curves), default=0.0)
        self._arrows = Arrows(scenery, self.axes, self.duration)
        shades = scenery.slow_water(self.axes)
        self._shades = [f'<path class="navcore-slow" d="{self.axes.path(s)}"/>' for s in shades]
        self._routes = [self.axes.path([curve.x]) for curve in curves]

    def snapped(self, x: Point) -> Point:
        """A round point that is as good as `x` to the eye."""
        step1, step2 = (round_down(_SNAP * abs(size)) for size in self.axes.pixel)
        return tidy(round(x[0] / step1) * step1), tidy(round(x[1] / step2) * step2)

    def html(self, layout: Layout, selected: int, elapsed: float | None) -> str:
        """The map at one time of the trip; or with None, the trip as a whole."""
        grips = layout.grips()
        arrows, caption = self._current(selected, elapsed)
        routes = [
            f'<g data-pick="{i}"><path class="navcore-reach" d="{d}"/>'
            f'<path class="navcore-route" stroke="{curve.colour}" d="{d}"/></g>'
            for i, (curve, d) in enumerate(zip(self._curves, self._routes, strict=True))
        ]
        caption += " · darker: a slower vehicle" * bool(self._shades)
        caption += f" · {self._scenery.remark}" * bool(self._scenery.remark)
        content = [
            *self._shades,
            self._land_svg(layout, grips),
            self._goal_svg(layout.goal),
            *(f'<path class="navcore-halo" d="{d}"/>' for d in self._routes[selected:][:1]),
            f'<path class="navcore-arrows" d="{arrows}"/>',
            *reversed(routes),  # The fastest is drawn last, on top.
            *(self._vehicle(curve, elapsed) for curve in self._curves[::-1] if elapsed is not None),
            self._marks_svg(grips),
        ]
        figure = self.axes.figure(
            "Map", "".join(content), self._scenery.ticks(self.axes), self._scenery.names
        )
        shape = "wide" if self._size == WIDE else "tall"
        return (
            f'<div class="navcore-map navcore-{shape}">{figure}<div class="navcore-aside '
            f'navcore-caption">{self._arrows.key()} {caption}</div></div>'
        )

    def _current(self, selected: int, elapsed: float | None) -> tuple[str, str]:
        """The arrows, and what they show. No one instant can stand for a tide."""
        if not self._arrows.key():
            return "", "still water"
        if self._scenery.steady:
            return self._arrows.at(np.array(0.0)), "· the current, which is steady"
        if elapsed is None and self._curves:
            curve = self._curves[selected]
            times = self._arrows.passing_times(curve.t, curve.x)
            return self._arrows.at(times), "· the current as the highlighted route passes"
        clock = self._scenery.clock(elapsed or 0.0)
        return self._arrows.at(np.array(elapsed or 0.0)), f"· the current at {clock}"

    def _vehicle(self, curve: Curve, elapsed: float) -> str:
        """One that has arrived waits at the goal."""
        x, y = self.axes.pixels([np.interp(elapsed, curve.t, x) for x in curve.x.T])
        centre = f'cx="{x:.1f}" cy="{y:.1f}"'
        return f'<circle class="navcore-vehicle" fill="{curve.colour}" {centre} r="5"/>'

    def _land_svg(self, layout: Layout, grips: list[Grip]) -> str:
        """Every fill lies over every outline, so that overlapping land has a single coast."""
        axes = self.axes
        if self._backdrop[0] is not axes:
            self._backdrop = axes, axes.path(self._scenery.backdrop(axes))
        if self._land[0] != (axes, layout.constraints):
            shores = (land for land in layout.constraints if isinstance(land, Shore))
            fixed = [
                self._backdrop[1],
                *(axes.path(self._scenery.outlines(s, axes)) for s in shores),
            ]
            loose = [
                (grip, axes.path(self._scenery.outlines(grip.kind, axes)))
                for grip in grips
                if not isinstance(grip.kind, str)
            ]
            drawn = [
                *(self._margin_svg(grip.kind) for grip, _ in loose),
                f'<path class="navcore-coast" d="{"".join([*fixed, *(d for _, d in loose)])}"/>',
                *(f'<path class="navcore-land" d="{d}"/>' for d in fixed if d),
                *(
                    self._grip(grip, f'<path class="navcore-land" d="{d}"/>')
                    for grip, d in loose
                    if d
                ),
            ]
            self._land = (axes, layout.constraints), "".join(drawn)
        return self._land[1]

    def _margin_svg(self, land: Any) -> str:
        """A stroke as wide as a polygon's margin, on axes that may be stretched."""
        if not (margin := getattr(land, "margin", 0)):
            return ""
        across, down = np.abs(self.axes.pixel) / self._scenery.unit(land.vertices[0])
        corners = self.axes.pixels(self._scenery.outlines(land, self.axes)[0]) * (1, down / across)
        return (
            f'<path class="navcore-margin" transform="scale(1 {across / down})" '
            f'stroke-width="{2 * margin / across:.1f}" d="{path([corners])}"/>'
        )

    def _goal_svg(self, goal: Point | Circle | Segment) -> str:
        if not isinstance(goal, Circle | Segment):
            return ""
        line = circle(goal.centre, goal.radius) if isinstance(goal, Circle) else [goal.a, goal.b]
        return f'<path class="navcore-goal" d="{self.axes.path([line])}"/>'

    def _marks_svg(self, grips: list[Grip]) -> str:
        """Each letter lies on the side away from the other end, where routes seldom go."""
        start, goal = (self.axes.pixels(grip.at) for grip in grips if grip.kind == "end")
        away = _ASIDE * (goal - start) / max(float(np.hypot(*(goal - start))), 1e-9)
        many = sum(grip.kind == "knob" for grip in grips) > _MOST_KNOBS_SHOWN
        drawn = []
        for grip in (grip for grip in grips if isinstance(grip.kind, str)):
            at = self.axes.pixels(grip.at)
            centre = f'cx="{at[0]:.1f}" cy="{at[1]:.1f}"'
            if grip.kind == "end":
                x, y = at + (away if grip.name == "B" else -away)
                letter = label(grip.name, x, y, "navcore-letter")
                shape = f'<circle class="navcore-reach" {centre} r="16"/>{letter}'
                shape += f'<circle class="navcore-end" {centre} r="5.5"/>'
            else:
                shape = f'<circle class="navcore-reach" {centre} r="5"/>'
                shape += f'<circle class="navcore-knob{" navcore-shy" * many}" {centre} r="3"/>'
            drawn.append(self._grip(grip, shape))
        return "".join(drawn)

    def _grip(self, grip: Grip, shape: str) -> str:
        sideways = isinstance(grip.kind, Banks)
        place = f"x₁ = {grip.at[0]:g}" if sideways else f"({grip.at[0]:g}, {grip.at[1]:g})"
        name, at = escape(grip.name), self.axes.pixels(grip.at).tolist()
        return (
            f'<g class="navcore-grip" data-key="{name}" data-at="{at}" '
            f'data-sideways="{"true" * sideways}" tabindex="0" role="button" aria-label="{name}">'
            f"<title>{name} at {place}: drag it, or use the arrow keys</title>{shape}</g>"
        )


def _still_fits(window: Array, wanted: Array, points: Array, scenery: Scenery) -> bool:
    """Whether the window holds the points, and most of what is wanted, and is not much larger."""
    extent, needed = np.ptp(window, axis=0), np.ptp(wanted, axis=0)
    spare = 0.02 * extent
    inside = (points >= window[0] + spare).all() and (points <= window[1] - spare).all()
    covered = np.minimum(window[1], wanted[1]) - np.maximum(window[0], wanted[0])
    alike = (extent <= scenery.slack * needed).all() and (
        covered >= needed / scenery.slack**0.25
    ).all()
    return bool(inside and alike)
