"""`verify`: check a route against the paper's Theorem 1, apart from the solver."""

import math
import reprlib
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from navcore.support.display import Table, Tabular
from navcore.support.errors import ProblemError

if TYPE_CHECKING:
    from navcore.checks.replay import Replay, Route

TOLERANCE = 1e-7
# Smaller residuals are mostly rounding, which differs from one machine to the next.
_SHOWN = 1e-9

_STATEMENTS = {
    "dynamics": "x' = u + v(t, x)",
    "end points": "x(0) = A and x(T) = B",
    "control constraint": "u is in U",
    "state constraints": "g(x) <= 0, between nodes too",
    "adjoint equation": "(a) psi' = -dH/dx",
    "maximum condition": "(b) u maximises H",
    "transversality": "(c) h(T) = 0, with lambda >= 0",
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
        return f"Certificate: {self._outcome()}, with tolerance {TOLERANCE:g}"

    def __bool__(self) -> bool:
        return self.ok

    def __getitem__(self, name: str) -> Condition:
        for condition in self.conditions:
            if condition.name == name:
                return condition
        raise KeyError(f"no condition {name!r}; the conditions are: {', '.join(_STATEMENTS)}.")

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

    It reads the route through `sample`, and integrates with SciPy, not the solver's compiled code.
    The conditions are necessary ones: every extremal of a field meets them, not only the fastest.
    """
    from navcore.checks import (
        replay,
        residuals,  # SciPy's integrators are slow to import.
    )

    if not all(hasattr(extremal, name) for name in ("problem", "time", "lam", "arcs", "sample")):
        raise ProblemError(
            "verify takes one extremal, such as fastest(problem) or field.optimal, "
            f"not {reprlib.repr(extremal)}."
        )
    conditions = []
    with np.errstate(all="ignore"):  # What is not finite fails its condition.
        replayed = replay.Replay(extremal)
        for name in _STATEMENTS:
            residual = getattr(residuals, name.replace(" ", "_").replace("-", "_"))(replayed)
            residual = math.inf if math.isnan(residual) else residual
            conditions.append(Condition(name, residual, TOLERANCE))
        return Certificate(tuple(conditions), _notes(replayed))


def _notes(replayed: "Replay") -> tuple[str, ...]:
    from navcore.checks import residuals

    notes = []
    if release := residuals.release(replayed):
        notes.append(
            f"This extremal is degenerate: p = 0 until time {release:.6g}, when the current pushes "
            "the vehicle off a shore. Until then the conditions say nothing about "
            "the control. That meets the general maximum principle, but not Theorem 1's p != 0, "
            "which assumes regularity; non-triviality is checked from then on."
        )
    jumped = (residuals.jumps(replayed) > TOLERANCE).any(axis=1)
    if jumped.any():
        times = ", ".join(dict.fromkeys(f"{time:.6g}" for time in replayed.ends[jumped]))
        notes.append(f"mu jumps at time {times}, which it may only where regularity fails.")
    if abs(replayed.route.lam) < TOLERANCE * replayed.h_unit[-1, 0]:
        notes.append("This extremal is abnormal: lambda = 0.")
    limits = getattr(replayed.route, "limits", ())
    return (*notes, *(f"The search may be incomplete: {limit}" for limit in limits))


def _shown(residual: float) -> str:
    return f"< {_SHOWN:g}" if residual < _SHOWN else f"{residual:.0e}"
