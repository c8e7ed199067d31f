"""The ends of the families that hold at a shore, and how the front is kept whole there."""

from navcore.compiler.compiling import compiled
from navcore.search.engine.dynamics import CONTROL_LIMIT, MULTIPLIER_LIMIT, guidance
from navcore.search.engine.memory import Workspace, exhausted, time_step
from navcore.search.engine.records import COAST, HOLD, Interval, Leg, as_family, as_leg
from navcore.search.engine.trajectories import following, launch, separation

# Releases from a shore this far apart in time are different events.
_SAME_RELEASE = 1e-3
# Neighbours this close, as states or in s, lie on the two sides of their family's end.
_EDGE_SEPARATION, _EDGE_WIDTH = 3e-7, 1e-6
# Two neighbours may part by this factor between the start of a time step and an edge in it. Holds
# do so just short of a tip, where the last of them must all but reach it.
_PARTING = 1e5
# A ride may go on this long to start a hold, if it has the second share of its control to spare.
_OVERRUN, _SPARE_CONTROL = 5e-4, 1e-2


@compiled
def last_hold_time(w: Workspace, ride: Leg) -> float:
    """Where nu ends a ride of the square, the holds from it go on a little.

    Its last exit turns back to hold only after the root of its slack, which would leave a gap.
    Before a hold p is zero, so nu does not bind them.
    """
    end, latest = ride.end, time_step(w, ride.time_step).end
    if w.problem.disc or end.t >= latest:
        return end.t
    limits = guidance(w, end, end.t, end.x, end.p)
    may_go_on = limits[MULTIPLIER_LIMIT] > 0 and limits[CONTROL_LIMIT] < -_SPARE_CONTROL
    return min(end.t + _OVERRUN, latest) if may_go_on else end.t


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
def _fare_alike(a: Leg, b: Leg) -> bool:
    """Whether the two have held as often, and are both wrecked, or on one shore, or let go."""
    if a.end.holds_left != b.end.holds_left or (a.end.mode == COAST) != (b.end.mode == COAST):
        return False
    return not (
        let_go_apart(a, b) or (a.end.mode == b.end.mode == HOLD and a.end.shore != b.end.shore)
    )


@compiled
def _is_lost(leg: Leg) -> bool:
    return leg.end.mode == COAST or as_leg(leg.previous).dominated


@compiled
def bracket_the_edge(w: Workspace, interval: Interval) -> tuple[float, float]:
    """The s of the last that fares as a does, and of the first that does not, a touch apart.

    A landing moves as the root of the distance from a graze, so it needs all those digits.
    """
    a, b, top = as_leg(interval.a), as_leg(interval.b), w.arena.top
    low, s, high = interval.sa, (interval.sa + interval.sb) / 2, interval.sb
    if _fare_alike(a, b) or (_is_lost(a) and _is_lost(b)):
        return low, high
    apart = _PARTING * _apart_while_alike(a, b)
    while apart > w.scales.touch and low < s < high:
        leg = launch(w, as_family(interval.family), s, as_leg(interval.first_a).time_step, False)
        while leg.time_step < a.time_step and not exhausted(w):
            leg = following(w, leg)
        low, high = (s, high) if _fare_alike(leg, a) else (low, s)
        w.arena.top, apart, s = top, apart / 2, (low + high) / 2
    return low, high


@compiled
def _apart_while_alike(a: Leg, b: Leg) -> float:
    while not _fare_alike(a, b) and a.previous and b.previous:
        a, b = as_leg(a.previous), as_leg(b.previous)
    return separation(a, b, 1.0)
