"""Replay a route's controls and multipliers through SciPy's integrator, in short windows.

Each window starts afresh from the route, because on a long river a single shot parts from it
exponentially. A window ends on the start of the next, so a gap at a junction shows too.
"""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Protocol

import numpy as np
import sympy
from numpy.typing import ArrayLike, NDArray
from scipy.integrate import solve_ivp

from navcore.model.calculus import derivative
from navcore.model.flow import evaluate_in
from navcore.model.formula import T
from navcore.model.problem import Problem
from navcore.search.results import Arc, Sample

Array = NDArray[np.float64]

_FEWEST_WINDOWS, _MOST_WINDOWS = 64, 4096
_FRACTIONS = np.linspace(0, 1, 17)
_ACCURACY = 1e-12
_MOST_EVALUATIONS = 20_000


class Route(Protocol):
    """All that the certificate reads of an `Extremal`."""

    @property
    def problem(self) -> Problem: ...
    @property
    def time(self) -> float: ...
    @property
    def lam(self) -> float: ...
    @property
    def arcs(self) -> tuple[Arc, ...]: ...
    def sample(self, elapsed: ArrayLike) -> Sample: ...


@dataclass(frozen=True)
class Defects:
    """How far the route is from its replay: each window's worst gap, summed over the windows."""

    x: float = math.inf
    psi: float = math.inf
    h: float = math.inf


