"""Thin out a front in which countless routes all but tie, as they do along parallel ridges.

An interval is dropped if others run alongside all of it. It might have been the fastest by a
little, so this is only for a search that has given up on being complete.
"""

from navcore.compiler.addresses import NULL, address_of
from navcore.compiler.compiling import compiled, separate
from navcore.search.engine.memory import Workspace, exhausted, time_step
from navcore.search.engine.plane import dot, norm, times
from navcore.search.engine.records import FREE, Interval, Leg, as_family, as_interval, as_leg

# One that runs alongside may lag by this share of the wider interval, which is the doubt in where
# the front lies between its ends. It may lead by the second share, and head off by this angle.
_MOST_LAG, _MOST_LEAD, _MOST_ANGLE = 0.01, 0.2, 0.1
# Neighbouring intervals share an end, up to rounding.
_SEAM = 1e-9
# A ride may begin and end with a jump. More jumps than this in one time step are bounces.
_MOST_JUMPS = 2
# This many looks at an interval are charged to the budget as one step, which takes as long.
_LOOKS_PER_STEP = 100


@separate
def thin_out(w: Workspace) -> None:
    """For the end of a time step."""
    before, address = NULL, w.front.settled
    while address and not exhausted(w):
        interval = as_interval(address)
        if not _is_doubled(w, interval):
            before = address
        elif before:
            as_interval(before).next = interval.next
        else:
            w.front.settled = interval.next
        address = interval.next


@compiled
def is_bouncing(w: Workspace, leg: Leg, t: float) -> bool:
    """Whether a trajectory keeps meeting a shore, and would start new families each time."""
    jumps, address, since = 0, leg.family, t - time_step(w, leg.time_step).length
    while address and as_family(address).origin.t > since:
        jumps += 0 <= as_family(address).jump_shore < w.problem.shore_count
        address = as_family(address).parent
    return jumps > _MOST_JUMPS


@compiled
def _is_doubled(w: Workspace, interval: Interval) -> bool:
    """Whether others run alongside it from end to end, with no gap."""
    done = 0.0
    while done < 1 - _SEAM and _is_plain(interval):
        furthest, address, looks = done, w.front.settled, 0
        while address:
            if address != address_of(interval):
                furthest = max(furthest, _alongside_to(interval, as_interval(address), done))
            address, looks = as_interval(address).next, looks + 1
        w.progress.steps_left -= looks // _LOOKS_PER_STEP
        if furthest == done:
            break
        done = furthest
    return done >= 1 - _SEAM


@compiled
def _is_plain(interval: Interval) -> bool:
    a, b = as_leg(interval.a).end, as_leg(interval.b).end
    is_free = a.mode == b.mode == FREE and a.holds_left + b.holds_left == 0
    return is_free and min(a.aground_at, b.aground_at) > a.t and a.x != b.x


@compiled
def _alongside_to(interval: Interval, other: Interval, since: float) -> float:
    """From a share of the interval's chord, the share up to which `other` runs alongside it."""
    start, ends = as_leg(interval.a).end.x, (as_leg(other.a).end.x, as_leg(other.b).end.x)
    chord = as_leg(interval.b).end.x - start
    first = dot(ends[0] - start, chord) / dot(chord, chord)
    last = dot(ends[1] - start, chord) / dot(chord, chord)
    until = min(max(first, last), 1.0)
    if not (min(first, last) <= since + _SEAM < until and _is_plain(other)):
        return since
    middle, width = (since + until) / 2, max(norm(chord), norm(ends[1] - ends[0]))
    x, heading = _front_at(interval, middle)
    other_x, other_heading = _front_at(other, (middle - first) / (last - first))
    is_near = norm(other_x - x) < _MOST_LEAD * width and norm(other_heading - heading) < _MOST_ANGLE
    return until if is_near and dot(other_x - x, heading) > -_MOST_LAG * width else since


@compiled
def _front_at(interval: Interval, share: float) -> tuple[complex, complex]:
    """The place and the heading at a share of the chord. The front is taken as a parabola."""
    a, b = as_leg(interval.a), as_leg(interval.b)
    chord, turn = b.end.x - a.end.x, b.heading - a.heading
    heading = a.heading + times(share, turn)
    bulge = share * (1 - share) * dot(turn, chord) / 2
    return a.end.x + times(share, chord) + times(bulge, heading), heading
