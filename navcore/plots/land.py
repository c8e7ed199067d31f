"""Land on a map. Every fill lies over every outline, so that overlapping land has one coast."""

import numpy as np
import sympy
from matplotlib import patches
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from scipy.ndimage import maximum_filter

from navcore.model.constraints import Banks, Boundary, Island
from navcore.model.flow import evaluate
from navcore.model.problem import Problem
from navcore.plots.style import COAST, LAND
from navcore.plots.thin import centre_lines
from navcore.plots.window import Array, grid, nearest_node

_NODES = 451  # Along each side: about one to a point of a printed figure.
_COAST_WIDTH = 2.4  # Half of it shows, so land of no width at all is still seen.
_OUTLINE, _FILL = 0.4, 0.5


def draw_land(problem: Problem, ax: Axes, window: Array) -> list[Artist]:
    """Draw every constraint, and return what was drawn."""
    drawn: list[Artist] = []
    for constraint in problem.constraints:
        if isinstance(constraint, Island):
            for colour, width, zorder in ((COAST, _COAST_WIDTH, _OUTLINE), (LAND, 0, _FILL)):
                disc = patches.Circle(constraint.centre, constraint.radius)
                disc.set(color=colour, linewidth=width, zorder=zorder)
                drawn.append(ax.add_artist(disc))
        else:
            count = 2 if isinstance(constraint, Banks) else _NODES
            for boundary in constraint.boundaries:
                drawn += _shore(ax, boundary, grid(window, count, count))
    return drawn


def _shore(ax: Axes, boundary: Boundary, nodes: Array) -> list[Artist]:
    drawn: list[Artist] = []
    g = np.ma.masked_invalid(boundary.g(nodes))
    if g.min() < 0 < g.max():
        field = nodes[..., 0], nodes[..., 1], g
        drawn.append(ax.contour(*field, [0], colors=COAST, linewidths=_COAST_WIDTH))
        drawn.append(ax.contourf(*field, [0, 2 * g.max()], colors=LAND, antialiased=True))
        drawn[0].set_zorder(_OUTLINE)
        drawn[1].set_zorder(_FILL)

    def value(part: sympy.Expr, x: Array) -> Array:
        return evaluate((part,), boundary.symbols, x[..., 0], x[..., 1], *boundary.values)[..., 0]

    # Land between the nodes is drawn as a row of dots, so close that they make a line.
    x = centre_lines([boundary.expression], value, nodes)
    wide = ~maximum_filter(~(g.filled(0) > 0), size=3)
    x = x[(boundary.g(x) > 0) & ~wide[nearest_node(nodes, x)]]
    if len(x):
        drawn.append(ax.scatter(x[:, 0], x[:, 1], _COAST_WIDTH**2, COAST, lw=0, zorder=_OUTLINE))
    return drawn
