"""Right beside a lane, let the square *hop* from one shore to another that is very near.

A ride starts where p switches on a shore. But there the shear is so slight, and the way so short,
that p stays within its slack and no switch shows. So the hop is a brief tie, with the whole control.
"""

import math

from navcore.compiler.compiling import compiled
from navcore.search.engine.dynamics import shear, shear_rate
from navcore.search.engine.families import Source, fresh_state, queue_guided_arc
from navcore.search.engine.integration import DRIFT_IN_P
from navcore.search.engine.memory import Workspace, is_full, time_step
from navcore.search.engine.plane import TINY, norm
from navcore.search.engine.records import GUIDED, JUNCTION_TOUCHES, TIE, as_family
from navcore.search.engine.trajectories import launch, new_family

# No hop is longer, or starts further from its lane. Then even a faint lane turns p in time.
_LONGEST_HOP = 1e-3


@compiled
def add_hops(w: Workspace, source: Source, t: float, x: complex, p: complex, axis: complex) -> None:
    parent, parent_s, index, jump_shore = source
    here, across = abs(shear(w, axis, t, x)), abs(shear_rate(w, axis, t, x, 0.0, axis))
    if not here < _LONGEST_HOP * across:
        return
    if parent and as_family(parent).kind == GUIDED and as_family(parent).origin.mode == TIE:
        return  # Down a narrow channel one hop would follow another for ever.
    unseen_for = min(DRIFT_IN_P / (here + TINY), math.sqrt(DRIFT_IN_P / across), _LONGEST_HOP)
    for lean in (-1.0, 1.0):
        if is_full(w):
            return
        origin = fresh_state(w, t, x, p, p)
        origin.mode, origin.axis, origin.lean, origin.quiet_until = TIE, axis, lean, t + unseen_for
        family = new_family(w, GUIDED, parent, parent_s, origin)
        family.jump_shore = jump_shore
        leg = launch(w, family, 0.0, index, False)
        has_landed = leg.end.t < min(t + unseen_for / 2, time_step(w, index).end)
        if has_landed and norm(leg.end.x - x) > JUNCTION_TOUCHES * w.scales.touch:
            queue_guided_arc(w, leg)
