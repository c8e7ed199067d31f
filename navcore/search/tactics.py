"""How `fastest` answers a search that proves costly: with a corridor, or with shorter time steps.

Only the end of a time step drops anything. A small strong eddy can wind the front up many times
within one, and so *trap* the search there. It is then begun again, with that stretch cut finer.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from navcore.model.problem import Problem
from navcore.search.attempt import Attempt
from navcore.search.corridor import Corridor, corridor_cost, corridor_to_beat, corridors
from navcore.search.outcome import Outcome, beats, is_sooner
from navcore.search.progress import ProgressBar
from navcore.search.scouting import is_worth_scouting, piloted_corridors, run_scouted
from navcore.search.tubes import tubes_round_graph_path
from navcore.search.waterways import land_bars_the_way

# A front of this many trajectories may gain by a corridor. Until it does, it is looked at again
# whenever its steps have grown by the second factor.
_CROWD, _PATIENCE = 100, 1.5
# No search does before the first number of steps, and any may after the second.
_EASY, _HARD = 15_000, 50_000
# A long voyage among eddies shows itself sooner, so it is looked at this many times before that.
_EARLY_LOOKS = 2
# A pilot, a corridor and a scout together cost about this many times `corridor_cost`.
_SCOUTING_COST = 6
# A front within so many time steps' travel of the goal has too little left to repay a corridor.
_LAST_STRETCH = 2
#: A costly trip past a thin feature takes at least this many time steps.
MANY_TIME_STEPS = 48
# A time step is a trap once it has taken this many steps, and this share of all before it.
_TRAP_STEPS, _TRAP_SHARE = 30_000, 0.5
# A time step that was passed before, and now seems a trap, gets this many times the steps.
_SECOND_CHANCE = 4
# The steps between two looks for a trap.
_LOOK_EVERY = 5000
# The front enters a trap before it shows, so this many time steps are cut, each into so many parts.
_CUT_TIME_STEPS, _PARTS = 3, 3
# Enough for a few eddies, each of which is cut a few times.
_MOST_PLANS = 10
# A search for a known route's time is short, or of no use. It ends this share of the time later.
_CONFIRMING_BUDGET, _PAST_A_KNOWN_ROUTE = 0.05, 1e-4

_New = Callable[..., Attempt]


def run_to_first(problem: Problem, new: _New, given: Corridor | None, bar: ProgressBar) -> Outcome:
    """Search until the first arrival. `new` begins an attempt."""
    current = new()
    if given:
        return _run_within(current, given, bar)
    # An easy problem is over before a corridor would have paid.
    steps = _EASY / _PATIENCE**_EARLY_LOOKS
    while not current.advance(steps, bar):
        if _will_repay_a_scout(current) or _would_have_repaid_a_corridor(current, steps):
            break
        steps *= _PATIENCE
    else:
        return current.outcome()
    if land_bars_the_way(problem):
        return replace(current.outcome(), searched_to=math.inf)
    if _has_long_time_steps(current):
        finer = partial(new, fewest_time_steps=MANY_TIME_STEPS)
        return _with_some_route(_run_finer_first(current, new, finer, bar), finer, bar)
    return _with_some_route(_run_in_corridors(current, new, bar), new, bar)


def _with_some_route(outcome: Outcome, new: _New, bar: ProgressBar) -> Outcome:
    """If the budget ran out with no arrival, thin out the front to find a route."""
    if outcome.traces or not outcome.exhausted:
        return outcome
    surveyed = new()
    surveyed.advance(0)
    thinned = partial(new, effort=replace(surveyed.effort, thin_out=True))
    has_graph = False
    for ever_wider in (corridors, tubes_round_graph_path):
        for corridor in ever_wider(surveyed.workspace, bar):
            found, has_graph = _run_within(thinned(), corridor, bar), True
            if found.traces:
                confirmed = _confirmed(found, new, surveyed, bar)
                return confirmed or replace(outcome, traces=found.traces)
            if found.exhausted:
                break
    return outcome if has_graph else replace(outcome, traces=thinned().run(bar).traces)


def _confirmed(found: Outcome, new: _New, surveyed: Attempt, bar: ProgressBar) -> Outcome | None:
    """A route's own time is the tightest deadline. With it, the whole front may yet arrive."""
    if not (found.exhausted or is_sooner(found.soonest, found.least_time)):
        return found  # The bounds on the current allow nothing faster.
    deadline = found.least_time * (1 + _PAST_A_KNOWN_ROUTE)
    corridor = corridor_to_beat(surveyed.workspace, deadline, bar)
    if not (corridor and corridor.latest.size):
        return None
    brief = replace(surveyed.effort, budget=_CONFIRMING_BUDGET * surveyed.effort.budget)
    exact = _run_within(new(effort=brief), corridor, bar)
    return exact if exact.traces and not exact.exhausted else None


def _run_within(attempt: Attempt, corridor: Corridor, bar: ProgressBar) -> Outcome:
    attempt.confine(corridor)
    return attempt.run(bar)


