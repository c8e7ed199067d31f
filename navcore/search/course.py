"""Read a trace, the engine's record of a route, as arcs and as values at given times."""

import bisect
import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from navcore.model.arcs import Arc, Kind, Sample
from navcore.model.controls import Square
from navcore.model.problem import Problem
from navcore.search.driver import step_from
from navcore.search.engine import records
from navcore.search.engine.trace import SLIVER
from navcore.search.outcome import Trace
from navcore.search.outlines import polygons_of
from navcore.search.speeds import unit_speed
from navcore.search.workspace import owners_of_shores

# A sliver still counts if it turns p by this angle, which is half what `verify` allows.
_LEAST_TURN = 5e-8
# A multiplier that changes p by less than this share has stayed as it was.
_NO_PUSH = 1e-10

_KINDS: dict[int, Kind] = {
    records.FREE: "free",
    records.RIDE: "ride",
    records.JUMP: "jump",
    records.HOLD: "hold",
    **dict.fromkeys((records.LANE, records.FLAT_LANE, records.TIE), "singular"),
}

#: What the steps of one arc share: its kind, the engine's shore, and the square's control.
_Manner = tuple[Kind, int | None, complex]


@dataclass(frozen=True, eq=False)
class Course:
    problem: Problem
    trace: Trace

    @cached_property
    def arcs(self) -> tuple[Arc, ...]:
        trace, speed, found, start = self.trace, self.problem.speed, [], 0.0
        t, owners = trace.nodes["t"].tolist(), owners_of_shores(self.problem, trace.left_out)
        for (kind, shore, u), run in self.runs:
            name = None if shore is None else self.problem.boundaries[owners[shore]].name
            end = trace.time if run is self.runs[-1][1] else t[run[-1] + 1] * trace.time_unit
            end = start if kind == "jump" else end
            control = (speed * u.real, speed * u.imag) if u and kind == "free" else None
            found.append(Arc(kind, name, start, end, control))
            start = end
        return tuple(found)

    def sample(self, t: NDArray[np.float64]) -> Sample:
        problem, trace = self.problem, self.trace
        starts, indices, at_nodes = self._steps
        node = indices[np.searchsorted(starts, t, side="right") - 1]
        rows = step_from(problem, trace, node, t / trace.time_unit)
        x, u, p, spent = rows.view(float).reshape(-1, 4, 2).transpose(1, 0, 2)
        x = problem.start + trace.length_unit * x
        alive = node[:, None] >= self._degenerate_nodes
        belongs = self._owners[node, None] == np.arange(len(problem.boundaries))
        multipliers = trace.length_unit * (at_nodes[node] - spent[:, :1] * belongs * alive) + 0.0
        p = p * alive
        psi, mu = p.copy(), np.zeros(len(t))
        for boundary, multiplier in zip(problem.boundaries, multipliers.T, strict=True):
            if multiplier.any():
                mu += boundary.sign * multiplier
                if boundary.kind != "polygon":  # Its gradient is not continuous.
                    psi += multiplier[:, None] * boundary.gradient(x)
        return Sample(t, x, unit_speed(problem) * u, psi, p, mu, multipliers)

    @cached_property
    def _degenerate_nodes(self) -> int:
        """How many nodes have p = 0: those before the last jump from it."""
        jumps = np.flatnonzero(self.trace.nodes["p"] == 0)
        return int(jumps[-1]) if len(jumps) else 0

    @cached_property
    def _owners(self) -> NDArray[np.intp]:
        """For each node, the place of its shore among the problem's boundaries; or -1."""
        owners = np.concatenate([owners_of_shores(self.problem, self.trace.left_out), [-1]])
        return np.asarray(owners[self.trace.nodes["shore"]])

    def _manners(self) -> list[_Manner]:
        """That of each step."""
        steps, square = self.trace.nodes[:-1], isinstance(self.problem.controls, Square)
        kinds = [_KINDS[mode] for mode in steps["mode"].tolist()]
        # A tie's control jumps where it begins to lean, so a new arc starts there.
        leans = np.where(steps["mode"] == records.FREE, 0, steps["lean"])
        controls = (steps["u"] + leans * steps["axis"]).tolist()
        manners: list[_Manner] = [
            (kind, None if kind in ("free", "singular") else k, u * (square and kind != "hold"))
            for kind, k, u in zip(kinds, steps["shore"].tolist(), controls, strict=True)
        ]
        for run in (
            _runs(manners, range(len(steps))) if polygons_of(self.problem) and not square else ()
        ):
            if kinds[run[0]] == "ride" and self._only_passes(run):
                manners[run[0] : run[-1] + 1] = [("free", None, 0j)] * len(run)
        return manners

    def _only_passes(self, ride: list[int]) -> bool:
        """Whether a polygon's edge does nothing to hold a ride, as in a uniform current."""
        first, last = self.trace.nodes[ride[0]], self.trace.nodes[ride[-1] + 1]
        push = abs(last["mu"] - first["mu"]) * self.trace.length_unit
        boundary = self.problem.boundaries[self._owners[ride[0]]]
        return boundary.kind == "polygon" and bool(push < _NO_PUSH * abs(first["p"]))

    def _turns_p(self, sliver: list[int], duration: float) -> bool:
        """Round a very sharp tip, or in a thin jet, that takes next to no time.

        A ride that follows would stand in for the sliver, so its turn in that time counts too.
        """
        first, (last, *later) = self.trace.nodes[sliver[0]], self.trace.nodes[sliver[-1] + 1 :][:2]
        turn = abs(last["p"] - first["p"])
        if later and last["mode"] == records.RIDE and (step := later[0]["t"] - last["t"]) > 0:
            turn = max(turn, abs(later[0]["p"] - last["p"]) * min(duration / step, 1))
        return bool(turn > _LEAST_TURN * abs(first["p"]))

    @cached_property
    def runs(self) -> list[tuple[_Manner, list[int]]]:
        """The manner and the steps of each arc."""
        t, manners = self.trace.nodes["t"].tolist(), self._manners()

        def counts(run: list[int]) -> bool:
            if manners[run[0]][0] == "jump":
                return run[0] >= self._degenerate_nodes
            duration = t[run[-1] + 1] - t[run[0]]
            return bool(duration > SLIVER or (duration > 0 and self._turns_p(run, duration)))

        kept = [i for run in _runs(manners, range(len(manners))) if counts(run) for i in run]
        for first, second in list(itertools.pairwise(kept)):
            # Even a sliver parts the jumps at the two corners of a wall's end.
            are_jumps = manners[first][0] == manners[second][0] == "jump"
            if are_jumps and t[second] - t[first] > self.trace.touch:
                bisect.insort(kept, max(range(first, second), key=lambda i: t[i + 1] - t[i]))
        return [(manners[run[0]], run) for run in _runs(manners, kept)]

    @cached_property
    def _steps(self) -> tuple[NDArray[np.float64], NDArray[np.int64], NDArray[np.float64]]:
        """When each step starts and its node; and the multipliers at every node."""
        nodes, unit = self.trace.nodes, self.trace.time_unit
        starts, indices = [], []
        for arc, (_, run) in zip(self.arcs, self.runs, strict=True):
            if arc.kind != "jump":
                starts += [arc.start, *(nodes["t"][run[1:]] * unit)]
                indices += run
        spent = np.diff(nodes["mu"])
        spent[: self._degenerate_nodes] = 0
        belongs = self._owners[:-1, None] == np.arange(len(self.problem.boundaries))
        changes = -spent[:, None] * belongs
        return np.array(starts), np.array(indices), np.cumsum(changes, axis=0) - changes


def _runs(manners: list[_Manner], steps: Iterable[int]) -> list[list[int]]:
    """The steps, in runs of one manner."""
    return [list(run) for _, run in itertools.groupby(steps, manners.__getitem__)]
