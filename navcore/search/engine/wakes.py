"""Note where a route might gain by waiting at a polygon, which the search does not try.

Where the current outruns the vehicle, a polygon has a wake that no route enters. In a steady
current the fans at its corners bound that wake. In one that changes, so do routes that linger
before they set out along its edge.
"""

import math

from navcore.compiler.compiling import compiled, separate
from navcore.search.engine.dynamics import current, hamiltonian, speed
from navcore.search.engine.inputs import Piece
from navcore.search.engine.junctions import is_inland
from navcore.search.engine.limits import meet
from navcore.search.engine.memory import Workspace, piece, time_step, watch
from navcore.search.engine.plane import times
from navcore.search.engine.polygons import place_of
from navcore.search.engine.pruning import gauge
from navcore.search.engine.records import FIRST_SHORE, JUNCTION_TOUCHES

# An edge is looked at this often in a time step, and in its travel; at so many places at most.
_LOOKS, _MOST_PLACES = 4, 200


@separate
def look_for_wakes(w: Workspace) -> None:
    """Once the search is over, look along each edge from the time when the front first met it."""
    for k in range(w.problem.shore_count, w.problem.shore_count + w.problem.piece_count):
        edge, seen = piece(w, k), watch(w, FIRST_SHORE + k)
        if edge.is_corner or not seen.is_met:
            continue
        first, length = place_of(w, edge), edge.length / w.scales.length_unit
        parts = math.ceil(min(_LOOKS * length, _MOST_PLACES))
        for i in range(parts + 1):
            x = first + times(length * i / parts, edge.along)
            inset = edge.first_inset if i == 0 else edge.last_inset if i == parts else -1.0
            if not is_inland(w, x):
                _look_at(w, edge, x, seen.met_at, _juts_out(w, edge, x, inset))


@compiled
def _juts_out(w: Workspace, edge: Piece, x: complex, inset: float) -> bool:
    """Whether x is at a convex corner, with water all round it."""
    if not (inset > 0 or (inset == 0 and edge.margin > 0)):
        return False
    step = complex(3 * JUNCTION_TOUCHES * w.scales.touch)
    for _ in range(4):
        step *= 1j
        if is_inland(w, x + step):
            return False
    return True


@compiled
def _look_at(w: Workspace, edge: Piece, x: complex, since: float, is_corner: bool) -> None:
    for index in range(w.front.index + 1):
        here = time_step(w, index)
        for look in range(_LOOKS + 1 if here.end >= since else 0):
            t = here.end - here.length * (1 - look / _LOOKS)
            if is_corner:
                spare = speed(w, t, x)[0] - gauge(w, current(w, t, x)[0])
            else:
                spare = hamiltonian(w, t, x, edge.along * 1j)
            if spare < -w.scales.touch:
                meet(w, w.progress.outrun, t, x)
                return
