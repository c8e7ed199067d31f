"""Grids of triangles, with values at their corners or at their centres."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from scipy import sparse
from scipy.spatial import cKDTree

from navcore.ocean.earth import MEAN_RADIUS, Array
from navcore.ocean.grids import Flags, Indices, Vectors

# A window takes in this many rings of triangles beyond its places, to average and fill from.
_RINGS = 3
# A place this far outside a triangle, as a share of its height, is inside but for rounding.
_ROUNDING = 1e-6


class Mesh:
    """Nodes and triangles. `holders` is the face of the file that each triangle is part of.

    It is None where the values are at the nodes.
    """

    kind = "triangles"

    def __init__(self, nodes: Array, triangles: Indices, holders: Indices | None) -> None:
        middle = np.degrees(np.angle(np.nanmean(np.exp(1j * np.radians(nodes[:, 0])))))
        self._west = middle - 180
        self.nodes, self.holders = self.unwrapped(nodes), holders
        self.triangles = triangles
        self.shape = (len(nodes) if holders is None else int(holders.max()) + 1,)

    def unwrapped(self, places: Array) -> Array:
        """The places with longitudes that do not jump within the mesh."""
        return np.stack([(places[..., 0] - self._west) % 360 + self._west, places[..., 1]], -1)

    @cached_property
    def _boxes(self) -> tuple[Array, Array]:
        corners = self.nodes[self.triangles]
        low, high = corners.min(axis=1), corners.max(axis=1)
        high[high[:, 0] - low[:, 0] > 180] = np.nan  # It straddles the cut of a global mesh.
        return low, high

    def window(self, places: Array | None = None, most: float = np.inf) -> "Submesh":
        """The triangles around some places, or all. A mesh cannot be thinned to `most` cells."""
        low, high = self._boxes
        chosen = np.isfinite(high).all(axis=1)
        if places is not None:
            places = self.unwrapped(places)
            near = ((high >= places.min(axis=0)) & (low <= places.max(axis=0))).all(axis=1)
            near[np.argmax(chosen)] |= not near.any()
            for _ in range(_RINGS):
                touched = np.zeros(len(self.nodes), bool)
                touched[self.triangles[near]] = True
                near = touched[self.triangles].any(axis=1)
            chosen &= near
        used, triangles = np.unique(self.triangles[chosen], return_inverse=True)
        read = used if self.holders is None else self.holders[chosen]
        return Submesh(self, self.nodes[used], triangles.reshape(-1, 3), (read,))


@dataclass(frozen=True, eq=False)
class Submesh:
    """A `Window` of a mesh. Its cells are its nodes, or its triangles."""

    mesh: Mesh
    nodes: Array
    triangles: Indices
    indices: tuple[Indices]

    @property
    def _at_nodes(self) -> bool:
        return self.mesh.holders is None

    @property
    def count(self) -> int:
        return len(self.indices[0])

    @cached_property
    def places(self) -> Array:
        return self.nodes if self._at_nodes else self.nodes[self.triangles].mean(axis=1)

    @cached_property
    def _sides(self) -> Array:
        """The side of a square with twice each triangle's area, which is about its own side."""
        a, b, c = np.moveaxis(np.radians(self.nodes[self.triangles]), 1, 0)
        twice = (b - a)[:, 0] * (c - a)[:, 1] - (b - a)[:, 1] * (c - a)[:, 0]
        return np.asarray(MEAN_RADIUS * np.sqrt(np.abs(twice) * np.cos(a[:, 1])))

    @cached_property
    def _corners(self) -> Any:
        """A sparse matrix with a one for each node of each triangle."""
        starts = np.arange(0, self.triangles.size + 1, 3)
        ones = np.ones(self.triangles.size, np.float32)
        return sparse.csr_array((ones, self.triangles.ravel(), starts))

    @cached_property
    def _to_nodes(self) -> Any:
        """The mean of the triangles about each node, in which the nearer centres count more."""
        weights = self._corners.T @ sparse.diags_array(1 / np.maximum(self._sides, 1e-3))
        return sparse.diags_array(1 / weights.sum(axis=1)) @ weights

    @cached_property
    def sizes(self) -> Array:
        return np.asarray(self._to_nodes @ self._sides if self._at_nodes else self._sides)

    @cached_property
    def neighbours(self) -> Any:
        corners = self._corners
        return (corners.T @ corners if self._at_nodes else corners @ corners.T).sign().tocsr()

    @cached_property
    def _tree(self) -> Any:
        return shapely.STRtree(shapely.linestrings(self.nodes[self.triangles]))

    def _locate(self, places: Array) -> tuple[Indices, Array]:
        """The triangle that holds each place, or -1, and the weights of its corners."""
        flat = self.mesh.unwrapped(places).reshape(-1, 2)
        which, triangle = self._tree.query(shapely.points(flat))
        corners = (self.nodes[self.triangles[triangle]] - flat[which, None]) @ np.array([1, 1j])
        areas = (np.roll(corners, -1, axis=1).conj() * np.roll(corners, -2, axis=1)).imag
        with np.errstate(all="ignore"):
            shares = areas / areas.sum(axis=1, keepdims=True)
        inside = shares.min(axis=1, initial=1) >= -_ROUNDING
        found, weights = np.full(len(flat), -1), np.zeros((len(flat), 3))
        found[which[inside]], weights[which[inside]] = triangle[inside], shares[inside]
        return found, weights

    def cells_at(self, places: Array) -> Indices:
        found, weights = self._locate(places)
        if self._at_nodes:
            found = np.where(found < 0, -1, self.triangles[found, weights.argmax(axis=1)])
        return found.reshape(places.shape[:-1])

    def afloat(self, places: Array, wet: Flags) -> Flags:
        found = self._locate(places)[0].reshape(places.shape[:-1])
        return np.asarray((found >= 0) & self._wet_triangles(wet)[found])

    def _wet_triangles(self, wet: Flags) -> Flags:
        return np.asarray(wet[self.triangles].all(axis=1)) if self._at_nodes else wet

    def interpolator(self, places: Array) -> Callable[[Vectors], Vectors]:
        """Linear in each triangle, or in each third of it between its centre and a side.

        A place outside takes the value of the nearest node.
        """
        found, weights = self._locate(places)
        nodes, outside = self.triangles[found], found < 0
        if outside.any():
            squeeze = [np.cos(np.radians(self.nodes[:, 1].mean())), 1]
            tree = cKDTree(self.nodes * squeeze)
            nodes[outside, 0] = tree.query(self.mesh.unwrapped(places[outside]) * squeeze)[1]
            weights[outside, 0] = 1
        count = len(found)
        least = np.zeros(count) if self._at_nodes else weights.min(axis=1)
        entries = (weights - least[:, None]).ravel(), nodes.ravel(), 3 * np.arange(count + 1)
        matrix = sparse.csr_array(entries, (count, len(self.nodes)))
        if not self._at_nodes:
            own = 3 * least, np.maximum(found, 0), np.arange(count + 1)
            matrix = matrix @ self._to_nodes + sparse.csr_array(own, (count, len(self.triangles)))
        return lambda values: np.asarray(matrix @ values.T, dtype=np.complex64).T

    def coast(self, wet: Flags) -> Array:
        """The sides that belong to one wet triangle only."""
        triangles = self.triangles[self._wet_triangles(wet)]
        sides = np.sort(np.stack([triangles, np.roll(triangles, 1, axis=1)], -1).reshape(-1, 2))
        keys, counts = np.unique(sides[:, 0] * len(self.nodes) + sides[:, 1], return_counts=True)
        return np.asarray(self.nodes[np.stack(np.divmod(keys[counts == 1], len(self.nodes)), -1)])
