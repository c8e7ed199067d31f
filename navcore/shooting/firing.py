"""The paper's Section 5: fire one shot from A, through open water and along the banks."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from navcore.model.arcs import Arc
from navcore.model.controls import Square
from navcore.model.problem import Problem
from navcore.shooting import equations as eq
from navcore.shooting.equations import Scalar, Vector
from navcore.shooting.integration import integrate
from navcore.shooting.setting import (
    NEARLY_ONE,
    Bank,
    banks_of,
    check_setting,
    failure_of_h,
    outside,
    scales,
)
from navcore.shooting.shot import Leg, Shot, State
from navcore.support.errors import ProblemError, brief, finite, positive

#: A junction is met to this share of the distance to B, and of |p|. The paper allows 1e-3. This
#: is loose enough for a theta that was copied to six decimals.
JUNCTION_TOLERANCE = 2e-6
# A shot with more legs than this switches ever faster, around a singular control.
_MOST_LEGS = 400
# A short time, as a share of the voyage's, over which a rate is taken.
_MOMENT = 1e-6
# Relative to its usual size, a smaller value is zero but for rounding; and so is a smaller rate.
_ROUNDING, _RATE_ROUNDING = 1e-13, 1e-8


def shoot(problem: Problem, theta: float, duration: float, exits: ArrayLike = ()) -> Shot:
    """Fire one shot of the paper's boundary-value problem (7). Nothing is compiled.

    Parameters
    ----------
    problem : in the paper's setting: a smooth flow, the square or the disc, a point as the goal,
        and straight banks on which (H) holds, or none. Any other raises `ProblemError`.
    theta : the angle of psi(0), in radians.
    duration : how long to follow the shot. It stops sooner if it runs aground.
    exits : when to leave each bank that it joins, counted from departure. With none, it stays on
        the first bank that it joins. After the last, it keeps to open water.

    >>> from navcore.examples import paper_example
    >>> shot = shoot(paper_example(1), 5 * math.pi / 4, 3.431173066, exits=[2.814570346])
    >>> [arc.kind for arc in shot.arcs], shot.miss < 1e-8
    (['free', 'ride', 'free'], True)
    """
    theta, duration = finite(theta, "theta"), positive(duration, "the duration")
    exits = _exit_times(exits)
    check_setting(problem, duration)

    now = State(t=0.0, x=np.array(problem.start), psi=eq.initial_adjoint(theta), mu=0.0)
    legs: list[Leg] = []
    exits_left = list(exits) or [duration]
    while now.t < duration and not (legs and legs[-1].dead_end):
        just_left = bool(legs) and legs[-1].arc.kind == "ride"
        if exits_left and not just_left and (bank := bank_to_join(problem, now)):
            legs.append(along_bank(problem, bank, now, min(exits_left.pop(0), duration)))
        else:
            legs.append(in_open_water(problem, now, duration))
        now = legs[-1].last
        if len(legs) > _MOST_LEGS:
            raise outside(
                f"the shot turns {_MOST_LEGS} times by time {now.t:.3g}, as it does beside a "
                "singular control (Proposition 2)"
            )
    return Shot(problem, theta, duration, exits, tuple(legs))


def in_open_water(problem: Problem, now: State, until: float) -> Leg:
    """Keep mu constant and steer by (b), until the shot turns or runs aground."""
    mu, banks = now.mu, banks_of(problem)
    reach = JUNCTION_TOLERANCE * scales(problem)[0]
    signs = _signs_just_after(problem, now)
    corner = problem.speed * signs if isinstance(problem.controls, Square) else None

    def control(t: Scalar, x: Vector, psi: Vector) -> tuple[Vector, Scalar]:
        # The square's corner is held for the whole leg, so that no step straddles a switch.
        return eq.maximum_condition(problem, psi, mu) if corner is None else corner, mu

    def rates(t: Scalar, x: Vector, psi: Vector) -> tuple[Vector, Vector]:
        u, _ = control(t, x, psi)
        return eq.state_equation(problem, t, x, u), eq.adjoint_equation(problem, t, x, psi, mu)

    def events(t: Scalar, x: Vector, psi: Vector) -> list[Vector]:
        turned = -signs[:, None] * switching(problem, t, x, psi, mu) - _ROUNDING
        return [*turned, *(bank.overshoot(x) - reach for bank in banks)]

    path, end = integrate(problem, rates, events, now.t, until, now.x, now.psi)
    hit = [bank.name for bank in banks if bank.overshoot(path(end)) >= reach]
    arc = Arc("free", None, now.t, end, None if corner is None else tuple(corner.tolist()))
    return Leg(arc, path, control, f"runs aground on the {hit[0]}" if hit else "")


def switching(problem: Problem, t: Scalar, x: Vector, psi: Vector, mu: Scalar) -> Vector:
    """What changes sign where a shot turns. A turn across the river may be a junction.

    On the square it is p, by (4). The disc's control has no jumps, and it is Gamma alone.
    """
    if isinstance(problem.controls, Square):
        return np.asarray(eq.steering(psi, mu) / np.hypot(*eq.steering(psi, mu)))
    u = eq.maximum_condition(problem, psi, mu)
    return eq.state_equation(problem, t, x, u)[:1] / problem.speed


def bank_to_join(problem: Problem, now: State) -> Bank | None:
    """The bank that the shot is on, if mu would be continuous on joining it."""
    for bank in banks_of(problem):
        if abs(bank.overshoot(now.x)) <= JUNCTION_TOLERANCE * scales(problem)[0]:
            jump = eq.junction(problem, now.t, now.x, now.psi, now.mu)
            if abs(jump) <= JUNCTION_TOLERANCE * np.hypot(*eq.steering(now.psi, now.mu)):
                return bank
    return None


def along_bank(problem: Problem, bank: Bank, now: State, until: float) -> Leg:
    """Cancel the cross-current and take mu from (5), until the exit or until (d) forbids it."""
    moment, speed = _MOMENT * scales(problem)[1], problem.speed

    def control(t: Scalar, x: Vector, psi: Vector) -> tuple[Vector, Scalar]:
        if (strong := np.abs(eq.current(problem, t, x)[0]) > NEARLY_ONE * speed).any():
            raise failure_of_h(bank, np.extract(strong, t)[0])
        return eq.control_on_bank(problem, t, x, psi), eq.mu_on_bank(problem, t, x, psi)

    def rates(t: Scalar, x: Vector, psi: Vector) -> tuple[Vector, Vector]:
        u, mu = control(t, x, psi)
        return eq.state_equation(problem, t, x, u), eq.adjoint_equation(problem, t, x, psi, mu)

    def events(t: Scalar, x: Vector, psi: Vector) -> list[Scalar]:
        dx, dpsi = (moment * rate for rate in rates(t, x, psi))
        before = eq.mu_on_bank(problem, t - moment, x - dx, psi - dpsi)
        after = eq.mu_on_bank(problem, t + moment, x + dx, psi + dpsi)
        mu_rate = (after - before) / (2 * _MOMENT * np.hypot(*psi))
        return [eq.forced_exit(bank.side, mu_rate) - _RATE_ROUNDING]

    until = max(until, now.t)  # An exit that is already past makes the ride a mere touch.
    on_bank = np.array([bank.x1, now.x[1]])
    path, end = integrate(problem, rates, events, now.t, until, on_bank, now.psi)
    overstayed = f"stays on the {bank.name} until mu would turn the wrong way"
    return Leg(Arc("ride", bank.name, now.t, end), path, control, overstayed * (end < until))


def _signs_just_after(problem: Problem, now: State) -> Vector:
    """The signs of `switching`. Where one is zero, as at an exit, its rate decides."""
    t, x, psi, mu = now
    moment = _MOMENT * scales(problem)[1]
    dx = moment * eq.state_equation(problem, t, x, eq.maximum_condition(problem, psi, mu))
    dpsi = moment * eq.adjoint_equation(problem, t, x, psi, mu)
    value = switching(problem, t, x, psi, mu)
    later = switching(problem, t + moment, x + dx, psi + dpsi, mu)
    value = np.where(np.abs(value) > _ROUNDING / 2, value, later)
    if isinstance(problem.controls, Square) and np.abs(value).min() <= _ROUNDING / 2:
        i = 1 + np.abs(value).argmin()
        raise outside(
            f"at time {t:.6g} both p{i} and its rate are zero, so the maximum condition does not "
            f"fix u{i}, which is a singular control (Proposition 2)"
        )
    return np.where(value < 0, -1.0, 1.0)


def _exit_times(exits: Any) -> tuple[float, ...]:
    listed = exits if np.iterable(exits) and not isinstance(exits, str) else [exits]
    times = tuple(
        math.inf if np.array_equal(t, math.inf) else finite(t, "each exit") for t in listed
    )
    if any(time < 0 for time in times) or list(times) != sorted(times):
        raise ProblemError(
            f"the exits count from departure and must be in order, not {brief(list(times))}."
        )
    return times
