"""Watch the pieces of polygons over one step: what a trajectory strikes, and what it grazes."""

from navcore.compiler.compiling import compiled, separate
from navcore.compiler.tableau import END
from navcore.search.engine.dynamics import motion
from navcore.search.engine.inputs import Piece
from navcore.search.engine.memory import Workspace, piece, stage, watch
from navcore.search.engine.plane import TINY, cross, dot, norm, sign, times, unit
from navcore.search.engine.polygons import (
    NONE,
    are_joined,
    inward,
    next_piece,
    note_meeting,
    past_ends,
    past_ends_at,
    place_of,
)
from navcore.search.engine.quiet import is_new_land
from navcore.search.engine.records import FIRST_SHORE, HOLD, JUNCTION_TOUCHES, RIDE, State
from navcore.search.engine.stepper import interpolate
from navcore.search.engine.watchers import (
    NEVER,
    Reading,
    find_peak,
    locate,
    peaks_at_switch,
    probe,
    read,
    store_event,
)

# A cubic strays from its chord by 4/27 of each end's slope against it. This is twice as much.
_BOW = 0.3
# A look at this many pieces is charged to the budget as one step, which takes as long.
_PIECES_PER_STEP = 8
# A guided arc ends one touch into the land, so only from this many is a state behind an edge.
_BEHIND_TOUCHES = 2
# A trajectory this slow turns on the spot, as where the current just equals the disc's speed.
_CUSP = 1e-3

# A step's length, x and p at its end, and the fraction of it that is taken.
_Step = tuple[float, complex, complex, float]
# All within a radius of a way from a point.
_Strip = tuple[complex, complex, float]


@separate
def watch_pieces(
    w: Workspace, s: State, h: float, x: complex, p: complex, near: float, stop: int, end: float
) -> tuple[int, float]:
    """Watch a step to (x, p) that `stop` ends at the fraction `end`. Return what ends it now."""
    way, was_afloat = x - s.x, s.struck == NONE
    bow = _BOW * (norm(times(h, stage(w, 0).x) - way) + norm(times(h, stage(w, END).x) - way))
    # A ride that has struck one edge may be anywhere within a junction of those that meet it.
    bow += 2 * (JUNCTION_TOUCHES if s.mode >= HOLD else _BEHIND_TOUCHES) * w.scales.touch
    near, struck, struck_at = min(near, w.scratch.piece_range), NONE, end
    k = next_piece(w, 0, s.x, way, bow) if was_afloat else NONE
    while k != NONE:
        fraction = _find_strike(w, s, k, h, _look_at(w, s, k, h, x, p))
        if fraction <= struck_at:
            struck, struck_at, way = k, fraction, interpolate(w, s, h, fraction)[0] - s.x
        k = next_piece(w, k + 1, s.x, way, bow)
    if struck != NONE and s.aground_at > s.t:
        note_meeting(w, struck, s.t)
    if struck != NONE and s.mode >= HOLD:
        stop, end = FIRST_SHORE + struck, struck_at
    elif struck != NONE:
        s.landfall = s.x + way if s.aground_at > s.t else s.landfall
        s.struck, s.aground_at = struck, min(s.aground_at, s.t + struck_at * h)
    if near >= 0 and was_afloat:
        _add_events(w, s, (h, x, p, end), (s.x, way, bow + near), False)
    if near >= 0 and s.struck != NONE:
        part = piece(w, s.struck)
        along = times(part.length / w.scales.length_unit, part.along)
        around = part.margin / w.scales.length_unit + w.scales.touch
        _add_events(w, s, (h, x, p, end), (place_of(w, part), along, around), True)
    return stop, end


@compiled
def _look_at(w: Workspace, s: State, k: int, h: float, x: complex, p: complex) -> Reading:
    """Note a piece's first reading and its peak in a step to (x, p), and return its last."""
    watcher, first, last = FIRST_SHORE + k, stage(w, 0), stage(w, END)
    before = watch(w, watcher)
    before.level, before.slope, before.gap = read(w, s, watcher, s.t, s.x, s.p, first.x, first.p)
    reading = read(w, s, watcher, s.t + h, x, p, last.x, last.p)
    before.peak = find_peak(w, s, watcher, h, reading)
    return reading


@compiled
def _add_events(w: Workspace, s: State, step: _Step, strip: _Strip, joined: bool) -> None:
    """Store the peaks of the pieces in a strip that are joined to the one struck, or are not."""
    (h, x, p, end), (start, way, radius), count = step, strip, 0
    k = next_piece(w, 0, start, way, radius)
    while k != NONE:
        if are_joined(w, k, s.struck) == joined:
            _look_at(w, s, k, h, x, p)
            peak, count = watch(w, FIRST_SHORE + k).peak, count + 1
            if peak <= end:
                at_x, at_p = interpolate(w, s, h, peak)
                velocity = motion(w, s, s.t + peak * h, at_x, at_p)[0]
                _add_event(w, s, k, s.t + peak * h, at_x, at_p, velocity, velocity)
        k = next_piece(w, k + 1, start, way, radius)
    w.progress.steps_left -= count // _PIECES_PER_STEP


