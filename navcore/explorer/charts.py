"""Small charts against time, for one route."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from navcore.explorer.ranges import round_down, tidy
from navcore.explorer.svg import Array, Axes, path
from navcore.plots.style import PURPLE

# Of a chart's first and second line; neither is the colour of a route.
_COLOURS = PURPLE, "#e07b00"
_PIXELS = 330, 74
_TICK_SPACING = 50


def charts(t: Array, time: str, rows: Mapping[str, Array], junctions: Iterable[float] = ()) -> str:
    """A chart for each entry of `rows`, whose columns are its lines. Junctions are dashed."""
    end, marked, drawn = _limits(t, 8)[1], sorted(junctions), list[str]()
    for name, values in rows.items():
        lines = values.reshape(len(t), -1).T
        low, high = _limits(lines, 1)
        spare = 0.1 * (high - low)
        axes = Axes(np.array([[0, low - spare], [end, high + spare]]), _PIXELS)
        dashes = axes.path([(moment, low - spare), (moment, high + spare)] for moment in marked)
        content = f'<path class="navcore-junctions" d="{dashes}"/>' + "".join(
            f'<path class="navcore-line" stroke="{colour}" d="{path([axes.pixels(np.c_[t, y])])}"/>'
            for y, colour in zip(lines, _COLOURS, strict=False)
        )
        levels = {low, high} | ({0.0} if min(-low, high) > 0.2 * (high - low) else set())
        ticks = axes.ticks(0, _TICK_SPACING), [(level, f"{level:g}") for level in sorted(levels)]
        names = time * (len(drawn) == len(rows) - 1), name
        drawn.append(axes.figure(f"Chart of {name} against {time}", content, ticks, names))
    return "".join(drawn)


def key(first: str, second: str, junctions: bool = False) -> str:
    """What the two colours stand for."""
    one, two = (f'<i style="border-color: {colour}"></i>' for colour in _COLOURS)
    dashed = ' <i class="navcore-junction"></i> junction' * junctions
    return f'<div class="navcore-aside navcore-key">{one} {first} {two} {second}{dashed}</div>'


def _limits(values: Array, steps: int) -> tuple[float, float]:
    """Round bounds on the values and zero. They seldom change, so the axes hold still."""
    low, high = min(values.min(), 0), max(values.max(), 0)
    if not 1e-12 < high - low < math.inf:
        return -1.0, 1.0
    step = round_down(max(-low, high) / steps)
    return tidy(step * math.floor(low / step + 1e-3)), tidy(step * math.ceil(high / step - 1e-3))
