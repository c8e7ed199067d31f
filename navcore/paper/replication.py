"""The paper's numerical claims, each set beside three computations and given a verdict."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from scipy.optimize import linear_sum_assignment

from navcore.checks import direct
from navcore.checks.certificate import verify
from navcore.model.assumptions import Finding, Region
from navcore.model.flow import Flow
from navcore.model.problem import Problem
from navcore.paper import algorithm as paper_algorithm
from navcore.paper.algorithm import Result, Settings
from navcore.paper.examples import (
    HORIZON,
    MISPRINT,
    PAPER_BANKS,
    PAPER_COUNTS,
    PAPER_TIMES,
    paper_example,
)
from navcore.search.results import Extremal, Field
from navcore.search.solver import solve
from navcore.support.display import Table
from navcore.support.errors import ProblemError

EXAMPLES = (1, 2, 3)
LEFT, RIGHT, OPEN = "left bank", "right bank", "open water"

#: How many of the paper's extremals take each way, where its text says so.
_PAPER_WAYS = {2: {OPEN: 1, RIGHT: 2, LEFT: 1}, 3: {OPEN: 5, RIGHT: 1}}
#: Where it says that dv2/dx1 and dv1/dx2 vanish, which is where Proposition 2 does not apply.
_PAPER_ZEROS = {1: ("x1 = 0", "everywhere"), 3: ("x1 = 0", "nowhere")}

_PROOF_SECONDS = 300  # Far more than a proof needs, so that a slow machine gives the same verdict.

#: Ways to read v1 of example 2: the two that are printed, then small slips from the caption.
READINGS = (
    "1/(4*x1) + sin(pi*t/2)",
    "x1/4 + sin(pi*t/2)",
    "(x1 + sin(pi*t/2))/4",
    "x1/4 + sin(pi*t/2)/2",
    "x1/4*sin(pi*t/2)",
    "x1/4 + sin(pi*t)",
    "x1/4 + cos(pi*t)/2",
    "x1/4 + sin(pi*t)/2",
)


class Found(NamedTuple):
    """A route, in the terms that all the methods share. `way` is the first bank that it meets."""

    time: float
    way: str


class Claim(NamedTuple):
    example: int
    subject: str
    paper: str
    #: The paper's algorithm, navcore, and the direct method.
    computed: tuple[str, str, str]
    reproduced: bool
    reason: str = ""


@dataclass(frozen=True)
class Study:
    """The three examples by the paper's algorithm with `settings`, by navcore and by IPOPT."""

    settings: Settings

    def claims(self, number: int) -> Table:
        """Each claim about one example, with its verdict."""
        rows = [
            (c.subject, c.paper, *c.computed, "reproduced" if c.reproduced else f"not: {c.reason}")
            for c in self._claims(number)
        ]
        header = ("claim", "the paper", "its algorithm", "navcore", "direct", "verdict")
        notes = (*self._remarks(number), *self._caveats(number))
        return Table(f"Example {number}", header, rows, notes)

    def verdict(self) -> Table:
        """How many of the claims hold, and which do not."""
        claims = [claim for number in EXAMPLES for claim in self._claims(number)]
        rows = [
            (str(c.example), c.subject, c.paper, *c.computed[:2])
            for c in claims
            if not c.reproduced
        ]
        title = f"{len(claims) - len(rows)} of {len(claims)} claims are reproduced. These are not:"
        header = ("example", "claim", "the paper", "its algorithm", "navcore")
        return Table(title, header, rows, [MISPRINT])

    def missed(self, number: int) -> Table:
        """The extremals that navcore finds and the paper's algorithm does not, and why."""
        extremals, theirs = self._field(number).extremals, self._shooting(number)
        rows = []
        for extremal in _unmatched(extremals, theirs):
            cell = int(extremal.theta / self.settings.theta_step)
            gap = min(abs(e.theta - extremal.theta) for e in extremals if e is not extremal)
            numbers = f"{extremal.time:.6f}", f"{extremal.theta:.5f}", f"{gap:.5f}"
            rows.append((*numbers, extremal.route, *theirs.endings[cell : cell + 2]))
        header = ("time", "theta", "to the next theta", "route", "shot below", "shot above")
        title = f"Example {number}: the paper's algorithm misses {len(rows)} of {len(extremals)}"
        return Table(title, header if rows else (), rows, self._caveats(number))

    def _field(self, number: int) -> Field:
        return _solved(paper_example(number), self.settings.horizon)

    def _shooting(self, number: int) -> Result:
        return _shot(number, self.settings)

    def _remarks(self, number: int) -> Iterator[str]:
        """That the extremals counted are real, and which horizon would give the paper's count."""
        extremals, count = self._field(number).extremals, PAPER_COUNTS[number]
        certified = sum(verify(extremal).ok for extremal in extremals)
        yield f"{certified} of navcore's {len(extremals)} extremals pass the certificate."
        if len(extremals) > count:
            ways = Counter(_found(extremal).way for extremal in extremals[:count])
            yield (
                f"A horizon between {extremals[count - 1].time:.3f} and "
                f"{extremals[count].time:.3f} would leave {count} extremals: "
                + ", ".join(f"{ways[way]} by {way}" for way in (OPEN, RIGHT, LEFT))
                + "."
            )

    def _caveats(self, number: int) -> tuple[str, ...]:
        gave_up = () if self._shooting(number).complete else ("The paper's algorithm gave up.",)
        return (*[MISPRINT] * (number == 2), *self._field(number).limits, *gave_up)

    def _claims(self, number: int) -> Iterator[Claim]:
        problem, extremals = paper_example(number), self._field(number).extremals
        ours = [_found(extremal) for extremal in extremals]
        theirs = [
            Found(a.time, a.rides[0].bank if a.rides else OPEN)
            for a in self._shooting(number).arrivals
        ]
        optimum = _direct(problem)

        for label, printed in PAPER_TIMES[number].items():
            way = None if label == "optimum" else label
            local = _direct_by_right_bank(problem) if way else optimum
            times = _best(theirs, way), _best(ours, way), _best([local], way)
            yield Claim(
                number,
                f"best time by the {way}" if way else "optimal time",
                f"{printed:.2f}",
                (_shown(times[0], 4), _shown(times[1], 6), _shown(times[2], 4)),
                _rounds_to(times[1], printed),
                "the time differs",
            )
        if bank := PAPER_BANKS.get(number):
            ways = theirs[0].way if theirs else "none", ours[0].way, optimum.way
            yield Claim(number, "the optimum rides", bank, ways, ours[0].way == bank, "it does not")

        def counted(subject: str, printed: int, count: Callable[[list[Found]], int]) -> Claim:
            more = count(ours) - printed
            reason = (
                f"{abs(more)} {'more' if more > 0 else 'fewer'} within {self.settings.horizon:g}"
            )
            cells = str(count(theirs)), str(count(ours)), "-"
            return Claim(number, subject, str(printed), cells, more == 0, reason)

        yield counted("extremals", PAPER_COUNTS[number], len)
        for way, printed in _PAPER_WAYS.get(number, {}).items():
            yield counted(f"of them, by {way}", printed, _counter(way))

        yield from _claims_on_proposition_2(number, self.settings.horizon)
        kinds = Counter[str](arc.kind for extremal in extremals for arc in extremal.arcs)
        for subject, kind in (("singular arcs", "singular"), ("jumps in mu", "jump")):
            counts = "-", str(kinds[kind]), "-"
            yield Claim(number, subject, "0", counts, not kinds[kind], "there are some")

        found = len(ours) - len(_unmatched(extremals, self._shooting(number)))
        counts = f"{found} of {len(ours)}", "-", "-"
        yield Claim(number, "its grid finds", "all", counts, found == len(ours), "too coarse")


