"""Small land that tests of several parts share."""

import math

import numpy as np

import navcore as nc

#: Buoys that overlap, and so make a wall across the way from (0, 0) to (8, 0).
CHAIN = [nc.Island((4, x2), 0.05) for x2 in np.linspace(-2, 2, 51)]
_REACH = math.hypot(4, 2)
#: The unit disc's least time round it, in still water.
CHAIN_TIME = 2 * (
    math.sqrt(_REACH**2 - 0.05**2) + 0.05 * (math.atan(0.5) + math.asin(0.05 / _REACH))
)


def ring(x1, x2, radius, count, margin=0, turn=0):
    z = complex(x1, x2) + radius * np.exp(1j * (turn + np.arange(count) * math.tau / count))
    return nc.Polygon(np.column_stack([z.real, z.imag]), margin)
