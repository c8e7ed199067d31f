"""A trajectory sets out touching what it has left, which is no new junction for a *quiet* time.

But other land may lie as near as it likes, and a touch of that is one.
"""

from navcore.compiler.compiling import compiled
from navcore.search.engine.dynamics import curvature, depth
from navcore.search.engine.memory import Workspace, piece
from navcore.search.engine.plane import dot, times
from navcore.search.engine.polygons import NONE, are_joined, is_sharp
from navcore.search.engine.records import JUNCTION_TOUCHES, State

#: How long the quiet time lasts. A vehicle that is pushed off a shore lingers.
QUIET, LONG_QUIET = 1e-5, 1e-2

# One that lingers comes back to its shore more slowly than this.
_BRISK = 1e-2
# A peak that comes within this many touches of a trajectory's birth is at its birth.
_LEAST_AGE = 2
# On a larger island, a graze within the quiet time is that of a tie which lingers at its tip.
_TINY_RADIUS = 0.01


@compiled
def is_new_land(
    w: Workspace, s: State, k: int, t: float, x: complex, shoreward: complex, incoming: complex
) -> bool:
    """Whether a touch of the shore k at x, within the quiet time, is a new junction."""
    if k != s.shore and (is_sharp(w, k) or _set_out_clear_of(w, s, k, t, x, incoming)):
        return True
    if w.problem.disc:  # It may graze the next shore at once, past a short edge or a slight bay.
        return s.shore != NONE and s.shore != k and not _run_on_smoothly(w, s.shore, k)
    # The square comes straight to its first switch, and so from outside the junction.
    since = s.quiet_until - (QUIET if t >= s.quiet_until - QUIET else LONG_QUIET)
    approach = dot(incoming, shoreward)
    is_from_outside = approach * (t - since) > JUNCTION_TOUCHES * w.scales.touch / 2
    return s.switches == 1 and approach > _BRISK and is_from_outside


@compiled
def _set_out_clear_of(
    w: Workspace, s: State, k: int, t: float, x: complex, incoming: complex
) -> bool:
    """As one does that leaves a guided arc just short of a tiny island, and grazes that."""
    age = t - (s.quiet_until - QUIET)
    if not (age > 0 and s.switches == 0 and curvature(w, k, x) > 0):
        return False
    if s.shore == NONE and not w.problem.disc and curvature(w, k, x) * _TINY_RADIUS > 1:
        # A lane may run into it at all but a tangent.
        return age > _LEAST_AGE * w.scales.touch
    return depth(w, k, x - times(age, incoming))[0] < -JUNCTION_TOUCHES * w.scales.touch


@compiled
def _run_on_smoothly(w: Workspace, first: int, second: int) -> bool:
    """Whether two shores are a round corner and one of its edges."""
    if min(first, second) < w.problem.shore_count:
        return False
    return piece(w, first).is_corner != piece(w, second).is_corner and are_joined(w, first, second)
