"""What a vertex of the graph knows of the current.

The graph's vehicle must be no slower than the real one. So a jet that runs between two vertices
counts at them, and the current is sampled often enough to show a wave that can be ridden.
"""

import math

import numpy as np

from navcore.compiler.addresses import viewer
from navcore.compiler.compiling import compiled, dtype_of, separate
from navcore.compiler.kinds import Small
from navcore.search.engine.dynamics import current, speed
from navcore.search.engine.features import THIN_CURRENT, thin_around, thin_near
from navcore.search.engine.memory import Workspace
from navcore.search.engine.plane import dot, norm, times
from navcore.search.engine.survey import is_water, survey_point

# The graph's extra speed makes up for a current that is this far from linear between samples.
_MOST_BULGE = 0.06
# The longest and the shortest time over which the current is taken as linear, in cells.
_LONGEST_SPAN, _SHORTEST_SPAN = 4.0, 0.5
# The points at which that is tried: enough to meet a lane that covers a hundredth of the water.
_TRIAL_POINTS = 1000
# The speed in a thin feature of a current that has no known bound.
_UNBOUNDED = 100.0
# A feature is narrow if it is thin beside a radius of this many cells. A wider one peaks between
# two vertices by less than the graph's extra speed.
_NARROW = 6.0
# A cell that may hold one is read at these offsets in x1, x2 and time: a lattice that is evenly
# spaced along each axis, and close enough to find the peak of what is not thin in the cell.
_SOUNDINGS = (np.outer(np.arange(23), (1, 9, 4)) % 23 + 0.5) / 23 - (0.5, 0.5, 0.0)
# They spread over this many cells, since an oblique edge also reads the vertices beside it.
_SOUNDED_WIDTH = 1.3


class Sample:
    """What is known of a vertex while the front of a pass is near it."""

    v: complex  # the current at the time `sampled_at`, and its rate of change
    rate: complex
    speed: float
    sampled_at: float
    key: float  # the least that the pass with the stamp `offered` has queued
    offered: Small
    is_land: bool


as_sample, SAMPLE = viewer(Sample), dtype_of(Sample).itemsize


@compiled
def current_at(sample: Sample, t: float) -> complex:
    return sample.v + times(t - sample.sampled_at, sample.rate)


@separate
def linear_span(w: Workspace, cell: float) -> float:
    """A time over which the current is nearly linear."""
    span = _LONGEST_SPAN * cell
    while not w.problem.steady and span > _SHORTEST_SPAN * cell and _bulges(w, span, 0j):
        span /= 2
    return span


@separate
def is_rough(w: Workspace, cell: float) -> bool:
    """Whether the current is far from linear across some cell. Gridded data has nothing finer."""
    return not w.problem.cell and (_bulges(w, 0.0, cell + 0j) or _bulges(w, 0.0, cell * 1j))


@separate
def _bulges(w: Workspace, span: float, way: complex) -> bool:
    """Whether, at some point, the current or the speed strays from its chord over this step."""
    for i in range(_TRIAL_POINTS):
        t, x = survey_point(w, 0.0, i)
        if is_water(w, x) and _bulge(w, t, x, span, way) > _MOST_BULGE:
            return True
    return False


@separate
def _bulge(w: Workspace, t: float, x: complex, span: float, way: complex) -> float:
    v, own = 0j, 0.0
    for i in range(3):
        weight, when, at = 1.0 if i == 1 else -0.5, t + i * span / 2, x + times((i - 1) / 2, way)
        v += times(weight, current(w, when, at)[0])
        own += weight * speed(w, when, at)[0]
    return norm(v) + abs(own)


@separate
def read_current(
    w: Workspace, sample: Sample, t: float, x: complex, cell: float, span: float, rough: bool
) -> bool:
    """Fill in a sample for the times from t to t + span. Return whether its cell is thin."""
    sample.v, sample.speed = current(w, t, x)[0], speed(w, t, x)[0]
    sample.rate, sample.sampled_at = 0j, t
    if not w.problem.steady:
        sample.rate = times(1 / span, current(w, t + span, x)[0] - sample.v)
        sample.speed = max(sample.speed, speed(w, t + span, x)[0])
    if not norm(sample.v) + norm(sample.rate) + sample.speed < math.inf:
        sample.v, sample.rate, sample.speed = 0j, 0j, 1.0
    if w.features.term_count:
        if thin_around(w, min(t, t + span), x, abs(span), 0j, cell / 2, THIN_CURRENT):
            _allow_any_current(w, sample)
            return True
        rough |= thin_near(w, t + span / 2, x, _NARROW * cell) & THIN_CURRENT != 0
    if rough:
        _allow_currents_of_cell(w, sample, x, cell, span)
    return False


@compiled
def _allow_any_current(w: Workspace, sample: Sample) -> None:
    least, most = w.problem.least_v, w.problem.most_v
    sample.v, sample.rate = times(0.5, least + most), 0j
    sample.speed = 1 + norm(most - least) / 2
    if not sample.speed < _UNBOUNDED:
        sample.v, sample.speed = 0j, _UNBOUNDED


@compiled
def _allow_currents_of_cell(
    w: Workspace, sample: Sample, x: complex, cell: float, span: float
) -> None:
    """Unless they lie near a plane, the middle of their box is the current, and the rest speed."""
    _, dv1, dv2 = current(w, sample.sampled_at, x)
    k, dk = speed(w, sample.sampled_at, x)
    low, high, fastest, off_plane = 0j, 0j, sample.speed, 0.0
    for i in range(len(_SOUNDINGS)):
        t = sample.sampled_at + span * _SOUNDINGS[i, 2]
        way = times(_SOUNDED_WIDTH * cell, complex(_SOUNDINGS[i, 0], _SOUNDINGS[i, 1]))
        change, own = current(w, t, x + way)[0] - current_at(sample, t), speed(w, t, x + way)[0]
        if norm(change) + own < _UNBOUNDED:
            low = complex(min(low.real, change.real), min(low.imag, change.imag))
            high = complex(max(high.real, change.real), max(high.imag, change.imag))
            bulge = norm(change - complex(dot(dv1, way), dot(dv2, way)))
            bulge += abs(own - k - dot(dk, way))
            fastest, off_plane = max(fastest, own), max(off_plane, bulge)
    if not off_plane < _MOST_BULGE:
        sample.v += times(0.5, low + high)
        sample.speed = fastest + norm(high - low) / 2