def _claims_on_proposition_2(number: int, horizon: float) -> Iterator[Claim]:
    report = paper_example(number).assumptions(horizon)
    zeros = [_zeros(finding, report.sampled) for finding in report.singularity]
    if number in _PAPER_ZEROS:
        subjects = "dv2/dx1 is zero", "dv1/dx2 is zero"
        rows = list(zip(subjects, _PAPER_ZEROS[number], zeros, strict=True))
    else:
        applies = "apply" if set(zeros) == {"nowhere"} else "fail"
        rows = [("Proposition 2's conditions", "fail", applies)]
    for subject, printed, ours in rows:
        yield Claim(number, subject, printed, ("-", ours, "-"), ours == printed, "it differs")


def _zeros(finding: Finding, sampled: Region) -> str:
    if finding.where is None:
        return "nowhere"
    if finding.where == sampled:
        return "everywhere"
    low, high = (f"{round(end, 6) + 0.0:g}" for end in finding.where.x1)
    return f"x1 = {low}" if low == high else f"x1 from {low} to {high}"


def readings(formulas: Sequence[str] = READINGS) -> Table:
    """Example 2 with each formula for v1, against the two times that the paper prints."""
    printed, notes = PAPER_TIMES[2], []
    rows: list[Sequence[str]] = []
    for formula in formulas:
        try:
            problem = paper_example(2).replace(flow=Flow(formula, "-x1**2"))
        except ProblemError:
            rows.append((formula, "not finite at the start", "-", "-", "-", "-", "no"))
            continue
        field = solve(problem, 4.5)
        notes += [f"{formula}: {limit}" for limit in field.limits]
        found = [_found(extremal) for extremal in field.extremals]
        left, right = _best(found, LEFT), _best(found, RIGHT)
        fits = _rounds_to(left, printed["optimum"]) and _rounds_to(right, printed[RIGHT])
        clock = np.linspace(0, 4, 401)[:, None]
        cross = np.abs(problem.flow.velocity(clock, [(-1, 0), (1, 0)])[..., 0]).max()
        times = left, right, field.optimal.time, direct.solve(problem, starts=5).time
        holds = f"{'holds' if cross < 1 else 'fails'}: max |v1| = {cross:.2f}"
        rows.append((formula, holds, *(_shown(t, 3) for t in times), "yes" if fits else "no"))
    title = f"The paper prints {printed['optimum']} by the {LEFT} and {printed[RIGHT]} by the right"
    header = ("v1", "(H) on the banks", LEFT, RIGHT, "optimum", "direct", "fits")
    return Table(title, header, rows, notes)


