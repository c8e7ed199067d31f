"""`departures` and `sweep`: check the input, and solve at every point."""

import itertools
import math
import reprlib
import warnings
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from functools import partial
from typing import Any, TypeVar, cast

import numpy as np

from navcore.model.problem import Problem
from navcore.planning.results import Departures, Sweep
from navcore.planning.trials import DEPARTURE, SPEED, attempt_each, varied
from navcore.planning.workers import check_executor, share
from navcore.search import driver
from navcore.support.errors import IncompleteSearchWarning, ProblemError, finite, positive

MOST_POINTS = 1_000_000

Result = TypeVar("Result", bound=Sweep)


def departures(
    problem: Problem,
    times: Iterable[float],
    executor: Executor | None = None,
    *,
    horizon: float | None = None,
    progress: bool = True,
) -> Departures:
    """The least travel time for each departure.

    Parameters
    ----------
    times : on the flow's clock, in any order. Each takes the place of the problem's departure.
    executor : any `concurrent.futures.Executor`; it is left open. By default, all cores.
    horizon : the longest travel time that counts as a route.
    progress : whether a long run shows a progress bar.

    A departure with no route is nan, with its reason. If any search met a limit of its own, the
    result says so, and so does one `IncompleteSearchWarning`.

    >>> from navcore import Disc, Flow
    >>> problem = Problem(Flow(0, "sin(t)/2"), (0, 0), (0, 1), Disc(1))
    >>> departures(problem, range(6)).best.departure
    1.0
    """
    _check_problem(problem)
    if hasattr(problem, "departures"):  # A voyage on a sea takes dates.
        return cast(Departures, problem.departures(times, executor, horizon, progress))
    grid = {DEPARTURE: _values(times, "the departure times")}
    return _run(Departures, problem, grid, executor, horizon, progress)


def sweep(
    problem: Problem,
    grid: Mapping[str, Iterable[float]] | None = None,
    /,
    *,
    executor: Executor | None = None,
    horizon: float | None = None,
    progress: bool = True,
    **values: Iterable[float],
) -> Sweep:
    """The least travel time for every combination of values, with an axis for each name.

    A name is a parameter of the flow, the speed or a shore, or else "departure" or the vehicle's
    "speed". Give the values as keywords, or in the mapping `grid`. The other arguments are
    those of `departures`.

    >>> from navcore import Disc, Flow
    >>> problem = Problem(Flow(0, "current", current=0), (0, 0), (0, 6), Disc(1))
    >>> sweep(problem, current=[0, 1], speed=[1, 2]).travel_times.round(6).tolist()
    [[6.0, 3.0], [3.0, 2.0]]
    """
    _check_problem(problem)
    if hasattr(problem, "departures"):
        raise ProblemError("real currents have nothing to sweep but dates; use departures.")
    if grid is not None and not isinstance(grid, Mapping):
        raise ProblemError(
            f"name what to sweep, as in sweep(problem, speed=[1, 2]), not {reprlib.repr(grid)}."
        )
    # A speed that is a formula is swept through its parameters.
    keys = {"departure": DEPARTURE} | ({} if problem.controls.varies else {"speed": SPEED})
    keys |= {name: name for name in problem.parameters}
    axes = {}
    for name, given in itertools.chain((grid or {}).items(), values.items()):
        if name not in keys:
            raise ProblemError(
                f"{reprlib.repr(name)} cannot be swept; this problem has: {', '.join(keys)}."
            )
        if keys[name] in axes:
            raise ProblemError(f"the values of {name} are given twice; give them once.")
        axes[keys[name]] = _values(given, f"the values of {name}")
    if not axes:
        raise ProblemError(f"there is nothing to sweep; give values for any of: {', '.join(keys)}.")
    return _run(Sweep, problem, axes, executor, horizon, progress)


def _check_problem(problem: Any) -> None:
    if not isinstance(problem, Problem):
        raise ProblemError(f"the problem must be a Problem, not {reprlib.repr(problem)}.")


def _values(given: Any, part: str) -> tuple[float, ...]:
    wanted = f"{part} must be a list or an array of numbers"
    try:
        if isinstance(given, str | bytes | Mapping | set | frozenset):
            raise TypeError
        values = list(itertools.islice(given, MOST_POINTS + 1))
    except TypeError:
        raise ProblemError(f"{wanted}, not {reprlib.repr(given)}.") from None
    if not 0 < len(values) <= MOST_POINTS:
        raise ProblemError(f"{wanted}, at least one and at most {MOST_POINTS:,}.")
    # These would pass for a count of nanoseconds.
    if any(isinstance(value, np.datetime64 | np.timedelta64) for value in values):
        raise ProblemError(f"{wanted} in the flow's own unit of time, not dates or durations.")
    return tuple(finite(value, f"each of {part}") for value in values)


def _run(
    kind: type[Result],
    problem: Problem,
    grid: dict[str, tuple[float, ...]],
    executor: Executor | None,
    horizon: float | None,
    progress: bool,
) -> Result:
    check_executor(executor)
    horizon = None if horizon is None else positive(horizon, "the horizon")
    if (count := math.prod(map(len, grid.values()))) > MOST_POINTS:
        raise ProblemError(
            f"the sweep has {count:,} points, and the limit is {MOST_POINTS:,}; give fewer values."
        )
    keys, points = tuple(grid), list(itertools.product(*grid.values()))
    _check_some_point_is_valid(problem, keys, points)
    driver.prepare()  # Here, where Ctrl-C can end a first compilation.
    trials = share(partial(attempt_each, problem, keys, horizon), points, executor, progress)
    result = kind(problem, horizon, keys, tuple(grid.values()), tuple(trials))
    for limit in result.limits:
        warnings.warn(f"the search may be incomplete {limit}", IncompleteSearchWarning, 3)
    return result


def _check_some_point_is_valid(
    problem: Problem, keys: tuple[str, ...], points: list[tuple[float, ...]]
) -> None:
    first_error = None
    for point in points:
        try:
            varied(problem, keys, point)
        except ProblemError as error:
            first_error = first_error or error
        else:
            return
    raise ProblemError(f"no point of the sweep is valid. At the first, {first_error}")
