"""Exact least times among polygons in a uniform current."""

import cmath
import itertools
import math

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra

import navcore as nc


def straight_time(way, v, controls):
    """The least T with way/T - v among the controls."""
    if controls == nc.Disc(1):
        along = (v * way.conjugate()).real
        rate = along + cmath.sqrt(along**2 + (1 - abs(v) ** 2) * abs(way) ** 2)
        return abs(way) ** 2 / rate.real if rate.imag == 0 and rate.real > 0 else math.inf
    low, high = 0, math.inf
    for d, drift in ((way.real, v.real), (way.imag, v.imag)):
        if d:
            least, most = sorted([(drift - 1) / d, (drift + 1) / d])
            low, high = max(low, least), min(high, most)
        elif abs(drift) > 1:
            return math.inf
    return 1 / high if low <= high and high > 0 else math.inf


def by_visibility(polygons, start, goal, v, controls):
    """In a uniform current the fastest route is straight from corner to corner."""
    land = shapely.union_all([shapely.Polygon(each) for each in polygons])
    inside = land.buffer(-1e-10, join_style="mitre")
    points = [start, goal, *(tuple(x) for each in polygons for x in each)]
    pairs = list(itertools.permutations(range(len(points)), 2))
    lines = shapely.linestrings([(points[i], points[j]) for i, j in pairs])
    times = np.full((len(points),) * 2, np.inf)
    for i, j in itertools.compress(pairs, ~shapely.intersects(inside, lines)):
        if way := complex(*points[j]) - complex(*points[i]):
            times[i, j] = straight_time(way, v, controls)
    return dijkstra(times, indices=0)[1]


def with_land_joined(polygons, start, goal, v, controls):
    """Each polygon is grown a little, which closes every gap and costs up to 1e-5 of the time."""
    grown = [shapely.Polygon(each).buffer(1e-6, join_style="mitre") for each in polygons]
    return by_visibility([each.exterior.coords[1:] for each in grown], start, goal, v, controls)
