"""The classics of Zermelo navigation, each with its published time or its closed form.

The published times are as two open projects quote them: opty the first, routetools the others.
"""

import math
from dataclasses import dataclass

from navcore.model.constraints import Banks, Shore
from navcore.model.controls import Disc
from navcore.model.flow import Flow
from navcore.model.goals import Circle, Segment
from navcore.model.polygon import Polygon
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
_GYRES = Flow(
    "-pi*A*sin(pi*f)*cos(pi*y)",
    "pi*A*cos(pi*f)*sin(pi*y)*(2*a*x + b)",
    f="a*x^2 + b*x",
    a="eps*sin(omega*t)",
    b="1 - 2*a",
    A=0.1,
    eps=0,
    omega=1,
)

PUBLISHED = {
    "linear shear": Published(
        Problem(Flow("-x2", "0"), (3.5, -1.8), (0, 0), Disc(1)),
        "5.26493205",
        "Betts, Practical Methods for Optimal Control Using Nonlinear Programming, 3rd ed. (2020)",
    ),
    "unsteady spiral": Published(
        Problem(_SPIRAL, (math.cos(math.pi / 6), 0.5), (0, 1), Disc(1)),
        "1.03",
        "Techy, Optimal navigation in planar time-varying flow: Zermelo's problem revisited (2011)",
    ),
    "four vortices": Published(
        Problem(_VORTICES, (0, 0), (6, 2), Disc(1)),
        "8.95",
        "Ferraro, Martín de Diego and Sato Martín de Almagro, Parallel iterative methods for "
        "variational integration applied to navigation problems (2021)",
    ),
    "double gyre": Published(
        Problem(_GYRES, (1.5, 0.5), (0.5, 0.5), Disc(1)),
        "1.01",
        "Gunnarson, Mandralis, Novati, Koumoutsakos and Dabiri, Learning efficient navigation in "
        "vortical flow fields (2021)",
    ),
}


def classics() -> dict[str, Problem]:
    """The problems of the gallery in notebook 6."""
    boat, far_bank = Disc(1), Segment((1, -3), (1, 1))
    river = Flow(0, "-stream*(1 - x^2)", stream=1.5)
    spin = "omega*where(r < R, 1, (R/r)^2)"
    vortex = Flow("-spin*y", "spin*x", spin=spin, r="hypot(x, y)", omega=0.8, R=1)
    jet = Flow("where(abs(y) < w, U, 0)", 0, U=2, w=0.25)
    breakwater = Polygon([(2, -1.2), (2.3, -1.2), (2.3, 1.2), (4, 1.2), (4, 1.5), (2, 1.5)])
    harbour = [Shore("y >= -1"), breakwater]
    slide = Disc("sqrt(2*g*(h - y))", g=9.81, h=0.01)
    return {
        "river crossing": Problem(river, (-1, 0), far_bank, boat, [Banks(-1, 1)]),
        "Rankine vortex": Problem(vortex, (-2, 0), (2, 0), boat),
        "sharp jet": Problem(jet, (0, -1), (5, -1), boat),
        "harbour": Problem(
            Flow("drift", 0, drift=0.3), (0, 0), Circle((3, 0), 0.25), boat, harbour
        ),
        "brachistochrone": Problem(Flow(0, 0), (0, 0), (2, -1), slide),
    } | {name: case.problem for name, case in PUBLISHED.items()}
