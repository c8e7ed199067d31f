"""Note where the search meets a limit of its own, so that the result can say so."""

from navcore.compiler.compiling import separate
from navcore.search.engine.memory import Limit, Workspace
from navcore.search.engine.pruning import earliest_arrival


@separate
def meet(w: Workspace, limit: Limit, t: float, x: complex) -> None:
    """Of the places where a limit is met, keep the one from which a route could arrive first."""
    soonest = earliest_arrival(w, t, x)
    if not soonest >= t:
        soonest = t
    if soonest < limit.soonest and not w.scratch.tracing:
        limit.t, limit.x, limit.soonest = t, x, soonest
