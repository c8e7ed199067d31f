"""Time-optimal navigation in a current, by the maximum principle."""

from navcore.constraints import Banks, Island, Shore
from navcore.controls import Disc, Square
from navcore.errors import IncompleteSearchWarning, NoExtremalError, ProblemError
from navcore.flow import Flow
from navcore.problem import Problem

__all__ = [
    "Banks",
    "Disc",
    "Flow",
    "IncompleteSearchWarning",
    "Island",
    "NoExtremalError",
    "Problem",
    "ProblemError",
    "Shore",
    "Square",
]
