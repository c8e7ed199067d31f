"""The retreat from a shore and the dash back to it, which `search.waits` asks of the front."""

from navcore.compiler.compiling import compiled
from navcore.search.engine.dynamics import strongest_control
from navcore.search.engine.memory import Workspace
from navcore.search.engine.plane import unit
from navcore.search.engine.records import FREE, State, TimeStep

# A time step that ends on a cue is between these multiples of its usual length.
_CUED = (0.1, 1.3)


@compiled
def end_on_cue(w: Workspace, new: TimeStep, start: float) -> None:
    """The front turns only at the end of a time step, so fit one to the retreat and the dash."""
    if w.front.dash_at > 0:
        return
    cue = w.settings.dash_at if w.front.retreat_at > 0 else w.settings.retreat_at
    left = cue / w.scales.time_unit - start
    if left <= _CUED[1] * new.length:
        new.length = max(left, _CUED[0] * new.length)
        new.end = start + new.length
        if w.front.retreat_at > 0 or w.settings.retreat_at == w.settings.dash_at:
            w.front.dash_at = new.end
        w.front.retreat_at = w.front.retreat_at or new.end


@compiled
def turn_on_cue(w: Workspace, s: State) -> None:
    """Retreat from a shore, or dash for it. The hold that follows makes p zero until then."""
    if s.t > 0 and s.t in (w.front.retreat_at, w.front.dash_at):
        across = w.settings.shoreward if s.t == w.front.dash_at else -w.settings.shoreward
        s.p = unit(across + w.settings.alongshore)
        s.mode, s.u, s.holds_left = FREE, strongest_control(w, s.p), max(s.holds_left, 1)


@compiled
def is_dashing(w: Workspace, s: State) -> bool:
    is_due = 0 < w.front.retreat_at <= s.t <= w.settings.dash_until / w.scales.time_unit
    return is_due and s.holds_left > 0
