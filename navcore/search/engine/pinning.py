"""A start that is pinned: on a shore, with a tide ashore that just equals the disc's speed.

A ride from there begins with no headway, where p has a pole. So the search follows a free arc until
there is some. That arc is very brief, and grazes the land, which calls for settings of its own.
"""

from navcore.compiler.compiling import compiled
from navcore.search.engine.dynamics import current, depth, speed
from navcore.search.engine.memory import Workspace
from navcore.search.engine.plane import dot, times

#: The first time step, which must not be so long as to hide the arc.
FIRST_TIME_STEP = 0.01
# A ride may begin with this headway, and the arc before it may err this many times as much as
# usual. It dips into the land by the cube of the headway, over the rate at which the tide turns.
_HEADWAY, _LOOSENESS = 5e-4, 20.0
# The current is within this share of the speed, and the shore within this distance.
_PUSH, _GAP = 5e-5, 1e-6
# By this time the tide has slackened by more than rounding.
_LATER, _ROUNDING = 0.3, 1e-12
# Or else the push falls along the shore, over this distance, with at least this slope.
_ASIDE, _LEAST_SLOPE = 1e-5, 1e-3


@compiled
def allow_for_pinning(w: Workspace) -> None:
    if w.problem.cell or not w.problem.disc:
        return
    for k in range(w.problem.shore_count):
        ashore, normal = depth(w, k, 0j)
        if not (ashore > -_GAP and abs(_push(w, k, 0.0, 0j) - 1) < _PUSH):
            continue
        aside = times(_ASIDE, normal * 1j)
        beside = min(_push(w, k, 0.0, aside), _push(w, k, 0.0, -aside))
        slackens = not w.problem.steady and _push(w, k, _LATER, 0j) < 1 - _ROUNDING
        if slackens or beside < _push(w, k, 0.0, 0j) - _LEAST_SLOPE * _ASIDE:
            w.scales.pinned, w.scales.least_headway, w.scales.looseness = True, _HEADWAY, _LOOSENESS


@compiled
def _push(w: Workspace, k: int, t: float, x: complex) -> float:
    """The current towards a shore, in units of the disc's speed."""
    return dot(current(w, t, x)[0], depth(w, k, x)[1]) / speed(w, t, x)[0]
