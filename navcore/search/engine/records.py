"""Everything that the search stores, and the arena that it is stored in."""

from typing import Any

from navcore.compiler.addresses import Address, Code, viewer
from navcore.compiler.compiling import dtype_of, inlined

# How a state moves. A guided arc (RIDE to TIE) keeps to a curve, and may leave it at any time.
FREE = 0
SLIDE = 1  # stands in for chatter around a slow lane
COAST = 2  # straight on, where the flow cannot be integrated
JUMP = 3  # only in a trace: the multiplier jumps
HOLD = 4  # waits on a shore with p = 0
RIDE = 5
LANE = 6  # a singular arc
FLAT_LANE = 7  # one across which the current has no curvature
TIE = 8  # one in a current that is the same to either side

# The watchers of a trajectory: the goal, two limits of its mode, then one for each shore.
# The targets of a goal that is a set take the goal's place, and count down from -1.
GOAL, FIRST_LIMIT, FIRST_SHORE = 0, 1, 3

# Kinds of target.
END_POINT, LINE, RIM = 0, 1, 2

# Kinds of family.
FAN = 0  # s turns the costate: at the start, or in a jump of mu
GUIDED = 1  # a single trajectory
EXIT = 2  # s is the time of leaving a guided arc
BLEND = 3  # s runs between two close states: a restart of its parent

#: The size of the table of cells.
CELLS = 1 << 14
#: Bytes above the arena's ceiling, for the few records that `allocate` may still be asked for.
RESERVE = 1 << 16


class State:
    t: float
    x: complex
    p: complex  # psi - mu grad g
    mu: float  # the integral of -mu', over all shores
    u: complex  # the square's control; on a guided arc, its fixed part
    step: float
    coarse: bool  # integrated to a loose tolerance: it only shows where the front lies
    mode: int
    axis: complex  # the square's free control on a guided arc; the disc's direction of riding
    lean: float  # the free control on a tie, where any would do
    shore: int
    switches: int
    switched_at: float
    swing: float  # the time between the last two switches
    holds_left: int  # at how many more shores it is to wait until it is pushed off
    aground_at: float
    struck: int  # the first piece of a polygon that it ran into, or -1
    rough_at: float  # from when on it is only near an extremal
    quiet_until: float  # it sets out touching what it left, which is no new junction


class Node:
    """A state of a traced route, at the start of a step."""

    state: State


class Family:
    """Extremals with one parameter s, which branch off the trajectory `parent_s` of `parent`."""

    kind: int
    parent: Address["Family"]
    parent_s: float
    origin: State
    jump_shore: int  # where p jumps on the way from the parent, or -1
    side: complex  # EXIT: the free part of the control that leaves
    holds: bool  # EXIT: it stays on the shore instead
    far_x: complex  # BLEND: x at s = 1
    far_p: complex  # FAN and BLEND: p at s = 1
    far_s: float  # BLEND: parent_s at s = 1


class Leg:
    """One trajectory of a family over one time step."""

    end: State
    family: Address[Family]
    s: float
    time_step: int
    previous: Address["Leg"]
    next: Address["Leg"]
    events: Address["Event"]  # they lie in a row
    event_count: int
    exact: Address["Leg"]  # on a coarse first leg: the same one, to the full tolerance
    sibling: Address["Leg"]  # the next in the time step's list
    clearance: float  # its least distance from a spot, if that is within a spacing
    clear_angle: float  # how far it could have been turned at its start and still be clear
    piece_range: float  # it has the events of the pieces within this distance
    cover: float  # the radius around its end that others reach; -1 until it is asked for
    dominated: bool
    noticed: bool


class Event:
    """A peak of a watcher. Its value is zero at an arrival or a junction."""

    watcher: int
    value: float
    gap: float  # how far it is from the thing watched
    facing: complex  # a direction that turns where the value bends
    t: float
    x: complex
    p: complex
    u: complex