class Replay:
    """A route cut into windows. Each array has the axes (window, instant, ...).

    A window's instants are `_FRACTIONS` of it, and then its end once more. So the last two are
    the limits from the left and from the right, which differ at a switch or a jump.
    """

    def __init__(self, route: Route) -> None:
        self.route, self.problem = route, route.problem
        edges = _window_edges(route)
        self.starts, self.ends = edges[:-1], edges[1:]
        self.t = np.column_stack([*map(self._times_at, _FRACTIONS), self.ends])
        sample = route.sample(self.t.ravel())
        self.x, self.u, self.psi, self.p, self.mu, self.multipliers = (
            np.reshape(array, (*self.t.shape, *array.shape[1:]))
            for array in (sample.x, sample.u, sample.psi, sample.p, sample.mu, sample.multipliers)
        )
        self.v = self.problem.flow.velocity(self.problem.departure + self.t, self.x)
        self.gradients = self._gradients_at(self.x)

    @cached_property
    def length(self) -> float:
        """The unit of length: that of the route itself."""
        path = float(size(np.diff(self.x, axis=1)).sum())
        return max(math.dist(self.problem.start, self.problem.goal), path)

    @cached_property
    def p_unit(self) -> Array:
        """The unit of p, psi and mu in each window: the largest |p| there."""
        largest = size(self.p).max(axis=1, keepdims=True)
        return np.where(largest > 0, largest, largest.max() or 1.0)

    @cached_property
    def h_unit(self) -> Array:
        """The unit of the Hamiltonian in each window."""
        top_speed = self.problem.controls.speed + size(self.v).max(axis=1, keepdims=True)
        return np.asarray(self.p_unit * top_speed)

    @cached_property
    def hamiltonian(self) -> Array:
        """h + lambda: the maximum of <p, u + v> over the controls."""
        return np.asarray(self.problem.controls.support(self.p) + np.vecdot(self.p, self.v))

    @cached_property
    def defects(self) -> Defects:
        """Infinite if the integrator fails, as it does on a route that is not finite."""
        shift = np.einsum("wik,wikj->wij", self._spent(self.multipliers), self.gradients)
        claimed = self._scaled(self.x, self.p + shift, self.hamiltonian)
        claimed = claimed - claimed[:, :1]
        calls = itertools.count()

        def rates(fraction: float, gains: Array) -> Array:
            values = self._rates(fraction, gains.reshape(-1, 1, 5))
            if next(calls) > _MOST_EVALUATIONS or not np.isfinite(values).all():
                raise FloatingPointError
            return values.ravel()

        zero = np.zeros(5 * len(self.starts))
        try:
            result = solve_ivp(
                rates, (0, 1), zero, "DOP853", _FRACTIONS,
                rtol=_ACCURACY, atol=_ACCURACY, first_step=0.5,
            )  # fmt: skip
        except FloatingPointError:
            return Defects()
        if not result.success:
            return Defects()
        gains = result.y.reshape(len(self.starts), 5, -1).transpose(0, 2, 1)
        gaps = claimed - np.concatenate([gains, gains[:, -1:]], axis=1)
        parts = np.split(gaps, [2, 4], axis=-1)
        return Defects(*(float(size(part).max(axis=1).sum()) for part in parts))

    def _rates(self, fraction: float, gains: Array) -> Array:
        """x' = u + v, psi' = -dH/dx and h' = dH/dt, for H = <psi - sum mu_k grad g_k, u + v>.

        A constant added to a multiplier, with its multiple of grad g added to psi, changes no
        condition. Each window counts the multipliers from zero, so that p keeps its digits.
        """
        flow, elapsed = self.problem.flow, self._times_at(fraction)
        now = self.route.sample(elapsed)
        clock = self.problem.departure + elapsed[:, None]
        u, on_route, spent = now.u[:, None], now.x[:, None], self._spent(now.multipliers[:, None])
        x = self.x[:, :1] + self.length * gains[..., :2]
        p = self.p[:, :1] + self.p_unit[..., None] * gains[..., 2:4]
        psi_rate = np.zeros_like(p)
        for k, boundary in enumerate(self.problem.boundaries):
            if (on := spent[..., k] != 0).any():
                at, mu = on_route[on], spent[on][:, k, None]
                velocity = u[on] + flow.velocity(clock[on], at)
                p[on] -= mu * boundary.gradient(at)
                psi_rate[on] += mu * np.vecdot(boundary.hessian(at), velocity[:, None])
        psi_rate -= np.einsum("wijk,wij->wik", flow.jacobian(clock, on_route), p)
        v_rate = evaluate_in(flow, _time_derivatives(flow.expressions), clock, on_route)
        rates = self._scaled(u + flow.velocity(clock, x), psi_rate, np.vecdot(p, v_rate))
        return rates * (self.ends - self.starts)[:, None, None]

    def _scaled(self, x: Array, psi: Array, h: Array) -> Array:
        return np.dstack([x / self.length, psi / self.p_unit[..., None], h / self.h_unit])

    def _spent(self, multipliers: Array) -> Array:
        return np.asarray(multipliers - self.multipliers[:, :1])

    def _times_at(self, fraction: float) -> Array:
        times = self.starts + fraction * (self.ends - self.starts)
        return np.asarray(np.minimum(times, np.nextafter(self.ends, 0)))

    def _gradients_at(self, x: Array) -> Array:
        """grad g_k, of shape (..., boundary, 2)."""
        gradients = np.zeros((*x.shape[:-1], len(self.problem.boundaries), 2))
        for k, boundary in enumerate(self.problem.boundaries):
            gradients[..., k, :] = boundary.gradient(x)
        return gradients


def size(vectors: Array) -> Array:
    """The Euclidean norm along the last axis."""
    return np.asarray(np.linalg.norm(vectors, axis=-1))


def _window_edges(route: Route) -> Array:
    """Every junction, and enough times between for neighbouring shots to stay together."""
    problem, time = route.problem, route.time
    coarse = route.sample(np.linspace(0, time, 257))
    jacobian = problem.flow.jacobian(problem.departure + coarse.t, coarse.x)
    parting = time * np.nan_to_num(np.abs(jacobian)).max()
    count = np.clip(4 * parting, _FEWEST_WINDOWS, _MOST_WINDOWS)
    junctions = np.unique([0, time, *(arc.end for arc in route.arcs if 0 < arc.end < time)])
    inner = (
        np.linspace(start, end, 2 + math.ceil(count * (end - start) / time))[:-1]
        for start, end in itertools.pairwise(junctions)
    )
    return np.unique(np.concatenate([*inner, [time]]))


@lru_cache(maxsize=32)
def _time_derivatives(expressions: tuple[sympy.Expr, ...]) -> tuple[sympy.Expr, ...]:
    return tuple(derivative(expression, T) for expression in expressions)
