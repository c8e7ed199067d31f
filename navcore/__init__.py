"""Time-optimal navigation in a current, by the maximum principle.

State a problem, and ask for its fastest route or for all of its extremals:

>>> import navcore as nc
>>> problem = nc.Problem(
...     nc.Flow("x1/4 + a*sin(pi*t)", "-x1^2", a=0.5),
...     start=(0, 0),
...     goal=(-0.5, -6),
...     controls=nc.Square(1),
...     constraints=[nc.Banks(-1, 1)],
... )
>>> route = nc.fastest(problem)
>>> route
<Extremal: time 3.63460983, left bank, with Square(speed=1.0)>
>>> nc.verify(route).ok
True
>>> len(nc.solve(problem, horizon=6).extremals)
13

`route.plot()` draws it, and `nc.explore(problem)` gives it sliders in a notebook.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from navcore.aliases import ALIASES, AliasImporter
from navcore.checks.certificate import Certificate, verify
from navcore.explorer import explore
from navcore.model.constraints import Banks, Island, Shore
from navcore.model.controls import Disc, Square
from navcore.model.flow import Flow
from navcore.model.goals import Circle, Segment
from navcore.model.polygon import Polygon
from navcore.model.problem import Problem
from navcore.model.tides import KNOT, tidal_flow
from navcore.planning import Departures, Passage, Sweep, departures, sweep
from navcore.search.results import Arc, Extremal, Field, Sample
from navcore.search.solver import fastest, solve
from navcore.support.errors import IncompleteSearchWarning, NoExtremalError, ProblemError

if TYPE_CHECKING:
    from navcore.ocean import read_currents as read_currents
    from navcore.proof import Proof, Reach, prove, reachable
    from navcore.shooting import Shot, shoot

sys.meta_path.append(AliasImporter())

# Loaded on first use, with the libraries that they need.
_ON_DEMAND = {
    "shoot": "navcore.shooting",
    "Shot": "navcore.shooting",
    "prove": "navcore.proof",
    "Proof": "navcore.proof",
    "reachable": "navcore.proof",
    "Reach": "navcore.proof",
    "read_currents": "navcore.ocean",
}


def __getattr__(name: str) -> Any:
    if name in _ON_DEMAND:
        return getattr(import_module(_ON_DEMAND[name]), name)
    if f"navcore.{name}" in ALIASES:
        return import_module(f"navcore.{name}")
    raise AttributeError(f"module 'navcore' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *_ON_DEMAND})


# Without `read_currents`, so that `from navcore import *` does not need the extra `ocean`.
__all__ = [
    "KNOT",
    "Arc",
    "Banks",
    "Certificate",
    "Circle",
    "Departures",
    "Disc",
    "Extremal",
    "Field",
    "Flow",
    "IncompleteSearchWarning",
    "Island",
    "NoExtremalError",
    "Passage",
    "Polygon",
    "Problem",
    "ProblemError",
    "Proof",
    "Reach",
    "Sample",
    "Segment",
    "Shore",
    "Shot",
    "Square",
    "Sweep",
    "departures",
    "explore",
    "fastest",
    "prove",
    "reachable",
    "shoot",
    "solve",
    "sweep",
    "tidal_flow",
    "verify",
]
