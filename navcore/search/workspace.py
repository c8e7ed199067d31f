"""Lay a problem out in memory, as the records that the engine reads."""

import math
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from navcore.compiler.checking import allow
from navcore.compiler.compiling import dtype_of
from navcore.compiler.native import compile_boundary, compile_flow, compile_free_step, compile_speed
from navcore.compiler.tableau import STAGES
from navcore.model.constraints import Boundary
from navcore.model.controls import Controls, Disc
from navcore.model.flow import Flow
from navcore.model.problem import Problem
from navcore.model.zeros import Extent
from navcore.search.bounds import bounds_on_drift
from navcore.search.engine import inputs, memory, records
from navcore.search.engine.survey import TOLERANCE
from navcore.search.engine.watchers import SLACK, SLACK_WITH_JUMPS
from navcore.search.goals import list_targets
from navcore.search.gridded import gridded_of
from navcore.search.outlines import (
    Pieces,
    list_pieces,
    list_seals,
    longest_stride,
    places_of_land,
    polygons_of,
    smooth_boundaries,
    without,
)
from navcore.search.speeds import is_polynomial, is_steady, unit_speed
from navcore.search.terms import depends_on_time, list_terms

_Extents = tuple[Extent | None, ...]

_WORKSPACE, _SHORE = dtype_of(memory.Workspace), dtype_of(inputs.Shore)
#: The fields of `memory.Progress` that tell where a limit was met.
LIMITS = ("stalled", "unresolved", "chattered", "circled", "too_thin", "outrun")


def address_of(array: NDArray[Any]) -> Any:
    allow(array)
    return array.ctypes.data


class Workspace:
    """A `memory.Workspace` for one problem, with everything that it points to."""

    def __init__(self, problem: Problem) -> None:
        self._layout = _layout_of(problem)
        self._stages = np.zeros(STAGES * memory.STAGE, np.uint8)
        self._watches = np.zeros(self._layout.watchers * memory.WATCH, np.uint8)
        # As bytes: numpy takes far longer to make, to copy or to view a record.
        self._bytes = self._layout.blank.copy()
        self._array = np.frombuffer(self._bytes, _WORKSPACE)
        self.record: Any = self._array[0]
        self.address = address_of(self._bytes)
        watches = address_of(self._watches) + self._layout.targets * memory.WATCH
        self.set("scratch", stages=address_of(self._stages), watches=watches)
        if len(self._layout.terms):
            self._terms = self._layout.terms.copy()
            self._cells = np.zeros(inputs.CELLS * inputs.CELL, np.uint8)
            self.set("features", terms=address_of(self._terms), cells=address_of(self._cells))

    def set(self, part: str, **fields: complex) -> None:
        _fill(self._array[part], fields)

    def leave_out(self, faces: tuple[int, ...]) -> None:
        """Shrink each of these faces of seals to its first end, which lies in the land."""
        self._pieces = self._layout.pieces.copy()
        self._pieces["length"][np.subtract(faces, self.record["problem"]["shore_count"])] = 0
        self.set("problem", pieces=address_of(self._pieces))


def _fill(record: Any, fields: dict[str, Any]) -> None:
    for name, value in fields.items():
        record[name] = value


@dataclass(frozen=True)
class _Layout:
    """The record that each use of a problem copies, and what it points to."""

    blank: NDArray[np.uint8]
    pieces: Pieces
    owners: NDArray[np.intp]
    seals: list[set[int]]
    #: As bytes. A search writes in them, so each has its own copy.
    terms: NDArray[np.uint8]
    targets: int
    pointed_to: list[object]

    @property
    def watchers(self) -> int:
        return self.targets + records.FIRST_SHORE + len(self.owners)


def owners_of_shores(problem: Problem, left_out: frozenset[int]) -> NDArray[np.intp]:
    """For each of the engine's shores, its place among the problem's boundaries.

    The engine was given all constraints but those in the places `left_out`.
    """
    owners = _layout_of(without(problem, left_out)).owners
    if not left_out:
        return owners
    kept = [k for i, land in enumerate(places_of_land(problem)) if i not in left_out for k in land]
    return np.array(kept, np.intp)[owners]


def faces_of_seals(problem: Problem) -> list[set[int]]:
    """For each seal, the numbers of its faces among the engine's shores."""
    return _layout_of(problem).seals if polygons_of(problem) else []


def _layout_of(problem: Problem) -> _Layout:
    # Gridded data is large, and must not be kept alive by a cache.
    return (_lay_out.__wrapped__ if gridded_of(problem) else _lay_out)(problem)


@cache
def _defaults() -> NDArray[np.uint8]:
    """The bytes of a record before any problem is written in it."""
    blank = np.zeros(1, _WORKSPACE)
    blank["scales"]["looseness"] = blank["scales"]["haste"] = 1
    blank["scratch"]["halt_at"] = blank["front"]["outlook"] = math.inf
    for name in LIMITS:
        blank["progress"][name]["soonest"] = math.inf
    return blank.view(np.uint8)


@dataclass(frozen=True)
class _Waters:
    """What problems share if they differ only in their start, goal, departure or polygons."""

    flow: Flow
    controls: Controls
    shores: tuple[Boundary, ...]
    #: Flows that are equal may have had their kinks rounded off for different voyages.
    extents: _Extents
    problem: Problem = field(compare=False)


