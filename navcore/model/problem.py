"""The navigation problem: least time from start to goal, with x' = u + v(t, x)."""

import dataclasses
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from navcore.model.constraints import Boundary, Constraint, boundaries_of
from navcore.model.controls import Controls, Disc, Square
from navcore.model.flow import Flow
from navcore.support.display import Table, Tabular, pair
from navcore.support.errors import LARGEST, ProblemError, brief, finite, point

if TYPE_CHECKING:
    from navcore.model.assumptions import Assumptions

_UNIT_SQUARE = Square(1)


@dataclass(frozen=True)
class Problem(Tabular):
    """The paper's problem (1), for any flow, control set and shores.

    Parameters
    ----------
    flow : the current v(t, x).
    start, goal : the paper's A and B, in the water or on its edge.
    controls : `Square` or `Disc`.
    constraints : any number of `Banks`, `Island` and `Shore`; none is open water.
    departure : the flow's clock at the start. Travel times count from it.
    """

    flow: Flow
    start: tuple[float, float]
    goal: tuple[float, float]
    controls: Controls = _UNIT_SQUARE
    constraints: Sequence[Constraint] = ()
    departure: float = 0.0

    def __post_init__(self) -> None:
        if not isinstance(self.flow, Flow):
            raise _wrong_kind("the flow", 'a Flow, such as Flow("x1/4", "-x1**2")', self.flow)
        if not isinstance(self.controls, Square | Disc):
            raise _wrong_kind("the controls", "Square(speed) or Disc(speed)", self.controls)
        object.__setattr__(self, "start", point(self.start, "the start"))
        object.__setattr__(self, "goal", point(self.goal, "the goal"))
        object.__setattr__(self, "departure", finite(self.departure, "the departure"))
        object.__setattr__(self, "constraints", _constraints(self.constraints))
        self._check_ends()
        self._check_flow()

    @cached_property
    def boundaries(self) -> tuple[Boundary, ...]:
        """Every inequality g(x) <= 0 of the constraints, in order, each with its own name."""
        return boundaries_of(self.constraints)

    def __getstate__(self) -> dict[str, Any]:
        # Without the boundaries: sympy would simplify their expressions as it unpickled them.
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def replace(self, **changes: Any) -> "Problem":
        """A copy with some arguments, or named parameters of the flow, changed."""
        own = [field.name for field in dataclasses.fields(self)]
        parameters = {name: changes.pop(name) for name in list(changes) if name not in own}
        flow = changes.get("flow", self.flow)
        if parameters and isinstance(flow, Flow):
            changes["flow"] = flow.replace(**parameters)
        return dataclasses.replace(self, **changes)

    def assumptions(self, horizon: float | None = None) -> "Assumptions":
        """Where the paper's (H) fails, and where its Proposition 2 allows singular controls.

        It samples the water around the two ends until `horizon`: by default, twice the time that
        the distance takes in still water. The solver needs neither assumption.
        """
        from navcore.model.assumptions import assess

        return assess(self, horizon)

    def _check_ends(self) -> None:
        distance = math.dist(self.start, self.goal)
        size = max(map(abs, self.start + self.goal))
        if distance <= max(1e-12 * size, 1 / LARGEST):
            raise ProblemError(
                f"the start and the goal are the same point, {pair(self.start)}; move one of them."
            )
        ends = {"start": self.start, "goal": self.goal}
        for boundary in self.boundaries:
            for (name, x), g in zip(ends.items(), boundary.g(list(ends.values())), strict=True):
                if g < 0:
                    continue
                # An end computed to lie on a shore may be over it by rounding.
                rounding = (1e-13 * distance + 1e-15 * size) * np.hypot(*boundary.gradient(x))
                if not g <= rounding < math.inf:
                    where = "on land, beyond" if g > 0 else "where there is no smooth g for"
                    raise ProblemError(
                        f"the {name} {pair(x)} is {where} the {boundary.name}; "
                        "move it into the water."
                    )

    def _check_flow(self) -> None:
        for what, values in (
            ("is", self.flow.velocity(self.departure, self.start)),
            ("has a derivative that is", self.flow.jacobian(self.departure, self.start)),
        ):
            for name, value in zip(("v1", "v2"), values, strict=True):
                if not np.all(np.abs(value) <= LARGEST):
                    raise ProblemError(
                        f"the flow's {name} = {brief(getattr(self.flow, name))} {what} "
                        f"not finite at the start {pair(self.start)}, t = {self.departure:g}; "
                        "change the formula or move the start."
                    )

    def table(self) -> Table:
        rows = [
            *self.flow.table().rows,
            ("start", pair(self.start)),
            ("goal", pair(self.goal)),
            ("controls", repr(self.controls)),
            ("constraints", ", ".join(map(repr, self.constraints)) or "none: open water"),
            ("departure", f"{self.departure:.10g}"),
        ]
        return Table("Problem", (), rows)


def _constraints(given: Any) -> tuple[Constraint, ...]:
    if given is None:
        return ()
    listed = (
        tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)
    )
    for constraint in listed:
        if not isinstance(constraint, Constraint):
            raise _wrong_kind("each of the constraints", "Banks, Island or Shore", constraint)
    return listed


def _wrong_kind(part: str, wanted: str, given: Any) -> ProblemError:
    return ProblemError(f"{part} must be {wanted}, not {brief(given)}.")
