"""A direct transcription on CasADi and IPOPT: a judge that shares no code with the solver.

The control is constant on each of N equal intervals, and the dynamics hold by Hermite-Simpson
collocation. Such a route can be sailed, so its time lies above the optimum, but for what
collocation gains by its own error or by cutting a shore between nodes. `Route.error` prices both.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy
from numpy.typing import NDArray

from navcore.model.controls import Disc
from navcore.model.formula import FUNCTIONS
from navcore.model.problem import Problem
from navcore.support.errors import NoExtremalError, ProblemError, positive

Array = NDArray[np.float64]

#: The default horizon, in crossings of the same distance in still water.
CROSSINGS = 10
#: Refinement ends once the error is this share of the time, or at `MAX_INTERVALS`.
TOLERANCE = 2e-5
MAX_INTERVALS = 1600
#: A route that misses its dynamics or cuts land by this share of the distance is no route.
MAX_FLAW = 1e-4
_SUBSTEPS = 16
_FINALISTS = 3
_NEAR_A_SOLUTION = {"mu_init": 1e-4, "bound_push": 1e-4, "bound_frac": 1e-4}


@dataclass(frozen=True, eq=False)
class Route:
    """A local optimum of the transcription, or a guess at one."""

    time: float
    #: Positions at N + 1 evenly spaced times, and the control on each of the N intervals.
    x: Array
    u: Array
    #: How much too low `time` may be: a feasible route that takes `time + error` lies close by.
    error: float = math.inf
    #: The worst gap in the dynamics or cut into land, as a share of the distance to the goal.
    flaw: float = math.inf

    def resampled(self, intervals: int) -> "Route":
        """The same route on another grid, as a guess."""
        old, new = np.linspace(0, 1, len(self.x)), np.linspace(0, 1, intervals + 1)
        x = np.column_stack([np.interp(new, old, column) for column in self.x.T])
        middles = (new[:-1] + new[1:]) / 2
        return Route(self.time, x, self.u[(middles * len(self.u)).astype(int)])


def solve(
    problem: Problem, horizon: float | None = None, *, starts: int = 20, seed: int = 0
) -> Route:
    """The fastest route found from `starts` guesses on a coarse grid, then refined.

    Raises `NoExtremalError` if none leads to a route, which does not prove that there is none.
    """
    if not isinstance(starts, int) or starts < 1:
        raise ProblemError(f"starts must be a whole number, at least 1, not {starts!r}.")
    coarse = Transcription(problem, _coarse_intervals(problem), horizon)
    guesses = _guesses(problem, coarse.intervals, starts, np.random.default_rng(seed))
    candidates = _distinct([route for guess in guesses if (route := coarse.solve(guess))])

    grids: dict[int, Transcription] = {}

    def refined(route: Route, factor: int) -> Route | None:
        intervals = factor * len(route.u)
        if intervals not in grids:
            grids[intervals] = Transcription(problem, intervals, horizon, warm=True)
        return grids[intervals].solve(route)

    finished: list[Route] = []
    for candidate in candidates:
        best = min((route.time for route in finished), default=math.inf)
        if len(finished) == _FINALISTS or candidate.time - candidate.error > 1.01 * best:
            break
        route = refined(candidate, 4)
        while route and route.time < best and not _settled(route):
            if 2 * len(route.u) > MAX_INTERVALS or not (finer := refined(route, 2)):
                break
            route = finer
        if route and route.flaw <= MAX_FLAW:
            finished.append(route)
    if not finished:
        raise NoExtremalError(
            f"the direct method found no route within {coarse.horizon:g} from {starts} guesses; "
            "try a longer horizon or more starts."
        )
    winner = min(finished, key=_achievable)
    polished = refined(winner, 2) if 2 * len(winner.u) <= MAX_INTERVALS else None
    return min(winner, polished, key=_achievable) if polished else winner


class Transcription:
    """The nonlinear program on one grid, in units of the distance and the vehicle's speed.

    `warm` tells IPOPT that its guesses are good. `expand` takes longer to build and less to solve.
    """

    def __init__(
        self,
        problem: Problem,
        intervals: int,
        horizon: float | None = None,
        *,
        warm: bool = False,
        expand: bool = False,
    ) -> None:
        casadi = _casadi()
        self.problem, self.intervals = problem, intervals
        self.length = math.dist(problem.start, problem.goal)
        self.duration = self.length / problem.controls.speed
        self.horizon = (
            CROSSINGS * self.duration if horizon is None else positive(horizon, "the horizon")
        )
        self.slopes = [_typical_slope(problem, k) for k in range(len(problem.boundaries))]
        self.goal = np.subtract(problem.goal, problem.start) / self.length

        time = casadi.MX.sym("time")
        inner, u = casadi.MX.sym("x", 2, intervals - 1), casadi.MX.sym("u", 2, intervals)
        x = casadi.horzcat(casadi.DM.zeros(2), inner, self.goal)
        rows = self._interval().map(intervals)(
            np.arange(intervals)[None], time / intervals, x[:, :-1], x[:, 1:], u
        )
        # The objective counts intervals, which keeps the multipliers near 1 on every grid.
        program = {"x": casadi.veccat(time, inner, u), "f": time * intervals, "g": casadi.vec(rows)}
        ipopt = {"print_level": 0, "sb": "yes", "tol": 1e-7, "max_iter": 200 if warm else 120}
        ipopt["compl_inf_tol"] = 1e-7  # Unscaled, so that the barrier does not blunt fine grids.
        options = {
            "ipopt": ipopt | (_NEAR_A_SOLUTION if warm else {"mu_init": 1e-2}),
            "expand": expand,
            "print_time": False,
            "show_eval_warnings": False,
            "calc_lam_p": False,
        }
        self.ipopt = casadi.nlpsol("direct", "ipopt", program, options)

        low, high = np.full((intervals, rows.shape[0]), -np.inf), np.zeros(rows.shape[::-1])
        low[:, :2] = 0
        high[-1, 2 : 2 + len(self.slopes)] = np.inf  # The goal is fixed, and may lie on a shore.
        box = np.full(2 * intervals, 2.0 if isinstance(problem.controls, Disc) else 1.0)
        free = np.full(2 * intervals - 2, np.inf)
        self.bounds = {
            "lbx": np.r_[1e-4, -free, -box],
            "ubx": np.r_[self.horizon / self.duration, free, box],
            "lbg": low.ravel(),
            "ubg": high.ravel(),
        }

    def _interval(self) -> Any:
        """One interval's rows: the defect, each g at its end and middle, and the disc."""
        casadi, problem = _casadi(), self.problem
        index, step = casadi.SX.sym("index"), casadi.SX.sym("step")
        first, last, u = (casadi.SX.sym(name, 2) for name in ("first", "last", "u"))
        flow = _translated(problem.flow.expressions, problem.flow.symbols)

        def place(x: Any) -> list[Any]:
            return [problem.start[i] + self.length * x[i] for i in range(2)]

        def rate(share: float, x: Any) -> Any:
            clock = problem.departure + self.duration * step * (index + share)
            v = flow(clock, *place(x), *problem.flow.parameters.values())
            return u + casadi.vertcat(*v) / problem.controls.speed

        rate_first, rate_last = rate(0, first), rate(1, last)
        middle = (first + last) / 2 + step * (rate_first - rate_last) / 8
        rows = [last - first - step * (rate_first + 4 * rate(0.5, middle) + rate_last) / 6]
        for x in (last, middle):
            for boundary, slope in zip(problem.boundaries, self.slopes, strict=True):
                g = _translated([boundary.expression], boundary.symbols)
                rows.append(g(*place(x), *boundary.values)[0] / (slope * self.length))
        if isinstance(problem.controls, Disc):
            rows.append(casadi.sumsqr(u) - 1)
        return casadi.Function("interval", [index, step, first, last, u], [casadi.vertcat(*rows)])

    def run(self, guess: Route) -> dict[str, Any]:
        """IPOPT's raw answer from `guess`."""
        guess = guess.resampled(self.intervals)
        x = (guess.x[1:-1] - self.problem.start) / self.length
        u = guess.u / self.problem.controls.speed
        return dict(
            self.ipopt(x0=np.r_[guess.time / self.duration, x.ravel(), u.ravel()], **self.bounds)
        )

    def solve(self, guess: Route) -> Route | None:
        """The local optimum that IPOPT reaches from `guess`, or None if it fails."""
        answer = self.run(guess)
        if not self.ipopt.stats()["success"]:
            return None
        problem, n = self.problem, self.intervals
        values = answer["x"].full().ravel()
        time, pairs = float(values[0] * self.duration), values[1:].reshape(-1, 2)
        x = problem.start + self.length * np.vstack([(0, 0), pairs[: n - 1], self.goal])
        u = problem.controls.speed * pairs[n - 1 :]
        u /= np.maximum(1, problem.controls.norm(u) / problem.controls.speed)[:, None]

        # A multiplier is the time that a unit of slack in its row would buy.
        prices = np.abs(answer["lam_g"].full().reshape(n, -1)) * self.duration / (n * self.length)
        path = _sailed(problem, time, x, u)
        gaps = np.abs(path[-1] - x[1:])
        error, flaw = np.sum(prices[:, :2] * gaps), gaps.max()
        for k, (boundary, slope) in enumerate(zip(problem.boundaries, self.slopes, strict=True)):
            cuts = np.maximum(boundary.g(path).max(axis=0), 0) / slope
            # A node's multiplier guards the intervals on both sides of it.
            error += prices[:, 2 + k] @ np.maximum(cuts, np.r_[cuts[1:], 0])
            error += prices[:, 2 + len(self.slopes) + k] @ cuts
            flaw = np.maximum(flaw, cuts.max())
        if not np.isfinite(error + flaw):
            return None
        # The estimate is of first order: double it.
        return Route(time, x, u, float(2 * error), float(flaw / self.length))


