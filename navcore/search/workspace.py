"""Lay a problem out in memory, as the records that the engine reads."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from navcore.compiler.checking import allow
from navcore.compiler.compiling import dtype_of
from navcore.compiler.machine import Native
from navcore.compiler.native import compile_boundary, compile_flow, compile_free_step
from navcore.compiler.tableau import STAGES
from navcore.model.controls import Disc
from navcore.model.problem import Problem
from navcore.search.engine import records
from navcore.search.engine.survey import TOLERANCE
from navcore.search.gridded import gridded_of
from navcore.search.terms import depends_on_time, list_terms

_WORKSPACE, _SHORE = dtype_of(records.Workspace), dtype_of(records.Shore)
_PLAIN = ("bank", "island")


def address_of(array: NDArray[Any]) -> Any:
    allow(array)
    return array.ctypes.data


class Workspace:
    """A `records.Workspace` for one problem, with everything that it points to."""

    def __init__(self, problem: Problem) -> None:
        # Gridded data is large, and must not be kept alive by a cache.
        blank, self._pointed_to = (_blank.__wrapped__ if gridded_of(problem) else _blank)(problem)
        self._stages = np.zeros(STAGES * records.STAGE, np.uint8)
        self._array = blank.copy().view(_WORKSPACE)
        self.record: Any = self._array[0]
        self.address = address_of(self._array)
        self.set("scratch", stages=address_of(self._stages), halt_at=math.inf)
        if not gridded_of(problem) and len(terms := list_terms(problem)):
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
    flow, controls, boundaries = problem.flow, problem.controls, problem.boundaries
    disc, gridded = isinstance(controls, Disc), gridded_of(problem)
    blank, kept = np.zeros(1, _WORKSPACE), list[object]()

    def function(part: Any, compiler: Callable[[Any], Native], values: Any) -> tuple[int, int]:
        """The addresses of a part's code and of its parameters."""
        if hasattr(part, "native"):
            return cast(tuple[int, int], part.native)
        code, parameters = compiler(part), np.array([*values(), 0.0])
        kept.extend((code, parameters))
        return code.address, address_of(parameters)

    fields: dict[str, Any] = {
        "disc": disc,
        "slowness": 1 / controls.speed,
        "start": complex(*problem.start),
        "goal": complex(*problem.goal),
        "departure": problem.departure,
        "stride": math.inf,
    }
    fields["flow"], fields["parameters"] = function(
        flow, compile_flow, lambda: flow.parameters.values()
    )
    if hasattr(controls, "native"):
        fields["speed"], fields["speed_parameters"] = controls.native
    elif not gridded:
        kept.append(free_step := compile_free_step(flow, disc))
        fields["free_step"] = free_step.address
    rows = [
        (*function(b, compile_boundary, lambda b=b: b.values), getattr(b, "kind", "") in _PLAIN)
        for b in boundaries
    ]
    kept.append(shores := np.array(rows, _SHORE))
    fields |= {"shores": address_of(shores), "shore_count": len(rows)}
    scales: dict[str, Any] = {"looseness": 1.0}
    if gridded:
        fields |= {"cell": gridded.cell, "steady": gridded.steady}
        scales = {"looseness": gridded.tolerance / TOLERANCE, "offshore": gridded.offshore}
    _fill(blank["problem"], fields)
    _fill(blank["scales"], scales)
    return blank.view(np.uint8), kept
