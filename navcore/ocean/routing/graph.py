"""Earliest arrivals over straight legs between the nodes of a lattice, by Dijkstra's method.

Lengths are in spacings of the lattice here, and times in seconds.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from navcore.compiler.compiling import compiled, inlined, kernel
from navcore.compiler.native import call
from navcore.ocean.earth import Array
from navcore.ocean.grids import Indices, Vectors
from navcore.ocean.routing.projection import Points

# A leg that takes this many times as long as in still water may be better begun later.
_WORTH_WAITING = 3.0
_UNSEEN, _SETTLED = -1, -2


class Net(NamedTuple):
    """The nodes, with the axes (x, y), and what lies at them."""

    nodes: Points
    #: How far each node is from land; below zero on it.
    clearance: Array
    #: In metres a second, with the axes (time, x, y); and its first time and the time between.
    current: Vectors
    epoch: float
    interval: float
    #: The lattice on the map, in metres.
    origin: complex
    spacing: float
    #: The coast's native function and parameters, and the least step along a leg that tests it.
    code: int
    parameters: int
    stride: float


class Rules(NamedTuple):
    """How one pass sails."""

    #: In metres a second, at each node.
    speed: Array
    legs: Indices
    #: The clock at the first node, and 1 to sail forwards from it or -1 to trace routes back.
    clock: float
    direction: float
    #: Whether the vehicle may wait at a node, whatever the current there.
    waits: bool
    #: Where the current outruns it, the vehicle may steer this angle further, and its legs bend.
    slip: float
    #: The pass also sets out from the nodes this many to each side of its first.
    head_start: int
    #: How far a leg may reach into land.
    leeway: float
    #: No ground speed is greater. With infinity the pass spreads evenly, not towards its target.
    top_speed: float
    #: The pass ends when no node that is left can reach the target by this time.
    limit: float
    stops_at_target: bool


class _Heap(NamedTuple):
    keys: Array
    nodes: Indices
    #: Where each node is in the heap, or _UNSEEN or _SETTLED.
    slots: Indices


@cache
def legs(reach: int) -> Indices:
    """The steps to nodes in distinct directions: 32 for a reach of 3, and 80 for one of 5."""
    span = range(-reach, reach + 1)
    return np.array([(i, j) for i in span for j in span if math.gcd(i, j) == 1])


def arrivals(net: Net, rules: Rules, source: int, target: int) -> Array:
    """The least time from the node `source` to each node that the pass settles; else infinity."""
    count = net.nodes.size
    times = np.full(count, np.inf)
    heap = _Heap(np.empty(count), np.empty(count, np.intp), np.full(count, _UNSEEN, np.intp))
    _spread(net, rules, heap, source, target, times)
    times[heap.slots != _SETTLED] = np.inf
    return times.reshape(net.nodes.shape)


@kernel
def _spread(net: Net, rules: Rules, heap: _Heap, source: int, target: int, times: Array) -> None:
    columns, rows = net.nodes.shape
    aim, pace = net.nodes[target // rows, target % rows], net.spacing / rules.top_speed
    size = _set_out(net, rules, heap, source, times)
    while size > 0 and heap.keys[0] <= rules.limit:
        node, size = heap.nodes[0], size - 1
        _sink(heap, size)
        heap.slots[node] = _SETTLED
        if node == target and rules.stops_at_target:
            return
        i, j = node // rows, node % rows
        here, room = net.nodes[i, j], net.clearance[i, j]
        for leg in range(len(rules.legs)):
            k, m = i + rules.legs[leg, 0], j + rules.legs[leg, 1]
            other = k * rows + m
            if not (0 <= k < columns and 0 <= m < rows) or heap.slots[other] == _SETTLED:
                continue
            there = net.nodes[k, m]
            if net.clearance[k, m] < -rules.leeway:
                continue
            time = _sail(net, rules, here, there, times[node], times[other])
            if time < times[other] and _is_clear(net, here, there, room, rules.leeway):
                times[other], slot = time, heap.slots[other]
                if slot == _UNSEEN:
                    slot, size = size, size + 1
                _rise(heap, slot, other, time + pace * _length(aim - there))


@compiled
def _set_out(net: Net, rules: Rules, heap: _Heap, source: int, times: Array) -> int:
    """Queue the first nodes, and return how many they are."""
    (columns, rows), size, reach = net.nodes.shape, 0, rules.head_start
    i, j = source // rows, source % rows
    here, room = net.nodes[i, j], net.clearance[i, j]
    for k in range(max(i - reach, 0), min(i + reach + 1, columns)):
        for m in range(max(j - reach, 0), min(j + reach + 1, rows)):
            node = k * rows + m
            if node == source or _is_clear(net, here, net.nodes[k, m], room, rules.leeway):
                times[node] = 0.0
                _rise(heap, size, node, 0.0)
                size += 1
    return size


@inlined
def _length(way: complex) -> float:
    return math.sqrt(way.real * way.real + way.imag * way.imag)


@inlined
def _sail(net: Net, rules: Rules, a: complex, b: complex, time: float, best: float) -> float:
    """When a leg ends, if that is before `best`."""
    best = min(best, rules.limit)
    ends = _end_of_leg(net, rules, a, b, time, best)
    if not rules.waits or len(net.current) == 1:
        return ends
    calm = net.spacing * _length(b - a) / rules.speed[int(a.real), int(a.imag)]
    last = net.epoch + net.interval * (len(net.current) - 1) if rules.direction > 0 else net.epoch
    while min(ends, best) > time + _WORTH_WAITING * calm:
        if time >= rules.direction * (last - rules.clock):
            break
        time += max(net.interval, calm / _WORTH_WAITING) / 2
        ends = min(ends, _end_of_leg(net, rules, a, b, time, min(ends, best)))
    return ends


@inlined
def _end_of_leg(net: Net, rules: Rules, a: complex, b: complex, time: float, best: float) -> float:
    """By the midpoint rule, in pieces no longer than a spacing. Infinity if it cannot be held."""
    length = _length(b - a)
    pieces = max(math.ceil(length), 1)
    dx, dy = (b.real - a.real) / pieces, (b.imag - a.imag) / pieces
    piece, shrink = net.spacing * length / pieces, rules.direction * pieces / (length + 1e-30)
    speed = (rules.speed[int(a.real), int(a.imag)] + rules.speed[int(b.real), int(b.imag)]) / 2
    began, lasted = time, piece / speed
    for k in range(pieces):
        clock = rules.clock + rules.direction * (time + lasted / 2)
        v = _current(net, clock, a.real + (k + 0.5) * dx, a.imag + (k + 0.5) * dy)
        along, across = shrink * (v.real * dx + v.imag * dy), shrink * (v.imag * dx - v.real * dy)
        if along > 0 and along * along + across * across > speed * speed:
            across = max(abs(across) - rules.slip * along, 0.0)
        spare = speed * speed - across * across
        if spare < 0:
            may_bend = rules.slip > 0 and along > speed
            return _end_of_bend(net, rules, a, b, began, speed) if may_bend else math.inf
        lasted = piece / (along + math.sqrt(spare))
        time += lasted
        if not (lasted >= 0 and time < best):
            return math.inf
    return time


@compiled
def _end_of_bend(
    net: Net, rules: Rules, a: complex, b: complex, time: float, speed: float
) -> float:
    """Where the straight leg cannot be held, a route may bend with the current. Take its mean."""
    length, v = _length(b - a), 0j
    pieces, clock = max(math.ceil(length), 1), rules.clock + rules.direction * time
    for k in range(pieces):
        at = _mix(a, b, (k + 0.5) / pieces)
        v += _current(net, clock, at.real, at.imag)
    v *= (b - a).conjugate() * (rules.direction / (pieces * length + 1e-30))
    spare = speed * speed - max(abs(v.imag) - rules.slip * v.real, 0.0) ** 2
    if spare < 0 or v.real <= 0:
        return math.inf
    return time + net.spacing * length / (v.real + math.sqrt(spare))


@inlined
def _current(net: Net, clock: float, x: float, y: float) -> complex:
    last = len(net.current) - 1
    if last == 0:
        return _bilinear(net.current, 0, x, y)
    at = min(max((clock - net.epoch) / net.interval, 0.0), last - 1e-9)
    return _mix(
        _bilinear(net.current, int(at), x, y),
        _bilinear(net.current, int(at) + 1, x, y),
        at - int(at),
    )


@inlined
def _bilinear(current: Vectors, k: int, x: float, y: float) -> complex:
    i, j = min(int(x), current.shape[1] - 2), min(int(y), current.shape[2] - 2)
    left = _mix(complex(current[k, i, j]), complex(current[k, i, j + 1]), y - j)
    right = _mix(complex(current[k, i + 1, j]), complex(current[k, i + 1, j + 1]), y - j)
    return _mix(left, right, x - i)


@inlined
def _mix(a: complex, b: complex, share: float) -> complex:
    return complex(a.real + share * (b.real - a.real), a.imag + share * (b.imag - a.imag))


@compiled
def _is_clear(net: Net, a: complex, b: complex, room: float, leeway: float) -> bool:
    """Each test steps on by the distance to the nearest land, so none is stepped over."""
    length, gone = _length(b - a), max(room + leeway, net.stride)
    while gone < length:
        at = net.origin + net.spacing * _mix(a, b, gone / length)
        room = -call(net.code, 0.0, at.real, at.imag, net.parameters)[0] / net.spacing
        if room < -leeway:
            return False
        gone += max(room + leeway, net.stride)
    return True


@inlined
def _place(heap: _Heap, slot: int, node: int, key: float) -> None:
    heap.keys[slot], heap.nodes[slot], heap.slots[node] = key, node, slot


@inlined
def _rise(heap: _Heap, slot: int, node: int, key: float) -> None:
    while slot > 0 and heap.keys[(slot - 1) // 2] > key:
        parent = (slot - 1) // 2
        _place(heap, slot, heap.nodes[parent], heap.keys[parent])
        slot = parent
    _place(heap, slot, node, key)


@inlined
def _sink(heap: _Heap, size: int) -> None:
    """Fill the top's place with the entry at `size`, which is the last."""
    node, key, slot = heap.nodes[size], heap.keys[size], 0
    while 2 * slot + 1 < size:
        child = 2 * slot + 1
        child += child + 1 < size and heap.keys[child + 1] < heap.keys[child]
        if heap.keys[child] >= key:
            break
        _place(heap, slot, heap.nodes[child], heap.keys[child])
        slot = child
    _place(heap, slot, node, key)


@kernel
def move_offshore(g: NDArray[np.float32], ratio: int, near: float, nodes: Points) -> None:
    """Move each node that has g above `near` to the deepest water of its own square.

    So a strait that is narrower than the lattice has nodes too. `g` is `ratio` times as fine.
    """
    columns, rows = nodes.shape
    for i in range(1, columns - 1):
        for j in range(1, rows - 1):
            least = g[i * ratio, j * ratio]
            if least <= near:
                continue
            for k in range(i * ratio - ratio // 2, i * ratio + (ratio + 1) // 2):
                for m in range(j * ratio - ratio // 2, j * ratio + (ratio + 1) // 2):
                    if g[k, m] < least:
                        least, nodes[i, j] = g[k, m], complex(k / ratio, m / ratio)
