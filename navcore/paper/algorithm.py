"""The shooting method of the paper's Section 5, as written, with its numbers as parameters.

It is here to be compared with, and the solver uses none of it. Where the paper is silent:

- A shot ends on a bank, on the line x2 = B2, where its miss is measured, or at the horizon.
- Bisection runs between neighbouring angles whose shots end in different ways.
- Neighbouring shots that all meet a tolerance count once, as the best of them.
- At a junction after a ride, mu is not 0, so the test is on its jump: |psi1 - mu|.
- A ride ends where Theorem 1 ends it: when mu turns the wrong way, or when |v1| reaches 1.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from navcore.compiler import compiling
from navcore.compiler.compiling import inlined, kernel
from navcore.compiler.native import call, compile_flow
from navcore.model.constraints import Banks
from navcore.model.controls import Square
from navcore.model.problem import Problem
from navcore.support.display import Table, Tabular
from navcore.support.errors import ProblemError, positive

Array = NDArray[np.float64]
Vector = tuple[float, float, float, float]
Key = TypeVar("Key", int, float)

# A state is a row of six numbers. The end of a shot adds how it ended, and what it missed by:
# |mu* - mu| on a bank, and the distance to the goal on the goal's line.
TIME, X1, X2, PSI1, PSI2, MU, ENDING, MISS = range(8)
LOST, LEFT_BANK, RIGHT_BANK, LEFT_OF_GOAL, RIGHT_OF_GOAL = range(5)
_ENDINGS = ("nowhere", "left bank", "right bank", "left of the goal", "right of the goal")
_BANK_NAMES = {ending: _ENDINGS[ending] for ending in (LEFT_BANK, RIGHT_BANK)}

_MAX_STEPS = 1e7
_MAX_RIDES = 200
_MAX_BISECTIONS = 200
_BATCH = 64


@dataclass(frozen=True)
class Settings:
    """The paper's numbers. It states no horizon.

    Nearly all the work goes on exits. An `exit_stride` above the paper's 1 tries one at every
    so many steps, and bisects down to single steps wherever two of them end in different ways.
    """

    step: float = 1e-4
    theta_step: float = 1e-2
    junction_tolerance: float = 1e-3
    arrival_tolerance: float = 1e-3
    horizon: float = 6.0
    exit_stride: int = 1

    def __post_init__(self) -> None:
        for field in fields(self):
            number = positive(getattr(self, field.name), f"the {field.name}")
            if field.type is float:
                object.__setattr__(self, field.name, number)
        if not isinstance(self.exit_stride, int):
            raise ProblemError(f"the exit_stride must be a whole number, not {self.exit_stride}.")
        if max(self.horizon / self.step, math.tau / self.theta_step) > _MAX_STEPS:
            raise ProblemError(
                f"step = {self.step:g} or theta_step = {self.theta_step:g} is too small: "
                f"the limit is {_MAX_STEPS:.0e} steps in time and as many angles."
            )

    @classmethod
    def with_step(cls, step: float, exit_stride: int = 1) -> "Settings":
        """Another time step, with both tolerances at ten steps, as the paper has them."""
        tolerance = 10 * positive(step, "the step")
        return cls(step, cls.theta_step, tolerance, tolerance, exit_stride=exit_stride)


class Ride(NamedTuple):
    bank: str
    entry: float
    exit: float


class Arrival(NamedTuple):
    """An extremal, as the paper's method sees it."""

    time: float
    theta: float
    rides: tuple[Ride, ...]

    @property
    def route(self) -> str:
        return ", ".join(ride.bank for ride in self.rides) or "open water"


@dataclass(frozen=True)
class Result(Tabular):
    """What the paper's method found, by time."""

    arrivals: tuple[Arrival, ...]
    settings: Settings
    #: Where the shot at each angle of the grid ended.
    endings: tuple[str, ...]
    shots: int
    #: False if the search gave up among too many rides.
    complete: bool

    def table(self) -> Table:
        rows = [(f"{a.time:.4f}", f"{a.theta:.4f}", a.route) for a in self.arrivals]
        notes = [] if self.complete else [f"Incomplete: it stopped after {_MAX_RIDES} rides."]
        title = f"The paper's algorithm, with step {self.settings.step:g}"
        return Table(title, ("time", "theta", "route"), rows, notes)


class _River(NamedTuple):
    """What the compiled code knows of a problem."""

    #: The addresses of the flow's code and of its parameters.
    flow: int
    parameters: int
    departure: float
    speed: float
    left: float
    right: float
    goal1: float
    goal2: float
    step: float
    horizon: float


def prepare() -> None:
    """Compile or load the shots and the rides now."""
    river, states = _River._make([0] * len(_River._fields)), np.empty((1, MISS + 1))
    compiling.prepare(_shoot_each, river, states, states)
    compiling.prepare(_ride, river, states[0], states)


