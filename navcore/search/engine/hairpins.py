"""A trajectory that a strong current turns round may pass the goal twice in one step.

A step keeps one peak for each watcher. It must be that of the way on which it advances, where
lambda > 0: the way out as the current grows, and the way back as it slackens.
"""

from navcore.compiler.compiling import compiled, inlined, separate
from navcore.compiler.tableau import END
from navcore.search.engine.dynamics import motion
from navcore.search.engine.memory import Workspace, stage, watch
from navcore.search.engine.plane import dot
from navcore.search.engine.records import State
from navcore.search.engine.stepper import interpolate
from navcore.search.engine.watchers import locate, probe

# After so many halvings of a step, a goal that lies short of the turn is within a touch of it.
_HALVINGS = 20


@inlined
def turns_round(w: Workspace, s: State, p: complex) -> bool:
    """Whether <p, x'> passes through zero in the latest step, which ends with this p."""
    return dot(p, stage(w, END).x) * dot(s.p, stage(w, 0).x) < 0


@separate
def advancing_peak(
    w: Workspace, s: State, watcher: int, h: float, peak: float, last_slope: float
) -> float:
    """The fraction of the step at which it passes while it advances; or else the `peak` given."""
    sets_out = dot(s.p, stage(w, 0).x) > 0
    end, slope = (0.0, watch(w, watcher).slope) if sets_out else (1.0, last_slope)
    if (slope > 0) != sets_out or (peak <= 1 and _advances(w, s, h, peak)):
        return peak
    beyond_turn = 1 - end
    for _ in range(_HALVINGS):
        middle = (end + beyond_turn) / 2
        if not _advances(w, s, h, middle):
            beyond_turn = middle
            continue
        there = probe(w, s, watcher, h, middle)[1]
        if (there > 0) != sets_out:
            return locate(w, s, watcher, h, 1, end, middle, slope, there)
        end, slope = middle, there
    return peak


@compiled
def _advances(w: Workspace, s: State, h: float, fraction: float) -> bool:
    x, p = interpolate(w, s, h, fraction)
    return dot(p, motion(w, s, s.t + fraction * h, x, p)[0]) > 0
