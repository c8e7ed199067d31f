"""One run of the compiled search: its memory, its budget and its pauses."""

import concurrent.futures
import math
import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from navcore.compiler.compiling import dtype_of
from navcore.model.problem import Problem
from navcore.search.arena import Arena
from navcore.search.corridor import Corridor
from navcore.search.engine import records, search
from navcore.search.outcome import Outcome, Trace, Trouble
from navcore.search.progress import ProgressBar, check_wanted
from navcore.search.workspace import LIMITS, Workspace, address_of
from navcore.support.errors import ProblemError

# The search's budget, which bounds its time and memory.
_STEPS, _TIME_STEPS = 6_000_000, 6000
_SEARCH_BYTES, _TRACE_BYTES = 160 << 20, 32 << 20
# Memory grows with the budget and the resolution, up to this many times.
_MOST_ROOM = 20
# A search is given as many steps again if its pace will then bring it to the goal, within
# this many times its first budget. The ride along a very thin jet is such a search.
_MOST_BUDGETS = 6
# It keeps its pace if the later half of its steps gained this share of its time. An even pace gains
# 0.5, and a front that grows in step with the time 0.29.
_LEAST_PACE = 0.27
#: A trip takes at least this many time steps.
FEWEST_TIME_STEPS = 6
# The distance that counts as none is this many times as great for a scout.
_SCOUTS_LOOSENESS = 1e4
#: The engine pauses about this often, in seconds, for Ctrl-C and the progress bar.
PAUSE_EVERY = 0.1
# The steps before the first pause, which the paper's examples never reach; and the fewest later.
_FIRST_STRETCH, _SHORTEST_STRETCH = 8000, 100
# A stretch is at most this many times the last, whose steps may have been unusually cheap.
_FASTEST_GROWTH = 4

# A search that reached the horizon must not seem to fall short of it by a change of units.
_PAST_ROUNDING = 1 + 1e-14

_ARRIVAL, _STATE = dtype_of(records.Arrival), dtype_of(records.State)
_TIME_STEP = dtype_of(records.TimeStep)


@dataclass(frozen=True)
class Dash:
    """The whole front turns away from a shore, and then back to hold there. Times are elapsed."""

    shoreward: complex
    #: Zero, or the unit vector along the shore to which it steers meanwhile.
    alongshore: complex
    retreat_at: float
    dash_at: float
    dash_until: float


@dataclass(frozen=True)
class Effort:
    """How hard to search. `solve` explains the first two numbers."""

    resolution: float = 1
    budget: float = 1
    #: Elapsed times around which to look far closer.
    foci: tuple[float, ...] = ()
    #: The two searches of `waits`.
    grounding: bool = False
    dash: Dash | None = None
    #: To find some route, where the whole front has used up the budget.
    thin_out: bool = False
    #: Whether time steps keep their length, however many vertices the polygons have.
    unhurried: bool = False
    #: For `polishing`: p may not turn amiss on a shore, and these faces of seals are left out.
    no_kinks: bool = False
    unsealed: tuple[int, ...] = ()

    def finer(self, factor: float) -> "Effort":
        """So many times the resolution, for the same work."""
        if factor == 1:
            return self
        return replace(self, resolution=factor * self.resolution, budget=self.budget / factor)