class Interval:
    """The trajectories of a family between two neighbours, examined up to the legs a and b."""

    family: Address[Family]
    sa: float
    sb: float
    first_a: Address[Leg]
    first_b: Address[Leg]
    a: Address[Leg]
    b: Address[Leg]
    next: Address["Interval"]
    widest: float  # the greatest distance between them so far
    cloned: bool  # a copy of it holds where it runs aground


class GuidedArc:
    leg: Address[Leg]
    last_exit: Address[Leg]  # its latest trajectory to leave, on each side
    last_other_exit: Address[Leg]
    silent: bool  # the other half of the search follows its exits
    next: Address["GuidedArc"]


class Arrival:
    family: Address[Family]
    s: float
    t: float
    watcher: int  # the goal, or one of its targets
    next: Address["Arrival"]
    nodes: Address[Node]  # the traced states lie in a row
    node_count: int
    defect: float  # the largest gap between the pieces of the trace
    normal: bool  # lambda >= 0, and at the end of a goal p does not point away from the rest


class TimeStep:
    end: float
    length: float
    trajectories: Address[Leg]
    guided_arcs: Address[Leg]
    reached: Address["ReachedPoint"]
    reached_count: int
    sorted_along: complex


class ReachedPoint:
    """A point that is reached at the end of a time step."""

    key: float
    x: complex
    v: complex


class Shore:
    function: Address[Code]
    parameters: Address[float]  # what it is called with
    simple: bool  # a line or a circle


class Piece:
    """An edge or a convex corner of a polygon, with land on its left.

    Lengths are in the user's units, and places count from the start.
    """

    is_corner: bool
    at: complex  # the corner, or the edge's first end
    along: complex  # the direction of the edge, or of the one that leaves the corner
    before: complex  # the same, or that of the one that enters the corner
    length: float
    margin: float
    first_inset: float  # by how much the edge shortens at each end as it moves into the land
    last_inset: float
    first_vertex: int
    last_vertex: int
    run_centre: complex  # a circle around this piece and some that follow it
    run_radius: float


class Visit:
    """A trajectory at a sharp corner."""

    leg: Address[Leg]
    corner: int
    t: float
    p: complex
    u: complex
    side: float  # the way in which its fan turns, or 0 for the visit itself
    next_due: Address["Visit"]
    next: Address["Visit"]


class Target:
    """A wet part of a goal, or an end of one. Its units are those of a `Piece`."""

    kind: int
    at: complex  # the end, the middle of the line, or the centre of the rim
    along: complex  # into the part from its end; along the line; or to the middle of the rim
    half_length: float
    radius: float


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


class Cell:
    """What a cell of the plane was found to hold, kept in a hash table."""

    key: int
    holds: int


class Features:
    """The formulas, as terms that can be enclosed. There are none if nothing can be thin."""

    terms: Address[Any]  # they lie in a row
    term_count: int
    moving: bool  # whether they depend on t
    cells: Address[Cell]


class Model:
    """The problem. Its functions are native code, and work in the user's units."""

    flow: Address[Code]
    free_step: Address[Code]  # a faster step in open water, or NULL
    parameters: Address[float]  # what the two are called with
    shores: Address[Shore]  # they lie in a row
    shore_count: int
    pieces: Address[Piece]  # they lie in a row
    piece_count: int
    stride: float  # in the user's units: a longer time step would pass too many pieces
    targets: Address[Target]  # they lie in a row; a goal that is a point has none
    target_count: int
    disc: bool
    speed: Address[Code]  # the disc's radius and its gradient, or NULL if it is constant
    speed_parameters: Address[float]
    slowness: float  # one over the speed, or over a typical one if it varies
    steady: bool  # neither the current nor the speed depends on time
    cell: float  # of gridded data, in the user's units; 0 for formulas
    start: complex
    departure: float
    goal: complex  # or a set's nearest point; in the engine's units, once they are chosen
    goal_low: complex  # the corners of a box around a set, from that point
    goal_high: complex
    least_v: complex  # bounds on each component of the current
    most_v: complex  # where the speed exceeds 1, these hold the excess too


