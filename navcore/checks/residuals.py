"""One residual for each condition of the paper's Theorem 1, for any controls and shores.

Each is free of units, and zero when its condition holds exactly. Here p = psi - mu grad g.
"""

import itertools

import numpy as np

from navcore.checks.replay import Array, Replay, size
from navcore.model.constraints import Boundary
from navcore.model.controls import Square

_CORNERS = np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)])


def dynamics(r: Replay) -> float:
    return r.defects.x


def end_points(r: Replay) -> float:
    misses = np.array([r.x[0, 0] - r.problem.start, r.x[-1, -1] - r.problem.goal])
    return _worst(size(misses) / r.length)


def control_constraint(r: Replay) -> float:
    return _worst(r.problem.controls.norm(r.u) / r.problem.controls.speed - 1)


def state_constraints(r: Replay) -> float:
    """The greatest depth into land, sought between the instants too."""
    depths = [_depth(shore, _closest_approaches(r, shore)) for shore in r.problem.boundaries]
    return _worst(np.concatenate([[0.0], *depths]) / r.length)


def adjoint_equation(r: Replay) -> float:
    """The replay holds p and the multipliers to it; psi and mu must be the ones that they give."""
    terms = r.multipliers[..., None] * np.nan_to_num(r.gradients)
    unit = r.p_unit + size(terms).sum(axis=-1)
    psi_gap = size(r.psi - r.p - terms.sum(axis=-2)) / unit
    mu = r.multipliers @ np.array([shore.sign for shore in r.problem.boundaries], dtype=float)
    mu_gap = _ratio(np.abs(r.mu - mu), np.abs(r.mu) + np.abs(r.multipliers).sum(axis=-1))
    return r.defects.psi + _worst(psi_gap) + _worst(mu_gap)


def maximum_condition(r: Replay) -> float:
    """u maximises <p, u> just when a push along p, projected back onto U, leaves it in place.

    This is linear in an error of u, where the loss in <p, u> would be quadratic on the disc.
    """
    u = r.u / r.problem.controls.speed
    pushed = u + _ratio(r.p, size(r.p)[..., None])
    if isinstance(r.problem.controls, Square):
        projected = np.clip(pushed, -1, 1)
    else:
        projected = pushed / np.maximum(size(pushed), 1)[..., None]
    return _worst(size(projected - u))


def transversality(r: Replay) -> float:
    """h(T) = 0, with lambda >= 0."""
    lam = r.route.lam
    return _worst(np.array([abs(r.hamiltonian[-1, -1] - lam), -lam]) / r.h_unit[-1])


def hamiltonian(r: Replay) -> float:
    return r.defects.h


def non_triviality(r: Replay) -> float:
    """The share of instants with p = 0 (the paper's Remark 1c), not counting a hold."""
    return float(np.mean(~(size(r.p[r.t >= release(r)]) > 0)))


def mu_constant(r: Replay) -> float:
    """A multiplier may move between two instants only if both are on its shore."""
    offshore = np.zeros(r.multipliers.shape)
    for k, shore in enumerate(r.problem.boundaries):
        offshore[..., k] = -_depth(shore, r.x) / r.length
    offshore = np.maximum(offshore[:, 1:], offshore[:, :-1])
    moves = np.abs(_moves(r))
    # The least d such that the moves made further than d from the shore add up to at most d.
    order = np.argsort(-offshore, axis=None)
    return _worst(np.minimum(offshore.ravel()[order], np.cumsum(moves.ravel()[order])))


def mu_monotone(r: Replay) -> float:
    """The total move the wrong way, jumps included."""
    return float(np.maximum(_moves(r), 0).sum())


def mu_continuous(r: Replay) -> float:
    """For each jump, the lesser of its size and its distance from a failure of regularity."""
    return _worst(np.minimum(jumps(r), _regularity(r)))


def jumps(r: Replay) -> Array:
    """The size of each multiplier's jump at the end of each window."""
    return np.abs(_moves(r)[:, -1])


def release(r: Replay) -> float:
    """When the last hold ends, or p jumps from 0 at a shore; 0 if neither happens."""
    ends = [arc.end for arc in r.route.arcs if arc.kind == "hold"]
    for before, arc in itertools.pairwise(r.route.arcs):
        if arc.kind == "jump" and not r.route.sample((before.start + before.end) / 2).p.any():
            ends.append(arc.end)
    return min(max(ends, default=0.0), r.route.time)


def _regularity(r: Replay) -> Array:
    """Zero where the paper's Definition 1 fails, at the end of each window, for each shore.

    It fails where the vehicle runs along the shore at a corner of the square, or with the disc's
    whole speed spent against the current across it.
    """
    controls, gradients = r.problem.controls, r.gradients[:, -1]
    normals = _ratio(gradients, size(gradients)[..., None])
    across = np.vecdot(normals, r.v[:, -1, None]) / controls.speed
    if isinstance(controls, Square):
        return np.asarray(np.abs(normals @ _CORNERS.T + across[..., None]).min(axis=-1))
    return np.asarray(np.abs(np.abs(across) - 1))


def _moves(r: Replay) -> Array:
    """The change of each multiplier from one instant to the next, by its effect on p."""
    changes = np.diff(r.multipliers, axis=1)
    return np.where(changes == 0, 0, changes * size(r.gradients[:, 1:]) / r.p_unit[..., None])


def _closest_approaches(r: Replay, shore: Boundary) -> Array:
    """The route's own points, and those where g has a local maximum between them."""
    t, x = r.t[:, :-2].ravel(), r.x[:, :-2].reshape(-1, 2)
    t, x = np.append(t, r.route.time), np.vstack([x, r.x[-1, -1]])
    g = np.pad(shore.g(x), 1, constant_values=-np.inf)
    peaks = np.flatnonzero((g[1:-1] > g[:-2]) & (g[1:-1] >= g[2:]))
    if not len(peaks):
        return x
    low, high = t[np.maximum(peaks - 1, 0)], t[np.minimum(peaks + 1, len(t) - 1)]
    rows = np.arange(len(peaks))
    for _ in range(8):
        times = np.linspace(low, high, 9, axis=1)
        points = r.route.sample(times.ravel()).x.reshape(-1, 9, 2)
        best = shore.g(points).argmax(axis=1)
        low, high = times[rows, np.maximum(best - 1, 0)], times[rows, np.minimum(best + 1, 8)]
    return np.vstack([x, points[rows, best]])


def _depth(shore: Boundary, x: Array) -> Array:
    """How far x is into the land, to first order; negative in the water."""
    g = shore.g(x)
    depth = _ratio(g, size(shore.gradient(x)))
    return np.where(np.isnan(depth) & (g < 0), -np.inf, depth)


def _ratio(top: Array, bottom: Array) -> Array:
    """top/bottom, with 0/0 = 0."""
    return np.where(top == 0, 0, top / bottom)


def _worst(residuals: Array) -> float:
    """The largest, or NaN if any is."""
    return float(np.max(residuals, initial=0))
