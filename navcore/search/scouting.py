"""A long voyage in three searches: for a deadline, for the way, and along that way exactly.

Among eddies, most of a search's steps go into new trajectories, each of which is integrated from
the place where its neighbours were last close. A *scout* allows itself larger errors, so it takes
longer steps and counts neighbours as close for longer. Its cost rises steeply with the time that
its corridor leaves to spare. So first a *pilot*, a scout that keeps only the lead of its front,
finds a good route, whose time is the deadline.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace

from navcore.search.attempt import Attempt
from navcore.search.corridor import LONGEST_TRIP, Corridor, corridor_cost, corridor_for, corridors
from navcore.search.engine.arrivals import SCOUTS_DOUBT
from navcore.search.outcome import Outcome
from navcore.search.progress import ProgressBar
from navcore.search.tubes import tube_round_routes
from navcore.search.workspace import Workspace

# A pilot keeps this many intervals for each time step of the trip. It is then a few per cent late
# at most, as a rule, and costs a small part of what follows.
_LEADERS = 1.0
# It has lost its way once it has taken this many times the steps that a corridor costs.
_PILOTS_PATIENCE = 4
# On a trip of fewer time steps than this, the second search costs what the scout has saved.
_SHORTEST_TRIP = 20
# A scout's budget is greater by this many times the cost of its corridor: it grows with the area.
_BUDGET_PER_COST = 15


def is_worth_scouting(workspace: Workspace) -> bool:
    """Only the disc in smooth open water is: a scout could misjudge a junction or a thin gap."""
    w = workspace.record
    problem = w["problem"]
    has_details = problem["shore_count"] or problem["piece_count"] or w["features"]["term_count"]
    is_plain = problem["disc"] and not has_details and w["scales"]["looseness"] == 1
    return bool(is_plain and _SHORTEST_TRIP <= abs(problem["goal"]) <= LONGEST_TRIP)


def piloted_corridors(
    new: Callable[..., Attempt], workspace: Workspace, bar: ProgressBar
) -> Iterable[Corridor]:
    """The one for a pilot's time, or else the graph's own.

    If the pilot's holds no route, the graph has misjudged this flow, so no other comes after it.
    """
    pilot = new(scouting=True, leaders=round(_LEADERS * workspace.record["scales"]["trip"]))
    is_over = pilot.advance(_PILOTS_PATIENCE * corridor_cost(workspace), bar)
    if is_over and (found := pilot.outcome()).traces:
        deadline = found.least_time * (1 + 2 * SCOUTS_DOUBT)
        if corridor := corridor_for(workspace, deadline, bar):
            return [corridor]
    return corridors(workspace, bar)


def run_scouted(
    new: Callable[..., Attempt], workspace: Workspace, corridor: Corridor, bar: ProgressBar
) -> Outcome | None:
    """The outcome within a corridor; None if only an exact search of all of it can tell."""
    scout = new(scouting=True, extra_steps=_BUDGET_PER_COST * corridor_cost(workspace))
    scout.confine(corridor)
    rough = scout.run(bar)
    if not rough.traces:
        # Its errors could put a route just past the horizon, or make near ties multiply.
        is_clear = not rough.troubles and corridor.deadline < scout.horizon
        return rough if is_clear and not rough.exhausted else None
    deadline = rough.least_time * (1 + SCOUTS_DOUBT)
    unseen = [trouble.soonest for trouble in rough.troubles.values()]
    if min(rough.untraced_at, corridor.deadline, scout.horizon, *unseen) < deadline:
        return None
    follower = new()
    start = complex(workspace.record["problem"]["start"])
    follower.confine(tube_round_routes(start, rough.traces, deadline))
    exact = follower.run(bar)
    if not abs(exact.least_time / rough.least_time - 1) < SCOUTS_DOUBT / 2:
        return None
    if rough.exhausted:
        exact = replace(
            exact, exhausted=True, searched_to=min(exact.searched_to, rough.searched_to)
        )
    return replace(exact, steps=exact.steps + rough.steps)
