"""Where the motion x' = u + v(t, x) can take a set of points in one time step."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from navcore.model.controls import Square
from navcore.model.flow import Flow
from navcore.model.problem import Problem
from navcore.proof.formulas import Formulas
from navcore.proof.intervals import ZERO, Array, Interval, Mask, where
from navcore.support.errors import ProblemError

# A guess at the velocities in a step is widened by this part of their size, this many times.
_GUESS_SLACK, _GUESSES = 0.2, 7
# Each round shrinks the doubt about the midpoint's velocity by about h |dv/dx| / 2.
_MIDPOINT_ROUNDS = 3
# A greater speed counts as unbounded, so that no square of a coordinate overflows.
_FASTEST = 1e60
# Where half a step's steering changes more than this with distance, only its range is used.
_STEEPEST = 0.3


class NoEnclosure(Exception):
    """Routes from the boxes `places` could not be confined for a step."""

    def __init__(self, places: Interval, at_pole: bool) -> None:
        self.places = places
        #: Whether the formulas have no bound there. Otherwise the step was merely too long.
        self.at_pole = at_pole


@dataclass(frozen=True)
class Step:
    """From one time to a later one, both counted from the motion's own beginning."""

    start: float
    end: float

    @property
    def length(self) -> float:
        return self.end - self.start

    @property
    def middle(self) -> "Step":
        """The instant halfway, between the two floats that are sure to hold it."""
        halfway = (self.start + self.end) / 2
        return Step(math.nextafter(halfway, -math.inf), math.nextafter(halfway, math.inf))


@dataclass(frozen=True)
class Pace:
    """Bounds on the routes that come near the front in one step."""

    #: Their speed through the water.
    speed: float
    #: If the speed varies: their farthest move along an axis, and how much of their steering is
    #: passed from one half of the step to the other, to make the halves equal.
    stride: float = 0.0
    slip: float = 0.0


@dataclass(frozen=True)
class Steering:
    """A move m from a point of an edge has |m| <= reach + <lean, m>, in the controls' norm."""

    #: At both ends of each edge, and linear between them.
    reach: Array
    lean: Array
    #: A bound on the slope of `reach`, and on the size of `lean`.
    tilt: Array | float = 0.0
    #: By how much the speed is overrated: on most edges, and on the worst.
    usual_error: float = 0.0
    worst_error: float = 0.0