@compiled
def _find_strike(w: Workspace, s: State, k: int, h: float, last: Reading) -> float:
    """The fraction of the step at which it enters a piece, or leaves the one that it follows."""
    watcher, part, (level, slope, _) = FIRST_SHORE + k, piece(w, k), last
    before, start, end = watch(w, watcher), 0.0, 1.0
    is_followed, least = s.mode in (RIDE, HOLD) and s.shore == k, before.gap
    if before.peak <= 1 and not level > 0:
        end, level = before.peak, probe(w, s, watcher, h, before.peak)[0]
    if not level > 0 or (part.is_corner and part.margin == 0):
        return NEVER
    if least >= 0 and is_followed:
        return 0.0
    if before.level >= 0 and before.slope > 0 and not part.is_corner:
        return 0.0 if _goes_deeper(w, s, part, least, level - before.level) else NEVER
    behind = _BEHIND_TOUCHES * w.scales.touch
    if least > behind and before.slope < 0 < slope:  # It may come out, and then turn back.
        start = locate(w, s, watcher, h, 1, 0.0, 1.0, before.slope, slope)
        least = probe(w, s, watcher, h, start)[2]
    if least > behind:
        return NEVER
    fraction = locate(w, s, watcher, h, 0, start, end, min(before.level, -TINY), level)
    if is_followed or part.is_corner:
        return fraction
    # A coarse root is put right, since the edges must leave no gap where they meet.
    x, p = interpolate(w, s, h, fraction)
    velocity = motion(w, s, s.t + fraction * h, x, p)[0]
    level, slope, _ = read(w, s, watcher, s.t + fraction * h, x, p, velocity, 0j)
    if abs(level) < abs(slope) * h:
        x -= times(level / slope, velocity)
    return fraction if past_ends(w, part, x) == 0 or _meets_a_thin_tip(w, s, k, x) else NEVER


@compiled
def _meets_a_thin_tip(w: Workspace, s: State, k: int, x: complex) -> bool:
    """Whether a ride crosses other land where that is within a touch thin. It must change edge."""
    has_left_junction = s.mode == RIDE and norm(x - s.x) > JUNCTION_TOUCHES * w.scales.touch
    is_own = s.shore >= w.problem.shore_count and are_joined(w, k, s.shore)
    return has_left_junction and not is_own and past_ends_at(w, piece(w, k), x, 0.0) == 0


@compiled
def _goes_deeper(w: Workspace, s: State, edge: Piece, gap: float, gain: float) -> bool:
    """Whether a state that sets out just behind an edge's line is in the land, and heading in.

    It is not if it has passed the edge's end, or is on the far side of a thin tip or wall.
    """
    is_in_junction = s.mode >= HOLD and gap <= JUNCTION_TOUCHES * w.scales.touch
    is_near = gap <= _BEHIND_TOUCHES * w.scales.touch or (is_in_junction and gain > w.scales.touch)
    return is_near and past_ends_at(w, edge, s.x, gap) == 0


@separate
def watch_pieces_at_switch(w: Workspace, s: State, incoming: complex, near: float) -> None:
    """Whatever rose along `incoming` and now falls has peaked."""
    outgoing, near = stage(w, 0).x, min(near, w.scratch.piece_range)
    k = next_piece(w, 0, s.x, 0j, near)
    while k != NONE:
        after = read(w, s, FIRST_SHORE + k, s.t, s.x, s.p, outgoing, 0j)
        if peaks_at_switch(w, s, FIRST_SHORE + k, incoming, after):
            _add_event(w, s, k, s.t, s.x, s.p, incoming, outgoing)
        k = next_piece(w, k + 1, s.x, 0j, near)


@compiled
def _add_event(
    w: Workspace,
    s: State,
    k: int,
    t: float,
    x: complex,
    p: complex,
    incoming: complex,
    outgoing: complex,
) -> None:
    """An event's value is above zero on the landward side of an edge, or of a corner."""
    part = piece(w, k)
    way = place_of(w, part) - x
    if s.mode == HOLD or (s.mode >= RIDE and (s.shore == k or not part.is_corner)):
        return
    if s.struck != NONE and t > s.aground_at and not are_joined(w, k, s.struck):
        return  # After a strike, only the events beside it lead to a graze.
    is_bounce = (incoming != outgoing or norm(incoming) < _CUSP) and part.margin > 0
    if part.is_corner and is_bounce and dot(way, inward(part)) > 0:
        # At a switch or a cusp, its heading does not tell where it meets a round corner.
        value, facing = part.margin / w.scales.length_unit - norm(way), unit(way)
    elif part.is_corner:
        heading = unit(unit(incoming) + unit(outgoing))
        side, offset = sign(cross(heading, inward(part))), cross(heading, way)
        if incoming != outgoing:
            offset = sign(offset) * norm(way)
        value, facing = part.margin / w.scales.length_unit - side * offset, heading * side * 1j
    else:
        value, facing = cross(way, part.along), part.along * 1j
    is_quiet_touch = t < s.quiet_until and abs(value) <= w.scales.touch
    if is_quiet_touch and not is_new_land(w, s, k, t, x, facing, incoming):
        return
    if abs(value) <= w.scratch.piece_range or are_joined(w, k, s.struck):
        store_event(w, FIRST_SHORE + k, value, 0.0, abs(value), facing, t, x, p, s)
