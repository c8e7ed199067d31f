"""Pictures and tables for the notebooks, so that those hold only prose and short calls."""

import csv
import math
from collections.abc import Mapping, Sequence
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure
from scipy.optimize import brentq

from navcore.model.problem import Problem
from navcore.paper.aiming import plot_shots as plot_shots
from navcore.paper.examples import MISPRINT, PAPER_BANKS, PAPER_COUNTS, PAPER_TIMES, paper_example
from navcore.paper.published import PUBLISHED
from navcore.plots import plot_route, style
from navcore.plots.current import top_speed
from navcore.plots.scene import Scene
from navcore.search.results import Extremal, Field
from navcore.support.display import Table


def beside_the_paper(number: int, field: Field) -> Table:
    """What the paper reports for an example, and what `field` holds."""
    ours: dict[str, float] = {"optimum": field.optimal.time}
    for extremal in field.extremals:
        ours.setdefault(style.main_place(extremal), extremal.time)
    rows = []
    for route, time in PAPER_TIMES[number].items():
        claim = "least time" if route == "optimum" else f"least time by the {route}"
        found = f"{ours[route]:.6f}" if route in ours else "none"
        rows.append([claim, f"{time:.2f}", found, _verdict(f"{time:.2f}", ours.get(route))])
    if route := PAPER_BANKS.get(number, ""):
        place = style.main_place(field.optimal)
        rows.append(["optimal route", route, place, "agrees" if place == route else "differs"])
    theirs, count = PAPER_COUNTS[number], len(field.extremals)
    more = f"{abs(count - theirs)} {'more' if count > theirs else 'fewer'}"
    counted = f"extremals (ours within {field.horizon:.4g})"
    rows.append([counted, str(theirs), str(count), "agrees" if count == theirs else more])
    header, notes = ["", "paper", "navcore", "verdict"], [MISPRINT] * (number == 2)
    notes += [f"The search may be incomplete: {limit}" for limit in field.limits]
    if field.problem != paper_example(number):
        header, rows = header[:-1], [row[:-1] for row in rows]
        notes.append("The problem was changed, so the paper's numbers are for another one.")
    return Table(f"Example {number}, with {field.problem.controls}", header, rows, notes)


def beside_the_literature(routes: Mapping[str, Extremal]) -> Table:
    """The published time of each named problem, and that of its route."""
    rows = [
        (
            name,
            known.time,
            f"{route.time:.{digits}f}",
            _verdict(known.time, route.time),
            known.source,
        )
        for name, route in routes.items()
        for known in [PUBLISHED[name]]
        for digits in [max(6, len(known.time.partition(".")[2]))]
    ]
    notes = [f"{name}: {limit}" for name, route in routes.items() for limit in route.limits]
    return Table(
        "Least times", ("problem", "published", "navcore", "verdict", "source"), rows, notes
    )


def some_rows(route_file: Path) -> Table:
    """Nine rows of a route's CSV, from the first to the last, rounded."""
    header, *rows = csv.reader(route_file.read_text(encoding="utf-8").splitlines())
    picked = (rows[i] for i in np.linspace(0, len(rows) - 1, 9).astype(int))
    shown = [[*(n and f"{float(n):z.3f}" for n in numbers), arc] for *numbers, arc in picked]
    return Table(f"Some rows of {route_file.name}", header, shown)


def linear_shear_time() -> float:
    """The least time of the published linear shear, from the closed form in its notebook."""
    x1, x2 = PUBLISHED["linear shear"].problem.start

    def miss_and_time(a: float) -> tuple[float, float]:
        c = x2 + math.hypot(1, a)
        b = -math.sqrt(c**2 - 1)
        swept = a * math.hypot(1, a) - math.asinh(a) - b * c + math.asinh(b)
        return x1 - c * (a - b) + swept / 2, a - b

    return miss_and_time(brentq(lambda a: miss_and_time(a)[0], 3, 5))[1]


def _verdict(printed: str, time: float | None) -> str:
    """Whether `time` rounds to the digits that were printed."""
    if time is None:
        return "differs"
    decimals = len(printed.partition(".")[2])
    agrees = f"{time:.{decimals}f}" == printed
    return "agrees" if agrees else f"differs by {abs(time - float(printed)):.1g}"


def plot_snapshots(problem: Problem, times: Sequence[float]) -> Figure:
    """The current at several times, side by side and to one scale."""
    figure, axes = plt.subplots(
        1,
        len(times),
        figsize=(2.9 * len(times), 5),
        sharey=True,
        squeeze=False,
        layout="constrained",
    )
    scenes = [Scene.around(problem, ax, np.empty((0, 2))) for ax in axes.flat]
    top = max(top_speed(scene.velocities(t)) for scene, t in zip(scenes, times, strict=True))
    for scene, time in zip(scenes, times, strict=True):
        scene.show_current(time, top)
        scene.legend()
        scene.ax.set_title(f"$t$ = {time:g}")
        scene.ax.label_outer()
    return figure


def plot_side_by_side(routes: Mapping[str, Extremal]) -> Figure:
    """Each route on a map of its own, under its name."""
    figure, axes = plt.subplots(
        1, len(routes), figsize=(3.7 * len(routes), 5.9), squeeze=False, layout="constrained"
    )
    for ax, (name, route) in zip(axes.flat, routes.items(), strict=True):
        plot_route(route, ax).set_title(name, parse_math=False)
    return figure
