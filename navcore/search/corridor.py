"""The corridor in which the fastest route must lie, found by a graph search.

In a field of eddies the front grows long and folds, though little of it can arrive early. A pass
from the start estimates the least time. A pass back from a deadline a little after that gives the
latest time at which each place may be passed. If the front then arrives by the deadline, nothing
that it dropped was faster. If not, the deadline is put off. Where a route is known, its time
is the deadline.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from navcore.compiler import compiling
from navcore.search.engine import graph
from navcore.search.engine.graph_samples import SAMPLE
from navcore.search.progress import ProgressBar, check_wanted
from navcore.search.workspace import Workspace, address_of

#: A cell, in time steps. As a rule a ripple that is shorter is too weak to matter.
CELL = 0.6
# If more than a share of the cells hold thin features, a finer grid is tried, this many times.
_THIN_SHARE, _HALVINGS = 0.2, 2
# A thin feature counts as filling its cells, so a trip past one has at least this many.
_CELLS_WHEN_THIN = 50
# The grid reaches this many trip lengths from its centre, if this many rows are enough for that.
_REACH, _AMPLE_ROWS = 3.0, 1600
# Rows that are added so that even a short trip has room for the longest legs.
_BORDER = 16
# Any grid must reach this far. A long trip may take this many rows for that, which is 190 MB.
_LEAST_REACH, _MOST_ROWS = 1.3, 4000
#: In time steps. A longer one has no corridor.
LONGEST_TRIP = _MOST_ROWS * CELL / (2 * _LEAST_REACH)
# The deadlines, over the graph's estimate, which is some 5 to 10% too early, and more in a strong
# current. They lie close, since an empty corridor costs little and one that is too wide a budget.
_DELAYS = (1.1, 1.17, 1.3, 1.38, 1.48, 1.6, 2.5)
# A known route is a poor one if the graph's vehicle could start later by this share of its time.
_MOST_TO_SPARE = 0.25
# The backward pass allows this share more time than the front is given.
_MARGIN = 0.02
# In smooth open water this many time steps are enough. The graph's extra speed leaves a route more
# to spare with every cell, so only its last few need a margin, however long the voyage.
_AMPLE_MARGIN = 1.0
# With its extra speed, the graph's vehicle may be this many times as fast as any real one.
_OVERSPEED = 1.25
# The forward pass ends at this many times the travel time in still water.
_LONGEST = 10
# One vertex costs as much as this many steps of the integrator.
_STEPS_PER_VERTEX = 0.3
_QUEUE_ROOM = 1 << 21
_CACHE_LINE = 64


@dataclass(frozen=True, eq=False)
class Corridor:
    """Where a route may be, if it is to arrive by the deadline. In the problem's units."""

    #: At the node [i, j], the latest elapsed time. A place counts as its nearest node.
    latest: NDArray[np.float64]
    origin: tuple[float, float]
    spacing: float
    deadline: float
    #: The unit of the times in `latest`.
    clock: float = 1.0


@dataclass(frozen=True, eq=False)
class GraphPath:
    """The vertices of a way to the goal, and a deadline for it. In the engine's units."""

    places: NDArray[np.complex128]
    cell: float
    deadline: float


def corridor_cost(workspace: Workspace) -> float:
    """About how many of the integrator's steps take as long as finding a corridor."""
    trip = abs(complex(workspace.record["problem"]["goal"]))
    return _STEPS_PER_VERTEX * math.pi * (trip / CELL) ** 2


def prepare() -> None:
    compiling.prepare(graph.continue_pass)


def corridors(workspace: Workspace, bar: ProgressBar) -> Iterator[Corridor]:
    """Ever wider corridors for a search that has begun; none if the graph cannot tell."""
    if not (grid := _forward_pass(workspace, bar)):
        return
    for delay in _DELAYS:
        deadline = delay * grid.estimate
        if not (corridor := grid.corridor(deadline, _MARGIN * deadline, bar)):
            return
        if corridor.latest.size:  # Or else the bounds on the current rule out so early an arrival.
            yield corridor


