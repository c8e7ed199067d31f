"""Land on a map. Every fill lies over every outline, so that overlapping land has one coast."""

import numpy as np
import sympy
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from scipy.ndimage import maximum_filter

from navcore.model.calculus import evaluate
from navcore.model.constraints import Banks, Boundary, Island
from navcore.model.polygon import Polygon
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
            drawn += _filled(ax, Path.circle(constraint.centre, constraint.radius))
        elif isinstance(constraint, Polygon):
            drawn += _polygon(ax, constraint)
        else:
            count = 2 if isinstance(constraint, Banks) else _NODES
            for boundary in constraint.boundaries:
                drawn += _shore(ax, boundary, grid(window, count, count))
    return drawn


def _filled(ax: Axes, outline: Path) -> list[Artist]:
    layers = (COAST, _COAST_WIDTH, _OUTLINE), (LAND, 0, _FILL)
    return [
        ax.add_artist(PathPatch(outline, color=colour, lw=width, zorder=zorder))
        for colour, width, zorder in layers
    ]


def _polygon(ax: Axes, land: Polygon) -> list[Artist]:
    """A margin is hatched: the vehicle keeps out of it, but it is not land."""
    drawn = _filled(ax, Path([*land.vertices, land.vertices[0]], closed=True))
    if land.margin:
        import shapely

        wider = shapely.geometry.polygon.orient(shapely.Polygon(land.vertices).buffer(land.margin))
        rings = (Path(ring.coords, closed=True) for ring in (wider.exterior, *wider.interiors))
        margin = PathPatch(Path.make_compound_path(*rings), fc="none", ec=COAST, hatch="////")
        margin.set(linewidth=0.5, hatch_linewidth=0.3, zorder=_OUTLINE - 0.1)
        drawn.append(ax.add_artist(margin))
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
