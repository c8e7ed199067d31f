"""Earliest arrivals and latest departures on a grid, by Dijkstra's method over straight edges.

The vehicle here is given more than the real one has: extra speed, the right to anchor, and a way
over any land that is thinner than two cells. So the latest time at which it can leave a place and
still arrive is later than the real one's, and a trajectory that is later still can be dropped.
"""

import math

from navcore.compiler.addresses import Address, viewer
from navcore.compiler.compiling import compiled, dtype_of, inlined, kernel, separate
from navcore.compiler.kinds import Single, Small
from navcore.search.engine.dynamics import depth
from navcore.search.engine.features import THIN_SHORE, thin_near
from navcore.search.engine.graph_edges import EDGES, REACH, edge_duration
from navcore.search.engine.graph_samples import (
    SAMPLE,
    Sample,
    as_sample,
    current_at,
    is_rough,
    linear_span,
    read_current,
)
from navcore.search.engine.inputs import LATEST_TIME, LatestTime, as_latest
from navcore.search.engine.memory import Workspace, as_workspace
from navcore.search.engine.plane import dot, norm, times
from navcore.search.engine.pruning import least_time
from navcore.search.engine.targets import distance_to_goal

#: How a pass ends, or pauses.
PAUSED, ARRIVED, EMPTIED, TOO_WIDE = range(4)

# A vertex counts as water up to this many cells into the land. A current may be strongest right on
# the shore, so there must be a vertex beyond it.
_DRY = 1.0
# A vertex is sampled again, once this share of its sample's span has passed.
_STALE = 0.6
# From where the current has this share of its speed, the vehicle tries again after so many cells.
_STRONG, _ANCHORED_FOR = 0.8, 2.4
# A pass sets out from, and ends at, vertices within this many cells of its ends.
_AT_END = 1.5
# The forward pass starts at this time, since an earliest time of 0 stands for none.
_JUST_AFTER = 1e-9
# Vertices settled between two pauses: about 20 ms.
_BETWEEN_PAUSES = 20_000
# Of each entry in the queue. They share a line of the cache, which a long front's queue outgrows.
_CHILDREN = 4
#: A pass needs samples only around its front, so they lie in a ring of this many slots.
SLOTS = 1 << 19
# A sample is given up this many slots before its turn, which is more than one vertex's edges take.
_SLOTS_IN_HAND = (2 * REACH + 1) ** 2 + 1


class Vertex:
    slot: Small  # the count of slots when it took its latest, or 0
    settled: Small  # the stamp of the last pass that settled it
    earliest: Single


class Queued:
    key: float
    index: int  # of a vertex; or its complement, if the vehicle has anchored there


class Source:
    index: Small  # of the vertex that offered the earliest arrival, or 0


class Graph:
    """A square of vertices, and the state of a pass over them."""

    vertices: Address[Vertex]
    samples: Address[Sample]
    slot_count: int  # how many have been taken
    latest: Address[LatestTime]  # what a backward pass makes: one for each vertex
    sources: Address[Source]  # likewise for a forward pass; NULL unless its path is wanted
    side: int
    cell: float
    corner: complex  # the place of the first vertex
    tilt: complex  # a clock at x is set back by dot(tilt, x), too little for any edge to gain
    span: float  # the time over which a sample takes the current as linear
    is_rough: bool  # somewhere the current bends too much within a cell
    queue: Address[Queued]
    queue_length: int
    queue_room: int
    sense: float
    stamp: int  # tells this pass's marks from those of earlier ones
    last_key: float
    deadline: float
    settled_count: int
    sample_count: int
    thin_count: int  # of the samples, those in a thin feature
    reached_at: float  # the key to which the forward pass came
    left_at: float  # when it first came to the border, past which it cannot follow a route
    left_low: complex  # the corners of a box round the places where it came there
    left_high: complex
    last: int  # the vertex at which it arrived


as_vertex, VERTEX = viewer(Vertex), dtype_of(Vertex).itemsize
as_queued, QUEUED = viewer(Queued), dtype_of(Queued).itemsize
_as_source, _SOURCE = viewer(Source), dtype_of(Source).itemsize
_as_graph = viewer(Graph)


