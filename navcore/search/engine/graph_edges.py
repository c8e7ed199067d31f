"""The edges of the graph, and how long they take. Together they keep up with any real course."""

import itertools
import math

import numpy as np

from navcore.compiler.compiling import compiled, inlined
from navcore.search.engine.dynamics import strongest_control
from navcore.search.engine.memory import Workspace
from navcore.search.engine.plane import cross, dot, norm, times, unit

#: An edge leads this many cells along an axis, at most.
REACH = 3
_STEPS = itertools.product(range(-REACH, REACH + 1), repeat=2)
#: The 32 directions to the vertices within reach, in the order of their angles.
EDGES = np.array(sorted((e for e in _STEPS if math.gcd(*e) == 1), key=lambda e: math.atan2(*e)))
# The tangent of the widest angle between two of them.
_WIDEST_GAP = 1 / REACH
# The extra speed, as shares of the vehicle's and of the current's. It makes up for the gaps
# between the directions, and for the current between the vertices.
_EXTRA_SPEED, _EXTRA_FOR_CURRENT = 0.03, 0.04
# A current that outruns the vehicle leaves it a narrow cone of directions, which needs more still.
_EXTRA_FOR_EXCESS = 0.12
_CORNERS = (1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j)


@inlined
def edge_duration(w: Workspace, k: int, cell: float, v: complex, own: float) -> float:
    """The time for edge k in a uniform current; infinity if it cannot be held.

    With a cell below zero, the edge is sailed backwards.
    """
    drift = norm(v)
    own += (
        _EXTRA_SPEED * own + _EXTRA_FOR_CURRENT * drift + _EXTRA_FOR_EXCESS * max(drift - own, 0.0)
    )
    duration = _duration(w, _way(k, cell), v, own)
    if w.problem.disc or duration == math.inf:
        return duration
    return duration / _lag_behind_a_corner(w, k, cell, v, own, duration)


@inlined
def _way(k: int, cell: float) -> complex:
    return times(cell, complex(EDGES[k % len(EDGES), 0], EDGES[k % len(EDGES), 1]))


@compiled
def _lag_behind_a_corner(
    w: Workspace, k: int, cell: float, v: complex, own: float, duration: float
) -> float:
    """How many times longer this edge and a neighbour take than a corner's course between them."""
    way, lag = _way(k, cell), 1.0
    for corner in _CORNERS:
        course = v + times(own, corner)
        if not abs(cross(way, course)) < _WIDEST_GAP * dot(way, course):
            continue
        for other in (_way(k - 1, cell), _way(k + 1, cell)):
            area = cross(way, other)
            of_way, of_other = cross(course, other) / area, cross(way, course) / area
            if min(of_way, of_other) > 0:
                both = of_way * duration + of_other * _duration(w, other, v, own)
                lag = max(lag, both if both < math.inf else 1.0)
    return lag


@inlined
def _duration(w: Workspace, way: complex, v: complex, own: float) -> float:
    if w.problem.disc:
        squared = dot(way, way)
        spare = own**2 * squared - cross(way, v) ** 2
        headway = dot(way, v) + math.sqrt(spare) if spare > 0 else 0.0
        return squared / headway if headway > 0 else _duration_beside_the_cone(w, way, v, own)
    most, least = math.inf, 0.0
    for part, drift in ((way.real, v.real), (way.imag, v.imag)):
        if part != 0:
            most = min(most, drift / part + own / abs(part))
            least = max(least, drift / part - own / abs(part))
        elif abs(drift) > own:
            least = math.inf
    return 1 / most if most > least else _duration_beside_the_cone(w, way, v, own)


@compiled
def _duration_beside_the_cone(w: Workspace, way: complex, v: complex, own: float) -> float:
    """A route on the edge of its cone lies between two directions, so both must be allowed."""
    heading = unit(way)
    reach = own * dot(strongest_control(w, heading), heading)
    along = dot(heading, v) + (0.0 if w.problem.disc else reach)
    is_beside = abs(cross(heading, v)) - reach < _WIDEST_GAP * along
    return norm(way) / along if is_beside and along > 0 else math.inf