class Settings:
    """What the caller asks of this search."""

    resolution: float
    prune: bool  # drop what is dominated, and stop at the first arrival
    share: int  # 0 or 1: the half of the front that this search follows; -1 for all of it


class Scales:
    """The engine's units, and what the survey has learnt of the flow."""

    time_unit: float
    length_unit: float
    tolerance: float  # of one step
    touch: float  # a distance that counts as none
    looseness: float  # 1 for formulas; gridded data allows this many times their errors
    flow_time: float  # the longest time step that resolves the flow and the shores
    shear: float  # from 0.001 to 1: p turns this much more slowly where the shear is weak
    offshore: bool  # somewhere the current pushes the vehicle off a shore


class Scratch:
    """The integrator's working space."""

    stages: Address[Stage]
    watches: Address[Watch]  # one for each watcher
    state: State
    piece_range: float  # that of the legs that are integrated next
    dense: bool  # whether the stages hold the latest step's interpolant
    tracing: bool
    halt_at: float  # a repeat ends here. Its steps run past, to be the very steps of the search
    repeat: State  # of each of two neighbours
    other_repeat: State
    kept: State  # the repeats, at the last time when they were close
    other_kept: State
    leg: Address[Leg]  # the one that is being integrated, if its clearance is wanted


class Arena:
    """The block of memory from which records are allocated, one after another."""

    top: Address[Any]  # the first free address
    ceiling: Address[Any]  # RESERVE bytes above it are ours too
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


class Limit:
    """Where a limit of the search was met, and a time before which nothing arrives from there."""

    t: float
    x: complex
    soonest: float


class LatestTime:
    time: float


class Corridor:
    """The latest time at which a route may pass each node of a grid. In the user's units."""

    latest: Address[LatestTime]  # row by row; NULL if there is no corridor
    rows: int
    columns: int
    origin: complex
    spacing: float
    clock: float  # the unit of its times


class Progress:
    """The budget, how far the search has come, and what it could not do."""

    steps_left: int
    pause_at: int  # the search returns to Python when fewer steps are left
    searched_to: float
    exhausted: bool
    nearest: float  # the least distance from the front to the goal
    nearest_at: float
    nearest_x: complex
    stalled: Limit  # the integrator could not go on
    unresolved: Limit  # the front has a gap
    chattered: Limit
    too_thin: Limit
    outrun: Limit  # a changing current gives a polygon a wake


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


(
    NODE,
    FAMILY,
    LEG,
    EVENT,
    INTERVAL,
    GUIDED_ARC,
    ARRIVAL,
    TIME_STEP,
    REACHED_POINT,
    SHORE,
    STAGE,
    WATCH,
) = (
    dtype_of(record).itemsize
    for record in (
        *(Node, Family, Leg, Event, Interval, GuidedArc),
        *(Arrival, TimeStep, ReachedPoint, Shore, Stage, Watch),
    )
)
as_node, as_family, as_leg, as_event = viewer(Node), viewer(Family), viewer(Leg), viewer(Event)
as_interval, as_guided_arc, as_arrival = viewer(Interval), viewer(GuidedArc), viewer(Arrival)
as_time_step, as_reached_point, as_shore = viewer(TimeStep), viewer(ReachedPoint), viewer(Shore)
as_latest, LATEST_TIME = viewer(LatestTime), dtype_of(LatestTime).itemsize
as_piece, PIECE = viewer(Piece), dtype_of(Piece).itemsize
as_visit, VISIT = viewer(Visit), dtype_of(Visit).itemsize
as_target, TARGET = viewer(Target), dtype_of(Target).itemsize
as_cell, CELL = viewer(Cell), dtype_of(Cell).itemsize
as_stage, as_watch, as_workspace = viewer(Stage), viewer(Watch), viewer(Workspace)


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
