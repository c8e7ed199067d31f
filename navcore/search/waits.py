"""The one kind of route that the search leaves out: that which waits on a polygon.

Waiting on a shore pays only where the current changes with time and outruns the vehicle there.
"""

import math
from dataclasses import replace

import numpy as np

from navcore.model.problem import Problem
from navcore.search.outcome import Outcome, Trouble
from navcore.search.outlines import polygons_of
from navcore.search.speeds import is_steady

# The places along each polygon, besides its corners; the most of those; and the times.
_PLACES, _MOST_CORNERS, _TIMES = 64, 256, 257


def with_waits_noted(problem: Problem, outcome: Outcome, until: float) -> Outcome:
    """The outcome, with a trouble at the first place where a wait might have led to the goal."""
    polygons = polygons_of(problem)
    if not polygons or is_steady(problem) or not until < math.inf:
        return outcome
    places = []
    for polygon in polygons:
        shore = polygon.shape.buffer(polygon.margin).exterior
        along = shore.interpolate(np.arange(_PLACES) / _PLACES, normalized=True)
        corners = np.array(shore.coords)
        places += [[(p.x, p.y) for p in along], corners[:: 1 + len(corners) // _MOST_CORNERS]]
    x, t = np.vstack(places), np.linspace(0, until, _TIMES)[:, None]
    is_afloat = [each.g(x) <= 0 for each in problem.boundaries if each.kind != "polygon"]
    x = x[np.all([np.ones(len(x), bool), *is_afloat], axis=0)]
    clock, everywhere = np.broadcast_arrays(problem.departure + t[..., None], x)
    current = problem.flow.velocity(clock[..., 0], everywhere)
    speed = problem.controls.speed_at(clock[..., 0], everywhere)
    when, where = np.nonzero(problem.controls.norm(current) > speed)
    if not len(when):
        return outcome
    first = Trouble(t[when[0], 0], t[when[0], 0], tuple(x[where[0]]))
    return replace(outcome, troubles=outcome.troubles | {"outrun": first})
