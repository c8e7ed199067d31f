"""The map: land, current, extremals, and a vehicle on each."""

from collections.abc import Callable, Sequence

import bqplot
import numpy as np

from navcore.explorer import canvas, scenery
from navcore.explorer.answer import Curve
from navcore.model.problem import Problem
from navcore.plots.style import BLACK, COAST, HIGHLIGHT, LAND


class Map:
    """A fixed set of marks whose data change, so that nothing is ever taken off the screen.

    `picked` gets the index of a curve that is clicked. `dropped` gets the index of an end that was
    dragged, 0 or 1, and its new place.
    """

    def __init__(
        self, picked: Callable[[int], None], dropped: Callable[[int, tuple[float, float]], None]
    ) -> None:
        self._scales = scales = {"x": canvas.scale(), "y": canvas.scale()}
        # The fill lies over the outline, so that overlapping land has a single coast.
        self._coast = bqplot.Lines(scales=scales, colors=[COAST], stroke_width=3)
        self._land = bqplot.Lines(scales=scales, stroke_width=0, fill="inside", fill_colors=[LAND])
        self._current = bqplot.Lines(scales=scales, colors=[BLACK], stroke_width=0.6)
        self._halo = bqplot.Lines(scales=scales, colors=[HIGHLIGHT], stroke_width=9)
        self._routes = bqplot.Lines(scales=scales, stroke_width=1.8)
        self._routes.on_element_click(
            lambda _, event: picked(len(self._curves) - 1 - event["data"]["index"])
        )
        self._vehicles = bqplot.Scatter(scales=scales, stroke="white", default_size=90)
        self._ends = bqplot.Scatter(
            scales=scales, colors=["white"], stroke=BLACK, default_size=90, stroke_width=2
        )
        self._ends.enable_move = True
        self._ends.on_drag_end(
            lambda _, event: dropped(event["index"], (event["point"]["x"], event["point"]["y"]))
        )
        self._letters = bqplot.Label(
            scales=scales, text=["A", "B"], colors=[BLACK], align="middle", default_size=15
        )
        marks = (self._coast, self._land, self._halo, self._current, self._routes)
        self.widget = canvas.figure(
            [*marks, self._letters, self._vehicles, self._ends],
            scenery.PIXELS.tolist(),
            ("x₁", "x₂"),
        ).add_class("navcore-map")
        self._window: scenery.Array | None = None
        self._curves: Sequence[Curve] = ()
        self._problem: Problem | None = None

    def draw(self, problem: Problem, curves: Sequence[Curve]) -> None:
        """Draw all but what `select` and `show_time` add."""
        same_land = self._problem is not None and self._problem.constraints == problem.constraints
        points = np.vstack([problem.start, *(curve.sample.x for curve in curves)])
        window = scenery.window_for(problem, points, self._window if same_land else None)
        if window is not self._window:
            for scale, (low, high) in zip(self._scales.values(), window.T.tolist(), strict=True):
                canvas.update(scale, min=low, max=high)
            outlines = scenery.land(problem, window)
            canvas.place(self._coast, outlines)
            canvas.place(self._land, outlines)
        self._problem, self._window, self._curves = problem, window, curves
        self.duration = max((curve.extremal.time for curve in curves), default=0.0)
        self._arrows = scenery.Arrows(problem, window, self.duration)
        if curves:
            most = max(len(curve.sample.t) for curve in curves)
            lines = [c.sample.x[np.minimum(np.arange(most), len(c.sample.t) - 1)] for c in curves]
            # The fastest is drawn last, on top.
            canvas.place(self._routes, lines[::-1], colors=[c.colour for c in reversed(curves)])
        self.show_ends(problem)

    def show_ends(self, problem: Problem) -> None:
        """Each letter lies on the side away from the other end, where routes seldom go."""
        if self._window is not None:
            ends = np.array([problem.start, problem.goal])
            pixel = (self._window[1] - self._window[0]) / scenery.PIXELS
            along = (ends[1] - ends[0]) / pixel
            away = 17 * pixel * along / np.hypot(*along)
            canvas.place(self._ends, ends)
            canvas.place(self._letters, ends + np.array([-away, away]))

    def select(self, index: int) -> None:
        canvas.place(self._halo, self._curves[index].sample.x)

    def show_time(self, elapsed: float) -> None:
        """Move the vehicles and turn the arrows. A vehicle that has arrived waits at the goal."""
        canvas.place(self._current, self._arrows.at(elapsed))
        under_way = self._curves if elapsed else ()
        places = [[np.interp(elapsed, c.sample.t, x) for x in c.sample.x.T] for c in under_way]
        colours = [curve.colour for curve in under_way] or [BLACK]
        canvas.place(self._vehicles, np.reshape(places, (-1, 2)), colors=colours)
