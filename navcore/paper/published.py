"""Problems from the literature on Zermelo navigation, each with its published travel time."""

import math
from dataclasses import dataclass

from navcore.model.controls import Disc
from navcore.model.flow import Flow
from navcore.model.problem import Problem


@dataclass(frozen=True)
class Published:
    """A problem, and its least time as text, with just the digits that `source` prints."""

    problem: Problem
    time: str
    source: str


def _vortices(*centres_and_spins: tuple[int, int, int]) -> Flow:
    v1 = v2 = "0"
    for a, b, spin in centres_and_spins:
        core = f"(3*((x1 - {a})^2 + (x2 - {b})^2) + 1)"
        v1 += f" {'-' if spin > 0 else '+'} (x2 - {b})/{core}"
        v2 += f" {'+' if spin > 0 else '-'} (x1 - {a})/{core}"
    return Flow(f"strength*({v1})", f"strength*({v2})", strength=1.7)


_SPIRAL = Flow("-0.3*x1 - (t - 0.5)*x2", "(t - 0.5)*x1 - 0.3*x2")
_VORTICES = _vortices((2, 2, -1), (4, 4, -1), (2, 5, -1), (5, 1, 1))

PUBLISHED = {
    "linear shear": Published(
        Problem(Flow("-x2", "0"), (3.5, -1.8), (0, 0), Disc(1)),
        "5.26493205",
        "Betts, Practical Methods for Optimal Control",
    ),
    "unsteady spiral": Published(
        Problem(_SPIRAL, (math.cos(math.pi / 6), 0.5), (0, 1), Disc(1)),
        "1.03",
        "listed by the routetools project as techy",
    ),
    "four vortices": Published(
        Problem(_VORTICES, (0, 0), (6, 2), Disc(1)),
        "8.95",
        "listed by the routetools project as fourvortices",
    ),
}
