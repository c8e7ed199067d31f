"""Seeded rivers whose goal lies just inside a fold of the square's front.

Two slow extremals arrive there close together, and a field could lack both. The fold is found by
brute force, with none of the search. The judge draws these only when `--kind` names them.
"""

import cmath
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

import navcore as nc
from benchmarks import random_problems
from benchmarks.random_problems import Case, Dice

_RIVERS = ("regular", "irregular", "islands")
# The fan has this many trajectories, within this angle of the way to the river's own goal.
_TRAJECTORIES, _HALF_ANGLE = 600, 0.6
# Each takes this many steps, and a fold counts only after the second number.
_STEPS, _EARLIEST = 300, 120
# A trajectory's direction is taken over this many steps either way, which evens out a switch.
_SMOOTHING = 3
# Neighbours further apart than this have not resolved the fold between them.
_RESOLVED = 0.025


def _fan(problem: nc.Problem) -> tuple[NDArray[np.complex128], NDArray[np.bool_]]:
    """The places by step and trajectory, by the midpoint rule; and whether each is still afloat."""
    flow, way = problem.flow, complex(*problem.aim) - complex(*problem.start)
    theta = cmath.phase(way) + np.linspace(-_HALF_ANGLE, _HALF_ANGLE, _TRAJECTORIES)
    x, p = np.tile(problem.start, (_TRAJECTORIES, 1)), np.stack([np.cos(theta), np.sin(theta)], 1)
    h, places, afloat = abs(way) / problem.speed / _STEPS, [], []

    def force(t: float, x: NDArray[np.float64], p: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.asarray(-np.einsum("nij,ni->nj", flow.jacobian(t, x), p))

    for t in problem.departure + h * np.arange(_STEPS):
        x_half = x + h / 2 * (flow.velocity(t, x) + problem.speed * np.sign(p))
        change = h * force(t + h / 2, x_half, p + h / 2 * force(t, x, p))
        # The control's mean over a step, in which it may switch.
        u = (2 * p + change) / (np.abs(p) + np.abs(p + change))
        x, p = x + h * (flow.velocity(t + h / 2, x_half) + problem.speed * u), p + change
        places.append(x @ [1, 1j])
        afloat.append(np.all([shore.g(x) < 0 for shore in problem.boundaries], axis=0))
    return np.array(places), np.logical_and.accumulate(afloat)


def _tips(problem: nc.Problem) -> list[tuple[complex, complex]]:
    """The places where the front turns back, each with the direction into its fold."""
    x, afloat = _fan(problem)
    heading = x[2 * _SMOOTHING :, 1:] - x[: -2 * _SMOOTHING, 1:]
    x, afloat = x[_SMOOTHING:-_SMOOTHING], afloat[2 * _SMOOTHING :]
    chord = np.diff(x)
    leftward = (chord * heading.conj()).imag
    turns = (leftward[:, :-1] * leftward[:, 1:] < 0) & afloat[:, 1:-1]
    turns &= np.maximum(abs(chord[:, :-1]), abs(chord[:, 1:])) < _RESOLVED
    turns[:_EARLIEST] = False
    inward = -1j * np.sign(leftward[:, :-1][turns]) * np.sign(heading[:, :-1][turns])
    return list(zip(x[:, 1:-1][turns], inward, strict=True))


def _folds(dice: Dice) -> Case:
    while True:
        river = random_problems.DRAWS[dice.choice(_RIVERS)](dice)
        if not (isinstance(river.controls, nc.Square) and (tips := _tips(river))):
            continue
        tip, inward = dice.choice(tips)
        place = tip + dice.scale(0.002, 0.1) * inward
        goal = round(float(place.real), 4), round(float(place.imag), 4)
        if all(shore.g(np.array(goal)) < 0 for shore in river.boundaries):
            return Case(river.replace(goal=goal))


DRAWS: dict[str, Callable[[Dice], Case]] = {"folds": _folds}
