"""Solve a request, and work out all that the page shows of it. No widgets here."""

import warnings
from dataclasses import dataclass

import numpy as np

from navcore.explorer.form import NEW_VALUE, Request
from navcore.plots.style import colour_of
from navcore.search.results import Extremal, Field, Sample
from navcore.search.solver import fastest, solve
from navcore.support.errors import IncompleteSearchWarning, NoExtremalError, ProblemError

#: More curves than this hide each other, and slow the browser.
MOST_DRAWN = 40
_POINTS = 120


@dataclass(frozen=True)
class Curve:
    """An extremal, ready to draw."""

    extremal: Extremal
    sample: Sample
    colour: str


@dataclass(frozen=True)
class Answer:
    """A field, with its first curves and the sentences that qualify it."""

    request: Request
    field: Field
    curves: list[Curve]
    #: Which names are new, why the result may be incomplete, and where (H) fails.
    cautions: list[str]


def answer(request: Request) -> Answer | str:
    """The answer, or a sentence on why there is none."""
    try:
        field = _field(request)
        curves = [_curve(extremal) for extremal in field.extremals[:MOST_DRAWN]]
        return Answer(request, field, curves, _cautions(request, field))
    except (ProblemError, NoExtremalError) as error:
        return str(error)
    except Exception as error:  # In a widget's thread, nobody would see the traceback.
        return f"navcore failed on this problem, with {type(error).__name__}: {error}"


def _field(request: Request) -> Field:
    # The page shows the limits itself. `catch_warnings` would not be safe in a thread.
    warnings.filterwarnings("ignore", category=IncompleteSearchWarning, module=__name__)
    if not request.fastest_only:
        return solve(request.problem, request.horizon)
    best = fastest(request.problem, request.horizon)
    return Field(request.problem, best.time, (best,), best.limits)


def _curve(extremal: Extremal) -> Curve:
    # A sample is a right-hand limit, so the other side of each switch lies just before it.
    sides = [t for arc in extremal.arcs for t in (arc.start, max(arc.end * (1 - 1e-7), 0))]
    count = _POINTS + 4 * len(sides)
    times = np.union1d(np.linspace(0, extremal.time, count), sides)
    return Curve(extremal, extremal.sample(times), colour_of(extremal))


def _cautions(request: Request, field: Field) -> list[str]:
    cautions = [
        f"The name {n!r} is new: it has a slider, at {NEW_VALUE:g}." for n in request.new_names
    ]
    cautions += [f"The search may be incomplete: {limit}" for limit in field.limits]
    findings = field.problem.assumptions(field.horizon).regularity
    if failed := [finding for finding in findings if not finding.holds]:
        places = " and ".join(finding.name.removeprefix("(H) ") for finding in failed)
        cautions.append(
            f"The paper's assumption (H) does not hold {places}: {failed[0].reason}. "
            "The solver does not need it."
        )
    return cautions
