"""The trajectories of a family: where each starts, and its chain of legs, integrated on demand."""

import math

from navcore.compiler.addresses import NULL, Address, address_of
from navcore.compiler.compiling import compiled, inlined, separate
from navcore.search.engine.dashes import turn_on_cue
from navcore.search.engine.dynamics import (
    CONTROL_LIMIT,
    current,
    depth,
    guidance,
    motion,
    onto_shore,
    speed,
)
from navcore.search.engine.integration import ON_TIME, STALLED, add_event, integrate
from navcore.search.engine.lanes import onto_lane
from navcore.search.engine.laps import has_circled
from navcore.search.engine.limits import meet
from navcore.search.engine.memory import Workspace, allocate, time_step
from navcore.search.engine.plane import dot, norm, times, unit
from navcore.search.engine.quiet import LONG_QUIET, QUIET
from navcore.search.engine.records import (
    BLEND,
    COAST,
    EVENT,
    EXIT,
    FAMILY,
    FIRST_LIMIT,
    FIRST_SHORE,
    FREE,
    GOAL,
    GUIDED,
    HOLD,
    INTERVAL,
    LANE,
    LEG,
    RIDE,
    Family,
    Interval,
    Leg,
    State,
    as_family,
    as_interval,
    as_leg,
)
from navcore.search.engine.releases import release
from navcore.search.engine.tangents import has_tangents, land_tangent, set_exit_tangent
from navcore.search.engine.targets import distance_to_goal
from navcore.search.engine.watchers import read

# A vehicle lingers by a shore if the current leaves it less than this speed to get away with.
_LINGERING_SPEED = 1e-3
# As a lane uses up the control, the exits on that side switch back ever sooner, and p only moves by
# the cube of what is spare. The slack shrinks alike, or the exits of the two sides would not meet.
_LITTLE_TO_SPARE, _LEAST_SLACK = 0.03, 1e-18
# Neighbours may be this many time steps' travel apart: the flow changes little over one.
_SPACING = 1.2
# Beyond this many trip lengths from the goal, the spacing is this share of the excess.
_FAR, _FAR_SPACING = 1.5, 0.1
# Events are kept within this many spacings, so that both of two neighbours have theirs.
_EVENT_RANGE = 1.5
# A trajectory born this many touches from a shore was not born on it.
_CLEAR_TOUCHES = 100
# Only the direction of p matters, so it is rescaled before its square can overflow.
_LARGEST_SQUARE = 1e200
# A trajectory this many trip lengths away has been swept off, and its stall costs no route.
_SWEPT_OFF = 1e3
# A ride whose free control has this little across the shore has stalled at the shore's tip.
_TIP_SLOPE = 1e-5
# A speed below this is none, and a current within this angle of a curve may graze it.
_NO_SPEED, _GRAZING = 1e-4, 0.2
# With less of the control along the shore, a turn of p would change its length by far more.
_AMPLE_HEADWAY = 0.3
# The touches by which a ride may stay off a sharp tip. At a whole one it would be aground.
_LEEWAY = 0.9


@compiled
def spacing(w: Workspace, index: int, x: complex) -> float:
    """How far apart neighbours may be in a time step. Far from the goal the front is coarser."""
    far = distance_to_goal(w, x) - _FAR * w.scales.trip
    return max(_SPACING * time_step(w, index).length, _FAR_SPACING * far) * w.scales.coarseness


@compiled
def new_family(
    w: Workspace, kind: int, parent: Address[Family], parent_s: float, origin: State
) -> Family:
    family = as_family(allocate(w, FAMILY))
    family.kind, family.parent, family.parent_s, family.origin = kind, parent, parent_s, origin
    family.jump_shore, family.side, family.holds, family.moved_to = -1, 0j, False, NULL
    family.way_back, family.joined_at = 0j, math.inf
    if parent and kind != BLEND:  # Nothing branches off one that is yet to hold.
        old = as_family(parent)
        family.origin.has_held |= old.holds or old.origin.has_held or old.origin.holds_left > 0
    family.far_x, family.far_p, family.far_s = origin.x, origin.p, parent_s
    return family


