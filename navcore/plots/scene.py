"""What every map shows: the land, the current, the ends A and B, and a legend."""

from dataclasses import dataclass
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib import patches
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.transforms import offset_copy
from numpy.typing import ArrayLike

from navcore.model.calculus import T
from navcore.model.constraints import Banks
from navcore.model.flow import Flow
from navcore.model.problem import Problem
from navcore.plots import current
from navcore.plots.current import Track
from navcore.plots.land import draw_land
from navcore.plots.style import BLACK, GOAL, SCENE, SPEED
from navcore.plots.window import Array, grid, river_of, window_around
from navcore.support.errors import ProblemError, finite

__all__ = ["Scene", "draw_scene", "grid", "plot_flow", "window_around"]

_SPEED_NODES = 151
_ARRIVED = 1e-4  # As a share of the distance: well above the rounding of a drawn route.
_LETTER_OFFSET = 12  # Points.
_INSIDE = 0.08  # As a share of the map: a circle with a larger radius has room for its letter.


def refuse_a_sea(problem: Problem) -> None:
    if not isinstance(problem.flow, Flow):
        raise ProblemError(
            "this picture needs a flow in formulas. For real currents, use route.plot() or "
            "sea.plot(), with time= for another moment."
        )


def plot_flow(problem: Problem, ax: Axes | None = None, *, time: float | None = None) -> Axes:
    """Draw the land, A, B, and the current at `time` on the flow's clock (default: departure)."""
    refuse_a_sea(problem)
    scene = Scene.around(problem, ax, np.empty((0, 2)))
    scene.show_current(problem.departure if time is None else finite(time, "the time"))
    scene.legend()
    return scene.ax


def draw_scene(problem: Problem, ax: Axes | None, points: ArrayLike, time: float) -> Axes:
    """Draw a map that takes in `points`, with the current at `time` and no legend."""
    scene = Scene.around(problem, ax, points)
    scene.show_current(time)
    return scene.ax


