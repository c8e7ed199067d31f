"""A route as CSV: time, position, control and the course to steer."""

import csv
import io
import math
import os
import reprlib
from pathlib import Path

import numpy as np

from navcore.search.results import Arc, Extremal
from navcore.support.errors import ProblemError
from navcore.support.writing import write_atomically

COLUMNS = ("time", "x1", "x2", "u1", "u2", "course_to_steer", "speed_through_water", "arc")

_INTERVALS = 200
# As a share of the top speed. A control that is smaller is rounding, and points nowhere.
_ADRIFT = 1e-9


def write_csv(route: Extremal, path: str | os.PathLike[str]) -> Path:
    """Write `route` to `path` in 200 rows or more, with one at every switch and junction.

    The course is that of the control, in degrees clockwise from the x2 axis: a compass course, if
    x1 points east and x2 north. At a switch, a row has the control that begins there.
    """
    if not isinstance(route, Extremal):
        raise ProblemError(
            "write_csv takes one extremal, such as fastest(problem) or field.optimal, "
            f"not {reprlib.repr(route)}."
        )
    times: list[float] = []
    places: list[str] = []
    for arc in route.arcs:
        if arc.kind != "jump":
            times += (rows := _row_times(route, arc))
            places += [f"{arc.kind} {arc.constraint or ''}".strip()] * len(rows)
    sample = route.sample([*times, route.time])
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(COLUMNS)
    for t, x, u, place in zip(sample.t, sample.x, sample.u, [*places, places[-1]], strict=True):
        speed = math.hypot(*u)
        course = _course(*u) if speed > _ADRIFT * route.problem.speed else ""
        writer.writerow([*map(_digits, (t, *x, *u)), course, _digits(speed), place])
    return write_atomically(Path(path).expanduser(), text.getvalue())


def _row_times(route: Extremal, arc: Arc) -> list[float]:
    """Evenly spaced, with one more for each degree that the control turns."""
    t = np.linspace(arc.start, arc.end, _INTERVALS + 1)
    sample, problem = route.sample(t[:-1]), route.problem  # The end has the next arc's control.
    speed = problem.controls.speed_at(problem.departure + sample.t, sample.x)[:, None]
    u = np.divide(sample.u, speed, out=np.zeros_like(sample.u), where=speed > 0)
    turns = np.degrees(np.hypot(*np.diff(u, axis=0, append=u[-1:]).T))
    rows = np.append(0, np.cumsum(_INTERVALS * np.diff(t) / route.time + turns))
    even = np.linspace(0, rows[-1], math.ceil(rows[-1]), endpoint=False)
    return list(np.interp(even, rows, t))


def _course(east: float, north: float) -> str:
    # Rounded first, so that a hair west of north is 0 and not 360.
    return _digits(round(math.degrees(math.atan2(east, north)), 8) % 360)


def _digits(value: float) -> str:
    return f"{value + 0.0:.12g}"
