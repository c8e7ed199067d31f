"""What a search is given: the problem, its settings, and a corridor."""

from typing import Any

from navcore.compiler.addresses import Address, Code, viewer
from navcore.compiler.compiling import dtype_of

# Kinds of target.
END_POINT, LINE, RIM = 0, 1, 2

#: The size of the table of cells.
CELLS = 1 << 14


class Shore:
    function: Address[Code]  # a simple one has none
    parameters: Address[float]  # what it is called with
    simple: bool  # a line or a circle, whose g is the distance from it
    side: float  # for a bank, the sign of x1 towards its land; otherwise 0
    x1: float  # that of a bank
    centre: complex  # that of an island
    radius: float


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
    polygon: int  # the same for all pieces of one, or of one seal
    first_vertex: int
    last_vertex: int
    run_centre: complex  # a circle around this piece and some that follow it
    run_radius: float


class Target:
    """A wet part of a goal, or an end of one. Its units are those of a `Piece`."""

    kind: int
    at: complex  # the end, the middle of the line, or the centre of the rim
    along: complex  # into the part from its end; along the line; or to the middle of the rim
    half_length: float
    radius: float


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
    formula_shores: bool  # whether any of them is not simple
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
    polynomial: bool  # both are polynomials in x, of a low degree
    cell: float  # of gridded data, in the user's units; 0 for formulas
    start: complex
    departure: float
    goal: complex  # or a set's nearest point; in the engine's units, once they are chosen
    goal_low: complex  # the corners of a box around a set, from that point
    goal_high: complex
    least_v: complex  # bounds on each component of the current
    most_v: complex  # where the speed exceeds 1, these hold the excess too


class Focus:
    """An elapsed time, in the user's units, around which time steps are to be short."""

    time: float


class Settings:
    """What the caller asks of this search."""

    resolution: float
    fewest_time_steps: int  # in a trip through still water
    foci: Address[Focus]  # they lie in a row
    focus_count: int
    planned_time_steps: int  # the caller has written the lengths of this many
    prune: bool  # drop what is dominated, and stop at the first arrival
    thin_out: bool  # also drop what others all but tie with, as `thinning` explains
    scouting: bool  # the times are rough, as `search.scouting` explains
    leaders: int  # if not 0, only about this many intervals go on: those nearest to the goal
    grounding: bool  # a hold outlasts a current that drives it ashore, as `search.waits` explains
    no_kinks: bool  # p may not turn amiss on a shore, as `search.polishing` needs
    shoreward: complex  # the direction of a dash, or 0 if there is none
    alongshore: complex  # added to the direction of the retreat and of the dash
    retreat_at: float  # in the user's units: when the whole front turns the other way,
    dash_at: float  # when it turns back, to hold at a shore,
    dash_until: float  # and when it is too late for that
    share: int  # 0 or 1: the half of the front that this search follows; -1 for all of it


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


as_shore, SHORE = viewer(Shore), dtype_of(Shore).itemsize
as_piece, PIECE = viewer(Piece), dtype_of(Piece).itemsize
as_target, TARGET = viewer(Target), dtype_of(Target).itemsize
as_cell, CELL = viewer(Cell), dtype_of(Cell).itemsize
as_focus, FOCUS = viewer(Focus), dtype_of(Focus).itemsize
as_latest, LATEST_TIME = viewer(LatestTime), dtype_of(LatestTime).itemsize
