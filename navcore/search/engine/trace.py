"""Integrate each arrival again, keeping every step; and sample a route between steps."""

import math

import numpy as np
from numpy.typing import NDArray

from navcore.compiler.addresses import Address
from navcore.compiler.compiling import compiled, kernel
from navcore.search.engine.arrivals import LATEST
from navcore.search.engine.dynamics import guidance, hamiltonian, motion, shore_at
from navcore.search.engine.families import kink, kink_of_jump
from navcore.search.engine.inputs import END_POINT
from navcore.search.engine.lanes import onto_lane
from navcore.search.engine.memory import (
    Workspace,
    add_node,
    as_workspace,
    exhausted,
    target,
    time_step,
)
from navcore.search.engine.plane import TINY, cross, dot, norm, times, unit
from navcore.search.engine.polygons import is_sharp
from navcore.search.engine.records import (
    BLEND,
    EXIT,
    FREE,
    GOAL,
    GUIDED,
    HOLD,
    JUMP,
    LANE,
    NODE,
    RIDE,
    Arrival,
    Family,
    Node,
    State,
    as_arrival,
    as_family,
    as_node,
)
from navcore.search.engine.releases import jump_from_nothing
from navcore.search.engine.stepper import attempt, interpolate, mu_spent, prime
from navcore.search.engine.targets import arrival_gap
from navcore.search.engine.trajectories import advance, place

# A jump all the way to the normal is infinite: beside it, p was 0 before.
_LARGEST_GAIN = 1e12

# The pieces of a restarted route are shot to meet within this share of a touch. Where a ridge
# has magnified the rounding, shots scatter about the aim, and the best of this many is kept.
_SEAMLESS, _MOST_SHOTS = 0.5, 24
# Each corrects this share of the last one's miss, so that no two scattered shots take turns.
_DAMPING = 0.7

#: In the engine's time. A shorter arc is rounding: a switch located beside a junction.
SLIVER = 2e-8
#: lambda may be this far below zero, by the integrator's error, on a normal extremal.
NO_LAMBDA = 1e-8


@compiled
def trace_arrivals(w: Workspace) -> None:
    address = w.front.arrivals
    while address:
        arrival = as_arrival(address)
        arrival.nodes, arrival.node_count = w.arena.top, 0
        if arrival.t <= w.front.horizon * LATEST and not exhausted(w):
            _trace(w, arrival)
            arrival.node_count = 0 if exhausted(w) else (w.arena.top - arrival.nodes) // NODE
            _sum_up(arrival)
            arrival.kink = max(arrival.kink, _backsliding(w, arrival))
        address = arrival.next


@compiled
def _is_skipped(family: Family, until: float) -> bool:
    """Whether it is a lane that the route leaves before it has begun."""
    return family.kind == GUIDED and until < family.origin.t


@compiled
def _ancestor(arrival: Arrival, generations: int) -> tuple[Address[Family], float, float]:
    """The family and s of an ancestor of the arrival, and when the route leaves it."""
    address, s, until = arrival.family, arrival.s, arrival.t
    for _ in range(generations):
        family = as_family(address)
        if not _is_skipped(family, until):
            until = s if family.kind == EXIT else family.origin.t
        address = family.parent
        if not address:
            break
        s = as_family(address).traced_s
    return address, s, until


@compiled
def _choose_ancestors(w: Workspace, arrival: Arrival) -> int:
    """Give each ancestor its `traced_s`, and count them."""
    family, s, generations = as_family(arrival.family), arrival.s, 0
    while family.parent:
        s = _leading_to(w, family, s) if family.kind == BLEND else family.parent_s
        family, generations = as_family(family.parent), generations + 1
        family.traced_s = s
    return generations