def _run_finer_first(current: Attempt, new: _New, finer: _New, bar: ProgressBar) -> Outcome:
    second = finer()
    second.advance(0)
    outcome = _run_in_corridors(second, finer, bar)
    if not _is_in_doubt(outcome):
        return replace(outcome, steps=outcome.steps + current.steps)
    # Where countless routes tie, short time steps only make more of them. So go on with the long.
    other = _run_in_corridors(current, new, bar)
    is_better = beats(other.least_time, outcome.least_time, wins_a_tie=not _is_in_doubt(other))
    best = other if is_better else outcome
    return replace(best, steps=outcome.steps + other.steps)


def _is_in_doubt(outcome: Outcome) -> bool:
    return outcome.exhausted or outcome.gap is not None


def _run_in_corridors(current: Attempt, new: _New, bar: ProgressBar) -> Outcome:
    spent, workspace = 0, current.workspace
    is_scouted = is_worth_scouting(workspace)
    for corridor in (
        piloted_corridors(new, workspace, bar) if is_scouted else corridors(workspace, bar)
    ):
        outcome = None
        if is_scouted:
            spent += current.steps
            current.arena.release()
            current, outcome = new(), run_scouted(new, workspace, corridor, bar)
        if not outcome:
            current.confine(corridor)
            outcome = _run_past_traps(current, new, bar)
        spent += outcome.steps
        if outcome.traces or outcome.exhausted or corridor.deadline >= current.horizon:
            return replace(outcome, steps=spent)
        current = new()
    outcome = _run_past_traps(current, new, bar)
    return replace(outcome, steps=spent + outcome.steps)


def _would_have_repaid_a_corridor(attempt: Attempt, steps: float) -> bool:
    may_gain = steps > _HARD or (_is_crowded(attempt) and not _is_about_to_arrive(attempt))
    return may_gain and steps >= max(_EASY, corridor_cost(attempt.workspace))


def _will_repay_a_scout(attempt: Attempt) -> bool:
    """The steps to come are taken to grow with the area that the front covers."""
    workspace = attempt.workspace
    done = 1 - workspace.record["progress"]["nearest"] / workspace.record["scales"]["trip"]
    is_costly = attempt.steps > _SCOUTING_COST * corridor_cost(workspace) * done**2
    return is_costly and is_worth_scouting(workspace) and _is_crowded(attempt)


def _is_crowded(attempt: Attempt) -> bool:
    return bool(attempt.time_steps["reached_count"][-2:].max() > _CROWD)


def _is_about_to_arrive(attempt: Attempt) -> bool:
    return bool(attempt.workspace.record["progress"]["nearest"] < _LAST_STRETCH)


def _has_long_time_steps(attempt: Attempt) -> bool:
    """Whether they are few, and there is a thin feature to make them costly."""
    w = attempt.workspace.record
    are_few = abs(w["problem"]["goal"]) < MANY_TIME_STEPS / 2
    return bool(are_few and w["features"]["term_count"] and not w["problem"]["cell"])


def _run_past_traps(first: Attempt, new: _New, bar: ProgressBar) -> Outcome:
    """If shorter time steps do not get past, the first attempt goes on."""
    if first.workspace.record["problem"]["cell"]:  # Gridded data has nothing finer than a cell.
        return first.run(bar)
    if _ends_untrapped(first, bar):
        return first.outcome()
    outcome, spent = _run_finer(first, new, bar)
    outcome = outcome or first.run(bar)
    return replace(outcome, steps=first.steps + spent)


def _run_finer(first: Attempt, new: _New, bar: ProgressBar) -> tuple[Outcome | None, int]:
    """The outcome with each trap cut finer, or None; and the steps that this took."""
    trapped, spent = first, 0
    for _ in range(_MOST_PLANS):
        end, length = trapped.time_steps[["end", "length"]][-1].item()
        trap_start = end - length
        trapped = new(plan=_cut_finer(trapped))
        trapped.advance(0)
        if first.corridor:
            trapped.confine(first.corridor)
        has_ended = _ends_untrapped(trapped, bar)
        if not has_ended and _is_before(trapped, trap_start):
            has_ended = _ends_untrapped(trapped, bar, _SECOND_CHANCE)
        spent += trapped.steps
        if has_ended:
            outcome = trapped.outcome()
            return None if outcome.exhausted else outcome, spent
        # If the trap has moved back, it is the front itself that is costly.
        if spent > first.budget or _is_before(trapped, trap_start):
            break
    return None, spent


def _is_before(attempt: Attempt, time: float) -> bool:
    """Whether the time step that the front is crossing ends before that time."""
    return bool(attempt.time_steps["end"][-1] < time)


def _ends_untrapped(attempt: Attempt, bar: ProgressBar, patience: float = 1) -> bool:
    count, before = 0, 0
    while not attempt.advance(attempt.steps + _LOOK_EVERY, bar):
        if len(attempt.time_steps) > count:
            count, before = len(attempt.time_steps), attempt.steps
        if attempt.steps - before > max(patience * _TRAP_STEPS, _TRAP_SHARE * before):
            return False
    return True


def _cut_finer(trapped: Attempt) -> list[float]:
    """The lengths of new time steps, up to the end of the trap."""
    lengths = trapped.time_steps["length"]
    kept, cut = lengths[:-_CUT_TIME_STEPS], float(lengths[-_CUT_TIME_STEPS:].sum())
    count = math.ceil(_PARTS * cut / lengths[-1])
    return [*kept, *[cut / count] * count]
