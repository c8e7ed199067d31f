"""Where a family that holds at a shore ends, so that no split can bring two neighbours together."""

from navcore.compiler.compiling import compiled
from navcore.search.engine.memory import Workspace, exhausted
from navcore.search.engine.records import COAST, HOLD, Interval, Leg, as_family, as_leg
from navcore.search.engine.trajectories import following, launch, separation

# Releases from a shore this far apart in time are different events.
_SAME_RELEASE = 1e-3
# Neighbours this close, as states or in s, lie on the two sides of their family's end.
_EDGE_SEPARATION, _EDGE_WIDTH = 3e-7, 1e-6
# Two neighbours may part by this factor between the start of a time step and a graze in it.
_PARTING = 100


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
def straddle_a_graze(a: Leg, b: Leg) -> bool:
    """Whether only one of two has held, and a route may still come of either."""
    is_dominated = as_leg(a.previous).dominated and as_leg(b.previous).dominated
    return a.end.holds_left != b.end.holds_left and not is_dominated


@compiled
def bracket_the_graze(w: Workspace, interval: Interval) -> tuple[float, float]:
    """The s of the last that does as a does, and of the first that does as b does.

    The landing moves as the root of the distance from the graze, so it needs all those digits.
    """
    a, low, high, top = as_leg(interval.a), interval.sa, interval.sb, w.arena.top
    apart, s = _PARTING * _apart_before_the_hold(a, as_leg(interval.b)), (low + high) / 2
    while apart > w.scales.touch and low < s < high:
        leg = launch(w, as_family(interval.family), s, as_leg(interval.first_a).time_step, False)
        while leg.time_step < a.time_step and not exhausted(w):
            leg = following(w, leg)
        low, high = (s, high) if leg.end.holds_left == a.end.holds_left else (low, s)
        w.arena.top, apart, s = top, apart / 2, (low + high) / 2
    return low, high


@compiled
def _apart_before_the_hold(a: Leg, b: Leg) -> float:
    while a.end.holds_left != b.end.holds_left and a.previous and b.previous:
        a, b = as_leg(a.previous), as_leg(b.previous)
    return separation(a, b, 1.0)
