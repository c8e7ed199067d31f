"""The paper's boundary-value problem and its shooting, in plain NumPy and SciPy.

Read it with the paper open, in this order:

- `equations`: Sections 3 and 4, with one function for each formula.
- `firing`: Section 5, which puts the formulas together into one shot.

The rest can wait. `setting` checks that a problem is the paper's, `integration` steps from one
event to the next, and `shot` holds the result. Nothing here is compiled or shared with the fast
search, so each of the two checks the other.
"""

from navcore.shooting.firing import shoot
from navcore.shooting.shot import Shot

__all__ = ["Shot", "shoot"]