def solve(problem: Problem, settings: Settings | None = None, *, progress: bool = True) -> Result:
    """The field of extremals by the paper's method. At its own settings this takes a while."""
    settings = settings or Settings()
    banks = problem.constraints[0] if len(problem.constraints) == 1 else None
    if not isinstance(problem.controls, Square) or not isinstance(banks, Banks):
        raise ProblemError(
            "the paper's algorithm needs Square controls and one pair of Banks; "
            "navcore.solve takes any problem."
        )
    left, right, goal = banks.left, banks.right, problem.goal
    if left is None or right is None or not isinstance(goal, tuple):
        raise ProblemError(
            "the paper's algorithm needs both banks, and a goal that is a point; "
            "navcore.solve takes any problem."
        )
    inside = all(left < end[0] < right for end in (problem.start, goal))
    if not inside or problem.start[1] == goal[1]:
        raise ProblemError(
            "the paper's algorithm needs the start and the goal off the banks, and apart in x2; "
            "navcore.solve takes any problem."
        )
    prepare()
    flow, parameters = compile_flow(problem.flow), np.array([*problem.flow.parameters.values()])
    river = _River(
        *(flow.address, parameters.ctypes.data, problem.departure, problem.controls.speed),
        *(left, right, *goal, settings.step, settings.horizon),
    )
    with tqdm(total=0, unit=" shots", leave=False) if progress else tqdm(disable=True) as bar:
        search = _Search(problem, settings, river, bar)
        arrivals = tuple(sorted(search.from_start()))
    return Result(arrivals, settings, search.endings, search.shots, search.rides <= _MAX_RIDES)


class _Search:
    def __init__(self, problem: Problem, settings: Settings, river: _River, bar: Any) -> None:
        self.start, self.settings, self.river, self.bar = problem.start, settings, river, bar
        self.shots = self.rides = 0
        self.endings: tuple[str, ...] = ()

    def from_start(self) -> Iterator[Arrival]:
        thetas = np.append(np.arange(0, math.tau, self.settings.theta_step), math.tau)
        ends = dict(zip(thetas.tolist(), self.aim(thetas), strict=True))
        self.endings = tuple(_ENDINGS[int(end[ENDING])] for end in ends.values())
        for low, high in itertools.pairwise(thetas.tolist()):
            self.bisect(low, high, ends)
        for theta in self.successes(ends):
            yield from self.follow(ends[theta], theta, ())

    def aim(self, thetas: Array) -> Array:
        return self.shoot(np.array([(0, *self.start, math.cos(a), math.sin(a), 0) for a in thetas]))

    def bisect(self, low: float, high: float, ends: dict[float, Array]) -> None:
        """Add shots to `ends` until one meets its tolerance, or the angle runs out of digits."""
        brackets = [(low, high)]
        for _ in range(_MAX_BISECTIONS):
            brackets = [
                (a, b)
                for a, b in brackets
                if ends[a][ENDING] != ends[b][ENDING]
                and b - a > 1e-12
                and not (self.succeeds(ends[a]) or self.succeeds(ends[b]))
            ]
            if not brackets:
                return
            a, b = brackets.pop()
            middle = (a + b) / 2
            ends[middle] = self.aim(np.array([middle]))[0]
            brackets += [(a, middle), (middle, b)]

    def follow(self, end: Array, theta: float, rides: tuple[Ride, ...]) -> Iterator[Arrival]:
        """An arrival, or all those that follow from a junction: an exit is tried at each step."""
        if end[ENDING] not in _BANK_NAMES:
            yield Arrival(float(end[TIME]), theta, rides)
            return
        self.rides += 1
        if self.rides > _MAX_RIDES:
            return
        exits = np.empty((int(self.settings.horizon / self.settings.step) + 1, MU + 1))
        exits = exits[: _ride(self.river, end, exits)]
        ends = self.leave(exits)
        for i in self.successes(ends):
            ride = Ride(_BANK_NAMES[int(end[ENDING])], float(end[TIME]), float(exits[i, TIME]))
            yield from self.follow(ends[i], theta, (*rides, ride))

    def leave(self, exits: Array) -> dict[int, Array]:
        """How the exits end, by their step along the bank."""
        steps = sorted({*range(0, len(exits), self.settings.exit_stride), len(exits) - 1})
        ends: dict[int, Array] = {}
        while steps:
            ends.update(zip(steps, self.shoot(exits[steps]), strict=True))
            steps = [
                (a + b) // 2
                for a, b in itertools.pairwise(sorted(ends))
                if b - a > 1 and ends[a][ENDING] != ends[b][ENDING]
            ]
        return ends

    def shoot(self, states: Array) -> Array:
        self.shots += len(states)
        self.bar.total = self.shots
        ends = np.empty((len(states), MISS + 1))
        for first in range(0, len(states), _BATCH):
            batch = slice(first, first + _BATCH)
            _shoot_each(self.river, states[batch], ends[batch])
            self.bar.update(len(ends[batch]))
        return ends

    def succeeds(self, end: Array) -> bool:
        on_bank = end[ENDING] in _BANK_NAMES
        tolerance = self.settings.junction_tolerance if on_bank else self.settings.arrival_tolerance
        return bool(end[MISS] < tolerance)

    def successes(self, ends: dict[Key, Array]) -> Iterator[Key]:
        """The best shot of each run of neighbours that arrive, or that join the same bank."""

        def success(key: Key) -> str | None:
            end = ends[key]
            return _BANK_NAMES.get(end[ENDING], "goal") if self.succeeds(end) else None

        for kind, run in itertools.groupby(sorted(ends), success):
            if kind:
                # Rounded, so that the first of a tie wins on every machine.
                yield min(run, key=lambda key: round(ends[key][MISS], 9))


