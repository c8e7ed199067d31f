"""What the search needs to know of a problem that is given by data, and not by formulas.

Such a problem has the attribute `gridded`. Its flow, its coast and its speed each have `native`:
the address of a function like those of `navcore.compiler.native`, and that of its parameters.
The functions must be finite everywhere, since trajectories run on over land.
"""

from dataclasses import dataclass

from navcore.model.problem import Problem

Range = tuple[float, float]


@dataclass(frozen=True)
class Gridded:
    """The scales and bounds that, for formulas, the search works out by itself."""

    #: The way that the vehicle makes through the water in one time step.
    cell: float
    #: The error allowed in one step, in cells: from 2e-11 to 1e-7.
    tolerance: float
    #: Ranges that hold v1 and v2.
    ranges: tuple[Range, Range]
    #: Whether the current can push the vehicle off a coast, so that waiting there may pay.
    offshore: bool
    #: A bound on a speed that varies.
    top_speed: float | None = None
    steady: bool = False
    #: The least and the greatest x1, then x2, of the water.
    box: tuple[float, float, float, float] | None = None


def gridded_of(problem: Problem) -> Gridded | None:
    return getattr(problem, "gridded", None)
