"""Where the square's switches may have folded the front between two neighbours that seem close."""

import math

from navcore.compiler.compiling import compiled
from navcore.search.engine.folds import STRAYING_BEND, may_reach_zero
from navcore.search.engine.memory import Workspace, time_step
from navcore.search.engine.plane import TINY, norm
from navcore.search.engine.records import (
    FLAT_LANE,
    GOAL,
    TIE,
    Event,
    Interval,
    Leg,
    State,
    as_family,
    as_leg,
)

#: The switches in one zigzag. Neighbours whose counts differ by more are out of step.
ZIGZAG = 2

#: A quicker zigzag is not resolved.
SLOWEST_CHATTER = 0.05
# A zigzag can fold the front between neighbours if it is under this many times their distance.
_FOLDING_SWING = 10
# A swing that has lasted more time steps than this is no zigzag.
_LONGEST_SWING = 2.5
# Fewer switches than this leave no time to fall a whole zigzag behind.
_STEADY_ZIGZAG = 5
# Neighbours that were never this share of a time step's travel apart hold only a shallow fold.
_FOLDING_WIDTH = 0.25
# Neighbours this close have their events paired, and those show a cusp between them.
_FINEST_CUSP = 1e-2
# A long zigzag's fold is looked for down to this width. Each halving costs more at every root.
_FINEST_ZIGZAG_FOLD = 1e-3
# The two sides of a corner are up to this many times as long as its ends are apart.
_CORNER_DEPTH = 2
# A sweeping tide can make a fold this many times as deep as a swing, and as sharp.
_SWEPT_GAIN = 4
# A parabola's depth is its end's slope times its width, over this.
_PARABOLA = 4


@compiled
def swing_between(w: Workspace, a: State, b: State, length: float) -> float:
    """Trajectories that zigzag out of step can be side by side, with wide swings between them."""
    swing = min(max(a.swing, b.swing), length)
    are_out_of_step = abs(a.switches - b.switches) > ZIGZAG
    are_out_of_step |= _only_one_slides(w, a, b)
    return swing if are_out_of_step and swing > SLOWEST_CHATTER else 0.0


@compiled
def only_one_swerves(w: Workspace, a: Leg, b: Leg) -> bool:
    """Where one switches there and back and the other not at all, the front has a sharp turn."""
    if _only_one_slides(w, a.end, b.end):
        return False  # There the swing stands for their distance.
    first = a.end.switches - as_leg(a.previous).end.switches
    second = b.end.switches - as_leg(b.previous).end.switches
    return min(first, second) == 0 and max(first, second) >= ZIGZAG


@compiled
def may_fold(w: Workspace, interval: Interval, event: Event, partner: Event, apart: float) -> bool:
    """Whether two neighbours may be close only because the front is folded between them."""
    a, b = as_leg(interval.a).end, as_leg(interval.b).end
    length, widest = time_step(w, as_leg(interval.a).time_step).length, interval.widest
    is_goal, lag = event.watcher <= GOAL, abs(a.switches - b.switches)
    if lag == 1 and event.switches == partner.switches and not w.settings.prune:
        lag = 0  # That switch came after the events, and `may_hide_a_pair` sees to a field.
    if is_goal and lag:
        swing = min(max(a.swing, b.swing), length)
        if max(min(event.gap, partner.gap), SLOWEST_CHATTER) < swing < _FOLDING_SWING * apart:
            return True
    bend = widest / length + (min(a.switches, b.switches) > 0)
    reach = widest if is_goal else widest / 2
    if widest <= _FOLDING_WIDTH * length:
        return False
    return may_reach_zero(event.value, partner.value, reach, bend)


@compiled
def _wants_every_zigzag(w: Workspace) -> bool:
    """A field does, until it has had to say that they are without number."""
    return not (w.settings.prune or w.problem.disc) and w.progress.chattered.soonest == math.inf


@compiled
def _only_one_slides(w: Workspace, a: State, b: State) -> bool:
    """A slide stands for countless switches, though it counts none."""
    return (a.rough_at < math.inf) != (b.rough_at < math.inf) and _wants_every_zigzag(w)


@compiled
def _straddle_a_touch(a: State, b: State) -> bool:
    """Whether one between the two just touches a lane. In a steady zigzag, countless do."""
    return abs(a.switches - b.switches) >= ZIGZAG and min(a.switches, b.switches) < _STEADY_ZIGZAG


@compiled
def _unfolded_width(w: Workspace, interval: Interval) -> float:
    """How far their switches would have parted the two, if the shifts had all added up."""
    a, b = as_leg(interval.a).end, as_leg(interval.b).end
    # Exits are born apart in time. p turns by under a radian a time step, and not at all on a tie.
    if as_family(interval.family).origin.mode in (FLAT_LANE, TIE) or not _wants_every_zigzag(w):
        return 0.0
    return min(a.leverage, b.leverage) * interval.born_apart