@compiled
def _leading_to(w: Workspace, blend: Family, s: float) -> float:
    """The parent's trajectory that comes to a restart's trajectory s.

    The parent's own need not be evenly spread between the two that were restarted, so shoot for it.
    """
    parent, state, origin = as_family(blend.parent), w.scratch.state, blend.origin
    chord, turn = blend.far_x - origin.x, unit(blend.far_p) - unit(origin.p)
    width, span = math.hypot(norm(chord), norm(turn)), blend.far_s - blend.parent_s
    share, best, least, top = s, s, math.inf, w.arena.top
    for _ in range(_MOST_SHOTS):
        _start(w, parent, blend.parent_s + share * span, origin.t, origin.x + times(s, chord))
        _follow(w, state, origin.t, 0)
        w.arena.top = top
        ahead = dot(state.x - origin.x, chord) + dot(unit(state.p) - unit(origin.p), turn)
        miss = ahead / (width**2 + TINY) - s
        if abs(miss) < least:
            best, least = share, abs(miss)
        if not least * width > _SEAMLESS * w.scales.touch or math.isnan(miss):
            break
        share = min(max(share - _DAMPING * miss, 0.0), 1.0)
    return blend.parent_s + best * span


@compiled
def _start(w: Workspace, family: Family, s: float, until: float, due_at: complex) -> None:
    """Put a trajectory's first state in the scratch space, to be traced to that time and place."""
    w.scratch.state, w.scratch.tracing, w.scratch.halt_at = family.origin, False, np.inf
    place(w, family, s, w.scratch.state)
    w.scratch.tracing, w.scratch.halt_x = True, due_at
    w.scratch.halt_at = np.inf if w.scratch.state.mode >= RIDE else until


@compiled
def _follow(w: Workspace, state: State, until: float, index: int) -> int:
    """Advance in the search's own time steps, from that of `index` on. Return the one reached."""
    is_guided_arc = state.mode >= RIDE
    while index + 1 < w.front.time_step_count and time_step(w, index).end < state.t:
        index += 1
    while state.t < until and index < w.front.time_step_count and not exhausted(w):
        advance(w, state, min(until if is_guided_arc else np.inf, time_step(w, index).end), -1.0)
        index += time_step(w, index).end <= until
        if state.t < min(until, time_step(w, index - 1).end if index else 0.0):
            break
    return index


@compiled
def _due_at(w: Workspace, arrival: Arrival, generation: int) -> complex:
    """The place at which the route leaves an ancestor; or NaN, if that is not known exactly."""
    if generation == 0:
        return w.problem.goal if arrival.watcher == GOAL else complex(math.nan)
    address, s, until = _ancestor(arrival, generation - 1)
    child = as_family(address)
    if child.kind == EXIT or _is_skipped(child, until):
        return complex(math.nan)
    return child.origin.x + times(s, child.far_x - child.origin.x)


@compiled
def _trace(w: Workspace, arrival: Arrival) -> None:
    generations, index, state = _choose_ancestors(w, arrival), 0, w.scratch.state
    arrival.defect, arrival.kink, arrival.is_joined = 0.0, 0.0, False
    for generation in range(generations, -1, -1):
        address, s, until = _ancestor(arrival, generation)
        family, x, p, mu = as_family(address), state.x, state.p, state.mu
        if _is_skipped(family, until):
            continue
        arrival.is_joined |= family.joined_at < until
        is_last_hold = family.kind == EXIT and family.holds and arrival.t - s < SLIVER
        if is_last_hold and not w.problem.target_count:
            break  # The ride has reached the goal. A hold would only wipe out its p.
        _start(w, family, s, until, _due_at(w, arrival, generation))
        if generation == generations:
            state.p, state.mu = unit(state.p), 0.0
        else:
            state.mu = mu
            if w.problem.disc and family.kind == GUIDED and family.jump_shore < 0:
                arrival.kink = max(arrival.kink, kink(w, state, p))
            if family.jump_shore >= 0:
                arrival.kink = max(arrival.kink, kink_of_jump(w, family.jump_shore, x))
            arrival.defect = max(arrival.defect, norm(state.x - x), _join(w, family, state, p))
        index = _follow(w, state, until, index)
    arrival.defect = max(arrival.defect, arrival_gap(w, arrival.watcher, state.x, state.p))
    if state.aground_at < arrival.t:
        arrival.defect = np.inf
    arrival.lam = dot(unit(state.p), motion(w, state, state.t, state.x, state.p)[0])
    arrival.normal = arrival.lam > -NO_LAMBDA
    if arrival.watcher < GOAL and target(w, arrival.watcher).kind == END_POINT:
        arrival.normal &= dot(unit(state.p), target(w, arrival.watcher).along) > -NO_LAMBDA
    add_node(w, state)


