"""Isochrones: the edge of everywhere that a vehicle can be, at a few times."""

import numbers

import matplotlib as mpl
import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from navcore.plots.scene import Scene
from navcore.proof.outline import Shape, areas
from navcore.proof.reach import Reach
from navcore.support.errors import ProblemError, brief, finite

_EDGE = "#2b5f7a"
# The paler part of a colour map, so that routes and arrows stand out on it.
_PALE = 0.1, 0.7
# Over the shading of jets, which shows through; under the coast, which hides a front along it.
_ZORDER, _OPACITY = 0.25, 0.75


def plot_reach(
    reach: Reach,
    ax: Axes | None = None,
    *,
    times: int | ArrayLike = 8,
    time: float | None = None,
    legend: bool = True,
) -> Axes:
    """Draw the isochrones at `times`: a list of travel times, or the most that there should be.

    The arrows show the current at `time` on the flow's clock (default: departure).
    """
    problem, levels = reach.problem, _levels(reach, times)
    regions = [reach.region(level) for level in levels]
    # The last region too, so that pictures of one reach at different times have the same frame.
    seen = shapely.get_coordinates([*regions, reach.region(reach.until)])
    scene = Scene.around(problem, ax, seen)
    scene.show_current(problem.departure if time is None else finite(time, "the time"))
    colours = mpl.colormaps["YlGnBu"](np.linspace(*_PALE, len(levels)), alpha=_OPACITY)
    earlier = shapely.Polygon()
    for region, colour in zip(regions, colours, strict=True):
        band, earlier = areas(region.difference(earlier)), earlier.union(region)
        scene.ax.add_artist(PathPatch(_path(band), fc=colour, linewidth=0, zorder=_ZORDER))
        edge = PathPatch(_path(region), fill=False, ec=_EDGE, linewidth=0.8, gid="isochrone")
        scene.ax.add_artist(edge).set_zorder(_ZORDER + 0.01)
    if legend:
        scale = ScalarMappable(BoundaryNorm([0, *levels], len(levels)), ListedColormap(colours))
        bar = scene.ax.inset_axes((1.03, 0, 0.04, 1))
        scene.ax.figure.colorbar(
            scale, bar, label="travel time", format="{x:.4g}", spacing="proportional"
        )
        scene.legend()
    return scene.ax


def _levels(reach: Reach, times: int | ArrayLike) -> list[float]:
    if isinstance(times, numbers.Integral) and 0 < int(times) <= 100:
        ticks = MaxNLocator(int(times), steps=[1, 2, 2.5, 5, 10]).tick_values(0, reach.until)
        return [*(float(tick) for tick in ticks if 0 < tick < 0.97 * reach.until), reach.until]
    levels = sorted({finite(level, "each of the times") for level in np.ravel(times).tolist()})
    if not levels or levels[0] <= 0:
        raise ProblemError(
            f"times must be a list of positive travel times, or a count, not {brief(times)}."
        )
    return levels


def _path(region: Shape) -> Path:
    rings = shapely.get_rings(shapely.get_parts(shapely.normalize(region)))
    return Path.make_compound_path(*(Path(np.array(ring.coords), closed=True) for ring in rings))
