"""Ride through a dip of nu below zero that is too shallow to be left and rejoined.

The extremal leaves the shore around such a dip, but by less than a trajectory can show.
"""

from navcore.compiler.compiling import separate
from navcore.search.engine.dynamics import MULTIPLIER_LIMIT, guidance
from navcore.search.engine.integration import integrate
from navcore.search.engine.memory import Workspace
from navcore.search.engine.records import State

# mu may move the wrong way by this much: far more than a switch needs, and less than is certified.
_SHALLOW = 5e-9
# The look ahead doubles its stride from the first number, which ends most looks, to the second.
_FIRST_STRIDE, _LONGEST_STRIDE = 2e-4, 0.1


@separate
def end_of_shallow_dip(w: Workspace, origin: State) -> float:
    """A time at which a ride that starts with nu below zero is past its dip; or -1."""
    w.scratch.repeat = origin
    s, stride, spent = w.scratch.repeat, _FIRST_STRIDE, 0.0
    before = guidance(w, s, s.t, s.x, s.p)[MULTIPLIER_LIMIT]
    while stride < _LONGEST_STRIDE:
        integrate(w, s, s.t + stride, -1.0)
        limit = guidance(w, s, s.t, s.x, s.p)[MULTIPLIER_LIMIT]
        spent += stride * (before + max(limit, 0.0)) / 2
        if not spent < _SHALLOW:
            break
        if limit < 0:
            return s.t
        before, stride = limit, 2 * stride
    return -1.0