@kernel
def continue_pass(workspace: Address[Workspace], address: Address[Graph]) -> int:
    """Go on with the pass that `graph.sense` names: 1 from the start, -1 back from the deadline.

    A pass orders vertices by their key: `sense` times the tilted clock. A tilt towards the goal
    draws the two passes to each other, as the bound in A* does.
    """
    w, graph = as_workspace(workspace), _as_graph(address)
    if graph.span == 0:
        graph.span, graph.is_rough = linear_span(w, graph.cell), is_rough(w, graph.cell)
    if graph.settled_count == 0:
        _seed(w, graph)
    for _ in range(_BETWEEN_PAUSES):
        if graph.queue_length == 0:
            return EMPTIED
        key, queued = _pop(graph)
        index = max(queued, ~queued)
        vertex, x = _vertex(graph, index), _place(graph, index)
        t = graph.sense * key + dot(graph.tilt, x)
        graph.settled_count += 1
        if vertex.settled != graph.stamp:
            vertex.settled = graph.stamp
            if graph.sense > 0:
                vertex.earliest, graph.reached_at, graph.last = t, key, index
                if distance_to_goal(w, x) <= _AT_END * graph.cell:
                    return ARRIVED
        elif queued == index:
            continue
        # Nothing reaches it as early as it would have to be left.
        if graph.sense < 0 and t < _earliest(w, graph, vertex, x) - 2 * _AT_END * graph.cell:
            continue
        if graph.sense > 0 and not _is_inside(graph, index):
            _note_leaving(graph, t, x)  # A jet that leads away must not end the pass.
            continue
        if not _is_inside(graph, index) or graph.queue_length + len(EDGES) >= graph.queue_room:
            return TOO_WIDE
        if graph.sense < 0:
            _widen_corridor(graph, index, t)
        _leave(w, graph, index, t, key)
    return PAUSED


@compiled
def _note_leaving(graph: Graph, t: float, x: complex) -> None:
    low, high = (graph.left_low, graph.left_high) if graph.left_at < math.inf else (x, x)
    graph.left_low = complex(min(low.real, x.real), min(low.imag, x.imag))
    graph.left_high = complex(max(high.real, x.real), max(high.imag, x.imag))
    graph.left_at = min(graph.left_at, t)


@compiled
def _earliest(w: Workspace, graph: Graph, vertex: Vertex, x: complex) -> float:
    """No route is at x sooner, even one that leaves the grid and comes back."""
    within = vertex.earliest if vertex.earliest > 0 else graph.reached_at + dot(graph.tilt, x)
    way_back = least_time(w, x - graph.left_high, graph.left_low - x)
    return max(min(within, graph.left_at + way_back), least_time(w, x, -x))


@compiled
def _widen_corridor(graph: Graph, index: int, t: float) -> None:
    """A route may pass a cell or so from the vertices that stand for it."""
    for row in (-graph.side, 0, graph.side):
        for column in (-1, 0, 1):
            place = as_latest(graph.latest + (index + row + column) * LATEST_TIME)
            place.time = max(place.time, t)


@compiled
def _vertex(graph: Graph, index: int) -> Vertex:
    return as_vertex(graph.vertices + index * VERTEX)


