"""Search ever wider corridors until a route arrives, or say why none does."""

import math
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from navcore.ocean.dates import duration_text
from navcore.ocean.earth import Array, place_text
from navcore.ocean.routing.chart import Chart
from navcore.ocean.routing.plane import PlaneProblem
from navcore.ocean.routing.scouting import Scout, is_outrun, waiting_may_pay
from navcore.search import looks, solver
from navcore.search.attempt import Effort
from navcore.search.corridor import Corridor
from navcore.search.outcome import Outcome
from navcore.search.resolutions import no_worse_first
from navcore.search.results import Extremal
from navcore.support.errors import NoExtremalError

if TYPE_CHECKING:
    from navcore.ocean.voyage import Voyage

# The deadlines, over the time of a route on the graph; or if the graph has none that does not
# wait or cut a corner, over the time of one that does.
_DELAYS, _DELAYS_IF_UNSURE = (1.001, 1.03, 1.25), (1.1, 1.6, 3.0, 10.0)
# The graph's time is good to this share, or to the second where the current outruns the vehicle.
_GRAPH_ERROR, _GRAPH_ERROR_IF_OUTRUN = 0.03, 0.1
# A route is tested for land this often between two points of the shoreline. In such spacings, it
# may be this far inside by the search's own tolerance.
_TESTS_PER_POINT, _ASHORE = 2, 1e-3
# A search that met a limit is repeated with this many times the resolution.
_FINER = 4
# A chart of more nodes than this to a side gets this many times the usual budget.
_LONG, _LONG_BUDGET = 500, 2


def extremal_of(
    voyage: "Voyage", horizon: float, effort: Effort, still: bool = False
) -> tuple[Extremal, Chart]:
    """The fastest route on the voyage's chart. In `still` water that is the shortest way."""
    limit = math.inf if still else min(horizon, voyage.time_left)
    scout = Scout(voyage, limit, still)
    estimate = scout.estimate(generous=False)
    is_sure = estimate <= limit and estimate < math.inf
    hope = estimate if is_sure else scout.estimate(generous=True)
    if hope > limit or hope == math.inf:
        raise NoExtremalError(_why_none(scout, horizon, estimate, ()))
    delays = _DELAYS if is_sure else _DELAYS_IF_UNSURE
    limits: tuple[str, ...] = ()
    for number, deadline in enumerate(sorted({min(delay * hope, limit) for delay in delays})):
        if number or not is_sure:
            scout.cover(deadline)
        latest = scout.corridor(deadline)
        holds = waiting_may_pay(scout.chart, latest)
        route, limits, exhausted = _search(scout.chart, latest, deadline, holds, effort)
        if route is None and exhausted:  # Any extremal is better than none. The limits say so.
            latest = scout.corridor(deadline, generous=holds)
            route = _search(scout.chart, latest, deadline, False, effort)[0]
        if route is not None:
            error = _GRAPH_ERROR_IF_OUTRUN if is_outrun(scout.chart) else _GRAPH_ERROR
            if route.time > (1 + error) * estimate:
                limits += (f"a route of straight legs seems to take {duration_text(estimate)}.",)
            return replace(route, limits=limits), scout.chart
        if exhausted:
            break
    raise NoExtremalError(_why_none(scout, horizon, estimate, limits, deadline))


