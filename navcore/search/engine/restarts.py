"""Where neighbours ran together and then parted, start their family again from that place.

This is multiple shooting. It gives s new digits, and keeps each shot short. Along the ridge of a
jet, where neighbours part exponentially, a route is restarted hundreds of times.
"""

import math

from navcore.compiler.addresses import address_of
from navcore.compiler.compiling import compiled, separate
from navcore.search.engine.features import FINEST
from navcore.search.engine.integration import ON_TIME, integrate
from navcore.search.engine.memory import Workspace, event_of
from navcore.search.engine.plane import norm, times, unit
from navcore.search.engine.records import BLEND, FREE, Interval, Leg, State, as_family, as_leg
from navcore.search.engine.trajectories import new_family, set_span

# States this close may be interpolated: the error, an eighth of this squared, is like a step's.
_CLOSE = 1e-5
# A restart is worth its cost if the neighbours have since parted by this factor.
_GAIN = 100
# A scout's, for both. It interpolates along the front's curve, which errs by the cube of this.
_SCOUTS_CLOSE, _SCOUTS_GAIN = 0.3, 2
# One within a time step costs more. It is tried once the neighbours start this many times closer
# than they need to, and made if they part by the second factor on the way to it.
_SPARE_CLOSENESS, _LEAST_GROWTH = 500, 8
# The strides in which that place is looked for: the most of them, and the least, as a share of
# the way so far.
_MOST_STRIDES, _SHORTEST_STRIDE = 400, 1e-7
# An event this many times _CLOSE from zero has no root between two close neighbours.
_CLEAR_OF_ROOTS = 10


@separate
def restart(w: Workspace, interval: Interval, apart: float, needs_digits: bool) -> None:
    """Move the interval to a new family, from the last place where its neighbours are close."""
    a, b, found = as_leg(interval.first_a), as_leg(interval.first_b), False
    apart = math.inf if needs_digits else apart
    while address_of(a) != interval.a and _are_close(w, a.end, b.end, apart):
        a, b, found = as_leg(a.next), as_leg(b.next), True
    if found:
        _blend(w, interval, as_leg(a.previous).end, as_leg(b.previous).end)
        interval.first_a, interval.first_b = address_of(a), address_of(b)
    at_first = 0.0 if needs_digits and not found else interval.born_apart
    if (
        at_first < _CLOSE / _SPARE_CLOSENESS
        and apart > _GAIN * _CLOSE
        and not (found and needs_digits)
    ):
        t = _parting_time(w, interval, a, b, at_first)
        if t > 0:
            near, far = w.scratch.repeat, w.scratch.other_repeat
            w.scratch.repeat, w.scratch.other_repeat = (
                as_leg(a.previous).end,
                as_leg(b.previous).end,
            )
            w.scratch.halt_at = t
            integrate(w, near, a.end.t, -1.0)
            integrate(w, far, b.end.t, -1.0)
            w.scratch.halt_at = math.inf
            # One that is to hold may stop short at a shore. A restart there could repeat for ever.
            if near.t == far.t == t and _are_close(w, near, far, math.inf):
                _blend(w, interval, near, far)


@compiled
def _are_close(w: Workspace, near: State, far: State, apart: float) -> bool:
    if near.coarse or far.coarse or near.mode != FREE or far.mode != FREE:
        return False
    if near.u != far.u or near.switches != far.switches or near.holds_left != far.holds_left:
        return False
    # In a thin feature the step is short, and the front bends on that scale.
    shift, close, gain = norm(near.x - far.x), _CLOSE * math.sqrt(w.scales.looseness), _GAIN
    if w.settings.scouting:
        close, gain = _SCOUTS_CLOSE, _SCOUTS_GAIN
    bent = shift * shift / min(near.step, far.step, 1.0) ** 2
    return bent < close**2 and _distance(near, far) < min(close, apart / gain)


@compiled
def _distance(near: State, far: State) -> float:
    return norm(near.x - far.x) + norm(unit(near.p) - unit(far.p))


@compiled
def _blend(w: Workspace, interval: Interval, near: State, far: State) -> None:
    family = new_family(w, BLEND, interval.family, interval.sa, near)
    family.far_x, family.far_s = far.x, interval.sb
    family.far_p = times(norm(near.p) / norm(far.p), far.p)
    family.origin.aground_at = min(near.aground_at, far.aground_at)
    set_span(interval, family, 0.0, 1.0)


@compiled
def _parting_time(w: Workspace, interval: Interval, a: Leg, b: Leg, at_first: float) -> float:
    """A time in the legs a and b at which they have begun to part and are still close; or 0."""
    near, far = w.scratch.repeat, w.scratch.other_repeat
    w.scratch.repeat, w.scratch.other_repeat = as_leg(a.previous).end, as_leg(b.previous).end
    if near.mode != FREE or far.mode != FREE or near.coarse or far.coarse:
        return 0.0
    born = max(near.t, far.t, as_family(interval.family).origin.t)
    last = min(_first_near_root(a, born), _first_near_root(b, born))
    integrate(w, near, born, -1.0)
    integrate(w, far, born, -1.0)
    best, longest = 0.0, math.inf
    for _ in range(_MOST_STRIDES):
        stride = min(near.step, longest, (last - near.t) / 2)
        if not stride > _SHORTEST_STRIDE * (near.t - born) + FINEST:
            break
        w.scratch.kept, w.scratch.other_kept, t = near, far, near.t + stride
        on_time = integrate(w, near, t, -1.0) == ON_TIME and integrate(w, far, t, -1.0) == ON_TIME
        if on_time and _are_close(w, near, far, math.inf):
            best = t if _distance(near, far) > _LEAST_GROWTH * at_first else best
        elif best > 0:
            break
        else:
            w.scratch.repeat, w.scratch.other_repeat = w.scratch.kept, w.scratch.other_kept
            longest = stride / 2
    return best


@compiled
def _first_near_root(leg: Leg, since: float) -> float:
    """The time of the leg's first event that may have a root beside it, or else of its end."""
    first = leg.end.t
    for i in range(leg.event_count):
        event = event_of(leg, i)
        if event.t >= since and abs(event.value) < _CLEAR_OF_ROOTS * _CLOSE:
            first = min(first, event.t)
    return first
