"""The problem as a nonlinear program on one grid of times."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy

from navcore.checks.direct.route import MAX_FLAW, Array, Route
from navcore.checks.direct.walls import Fences, Walls
from navcore.model.constraints import Boundary
from navcore.model.controls import Disc
from navcore.model.functions import ELEMENTARY
from navcore.model.problem import Problem
from navcore.model.rounding import without_tails
from navcore.support.errors import ProblemError, positive

#: The default horizon, in crossings of the same distance in still water.
CROSSINGS = 10
_SUBSTEPS = 16
_NEAR_A_SOLUTION = {"mu_init": 1e-4, "bound_push": 1e-4, "bound_frac": 1e-4}
# IPOPT cannot feel a kink that is narrower than an interval. Each is widened to this share of one.
_BLUR = 0.5
# A route keeps this share of the distance from a polygon, lest it pass through an edge at a node.
_CLEARANCE = 1e-6
# Near polygons a solution starts the next, with the edges nearest to it, until it gains no more.
_MOST_PASSES, _LEAST_GAIN = 12, 1e-5


class Transcription:
    """The nonlinear program on one grid, in units of the distance and the vehicle's speed.

    Its unknowns are the time, the inner nodes, the controls as shares of the speed, the place of
    arrival on a goal that is a set, and the angles of `walls`.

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
        if not hasattr(problem.flow, "expressions"):
            raise ProblemError("the direct method needs a flow that is given by formulas.")
        self.problem, self.intervals = problem, intervals
        self.length = problem.distance
        self.duration = self.length / problem.speed
        self.horizon = (
            CROSSINGS * self.duration if horizon is None else positive(horizon, "the horizon")
        )
        self.shores = [shore for shore in problem.boundaries if shore.kind != "polygon"]
        self.slopes = [_typical_slope(problem, shore) for shore in self.shores]
        self.walls = Walls(problem)
        self.blur = _BLUR / intervals if problem.rounding else 0.0

        time = casadi.MX.sym("time")
        inner, u = casadi.MX.sym("x", 2, intervals - 1), casadi.MX.sym("u", 2, intervals)
        place = casadi.MX.sym("place", int(not problem.target.is_point))
        angles = casadi.MX.sym("angles", self.walls.near, intervals)
        edges = casadi.MX.sym("edges", 5 * self.walls.near, intervals)
        x = casadi.horzcat(casadi.DM.zeros(2), inner, self._arrival(place))
        rows = self._interval().map(intervals)(
            np.arange(intervals)[None], time / intervals, x[:, :-1], x[:, 1:], u, angles, edges
        )
        # The objective counts intervals, which keeps the multipliers near 1 on every grid.
        program = {
            "x": casadi.veccat(time, inner, u, place, angles),
            "p": casadi.vec(edges),
            "f": time * intervals,
            "g": casadi.vec(rows),
        }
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

        self.low, self.high = np.full(rows.shape[::-1], -np.inf), np.zeros(rows.shape[::-1])
        self.low[:, :2] = 0
        # A goal may lie on a shore. A set may even lie along one.
        self.high[-1, 2 : 2 + len(self.shores)] = np.inf if problem.target.is_point else _CLEARANCE
        if self.walls.near:
            fenced = self.high[:, -4 * self.walls.near :]
            fenced[:] = -_CLEARANCE
            fenced[0, ::2] = fenced[-1, 1::2] = _CLEARANCE

    def _arrival(self, place: Any) -> Any:
        """The last node: at an angle on a circle, or at a share of the way along a segment."""
        casadi, goal = _casadi(), self.problem.target
        a, b = (casadi.DM(self._scaled(np.array(end))) for end in (goal.a, goal.b))
        if goal.radius:
            return a + goal.radius / self.length * casadi.vertcat(
                casadi.cos(place), casadi.sin(place)
            )
        return a if goal.is_point else a + (b - a) * place

    def _place_near(self, x: Array) -> tuple[list[float], list[float], list[float]]:
        """The place on the goal that is nearest to x, with its lower and upper bounds."""
        goal = self.problem.target
        if goal.radius:
            return [math.atan2(*(x - goal.a)[::-1])], [-math.inf], [math.inf]
        if goal.is_point:
            return [], [], []
        return [math.dist(goal.nearest(x), goal.a) / math.dist(goal.a, goal.b)], [0.0], [1.0]

    def _scaled(self, x: Array) -> Array:
        return np.asarray((x - self.problem.start) / self.length)

    def _interval(self) -> Any:
        """One interval's rows: the defect, each g at its end and middle, the disc, the fences."""
        casadi, problem, controls = _casadi(), self.problem, self.problem.controls
        index, step = casadi.SX.sym("index"), casadi.SX.sym("step")
        first, last, u = (casadi.SX.sym(name, 2) for name in ("first", "last", "u"))
        angles = casadi.SX.sym("angles", self.walls.near)
        edges = casadi.SX.sym("edges", 5 * self.walls.near)
        flow = self._formula(
            problem.flow.expressions, problem.flow.symbols, problem.flow.parameters
        )
        speed = self._formula([controls.expression], controls.symbols, controls.parameters)

        def rate(share: float, x: Any) -> Any:
            t = step * (index + share)
            return (u * speed(t, x) + flow(t, x)) / problem.speed

        rate_first, rate_last = rate(0, first), rate(1, last)
        middle = (first + last) / 2 + step * (rate_first - rate_last) / 8
        rows = [last - first - step * (rate_first + 4 * rate(0.5, middle) + rate_last) / 6]
        for x in (last, middle):
            for shore, slope in zip(self.shores, self.slopes, strict=True):
                symbols = (problem.flow.symbols[0], *shore.symbols)
                g = self._formula([shore.expression], symbols, dict(enumerate(shore.values)))
                rows.append(g(0, x) / (slope * self.length))
        if isinstance(controls, Disc):
            rows.append(casadi.sumsqr(u) - 1)
        for k in range(self.walls.near):
            a, b, margin = edges[5 * k : 5 * k + 2], edges[5 * k + 2 : 5 * k + 4], edges[5 * k + 4]
            normal = casadi.vertcat(casadi.cos(angles[k]), casadi.sin(angles[k]))
            rows += [margin - casadi.dot(normal, x - end) for end in (a, b) for x in (first, last)]
        inputs = [index, step, first, last, u, angles, edges]
        return casadi.Function("interval", inputs, [casadi.vertcat(*rows)])

    def _formula(
        self, expressions: Sequence[sympy.Expr], symbols: Sequence[sympy.Symbol], parameters: Any
    ) -> Any:
        """A CasADi function of the program's t and x. Every rounded kink is a steep tanh."""
        casadi, problem = _casadi(), self.problem
        t, x = casadi.SX.sym("t"), casadi.SX.sym("x", 2)

        def blurred_tanh(argument: Any) -> Any:
            slope = casadi.sumsqr(casadi.gradient(casadi.SX(argument), casadi.vertcat(t, x)))
            return casadi.tanh(argument / casadi.sqrt(1 + self.blur**2 * slope))

        functions = {name: getattr(casadi, name) for name in (*ELEMENTARY, "erf", "atan2")}
        if self.blur:
            functions["tanh"], expressions = blurred_tanh, [*map(without_tails, expressions)]
        at = [problem.start[i] + self.length * x[i] for i in range(2)]
        translated = sympy.lambdify(
            symbols, list(expressions), [functions, "math"], dummify=True, cse=True
        )
        values = translated(problem.departure + self.duration * t, *at, *parameters.values())
        return casadi.Function("formula", [t, x], [casadi.SX(casadi.vertcat(*values))])

    def run(self, guess: Route) -> dict[str, Any]:
        """IPOPT's raw answer from `guess`."""
        problem, guess = self.problem, guess.resampled(self.intervals)
        x, fences = self._scaled(guess.x[1:-1]).ravel(), self.walls.around(guess.x)
        u = np.nan_to_num(guess.u / self._speeds(guess.time, guess.x), posinf=0, neginf=0).ravel()
        place, least_place, most_place = self._place_near(guess.x[-1])
        box = np.full(len(u), 2.0 if isinstance(problem.controls, Disc) else 1.0)
        leeway, angles = np.repeat(fences.leeway / self.length, 2), fences.angles.ravel()
        answer = self.ipopt(
            x0=np.r_[guess.time / self.duration, x, u, place, angles],
            lbx=np.r_[1e-4, x - leeway, -box, least_place, angles - np.pi],
            ubx=np.r_[self.horizon / self.duration, x + leeway, box, most_place, angles + np.pi],
            lbg=self.low.ravel(),
            ubg=self.high.ravel(),
            p=self._parameters(fences),
        )
        return dict(answer)

    def _parameters(self, fences: Fences) -> Array:
        origin = (*self.problem.start, *self.problem.start, 0)
        return np.asarray((fences.edges - origin) / self.length).ravel()

    def _speeds(self, time: float, x: Array) -> Array:
        """The vehicle's speed at the start of each interval, as a column."""
        clock = self.problem.departure + np.linspace(0, time, len(x))[:-1]
        return self.problem.controls.speed_at(clock, x[:-1])[:, None]

    def solve(self, guess: Route) -> Route | None:
        """The local optimum that IPOPT reaches from `guess`, or None if it fails."""
        route = self._solve_once(guess)
        for _ in range(_MOST_PASSES * (self.walls.near < len(self.walls.edges))):
            if route is None or not (better := self._solve_once(route)):
                break
            gain, route = abs(route.time - better.time), better
            if gain < _LEAST_GAIN * route.time:
                break
        return route

    def _solve_once(self, guess: Route) -> Route | None:
        answer = self.run(guess)
        if not self.ipopt.stats()["success"]:
            return None
        problem, n = self.problem, self.intervals
        values = answer["x"].full().ravel()
        time, pairs = float(values[0] * self.duration), values[1 : 4 * n - 1].reshape(-1, 2)
        arrival = self._arrival(_casadi().DM(values[4 * n - 1 :][:1])).full().T
        x = problem.start + self.length * np.vstack([(0, 0), pairs[: n - 1], arrival])
        shares = pairs[n - 1 :] / np.maximum(1, problem.controls.norm(pairs[n - 1 :]))[:, None]

        # A multiplier is the time that a unit of slack in its row would buy.
        prices = np.abs(answer["lam_g"].full().reshape(n, -1)) * self.duration / (n * self.length)
        path = _sailed(problem, time, x, shares)
        gaps = np.abs(path[-1] - x[1:])
        error = np.sum(prices[:, :2] * gaps)
        # Across a widened kink the gap is as large as the widening. It is priced, but is no flaw.
        flaw = max(gaps.max() - self.blur * np.ptp(path, axis=0).max() * n, 0)
        for k, (shore, slope) in enumerate(zip(self.shores, self.slopes, strict=True)):
            cuts = np.maximum(shore.g(path).max(axis=0), 0) / slope
            # A node's multiplier guards the intervals on both sides of it.
            error += prices[:, 2 + k] @ np.maximum(cuts, np.r_[cuts[1:], 0])
            error += prices[:, 2 + len(self.shores) + k] @ cuts
            flaw = np.maximum(flaw, cuts.max())
        for polygon in self.walls.polygons:
            cuts = np.maximum(polygon.g(path).max(axis=0), 0)
            error += prices[:, -4 * self.walls.near :].sum(axis=1) @ cuts
            flaw = np.maximum(flaw, cuts.max())
        if self.walls.near and self.walls.are_crossed(x, MAX_FLAW * self.length):
            flaw = np.maximum(flaw, self.length / n)
        if not np.isfinite(error + flaw):
            return None
        # The estimate is of first order: double it.
        u = shares * self._speeds(time, x)
        return Route(time, x, u, float(2 * error), float(flaw / self.length))


