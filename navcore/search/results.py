"""Results: an extremal with its arcs and samples, and the field of all extremals."""

import itertools
import math
import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from navcore.model.arcs import Arc as Arc
from navcore.model.arcs import Sample as Sample
from navcore.model.arcs import sample_times
from navcore.model.controls import Square
from navcore.model.problem import Problem
from navcore.search.course import Course
from navcore.search.engine import records
from navcore.search.outcome import Trace
from navcore.support import upward
from navcore.support.display import Table, Tabular, pair

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

# An undecided control makes a family only if it lasts this long, which is well above a sliver.
_LASTING = 1e-6
# A route round a polygon may have thousands of arcs.
_MOST_ROWS = 30
_FAMILY_NOTE = "family: it stands for several routes, or a continuum, of the same time."


@dataclass(frozen=True, eq=False, repr=False)
class Extremal(Tabular):
    """A route from start to goal that meets the maximum principle."""

    problem: Problem
    _trace: Trace
    _has_twins: bool = False
    #: Why the search that found it may have missed something; empty if it is complete.
    limits: tuple[str, ...] = ()

    @property
    def complete(self) -> bool:
        return not self.limits

    @property
    def family(self) -> bool:
        """Whether it stands for several routes of the same time, or leaves a control undecided."""
        nodes = self._trace.nodes
        modes, lasting = nodes["mode"][:-1], np.diff(nodes["t"]) > _LASTING
        undecided = (modes == records.TIE) | (modes == records.HOLD)
        if isinstance(self.problem.controls, Square):
            undecided |= (modes == records.RIDE) & (np.diff(nodes["mu"]) == 0)
        return self._has_twins or self._trace.is_joined or bool((undecided & lasting).any())

    @property
    def time(self) -> float:
        """The travel time, counted from departure."""
        return self._trace.time

    @property
    def arrival(self) -> tuple[float, float]:
        """The point at which it ends: the goal, or where it meets a goal that is a set."""
        x = self._trace.length_unit * complex(self._trace.nodes["x"][-1])
        return self.problem.start[0] + x.real, self.problem.start[1] + x.imag

    @property
    def knots(self) -> NDArray[np.float64]:
        """The times between the integrator's steps. They crowd where the route changes fast."""
        return np.asarray(np.unique(self._trace.nodes["t"]) * self._trace.time_unit)

    @property
    def theta(self) -> float:
        """psi(0) = (cos theta, sin theta), with theta in [0, 2 pi)."""
        p = complex(self._trace.nodes["p"][0])
        # The second remainder turns the 2 pi that a tiny negative angle rounds to into 0.
        return math.atan2(p.imag, p.real) % math.tau % math.tau

    @property
    def lam(self) -> float:
        """The paper's lambda, <p, u + v> at arrival, for |psi(0)| = 1."""
        end = self.sample(self.time)
        v = self.problem.flow.velocity(self.problem.departure + self.time, end.x)
        return float(np.sum(end.p * (end.u + v)))

    @property
    def arcs(self) -> tuple[Arc, ...]:
        """Its pieces, in order."""
        return self._course.arcs

    @property
    def rides(self) -> tuple[Arc, ...]:
        """Its arcs along a bank or a shore."""
        return tuple(arc for arc in self.arcs if arc.kind == "ride")

    @property
    def route(self) -> str:
        """Where it goes, in a few words."""
        places = (arc.constraint or "singular arc" for arc in self.arcs if arc.kind != "free")
        return ", then ".join(place for place, _ in itertools.groupby(places)) or "open water"

    @cached_property
    def _course(self) -> Course:
        return Course(self.problem, self._trace)

    def sample(self, elapsed: ArrayLike | None = None) -> Sample:
        """The route at times in [0, time], in any order. At a switch, the values just after it.

        By default the times are evenly spaced from start to goal, with one more at each switch and
        junction, so that a line through the points has the route's corners.
        """
        return self._course.sample(sample_times(elapsed, self.time, self.arcs))

    def plot(self, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """Draw the route in its flow. The options, such as `color`, `label` and `time`, are those
        of `navcore.plots.plot_route`.
        """
        return cast("Axes", upward.plots("plot_route")(self, ax, **options))

    def animate(self, path: str | os.PathLike[str] | None = None, **options: Any) -> Any:
        """The voyage in its changing current. It plays in a notebook; `path` saves it as a GIF."""
        return upward.plots("animate_route")(self, path, **options)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the route in the format that the suffix of `path` names, such as ".csv"."""
        return cast(Path, upward.files("save_route")(self, path))

    def to_dataframe(self) -> "pd.DataFrame":
        """`sample().to_dataframe()`."""
        return self.sample().to_dataframe()

    def table(self) -> Table:
        rows = [
            (
                arc.kind,
                arc.constraint or (f"u = {pair(arc.control)}" if arc.control else ""),
                *(f"{time:.7g}" for time in (arc.start, arc.end)),
            )
            for arc in self.arcs
        ]
        title = (
            f"Extremal: time {self.time:.9g}, theta {self.theta:.6f}, with {self.problem.controls}"
        )
        if len(rows) > _MOST_ROWS:
            shown = _MOST_ROWS // 2
            rows[shown:-shown] = [("...", f"{len(rows) - 2 * shown} more in `arcs`", "", "")]
        notes = [f"It meets the goal at {pair(self.arrival)}."] * (not self.problem.target.is_point)
        notes += _notes(self.problem, self.family, self.limits)
        return Table(title, ("arc", "with", "from", "to"), rows, notes)

    def __repr__(self) -> str:
        marks = " (family)" * self.family + _marks(self.problem, self.limits)
        return (
            f"<Extremal: time {self.time:.9g}, {self.route}, with {self.problem.controls}{marks}>"
        )


@dataclass(frozen=True, eq=False, repr=False)
class Field(Tabular):
    """Every extremal of a problem that arrives within `horizon`, sorted by travel time.

    It is a sequence of them: `len(field)`, `field[0]`, `field[:3]` and `for route in field`.
    """

    problem: Problem
    horizon: float
    extremals: tuple[Extremal, ...]
    #: Why the search may have missed an extremal; empty if it is complete.
    limits: tuple[str, ...] = ()

    @property
    def optimal(self) -> Extremal:
        return self.extremals[0]

    @property
    def complete(self) -> bool:
        return not self.limits

    def __len__(self) -> int:
        return len(self.extremals)

    def __iter__(self) -> Iterator[Extremal]:
        return iter(self.extremals)

    @overload
    def __getitem__(self, index: int) -> Extremal: ...

    @overload
    def __getitem__(self, index: slice) -> tuple[Extremal, ...]: ...

    def __getitem__(self, index: int | slice) -> Extremal | tuple[Extremal, ...]:
        return self.extremals[index]

    def to_dataframe(self) -> "pd.DataFrame":
        """A row for each extremal, with the columns time, theta, route and family."""
        import pandas as pd

        columns = ("time", "theta", "route", "family")
        return pd.DataFrame({name: [getattr(e, name) for e in self] for name in columns})

    def plot(self, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """Draw the field in the paper's style, with the options of `navcore.plots.plot_field`."""
        return cast("Axes", upward.plots("plot_field")(self, ax, **options))

    def animate(self, path: str | os.PathLike[str] | None = None, **options: Any) -> Any:
        """The extremals as they race. It plays in a notebook; `path` saves it as a GIF."""
        return upward.plots("animate_field")(self, path, **options)

    def table(self) -> Table:
        rows = [
            (str(i), f"{e.time:.9g}", f"{e.theta:.6f}", e.route + " (family)" * e.family)
            for i, e in enumerate(self.extremals)
        ]
        notes = _notes(self.problem, any(e.family for e in self.extremals), self.limits)
        return Table(
            f"{self._summary()}, with {self.problem.controls}",
            ("", "time", "theta", "route"),
            rows,
            notes,
        )

    def _summary(self) -> str:
        count = len(self.extremals)
        return f"{count} extremal{'s' * (count != 1)} within the horizon {self.horizon:.6g}"

    def __repr__(self) -> str:
        fastest = f"the fastest in {self.optimal.time:.9g}, with {self.problem.controls}"
        return f"<Field: {self._summary()}, {fastest}{_marks(self.problem, self.limits)}>"


def _notes(problem: Problem, has_family: bool, limits: tuple[str, ...]) -> list[str]:
    incomplete = [f"The search may be incomplete: {limit}" for limit in limits]
    return [*[_FAMILY_NOTE] * has_family, *problem.notes, *incomplete]


def _marks(problem: Problem, limits: tuple[str, ...]) -> str:
    """What even a single line must say."""
    rounded = f" (kinks rounded over {problem.rounding:.1g})" if problem.notes else ""
    return rounded + " (incomplete search)" * bool(limits)
