"""A route in short panels of time, on each of which its equations can be integrated exactly.

The right-hand sides are taken along the route itself, and integrated by Clenshaw-Curtis quadrature.
Solving the equations afresh would not do: on a ridge, in a sink or down a long river, the new
solution parts exponentially from any route, however exact.
"""

from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike, NDArray

from navcore.checks.cones import jump_directions, size
from navcore.model.arcs import Arc, Sample
from navcore.model.problem import Problem

Array = NDArray[np.float64]

_DEGREE = 12
_NODES = chebyshev.chebpts2(_DEGREE + 1)
# Matrices that take values at the nodes to a Chebyshev series, to its integral and to its slope.
_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))
_INTEGRAL = chebyshev.chebval(_NODES, chebyshev.chebint(_SERIES, lbnd=-1)).T
_SLOPE = chebyshev.chebval(_NODES, chebyshev.chebder(_SERIES)).T

# The conditions hold for any multiple of the multipliers. A p that changes at once by more than
# this factor has been given a new unit, as it must be where it grows for long enough.
_RESCALING = 1e80

#: Where x, psi and h stand among the five numbers that the equations govern.
X, PSI, H = slice(0, 2), slice(2, 4), slice(4, 5)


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


class Panels:
    """Each array has the axes (panel, instant, ...).

    A panel's instants are its Chebyshev points, and then its end once more. So the last two are
    the limits from the left and from the right, which differ at a switch or a jump.
    """

    def __init__(self, route: Route, starts: Array, ends: Array, tolerance: float) -> None:
        self.route, self.problem, self.tolerance = route, route.problem, tolerance
        self.starts, self.ends = starts, ends
        inner = starts[:, None] + np.outer(ends - starts, (1 + _NODES) / 2)
        self.t = np.column_stack([np.minimum(inner, np.nextafter(ends, 0)[:, None]), ends])
        sample = route.sample(self.t.ravel())
        self.x, self.u, self.psi, self.p, self.mu, self.multipliers = (
            np.reshape(array, (*self.t.shape, *array.shape[1:]))
            for array in (sample.x, sample.u, sample.psi, sample.p, sample.mu, sample.multipliers)
        )
        self.rescaled = self._undo_rescaling()
        self.clock = self.problem.departure + self.t
        self.v = self.problem.flow.velocity(self.clock, self.x)
        self.speed = self.problem.controls.speed_at(self.clock, self.x)

    def _undo_rescaling(self) -> NDArray[np.bool_]:
        """The panels in which p gets a new unit. In those, only its direction is kept."""
        sizes = size(self.p)
        least, most = sizes.min(axis=1, keepdims=True), sizes.max(axis=1, keepdims=True)
        rescaled = (least > 0) & (most > _RESCALING * least)
        if rescaled.any():
            p = np.where(rescaled[..., None], self.p / sizes[..., None], self.p)
            self.p, self.psi = p, self.psi - self.p + p
        return np.asarray(rescaled[:, 0])

    @cached_property
    def length(self) -> float:
        """The unit of length: that of the path, or the distance to the goal if that is more."""
        return max(self.problem.distance, float(size(np.diff(self.x, axis=1)).sum()))

    @cached_property
    def p_unit(self) -> Array:
        """The unit of p, psi and mu in each panel: the largest |p| there."""
        largest = size(self.p).max(axis=1, keepdims=True)
        return np.where(largest > 0, largest, largest.max() or 1.0)

    @cached_property
    def h_unit(self) -> Array:
        """The unit of the Hamiltonian in each panel."""
        return np.asarray(self.p_unit * (self.speed + size(self.v)).max(axis=1, keepdims=True))

    @cached_property
    def hamiltonian(self) -> Array:
        """h + lambda: the maximum of <p, u + v> over the controls."""
        return np.asarray(self.speed * self._reach + np.vecdot(self.p, self.v))

    @cached_property
    def met(self) -> list[int]:
        """The numbers of the boundaries whose multipliers move."""
        return np.flatnonzero(np.diff(self.multipliers, axis=1).any(axis=(0, 1))).tolist()

    @cached_property
    def gaps(self) -> Array:
        """How far x, psi and h have moved since the panel's start, less what the equations give."""
        values, rates = self._equations
        gains = _INTEGRAL @ rates
        return np.asarray(values - values[:, :1] - np.concatenate([gains, gains[:, -1:]], axis=1))

    @cached_property
    def growth(self) -> Array:
        """For each panel, a bound on the logarithm of the factor by which the shear changes p."""
        shear = np.abs(self._jacobian).sum(axis=(-2, -1)) + size(self._speed_gradient)
        return np.asarray(shear[:, :-1] @ _INTEGRAL[-1] * (self.ends - self.starts) / 2)

    @cached_property
    def turning(self) -> Array:
        """|p'| at the start and at the end of each panel."""
        slopes = size(np.asarray(_SLOPE[[0, -1]] @ self.p[:, :-1], dtype=float))
        return np.asarray(2 * slopes / (self.ends - self.starts)[:, None])

    def quadrature_errors(self, length: float) -> Array:
        """For each panel, the size of the last terms in the series of its rates, in their units."""
        tails = np.abs(_SERIES[-2:] @ self._equations[1]).sum(axis=1)
        parts = tails[:, X] / length, tails[:, PSI] / self.p_unit, tails[:, H] / self.h_unit
        return np.asarray(np.hstack(parts).max(axis=1))

    @cached_property
    def _equations(self) -> tuple[Array, Array]:
        """(x, psi, h) at each instant; and their rates at the nodes, for half a panel's time.

        For H = <psi - sum mu_k grad g_k, u + v> they are x' = u + v, psi' = -dH/dx and h' = dH/dt.
        A constant added to a multiplier, with its multiple of grad g added to psi, changes no
        condition. Each panel counts the multipliers from zero, so that p keeps its digits.
        """
        flow, controls, at = self.problem.flow, self.problem.controls, (self.clock, self.x)
        psi_rate = -np.einsum("wijk,wij->wik", self._jacobian, self.p)
        psi_rate -= self._reach[..., None] * self._speed_gradient
        h_rate = np.vecdot(self.p, flow.rate(*at)) + self._reach * controls.speed_rate(*at)
        rates = np.dstack([self.u + self.v, psi_rate, h_rate])[:, :-1]
        rates *= (self.ends - self.starts)[:, None, None] / 2
        values = np.dstack([self.x, self.p, self.hamiltonian])
        for k in self.met:
            spent = (self.multipliers[..., k] - self.multipliers[:, :1, k])[..., None]
            gradient, at_jump = self._gradients(k)
            rates[..., PSI] += spent[:, :-1] * (_SLOPE @ gradient)
            values[:, :-1, PSI] += spent[:, :-1] * gradient
            jump = spent[:, -1] - spent[:, -2]
            values[:, -1, PSI] += spent[:, -2] * gradient[:, -1] + jump * at_jump
        return values, rates

    def _gradients(self, k: int) -> tuple[Array, Array]:
        """grad g at the nodes, and the one that a jump at the panel's end is along."""
        shore, moves = self.problem.boundaries[k], np.diff(self.multipliers[..., k]) != 0
        gradient, at_jump = np.zeros_like(self.x[:, :-1]), np.zeros_like(self.x[:, -1])
        riding, jumping = moves[:, :-1].any(axis=1), moves[:, -1]
        # At a sharp corner either edge might answer, so an edge is asked in its middle.
        is_sharp = shore.kind == "polygon" and not getattr(shore, "margin", 0)
        nodes = slice(_DEGREE // 2, _DEGREE // 2 + 1) if is_sharp else slice(-1)
        gradient[riding] = shore.gradient(self.x[riding, nodes])
        turns = self.p[jumping, -1] - self.p[jumping, -2]
        near = self.tolerance * self.problem.distance
        at_jump[jumping] = jump_directions(shore, self.x[jumping, -1], turns, near)
        return gradient, at_jump

    @cached_property
    def _reach(self) -> Array:
        """The maximum of <p, u> at unit speed."""
        unit = self.p_unit[..., None]  # A square of p itself may overflow.
        return np.asarray(self.problem.controls.reach(self.p / unit) * self.p_unit)

    @cached_property
    def _jacobian(self) -> Array:
        return self.problem.flow.jacobian(self.clock, self.x)

    @cached_property
    def _speed_gradient(self) -> Array:
        return self.problem.controls.speed_gradient(self.clock, self.x)
