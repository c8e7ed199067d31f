"""Everything that the search stores. A field of type int that names a record is its address."""

from navcore.compiler.compiling import dtype_of, inlined, viewer

# How a state moves. A carrier (RIDE to TIE) keeps to a curve, and may leave it at any time.
FREE = 0
SLIDE = 1  # stands in for chatter around a slow lane
COAST = 2  # straight on, where the flow cannot be integrated
JUMP = 3  # only in a trace: the multiplier jumps
HOLD = 4  # waits on a shore with p = 0
RIDE = 5
LANE = 6  # a singular arc
FLAT_LANE = 7  # one across which the current has no curvature
TIE = 8  # one in a current that is the same to either side

# The watchers of a flight: the goal, two limits of its mode, then one for each shore.
GOAL, FIRST_LIMIT, FIRST_SHORE = 0, 1, 3

# Kinds of family.
FAN = 0  # s turns the costate: at the start, or in a jump of mu
CARRIER = 1  # a single member
EXIT = 2  # s is the time of leaving a carrier
BLEND = 3  # s runs between two close states: a restart of its parent

MOST_SLABS = 6000


class State:
    t: float
    x: complex
    p: complex  # psi - mu grad g
    mu: float  # the integral of -mu', over all shores
    u: complex  # the square's control; on a carrier, its fixed part
    step: float
    scout: bool  # flown to a loose tolerance: it only shows where the front lies
    mode: int
    axis: complex  # the square's free control on a carrier; the disc's direction of riding
    shore: int
    switches: int
    switched_at: float
    swing: float  # the time between the last two switches
    moorings: int  # at how many more shores it is to wait until it is pushed off
    aground_at: float
    rough_at: float  # from when on it is only near an extremal
    quiet_until: float  # it sets out touching what it left, which is no new junction


class Node:
    """A state of a traced route, at the start of a step."""

    state: State


class Family:
    """Extremals with one parameter s, which branch off the member `parent_s` of `parent`."""

    kind: int
    parent: int
    parent_s: float
    origin: State
    jump_shore: int  # where p jumps on the way from the parent, or -1
    side: complex  # EXIT: the free part of the control that leaves
    moors: bool  # EXIT: it stays on the shore instead
    far_x: complex  # BLEND: x at s = 1
    far_p: complex  # FAN and BLEND: p at s = 1
    far_s: float  # BLEND: parent_s at s = 1


class Leg:
    """One member of a family over one slab of time."""

    end: State
    family: int
    s: float
    slab: int
    previous: int
    next: int
    marks: int  # they lie in a row
    mark_count: int
    exact: int  # on a scout's first leg: the same member's, flown in full
    sibling: int  # the next in the slab's list
    cover: float  # the radius around its end that others reach; -1 until it is asked for
    beaten: bool
    noticed: bool


class Mark:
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
    """The members of a family between two neighbours, examined up to the legs a and b."""

    family: int
    sa: float
    sb: float
    first_a: int
    first_b: int
    a: int
    b: int
    next: int
    widest: float  # the greatest distance between them so far
    cloned: bool  # a copy of it moors where it runs aground


class Carrier:
    leg: int
    last_exit: int  # its latest member to leave, on each side
    last_other_exit: int
    silent: bool  # the other half of the search follows its exits
    next: int


class Arrival:
    family: int
    s: float
    t: float
    next: int
    nodes: int  # the traced states lie in a row
    node_count: int
    defect: float  # the largest gap between the pieces of the trace
    normal: bool  # lambda >= 0


class Slab:
    end: float
    length: float
    members: int
    carriers: int
    witnesses: int
    witness_count: int
    sorted_along: complex


class Witness:
    """A point that is reached at the end of a slab."""

    key: float
    x: complex
    v: complex


class Shore:
    function: int
    a: float  # the parameters of its formula
    b: float
    c: float
    simple: bool  # a line or a circle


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


class World:
    """The problem, the settings, and the search's progress."""

    flow: int
    free_step: int
    parameters: int
    shores: int
    shore_count: int
    disc: bool
    slowness: float  # one over the speed
    start: complex
    departure: float
    time_unit: float
    length_unit: float
    goal: complex
    horizon: float
    outlook: float  # a carrier that cannot arrive by this time waits
    resolution: float
    prune: bool  # drop what is beaten, and stop at the first arrival
    share: int  # 0 or 1: the half of the front that this search follows; -1 for all of it
    tolerance: float  # of one step
    touch: float  # a distance that counts as none
    flow_time: float  # the longest slab that resolves the flow and the shores
    shear: float  # from 0.001 to 1: p turns this much more slowly where the shear is weak
    top_speed: float
    least_v: complex  # bounds on each component of the current
    most_v: complex
    offshore: bool  # somewhere the current pushes the vehicle off a shore
    stages: int
    watches: int
    slabs: int
    slab_count: int
    scratch: State
    dense: bool  # whether the stages hold the latest step's interpolant
    tracing: bool
    halt_at: float  # where a trace ends. Its steps run past, to be the very steps of the search
    top: int  # the first free address
    ceiling: int
    steps_left: int
    pending: int
    settled: int
    carriers: int
    arrivals: int
    searched_to: float
    exhausted: bool
    nearest: float  # the least distance from the front to the goal
    nearest_at: float
    # The first time at which each limit of the search was met.
    stalled_at: float
    torn_at: float
    chattered_at: float


NODE, FAMILY, LEG, MARK, INTERVAL, CARRIER_SIZE, ARRIVAL, SLAB, WITNESS, SHORE, STAGE, WATCH = (
    dtype_of(record).itemsize
    for record in (
        *(Node, Family, Leg, Mark, Interval, Carrier),
        *(Arrival, Slab, Witness, Shore, Stage, Watch),
    )
)
as_node, as_family, as_leg, as_mark = viewer(Node), viewer(Family), viewer(Leg), viewer(Mark)
as_interval, as_carrier, as_arrival = viewer(Interval), viewer(Carrier), viewer(Arrival)
as_slab, as_witness, as_shore = viewer(Slab), viewer(Witness), viewer(Shore)
as_stage, as_watch, as_world = viewer(Stage), viewer(Watch), viewer(World)


@inlined
def allocate(w: World, size: int) -> int:
    """Every loop that allocates checks `exhausted`; a reserve above the ceiling covers one turn."""
    w.top += size
    return w.top - size


@inlined
def exhausted(w: World) -> bool:
    return w.top > w.ceiling or w.steps_left <= 0


@inlined
def is_lane(watcher: int) -> bool:
    """Whether it watches a limit of the mode: in open water, a switching function."""
    return FIRST_LIMIT <= watcher < FIRST_SHORE


@inlined
def stage(w: World, i: int) -> Stage:
    return as_stage(w.stages + i * STAGE)


@inlined
def watch(w: World, watcher: int) -> Watch:
    return as_watch(w.watches + watcher * WATCH)


@inlined
def slab(w: World, i: int) -> Slab:
    return as_slab(w.slabs + i * SLAB)


@inlined
def mark_of(leg: Leg, i: int) -> Mark:
    return as_mark(leg.marks + i * MARK)


@inlined
def add_node(w: World, s: State) -> None:
    as_node(allocate(w, NODE)).state = s
