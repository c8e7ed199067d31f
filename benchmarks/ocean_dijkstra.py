"""The usual way to route through a file: Dijkstra's method over straight legs, compiled.

It works on the file's own rows and columns, refined, and shares only the reader with navcore. The
current is cubic in space at the nodes, and linear between them and in time.
"""

import heapq
import math
from typing import Any

import numba
import numpy as np
from scipy import ndimage

from navcore.ocean import Voyage
from navcore.ocean.earth import WGS84, Array, east_and_north, unit_vectors
from navcore.ocean.grids import Block
from navcore.ocean.patch import load

# Legs reach this many nodes, which gives 80 directions.
_REACH = 5
_LEGS = np.array(
    [
        (i, j)
        for i in range(-_REACH, _REACH + 1)
        for j in range(-_REACH, _REACH + 1)
        if math.gcd(i, j) == 1
    ]
)
# It reads this share of the voyage's length to each side of the geodesic.
_AROUND = 0.45


def least_time(voyage: Voyage, until: float, refinement: int = 3) -> float:
    """The earliest arrival over the graph. It reads the forecast for `until` seconds."""
    sea, ends = voyage.sea, np.array([voyage.start, voyage.goal])
    line = np.array(WGS84.npts(*ends.ravel(), 30, initial_idx=0, terminus_idx=0))
    away = [_AROUND * voyage.distance] * len(line)
    around = [WGS84.fwd(*line.T, [bearing] * len(line), away)[:2] for bearing in range(0, 360, 45)]
    window = sea.source.grid.window(np.concatenate([line, *map(np.transpose, around)]))
    assert isinstance(window, Block)
    patch = load(sea.source, window, sea.moments(voyage.clock, voyage.clock + until))
    values: Any = patch.values.reshape(-1, *window.shape)
    wet: Any = patch.wet.reshape(1, *window.shape).astype(np.float32)
    steps: Any = _steps(window).reshape(2, *window.shape)
    current, wet, steps = (
        _refined(part, refinement, order) for part, order in ((values, 3), (wet, 1), (steps, 1))
    )
    start, goal = refinement * window.within(ends) @ np.array([1, 1j])
    clock = np.nan_to_num(patch.times - voyage.clock)
    return float(
        _search(current, clock, wet[0] >= 0.5, steps / refinement, start, goal, voyage.speed)
    )


def _steps(window: Block) -> Array:
    """Metres east + i north for a step of one row, and of one column."""
    east, north = east_and_north(window.places)
    bulge = 1 - WGS84.es * np.sin(np.radians(window.places[:, 1])) ** 2
    across, up = WGS84.a / np.sqrt(bulge), WGS84.a * (1 - WGS84.es) / bulge**1.5
    vectors = unit_vectors(window.places).reshape(*window.shape, 3)
    ways = np.reshape(np.gradient(vectors, axis=(0, 1), edge_order=2), (2, -1, 3))
    return np.asarray(
        across * np.vecdot(ways, east) + 1j * up * np.vecdot(ways, north), np.complex64
    )


def _refined(values: Any, refinement: int, order: int) -> Any:
    """One axis at a time, as a product with the matrix of the interpolation."""
    down, along = (
        ndimage.zoom(np.eye(n, dtype=np.float32), (((n - 1) * refinement + 1) / n, 1), order=order)
        for n in values.shape[1:]
    )
    if not np.iscomplexobj(values):
        return down @ values @ along.T
    return down @ values.real.copy() @ along.T + 1j * (down @ values.imag.copy() @ along.T)


@numba.njit(fastmath={"contract"}, error_model="numpy")  # type: ignore[untyped-decorator]
def _leg(
    current: Any, clock: Any, wet: Any, steps: Any, a: complex, b: complex, t: float, speed: float
) -> float:
    """When a leg ends, by the midpoint rule in pieces of one node."""
    pieces = max(1, math.ceil(max(abs((b - a).real), abs((b - a).imag))))
    piece, lasted = (b - a) * (1 / pieces), 0.0
    k = min(max(int(np.searchsorted(clock, t)) - 1, 0), max(len(clock) - 2, 0))
    for number in range(pieces):
        at = a + (number + 0.5) * piece
        near = int(at.real + 0.5), int(at.imag + 0.5)
        if not wet[near]:
            return math.inf
        way = piece.real * steps[0][near] + piece.imag * steps[1][near]
        length = math.sqrt(way.real**2 + way.imag**2) + 1e-9
        now = t + (lasted or length / speed) / 2
        while k < len(clock) - 2 and clock[k + 1] < now:
            k += 1
        v = _between(current[k], at)
        if len(clock) > 1:
            v += (now - clock[k]) / (clock[k + 1] - clock[k]) * (_between(current[k + 1], at) - v)
        v *= way.conjugate() * (1 / length)
        spare = speed**2 - v.imag**2
        if spare < 0 or v.real + math.sqrt(spare) <= 0:
            return math.inf
        lasted = length / (v.real + math.sqrt(spare))
        t += lasted
    return t


@numba.njit(inline="always")  # type: ignore[untyped-decorator]
def _between(values: Any, at: complex) -> Any:
    j, i = min(int(at.real), values.shape[0] - 2), min(int(at.imag), values.shape[1] - 2)
    upper = values[j, i] + (at.imag - i) * (values[j, i + 1] - values[j, i])
    lower = values[j + 1, i] + (at.imag - i) * (values[j + 1, i + 1] - values[j + 1, i])
    return upper + (at.real - j) * (lower - upper)


@numba.njit  # type: ignore[untyped-decorator]
def _search(
    current: Any, clock: Any, wet: Any, steps: Any, start: complex, goal: complex, speed: float
) -> float:
    """Both ends are joined to the nodes within reach of them."""
    rows, columns = wet.shape
    times, settled = np.full(wet.shape, np.inf), np.zeros(wet.shape, np.bool_)
    heap, best = [(0.0, -1)], math.inf
    while heap and heap[0][0] < best:
        t, node = heapq.heappop(heap)
        here = start if node < 0 else complex(node // columns, node % columns)
        j, i = round(here.real), round(here.imag)
        if node >= 0 and settled[j, i]:
            continue
        settled[j, i] = node >= 0
        if abs(goal - here) <= _REACH:
            best = min(best, _leg(current, clock, wet, steps, here, goal, t, speed))
        for leg in range(len(_LEGS)):
            k, m = j + _LEGS[leg, 0], i + _LEGS[leg, 1]
            if 0 <= k < rows and 0 <= m < columns and not settled[k, m]:
                ends = _leg(current, clock, wet, steps, here, complex(k, m), t, speed)
                if ends < times[k, m]:
                    times[k, m] = ends
                    heapq.heappush(heap, (ends, k * columns + m))
    return best
