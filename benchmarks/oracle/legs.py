"""Straight legs: how long one takes, whether it is clear, and the best chain of them.

Points and vectors are complex numbers.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from benchmarks.oracle.tape import Floats, Integers, allocating, quick, run

Points = NDArray[np.complex128]

# A leg of the grid spans at most this many cells each way, which gives 32 directions.
_SPAN = 3
# Polishing shifts each corner by this share of its legs at first, and stops at the second.
_FIRST_SHIFT, _LAST_SHIFT = 0.2, 0.002
_MOST_SWEEPS = 40
# These take the step between two samples of a shore down to about the slack.
_HALVINGS = 20
# Against a current that just equals its speed, rounding leaves the vehicle less than this share.
_NO_HEADWAY = 1e-9


class Sea(NamedTuple):
    """A problem, and how carefully to sail in it."""

    motion: Integers
    motion_registers: Floats
    motion_results: Integers
    shores: Integers
    shore_registers: Floats
    shore_results: Integers
    #: Rows (a, b, r): the land within r of the segment from a to b.
    capsules: Points
    #: Likewise the goal.
    goal: tuple[complex, complex, float]
    disc: bool
    departure: float
    caution: float
    step: float
    shore_step: float
    #: A step that makes so little headway as to last this long could sit out a whole gust.
    longest_step: float
    #: A depth into land that is only rounding.
    slack: float


@quick
def _cross(a: complex, b: complex) -> float:
    return a.real * b.imag - a.imag * b.real


@quick
def _dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


@quick
def _size(a: complex) -> float:
    return math.sqrt(_dot(a, a))


@quick
def _nearest(a: complex, b: complex, x: complex) -> complex:
    """The point of a segment that is nearest to x."""
    return a if a == b else a + (b - a) * min(max(_dot(x - a, b - a) / _dot(b - a, b - a), 0), 1)


@quick
def landing(sea: Sea, x: complex) -> complex:
    """The point of the goal's edge that is nearest to x."""
    a, b, radius = sea.goal
    foot = _nearest(a, b, x)
    return foot if radius == 0 else foot + (x - foot) * (radius / (_size(x - foot) + sea.slack**2))


@quick
def _pace(sea: Sea, t: float, x: complex, way: complex) -> float:
    """The least time for a unit of distance in the direction `way`; infinite if there is none."""
    r, results = sea.motion_registers, sea.motion_results
    run(sea.motion, r, sea.departure + t, x)
    v, speed = complex(r[results[0]], r[results[1]]), r[results[2]]
    across = abs(_cross(way, v))
    if sea.disc:
        held = across <= sea.caution * speed
        most = _dot(way, v) + math.sqrt(abs(speed**2 - across**2))
    else:
        held = across <= sea.caution * speed * (abs(way.real) + abs(way.imag))
        first = (speed + math.copysign(1, way.real) * v.real) / abs(way.real)
        second = (speed + math.copysign(1, way.imag) * v.imag) / abs(way.imag)
        most = second if way.real == 0 else first if way.imag == 0 else min(first, second)
    return 1 / most if held and most > _NO_HEADWAY * speed else math.inf


@quick
def _arrival(sea: Sea, t: float, a: complex, b: complex) -> tuple[float, float]:
    """When a leg ends, by Kutta's third-order rule; and the gap to a second-order one."""
    length, error = _size(b - a), 0.0
    if length <= sea.slack:
        return t, error
    count, way = math.ceil(length / sea.step), (b - a) * (1 / length)
    h, last = length / count, 0.0
    for i in range(count):
        # While picking, the last stage of one step is good enough as the first of the next.
        first = last if i and sea.caution < 1 else h * _pace(sea, t, a + way * (h * i), way)
        middle = h * _pace(sea, t + first / 2, a + way * (h * (i + 0.5)), way)
        last = h * _pace(sea, t + 2 * middle - first, a + way * (h * (i + 1)), way)
        if not max(first, middle, last) < sea.longest_step:
            return math.inf, error
        t += (first + 4 * middle + last) / 6
        error += abs(first - 2 * middle + last) / 3
    return t, error


@quick
def _highest_g(sea: Sea, x: complex) -> float:
    run(sea.shores, sea.shore_registers, 0.0, x)
    g = -math.inf
    for result in sea.shore_results:
        g = max(g, sea.shore_registers[result])
    return g


@quick
def _peak(sea: Sea, x: complex, h: complex, g: float) -> float:
    """The highest g within h of x, if it exceeds `g`. Halving finds that at a corner too."""
    for _ in range(_HALVINGS):
        h *= 0.5
        behind, ahead = _highest_g(sea, x - h), _highest_g(sea, x + h)
        if max(behind, ahead) > g:
            x, g = x + (h if ahead > behind else -h), max(behind, ahead)
    return g


