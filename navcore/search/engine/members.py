"""The members of a family: where each starts, and its chain of legs, flown on demand."""

import math

from navcore.compiler.compiling import address_of, compiled, separate
from navcore.search.engine.dynamics import depth, guidance, motion, shore_at
from navcore.search.engine.flight import ON_TIME, STALLED, add_mark, fly, store_mark
from navcore.search.engine.plane import dot, norm, sign, times, unit
from navcore.search.engine.records import (
    BLEND,
    CARRIER,
    COAST,
    EXIT,
    FAMILY,
    FIRST_LIMIT,
    FIRST_SHORE,
    FREE,
    GOAL,
    HOLD,
    INTERVAL,
    JUMP,
    LEG,
    MARK,
    RIDE,
    Family,
    Interval,
    Leg,
    State,
    World,
    add_node,
    allocate,
    as_family,
    as_interval,
    as_leg,
    slab,
)

#: How long after leaving a curve a touch of it is still the same junction. A vehicle that is
#: pushed off a shore lingers.
QUIET, LONG_QUIET = 1e-5, 1e-2


@compiled
def spacing(w: World, index: int, x: complex) -> float:
    """How far apart neighbours may be in a slab. Far from the goal the front is coarser."""
    far = norm(x - w.goal) - 1.5 * norm(w.goal)
    return max(1.2 * slab(w, index).length, 0.1 * far) / math.sqrt(w.resolution)


@compiled
def new_family(w: World, kind: int, parent: int, parent_s: float, origin: State) -> Family:
    family = as_family(allocate(w, FAMILY))
    family.kind, family.parent, family.parent_s, family.origin = kind, parent, parent_s, origin
    family.jump_shore, family.side, family.moors = -1, 0j, False
    family.far_x, family.far_p, family.far_s = origin.x, origin.p, parent_s
    return family


@compiled
def place(w: World, family: Family, s: float, state: State) -> None:
    """Turn a copy of the family's origin into the first state of its member s."""
    if family.kind != EXIT:
        state.x += times(s, family.far_x - state.x)
        state.p += times(s, family.far_p - state.p)
        return
    fly(w, state, s, -1.0)
    tidy(w, state)
    state.quiet_until = s + QUIET
    if family.moors:
        state.mode = HOLD
    else:
        state.mode, state.u = FREE, state.u + family.side


@compiled
def tidy(w: World, s: State) -> None:
    """Remove a carrier's drift: from its shore, and of p from the control."""
    if s.mode in (RIDE, HOLD):
        ashore, normal = depth(w, s.shore, s.x)
        s.x -= times(ashore, normal)
    if s.mode == RIDE and w.disc:
        s.p = times(norm(s.p), guidance(w, s, s.t, s.x, s.p)[0])


@compiled
def _new_leg(w: World, family: int, s: float, index: int, previous: int, start: State) -> Leg:
    leg = as_leg(allocate(w, LEG))
    leg.end, leg.family, leg.s, leg.slab, leg.previous = start, family, s, index, previous
    leg.next, leg.marks, leg.mark_count, leg.sibling = 0, w.top, 0, 0
    leg.exact, leg.cover, leg.beaten, leg.noticed = 0, -1.0, False, False
    return leg


@separate
def launch(w: World, family: Family, s: float, index: int, scout: bool) -> Leg:
    """The first leg of a member, in the slab `index`. A leg of no length precedes it."""
    birth = _new_leg(w, address_of(family), s, index - 1, 0, family.origin)
    place(w, family, s, birth.end)
    birth.end.scout = scout
    return _fly_leg(w, birth, family.kind not in (BLEND, CARRIER))


@compiled
def following(w: World, leg: Leg) -> Leg:
    return as_leg(leg.next) if leg.next else _fly_leg(w, leg, False)


@separate
def _fly_leg(w: World, previous: Leg, newborn: bool) -> Leg:
    index = previous.slab + 1
    leg = _new_leg(w, previous.family, previous.s, index, address_of(previous), previous.end)
    previous.next = address_of(leg)
    near = 1.5 * spacing(w, index, leg.end.x)
    if newborn:
        _mark_birth(w, leg.end, near)
    advance(w, leg.end, slab(w, index).end, near)
    leg.mark_count = (w.top - leg.marks) // MARK
    return leg


@compiled
def _mark_birth(w: World, s: State, near: float) -> None:
    """What a member moves away from peaks at its birth. That continues its neighbours' marks."""
    velocity = motion(w, s, s.t, s.x, s.p)[0]
    if dot(velocity, s.x - w.goal) >= 0:
        add_mark(w, s, GOAL, s.t, s.x, s.p, velocity, velocity, near)
    for k in range(w.shore_count):
        ashore, normal = depth(w, k, s.x)
        if ashore < -100 * w.touch and dot(normal, velocity) <= 0:
            add_mark(w, s, FIRST_SHORE + k, s.t, s.x, s.p, velocity, velocity, near)


