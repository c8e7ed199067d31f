"""Solve a request, and work out all that the page shows of it. No widgets here."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from navcore.explorer import charts, text
from navcore.explorer.map import Curve
from navcore.explorer.scenery import Scenery
from navcore.model.problem import Problem
from navcore.plots.style import colour_of
from navcore.search.results import Extremal, Field, Sample
from navcore.search.solver import optimum, solve
from navcore.support.errors import IncompleteSearchWarning, NoExtremalError, ProblemError

#: More curves than this hide each other, and slow the browser.
MOST_DRAWN = 40
#: The value of a parameter that has just been typed.
NEW_VALUE = 1.0
_POINTS = 120


@dataclass(frozen=True, eq=False)
class Answer:
    """The routes that were found, and the page's parts as HTML; two of them for each selection."""

    scenery: Scenery
    #: The fastest route, and the field if the problem has one.
    route: Any
    field: Field | None
    curves: list[Curve]
    notice: str
    headline: str
    summary: str
    table: Callable[[int], str]
    charts: Callable[[int], str]


@dataclass(frozen=True)
class Request:
    """What to solve."""

    problem: Problem
    horizon: float | None = None
    fastest_only: bool = False
    #: The parameters that the last edit brought in.
    new_names: tuple[str, ...] = ()

    def scenery(self) -> Scenery:
        return Scenery(self.problem)

    def answer(self) -> Answer:
        """Raises what the solver raises."""
        field = self._field()
        drawn = field.extremals[:MOST_DRAWN]
        samples = [_sample(extremal) for extremal in drawn]
        colours = [colour_of(extremal) for extremal in drawn]
        best, problem = field.optimal, self.problem
        return Answer(
            self.scenery(),
            best,
            field,
            [Curve(s.t, s.x, colour) for s, colour in zip(samples, colours, strict=True)],
            self._notice(field),
            text.headline(
                field.complete, text.time(best.time), f"with {problem.controls}", best.route
            ),
            text.summary(field, len(drawn), self.fastest_only),
            lambda selected: text.rows(drawn, colours, selected),
            cache(lambda selected: _charts(drawn[selected], samples[selected])),
        )

    def _field(self) -> Field:
        if self.fastest_only:
            best = optimum(self.problem, self.horizon)
            return Field(self.problem, best.time, (best,), best.limits)
        # The page shows the limits itself. `catch_warnings` would not be safe in a thread.
        warnings.filterwarnings("ignore", category=IncompleteSearchWarning, module=__name__)
        return solve(self.problem, self.horizon)

    def _notice(self, field: Field) -> str:
        cautions = [
            f"The name {name!r} is new: it has a slider, at {NEW_VALUE:g}."
            for name in self.new_names
        ]
        findings = self.problem.assumptions(field.horizon).regularity
        if failed := [finding for finding in findings if not finding.holds]:
            places = " and ".join(finding.name.removeprefix("(H) ") for finding in failed)
            cautions.append(
                f"The paper's assumption (H) does not hold {places}: {failed[0].reason}. "
                "The solver does not need it."
            )
        holds = ", and the paper's assumption (H) holds" * bool(self.problem.boundaries)
        calm = [f"The search is complete{holds}.", *self.problem.notes]
        return text.standing(field.limits, cautions, calm)


def sentence_for(error: Exception) -> str:
    """Why there is no answer."""
    if isinstance(error, ProblemError | NoExtremalError):
        return str(error)
    return f"the explorer failed on this problem, with {type(error).__name__}: {error}"


def _sample(extremal: Extremal) -> Sample:
    # A sample is a right-hand limit, so the other side of each switch lies just before it.
    sides = [t for arc in extremal.arcs for t in (arc.start, max(arc.end * (1 - 1e-7), 0))]
    count = _POINTS + 4 * len(sides)
    return extremal.sample(np.union1d(np.linspace(0, extremal.time, count), sides))


def _charts(extremal: Extremal, sample: Sample) -> str:
    junctions = {t for arc in extremal.arcs if arc.kind != "free" for t in (arc.start, arc.end)}
    rows = {"u": sample.u, "ψ": sample.psi, "μ": sample.mu}
    return charts.key("u₁, ψ₁", "u₂, ψ₂", junctions=True) + charts.charts(
        sample.t, "time since departure", rows, junctions
    )
