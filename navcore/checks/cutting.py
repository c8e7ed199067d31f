"""Cut a route into panels so short that nothing happens unseen within one."""

import math

import numpy as np

from navcore.checks.features import may_hide_a_feature
from navcore.checks.panels import Panels, Route

_FEWEST_PANELS = 64
# This many panels take about 100 MB.
_MOST_PANELS = 30_000
# The error of the quadrature on one panel, as a share of the certificate's tolerance.
_QUADRATURE = 1e-3
# A panel that is shorter than this share of the voyage has too few digits to be halved.
_SHORTEST = 1e-13
# On gridded data a first panel spans about this many cells, so that each cell has several samples.
_CELLS = 2


def cut(route: Route, tolerance: float) -> tuple[Panels, float | None]:
    """The panels. If there would be too many, also the first time that is left in doubt."""
    problem, junctions = route.problem, [arc.end for arc in route.arcs if 0 < arc.end < route.time]
    count = _FEWEST_PANELS
    if gridded := getattr(problem, "gridded", None):
        count = max(count, math.ceil(route.time * problem.speed / gridded.cell / _CELLS))
    edges = np.union1d(np.linspace(0, route.time, count + 1), junctions)
    panels = first = Panels(route, edges[:-1], edges[1:], tolerance)
    near, doubt = tolerance * first.length, None
    while True:
        long = panels.quadrature_errors(first.length) > _QUADRATURE * tolerance
        long |= panels.rescaled & (panels.growth > _QUADRATURE * tolerance)
        long |= may_hide_a_feature(problem, panels.clock, panels.x, near)
        long &= panels.ends - panels.starts > _SHORTEST * route.time
        starts, ends = panels.starts[long], panels.ends[long]
        if len(edges) + len(starts) > _MOST_PANELS and long.any():
            doubt = float(starts.min())
        if doubt is not None or not long.any():
            break
        middles = (starts + ends) / 2
        edges = np.union1d(edges, middles)
        panels = Panels(route, np.r_[starts, middles], np.r_[middles, ends], tolerance)
    return first if panels is first else Panels(route, edges[:-1], edges[1:], tolerance), doubt