@compiled
def may_be_levered_to_zero(w: Workspace, interval: Interval, first: float, second: float) -> bool:
    """Whether a value may dip to zero between the two, in a fold where those shifts cancel.

    It sets out from each end no more steeply than they allow, and dips by one swing at most.
    Such a fold is never the fastest, so only a field looks for it.
    """
    if not _wants_every_zigzag(w):
        return False
    a, b = as_leg(interval.a).end, as_leg(interval.b).end
    length = time_step(w, as_leg(interval.a).time_step).length
    swing = min(a.swing, b.swing, _LONGEST_SWING * length)
    deepest = radius = swing
    if w.scales.swept:
        deepest = min(_SWEPT_GAIN * max(a.swing, b.swing), _LONGEST_SWING * length)
        radius = swing / _SWEPT_GAIN
    width = min(_unfolded_width(w, interval), _PARABOLA * deepest)
    return may_reach_zero(first, second, width, min(width / (min(radius, length) + TINY), 1.0))


@compiled
def may_swing_clear(w: Workspace, interval: Interval, first: float, second: float) -> bool:
    """Whether one may be afloat between two that are this far inland, on different swings."""
    a, b = as_leg(interval.a).end, as_leg(interval.b).end
    if a.switches == b.switches or not _wants_every_zigzag(w):
        return False
    return max(first, second) < min(max(a.swing, b.swing), _unfolded_width(w, interval))


@compiled
def may_hide_a_pair(
    w: Workspace, interval: Interval, event: Event, partner: Event, apart: float
) -> bool:
    """Whether a slighter fold may cross zero. Its two extremals are never the fastest."""
    a, b = as_leg(interval.a).end, as_leg(interval.b).end
    length, widest = time_step(w, as_leg(interval.a).time_step).length, interval.widest
    if _may_swing_to_zero(w, interval, event, partner, apart, length):
        return True
    # If they steer differently, it has a corner where one between them switches at its event.
    width = max(apart, norm(event.x - partner.x) + abs(event.t - partner.t))
    if event.u != partner.u and abs(event.value) + abs(partner.value) < _CORNER_DEPTH * width:
        return True
    if may_be_levered_to_zero(w, interval, event.value, partner.value):
        return True
    # In a tide that sweeps the vehicle across a lane, each switch bends the front anew.
    switches = min(a.switches, b.switches)
    is_wary = w.settings.deep_folds and w.scales.swept and switches >= _STEADY_ZIGZAG
    if is_wary and widest > _FINEST_ZIGZAG_FOLD:
        # Later switches magnify a fold that the first have made, though its ends stay close.
        return may_reach_zero(event.value, partner.value, widest, STRAYING_BEND)
    bend = widest / length + (math.sqrt(switches) if w.scales.swept else min(switches, 1))
    shallowness = min(widest / (_FOLDING_WIDTH * length), 1.0)
    return may_reach_zero(event.value, partner.value, widest, shallowness * bend)


@compiled
def _may_swing_to_zero(
    w: Workspace, interval: Interval, event: Event, partner: Event, apart: float, length: float
) -> bool:
    """Two that are a whole zigzag apart have a full swing between them, even a slow one."""
    a, b, gap = as_leg(interval.a).end, as_leg(interval.b).end, min(event.gap, partner.gap)
    swing = min(max(a.swing, b.swing), _LONGEST_SWING * length)
    if _straddle_a_touch(a, b) and not _only_one_slides(w, a, b):
        # There the value has a cusp, which neither shows.
        return gap < max(length, min(swing, _unfolded_width(w, interval)))
    # The counts at the ends can hide that two events lie on different swings.
    lag = max(abs(a.switches - b.switches), abs(event.switches - partner.switches))
    are_out_of_step = lag >= ZIGZAG or _only_one_slides(w, a, b)
    width = max(apart, _unfolded_width(w, interval))
    return are_out_of_step and gap < swing < _FOLDING_SWING / 2 * width


@compiled
def may_hide_a_cusp(a: Leg, b: Leg, apart: float) -> bool:
    """Whether the two may be side by side, with a deep fold of slow trajectories between them.

    Where a tide sweeps one across a lane that it just touches, no singular arc parts the front.
    The front has a cusp there, which no width shows.
    """
    if not _straddle_a_touch(a.end, b.end) or apart < _FINEST_CUSP:
        return False
    was_afloat = max(a.end.aground_at, b.end.aground_at) > as_leg(a.previous).end.t
    return was_afloat and min(a.end.rough_at, b.end.rough_at) > a.end.t