@separate
def advance(w: World, s: State, until: float, near: float) -> None:
    """Fly to `until`, within one slab. Only a carrier can end sooner."""
    if not 1e-200 < dot(s.p, s.p) < 1e200:
        s.p = unit(s.p)
    while s.mode != COAST:
        stop = fly(w, s, until, near)
        if stop == STALLED and not (_is_lost_anyway(w, s) or _has_ridden_to_a_tip(w, s)):
            w.stalled_at = min(w.stalled_at, s.t)
        if stop == ON_TIME or s.mode >= RIDE:
            tidy(w, s)
            return
        if stop >= FIRST_SHORE and s.mode != HOLD:
            s.mode, s.shore, s.moorings = HOLD, stop - FIRST_SHORE, s.moorings - 1
        elif stop == FIRST_LIMIT:
            _release(w, s, near)
        else:
            velocity = motion(w, s, s.t, s.x, s.p)[0]
            s.mode, s.axis = COAST, unit(velocity) if norm(velocity) < math.inf else 0j
            s.aground_at = min(s.aground_at, s.t)
    s.t, s.x = until, s.x + times(until - s.t, s.axis)


@compiled
def _is_lost_anyway(w: World, s: State) -> bool:
    if s.mode == HOLD:
        return True  # It is stuck at the very tip of a shore; its neighbours go round.
    for k in range(w.shore_count):
        if depth(w, k, s.x)[0] > w.touch:
            return True
    return s.aground_at < s.t or norm(s.x) > 1e3 * norm(w.goal)


@compiled
def _has_ridden_to_a_tip(w: World, s: State) -> bool:
    """Where the free control runs along the shore, nu changes sign through a pole: a ride's end."""
    return s.mode == RIDE and not w.disc and abs(dot(depth(w, s.shore, s.x)[1], s.axis)) < 1e-5


@compiled
def _release(w: World, s: State, near: float) -> None:
    """The current takes a moored member off its shore. It resists as hard as it can."""
    tidy(w, s)
    is_curved = not w.disc and _move_to_tip(w, s)
    jump_from_nothing(w, s, shore_at(w, s.shore, s.x)[1])
    zero = w.touch * w.shear / 2
    first, second = s.p.real - zero, s.p.imag - zero
    s.mode, s.u, s.quiet_until = FREE, complex(sign(first), sign(second)), s.t + LONG_QUIET
    # The front tears where a curved shore turns p through an axis. A lane may fill the gap.
    for watcher, value in ((FIRST_LIMIT, first), (FIRST_LIMIT + 1, second)):
        if is_curved and abs(value) <= near:
            store_mark(w, watcher, value, abs(value), 0j, s.t + 1e-12, s.x, s.p, s.u)


@compiled
def _move_to_tip(w: World, s: State) -> bool:
    """Whether the shore is curved. Releases can end at its tip, which a hold only comes near."""
    _, gradient, row1, row2 = shore_at(w, s.shore, s.x)
    axis = 1 + 0j if abs(gradient.real) < abs(gradient.imag) else 1j
    shift = -dot(gradient, axis) / dot(row1 if axis.real else row2, axis)
    if abs(shift) < 1e-6:
        s.x += times(shift, axis)
    return row1 != 0 or row2 != 0


@compiled
def jump_from_nothing(w: World, s: State, gradient: complex) -> None:
    """Make p the shore's normal. In a trace, a jump from p = 0 says that all before had p = 0."""
    if w.tracing:
        s.mode, s.p = JUMP, 0j
        add_node(w, s)
    s.p, s.mu = unit(gradient), s.mu + 1 / norm(gradient)


@compiled
def add_interval(w: World, family: int, sa: float, a: Leg, sb: float, b: Leg) -> Interval:
    """Queue the members between two first legs, to be examined from there."""
    interval = as_interval(allocate(w, INTERVAL))
    interval.family, interval.sa, interval.sb, interval.cloned = family, sa, sb, False
    interval.widest = 0.0
    interval.first_a = interval.a = address_of(a)
    interval.first_b = interval.b = address_of(b)
    interval.next, w.pending = w.pending, address_of(interval)
    return interval


@compiled
def separation(a: State, b: State, length: float) -> float:
    """The distance between two states. An angle of p counts as the arc that it cuts in a slab."""
    apart = norm(a.x - b.x)
    if a.mode == HOLD or b.mode == HOLD or a.moorings != b.moorings:
        return apart
    return apart + length * norm(unit(a.p) - unit(b.p))