@compiled
def place(w: Workspace, family: Family, s: float, state: State) -> None:
    """Turn a copy of the family's origin into the first state of its trajectory s."""
    if family.kind != EXIT:
        state.x += times(s, family.far_x - state.x)
        state.p += times(s, family.far_p - state.p)
        if w.settings.scouting:  # It restarts from neighbours too far apart for their chord to do.
            state.x += times(_bulge(family, s), unit(state.p))
        return
    early = state.t - s
    integrate(w, state, s, -1.0)
    tidy(w, state)
    if early > 0:  # It turns back just short of a lane.
        incoming = state.u - family.side + current(w, state.t, state.x)[0]
        state.t, state.x = s, state.x - times(early, incoming)
    state.quiet_until = s + QUIET
    velocity = force = 0j
    if has_tangents(w):
        velocity, force, _ = motion(w, state, s, state.x, state.p)
    if family.holds:
        state.mode, state.has_held = HOLD, True
    else:
        _leave(w, state, family.side, s)
    if has_tangents(w):
        set_exit_tangent(w, state, velocity, force)


@compiled
def _leave(w: Workspace, state: State, side: complex, s: float) -> None:
    """Turn a guided arc's state into that of its exit to one side."""
    if state.mode == LANE:
        spare = 1 - dot(guidance(w, state, s, state.x, state.p)[0], side)
        state.slack = min(max((spare / _LITTLE_TO_SPARE) ** 3, _LEAST_SLACK), 1.0)
    was_riding, state.mode, state.u = state.mode == RIDE, FREE, state.u + side
    if was_riding and not w.problem.disc:
        outwards = -dot(depth(w, state.shore, state.x)[1], motion(w, state, s, state.x, state.p)[0])
        state.quiet_until = s + (LONG_QUIET if outwards < _LINGERING_SPEED else QUIET)


@compiled
def _bulge(family: Family, s: float) -> float:
    """How far the front, which is normal to p, lies ahead of the family's chord at s."""
    chord, turn = family.far_x - family.origin.x, unit(family.far_p) - unit(family.origin.p)
    return s * (1 - s) / 2 * dot(chord, turn)


@compiled
def tidy(w: Workspace, s: State) -> None:
    """Remove a guided arc's drift: from its shore, and of p from the control."""
    if s.mode in (RIDE, HOLD) and not _creeps_from_a_pinned_start(w, s):
        s.x = onto_shore(w, s.shore, s.x, _LEEWAY * w.scales.touch)
    if s.mode == LANE:
        s.x = onto_lane(w, s.axis, s.t, s.x)
    if s.mode == RIDE and w.problem.disc:
        u, velocity = guidance(w, s, s.t, s.x, s.p)[:2]
        headway, along = dot(unit(u), unit(velocity)), dot(s.p, unit(velocity))
        # To keep p's part along the shore is to keep the Hamiltonian.
        s.p = times(along / headway if abs(headway) > _AMPLE_HEADWAY else norm(s.p), unit(u))


@compiled
def _creeps_from_a_pinned_start(w: Workspace, s: State) -> bool:
    """With so little headway, even a shift by a touch would turn the control, and p with it."""
    if not (w.scales.pinned and s.mode == RIDE and abs(depth(w, s.shore, s.x)[0]) < w.scales.touch):
        return False
    return guidance(w, s, s.t, s.x, s.p)[CONTROL_LIMIT] > -(_AMPLE_HEADWAY**2)


@compiled
def _new_leg(
    w: Workspace,
    family: Address[Family],
    s: float,
    index: int,
    previous: Address[Leg],
    start: State,
) -> Leg:
    leg = as_leg(allocate(w, LEG))
    leg.end, leg.family, leg.s, leg.time_step, leg.previous = start, family, s, index, previous
    leg.next, leg.events, leg.event_count, leg.sibling = NULL, w.arena.top, 0, NULL
    leg.exact, leg.cover, leg.dominated, leg.noticed = NULL, -1.0, False, False
    leg.clearance, leg.clear_angle, leg.moved_to = math.inf, math.inf, NULL
    return leg


