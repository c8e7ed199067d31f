"""One residual for each condition of the paper's Theorem 1, for any controls and shores.

Each is free of units, and zero when its condition holds exactly. Here p = psi - mu grad g.
"""

import itertools

import numpy as np

from navcore.checks.cones import inward_normals, landward_normals, nearest_in_cone, size
from navcore.checks.panels import PSI, Array, H, Panels, X
from navcore.model.constraints import Boundary
from navcore.model.controls import Square

_CORNERS = np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)])
# The equations are held to stretches of the route. A stretch is at most this share of it, and so
# short that the shear can change p by no more than a factor of about e.
_LONGEST_STRETCH = 1 / 16
# A junction's time may be off by this share of the voyage. That shows only where p turns a corner
# in next to no time, as it does round a rounded-off corner of land.
_TIMING = 1e-10
# A peak of g between samples is sought among this many times, and again so many times around it.
_PROBES, _ROUNDS = 17, 6


def dynamics(r: Panels) -> float:
    return float(_drifts(r, X, np.full_like(r.p_unit, r.length)).sum())


def end_points(r: Panels) -> float:
    misses = size(r.x[0, 0] - r.problem.start), r.problem.target.distance(r.x[-1, -1])
    return _worst(np.array(misses) / r.length)


def control_constraint(r: Panels) -> float:
    return _worst(_ratio(r.problem.controls.norm(r.u) - r.speed, np.abs(r.speed)))


def state_constraints(r: Panels) -> float:
    """The greatest depth into land, sought between the instants too."""
    depths = [_depth(shore, _closest_approaches(r, shore)) for shore in r.problem.boundaries]
    return _worst(np.concatenate([[0.0], *depths]) / r.length)


def adjoint_equation(r: Panels) -> float:
    """p and the multipliers are held to it; psi and mu must be the ones that they give."""
    psi_gap, unit = r.psi - r.p, r.p_unit + np.zeros_like(r.t)
    for k, shore in enumerate(r.problem.boundaries):
        # A polygon's term is left out of psi, since its grad g jumps at each corner.
        if shore.kind != "polygon" and r.multipliers[..., k].any():
            term = r.multipliers[..., k, None] * np.nan_to_num(shore.gradient(r.x))
            psi_gap, unit = psi_gap - term, unit + size(term)
    mu = r.multipliers @ np.array([shore.sign for shore in r.problem.boundaries], dtype=float)
    mu_gap = _ratio(np.abs(r.mu - mu), np.abs(r.mu) + np.abs(r.multipliers).sum(axis=-1))
    return _worst(_drifts(r, PSI, r.p_unit)) + _worst(size(psi_gap) / unit) + _worst(mu_gap)


def maximum_condition(r: Panels) -> float:
    """u maximises <p, u> just when a push along p, projected back onto U, leaves it in place.

    This is linear in an error of u, where the loss in <p, u> would be quadratic on the disc.
    """
    u = _ratio(r.u, r.speed[..., None])
    pushed = u + _ratio(r.p, size(r.p)[..., None])
    if isinstance(r.problem.controls, Square):
        projected = np.clip(pushed, -1, 1)
    else:
        projected = pushed / np.maximum(size(pushed), 1)[..., None]
    return _worst(size(projected - u))


def transversality(r: Panels) -> float:
    """h(T) = 0, with lambda >= 0."""
    lam = r.route.lam
    return _worst(np.array([abs(r.hamiltonian[-1, -1] - lam), -lam]) / r.h_unit[-1])


def goal_transversality(r: Panels) -> float:
    """p(T) points straight into the goal: how far its direction is from those that do.

    Where the goal's edge meets a shore, a last jump of mu may make up the difference.
    """
    x, p, near = r.x[-1, -1], r.p[-1, -1], r.tolerance * r.length
    edges = inward_normals(r.problem.target, x, near)
    for shore in r.problem.boundaries:
        if _depth(shore, x) > -near:
            edges += [-normal / size(normal) for normal in landward_normals(shore, x, near)]
    direction = _ratio(p, size(p))
    return float(size(direction - nearest_in_cone(direction, edges)))


def hamiltonian(r: Panels) -> float:
    return _worst(_drifts(r, H, r.h_unit))


def non_triviality(r: Panels) -> float:
    """The share of instants with p = 0 (the paper's Remark 1c), not counting a hold."""
    return float(np.mean(~(size(r.p[r.t >= release(r)]) > 0)))


def mu_constant(r: Panels) -> float:
    """A multiplier may move between two instants only if both are on its shore."""
    offshore = np.zeros((*r.t.shape, len(r.met)))
    for column, k in enumerate(r.met):
        offshore[..., column] = -_depth(r.problem.boundaries[k], r.x) / r.length
    offshore = np.maximum(offshore[:, 1:], offshore[:, :-1])
    moves = np.abs(_moves(r))
    # The least d such that the moves made further than d from the shore add up to at most d.
    order = np.argsort(-offshore, axis=None)
    return _worst(np.minimum(offshore.ravel()[order], np.cumsum(moves.ravel()[order])))


def mu_monotone(r: Panels) -> float:
    """The total move the wrong way, jumps included."""
    return float(np.maximum(_moves(r), 0).sum())


def mu_continuous(r: Panels) -> float:
    """For each jump, the lesser of its size and its distance from a failure of regularity."""
    return _worst(np.minimum(jumps(r), _regularity(r)))


def jumps(r: Panels) -> Array:
    """The size of each multiplier's jump at the end of each panel."""
    return np.abs(_moves(r)[:, -1])


