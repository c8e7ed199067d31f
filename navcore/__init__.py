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
<Extremal: time 3.63460983, left bank>
>>> nc.verify(route).ok
True
>>> len(nc.solve(problem, horizon=6).extremals)
13

`route.plot()` draws it, and `nc.explore(problem)` gives it sliders in a notebook.
"""

import sys
from importlib import import_module
from typing import Any

from navcore.aliases import ALIASES, AliasImporter
from navcore.checks.certificate import Certificate, verify
from navcore.explorer import explore
from navcore.model.constraints import Banks, Island, Shore
from navcore.model.controls import Disc, Square
from navcore.model.flow import Flow
from navcore.model.problem import Problem
from navcore.model.tides import tidal_flow
from navcore.planning import Departures, Passage, Sweep, departures, sweep
from navcore.search.results import Arc, Extremal, Field, Sample
from navcore.search.solver import fastest, solve
from navcore.support.errors import IncompleteSearchWarning, NoExtremalError, ProblemError

sys.meta_path.append(AliasImporter())

# Loaded on first use, with the libraries that they need.
_ON_DEMAND = {
    "shoot": "navcore.shooting",
    "Shot": "navcore.shooting",
    "prove": "navcore.proof",
    "Proof": "navcore.proof",
    "reachable": "navcore.proof",
    "Reach": "navcore.proof",
    "Polygon": "navcore.model.polygon",
    "Circle": "navcore.model.goals",
    "Segment": "navcore.model.goals",
    "read_currents": "navcore.ocean",
    "KNOT": "navcore.model.tides",
}


def __getattr__(name: str) -> Any:
    if name in _ON_DEMAND:
        return getattr(import_module(_ON_DEMAND[name]), name)
    if f"navcore.{name}" in ALIASES:
        return import_module(f"navcore.{name}")
    raise AttributeError(f"module 'navcore' has no attribute {name!r}")


__all__ = [
    "Arc",
    "Banks",
    "Certificate",
    "Departures",
    "Disc",
    "Extremal",
    "Field",
    "Flow",
    "IncompleteSearchWarning",
    "Island",
    "NoExtremalError",
    "Passage",
    "Problem",
    "ProblemError",
    "Sample",
    "Shore",
    "Square",
    "Sweep",
    "departures",
    "explore",
    "fastest",
    "solve",
    "sweep",
    "tidal_flow",
    "verify",
]
