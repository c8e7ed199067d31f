"""Where a problem meets the paper's assumptions: (H), and the hypotheses of Proposition 2.

(H) is there to make the shores regular, so it is tested on the shores. Everything is sampled, on
a region and a span of time that the result states, and nothing is solved.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from navcore.model.calculus import gradients
from navcore.model.constraints import Banks, Boundary
from navcore.model.controls import Square
from navcore.model.problem import Problem
from navcore.model.zeros import SPREAD
from navcore.support.display import Table, Tabular
from navcore.support.errors import positive

Array = NDArray[np.float64]
Span = tuple[float, float]

# Multiples of an irrational number spread evenly, and no tide can keep in step with them.
_INSTANTS = np.sort(np.append(np.arange(63) * 0.6180339887 % 1, 1))
_NEWTON_STEPS = 12
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Region:
    """The least and the greatest x1, x2 and time since departure of a set of points."""

    x1: Span
    x2: Span
    elapsed: Span


@dataclass(frozen=True)
class Finding:
    """Whether one assumption holds and why; and `where` it fails, if it does."""

    name: str
    holds: bool
    reason: str
    where: Region | None = None


@dataclass(frozen=True, repr=False)
class Assumptions(Tabular):
    """Findings on (H), one for each shore, and on singular controls, over the `sampled` region."""

    regularity: tuple[Finding, ...]
    singularity: tuple[Finding, ...]
    sampled: Region

    @property
    def regular(self) -> bool:
        """Whether (H) holds on every shore, so that mu is continuous."""
        return all(finding.holds for finding in self.regularity)

    @property
    def notes(self) -> tuple[str, ...]:
        """Each finding as a sentence, those on (H) first; and last, what was sampled."""
        sentences = (f"{name} {verdict}: {why}." for name, verdict, why in self.table().rows)
        return (*sentences, *self.table().notes)

    def table(self) -> Table:
        rows = [
            (
                finding.name,
                "holds" if finding.holds else "fails",
                finding.reason + (self._words(finding.where) if finding.where else ""),
            )
            for finding in (*self.regularity, *self.singularity)
        ]
        note = f"Sampled in the water{self._words(self.sampled, whole=True)}."
        return Table("The paper's assumptions", (), rows, [note])

    def _words(self, region: Region, whole: bool = False) -> str:
        """Three digits of the sampled span. A coordinate that fills it is left out."""
        words = []
        spans = zip(vars(region).values(), vars(self.sampled).values(), strict=True)
        for name, (span, (least, most)) in zip(("x1", "x2", "times"), spans, strict=True):
            if whole or span[1] - span[0] < 0.95 * (most - least):
                digits = 2 - math.floor(math.log10(most - least))
                low, high = (f"{round(end, digits) + 0.0:.10g}" for end in span)
                words.append(f"{name} = {low}" if low == high else f"{name} from {low} to {high}")
        return f" ({'; '.join(words)})" if words else ""

    def __repr__(self) -> str:
        return f"<Assumptions: (H) {'holds' if self.regular else 'fails'}>"


def assess(problem: Problem, horizon: float | None) -> Assumptions:
    """See `Problem.assumptions`."""
    survey = _Survey(problem, horizon)
    with np.errstate(all="ignore"):  # Newton's steps may leave the formulas' domain.
        regularity = tuple(map(survey.regularity, problem.boundaries))
        if isinstance(problem.controls, Square):
            singularity: tuple[Finding, ...] = (survey.singularity(1), survey.singularity(2))
        else:
            reason = "on the disc p alone fixes the control, so it is never singular"
            singularity = (Finding("Proposition 2's conclusion", True, reason),)
    open_water = Finding("(H)", True, "open water has no shore to be irregular")
    return Assumptions(regularity or (open_water,), singularity, survey.region)


class _Survey:
    """A box around the two ends that reaches from bank to bank, and points spread over it."""

    def __init__(self, problem: Problem, horizon: float | None) -> None:
        self.problem = problem
        self.distance = problem.distance
        twice_in_still_water = 2 * self.distance / problem.speed
        self.horizon = twice_in_still_water if horizon is None else positive(horizon, "the horizon")
        middle = np.add(problem.start, problem.aim) / 2
        self.low, self.high = middle - 0.6 * self.distance, middle + 0.6 * self.distance
        if banks := [c for c in problem.constraints if isinstance(c, Banks)]:
            left, right = max(b.span[0] for b in banks), min(b.span[1] for b in banks)
            left = left if left > -math.inf else self.low[0]
            right = right if right < math.inf else self.high[0]
            if left < right:
                self.low[0], self.high[0] = left, right
        self.region = _region(np.array([self.low, self.high]), np.array([0, self.horizon]))
        self.points = self.low + SPREAD[:, :2] * (self.high - self.low)

    def regularity(self, shore: Boundary) -> Finding:
        """The vehicle must outrun the current across the shore, and not at a corner of U."""
        place_name = shore.name if shore.name[-1].isdigit() else f"the {shore.name}"
        name, controls = f"(H) on {place_name}", self.problem.controls
        x = self._onto_zeros(lambda x: (shore.g(x), shore.gradient(x)))
        x = x[self._in_water(x, beside=shore)]
        if not len(x):
            return Finding(name, True, "it does not meet the water that was sampled")
        if shore.kind == "polygon" and not getattr(shore, "margin", 0):
            return Finding(name, False, "it has corners, where mu may jump")
        normals = shore.gradient(x)
        normals /= controls.reach(normals)[:, None]
        times = self.horizon * _INSTANTS
        across = self._across(times, x, normals)
        if np.isnan(across).any():
            where = _region_of(np.isnan(across), x, times)
            return Finding(name, False, "the current is undefined", where)
        place = np.abs(across).max(axis=0).argmax()
        times = np.sort(np.append(times, self._strongest_time(times, x[place], normals[place])))
        across = self._across(times, x, normals)
        strength = f"the current across it reaches {np.abs(across).max():.3g} times the vehicle's"
        if (strong := np.abs(across) > 1 - _ROUNDING).any():
            reason = f"{strength} speed, and mu may jump"
            return Finding(name, False, reason, _region_of(strong, x, times))
        if isinstance(controls, Square):
            # One pair of corners is the strongest across the shore. This is the other pair's push.
            push = np.abs(np.abs(normals[:, 0]) - np.abs(normals[:, 1]))
            if (cornered := _corner_runs_along(across, push, normals)).any():
                reason = "a corner of the square runs along it, so mu may jump in any current"
                return Finding(name, False, reason, _region_of(cornered, x, times))
        return Finding(name, True, f"{strength} speed")

    def singularity(self, i: int) -> Finding:
        """u_i can be singular only where the other component of v does not change with x_i."""
        flow, other = self.problem.flow, 3 - i
        name, shear = f"Proposition 2's condition for u{i}", f"dv{other}/dx{i}"
        expression = gradients(flow.expressions)[2 * (other - 1) + i - 1]
        if expression == 0:
            reason = f"{shear} is zero everywhere, so u{i} may be singular anywhere"
            return Finding(name, False, reason, self.region)
        times = self.horizon * SPREAD[:, 2]
        expressions = (expression, *gradients((expression,)))

        def shear_and_gradient(x: Array) -> tuple[Array, Array]:
            values = flow.formulas.evaluate(expressions, self.problem.departure + times, x)
            return values[:, 0], values[:, 1:]

        x = self._onto_zeros(shear_and_gradient)
        if not (found := self._in_water(x)).any():
            return Finding(name, True, f"{shear} is nowhere zero, so u{i} is not singular")
        reason = f"u{i} may be singular where {shear} is zero"
        return Finding(name, False, reason, _region(x[found], times[found]))

    def _across(self, times: Array, x: Array, normals: Array) -> Array:
        """<n, v> over the most that the vehicle can make along n, of shape (time, place)."""
        clock = self.problem.departure + times[:, None]
        v, speed = self.problem.flow.velocity(clock, x), self.problem.controls.speed_at(clock, x)
        return np.asarray((v[..., 0] * normals[..., 0] + v[..., 1] * normals[..., 1]) / speed)

    def _strongest_time(self, times: Array, x: Array, normal: Array) -> float:
        for _ in range(3):
            best = int(np.abs(self._across(times, x, normal)).argmax())
            time = float(times[best])
            times = np.linspace(times[max(best - 1, 0)], times[min(best + 1, len(times) - 1)], 257)
        return time

    def _onto_zeros(self, function: Callable[[Array], tuple[Array, Array]]) -> Array:
        """The points, moved by Newton's method to where a function is zero; else NaN."""
        x = self.points
        for _ in range(_NEWTON_STEPS):
            value, gradient = function(x)
            slope = np.hypot(*gradient.T)
            step = np.where(value[:, None] == 0, 0, (value / slope**2)[:, None] * gradient)
            x, moved = x - step, np.hypot(*step.T) / (self.high - self.low).min()
            if not (moved > _ROUNDING).any():
                break
        # Loose enough for a double zero, to which each step only halves the distance.
        return np.where(moved[:, None] < 1e-4, x, np.nan)

    def _in_water(self, x: Array, beside: Boundary | None = None) -> NDArray[np.bool_]:
        slack = 1e-9 * self.distance
        inside = ((self.low - slack <= x) & (x <= self.high + slack)).all(axis=1)
        for shore in self.problem.boundaries:
            if shore is not beside:
                inside &= ~shore._is_land(x)
        return np.asarray(inside)


def _corner_runs_along(across: Array, push: Array, normals: Array) -> NDArray[np.bool_]:
    """The samples at which |across| = push, or nearest to it, if the shore has such a place.

    It has if the current exceeds the push somewhere, or if the push itself passes through zero,
    as it does where the shore turns through a diagonal.
    """
    margin = push - np.abs(across)
    steep = np.abs(normals[:, 0]) > np.abs(normals[:, 1])
    if margin.min() > _ROUNDING and (steep.all() or not steep.any()):
        return np.zeros(margin.shape, dtype=bool)
    if margin.max() < -_ROUNDING:
        return np.zeros(margin.shape, dtype=bool)
    return np.asarray(np.abs(margin) <= np.abs(margin).min() + 0.05)


def _region_of(chosen: NDArray[np.bool_], x: Array, times: Array) -> Region:
    return _region(x[chosen.any(axis=0)], times[chosen.any(axis=1)])


def _region(x: Array, times: Array) -> Region:
    return Region(*((float(values.min()), float(values.max())) for values in (*x.T, times)))
