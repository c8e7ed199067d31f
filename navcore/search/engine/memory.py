"""The workspace, through which a search reaches all else, and the arena that it allocates from."""

from typing import Any

from navcore.compiler.addresses import Address, viewer
from navcore.compiler.compiling import dtype_of, inlined
from navcore.search.engine.inputs import (
    PIECE,
    SHORE,
    TARGET,
    Corridor,
    Features,
    Model,
    Piece,
    Settings,
    Shore,
    Target,
    as_piece,
    as_shore,
    as_target,
)
from navcore.search.engine.records import (
    EVENT,
    FIRST_LIMIT,
    FIRST_SHORE,
    NODE,
    TIME_STEP,
    Arrival,
    Event,
    Graze,
    GuidedArc,
    Interval,
    Leg,
    State,
    TimeStep,
    Visit,
    as_event,
    as_node,
    as_time_step,
)

#: Bytes above the arena's ceiling, for the few records that `allocate` may still be asked for.
RESERVE = 1 << 16


class Stage:
    """The rates of x, p and mu at one stage of a Runge-Kutta step."""

    x: complex
    p: complex
    mu: float


class Watch:
    """A watcher's level, slope and signed distance at the start of a step, and its peak in it."""

    level: float
    slope: float
    gap: float
    peak: float
    visits: Address[Visit]  # the list of a corner's
    is_met: bool  # whether the front has come to a piece, and when it first did
    met_at: float
    grazes: Address[Graze]  # the list of a curved shore's


class Scales:
    """The engine's units, and what the survey has learnt of the flow."""

    time_unit: float
    length_unit: float
    trip: float  # the distance from the start to the goal
    coarseness: float  # one over the root of the resolution
    tolerance: float  # of one step
    rounding: float  # of the start and the departure
    touch: float  # a distance that counts as none
    slack: float  # a component of a unit p must pass zero by this much to switch
    least_headway: float  # along a shore; a disc's ride ends with less
    pinned: bool  # the start is, as `pinning` explains
    looseness: float  # 1 for formulas; gridded data allows this many times their errors
    flow_time: float  # the longest time step that resolves the flow and the shores
    haste: float  # many vertices make time steps this many times shorter than the flow needs
    shear: float  # from 0.001 to 1: p turns this much more slowly where the shear is weak
    offshore: bool  # somewhere the current pushes the vehicle off a shore
    swept: bool  # somewhere a tide can sweep the square across a lane


class Scratch:
    """The integrator's working space."""

    stages: Address[Stage]
    watches: Address[Watch]  # one for each watcher
    state: State
    piece_range: float  # that of the legs that are integrated next
    dense: bool  # whether the stages hold the latest step's interpolant
    tracing: bool
    halt_at: float  # a repeat ends here. Its steps run past, to be the very steps of the search
    halt_x: complex  # where a trace is then due, or NaN
    repeat: State  # of each of two neighbours
    other_repeat: State
    kept: State  # the repeats, at the last time when they were close
    other_kept: State
    leg: Address[Leg]  # the one that is being integrated, if its clearance is wanted


class Arena:
    """The block of memory from which records are allocated, one after another."""

    top: Address[Any]  # the first free address
    ceiling: Address[Any]  # RESERVE bytes above it are ours too
    compact_at: Address[Any]  # the search pauses for that once the top is above it
    trace_room: int  # the ceiling rises by this many bytes when the search is over


class Front:
    """The state of the search between two time steps, or in a pause."""

    time_steps: Address[TimeStep]  # they lie in a row
    time_step_count: int
    time_step_room: int
    index: int  # of the time step that the front is crossing
    pending: Address[Interval]  # the lists of those that have yet to cross it, and that have
    settled: Address[Interval]
    guided_arcs: Address[GuidedArc]
    visits: Address[Visit]  # those that are due to start their families, the earliest first
    arrivals: Address[Arrival]
    horizon: float  # with pruning, it falls to the time of each arrival
    outlook: float  # a guided arc that cannot arrive by this time waits
    last_time: float  # the search ends here even with no horizon
    surveyed_to: float
    retreat_at: float  # the ends of the time steps that hold those of `Settings`, or 0
    dash_at: float
    rode_at_once: bool  # a ride began within the first unit of time


class Limit:
    """Where a limit of the search was met, and a time before which nothing arrives from there."""

    t: float
    x: complex
    soonest: float


class Progress:
    """The budget, how far the search has come, and what it could not do."""

    steps_left: int
    pause_at: int  # the search returns to Python when fewer steps are left
    searched_to: float
    exhausted: bool
    soonest: float  # no route at all arrives before this
    nearest: float  # the least distance from the front to the goal
    nearest_at: float
    nearest_x: complex
    stalled: Limit  # the integrator could not go on
    unresolved: Limit  # the front has a gap
    chattered: Limit
    circled: Limit  # a ride made too many laps of an island to be followed
    too_thin: Limit
    outrun: Limit  # a changing current gives a polygon a wake
    wrecked: bool  # one has driven a hold ashore


class Workspace:
    """One record for each job, side by side so that a call passes one pointer: `w`."""

    problem: Model
    features: Features
    corridor: Corridor
    settings: Settings
    scales: Scales
    scratch: Scratch
    arena: Arena
    front: Front
    progress: Progress


as_stage, STAGE = viewer(Stage), dtype_of(Stage).itemsize
as_watch, WATCH = viewer(Watch), dtype_of(Watch).itemsize
as_workspace = viewer(Workspace)


@inlined
def allocate(w: Workspace, size: int) -> Address[Any]:
    """Room for a record.

    Whatever can be repeated without bound (an event, a node, an arrival, a new family, a turn of
    a loop) checks `is_full` first. What is under way at that moment ends within RESERVE.
    """
    address = w.arena.top
    w.arena.top = address + size
    return address


@inlined
def is_full(w: Workspace) -> bool:
    return w.arena.top > w.arena.ceiling


@inlined
def exhausted(w: Workspace) -> bool:
    return is_full(w) or w.progress.steps_left <= 0


@inlined
def is_lane(watcher: int) -> bool:
    """Whether it watches a limit of the mode: in open water, a switching function."""
    return FIRST_LIMIT <= watcher < FIRST_SHORE


@inlined
def lane_axis(watcher: int) -> complex:
    """The axis along which this watcher switches the square's control."""
    return 1 + 0j if watcher == FIRST_LIMIT else 1j


@inlined
def shore(w: Workspace, k: int) -> Shore:
    return as_shore(w.problem.shores + k * SHORE)


@inlined
def piece(w: Workspace, k: int) -> Piece:
    """The piece that is the shore k."""
    return as_piece(w.problem.pieces + (k - w.problem.shore_count) * PIECE)


@inlined
def target(w: Workspace, watcher: int) -> Target:
    return as_target(w.problem.targets + (-1 - watcher) * TARGET)


@inlined
def stage(w: Workspace, i: int) -> Stage:
    return as_stage(w.scratch.stages + i * STAGE)


@inlined
def watch(w: Workspace, watcher: int) -> Watch:
    return as_watch(w.scratch.watches + watcher * WATCH)


@inlined
def time_step(w: Workspace, i: int) -> TimeStep:
    return as_time_step(w.front.time_steps + i * TIME_STEP)


@inlined
def event_of(leg: Leg, i: int) -> Event:
    return as_event(leg.events + i * EVENT)


@inlined
def add_node(w: Workspace, s: State) -> None:
    if not is_full(w):
        as_node(allocate(w, NODE)).state = s
