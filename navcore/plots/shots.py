"""One shot of the paper's method on the map."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes

from navcore.plots import style
from navcore.plots.scene import draw_scene
from navcore.support.errors import finite

if TYPE_CHECKING:
    from navcore.shooting import Shot


def plot_shot(
    shot: "Shot",
    ax: Axes | None = None,
    *,
    time: float | None = None,
    color: str | None = None,
    label: str | None = None,
) -> Axes:
    """Draw a shot, with a dot at each junction and a cross at a dead end.

    The arrows show the current at `time` on the flow's clock, by default at departure. Without
    `color`, the shot is blue in open water, red if it meets the left bank and black for the right.
    """
    time = shot.problem.departure if time is None else finite(time, "the time")
    ax = draw_scene(shot.problem, ax, shot.sample().x, time)
    draw_shot(shot, ax, color=color, label=label)
    if label:
        ax.legend(frameon=False)
    return ax


def draw_shot(
    shot: "Shot",
    ax: Axes,
    *,
    until: float | None = None,
    color: str | None = None,
    label: str | None = None,
    faint: bool = False,
) -> None:
    """Add a shot, up to the time `until`, to a map that is already drawn."""
    end = shot.time if until is None else until
    t = shot.sample().t
    x = shot.sample(np.append(t[t < end], end)).x
    look: dict[str, Any] = {
        "color": color or colour_of(shot),
        "alpha": 0.35 if faint else 1,
        "zorder": 3 - faint,
    }
    ax.plot(*x.T, linewidth=0.8 if faint else 1.8, label=label, **look)
    junctions = [t for ride in shot.rides for t in (ride.start, ride.end) if t < end]
    if junctions and not faint:
        ax.plot(*shot.sample(junctions).x.T, "o", markersize=4.5, **look)
    if shot.dead_end and end == shot.time:
        ax.plot(*x[-1], "x", markersize=5 if faint else 8, markeredgewidth=1.5, **look)


def colour_of(shot: "Shot") -> str:
    """The colour of the first bank that a shot rides, or else of the one that stops it."""
    places = [ride.constraint for ride in shot.rides]
    places += [bank.name for bank in shot.problem.boundaries if bank.name in shot.dead_end]
    return style.colour_at(style.place_of(places[0] if places else None))
