"""The search: carry the front of all families forward, one slab of time after another."""

import math

from navcore.compiler.compiling import address_of, compiled, kernel
from navcore.search.engine.carriers import move_a_carrier
from navcore.search.engine.front import examine
from navcore.search.engine.junctions import set_out
from navcore.search.engine.members import following
from navcore.search.engine.plane import norm
from navcore.search.engine.pruning import gather_witnesses
from navcore.search.engine.records import (
    MOST_SLABS,
    World,
    as_carrier,
    as_interval,
    as_leg,
    as_world,
    exhausted,
    slab,
)
from navcore.search.engine.survey import add_slab, choose_units, survey
from navcore.search.engine.trace import trace_arrivals

#: With no horizon the search ends after this many times the still-water travel time.
LONGEST = 1e4
#: No search starts if rounding in the clock or the coordinates hides more than this.
COARSEST_TOUCH = 1e-5
# Both halves of a search go this far alike. By then there is enough front to share out.
_SHARED_SLABS = 2


@kernel
def search(world: int, goal: complex, trace_room: int) -> int:
    """Find the arrivals of the world at this address, and trace them. Return the steps left."""
    w = as_world(world)
    choose_units(w, goal)
    if w.touch > COARSEST_TOUCH:
        return w.steps_left
    w.horizon, w.nearest = w.horizon / w.time_unit, norm(w.goal)
    end = min(w.horizon, LONGEST * norm(w.goal)) if w.horizon == math.inf else w.horizon
    add_slab(w)
    add_slab(w)
    set_out(w)
    surveyed_to = 2 * norm(w.goal)
    for index in range(MOST_SLABS - 3):
        if slab(w, index + 1).end > surveyed_to:
            survey(w, surveyed_to)
            surveyed_to *= 3
        add_slab(w)
        _settle(w, index)
        if w.share == 1 and index <= _SHARED_SLABS:
            w.arrivals = 0  # The other half has them.
        if w.share >= 0 and index == _SHARED_SLABS:
            _keep_share(w)
        if exhausted(w):
            break
        w.searched_to = slab(w, index).end
        if not (w.settled or w.carriers):
            w.searched_to = w.horizon
        if w.searched_to >= min(w.horizon, end):
            break
        if w.prune:
            gather_witnesses(w, index)
    steps_left, w.exhausted = w.steps_left, exhausted(w)
    w.ceiling, w.steps_left = w.ceiling + trace_room, 1 << 40
    trace_arrivals(w)
    return steps_left


@compiled
def _keep_share(w: World) -> None:
    """Keep every other carrier, and every other run of neighbouring intervals."""
    address, w.settled, count = w.settled, 0, 0
    while address:
        interval = as_interval(address)
        address, count = interval.next, count + 1
        if count // 2 % 2 == w.share:
            interval.next, w.settled = w.settled, address_of(interval)
    address, count = w.carriers, 0
    while address:
        carrier = as_carrier(address)
        address, count = carrier.next, count + (carrier.leg != 0)
        carrier.silent = count % 2 != w.share


@compiled
def _settle(w: World, index: int) -> None:
    """Examine every interval, and each that this gives rise to, up to the slab `index`."""
    w.pending, w.settled = w.pending or w.settled, 0
    while not exhausted(w):
        if not w.pending:
            if move_a_carrier(w, index):
                continue
            return
        interval = as_interval(w.pending)
        w.pending = interval.next
        while not exhausted(w):
            a, b = as_leg(interval.a), as_leg(interval.b)
            if a.slab > index:
                interval.next, w.settled = w.settled, address_of(interval)
                break
            if not examine(w, interval):
                break
            if w.horizon <= a.end.t:
                break
            interval.a, interval.b = address_of(following(w, a)), address_of(following(w, b))