@compiled
def _sum_up(arrival: Arrival) -> None:
    arrival.released_at, arrival.switches = 0.0, 0
    for i in range(arrival.node_count):
        state = as_node(arrival.nodes + i * NODE).state
        arrival.switches = max(arrival.switches, state.switches)
        if state.p == 0:
            arrival.released_at = state.t
        if state.mode == HOLD and i == arrival.node_count - 1:
            arrival.released_at = math.inf


@compiled
def _backsliding(w: Workspace, arrival: Arrival) -> float:
    """The angle by which mu, where it moves the wrong way on a ride, turns p in all."""
    angle = 0.0
    for i in range(arrival.node_count - 1):
        node = arrival.nodes + i * NODE
        state = as_node(node).state
        spent = as_node(node + NODE).state.mu - state.mu
        if state.mode == RIDE and spent < 0 and state.t >= arrival.released_at:
            angle -= spent * norm(shore_at(w, state.shore, state.x)[1]) / norm(state.p)
    return angle


@compiled
def _join(w: Workspace, family: Family, state: State, before: complex) -> float:
    """Scale p so that psi is continuous, with a node for a jump. Return the angle left over."""
    if family.jump_shore < 0:
        state.p = times(norm(before), unit(state.p))
        return norm(state.p - before) / norm(before) if family.kind == BLEND else 0.0
    after = unit(state.p)
    gain, gradient = _jump(w, family.jump_shore, state, before)
    normal = unit(gradient)
    mode, shore = state.mode, state.shore
    state.mode, state.shore, state.p = JUMP, family.jump_shore, before
    if gain < _LARGEST_GAIN * norm(before):
        add_node(w, state)
        state.p = times(gain, after)
        state.mu += dot(state.p - before, normal) / norm(gradient)
    else:
        jump_from_nothing(w, state, gradient)
        state.p = after
    state.mode, state.shore = mode, shore
    return 0.0


@compiled
def _jump(w: Workspace, k: int, state: State, before: complex) -> tuple[float, complex]:
    """The length of p after a jump to the state's direction, and the gradient that it is along."""
    after = unit(state.p)
    if not is_sharp(w, k):
        gradient = shore_at(w, k, state.x)[1]
        return abs(cross(gradient, before) / cross(gradient, after)), gradient
    gain = abs(hamiltonian(w, state.t, state.x, before) / hamiltonian(w, state.t, state.x, after))
    jump = after - times(1 / gain, before)
    return gain, times(w.scales.length_unit, unit(jump) if jump != 0 else after)


@compiled
def _place_in_step(w: Workspace, node: Address[Node], t: float, is_new: bool) -> complex:
    state = as_node(node).state
    h = as_node(node + NODE).state.t - state.t
    if is_new:
        prime(w, state)
        attempt(w, state, h)
    return interpolate(w, state, h, (t - state.t) / h)[0] if h > 0 else state.x


@kernel
def sample(
    workspace: Address[Workspace],
    nodes: Address[Node],
    indices: NDArray[np.int64],
    t: NDArray[np.float64],
    out: NDArray[np.complex128],
) -> None:
    """Rows of x, u, p and the mu spent, each by one step from the node before its time.

    If `out` has one column, it gets x alone, by interpolation.
    """
    w = as_workspace(workspace)
    if out.shape[1] == 1:
        for i in range(len(t)):
            is_new = i == 0 or indices[i] != indices[i - 1]
            out[i, 0] = _place_in_step(w, nodes + indices[i] * NODE, t[i], is_new)
        return
    for i in range(len(t)):
        state = as_node(nodes + indices[i] * NODE).state
        h = t[i] - state.t
        prime(w, state)
        x, p, _ = attempt(w, state, h)
        if state.mode == LANE:
            x = onto_lane(w, state.axis, t[i], x)
        if state.mode != FREE or w.problem.speed:
            u = guidance(w, state, t[i], x, p)[0]
        else:
            u = unit(p) if w.problem.disc else state.u
        if state.mode != FREE and not w.problem.disc:
            # At a shore's very tip, or where two lanes cross, a control is rounding over rounding.
            u = complex(min(max(u.real, -1.0), 1.0), min(max(u.imag, -1.0), 1.0))
        out[i, 0], out[i, 1], out[i, 2], out[i, 3] = x, u, p, mu_spent(w, state, h)
