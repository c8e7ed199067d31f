"""What a smooth shore means for the trajectories between two neighbours that run into it.

They are all lost only if no inlet, gate or strait lies between the two. A formula's shore may have
one at any width, and its g over its gradient is then no distance.
"""

import math

from navcore.compiler.compiling import compiled
from navcore.search.engine.barriers import strike_one_piece
from navcore.search.engine.dynamics import depth
from navcore.search.engine.features import FINEST, may_cross_a_shore, may_have_an_inlet
from navcore.search.engine.folds import may_reach_zero
from navcore.search.engine.memory import Workspace, shore, time_step
from navcore.search.engine.plane import norm
from navcore.search.engine.polygons import NONE, watches_a_piece
from navcore.search.engine.records import COAST, FIRST_SHORE, SEVERAL, Event, Interval, Leg, as_leg
from navcore.search.engine.refining import BLUR
from navcore.search.engine.trajectories import following

# Two shores face each other if their unit normals are this far apart: at a right angle or more.
_FACING = math.sqrt(2)
# No way through is looked for between neighbours as close as this.
_NARROWEST = 8 * FINEST


@compiled
def apart_on_landing(w: Workspace, a: Leg, b: Leg) -> float:
    """How far two that are aground have parted afloat in this time step, as in a thin jet."""
    if max(a.end.aground_at, b.end.aground_at) <= as_leg(a.previous).end.t:
        return 0.0
    apart = norm(a.end.landfall - b.end.landfall)
    if apart < math.inf:
        return apart
    return math.inf if w.features.term_count else 0.0  # A graze leaves no landfall.


@compiled
def is_sunk(w: Workspace, interval: Interval, apart: float) -> bool:
    """Whether all between two that are aground is on the same land."""
    a, b = as_leg(interval.a), as_leg(interval.b)
    for k in range(w.problem.shore_count):
        (first, normal), (second, other_normal) = depth(w, k, a.end.x), depth(w, k, b.end.x)
        bend = min(apart / time_step(w, a.time_step).length, 1.0) + norm(normal - other_normal)
        if min(first, second) > w.scales.touch and not may_reach_zero(first, second, apart, bend):
            if min(first, second) < interval.fold:
                continue
            is_plain = shore(w, k).simple or not w.features.term_count
            return is_plain or not may_cross_a_shore(w, a.end.x, b.end.x)
    return a.end.mode == COAST and b.end.mode == COAST


@compiled
def leave_no_strait(w: Workspace, a: Leg, b: Leg) -> bool:
    """Whether all between two ran aground when they did. Otherwise some may have gone further."""
    if strike_one_piece(a, b) or a.end.mode == b.end.mode == COAST:
        return True
    k = a.end.entered
    is_one_shore = k >= 0 and k == b.end.entered and max(a.end.struck, b.end.struck) == NONE
    return is_one_shore and shore(w, k).simple


@compiled
def may_straddle_an_inlet(w: Workspace, a: Leg, b: Leg, apart: float) -> bool:
    """Whether two have landed on both sides of a thin feature, or on shores that face."""
    first, last, k = a.end.landfall, b.end.landfall, a.end.entered
    if not w.problem.formula_shores or apart < _NARROWEST:
        return False
    if w.features.term_count and may_have_an_inlet(w, first, last):
        return True
    if k < 0 or k != b.end.entered or shore(w, k).simple:
        return False
    return norm(depth(w, k, first)[1] - depth(w, k, last)[1]) > _FACING


@compiled
def may_straddle_a_gate(w: Workspace, event: Event, partner: Event, apart: float) -> bool:
    """Whether there may be water between the places where two neighbours are furthest inland."""
    if not w.features.term_count or watches_a_piece(w, event.watcher) or apart < _NARROWEST:
        return False
    if shore(w, event.watcher - FIRST_SHORE).simple:
        return False
    is_deep = min(event.value, partner.value, apart) > BLUR
    return may_have_an_inlet(w, event.x, partner.x) or (
        is_deep and may_cross_a_shore(w, event.x, partner.x)
    )


@compiled
def may_hide_a_graze(w: Workspace, a: Leg, b: Leg, apart: float) -> bool:
    """Whether one runs into a formula's land, and the other does not in the next time step."""
    aground, afloat = (a, b) if a.end.aground_at < b.end.aground_at else (b, a)
    k = aground.end.entered
    if k == NONE or (k != SEVERAL and shore(w, k).simple) or a.end.holds_left + b.end.holds_left:
        return False
    return apart > BLUR and following(w, afloat).end.aground_at == math.inf
