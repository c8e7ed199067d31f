"""Routes through gridded currents, beside Dijkstra's method in 80 directions and beside HALEM.

Errors are measured on a formula that is sampled on a grid, against the formula's own optimum. Real
voyages are timed too if NAVCORE_CURRENTS names a folder with their files and voyages.json. HALEM
runs if HALEM_PYTHON names an interpreter that has it, with NumPy before 2.4.
"""

import json
import os
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import navcore as nc
from benchmarks.measure import ROOT, duration, print_table, print_targets, run_alone
from benchmarks.ocean_dijkstra import least_time
from navcore.ocean import AssumptionWarning, Voyage
from navcore.plots import save_figure

# Eddies some ten cells across, on the equator, where a degree has so many metres.
_FLOW = nc.Flow("0.6*sin(y/1500 + t/6000)", "0.5*cos(x/1800)*cos(t/5000)")
_DEGREE = np.array([111_319.49, 110_574.28])
_LON, _LAT, _HOURS = np.linspace(-0.03, 0.21, 41), np.linspace(-0.06, 0.12, 31), np.arange(17) / 2
_ENDS = np.array([(0, 0), (0.18, 0.06)])
_REFINEMENTS, _LAYERS = (1, 2, 3, 6), (1, 2)
# The peer reads the forecast for this many times the voyage's known time.
_SPARE = 1.2

#: The method, its setting, its seconds and its relative error.
Row = tuple[str, str, float, float]


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The least processor time of some calls, and the result."""
    seconds = []
    for _ in range(repeats):
        began, result = time.process_time(), work()
        seconds.append(time.process_time() - began)
    return min(seconds), result


def sampled() -> tuple[Voyage, float]:
    """The voyage through the sampled formula, and the formula's own least time."""
    points = np.stack(np.meshgrid(_LON, _LAT), -1) * _DEGREE
    values = _FLOW.velocity(3600 * _HOURS[:, None, None], points)
    axes = {"time": ("time", _HOURS, {"units": "hours since 2024-02-02"}), "lat": _LAT, "lon": _LON}
    parts = {n: (tuple(axes), values[..., k], {"units": "m/s"}) for k, n in enumerate("uv")}
    start, goal = map(tuple, _ENDS)
    voyage = Voyage(
        nc.read_currents(xr.Dataset(parts, axes)), start, goal, nc.Disc(1), (), "2024-02-02"
    )
    return voyage, nc.fastest(nc.Problem(_FLOW, start, tuple(_ENDS[1] * _DEGREE), nc.Disc(1))).time


def halem_rows(voyage: Voyage, exact: float, python: str) -> list[Row]:
    patch = next(voyage.sea.patches(_ENDS, voyage.clock, voyage.clock + voyage.time_left))
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path, times = Path(folder, "sea.npz"), patch.times - voyage.clock
        np.savez(
            path, places=patch.window.places, current=patch.values, times=times, ends=_ENDS, speed=1
        )
        for layers in _LAYERS:
            command = [
                python,
                "-P",
                str(ROOT / "benchmarks" / "ocean_halem.py"),
                str(path),
                str(layers),
            ]
            found, seconds = map(float, subprocess.check_output(command, text=True).split())
            rows.append(("HALEM", f"neighbours {layers} deep", seconds, abs(found / exact - 1)))
    return rows


def against_a_formula(quick: bool) -> None:
    voyage, exact = sampled()
    seconds, route = timed(partial(nc.fastest, voyage), 3)
    rows: list[Row] = [("navcore", "", seconds, abs(route.time / exact - 1))]
    for refinement in (1,) if quick else _REFINEMENTS:
        seconds, found = timed(partial(least_time, voyage, _SPARE * exact, refinement), 2)
        rows.append(
            ("Dijkstra, 80 directions", f"refined {refinement}x", seconds, abs(found / exact - 1))
        )
    if not quick and (python := os.environ.get("HALEM_PYTHON")):
        rows += halem_rows(voyage, exact, python)
        save_figure(draw(rows), ROOT / "figures" / "ocean_benchmark")
    shown = [(name, how, duration(seconds), f"{error:.1e}") for name, how, seconds, error in rows]
    print_table("A sampled formula", ("method", "setting", "processor time", "error"), shown)


def draw(rows: list[Row]) -> Figure:
    figure = Figure((6.4, 4), layout="constrained")
    ax = figure.subplots()
    for method, marker in zip(dict.fromkeys(row[0] for row in rows), "*os", strict=True):
        own = [row for row in rows if row[0] == method]
        size = 14 if marker == "*" else 5
        ax.loglog(*zip(*(row[2:] for row in own), strict=True), f"{marker}-", ms=size, label=method)
        for _, how, *point in own:
            label = how.removeprefix("refined ").removeprefix("neighbours ")
            ax.annotate(label, (point[0], point[1]), (4, 4), textcoords="offset points", fontsize=8)
    ax.set(xlabel="processor time (s)", ylabel="relative error of the travel time")
    ax.set_title("A formula sampled on 41 by 31 points")
    ax.margins(0.1)
    ax.legend(loc="lower right")
    return figure


def real_voyages(folder: Path, quick: bool) -> None:
    rows, ratios = [], []
    for case in json.loads((folder / "voyages.json").read_text())[: 2 if quick else None]:
        controls, path = nc.Disc(case["speed"]), folder / f"{case['file']}.nc"
        voyage = Voyage(
            nc.read_currents(path), case["start"], case["goal"], controls, (), case.get("departure")
        )
        ours, route = timed(partial(nc.fastest, voyage))
        theirs, found = timed(partial(least_time, voyage, _SPARE * case["seconds"]))
        ratios.append(ours / theirs)
        later = f"{100 * (found / route.time - 1):+.2f}%"
        rows.append((case["name"], duration(ours), duration(theirs), f"{ratios[-1]:.2f}", later))
    header = ("voyage", "navcore", "Dijkstra, refined 3x", "ratio", "Dijkstra arrives later by")
    print_table("Real voyages, in processor time", header, rows)
    measured = f"median {np.median(ratios):.2f} of its time, at most {max(ratios):.2f}"
    print_targets("Real currents", [("no slower than Dijkstra", measured, max(ratios) <= 1)])


def main(quick: bool = False) -> None:
    warnings.simplefilter("ignore", AssumptionWarning)
    against_a_formula(quick)
    if folder := os.environ.get("NAVCORE_CURRENTS"):
        real_voyages(Path(folder), quick)


if __name__ == "__main__":
    run_alone(main, __doc__)
