"""Keep the search from passing over a thin feature of a formula, by enclosing the formula.

Most thin features follow a curve, as a jet or a kink does. Whatever passes from one side to the
other crosses it, so it is enough that no step jumps over it. The rest are *spots*: a small eddy,
the tip of a groyne, a place where two curves meet. A spot could lie between two neighbouring
trajectories, so each measures its clearance from the nearest. An inlet could lie between the places
where two run aground, so the shore between those is looked at too.
"""

import math

from navcore.compiler.compiling import compiled, inlined, separate
from navcore.search.engine.enclosures import (
    ATAN,
    LOG,
    POWER,
    SIN,
    Term,
    enclose,
    is_whole,
    set_variable,
    spread,
    term_at,
)
from navcore.search.engine.inputs import CELL, CELLS, as_cell
from navcore.search.engine.memory import Workspace, stage
from navcore.search.engine.plane import norm, times
from navcore.search.engine.records import Leg, State, as_leg

# What a region holds, as flags. A ROOT is a square root or logarithm of something near zero.
# A thin feature of a shore's formula makes a NOTCH, or a spike, where the shore itself may be.
THIN_CURRENT, THIN_SHORE, SPOT, MORE_THAN_A_ROOT, NOTCH = 1, 2, 4, 8, 16
THIN = THIN_CURRENT | THIN_SHORE

# Past this argument an exponential or a sigmoid is flat to the last digit.
_SATURATED = 36.0
# A function is resolved if its argument varies by no more than this: in radians for a wave, in
# e-folds for a power, and in asinh for the rest. A step's twelve stages then cannot miss it.
_WIDEST_RANGE = 3.0
# A shore is read only at the ends of a step, so its functions may vary less.
_WIDEST_RANGE_OF_SHORE = 1.2
# A pole, or the root of zero, has no width to resolve. From this near, the integrator feels it;
# or else it cancels, as in sin(r)/r, and going nearer would only meet rounding.
_AROUND_A_POLE = 0.03
# A negative power beyond this is as sharp as an exponential, so its base may vary less.
_BLUNT_POLE = 3.0
# A chord along a shore may lie just off it, by this share of the range of g.
_NEARLY_ASHORE = 0.01
# A level curve is a plain curve if its function bends by less than this share of its slope.
_MOST_BEND = 0.5
# A strong spot scatters widely, so it is passed closer: within the distance over which p turns by
# this angle, but no more than this many times closer.
_TURN_ACROSS, _MOST_CLOSING = 0.5, 4
#: In the engine's units: no step and no clearance is made smaller than this.
FINEST = 1e-9
# A cubic strays from its chord by up to 4/27 of each end's slope against the chord.
_BULGE = 4 / 27
# Halving overshoots, so a share is then tried this much longer: a trial is cheaper than a step.
_LONGER_SHARES = (1.8, 1.4)
# The radii that cells are worked out for. Smaller cells would seldom be asked for twice.
_LEAST_RADIUS, _RADIUS_GROWTH, _CELL_PER_RADIUS = 0.25, 1.5, 0.8
# Cells for these radii are asked first. In open water each answers for many small ones.
_WIDE_RADIUS, _MIDDLE_RADIUS = 2.8, 1.2
# A trajectory this far out has been swept off, and its cell has no index.
_FURTHEST = 1e12
# Odd multipliers that scatter a cell's coordinates.
_SCATTER = (0x1E3779B97F4A7C15, 0x42B2AE3D27D4EB4F, 0x165667B19E3779F9)


@separate
def resolved_share(
    w: Workspace, s: State, h: float, chord: complex, first: complex, last: complex
) -> float:
    """The share of a step of h that jumps over no feature, given x' at its two ends.

    It is 0 if the step is as short as can be, and still does.
    """
    early, late = times(h, first) - chord, chord - times(h, last)
    holds = _thin_along(w, s, h, chord, early, late, 1.0)
    if not holds:
        return 1.0
    if h <= 2 * FINEST:
        return 0.0 if holds & MORE_THAN_A_ROOT else 1.0
    share = 0.5
    while share * h > FINEST and _thin_along(w, s, h, chord, early, late, share):
        share /= 2
    for longer in (_LONGER_SHARES[0] * share, _LONGER_SHARES[1] * share):
        if not _thin_along(w, s, h, chord, early, late, longer):
            return longer
    return share