@dataclass(frozen=True)
class Motion:
    """The current and the vehicle, forward in time from the departure or back from a deadline."""

    flow: Formulas
    speed: float | Formulas
    is_square: bool
    beginning: Interval
    direction: int = 1

    @classmethod
    def of(cls, problem: Problem) -> "Motion":
        flow, controls = problem.flow, problem.controls
        if not isinstance(flow, Flow):
            raise ProblemError(
                "prove and reachable bound the current by interval arithmetic on its formulas, "
                "and a sea from read_currents has none. They need a problem with a Flow."
            )
        values = dict(zip(flow.symbols[3:], flow.parameters.values(), strict=True))
        speed: float | Formulas = problem.speed
        if controls.varies:
            own = dict(zip(controls.symbols[3:], controls.parameters.values(), strict=True))
            speed = Formulas((controls.exact,), own, problem.start)
        return cls(
            Formulas(flow.exact, values, problem.start),
            speed,
            isinstance(controls, Square),
            Interval.point(problem.departure),
        )

    def reversed(self, deadline: float) -> "Motion":
        """The same routes run backward. The control set is symmetric, so it stays as it is."""
        return replace(self, beginning=self.beginning + deadline, direction=-1)

    def place(self, box: Interval) -> str:
        """Where a box is, as the user would write it."""
        x1, x2 = box.middle + self.flow.origin
        return f"({x1:.4g}, {x2:.4g})"

    def support(self, normals: Array) -> Array:
        """The most that a vehicle of unit speed gains along each unit normal."""
        return np.abs(normals).sum(axis=-1) if self.is_square else np.ones(normals.shape[:-1])

    def current(self, box: Interval, step: Step) -> Interval:
        velocity = self.flow.values(box, self._clock(step))
        return velocity if self.direction > 0 else -velocity

    def top_speed(self, box: Interval, step: Step) -> Array:
        """The vehicle's greatest speed through the water in each box."""
        if isinstance(self.speed, Formulas):
            return self.speed.values(box, self._clock(step)).magnitude[:, 0]
        return np.full(len(box.lo), self.speed)

    def _clock(self, step: Step) -> Interval:
        return self.beginning + Interval(np.float64(step.start), np.float64(step.end)) * float(
            self.direction
        )

    def sailing_box(self, base: Interval, step: Step) -> Interval:
        """For each box of `base`, one that no route from it leaves during the step."""

        def velocity(box: Interval) -> Interval:
            return self.current(box, step).widened(self.top_speed(box, step)[:, None])

        return _confined(base, step.length, velocity, velocity(base), 0)[0]

    def drifting_box(
        self, base: Interval, step: Step, pace: Pace, guess: Interval | None = None
    ) -> tuple[Interval, Interval]:
        """A box for the routes whose z starts in `base` (see `carry`), and the current in it."""
        base = base.widened(pace.speed * step.length / 2 + pace.slip)
        guess = self.current(base, step) if guess is None else guess
        return _confined(base, step.length, lambda box: self.current(box, step), guess, pace.speed)

    def pace(self, edges: Interval, step: Step) -> Pace:
        if not isinstance(self.speed, Formulas):
            return Pace(self.speed)
        stride = 0.0
        for _ in range(_GUESSES):
            box = edges.widened(2 * stride)
            speeds = self.speed.values(box, self._clock(step)).clipped(0, np.inf)
            velocity = self.current(box, step).widened(speeds.hi)
            _require_bounded(velocity, edges)
            move = step.length * float(velocity.magnitude.max())
            if move < stride:
                slip = step.length * float(speeds.radius.max()) / 4
                return Pace(float(speeds.hi.max()), move, slip)
            stride = (1 + _GUESS_SLACK) * move
        raise NoEnclosure(edges, at_pole=False)

    def steering(self, boxes: Interval, step: Step, pace: Pace, first: bool) -> Steering:
        """How far a route can steer past each edge in the first or the second half of a step.

        `boxes`, of shape (n, 2 ends, 2), hold the edges' ends. Each half is at most h/2 times the
        route's mean speed, which is the speed at its mean place up to terms in h^2.
        """
        h, count = step.length, len(boxes.lo)
        half = pace.speed * h / 2
        if not isinstance(self.speed, Formulas):
            return Steering(np.full((count, 2), half), np.zeros((count, 2)))
        # A route that steers across an edge stays this near to it for the whole step.
        near = boxes[:, 0].hull(boxes[:, 1]).widened(pace.stride + half + pace.slip)
        value, gradient, hessian = self.speed.derivatives(near, self._clock(step))
        top = np.clip(value.hi, 0, pace.speed)
        current, ends, slope = self.current(near, step), boxes.middle, gradient[:, 0, :2]
        rates = np.column_stack([current.magnitude + top, np.ones(count)])
        doubt = boxes.radius.max(axis=1) + pace.slip
        changes = slope * (current * (h / 2 if first else -h / 2)).widened(doubt)
        curving = _wobble(hessian, rates, h) + _bend(hessian, ends[:, 1] - ends[:, 0])
        at_ends = self.speed.values(Interval.point(ends.reshape(-1, 2)), self._clock(step.middle))
        speeds = at_ends.hi.reshape(count, 2) + curving.hi + changes.hi.sum(axis=1, keepdims=True)
        lean, tilt = np.zeros((count, 2)), h / 2 * np.hypot(*slope.magnitude.T)[:, None]
        if first:  # The speed is that at the end of the move: r <= R + <lean, move>.
            lean = h / 2 * slope.middle
            speeds += half * slope.radius.sum(axis=1, keepdims=True)
        reach = h / 2 * np.maximum(speeds, 0)
        fine = (tilt < _STEEPEST) & (reach.mean(axis=1, keepdims=True) < h / 2 * top)
        error = np.where(fine, curving.hi + changes.radius.sum(axis=1, keepdims=True), value.radius)
        return Steering(
            np.where(fine, reach, h / 2 * top),
            np.where(fine, lean, 0),
            np.where(fine, tilt, 0),
            float(np.quantile(np.fmin(error, pace.speed), 0.25)),
            float(error.max()),
        )

    def carry(self, ends: Array, step: Step, pace: Pace) -> tuple[Interval, Array, Array]:
        """Where the current takes each edge, of shape (n, 2 ends, 2), whatever the vehicle does.

        Split a route's control into (1 - s/h) u and (s/h) u. Spend the first part before the step
        and the second after it. Between them the route is a point z that the current alone moves,
        z' = v(t, x), where x - z is at most speed h/2 and has the mean zero. So z moves by the
        implicit midpoint rule, up to terms in h^3.

        Returns a box for each end: the point at a fraction of the way along the edge lands in the
        same mixture of the two boxes. Also, as speeds, two parts of the error: that of the step's
        length, and that of the edge's.
        """
        h = step.length

        def at_midtime(points: Array) -> Interval:
            flat = self.current(Interval.point(points.reshape(-1, 2)), step.middle)
            return Interval(flat.lo.reshape(ends.shape), flat.hi.reshape(ends.shape))

        def both(at_ends: Interval) -> Interval:
            return at_ends[:, 0].hull(at_ends[:, 1])

        first = np.nan_to_num(at_midtime(ends).middle, posinf=0, neginf=0)
        midpoints = ends + h / 2 * first
        edges = both(Interval.point(ends))
        box, _ = self.drifting_box(edges, step, pace, both(Interval.point(first)))
        box = box.hull(both(Interval.point(midpoints)))
        current, gradient, hessian = self.flow.derivatives(box, self._clock(step))
        if self.direction < 0:  # Derivatives by t alone and with x count by their size only.
            current, gradient, hessian = -current, -gradient, -hessian
        drift = at_midtime(midpoints)
        # The mean value theorem is sharper than the formula's own range if its terms cancel.
        change = gradient[..., :2] * (box - midpoints[:, 0])[:, None]
        ageing = gradient[..., 2] * Interval(np.float64(-h / 2), np.float64(h / 2))
        current = current.meet(drift[:, 0] + change[..., 0] + change[..., 1] + ageing)
        _require_bounded(current, edges)
        rates = np.column_stack([current.magnitude + pace.speed, np.ones(len(ends))])

        residual = both(drift * (h / 2) + ends - midpoints).widened(pace.slip)
        bend = _bend(hessian, midpoints[:, 1] - midpoints[:, 0])
        lag = _lag(gradient, rates, h)
        error = current - both(drift)  # The current at the route's mean place, less `drift`.
        for _ in range(_MIDPOINT_ROUNDS):
            terms = gradient[..., :2] * (residual + error.widened(lag) * (h / 2))[:, None]
            error = error.meet(bend + terms[..., 0] + terms[..., 1])
        wobble = _wobble(hessian, rates, h)
        fine = (drift + (error + wobble)[:, None]) * h + ends
        # Across a feature thinner than the step, the plain range of the current says more.
        plain = current[:, None] * h + ends
        landing = Interval(
            np.where((fine.lo.sum(axis=1) > plain.lo.sum(axis=1))[:, None], fine.lo, plain.lo),
            np.where((fine.hi.sum(axis=1) < plain.hi.sum(axis=1))[:, None], fine.hi, plain.hi),
        )
        return landing, wobble.magnitude.max(axis=1), bend.magnitude.max(axis=1)


