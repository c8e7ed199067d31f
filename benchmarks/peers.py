"""navcore beside IPOPT, hj-reachability and the paper's algorithm: time against error."""

import importlib.util
import json
import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from matplotlib.figure import Figure
from tqdm import tqdm

import navcore as nc
from benchmarks import ipopt
from benchmarks.measure import (
    FIELDS,
    ROOT,
    duration,
    once,
    print_table,
    problem_of,
    python,
    run_alone,
    warm,
)
from benchmarks.truth import true_time
from navcore.paper import algorithm as paper_algorithm
from navcore.paper.examples import HORIZON
from navcore.plots import save_figure

#: Each reference case, and its title.
PROBLEMS = {
    **{name: name.replace("-", " ") for name in FIELDS},
    "betts-shear": "linear shear",
    "techy-unsteady": "unsteady spiral",
    "four-vortices": "four vortices",
}
FIELD, FASTEST = "navcore, whole field", "navcore, fastest"
IPOPT, LEVEL_SET, PAPER = "IPOPT", "hj-reachability", "the paper's algorithm"
_STYLES = {
    FIELD: ("#d55e00", "*", 13),
    FASTEST: ("#e69f00", "D", 6),
    IPOPT: ("#0072b2", "o", 5),
    LEVEL_SET: ("#009e73", "s", 5),
    PAPER: ("black", "^", 6),
}
#: The references of the paper's examples have nine decimals.
_SMALLEST_ERROR = 1e-9


class Run(NamedTuple):
    method: str
    setting: str
    seconds: float
    time: float


def _ipopt(name: str, grids: tuple[int, ...]) -> Iterator[Run]:
    for intervals in grids:
        solve, time = ipopt.prepared(name, intervals, tuned=True)
        yield Run(IPOPT, f"{intervals} intervals", warm(solve, budget=0.3)[0], time)


def _level_set(name: str, grids: tuple[int, ...]) -> Iterator[Run]:
    answers = json.loads(python("-m", "benchmarks.level_set", name, *map(str, grids)))
    for cells, answer in zip(grids, answers, strict=True):
        yield Run(LEVEL_SET, f"{cells} cells", *answer)


def _paper(name: str, steps: tuple[float, ...]) -> Iterator[Run]:
    solve = partial(paper_algorithm.solve, problem_of(name), progress=False)
    solve(paper_algorithm.Settings.with_step(0.05))  # Compiling is not timed.
    for step in steps:
        seconds, result = once(partial(solve, paper_algorithm.Settings.with_step(step)))
        time = min((arrival.time for arrival in result.arrivals), default=math.nan)
        yield Run(PAPER, f"step {step:g}", seconds, time)


def _runs(name: str, quick: bool) -> Iterator[Run]:
    problem = problem_of(name)
    seconds, route = warm(partial(nc.fastest, problem))
    yield Run(FASTEST, "default", seconds, route.time)
    if name in FIELDS:
        seconds, field = warm(partial(nc.solve, problem, HORIZON))
        yield Run(FIELD, f"horizon {HORIZON:g}", seconds, field.optimal.time)
    yield from _ipopt(name, (100, 400) if quick else (100, 400, 1600))
    if importlib.util.find_spec("hj_reachability"):
        yield from _level_set(name, (40,) if quick else (40, 80, 160))
    if name in FIELDS:
        yield from _paper(name, (1e-2, 3e-3) if quick else (1e-2, 1e-3, 1e-4))


def measure(name: str, quick: bool) -> list[tuple[Run, float]]:
    """Each run on one problem, with its error in the optimal travel time."""
    truth = true_time(name)
    runs = tqdm(_runs(name, quick), name, unit=" runs", leave=False, disable=None)
    return [(run, abs(run.time - truth)) for run in runs]


def draw(results: dict[str, list[tuple[Run, float]]]) -> Figure:
    """A panel for each problem. Down and to the left is better."""
    figure = Figure(figsize=(10, 6.4), layout="constrained")
    panels = figure.subplots(2, 3, sharex=True, sharey=True)
    for ax, (name, runs) in zip(panels.flat, results.items(), strict=True):
        for method, (colour, marker, size) in _STYLES.items():
            points = [(r.seconds, max(e, _SMALLEST_ERROR)) for r, e in runs if r.method == method]
            if points:
                seconds, errors = zip(*points, strict=True)
                line = "-" if len(points) > 1 else ""
                ax.loglog(seconds, errors, marker + line, color=colour, ms=size, label=method)
        ax.set_title(PROBLEMS[name], fontsize=10)
        ax.grid(alpha=0.3)
    figure.supxlabel("computing time (s)")
    figure.supylabel("error in the optimal travel time (drawn at 1e-9 if less)")
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
    return figure


def main(quick: bool = False) -> None:
    names = ("example-1", "techy-unsteady") if quick else PROBLEMS
    results = {name: measure(name, quick) for name in names}
    rows = [
        (PROBLEMS[name], run.method, run.setting, duration(run.seconds), _shown(error))
        for name, runs in results.items()
        for run, error in runs
    ]
    print_table("Side by side", ("problem", "method", "setting", "time", "error"), rows)
    if not importlib.util.find_spec("hj_reachability"):
        print("hj-reachability is not installed, and was left out.\n")
    if not quick:
        save_figure(draw(results), ROOT / "figures" / "benchmark")


def _shown(error: float) -> str:
    if math.isnan(error):
        return "no route found"
    return "< 1e-9" if error < _SMALLEST_ERROR else f"{error:.1e}"


if __name__ == "__main__":
    run_alone(main, __doc__)
