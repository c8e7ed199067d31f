"""For the notebook on the method: families of shots, their misses and roots, and pictures."""

import inspect
import io
import itertools
import math
import textwrap
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache, cached_property, partial
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.optimize import brentq, minimize_scalar

from navcore.model.problem import Problem
from navcore.plots import style
from navcore.plots.scene import draw_scene
from navcore.plots.shots import colour_of, draw_shot
from navcore.shooting import Shot, shoot
from navcore.support.display import Table, Tabular
from navcore.support.errors import ProblemError

# Roots are found to this, and bisection gives up on a junction at it.
_PRECISION = 1e-9
# A change of sign that leaves a larger miss is a jump of the shooting function, and no root.
_ARRIVES = 1e-6
# The map shows about this many shots of a family behind those that arrive.
_FAINT_SHOTS = 16
_ANGLES = np.pi * np.arange(4, 9) / 4, ["π", "5π/4", "3π/2", "7π/4", "2π"]


def source(*functions: Callable[..., Any]) -> Any:
    """The functions' own code, for a notebook to show."""
    from IPython.display import Markdown

    code = "\n".join(inspect.getsource(function) for function in functions)
    return Markdown(f"```python\n{code}```")


class Family(Tabular):
    """The shots `fire(s)`, for `points` values of a parameter s from `low` to `high`."""

    def __init__(
        self, fire: Callable[[float], Shot], low: float, high: float, name: str, points: int = 40
    ) -> None:
        self.name, self._fire = name, cache(fire)
        self.values: list[float] = np.linspace(low, high, points).tolist()

    def shot(self, s: float) -> Shot | None:
        """None for a singular shot, such as the one straight down the middle of a river."""
        try:
            return self._fire(s)
        except ProblemError:
            return None

    def miss(self, s: float) -> float:
        """The shooting function. It is NaN where a shot never draws level with B."""
        return shot.crossing.miss if (shot := self.shot(s)) else math.nan

    @cached_property
    def junctions(self) -> list[Shot]:
        """The shots that join a bank, by bisection between one that runs aground and one afloat."""
        found = []
        for low, high in itertools.pairwise(self.values):
            aground = self._aground(low)
            while aground != self._aground(high) and high - low > _PRECISION:
                middle = (low + high) / 2
                if (shot := self.shot(middle)) and shot.rides:
                    found.append(shot)
                    break
                low, high = (middle, high) if self._aground(middle) == aground else (low, middle)
        return found

    @cached_property
    def curve(self) -> list[float]:
        """The values, and the tip of each peak of the miss that might hide a pair of roots."""
        return sorted([*self.values, *self._tips()])

    @cached_property
    def roots(self) -> dict[float, Shot]:
        """The shots that pass through B, by their parameter."""
        found = {}
        for low, high in itertools.pairwise(self.curve):
            if self.miss(low) * self.miss(high) < 0:
                root = brentq(lambda s: np.nan_to_num(self.miss(s)), low, high, xtol=_PRECISION)
                if (shot := self.shot(root)) and abs(shot.crossing.miss) < _ARRIVES:
                    found[root] = shot
        return found

    def table(self) -> Table:
        rows = [(f"{s:.4f}", f"{shot.crossing.time:.4f}") for s, shot in self.roots.items()]
        return Table("Roots of the miss", (self.name, "travel time"), rows)

    def __repr__(self) -> str:
        return f"<Family: {self.name} from {self.values[0]:.4f} to {self.values[-1]:.4f}>"

    def _aground(self, s: float) -> bool:
        shot = self.shot(s)
        return shot is not None and "aground" in shot.dead_end

    def _tips(self) -> Iterator[float]:
        for three in zip(self.values, self.values[1:], self.values[2:], strict=False):
            sign = np.sign(self.miss(three[1]))
            before, here, after = (sign * self.miss(s) for s in three)
            # If the miss fell on as steeply as it does on either side, it would reach zero.
            if here < before and here < after and 2 * here < max(before, after):
                yield minimize_scalar(
                    lambda s, sign=sign: sign * self.miss(s), three, options={"xtol": 1e-5}
                ).x


