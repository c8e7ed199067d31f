"""Raise a lower bound on the travel time, by growing ever finer fronts.

A front grown forward from the start bounds the time. One grown backward from the goal holds the
places from which a route can still arrive by the deadline. Each confines the next, so that the
fine and costly fronts cover only a narrow corridor round the fastest routes.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np
import shapely

from navcore.model.problem import Problem
from navcore.proof.effort import Effort, OutOfBudget
from navcore.proof.front import Fineness, Front, Stuck, around_the_start
from navcore.proof.motion import Motion
from navcore.proof.outline import Shape
from navcore.proof.sweep import Target

#: The corridor is kept at so many even times, and every pass steps through all of them.
STAGES = 24
# The tolerance of the first pass, which takes one step for each stage.
_FIRST_TOLERANCE = 0.01
# Where steps are crude anyway, the tolerance may grow to a tenth of the gap that is left, or this.
_LOOSEST_TOLERANCE = 0.04
# Each pass takes between 2 and 4 times as many steps as the last, and aims a little inside the gap.
_LEAST_GROWTH, _MOST_GROWTH, _AIM = 2, 4, 0.7
# The bound has settled when this many times its last rise would not reach the gap.
_SETTLED = 4
# A backward pass pays for itself once the forward fronts have this many corners on average.
_WORTH_NARROWING = 80
# While the bound is below this part of the deadline, no corridor is narrow enough to help.
_FAR_OFF = 0.35
# For so many steps, a front may be small enough to lie wholly on a jump of the current.
_FIRST_STEPS = 8

_STALLED = "Finer steps have all but ceased to raise the bound, so a faster route may well exist."


class _TooCoarse(Exception):
    """The errors of a pass outrun the vehicle itself, so it is not worth finishing."""


class Bounding:
    """The passes of one proof. At any moment, no route is faster than `lower`."""

    def __init__(self, problem: Problem, deadline: float, gap: float, effort: Effort) -> None:
        self.lower, self.steps = 0.0, 0
        self._problem, self._deadline, self._gap, self._effort = problem, deadline, gap, effort
        self._motion = Motion.of(problem)
        goal = problem.target
        self._target = Target(np.subtract([goal.a, goal.b], problem.start), goal.radius)
        self._speed = max(problem.speed, problem.distance / deadline)
        self._times = np.linspace(0, deadline, STAGES + 1).tolist()
        #: At each stage, the places of all routes that are yet to arrive, and do so in time.
        self._corridor: dict[int, Shape] = {}

    def run(self) -> str:
        """Raise the bound until it is within the gap. If that fails, say why."""
        try:
            return self._refine()
        except OutOfBudget:
            return (
                f"The budget of {self._effort.budget:g} s is spent. "
                "A larger `budget` may raise the bound."
            )

    def _refine(self) -> str:
        wanted, substeps = (1 - self._gap) * self._deadline, 1
        for passes in itertools.count(1):
            before, front, obstacle = self.lower, self._front(self._motion, substeps), ""
            try:
                self._forward(front)
            except Stuck as stuck:
                obstacle = f"The bound stops at the time {front.time:.6g}: {stuck}."
            except _TooCoarse:
                substeps *= _LEAST_GROWTH
                continue
            shortfall = wanted - self.lower
            if shortfall <= 0:
                break
            stalls = _SETTLED * (self.lower - before) < shortfall
            # A shortfall of less than a step may come from how the steps happen to fall.
            if stalls and passes >= (2 if shortfall > front.fineness.step else 4):
                if obstacle:
                    return obstacle
                if front.is_resolved:
                    return _STALLED
            # The error falls as the square of the step at best.
            excess = (1 - self.lower / self._deadline) / (_AIM * self._gap)
            growth = _LEAST_GROWTH if stalls or obstacle else min(math.sqrt(excess), _MOST_GROWTH)
            finer = math.ceil(growth * substeps)
            if not obstacle:  # The current may have forced shorter steps on this pass already.
                substeps = max(substeps, round(self._times[1] / front.allowed_step))
            is_wide = passes == 1 or self._corners() > _WORTH_NARROWING
            if obstacle or (is_wide and not self._is_far_off()):
                self._backward(self._front(self._motion.reversed(self._deadline), substeps))
            substeps = max(finer, _LEAST_GROWTH * substeps)
        return ""

    def _is_far_off(self) -> bool:
        return self.lower < _FAR_OFF * self._deadline

    def _corners(self) -> float:
        counts = shapely.get_num_coordinates(list(self._corridor.values()))
        return float(counts.sum() / max(len(counts), 1))

    def _front(self, motion: Motion, substeps: int) -> Front:
        tolerance = max(_FIRST_TOLERANCE / substeps**1.5, min(self._gap, 0.01) / 20)
        loosest = min((1 - self.lower / self._deadline) / 10, _LOOSEST_TOLERANCE)
        fineness = Fineness(self._deadline / STAGES / substeps, tolerance, loosest)
        land = fineness.land(self._problem, self._deadline, self._speed)
        forward = motion.direction > 0
        shape = around_the_start(self._problem.distance) if forward else shapely.Polygon()
        return Front(shape, motion, land, fineness, self._problem.speed)

    def _stages(self, front: Front) -> Iterator[float]:
        """The time at which the next step must end, until the front has passed every stage."""
        forward = front.motion.direction > 0
        for count in range(1, STAGES + 1):
            stage = count if forward else STAGES - count
            limit = self._times[stage] if forward else self._deadline - self._times[stage]
            while front.time < limit:
                short = 1 - self.lower / self._deadline
                text = f"proved within {short:.2%}" if self.lower else "proving"
                self._effort.report(text, front.time / self._deadline)
                yield limit
            if stage in self._corridor:
                front.keep_within(self._corridor[stage])
            self._corridor[stage] = front.shape

    def _forward(self, front: Front) -> None:
        """Grow the front until it may touch the goal."""
        # Steps shorten as the goal nears, and stop once what is left is lost in the tolerance.
        negligible = front.fineness.tolerance * self._deadline / 20
        for limit in self._stages(front):
            limit = front.next_step(limit).end
            if limit > self.lower and front.may_reach(self._target, limit):
                sweep = front.sweep(limit)
                wait = sweep.wait(self._target)
                limit = min(sweep.step.end, max(front.time + wait, self.lower))
                if wait < negligible and limit < min(sweep.step.end, front.time + negligible):
                    self._raise_to(limit, front)
                    return
            front.advance(limit)
            self._raise_to(front.time, front)
            if front.usual_error > 1 and front.steps > _FIRST_STEPS and self._is_far_off():
                raise _TooCoarse

    def _raise_to(self, time: float, front: Front) -> None:
        if time > self.lower:
            self.lower, self.steps = time, front.steps

    def _backward(self, front: Front) -> None:
        """Narrow the corridor to the places from which the goal can be reached in time."""
        try:
            for limit in self._stages(front):
                may_arrive = self._deadline - front.time >= self.lower
                front.advance(limit, self._target if may_arrive else None)
        except Stuck:
            pass  # The corridor stays as wide as it was.
