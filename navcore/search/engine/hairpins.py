"""A trajectory that a growing current turns back may pass the goal twice in one step.

A step keeps one peak for each watcher. It must be that of the way out, where lambda > 0.
"""

from navcore.compiler.compiling import compiled, inlined, separate
from navcore.compiler.tableau import END
from navcore.search.engine.dynamics import motion
from navcore.search.engine.memory import Workspace, stage, watch
from navcore.search.engine.plane import dot
from navcore.search.engine.records import State
from navcore.search.engine.stepper import interpolate
from navcore.search.engine.watchers import locate, probe

# After so many halvings of a step, a goal that lies before the turn is within a touch of it.
_HALVINGS = 20


@inlined
def turns_back(w: Workspace, s: State, p: complex) -> bool:
    """Whether <p, x'> falls through zero in the latest step, which ends with this p."""
    return dot(p, stage(w, END).x) < 0 < dot(s.p, stage(w, 0).x)


@separate
def peak_on_the_way_out(w: Workspace, s: State, watcher: int, h: float, peak: float) -> float:
    """The fraction of the step at which it passes before it turns; or else the `peak` given."""
    before, after, rising = 0.0, 1.0, watch(w, watcher).slope
    if rising <= 0 or (peak <= 1 and _advances(w, s, h, peak)):
        return peak
    for _ in range(_HALVINGS):
        middle = (before + after) / 2
        if not _advances(w, s, h, middle):
            after = middle
            continue
        slope = probe(w, s, watcher, h, middle)[1]
        if slope <= 0:
            return locate(w, s, watcher, h, 1, before, middle, rising, slope)
        before, rising = middle, slope
    return peak


@compiled
def _advances(w: Workspace, s: State, h: float, fraction: float) -> bool:
    x, p = interpolate(w, s, h, fraction)
    return dot(p, motion(w, s, s.t + fraction * h, x, p)[0]) > 0