def _achievable(route: Route) -> float:
    return route.time + route.error if route.flaw <= MAX_FLAW else math.inf


def _settled(route: Route) -> bool:
    return route.error <= TOLERANCE * route.time and route.flaw <= MAX_FLAW / 2


def _sailed(problem: Problem, time: float, x: Array, u: Array) -> Array:
    """Each interval sailed from its own first node, in short Runge-Kutta steps."""
    t = problem.departure + np.linspace(0, time, len(x))[:-1]
    step, v = time / len(u) / _SUBSTEPS, problem.flow.velocity
    path = [x[:-1]]
    for _ in range(_SUBSTEPS):
        a = u + v(t, path[-1])
        b = u + v(t + step / 2, path[-1] + step / 2 * a)
        c = u + v(t + step / 2, path[-1] + step / 2 * b)
        d = u + v(t + step, path[-1] + step * c)
        path.append(path[-1] + step * (a + 2 * b + 2 * c + d) / 6)
        t = t + step
    return np.array(path)


def _distinct(routes: Sequence[Route]) -> list[Route]:
    """The routes by time, once each. Those that cut across land come last."""
    kept: list[Route] = []
    for route in sorted(routes, key=lambda r: (r.flaw > 100 * MAX_FLAW, r.time)):
        if not any(math.isclose(route.time, other.time, rel_tol=1e-6) for other in kept):
            kept.append(route)
    return kept


