"""What the direct method finds, or starts from."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

#: A route that misses its dynamics or cuts land by this share of the distance is no route.
MAX_FLAW = 1e-4


@dataclass(frozen=True, eq=False)
class Route:
    """A local optimum of the transcription, or a guess at one."""

    time: float
    #: Positions at N + 1 evenly spaced times, and the control at the start of each interval.
    x: Array
    u: Array
    #: How much too low `time` may be: a feasible route that takes `time + error` lies close by.
    error: float = math.inf
    #: The worst gap in the dynamics or cut into land, as a share of the distance to the goal.
    flaw: float = math.inf

    def resampled(self, intervals: int) -> "Route":
        """The same route on another grid, as a guess."""
        old, new = np.linspace(0, 1, len(self.x)), np.linspace(0, 1, intervals + 1)
        x = np.column_stack([np.interp(new, old, column) for column in self.x.T])
        middles = (new[:-1] + new[1:]) / 2
        return Route(self.time, x, self.u[(middles * len(self.u)).astype(int)])