@compiled
def _thin_along(
    w: Workspace, s: State, h: float, chord: complex, early: complex, late: complex, share: float
) -> int:
    """What the first part of the cubic x + f chord + f (1 - f) ((1 - f) early + f late) holds."""
    rest = 1 - share
    bow = times(rest, early) + times(share, late)
    last = times(rest - share, bow) + times(share * rest, late - early)
    way = times(share, chord + times(rest, bow))
    early = times(share * _BULGE / 2, early - times(rest, bow))
    late = times(share * _BULGE / 2, times(rest, bow) - last)
    middle, half = s.x + times(0.5, way) + early + late, share * h / 2
    return _thin_in(w, s.t + half, middle, half, times(0.5, way), early, late)


@separate
def thin_around(
    w: Workspace, t: float, x: complex, h: float, chord: complex, radius: float, kinds: int
) -> bool:
    """Whether one of these lies within a radius of the way from x at t to x + chord at t + h."""
    middle, aside = x + times(0.5, chord), complex(radius)
    if not thin_near(w, t + h / 2, middle, radius + max(h, norm(chord)) / 2) & kinds:
        return False
    return _thin_in(w, t + h / 2, middle, h / 2, times(0.5, chord), aside, aside * 1j) & kinds != 0


@separate
def may_have_an_inlet(w: Workspace, first: complex, last: complex) -> bool:
    """Whether a shore may have a thin inlet or a gate between two of its points."""
    half = times(0.5, last - first)
    return norm(half) < math.inf and _thin_in(w, 0.0, first + half, 0.0, half, 0j, 0j) & NOTCH != 0


@separate
def may_cross_a_shore(w: Workspace, first: complex, last: complex) -> bool:
    """Whether the g of a formula with thin features may be zero between two points."""
    half = times(0.5, last - first)
    _thin_in(w, 0.0, first + half, 0.0, half, 0j, 0j)
    for i in range(w.features.term_count):
        term = term_at(w.features.terms, i)
        if term.shore == i and term.low <= 0 <= term.high:
            return True
    return False


@compiled
def measure_clearance(w: Workspace, leg: Leg, h: float, chord: complex, wanted: float) -> None:
    """Lower a leg's clearances to what its next step has, if that is less than `wanted`."""
    s, born_at, length = leg.end, as_leg(leg.previous).end.t, norm(chord) + FINEST
    if not thin_near(w, s.t + h / 2, s.x + times(0.5, chord), wanted + max(h, length) / 2) & SPOT:
        return
    done, radius, rate = 0.0, wanted, norm(stage(w, 0).p) / norm(s.p)
    while done < 1 and w.progress.steps_left > 0:
        share = min(radius / length, 1 - done)
        t, x = s.t + (done + share / 2) * h, s.x + times(done + share / 2, chord)
        w.progress.steps_left -= 1
        along, aside = times(share / 2, chord), complex(radius)
        if radius > FINEST and _thin_in(w, t, x, share * h / 2, along, aside, aside * 1j) & SPOT:
            radius /= 2
            continue
        if radius < wanted:
            clear = max(min(radius, _TURN_ACROSS / (rate + FINEST)), radius / _MOST_CLOSING)
            leg.clearance = min(leg.clearance, clear)
            leg.clear_angle = min(leg.clear_angle, clear / (t - born_at + FINEST))
        done, radius = done + share + FINEST, min(2 * radius, wanted)


@separate
def thin_near(w: Workspace, t: float, x: complex, radius: float) -> int:
    """What may lie within a radius of (t, x)."""
    if not radius + norm(x) < _FURTHEST:
        return 0
    if radius < _WIDE_RADIUS and not _thin_near_cell(w, t, x, _WIDE_RADIUS):
        return 0
    if radius < _MIDDLE_RADIUS and not _thin_near_cell(w, t, x, _MIDDLE_RADIUS):
        return 0
    return _thin_near_cell(w, t, x, radius)