def _confined(
    base: Interval,
    h: float,
    velocity: Callable[[Interval], Interval],
    guess: Interval,
    floor: float,
) -> tuple[Interval, Interval]:
    """Picard's test: if the velocities in a box are too small to leave it, no route does."""
    found = guess
    failed: Mask = np.ones(len(base.lo), dtype=bool)
    for _ in range(_GUESSES):
        slack = _GUESS_SLACK * (floor + found.magnitude)
        wider = guess.hull(found).hull(ZERO).widened(slack)
        guess = where(failed[:, None], wider, guess)
        found = velocity(base + guess * h)
        failed = np.asarray(~((found.lo > guess.lo) & (found.hi < guess.hi)).all(axis=1))
        _require_bounded(found, base)
        if not failed.any():
            return base + found.hull(ZERO) * h, found
    raise NoEnclosure(base[failed], at_pole=False)


def _require_bounded(velocity: Interval, places: Interval) -> None:
    unbounded = ~(velocity.magnitude < _FASTEST).all(axis=1)
    if unbounded.any():
        raise NoEnclosure(places[unbounded], at_pole=True)


def _bend(hessian: Interval, chord: Array) -> Interval:
    """How far v along a chord is from the straight line between its ends: -H[d, d] [0, 1/8]."""
    d1, d2 = chord[:, :1], chord[:, 1:]
    form = hessian[..., 0, 0] * (d1 * d1) + hessian[..., 1, 1] * (d2 * d2)
    return ((form + hessian[..., 0, 1] * (2 * d1 * d2)) * -0.125).hull(ZERO)


def _wobble(hessian: Interval, rates: Array, h: float) -> Interval:
    """How far the mean of v along a route is from v at the route's mean place and time.

    The linear term has the mean zero. A coordinate that changes no faster than f has a variance
    of at most (f h)^2 / 12.
    """
    weights = (rates[:, None, :, None] * rates[:, None, None, :]) * (h * h / 24)
    diagonal, size = np.eye(3, dtype=bool), hessian.magnitude
    lo = np.where(diagonal, np.minimum(hessian.lo, 0), -size)
    hi = np.where(diagonal, np.maximum(hessian.hi, 0), size)
    return Interval((lo * weights).sum(axis=(2, 3)), (hi * weights).sum(axis=(2, 3)))


def _lag(gradient: Interval, rates: Array, h: float) -> Array:
    """How far the mean of v with the weight 2 (1 - s/h) is from v at the mean place and time.

    By Cauchy and Schwarz, and the variance in `_wobble`: a sixth of the change in a step for the
    middle of the gradient, and a third for the doubt about it.
    """
    slopes = np.fmin(np.abs(gradient.middle) / 6 + gradient.radius / 3, np.inf)
    return np.asarray(h * (slopes * rates[:, None]).sum(axis=2))
