"""Where a family that holds at a shore ends, so that no split can bring two neighbours together."""

import math

from navcore.compiler.compiling import compiled
from navcore.search.engine.memory import Workspace, exhausted
from navcore.search.engine.records import COAST, HOLD, Interval, Leg, as_family, as_leg
from navcore.search.engine.trajectories import following, launch, separation

# Releases from a shore this far apart in time are different events.
_SAME_RELEASE = 1e-3
# Neighbours this close, as states or in s, lie on the two sides of their family's end.
_EDGE_SEPARATION, _EDGE_WIDTH = 3e-7, 1e-6
# From there, this many halvings come well within a touch of a graze.
_GRAZE_HALVINGS = 14


@compiled
def let_go_apart(a: Leg, b: Leg) -> bool:
    """Whether the current took the two off a shore at different times, or took only one."""
    return abs(a.end.quiet_until - b.end.quiet_until) > _SAME_RELEASE


@compiled
def is_an_edge(interval: Interval, a: Leg, b: Leg) -> bool:
    """Whether the neighbours are close on both sides of a place where their family ends."""
    near, far = a, b
    while let_go_apart(near, far) and near.previous and far.previous:
        near, far = as_leg(near.previous), as_leg(far.previous)
    if let_go_apart(a, b) and separation(near, far, 1.0) < _EDGE_SEPARATION:
        return True
    if interval.sb - interval.sa > _EDGE_WIDTH:
        return False
    if a.end.mode == b.end.mode == HOLD and a.end.shore != b.end.shore:
        return True
    # Where one held and the other missed that shore, a ride starts between them.
    return a.end.holds_left != b.end.holds_left or COAST in (a.end.mode, b.end.mode)


@compiled
def has_a_held(interval: Interval) -> bool:
    """Whether it is a that has held, if only one has."""
    return as_leg(interval.a).end.holds_left < as_leg(interval.b).end.holds_left


@compiled
def last_to_hold(w: Workspace, interval: Interval) -> float:
    """If only one of two close neighbours has held, the s of the last that does; or else NaN.

    The landing moves as the root of the distance from that one, so they fill a far wider gap.
    """
    a, b = as_leg(interval.a), as_leg(interval.b)
    held = a if has_a_held(interval) else b
    if a.end.holds_left == b.end.holds_left:
        return math.nan
    if held.end.mode == COAST or as_leg(held.previous).dominated:
        return math.nan
    inner, outer = (
        (interval.sa, interval.sb) if has_a_held(interval) else (interval.sb, interval.sa)
    )
    top = w.arena.top
    for _ in range(_GRAZE_HALVINGS):
        s = (inner + outer) / 2
        leg = launch(w, as_family(interval.family), s, as_leg(interval.first_a).time_step, False)
        while leg.time_step < held.time_step and not exhausted(w):
            leg = following(w, leg)
        inner, outer = (s, outer) if leg.end.holds_left == held.end.holds_left else (inner, s)
        w.arena.top = top
    return inner
