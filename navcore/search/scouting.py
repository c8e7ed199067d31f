"""A long voyage in two searches: a loose one for the way, and an exact one along that way alone.

Among eddies, most of a search's steps go into new trajectories, each of which is integrated from
the place where its neighbours were last close. A *scout* allows itself larger errors, so it takes
longer steps and counts neighbours as close for longer.
"""

from collections.abc import Callable
from dataclasses import replace

from navcore.search.attempt import Attempt
from navcore.search.corridor import Corridor, corridor_cost
from navcore.search.outcome import Outcome
from navcore.search.progress import ProgressBar
from navcore.search.tubes import tube_round_routes
from navcore.search.workspace import Workspace

# A scout's errors are this many times the usual. Its time then has about eight digits.
_LOOSENESS = 1e4
# The exact route may be later than the scout's by this share.
_SAME_ROUTE = 1e-7
# On a trip of fewer time steps than this, the second search costs what the scout has saved.
_SHORTEST_TRIP = 50
# A scout's budget is greater by this many times the cost of its corridor: it grows with the area.
_BUDGET_PER_COST = 15


def is_worth_scouting(workspace: Workspace) -> bool:
    """Only the disc in smooth open water is: a scout could misjudge a junction or a thin gap."""
    w = workspace.record
    problem = w["problem"]
    has_details = problem["shore_count"] or problem["piece_count"] or w["features"]["term_count"]
    is_plain = problem["disc"] and not has_details and w["scales"]["looseness"] == 1
    return bool(is_plain and abs(problem["goal"]) >= _SHORTEST_TRIP)


def run_scouted(
    new: Callable[..., Attempt], workspace: Workspace, corridor: Corridor, bar: ProgressBar
) -> Outcome | None:
    """The outcome within a corridor; None if only an exact search of all of it can tell."""
    scout = new(looseness=_LOOSENESS, extra_steps=_BUDGET_PER_COST * corridor_cost(workspace))
    scout.confine(corridor)
    rough = scout.run(bar)
    if not rough.traces:
        # Its errors could put a route just past the horizon, or make near ties multiply.
        is_clear = not rough.troubles and corridor.deadline < scout.horizon
        return rough if is_clear and not rough.exhausted else None
    if any(trouble.soonest < rough.least_time for trouble in rough.troubles.values()):
        return None
    follower, deadline = new(), rough.least_time * (1 + _SAME_ROUTE)
    start = complex(workspace.record["problem"]["start"])
    follower.confine(tube_round_routes(start, rough.traces, deadline))
    exact = follower.run(bar)
    if not exact.traces:
        return None
    if rough.exhausted:
        exact = replace(
            exact, exhausted=True, searched_to=min(exact.searched_to, rough.searched_to)
        )
    return replace(exact, steps=exact.steps + rough.steps)
