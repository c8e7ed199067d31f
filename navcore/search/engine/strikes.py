"""Watch the pieces of polygons over one step: what a trajectory strikes, and what it grazes."""

from navcore.compiler.compiling import compiled, separate
from navcore.compiler.tableau import END
from navcore.search.engine.dynamics import motion
from navcore.search.engine.plane import TINY, cross, norm, sign, times, unit
from navcore.search.engine.polygons import (
    NONE,
    inward,
    is_sharp,
    next_piece,
    note_meeting,
    past_ends,
    place_of,
)
from navcore.search.engine.records import (
    FIRST_SHORE,
    HOLD,
    RIDE,
    State,
    Workspace,
    piece,
    stage,
    watch,
)
from navcore.search.engine.stepper import interpolate, travel
from navcore.search.engine.watchers import (
    NEVER,
    REACH_SHARE,
    Reading,
    find_peak,
    locate,
    probe,
    read,
    store_event,
)

# A look at this many pieces is charged to the budget as one step, which takes as long.
_PIECES_PER_STEP = 8
# A guided arc ends one touch into the land, so only from this many is a state behind an edge.
_BEHIND_TOUCHES = 2


@separate
def watch_pieces(
    w: Workspace, s: State, h: float, x: complex, p: complex, near: float, stop: int, end: float
) -> tuple[int, float]:
    """Watch a step to (x, p) that `stop` ends at the fraction `end`. Return what ends it now."""
    first, last, middle = stage(w, 0), stage(w, END), times(0.5, s.x + x)
    radius = REACH_SHARE * max(travel(w, h), norm(x - s.x)) + max(near, w.scales.touch)
    struck, struck_at, count = NONE, NEVER, 0
    k = next_piece(w, 0, middle, radius)
    while k != NONE:
        watcher, count = FIRST_SHORE + k, count + 1
        before = watch(w, watcher)
        before.level, before.slope, before.gap = read(
            w, s, watcher, s.t, s.x, s.p, first.x, first.p
        )
        reading = read(w, s, watcher, s.t + h, x, p, last.x, last.p)
        before.peak = find_peak(w, s, watcher, h, reading)
        fraction = _find_strike(w, s, k, h, reading)
        if fraction < struck_at:
            struck, struck_at = k, fraction
        k = next_piece(w, k + 1, middle, radius)
    w.progress.steps_left -= count // _PIECES_PER_STEP
    if struck_at <= end and s.aground_at > s.t:
        note_meeting(w, struck, s.t)
    if struck_at <= end and s.mode >= HOLD:
        stop, end = FIRST_SHORE + struck, struck_at
    elif struck_at <= end and s.struck == NONE:
        s.struck, s.aground_at = struck, min(s.aground_at, s.t + struck_at * h)
    k = next_piece(w, 0, middle, radius) if count and near >= 0 else NONE
    while k != NONE:
        peak = watch(w, FIRST_SHORE + k).peak
        if peak <= end:
            at_x, at_p = interpolate(w, s, h, peak)
            velocity = motion(w, s, s.t + peak * h, at_x, at_p)[0]
            _add_event(w, s, k, s.t + peak * h, at_x, at_p, velocity, velocity, near)
        k = next_piece(w, k + 1, middle, radius)
    return stop, end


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
    return fraction if past_ends(w, part, x) == 0 else NEVER


@separate
def watch_pieces_at_switch(w: Workspace, s: State, incoming: complex, near: float) -> None:
    """Whatever rose along `incoming` and now falls has peaked."""
    outgoing = stage(w, 0).x
    k = next_piece(w, 0, s.x, near)
    while k != NONE:
        rose = read(w, s, FIRST_SHORE + k, s.t, s.x, s.p, incoming, 0j)[1] > 0
        if rose and read(w, s, FIRST_SHORE + k, s.t, s.x, s.p, outgoing, 0j)[1] <= 0:
            _add_event(w, s, k, s.t, s.x, s.p, incoming, outgoing, near)
        k = next_piece(w, k + 1, s.x, near)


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
    near: float,
) -> None:
    """An event's value is above zero on the landward side of an edge, or of a corner."""
    part = piece(w, k)
    way = place_of(w, part) - x
    if s.mode == HOLD or (s.mode >= RIDE and (s.shore == k or not part.is_corner)):
        return
    if part.is_corner:
        heading = unit(unit(incoming) + unit(outgoing))
        side, offset = sign(cross(heading, inward(part))), cross(heading, way)
        if incoming != outgoing:
            offset = sign(offset) * norm(way)
        value, facing = part.margin / w.scales.length_unit - side * offset, heading * side * 1j
    else:
        value, facing = cross(way, part.along), part.along * 1j
    has_just_left = t < s.quiet_until and (s.shore == k or not is_sharp(w, k))
    if abs(value) <= near and not (has_just_left and abs(value) <= w.scales.touch):
        store_event(w, FIRST_SHORE + k, value, abs(value), facing, t, x, p, s.u)
