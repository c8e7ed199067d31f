"""Tubes: corridors that hold one way alone. A search in one is cheap, and excludes no other way."""

import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from navcore.search.corridor import CELL, Corridor, graph_path
from navcore.search.outcome import Trace
from navcore.search.progress import ProgressBar
from navcore.search.workspace import Workspace

# A tube reaches this many cells from the chords of a route's steps, which sag by less than one.
_ROUTE_CELLS = 2
# It is marked this often in each time step, so that five times the usual speed skips no cell.
_MARKS = 10
# An extremal strays further from the graph's path, so these widths are tried in turn.
_PATH_CELLS = (2, 4, 8, 16)

#: The engine's origin, and its units of time and of length.
_Frame = tuple[complex, float, float]


def tube_round_routes(start: complex, routes: list[Trace], deadline: float) -> Corridor:
    """It holds the routes, and what is up to a time step behind them."""
    t = np.arange(0, deadline / routes[0].time_unit + 1, 1 / _MARKS)
    x = np.concatenate([np.interp(t, route.nodes["t"], route.nodes["x"]) for route in routes])
    frame = start, routes[0].time_unit, routes[0].length_unit
    return _tube(frame, x, np.tile(t + 1, len(routes)), CELL, _ROUTE_CELLS, deadline)


def tubes_round_graph_path(workspace: Workspace, bar: ProgressBar) -> Iterator[Corridor]:
    """Ever wider ones, with time to spare."""
    if not (path := graph_path(workspace, bar)):
        return
    start, scales = complex(workspace.record["problem"]["start"]), workspace.record["scales"]
    frame = start, float(scales["time_unit"]), float(scales["length_unit"])
    count, deadline = len(path.places), path.deadline * scales["time_unit"]
    x = np.interp(np.arange(0, count, 1 / _MARKS), range(count), path.places)
    for width in _PATH_CELLS:
        yield _tube(frame, x, np.full(len(x), path.deadline), path.cell, width, deadline)


def _tube(
    frame: _Frame,
    x: NDArray[np.complex128],
    t: NDArray[np.float64],
    cell: float,
    width: int,
    deadline: float,
) -> Corridor:
    """Within `width` cells of each x, until its t. Only the deadline is in the problem's units."""
    corner = complex(x.real.min(), x.imag.min()) - width * cell * (1 + 1j)
    rows, columns = np.rint([(x - corner).real / cell, (x - corner).imag / cell]).astype(int)
    latest = np.zeros((rows.max() + width + 1, columns.max() + width + 1))
    for i, j in itertools.product(range(-width, width + 1), repeat=2):
        np.maximum.at(latest, (rows + i, columns + j), t)
    start, time_unit, length_unit = frame
    corner = start + corner * length_unit
    return Corridor(latest, (corner.real, corner.imag), cell * length_unit, deadline, time_unit)
