"""What a search makes as it goes: states, families, legs, events and arrivals."""

from navcore.compiler.addresses import Address, viewer
from navcore.compiler.compiling import dtype_of
from navcore.compiler.kinds import Single, Small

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

SEVERAL = -2

# Kinds of family.
FAN = 0  # s turns the costate: at the start, or in a jump of mu
GUIDED = 1  # a single trajectory
EXIT = 2  # s is the time of leaving a guided arc
BLEND = 3  # s runs between two close states: a restart of its parent

#: A junction is located to one touch, so what lies within this many is at the junction too.
JUNCTION_TOUCHES = 10


class State:
    t: float
    x: complex
    p: complex  # psi - mu grad g
    mu: float  # the integral of -mu', over all shores
    u: complex  # the square's control; on a guided arc, its fixed part
    step: float
    axis: complex  # the square's free control on a guided arc; the disc's direction of riding
    lean: float  # the free control on a tie, where any would do
    switched_at: float
    slack: float  # the share of the usual slack that its next switch has
    turned: float  # about the angle by which p has turned in all, on rides and among features
    swing: float  # the time between the last two switches
    aground_at: float
    landfall: complex  # where it first ran into land
    rough_at: float  # from when on it is only near an extremal
    quiet_until: float  # it sets out touching what it left, which is no junction; or a dip, a hop
    mode: Small
    shore: Small
    switches: Small
    holds_left: Small  # at how many more shores it is to wait until it is pushed off
    entered: Small  # the smooth shore that it ran into; -1 if none, and SEVERAL if more than one
    struck: Small  # the first piece of a polygon that it ran into, or -1
    sway: Single  # the width of its latest zigzag: how far it can be from one that is out of step
    shift: Single  # the front's tangent, as `tangents` explains
    twist: Single
    has_held: bool  # at some time since the start
    glides: bool  # only in a trace: a hold takes the last of the way to a tip with the control u
    coarse: bool  # integrated to a loose tolerance: it only shows where the front lies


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
    way_back: complex  # a lane: the side from which it was reached, or 0
    holds: bool  # EXIT: it stays on the shore instead
    far_x: complex  # BLEND: x at s = 1
    far_p: complex  # FAN and BLEND: p at s = 1
    far_s: float  # BLEND: parent_s at s = 1
    joined_at: float  # GUIDED: when another way first merges into it, or infinity
    traced_s: float  # the trajectory that the route being traced takes
    moved_to: Address["Family"]  # NULL, except while the arena is compacted


class Leg:
    """One trajectory of a family over one time step."""

    end: State
    heading: complex  # the direction of p at its end
    family: Address[Family]
    s: float
    previous: Address["Leg"]
    next: Address["Leg"]
    events: Address["Event"]  # they lie in a row
    exact: Address["Leg"]  # on a coarse first leg: the same one, to the full tolerance
    sibling: Address["Leg"]  # the next in the time step's list
    moved_to: Address["Leg"]  # as for a family
    clearance: float  # its least distance from a spot, if that is within a spacing
    clear_angle: float  # how far it could have been turned at its start and still be clear
    piece_range: float  # it has the events of the pieces within this distance
    cover: float  # the radius around its end that others reach; -1 until it is asked for
    time_step: Small
    event_count: Small
    dominated: bool
    noticed: bool


class Event:
    """A peak of a watcher. Its value is zero at an arrival or a junction."""

    watcher: Small
    switches: Small  # how many came before it
    value: float
    slope: float  # of a smooth shore's value, along the front's tangent
    gap: float  # how far it is from the thing watched
    facing: complex  # a direction that turns where the value bends
    t: float
    x: complex
    p: complex
    u: complex


class Interval:
    """The trajectories of a family between two neighbours, followed as far as the legs a and b."""

    family: Address[Family]
    sa: float
    sb: float
    first_a: Address[Leg]
    first_b: Address[Leg]
    a: Address[Leg]
    b: Address[Leg]
    next: Address["Interval"]
    born_apart: float  # about how far apart the two were born
    widest: float  # the greatest distance between them so far
    skew: float  # how far those between may have turned, as the two have turned unlike each other
    bow: float  # the same, as the two have turned alike
    straying: float  # how far those angles have carried them
    fold: float  # in a field of the square: how far those between may lie from the chord
    examined: bool  # whether the legs a and b have been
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
    kink: float  # the largest angle by which p turns amiss on a shore
    lam: float  # for |p| = 1: the speed at which the front passes the goal
    normal: bool  # lambda >= 0, and at the end of a goal p does not point away from the rest
    released_at: float  # until then p is zero
    switches: int  # the most on one free arc
    is_joined: bool  # whether another way of the same time merges into it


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


class Graze:
    """A junction on a curved shore."""

    t: float
    x: complex
    p: complex
    u: complex
    next: Address["Graze"]


as_node, NODE = viewer(Node), dtype_of(Node).itemsize
as_family, FAMILY = viewer(Family), dtype_of(Family).itemsize
as_leg, LEG = viewer(Leg), dtype_of(Leg).itemsize
as_event, EVENT = viewer(Event), dtype_of(Event).itemsize
as_interval, INTERVAL = viewer(Interval), dtype_of(Interval).itemsize
as_guided_arc, GUIDED_ARC = viewer(GuidedArc), dtype_of(GuidedArc).itemsize
as_arrival, ARRIVAL = viewer(Arrival), dtype_of(Arrival).itemsize
as_time_step, TIME_STEP = viewer(TimeStep), dtype_of(TimeStep).itemsize
as_reached_point, REACHED_POINT = viewer(ReachedPoint), dtype_of(ReachedPoint).itemsize
as_visit, VISIT = viewer(Visit), dtype_of(Visit).itemsize
as_graze, GRAZE = viewer(Graze), dtype_of(Graze).itemsize
