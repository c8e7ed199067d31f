"""A part of a sea in memory, with its land told from its gaps and the gaps filled."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from navcore.ocean.earth import Array
from navcore.ocean.grids import Flags, Indices, Vectors, Window
from navcore.ocean.reading.source import Source

# A gap is bridged in time where there are values within this many records on both sides.
_BRIDGE = 3
# Values spread this many cells into a gap or onto land. Further on the current is zero.
_SPREAD = 6
# A file with no more values than this is read at every time to tell land from gaps.
_SMALL_FILE = 5_000_000
_VALUES_AT_ONCE = 2_000_000


@dataclass(frozen=True, eq=False)
class Patch:
    """`values` and `filled` have the axes (time, cell). Land has values too, for smoothness."""

    window: Window
    times: Array
    values: Vectors
    wet: Flags
    filled: Flags


def stream(source: Source, window: Window, moments: Indices) -> Iterator[Patch]:
    """`load`, a few records at a time."""
    wet = None
    for batch in _batches(moments, window):
        patch = load(source, window, batch, wet)
        wet = patch.wet
        yield patch


def load(source: Source, window: Window, moments: Indices, wet: Flags | None = None) -> Patch:
    """The window at these indices of the source's times."""
    values = source.read(window, moments)
    known = np.isfinite(values)
    wet = _ever_known(source, window, known) if wet is None else wet
    filled = wet & ~known
    if filled.any():
        _bridge(source, window, moments, values, np.flatnonzero(filled.any(axis=0)), _BRIDGE)
    _spread(window, values)
    if (left := wet & np.isnan(values)).any():
        _bridge(source, window, moments, values, np.flatnonzero(left.any(axis=0)), 8 * _BRIDGE)
        _spread(window, values)
    return Patch(window, source.times[moments], np.nan_to_num(values, copy=False), wet, filled)


def _batches(moments: Indices, window: Window) -> list[Indices]:
    at_once = max(_VALUES_AT_ONCE // window.count, 1)
    return [moments[start : start + at_once] for start in range(0, len(moments), at_once)]


def _ever_known(source: Source, window: Window, known: Flags) -> Flags:
    """Land has no value at any time. A large file is read through only if its gaps move."""
    wet, count = known.any(axis=0), len(source.times)
    if wet.all() or len(known) == count:
        return np.asarray(wet)
    if count * np.prod(source.grid.shape) > _SMALL_FILE:
        probes = np.isfinite(source.read(window, np.unique([0, count // 2, count - 1])))
        if (probes == wet).all() and (known == wet).all():
            return np.asarray(wet)
    for moments in _batches(np.arange(count), window):
        wet |= np.isfinite(source.read(window, moments)).any(axis=0)
    return np.asarray(wet)


def _bridge(
    source: Source, window: Window, moments: Indices, values: Vectors, cells: Indices, reach: int
) -> None:
    """Fill gaps in these cells, in a straight line between the records before and after."""
    around = np.unique(
        np.clip(moments[:, None] + np.arange(-reach, reach + 1), 0, len(source.times) - 1)
    )
    parts = _batches(around, window)
    series = np.concatenate([source.read(window, part)[:, cells] for part in parts])
    known, rows = np.isfinite(series), np.arange(len(around), dtype=np.int32)[:, None]
    ours = np.searchsorted(around, moments)
    before = np.maximum.accumulate(np.where(known, rows, 0))[ours]
    after = np.minimum.accumulate(np.where(known, rows, len(around) - 1)[::-1])[::-1][ours]
    first, last = (np.take_along_axis(series, at, 0) for at in (before, after))
    times = source.times[around]
    share = (times[ours, None] - times[before]) / np.maximum(times[after] - times[before], 1)
    near = np.maximum(moments[:, None] - around[before], around[after] - moments[:, None]) <= reach
    bridged = np.where(near, first + share * (last - first), np.nan)
    if reach > _BRIDGE:  # The last resort: hold the one value that there is.
        bridged = np.where(np.isnan(bridged), np.where(np.isnan(first), last, first), bridged)
    values[:, cells] = np.where(np.isnan(values[:, cells]), bridged, values[:, cells])


def _spread(window: Window, values: Vectors) -> None:
    """Give each empty cell the mean of its neighbours, one ring of cells after another."""
    empty = np.isnan(values)
    some, always = np.asarray(empty.any(axis=0)), np.asarray(empty.all(axis=0))
    for _ in range(_SPREAD if some.any() else 0):
        ring = np.flatnonzero(some & (window.neighbours @ (~always).astype(np.float32) > 0))
        links = window.neighbours[ring]
        used = np.unique(links.indices)
        links, near = links[:, used], values[:, used].T
        with np.errstate(invalid="ignore"):
            means = (links @ np.nan_to_num(near)) / (links @ np.isfinite(near).astype(np.float32))
        values[:, ring] = np.where(np.isnan(values[:, ring]), means.T, values[:, ring])
        empty = np.isnan(values[:, ring])
        some[ring], always[ring] = empty.any(axis=0), empty.all(axis=0)
