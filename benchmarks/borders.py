"""Move a goal onto a border, where the best route changes its arcs, and look for a gap there.

Two of the search's families meet at a border. A random goal all but never falls between them.
"""

import cmath
import math
import random
import warnings
from collections.abc import Iterator

import navcore as nc

# Another kind of route is looked for at this many goals, within this share of the trip.
_TRIES, _REACH = 20, 0.5
# That many halvings come within 5e-9 of a trip of the border.
_HALVINGS = 26
# Across a border the time may differ by this share. More is a jump, as in a strong current.
_SMOOTH = 1e-5
# A jump is a gap if the time comes back at one of these shares of the trip beyond it.
_BEYOND = (1e-7, 1e-6, 1e-5, 1e-4, 1e-3)


def faults_at_a_border(route: nc.Extremal, seed: int) -> Iterator[tuple[str, str]]:
    """Each an outcome and its reason, as the judge has them."""
    try:
        yield from _faults(route, seed)
    except nc.NoExtremalError as error:
        yield "incomplete", str(error)


def _faults(route: nc.Extremal, seed: int) -> Iterator[tuple[str, str]]:
    problem = route.problem
    if not problem.target.is_point or not (ends := _two_sides(route, seed)):
        return
    (fast, quickest), (slow, other) = sorted(ends, key=lambda end: _time(end[1]))
    for each in filter(None, (quickest, other)):
        if not each.complete:
            yield "incomplete", f"to {each.problem.goal}: {each.limits[0]}"
        elif failed := nc.verify(each).failed:
            yield "uncertified", f"to {each.problem.goal}: {', '.join(failed)}"
    least = _time(quickest)
    if _time(other) <= least * (1 + _SMOOTH) or (other and not other.complete):
        return
    way = (slow - fast) / abs(slow - fast) * problem.distance
    halfway = min((least + _time(other)) / 2, 2 * least)
    if any(_time(_route_to(problem, slow + share * way)) < halfway for share in _BEYOND):
        times = f"{_time(other):.9g}, and {least:.9g} on both sides"
        yield "silent error", f"to {slow.real, slow.imag} it takes {times}"


_End = tuple[complex, nc.Extremal | None]


def _two_sides(route: nc.Extremal, seed: int) -> tuple[_End, _End] | None:
    """Two goals next to each other, of which only the first is reached by arcs like the route's."""
    problem, dice = route.problem, random.Random(seed)
    near: _End = complex(*problem.aim), route
    for _ in range(_TRIES):
        shift = cmath.rect(dice.uniform(0, _REACH), dice.uniform(0, math.tau))
        goal = near[0] + shift * problem.distance
        far = goal, _route_to(problem, goal)
        if far[1] and _arcs(far[1]) != _arcs(route):
            break
    else:
        return None
    for _ in range(_HALVINGS):
        goal = (near[0] + far[0]) / 2
        middle = goal, _route_to(problem, goal)
        near, far = (middle, far) if _arcs(middle[1]) == _arcs(route) else (near, middle)
    return near, far


def _route_to(problem: nc.Problem, goal: complex) -> nc.Extremal | None:
    """None if the goal is on land, or out of reach. A search that gives up says neither."""
    try:
        with warnings.catch_warnings(action="ignore", category=nc.IncompleteSearchWarning):
            return nc.fastest(problem.replace(goal=(goal.real, goal.imag)))
    except (nc.ProblemError, nc.NoExtremalError) as error:
        if "gave up" in str(error):
            raise
        return None


def _arcs(route: nc.Extremal | None) -> list[tuple[str, str | None]]:
    return [(arc.kind, arc.constraint) for arc in route.arcs] if route else []


def _time(route: nc.Extremal | None) -> float:
    return route.time if route else math.inf