def _cross_sections(problem: Problem, stations: int) -> list[Array]:
    """The water on lines across the straight way, from its right to its left."""
    way = np.subtract(problem.goal, problem.start)
    # Dense near the middle, for narrow rivers; uneven, to miss an island's centre.
    across = np.sinh(np.linspace(-3, 3.001, 401))[:, None] / 14 * (-way[1], way[0])
    sections = []
    for centre in np.linspace(problem.start, problem.goal, stations):
        points = centre + across
        for boundary in problem.boundaries:
            points = points[boundary.g(points) <= 0]
        sections.append(points if len(points) else centre[None])
    return sections


def _coarse_intervals(problem: Problem) -> int:
    """More for a river that is many widths long."""
    width = np.median([math.dist(s[0], s[-1]) for s in _cross_sections(problem, 9)])
    distance = math.dist(problem.start, problem.goal)
    return int(np.clip(5 * distance / max(float(width), distance / 100), 40, 160))


def _guesses(
    problem: Problem, intervals: int, count: int, random: np.random.Generator
) -> Iterator[Route]:
    """Routes that keep to one lane of the water, then routes that wander between lanes."""
    sections = _cross_sections(problem, intervals + 1)
    along = np.linspace(0, 1, intervals + 1)
    distance = math.dist(problem.start, problem.goal)
    # A guess fans out from each end, rather than leaping to its lane.
    fan = 1.5 * distance * np.minimum(along, 1 - along)
    straight = np.linspace(problem.start, problem.goal, intervals + 1)
    steady_lanes = (0.5, 0.02, 0.98, 0.25, 0.75, 0.1, 0.9)
    for i in range(count):
        steady = i < len(steady_lanes)
        lanes = [steady_lanes[i]] if steady else random.beta(0.6, 0.6, random.integers(2, 6))
        shares = np.interp(along, np.linspace(0.15, 0.85, len(lanes)), lanes)
        x = np.array([s[round(q * (len(s) - 1))] for s, q in zip(sections, shares, strict=True)])
        offset = np.hypot(*(x - straight).T) + 1e-12 * distance
        x = straight + np.minimum(1, fan / offset)[:, None] * (x - straight)
        time = _rough_time(problem, x) * (1 if steady else math.exp(random.uniform(-0.5, 0.9)))
        clock = problem.departure + time * along[:-1]
        u = np.diff(x, axis=0) * intervals / time - problem.flow.velocity(clock, x[:-1])
        u = np.nan_to_num(u)
        u /= np.maximum(1, problem.controls.norm(u) / problem.controls.speed)[:, None]
        yield Route(time, x, u)


