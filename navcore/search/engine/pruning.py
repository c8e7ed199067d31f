"""Find the members that are too far off to arrive, and those that are beaten.

One is beaten if another gets to its place with speed to spare. That place lies inside the
reachable set, so no optimal route passes it at that time.
"""

import math

from navcore.compiler.compiling import compiled, separate
from navcore.search.engine.dynamics import current, depth
from navcore.search.engine.plane import dot, norm, times
from navcore.search.engine.records import (
    HOLD,
    WITNESS,
    Leg,
    Slab,
    State,
    Witness,
    World,
    allocate,
    as_leg,
    as_witness,
    exhausted,
    slab,
)

#: A detour beats a member if it needs no more than this share of the speed.
_SPARING = 0.9
# A carrier waits while its earliest arrival is this many times the front's.
_HOPELESS = 1.25

_Way = tuple[float, float]


@compiled
def _witness(here: Slab, i: int) -> Witness:
    return as_witness(here.witnesses + i * WITNESS)


@compiled
def _gauge(w: World, u: complex) -> float:
    return norm(u) if w.disc else max(abs(u.real), abs(u.imag))


@compiled
def _ways_to_go(w: World, x: complex) -> tuple[_Way, _Way, _Way, _Way]:
    """Along each axis, either way: the distance to the goal, and the most that the current adds."""
    way = w.goal - x
    return (
        (way.real, w.most_v.real),
        (way.imag, w.most_v.imag),
        (-way.real, -w.least_v.real),
        (-way.imag, -w.least_v.imag),
    )


@compiled
def shortfall(w: World, end: State) -> float:
    """By how much at least a state must miss the goal at the horizon, or a number below zero."""
    left, worst = w.horizon - end.t, -math.inf
    for distance, most in _ways_to_go(w, end.x):
        worst = max(worst, distance - ((most + 1) * left if most > -1 else 0.0))
    return worst


@compiled
def earliest_arrival(w: World, s: State) -> float:
    """A time before which a state cannot reach the goal."""
    least = 0.0
    for distance, most in _ways_to_go(w, s.x):
        least = max(least, distance / (1 + max(most, 0.0)))
    return s.t + least


@compiled
def gather_witnesses(w: World, index: int) -> None:
    """List the points reached at a slab's end, sorted along the axis on which they spread most."""
    here, half = slab(w, index), slab(w, index + 1).length / 2
    here.witnesses, count, mean, squares = w.top, 0, 0j, 0j
    soonest = math.inf
    for first in (here.members, here.carriers):
        address = first
        while address and not exhausted(w):
            end = as_leg(address).end
            if end.t == here.end:
                witness = as_witness(allocate(w, WITNESS))
                witness.x, witness.v = end.x, current(w, end.t, end.x)[0]
                count, mean = count + 1, mean + end.x
                squares += end.x * end.x
                soonest = min(soonest, earliest_arrival(w, end))
            address = as_leg(address).sibling
    # It lies past the next slab's end, so no carrier waits that could arrive in that slab.
    w.outlook = _HOPELESS * soonest + 2 * half
    here.witness_count = count
    here.sorted_along = 1 + 0j if (times(count * 1.0, squares) - mean * mean).real > 0 else 1j
    for i in range(count):
        witness = _witness(here, i)
        witness.key = dot(witness.x + times(half, witness.v), here.sorted_along)
    _sort(here)


@compiled
def _sort(here: Slab) -> None:
    """Shell's sort: numba's own need the reference counting that the engine does without."""
    stride = here.witness_count
    while stride > 1:
        stride = stride // 3 + 1
        for i in range(stride, here.witness_count):
            j = i
            while j >= stride and _witness(here, j - stride).key > _witness(here, j).key:
                a, b = _witness(here, j - stride), _witness(here, j)
                a.key, a.x, a.v, b.key, b.x, b.v = b.key, b.x, b.v, a.key, a.x, a.v
                j -= stride


@separate
def cover(w: World, leg: Leg) -> float:
    """The radius of the beaten neighbourhood of the leg's end, or 0 if it is not beaten."""
    if leg.cover >= 0:
        return leg.cover
    leg.cover, end = 0.0, leg.end
    if not w.prune or leg.slab == 0 or end.mode == HOLD or end.aground_at <= end.t:
        return 0.0
    before, length = slab(w, leg.slab - 1), slab(w, leg.slab).length
    v, dv1, dv2 = current(w, end.t, end.x)
    target, tried = end.x - times(length / 2, v), -1.0
    for _ in range(3):
        best, tried = _next_best(w, before, target, length, tried)
        if best < 0:
            break
        effort = _effort(w, _witness(before, best), end.t, end.x, v, length)
        if effort < _SPARING:
            leg.cover, leg.beaten = (1 - effort) / (1 / length + max(norm(dv1), norm(dv2))), True
            break
    return leg.cover


@compiled
def _next_best(
    w: World, before: Slab, target: complex, length: float, tried: float
) -> tuple[int, float]:
    """The witness that seems to need the least speed above `tried`, or -1, and that speed."""
    key = dot(target, before.sorted_along)
    low, high = 0, before.witness_count
    while low < high:
        middle = (low + high) // 2
        if _witness(before, middle).key < key - length:
            low = middle + 1
        else:
            high = middle
    best, least, looks = -1, _SPARING, 0
    for i in range(low, before.witness_count):
        witness, looks = _witness(before, i), looks + 1
        if witness.key > key + least * length:
            break
        effort = _gauge(w, target - witness.x - times(length / 2, witness.v)) / length
        if tried + 0.02 < effort < least:
            best, least = i, effort
    w.steps_left -= looks // 100  # So that a crowded front, too, ends in bounded time.
    return best, least


@compiled
def _effort(w: World, witness: Witness, t: float, x: complex, v: complex, length: float) -> float:
    """The speed needed from the witness to x, on the parabola that bends with the current."""
    chord, bend = x - witness.x, times(length / 2, witness.v - v)
    before, last_u = witness.x, times(1 / length, chord + bend) - witness.v
    effort = 0.0
    for share in (0.25, 0.5, 0.75, 1.0):
        at = witness.x + times(share, chord + times(1 - share, bend))
        u = times(1 / length, chord + times(1 - 2 * share, bend))
        u -= current(w, t - (1 - share) * length, at)[0]
        needed = max(_gauge(w, u), _gauge(w, last_u)) + 0.25 * norm(u - last_u)
        if not (needed < _SPARING and _is_water(w, before, at, norm(bend) / 64)):
            return 1.0
        before, last_u, effort = at, u, max(effort, needed)
    return effort


@compiled
def _is_water(w: World, a: complex, b: complex, sag: float) -> bool:
    """Whether a short segment, whose first point is in the water, stays there."""
    for k in range(w.shore_count):
        at_b, normal_b = depth(w, k, b)
        if not at_b <= w.touch:
            return False
        at_a, normal_a = depth(w, k, a)
        rise, fall = dot(normal_a, b - a), -dot(normal_b, b - a)
        # Between a rise and a fall the depth stays under the two tangents.
        if rise > 0 and fall > 0 and at_a + rise * (at_b + fall - at_a) / (rise + fall) + sag > 0:
            return False
    return True