def _sailed(problem: Problem, time: float, x: Array, shares: Array) -> Array:
    """Each interval sailed from its own first node, in short Runge-Kutta steps."""

    def rate(t: Array, x: Array) -> Array:
        return shares * problem.controls.speed_at(t, x)[:, None] + problem.flow.velocity(t, x)

    t = problem.departure + np.linspace(0, time, len(x))[:-1]
    step, path = time / len(shares) / _SUBSTEPS, [x[:-1]]
    for _ in range(_SUBSTEPS):
        a = rate(t, path[-1])
        b = rate(t + step / 2, path[-1] + step / 2 * a)
        c = rate(t + step / 2, path[-1] + step / 2 * b)
        d = rate(t + step, path[-1] + step * c)
        path.append(path[-1] + step * (a + 2 * b + 2 * c + d) / 6)
        t = t + step
    return np.array(path)


def _typical_slope(problem: Problem, shore: Boundary) -> float:
    """|grad g| where the sampled plane comes nearest the shore: it turns g into a length."""
    reach = problem.distance * np.linspace(-1, 1, 40)
    centre = np.add(problem.start, problem.aim) / 2
    points = centre + np.stack(np.meshgrid(reach, reach), axis=-1).reshape(-1, 2)
    slopes = np.hypot(*shore.gradient(points).T)
    with np.errstate(all="ignore"):
        nearest = np.argsort(np.abs(shore.g(points)) / slopes)[:20]
    slope = float(np.median(slopes[nearest]))
    return slope if 0 < slope < math.inf else 1.0


def _casadi() -> Any:
    try:
        import casadi
    except ImportError as error:
        raise ImportError(
            "the direct method needs CasADi, an optional extra: run `pip install casadi`."
        ) from error
    return casadi
