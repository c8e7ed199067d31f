"""Lay out a goal that is a set as the targets that `engine.targets` reads."""

import cmath
import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from navcore.compiler.compiling import dtype_of
from navcore.model.constraints import Boundary
from navcore.model.problem import Problem
from navcore.search.engine import inputs
from navcore.search.points import Points, as_pairs
from navcore.support.errors import ProblemError

Array = NDArray[np.float64]
#: How far into the land a goal's outline is, at shares of the way along it.
Depth = Callable[[Array], Array]

_TARGET = dtype_of(inputs.Target)
_SAMPLES = 1025
# A bracket is cut into this many parts, this many times: down to the last digit.
_PARTS, _CUTS = 64, 8
# A goal that is drawn along a shore is over it by rounding: these shares of the trip and of the
# coordinates.
_OF_TRIP, _OF_COORDINATES = 1e-12, 1e-14


class _Outline:
    """The segment, or the circle's rim from its point that is nearest to the start."""

    def __init__(self, problem: Problem) -> None:
        goal = problem.target
        self.a, self.b, self.radius = complex(*goal.a), complex(*goal.b), goal.radius
        self.length = math.tau * self.radius or abs(self.b - self.a)
        self.first_angle = cmath.phase(complex(*problem.start) - self.a)
        nearest = 0 if self.radius else abs(complex(*problem.aim) - self.a) / self.length
        self.samples = np.union1d(np.linspace(0, 1, _SAMPLES), [nearest])
        size = max(abs(self.a), abs(self.b)) + self.radius
        self.slack = _OF_TRIP * problem.distance + _OF_COORDINATES * size

    def tangent(self, share: Array) -> Points:
        if self.radius:
            return np.asarray(1j * np.exp(1j * (self.first_angle + math.tau * share)))
        return np.full(share.shape, (self.b - self.a) / self.length)

    def place(self, share: Array) -> Points:
        if self.radius:
            return self.a - 1j * self.radius * self.tangent(share)
        return (1 - share) * self.a + share * self.b

    def depth_in(self, boundary: Boundary) -> Depth:
        def depth(share: Array) -> Array:
            x = as_pairs(self.place(share))
            g, steepness = boundary.g(x), np.linalg.norm(boundary.gradient(x), axis=-1)
            with np.errstate(all="ignore"):
                first_order = g / steepness - self.slack
            return np.where(np.isnan(first_order), np.where(g < 0, -np.inf, np.inf), first_order)

        return depth


def list_targets(problem: Problem) -> tuple[NDArray[np.void], complex]:
    """The targets, of which a point has none; and the wet point that is nearest to the start."""
    if problem.target.is_point:
        return np.zeros(0, _TARGET), complex(*problem.aim)
    outline, start = _Outline(problem), complex(*problem.start)
    parts, rows, places = _wet_parts(outline, problem), [], list[complex]()
    for first, last in parts:
        shares = np.array([first, (first + last) / 2, last])
        at, along = outline.place(shares) - start, outline.tangent(shares)
        half = (last - first) * outline.length / 2
        if outline.radius:
            rows.append((inputs.RIM, outline.a - start, -1j * along[1], half, outline.radius))
        else:
            rows.append((inputs.LINE, at[1], along[1], half, 0))
        if not (outline.radius and last - first == 1):
            rows += [
                (inputs.END_POINT, at[0], along[0], 0, 0),
                (inputs.END_POINT, at[2], -along[2], 0, 0),
            ]
        places.extend(outline.place(np.clip(np.append(outline.samples, last), first, last)))
    if not rows:
        raise ProblemError(f"the goal {problem.goal} is on land; move it into the water.")
    return np.array(rows, _TARGET), places[np.abs(np.subtract(places, start)).argmin()]


def _wet_parts(outline: _Outline, problem: Problem) -> list[tuple[float, float]]:
    """The stretches of the outline that are in the water. On a rim, one may end past 1."""
    depths = [outline.depth_in(boundary) for boundary in problem.boundaries]
    cuts = np.unique(np.concatenate([[0, 1], *(_crossings(outline, each) for each in depths)]))
    middles = (cuts[:-1] + cuts[1:]) / 2
    is_wet = np.all([np.ones(len(middles), bool), *(each(middles) <= 0 for each in depths)], axis=0)
    changes = cuts[np.flatnonzero(np.diff(is_wet, prepend=False, append=False))].tolist()
    parts = list(zip(changes[::2], changes[1::2], strict=True))
    if outline.radius and len(parts) > 1 and is_wet[0] and is_wet[-1]:
        parts = [(parts[-1][0] - 1, parts[0][1]), *parts[1:-1]]
    return parts


def _crossings(outline: _Outline, depth: Depth) -> Array:
    shares = outline.samples
    shares = np.union1d(shares, _hidden_extremes(outline, depth, shares))
    is_dry = depth(shares) > 0
    i = np.flatnonzero(is_dry[:-1] != is_dry[1:])
    low, high, rows = shares[i], shares[i + 1], np.arange(len(i))
    for _ in range(_CUTS if len(i) else 0):
        cuts = np.linspace(low, high, _PARTS + 1, axis=1)
        past = np.maximum(((depth(cuts) > 0) != is_dry[i, None]).argmax(axis=1), 1)
        low, high = cuts[rows, past - 1], cuts[rows, past]
    return np.where(is_dry[i], high, low)


def _hidden_extremes(outline: _Outline, depth: Depth, shares: Array) -> Array:
    """The middles of walls and of passages that are narrow enough to lie between two samples."""
    values = depth(shares)
    closeness = np.pad(-abs(values), 1, constant_values=-np.inf)
    before, here, after = closeness[:-2], closeness[1:-1], closeness[2:]
    is_peak = (here >= np.maximum(before, after)) & (
        here > np.minimum(before, after) + outline.slack
    )
    i = np.flatnonzero(is_peak & (here > -outline.length / (_SAMPLES - 1)))
    low, high = shares[np.maximum(i - 1, 0)], shares[np.minimum(i + 1, len(shares) - 1)]
    sense, rows = np.where(values[i] > 0, -1, 1)[:, None], np.arange(len(i))
    for _ in range(_CUTS // 2 if len(i) else 0):
        cuts = np.linspace(low, high, _PARTS + 1, axis=1)
        best = np.clip((sense * depth(cuts)).argmax(axis=1), 1, _PARTS - 1)
        low, high = cuts[rows, best - 1], cuts[rows, best + 1]
    return np.asarray((low + high) / 2)