def _rough_time(problem: Problem, x: Array) -> float:
    """The time along a polyline, in the current as it stands at departure."""
    legs = np.diff(x, axis=0)
    lengths = np.hypot(*legs.T)
    carried = np.sum(problem.flow.velocity(problem.departure, x[:-1]) * legs, axis=1) / lengths
    speeds = np.fmax(problem.controls.speed + carried, problem.controls.speed / 3)
    return float(np.sum(lengths / speeds))


def _typical_slope(problem: Problem, k: int) -> float:
    """|grad g| where the sampled plane comes nearest boundary k: it turns g into a length."""
    reach = math.dist(problem.start, problem.goal) * np.linspace(-1, 1, 40)
    centre = np.add(problem.start, problem.goal) / 2
    points = centre + np.stack(np.meshgrid(reach, reach), axis=-1).reshape(-1, 2)
    slopes = np.hypot(*problem.boundaries[k].gradient(points).T)
    with np.errstate(all="ignore"):
        nearest = np.argsort(np.abs(problem.boundaries[k].g(points)) / slopes)[:20]
    slope = float(np.median(slopes[nearest]))
    return slope if 0 < slope < math.inf else 1.0


def _translated(expressions: Sequence[sympy.Expr], symbols: Sequence[sympy.Symbol]) -> Any:
    functions = {name: getattr(_casadi(), name) for name in FUNCTIONS}
    return sympy.lambdify(symbols, list(expressions), [functions, "math"], dummify=True, cse=True)


def _casadi() -> Any:
    try:
        import casadi
    except ImportError as error:
        raise ImportError(
            "the direct method needs CasADi, an optional extra: run `pip install casadi`."
        ) from error
    return casadi
