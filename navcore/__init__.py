"""Time-optimal navigation in a current, by the maximum principle."""

from navcore.certificate import Certificate, verify
from navcore.constraints import Banks, Island, Shore
from navcore.controls import Disc, Square
from navcore.errors import IncompleteSearchWarning, NoExtremalError, ProblemError
from navcore.explorer import explore
from navcore.extremal import Arc, Extremal, Field, Sample
from navcore.flow import Flow
from navcore.planning import Departures, Passage, Sweep, departures, sweep
from navcore.problem import Problem
from navcore.solver import fastest, solve
from navcore.tides import tidal_flow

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
