"""Lower bounds on the travel time, from polygons that hold every place that can be reached.

Nothing here uses the search or the maximum principle. docs/proof.md gives the argument.
"""

from navcore.proof.reach import Reach, reachable
from navcore.proof.verdict import Proof, prove

__all__ = ["Proof", "Reach", "prove", "reachable"]
