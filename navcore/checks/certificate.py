"""`verify`: check a route against the paper's Theorem 1, apart from the solver."""

import math
import reprlib
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from navcore.support.display import Table, Tabular
from navcore.support.errors import ProblemError

if TYPE_CHECKING:
    from navcore.checks.panels import Panels, Route

TOLERANCE = 1e-7
# Smaller residuals are mostly rounding, which differs from one machine to the next.
_SHOWN = 1e-9
# A route round a polygon may have hundreds of jumps.
_MOST_LISTED = 6

_STATEMENTS = {
    "dynamics": "x' = u + v(t, x)",
    "end points": "x(0) = A and x(T) = B",
    "control constraint": "u is in U",
    "state constraints": "g(x) <= 0, between nodes too",
    "adjoint equation": "(a) psi' = -dH/dx",
    "maximum condition": "(b) u maximises H",
    "transversality": "(c) h(T) = 0, with lambda >= 0",
    "goal transversality": "p(T) points straight into the goal",
    "hamiltonian": "(c) h' = dH/dt",
    "mu constant": "(d) in open water",
    "mu monotone": "(d) on each shore",
    "mu continuous": "(d) wherever regularity holds",
    "non-triviality": "(e) p = psi - mu grad g is not 0",
}


@dataclass(frozen=True)
class Condition:
    """One condition of the maximum principle, and how far a route is from meeting it."""

    name: str
    residual: float
    tolerance: float

    @property
    def ok(self) -> bool:
        return self.residual <= self.tolerance


@dataclass(frozen=True, repr=False)
class Certificate(Tabular):
    """A route's residuals. Look one up by name, as in `certificate["dynamics"].residual`."""

    conditions: tuple[Condition, ...]
    notes: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        """Whether every condition holds."""
        return not self.failed

    @property
    def failed(self) -> tuple[str, ...]:
        """The names of the conditions that do not hold."""
        return tuple(condition.name for condition in self.conditions if not condition.ok)

    @property
    def verdict(self) -> str:
        """The outcome in one line, for places where the whole table would be too much."""
        return f"Certificate: {self._outcome()}, with tolerance {self.conditions[0].tolerance:g}"

    def __bool__(self) -> bool:
        return self.ok

    def __getitem__(self, name: str) -> Condition:
        for condition in self.conditions:
            if condition.name == name:
                return condition
        names = ", ".join(condition.name for condition in self.conditions)
        raise KeyError(f"no condition {name!r}; the conditions are: {names}.")

    def table(self) -> Table:
        rows = [
            (c.name, _STATEMENTS[c.name], _shown(c.residual), "holds" if c.ok else "FAILS")
            for c in self.conditions
        ]
        return Table(self.verdict, ("condition", "Theorem 1", "residual", ""), rows, self.notes)

    def _outcome(self) -> str:
        return "every condition holds" if self.ok else f"FAILS on {', '.join(self.failed)}"

    def __repr__(self) -> str:
        return f"<Certificate: {self._outcome()}>"


def verify(extremal: "Route") -> Certificate:
    """Check that a route is feasible and meets the maximum principle.

    It reads the route through `sample`, and evaluates and integrates the equations with NumPy.
    The conditions are necessary ones: every extremal of a field meets them, not only the fastest.
    """
    from navcore.checks import cutting, residuals  # SciPy is slow to import.

    route = getattr(extremal, "charted", extremal)  # A voyage at sea is checked on its chart.
    if not all(hasattr(route, name) for name in ("problem", "time", "lam", "arcs", "sample")):
        raise ProblemError(
            "verify takes one extremal, such as fastest(problem) or field.optimal, "
            f"not {reprlib.repr(extremal)}."
        )
    tolerance = getattr(route.problem, "certificate_tolerance", TOLERANCE)
    conditions = []
    with np.errstate(all="ignore"):  # What is not finite fails its condition.
        panels, doubt = cutting.cut(route, tolerance)
        for name in _STATEMENTS:
            if name == "goal transversality" and route.problem.target.is_point:
                continue
            residual = getattr(residuals, name.replace(" ", "_").replace("-", "_"))(panels)
            if math.isnan(residual) or (name == "dynamics" and doubt is not None):
                residual = math.inf
            conditions.append(Condition(name, residual, tolerance))
        notes = (*_notes(panels, doubt), *getattr(extremal, "certificate_notes", ()))
    return Certificate(tuple(conditions), notes)


def _notes(panels: "Panels", doubt: float | None) -> tuple[str, ...]:
    from navcore.checks import residuals

    notes = list(panels.problem.notes)
    if notes:
        notes.append("The conditions are those of the problem so rounded.")
    if doubt is not None:
        notes.append(
            f"From time {doubt:.6g} on, the route or a formula changes too often to be followed, "
            "so the dynamics could not be established."
        )
    if release := residuals.release(panels):
        notes.append(
            f"This extremal is degenerate: p = 0 until time {release:.6g}, when the current pushes "
            "the vehicle off a shore. Until then the conditions say nothing about "
            "the control. That meets the general maximum principle, but not Theorem 1's p != 0, "
            "which assumes regularity; non-triviality is checked from then on."
        )
    jumped = (residuals.jumps(panels) > panels.tolerance).any(axis=1)
    if times := list(dict.fromkeys(f"{time:.6g}" for time in panels.ends[jumped])):
        more = f" and {len(times) - _MOST_LISTED} more" * (len(times) > _MOST_LISTED)
        listed = ", ".join(times[:_MOST_LISTED]) + more
        notes.append(f"mu jumps at time {listed}, which it may only where regularity fails.")
    if panels.rescaled.any():
        notes.append(
            f"From time {panels.ends[panels.rescaled][0]:.6g} on, p is given in a new unit, since "
            "it would leave the range of a float. That changes no condition."
        )
    if abs(panels.route.lam) < panels.tolerance * panels.h_unit[-1, 0]:
        notes.append("This extremal is abnormal: lambda = 0.")
    limits = getattr(panels.route, "limits", ())
    return (*notes, *(f"The search may be incomplete: {limit}" for limit in limits))


def _shown(residual: float) -> str:
    return f"< {_SHOWN:g}" if residual < _SHOWN else f"{residual:.0e}"