@separate
def launch(w: Workspace, family: Family, s: float, index: int, coarse: bool) -> Leg:
    """The first leg of a trajectory, in the time step `index`. A leg of no length precedes it."""
    birth = _new_leg(w, address_of(family), s, index - 1, NULL, family.origin)
    birth.end.coarse = coarse and birth.end.mode == RIDE  # A lane would magnify the error.
    place(w, family, s, birth.end)
    birth.end.coarse, birth.heading = coarse, unit(birth.end.p)
    return _next_leg(w, birth)


@compiled
def following(w: Workspace, leg: Leg) -> Leg:
    return as_leg(leg.next) if leg.next else _next_leg(w, leg)


@separate
def _next_leg(w: Workspace, previous: Leg) -> Leg:
    index = previous.time_step + 1
    leg = _new_leg(w, previous.family, previous.s, index, address_of(previous), previous.end)
    previous.next = address_of(leg)
    _integrate_leg(w, leg)
    return leg


@compiled
def widen(w: Workspace, leg: Leg, wanted: float) -> None:
    """Integrate a leg again, if it lacks the events of pieces within the distance wanted."""
    if leg.piece_range < wanted:
        leg.end, leg.events = as_leg(leg.previous).end, w.arena.top
        _integrate_leg(w, leg)


@separate
def _integrate_leg(w: Workspace, leg: Leg) -> None:
    near = _EVENT_RANGE * spacing(w, leg.time_step, leg.end.x)
    if not as_leg(leg.previous).previous and as_family(leg.family).kind not in (BLEND, GUIDED):
        _add_birth_events(w, leg.end, near)
    w.scratch.leg = address_of(leg) if w.features.term_count else NULL
    advance(w, leg.end, time_step(w, leg.time_step).end, near)
    w.scratch.leg, leg.piece_range, leg.heading = NULL, w.scratch.piece_range, unit(leg.end.p)
    leg.event_count = (w.arena.top - leg.events) // EVENT


@compiled
def _add_birth_events(w: Workspace, s: State, near: float) -> None:
    """What a trajectory moves away from peaks at its birth, in line with its neighbours' events."""
    velocity, force, _ = motion(w, s, s.t, s.x, s.p)
    if not w.problem.target_count and dot(velocity, s.x - w.problem.goal) >= 0:
        add_event(w, s, GOAL, s.t, s.x, s.p, velocity, velocity, near)
    for watcher in range(-w.problem.target_count, GOAL):
        if read(w, s, watcher, s.t, s.x, s.p, velocity, force)[1] <= 0:
            add_event(w, s, watcher, s.t, s.x, s.p, velocity, velocity, near)
    for k in range(w.problem.shore_count):
        ashore, normal = depth(w, k, s.x)
        if ashore < -_CLEAR_TOUCHES * w.scales.touch and dot(normal, velocity) <= 0:
            add_event(w, s, FIRST_SHORE + k, s.t, s.x, s.p, velocity, velocity, near)


@separate
def advance(w: Workspace, s: State, until: float, near: float) -> None:
    """Integrate to `until`, within one time step. Only a guided arc can end sooner."""
    if not 1 / _LARGEST_SQUARE < dot(s.p, s.p) < _LARGEST_SQUARE:
        s.p = unit(s.p)
    while s.mode != COAST:
        stop = integrate(w, s, until, near)
        if stop == STALLED:
            _note_a_stall(w, s)
        if stop == ON_TIME or s.mode >= RIDE:
            # A shift onto the lane would take it off the shore that it has just met.
            if not (s.mode == LANE and stop >= FIRST_SHORE):
                tidy(w, s)
            if w.settings.shoreward != 0 and s.mode in (FREE, HOLD):
                turn_on_cue(w, s)
            return
        if stop >= FIRST_SHORE and s.mode != HOLD:
            velocity = motion(w, s, s.t, s.x, s.p)[0]
            s.mode, s.shore, s.holds_left = HOLD, stop - FIRST_SHORE, s.holds_left - 1
            s.has_held = True
            if has_tangents(w):
                land_tangent(w, s, velocity)
            if guidance(w, s, s.t, s.x, s.p)[CONTROL_LIMIT] <= w.scales.touch:
                continue  # Or else the current already drives it ashore.
        if stop == FIRST_LIMIT:
            tidy(w, s)
            release(w, s, near)
        else:
            w.progress.wrecked |= s.mode == HOLD and not w.problem.steady
            velocity = motion(w, s, s.t, s.x, s.p)[0]
            s.mode, s.axis = COAST, unit(velocity) if norm(velocity) < math.inf else 0j
            s.aground_at = min(s.aground_at, s.t)
    s.t, s.x = until, s.x + times(until - s.t, s.axis)


