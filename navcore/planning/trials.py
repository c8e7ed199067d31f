"""One point of a sweep: change the problem, solve it, and keep only the gist."""

import dataclasses
import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from navcore.model.problem import Problem
from navcore.search.solver import optimum
from navcore.support.errors import NoExtremalError, ProblemError

#: What can vary besides the problem's parameters. No parameter can have these names.
DEPARTURE, SPEED = "<departure>", "<speed>"
_ARGUMENTS = {field.name for field in dataclasses.fields(Problem)}


class Trial(NamedTuple):
    """With no route, `time` is nan and `reason` says why."""

    time: float
    route: str = ""
    reason: str = ""
    limits: tuple[str, ...] = ()


def varied(problem: Problem, keys: Sequence[str], point: Sequence[float]) -> Problem:
    """The problem with each of `keys` set to its value in `point`."""
    values = dict(zip(keys, point, strict=True))
    changes: dict[str, Any] = {"departure": values.pop(DEPARTURE, problem.departure)}
    if SPEED in values:
        changes["controls"] = type(problem.controls)(values.pop(SPEED))
    if own := {name: values.pop(name) for name in _ARGUMENTS & values.keys()}:
        # `Problem.replace` would take these for its own arguments.
        changes["flow"] = problem.flow.replace(**own)
    return problem.replace(**changes, **values)


def attempt(
    problem: Problem, keys: Sequence[str], point: Sequence[float], horizon: float | None
) -> Trial:
    """Solve at one point. A point with no route, or no valid problem, is a result too."""
    try:
        route = optimum(varied(problem, keys, point), horizon)
    except (ProblemError, NoExtremalError) as error:
        return failed(error)
    return Trial(route.time, route.route, limits=route.limits)


def failed(error: Exception) -> Trial:
    """A point with no route. It is incomplete if the search gave up, since there may be one."""
    reason = str(error)
    return Trial(math.nan, reason=reason, limits=(reason,) * ("the search gave up" in reason))


def attempt_each(
    problem: Problem, keys: Sequence[str], horizon: float | None, points: Iterable[Sequence[float]]
) -> list[Trial]:
    """The task that a worker runs."""
    return [attempt(problem, keys, point, horizon) for point in points]