@inlined
def _rates(river: _River, t: float, y: Vector, mu: float, riding: bool) -> Vector:
    """The paper's boundary-value problem: x' = u + v, psi' = -psi dv/dx + mu grad v1."""
    x1, x2, psi1, psi2 = y
    v = call(river.flow, river.departure + t, x1, x2, river.parameters)
    p1 = 0.0 if riding else psi1 - mu
    u1 = -v[0] if riding else river.speed * np.sign(p1)
    u2 = river.speed * np.sign(psi2)
    return u1 + v[0], u2 + v[1], -p1 * v[2] - psi2 * v[4], -p1 * v[3] - psi2 * v[5]


@inlined
def _moved(y: Vector, step: float, rate: Vector) -> Vector:
    a, b, c, d = rate
    return y[0] + step * a, y[1] + step * b, y[2] + step * c, y[3] + step * d


@inlined
def _runge_kutta(river: _River, t: float, y: Vector, mu: float, riding: bool) -> Vector:
    h = river.step
    a = _rates(river, t, y, mu, riding)
    b = _rates(river, t + h / 2, _moved(y, h / 2, a), mu, riding)
    c = _rates(river, t + h / 2, _moved(y, h / 2, b), mu, riding)
    d = _rates(river, t + h, _moved(y, h, c), mu, riding)
    return _moved(_moved(_moved(_moved(y, h / 6, a), h / 3, b), h / 3, c), h / 6, d)


@kernel
def _shoot_each(river: _River, states: Array, ends: Array) -> None:
    """Follow each state through open water, with mu constant."""
    for i in range(len(states)):
        t, mu = states[i, TIME], states[i, MU]
        y = states[i, X1], states[i, X2], states[i, PSI1], states[i, PSI2]
        ending, miss = LOST, np.inf
        while t < river.horizon:
            before, y = y, _runge_kutta(river, t, y, mu, False)
            t += river.step
            if not river.left < y[0] < river.right:
                # A shot that is back on land in its first step never left its bank.
                if river.left < before[0] < river.right and np.isfinite(y[0]):
                    ending, miss = LEFT_BANK if y[0] <= river.left else RIGHT_BANK, abs(y[2] - mu)
                break
            if (before[1] < river.goal2) != (y[1] < river.goal2):
                beyond = (y[1] - river.goal2) / (y[1] - before[1])
                t -= beyond * river.step
                aside = y[0] - beyond * (y[0] - before[0]) - river.goal1
                ending, miss = LEFT_OF_GOAL if aside < 0 else RIGHT_OF_GOAL, abs(aside)
                break
        for column, value in enumerate((t, *y, mu, float(ending), miss)):
            ends[i, column] = value


@kernel
def _ride(river: _River, junction: Array, states: Array) -> int:
    """Write the state at each step along a bank, where u1 = -v1 and mu = psi1, and count them."""
    on_left = junction[ENDING] == LEFT_BANK
    t = junction[TIME]
    y = river.left if on_left else river.right, junction[X2], junction[PSI1], junction[PSI2]
    for i in range(len(states)):
        for column, value in enumerate((t, *y, y[2])):
            states[i, column] = value
        before, y = y, _runge_kutta(river, t, y, 0.0, True)
        t += river.step
        monotone = y[2] >= before[2] if on_left else y[2] <= before[2]
        passed = (before[1] < river.goal2) != (y[1] < river.goal2)
        v1 = call(river.flow, river.departure + t, y[0], y[1], river.parameters)[0]
        if passed or t >= river.horizon or not (monotone and abs(v1) < river.speed):
            return i + 1
    return len(states)