def release(r: Panels) -> float:
    """When the last hold ends, or p jumps from 0 at a shore; 0 if neither happens."""
    ends = [arc.end for arc in r.route.arcs if arc.kind == "hold"]
    for before, arc in itertools.pairwise(r.route.arcs):
        if arc.kind == "jump" and not r.route.sample((before.start + before.end) / 2).p.any():
            ends.append(arc.end)
    return min(max(ends, default=0.0), r.route.time)


def _drifts(r: Panels, part: slice, unit: Array) -> Array:
    """For each stretch, the furthest that x, psi or h strays from the integral of its rate."""
    progress = np.cumsum(np.nan_to_num(r.growth)) + r.starts / (_LONGEST_STRETCH * r.route.time)
    progress += 2 * np.cumsum(r.rescaled) - r.rescaled  # A new unit starts a new stretch.
    _, firsts, stretch = np.unique(np.floor(progress), return_index=True, return_inverse=True)
    gaps = _psi_gaps(r) if part == PSI else r.gaps[..., part]
    gaps = gaps / np.maximum.reduceat(unit, firsts)[stretch, None]
    before = np.cumsum(gaps[:, -1], axis=0) - gaps[:, -1]
    gaps += (before - before[firsts][stretch])[:, None]
    return np.maximum.reduceat(np.linalg.norm(gaps, axis=-1).max(axis=1), firsts)


def _psi_gaps(r: Panels) -> Array:
    """The gaps in psi, less as much of each jump as an error of `_TIMING` would explain."""
    gaps = r.gaps[..., PSI].copy()
    jump, turning = (
        gaps[:, -1] - gaps[:, -2],
        np.maximum(r.turning[:, 1], np.roll(r.turning[:, 0], -1)),
    )
    explained = _ratio(_TIMING * r.route.time * turning, size(jump))
    gaps[:, -1] -= jump * np.minimum(explained, 1)[:, None]
    return gaps


def _regularity(r: Panels) -> Array:
    """Zero where the paper's Definition 1 fails, at the end of each panel, for each shore met.

    It fails where the vehicle runs along the shore at a corner of the square, or with the disc's
    whole speed spent against the current across it; and at a corner of the shore itself.
    """
    margins, near = np.zeros((len(r.t), len(r.met))), r.tolerance * r.length
    for column, k in enumerate(r.met):
        shore, jumping = r.problem.boundaries[k], np.flatnonzero(jumps(r)[:, column])
        gradients = shore.gradient(x := r.x[jumping, -1])
        normals = _ratio(gradients, size(gradients)[:, None])
        across = np.vecdot(normals, r.v[jumping, -1]) / r.speed[jumping, -1]
        if isinstance(r.problem.controls, Square):
            margin = np.abs(normals @ _CORNERS.T + across[:, None]).min(axis=-1)
        else:
            margin = np.abs(np.abs(across) - 1)
        if shore.kind == "polygon":
            margin *= [len(landward_normals(shore, place, near)) == 1 for place in x]
        margins[jumping, column] = margin
    return margins


def _moves(r: Panels) -> Array:
    """The change of each multiplier met from one instant to the next, by its effect on p."""
    moves = np.diff(r.multipliers[..., r.met], axis=1)
    for column, k in enumerate(r.met):
        moving = moves[..., column] != 0
        moves[moving, column] *= size(r.problem.boundaries[k].gradient(r.x[:, 1:][moving]))
    return np.asarray(moves / r.p_unit[..., None])


def _closest_approaches(r: Panels, shore: Boundary) -> Array:
    """The route's own points, and those where g has a local maximum between them."""
    t, x = r.t[:, :-2].ravel(), r.x[:, :-2].reshape(-1, 2)
    t, x = np.append(t, r.route.time), np.vstack([x, r.x[-1, -1]])
    g = np.pad(shore.g(x), 1, constant_values=-np.inf)
    is_peak = (g[1:-1] > g[:-2]) & (g[1:-1] >= g[2:])
    if shore.kind != "shore":  # Its g is a distance, so a peak far from it is harmless.
        is_peak &= g[1:-1] > -size(np.diff(x, axis=0)).max()
    if not len(peaks := np.flatnonzero(is_peak)):
        return x
    low, high = t[np.maximum(peaks - 1, 0)], t[np.minimum(peaks + 1, len(t) - 1)]
    rows = np.arange(len(peaks))
    for _ in range(_ROUNDS):
        times = np.linspace(low, high, _PROBES, axis=1)
        points = r.route.sample(times.ravel()).x.reshape(-1, _PROBES, 2)
        best = shore.g(points).argmax(axis=1)
        low, high = (times[rows, np.clip(best + side, 0, _PROBES - 1)] for side in (-1, 1))
    return np.vstack([x, points[rows, best]])


def _depth(shore: Boundary, x: Array) -> Array:
    """How far x is into the land, to first order; negative in the water."""
    g = shore.g(x)
    if shore.kind == "island":  # Its g is a distance, and has no gradient at the centre.
        return g
    depth = _ratio(g, size(shore.gradient(x)))
    return np.where(np.isnan(depth) & (g < 0), -np.inf, depth)


def _ratio(top: Array, bottom: Array) -> Array:
    """top/bottom, with 0/0 = 0."""
    return np.where(top == 0, 0, top / bottom)


def _worst(residuals: Array) -> float:
    """The largest, or NaN if any is."""
    return float(np.max(residuals, initial=0))