@dataclass
class Scene:
    """A map that is being drawn."""

    problem: Problem
    ax: Axes
    window: Array
    #: Where the arrows stand.
    places: Array
    #: What the legend will say of the map.
    keys: dict[str, Artist]

    @classmethod
    def around(
        cls, problem: Problem, ax: Axes | None, points: ArrayLike, figure: Figure | None = None
    ) -> "Scene":
        """The land and the ends, on `ax`, or else on the empty `figure`, or else on a new one.

        It replaces any earlier map on `ax`, and keeps the routes that were drawn there.
        """
        earlier = [] if ax is None else ax.findobj(lambda artist: artist.get_gid() == SCENE)
        for artist in earlier:
            artist.remove()
        if ax is not None and earlier:
            points = np.vstack([points, *(line.get_xydata() for line in ax.lines)])
        window = window_around(problem, points)
        width, height = window[1] - window[0]
        # A straight river is stretched across, as in the paper. Round things should stay round.
        straight = all(isinstance(constraint, Banks) for constraint in problem.constraints)
        river = straight and not problem.target.radius and np.isfinite(river_of(problem)).all()
        to_scale = max(width / height, height / width) <= (1.5 if river else 4)
        shape = height / width if to_scale else np.clip(height / width, 0.6, 1.25)
        if ax is None:
            inches = np.round(np.array([1, shape]) * min(5.0, 6.2 / shape) + (0.8, 1.4), 1)
            figure = figure or plt.figure()
            figure.set_size_inches(max(inches[0], 4.8), inches[1])
            figure.set_layout_engine("constrained")
            ax = figure.add_subplot()
        ax.set(xlim=window[:, 0], ylim=window[:, 1], xlabel="$x_1$", ylabel="$x_2$")
        ax.set_aspect("equal" if to_scale else "auto")
        ax.apply_aspect()
        for artist in [*draw_land(problem, ax, window), *_ends(problem, ax, np.asarray(points))]:
            artist.set_gid(SCENE)
        return cls(problem, ax, window, current.arrow_places(problem, ax, window), {})

    def show_current(self, when: float | Track, top: float | None = None) -> float:
        """Arrows at one time, or each at the time when a vehicle passes it.

        `top` is the speed of the longest arrow. It returns the one that it used: 0 in still water.
        """
        problem = self.problem
        time = when.clock[len(when.clock) // 2] if isinstance(when, Track) else when
        shown = float(f"{time:.3g}") if isinstance(when, Track) and when.clock[0] == 0 else time
        shading = current.Jets(problem, self.window).shade(self.ax, [shown], self.keys)
        self.show_speed(shown)
        v = self.velocities(when)
        top = current.top_speed(v) if top is None else top
        if shading is not None:  # The arrows may all have missed the jet.
            top = max(top, shading.get_clim()[1])
        if top == 0:
            return 0
        moment = " as the vehicle passes" if isinstance(when, Track) else f" at $t$ = {time:.10g}"
        speed, key = current.arrow_key(top)
        self.keys[f"current{'' if current.is_steady(problem) else moment}, {speed}"] = key
        current.draw_arrows(self.ax, self.places, v, top).set_gid(SCENE)
        return top

    def show_speed(self, time: float) -> None:
        """Contours of the vehicle's own speed, if that depends on the place."""
        controls, nodes = self.problem.controls, grid(self.window, _SPEED_NODES, _SPEED_NODES)
        if not controls.varies:
            return
        speed = np.ma.masked_invalid(controls.speed_at(time, nodes))
        speed[~current.in_water(self.problem, nodes) | (speed.filled(0) <= 0)] = np.ma.masked
        if not speed.count() or speed.min() == speed.max():
            return
        look: dict[str, Any] = {"linewidths": 0.7, "linestyles": "--", "zorder": 0.55}
        lines = self.ax.contour(*np.moveaxis(nodes, -1, 0), speed, 5, colors=SPEED, **look)
        lines.set_gid(SCENE)  # Its labels go with it.
        # Towards one end of each line, which keeps most of them off the route.
        places = [
            line[len(line) // 8] for level in lines.allsegs for line in level if len(line) > 24
        ]
        self.ax.clabel(lines, fontsize=7, fmt="%g", manual=places or False)
        when = f" at $t$ = {time:.6g}" if controls.expression.has(T) else ""
        self.keys[f"the vehicle's speed{when}"] = Line2D([], [], color=SPEED, lw=0.7, ls="--")

    def velocities(self, when: ArrayLike | Track) -> Array:
        """The current at the places of the arrows."""
        clock = when.passes(self.places) if isinstance(when, Track) else when
        return self.problem.flow.velocity(clock, self.places)

    def legend(self, routes: dict[str, Artist] | None = None, title: str | None = None) -> None:
        """Under the axes, where it hides nothing. It takes in whatever the user has labelled."""
        ax = self.ax
        handles, labels = ax.get_legend_handles_labels()
        keys = dict(zip(labels, handles, strict=True)) | (routes or {}) | self.keys
        if not keys:
            return
        below = offset_copy(ax.transAxes, ax.get_figure(root=True), y=-30, units="points")
        room = ax.get_position(original=True).width * ax.figure.bbox.width / ax.figure.dpi
        placing: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0)}
        legend = ax.legend(
            keys.values(),
            keys.keys(),
            bbox_transform=below,
            ncols=2 if room > 3.7 and len(keys) > 1 else 1,
            frameon=False,
            fontsize=8.5,
            handlelength=2.8,
            columnspacing=1.2,
            title=title,
            title_fontsize=8.5,
            **placing,
        )
        legend.get_title().set_parse_math(False)


def _ends(problem: Problem, ax: Axes, points: Array) -> list[Artist]:
    """Each letter lies on the side away from the other end, where routes seldom go."""
    goal = problem.target
    # A set has its letter where the first route arrives.
    arrived = points[goal.distance(points) < _ARRIVED * problem.distance] if len(points) else points
    arrival = goal.nearest(arrived[0] if len(arrived) else problem.start)
    ends = np.array([problem.start, arrival])
    spans = np.array([np.ptp(ax.get_xlim()), np.ptp(ax.get_ylim())])
    across = (ends[1] - ends[0]) / spans
    away = _LETTER_OFFSET * across / np.hypot(*across)
    offsets = [-away, away]
    dots = ends[: 1 + goal.is_point]
    drawn: list[Artist] = [
        ax.scatter(dots[:, 0], dots[:, 1], 42, "white", ec=BLACK, lw=1.5, zorder=6)
    ]
    if not goal.is_point:
        shape = patches.Polygon(goal.outline(), closed=goal.radius > 0, ec=GOAL, fc=(GOAL, 0.15))
        shape.set(linewidth=1.5 if goal.radius else 4, zorder=2.5)
        drawn.append(ax.add_artist(shape))
    if goal.radius:  # The letter stands inside a large circle, and beyond a small one.
        inward = (goal.a - arrival) / goal.radius
        ends[1] += inward * 2 * goal.radius * (goal.radius < _INSIDE * spans.min())
        offsets[1] = _LETTER_OFFSET * inward
    for letter, end, offset in zip("AB", ends, offsets, strict=True):
        text = ax.annotate(letter, end, offset, textcoords="offset points", zorder=6)
        text.set(ha="center", va="center", fontsize=12, fontweight="bold")
        text.set_path_effects([withStroke(linewidth=4, foreground="white")])
        drawn.append(text)
    return drawn
