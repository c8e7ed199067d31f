"""When to leave: the fastest route for many departures, or many values of any parameter."""

from navcore.planning.results import Departures, Passage, Sweep
from navcore.planning.sweeping import departures, sweep

__all__ = ["Departures", "Passage", "Sweep", "departures", "sweep"]