def counts_by_horizon(horizons: Sequence[float] = (HORIZON, 12, 30)) -> Table:
    """How many extremals each example has within each horizon, and when the last arrives."""
    rows, notes = [], [MISPRINT]
    for number in EXAMPLES:
        fields = [_solved(paper_example(number), horizon) for horizon in horizons]
        slowest = max(field[-1].time for field in fields)
        found = (str(len(field)) for field in fields)
        rows.append((str(number), str(PAPER_COUNTS[number]), *found, f"{slowest:.3f}"))
        notes += [f"Example {number}: {limit}" for field in fields for limit in field.limits]
    header = ("example", "the paper", *(f"within {h:g}" for h in horizons), "the slowest takes")
    return Table("The number of extremals, by horizon", header, rows, notes)


def global_optimality(gap: float = 0.002) -> Table:
    """Each example's optimum beside a time that no route at all, extremal or not, can beat."""
    from navcore.proof import (
        prove,
    )  # It loads shapely, which the rest of the report can do without.

    rows, notes, unproved = [], [MISPRINT], []
    for number in EXAMPLES:
        route = _solved(paper_example(number), HORIZON).optimal
        proof = prove(route, gap, budget=_PROOF_SECONDS, progress=False)
        # Only what was asked for is shown: how far the bound goes beyond it differs by machine.
        lower = math.floor(1e4 * min(proof.lower, (1 - gap) * route.time)) / 1e4
        printed = f"{PAPER_TIMES[number]['optimum']:.2f}"
        verdict = "proved" if proof.ok else "not proved"
        rows.append((str(number), printed, f"{route.time:.6f}", f"{lower:.4f}", verdict))
        if not proof.ok:
            unproved.append(str(number))
            notes.append(f"Example {number}: {proof.reason}")
    claim = f"global, to within {100 * gap:g}%"
    title = f"The paper's optima are {claim}"
    if unproved:
        title = f"It is not proved that the optimum is {claim}, in example {', '.join(unproved)}"
    header = ("example", "the paper", "navcore", "no route is faster than", "verdict")
    return Table(title, header, rows, notes)


def caption_of_example_3() -> Table:
    """Example 3 as its text has it, and with the t dropped from its sine, as in the caption."""
    problem, rows = paper_example(3), []
    for where, argument in (("the text", "pi*t/2"), ("the caption", "pi/2")):
        flow = Flow("x1/4 + x2/10", f"-x1**2 - sin({argument})**2/2")
        time = solve(problem.replace(flow=flow), 4).optimal.time
        fits = _rounds_to(time, PAPER_TIMES[3]["optimum"])
        rows.append((where, flow.v2, f"{time:.4f}", "yes" if fits else "no"))
    title = f"The paper prints {PAPER_TIMES[3]['optimum']}"
    return Table(title, ("where", "v2", "optimum", "fits"), rows)


