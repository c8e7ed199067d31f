"""Try a proof without the small obstacles first.

They cost a route little, but each shortens the front's steps and tears holes in it. Land only takes
routes away, so a bound that holds without them holds with them.
"""

import math

import numpy as np

from navcore.model.constraints import Constraint, Island
from navcore.model.polygon import Polygon
from navcore.model.problem import Problem
from navcore.proof.bounding import Bounding
from navcore.proof.effort import Effort

# A way round land of this width, as a share of the trip, as a rule costs far less than 1%.
_WIDEST_OBSTACLE = 0.06
# So few slow a proof too little to repay a try without them.
_FEW_OBSTACLES = 2
# The share of the budget for that try.
_FIRST_SHARE = 0.25


def best_bounding(
    problem: Problem, deadline: float, gap: float, effort: Effort
) -> tuple[Bounding, str]:
    """The passes with the highest bound; and why it is no higher, if it is not within the gap."""
    whole = Bounding(problem, deadline, gap, effort)
    widest = _WIDEST_OBSTACLE * problem.distance
    large = [land for land in problem.constraints if _width(land) > widest]
    if len(problem.constraints) - len(large) <= _FEW_OBSTACLES:
        return whole, whole.run()
    sparse = Bounding(problem.replace(constraints=large), deadline, gap, effort)
    effort.share = _FIRST_SHARE
    if not sparse.run():
        return sparse, ""
    effort.share = 1.0
    reason = whole.run()
    return sparse if sparse.lower > whole.lower else whole, reason


def _width(land: Constraint) -> float:
    if isinstance(land, Polygon):
        return float(np.ptp(land.vertices, axis=0).max()) + 2 * land.margin
    return 2 * land.radius if isinstance(land, Island) else math.inf
