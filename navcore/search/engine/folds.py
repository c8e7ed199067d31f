"""How far the disc's trajectories between two neighbours may have strayed from their chord.

A lens can leave two neighbours side by side, while it turns those between them by other angles.
That fold grows for ever after, and the distance of the two shows none of it. But a flow that has
turned them has bent the front between them by about as much, times their share of its scale.
"""

import math

from navcore.compiler.compiling import compiled
from navcore.search.engine.memory import Workspace
from navcore.search.engine.plane import cross, dot, norm
from navcore.search.engine.records import Interval, Leg, as_leg
from navcore.search.engine.refining import BLUR

# Bumps and waves may be as narrow as a time step's travel. A polynomial has none, and bends the
# front by less than this share as much.
_POLYNOMIAL = 0.15
# Those between may turn by this many times the difference of the two turns, and times their mean.
_SKEW, _BOW = 0.25, 0.5
# The lead gives their mean angle to the two. At its peak that angle is half as large again.
_TILT = 1.5
#: A root is looked for where this times the straying could reach zero, as `may_reach_zero` has it.
#: A parabola needs 4. With 16, random lenses still hid a pair of extremals now and then.
STRAYING_BEND = 32.0


@compiled
def may_reach_zero(first: float, second: float, apart: float, bend: float) -> bool:
    """Whether a value can dip to zero between two of one sign, if its slope turns by `bend`.

    A parabola through both that touches zero has the curvature (sqrt|first| + sqrt|second|)^2.
    """
    return (math.sqrt(abs(first)) + math.sqrt(abs(second))) ** 2 < apart * bend


@compiled
def _turn(leg: Leg) -> float:
    return cross(as_leg(leg.previous).heading, leg.heading)


@compiled
def add_straying(w: Workspace, interval: Interval, length: float) -> None:
    """Carry the estimate over the time step that the neighbours have just crossed."""
    a, b = as_leg(interval.a), as_leg(interval.b)
    before = norm(as_leg(a.previous).end.x - as_leg(b.previous).end.x)
    # Where a spot turns them most, it turns both alike. The tip of that fold is never the fastest.
    usual = length * w.scales.haste
    scale = usual if w.settings.prune else min(usual, a.clearance, b.clearance)
    share = min(max(before, norm(a.end.x - b.end.x)) / scale, 1.0)
    weight = _POLYNOMIAL if w.problem.polynomial else 1.0
    first, second = weight * _turn(a), weight * _turn(b)
    if min(a.clearance, b.clearance) < math.inf and first != second:
        # A spot has its own scale, which shows in how unlike each other it turns the two.
        share = max(share, abs(first - second) / (abs(first) + abs(second)))
    interval.skew += _SKEW * share * (first - second)
    interval.bow += _BOW * share**2 * (first + second) / 2
    interval.straying += length * (
        abs(interval.skew) + abs(interval.bow) + _tilt(w, interval, a, b)
    )


@compiled
def _tilt(w: Workspace, interval: Interval, a: Leg, b: Leg) -> float:
    """p is normal to the front, so a lead of one over the other shows how those between head."""
    chord = b.end.x - a.end.x
    lead = abs(dot(chord, a.heading + b.heading)) / 2 - BLUR * w.scales.looseness
    if lead <= 0 or a.end.holds_left + b.end.holds_left > 0:
        return 0.0
    return _TILT * lead / max(norm(chord), interval.widest)


@compiled
def may_overhang(interval: Interval, apart: float) -> bool:
    """Whether those between two neighbours may lie outside the strip that the two bound."""
    return STRAYING_BEND * interval.straying > apart