@lru_cache(maxsize=8)
def _lay_out(problem: Problem) -> _Layout:
    shores = tuple(smooth_boundaries(problem))
    extents = tuple(formulas.extent for formulas in problem._formulas())
    waters = _Waters(problem.flow, problem.controls, shores, extents, problem)
    lay_out_waters = _lay_out_waters.__wrapped__ if gridded_of(problem) else _lay_out_waters
    shared, terms, kept = lay_out_waters(waters)
    (pieces, owners), (targets, aim) = list_pieces(problem), list_targets(problem)
    raw, goal = shared.copy(), problem.target
    fields: dict[str, Any] = {
        "slowness": 1 / unit_speed(problem),
        "start": complex(*problem.start),
        "departure": problem.departure,
        "goal": aim,
        "stride": longest_stride(problem),
    }
    if not _shares_its_bounds(problem):
        fields["least_v"], fields["most_v"] = bounds_on_drift(problem)
    seals = list[set[int]]()
    if len(pieces):
        fields |= {"pieces": address_of(pieces), "piece_count": len(pieces)}
        seals = [set((len(shores) + faces).tolist()) for faces in list_seals(pieces)]
    if len(targets):
        fields |= {"targets": address_of(targets), "target_count": len(targets)}
        fields["goal_low"] = complex(*map(min, goal.a, goal.b)) - goal.radius * (1 + 1j) - aim
        fields["goal_high"] = complex(*map(max, goal.a, goal.b)) + goal.radius * (1 + 1j) - aim
    _fill(np.frombuffer(raw, _WORKSPACE)["problem"], fields)
    return _Layout(raw, pieces, owners, seals, terms, len(targets), [kept, targets])


@lru_cache(maxsize=8)
def _lay_out_waters(waters: _Waters) -> tuple[NDArray[np.uint8], NDArray[np.uint8], list[object]]:
    """The bytes of a record and of its terms, and what the record points to."""
    raw, problem = _defaults().copy(), waters.problem
    blank, kept, gridded = np.frombuffer(raw, _WORKSPACE), list[object](), gridded_of(problem)
    rows = [_shore(boundary, kept) for boundary in waters.shores]
    kept.append(shores := np.array(rows, _SHORE))
    fields: dict[str, Any] = {
        "disc": isinstance(problem.controls, Disc),
        "steady": is_steady(problem),
        "polynomial": is_polynomial(problem),
        "cell": gridded.cell if gridded else 0,
        "formula_shores": not shores["simple"].all(),
    }
    if _shares_its_bounds(problem):
        fields["least_v"], fields["most_v"] = bounds_on_drift(problem)
    if rows:
        fields |= {"shores": address_of(shores), "shore_count": len(rows)}
    fields["flow"], fields["parameters"] = _function(problem.flow, kept, waters.extents)
    if problem.controls.varies:
        fields["speed"], fields["speed_parameters"] = _function(
            problem.controls, kept, waters.extents
        )
    elif not gridded:
        kept.append(free_step := compile_free_step(problem.flow, fields["disc"]))
        fields["free_step"] = free_step.address
    _fill(blank["problem"], fields)
    blank["scales"]["slack"] = SLACK_WITH_JUMPS if problem._has_jumps() else SLACK
    if gridded:
        looseness = gridded.tolerance / TOLERANCE
        _fill(blank["scales"], {"looseness": looseness, "offshore": gridded.offshore})
    terms = np.zeros(0, np.uint8)
    if not gridded and len(listed := list_terms(problem)):
        terms = listed.view(np.uint8)
        _fill(blank["features"], {"term_count": len(listed), "moving": depends_on_time(listed)})
    return raw, terms, kept


def _shares_its_bounds(problem: Problem) -> bool:
    """Whether the bounds on its drift are the same for any start, goal and departure."""
    return not problem.controls.varies and is_steady(problem)


def _shore(boundary: Boundary, kept: list[object]) -> tuple[complex, ...]:
    """The fields of an `inputs.Shore`."""
    if boundary.kind == "bank":
        return 0, 0, True, boundary.sign, boundary.values[0], 0, 0
    if boundary.kind == "island":
        *centre, radius = boundary.values
        return 0, 0, True, 0, 0, complex(*centre), radius
    return *_function(boundary, kept), False, 0, 0, 0, 0


def _function(
    part: Flow | Controls | Boundary, kept: list[object], extents: _Extents = ()
) -> tuple[int, int]:
    """The addresses of a part's code and of its parameters, which are added to what is kept."""
    if hasattr(part, "native"):
        return cast(tuple[int, int], part.native)
    kept.append(compiled := _compiled(part, extents))
    return compiled[:2]


@lru_cache(maxsize=128)
def _compiled(part: Flow | Controls | Boundary, _extents: _Extents) -> tuple[int, int, object]:
    """The same two addresses, and what they point to. The extents only tell roundings apart."""
    if isinstance(part, Boundary):
        code, values = compile_boundary(part), part.values
    else:
        code = compile_flow(part) if isinstance(part, Flow) else compile_speed(part)
        values = tuple(part.parameters.values())
    parameters = np.array([*values, 0.0])
    return code.address, address_of(parameters), (code, parameters)