@compiled
def _place(graph: Graph, index: int) -> complex:
    return graph.corner + times(graph.cell, complex(index // graph.side, index % graph.side))


@compiled
def _is_inside(graph: Graph, index: int) -> bool:
    i, j = index // graph.side, index % graph.side
    return min(i, j) >= REACH and max(i, j) < graph.side - REACH


@compiled
def _seed(w: Workspace, graph: Graph) -> None:
    if graph.sense < 0 and w.problem.target_count:
        for index in range(graph.side**2):
            if distance_to_goal(w, _place(graph, index)) <= _AT_END * graph.cell:
                _push_seed(graph, graph.deadline, index)
        return
    end, t = (0j, _JUST_AFTER) if graph.sense > 0 else (w.problem.goal, graph.deadline)
    i, j = (
        round((end - graph.corner).real / graph.cell),
        round((end - graph.corner).imag / graph.cell),
    )
    for row in range(i - 1, i + 2):
        for column in range(j - 1, j + 2):
            _push_seed(graph, t, row * graph.side + column)


@compiled
def _push_seed(graph: Graph, t: float, index: int) -> None:
    _push(graph, graph.sense * (t - dot(graph.tilt, _place(graph, index))), index)


@separate
def _leave(w: Workspace, graph: Graph, index: int, t: float, own_key: float) -> None:
    """Offer each neighbour the time of the edge to it. Anchor, if one may be reached later."""
    here, is_last_try = _sampled(w, graph, index, t), True
    for k in range(len(EDGES)):
        i, j = EDGES[k, 0], EDGES[k, 1]
        target = index + i * graph.side + j
        if _vertex(graph, target).settled == graph.stamp:
            continue
        half = i // 2 * graph.side + j // 2
        # Each vertex is sampled by its own clock, which never runs back.
        ahead = graph.cell * dot(graph.tilt, complex(i, j))
        midway = graph.cell * dot(graph.tilt, complex(i // 2, j // 2))
        there = _sampled(w, graph, target, t + ahead)
        near = _sampled(w, graph, index + half, t + midway)
        far = _sampled(w, graph, target - half, t + ahead - midway)
        if there.is_land or (near.is_land and far.is_land):
            continue
        # Simpson's rule. The two vertices beside the middle of the edge stand for it.
        ends = current_at(here, t) + current_at(there, t)
        v = times(1 / 6, ends) + times(1 / 3, current_at(near, t) + current_at(far, t))
        rate = times(1 / 6, here.rate + there.rate) + times(1 / 3, near.rate + far.rate)
        own = here.speed
        if not own == there.speed == near.speed == far.speed:
            own = 6 / (1 / here.speed + 1 / there.speed + 2 / near.speed + 2 / far.speed)
        duration = edge_duration(w, k, graph.sense * graph.cell, v, own)
        if not w.problem.steady:
            halfway = graph.sense * min(duration, graph.span) / 2
            duration = edge_duration(w, k, graph.sense * graph.cell, v + times(halfway, rate), own)
        is_last_try, key = False, own_key + max(duration - graph.sense * ahead, 0.0)
        if key < graph.last_key and (there.offered != graph.stamp or key < there.key):
            there.offered, there.key = graph.stamp, key
            _push(graph, key, target)
            if graph.sources:
                _as_source(graph.sources + target * _SOURCE).index = index
    if not (w.problem.steady or is_last_try) and norm(current_at(here, t)) > _STRONG * here.speed:
        key = own_key + _ANCHORED_FOR * graph.cell
        if key < graph.last_key:
            _push(graph, key, ~index)


@inlined
def _sampled(w: Workspace, graph: Graph, index: int, t: float) -> Sample:
    """A vertex's sample, with a current that is good for an edge that begins at the time t."""
    slot = _vertex(graph, index).slot
    if slot == 0 or graph.slot_count - slot > SLOTS - _SLOTS_IN_HAND:
        return _new_sample(w, graph, index, t)
    sample = as_sample(graph.samples + slot % SLOTS * SAMPLE)
    age = graph.sense * (t - sample.sampled_at)
    if not (w.problem.steady or -_JUST_AFTER <= age <= _STALE * graph.span):
        _read_current(w, graph, sample, t, _place(graph, index))
    return sample


@separate
def _new_sample(w: Workspace, graph: Graph, index: int, t: float) -> Sample:
    graph.slot_count += 1
    _vertex(graph, index).slot = graph.slot_count
    sample, x = as_sample(graph.samples + graph.slot_count % SLOTS * SAMPLE), _place(graph, index)
    sample.offered, sample.is_land = 0, _is_land(w, graph, t, x)
    _read_current(w, graph, sample, t, x)
    return sample


@compiled
def _is_land(w: Workspace, graph: Graph, t: float, x: complex) -> bool:
    for k in range(w.problem.shore_count):
        if depth(w, k, x)[0] > _DRY * graph.cell:
            return not (w.features.term_count and thin_near(w, t, x, graph.cell / 2) & THIN_SHORE)
    return False


@compiled
def _read_current(w: Workspace, graph: Graph, sample: Sample, t: float, x: complex) -> None:
    """A vertex just inside the land stands for the shore, and takes the current there."""
    for k in range(w.problem.shore_count):
        ashore, normal = depth(w, k, x)
        if 0 < ashore <= _DRY * graph.cell:
            x -= times(ashore, normal)
    span = graph.sense * graph.span
    graph.thin_count += read_current(w, sample, t, x, graph.cell, span, graph.is_rough)
    graph.sample_count += 1


@compiled
def _queued(graph: Graph, i: int) -> Queued:
    return as_queued(graph.queue + i * QUEUED)


@compiled
def _push(graph: Graph, key: float, index: int) -> None:
    """The queue is a heap: numba's own needs the reference counts that we do without."""
    i = graph.queue_length
    graph.queue_length += 1
    while i > 0 and _queued(graph, (i - 1) // _CHILDREN).key > key:
        hole, parent = _queued(graph, i), _queued(graph, (i - 1) // _CHILDREN)
        hole.key, hole.index, i = parent.key, parent.index, (i - 1) // _CHILDREN
    _queued(graph, i).key, _queued(graph, i).index = key, index


@separate
def _pop(graph: Graph) -> tuple[float, int]:
    first = _queued(graph, 0).key, _queued(graph, 0).index
    graph.queue_length -= 1
    last, i = _queued(graph, graph.queue_length), 0
    while _CHILDREN * i + 1 < graph.queue_length:
        child = _CHILDREN * i + 1
        least = _queued(graph, child).key
        for other in range(child + 1, min(child + _CHILDREN, graph.queue_length)):
            key = _queued(graph, other).key
            child, least = other if key < least else child, min(key, least)
        hole, lower = _queued(graph, i), _queued(graph, child)
        if lower.key >= last.key:
            break
        hole.key, hole.index, i = lower.key, lower.index, child
    _queued(graph, i).key, _queued(graph, i).index = last.key, last.index
    return first
