"""The navigation problem: least time from start to goal, with x' = u + v(t, x)."""

import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from navcore.model.constraints import Boundary, Constraint, boundaries_of
from navcore.model.controls import Controls, Disc, Square
from navcore.model.flow import Flow
from navcore.model.formulas import Formulas, with_formulas
from navcore.model.goals import Goal, Point
from navcore.model.margins import fitted
from navcore.model.zeros import Extent
from navcore.support.display import Table, Tabular, pair
from navcore.support.errors import LARGEST, ProblemError, brief, finite, point

if TYPE_CHECKING:
    from navcore.model.assumptions import Assumptions

_UNIT_SQUARE = Square(1)
# A goal that is a set is on land if this many points along its outline are.
_GOAL_SAMPLES = 4097
_Part = TypeVar("_Part")


@dataclass(frozen=True)
class Problem(Tabular):
    """The paper's problem (1), for any flow, control set and shores.

    Parameters
    ----------
    flow : the current v(t, x).
    start, goal : the paper's A and B, in the water or on its edge. The goal may also be a
        `Circle` or a `Segment`, to be reached anywhere.
    controls : `Square` or `Disc`.
    constraints : any number of `Banks`, `Island`, `Polygon` and `Shore`; none is open water.
    departure : the flow's clock at the start. Travel times count from it.
    """

    flow: Flow
    start: tuple[float, float]
    goal: tuple[float, float] | Goal
    controls: Controls = _UNIT_SQUARE
    constraints: Sequence[Constraint] = ()
    departure: float = 0.0

    def __new__(cls, flow: Any = None, *_: Any, **__: Any) -> Self:
        # A flow such as a sea brings its own kind of problem.
        return object.__new__(getattr(flow, "problem_class", cls) if cls is Problem else cls)

    def __post_init__(self) -> None:
        if not isinstance(self.flow, Flow):
            raise _wrong_kind("the flow", 'a Flow, such as Flow("x1/4", "-x1**2")', self.flow)
        if not isinstance(self.controls, Square | Disc):
            raise _wrong_kind("the controls", "Square(speed) or Disc(speed)", self.controls)
        object.__setattr__(self, "start", point(self.start, "the start"))
        if not isinstance(self.goal, Goal):
            object.__setattr__(self, "goal", point(self.goal, "the goal"))
        object.__setattr__(self, "departure", finite(self.departure, "the departure"))
        object.__setattr__(self, "constraints", _constraints(self.constraints))
        self._check_distance()
        self._round_kinks()
        self._check_ends()
        self._check_flow()

    @cached_property
    def target(self) -> Goal:
        """The goal as a set, even if it is one point."""
        return self.goal if isinstance(self.goal, Goal) else Point(self.goal)

    @cached_property
    def aim(self) -> tuple[float, float]:
        """The point of the goal that is nearest to the start."""
        if not isinstance(self.goal, Goal):
            return self.goal
        x1, x2 = self.goal.nearest(self.start).tolist()
        return x1, x2

    @property
    def distance(self) -> float:
        """From the start to the goal, in a straight line."""
        return math.dist(self.start, self.aim)

    @cached_property
    def speed(self) -> float:
        """The vehicle's speed at the start."""
        controls = self.controls
        speed = controls.speed_at(self.departure, self.start) if controls.varies else controls.speed
        return float(speed)

    @property
    def parameters(self) -> Mapping[str, float]:
        """The parameters of the flow, the speed and the shores, but for any with two values."""
        values = {pair for formulas in self._formulas() for pair in formulas.values}
        names = [name for name, _ in values]
        return MappingProxyType({n: v for n, v in sorted(values) if names.count(n) == 1})

    @property
    def rounding(self) -> float:
        """The greatest width over which a kink is rounded off, as a length; 0 if none is."""
        return max((share * self.distance for *_, share in self._roundings()), default=0.0)

    @property
    def notes(self) -> tuple[str, ...]:
        """What a result should say of how the problem was changed to be solved."""
        return tuple(
            f"Each {kind} of {owner} is rounded off over a width of "
            f"{share * self.distance:.1g}, or {share:.1g} of the trip."
            for kind, owner, share in self._roundings()
        )

    @cached_property
    def boundaries(self) -> tuple[Boundary, ...]:
        """Every inequality g(x) <= 0 of the constraints, in order, each with its own name."""
        given = boundaries_of(self.constraints)
        return tuple(fitted(boundary, self.distance) for boundary in given)

    def __getstate__(self) -> dict[str, Any]:
        # Without the boundaries: sympy would simplify their expressions as it unpickled them.
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def replace(self, **changes: Any) -> "Problem":
        """A copy with other arguments, or other parameters of the flow, speed and shores."""
        own = [field.name for field in dataclasses.fields(self)]
        parameters = {name: changes.pop(name) for name in list(changes) if name not in own}
        if parameters:
            flow, controls = changes.get("flow", self.flow), changes.get("controls", self.controls)
            land = _constraints(changes.get("constraints", self.constraints))
            known = [name for held in _formulas_of(flow, controls, *land) for name in held.named]
            if isinstance(flow, Flow) and (wrong := sorted(parameters.keys() - known)):
                listed = ", ".join(dict.fromkeys(known)) or "none"
                raise ProblemError(f"the problem has no parameter {wrong[0]!r}; it has: {listed}.")
            flow, controls, *others = (_changed(p, parameters) for p in (flow, controls, *land))
            changes |= {"flow": flow, "controls": controls, "constraints": others}
        return dataclasses.replace(self, **changes)

    def assumptions(self, horizon: float | None = None) -> "Assumptions":
        """Where the paper's (H) fails, and where its Proposition 2 allows singular controls.

        It samples the water around the two ends until `horizon`: by default, twice the time that
        the distance takes in still water. The solver needs neither assumption.
        """
        from navcore.model.assumptions import assess

        return assess(self, horizon)

    def _formulas(self) -> list[Formulas]:
        return _formulas_of(self.flow, self.controls, *self.constraints)

    def _roundings(self) -> list[tuple[str, str, float]]:
        """What was rounded off, of which part, and over what share of the trip."""
        moving = _formulas_of(self.flow, self.controls)
        found = [(kind, f.owner, share) for f in moving for kind, share in f.rounded.widths]
        share = max((getattr(side, "rounding", 0) for side in self.boundaries), default=0)
        return [*found, ("corner", "the shore", share)] if share else found

    def _has_jumps(self) -> bool:
        return any(kind == "jump" for kind, _, _ in self._roundings())

    def _round_kinks(self) -> None:
        if not 1 / LARGEST <= self.speed <= LARGEST:
            raise ProblemError(
                f"the speed {brief(self.controls.speed)} is {self.speed:g} at the start "
                f"{pair(self.start)}, t = {self.departure:g}; it must be positive there. For a "
                "body that starts from rest, move the start a little way along."
            )
        middle = (self.start[0] + self.aim[0]) / 2, (self.start[1] + self.aim[1]) / 2
        extent = Extent(middle, self.distance, self.departure, self.distance / self.speed)
        object.__setattr__(self, "flow", _within(self.flow, extent))
        object.__setattr__(self, "controls", _within(self.controls, extent))
        object.__setattr__(self, "constraints", tuple(_within(c, extent) for c in self.constraints))

    def _check_distance(self) -> None:
        if self.distance > max(1e-12 * max(map(abs, self.start + self.aim)), 1 / LARGEST):
            return
        if self.target.is_point:
            raise ProblemError(
                f"the start and the goal are the same point, {pair(self.start)}; move one of them."
            )
        raise ProblemError(
            f"the start {pair(self.start)} is in the goal {self.goal} already; move one of them."
        )

    def _check_ends(self) -> None:
        ends = {"start": self.start} | ({"goal": self.aim} if self.target.is_point else {})
        for boundary in self.boundaries:
            afloat = self._is_afloat(boundary, np.array(list(ends.values())))
            for (name, x), is_afloat in zip(ends.items(), afloat, strict=True):
                if not is_afloat:
                    is_land = boundary.g(x) > 0
                    where = "on land, beyond" if is_land else "where there is no smooth g for"
                    raise ProblemError(
                        f"the {name} {pair(x)} is {where} the {boundary.name}; "
                        "move it into the water."
                    )
        if not self.target.is_point:
            points = np.vstack([self.aim, self.target.outline(_GOAL_SAMPLES)])
            for boundary in self.boundaries:
                points = points[self._is_afloat(boundary, points)]
            if not len(points):
                raise ProblemError(f"the goal {self.goal} is on land; move it into the water.")

    def _is_afloat(self, boundary: Boundary, x: NDArray[np.float64]) -> NDArray[np.bool_]:
        g = boundary.g(x)
        if (g < 0).all():
            return g < 0
        # An end computed to lie on a shore may be over it by rounding.
        slack = 1e-13 * self.distance + 1e-15 * np.maximum(
            abs(x).max(axis=1), max(map(abs, self.start))
        )
        allowed = slack * np.hypot(*boundary.gradient(x).T)
        return np.asarray((g < 0) | ((g <= allowed) & (allowed < math.inf)))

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
            ("goal", repr(self.goal) if isinstance(self.goal, Goal) else pair(self.goal)),
            ("controls", repr(self.controls)),
            ("constraints", ", ".join(map(repr, self.constraints)) or "none: open water"),
            ("departure", f"{self.departure:.10g}"),
        ]
        return Table("Problem", (), rows, self.notes)


# So that help() shows the arguments of __init__.
vars(Problem.__new__)["__wrapped__"] = Problem.__init__


def _formulas_of(*parts: Any) -> list[Formulas]:
    return [part.formulas for part in parts if getattr(part, "formulas", None)]


def _within(part: _Part, extent: Extent) -> _Part:
    for formulas in _formulas_of(part):
        if (fitted := formulas.within(extent)) is not formulas:
            return with_formulas(part, fitted)
    return part


def _changed(part: _Part, parameters: Mapping[str, Any]) -> _Part:
    for formulas in _formulas_of(part):
        if own := {name: value for name, value in parameters.items() if name in formulas.named}:
            return with_formulas(part, formulas.changed(own))
    return part


def _constraints(given: Any) -> tuple[Constraint, ...]:
    if given is None:
        return ()
    listed = (
        tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)
    )
    for constraint in listed:
        if not isinstance(constraint, Constraint):
            raise _wrong_kind(
                "each of the constraints", "Banks, Island, Polygon or Shore", constraint
            )
    return listed


def _wrong_kind(part: str, wanted: str, given: Any) -> ProblemError:
    return ProblemError(f"{part} must be {wanted}, not {brief(given)}.")
