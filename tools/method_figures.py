"""Draw the two pictures of docs/method.md: python -m tools.method_figures"""

import math
from collections.abc import Callable, Sequence
from itertools import groupby, pairwise
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

import navcore as nc
from navcore.paper.examples import HORIZON, paper_example
from navcore.plots.style import BLUE, COAST, HIGHLIGHT, LAND, colour_of

FIGURES = Path(__file__).parents[1] / "figures"
EXAMPLE_1 = paper_example(1)
TIMES = np.array([0.5, 1.0, 1.5, 2.0, 2.5])
# Neighbours are drawn this close, and found by at most this many halvings.
SPACING, HALVINGS = 0.15, 6

Places = NDArray[np.float64]


def places(shot: nc.Shot, since: float) -> Places:
    """Where a trajectory is at each of the times; NaN before its birth and once it is aground."""
    exists = (since <= TIMES) & (shot.time + 1e-9 >= TIMES)
    return np.where(exists[:, None], shot.sample(TIMES).x, np.nan)


def family(member: Callable[[float], Places], parameters: Sequence[float]) -> Places:
    """Trajectories of one family, with more put between any neighbours that drift apart."""
    found = {s: member(s) for s in parameters}
    for _ in range(HALVINGS):
        order = sorted(found)
        for a, b in pairwise(order):
            gaps = np.hypot(*(found[a] - found[b]).T)
            one_aground = np.isnan(found[a]) != np.isnan(found[b])
            if np.nanmax(gaps, initial=0) > SPACING or one_aground.any():
                found[(a + b) / 2] = member((a + b) / 2)
    return np.array([found[s] for s in sorted(found)])


def draw_front(axes: Axes, field: nc.Field) -> None:
    def along(x: Places, colour: str, label: str) -> None:
        for i in range(len(TIMES)):
            axes.plot(*x[:, i, ::-1].T, color=colour, lw=1.2, label=label if i == 0 else None)

    def from_start(theta: float) -> Places:
        return places(nc.shoot(EXAMPLE_1, theta, TIMES[-1]), 0)

    along(
        family(from_start, list(np.linspace(math.pi + 0.01, math.tau - 0.02, 24))),
        BLUE,
        "family of θ",
    )
    for route in field[:2]:
        (ride,) = route.rides

        def leaving(t: float, theta: float = route.theta) -> Places:
            return places(nc.shoot(EXAMPLE_1, theta, TIMES[-1], [t]), t)

        exits = sorted({ride.start + 1e-6, *(TIMES[ride.start < TIMES] - 1e-6)})
        along(family(leaving, exits), colour_of(route), f"exits from the {ride.constraint}")
    best = field.optimal.sample().x
    axes.plot(*best[:, ::-1].T, color=HIGHLIGHT, lw=5, zorder=0, label="the optimum")
    for t, (_, x2) in zip(TIMES, field.optimal.sample(TIMES).x, strict=True):
        axes.text(x2, -1.2, f"t = {t:g}", ha="center", va="center", fontsize=8)
    for side in (-1, 1):
        axes.axhspan(side, 1.35 * side, facecolor=LAND, edgecolor=COAST, zorder=-1)
    for name, (x1, x2) in (("A", EXAMPLE_1.start), ("B", EXAMPLE_1.aim)):
        axes.plot(x2, x1, "ko", ms=4)
        axes.annotate(name, (x2, x1), (-4, 6), textcoords="offset points")
    axes.set(xlim=(0.4, -6.4), ylim=(-1.35, 1.35), xlabel="$x_2$", ylabel="$x_1$", aspect="equal")
    axes.legend(loc="upper right", bbox_to_anchor=(1, 0.86), fontsize=8, frameon=False)


def draw_tree(axes: Axes, field: nc.Field) -> None:
    """Time runs to the right. Each line is one trajectory, and a thick one is a ride."""
    routes = sorted(field, key=lambda route: (round(route.theta, 6), route.time))
    row = 0.0
    for theta, group in groupby(routes, lambda route: round(route.theta, 6)):
        leaves = list(group)
        stem, colour = row, colour_of(leaves[0])
        joins = leaves[0].rides[0].start if leaves[0].rides else leaves[0].time
        axes.plot([0, 0.25, joins], [len(routes) / 2 + 0.5, stem, stem], color=BLUE, lw=1)
        axes.text(0.3, stem - 0.15, f"θ = {theta:.4f}", fontsize=7, color=BLUE)
        for leaf in leaves:
            if leaf.rides:
                leaves_at, row = leaf.rides[0].end, row + 1
                axes.plot(
                    [joins, leaves_at], [stem, stem], color=colour, lw=4, solid_capstyle="butt"
                )
                axes.plot(
                    [leaves_at, leaves_at + 0.1, leaf.time], [stem, row, row], color=colour, lw=1
                )
            axes.plot(leaf.time, row, "o", color=colour, ms=4)
            axes.text(leaf.time + 0.05, row, f"{leaf.time:.3f}", va="center", fontsize=8)
        if leaves[0].rides:
            axes.text(
                joins + 0.35,
                stem - 0.25,
                f"ride on the {leaves[0].rides[0].constraint}",
                fontsize=8,
                color=colour,
            )
        row += 1.2
    axes.set(xlabel="time", yticks=[], xlim=(-0.05, 1.07 * field[-1].time), ylim=(row - 0.5, -1))
    axes.spines[["left", "right", "top"]].set_visible(False)


def main() -> None:
    field = nc.solve(EXAMPLE_1, HORIZON)
    for name, draw, height in (("front", draw_front, 3.6), ("tree", draw_tree, 4.0)):
        figure = Figure((8, height), layout="constrained")
        draw(figure.add_subplot(), field)
        figure.savefig(FIGURES / f"method_{name}.png", dpi=130, metadata={"Software": None})


if __name__ == "__main__":
    main()