@compiled
def _note_a_stall(w: Workspace, s: State) -> None:
    if has_circled(w, s):
        if not w.settings.prune:
            meet(w, w.progress.circled, s.t, s.x)
    elif not (_is_lost_anyway(w, s) or _has_ridden_to_a_pole(w, s)):
        meet(w, w.progress.stalled, s.t, s.x)


@compiled
def _is_lost_anyway(w: Workspace, s: State) -> bool:
    if s.mode == HOLD:
        return True  # It is stuck at the very tip of a shore; its neighbours go round.
    for k in range(w.problem.shore_count):
        if depth(w, k, s.x)[0] > w.scales.touch:
            return True
    if w.problem.speed and _has_lost_its_speed(w, s):
        return True
    return s.aground_at < s.t or norm(s.x) > _SWEPT_OFF * w.scales.trip


@compiled
def _has_lost_its_speed(w: Workspace, s: State) -> bool:
    """The vehicle cannot go where its speed ends. Only a graze of that edge could lead further."""
    (k, gradient), v = speed(w, s.t, s.x), current(w, s.t, s.x)[0]
    if not k < _NO_SPEED:
        return False
    if norm(v) < _NO_SPEED or gradient == 0:
        return True
    return w.problem.steady and abs(dot(unit(v), unit(gradient))) > _GRAZING


@compiled
def _has_ridden_to_a_pole(w: Workspace, s: State) -> bool:
    """A ride ends in one if the disc has no headway, or the free control runs along the shore."""
    if s.mode != RIDE:
        return False
    if w.problem.disc:
        return guidance(w, s, s.t, s.x, s.p)[CONTROL_LIMIT] > 0
    return abs(dot(depth(w, s.shore, s.x)[1], s.axis)) < _TIP_SLOPE


@compiled
def add_interval(
    w: Workspace, family: Address[Family], sa: float, a: Leg, sb: float, b: Leg
) -> Interval:
    """Queue the trajectories between two first legs, to be examined from there."""
    interval = as_interval(allocate(w, INTERVAL))
    set_span(interval, as_family(family), sa, sb)
    interval.examined = interval.cloned = False
    interval.widest = interval.skew = interval.bow = interval.straying = interval.fold = 0.0
    interval.first_a = interval.a = address_of(a)
    interval.first_b = interval.b = address_of(b)
    interval.next, w.front.pending = w.front.pending, address_of(interval)
    return interval


@compiled
def set_span(interval: Interval, family: Family, sa: float, sb: float) -> None:
    interval.family, interval.sa, interval.sb = address_of(family), sa, sb
    origin, spread = family.origin, 1.0
    if family.kind != EXIT:
        spread = norm(family.far_x - origin.x) + norm(family.far_p - origin.p) / norm(origin.p)
    interval.born_apart = (sb - sa) * spread


@inlined
def separation(a: Leg, b: Leg, length: float) -> float:
    """The distance between two ends. An angle of p counts as the arc that it cuts in `length`."""
    apart = norm(a.end.x - b.end.x)
    if a.end.mode == HOLD or b.end.mode == HOLD or a.end.holds_left != b.end.holds_left:
        return apart
    return apart + length * norm(a.heading - b.heading)
