"""Where a tie must also start along the diagonals, as the square makes its way among patches.

In flat water the square may steer as it likes. A straight tie's exits turn only once, and so never
come back behind an adverse patch. The exits of a tie that leans do.
"""

from navcore.compiler.addresses import Address
from navcore.compiler.compiling import compiled
from navcore.search.engine.dynamics import guidance
from navcore.search.engine.lanes import lane_at
from navcore.search.engine.memory import Workspace
from navcore.search.engine.plane import dot, norm, times
from navcore.search.engine.records import GUIDED, TIE, Family, as_family, as_guided_arc, as_leg

# An exit has only just failed to switch if its p is past zero by the slack, to within this factor.
_LAST_EXITS = 0.25
# The rim of a patch is faint: its place is found to this, and the time of passing it to this.
_SAME_RIM, SAME_PASSING = 0.03, 0.1
# A lead along p is time gained. One of more than this is no error of the integrator's.
_LEAD = 1e-6


@compiled
def has_patches(w: Workspace) -> bool:
    """Whether the current may be flat in some places and not in others."""
    return w.features.term_count > 0 and not w.problem.polynomial


@compiled
def must_lean(
    w: Workspace, parent: Address[Family], t: float, x: complex, p: complex, lean: float
) -> bool:
    """Only a tie that leans gets round an adverse patch. In a wedge it would bounce for ever."""
    if parent and as_family(parent).kind == GUIDED:
        origin = as_family(parent).origin
        if origin.lean != 0 and t - origin.t < SAME_PASSING:
            return False
    return not leans_nearby(w, t, x, p, lean)


@compiled
def is_at_a_rim(w: Workspace, axis: complex, t: float, x: complex, p: complex) -> bool:
    """Whether a trajectory is in flat water again, after a patch has all but switched it."""
    push = abs(dot(p, axis)) / (w.scales.slack * w.scales.shear)
    return _LAST_EXITS < push < 1 / _LAST_EXITS and lane_at(w, axis, t, x) == TIE


@compiled
def leans_nearby(w: Workspace, t: float, x: complex, p: complex, lean: float) -> bool:
    """Many exits run along one line, and each finds the same rim, though only roughly.

    One that is ahead of the others has come by a faster way, and is no copy of them.
    """
    address = w.front.guided_arcs
    while address:
        arc = as_guided_arc(address)
        address = arc.next
        if arc.leg:
            other = as_family(as_leg(arc.leg).family).origin
            if other.mode == TIE and other.lean == lean and other.p == p:
                way = guidance(w, other, other.t, other.x, other.p)[1]
                offset = x - other.x - times(t - other.t, way)
                is_beside = norm(offset) < _SAME_RIM and dot(offset, p) < _LEAD
                if is_beside and other.t - SAME_PASSING < t <= as_leg(arc.leg).end.t:
                    return True
    return False
