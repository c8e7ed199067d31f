"""Win back the arena from the trajectories that the front has dropped or restarted.

What the search can still reach is copied above the arena's top, and from there back to its floor.
Visits to corners are not moved, so a search among polygons cannot be compacted.
"""

from typing import Any

from navcore.compiler.addresses import NULL, Address, address_of, viewer
from navcore.compiler.compiling import compiled, dtype_of, kernel
from navcore.search.engine.memory import Workspace, allocate, as_workspace, time_step, watch
from navcore.search.engine.records import (
    ARRIVAL,
    EVENT,
    FAMILY,
    FIRST_SHORE,
    GRAZE,
    GUIDED_ARC,
    INTERVAL,
    LEG,
    REACHED_POINT,
    Arrival,
    Family,
    Graze,
    GuidedArc,
    Interval,
    Leg,
    as_arrival,
    as_family,
    as_graze,
    as_guided_arc,
    as_interval,
    as_leg,
)

# The reached points of older time steps are let go. Few new trajectories start so long ago, and
# without those points they are only found to be dominated later.
_REMEMBERED = 60


class Word:
    bits: int


_as_word, _WORD = viewer(Word), dtype_of(Word).itemsize


@kernel
def compact(workspace: Address[Workspace], floor: Address[Any]) -> None:
    """For a pause in the search. There must be as much room above the top as is in use."""
    w = as_workspace(workspace)
    _move_all(w)
    w.arena.top = floor
    _move_all(w)


@compiled
def _move_all(w: Workspace) -> None:
    w.front.pending = _move_intervals(w, w.front.pending)
    w.front.settled = _move_intervals(w, w.front.settled)
    w.front.guided_arcs = _move_guided_arcs(w, w.front.guided_arcs)
    w.front.arrivals = _move_arrivals(w, w.front.arrivals)
    for k in range(w.problem.shore_count):
        seen = watch(w, FIRST_SHORE + k)
        seen.grazes = _move_grazes(w, seen.grazes)
    for index in range(w.front.time_step_count):
        here = time_step(w, index)
        here.reached_count *= index > w.front.index - _REMEMBERED
        here.reached = _copy(w, here.reached, here.reached_count * REACHED_POINT)
        here.guided_arcs = _move_siblings(w, here.guided_arcs)
        # Those of an earlier time step have been gathered as reached points.
        here.trajectories = _move_siblings(w, here.trajectories if index >= w.front.index else NULL)


@compiled
def _copy(w: Workspace, address: Address[Any], size: int) -> Address[Any]:
    copy = allocate(w, size)
    for offset in range(0, size, _WORD):
        _as_word(copy + offset).bits = _as_word(address + offset).bits
    return copy


@compiled
def _copy_if_any(w: Workspace, address: Address[Any], size: int) -> Address[Any]:
    return _copy(w, address, size) if address else NULL


@compiled
def _move_family(w: Workspace, address: Address[Family]) -> Address[Family]:
    """With its ancestors. One that has moved already is not copied again."""
    older, child = address, NULL
    while older:
        family = as_family(older)
        is_new = not family.moved_to
        if is_new:
            family.moved_to = _copy(w, older, FAMILY)
        if child:
            as_family(child).parent = family.moved_to
        older, child = family.parent if is_new else NULL, family.moved_to
    return as_family(address).moved_to


@compiled
def _move_trajectory(w: Workspace, leg: Leg) -> Address[Leg]:
    """All the legs before and after this one. Return the new address of the first."""
    while leg.previous:
        leg = as_leg(leg.previous)
    address, previous = address_of(leg), NULL
    while address:
        old = as_leg(address)
        old.moved_to = _copy(w, address, LEG)
        new = as_leg(old.moved_to)
        new.events = _copy(w, old.events, old.event_count * EVENT)
        new.family, new.previous, new.sibling = _move_family(w, old.family), previous, NULL
        if previous:
            as_leg(previous).next = old.moved_to
        address, previous = old.next, old.moved_to
    return leg.moved_to


@compiled
def _move_leg(w: Workspace, address: Address[Leg]) -> Address[Leg]:
    """With its trajectory, and the exact twins of that."""
    if not address:
        return NULL
    onward = NULL if as_leg(address).moved_to else _move_trajectory(w, as_leg(address))
    while onward:
        leg = as_leg(onward)
        if leg.exact:
            twin = as_leg(leg.exact)
            if not twin.moved_to:
                _move_trajectory(w, twin)
            leg.exact = twin.moved_to
        onward = leg.next
    return as_leg(address).moved_to


@compiled
def _move_siblings(w: Workspace, first: Address[Leg]) -> Address[Leg]:
    address = first
    while address:
        sibling = as_leg(address).sibling
        as_leg(_move_leg(w, address)).sibling = _move_leg(w, sibling)
        address = sibling
    return _move_leg(w, first)


@compiled
def _move_intervals(w: Workspace, address: Address[Interval]) -> Address[Interval]:
    first = address = _copy_if_any(w, address, INTERVAL)
    while address:
        interval = as_interval(address)
        interval.family = _move_family(w, interval.family)
        interval.first_a, interval.a = _move_leg(w, interval.first_a), _move_leg(w, interval.a)
        interval.first_b, interval.b = _move_leg(w, interval.first_b), _move_leg(w, interval.b)
        address = interval.next = _copy_if_any(w, interval.next, INTERVAL)
    return first


@compiled
def _move_guided_arcs(w: Workspace, address: Address[GuidedArc]) -> Address[GuidedArc]:
    first = address = _copy_if_any(w, address, GUIDED_ARC)
    while address:
        arc = as_guided_arc(address)
        arc.leg, arc.last_exit = _move_leg(w, arc.leg), _move_leg(w, arc.last_exit)
        arc.last_other_exit = _move_leg(w, arc.last_other_exit)
        address = arc.next = _copy_if_any(w, arc.next, GUIDED_ARC)
    return first


@compiled
def _move_arrivals(w: Workspace, address: Address[Arrival]) -> Address[Arrival]:
    first = address = _copy_if_any(w, address, ARRIVAL)
    while address:
        arrival = as_arrival(address)
        arrival.family = _move_family(w, arrival.family)
        address = arrival.next = _copy_if_any(w, arrival.next, ARRIVAL)
    return first


@compiled
def _move_grazes(w: Workspace, address: Address[Graze]) -> Address[Graze]:
    first = address = _copy_if_any(w, address, GRAZE)
    while address:
        graze = as_graze(address)
        address = graze.next = _copy_if_any(w, graze.next, GRAZE)
    return first
