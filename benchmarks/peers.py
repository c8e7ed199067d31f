"""navcore beside IPOPT, hj-reachability and the paper's algorithm: time against error."""

import importlib.util
import json
import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

import navcore as nc
from benchmarks.measure import (
    CASES,
    FIELDS,
    ROOT,
    duration,
    once,
    print_table,
    print_targets,
    problem_of,
    python,
    run_alone,
    warm,
)
from navcore import direct, paper_algorithm
from navcore.examples import HORIZON
from navcore.plots import save_figure

PROBLEMS = (*FIELDS, "betts-shear", "techy-unsteady", "four-vortices")
FIELD, FASTEST = "navcore, whole field", "navcore, fastest"
IPOPT, LEVEL_SET, PAPER = "IPOPT", "hj-reachability", "the paper's algorithm"
_STYLES = {
    FIELD: ("#d55e00", "*", 13),
    FASTEST: ("#e69f00", "D", 6),
    IPOPT: ("#0072b2", "o", 5),
    LEVEL_SET: ("#009e73", "s", 5),
    PAPER: ("black", "^", 6),
}
#: The references have nine decimals.
_SMALLEST_ERROR = 1e-9


class Run(NamedTuple):
    method: str
    setting: str
    seconds: float
    time: float


def _ipopt(name: str, grids: tuple[int, ...]) -> Iterator[Run]:
    """The solve alone, from the optimum on a coarse grid: building the program is not timed."""
    problem, x = problem_of(name), np.array(CASES[name]["route"])
    guess = direct.Route(CASES[name]["direct"], x, np.zeros((len(x) - 1, 2)))
    coarse = direct.Transcription(problem, 50, warm=True).solve(guess)
    for intervals in grids:
        program = direct.Transcription(problem, intervals, warm=True, expand=True)
        seconds, _ = warm(partial(program.run, coarse or guess), budget=0.3)
        route = program.solve(coarse or guess)
        yield Run(IPOPT, f"{intervals} intervals", seconds, route.time if route else math.nan)


def _level_set(name: str, grids: tuple[int, ...]) -> Iterator[Run]:
    answers = json.loads(python("-m", "benchmarks.level_set", name, *map(str, grids)))
    for cells, answer in zip(grids, answers, strict=True):
        yield Run(LEVEL_SET, f"{cells} cells", *answer)


def _paper(name: str, steps: tuple[float, ...]) -> Iterator[Run]:
    solve = partial(paper_algorithm.solve, problem_of(name), progress=False)
    solve(paper_algorithm.Settings.with_step(0.05))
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
        # Its cost grows as 1/step^2, so the paper's own step is run on one example only.
        own = (1e-4,) if name == "example-1" else ()
        yield from _paper(name, (1e-2,) if quick else (1e-2, 1e-3, *own))


def _truth(name: str, runs: list[Run]) -> float:
    """The exact time, or else IPOPT's two finest grids extrapolated: its error falls as 1/N^2."""
    *_, coarse, fine = (run.time for run in runs if run.method == IPOPT)
    return float(CASES[name].get("exact", fine + (fine - coarse) / 15))


def _targets(name: str, runs: list[Run]) -> Iterator[tuple[str, str, bool]]:
    ours = next(run.seconds for run in runs if run.method == FIELD)
    theirs = next(run.seconds for run in runs if run.setting == "400 intervals")
    found = np.array([route.time for route in nc.solve(problem_of(name), HORIZON).extremals])
    known = [extremal["time"] for extremal in FIELDS[name]]
    error = float(np.abs(found - known).max()) if len(found) == len(known) else math.inf
    yield f"{name}: all {len(known)} extremals, to 1e-8", f"{len(found)}, {error:.0e}", error < 1e-8
    ratio = f"1/{theirs / ours:.0f} ({duration(ours)} against {duration(theirs)})"
    yield f"{name}: the field in 1/20 of one IPOPT solve at 400", ratio, ours <= theirs / 20
    yield f"{name}: the aim of 1/100", f"1/{theirs / ours:.0f}", ours <= theirs / 100


def draw(results: dict[str, list[Run]]) -> Figure:
    """A panel for each problem. Down and to the left is better."""
    figure = Figure(figsize=(10, 6.4), layout="constrained")
    panels = figure.subplots(2, 3, sharex=True, sharey=True)
    for ax, (name, runs) in zip(panels.flat, results.items(), strict=False):
        truth = _truth(name, runs)
        for method, (colour, marker, size) in _STYLES.items():
            if own := [run for run in runs if run.method == method]:
                errors = [max(abs(run.time - truth), _SMALLEST_ERROR) for run in own]
                seconds = [run.seconds for run in own]
                ax.loglog(seconds, errors, color=colour, marker=marker, ms=size, label=method)
        ax.set_title(name + ("" if "exact" in CASES[name] else " (extrapolated reference)"))
        ax.title.set_fontsize(10)
        ax.grid(alpha=0.3)
    figure.supxlabel("computing time (s)")
    figure.supylabel("error in the optimal travel time (floor: 1e-9)")
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
    return figure


def main(quick: bool = False) -> None:
    names = ("example-1", "techy-unsteady") if quick else PROBLEMS
    results = {name: list(_runs(name, quick)) for name in names}
    rows = [
        (name, *run[:2], duration(run.seconds), f"{abs(run.time - _truth(name, runs)):.1e}")
        for name, runs in results.items()
        for run in runs
    ]
    print_table("Side by side", ("problem", "method", "setting", "time", "error"), rows)
    if inexact := [name for name in names if "exact" not in CASES[name]]:
        print(f"For {' and '.join(inexact)} the reference is extrapolated from IPOPT's grids,")
        print("so an error below about 1e-7 is the reference's own.\n")
    if not importlib.util.find_spec("hj_reachability"):
        print("hj-reachability is not installed, and was left out.\n")
    print_targets(
        "Against IPOPT",
        [row for name in names if name in FIELDS for row in _targets(name, results[name])],
    )
    if not quick:
        save_figure(draw(results), ROOT / "figures" / "benchmark")


if __name__ == "__main__":
    run_alone(main, __doc__)