@quick
def _clear(sea: Sea, a: complex, b: complex) -> bool:
    """Whether a leg keeps off the land. A formula's is sampled, and again at each peak of g."""
    for i in range(len(sea.capsules)):
        c, d, radius = sea.capsules[i, 0], sea.capsules[i, 1], sea.capsules[i, 2].real
        if _size(c - _nearest(a, b, c)) < radius - sea.slack:
            return False
        if c != d:
            apart = min(_size(a - _nearest(c, d, a)), _size(b - _nearest(c, d, b)))
            sides = _cross(b - a, c - a) * _cross(b - a, d - a)
            if apart < radius - sea.slack or (
                sides <= 0 and _cross(d - c, a - c) * _cross(d - c, b - c) <= 0
            ):
                return False
    if not len(sea.shore_results):
        return True
    count = 2 + int(_size(b - a) / sea.shore_step)
    h, before, here = (b - a) * (1 / count), 0.0, 0.0
    for i in range(count + 1):
        after = _highest_g(sea, a + h * i)
        if after > sea.slack:
            return False
        if i >= 2 and before < here >= after and _peak(sea, a + h * (i - 1), h, here) > sea.slack:
            return False
        before, here = here, after
    if sea.caution < 1:
        return True
    # A corner just beside an end shows in no sample.
    first, last = a + h * 0.5, b - h * 0.5
    return (
        max(_peak(sea, first, h * 0.5, -math.inf), _peak(sea, last, h * 0.5, -math.inf))
        <= sea.slack
    )


@quick
def _sooner(sea: Sea, t: float, a: complex, b: complex, best: float) -> float:
    """When a leg ends, if it is clear and beats `best`; otherwise infinity."""
    if t >= best:
        return math.inf
    arrival = _arrival(sea, t, a, b)[0]
    return arrival if arrival < best and _clear(sea, a, b) else math.inf


@quick
def sail(sea: Sea, path: Points) -> float:
    """A time within which a polyline can be sailed, with the integration's error counted in."""
    t, error = 0.0, 0.0
    for i in range(len(path) - 1):
        t, gap = _arrival(sea, t, path[i], path[i + 1])
        error += gap
        if t == math.inf or not _clear(sea, path[i], path[i + 1]):
            return math.inf
    return t + error


@allocating
def shortest_path(sea: Sea, start: complex, grid: Points, spacing: float, shun: complex) -> Points:
    """Dijkstra's method on the time of arrival, keeping away from the point `shun`.

    It gives no points if the goal is not reached.
    """
    rows, columns = grid.shape
    nodes, near = grid.ravel(), (_SPAN + 1) * spacing
    times, parents = np.full(len(nodes), np.inf), np.full(len(nodes), -1)
    for j, node in enumerate(nodes):
        if _size(node - start) < near:
            times[j] = _sooner(sea, 0.0, start, node, math.inf)
    waiting, best, last = times.copy(), math.inf, -1
    for j, node in enumerate(nodes):
        if _size(node - shun) < _SPAN * spacing:
            times[j], waiting[j] = 0.0, math.inf
    while waiting.min() < best:
        i = int(waiting.argmin())
        waiting[i] = math.inf
        if _size(landing(sea, nodes[i]) - nodes[i]) < near:
            arrival = _sooner(sea, times[i], nodes[i], landing(sea, nodes[i]), best)
            if arrival < best:
                best, last = arrival, i
        row, column = divmod(i, columns)
        for down in range(max(-_SPAN, -row), min(_SPAN + 1, rows - row)):
            for right in range(max(-_SPAN, -column), min(_SPAN + 1, columns - column)):
                if math.gcd(down, right) == 1:
                    j = i + down * columns + right
                    arrival = _sooner(sea, times[i], nodes[i], nodes[j], times[j])
                    if arrival < times[j]:
                        times[j], waiting[j], parents[j] = arrival, arrival, i
    if last < 0:
        return np.empty(0, np.complex128)
    path = [landing(sea, nodes[last])]
    while last >= 0:
        path.append(nodes[last])
        last = parents[last]
    path.append(start)
    return np.array(path[::-1])


@allocating
def polish(sea: Sea, path: Points) -> Points:
    """Offer each corner a shift to either side, take the best of all combinations, and repeat."""
    n, shift, best = len(path), _FIRST_SHIFT, math.inf
    places, parents = np.empty((n, 3), np.complex128), np.zeros((n, 3), np.int64)
    for sweep in range(_MOST_SWEEPS):
        places[0], places[-1] = path[0], path[-1]
        aside = 2j * shift * (path[-1] - path[-2])
        places[-1, 1], places[-1, 2] = (
            landing(sea, path[-1] + aside),
            landing(sea, path[-1] - aside),
        )
        for i in range(1, n - 1):
            # Mostly across the path. Now and then along it, to move a real corner.
            step = (path[i + 1] - path[i - 1]) * shift * (1j if sweep % 4 < 3 else 0.5)
            places[i, 0], places[i, 1], places[i, 2] = path[i], path[i] + step, path[i] - step
        times = np.full((n, 3), np.inf)
        times[0, 0] = 0
        for i in range(1, n):
            for k in range(3):
                for j in range(3):
                    a, b = places[i - 1, j], places[i, k]
                    arrival = _sooner(sea, times[i - 1, j], a, b, times[i, k])
                    if arrival < times[i, k]:
                        times[i, k], parents[i, k] = arrival, j
        k = times[-1].argmin()
        if sweep % 4 < 3 and not times[-1, k] < best * (1 - shift**2 / n):
            shift /= 2
        if times[-1, k] < best:
            best = times[-1, k]
            for i in range(n - 1, 0, -1):
                path[i], k = places[i, k], parents[i, k]
        if shift < _LAST_SHIFT:
            break
    return path