def _search(
    chart: Chart, latest: Array, deadline: float, holds: bool, effort: Effort
) -> tuple[Extremal | None, tuple[str, ...], bool]:
    """The fastest route by the deadline, the limits that were met, and whether the budget was."""
    problem = PlaneProblem(chart, holds)
    corridor = Corridor(latest, (chart.origin.real, chart.origin.imag), chart.spacing, deadline)
    room = _LONG_BUDGET if max(chart.shape) > _LONG else 1
    best: Extremal | None = None

    def search(finer: float, asked: Effort) -> Outcome:
        closer = Effort(finer * asked.resolution, room * asked.budget / finer)
        return looks.search(problem, deadline, closer, prune=True, corridor=corridor)

    for finer in (1, _FINER):
        outcome = no_worse_first(partial(search, finer), effort)
        route = solver.best_route(problem, outcome, deadline) if outcome.traces else None
        limits = _limits(outcome, min([deadline, *(trace.time for trace in outcome.traces)]), chart)
        if route and not _is_afloat(route, chart):
            limits += ("its fastest route stepped over a speck of land, and was left out.",)
        elif route and (best is None or route.time < best.time):
            best = route
        if not limits or outcome.exhausted:
            break
    return best, limits, outcome.exhausted


def _limits(outcome: Outcome, until: float, chart: Chart) -> tuple[str, ...]:
    """`reports.limits_met`, with places on the earth and times in hours."""
    times = {
        "its budget ran out after {} of the voyage; raise `budget`.": outcome.searched_to,
        "a route of {} failed its final check, and was left out.": outcome.unsound_at,
        "too many routes arrive to be kept, from {} on.": outcome.untraced_at,
    }
    limits = [text.format(duration_text(time)) for text, time in times.items() if time < until]
    for trouble in outcome.troubles.values():
        if trouble.soonest < until:
            place = place_text(chart.projection.places(np.array(complex(*trouble.place))))
            limits.append(
                f"some routes could not be followed past {place}, after "
                f"{duration_text(trouble.time)}."
            )
    return tuple(limits)


def _is_afloat(route: Extremal, chart: Chart) -> bool:
    way = route.time * (chart.voyage.speed * chart.scale + chart.drift).max()
    count = math.ceil(_TESTS_PER_POINT * way / chart.shore.spacing) + 2
    g = chart.shore(0, route.sample(np.linspace(0, route.time, count)).x)[:, 0]
    return bool(g.max() <= _ASHORE * chart.shore.spacing)


def _why_none(
    scout: Scout, horizon: float, estimate: float, limits: tuple[str, ...], tried: float = math.inf
) -> str:
    """`estimate` is the time of a route on the graph, and `tried` the search's last deadline."""
    voyage, chart, limit = scout.voyage, scout.chart, scout.limit
    if estimate == math.inf and Scout(voyage, math.inf, True).estimate(generous=False) == math.inf:
        causes = "land or the edge of the data" + " with the margin" * (voyage.margin > 0)
        causes += ", or by your own obstacles" * bool(voyage.obstacles)
        return f"no water joins the start to the goal: they are parted by {causes}."
    takes = f"the voyage takes about {duration_text(estimate)}" if estimate < math.inf else ""
    if limits or (1 + _GRAPH_ERROR) * estimate < limit or (takes and tried < limit):
        why = limits[0] if limits else f"it found none within {duration_text(tried)}."
        return f"the search gave up without a route: {why}" + f" By straight legs {takes}." * (
            estimate < limit
        )
    strongest = (chart.drift / chart.scale)[chart.net.clearance > 0].max()
    current = (
        f"the current runs at up to {strongest:.2g} m/s "
        f"against the vehicle's {voyage.speed:.3g} m/s"
    )
    if tried < limit or limit == math.inf:
        within = f" within {duration_text(tried)}" if tried < math.inf else ""
        return f"no route reaches the goal{within}: {current}. Raise the speed, or move an end."
    if limit == horizon:
        return (
            f"no route arrives within the horizon of {duration_text(horizon)}; {takes or current}."
        )
    forecast = (
        f"It runs {voyage.sea.period}, which leaves {duration_text(limit)} after the departure"
    )
    if takes:
        return (
            f"the forecast ends before any route arrives. {forecast}; if its last record held, "
            f"{takes}. Leave earlier, raise the speed, or fetch a longer forecast."
        )
    return (
        f"no route arrives before the forecast ends. {forecast}, and {current}. "
        "Raise the speed, move an end, or leave at another time."
    )
