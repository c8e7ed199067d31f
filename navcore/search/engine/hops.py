"""Right beside a lane, let the square *hop* from one shore to another that is very near.

A ride starts where p switches on a shore. But there the shear is so slight, and the way so short,
that p stays within its slack and no switch shows. So the hop is a brief tie.
"""

import math

from navcore.compiler.compiling import compiled
from navcore.search.engine.dynamics import depth, shear, shear_rate
from navcore.search.engine.families import Source, fresh_state, queue_guided_arc
from navcore.search.engine.integration import DRIFT_IN_P
from navcore.search.engine.memory import Workspace, is_full, time_step
from navcore.search.engine.plane import TINY
from navcore.search.engine.polygons import NONE, is_sharp, next_piece
from navcore.search.engine.records import GUIDED, TIE, State, as_family
from navcore.search.engine.trajectories import launch, new_family

# No hop is longer, or starts further from its lane. Then even a faint lane turns p in time.
_LONGEST_HOP = 1e-3


@compiled
def is_hop(s: State) -> bool:
    """It needs no exits, since it reaches nothing new before it lands."""
    return s.mode == TIE and s.quiet_until > 0


@compiled
def add_hops(w: Workspace, source: Source, t: float, x: complex, p: complex, axis: complex) -> None:
    parent, parent_s, index, jump_shore = source
    here, across = abs(shear(w, axis, t, x)), abs(shear_rate(w, axis, t, x, 0.0, axis))
    if not here < _LONGEST_HOP * across:
        return
    if parent and is_hop(as_family(parent).origin):
        return  # Down a narrow channel one hop would follow another for ever.
    unseen_for = min(DRIFT_IN_P / (here + TINY), math.sqrt(DRIFT_IN_P / across), _LONGEST_HOP)
    for lean in (-1.0, 0.0, 1.0):
        if is_full(w):
            return
        origin = fresh_state(w, t, x, p, p)
        origin.mode, origin.axis, origin.lean, origin.quiet_until = TIE, axis, lean, t + unseen_for
        family = new_family(w, GUIDED, parent, parent_s, origin)
        family.jump_shore = jump_shore
        leg = launch(w, family, 0.0, index, False)
        has_landed = leg.end.t < min(t + unseen_for / 2, time_step(w, index).end)
        if has_landed and _has_crossed_water(w, x, leg.end):
            queue_guided_arc(w, leg)


@compiled
def _has_crossed_water(w: Workspace, start: complex, end: State) -> bool:
    """Whether the shore that it has landed on was clear of its start."""
    touch = w.scales.touch
    for k in range(w.problem.shore_count):
        if depth(w, k, end.x)[0] > -touch:
            return depth(w, k, start)[0] < -touch
    k = next_piece(w, 0, end.x, 0j, 2 * touch) if w.problem.piece_count else NONE
    while k != NONE and (is_sharp(w, k) or not depth(w, k, start)[0] < -touch):
        k = next_piece(w, k + 1, end.x, 0j, 2 * touch)
    return k != NONE
