"""What `shoot` returns."""

import itertools
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import OdeSolution
from scipy.optimize import brentq

from navcore.model.arcs import Arc, Sample, sample_times
from navcore.model.problem import Problem
from navcore.shooting import equations as eq
from navcore.shooting.equations import Vector
from navcore.shooting.integration import Law
from navcore.shooting.setting import banks_of
from navcore.support import upward
from navcore.support.display import Table, Tabular, pair

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A leg that lasts less than this share of the shot is a touch, and is not listed among the arcs.
_SLIVER = 1e-9


class State(NamedTuple):
    """All that a shot carries from one leg to the next."""

    t: float
    x: Vector
    psi: Vector
    mu: float


class Crossing(NamedTuple):
    """When a shot draws level with B, and by how much it passes B then. NaN if it never does."""

    time: float
    miss: float


@dataclass(frozen=True)
class Leg:
    """A shot between two events. `path` gives (x, psi) at a time, and `control` then (u, mu)."""

    arc: Arc
    path: OdeSolution
    control: Law
    #: Why no extremal goes on from its end; empty if one may.
    dead_end: str

    @property
    def last(self) -> State:
        t = self.arc.end
        x, psi = np.split(self.path(t), 2)
        return State(t, x, psi, float(self.control(t, x, psi)[1]))


@dataclass(frozen=True, eq=False, repr=False)
class Shot(Tabular):
    """A solution of the paper's equations (7a) to (7c). If it ends at B, it solves (7d) too."""

    problem: Problem
    theta: float
    duration: float
    exits: tuple[float, ...]
    _legs: tuple[Leg, ...]

    @property
    def time(self) -> float:
        """When it ends: after `duration`, or sooner at a dead end."""
        return self._legs[-1].arc.end

    @property
    def dead_end(self) -> str:
        """Why it stopped early, such as "runs aground on the left bank"; empty if it did not."""
        return self._legs[-1].dead_end

    @property
    def miss(self) -> float:
        """The distance from its end to B. `crossing.miss` has a sign, for finding roots."""
        return math.hypot(*eq.miss(self.problem, self._legs[-1].last.x))

    @cached_property
    def crossing(self) -> Crossing:
        """Where it first draws level with B. This turns (7d) into one equation.

        Down a river, that is the time T at which x2 = B2, with the miss x1(T) - B1. If A and B
        differ more in x1 than in x2, the two swap roles.
        """
        way = eq.miss(self.problem, np.array(self.problem.start))
        along, across = (0, 1) if abs(way[0]) > abs(way[1]) else (1, 0)

        def miss(t: ArrayLike) -> Vector:
            return eq.miss(self.problem, self.sample(t).x.T)

        t = sample_times(None, self.time, self.arcs)
        level = miss(t)[along] * way[along] <= 0
        if not level.any():
            return Crossing(math.nan, math.nan)
        time = brentq(lambda t: miss(t)[along, 0], t[level.argmax() - 1], t[level.argmax()])
        return Crossing(time, float(miss(time)[across, 0]))

    @property
    def lam(self) -> float:
        """The paper's lambda, from condition (c) at its end."""
        t, x, psi, mu = self._legs[-1].last
        return float(eq.transversality(self.problem, t, x, self.sample(t).u[0], psi, mu))

    @cached_property
    def arcs(self) -> tuple[Arc, ...]:
        """Its pieces, in order: "free" in open water, and "ride" along a bank."""
        arcs = [leg.arc for leg in self._legs]
        lasting = [arc for arc in arcs if arc.end - arc.start > _SLIVER * self.time]
        alike = itertools.groupby(lasting, lambda arc: (arc.constraint, arc.control))
        return tuple(
            replace(run[0], end=run[-1].end) for run in (list(group) for _, group in alike)
        )

    @property
    def rides(self) -> tuple[Arc, ...]:
        """Its arcs along a bank."""
        return tuple(arc for arc in self.arcs if arc.kind == "ride")

    def sample(self, elapsed: ArrayLike | None = None) -> Sample:
        """The shot at times in [0, duration]. After a dead end it stays as it was there."""
        asked = sample_times(elapsed, self.time if elapsed is None else self.duration, self.arcs)
        t, banks = np.minimum(asked, self.time), banks_of(self.problem)
        x, u, psi = np.zeros((3, len(t), 2))
        mu, multipliers = np.zeros(len(t)), np.zeros((len(t), len(banks)))
        which = np.searchsorted([leg.arc.start for leg in self._legs], t, side="right") - 1
        for number in np.unique(which):
            leg, here = self._legs[number], which == number
            x[here], psi[here] = np.hsplit(leg.path(t[here]).T, 2)
            control, mu[here] = leg.control(t[here], x[here].T, psi[here].T)
            u[here] = control.T
        # Each bank's own multiplier is the part of mu that was gained on it.
        for number, mu_before, mu_after, k in self._gains:
            gained = np.select([which == number, which > number], [mu, mu_after], mu_before)
            multipliers[:, k] += banks[k].side * (gained - mu_before)
        return Sample(asked, x, u, psi, eq.steering(psi.T, mu).T, mu, multipliers)

    @cached_property
    def _gains(self) -> list[tuple[int, float, float, int]]:
        """For each ride: the number of its leg, mu before and after it, and its bank's number."""
        names = [bank.name for bank in banks_of(self.problem)]
        mu = [0.0, *(leg.last.mu for leg in self._legs)]
        return [
            (number, mu[number], mu[number + 1], names.index(leg.arc.constraint))
            for number, leg in enumerate(self._legs)
            if leg.arc.constraint
        ]

    def plot(self, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """Draw the shot in its flow, with the options of `navcore.plots.shots.plot_shot`."""
        return cast("Axes", upward.plots("shots.plot_shot")(self, ax, **options))

    def table(self) -> Table:
        rows = [
            (
                arc.kind,
                arc.constraint or (f"u = {pair(arc.control)}" if arc.control else ""),
                *(f"{time:.7g}" for time in (arc.start, arc.end)),
            )
            for arc in self.arcs
        ]
        notes = [f"A dead end: it {self.dead_end}."] * bool(self.dead_end)
        if unused := self.exits[len(self._gains) :]:
            times = ", ".join(f"{time:.7g}" for time in unused)
            notes.append(f"It joins no bank that it could leave at {times}.")
        return Table(f"Shot: {self._summary()}", ("arc", "with", "from", "to"), rows, notes)

    def _summary(self) -> str:
        # A smaller miss is the integrator's error, which differs from one machine to the next.
        near = 1e-8 * self.problem.distance
        end = "at B" if self.miss < near else f"{self.miss:.3g} from B"
        return (
            f"theta {self.theta:.6f}, ends {end} at time {self.time:.7g}, "
            f"with {self.problem.controls}"
        )

    def __repr__(self) -> str:
        return f"<Shot: {self._summary()}{f'; it {self.dead_end}' * bool(self.dead_end)}>"