def corridor_for(workspace: Workspace, deadline: float, bar: ProgressBar) -> Corridor | None:
    """For a deadline that a known route meets, with no thin feature; None if it is far too late.

    Then the two passes can meet halfway, and so cover about a third of the area.
    """
    w = workspace.record
    goal, deadline = complex(w["problem"]["goal"]), deadline / w["scales"]["time_unit"]
    if not (side := _side(abs(goal), CELL)):
        return None
    grid = _Grid(workspace, CELL, side, centre=goal / 2)
    grid.record["tilt"] = tilt = _tilt(workspace)
    margin = min(_MARGIN * deadline, _AMPLE_MARGIN)
    halfway = (deadline + margin - abs(tilt * goal)) / 2
    if grid.run(1, halfway, bar) != graph.EMPTIED or not grid.holds_goal:
        return None
    corridor = grid.corridor(deadline, margin, bar)
    return corridor if corridor and 0 < grid.latest_start < _MOST_TO_SPARE * deadline else None


def corridor_to_beat(workspace: Workspace, deadline: float, bar: ProgressBar) -> Corridor | None:
    """As `corridors` makes them, but for this deadline; None if the graph cannot tell."""
    if not (grid := _forward_pass(workspace, bar)):
        return None
    deadline /= float(workspace.record["scales"]["time_unit"])
    return grid.corridor(deadline, _MARGIN * deadline, bar)


def graph_path(workspace: Workspace, bar: ProgressBar) -> GraphPath | None:
    """The graph's own fastest way; None if it cannot tell."""
    if not (grid := _forward_pass(workspace, bar, keeps_sources=True)):
        return None
    indices = [int(grid.record["last"])]
    while source := int(grid.sources[indices[-1]]):
        indices.append(source)
    rows, columns = np.divmod(indices[::-1], grid.side)
    places = grid.corner + grid.cell * (rows + 1j * columns)
    return GraphPath(places, grid.cell, _DELAYS[-1] * grid.estimate)


def _forward_pass(
    workspace: Workspace, bar: ProgressBar, keeps_sources: bool = False
) -> "_Grid | None":
    """A grid that suits the thin features, and on which the goal has been reached."""
    problem = workspace.record["problem"]
    if problem["stride"] < math.inf:  # Corners crowd the front, and the graph sees none.
        return None
    trip, cell = abs(complex(problem["goal"])), CELL
    for _ in range(_HALVINGS + 1):
        if not (side := _side(trip, cell)):
            return None
        grid = _Grid(workspace, cell, side, keeps_sources=keeps_sources)
        end = grid.run(1, _LONGEST * trip, bar)
        thin_share = grid.record["thin_count"] / max(grid.record["sample_count"], 1)
        if thin_share > 0 and cell > trip / _CELLS_WHEN_THIN:
            cell = trip / _CELLS_WHEN_THIN
        elif thin_share > _THIN_SHARE:
            cell /= 2
        else:
            break
    return grid if end == graph.ARRIVED and grid.holds_goal else None


def _tilt(workspace: Workspace) -> complex:
    """The direction of the goal, over a speed that nothing makes that way."""
    problem = workspace.record["problem"]
    towards = complex(problem["goal"] / abs(problem["goal"]))
    low, high = complex(problem["least_v"]), complex(problem["most_v"])
    help_1 = max(towards.real * low.real, towards.real * high.real, 0)
    help_2 = max(towards.imag * low.imag, towards.imag * high.imag, 0)
    top_speed = _OVERSPEED * (1 + help_1 + help_2)
    return towards / top_speed if top_speed < math.inf else 0j


def _side(trip: float, cell: float) -> int:
    """The rows of a grid, or 0 if it would need too many."""
    needed = math.ceil(2 * _LEAST_REACH * trip / cell)
    if needed > (_MOST_ROWS if cell == CELL else _AMPLE_ROWS):
        return 0
    return max(min(int(2 * _REACH * trip / cell) + _BORDER, _AMPLE_ROWS), needed)


