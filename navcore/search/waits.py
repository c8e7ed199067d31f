"""Routes that keep off a shore while the tide drives onto it, and then wait there to be pushed off.

Such a tide wrecks all that waits on the shore. When it slackens, the shore is reached again from
inside the front, where the search has no trajectories. So further searches look for those routes.
In the first, a hold outlasts any current, which is more than the vehicle can do. If that wins, the
others have the whole front retreat from the shore, and dash back as the tide slackens.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from numpy.typing import NDArray

from navcore.model.problem import Problem
from navcore.search.attempt import Dash, Effort
from navcore.search.driver import step_from
from navcore.search.engine.records import HOLD
from navcore.search.outcome import Outcome, Trace, Trouble
from navcore.search.outlines import smooth_boundaries
from navcore.search.points import as_pairs

# A route gains if it is faster by this share. A smaller gain is the error of the same route.
_GAIN = 1e-7
# From the shore itself, a retreat must last 1.5 times as long as a tide whose excess is a parabola.
_RETREAT = 1.7
# The shares of that which are tried, coarse to fine. Each brings in another stretch of the front.
_SHARES = np.array([0, 8, 4, 12, 16, 2, 6, 10, 14, 1, 3, 5, 7, 9, 11, 13, 15]) / 16
# A route is looked at this often in each of its steps.
_SAMPLES = 32

_Array = NDArray[np.float64]


@dataclass(frozen=True)
class _Grounding:
    """From when until when the current drives a vehicle onto the land, and when off it."""

    began: float
    ended: float
    released: float
    place: tuple[float, float]
    shoreward: complex


def with_waits(
    problem: Problem,
    outcome: Outcome,
    horizon: float,
    effort: Effort,
    search: Callable[[float, Effort], Outcome],
) -> Outcome:
    """The outcome with a faster route of that kind, or with a trouble where there may be one."""
    if not outcome.wrecked:
        return outcome
    limit = min(horizon, outcome.searched_to, outcome.least_time * (1 - _GAIN))
    limit = outcome.ended_at if limit == math.inf else limit  # By then nothing was afloat.
    relaxed = search(limit, replace(effort, grounding=True))
    if relaxed.exhausted and relaxed.searched_to < limit:
        outcome = replace(outcome, exhausted=True, searched_to=relaxed.searched_to)
    if not relaxed.traces:
        return outcome
    ideal = min(relaxed.traces, key=lambda trace: trace.time)
    if HOLD not in ideal.nodes["mode"]:  # It takes no liberty.
        return replace(outcome, traces=[ideal])
    tide = _last_grounding(problem, ideal)
    longest = min(_RETREAT * (tide.ended - tide.began), tide.ended)
    way = (complex(*tide.place) - complex(*problem.start)) / tide.shoreward
    onward = tide.shoreward * math.copysign(1, way.imag) * 1j
    for alongshore, share in product((0j, onward), _SHARES):
        if (retreat_at := tide.ended - share * longest) <= 0:
            continue
        dash = Dash(tide.shoreward, alongshore, retreat_at, tide.ended, tide.released)
        dashed = search(min(limit, outcome.least_time), replace(effort, dash=dash))
        if dashed.least_time < outcome.least_time:
            outcome = replace(outcome, traces=dashed.traces)
        if outcome.least_time <= ideal.time * (1 + _GAIN):
            return outcome
    wait = Trouble(ideal.time, tide.ended, tide.place)
    return replace(outcome, troubles=outcome.troubles | {"wait": wait})


def _last_grounding(problem: Problem, route: Trace) -> _Grounding:
    """If it is too brief for the samples, the moment of a hold that comes nearest to it."""
    nodes = route.nodes
    t = np.linspace(nodes["t"][:-1], nodes["t"][1:], _SAMPLES, endpoint=False).T.ravel()
    before = np.repeat(np.arange(len(nodes) - 1), _SAMPLES)
    x = problem.start + route.length_unit * as_pairs(step_from(problem, route, before, t)[:, 0])
    t, holds, normals = t * route.time_unit, nodes["mode"][before] == HOLD, np.zeros_like(x)
    for k, boundary in enumerate(smooth_boundaries(problem)):
        there = holds & (nodes["shore"][before] == k)
        normals[there] = boundary.gradient(x[there])
    push = np.where(holds, _excess_ashore(problem, t, x, normals), -np.inf)
    last = np.flatnonzero(push >= min(push.max(), 0))[-1]
    slack = np.flatnonzero(_excess_ashore(problem, t[:last], x[last], normals[last]) < 0)
    shoreward = complex(*normals[last])
    began = t[slack[-1]] if len(slack) else 0.0
    released = t[last + np.argmin(holds[last:])]
    return _Grounding(
        began, t[last], released, (x[last, 0], x[last, 1]), shoreward / abs(shoreward)
    )


def _excess_ashore(problem: Problem, t: _Array, x: _Array, normal: _Array) -> _Array:
    clock = problem.departure + t
    push = np.sum(problem.flow.velocity(clock, x) * normal, axis=-1)
    return np.asarray(push - problem.controls.support(-normal, clock, x))