class Attempt:
    """One run of the compiled search, over all of the front or over one of its two halves."""

    def __init__(
        self,
        problem: Problem,
        horizon: float,
        effort: Effort,
        prune: bool,
        share: int = -1,
        fewest_time_steps: int = FEWEST_TIME_STEPS,
        plan: Sequence[float] = (),
        scouting: bool = False,
        leaders: int = 0,
        extra_steps: float = 0,
    ) -> None:
        self.workspace = w = Workspace(problem)
        self.effort = effort
        self.cancelled, self.horizon, self.corridor = False, horizon, cast(Corridor | None, None)
        scale, parts = effort.budget * effort.resolution, 1 if share < 0 else 2
        room = min(max(scale, 1), _MOST_ROOM)
        self.budget = math.ceil(scale * (_STEPS + extra_steps) / parts)
        self._first_budget, self._pauses = self.budget, list[tuple[int, float]]()
        time_steps = int(room * _TIME_STEPS)
        sizes = time_steps * records.TIME_STEP, int(room * _SEARCH_BYTES), int(room * _TRACE_BYTES)
        self.arena = Arena(w, *sizes, parts)
        w.set(
            "settings",
            resolution=effort.resolution,
            prune=prune,
            share=share,
            fewest_time_steps=fewest_time_steps,
            grounding=effort.grounding,
        )
        if scouting:
            w.set("scales", looseness=_SCOUTS_LOOSENESS)
            w.set("settings", scouting=True, leaders=leaders)
        if effort.thin_out:
            w.set("settings", thin_out=True)
        if effort.unhurried:
            w.set("problem", stride=math.inf)
        if effort.no_kinks:
            w.set("settings", no_kinks=True)
        if effort.unsealed:
            w.leave_out(effort.unsealed)
        if effort.dash:
            w.set("settings", **asdict(effort.dash))
        if effort.foci:
            self._foci = np.array(effort.foci, float)
            w.set("settings", foci=address_of(self._foci), focus_count=len(self._foci))
        if plan:  # The lengths of the first time steps.
            w.set("settings", planned_time_steps=len(plan))
            np.frombuffer(self.arena.block, _TIME_STEP, len(plan))["length"] = plan
        w.set("front", time_steps=self.arena.base, time_step_room=time_steps, horizon=horizon)
        w.set("progress", steps_left=self.budget)

    def advance(self, steps: float, bar: ProgressBar | None = None) -> bool:
        """Search until that many steps have been taken in all. Return whether it is over."""
        progress, stretch = self.workspace.record["progress"], _FIRST_STRETCH
        while (to_go := steps - self.budget + progress["steps_left"]) >= 0:
            if self.cancelled:
                raise concurrent.futures.CancelledError
            check_wanted()
            progress["pause_at"] = progress["steps_left"] - int(min(stretch, to_go))
            began, steps_before = time.perf_counter(), self.steps
            if search.resume(self.workspace.address):
                return True
            growth = PAUSE_EVERY / max(time.perf_counter() - began, PAUSE_EVERY / _FASTEST_GROWTH)
            stretch = max(int(min(stretch, self.steps - steps_before) * growth), _SHORTEST_STRETCH)
            self._extend_budget(stretch)
            self.arena.compact_if_due()
            if bar:
                self.report(bar)
        return False

    def _extend_budget(self, stretch: int) -> None:
        """If it would run out in the next stretch, though the search keeps a pace that will do."""
        w, steps = self.workspace.record, self.steps
        now = float(w["progress"]["searched_to"])
        self._pauses.append((steps, now))
        if steps + 2 * stretch < self.budget or not w["settings"]["prune"]:
            return
        gained = now - float(np.interp(steps / 2, *np.transpose(self._pauses)))
        if not gained > _LEAST_PACE * now:
            return
        needed = steps + (self._expected_end(now) - now) / gained * steps / 2
        if max(needed, self.budget + self._first_budget) <= _MOST_BUDGETS * self._first_budget:
            self.budget += self._first_budget
            w["progress"]["steps_left"] += self._first_budget
            self.arena.expect_a_long_search()

    def _expected_end(self, now: float) -> float:
        """A corridor's deadline; or else the time of arrival, if the front closes in as it has."""
        w = self.workspace.record
        done, horizon = 1 - w["progress"]["nearest"] / w["scales"]["trip"], w["front"]["horizon"]
        return float(horizon if self.corridor or done <= 0 else min(now / done, horizon))

    def run(self, bar: ProgressBar | None = None) -> Outcome:
        self.advance(math.inf, bar)
        return self.outcome()

    def confine(self, corridor: Corridor) -> None:
        """From now on, follow only what can arrive by the corridor's deadline."""
        w, (rows, columns), self.corridor = self.workspace, corridor.latest.shape, corridor
        w.set("corridor", latest=address_of(corridor.latest), rows=rows, columns=columns)
        w.set("corridor", origin=complex(*corridor.origin), spacing=corridor.spacing)
        w.set("corridor", clock=corridor.clock)
        # Until it has begun, the search keeps its horizon in the problem's units.
        unit = w.record["scales"]["time_unit"] or 1
        w.set("front", horizon=min(w.record["front"]["horizon"], corridor.deadline / unit))

    @property
    def steps(self) -> int:
        return self.budget - int(self.workspace.record["progress"]["steps_left"])

    @property
    def time_steps(self) -> NDArray[np.void]:
        """Those that the front has crossed, and the one that it is crossing."""
        return np.frombuffer(
            self.arena.block, _TIME_STEP, self.workspace.record["front"]["index"] + 1
        )

    def report(self, bar: ProgressBar) -> None:
        w = self.workspace.record
        searched_to = w["progress"]["searched_to"] * w["scales"]["time_unit"]
        bar.show(searched_to, max(self.steps / self.budget, self.arena.filled))

    def outcome(self) -> Outcome:
        w, block, base = self.workspace.record, self.arena.block, self.arena.base
        scales, front, progress = w["scales"], w["front"], w["progress"]
        touch = float(scales["touch"])
        if touch > search.COARSEST_TOUCH * scales["looseness"]:
            raise ProblemError(
                "the departure or the coordinates are so large, beside the voyage and the scale of "
                "the flow, that too few digits are left. Count them from a nearer origin."
            )
        time_unit, length_unit = float(scales["time_unit"]), float(scales["length_unit"])
        traces, untraced_at, address = [], math.inf, int(front["arrivals"])
        while address:
            arrival = np.frombuffer(block, _ARRIVAL, 1, address - base).item()
            _, _, t, _, address, nodes, count, *findings = arrival
            if count:
                # As bytes, which numpy copies far faster than records.
                copy = block[nodes - base :][: count * _STATE.itemsize].copy()
                states = np.frombuffer(copy, _STATE)
                traces.append(_trace(states, findings, time_unit, length_unit, touch))
            elif t <= front["horizon"]:
                untraced_at = min(untraced_at, t * time_unit)
        ended_at = time_unit * float(self.time_steps["end"][-1])
        self.arena.release()

        def place(x: complex) -> tuple[float, float]:
            at = complex(w["problem"]["start"] + length_unit * x)
            return at.real, at.imag

        met = ((name, progress[name].item()) for name in LIMITS)
        return Outcome(
            traces=traces,
            exhausted=bool(progress["exhausted"]),
            searched_to=time_unit * float(progress["searched_to"]) * _PAST_ROUNDING,
            troubles={
                name: Trouble(time_unit * soonest, time_unit * t, place(x))
                for name, (t, x, soonest) in met
                if soonest < math.inf
            },
            untraced_at=untraced_at,
            unsound_at=math.inf,
            nearest=length_unit * float(progress["nearest"]),
            nearest_at=time_unit * float(progress["nearest_at"]),
            nearest_place=place(progress["nearest_x"]),
            steps=self.steps,
            soonest=time_unit * float(progress["soonest"]),
            ended_at=ended_at,
            wrecked=bool(progress["wrecked"]),
            swept=bool(scales["swept"]),
        )


def _trace(
    nodes: NDArray[np.void], findings: list[Any], time_unit: float, length_unit: float, touch: float
) -> Trace:
    """`findings` are the last fields of a `records.Arrival`."""
    defect, kink, lam, normal, released_at, *rest = findings
    took, released_at = nodes["t"].item(-1) * time_unit, released_at * time_unit
    return Trace(
        nodes, took, time_unit, length_unit, defect, touch, kink, lam, normal, released_at, *rest
    )
