"""Recognise the singular arcs of the square: a lane, where the shear is zero, or a tie."""

import math

from navcore.compiler.addresses import Address
from navcore.compiler.compiling import compiled
from navcore.search.engine.dynamics import (
    FADED,
    NO_CURVATURE,
    SLIGHT_DRIFT,
    current,
    depth,
    shear,
    shear_rate,
    speed,
)
from navcore.search.engine.memory import Workspace
from navcore.search.engine.plane import dot, times
from navcore.search.engine.records import (
    BLEND,
    EXIT,
    FLAT_LANE,
    FREE,
    GUIDED,
    JUNCTION_TOUCHES,
    LANE,
    TIE,
    Family,
    State,
    as_family,
)

# A ride that meets a lane ends once it is one touch past it, so a lane is this many wide.
_LANE_TOUCHES = 1.5
# A tie ends where the shear has grown to two touches, and may turn back from there.
_EDGE_TOUCHES = 2.5
# A junction this near a lane is on it.
_ON_LANE = 1e-6
# A tie has no shear, to this many touches, this far to one side at least.
_TIE_TOUCHES, _TIE_WIDTH = 100, 0.1
# Newton's steps to a faint lane: how many, the most that they may add up to, and the last.
_NEWTON_STEPS, _FURTHEST_SHIFT, _LAST_SHIFT = 8, 0.1, 1e-11
# A lane is taken up only when it is this many times stronger than where it would be given up.
_ABOVE_FADED = 10
# A faint lane is at least this wide.
_FAINT_WIDTH = 1e-4
# For this long a ride is straight to within a touch, so it can be taken back along its velocity.
_MOST_LATE = 3e-5
# A lane that needs less than this many times the control is nearly held, and has exits.
_WELL_SWEPT = 1.001
# An exit from a flat lane may seem to be on it for this long.
_LEAVING = 1e-3
# An exit may stay within a touch of a tip for this long. So many ties start there, one from the
# other: the second goes round the side of the tip that the first has missed.
_LINGERING, _TIES_AT_A_TIP = 1e-3, 2


@compiled
def lane_at(w: Workspace, axis: complex, t: float, x: complex) -> int:
    """The mode of the singular arc through x with a free control along `axis`, or FREE."""
    here, across = abs(shear(w, axis, t, x)), abs(shear_rate(w, axis, t, x, 0.0, axis))
    none = _LANE_TOUCHES * w.scales.touch
    if across > NO_CURVATURE:
        is_near = here < _ON_LANE * across + none
        if is_near and _changes_sign(w, axis, t, x, _ON_LANE + 2 * here / across):
            return LANE
    if not here < _EDGE_TOUCHES * w.scales.touch:
        return FREE
    aside = times(_TIE_WIDTH, axis)
    around = min(abs(shear(w, axis, t, x + aside)), abs(shear(w, axis, t, x - aside)))
    if not around < _TIE_TOUCHES * w.scales.touch:
        return FLAT_LANE
    # The unit of time shrinks with the coarseness, which must not move the edge of a tie.
    return TIE if here < _EDGE_TOUCHES * w.scales.touch * w.scales.coarseness else FREE


@compiled
def way_to_lane(w: Workspace, axis: complex, t: float, x: complex) -> float:
    """How far along `axis` a lane near x is."""
    return -shear(w, axis, t, x) / shear_rate(w, axis, t, x, 0.0, axis)


@compiled
def time_to_faint_lane(
    w: Workspace, axis: complex, t: float, x: complex, velocity: complex
) -> float:
    """When, after t or before, a trajectory crosses a lane too faint to turn p; or infinity.

    The lanes of an eddy reach far out into still water, and a route must join one there.
    """
    if not _ABOVE_FADED * FADED < abs(shear_rate(w, axis, t, x, 0.0, axis)) <= NO_CURVATURE:
        return math.inf
    shift = 0.0
    for _ in range(_NEWTON_STEPS):
        at = x + times(shift, velocity)
        change = shear(w, axis, t + shift, at) / shear_rate(w, axis, t + shift, at, 1.0, velocity)
        shift -= change
        if not abs(shift) < _FURTHEST_SHIFT:
            break
        if abs(change) < _LAST_SHIFT:
            return shift if _changes_sign(w, axis, t + shift, at, _FAINT_WIDTH) else math.inf
    return math.inf


@compiled
def time_past_lane(w: Workspace, ride: State, velocity: complex) -> float:
    """How long ago a ride met the lane that has ended it, or 0. A weak lane does so late."""
    if lane_at(w, ride.axis, ride.t, ride.x) != LANE:
        return 0.0
    rate = shear_rate(w, ride.axis, ride.t, ride.x, 1.0, velocity)
    late = shear(w, ride.axis, ride.t, ride.x) / rate
    return late if 0 < late < _MOST_LATE else 0.0


@compiled
def is_swept_on(w: Workspace, axis: complex, t: float, x: complex, u: complex) -> bool:
    """Whether the control along `axis` is too weak to hold the shear as it is."""
    v, own = current(w, t, x)[0], speed(w, t, x)[0]
    drift = shear_rate(w, axis, t, x, 1.0, v + times(own, u - times(dot(u, axis), axis)))
    return abs(drift) > _WELL_SWEPT * own * abs(shear_rate(w, axis, t, x, 0.0, axis)) + NO_CURVATURE


@compiled
def _changes_sign(w: Workspace, axis: complex, t: float, x: complex, within: float) -> bool:
    """The shear does so across a lane. At the edge of a plateau of current, it only dies away."""
    aside = times(within, axis)
    return shear(w, axis, t, x - aside) * shear(w, axis, t, x + aside) < 0


@compiled
def onto_lane(w: Workspace, axis: complex, t: float, x: complex) -> complex:
    """Remove the integrator's drift from a lane. In a thin jet, any drift is a strong shear."""
    way = way_to_lane(w, axis, t, x)
    return x + times(way, axis) if abs(way) < SLIGHT_DRIFT else x


@compiled
def has_left_a_tie(address: Address[Family]) -> bool:
    while address and as_family(address).kind == BLEND:
        address = as_family(address).parent
    return (
        address != 0 and as_family(address).kind == EXIT and as_family(address).origin.mode == TIE
    )


@compiled
def has_just_tied_again(w: Workspace, address: Address[Family], k: int, t: float) -> bool:
    """Where the current just stops a tie at a tip of the shore k, each exit would start another.

    A polygon's corners may follow each other as closely as they like, and each needs its own tie.
    """
    near = JUNCTION_TOUCHES * w.scales.touch
    ties = 0
    while address and as_family(address).origin.t > t - _LINGERING:
        family = as_family(address)
        if family.kind == GUIDED and family.origin.mode == TIE:
            ties += k < w.problem.shore_count or abs(depth(w, k, family.origin.x)[0]) < near
        address = family.parent
    return ties >= _TIES_AT_A_TIP


@compiled
def has_just_left_a_flat_lane(address: Address[Family], s: float, t: float) -> bool:
    """Whether trajectory s did so just before t. To take it up again would only make a copy."""
    if not address or as_family(address).kind != EXIT:
        return False
    return as_family(address).origin.mode == FLAT_LANE and t - s < _LEAVING
