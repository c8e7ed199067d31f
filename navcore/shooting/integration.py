"""Integrate up to the next event, and no further: a step across a corner would lose accuracy.

The paper takes Runge-Kutta steps of a fixed length. We let SciPy's eighth-order method choose them.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.integrate import DOP853, OdeSolution

from navcore.model.problem import Problem
from navcore.shooting.equations import Scalar, Vector
from navcore.shooting.setting import scales
from navcore.support.errors import ProblemError

#: A function of the time, x and psi.
Law = Callable[[Scalar, Vector, Vector], Any]

# The relative error of one step.
_ACCURACY = 1e-12
# Where the water is still, steps would grow until they leapt over a narrow current.
_FEWEST_STEPS = 24
# Steps this many have stalled at a place where the flow has no value.
_MOST_STEPS = 10_000
# A step is searched at this many times, since an event may come and go within it. The first gap
# that holds an event is searched likewise, and after this many rounds it is a rounding error wide.
_PROBES, _ROUNDS = 64, 8


def integrate(
    problem: Problem, rates: Law, events: Law, start: float, end: float, x: Vector, psi: Vector
) -> tuple[OdeSolution, float]:
    """Follow (x', psi') = `rates` until `end`, or until one of the `events` has turned positive.

    Returns (x1, x2, psi1, psi2) as a function of time, and the time at which it stopped.
    """
    length, time = scales(problem)
    stepper = DOP853(
        lambda t, y: np.concatenate(rates(t, y[:2], y[2:])),
        start,
        np.concatenate([x, psi]),
        end,
        max_step=max(time, end - start) / _FEWEST_STEPS,
        rtol=_ACCURACY,
        atol=_ACCURACY * np.repeat([length, np.hypot(*psi)], 2),
    )
    times, steps, event = [start], list[Any](), None
    while stepper.status == "running" and event is None:
        stepper.step()
        if stepper.status == "failed" or len(steps) == _MOST_STEPS:
            raise ProblemError(
                f"the shot cannot be integrated beyond time {stepper.t:.6g}, at "
                f"({stepper.y[0]:.6g}, {stepper.y[1]:.6g}). Choose a shorter duration, or check "
                "that the flow is smooth and finite there."
            )
        times.append(stepper.t)
        steps.append(stepper.dense_output())
        event = _first_event(events, steps[-1])
    return OdeSolution(times, steps), end if event is None else event


def _first_event(events: Law, step: Any) -> float | None:
    """The time just after the first event in one step, if there is any."""
    before, after = step.t_old, step.t
    for attempt in range(_ROUNDS):
        t = np.linspace(before, after, _PROBES + 1)
        y = step(t[1:])
        happened = np.any(np.array(events(t[1:], y[:2], y[2:])) > 0, axis=0)
        if not happened.any():
            return float(after) if attempt else None
        before, after = t[happened.argmax()], t[happened.argmax() + 1]
    return float(after)