def plot_roots(*families: Family) -> Figure:
    """The miss against the families' parameter, and on the map the shots that arrive."""
    figure, chart, graph = _map_and_graph(*families)
    for family in families:
        for s in family.values[:: len(families) * len(family.values) // _FAINT_SHOTS]:
            if shot := family.shot(s):
                draw_shot(shot, chart, until=_shown_until(shot), faint=True)
        for s, shot in family.roots.items():
            draw_shot(shot, chart, until=shot.crossing.time)
            graph.plot(s, 0, "o", color=colour_of(shot), mfc=style.HIGHLIGHT, zorder=4)
    count = sum(len(family.roots) for family in families)
    graph.set_title(f"The shooting function, with {count} root{'s' * (count != 1)}")
    return figure


def plot_aim(family: Family, s: float) -> Figure:
    """One shot on the map, and its place on the shooting function."""
    figure, chart, graph = _map_and_graph(family)
    graph.axvline(s, color=style.COAST, linewidth=0.8)
    if shot := family.shot(s):
        draw_shot(shot, chart, until=_shown_until(shot))
        time, miss = shot.crossing
        graph.plot(s, miss, "o", color=colour_of(shot))
        outcome = f"misses B by {miss:+.3f} at time {time:.3f}"
        if math.isnan(miss):
            outcome = shot.dead_end or "does not get as far as B"
    else:
        outcome = "is singular"
    graph.set_title(f"{family.name} = {s:.3f}: the shot {outcome}", fontsize=10)
    return figure


def slider(family: Family, s: float) -> Any:
    """`plot_aim` under a slider that starts at `s`."""
    import ipywidgets

    def redraw(_change: object = None) -> None:
        figure, png = plot_aim(family, handle.value), io.BytesIO()
        figure.savefig(png, format="png")
        plt.close(figure)
        picture.value = png.getvalue()

    low, high = round(family.values[0], 2), round(family.values[-1], 2)
    handle = ipywidgets.FloatSlider(s, min=low, max=high, step=0.001, description=family.name)
    handle.continuous_update, handle.readout_format, handle.layout.width = False, ".3f", "95%"
    picture = ipywidgets.Image(format="png", layout={"max_width": "min(100%, 900px)"})
    handle.observe(redraw, "value")
    redraw()
    return ipywidgets.VBox([handle, picture])


def plot_shots(problem: Problem, duration: float) -> Figure:
    """A fan of shots aimed downstream, and p1 at the moment that each meets a bank."""
    open_water = problem.replace(constraints=[])
    fan = Family(lambda theta: shoot(open_water, theta, duration), np.pi, 2 * np.pi, "θ", 49)
    figure, (chart, graph) = _two_panels()
    draw_scene(problem, chart, [problem.start], problem.departure)
    contacts = defaultdict[str, list[tuple[float, float]]](list)
    for shot in filter(None, map(fan.shot, fan.values[1:-1])):
        route = shot.sample(np.union1d(shot.sample().t, np.linspace(0, duration, 999)))
        end, place = len(route), "open water"
        for bank in problem.boundaries:
            if len(ashore := np.flatnonzero(bank.g(route.x[:end]) > -_ARRIVES)):
                end, place = ashore[0] + 1, style.place_of(bank.name)
        contacts[place].append((shot.theta, route.p[end - 1, 0]))
        chart.plot(*route.x[:end].T, color=style.colour_at(place), linewidth=0.7)
    contacts.pop("open water", None)
    for place, points in contacts.items():
        graph.plot(*np.transpose(points), color=style.colour_at(place), label=f"meets the {place}")
    graph.set_xticks(*_ANGLES)
    graph.set(xlabel="θ", ylabel=r"$\psi_1 - \mu$", title="On meeting a bank")
    if contacts:
        graph.legend(frameon=False)
    return figure


def _two_panels() -> tuple[Figure, tuple[Axes, Axes]]:
    figure, (chart, graph) = plt.subplots(
        1, 2, figsize=(9, 4.6), width_ratios=(2, 3), layout="constrained"
    )
    graph.axhline(0, color="0.7", linewidth=0.8, zorder=0)
    return figure, (chart, graph)


def _map_and_graph(*families: Family) -> tuple[Figure, Axes, Axes]:
    """The river, and each family's miss. Where its shots run aground, the graph is shaded."""
    figure, (chart, graph) = _two_panels()
    for family in families:
        shots = [shot for s in family.values if (shot := family.shot(s))]
        arriving = [shot for shot in shots if not math.isnan(shot.crossing.miss)] or shots
        if not shots:
            continue
        problem, typical = shots[0].problem, arriving[len(arriving) // 2]
        draw_scene(problem, chart, [problem.start], problem.departure)
        ride = f"leaving the {typical.rides[0].constraint}" if typical.rides else None
        misses = [family.miss(s) for s in family.curve]
        graph.plot(family.curve, misses, color=colour_of(typical), linewidth=1.3, label=ride)
        for dead_end, run in itertools.groupby(family.values, partial(_fate, family)):
            values = list(run)
            if "aground" in dead_end and len(values) > len(family.values) / 8:
                graph.axvspan(values[0], values[-1], color=style.LAND, zorder=-1)
                middle, words = (values[0] + values[-1]) / 2, textwrap.fill(dead_end, 12)
                graph.text(middle, 0.85, words, transform=graph.get_xaxis_transform(), ha="center")
        graph.set(xlabel=family.name, ylabel="miss: $x_1 - B_1$, level with B")
        if family.name == "θ":
            graph.set_xticks(*_ANGLES)
            graph.set_xlim(family.values[0], family.values[-1])
    if graph.get_legend_handles_labels()[0]:
        figure.legend(loc="outside lower right", ncols=2, frameon=False)
    return figure, chart, graph


def _fate(family: Family, s: float) -> str:
    shot = family.shot(s)
    return shot.dead_end if shot and math.isnan(shot.crossing.miss) else ""


def _shown_until(shot: Shot) -> float:
    return shot.time if math.isnan(shot.crossing.time) else shot.crossing.time
