"""Look ahead along a ride that has met one of its limits, to see if that is over at once.

The extremal then leaves the shore and comes back, but by less than a trajectory can show.
"""

from navcore.compiler.compiling import compiled, separate
from navcore.search.engine.dynamics import CONTROL_LIMIT, MULTIPLIER_LIMIT, curvature, guidance
from navcore.search.engine.integration import ON_TIME, integrate
from navcore.search.engine.memory import Workspace
from navcore.search.engine.plane import TINY
from navcore.search.engine.polygons import read_piece
from navcore.search.engine.quiet import LONG_QUIET
from navcore.search.engine.records import State

# mu may move the wrong way by this much: far more than a switch needs, and less than is certified.
_SHALLOW = 5e-9
# In a dip that ends within the first time, by the second amount: no zigzag so short is found.
_BRIEF, _SHALLOW_IF_BRIEF = 1e-3, 5e-8
# The look ahead doubles its stride from the first number, which ends most looks, to the second.
_FIRST_STRIDE, _LONGEST_STRIDE = 2e-4, 0.1
# On a piece it is this share of that, so that a ride which ends just short of a corner goes on.
_FINER_ON_A_PIECE = 1 / 16
# The first stride turns by at most this angle, or it could step round a sharp tip unawares.
_FIRST_TURN = 1e-3
# A push off the shore is slight while the square of the control that it asks is this near 1.
# One that takes the vehicle fewer touches away than the second number seems never to have done so.
_SLIGHT_PUSH, _LEAST_PUSH = 0.01, 200


@compiled
def _first_stride(w: Workspace, s: State) -> float:
    return min(_FIRST_STRIDE, _FIRST_TURN / (curvature(w, s.shore, s.x) + TINY))


@compiled
def _is_past_its_piece(w: Workspace, s: State) -> bool:
    return read_piece(w, s.shore, True, s.x, guidance(w, s, s.t, s.x, s.p)[1])[0] > 0


@separate
def end_of_shallow_dip(w: Workspace, origin: State) -> float:
    """A time at which a ride that starts with nu below zero is past its dip or its piece; or -1."""
    w.scratch.repeat = origin
    s, on_piece, spent = w.scratch.repeat, origin.shore >= w.problem.shore_count, 0.0
    stride = _first_stride(w, s) * (_FINER_ON_A_PIECE if on_piece else 1.0)
    before = guidance(w, s, s.t, s.x, s.p)[MULTIPLIER_LIMIT]
    while stride < _LONGEST_STRIDE:
        integrate(w, s, s.t + stride, -1.0)
        limit = guidance(w, s, s.t, s.x, s.p)[MULTIPLIER_LIMIT]
        spent += stride * (before + max(limit, 0.0)) / 2
        is_brief = limit < before and s.t - stride < origin.t + _BRIEF
        if not spent < (_SHALLOW_IF_BRIEF if is_brief else _SHALLOW):
            break
        if limit < 0 or (on_piece and _is_past_its_piece(w, s)):
            return s.t
        before, stride = limit, 2 * stride
    return -1.0


@separate
def is_barely_pushed_off(w: Workspace, end: State) -> bool:
    """Whether the current ends a ride by a push so slight that the return cannot be told apart."""
    if w.problem.disc or not guidance(w, end, end.t, end.x, end.p)[CONTROL_LIMIT] > 0:
        return False
    w.scratch.repeat = end
    s, stride, away = w.scratch.repeat, _first_stride(w, end), 0.0
    while s.t < end.t + 2 * LONG_QUIET or away < _LEAST_PUSH * w.scales.touch:
        if stride > _LONGEST_STRIDE or integrate(w, s, s.t + stride, -1.0) != ON_TIME:
            break
        limit = guidance(w, s, s.t, s.x, s.p)[CONTROL_LIMIT]
        if not 0 <= limit < _SLIGHT_PUSH:
            return limit < 0
        away, stride = away + stride * limit / 2, 2 * stride
    return False
