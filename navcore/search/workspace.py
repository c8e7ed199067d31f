"""Lay a problem out in memory, as the records that the engine reads."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from navcore.compiler.compiling import dtype_of
from navcore.compiler.native import compile_boundary, compile_flow, compile_free_step
from navcore.compiler.tableau import STAGES
from navcore.model.controls import Disc
from navcore.model.problem import Problem
from navcore.search.engine import records
from navcore.search.terms import depends_on_time, list_terms

_WORKSPACE, _SHORE = dtype_of(records.Workspace), dtype_of(records.Shore)


def address_of(array: NDArray[Any]) -> Any:
    return array.ctypes.data


class Workspace:
    """A `records.Workspace` for one problem, with everything that it points to."""

    def __init__(self, problem: Problem) -> None:
        blank, self._pointed_to = _blank(problem)
        self._stages = np.zeros(STAGES * records.STAGE, np.uint8)
        self._array = blank.copy().view(_WORKSPACE)
        self.record: Any = self._array[0]
        self.address = address_of(self._array)
        self.set("scratch", stages=address_of(self._stages), halt_at=math.inf)
        terms = list_terms(problem)
        if len(terms):
            self._features = terms, cells = (
                terms.copy(),
                np.zeros(records.CELLS * records.CELL, np.uint8),
            )
            self.set(
                "features",
                terms=address_of(terms),
                term_count=len(terms),
                cells=address_of(cells),
                moving=depends_on_time(terms),
            )

    def set(self, part: str, **fields: complex) -> None:
        _fill(self.record[part], fields)


def _fill(record: Any, fields: dict[str, Any]) -> None:
    for name, value in fields.items():
        record[name] = value


@lru_cache(maxsize=8)
def _blank(problem: Problem) -> tuple[NDArray[np.uint8], object]:
    """The record that each use of a problem copies, and what it points to."""
    boundaries, disc = problem.boundaries, isinstance(problem.controls, Disc)
    flow, free_step = compile_flow(problem.flow), compile_free_step(problem.flow, disc)
    codes = [compile_boundary(boundary) for boundary in boundaries]
    parameters = np.array([*problem.flow.parameters.values(), 0.0])
    values = [np.array([*boundary.values, 0.0]) for boundary in boundaries]
    rows = [
        (code.address, address_of(given), bool(boundary.values))
        for code, given, boundary in zip(codes, values, boundaries, strict=True)
    ]
    shores, blank = np.array(rows, _SHORE), np.zeros(1, _WORKSPACE)
    fields = {
        "flow": flow.address,
        "parameters": address_of(parameters),
        "shores": address_of(shores),
        "shore_count": len(boundaries),
        "disc": disc,
        "free_step": free_step.address,
        "slowness": 1 / problem.controls.speed,
        "start": complex(*problem.start),
        "goal": complex(*problem.goal),
        "departure": problem.departure,
    }
    _fill(blank["problem"], fields)
    return blank.view(np.uint8), (flow, free_step, codes, parameters, values, shores)
