"""Put into words what a search could not do. A cause is named only when it is established."""

import math
from typing import NamedTuple

from navcore.search.outcome import Outcome, is_sooner

_BUDGET = "its budget ran out at time {}; raise `budget`, or choose a shorter horizon."
_UNSOUND = "a route of time {} failed its final check, and was left out."
_MANY = "too many routes arrive to be kept, from time {} on; choose a shorter horizon."
_UNCONFIRMED = "a closer look did not confirm the extremals from time {} on; raise `resolution`."
_CONTINUUM = (
    "from time {} on, there are extremals with lambda = 0 that leave a control undecided. They may "
    "arrive at every time, and only some are listed."
)
_RECEDING = "the best route found has lambda < 0, so there is a faster one; raise `resolution`."
_GRAZES = (
    "the fastest route arrives with lambda close to 0, as on the very edge of what can be reached. "
    "Its time may be right to only three or four digits."
)
_RIMS = (
    "in still water among several patches of current, a slower extremal may join a lane where "
    "their faint rims meet. Not all such routes are found."
)
# A feature that is too thin can also stall the integrator, so it is named first.
_TROUBLES = {
    "tip": "a faster route may dawdle so as to pass {place} at time {time}, just as the current "
    "there slackens. Such routes are not searched; nc.prove bounds what they can gain.",
    "slow_tip": "a slower extremal may pass {place} at time {time}, just as the current there "
    "slackens. Not all such routes are searched; a shorter horizon leaves them out.",
    "wait": "the best route may keep off the shore until the tide slackens at time {time}, and "
    "then wait near {place} to be pushed off. None was found; nc.prove bounds what it can gain.",
    "too_thin": "a formula has a feature too thin to be resolved, near {place} at time {time}.",
    "stalled": "the equations could not be integrated past {place} at time {time}. If the flow is "
    "singular or undefined there, smooth the formula, or cover the place with land.",
    "outrun": "the current changes, and outruns the vehicle beside a polygon, near {place} at time "
    "{time}. Routes that wait on a polygon are not searched; they are on an Island or a Shore.",
    "needle": "a very thin tip of a polygon all but touches other land near {place}, and routes "
    "may be missed there. Let the two overlap, or leave a clear gap.",
    "rock": "without its tiniest pieces of land, the trip takes only {time}. Their size does not "
    "explain that, so a route past them may have been missed. Make them larger, or leave them out.",
    "unresolved": "neighbouring routes part too sharply to be resolved, near {place} at "
    "time {time}.",
}
# These routes are never optimal, so only a field misses them.
_ENDLESS = {
    "chattered": "near {place} at time {time} there are extremals that switch ever faster around a "
    "slow lane, without number. They are not optimal, and only some are listed.",
    "circled": "near {place} at time {time} there are extremals that make lap after lap of a small "
    "island. They are not optimal, and only some are listed.",
}
# A search that has gone on this many times as long as the trip takes in still water, and whose
# nearest approach lies in the first part of that, has given the vehicle a fair chance.
_FAIR_CHANCE, _STILL_CLOSING = 10, 0.7


class Prospects(NamedTuple):
    #: How long the trip takes in still water: infinity if land bars it, and None if not known.
    still_water_time: float | None
    #: Whether the current never outruns the vehicle.
    is_weak: bool
    #: Whether the search finds no route in still water either, though land leaves a way.
    is_lost: bool


def limits_met(outcome: Outcome, until: float, *, of_field: bool = False) -> tuple[str, ...]:
    """A sentence for each limit that may hide a route which arrives before `until`."""
    times = {_BUDGET: outcome.searched_to, _UNSOUND: outcome.unsound_at, _MANY: outcome.untraced_at}
    times |= {_UNCONFIRMED: outcome.unconfirmed_at, _CONTINUUM: outcome.continuum_at}
    sentences = [text.format(f"{time:.6g}") for text, time in times.items() if time < until]
    sentences += [_RECEDING] * (outcome.receding_at <= until < math.inf)
    sentences += [_GRAZES] * outcome.grazes + [_RIMS] * outcome.among_rims
    for name, text in (_TROUBLES | _ENDLESS if of_field else _TROUBLES).items():
        trouble = outcome.troubles.get(name)
        if trouble and (trouble.soonest < until if of_field else is_sooner(trouble.soonest, until)):
            sentences.append(text.format(place=_point(trouble.place), time=f"{trouble.time:.6g}"))
    return tuple(sentences)


def why_nothing_arrives(outcome: Outcome, prospects: Prospects) -> str:
    """For a search with no horizon."""
    still_water_time, is_weak, is_lost = prospects
    reached, nearest = outcome.searched_to, _nearest(outcome)
    if still_water_time == math.inf:
        return (
            "no route reaches the goal: land is in the way, since there is none in still water "
            "either. Move the goal, or open a passage."
        )
    if limits := limits_met(outcome, reached):
        return f"the search gave up without a route: {limits[0]} {nearest}"
    if is_lost:
        return f"the search gave up without a route, though land leaves a way. {nearest}"
    is_long_enough = still_water_time is not None and reached > _FAIR_CHANCE * still_water_time
    if is_weak and is_long_enough:
        return (
            "the search gave up without a route, though there is one: the current never outruns "
            f"the vehicle, and land leaves a way. {nearest} Raise `resolution`."
        )
    had_a_chance = reached == math.inf or (
        is_long_enough and outcome.nearest_at < _STILL_CLOSING * reached
    )
    if not had_a_chance:
        return (
            f"the search gave up without a route: its budget ran out at time {reached:.3g}. "
            f"{nearest} Raise `budget`, or choose a nearer goal."
        )
    within = "" if reached == math.inf else f" within time {reached:.3g}"
    facts = f"no route reaches the goal{within}. {nearest}"
    later = " A larger `budget` looks for a slower route." * outcome.exhausted
    if still_water_time is None:
        return facts + later
    return (
        f"{facts} The current is too strong{' for that' * outcome.exhausted}: without it the trip "
        f"would take {still_water_time:.3g}. Raise the speed, or move the goal.{later}"
    )


def why_too_late(outcome: Outcome, horizon: float) -> str:
    """For a search with no horizon, whose best route arrives after the one given."""
    if limits := limits_met(outcome, horizon):
        return (
            f"the search gave up without a route within the horizon {horizon:.6g}: {limits[0]} "
            f"The fastest that it found takes {outcome.least_time:.7g}."
        )
    found = " found" * bool(limits_met(outcome, outcome.least_time))
    return (
        f"the horizon {horizon:.6g} is too short: the fastest route{found} takes "
        f"{outcome.least_time:.7g}. Raise the horizon, or leave it out."
    )


def _nearest(outcome: Outcome) -> str:
    return f"The nearest came to {_point(outcome.nearest_place)}, about {outcome.nearest:.2g} away."


def _point(place: tuple[float, float]) -> str:
    return "({:.4g}, {:.4g})".format(*place)