class Convergence:
    """The error in each example's optimal time, for the paper's algorithm at each step."""

    def __init__(self, steps: Sequence[float]) -> None:
        self.steps = np.array(steps)
        self.errors = np.empty((len(EXAMPLES), len(steps)))
        for row, number in zip(self.errors, EXAMPLES, strict=True):
            exact = _solved(paper_example(number), HORIZON).optimal.time
            for i, step in enumerate(steps):
                settings = Settings.with_step(step, exit_stride=max(1, round(0.01 / step)))
                times = [arrival.time for arrival in _shot(number, settings).arrivals]
                row[i] = abs(min(times, default=np.nan) - exact)

    def table(self) -> Table:
        rows = [
            (str(number), *(f"{error:.0e}" for error in errors), f"{self._order(errors):.1f}")
            for number, errors in zip(EXAMPLES, self.errors, strict=True)
        ]
        header = ("example", *(f"{step:g}" for step in self.steps), "fitted order")
        return Table("Error in the optimal time, by step", header, rows)

    def plot(self) -> Axes:
        _, ax = plt.subplots(figsize=(6, 4), layout="constrained")
        for number, errors, marker in zip(EXAMPLES, self.errors, "os^", strict=True):
            ax.loglog(self.steps, errors, marker=marker, label=f"example {number}")
        ax.loglog(self.steps, self.steps, "--", color="grey", label="first order: error = step")
        ax.set(xlabel="time step of the paper's algorithm", ylabel="error in the optimal time")
        ax.grid(alpha=0.3)
        ax.legend()
        return ax

    def _order(self, errors: direct.Array) -> float:
        return float(np.polyfit(np.log(self.steps), np.log(errors), 1)[0])


@lru_cache(maxsize=8)
def _solved(problem: Problem, horizon: float) -> Field:
    return solve(problem, horizon)


@lru_cache(maxsize=32)
def _shot(number: int, settings: Settings) -> Result:
    return paper_algorithm.solve(paper_example(number), settings)


@lru_cache(maxsize=8)
def _direct(problem: Problem) -> Found:
    return _found_directly(direct.solve(problem, starts=5))


@lru_cache(maxsize=8)
def _direct_by_right_bank(problem: Problem) -> Found:
    """The local optimum, from a guess that runs down that bank."""
    x = np.array([problem.start, (1, -1.5), (1, -3), (1, -4.5), problem.goal])
    guess = direct.Route(4, x, np.tile([0.0, -1], (4, 1)))
    route = direct.Transcription(problem, 400, warm=True).solve(guess)
    return _found_directly(route) if route else Found(np.nan, OPEN)


def _found_directly(route: direct.Route) -> Found:
    on_bank = route.x[np.abs(route.x[:, 0]) > 1 - 1e-3, 0]
    return Found(route.time, OPEN if len(on_bank) == 0 else LEFT if on_bank[0] < 0 else RIGHT)


def _found(extremal: Extremal) -> Found:
    banks = (arc.constraint for arc in extremal.arcs if arc.constraint)
    return Found(extremal.time, next(banks, OPEN))


def _counter(way: str) -> Callable[[list[Found]], int]:
    return lambda routes: sum(route.way == way for route in routes)


def _best(routes: Sequence[Found], way: str | None) -> float:
    return min((route.time for route in routes if way in (None, route.way)), default=np.nan)


def _shown(time: float, decimals: int) -> str:
    return "none" if np.isnan(time) else f"{time:.{decimals}f}"


def _rounds_to(time: float, printed: float) -> bool:
    return abs(time - printed) <= 0.005


def _unmatched(extremals: Sequence[Extremal], theirs: Result) -> list[Extremal]:
    """The extremals left over when each arrival is paired with at most one that is close to it."""
    mine = np.array([(e.time, e.theta) for e in extremals]).reshape(-1, 1, 2)
    others = np.array([(a.time, a.theta) for a in theirs.arrivals]).reshape(1, -1, 2)
    gaps = np.abs(mine - others).sum(axis=-1)
    close = 10 * theirs.settings.arrival_tolerance
    pairs = zip(*linear_sum_assignment(np.minimum(gaps, close)), strict=True)
    paired = {i for i, j in pairs if gaps[i, j] < close}
    return [extremal for i, extremal in enumerate(extremals) if i not in paired]