@inlined
def _thin_near_cell(w: Workspace, t: float, x: complex, radius: float) -> int:
    """The same, worked out for a cell of a grid, and kept."""
    covered, level = _LEAST_RADIUS, 0
    while covered < radius:
        covered, level = _RADIUS_GROWTH * covered, level + 1
    size = _CELL_PER_RADIUS * covered
    i, j = math.floor(x.real * (1 / size)), math.floor(x.imag * (1 / size))
    k = math.floor(t / size) if w.features.moving else 0
    key = 2 * (i * _SCATTER[0] + j * _SCATTER[1] + (128 * k + level) * _SCATTER[2]) + 1
    cell = as_cell(w.features.cells + (key >> 40) % CELLS * CELL)
    if cell.key != key:
        centre, reach = times(size, complex(i + 0.5, j + 0.5)), complex(covered + size / 2)
        cell.key = key
        cell.holds = _thin_in(w, (k + 0.5) * size, centre, reach.real, 0j, reach, reach * 1j)
    return cell.holds


@separate
def _thin_in(
    w: Workspace, t: float, x: complex, dt: float, dx: complex, e1: complex, e2: complex
) -> int:
    """What the region (t, x) +- (dt, dx) +- e1 +- e2 holds."""
    terms, clock, length = w.features.terms, w.scales.time_unit, w.scales.length_unit
    is_small = norm(dx) + norm(e1) + norm(e2) < _AROUND_A_POLE
    x, dx = w.problem.start + times(length, x), times(length, dx)
    e1, e2 = times(length, e1), times(length, e2)
    set_variable(term_at(terms, 0), w.problem.departure + clock * t, clock * dt, 0.0, 0.0)
    set_variable(term_at(terms, 1), x.real, dx.real, e1.real, e2.real)
    set_variable(term_at(terms, 2), x.imag, dx.imag, e1.imag, e2.imag)
    enclose(terms, w.features.term_count)
    holds, curve, owner = 0, -1, -1
    for i in range(w.features.term_count):
        term = term_at(terms, i)
        argument = term_at(terms, term.first)
        term.blurred = argument.blurred or term_at(terms, term.second).blurred
        if term.phase < 0 or _is_resolved(term, argument, is_small):
            continue
        if argument.blurred and (term.operation == LOG or term.exponent < 0 or _is_root(term)):
            continue  # Across a kink the enclosure is too wide, and only seems to hold a pole.
        term.blurred = True
        if not _is_root(term):
            holds |= MORE_THAN_A_ROOT
        holds |= THIN_SHORE if term.shore >= 0 else THIN_CURRENT
        if term.shore >= 0:
            g = term_at(terms, term.shore)
            holds |= NOTCH if g.low <= 0 <= g.high + _NEARLY_ASHORE * (g.high - g.low) else 0
            if not g.low <= 0 <= g.high:
                continue
        phase = term_at(terms, term.phase)
        meets_another = curve not in (-1, term.phase) and owner == term.shore
        if meets_another or not phase.rest <= _MOST_BEND * spread(phase):
            holds |= SPOT
        curve, owner = term.phase, term.shore
    return holds


@inlined
def _is_root(term: Term) -> bool:
    return term.operation == LOG or (term.exponent > 0 and not is_whole(term.exponent))


@compiled
def _is_resolved(term: Term, argument: Term, is_small: bool) -> bool:
    low, high = argument.low, argument.high
    widest = _WIDEST_RANGE if term.shore < 0 else _WIDEST_RANGE_OF_SHORE
    if term.operation == SIN:
        return high - low <= widest
    if term.operation in (POWER, LOG):
        least, most = max(low, -high, 0.0), max(high, -low)
        if _is_root(term) and high <= 0:
            return True
        if term.exponent < 0 or _is_root(term):
            ratio = math.exp(_WIDEST_RANGE) if term.shore < 0 else math.exp(_WIDEST_RANGE_OF_SHORE)
            if -term.exponent > _BLUNT_POLE:
                ratio **= _BLUNT_POLE / -term.exponent
            return most <= least * ratio or (is_small and least == 0)
        low, high = term.exponent * math.log(least), term.exponent * math.log(most)
    # Warping only narrows a range.
    return high - low <= widest or _warped(term, high) - _warped(term, low) <= widest


@compiled
def _warped(term: Term, argument: float) -> float:
    """An argument on a scale that is even near zero and logarithmic in the tails."""
    if term.operation != ATAN:  # Its tails never end.
        argument = min(max(argument, -_SATURATED), _SATURATED)
    return math.asinh(argument)