def _cropped(latest: NDArray[np.float64]) -> tuple[NDArray[np.float64], complex]:
    """The box around a corridor, which is a small part of its grid; and the box's first node."""
    rows, columns = (np.flatnonzero(latest.any(axis)) for axis in (1, 0))
    if not rows.size:
        return np.zeros((0, 0)), 0j
    box = latest[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    return box.copy(), complex(rows[0], columns[0])


def _on_cache_lines(size: int) -> NDArray[np.uint8]:
    """Empty bytes. A long front's samples outgrow the cache, so none may straddle a line."""
    spare = np.empty(size + _CACHE_LINE, np.uint8)
    return spare[-address_of(spare) % _CACHE_LINE :][:size]


class _Grid:
    """A `graph.Graph`, with what it points to. Only the vertices that a pass meets take memory."""

    def __init__(
        self,
        workspace: Workspace,
        cell: float,
        side: int,
        centre: complex = 0j,
        keeps_sources: bool = False,
    ) -> None:
        self.workspace, self.cell, self.side = workspace, cell, side
        # The start is a vertex.
        self._start = side // 2 - round(centre.real / cell), side // 2 - round(centre.imag / cell)
        self.corner, self.latest_start = -cell * complex(*self._start), 0.0
        self._vertices = np.zeros(side * side * graph.VERTEX, np.uint8)
        self._samples = _on_cache_lines(graph.SLOTS * SAMPLE)
        self._queue = np.empty(_QUEUE_ROOM, compiling.dtype_of(graph.Queued))
        self._array = np.zeros(1, compiling.dtype_of(graph.Graph))
        self.record = record = self._array[0]
        record["vertices"], record["side"], record["cell"] = address_of(self._vertices), side, cell
        record["queue"], record["queue_room"] = address_of(self._queue), _QUEUE_ROOM
        record["samples"], record["corner"] = address_of(self._samples), self.corner
        record["left_at"] = math.inf
        if keeps_sources:
            self.sources = np.zeros(side * side, np.int32)
            record["sources"] = address_of(self.sources)

    @property
    def estimate(self) -> float:
        """Of the least time. The forward pass ends a little short of the goal."""
        return float(self.record["reached_at"]) + 2 * self.cell

    @property
    def holds_goal(self) -> bool:
        problem = self.workspace.record["problem"]
        box = np.array([problem["goal"] + problem[name] for name in ("goal_low", "goal_high")])
        within = (box - self.corner).view(float)
        return bool(within.min() >= 0 and within.max() <= self.side * self.cell)

    def corridor(self, deadline: float, margin: float, bar: ProgressBar) -> Corridor | None:
        """By a backward pass; None if that runs off the grid."""
        latest, w = np.zeros((self.side, self.side)), self.workspace.record
        self.record["latest"], self.record["deadline"] = address_of(latest), deadline + margin
        if self.run(-1, 2 * self.cell, bar) != graph.EMPTIED:
            return None
        self.latest_start = float(latest[self._start])
        latest, first = _cropped(latest)
        clock, length_unit = float(w["scales"]["time_unit"]), float(w["scales"]["length_unit"])
        origin = complex(w["problem"]["start"]) + (self.corner + first * self.cell) * length_unit
        spacing = self.cell * length_unit
        return Corridor(latest, (origin.real, origin.imag), spacing, deadline * clock, clock)

    def run(self, sense: int, last_key: float, bar: ProgressBar) -> int:
        record = self.record
        record["sense"], record["last_key"], record["stamp"] = sense, last_key, record["stamp"] + 1
        record["settled_count"] = record["queue_length"] = 0
        while True:
            check_wanted()
            end = graph.continue_pass(self.workspace.address, address_of(self._array))
            if end != graph.PAUSED:
                return end
            elapsed = sense * self._queue[0]["key"] * self.workspace.record["scales"]["time_unit"]
            bar.show(elapsed, 0, "looked ahead" if sense > 0 else "looked back")
